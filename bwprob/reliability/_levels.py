"""Subset simulation on arrays, for the automatic method: to explore, to check, and to fall back on.

All chains of a level step together, by the adaptive conditional sampling of Papaioannou, Betz,
Zwirglmaier and Straub (2015), which does not slow down among many dimensions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from bwprob.core import FloatArray, generator
from bwprob.reliability._event import Event, Watch
from bwprob.reliability._search import Margin, length
from bwprob.reliability._tally import KEPT, Finding, Goal, interval, of_replicates

METHOD = "subset simulation"
_STEPS = 10  # of a chain; one point in so many seeds the next level


@dataclass(frozen=True, eq=False)
class Run:
    """One independent run. ``cov`` is its own account of its error, which tends to be low."""

    p: float
    cov: float
    points: FloatArray
    watch: Watch


def graded(values: FloatArray, u: FloatArray) -> FloatArray:
    """Z without NaN and without ties: on a plateau it falls outwards. No sign changes."""
    bounded = np.clip(np.where(np.isnan(values), np.inf, values), -1e100, 1e100)
    return np.where(bounded > 0, bounded * (1 + 1e-8 / (1 + length(u))), bounded - 1e-200)  # type: ignore[no-any-return]


def one_run(z: Margin, dimension: int, n: int, levels: int, key: tuple[int, ...]) -> Run:
    rng, event = generator(*key), Event(z, dimension)
    chains = n // _STEPS
    u = rng.standard_normal((_STEPS, chains, dimension))
    margins = graded(event(u), u)
    p, variance, stride = 1.0, 0.0, 0.6
    for level in range(levels + 1):
        threshold = max(float(np.partition(margins, chains - 1, axis=None)[chains - 1]), 0.0)
        inside = margins <= (0 if level == levels else threshold)
        if not (share := float(inside.mean())):
            break
        p *= share
        variance += float(inside.mean(axis=0).var()) / chains / share**2
        if threshold == 0 or level == levels:
            # The levels are correlated, which the chains of one level cannot show.
            return Run(p, 1.4 * math.sqrt(variance) + 1 / n, u[inside], event.watch)
        seeds = rng.permutation(int(inside.sum()))[:chains]
        here, height = u[inside][seeds], margins[inside][seeds]
        for step in range(_STEPS):
            trial = math.sqrt(1 - stride**2) * here + stride * rng.standard_normal(here.shape)
            tried = graded(event(trial), trial)
            taken = tried <= threshold
            u[step] = here = np.where(taken[:, None], trial, here)
            margins[step] = height = np.where(taken, tried, height)
            stride = min(stride * math.exp((taken.mean() - 0.4) * 2 / math.sqrt(step + 1)), 1.0)
    return Run(0.0, math.inf, np.empty((0, dimension)), event.watch)


def explore(event: Event, n: int, key: tuple[int, ...]) -> Finding:
    """A single run."""
    run = one_run(event.z, event.dimension, n, 10 if event.slow else 18, key)
    _account(event, run)
    ci = interval(run.p, run.cov) if run.p else (0.0, 1.0)
    return Finding(METHOD, run.p, run.cov, ci, run.points, np.ones(len(run.points)))


def replicated(
    event: Event, run: Callable[[int], Run], goal: Goal, first: int, *, light: bool = False
) -> Finding:
    """Independent runs, whose scatter gives the error. The goal counts runs."""
    values: list[float] = []
    claimed: list[float] = []
    points, weights = [np.empty((0, event.dimension))], [np.empty(0)]
    p, cov, ci = 0.0, math.inf, (0.0, 1.0)
    while more := goal.further(len(values), cov, first):
        tasks: Sequence[int] = range(len(values), len(values) + more)
        for done in event.runner.map(run, tasks, "Subset simulation", light=light):
            _account(event, done)
            values.append(done.p)
            if done.p:
                claimed.append(done.cov)
            if done.p and sum(map(len, points)) < KEPT:
                points.append(done.points)
                weights.append(np.full(len(done.points), done.p / max(len(done.points), 1)))
        p, cov, ci = of_replicates(np.array(values))
        if p == 0:
            break
        # A few runs may agree by chance, but not better than their chains allow.
        cov = max(cov, float(np.median(claimed)) / 1.4 / math.sqrt(len(values)))
        ci = interval(p, cov, len(values) - 1)
    return Finding(METHOD, p, cov, ci, np.concatenate(points), np.concatenate(weights))


def to_goal(event: Event, n: int, goal: Goal, key: tuple[int, ...]) -> Finding:
    """Runs of ``n`` points a level, until the goal."""
    return replicated(event, partial(_numbered, event.z, event.dimension, n, key), goal, 10)


def _numbered(z: Margin, dimension: int, n: int, key: tuple[int, ...], number: int) -> Run:
    return one_run(z, dimension, n, 18, (*key, number))


def _account(event: Event, run: Run) -> None:
    event.watch.evaluations += run.watch.evaluations
    if run.watch.nan_point is not None:
        event.watch.saw_nan(run.watch.nan_point[None])
