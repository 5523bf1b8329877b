"""An emulator's doubt at a design, which may lie far from the one that it was trained for."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from bwprob.core import Notice, suffixed
from bwprob.design._optimum import Optimum
from bwprob.design._solution import Solution
from bwprob.design._space import Space, spelt
from bwprob.emulation import Bounds, Question, bounds
from bwprob.lifetime import Design, Designs, count, emulator_bounds, row
from bwprob.model import Target


def _doubt(
    space: Space,
    design: Design,
    target: Target,
    pf: float | None,
    years: int | None,
    year: float = 1,
) -> tuple[Bounds, list[Notice]]:
    model = space.model_at(design)
    if years is None:
        found = bounds(Question(model, [(target, None)], np.full(1, year)))
    else:
        found = emulator_bounds(model, target, years, pf or 0.0, 0)
    found = found if pf is None else found.about(pf)
    return found, [suffixed(text, f"(At {spelt(design)}.)") for text in found.notices]


def solution_with_doubt(space: Space, target: Target, result: Solution, year: float) -> Solution:
    """The doubt on the probability goes to the size through the slope of the curve."""
    if not space.model.emulated(target):
        return result
    design = {result.constant: result.value}
    found, notices = _doubt(space, design, target, result.pf, result.years, year)
    curve, error = result.curve[result.curve > 0], result.error
    near = curve.iloc[np.argsort(np.abs(curve.index.to_numpy() - result.value))[:2]]
    if len(near) == 2 and (rise := float(np.ptp(np.log(near.to_numpy())))):
        error = math.hypot(error, found.cov * float(np.ptp(near.index.to_numpy())) / rise)
    cov, warnings = math.hypot(result.cov, found.cov), (*notices, *result.warnings)
    return dataclasses.replace(result, cov=cov, error=error, warnings=warnings)


def optimum_with_doubt(space: Space, target: Target, result: Optimum) -> Optimum:
    if not space.model.emulated(target):
        return result
    found, notices = _doubt(space, result.design, target, result.pf_lifetime, result.years)
    return dataclasses.replace(
        result,
        pf_cov=math.hypot(result.pf_cov, found.cov),
        pf_lifetime_cov=math.hypot(result.pf_lifetime_cov, found.cov),
        error=math.hypot(result.error, found.cov * result.risk_cost),
        warnings=(*notices, *result.warnings),
    )


def sweep_doubts(
    space: Space, target: Target, designs: Designs, spans: list[int], year: float
) -> list[Notice]:
    """At the first and the last design, which as a rule are the farthest from the runs."""
    if not space.model.emulated(target):
        return []
    ends, years = dict.fromkeys([0, count(designs) - 1]), max(spans, default=None)
    doubts = (_doubt(space, row(designs, i), target, None, years, year) for i in ends)
    return [notice for _, notices in doubts for notice in notices]
