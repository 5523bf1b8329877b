"""Whether the NaN that a search or a sampler strayed into matters beside its result."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.special import ndtr

from bwprob.core import FloatArray, ModelError
from bwprob.model import Problem
from bwprob.reliability._event import Event, Watch, apart, is_slow
from bwprob.reliability._mixture import sample
from bwprob.reliability._proposal import Proposal
from bwprob.reliability._search import Margin, length
from bwprob.reliability._tally import Goal

_NEGLIGIBLE = 1e-15


def nan_warnings(problem: Problem, watch: Watch, pf: float) -> list[str]:
    """Raise if Z is NaN with more than 1% of the probability ``pf``; warn from 0.1%."""
    if (point := watch.nan_point) is None:
        return []
    slow, mass = is_slow(problem), watch.nan_mass
    pf = max(pf, _NEGLIGIBLE)
    # The search's rays have gaps of up to 2, so the region may begin that much nearer.
    far = slow and ndtr(2 - float(length(point))) < 1e-3 * pf
    if not far and mass < pf:
        z = partial(_nan_as_failure, problem.z)
        event = Event(z, problem.dimension, (), slow, problem.model.runner, watch)
        centres = apart(np.vstack([event.search(), point]))
        mixture, goal = Proposal(event, centres, 0).mixture(), Goal(400 if slow else 8000, None)
        mass, point = (
            max(mass, sample(event, mixture, goal, (0, 9), "Looking at NaN").p),
            centres[0],
        )
    if mass <= 1e-3 * pf:
        return []
    origin = problem.at(point[None]).nan_error(problem.target)
    size = f"The probability of NaN is about {mass:.1g}"
    if mass > 1e-2 * pf:
        beside = f"pf = {pf:.2g}" if pf > _NEGLIGIBLE else "no failure elsewhere"
        raise ModelError(f"{origin} {size}, which matters beside {beside}.")
    return [f"{origin} {size}, so pf may be off by {mass / pf:.1%}."]


def _nan_as_failure(z: Margin, u: FloatArray) -> FloatArray:
    return np.where(np.isnan(z(u)), -1.0, 1.0)
