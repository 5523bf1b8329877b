"""The costs of a fixed option, which may be upgraded in later years."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol, runtime_checkable

import numpy as np

from bwprob.core import FloatArray, Notice, StudyError, is_number, one_per_topic
from bwprob.design._optimise import as_it_is
from bwprob.design._pricing import Limits, Pricing
from bwprob.design._space import Space
from bwprob.lifetime import Design, calendar, discounts, expected, lifetime, observed
from bwprob.methods import SETTINGS
from bwprob.model import Evidence, Model

FIXED = "fixed"  # the design of an option that has no design variable


@runtime_checkable
class Fixed(Protocol):
    """A study, as far as its costs need it."""

    _model: Model


@dataclass
class Option:
    """One row of a ranking. Costs are present values."""

    design: str
    years: int
    currency: str | None
    construction_cost: float = 0.0
    risk_cost: float = 0.0
    repair_cost: float = 0.0
    error: float = 0.0
    pf: float = 0.0  # in the worst year
    pf_lifetime: float = 0.0
    limits: Limits | None = None  # under which it was optimised
    pf_max: float | None = None  # the study's own, where it is about these years
    warnings: list[Notice] = field(default_factory=list)

    @property
    def total_cost(self) -> float:
        return self.construction_cost + self.risk_cost + self.repair_cost


def checked_stages(given: Mapping[object, object]) -> dict[int, Model]:
    """The model from each year on, in order."""
    stages = {}
    for year, study in given.items():
        if not is_number(year) or not 0 <= year < np.inf or year != int(year):
            raise StudyError(f"An upgrade is made after a whole number of years, not {year!r}.")
        if not isinstance(study, Fixed):
            raise StudyError(f"Year {year} must have a study, not {study!r:.60}.")
        stages[int(year)] = study._model
    if 0 not in stages:
        raise StudyError(
            "Give the structure until its first upgrade as year 0, as in {0: old, 10: upgraded}."
        )
    first = stages[0]
    for year, model in stages.items():
        if model.costs is None:
            raise StudyError(
                f"{model.title} has no Costs, so it cannot be ranked. Give it some, as in "
                "costs = bw.Costs('price', {'failure': 2e6}, rate=0.04)."
            )
        if _past(model) != _past(first):
            raise StudyError(
                f"The study of year {year} has not survived the same as that of year 0. Make it "
                "from that one with replace(); the years until the upgrade are added for you."
            )
        if bool(model.states) != bool(first.states):
            raise StudyError(
                f"Only one of the studies of years 0 and {year} has a state, so a failure ends "
                "the life in one and not in the other. Give both a state, or neither."
            )
    return dict(sorted(stages.items()))


def _past(model: Model) -> list[str]:
    stood = (item for item in model.evidence if item.years or item.event)
    return [str(dataclasses.replace(item, renewed=frozenset())) for item in stood]


def _renewed(before: Model, after: Model) -> frozenset[str]:
    """What an upgrade builds anew, leaving out what it only inherits from the study before it."""
    if not after.evidence or any(item is after.evidence[-1] for item in before.evidence):
        return frozenset()
    new = after.evidence[-1].renewed
    return new.difference(*(item.renewed for item in before.evidence[-1:])) or new


def in_stages(stages: Mapping[int, Model], cov: float, seed: int) -> Option:
    """Each stage pays its construction when it begins, and its losses until the next one does."""
    first, starts = stages[0], list(stages)
    horizons = [_pricing(model, cov, seed).years(model) for model in stages.values()]
    if len(set(horizons)) > 1:
        raise StudyError(
            f"The Costs of the stages cover {' and '.join(map(str, horizons))} years. Give all of "
            "them the same years, counted from today."
        )
    if starts[-1] >= (years := horizons[0]):
        raise StudyError(
            f"The upgrade in year {starts[-1]} comes too late: the Costs end after {years} years."
        )
    currencies = {m.units.get(str(m.costs.construction)) for m in stages.values() if m.costs}
    if len(currencies := currencies - {None}) > 1:
        raise StudyError("The stages are priced in different units. Convert them to one.")
    later = ", ".join(map(str, starts[1:]))
    design = f"upgrades in years {later}" if len(starts) > 2 else f"an upgrade in year {later}"
    design = design if later else FIXED
    option, past = Option(design, years, next(iter(currencies), None)), first.evidence
    for (start, model), end in zip(stages.items(), [*starts[1:], years], strict=True):
        # A structure that still stands at its upgrade has proved something, and keeps its states.
        if start:
            new = _renewed(stages[starts[starts.index(start) - 1]], model)
            past = (*past[:-1], dataclasses.replace(past[-1], renewed=new))
        standing = dataclasses.replace(model, evidence=past, _memo={})
        _add_stage(option, model, standing, range(start, end), cov, seed)
        if end < years:
            past = _stood(standing, end - start)
    if "pf_max" in first.folded and years == first.folded.get("design_life"):
        option.pf_max = float(first.folded["pf_max"])
    option.warnings = list(one_per_topic(option.warnings))
    return option


def _stood(model: Model, years: int) -> tuple[Evidence, ...]:
    try:
        return observed(model, years, None, None)
    except StudyError:
        raise StudyError(
            f"{model.title} almost never stands the {years} years until its upgrade. Make the "
            "upgrade sooner."
        ) from None


def _add_stage(
    option: Option, model: Model, standing: Model, span: range, cov: float, seed: int
) -> None:
    """``standing`` is the model given that nothing has failed before these years."""
    assert model.costs
    whole, share = calendar(model, option.years), 1 - option.pf_lifetime
    worth = np.append(1.0, discounts(model, model.costs.rate, {}, whole)[0])[span.start]
    if model.states and span.start:  # a failure ends the life, and with it the upgrade
        own, weight = standing, share * worth
        changes = {"calendar": partial(_years, len(span))}
    else:
        own, weight = model, 1.0
        changes = {"calendar": partial(_years, span.stop)}
    pricing, lasting = _pricing(own, cov, seed), _pricing(model, cov, seed)
    # What does not end the life is paid in all the years, whatever happened before them.
    analyses = [
        ending.asking(**changes, goes_on=span.stop < option.years)
        if ending.question.upkeep
        else plain.asking(calendar=partial(_years, span.stop), unpaid=span.start)
        for ending, plain in zip(pricing.analyses, lasting.analyses, strict=True)
    ]
    prices, warnings = as_it_is(dataclasses.replace(pricing, analyses=tuple(analyses)))
    price = expected(model, model.costs.construction, {}, whole[span.start :][:1])[0, 0]
    option.construction_cost += float(price * worth * (share if model.states else 1))
    for analysis, found in zip(analyses, prices.each, strict=True):
        factor = weight if analysis.question.upkeep else 1.0
        option.risk_cost += float(factor * found.loss[0])
        option.repair_cost += float(factor * found.repair[0])
        option.error = float(np.hypot(option.error, factor * found.cost_error[0]))
    pf = float(prices.limited.pf[0])
    if span.start and not model.states:
        pf = lifetime(standing, len(span), cov=SETTINGS.mode_error * min(cov, 0.1), seed=seed).pf
    option.pf = max(option.pf, float(prices.limited.worst[0]))
    option.pf_lifetime += share * pf
    option.warnings += warnings


def _years(count: int, model: Model) -> FloatArray:
    return calendar(model, count)


def _pricing(model: Model, cov: float, seed: int) -> Pricing:
    space = Space.of(model, partial(_unchanged, model), ())
    return Pricing.of(space, model.target(), cov, seed, "auto", Limits())


def _unchanged(model: Model, design: Design) -> Model:
    return model
