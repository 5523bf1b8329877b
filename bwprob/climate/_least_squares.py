"""Goda's candidates, his least-squares line, and the criteria of Goda and Kobune (1990)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from bwprob.climate._estimators import Estimator
from bwprob.climate._families import FAMILIES
from bwprob.core import BoolArray, FloatArray

# Each criterion is a + b ln N + c (ln N)^2. A row holds (a0, a1, i, b0, b1, j, c), with
# a = a0 + a1 v^i and b = b0 + b1 v^j for the censoring v. The four rows are the logarithms of the
# mean and of the 95% point of 1 - r, then the 5% and 95% points of the largest value's deviation.
# Some reprints have 0.54 for Gumbel's 0.054; simulation confirms 0.054.
_CRITERIA: dict[str, tuple[tuple[float, ...], ...]] = {
    "gumbel": (
        (-2.364, 0.054, 2.5, -0.2665, -0.0457, 2.5, -0.044),
        (-1.444, 0, 0, -0.2733, -0.0414, 2.5, -0.045),
        (0.257, 0.133, 2, 0.452, -0.118, 2, 0.032),
        (-0.579, 0.468, 1, 1.496, -0.227, 2, -0.038),
    ),
    "frechet_2.5": (
        (-2.470, 0.015, 1.5, -0.1530, -0.0052, 2.5, 0),
        (-1.122, -0.037, 1, -0.3298, 0.0105, 0.25, 0.016),
        (1.481, -0.126, 0.25, -0.331, -0.031, 2, 0.192),
        (4.653, -1.076, 0.5, -2.047, 0.307, 0.5, 0.635),
    ),
    "frechet_3.33": (
        (-2.462, -0.009, 2, -0.1933, -0.0037, 2.5, -0.007),
        (-1.306, -0.105, 1.5, -0.3001, 0.0404, 0.5, 0),
        (1.025, 0, 0, -0.077, -0.050, 2, 0.143),
        (3.217, -1.216, 0.25, -0.903, 0.294, 0.25, 0.427),
    ),
    "frechet_5.0": (
        (-2.463, 0, 0, -0.2110, -0.0131, 2.5, -0.019),
        (-1.463, -0.107, 1.5, -0.2716, 0.0517, 0.25, -0.018),
        (0.700, 0.060, 2, 0.139, -0.076, 2, 0.100),
        (0.599, -0.038, 2, 0.518, -0.045, 2, 0.210),
    ),
    "frechet_10.0": (
        (-2.437, 0.028, 2.5, -0.2280, -0.0300, 2.5, -0.033),
        (-1.490, -0.073, 1, -0.2299, -0.0099, 2.5, -0.034),
        (0.424, 0.088, 2, 0.329, -0.094, 2, 0.061),
        (-0.371, 0.171, 2, 1.283, -0.133, 2, 0.045),
    ),
    "weibull_0.75": (
        (-2.435, -0.168, 0.5, -0.2083, 0.1074, 0.5, -0.047),
        (-1.473, -0.049, 2, -0.2181, 0.0505, 2, -0.041),
        (0.534, -0.162, 1, 0.277, 0.095, 1, 0.065),
        (-0.256, -0.632, 2, 1.269, 0.254, 2, 0.037),
    ),
    "weibull_1.0": (
        (-2.355, 0, 0, -0.2612, 0, 0, -0.043),
        (-1.433, 0, 0, -0.2679, 0, 0, -0.044),
        (0.308, 0, 0, 0.423, 0, 0, 0.037),
        (-0.682, 0, 0, 1.600, 0, 0, -0.045),
    ),
    "weibull_1.4": (
        (-2.277, 0.056, 0.5, -0.3169, -0.0499, 1, -0.044),
        (-1.312, 0, 0, -0.3356, -0.0449, 1, -0.045),
        (0.192, 0.126, 1.5, 0.501, -0.081, 1.5, 0.018),
        (-0.548, 0.452, 0.5, 1.521, -0.184, 1, -0.065),
    ),
    "weibull_2.0": (
        (-2.160, 0.113, 1, -0.3788, -0.0979, 1, -0.041),
        (-1.188, 0.073, 0.5, -0.4401, -0.0846, 1.5, -0.039),
        (0.050, 0.182, 1.5, 0.592, -0.139, 1.5, 0),
        (-0.322, 0.641, 0.5, 1.414, -0.326, 1, -0.069),
    ),
    "lognormal": (
        (-2.153, 0.059, 2, -0.2627, -0.1716, 0.25, -0.045),
        (-1.362, 0.360, 0.5, -0.3439, -0.2185, 0.5, -0.035),
        (0.042, 0.270, 1, 0.581, -0.217, 1.5, 0),
        (0.178, 0.740, 1, 1.148, -0.480, 1.5, -0.035),
    ),
}
CANDIDATES = tuple(_CRITERIA)


@dataclass(frozen=True)
class LeastSquares(Estimator):
    """One candidate, fitted to the largest values out of ``total``."""

    candidate: str
    total: int
    shape: float
    offsets: tuple[float, float]  # alpha and beta of the plotting position

    @property
    def free(self) -> list[int]:
        return [1, 2] if self.candidate == "lognormal" else [0, 1]

    def positions(self, n: int) -> FloatArray:
        """The exceedance probabilities of the ``n`` largest values, in rising order of value."""
        return (np.arange(n, 0, -1.0) - self.offsets[0]) / (self.total + self.offsets[1])

    def line(self, x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Intercept, slope and correlation of each sorted row."""
        y = self.family.exceeded(self.positions(x.shape[1]), np.asarray(self.shape))
        if self.candidate == "lognormal":
            x, y = np.log(x), np.log(y)
        slope = ((x - x.mean(axis=1, keepdims=True)) * (y - y.mean())).mean(axis=1) / y.var()
        return x.mean(axis=1) - slope * y.mean(), slope, slope * y.std() / x.std(axis=1)

    def __call__(
        self, x: FloatArray, guess: FloatArray | None = None
    ) -> tuple[FloatArray, BoolArray]:
        intercept, slope, _ = self.line(x)
        if self.candidate == "lognormal":
            return np.column_stack([0 * slope, np.exp(intercept), slope]), slope > 0
        return np.column_stack([intercept, slope, np.full_like(slope, self.shape)]), slope > 0

    def criteria(self, x: FloatArray) -> dict[str, float]:
        """The correlation, the ratio that MIR minimises, and whether REC and DOL accept."""
        v, log = len(x) / self.total, math.log(len(x))
        mean, limit, low, high = (
            a0 + a1 * v**i + (b0 + b1 * v**j) * log + c * log**2
            for a0, a1, i, b0, b1, j, c in _CRITERIA[self.candidate]
        )
        r = float(self.line(x[None])[2][0])
        x = np.log(x) if self.candidate == "lognormal" else x
        return {
            "correlation": r,
            "MIR": (1 - r) / math.exp(mean),
            "REC": 1 - r <= math.exp(limit),
            "DOL": bool(low <= (x[-1] - x.mean()) / x.std() <= high),
        }


def candidate(name: str, total: int) -> LeastSquares:
    kind, _, number = name.partition("_")
    if kind == "frechet":  # Goda's FT-II of shape k is the GEV of shape 1 / k
        k = float(number)
        kind, shape, offsets = "gev", 1 / k, (0.44 + 0.52 / k, 0.12 - 0.11 / k)
    elif kind == "weibull":
        shape = float(number)
        offsets = (0.20 + 0.27 / shape**0.5, 0.20 + 0.23 / shape**0.5)
    else:
        shape, offsets = (0.0, (0.44, 0.12)) if kind == "gumbel" else (1.0, (0.375, 0.25))
    loc = 0.0 if kind == "lognormal" else None
    return LeastSquares(FAMILIES[kind], "goda", loc, name, total, shape, offsets)


def gumbel_error(x: FloatArray, total: int, p: FloatArray) -> FloatArray:
    """Goda's (1988) standard error of the Gumbel level that is exceeded with probability p."""
    n, log_v = len(x), math.log(len(x) / total)
    a = 0.64 * math.exp(9.0 * n**-1.3 + 0.93 * math.sqrt(-log_v))
    y = -np.log(-np.log1p(-p))
    return np.asarray(x.std(ddof=1) * np.sqrt((1 + a * (y + 1.33 * log_v) ** 2) / n))
