"""Importance sampling and subset simulation by OpenTURNS, each with the guards that it needs."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from functools import partial

import numpy as np
import openturns as ot

from bwprob.core import SEED, FloatArray, checked_seed, generator
from bwprob.model import Model, one_draw
from bwprob.reliability import _levels
from bwprob.reliability._automatic import (
    IMPORTANCE,
    Answer,
    concluded,
    nothing_seen,
    rarer_side,
    survey,
)
from bwprob.reliability._estimate import Estimate
from bwprob.reliability._event import Event, Watch
from bwprob.reliability._library import Bridge, borrowed
from bwprob.reliability._mixture import Mixture, Sampler, sample
from bwprob.reliability._search import Margin
from bwprob.reliability._tally import Goal

_RUNS = 10
_BLOCK = 100
_ROUGH = 0.05  # the cov that sets the effort of the survey, where the user names none


def importance_sampling(
    model: Model,
    name: object = None,
    *,
    n: int | None = None,
    cov: float | None = None,
    seed: int | None = SEED,
    year: float = 1,
) -> Estimate:
    problem, watch = one_draw(model, name, year, "importance_sampling"), Watch()
    slow, seed = Event.of(problem, watch).slow, checked_seed(seed)
    cap = min(10**6, 2 * 10**7 // problem.dimension)
    goal = Goal.of(n, cov, usual=(10_000, 0.05) if slow else (cap, 0.02), least=10)
    event, first, survival = rarer_side(problem, watch, seed)
    proposal, checks = survey(event, seed, first, goal.cov or _ROUGH)
    mixture = proposal.adapt(2 if slow else 5)
    # The densities of OpenTURNS underflow among hundreds of dimensions, and are slow well before.
    small = event.dimension**2 * len(mixture.components) <= 20_000
    sampler: Sampler = partial(_drawn_by_library, mixture) if small else mixture
    found = sample(event, sampler, goal, (seed, 10), IMPORTANCE, 500 if slow else 4000)
    if not found.p:
        found = dataclasses.replace(
            nothing_seen(event, seed, goal.cov or _ROUGH), method=IMPORTANCE
        )
    higher = tuple(check for check in checks if check.exceeds(found, 4.5))
    return concluded(problem, Answer(found, higher, not higher, survival), watch, goal.cov)


def as_library(mixture: Mixture) -> ot.Mixture:
    laws = []
    for part in mixture.components:
        size = len(part.mean)
        if part.axes is None or part.sds is None:
            laws.append(ot.Normal(part.mean, [part.sd] * size))
        else:
            extra = (part.axes.T * (part.sds**2 - part.sd**2)) @ part.axes
            matrix = part.sd**2 * np.eye(size) + (extra + extra.T) / 2
            laws.append(ot.Normal(part.mean, ot.CovarianceMatrix(matrix)))
    return ot.Mixture(laws, mixture.shares)


def _drawn_by_library(
    mixture: Mixture, rng: np.random.Generator, n: int
) -> tuple[FloatArray, Callable[[FloatArray], FloatArray]]:
    """OpenTURNS's importance experiment. Z is then evaluated on arrays, and outside the lock."""
    with borrowed(rng):
        experiment = ot.ImportanceSamplingExperiment(as_library(mixture), n)
        experiment.setDistribution(ot.Normal(len(mixture.components[0].mean)))
        points, weights = experiment.generateWithWeights()
    u, every = np.array(points), np.array(weights)
    order = np.argsort(u[:, 0])
    # A point is known by its first coordinate.
    return u, lambda some: every[order[np.searchsorted(u[order, 0], some[:, 0])]]


def subset_simulation(
    model: Model,
    name: object = None,
    *,
    n: int | None = None,
    cov: float | None = None,
    seed: int | None = SEED,
    year: float = 1,
) -> Estimate:
    problem, watch = one_draw(model, name, year, "subset_simulation"), Watch()
    slow, seed = Event.of(problem, watch).slow, checked_seed(seed)
    cap = min(200_000, 4 * 10**6 // problem.dimension)
    goal = Goal.of(n, cov, usual=(4000, 0.2) if slow else (cap, 0.05), least=2 * _BLOCK)
    event, first, survival = rarer_side(problem, watch, seed)
    size = _run_size(goal, slow)
    runs = Goal(goal.n // size, goal.cov)
    run = partial(_run_by_library, event.z, event.dimension, size, 1e-10 if slow else 1e-16, seed)
    found = _levels.replicated(event, run, runs, 4 if slow else 8, light=True)
    # Chains follow Z downhill, and so can miss a region that a search along rays finds.
    proposal, _ = survey(event, seed, first, _ROUGH)
    quick = Goal(1000 if slow else 50_000, 0.1 if slow else 0.03)
    check = sample(event, proposal.adapt(2), quick, (seed, 10), IMPORTANCE, 500 if slow else 4000)
    if not found.p:
        found = dataclasses.replace(
            nothing_seen(event, seed, goal.cov or _ROUGH), method=found.method
        )
    agreed = not check.exceeds(found, 3) and (bool(check.doubts) or not found.exceeds(check))
    agreed = agreed and (found.p > 0 or check.p == 0)
    checks = (check,) if check.p else ()
    return concluded(problem, Answer(found, checks, agreed, survival), watch, goal.cov)


def _run_size(goal: Goal, slow: bool) -> int:
    """The points in a level of one run.

    A run is biased upwards by some 10 / size for each level, which no number of runs averages out.
    So a finer goal gets larger runs, and a small budget fewer.
    """
    size = max(goal.n // _RUNS, min(goal.n // 4, 2000))
    if goal.cov is not None:
        size = min(size, int(max(4000 * (0.05 / goal.cov) ** 1.5, 300 if slow else 1000)))
    return min(max(size // _BLOCK, 1), 500) * _BLOCK


def _run_by_library(
    z: Margin, dimension: int, n: int, least: float, seed: int, number: int
) -> _levels.Run:
    event = Event(z, dimension)
    failing = [np.empty((0, dimension))]

    def margin(u: FloatArray) -> FloatArray:
        values = _levels.graded(event(u), u)
        failing.append(u[values <= 0])
        return values

    bridge = Bridge(margin, dimension)
    algorithm = ot.SubsetSampling(bridge.event)
    # In larger blocks the estimates scatter far more, and in smaller ones the calls take the time.
    algorithm.setBlockSize(_BLOCK)
    algorithm.setMaximumOuterSampling(n // _BLOCK)
    algorithm.setMaximumCoefficientOfVariation(0.0)
    algorithm.setMinimumProbability(least)

    def run() -> tuple[float, float]:
        algorithm.run()
        result = algorithm.getResult()
        return result.getProbabilityEstimate(), result.getCoefficientOfVariation()

    with borrowed(generator(seed, 14, number)):
        answer = bridge.attempt(run)
    points = np.concatenate(failing)[-300:]
    # It gives a number for an impossible event too.
    if answer is None or not len(points):
        return _levels.Run(0.0, math.inf, points[:0], event.watch)
    return _levels.Run(answer[0], 1.4 * max(answer[1], 0.0), points, event.watch)
