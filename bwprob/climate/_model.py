"""A sample with its estimate, and what follows from the two: errors, replicates, goodness."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bwprob.climate._estimators import Estimator
from bwprob.climate._families import Family
from bwprob.climate._least_squares import LeastSquares
from bwprob.climate._likelihood import Likelihood
from bwprob.core import BoolArray, FloatArray

_CHUNK = 30_000  # values fitted together: few enough to stay in the cache


@dataclass(frozen=True, eq=False)
class Model:
    estimator: Estimator
    values: FloatArray  # sorted
    estimate: FloatArray  # loc, scale, shape

    @property
    def family(self) -> Family:
        return self.estimator.family

    @property
    def total(self) -> int:
        """The size of the sample whose largest members ``values`` are."""
        censored = isinstance(self.estimator, LeastSquares) and self.estimator.total
        return censored or len(self.values)

    @property
    def positions(self) -> FloatArray:
        """Plotting positions, as exceedance probabilities: Goda's own, or else Gringorten's."""
        if isinstance(self.estimator, LeastSquares):
            return self.estimator.positions(len(self.values))
        return (np.arange(self.total, 0, -1.0) - 0.44) / (self.total + 0.12)

    @property
    def standardised(self) -> FloatArray:
        return np.asarray((self.values - self.estimate[0]) / self.estimate[1])

    def levels(self, p: FloatArray, estimates: FloatArray | None = None) -> FloatArray:
        """The levels exceeded with probability p; with ``estimates``, a row for each."""
        loc, scale, shape = self.estimate if estimates is None else estimates.T[:, :, None]
        with np.errstate(divide="ignore"):
            return np.asarray(loc + scale * self.family.exceeded(p, shape))

    @property
    def log_likelihood(self) -> float:
        with np.errstate(all="ignore"):
            z = self.standardised
            total = self.family.log_density(z, self.estimate[2:])[0].sum()
        if np.isnan(total) or (self.family.bounded_below and z[0] < 0):
            return -np.inf
        return float(total - len(z) * np.log(self.estimate[1]))

    def replicates(self, n: int, seed: int) -> tuple[FloatArray, BoolArray, FloatArray]:
        """A parametric bootstrap: the estimates, which are proper, and their two statistics."""
        generator = np.random.default_rng(seed)
        size = len(self.values)
        rows = max(_CHUNK // size, 1)
        parts = []
        for first in range(0, n, rows):
            count = min(rows, n - first)
            # The smallest uniform order statistics, from exponential spacings.
            sums = generator.standard_exponential((count, size)).cumsum(axis=1)
            rest = generator.standard_gamma(self.total - size + 1, (count, 1))
            samples = self.levels((sums / (sums[:, -1:] + rest))[:, ::-1])
            estimates, proper = self.estimator(samples, self.estimate)
            parts.append((estimates, proper, self._statistics(samples, estimates)))
        estimates, proper, statistics = (np.concatenate(part) for part in zip(*parts, strict=True))
        return estimates, proper, statistics

    def plausible_levels(self, p: FloatArray, n: int, seed: int) -> FloatArray:
        """A row of levels for each replicate: the true ones, had the fit made its error.

        The replicates' own levels would repeat the estimate's bias, and spread least where it is
        too low. Undoing their errors instead is exact for a family without a shape.
        """
        estimates, shape = self.replicates(n, seed)[0], self.estimate[2]
        fixed = self.estimator.loc is not None
        if not self.family.positive_shape:
            shapes = 2 * shape - estimates[:, 2:]
        elif fixed:
            shapes = shape**2 / estimates[:, 2:]
        else:  # with a free loc, a Weibull shape can run to infinity, but its inverse is steady
            shapes = 1 / np.maximum(2 / shape - 1 / estimates[:, 2:], 1e-3)
        # Two levels within the sample stand for loc and scale, whose errors follow the shape's.
        anchors = np.array([1.0 if fixed else 0.7, 0.1])
        low, high = self.levels(anchors)
        lows, highs = self.levels(anchors, estimates).T[:, :, None]
        z = self.family.exceeded(np.r_[anchors, p], shapes)
        reach = (z[:, 2:] - z[:, :1]) / (z[:, 1:2] - z[:, :1])
        return np.asarray(low + (high - low) / (highs - lows) * (low - lows + (high - low) * reach))

    @cached_property
    def _few_replicates(self) -> tuple[FloatArray, BoolArray, FloatArray]:
        return self.replicates(199 if len(self.values) <= 5000 else 99, seed=0)

    @cached_property
    def covariance(self) -> FloatArray:
        """Of (loc, scale, shape): the inverse observed information, or else by bootstrap."""
        if self.estimator.method != "mle":
            estimates = self.replicates(1000 if len(self.values) <= 5000 else 200, seed=0)[0]
            free = np.isin(np.arange(3), self.estimator.free)
            return np.asarray(np.cov(estimates.T) * np.outer(free, free))
        space = self.estimator.coordinates
        _, scale, shape = self.estimate
        likelihood = Likelihood(self.family, self.standardised[None], space.unpack, space.free_loc)
        information = likelihood.maximise([space.pack(np.array([[0, 1, shape]]))]).information[0]
        stretch = np.diag([scale, scale, shape if self.family.positive_shape else 1])[:, space.free]
        return np.asarray(stretch @ np.linalg.inv(information) @ stretch.T)

    def level_errors(self, p: FloatArray) -> FloatArray:
        """Standard errors of the levels, by the delta method."""
        steps = 1e-6 * np.array([self.estimate[1], self.estimate[1], 0.1])
        ahead, behind = (self.levels(p, self.estimate + s * np.diag(steps)) for s in (1, -1))
        slopes = (ahead - behind) / (2 * steps[:, None])
        return np.asarray(np.sqrt(np.einsum("ip,ij,jp->p", slopes, self.covariance, slopes)))

    @cached_property
    def goodness(self) -> tuple[FloatArray, FloatArray]:
        """Anderson-Darling and Kolmogorov-Smirnov statistics, and their bootstrap p-values.

        The usual tables hold only for a distribution that was not fitted to the same values.
        """
        observed = self._statistics(self._untied()[None], self.estimate[None])[0]
        _, proper, simulated = self._few_replicates
        return observed, (1 + (simulated[proper] >= observed).sum(axis=0)) / (1 + proper.sum())

    def _untied(self) -> FloatArray:
        """Rounded values, spread over their rounding step, so that ties are not read as misfit."""
        distinct, first, group, counts = np.unique(
            self.values, return_index=True, return_inverse=True, return_counts=True
        )
        place = (np.arange(len(group)) - first[group] + 0.5) / counts[group] - 0.5
        return np.asarray(self.values + place * np.diff(distinct).min())

    def _statistics(self, samples: FloatArray, estimates: FloatArray) -> FloatArray:
        loc, scale, shape = estimates.T[:, :, None]
        n = samples.shape[1]
        above = self.family.survival((samples - loc) / scale, shape) * (self.total / n)
        above = np.clip(above, 1e-12, 1 - 1e-12)
        rank = np.arange(n) + 0.5
        anderson = -n - 2 * (rank * np.log1p(-above) + (n - rank) * np.log(above)).mean(axis=1)
        return np.column_stack([anderson, np.abs(1 - above - rank / n).max(axis=1) + 0.5 / n])
