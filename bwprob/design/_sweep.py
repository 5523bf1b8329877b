"""The probability of failure over a grid of constants, at level III or level II."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from bwprob.core import (
    SEED,
    BoolArray,
    FloatArray,
    StudyError,
    checked_cov,
    checked_seed,
    quoted,
    suggestion,
)
from bwprob.design._expected import expected
from bwprob.design._gauge import Gauge
from bwprob.design._level_two import Indices, indices
from bwprob.design._readings import Question
from bwprob.design._space import (
    Designs,
    Rebuild,
    Space,
    branches,
    checked_values,
    count,
    product,
    require_room,
    row,
    spelt,
    take,
)
from bwprob.design._sweep_table import Sweep
from bwprob.lifetime._lifetime import calendar, needs_simulation
from bwprob.model import Model, Problem, Target, checked_year, one_per_formula, whole_years

METHODS = ("auto", "form")
_RESULTS = ("beta", "pf", "pf_lifetime", "pf_independent", "cov", "converged")
Columns = dict[str, Any]


def sweep(
    model: Model,
    rebuild: Rebuild,
    grid: object,
    name: object = None,
    *,
    years: object = None,
    method: str = "auto",
    cov: float = 0.01,
    seed: int | None = SEED,
    year: float = 1,
) -> Sweep:
    if not isinstance(grid, Mapping) or not grid:
        raise StudyError(
            f"grid maps constants to their values, as in {{'Dn50': [1.2, 1.4]}}; not {grid!r:.60}."
        )
    if method not in METHODS:
        raise StudyError(f"sweep has no method {method!r}. {suggestion(method, METHODS)}")
    target, year = model.target(name), checked_year(year)
    span = None if years is None else whole_years(years)
    question = Question(
        target, lambda m: calendar(m, span or 1), checked_cov(cov), checked_seed(seed)
    )
    space = Space.of(model, rebuild, grid)
    axes = {key: checked_values(key, values) for key, values in grid.items()}
    require_room(math.prod(map(len, axes.values())))
    if not model.states_of(target):
        model.require_random(target)
    reason = no_single_event(model, target)
    if method == "form" and (reason or model.evidence):
        reason = reason or f"FORM cannot honour what {model.title} has survived"
        raise StudyError(f"{reason}. Use sweep(..., years=) without method='form', or lifetime().")
    if reason and span is None:
        raise StudyError(f"{reason}. Pass years=, such as 50, for the probability over a life.")
    designs = product(axes)
    space.check(designs)
    gauge = Gauge(space, question)
    if method == "form":
        results, warnings = _level_two(gauge, designs, span, year)
    else:
        results, warnings = _level_three(gauge, designs, span, None if reason else year)
    if idle := space.idle([target], rates=span is not None):
        lasting = "design_life" in idle or not space.idle([target])
        remedy = "The life is set by years=." if lasting else "Check the name."
        warnings.append(
            f"{model.name_of(target)!r} does not depend on {quoted(idle)}, so the rows repeat. "
            + remedy
        )
    names = {key: f"{key}_design" if key in _RESULTS else key for key in designs}
    warnings += [
        f"The constant {key} is in the column {names[key]!r}, because {key!r} is a result."
        for key in designs
        if names[key] != key
    ]
    return Sweep._of(
        {names[key]: values for key, values in designs.items()},
        results,
        name=model.name_of(target),
        years=span,
        units={names[key]: model.units.get(key) for key in designs},
        warnings=one_per_formula([*warnings, *gauge.model_warnings()]),
    )


def no_single_event(model: Model, target: Target) -> str:
    """Why the target has no probability in one event; empty if it has one."""
    name = model.name_of(target)
    if states := model.states_of(target):
        return f"{name!r} rests on the state {quoted(states)}, which builds up over many events"
    if len(groups := model.groups_of(target)) > 1:
        return f"{name!r} spans the events {quoted(groups)}, so it has no probability in one event"
    if needs_simulation(model, target):
        return f"Only whole lives can reproduce what {model.title} has survived"
    return ""


def in_one_event(gauge: Gauge, year: float) -> Gauge:
    question = dataclasses.replace(
        gauge.question, calendar=lambda m: np.array([m.age + year]), life=False, events=True
    )
    return Gauge(gauge.space, question)


def _level_three(
    gauge: Gauge, designs: Designs, years: int | None, year: float | None
) -> tuple[Columns, list[str]]:
    size, question, goal = count(designs), gauge.question, gauge.question.cov
    results: Columns = {"beta": np.full(size, np.nan), "pf": np.full(size, np.nan)}
    found = []
    if years is not None:
        steady = year is not None and "year" not in gauge.space.model.upstream(question.target)
        both = Gauge(gauge.space, dataclasses.replace(question, events=steady))
        found.append(both.settled(designs))
    if year is not None:
        if years is None or not steady:  # one year's failures need lives that lean their way
            found.insert(0, in_one_event(gauge, year).settled(designs))
        results = {"beta": -ndtri(found[0].per_event) + 0.0, "pf": found[0].per_event}
    if years is not None:
        results["pf_lifetime"] = found[-1].pf
    cov = np.max([readings.cov for readings in found], axis=0)
    doubted = np.any([readings.doubted for readings in found], axis=0)
    results |= {"cov": cov, "converged": (cov <= 1.05 * goal) & ~doubted}
    warnings = [text for readings in found for text in readings.warnings()]
    if (unseen := np.isinf(cov)).any():
        warnings.append(
            f"No failure was found {_where(designs, unseen)}, so a probability of 0 there only "
            f"means that it is {found[-1].unseen(unseen)}. Those rows have converged = False."
        )
    if (short := ~unseen & (cov > 1.05 * goal)).any():
        warnings.append(
            f"The relative error is above the {goal:.2%} asked for {_where(designs, short)}. Those "
            "rows have converged = False and their error in cov; lifetime() works harder on one."
        )
    main = gauge if years is not None else in_one_event(gauge, year or 1)
    for i in _telling(-ndtri(found[-1].pf)) if gauge.space.model.audited else ():
        design = row(designs, i)
        warnings += [f"{text} (At {spelt(design)}.)" for text in main.range_warnings(design)]
    return results, warnings


def _level_two(
    gauge: Gauge, designs: Designs, years: int | None, year: float
) -> tuple[Columns, list[str]]:
    size, target = count(designs), gauge.question.target
    beta, shortcut = np.zeros((2, size))
    converged, crowded = np.zeros((2, size), dtype=bool)
    warnings = []
    for rows, model, free in gauge.space.parts(designs):
        found = indices(model, target, free, year)
        beta[rows], converged[rows], crowded[rows] = found.beta, found.converged, found.crowded
        if years is not None:
            shortcut[rows], sound = _independent(model, target, free, years, found)
            converged[rows] &= sound
        for i in _telling(found.beta) if model.audited else ():
            runs, given = model.varying(list(free)), take(free, i)
            problem = Problem(runs, target, model.inputs(target), year, given)
            at = f" (At {spelt(row(designs, rows[i]))}.)"
            warnings += [text + at for text in problem.range_warnings(found.points[i][None])]
    if not converged.all():
        warnings.append(
            f"The search for the design point did not converge {_where(designs, ~converged)}. "
            "Those rows have converged = False, and the beta of the nearest point found, if any. "
            "Leave out method='form' for level III."
        )
    if crowded.any():
        warnings.append(
            f"There is a second design point {_where(designs, crowded)}, and FORM counts only the "
            "nearest. Leave out method='form' for level III."
        )
    results: Columns = {"beta": beta, "pf": ndtr(-beta)}
    if years is not None:
        results["pf_independent"] = shortcut
    if not gauge.space.model.pointwise:
        warnings += _against_level_three(in_one_event(gauge, year), designs, beta)
    return results | {"converged": converged}, warnings


def _independent(
    model: Model, target: Target, designs: Designs, years: int, first: Indices
) -> tuple[FloatArray, BoolArray]:
    """Pf over the life if every event met a new structure, and whether each year converged."""
    times, size = calendar(model, years), count(designs)
    group = next((model.groups[name] for name in model.groups_of(target)), None)
    rate = group.per_year if group else 1.0
    changing = "year" in model.upstream(target)
    step = 1 if changing and branches(model, ["year"]) else max(200_000 // size, 1)
    hazard, sound = np.zeros(size), np.ones(size, dtype=bool)
    for start in range(0, years, step):
        some, found = times[start : start + step], first
        if changing:
            rows = take(designs, np.repeat(np.arange(size), len(some)))
            rows |= {"year": np.tile(some, size)} if len(some) > 1 else {}
            found = indices(model, target, rows, some[0])
        p = np.minimum(ndtr(-found.beta), 1 - 1e-16).reshape(size, -1)
        each = p if group and group.poisson else -np.log1p(-p)
        hazard += (each * expected(model, rate, designs, some)).sum(axis=1)
        sound &= found.converged.reshape(size, -1).all(axis=1)
    return -np.expm1(-hazard), sound


def _against_level_three(gauge: Gauge, designs: Designs, beta: FloatArray) -> list[str]:
    """One design tells whether the surface is about as flat as FORM takes it to be."""
    i = int(np.abs(beta - 3).argmin())
    if not 0 < beta[i] < 7:
        return []
    found = gauge.rough(take(designs, [i]))
    exact, first_order = float(found.per_event[0]), float(ndtr(-beta[i]))
    # A rough value counts only where the gap is well beyond its error.
    if not exact or abs(np.log(first_order / exact)) < max(np.log(2), 3 * found.cov[0]):
        return []
    return [
        f"At {spelt(row(designs, i))} FORM gives pf = {first_order:.2g}, but level III gives "
        f"{exact:.2g}: the surface Z = 0 is not the plane that FORM assumes. Leave out "
        "method='form'."
    ]


def _telling(beta: FloatArray) -> list[int]:
    """The rows at which to check the formulas' ranges: the two ends of what is of interest."""
    return sorted({int(np.abs(np.clip(beta, -40, 40) - end).argmin()) for end in (1.0, 4.0)})


def _where(designs: Designs, marked: BoolArray) -> str:
    first = spelt(row(designs, marked.argmax()))
    if marked.sum() == 1:
        return f"at {first}"
    return f"at {marked.sum():,} of {len(marked):,} points, the first being {first}"
