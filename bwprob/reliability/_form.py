"""The first- and second-order reliability methods, checked by sampling."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from bwprob.core import SEED, FloatArray, Notice, unique
from bwprob.methods import SETTINGS, AdaptiveDensity, Event, Goal, Log, importance_sampling, unit
from bwprob.model import Model, Problem, Target, one_draw
from bwprob.reliability._automatic import IMPORTANCE, Answer, answer, rarer_side
from bwprob.reliability._estimate import as_failure
from bwprob.reliability._event import event_of
from bwprob.reliability._form_result import FormResult, SormResult
from bwprob.reliability._form_solver import (
    FORMULAS,
    DesignPoint,
    all_points,
    from_the_mean,
    gradient,
    second_order,
    solved,
)
from bwprob.reliability._influence import checked_characteristic, influences, values_read
from bwprob.reliability._result import LibraryResult
from bwprob.reliability._undefined import nan_warnings

_ADVICE = "Use failure_probability()."


@dataclass(frozen=True, eq=False)
class Linearised:
    """The design points of the side of Z = 0 that does not hold the origin, the nearest first."""

    problem: Problem
    event: Event
    origin_fails: bool
    points: list[DesignPoint]
    check: Answer | None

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
    check: bool = True,
    known: Planes | None = None,
) -> FormResult:
    problem = one_draw(model, name, year, "form")
    _refuse_slow_check(problem, check)
    base = checked_characteristic(model, characteristic)
    return form_of(linearise(problem, known, check), base)


def form_of(found: Linearised, base: Mapping[str, float]) -> FormResult:
    library = LibraryResult(found.points[0].result if found.points else None)
    return FormResult(**_fields(found, found.beta, "FORM", base, []), _library=library)


def _refuse_slow_check(problem: Problem, check: bool) -> None:
    if check:
        other = "; or pass check=False, which takes some tens of runs"
        problem.model.refuse_slow("The check of the design point", problem.target, other=other)


def sorm(
    model: Model,
    name: object = None,
    *,
    characteristic: Mapping[str, float] | None = None,
    year: float = 1,
    check: bool = True,
    known: Planes | None = None,
) -> SormResult:
    problem = one_draw(model, name, year, "sorm")
    _refuse_slow_check(problem, check)
    base = checked_characteristic(model, characteristic)
    found = linearise(problem, known, check)
    beta, doubts, result = found.beta, [], None
    curvatures: tuple[float, ...] = ()
    beyond = np.full(len(FORMULAS), np.nan)
    if found.points:
        curvatures, beyond, result = second_order(found.event, found.points[0])
        if len(valid := beyond[~np.isnan(beyond)]):
            beta = float(ndtri(valid[0])) * (1 if found.origin_fails else -1) + 0.0
            if 1 + abs(found.beta) * min(curvatures, default=0) < SETTINGS.least_sorm_factor:
                doubts.append(
                    f"The surface of {problem.name!r} bends round the origin almost like a sphere, "
                    f"and there SORM's formulas break down. {_ADVICE}"
                )
        else:
            doubts.append(
                f"No SORM formula applies to the curvature of {problem.name!r} at its design "
                f"point, so this is FORM's probability. {_ADVICE}"
            )
    return SormResult(
        **_fields(found, beta, "SORM", base, doubts),
        beta_form=found.beta,
        curvatures=curvatures,
        approximations=pd.Series(1 - beyond if found.origin_fails else beyond, FORMULAS, name="pf"),
        _library=LibraryResult(result),
    )


def linearise(problem: Problem, known: Planes | None = None, check: bool = True) -> Linearised:
    """The design points, and with ``check`` a rough answer by sampling."""
    known = {} if known is None else known
    if problem.target not in known:
        known[problem.target] = _linearised(problem, Log(), check)
    return known[problem.target]


def _linearised(problem: Problem, log: Log, check: bool) -> Linearised:
    origin = np.zeros(problem.dimension)
    at_origin = float(problem.checked(origin[None])[0])
    fails, sign = at_origin <= 0, -1.0 if at_origin <= 0 else 1.0
    event = event_of(problem, log, survival=fails)
    cov = event.settings.form_check_cov if check else None
    sampled = None if cov is None else answer(problem, log, cov, SEED)
    if at_origin == 0 and (slope := gradient(event, origin)).any():
        result = solved(event, -unit(slope), sign).result
        points = [DesignPoint(origin, -unit(slope), True, True, result)]
    elif check:
        hinted = sampled is not None and sampled.survival == fails
        hints = sampled.found.points if sampled and hinted else origin[None][:0]
        points = all_points(event, hints, sign)
    else:
        points = from_the_mean(event, sign)
    if check and sampled is None:
        sampled = _sampled_near(problem, log, points, fails)
    return Linearised(problem, event, fails, points, sampled)


def _sampled_near(
    problem: Problem, log: Log, points: list[DesignPoint], origin_fails: bool
) -> Answer:
    """About a thousand evaluations round the design points, for a slow model."""
    event, first, survival = rarer_side(problem, log, SEED)
    goal = Goal(*event.settings.subset_check)
    if first.cov < 2 * (goal.cov or 0):
        return Answer(first, survival=survival)
    centres = np.array([point.u for point in points if survival == origin_fails])
    density = AdaptiveDensity(event, centres.reshape(-1, problem.dimension), SEED).mixture()
    size = event.settings.first_points
    found = importance_sampling(event, density, goal, (SEED, 10), IMPORTANCE, size)
    return Answer(found, survival=survival)


def _fields(
    found: Linearised, beta: float, method: str, base: Mapping[str, float], doubts: list[str]
) -> dict[str, Any]:
    problem, log, pf = found.problem, found.event.log, float(ndtr(-beta))
    u = found.points[0].u if found.points else None
    read = values_read(problem.model, problem.target)
    notes = nan_warnings(problem, log, (found.check and found.check.pf) or pf)
    if u is not None:
        notes += problem.range_warnings(u[None])
    return {
        "name": problem.name,
        "beta": beta,
        "pf": pf,
        "converged": bool(found.points) and found.points[0].converged,
        **influences(problem, u, found.normal, base),
        "pf_sampled": found.check.pf if found.check else math.nan,
        "evaluations": log.evaluations,
        "_normal": found.normal,
        "_shown": tuple(name for name in problem.names if name in read),
        "warnings": unique(
            shape_warnings(found, beta, method),
            (Notice(text, "method") for text in doubts),
            notes,
            problem.model.warnings(problem.target),
        ),
    }


def shape_warnings(found: Linearised, beta: float, method: str) -> list[Notice]:
    """What speaks against the reliability index ``beta`` from the nearest design point."""
    texts = [*_about_points(found, method), *_about_check(found, beta, method)]
    return [Notice(text, "method") for text in texts]


def _about_points(found: Linearised, method: str) -> list[str]:
    problem = found.problem
    name = problem.name
    if not found.points and found.check is None:
        return [
            f"From the mean, {method} reached no design point of {name!r}, so beta means nothing. "
            "Leave out check=False, to search for one."
        ]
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
            f"nearest point found on Z = 0. {_ADVICE}"
        )
    if not first.smooth:
        texts.append(
            f"{name!r} has a kink or a jump at its design point, so no plane fits there and "
            f"{method}'s pf and alphas are rough. {_ADVICE}"
        )
    if sum(ndtr(-point.distance) for point in others) > SETTINGS.rival_share * ndtr(
        -first.distance
    ):
        count = "a second design point"
        if len(others) > 1:
            count = f"at least {len(others)} more design points"
        advice = "Use fault_tree()." if len(problem.model.leaves(problem.target)) > 1 else _ADVICE
        texts.append(
            f"{name!r} has {count}, at a distance of {others[0].distance:.2f} beside "
            f"{first.distance:.2f}, and {method} counts only the nearest. {advice}"
        )
    return texts


def _about_check(found: Linearised, beta: float, method: str) -> list[str]:
    """Compare on the rarer side, where a factor shows."""
    check, name = found.check, found.problem.name
    if check is None:
        return []
    sampled, (near, far) = check.found, SETTINGS.form_factors
    p = float(ndtr(beta if check.survival else -beta))
    low, high = sampled.ci
    if sampled.p == 0 and p < SETTINGS.negligible_probability:
        return []
    # So far out a result is read by its beta, which a factor in pf hardly moves.
    if max(p, sampled.p) < SETTINGS.remote_probability and math.isclose(
        abs(ndtri(sampled.p)), abs(beta), rel_tol=SETTINGS.remote_tolerance
    ):
        return []
    if sampled.p > 0 and not low <= p <= high and not sampled.p / near < p < sampled.p * near:
        pf, _, least, most = as_failure(sampled, check.survival)
        shown = (
            f"1 - {sampled.p:.2g}" if check.survival else f"{pf:.2g} ({least:.2g} to {most:.2g})"
        )
        own = f"1 - {p:.2g}" if check.survival and p < 0.5 else f"{ndtr(-beta):.3g}"
        return [
            f"{method} gives pf = {own} for {name!r}, but a quick check by sampling gives "
            f"{shown}: the surface Z = 0 is not the shape that {method} assumes. {_ADVICE}"
        ]
    if not check.agreed or not high / far < p < low * far:
        return [
            f"A quick check by sampling could not confirm {method}'s pf for {name!r} to within a "
            f"factor {far:g}. {_ADVICE}"
        ]
    return []
