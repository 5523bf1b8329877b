"""A study's failure, or its survival, as an event in standard normal space."""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np

from bwprob.core import FloatArray
from bwprob.methods import SETTINGS, SLOW_SETTINGS, TINY, Event, LimitState, Log, Settings
from bwprob.model import Gate, Model, Problem, Target


def settings_for(model: Model, *targets: Target) -> Settings:
    """Those for a slow model, if any of the targets is computed one point at a time."""
    slow = any(not model.upstream(target).isdisjoint(model.pointwise) for target in targets)
    return SLOW_SETTINGS if slow else SETTINGS


def event_of(problem: Problem, log: Log, *, survival: bool = False) -> Event:
    """The failure of a problem, or its complement. Each cut set is one alternative."""
    model = problem.model

    def margin(target: Target) -> LimitState:
        z = problem.part(target).z
        return partial(_opposite, z) if survival else z

    sets = cut_sets(model, problem.target, survival=survival) or []
    parts = [Gate("any" if survival else "all", names) for names in sets]
    return Event(
        margin(problem.target),
        problem.dimension,
        settings_for(model, problem.target),
        tuple(map(margin, parts)) if len(parts) > 1 else (),
        model.runner,
        log,
    )


def cut_sets(
    model: Model, target: Target, *, survival: bool = False
) -> list[tuple[str, ...]] | None:
    """The smallest sets of limit states whose failure, or survival, settles that of the target.

    None if there are too many to list.
    """
    gate = model.gate(target)
    if gate is None:
        return [(str(target),)]
    below = []
    for part in gate.parts:
        if (sets := cut_sets(model, part, survival=survival)) is None:
            return None
        below.append(sets)
    if (gate.kind == "any") != survival:
        found = list(itertools.chain(*below))
    else:
        products = itertools.islice(itertools.product(*below), SETTINGS.most_cut_sets + 1)
        found = [tuple(dict.fromkeys(itertools.chain(*choice))) for choice in products]
    if len(found) > SETTINGS.most_cut_sets:
        return None
    distinct = {frozenset(names): names for names in found}
    return [names for key, names in distinct.items() if not any(other < key for other in distinct)]


def _opposite(z: LimitState, u: FloatArray) -> FloatArray:
    values = z(u)
    return np.where(values == 0, TINY, -values)  # Z = 0 is failure, and so not survival
