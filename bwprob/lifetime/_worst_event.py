"""FORM for a life: the design point of the worst event in some years.

In one event, FORM takes the failure surface as a plane, so a single direction of the event's
scores matters. The score along it is replaced by that of the largest among all the events of the
life, and the life variables are drawn once. For one load this is FORM on the distribution of its
maximum. For several, the direction is found by iteration (Wen and Chen 1987).
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, logsumexp, ndtri_exp

from bwprob.core import FloatArray, Notice, StudyError, one_per_topic
from bwprob.lifetime._design_storm import design_storm, events_a_year
from bwprob.lifetime._lifetime import lifetime
from bwprob.methods import FARTHEST, SETTINGS, Log, design_points, length, steepest_descent, unit
from bwprob.model import Model, Pass, Problem, one_draw, whole_years
from bwprob.reliability import (
    FormResult,
    checked_characteristic,
    event_of,
    influences,
    values_read,
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LifeFormResult(FormResult):
    """FORM's result for the worst event in ``years``. ``pf`` and ``beta`` hold over those years.

    The Series have a row for each variable that the limit state reads. ``characteristic`` has the
    values over which the ``partial_factors`` are taken, and a variable for which that would be
    zero has no factor. If the study changes with time, ``year`` is the one year that stands for
    all. ``pf_sampled`` is a rough value of the lifetime integral.
    """

    years: int
    year: float
    characteristic: pd.Series[float]

    def to_frame(self) -> pd.DataFrame:
        frame = super().to_frame()
        frame.insert(len(frame.columns) - 1, "characteristic", self.characteristic)
        return frame

    def _headline(self) -> str:
        return f"{super()._headline()} in {self.years} year{'s' * (self.years > 1)}"


@dataclass(frozen=True, eq=False, kw_only=True)
class _WorstEvent(Problem):
    """Along ``direction``, a score stands for the largest among ``events`` events."""

    direction: FloatArray
    events: float
    poisson: bool

    def in_one_event(self, u: FloatArray) -> FloatArray:
        """The scores of the life and of its worst event."""
        if not self.direction.any():
            return u
        along = np.clip(u @ self.direction, -FARTHEST, FARTHEST)
        log_none = log_ndtr(along) / self.events  # of not being exceeded, for each event
        worst = ndtri_exp(log_none)
        if self.poisson:  # a life without any event gets a very mild one
            with np.errstate(divide="ignore"):
                worst = -ndtri_exp(np.log(np.minimum(-log_none, 1 - SETTINGS.remote_probability)))
        return u + (np.minimum(worst, FARTHEST) - along)[..., None] * self.direction

    def at(self, u: FloatArray) -> Pass:
        return super().at(self.in_one_event(u))


def form_over_life(
    model: Model,
    name: object,
    years: object,
    *,
    characteristic: Mapping[str, float] | None = None,
    year: float = 1,
    check: bool = True,
) -> LifeFormResult:
    from bwprob.reliability import form_of, linearise  # these load OpenTURNS

    span, single = whole_years(years), one_draw(model, name, year, "form")
    if year != 1:
        raise StudyError("year= picks the year of one event, and years= a life. Pass only one.")
    given = checked_characteristic(model, characteristic)
    if "year" in model.upstream(single.target):
        single = dataclasses.replace(single, year=(span + 1) // 2)
    tried = [_settled(single, span, start) for start in _first_directions(single)]
    problem, _, settled = min(tried, key=lambda found: found[1])
    found = linearise(problem, check=check)
    single = dataclasses.replace(single, year=problem.year)
    base = _usual_values(single, span) | given
    u = problem.in_one_event(found.points[0].u) if found.points else None
    # The check of the plane by sampling gives way to that of the whole by the lifetime integral.
    result = form_of(dataclasses.replace(found, check=None) if found.points else found, base)
    read = [key for key in single.names if key in values_read(model, single.target)]
    series = {key: value[read] for key, value in influences(single, u, found.normal, base).items()}
    factors = series["partial_factors"] = series["partial_factors"].dropna()
    warnings = [
        Notice(text.replace("failure_probability()", "lifetime()"), text.kind)
        if text.kind == "method"
        else text
        for text in result.warnings
    ]
    sampled = np.nan
    if check:
        sampled, doubts = _checked(single, span, result.pf)
        warnings = doubts + warnings
    if not settled:
        text = (
            f"The direction of the worst event of {result.name!r} did not settle, so the design "
            "point is rough. Use lifetime() for the probability."
        )
        warnings.insert(0, Notice(text, "method"))
    fields: dict[str, Any] = {
        **vars(result),
        **series,
        "pf_sampled": sampled,
        "_shown": tuple(read),
    }
    fields["warnings"] = tuple(one_per_topic(warnings))
    return LifeFormResult(
        **fields,
        years=span,
        year=problem.year,
        characteristic=(series["design_point"][factors.index] / factors).rename("characteristic"),
    )


def _loads(problem: Problem) -> FloatArray:
    """1 for the scores of the event, and 0 for those of the life."""
    variables = problem.model.variables
    return np.array([variables[name].group is not None for name in problem.names], dtype=float)


def _first_directions(single: Problem) -> list[FloatArray]:
    """Each region of failure in one event may be the one that governs a life."""
    points, loads = design_points(event_of(single, Log())), _loads(single)
    if not len(points) or not points.any():
        points = steepest_descent(single.z, np.zeros((1, single.dimension)))
    starts = np.nan_to_num(points[: SETTINGS.solved_points]) * loads
    return [unit(start if start.any() else loads) for start in starts]


def _settled(single: Problem, years: int, direction: FloatArray) -> tuple[_WorstEvent, float, bool]:
    """The problem whose direction and year agree with its own design point, and its beta."""
    model, loads = single.model, _loads(single)
    events, poisson = 1.0, False
    for group in model.groups_of(single.target):
        events = sum(events_a_year(model, group, year) for year in range(1, years + 1))
        poisson = model.groups[group].poisson
    problem = _WorstEvent(**vars(single), direction=direction, events=events, poisson=poisson)
    rounds, tolerance = SETTINGS.worst_event_rounds
    for _ in range(rounds):
        fails = bool(problem.checked(np.zeros((1, problem.dimension)))[0] <= 0)
        points = design_points(event_of(problem, Log(), survival=fails))
        if not len(points):
            return problem, -np.inf if fails else np.inf, True
        u, beta = problem.in_one_event(points[0]), float(length(points[0])) * (1 - 2 * fails)
        score = float(u @ problem.direction)
        # Near the median event, the point itself tells no direction.
        towards = u * score if abs(score) > 1 else steepest_descent(single.z, u[None])[0]
        direction = unit(towards * loads) if (towards * loads).any() else problem.direction
        year = _typical_year(problem, u, years)
        if length(direction - problem.direction) <= tolerance and abs(year - problem.year) <= 1:
            return dataclasses.replace(problem, year=year), beta, True
        problem = dataclasses.replace(problem, direction=direction, year=year)
    return problem, beta, False


def _typical_year(problem: _WorstEvent, u: FloatArray, years: int) -> float:
    """The year whose probability in one event is nearest to the mean of all the years."""
    if "year" not in problem.model.upstream(problem.target):
        return 1
    steps = u + SETTINGS.wide_step * np.array([[0.0], [1], [-1]]) * problem.direction
    every = (Problem(problem.model, problem.target, problem.names, t) for t in range(1, years + 1))
    z = np.array([one.checked(steps) for one in every])
    here = z[int(problem.year) - 1]
    slope = (here[2] - here[1]) / (2 * SETTINGS.wide_step)
    if not slope > 0:  # no event matters, so the weakest year decides
        return int(z[:, 0].argmin()) + 1
    log_p = log_ndtr(-(u @ problem.direction) - (z[:, 0] - here[0]) / slope)
    return int(np.abs(log_p - (logsumexp(log_p) - np.log(years))).argmin()) + 1


def _usual_values(single: Problem, years: int) -> dict[str, float]:
    """The event variables in the storm whose return period is the life."""
    model = single.model
    try:
        at = design_storm(model, single.target, years, single.year).at(model)
    except StudyError:  # so short a life has no such storm, and the means serve
        return {}
    values = {name: at[name].item() for name in single.names if model.variables[name].group}
    return {name: value for name, value in values.items() if abs(value) > SETTINGS.same_value}


def _checked(single: Problem, years: int, pf: float) -> tuple[float, list[Notice]]:
    life = lifetime(single.model, years, single.target, cov=SETTINGS.rough_cov)
    factor, (low, high) = SETTINGS.form_factors[0], life.ci
    # The comparison is on the rarer side, where a factor shows.
    own, other = (pf, life.pf) if life.pf < 0.5 else (1 - pf, 1 - life.pf)
    slack = SETTINGS.negligible_probability
    if low <= pf <= high or other / factor - slack <= own <= other * factor + slack:
        return life.pf, []
    text = (
        f"FORM gives pf = {pf:.3g} for {life.name!r} in {years} years, but the lifetime integral "
        f"gives {life.pf:.2g} ({low:.2g} to {high:.2g}). One design point does not describe this "
        "failure well, so the partial factors are rough. Use lifetime() for the probability."
    )
    return life.pf, [Notice(text, "method")]
