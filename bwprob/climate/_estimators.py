"""From sorted samples, a row each, to rows of (loc, scale, shape)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bwprob.climate._families import Family, Triple
from bwprob.climate._likelihood import Coordinates, Likelihood
from bwprob.core import BoolArray, FloatArray

METHODS = {
    "mle": "maximum likelihood",
    "lmoments": "L-moments",
    "moments": "moments",
    "goda": "Goda's least squares",
}


def sample_lmoments(x: FloatArray) -> Triple:
    """Unbiased mean, L-scale and L-skewness of each sorted row."""
    n = x.shape[1]
    rank = np.arange(n)
    mean = x.mean(axis=1)
    centred = x - mean[:, None]
    b1 = (centred * (rank / (n - 1))).mean(axis=1)
    b2 = (centred * (rank * (rank - 1) / ((n - 1) * (n - 2)))).mean(axis=1)
    return mean, 2 * b1, 3 * (b2 - b1) / b1


def sample_moments(x: FloatArray) -> Triple:
    """Mean, sd and skewness of each row, with the usual corrections for its size."""
    n = x.shape[1]
    mean, sd = x.mean(axis=1), x.std(axis=1, ddof=1)
    z = (x - mean[:, None]) / sd[:, None]
    return mean, sd, (z * z * z).sum(axis=1) * n / ((n - 1) * (n - 2))


def match(
    family: Family, method: str, wanted: Triple, *, free_loc: bool
) -> tuple[FloatArray, BoolArray]:
    """The parameters with the wanted (L-)moments, and whether the family can have them."""
    theory = family.lmoments if method == "lmoments" else family.moments
    mean, spread, skewness = wanted
    low, high = family.shape_range
    if not family.positive_shape:  # the k-th moment exists while the shape is below 1 / k
        low, high = -10.0, (1 if method == "lmoments" else 1 / 3 if free_loc else 1 / 2) - 1e-6
    with np.errstate(all="ignore"):
        if family.held_shape is not None:
            shape, found = np.full_like(mean, family.held_shape), np.full(mean.shape, True)
        elif free_loc:
            shape, found = _invert(lambda s: theory(s)[2], skewness, low, high)
        else:
            shape, found = _invert(lambda s: np.divide(*theory(s)[1::-1]), spread / mean, low, high)
        unit_mean, unit_spread, _ = theory(shape)
    scale = spread / unit_spread if free_loc else mean / unit_mean
    loc = mean - scale * unit_mean if free_loc else np.zeros_like(mean)
    return np.column_stack([loc, scale, shape]), found


def _invert(
    function: Callable[[FloatArray], FloatArray], target: FloatArray, low: float, high: float
) -> tuple[FloatArray, BoolArray]:
    """Bisection on a monotonic function; the nearer end where the target is out of reach."""
    first, last = function(np.array([low, high]))
    x, width = np.full_like(target, low), high - low
    for _ in range(44):
        width /= 2
        x = np.where((function(x + width) < target) == (last > first), x + width, x)
    return x, (target - first) * (target - last) < 0


@dataclass(frozen=True)
class Estimator:
    family: Family
    method: str
    loc: float | None  # its value where it is fixed

    @property
    def coordinates(self) -> Coordinates:
        return Coordinates(self.family, self.loc is None)

    @property
    def free(self) -> list[int]:
        return self.coordinates.free

    def __call__(
        self, x: FloatArray, guess: FloatArray | None = None
    ) -> tuple[FloatArray, BoolArray]:
        """The estimates, and whether each is proper. An improper one lies at a bound."""
        if self.loc is None:
            centre, spread = x.mean(axis=1), x.std(axis=1)
        else:
            centre, spread = np.full(len(x), self.loc), x.mean(axis=1) - self.loc
        z = (x - centre[:, None]) / spread[:, None]
        shift = np.column_stack([centre, np.zeros((len(x), 2))])
        stretch = np.column_stack([spread, spread, np.ones(len(x))])
        if self.method == "mle":
            found, proper = self._mle(z, None if guess is None else (guess - shift) / stretch)
        else:
            wanted = sample_lmoments(z) if self.method == "lmoments" else sample_moments(z)
            found, proper = match(self.family, self.method, wanted, free_loc=self.loc is None)
        return shift + stretch * found, proper

    def _mle(self, z: FloatArray, guess: FloatArray | None) -> tuple[FloatArray, BoolArray]:
        starts = [self._plain_start(z)]
        if guess is None:
            wanted = sample_lmoments(z)
            guess = match(self.family, "lmoments", wanted, free_loc=self.loc is None)[0]
        starts.append(guess)
        space = self.coordinates
        points = [space.pack(start) for start in starts]
        best = Likelihood(self.family, z, space.unpack, space.free_loc).maximise(points)
        u, proper = best.point, best.converged
        # A start near a bound can slide into it past a proper maximum, so try from afar too.
        if (again := np.flatnonzero(~proper)).size:
            likelihood = Likelihood(self.family, z[again], space.unpack, space.free_loc)
            other = likelihood.maximise([points[0][again]])
            won = other.converged | (other.log_likelihood > best.log_likelihood[again])
            u[again[won]], proper[again] = other.point[won], other.converged
        return np.hstack(space.unpack(u)), proper

    def _plain_start(self, z: FloatArray) -> FloatArray:
        """Parameters under which every value is possible."""
        start = np.tile([0.0, 1.0, self.family.plain_shape], (len(z), 1))
        if self.loc is None and self.family.bounded_below:
            start[:, 0] = z[:, 0] - 0.3
            start[:, 1], start[:, 2] = -start[:, 0], 2.0
        elif self.loc is None:
            start[:, 0], start[:, 1] = -0.45, 0.78  # the Gumbel distribution of mean 0 and sd 1
        return start
