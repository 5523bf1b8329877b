"""SciPy's and OpenTURNS's distributions, behind the interface of the built-in ones."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from bwprob.core import FloatArray, StudyError
from bwprob.distributions._base import Distribution
from bwprob.distributions._table import Table

_REACH = 7.0  # the score beyond which many distributions are slow, or have few digits left
_FAR_STEP = 1 / 32


class Foreign(Distribution):
    def __init__(self, law: Any) -> None:
        self.law = law
        self._far_nodes: dict[float, float] = {}
        self.from_openturns = hasattr(law, "computeQuantile")
        super().__init__({}, {})
        try:
            with np.errstate(all="ignore"):
                quartiles = self._quantiles(np.array([0.25, 0.75]), upper=False)
        except (TypeError, ValueError, RuntimeError, AttributeError):
            quartiles = np.array([])
        if quartiles.shape != (2,) or not np.isfinite(quartiles).all():
            raise StudyError(
                f"{self!r} is not a usable distribution of one variable. Check its parameters; a "
                "SciPy distribution must be frozen, as in scipy.stats.gamma(2.0), and dependence "
                "is declared with a copula such as bw.NormalCopula."
            )
        with np.errstate(all="ignore"):
            low, high = self._exact(np.array([-6.0, 6.0]))
        if not low < high:
            raise StudyError(f"{self!r} has no spread. For a fixed value, give a plain number.")

    @staticmethod
    def accepts(value: object) -> bool:
        marks = ("computeQuantile", "ppf", "icdf")
        return not isinstance(value, type) and any(hasattr(type(value), m) for m in marks)

    def _quantiles(self, p: Any, *, upper: bool) -> Any:
        if self.from_openturns:
            return np.array(self.law.computeQuantile(p, upper)).ravel()
        old, new = ("isf", "iccdf") if upper else ("ppf", "icdf")
        return np.asarray(getattr(self.law, old if hasattr(self.law, old) else new)(p), dtype=float)

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        u = np.asarray(t, dtype=float)
        far = np.isfinite(u) & (np.abs(u) > _REACH)
        x = self._table(np.where(far, 0.0, u))
        if far.any():
            x[far] = self._far(np.clip(u[far], -37, 37))
        return x

    def _far(self, u: FloatArray) -> FloatArray:
        """Lines between nodes, each of which is computed once, when it is first needed."""
        step = np.where(np.abs(u) > 9, 8, 1) * _FAR_STEP
        below = np.floor(u / step) * step
        nodes = np.unique([below, below + step])
        if new := [node for node in nodes if node not in self._far_nodes]:
            self._far_nodes.update(zip(new, self._exact(np.array(new)), strict=True))
        return np.interp(u, nodes, [self._far_nodes[node] for node in nodes])

    @cached_property
    def _table(self) -> Table:
        """Many distributions find a quantile by iteration, which can take a millisecond."""
        return Table(self._exact, _REACH, noise=1e-12)

    def _exact(self, u: FloatArray) -> FloatArray:
        x = np.full(u.shape, np.nan)
        for upper, part in ((False, u <= 0), (True, u > 0)):
            if part.any():
                x[part] = self._tail_quantiles(ndtr(-np.abs(u[part])), upper=upper)
        # With no inverse survival function of its own, SciPy forms 1 - p, which ends at 1e-16.
        if (lost := ~np.isfinite(x) & (np.abs(u) > 8)).any():
            x[lost] = self._exact(8 * np.sign(u[lost]))
        return x

    def _tail_quantiles(self, p: FloatArray, *, upper: bool) -> Any:
        """NaN where the library's search gives up, far out in a tail."""
        try:
            return self._quantiles(p, upper=upper)
        except (ArithmeticError, RuntimeError, ValueError):
            if len(p) > 1:
                return np.hstack([self._tail_quantiles(one, upper=upper) for one in p[:, None]])
            if p[0] > ndtr(-8):
                raise
            return np.nan

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        if self.from_openturns:
            column = np.ascontiguousarray(x, dtype=float).reshape(-1, 1)
            below = np.array(self.law.computeCDF(column)).reshape(np.shape(x))
            above = np.array(self.law.computeComplementaryCDF(column)).reshape(np.shape(x))
        else:
            below = self.law.cdf(x)
            above = self.law.sf(x) if hasattr(self.law, "sf") else self.law.ccdf(x)
        return np.where(below < 0.5, ndtri(below), -ndtri(above))

    def _key(self) -> tuple[object, ...]:
        return Foreign, id(self.law)

    def __repr__(self) -> str:
        if self.from_openturns:
            return f"openturns.{self.law}"
        if hasattr(self.law, "dist"):
            arguments = [*map(str, self.law.args), *(f"{k}={v}" for k, v in self.law.kwds.items())]
            return f"scipy.stats.{self.law.dist.name}({', '.join(arguments)})"
        return f"scipy.stats.{getattr(self.law, 'name', self.law)}"
