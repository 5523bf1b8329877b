"""Counting failures among random draws, which need no detour through normal scores."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from bwprob.core import SEED, FloatArray, checked_count, checked_cov, checked_seed, generator
from bwprob.methods import SETTINGS, Budget, Goal, Probability, binomial
from bwprob.model import Model, Pass, Problem, one_draw, range_warnings
from bwprob.reliability._estimate import Estimate, estimate
from bwprob.reliability._event import settings_for


def asked_goal(n: object, cov: object, usual: Budget, dimension: int, least: int = 1) -> Goal:
    """From a sampler's arguments. With ``cov`` but no ``n``, the usual limit is ten times wider."""
    wanted = None if cov is None else checked_cov(cov)
    if n is not None:
        return Goal(checked_count(n, least=least), wanted)
    points = min(usual.points, usual.values // dimension)
    return (
        Goal(points, usual.cov) if wanted is None else Goal(SETTINGS.most_growth * points, wanted)
    )


def monte_carlo(
    model: Model,
    name: object = None,
    *,
    n: int | None = None,
    cov: float | None = None,
    seed: int | None = SEED,
    year: float = 1,
) -> Estimate:
    problem = one_draw(model, name, year, "monte_carlo")
    settings, seed = settings_for(model, problem.target), checked_seed(seed)
    goal = asked_goal(n, cov, settings.counting, problem.dimension)
    model.refuse_slow("monte_carlo", problem.target, runs=goal.n)
    chunk = 2 * settings.chunk(problem.dimension)
    span, work = settings.chunks_in_a_task * chunk, partial(_count_draws, problem, seed, chunk)
    done = hits = index = 0
    failing: list[FloatArray] = []
    p, reached, ci = 0.0, math.inf, (0.0, 1.0)
    while more := goal.further(
        done, reached if hits >= SETTINGS.least_hits else math.inf, chunk // 2
    ):
        more = min(more, SETTINGS.most_tasks * span)
        starts = range(0, more, span)
        tasks = [(index + i, min(span, more - start)) for i, start in enumerate(starts)]
        for count, values in model.runner.map(work, tasks, "Monte Carlo", light=more <= span):
            if count and sum(map(len, failing)) < SETTINGS.audited_points:
                failing.append(values)
            hits += count
        done, index = done + more, index + len(tasks)
        p, reached, ci = binomial(hits, done)
    notes = []
    if failing and model.audited:
        values = np.concatenate(failing)
        points = Pass(model, year=year, given=dict(zip(problem.names, values.T, strict=True)))
        notes = range_warnings(points, problem.target, np.ones(len(values)))
    found = Probability("Monte Carlo", p, reached, ci)
    return estimate(problem, found, done, wanted=goal.cov, notes=notes)


def _count_draws(
    problem: Problem, seed: int, chunk: int, task: tuple[int, int]
) -> tuple[int, FloatArray]:
    """The number of failures in one task, and the variables at some of them."""
    index, n = task
    hits, failing = 0, np.empty((0, problem.dimension))
    for part, start in enumerate(range(0, n, chunk)):
        size = min(chunk, n - start)
        points = problem.draw(generator(seed, index, part), size)
        failed = np.broadcast_to(points.checked(problem.target) <= 0, size)
        count = int(np.count_nonzero(failed))
        if count and not hits:
            rows = np.flatnonzero(failed)[: SETTINGS.audited_points]
            failing = np.column_stack([points[name][rows] for name in problem.names])
        hits += count
    return hits, failing
