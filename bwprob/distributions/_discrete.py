"""A variable that takes one of a few values."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
from scipy.special import ndtri

from bwprob.core import StudyError, is_number
from bwprob.distributions._base import Display, Distribution
from bwprob.distributions._parameters import Reader

_SUM_TOLERANCE = 1e-6
_ROUNDING = 1e-12  # keeps a probability that lies exactly on a step with the lower value


class Discrete(Distribution):
    """A variable that takes one of a few values, such as scenarios with their weights.

    Parameters
    ----------
    probabilities : dict
        The probability of each value. They must add up to 1.
    **options
        ``unit`` and ``label``, which are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> rise = bw.Discrete({0.3: 0.5, 0.6: 0.3, 1.0: 0.2}, unit="m")
    >>> round(rise.mean, 2), float(rise.quantile(0.7)), round(float(rise.sf(0.6)), 2)
    (0.53, 0.6, 0.2)
    """

    def __init__(self, probabilities: Mapping[float, float], **options: Unpack[Display]) -> None:
        if options.keys() & {"low", "high"}:
            raise StudyError("Discrete takes no low or high. Leave out the values instead.")
        self._outcomes, self._weights = np.array(_checked(probabilities)).T
        below = np.cumsum(self._weights)[:-1]
        above = np.cumsum(self._weights[::-1])[-2::-1]
        # The standard normal values at which the variable steps up, each from its nearer tail.
        self._steps = np.where(below < above, ndtri(below), -ndtri(above))
        super().__init__({}, options)

    @property
    def probabilities(self) -> dict[float, float]:
        """The probability of each value, from the lowest value to the highest."""
        return dict(zip(self._outcomes.tolist(), self._weights.tolist(), strict=True))

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        values = self._outcomes[np.searchsorted(self._steps + _ROUNDING, t)]
        return np.where(np.isnan(t), np.nan, values)

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        reached = np.searchsorted(self._outcomes, x, side="right")
        return np.where(np.isnan(x), np.nan, np.r_[-np.inf, self._steps, np.inf][reached])

    def _moment(self, order: int, centre: float, read: Reader) -> float:
        return float((self._outcomes - centre) ** order @ self._weights)

    def _key(self) -> tuple[object, ...]:
        return Discrete, *self.probabilities.items()

    def __repr__(self) -> str:
        pairs = ", ".join(f"{value:.6g}: {p:.6g}" for value, p in self.probabilities.items())
        return f"Discrete({{{pairs}}})"


def _checked(probabilities: Any) -> list[tuple[float, float]]:
    """The possible values in rising order, each with its probability."""
    if not hasattr(probabilities, "items"):
        raise StudyError(
            "Discrete takes the probability of each value, as in Discrete({0.3: 0.6, 0.8: 0.4}), "
            f"not {probabilities!r}."
        )
    merged: dict[float, float] = {}
    for value, p in probabilities.items():
        if not (is_number(value) and math.isfinite(value)):
            raise StudyError(
                f"A value of Discrete must be a finite number, not {value!r}. To choose among "
                "quantities, number them, and pick one in a method marked @bw.derived."
            )
        if not (is_number(p) and 0 <= p <= 1):
            raise StudyError(
                f"In Discrete, the probability of {value:g} must be from 0 to 1, not {p!r}."
            )
        if p > 0:
            merged[float(value)] = merged.get(float(value), 0.0) + float(p)
    if abs((total := math.fsum(merged.values())) - 1) > _SUM_TOLERANCE:
        raise StudyError(
            f"The probabilities of Discrete add up to {total:.7g}, not 1. Correct them, and check "
            "that no value is written twice."
        )
    if len(merged) < 2:
        raise StudyError("Discrete has only one value. For a fixed value, give a plain number.")
    return [(value, p / total) for value, p in sorted(merged.items())]
