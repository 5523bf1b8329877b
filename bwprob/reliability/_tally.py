"""What a sampler has found, before it becomes a result, and how far it should go on."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, stdtrit

from bwprob.core import FloatArray, checked_count, checked_cov

KEPT = 6000  # failing points that a sampler hands on


@dataclass(frozen=True)
class Goal:
    """Sample until ``cov`` is reached, or ``n`` points are spent."""

    n: int
    cov: float | None

    @classmethod
    def of(cls, n: object, cov: object, *, usual: tuple[int, float], least: int = 1) -> Goal:
        """From the user's arguments. Who names a ``cov`` is given ten times the usual cap."""
        wanted = None if cov is None else checked_cov(cov)
        if n is not None:
            return cls(checked_count(n, least=least), wanted)
        return cls(*usual) if wanted is None else cls(10 * usual[0], wanted)

    def further(self, done: int, cov: float, first: int) -> int:
        """How many more points to draw, after ``done`` of them gave ``cov``."""
        if self.cov is None:
            return self.n - done
        if not done:
            return min(first, self.n)
        if cov <= self.cov:
            return 0
        growth = min(1.1 * (cov / self.cov) ** 2, 10)
        return min(math.ceil(done * (growth - 1)), self.n - done)


@dataclass(frozen=True, eq=False)
class Finding:
    """An estimate of a probability, with some weighted points of the event."""

    method: str
    p: float
    cov: float
    ci: tuple[float, float]
    points: FloatArray
    weights: FloatArray
    doubts: tuple[str, ...] = ()

    def exceeds(self, other: Finding, sigmas: float = 3.5) -> bool:
        """Whether this estimate lies above the other by more than their errors explain."""
        if self.p == 0 or other.p == 0:
            return self.ci[0] > other.ci[1]
        spread = math.sqrt(math.log1p(self.cov**2) + math.log1p(other.cov**2))
        return math.log(self.p / other.p) > sigmas * spread + 0.01


def binomial(hits: int, n: int) -> tuple[float, float, tuple[float, float]]:
    """The share, its cov and Clopper and Pearson's 95% interval, one-sided at either end."""
    if hits == 0:
        return 0.0, math.inf, (0.0, -math.expm1(math.log(0.05) / n))
    if hits == n:
        return 1.0, 1 / n, (0.05 ** (1 / n), 1.0)
    low, high = betaincinv([hits, hits + 1], [n - hits + 1, n - hits], [0.025, 0.975])
    return hits / n, math.sqrt((1 - hits / n) / hits), (float(low), float(high))


def interval(p: float, cov: float, freedom: float = 1e6) -> tuple[float, float]:
    """Student's 95% interval for log p, since estimates of a small probability are skewed."""
    factor = math.exp(float(stdtrit(freedom, 0.975)) * min(cov, 3.0))
    return p / factor, min(p * factor, 1.0)


def of_replicates(values: FloatArray) -> tuple[float, float, tuple[float, float]]:
    """The mean of independent estimates, its cov and its interval."""
    p = float(values.mean())
    if p == 0:
        return 0.0, math.inf, (0.0, 1.0)
    cov = float(np.std(values / p, ddof=1)) / math.sqrt(len(values))
    return p, cov, interval(p, cov, len(values) - 1)


def effective(weights: FloatArray) -> float:
    """The number of equal weights that would tell as much (Kish)."""
    if not weights.any():
        return 0.0
    scaled = weights / weights.max()
    return float(scaled.sum() ** 2 / (scaled**2).sum())


def thinned(points: FloatArray, weights: FloatArray, most: int) -> tuple[FloatArray, FloatArray]:
    """At most about ``most`` points that stand for them all. No heavy one is lost."""
    if len(points) <= most or not weights.any():
        return points[:most], weights[:most]
    least = weights.sum() / most
    passed = np.floor(0.5 + np.cumsum(np.minimum(weights / least, 1)))
    kept = np.diff(passed, prepend=0) > 0
    return points[kept], np.maximum(weights[kept], least)
