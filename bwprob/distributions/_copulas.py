"""Copulas, as maps from independent normal scores to dependent ones (Rosenblatt's).

The first variable keeps its score, and each later one is conditioned on those before it. The
inversions work with logarithms or with the nearer tail, so that they hold far beyond 1e-16.
"""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from functools import lru_cache, partial
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp, stdtr, stdtrit

from bwprob.core import StudyError
from bwprob.distributions._parameters import (
    Parameter,
    Reader,
    names_in,
    parameter,
    renamed,
    resolve,
    unknown,
)
from bwprob.distributions._table import Table


class Copula(ABC):
    """The dependence between the variables in ``variables``."""

    _conditional: ClassVar[bool] = False  # whether even the first variable gets another score

    def __init__(self, variables: Sequence[str], parameters: dict[str, Any]) -> None:
        named = all(isinstance(name, str) for name in variables)
        if not named or len(set(variables)) != len(variables) or len(variables) < 2:
            raise StudyError(
                f"{type(self).__name__} takes the names of different variables, two or more, "
                f"as in ('Hs', 'surge'); it was given {tuple(variables)!r}."
            )
        self.variables = tuple(variables)
        self.parameters = parameters
        self._check(unknown)

    @abstractmethod
    def _dependent(self, scores: Sequence[Any], read: Reader) -> Any:
        """The dependent score of the last of ``scores``, those of the first variables."""

    @abstractmethod
    def _check(self, read: Reader) -> None:
        """Refuse impossible parameters; a name that ``read`` gives as NaN passes."""

    @property
    def _names(self) -> tuple[str, ...]:
        flat = (np.array(value, dtype=object).ravel() for value in self.parameters.values())
        return names_in(item for items in flat for item in items)

    def _only(self, kept: Collection[str]) -> Self | None:
        """The copula of those of its variables that are in ``kept``."""
        return self if all(name in kept for name in self.variables) else None

    def _led_by(self, name: str) -> Self:
        """The same copula with ``name`` first. Every family is symmetric in its variables."""
        index = sorted(range(len(self.variables)), key=lambda i: self.variables[i] != name)
        return self._reordered(index)

    def _reordered(self, order: Sequence[int]) -> Self:
        """The same copula, with its variables conditioned on each other in another order."""
        other = copy.copy(self)  # the Archimedean copulas, and one rho for all pairs, are symmetric
        other.variables = tuple(self.variables[i] for i in order)
        if isinstance(rho := self.parameters.get("rho"), tuple):
            rho = tuple(tuple(rho[i][j] for j in order) for i in order)
            other.parameters = {**self.parameters, "rho": rho}
        return other

    def _renamed(self, rename: Callable[[str], str]) -> Self:
        other = copy.copy(self)
        other.variables = tuple(map(rename, self.variables))
        other.parameters = {
            key: tuple(tuple(renamed(item, rename) for item in row) for row in value)
            if isinstance(value, tuple)
            else renamed(value, rename)
            for key, value in self.parameters.items()
        }
        return other

    def __repr__(self) -> str:
        values = (
            f"{key}={value:.6g}" if isinstance(value, float) else f"{key}={value!r}"
            for key, value in self.parameters.items()
        )
        return f"{type(self).__name__}({', '.join([*map(repr, self.variables), *values])})"


class _Archimedean(Copula):
    _least: ClassVar[float]

    def __init__(self, a: str, b: str, theta: Parameter) -> None:
        what = f"The theta of {type(self).__name__}"
        super().__init__((a, b), {"theta": parameter(theta, what)})

    @abstractmethod
    def _second(self, u: Any, w: Any, theta: Any) -> Any:
        """The second variable's score, for the first one's ``u`` and its own ``w``."""

    def _check(self, read: Reader) -> None:
        if resolve(self.parameters["theta"], read) < self._least:
            raise StudyError(
                f"In {self!r}: theta must be at least {self._least:g}, which is independence. "
                "For negative dependence use FrankCopula or NormalCopula."
            )

    def _dependent(self, scores: Sequence[Any], read: Reader) -> Any:
        theta = resolve(self.parameters["theta"], read)
        theta = np.where(theta < self._least, np.nan, np.where(theta == 0, 1e-12, theta))
        return self._second(scores[0], scores[1], theta)


class GumbelCopula(_Archimedean):
    """The Gumbel copula, in which high values come together.

    Parameters
    ----------
    a, b : str
        The names of the two variables.
    theta : float or str
        At least 1, which is independence. Kendall's tau is 1 - 1 / theta. It may be the name of a
        quantity.

    Examples
    --------
    >>> import bwprob as bw
    >>> joint = bw.GumbelCopula("Hs", "surge", theta=1.6)
    >>> storms = bw.Events(4, Hs=bw.GPD(3, 0.5, 0), surge=bw.Gumbel(0.3, 0.1), copula=joint)
    >>> storms.copulas
    (GumbelCopula('Hs', 'surge', theta=1.6),)
    """

    _least = 1.0

    def _second(self, u: Any, w: Any, theta: Any) -> Any:
        # With x = -ln F1, y = -ln F2 and d = ln((x^theta + y^theta)^(1/theta) / x), the conditional
        # probability exp(-e) has e = x (exp(d) - 1) + (theta - 1) d: convex, so Newton is safe.
        x, e, k = np.maximum(-log_ndtr(u), 1e-290), -log_ndtr(w), theta - 1
        d = np.minimum(np.log1p(e / x), e / (k + x))
        for _ in range(60):
            grown = x * np.expm1(d)
            step = (grown + k * d - e) / (grown + x + k)
            d = d - step
            if not (step > 1e-8 * np.minimum(d, 1)).any():
                break
        return ndtri_exp(-x * np.exp(d + np.log(-np.expm1(-theta * d)) / theta))


class ClaytonCopula(_Archimedean):
    """The Clayton copula, in which low values come together.

    Parameters
    ----------
    a, b : str
        The names of the two variables.
    theta : float or str
        At least 0, which is independence. Kendall's tau is theta / (theta + 2). It may be the name
        of a quantity.

    Examples
    --------
    >>> import bwprob as bw
    >>> joint = bw.ClaytonCopula("Hs", "surge", theta=2)
    >>> storms = bw.Events(4, Hs=bw.GPD(3, 0.5, 0), surge=bw.Gumbel(0.3, 0.1), copula=joint)
    >>> storms.copulas
    (ClaytonCopula('Hs', 'surge', theta=2),)
    """

    _least = 0.0

    def _second(self, u: Any, w: Any, theta: Any) -> Any:
        own = np.log(np.expm1(-theta / (1 + theta) * log_ndtr(w)))
        return ndtri_exp(-np.logaddexp(0, own - theta * log_ndtr(u)) / theta)


class FrankCopula(_Archimedean):
    """The Frank copula: dependence of either sign that is weak in both tails.

    Parameters
    ----------
    a, b : str
        The names of the two variables.
    theta : float or str
        Zero is independence, and below zero one variable tends to fall as the other rises. It may
        be the name of a quantity.

    Examples
    --------
    >>> import bwprob as bw
    >>> joint = bw.FrankCopula("Hs", "surge", theta=-3)
    >>> storms = bw.Events(4, Hs=bw.GPD(3, 0.5, 0), surge=bw.Gumbel(0.3, 0.1), copula=joint)
    >>> storms.copulas
    (FrankCopula('Hs', 'surge', theta=-3),)
    """

    _least = -np.inf

    def _second(self, u: Any, w: Any, theta: Any) -> Any:
        def below(u: Any, w: Any) -> Any:
            own, rest = log_ndtr(w), log_ndtr(-w) - theta * ndtr(u)
            total = np.logaddexp(own, rest)
            ratio = np.expm1(-theta) * np.exp(own - total)
            far = np.logaddexp(own - theta, rest) - total
            return -np.where(np.abs(ratio) < 0.5, np.log1p(ratio), far) / theta

        lower, upper = below(u, w), below(-u, -w)  # the copula is radially symmetric
        return np.copysign(ndtri(np.minimum(lower, upper)), lower - upper)


class _Elliptical(Copula):
    def __init__(self, variables: Sequence[str], rho: Any, **others: Parameter) -> None:
        what = f"The rho of {type(self).__name__}"
        if hasattr(rho, "columns") and set(rho.columns) == set(variables):
            rho = rho.loc[list(variables), list(variables)]
        entries = np.array(np.array(rho) if hasattr(rho, "getNbRows") else rho, dtype=object)
        if entries.ndim == 0:
            rho = parameter(rho, what)
        elif entries.shape == (len(variables),) * 2:
            rho = tuple(tuple(parameter(item, what) for item in row) for row in entries)
        else:
            size = len(variables)
            raise StudyError(f"{what} must be one number, or a {size} by {size} matrix.")
        super().__init__(variables, {"rho": rho, **others})

    def _matrix(self, read: Reader, size: int) -> Any:
        """The correlations of the first ``size`` variables, on the last two axes."""
        rho = self.parameters["rho"]
        if not isinstance(rho, tuple):
            return np.where(np.eye(size, dtype=bool), 1.0, resolve(rho, read)[..., None, None])
        if not self._names:
            return np.array(rho)[:size, :size]
        items = np.broadcast_arrays(*(resolve(v, read) for row in rho[:size] for v in row[:size]))
        return np.stack(items, axis=-1).reshape(*items[0].shape, size, size)

    def _check(self, read: Reader) -> None:
        matrix = self._matrix(lambda name: np.float64(read(name)), len(self.variables))
        fault = None
        if (np.abs(np.diag(matrix) - 1) > 1e-9).any():
            fault = "its diagonal must be all 1 (a covariance matrix will not do)"
        elif not np.allclose(matrix, matrix.T, rtol=0, atol=1e-9, equal_nan=True):
            fault = "it must be symmetric"
        elif (np.abs(matrix - np.eye(len(matrix))) >= 1).any():
            fault = "a correlation lies strictly between -1 and 1; derive a quantity that is tied"
        elif not np.isnan(matrix).any() and np.linalg.eigvalsh(matrix)[0] <= 1e-12:
            fault = "it is not positive definite, so no variables can have these correlations"
        if fault:
            raise StudyError(f"In {self!r}, rho is not a correlation matrix: {fault}.")

    def _loadings(self, read: Reader, size: int) -> Any:
        """The last row of the Cholesky factor; NaN where a random rho is impossible."""
        matrix = self._matrix(read, size)
        if not self._names:
            return np.linalg.cholesky(matrix)[-1]
        factor = np.zeros(matrix.shape)
        for j in range(size):
            column = matrix[..., j:, j] - (factor[..., j:, :j] * factor[..., j, None, :j]).sum(-1)
            factor[..., j:, j] = column / np.sqrt(column[..., :1])
        return np.moveaxis(factor[..., -1, :], -1, 0)

    def _only(self, kept: Collection[str]) -> Self | None:
        index = [i for i, name in enumerate(self.variables) if name in kept]
        return self._reordered(index) if len(index) > 1 else None


class NormalCopula(_Elliptical):
    """The normal (Gaussian) copula of two or more variables.

    Parameters
    ----------
    *variables : str
        The names of the variables.
    rho : float, str or matrix
        The correlation: one value for all pairs, or a matrix in the order of the names. It is the
        copula's parameter, not the correlation of the values themselves: Kendall's tau is 2
        arcsin(rho) / pi. An entry may be the name of a quantity.

    Examples
    --------
    >>> import bwprob as bw
    >>> bw.NormalCopula("Hs", "Tp", rho=0.7)
    NormalCopula('Hs', 'Tp', rho=0.7)
    >>> rho = [[1, 0.7, 0.4], [0.7, 1, 0.2], [0.4, 0.2, 1]]
    >>> bw.NormalCopula("Hs", "Tp", "surge", rho=rho).variables
    ('Hs', 'Tp', 'surge')
    """

    def __init__(self, *variables: str, rho: Any) -> None:
        super().__init__(variables, rho)

    def _dependent(self, scores: Sequence[Any], read: Reader) -> Any:
        return sum(c * u for c, u in zip(self._loadings(read, len(scores)), scores, strict=True))


class StudentCopula(_Elliptical):
    """The Student copula: like the normal one, but extremes in both tails come together.

    Parameters
    ----------
    *variables : str
        The names of the variables.
    rho : float, str or matrix
        The correlation: one value for all pairs, or a matrix in the order of the names. It is the
        copula's parameter, not the correlation of the values themselves: Kendall's tau is 2
        arcsin(rho) / pi. An entry may be the name of a quantity.
    df : float or str
        The degrees of freedom, above zero. The fewer there are, the more the extremes come
        together.

    Examples
    --------
    >>> import bwprob as bw
    >>> joint = bw.StudentCopula("Hs", "surge", rho=0.5, df=4)
    >>> storms = bw.Events(4, Hs=bw.GPD(3, 0.5, 0), surge=bw.Gumbel(0.3, 0.1), copula=joint)
    >>> storms.copulas
    (StudentCopula('Hs', 'surge', rho=0.5, df=4),)
    """

    def __init__(self, *variables: str, rho: Any, df: Parameter) -> None:
        super().__init__(variables, rho, df=parameter(df, "The df of StudentCopula"))

    def _check(self, read: Reader) -> None:
        super()._check(read)
        if resolve(self.parameters["df"], read) <= 0:
            raise StudyError(f"In {self!r}: df must be above zero.")

    def _dependent(self, scores: Sequence[Any], read: Reader) -> Any:
        df = resolve(self.parameters["df"], read)
        spread, t = df, 0.0
        for k, (c, u) in enumerate(zip(self._loadings(read, len(scores)), scores, strict=True)):
            y = _quickly(_t_of_score, df + k, u) * np.sqrt(spread / (df + k))
            spread, t = spread + y**2, t + c * y
        return _quickly(_score_of_t, df, t)


def _t_of_score(df: Any, u: Any) -> Any:
    return np.copysign(stdtrit(df, ndtr(-np.abs(u))), u)


def _score_of_t(df: Any, t: Any) -> Any:
    return np.copysign(ndtri(stdtr(df, -np.abs(t))), t)


def _quickly(function: Callable[[Any, Any], Any], df: Any, x: Any) -> Any:
    return function(df, x) if np.ndim(df) else _table(function, float(df))(x)


@lru_cache(maxsize=64)
def _table(function: Callable[[Any, Any], Any], df: float) -> Table:
    return Table(partial(function, df), reach=20)
