"""What all distributions share: named parameters, truncation, and checks."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, ClassVar, NoReturn, Self, TypedDict

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from bwprob.core import FloatArray, Notice, StudyError, quoted, suggestion
from bwprob.distributions._parameters import (
    Parameter,
    Reader,
    names_in,
    parameter,
    renamed,
    resolve,
    unknown,
)
from bwprob.distributions._variates import (
    NORMAL,
    Variate,
    cut_masses,
    truncated_score,
)
from bwprob.methods import mass_between


class Display(TypedDict, total=False):
    unit: str | None
    label: str | None


class Options(Display, total=False):
    low: Parameter | None
    high: Parameter | None


class Distribution(ABC):
    """A probability distribution, which ``low`` and ``high`` may truncate."""

    _variate: ClassVar[Variate] = NORMAL
    _positive: ClassVar[tuple[str, ...]] = ()
    # Notices that the results on this variable carry, each unless the study gives that quantity.
    _unless_given: tuple[tuple[str, Notice], ...] = ()
    _fit: Any = None  # the result that it came from, which a report shows

    def __init__(self, parameters: Mapping[str, object], options: Mapping[str, Any]) -> None:
        kind = type(self).__name__
        for key in options.keys() - Options.__optional_keys__:
            choices = [*parameters, *sorted(Options.__optional_keys__)]
            raise StudyError(f"{kind} takes no {key!r}. {suggestion(key, choices)}")
        self._parameters = {k: parameter(v, f"The {k} of {kind}") for k, v in parameters.items()}
        self._bounds = {
            key: parameter(options[key], f"The {key} of {kind}", finite=False)
            for key in ("low", "high")
            if options.get(key) is not None
        }
        self.unit: str | None = options.get("unit")
        self.label: str | None = options.get("label")
        self._names = names_in([*self._parameters.values(), *self._bounds.values()])
        self._last_cut: Any = (None, None)
        self._check(unknown)

    @abstractmethod
    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        """The value for the standard variate ``t``."""

    @abstractmethod
    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        """The standard variate for the value ``x``, which may lie outside the support."""

    def _faults(self, p: Mapping[str, Any]) -> dict[str, Any]:
        """Each rule for the parameters, and where it is broken."""
        return {f"{key} must be above zero": p[key] <= 0 for key in self._positive if key in p}

    def _has_moment(self, order: int) -> bool:
        return True

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """The parameters as they were declared: each a number, or the name of a quantity."""
        return MappingProxyType(self._parameters)

    def quantile(self, p: ArrayLike) -> FloatArray:
        """The value that is not exceeded with probability ``p``.

        Parameters
        ----------
        p : float or array_like
            A probability, from 0 to 1.

        Returns
        -------
        float or ndarray
            The quantile after any truncation, in the shape of ``p``.

        Examples
        --------
        >>> import bwprob as bw
        >>> bw.Uniform(2, 4).quantile([0.25, 0.5]).round(3).tolist()
        [2.5, 3.0]
        """
        with np.errstate(all="ignore"):
            return np.asarray(self._values(ndtri(np.asarray(p, dtype=float)), self._alone))[()]

    def cdf(self, x: ArrayLike) -> FloatArray:
        """The probability of ``x`` or less.

        Parameters
        ----------
        x : float or array_like
            A value of the variable.

        Returns
        -------
        float or ndarray
            P(X <= x) after any truncation, in the shape of ``x``.

        Examples
        --------
        >>> import bwprob as bw
        >>> print(bw.Normal(0, 1).cdf(1.96).round(3))
        0.975
        """
        return self._tail(x, 1.0)

    def sf(self, x: ArrayLike) -> FloatArray:
        """The probability of more than ``x``.

        Far in the upper tail this is still accurate, where ``1 - cdf(x)`` is lost to rounding.

        Parameters
        ----------
        x : float or array_like
            A value of the variable.

        Returns
        -------
        float or ndarray
            P(X > x) after any truncation, in the shape of ``x``.

        Examples
        --------
        >>> import bwprob as bw
        >>> print(f"{bw.Normal(0, 1).sf(10):.3g}")
        7.62e-24
        """
        return self._tail(x, -1.0)

    @property
    def mean(self) -> float:
        """The mean, after any truncation."""
        return self._moment(1, float(self.quantile(0.5)), self._alone) + float(self.quantile(0.5))

    @property
    def sd(self) -> float:
        """The standard deviation, after any truncation."""
        mean = self.mean
        return math.sqrt(self._moment(2, mean, self._alone)) if math.isfinite(mean) else math.inf

    def _moment(self, order: int, centre: float, read: Reader) -> float:
        if not self._has_moment(order) and "high" not in self._bounds:
            return math.inf
        u = np.linspace(-36, 36, 14_401)
        weights = np.exp(-0.5 * u**2)
        with np.errstate(all="ignore"):
            terms = (self._values(u, read) - centre) ** order * weights
        return float(terms[np.isfinite(terms)].sum() / weights.sum())

    def _tail(self, x: ArrayLike, side: float) -> FloatArray:
        p = self._resolved(self._alone)
        with np.errstate(all="ignore"):
            u = self._score(np.asarray(x, dtype=float), p)
            if not self._bounds:
                return np.asarray(ndtr(side * u))[()]
            a, b = (self._score(bound, p) for bound in self._limits(self._alone))
            u = np.clip(u, a, b)
            part = mass_between(a, u) if side > 0 else mass_between(u, b)
            return np.asarray(part / mass_between(a, b))[()]

    def _alone(self, name: str) -> Any:
        raise StudyError(
            f"{self!r} depends on {quoted(self._names)}, so it has values only inside a study. "
            "Use study.sample(n)."
        )

    def _resolved(self, read: Reader) -> dict[str, Any]:
        return {key: resolve(value, read) for key, value in self._parameters.items()}

    def _limits(self, read: Reader) -> tuple[Any, Any]:
        low, high = self._bounds.get("low", -math.inf), self._bounds.get("high", math.inf)
        return resolve(low, read), resolve(high, read)

    def _score(self, x: Any, p: Mapping[str, Any]) -> Any:
        """The normal score of ``x`` before truncation."""
        return np.where(np.isinf(x), x, self._variate.to_score(self._backward(x, p)))

    def _check(self, read: Reader) -> None:
        """Refuse parameters that break a rule; a name that ``read`` gives as NaN breaks none."""
        p = self._resolved(read)
        with np.errstate(all="ignore"):
            broken = [rule for rule, where in self._faults(p).items() if np.any(where)]
            low, high = self._limits(read)
            if low >= high:
                broken.append("low must be below high")
            elif self._bounds and mass_between(self._score(low, p), self._score(high, p)) <= 0:
                broken.append("no probability lies between low and high")
        if broken:
            given = "".join(f", {n} is {read(n):g}" for n in self._names if not np.isnan(read(n)))
            hint = " For a fixed value, give a plain number." if "zero" in broken[0] else ""
            raise StudyError(f"In {self!r}{given}: {broken[0]}.{hint}")

    def _guarded(self, x: Any, p: Mapping[str, Any]) -> Any:
        """NaN wherever a named parameter has taken an impossible value."""
        if self._names:
            for broken in self._faults(p).values():
                if broken.any():
                    x = np.where(broken, np.nan, x)
        return x

    def _values(self, u: Any, read: Reader) -> Any:
        """The values at the standard normal scores ``u``."""
        p = self._resolved(read)
        if not self._bounds:
            return self._guarded(self._forward(self._variate.from_score(u), p), p)
        low, high = self._limits(read)
        u = truncated_score(u, *self._cut(low, high, p))
        x = self._forward(self._variate.from_score(u), p)
        return self._guarded(np.minimum(np.maximum(x, low), high), p)

    def _cut(self, low: Any, high: Any, p: Mapping[str, Any]) -> Any:
        """What the truncation cuts off. For scalars, which seldom change, the last one is kept."""
        key = (low, high, *p.values())
        scalar = all(isinstance(value, float) for value in key)
        last_key, masses = self._last_cut
        if not (scalar and key == last_key):
            masses = cut_masses(self._score(low, p), self._score(high, p))
            if scalar:
                self._last_cut = key, masses
        return masses

    def _draw(self, rng: np.random.Generator, shape: tuple[int, ...], read: Reader) -> Any:
        """Random values. Those outside a truncation are drawn again from the truncated one."""
        p = self._resolved(read)
        x = self._guarded(self._forward(self._variate.draw(rng, shape), p), p)
        if self._bounds:
            low, high = self._limits(read)
            outside = x < low if "high" not in self._bounds else (x < low) | (x > high)
            if (rows := np.flatnonzero(outside)).size:

                def there(name: str) -> Any:
                    value = read(name)
                    return np.broadcast_to(value, x.shape).flat[rows] if np.ndim(value) else value

                x.flat[rows] = self._values(rng.standard_normal(rows.size), there)
        return x

    def _renamed(self, rename: Callable[[str], str]) -> Self:
        other = copy.copy(self)
        other._parameters = {k: renamed(v, rename) for k, v in self._parameters.items()}
        other._bounds = {k: renamed(v, rename) for k, v in self._bounds.items()}
        other._names = tuple(map(rename, self._names))
        return other

    def _noting(self, unless_given: Mapping[str, Notice]) -> Self:
        other = copy.copy(self)
        other._unless_given = tuple(unless_given.items())
        return other

    def _from_fit(self, fit: Any) -> Self:
        """Remember the fit: reports show it, and results repeat its warnings."""
        other = copy.copy(self)
        other._fit = fit
        other._unless_given = tuple(("", notice) for notice in fit.warnings)  # none is named ""
        return other

    def _no_arithmetic(self, other: object = None) -> NoReturn:
        raise StudyError(
            f"{self!r} is a distribution, not a value, so it takes no part in arithmetic. Give it "
            "a name, and compute with x.name in a method marked @bw.derived."
        )

    __add__ = __sub__ = __mul__ = __truediv__ = __pow__ = __neg__ = _no_arithmetic
    __radd__ = __rsub__ = __rmul__ = __rtruediv__ = __rpow__ = _no_arithmetic

    def _key(self) -> tuple[object, ...]:
        return type(self), *self._parameters.items(), *self._bounds.items()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Distribution) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        shown = ", ".join(
            f"{key}={value!r}" if isinstance(value, str) else f"{key}={value:.6g}"
            for key, value in (*self._parameters.items(), *self._bounds.items())
        )
        return f"{type(self).__name__}({shown})"
