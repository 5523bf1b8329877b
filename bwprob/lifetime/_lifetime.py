"""The probability of failure over a life, by the kernel or by simulation."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv, stdtrit

from bwprob.core import (
    SEED,
    FloatArray,
    StudyError,
    checked_count,
    checked_cov,
    checked_seed,
    suggestion,
)
from bwprob.design._expected import discounts
from bwprob.distributions import resolve
from bwprob.lifetime._evidence import changed_since
from bwprob.lifetime._integral import Means, prepare
from bwprob.lifetime._plan import Part, Plan, life_inputs, make_plan
from bwprob.lifetime._result import Lifetime
from bwprob.lifetime._survival import before_and_after, evidence_warnings
from bwprob.lifetime._tally import QUANTILES, Simulation, Tally
from bwprob.model import Model, Target, median_pass, one_per_formula, whole_years
from bwprob.reliability._automatic import failure_probability

METHODS = ("auto", "kernel", "simulation")


@dataclass(frozen=True)
class _Answer:
    method: str
    curve: FloatArray  # years 1 to T
    cov: float
    ci: tuple[float, float]
    shortcut: float
    lives: int
    modes: Mapping[str, float]
    warnings: tuple[str, ...]
    failing_scores: Mapping[str, float] = field(default_factory=dict)
    extras: Mapping[str, Any] = field(default_factory=dict)


def life_years(model: Model, years: object) -> int:
    """The years that a call asks for, by default the design life."""
    if years is None and "design_life" not in model.folded:
        raise StudyError(
            f"{model.title} has no constant design_life. Give it one, or pass years=, such as 50."
        )
    return whole_years(float(model.folded["design_life"]) if years is None else years)


def calendar(model: Model, years: int) -> FloatArray:
    """The values of x.year: they go on from the years that the structure has stood."""
    return model.age + np.arange(1.0, years + 1)


def needs_simulation(model: Model, target: Target) -> bool:
    """Whether the kernel cannot apply at all."""
    return (
        bool(model.states_of(target))
        or any(item.needs_simulation for item in model.evidence)
        or not make_plan(model, target).independent
    )


def lifetime(
    model: Model,
    years: object = None,
    name: object = None,
    *,
    cov: float = 0.01,
    method: str = "auto",
    seed: int | None = SEED,
    n: int | None = None,
) -> Lifetime:
    span, target = life_years(model, years), model.target(name)
    cov, seed = checked_cov(cov), checked_seed(seed)
    most = None if n is None else checked_count(n)
    if method not in METHODS:
        raise StudyError(f"lifetime has no method {method!r}. {suggestion(method, METHODS)}")
    if not model.states_of(target) or not model.variables:
        model.require_random(target)
    simulate = needs_simulation(model, target)
    if simulate and method == "kernel":
        raise StudyError(
            "The kernel takes events as independent, so it cannot honour a state, or a group of "
            "events under two branches of a tree. Use method='simulation'."
        )
    if simulate or method == "simulation":
        answer = _simulated(model, target, span, cov, seed, most)
    elif method == "auto" and _never_changes(model, target):
        answer = _static(model, target, span, cov, seed)
    else:
        answer = _integrated(model, target, span, cov, seed, fall_back=method == "auto")
    return _result(model, target, answer, cov, seed)


def _never_changes(model: Model, target: Target) -> bool:
    return not (model.groups_of(target) or "year" in model.upstream(target) or model.evidence)


def _static(model: Model, target: Target, years: int, cov: float, seed: int) -> _Answer:
    """A structure that meets no event fails at once or never, so one draw tells."""
    found, leaves = failure_probability(model, target, cov=cov, seed=seed), model.leaves(target)
    modes = dict.fromkeys(leaves, found.pf)
    for leaf in leaves if len(leaves) > 1 else ():
        if model.inputs(leaf):
            modes[leaf] = failure_probability(model, leaf, cov=2 * cov, seed=seed).pf
        else:
            modes[leaf] = float(median_pass(model).checked(leaf) <= 0)
    shortcut = _shortcut(model, Plan((Part(target, None),), 0), np.array([[found.pf]]), years)
    curve = np.full(years, found.pf)
    return _Answer(
        "one draw", curve, found.cov, found.ci, shortcut, found.evaluations, modes, found.warnings
    )


def _integrated(
    model: Model, target: Target, years: int, cov: float, seed: int, *, fall_back: bool
) -> _Answer:
    integral = prepare(model, target, calendar(model, years), cov, seed)
    integral, means = integral.refined(cov, event_cov=1.5 * cov, stagger=True)
    pf, error = float(means.pf[0]), float(means.cov[0])
    warnings = []
    if doubts := "; ".join((*integral.hazard.doubts, *integral.doubts)):
        lives = Simulation(model, target, years, seed).most_lives
        if fall_back and pf * lives > 100:
            answer = _simulated(model, target, years, cov, seed, None)
            note = f"Whole lives were simulated, which is slower, because {doubts}."
            return dataclasses.replace(answer, warnings=(note, *answer.warnings))
        warnings.append(
            f"The result may be off by more than its stated error: {doubts}. Check it with "
            "method='simulation', on a weaker design if need be."
        )
    lives = integral.points * integral.replicates
    if pf > 0:
        half = float(stdtrit(integral.replicates - 1, 0.975)) * error * pf
        ci = max(pf - half, 0.0), min(pf + half + float(means.lost[0]), 1.0)
        warnings += means.warnings
    else:  # the rule of three, on the lives that were drawn without a shift
        plain = integral.size * integral.shares[0] * integral.replicates
        ci = 0.0, 3 / plain if integral.posterior.columns else 1e-15
    leaves = model.leaves(target)
    modes = dict.fromkeys(leaves, pf)
    for leaf in leaves if len(leaves) > 1 else ():
        alone = prepare(model, leaf, calendar(model, years), 2 * cov, seed)
        modes[leaf] = float(alone.refined(2 * cov, stagger=True)[1].pf[0])
    shortcut = _shortcut(model, integral.hazard.plan, means.failures[0], years)
    scores = dict(zip(integral.posterior.own, means.weak[0], strict=True))
    return _Answer(
        "kernel", means.curve[0], error, ci, shortcut, lives, modes, (*warnings,), scores
    )


def _simulated(
    model: Model, target: Target, years: int, cov: float, seed: int, most: int | None
) -> _Answer:
    leaves = model.leaves(target)
    tally = Simulation(model, target, years, seed, leaves).run_to(cov, most)
    plan = make_plan(model, target)
    failures = tally.failing_events / tally.lives
    mean_scores = tally.failing_scores / max(tally.failed[-1], 1)
    scores = dict(zip(life_inputs(model, *model.variables), mean_scores, strict=True))
    extras: dict[str, Any] = {}
    if model.states:
        extras = _ageing(model, tally)
    if model.states_of(target):  # the shortcut rebuilds the structure before every event
        failures = _failures_when_new(model, target, years, seed)
    return _Answer(
        "simulation",
        tally.failed / tally.lives,
        tally.cov,
        binomial_interval(int(tally.failed[-1]), tally.lives),
        _shortcut(model, plan, failures, years),
        tally.lives,
        dict(zip(leaves, tally.watched / tally.lives, strict=True)),
        tally.warnings,
        {name: scores[name] for name in life_inputs(model, target)},
        extras,
    )


def _failures_when_new(model: Model, target: Target, years: int, seed: int) -> FloatArray:
    new = dataclasses.replace(model, evidence=())
    integral = prepare(new, target, calendar(model, years), 0.05, seed)
    means: Means = integral.refined(0.05, event_cov=0.02)[1]
    return means.failures[0]  # type: ignore[no-any-return]


def binomial_interval(hits: int, trials: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval."""
    low = betaincinv(hits, trials - hits + 1, 0.025) if hits else 0.0
    high = betaincinv(hits + 1, trials - hits, 0.975) if hits < trials else 1.0
    return float(low), float(high)


def _ageing(model: Model, tally: Tally) -> dict[str, Any]:
    years = pd.RangeIndex(len(tally.failed) + 1, name="year")
    states = {
        name: pd.DataFrame(total / tally.sampled, years, list(QUANTILES))
        for name, total in tally.quantiles.items()
    }
    if not model.repairs:
        return {"states": states}
    rate = model.costs.rate if model.costs else 0.0
    discount = discounts(model, rate, {}, calendar(model, len(tally.failed)))[0]
    return {
        "states": states,
        "repairs": float(tally.repairs.sum() / tally.lives),
        "repair_cost": float(tally.repair_cost @ discount / tally.lives),
    }


def _shortcut(model: Model, plan: Plan, failures: FloatArray, years: int) -> float:
    """Pf if every event met a new structure, from the mean number of failing events a year."""
    chances = []
    for part, number in zip(plan.parts, failures, strict=True):
        group = model.groups[part.group] if part.group else None
        hazard = number
        if group is None or not group.poisson:
            count = resolve(group.per_year, model.folded.__getitem__) if group else 1.0
            hazard = -count * np.log1p(-np.minimum(number / count, 1 - 1e-16))
        chances.append(-np.expm1(-years * hazard.mean()))
    return float(plan.combine(chances))


def _result(model: Model, target: Target, answer: _Answer, cov: float, seed: int) -> Lifetime:
    years = len(answer.curve)
    curve = np.concatenate([[0.0], answer.curve])
    index = pd.RangeIndex(years + 1, name="year")
    pf, pf_max = float(curve[-1]), model.folded.get("pf_max")
    passed = np.flatnonzero(curve > pf_max) if pf_max else np.zeros(0)
    time = np.arange(years + 1) - years / 2
    own = np.array(list(answer.modes.values()), dtype=float)
    modes = pd.Index(list(answer.modes), dtype=object)
    warnings = [*answer.warnings, *model.warnings(target), *evidence_warnings(model)]
    if answer.method == "one draw":
        pass  # it has said all this itself
    elif pf == 0:
        warnings.append(
            f"No failure was found in {answer.lives:,} lives, so pf is only known to be below "
            f"{answer.ci[1]:.1g}. Check the sign of Z (failure is Z <= 0) and the units."
        )
    elif answer.cov > 1.05 * cov:
        remedy = "Raise n" if answer.method == "simulation" else "Compare two seeds"
        warnings.append(
            f"The relative error is {answer.cov:.2%}, not the {cov:.2%} asked for: the limit on "
            f"work was reached at {answer.lives:,} lives. {remedy}, or use the interval."
        )
    if not make_plan(model, target).in_series:
        warnings.append(
            "An all_of joins different groups of events, so it counts as failed once each of its "
            "parts has failed at some time. For failure in one event, put them in one Events."
        )
    return Lifetime(
        name=model.name_of(target),
        years=years,
        pf=pf,
        cov=answer.cov,
        ci=answer.ci,
        pf_independent=answer.shortcut,
        curve=pd.Series(curve, index, name="pf"),
        yearly_rate=pd.Series(np.diff(curve) / np.maximum(1 - curve[:-1], 1e-12), index[1:]),
        pf_max=None if pf_max is None else float(pf_max),
        r=None if pf_max is None else pf / float(pf_max),
        s=float(time @ curve / (time @ time)),
        target_year=int(passed[0]) if passed.size else None,
        modes=pd.Series(own, modes, name="pf"),
        shares=pd.Series(own / max(own.sum(), 1e-300), modes, name="share"),
        failing_scores=pd.Series(answer.failing_scores, dtype=float, name="score"),
        method=answer.method,
        lives=answer.lives,
        age=model.age,
        survived=tuple(map(str, model.evidence)),
        update=before_and_after(model, seed) if model.evidence else None,
        warnings=tuple(one_per_formula([*warnings, *changed_since(model)])),
        _units=model.units,
        **answer.extras,
    )
