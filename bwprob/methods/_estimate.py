"""A sampled probability, its standard error and its interval."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import betaincinv, stdtrit

from bwprob.core import FloatArray
from bwprob.methods._settings import SETTINGS

RULE_OF_THREE = 3  # with no failure in n draws, the 95% bound is 3 / n
TAIL = 0.025  # on each side of a 95% interval


@dataclass(frozen=True, eq=False)
class Probability:
    """An estimate ``p`` with its relative standard error, its 95% interval, and its evidence."""

    method: str
    p: float
    cov: float
    ci: tuple[float, float]
    points: FloatArray = field(default_factory=lambda: np.empty((0, 0)))  # some that failed
    weights: FloatArray = field(default_factory=lambda: np.empty(0))
    # The share of p in the largest weight, where that is so much that cov cannot be trusted.
    dominant_weight: float = 0.0

    def exceeds(self, other: Probability, sigmas: float = SETTINGS.disagreement) -> bool:
        """Whether this estimate lies above the other by more than their errors explain."""
        if self.p == 0 or other.p == 0:
            return self.ci[0] > other.ci[1]
        spread = math.sqrt(math.log1p(self.cov**2) + math.log1p(other.cov**2))
        return math.log(self.p / other.p) > sigmas * spread + SETTINGS.harmless_difference


@dataclass(frozen=True)
class Goal:
    """Sample until the relative error is ``cov`` or ``n`` points are spent; without cov, all n."""

    n: int
    cov: float | None = None

    def further(self, done: int, cov: float, first: int) -> int:
        """How many more points to draw, after ``done`` of them gave ``cov``."""
        if self.cov is None:
            return self.n - done
        if not done:
            return min(first, self.n)
        if cov <= self.cov:
            return 0
        growth = min(SETTINGS.overshoot * (cov / self.cov) ** 2, SETTINGS.most_growth)
        return min(math.ceil(done * (growth - 1)), self.n - done)


def binomial(hits: int, n: int) -> tuple[float, float, tuple[float, float]]:
    """The share of failures among independent draws.

    Parameters
    ----------
    hits, n : int
        The number of failures, and of draws.

    Returns
    -------
    p, cov : float
        p = hits / n, and its relative standard error sqrt((1 - p) / hits).
    ci : (float, float)
        The exact 95% interval. It is one-sided if no draw failed, or every draw.

    References
    ----------
    Clopper and Pearson (1934), Biometrika 26(4), 404-413.

    Examples
    --------
    >>> round(binomial(0, 1000)[2][1], 4)
    0.003
    """
    if hits == 0:
        return 0.0, math.inf, (0.0, -math.expm1(math.log(2 * TAIL) / n))
    if hits == n:
        return 1.0, 1 / n, ((2 * TAIL) ** (1 / n), 1.0)
    low, high = betaincinv([hits, hits + 1], [n - hits + 1, n - hits], [TAIL, 1 - TAIL])
    return hits / n, math.sqrt((1 - hits / n) / hits), (float(low), float(high))


def student(freedom: float) -> float:
    """The half-width of a 95% interval, in standard errors with so many degrees of freedom."""
    return float(stdtrit(freedom, 1 - TAIL))


def interval(p: float, cov: float, freedom: float = math.inf) -> tuple[float, float]:
    """Student's 95% interval for log p, since estimates of a small probability are skewed."""
    if p == 0:
        return 0.0, 1.0
    factor = math.exp(student(freedom) * min(cov, SETTINGS.widest_cov))
    return p / factor, min(p * factor, 1.0)


def ratio_of_replicates(sums: FloatArray, norms: Any) -> tuple[FloatArray, FloatArray]:
    """The ratio of two totals over independent replicates, and its relative standard error.

    Parameters
    ----------
    sums : ndarray of shape (replicates, ...)
    norms : array_like
        The divisors, which broadcast against ``sums``. Equal ones give a plain mean.

    Returns
    -------
    ratio, cov : ndarray
        ``cov`` is infinite where the ratio is zero.

    Notes
    -----
    To first order the relative error of S / W is the sum over the R replicates of
    d = s / S - w / W. So cov^2 is R times the sample variance of d.

    References
    ----------
    Cochran (1977), Sampling Techniques, chapter 6.
    """
    norms = np.broadcast_to(norms, sums.shape)
    total, norm = sums.sum(axis=0), norms.sum(axis=0)
    with np.errstate(all="ignore"):
        cov = (sums / total - norms / norm).std(axis=0, ddof=1) * math.sqrt(len(sums))
        return np.where(norm > 0, total / norm, 0.0), np.where(np.isnan(cov), np.inf, cov)


def counted_nets(method: str, counts: FloatArray, size: int) -> Probability:
    """The share of failures in independently randomised nets of ``size`` points each."""
    hits, n = int(counts.sum()), len(counts) * size
    p, cov, ci = binomial(hits, n)
    if min(hits, n - hits) >= SETTINGS.least_hits_in_a_net * len(counts):
        # Counts are whole, so the nets can all agree while each is up to one failure off.
        error = math.sqrt(max(float(counts.var(ddof=1)), 0.5**2) / len(counts)) / size
        half = student(len(counts) - 1) * error
        cov, ci = error / p, (max(p - half, 0.0), min(p + half, 1.0))
    return Probability(method, p, cov, ci)


def effective_size(weights: FloatArray) -> float:
    """The number of equal weights that would tell as much: (sum w)^2 / sum w^2 (Kish 1965)."""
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
