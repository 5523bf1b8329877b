"""A storm's period, duration, surge and direction, given its peak.

Each is a function of the peak and of a standard normal score, its scatter. Within the range of
the record it follows least squares; beyond it, a rule that stays physical for any peak.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bwprob.core import FloatArray


def _line(x: FloatArray, y: FloatArray) -> tuple[float, float, float]:
    """Intercept, slope and residual sd."""
    slope = float(np.cov(x, y)[0, 1] / x.var(ddof=1)) if np.ptp(x) > 0 else 0.0
    intercept = float(y.mean() - slope * x.mean())
    return intercept, slope, float((y - intercept - slope * x).std(ddof=2))


@dataclass(frozen=True)
class Regression(ABC):
    intercept: float
    slope: float
    scatter: float
    lowest: float  # the range of the peaks that it was fitted to
    highest: float

    unit: ClassVar[str]

    @abstractmethod
    def __call__(self, peak: ArrayLike, score: ArrayLike) -> FloatArray: ...

    @abstractmethod
    def formula(self, peak: str) -> str:
        """The median, as text."""

    @abstractmethod
    def beyond(self) -> str:
        """What keeps it physical, as text."""


@dataclass(frozen=True)
class Period(Regression):
    """T = a H^b with lognormal scatter; at constant steepness outside the record."""

    shortest: float  # the least ln(T / sqrt(H)): that of the steepest storm

    unit = "s"

    @classmethod
    def fit(cls, peak: FloatArray, period: FloatArray) -> Period:
        x, y = np.log(peak), np.log(period)
        flatness = y - x / 2
        # Three sd keeps one faulty period from allowing impossible waves.
        shortest = max(flatness.min(), flatness.mean() - 3 * flatness.std())
        return cls(*_line(x, y), peak.min(), peak.max(), shortest)

    def __call__(self, peak: ArrayLike, score: ArrayLike) -> FloatArray:
        x = np.log(np.maximum(peak, 1e-3 * self.lowest))
        inside = np.clip(x, np.log(self.lowest), np.log(self.highest))
        flatness = self.intercept + (self.slope - 0.5) * inside + self.scatter * np.asarray(score)
        return np.asarray(np.exp(np.maximum(flatness, self.shortest) + x / 2))

    def formula(self, peak: str) -> str:
        return f"{np.exp(self.intercept):.3g} {peak}^{self.slope:.3g}"

    def beyond(self) -> str:
        return f"never steeper than the steepest storm; constant steepness above {self.highest:.3g}"


@dataclass(frozen=True)
class Duration(Regression):
    """Hours = a (H - threshold)^b with lognormal scatter, within bounds."""

    threshold: float
    bounds: tuple[float, float]

    unit = "h"

    @classmethod
    def fit(cls, peak: FloatArray, hours: FloatArray, threshold: float) -> Duration:
        # The smallest excesses all last one step, and their logarithms would rule the line.
        lowest = float(np.quantile(peak, 0.1))
        line = _line(np.log(np.maximum(peak, lowest) - threshold), np.log(hours))
        return cls(*line, lowest, peak.max(), threshold, (hours.min(), 1.5 * hours.max()))

    def __call__(self, peak: ArrayLike, score: ArrayLike) -> FloatArray:
        x = np.log(np.clip(peak, self.lowest, self.highest) - self.threshold)
        hours = np.exp(self.intercept + self.slope * x + self.scatter * np.asarray(score))
        return np.asarray(np.clip(hours, *self.bounds))

    def formula(self, peak: str) -> str:
        excess = f"({peak} - {self.threshold:.4g})" if self.threshold else peak
        return f"{np.exp(self.intercept):.3g} {excess}^{self.slope:.3g}"

    def beyond(self) -> str:
        low, high = self.bounds
        return f"from {low:.3g} to {high:.3g} h; level above {self.highest:.3g}"


@dataclass(frozen=True)
class Surge(Regression):
    """a + b H with normal or, where that is likelier, Gumbel scatter."""

    skewed: bool

    unit = "m"

    @classmethod
    def fit(cls, peak: FloatArray, surge: FloatArray) -> Surge:
        intercept, slope, sd = _line(peak, surge)
        z = (surge - intercept - slope * peak) / (sd or 1)
        y = z * np.pi / np.sqrt(6) + np.euler_gamma
        gumbel = np.mean(np.log(np.pi / np.sqrt(6)) - y - np.exp(-y))
        normal = np.mean(-z * z / 2 - np.log(2 * np.pi) / 2)
        return cls(intercept, slope, sd, peak.min(), peak.max(), bool(gumbel > normal))

    def __call__(self, peak: ArrayLike, score: ArrayLike) -> FloatArray:
        z = np.asarray(score, dtype=float)
        if self.skewed:
            y = -np.log(-special.log_ndtr(np.minimum(z, 37)))
            z = (y - np.euler_gamma) * np.sqrt(6) / np.pi
        held = np.minimum(peak, self.highest * 2 if self.slope > 0 else self.highest)
        return np.asarray(self.intercept + self.slope * held + self.scatter * z)

    def formula(self, peak: str) -> str:
        return f"{self.intercept:.3g} {'-' if self.slope < 0 else '+'} {abs(self.slope):.3g} {peak}"

    def beyond(self) -> str:
        end = self.highest * 2 if self.slope > 0 else self.highest
        return f"{'Gumbel' if self.skewed else 'normal'} scatter; level above {end:.3g}"


@dataclass(frozen=True, eq=False)
class Direction:
    """The observed directions, cut open at their widest gap so that north is no edge."""

    unwrapped: FloatArray

    @classmethod
    def fit(cls, degrees: FloatArray) -> Direction:
        angles = np.sort(degrees % 360)
        start = angles[(np.diff(angles, append=angles[0] + 360).argmax() + 1) % len(angles)]
        return cls(np.sort(start + (angles - start) % 360))

    def __call__(self, peak: ArrayLike, score: ArrayLike) -> FloatArray:
        n = len(self.unwrapped)
        place = special.ndtr(np.asarray(score, dtype=float)) * n - 0.5
        return np.asarray(np.interp(place, np.arange(n), self.unwrapped) % 360)


def turn_of_the_highest(peak: FloatArray, degrees: FloatArray) -> float:
    """The angle between the mean direction of all storms and that of the highest quarter."""
    arrows = np.exp(1j * np.radians(degrees))
    highest = arrows[peak >= np.quantile(peak, 0.75)]
    return float(abs(np.angle(highest.sum() * arrows.sum().conjugate(), deg=True)))
