"""Importance sampling of an event. With the standard density it is plain Monte Carlo."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bwprob.core import FloatArray, generator
from bwprob.methods._estimate import Goal, Probability, interval, thinned
from bwprob.methods._event import Event, LimitState, Log
from bwprob.methods._importance_mixture import Mixture
from bwprob.methods._settings import SETTINGS


def importance_sampling(
    event: Event, density: Mixture, goal: Goal, key: tuple[int, ...], method: str, first: int = 0
) -> Probability:
    """The probability of an event, from weighted points.

    Parameters
    ----------
    event : Event
    density : Mixture
        The importance density h.
    goal : Goal
        When to stop.
    key : tuple of int
        The seed, and the number of a stream.
    method : str
        The name that the estimate carries.
    first : int
        The points to draw before the error is first looked at.

    Returns
    -------
    Probability

    Notes
    -----
    With w = phi(u) / h(u) at the points that fail and w = 0 elsewhere, p = sum(w) / n and
    cov^2 = sum(w^2) / sum(w)^2 - 1 / n. Where one weight makes up much of the variance, the
    variance itself is not known. Sampling then goes on, and at the end the estimate is marked.

    References
    ----------
    Rubinstein and Kroese (2017), Simulation and the Monte Carlo Method, chapter 5.

    Examples
    --------
    >>> from bwprob.methods._importance_mixture import Component
    >>> event, density = Event(lambda u: 4 - u[..., 0], 1), Mixture([Component(np.array([4.0]))])
    >>> f"{importance_sampling(event, density, Goal(10**5), (0,), 'example').p:.0e}"
    '3e-05'
    """
    settings = event.settings
    chunk = settings.chunk(event.dimension)
    work, sample = partial(_weighted, event.z, density, key), WeightedSample()
    index, cov = 0, math.inf
    while more := goal.further(sample.n, cov, first):
        tasks = [(index + i, min(chunk, more - at)) for i, at in enumerate(range(0, more, chunk))]
        for part, log in event.runner.map(
            work, tasks, method, light=len(tasks) < settings.chunks_in_a_task
        ):
            sample.add(part)
            event.log.add(log)
        index += len(tasks)
        cov = max(sample.cov, math.sqrt(2) * (goal.cov or 0) * sample.uneven)
    if sample.n >= settings.least_nan_sample:
        event.log.nan_probability = max(event.log.nan_probability, sample.nan / sample.n)
    return sample.estimate(method)


@dataclass
class WeightedSample:
    """The sums of the weights of the points that failed among ``n``, and some of those points."""

    n: int = 0
    total: float = 0.0
    norm: float = 0.0  # the root of the sum of squares, which does not underflow as they do
    largest: float = 0.0
    nan: float = 0.0  # the sum of the weights where Z is NaN
    points: FloatArray = field(default_factory=lambda: np.empty((0, 0)))
    weights: FloatArray = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(cls, density: Mixture, u: FloatArray, z: FloatArray) -> WeightedSample:
        points = u[z <= 0]
        weights = density.weights(points)
        largest = float(weights.max(initial=0))
        norm = largest * float(np.linalg.norm(weights / largest)) if largest else 0.0
        nan = float(density.weights(u[np.isnan(z)]).sum())
        return cls(len(u), float(weights.sum()), norm, largest, nan, points, weights)

    def add(self, other: WeightedSample) -> None:
        points = np.concatenate([self.points, other.points]) if self.n else other.points
        self.points, self.weights = points, np.concatenate([self.weights, other.weights])
        if len(points) > 2 * SETTINGS.kept_points:
            self.points, self.weights = thinned(points, self.weights, SETTINGS.kept_points)
        self.n, self.total, self.nan = (
            self.n + other.n,
            self.total + other.total,
            self.nan + other.nan,
        )
        self.norm, self.largest = (
            math.hypot(self.norm, other.norm),
            max(self.largest, other.largest),
        )

    @property
    def cov(self) -> float:
        if not self.total:
            return math.inf
        return math.sqrt(max((self.norm / self.total) ** 2 - 1 / self.n, self.n**-2))

    @property
    def uneven(self) -> bool:
        return self.largest > math.sqrt(SETTINGS.dominant_variance) * self.norm

    def estimate(self, method: str) -> Probability:
        if not self.total:
            return Probability(method, 0.0, math.inf, (0.0, 1.0), self.points, self.weights)
        p, share = self.total / self.n, self.largest / self.total
        dominant = share > SETTINGS.dominant_weights[self.uneven]
        # Satterthwaite's degrees of freedom, as if all the variance lay in the largest weights.
        ci = interval(p, self.cov, max(2 * (self.norm / self.largest) ** 2, SETTINGS.least_freedom))
        return Probability(method, p, self.cov, ci, self.points, self.weights, share * dominant)


def _weighted(
    z: LimitState, density: Mixture, key: tuple[int, ...], task: tuple[int, int]
) -> tuple[WeightedSample, Log]:
    event = Event(z, density.dimension)
    u = density.draw(generator(*key, task[0]), task[1])
    return WeightedSample.of(density, u, event(u)), event.log
