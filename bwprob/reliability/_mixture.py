"""Mixtures of normal laws to sample from, and the weighted sample that they give."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from bwprob.core import FloatArray, generator
from bwprob.reliability._event import Event
from bwprob.reliability._search import Margin, length
from bwprob.reliability._tally import KEPT, Finding, Goal, effective, interval, thinned

# Gives n points, and the function that weighs any of them.
Sampler: TypeAlias = Callable[
    [np.random.Generator, int], tuple[FloatArray, Callable[[FloatArray], FloatArray]]
]


@dataclass(frozen=True, eq=False)
class Component:
    """A normal law with standard deviation ``sds`` along ``axes`` (rows), and ``sd`` elsewhere."""

    mean: FloatArray
    sd: float = 1.0
    axes: FloatArray | None = None
    sds: FloatArray | None = None


class Mixture:
    """Products go through einsum: the digits of BLAS may depend on its number of threads."""

    def __init__(self, components: Sequence[Component], shares: FloatArray | None = None) -> None:
        shares = np.ones(len(components)) if shares is None else shares
        self.components, self.shares = tuple(components), shares / shares.sum()
        self._means = np.array([component.mean for component in components])
        self._sd = np.array([component.sd for component in components])[:, None]

    def __call__(
        self, rng: np.random.Generator, n: int
    ) -> tuple[FloatArray, Callable[[FloatArray], FloatArray]]:
        u = rng.standard_normal((self._means.shape[1], n))
        ends = np.cumsum(rng.multinomial(n, self.shares))
        for part, block in zip(self.components, np.split(u, ends[:-1], axis=1), strict=True):
            if part.axes is not None and part.sds is not None:
                along = np.einsum("rd,dn->rn", part.axes, block)
                block += np.einsum(
                    "rd,rn->dn", part.axes * (part.sds / part.sd - 1)[:, None], along
                )
            block *= part.sd
            block += part.mean[:, None]
        return u.T, self.weights

    def log_ratios(self, u: FloatArray) -> FloatArray:
        """Log of each component's density over the standard normal one: (components, points)."""
        columns = np.ascontiguousarray(u.T)
        squared = np.einsum("dn,dn->n", columns, columns)
        cross = np.einsum("kd,dn->kn", self._means, columns)
        distance = (squared - 2 * cross + length(self._means)[:, None] ** 2) / self._sd**2
        logs: FloatArray = 0.5 * (squared - distance) - len(columns) * np.log(self._sd)
        for row, part in zip(logs, self.components, strict=True):
            if part.axes is not None and part.sds is not None:
                along = np.einsum("rd,dn->rn", part.axes, columns - part.mean[:, None])
                row -= 0.5 * np.einsum("r,rn->n", part.sds**-2 - part.sd**-2, along**2)
                row -= np.log(part.sds / part.sd).sum()
        return logs

    def weights(self, u: FloatArray) -> FloatArray:
        """The standard normal density over that of the mixture."""
        logs = self.log_ratios(u)
        top = logs.max(axis=0)
        total = np.einsum("k,kn->n", self.shares, np.exp(logs - top))
        return np.exp(-top) / total  # type: ignore[no-any-return]


def plain(dimension: int) -> Mixture:
    """The standard normal law itself."""
    return Mixture([Component(np.zeros(dimension))])


def widened(dimension: int, beta: float) -> list[Component]:
    """Laws about the origin that reach as far as ``beta`` in every direction."""
    origin = np.zeros(dimension)
    return [Component(origin, math.sqrt(1 + t * beta**2 / dimension)) for t in (0.15, 0.5, 1.1)]


def fitted_law(
    centre: FloatArray, points: FloatArray, weights: FloatArray, clumped: bool
) -> Component | None:
    """A normal law for weighted points, with no more detail than their number supports."""
    if not weights.any():
        return None
    # A few heavy points would make the whole shape, so they are cut down (Ionides 2008).
    weights = np.minimum(weights, weights.sum() / math.sqrt(len(weights)))
    n, dimension = effective(weights), len(centre)
    n = min(n, float(weights.sum())) if clumped else n
    if n < 4:
        return None
    weights = weights / weights.sum()
    mean = weights @ points
    scaled = (points - mean) * np.sqrt(weights * n / (n - 1))[:, None]
    variance = float((scaled**2).sum()) / dimension
    if variance < 1e-20:
        return None
    # James and Stein: among many dimensions, most of the step from the centre is noise.
    step = mean - centre
    if dimension > 2:
        mean = centre + step * max(1 - (dimension - 2) * variance / n / (step @ step + 1e-300), 0)
    if n < 3 * dimension or (clumped and dimension > 30):
        return Component(mean, math.sqrt(variance * (1 + 0.5 / dimension + 1 / n)))
    values, vectors = np.linalg.eigh(scaled.T @ scaled)
    values = np.maximum(values, 1e-12 * values[-1])
    # Noise alone spreads the eigenvalues between the edges of Marchenko and Pastur.
    edge, middle = 1.3 * math.sqrt(dimension / n), values[dimension // 2]
    own = (values < middle * max(1 - edge, 0) ** 2) | (values > middle * (1 + edge) ** 2)
    sd = math.sqrt(values[~own].mean() * (1 + 0.4 / (~own).sum()))
    if not own.any():
        return Component(mean, sd)
    sds = np.sqrt(1.4 * values[own])
    return Component(mean, sd, np.ascontiguousarray(vectors.T[own]), sds)


def sample(
    event: Event, sampler: Sampler, goal: Goal, key: tuple[int, ...], method: str, first: int = 0
) -> Finding:
    """Importance sampling of the event. ``key`` is the seed and the number of a stream."""
    chunk = 500 if event.slow else min(max(2**18 // event.dimension, 2**10), 2**14)
    work = partial(_weigh, event.z, sampler, key)
    done = index = 0
    total = norm = largest = nan_mass = 0.0
    points, weights, cov = np.empty((0, event.dimension)), np.empty(0), math.inf
    ruled = False
    while more := goal.further(done, max(cov, 1.4 * (goal.cov or 0) * ruled), first):
        tasks = [(index + i, min(chunk, more - at)) for i, at in enumerate(range(0, more, chunk))]
        for batch in event.runner.map(work, tasks, method, light=len(tasks) < 4):
            total, norm = total + batch.total, math.hypot(norm, batch.norm)
            largest, nan_mass = max(largest, batch.largest), nan_mass + batch.nan_mass
            points = np.concatenate([points, batch.points])
            weights = np.concatenate([weights, batch.weights])
            if len(points) > 2 * KEPT:
                points, weights = thinned(points, weights, KEPT)
            if len(batch.nan_points):
                event.watch.saw_nan(batch.nan_points)
        done, index = done + more, index + len(tasks)
        if total > 0:
            cov = math.sqrt(max((norm / total) ** 2 - 1 / done, done**-2))
            # Where one weight makes much of the variance, the variance itself is not known.
            ruled = largest > 0.45 * norm
    event.watch.evaluations += done
    if done >= 1000:
        event.watch.nan_mass = max(event.watch.nan_mass, nan_mass / done)
    found = points, weights
    if total == 0:
        return Finding(method, 0.0, math.inf, (0.0, 1.0), *found)
    doubts = []
    if largest > 0.1 * total or (ruled and largest > 0.01 * total):
        doubts.append(
            f"The sample is ruled by a few weights (the largest is {largest / total:.0%} of pf), "
            "so its error may be larger than stated. Compare with subset_simulation(), or with "
            "monte_carlo() at a large n."
        )
    # Satterthwaite's degrees of freedom, as if all the variance lay in weights like the largest.
    ci = interval(total / done, cov, max(2 * (norm / largest) ** 2, 3))
    return Finding(method, total / done, cov, ci, *found, tuple(doubts))


@dataclass(frozen=True, eq=False)
class _Batch:
    total: float
    norm: float
    largest: float
    points: FloatArray
    weights: FloatArray
    nan_mass: float
    nan_points: FloatArray


def _weigh(z: Margin, sampler: Sampler, key: tuple[int, ...], task: tuple[int, int]) -> _Batch:
    u, weigh = sampler(generator(*key, task[0]), task[1])
    margins = z(u)
    points, bad = u[margins <= 0], u[np.isnan(margins)]
    weights = weigh(points) if len(points) else np.empty(0)
    largest = float(weights.max(initial=0))
    norm = largest * math.sqrt(((weights / largest) ** 2).sum()) if largest else 0.0
    nan_mass = float(weigh(bad).sum()) if len(bad) else 0.0
    nearest = bad[np.argsort(length(bad))[:1]]
    return _Batch(float(weights.sum()), norm, largest, points, weights, nan_mass, nearest)
