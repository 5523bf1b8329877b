"""The probability of failure over a life, by the lifetime integral or by simulation."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from bwprob.core import (
    SEED,
    FloatArray,
    Notice,
    StudyError,
    checked_count,
    checked_cov,
    checked_seed,
    one_per_topic,
    suggestion,
)
from bwprob.distributions import resolve
from bwprob.emulation import widened
from bwprob.lifetime._checks import Verdict, checked
from bwprob.lifetime._emulated import emulator_bounds
from bwprob.lifetime._evidence import evidence_warnings
from bwprob.lifetime._expected import discounts
from bwprob.lifetime._integral import Means
from bwprob.lifetime._plan import (
    Part,
    Plan,
    calendar,
    life_inputs,
    life_years,
    make_plan,
    needs_simulation,
    plan_warnings,
)
from bwprob.lifetime._result import Lifetime
from bwprob.lifetime._survival import before_and_after
from bwprob.lifetime._tally import QUANTILES, Simulation, Tally
from bwprob.lifetime._tuning import Accuracy, candidates, tuned
from bwprob.methods import RULE_OF_THREE, SETTINGS, TINY, binomial, student, yearly_hazard
from bwprob.model import Model, Target, median_pass
from bwprob.reliability import failure_probability, percent

LifeMethod: TypeAlias = Literal["auto", "kernel", "simulation"]


@dataclass(frozen=True)
class _Answer:
    method: str
    curve: FloatArray  # years 1 to T
    cov: float
    yearly_cov: FloatArray
    ci: tuple[float, float]
    shortcut: float
    lives: int
    modes: Mapping[str, tuple[float, float]]  # pf and its cov
    warnings: tuple[Notice, ...]
    failing_scores: Mapping[str, float] = field(default_factory=dict)
    extras: Mapping[str, Any] = field(default_factory=dict)


def simulates(model: Model, target: Target, method: str, analysis: str = "lifetime") -> bool:
    """Whether ``method`` comes down to the simulation of whole lives."""
    if method not in (methods := get_args(LifeMethod)):
        raise StudyError(f"{analysis} has no method {method!r}. {suggestion(method, methods)}")
    needed = needs_simulation(model, target)
    if needed and method == "kernel":
        raise StudyError(
            "The kernel takes events as independent, so it cannot honour a state, or a group of "
            "events under two branches of a tree. Use method='simulation'."
        )
    return needed or method == "simulation"


def lifetime(
    model: Model,
    years: object = None,
    name: object = None,
    *,
    cov: float = 0.01,
    method: str = "auto",
    seed: int | None = SEED,
    n: int | None = None,
    parts: tuple[str, ...] = (),
) -> Lifetime:
    """``parts`` are gates under the target, which count among the modes of the result."""
    span, target = life_years(model, years), model.target(name)
    cov, seed = checked_cov(cov), checked_seed(seed)
    most = None if n is None else checked_count(n)
    model.refuse_slow("lifetime", target)
    simulate = simulates(model, target, method)
    if not model.states_of(target) or not model.variables:
        model.require_random(target)
    leaves = tuple(dict.fromkeys((*parts, *model.leaves(target))))
    if simulate:
        answer = _simulated(model, target, leaves, span, cov, seed, most)
    elif method == "auto" and _never_changes(model, target):
        answer = _static(model, target, leaves, span, cov, seed)
    else:
        answer = _integrated(model, target, leaves, span, cov, seed)
    result = _result(model, target, answer, cov, seed)
    if model.emulated(target) and answer.method != "one draw":  # that has counted the doubt itself
        found = emulator_bounds(model, target, span, result.pf, seed)
        return dataclasses.replace(result, **widened(result, found))
    return result


def _never_changes(model: Model, target: Target) -> bool:
    return not (model.groups_of(target) or "year" in model.upstream(target) or model.evidence)


def _static(
    model: Model, target: Target, leaves: tuple[str, ...], years: int, cov: float, seed: int
) -> _Answer:
    """A structure that meets no event fails at once or never, so one draw tells."""
    found = failure_probability(model, target, cov=cov, seed=seed)
    modes = dict.fromkeys(leaves, (found.pf, found.cov))
    for leaf in leaves if len(leaves) > 1 else ():
        if model.inputs(leaf):
            own = failure_probability(model, leaf, cov=min(2 * cov, 0.5), seed=seed)
            modes[leaf] = own.pf, own.cov
        else:
            modes[leaf] = float(median_pass(model).checked(leaf) <= 0), 0.0
    shortcut = _shortcut(model, Plan((Part(target, None),), 0), np.array([[found.pf]]), years)
    curve, errors = np.full(years, found.pf), np.append(found.cov, np.zeros(years - 1))
    return _Answer(
        "one draw",
        curve,
        found.cov,
        errors,
        found.ci,
        shortcut,
        found.evaluations,
        modes,
        found.warnings,
    )


def _integrated(
    model: Model, target: Target, leaves: tuple[str, ...], years: int, cov: float, seed: int
) -> _Answer:
    verdict = Verdict()
    targets = [target, *leaves] if len(leaves) > 1 else [target]
    for again in (False, True):  # a check that finds more failures shows the search where to look
        hints = {g: points for g, points in verdict.hints.items() if again and len(points)}
        found = candidates(model, targets, calendar(model, years), cov, seed, hints=hints)
        # In a structure the sections come first. Its many minor modes get no extra work.
        ample, modes = found.search.hazard.settings.ample_work, len(model.sections) or None
        absolute = cov * SETTINGS.large_probability
        means = tuned(found, Accuracy(cov, ample=ample, modes=modes, absolute=absolute))
        if (verdict := checked(found.search, means, {})).excess == 1:
            break
    integral, pf, error = means.integral, float(means.curve[0, -1]), float(means.error[0, 0])
    half = student(integral.replicates - 1) * min(error, 1) * pf
    ci = max(pf - half, 0.0), min((pf + half) * verdict.excess + verdict.undefined, 1.0)
    if not pf:
        ci = 0.0, 1.0 if verdict.excess > 1 else unseen(means)
    own = zip(means.pf[0, -len(leaves) :], means.error[0, -len(leaves) :], strict=True)
    scores = means["scores"][0] / max(pf, TINY)
    checks = {name: {"ratio": r, "cov": c} for name, (r, c) in verdict.ratios.items()}
    return _Answer(
        "kernel",
        means.curve[0],
        error,
        means.yearly_cov[0],
        ci,
        _shortcut(model, integral.hazard.plan, means["failures"][0], years),
        integral.lives,
        dict(zip(leaves, own, strict=True)) if len(leaves) > 1 else {leaves[0]: (pf, error)},
        tuple(verdict.notices),
        dict(zip(integral.posterior.own, scores, strict=False)),
        {"sampling": integral.hazard.sampling or None, "checks": checks},
    )


def unseen(means: Means) -> float:
    """A bound on a probability that a sample did not show: the rule of three on its plain part."""
    integral = means.integral
    hazard, density = integral.hazard, integral.density
    bound = SETTINGS.negligible_probability
    if density.dimension:
        bound = RULE_OF_THREE / (integral.lives * density.standard_share)
    for group, sampler in hazard.samplers.items():
        if sampler.noisy:
            rate = hazard.model.groups[str(group)].per_year
            events = len(hazard.years) * (SETTINGS.usual_rate if isinstance(rate, str) else rate)
            plain = integral.lives * 2 * sampler.size * sampler.density.standard_share
            bound = max(bound, RULE_OF_THREE * events / plain)
    return min(bound, 1.0)


def _simulated(
    model: Model,
    target: Target,
    leaves: tuple[str, ...],
    years: int,
    cov: float,
    seed: int,
    most: int | None,
) -> _Answer:
    tally = Simulation(model, target, years, seed, leaves).run_to(cov, most)
    failures = tally.failing_events / tally.lives
    mean_scores = tally.failing_scores / max(tally.failed[-1], 1)
    scores = dict(zip(life_inputs(model, *model.variables), mean_scores, strict=True))
    if model.states_of(target):  # the shortcut rebuilds the structure before every event
        new, rough = dataclasses.replace(model, evidence=()), 2 * cov
        found = candidates(new, [target], calendar(model, years), rough, seed)
        accuracy = Accuracy(rough, events=True, most_work=SETTINGS.ample_work)
        failures = tuned(found, accuracy)["failures"][0]
    rises = np.diff(tally.failed, prepend=0)
    standing = tally.lives - tally.failed + rises
    with np.errstate(all="ignore"):
        yearly_cov = np.where(rises, np.sqrt(1 / rises - 1 / standing), np.inf)
    return _Answer(
        "simulation",
        tally.failed / tally.lives,
        tally.cov,
        yearly_cov,
        binomial(int(tally.failed[-1]), tally.lives)[2],
        _shortcut(model, make_plan(model, target), failures, years),
        tally.lives,
        {k: binomial(int(n), tally.lives)[:2] for k, n in zip(leaves, tally.watched, strict=True)},
        tally.warnings,
        {name: scores[name] for name in life_inputs(model, target)},
        _ageing(model, tally) if model.states else {},
    )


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
            hazard = yearly_hazard(number / count, count, poisson=False)
        chances.append(-np.expm1(-years * hazard.mean()))
    return float(plan.combine(chances))


def _doubts(answer: _Answer, cov: float) -> list[Notice]:
    """Where the result falls short of the accuracy that was asked for."""
    if answer.method == "one draw":  # it has said all this itself
        return []
    texts, remedy = [], "Raise n" if answer.method == "simulation" else "Compare two seeds"
    if not answer.curve[-1]:
        texts.append(
            f"No failure was found in {answer.lives:,} lives, so pf is only known to be below "
            f"{answer.ci[1]:.1g}. Check the sign of Z (failure is Z <= 0) and the units."
        )
    elif answer.cov > SETTINGS.missed_goal * cov:
        texts.append(
            f"The relative error is {percent(answer.cov)}, not the {percent(cov)} asked for: the "
            f"limit on work was reached at {answer.lives:,} lives. {remedy}, or use the interval."
        )
    return [Notice(text, "accuracy") for text in texts]


def _result(model: Model, target: Target, answer: _Answer, cov: float, seed: int) -> Lifetime:
    years = len(answer.curve)
    curve = np.concatenate([[0.0], answer.curve])
    index = pd.RangeIndex(years + 1, name="year")
    pf, pf_max = float(curve[-1]), model.folded.get("pf_max")
    passed = np.flatnonzero(curve > pf_max) if pf_max else np.zeros(0)
    time = np.arange(years + 1) - years / 2
    own, errors = np.array(list(answer.modes.values()), dtype=float).T
    modes = pd.Index(list(answer.modes), dtype=object)
    warnings = [*answer.warnings, *_doubts(answer, cov), *model.warnings(target)]
    warnings += [*evidence_warnings(model), *plan_warnings(model, target)]
    return Lifetime(
        name=model.name_of(target),
        years=years,
        pf=pf,
        cov=answer.cov,
        ci=answer.ci,
        pf_independent=answer.shortcut,
        curve=pd.Series(curve, index, name="pf"),
        yearly_rate=pd.Series(np.diff(curve) / np.maximum(1 - curve[:-1], 1e-12), index[1:]),
        yearly_rate_cov=pd.Series(answer.yearly_cov, index[1:], name="cov"),
        pf_max=None if pf_max is None else float(pf_max),
        r=None if pf_max is None else pf / float(pf_max),
        s=float(time @ curve / (time @ time)),
        target_year=int(passed[0]) if passed.size else None,
        modes=pd.Series(own, modes, dtype=float, name="pf"),
        modes_cov=pd.Series(errors, modes, dtype=float, name="cov"),
        shares=pd.Series(own / max(own.sum(), TINY), modes, name="share"),
        failing_scores=pd.Series(answer.failing_scores, dtype=float, name="score"),
        method=answer.method,
        lives=answer.lives,
        age=model.age,
        survived=tuple(map(str, model.evidence)),
        update=before_and_after(model, seed) if model.evidence else None,
        warnings=tuple(one_per_topic(warnings)),
        _units=model.units,
        **answer.extras,
    )
