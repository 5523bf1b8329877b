"""Whether the NaN that a search or a sampler strayed into matters beside its result."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.special import ndtr

from bwprob.core import FloatArray, ModelError, Notice
from bwprob.methods import (
    SETTINGS,
    AdaptiveDensity,
    Event,
    Goal,
    LimitState,
    Log,
    importance_sampling,
    length,
    more_design_points,
)
from bwprob.model import Problem
from bwprob.reliability._event import settings_for


def nan_warnings(problem: Problem, log: Log, pf: float) -> list[Notice]:
    """Raise if Z is NaN with more than 1% of the probability ``pf``; warn from 0.1%."""
    if (points := log.nan_points) is None:
        return []
    (mention, refuse), mass = SETTINGS.nan_shares, log.nan_probability
    pf = max(pf, SETTINGS.negligible_probability)
    if mass < pf and may_matter(points, pf):
        settings, z = settings_for(problem.model, problem.target), partial(_nan_fails, problem.z)
        event = Event(z, problem.dimension, settings, (), problem.model.runner, log)
        points = more_design_points(event, points[:0], points)
        density, goal = AdaptiveDensity(event, points, 0).mixture(), Goal(settings.nan_sample)
        mass = max(mass, importance_sampling(event, density, goal, (0, 9), "looking at NaN").p)
    if mass <= mention * pf:
        return []
    text = f"{problem.at(points[:1]).nan_error(problem.target)}"
    text += f" The probability of NaN is about {mass:.1g}"
    if mass > refuse * pf:
        beside = (
            "no failure elsewhere" if pf == SETTINGS.negligible_probability else f"pf = {pf:.2g}"
        )
        raise ModelError(f"{text}, which matters beside {beside}.")
    return [Notice(f"{text}, so pf may be off by {mass / pf:.1%}.", "accuracy")]


def may_matter(points: FloatArray, p: float) -> bool:
    """Whether NaN that was met at these points can be worth a mention beside the probability p.

    The region may begin nearer by the gap between a search's radii, and farther from the origin a
    typical point of a sample says little about where it begins.
    """
    typical = np.sqrt(points.shape[1] - 1)
    nearest = np.sqrt(max(length(points).min() ** 2 - typical**2, 0)) - SETTINGS.nan_gap
    return bool(ndtr(-nearest) > SETTINGS.nan_shares[0] * p)


def _nan_fails(z: LimitState, u: FloatArray) -> FloatArray:
    return np.where(np.isnan(z(u)), -1.0, 1.0)
