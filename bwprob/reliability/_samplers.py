"""OpenTURNS's samplers on the limit state, each with the start and the guards that it needs."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import openturns as ot

from bwprob.core import SEED, FloatArray, Runner, checked_seed, generator
from bwprob.methods import (
    SETTINGS,
    SUBSET,
    Event,
    Goal,
    Log,
    Mixture,
    Probability,
    WeightedSample,
    counted_nets,
    importance_sampling as weighted_sampling,
    independent_runs,
    without_ties,
)
from bwprob.model import Model, one_draw
from bwprob.reliability._automatic import (
    IMPORTANCE,
    QUASI,
    Answer,
    concluded,
    nothing_seen,
    rarer_side,
    survey,
)
from bwprob.reliability._estimate import Estimate, estimate
from bwprob.reliability._event import event_of
from bwprob.reliability._library import Bridge, borrowed
from bwprob.reliability._monte_carlo import asked_goal

_MOST_WEIGHTED = 400  # variables; among some 500, the densities that OpenTURNS forms underflow
_SOBOL_DIMENSIONS = 1111  # as many as OpenTURNS's sequence has


def quasi_monte_carlo(
    model: Model,
    name: object = None,
    *,
    n: int | None = None,
    cov: float | None = None,
    seed: int | None = SEED,
    year: float = 1,
) -> Estimate:
    problem = one_draw(model, name, year, "quasi_monte_carlo")
    event, seed = (
        dataclasses.replace(event_of(problem, Log()), z=problem.checked),
        checked_seed(seed),
    )
    goal = asked_goal(n, cov, event.settings.counting, problem.dimension, SETTINGS.replicates)
    model.refuse_slow("quasi_monte_carlo", problem.target, runs=goal.n)
    first = 2 * event.settings.chunk(problem.dimension)
    found, result = _to_goal(
        event, goal, first, lambda n, stage: _shifted_nets(event, n, seed, stage)
    )
    return estimate(problem, found, event.log.evaluations, wanted=goal.cov, library=result)


def importance_sampling(
    model: Model,
    name: object = None,
    *,
    n: int | None = None,
    cov: float | None = None,
    seed: int | None = SEED,
    year: float = 1,
) -> Estimate:
    problem, log = one_draw(model, name, year, "importance_sampling"), Log()
    settings, seed = event_of(problem, log).settings, checked_seed(seed)
    goal = asked_goal(n, cov, settings.importance, problem.dimension, SETTINGS.least_hits)
    event, first, survival = rarer_side(problem, log, seed)
    density, checks = survey(event, seed, first, goal.cov or settings.rough_cov)
    mixture = density.adapt(settings.adapting_rounds)
    found, result = _to_goal(
        event,
        goal,
        settings.first_points,
        lambda n, stage: _weighted(event, mixture, n, seed, stage),
    )
    if not found.p:
        found = dataclasses.replace(
            nothing_seen(event, seed, settings.rough_cov), method=IMPORTANCE
        )
    higher = tuple(check for check in checks if check.exceeds(found, settings.disagreement + 1))
    return concluded(problem, Answer(found, higher, not higher, survival), log, goal.cov, result)


def subset_simulation(
    model: Model,
    name: object = None,
    *,
    n: int | None = None,
    cov: float | None = None,
    seed: int | None = SEED,
    year: float = 1,
) -> Estimate:
    problem, log = one_draw(model, name, year, "subset_simulation"), Log()
    settings, seed = event_of(problem, log).settings, checked_seed(seed)
    goal = asked_goal(n, cov, settings.subset, problem.dimension, 2 * settings.subset_block)
    event, first, survival = rarer_side(problem, log, seed)
    size, results = settings.subset_run_size(goal.n, goal.cov), []

    def run(number: int) -> tuple[Probability, Log]:
        own = dataclasses.replace(event, log=Log())
        found, result = _levels(own, size, seed, number)
        results.append(result)
        return found, own.log

    # OpenTURNS has one generator, so its runs take turns in this thread.
    here = dataclasses.replace(event, runner=Runner(progress=event.runner.progress))
    found = independent_runs(
        here, run, Goal(goal.n // size, goal.cov), settings.subset_runs, light=True
    )
    # Chains follow Z downhill, and so can miss a region that a search along rays finds.
    density = survey(event, seed, first, settings.rough_cov)[0].adapt(2)
    check = weighted_sampling(
        event, density, Goal(*settings.subset_check), (seed, 10), IMPORTANCE, settings.first_points
    )
    if not found.p:
        found = dataclasses.replace(nothing_seen(event, seed, settings.rough_cov), method=SUBSET)
    agreed = not check.exceeds(found, settings.suspicion + 0.5) and (found.p > 0 or check.p == 0)
    agreed = agreed and (bool(check.dominant_weight) or not found.exceeds(check))
    answer = Answer(found, (check,) if check.p else (), agreed, survival)
    return concluded(problem, answer, log, goal.cov, results[-1])


def _to_goal(
    event: Event, goal: Goal, first: int, run: Callable[[int, int], tuple[Probability, Any]]
) -> tuple[Probability, Any]:
    """Ever larger runs, of which only the last counts: so the estimate is OpenTURNS's own."""
    before = event.log.evaluations
    size = goal.n if goal.cov is None else min(first, goal.n)
    found, result = run(size, 0)
    while goal.cov and (found.cov > goal.cov or found.dominant_weight):
        spent = event.log.evaluations - before
        if (left := goal.n - spent) <= size:
            break
        growth = min(SETTINGS.overshoot**2 * (found.cov / goal.cov) ** 2, 2 * SETTINGS.most_growth)
        size = math.ceil(size * max(growth, 2))
        size = size if 2 * size < left else left
        found, result = run(size, spent)
    return found, result


def _simulate(
    event: Event, bridge: Bridge, experiment: Any, blocks: tuple[int, int], key: tuple[int, ...]
) -> Any:
    """OpenTURNS's result for so many blocks of so many points."""
    algorithm = ot.ProbabilitySimulationAlgorithm(bridge.event, experiment)
    algorithm.setMaximumOuterSampling(blocks[0])
    algorithm.setBlockSize(blocks[1])
    # Its own rule may stop after a few points, on an error that means nothing yet.
    algorithm.setMaximumCoefficientOfVariation(-1.0)
    algorithm.setMaximumStandardDeviation(-1.0)
    if progress := event.runner.progress:
        algorithm.setProgressCallback(lambda done: progress("sampling", int(done), 100))
    with borrowed(generator(*key)):
        bridge.run(algorithm.run)
    return algorithm.getResult()


def _shifted_nets(event: Event, n: int, seed: int, stage: int) -> tuple[Probability, Any]:
    """Each block is the same Sobol net with another random shift, so their scatter is the error."""
    chunk, nets = (
        SETTINGS.chunks_in_a_task * event.settings.chunk(event.dimension),
        SETTINGS.replicates,
    )
    # More nets know their scatter better, which matters where it decides when to stop.
    nets = max(
        nets * (2 if n > chunk // SETTINGS.chunks_in_a_task and n % (2 * nets) == 0 else 1),
        math.ceil(n / chunk),
    )
    counts, failing = [], []

    def z(u: FloatArray) -> FloatArray:
        values = event(u)
        counts.append(np.count_nonzero(values <= 0))
        failing.append(u[values <= 0][: SETTINGS.audited_points // SETTINGS.replicates])
        return values

    sequence = ot.SobolSequence if event.dimension <= _SOBOL_DIMENSIONS else ot.HaltonSequence
    experiment = ot.LowDiscrepancyExperiment(sequence(), n // nets, True)
    experiment.setRandomize(True)
    bridge = Bridge(z, event.dimension)
    result = _simulate(event, bridge, experiment, (nets, n // nets), (seed, 1, stage))
    points = np.concatenate(failing)
    found = counted_nets(QUASI, np.array(counts, dtype=float), n // nets)
    p = result.getProbabilityEstimate() if 0 < found.p < 1 else found.p
    return dataclasses.replace(found, p=p, points=points, weights=np.ones(len(points))), result


def as_library(mixture: Mixture) -> ot.Mixture:
    """The mixture as OpenTURNS's."""
    parts = [
        ot.Normal(part.mean, [part.sd] * mixture.dimension)
        if part.axes is None
        else ot.Normal(part.mean, ot.CovarianceMatrix(part.covariance))
        for part in mixture.components
    ]
    return ot.Mixture(parts, mixture.shares)


def _weighted(
    event: Event, mixture: Mixture, n: int, seed: int, stage: int
) -> tuple[Probability, Any]:
    if event.dimension > _MOST_WEIGHTED:
        return weighted_sampling(event, mixture, Goal(n), (seed, 10, stage), IMPORTANCE), None
    sample = WeightedSample()

    def z(u: FloatArray) -> FloatArray:
        values = event(u)
        sample.add(WeightedSample.of(mixture, u, values))
        return np.where(np.isnan(values), 1.0, values)

    blocks = math.ceil(n / event.settings.chunk(event.dimension))
    experiment = ot.ImportanceSamplingExperiment(as_library(mixture))
    bridge = Bridge(z, event.dimension)
    result = _simulate(event, bridge, experiment, (blocks, n // blocks), (seed, 10, stage))
    event.log.nan_probability = max(event.log.nan_probability, sample.nan / sample.n)
    return dataclasses.replace(
        sample.estimate(IMPORTANCE), p=result.getProbabilityEstimate()
    ), result


def _levels(event: Event, n: int, seed: int, number: int) -> tuple[Probability, Any]:
    """One run of OpenTURNS's subset sampling, with ``n`` points in a level."""
    failing, settings = [np.empty((0, event.dimension))], event.settings

    def z(u: FloatArray) -> FloatArray:
        values = without_ties(event(u), u)
        failing.append(u[values <= 0])
        return values

    bridge = Bridge(z, event.dimension)
    algorithm = ot.SubsetSampling(bridge.event)
    algorithm.setBlockSize(settings.subset_block)
    algorithm.setMaximumOuterSampling(n // settings.subset_block)
    algorithm.setMaximumCoefficientOfVariation(0.0)
    algorithm.setMinimumProbability(settings.subset_floor)
    with borrowed(generator(seed, 14, number)):
        result = bridge.attempt(lambda: algorithm.run() or algorithm.getResult())
    points = np.concatenate(failing)[-SETTINGS.audited_points :]
    if result is None or not len(points):  # it gives a number for an impossible event too
        return Probability(SUBSET, 0.0, math.inf, (0.0, 1.0), points[:0]), None
    p, cov = result.getProbabilityEstimate(), max(result.getCoefficientOfVariation(), 0.0)
    return Probability(SUBSET, p, cov, (0.0, 1.0), points), result
