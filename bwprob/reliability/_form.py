"""The first- and second-order reliability methods, checked by sampling."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from bwprob.core import FORM_ADVICE, SEED, FloatArray, unique
from bwprob.model import Model, Problem, Target, one_draw
from bwprob.reliability._automatic import IMPORTANCE, Answer, rarer_side, solve
from bwprob.reliability._curvature import FORMULAS, second_order
from bwprob.reliability._design_points import DesignPoint, design_points, gradient
from bwprob.reliability._estimate import as_failure
from bwprob.reliability._event import Event, Watch
from bwprob.reliability._form_result import FormResult, SormResult
from bwprob.reliability._influence import checked_characteristic, influences
from bwprob.reliability._mixture import sample
from bwprob.reliability._proposal import Proposal
from bwprob.reliability._search import unit
from bwprob.reliability._tally import Goal
from bwprob.reliability._undefined import nan_warnings

REMOTE = 1e-12  # beta = 7


@dataclass(frozen=True, eq=False)
class Linearised:
    """The design points of the side of Z = 0 that does not hold the origin, the nearest first."""

    problem: Problem
    event: Event
    origin_fails: bool
    points: list[DesignPoint]
    check: Answer

    @property
    def beta(self) -> float:
        distance = self.points[0].distance if self.points else math.inf
        return -distance + 0.0 if self.origin_fails else distance

    @property
    def normal(self) -> FloatArray:
        """The unit vector towards failure."""
        if not self.points:
            return np.zeros(self.problem.dimension)
        return -self.points[0].normal if self.origin_fails else self.points[0].normal


# By target, so that the analyses of one report, all of one model and year, search once.
Planes: TypeAlias = dict[Target, Linearised]


def form(
    model: Model,
    name: object = None,
    *,
    characteristic: Mapping[str, float] | None = None,
    year: float = 1,
    known: Planes | None = None,
) -> FormResult:
    problem = one_draw(model, name, year, "form")
    base = checked_characteristic(model, characteristic)
    found = linearise(problem, known)
    return FormResult(**_fields(found, found.beta, "FORM", base, []))


def sorm(
    model: Model,
    name: object = None,
    *,
    characteristic: Mapping[str, float] | None = None,
    year: float = 1,
    known: Planes | None = None,
) -> SormResult:
    problem = one_draw(model, name, year, "sorm")
    base = checked_characteristic(model, characteristic)
    found = linearise(problem, known)
    beta, doubts = found.beta, []
    curvatures: tuple[float, ...] = ()
    beyond = np.full(len(FORMULAS), np.nan)
    if found.points:
        curvatures, beyond = second_order(found.event, found.points[0])
        if len(valid := beyond[~np.isnan(beyond)]):
            beta = float(ndtri(valid[0])) * (1 if found.origin_fails else -1) + 0.0
            if 1 + abs(found.beta) * min(curvatures, default=0) < 0.25:
                doubts.append(
                    f"The surface of {problem.name!r} bends round the origin almost like a sphere, "
                    f"and there SORM's formulas break down. {FORM_ADVICE}"
                )
        else:
            doubts.append(
                f"No SORM formula applies to the curvature of {problem.name!r} at its design "
                f"point, so this is FORM's probability. {FORM_ADVICE}"
            )
    return SormResult(
        **_fields(found, beta, "SORM", base, doubts),
        beta_form=found.beta,
        curvatures=curvatures,
        approximations=pd.Series(1 - beyond if found.origin_fails else beyond, FORMULAS, name="pf"),
    )


def linearise(problem: Problem, known: Planes | None = None) -> Linearised:
    """The design points, and a rough answer by sampling."""
    known = {} if known is None else known
    if problem.target not in known:
        known[problem.target] = _searched(problem, Watch())
    return known[problem.target]


def _searched(problem: Problem, watch: Watch) -> Linearised:
    origin = np.zeros(problem.dimension)
    at_origin = float(problem.checked(origin[None])[0])
    event = Event.of(problem, watch, survival=at_origin <= 0)
    check = None if event.slow else solve(problem, watch, 0.07, SEED)
    if at_origin == 0 and (slope := gradient(event, origin)).any():
        points = [DesignPoint(origin, -unit(slope), True, True)]
    else:
        hinted = check is not None and check.survival == (at_origin <= 0)
        points = design_points(event, check.found.points if check and hinted else origin[None][:0])
    if check is None:
        check = _frugal_check(problem, watch, points, at_origin <= 0)
    return Linearised(problem, event, at_origin <= 0, points, check)


def _frugal_check(
    problem: Problem, watch: Watch, points: list[DesignPoint], origin_fails: bool
) -> Answer:
    """About a thousand evaluations round the design points, for a Z that is dear."""
    event, first, survival = rarer_side(problem, watch, SEED)
    if first.cov < 0.2:
        return Answer(first, survival=survival)
    centres = np.array([point.u for point in points if survival == origin_fails])
    mixture = Proposal(event, centres.reshape(-1, problem.dimension), SEED).mixture()
    found = sample(event, mixture, Goal(2000, 0.1), (SEED, 10), IMPORTANCE, 600)
    return Answer(found, survival=survival)


def _fields(
    found: Linearised, beta: float, method: str, base: Mapping[str, float], doubts: list[str]
) -> dict[str, Any]:
    problem, watch, pf = found.problem, found.event.watch, float(ndtr(-beta))
    u = found.points[0].u if found.points else None
    notes = nan_warnings(problem, watch, found.check.pf or pf)
    if u is not None:
        notes += problem.range_warnings(u[None])
    return {
        "name": problem.name,
        "beta": beta,
        "pf": pf,
        "converged": bool(found.points) and found.points[0].converged,
        **influences(problem, u, found.normal, base),
        "pf_sampled": found.check.pf,
        "evaluations": watch.evaluations,
        "_normal": found.normal,
        "warnings": unique(
            shape_warnings(found, beta, method),
            doubts,
            notes,
            problem.model.warnings(problem.target),
        ),
    }


def shape_warnings(found: Linearised, beta: float, method: str) -> list[str]:
    """What speaks against the reliability index ``beta`` from the nearest design point."""
    return [*_about_points(found, method), *_about_check(found, beta, method)]


def _about_points(found: Linearised, method: str) -> list[str]:
    problem = found.problem
    name = problem.name
    if not found.points:
        verdict = "certain" if found.origin_fails else "impossible"
        return [
            f"{method} found no point with Z = 0 for {name!r}, so there is no design point and "
            f"failure seems {verdict}. Check the limit state, and the bounds of its variables."
        ]
    first, *others = found.points
    texts = []
    if not first.converged:
        texts.append(
            f"The search for the design point of {name!r} did not converge; beta is that of the "
            f"nearest point found on Z = 0. {FORM_ADVICE}"
        )
    if not first.smooth:
        texts.append(
            f"{name!r} has a kink or a jump at its design point, so no plane fits there and "
            f"{method}'s pf and alphas are rough. {FORM_ADVICE}"
        )
    if sum(ndtr(-point.distance) for point in others) > 0.1 * ndtr(-first.distance):
        count = "a second design point"
        if len(others) > 1:
            count = f"at least {len(others)} more design points"
        advice = (
            "Use fault_tree()." if len(problem.model.leaves(problem.target)) > 1 else FORM_ADVICE
        )
        texts.append(
            f"{name!r} has {count}, at a distance of {others[0].distance:.2f} beside "
            f"{first.distance:.2f}, and {method} counts only the nearest. {advice}"
        )
    return texts


def _about_check(found: Linearised, beta: float, method: str) -> list[str]:
    """Compare on the rarer side, where a factor shows."""
    check, name = found.check, found.problem.name
    sampled = check.found
    p = float(ndtr(beta if check.survival else -beta))
    low, high = sampled.ci
    if sampled.p == 0 and p < 1e-15:
        return []
    # So far out a result is read by its beta, which a factor in pf hardly moves.
    if max(p, sampled.p) < REMOTE and 0.95 < abs(ndtri(sampled.p) / beta) < 1.05:
        return []
    if sampled.p > 0 and not low <= p <= high and not sampled.p / 1.5 < p < sampled.p * 1.5:
        pf, _, least, most = as_failure(sampled, check.survival)
        shown = (
            f"1 - {sampled.p:.2g}" if check.survival else f"{pf:.2g} ({least:.2g} to {most:.2g})"
        )
        own = f"1 - {p:.2g}" if check.survival and p < 0.5 else f"{ndtr(-beta):.3g}"
        return [
            f"{method} gives pf = {own} for {name!r}, but a quick check by sampling gives "
            f"{shown}: the surface Z = 0 is not the shape that {method} assumes. {FORM_ADVICE}"
        ]
    if not check.agreed or not high / 2 < p < low * 2:
        return [
            f"A quick check by sampling could not confirm {method}'s pf for {name!r} to within a "
            f"factor 2. {FORM_ADVICE}"
        ]
    return []
