"""Subset simulation on arrays. It knows nothing of design points, so it can check the others."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from bwprob.core import FloatArray, generator
from bwprob.methods._estimate import Goal, Probability, interval, ratio_of_replicates
from bwprob.methods._event import Event, LimitState, Log
from bwprob.methods._settings import SETTINGS, Settings
from bwprob.methods._standard_normal import length

SUBSET = "subset simulation"
# An independent run by its number: its estimate, and what its evaluations met.
Run: TypeAlias = Callable[[int], tuple[Probability, Log]]


def subset_simulation(event: Event, n: int, goal: Goal, key: tuple[int, ...]) -> Probability:
    """The probability of an event as a product of larger conditional probabilities.

    Parameters
    ----------
    event : Event
    n : int
        The points in each level of a run.
    goal : Goal
        When to stop; it counts independent runs.
    key : tuple of int
        The seed, and the number of a stream.

    Returns
    -------
    Probability

    Notes
    -----
    Each level keeps the share p0 of its points with the lowest Z, and they start Markov chains that
    stay below that threshold. A chain proposes sqrt(1 - s^2) u + s e, with a standard normal e, and
    s is tuned towards a set rate of acceptance. This does not slow down among many dimensions.
    After m levels the threshold reaches zero, and p = p0^m times the share that fails.

    References
    ----------
    Au and Beck (2001), Probabilistic Engineering Mechanics 16(4), 263-277.
    Papaioannou, Betz, Zwirglmaier and Straub (2015), the same journal, 41, 89-103.

    Examples
    --------
    >>> found = subset_simulation(Event(lambda u: 3 - u[..., 0], 1), 2000, Goal(20), (0,))
    >>> f"{found.p:.0e}"
    '1e-03'
    """
    run = partial(_run, event.z, event.dimension, event.settings, n, key)
    return independent_runs(event, run, goal, event.settings.subset_runs)


def independent_runs(
    event: Event, run: Run, goal: Goal, first: int, *, light: bool = False
) -> Probability:
    """The mean of runs. Their scatter gives the error, but no less than their chains allow."""
    runs: list[Probability] = []
    p, cov = 0.0, math.inf
    while (p or not runs) and (more := goal.further(len(runs), cov, first)):
        numbers = range(len(runs), len(runs) + more)
        for found, log in event.runner.map(run, numbers, SUBSET, light=light or more == 1):
            runs.append(found)
            event.log.add(log)
        p, cov = runs[0].p, runs[0].cov * SETTINGS.correlated_levels
        if len(runs) > 1:
            p, cov = map(float, ratio_of_replicates(np.array([one.p for one in runs]), 1.0))
            claimed = np.median([one.cov for one in runs if one.p] or [math.inf])
            cov = max(cov, float(claimed) / math.sqrt(len(runs)))
    kept = np.cumsum([0, *(len(one.points) for one in runs)]) < SETTINGS.kept_points
    some = runs[: kept.sum()]
    points = np.concatenate([one.points for one in some])
    weights = np.concatenate([np.full(len(r.points), r.p / max(len(r.points), 1)) for r in some])
    return Probability(SUBSET, p, cov, interval(p, cov, len(runs) - 1 or math.inf), points, weights)


def without_ties(z: FloatArray, u: FloatArray) -> FloatArray:
    """Z without NaN, and falling very slightly outwards on a plateau. No sign changes."""
    bounded = np.clip(np.where(np.isnan(z), np.inf, z), -1e100, 1e100)
    tilt = 1 + SETTINGS.plateau_tilt / (1 + length(u))
    return np.where(bounded > 0, bounded * tilt, bounded - 1e-200)  # type: ignore[no-any-return]


def _run(
    z: LimitState, dimension: int, settings: Settings, n: int, key: tuple[int, ...], number: int
) -> tuple[Probability, Log]:
    rng, event, steps = generator(*key, number), Event(z, dimension), settings.chain_length
    chains, (stride, acceptance) = n // steps, settings.chain_steps
    u = rng.standard_normal((steps, chains, dimension))
    margins = without_ties(event(u), u)
    p, variance = 1.0, 0.0
    for levels_left in range(settings.subset_levels, -1, -1):
        threshold = max(float(np.partition(margins, chains - 1, axis=None)[chains - 1]), 0.0)
        inside = margins <= (threshold if levels_left else 0)
        if not (share := float(inside.mean())):
            break
        p *= share
        variance += float(inside.mean(axis=0).var()) / chains / share**2
        if threshold == 0 or not levels_left:
            cov = math.sqrt(variance) + 1 / n
            return Probability(SUBSET, p, cov, interval(p, cov), u[inside]), event.log
        seeds = rng.permutation(int(inside.sum()))[:chains]
        here, height = u[inside][seeds], margins[inside][seeds]
        for step in range(steps):
            trial = math.sqrt(1 - stride**2) * here + stride * rng.standard_normal(here.shape)
            tried = without_ties(event(trial), trial)
            taken = tried <= threshold
            u[step] = here = np.where(taken[:, None], trial, here)
            margins[step] = height = np.where(taken, tried, height)
            stride = min(stride * math.exp((taken.mean() - acceptance) * 2 / (step + 1) ** 0.5), 1)
    return Probability(SUBSET, 0.0, math.inf, (0.0, 1.0), np.empty((0, dimension))), event.log
