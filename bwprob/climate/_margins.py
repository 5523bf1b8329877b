"""Distributions that only fitted climates declare."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
from scipy import special

from bwprob.core import FloatArray
from bwprob.distributions import Display, Distribution, Parameter


class Tabulated(Distribution):
    """Straight lines through rising values at standard normal scores; level beyond the ends."""

    def __init__(self, scores: FloatArray, values: FloatArray, **display: Unpack[Display]) -> None:
        self._scores, self._table = scores, values
        super().__init__({}, display)

    @classmethod
    def of(cls, values: FloatArray, weights: FloatArray, **display: Unpack[Display]) -> Tabulated:
        """The distribution of many weighted values, from the least to the greatest."""
        order = np.argsort(values)
        below = (weights[order].cumsum() - weights[order] / 2) / weights.sum()
        scores = np.r_[-9, np.linspace(-3.5, 3.5, 29), 9]
        table = np.asarray(np.interp(special.ndtr(scores), below, values[order]))
        return cls(scores, table, **display)

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        return np.interp(t, self._scores, self._table)

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        return np.interp(x, self._table, self._scores, left=-np.inf, right=np.inf)

    def _key(self) -> tuple[object, ...]:
        return *super()._key(), self._scores.tobytes(), self._table.tobytes()

    def __repr__(self) -> str:
        middle, high = self._forward([0, special.ndtri(0.99)], {})
        return f"Tabulated(median={middle:.3g}, 99%={high:.3g})"


class Scaled(Distribution):
    """Another distribution, times a factor."""

    def __init__(self, inner: Distribution, factor: Parameter) -> None:
        self.inner = inner
        vars(self)["_variate"] = inner._variate
        display = {"unit": inner.unit, "label": inner.label}
        super().__init__({**inner.parameters, "factor": factor}, display)

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        return p["factor"] * self.inner._forward(t, p)

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        return self.inner._backward(x / p["factor"], p)

    def _faults(self, p: Mapping[str, Any]) -> dict[str, Any]:
        return {**self.inner._faults(p), "factor must be above zero": p["factor"] <= 0}

    def _has_moment(self, order: int) -> bool:
        return self.inner._has_moment(order)

    def _key(self) -> tuple[object, ...]:
        return *super()._key(), self.inner._key()

    def __repr__(self) -> str:
        return f"{self._parameters['factor']} * {self.inner!r}"


class GPDTail(Distribution):
    """A body of two normal halves, and a GPD for the highest share ``tail`` of the events.

    The GPD, of ``loc``, ``scale`` and ``shape``, is exceeded from its start by ``ratio`` times the
    number of events. Below the ``median`` the standard deviation is ``spread``; above it, it is
    whatever meets the tail.
    """

    _positive = ("scale", "spread")

    def __init__(self, parameters: Mapping[str, Parameter], **display: Unpack[Display]) -> None:
        super().__init__(parameters, display)

    @staticmethod
    def _in_tail(t: Any, p: Mapping[str, Any]) -> Any:
        y = np.log(p["ratio"]) - special.log_ndtr(-t)
        return p["loc"] + p["scale"] * y * special.exprel(p["shape"] * y)

    def _joint(self, p: Mapping[str, Any]) -> tuple[Any, Any, Any]:
        """The score and the value at which the tail begins, and a median that lies below it."""
        score = -special.ndtri(p["tail"])
        start = self._in_tail(score, p)
        return score, start, np.minimum(p["median"], start - 0.25 * p["spread"] * score)

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        score, start, median = self._joint(p)
        body = p["spread"] * np.minimum(t, 0) + (median - start) * (1 - np.clip(t / score, 0, 1))
        return self._in_tail(np.maximum(t, score), p) + body

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        score, start, median = self._joint(p)
        shape = np.where(p["shape"] == 0, 1e-30, p["shape"])
        z = (np.maximum(x, start) - p["loc"]) / p["scale"]
        y = np.log1p(np.maximum(shape * z, -1)) / shape
        tail = -special.ndtri_exp(np.log(p["ratio"]) - y)
        body = (x - median) / np.where(x < median, p["spread"], (start - median) / score)
        return np.where(x < start, body, tail)
