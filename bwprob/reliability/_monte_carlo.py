"""Counting failures among random points, or among scrambled Sobol points."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from scipy.special import stdtrit

from bwprob.core import SEED, FloatArray, Runner, checked_seed, generator
from bwprob.methods import normal_nets
from bwprob.model import Model, Pass, Problem, one_draw, range_warnings
from bwprob.reliability._estimate import Estimate, estimate, out_of_range
from bwprob.reliability._event import is_slow
from bwprob.reliability._search import Margin
from bwprob.reliability._tally import Finding, Goal, binomial

_SHOWN = 300  # failing draws on which the formulas' ranges are checked
_REPLICATES = 16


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
    goal, seed = _goal(problem, n, cov, 1), checked_seed(seed)
    slow = is_slow(problem)
    # A chunk's arrays stay in the cache; a task is long enough to be worth sending to a worker.
    chunk = 1000 if slow else min(max(2**19 // problem.dimension, 2**12), 2**15)
    span = chunk if slow else 4 * chunk
    done = hits = index = 0
    failing: list[FloatArray] = []
    p, reached, ci = 0.0, math.inf, (0.0, 1.0)
    while more := goal.further(done, reached if hits >= 10 else math.inf, min(chunk, 2**14)):
        more = min(more, 4096 * span)
        starts = range(0, more, span)
        tasks = [(index + i, min(span, more - start)) for i, start in enumerate(starts)]
        work = partial(_count_draws, problem, seed, chunk)
        for count, values in model.runner.map(work, tasks, "Monte Carlo", light=more <= span):
            if count and sum(map(len, failing)) < _SHOWN:
                failing.append(values)
            hits += count
        done, index = done + more, index + len(tasks)
        p, reached, ci = binomial(hits, done)
    notes = []
    if failing and model.audited:
        values = np.concatenate(failing)
        points = Pass(model, year=year, given=dict(zip(problem.names, values.T, strict=True)))
        notes = range_warnings(points, problem.target, np.ones(len(values)))
    found = Finding("Monte Carlo", p, reached, ci, np.empty((0, problem.dimension)), np.empty(0))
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
            rows = np.flatnonzero(failed)[:_SHOWN]
            failing = np.column_stack([points[name][rows] for name in problem.names])
        hits += count
    return hits, failing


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
    goal, seed = _goal(problem, n, cov, _REPLICATES), checked_seed(seed)
    count = partial(count_nets, problem.checked, problem.dimension, model.runner, seed)
    if goal.cov is None:
        found, spent = count(goal.n)
    else:
        # Nets of unlike sizes do not pool, so each stage starts afresh and only the last counts.
        found, size = count(min(2**10 if is_slow(problem) else 2**14, goal.n))
        spent = size
        while found.cov > goal.cov and goal.n - spent > size:
            growth = min(max(1.3 * (found.cov / goal.cov) ** 1.7, 2), 16)
            size *= 2 ** math.ceil(math.log2(growth))
            left = goal.n - spent
            found, size = count(size if 2 * size < left else left, stage=spent)
            spent += size
    return estimate(problem, found, spent, wanted=goal.cov, notes=out_of_range(problem, found))


def count_nets(
    z: Margin, dimension: int, runner: Runner, seed: int, n: int, stage: int = 0
) -> tuple[Finding, int]:
    """The share of failures in independently scrambled nets, and how many of ``n`` they took."""
    largest = 2 ** min(max(int(math.log2(2**21 / dimension)), 8), 16)
    # More nets know their scatter better, which matters where it decides when to stop.
    replicates = _REPLICATES * (2 if n >= 2**14 and n % 32 == 0 else 1)
    replicates = max(replicates, math.ceil(n / largest))
    size = n // replicates
    together = max(2**15 // (size * dimension), 1)
    tasks = [(i, min(together, replicates - i)) for i in range(0, replicates, together)]
    work = partial(_count_net, z, dimension, size, seed, stage)
    counted, failing = [], np.empty((0, dimension))
    for some, points in runner.map(work, tasks, "Quasi-Monte Carlo", light=n * dimension < 2**19):
        counted.append(some)
        failing = np.concatenate([failing, points])[:_SHOWN]
    counts, total = np.concatenate(counted), replicates * size
    hits = int(counts.sum())
    p, cov, ci = binomial(hits, total)
    if min(hits, total - hits) >= 3 * replicates:
        # Counts are whole, so the nets can all agree while each is up to one failure off.
        error = math.sqrt(max(float(counts.var(ddof=1)), 0.25) / replicates) / size
        half = float(stdtrit(replicates - 1, 0.975)) * error
        cov, ci = error / p, (max(p - half, 0.0), min(p + half, 1.0))
    return Finding("quasi-Monte Carlo", p, cov, ci, failing, np.ones(len(failing))), total


def _count_net(
    z: Margin, dimension: int, size: int, seed: int, stage: int, task: tuple[int, int]
) -> tuple[FloatArray, FloatArray]:
    u = normal_nets(generator(seed, 1, stage, task[0]), task[1], size, dimension)
    failed = z(u) <= 0
    rows, columns = np.nonzero(failed)
    return failed.sum(axis=1).astype(float), u[rows[:_SHOWN], columns[:_SHOWN]]


def _goal(problem: Problem, n: object, cov: object, least: int) -> Goal:
    cap = min(10**7, 10**8 // problem.dimension)
    return Goal.of(n, cov, usual=(20_000, 0.05) if is_slow(problem) else (cap, 0.02), least=least)
