"""From the probability in one event to that over the years, for each life and each mode."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from bwprob.core import FloatArray, ModelError
from bwprob.lifetime._event_samplers import EventSampler, Sampled
from bwprob.lifetime._lives import Lives
from bwprob.lifetime._plan import Part, Plan
from bwprob.methods import Settings, with_mean, yearly_hazard
from bwprob.model import Model, Pass
from bwprob.reliability import settings_for

Group: TypeAlias = str | None  # None holds what is looked at once a year


@dataclass(frozen=True)
class Exposure:
    """One part of a fault tree in a set of lives.

    Arrays are (estimates, lives, years), with one year if nothing changes. The estimates are the
    two halves of a sample and their mean, or one exact value.
    """

    p: FloatArray
    rate: Any
    poisson: bool
    years: int

    @cached_property
    def hazard(self) -> FloatArray:
        return yearly_hazard(self.p, self.rate, self.poisson)

    @property
    def failures(self) -> FloatArray:
        """The mean number of failing events in each year, as (lives, years)."""
        return self.rate * self.p[-1]  # type: ignore[no-any-return]

    @property
    def annual(self) -> FloatArray:
        """The probability of failing in each year, whatever came before."""
        return -np.expm1(-self.hazard)

    @property
    def curve(self) -> FloatArray:
        """The probability of having failed by the end of each year."""
        if self.hazard.shape[2] == 1:
            curve = self.hazard * -np.arange(1.0, self.years + 1)
            return np.negative(np.expm1(curve, out=curve), out=curve)
        return -np.expm1(-self.hazard.cumsum(axis=2))  # type: ignore[no-any-return]

    @cached_property
    def failed(self) -> FloatArray:
        """The probability of failing within the life, as (estimates, lives)."""
        return -np.expm1(-self.years * self.hazard.mean(axis=2))  # type: ignore[no-any-return]

    @property
    def ending(self) -> FloatArray:
        """For each life, the share of its failing events that are its first."""
        number = self.years * self.failures.mean(axis=1)
        return np.divide(self.failed[-1], number, out=np.ones(len(number)), where=number > 0)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Hazard:
    """The fault trees of a target and of its modes, with a sampler for each group of events."""

    model: Model
    plans: tuple[Plan, ...]  # the first is the target's
    names: tuple[str, ...]  # the life variables
    years: FloatArray  # the values of x.year
    samplers: Mapping[Group, EventSampler]

    @property
    def plan(self) -> Plan:
        return self.plans[0]

    @cached_property
    def settings(self) -> Settings:
        return settings_for(self.model, *(part.target for part in self.plan.parts))

    @cached_property
    def work(self) -> int:
        """About how often Z is computed for one life."""
        return sum(sampler.work for sampler in self.samplers.values())

    @cached_property
    def cells(self) -> int:
        """The probabilities that are held for one life: one for each part and year."""
        margins = (sampler.margins for sampler in self.samplers.values())
        return sum(len(each.targets) * len(each.years) for each in margins)

    @property
    def noisy(self) -> bool:
        return any(sampler.noisy for sampler in self.samplers.values())

    @cached_property
    def error(self) -> float:
        """The relative error that no larger sample removes."""
        errors = (getattr(sampler, "error", 0.0) for sampler in self.samplers.values())
        return float(np.hypot.reduce([self.settings.root_error, *errors]))

    @property
    def sampling(self) -> str:
        """The names of the samplers."""
        return " and ".join(sorted({each.name for each in self.samplers.values()} - {""}))

    def using(self, samplers: Mapping[Group, EventSampler]) -> Hazard:
        return dataclasses.replace(self, samplers={**self.samplers, **samplers})

    def finer(self, factor: int) -> Hazard:
        """The same with more draws for each life."""
        return self.using({group: each.finer(factor) for group, each in self.samplers.items()})

    def sample(self, lives: Lives, rng: np.random.Generator) -> dict[Group, Sampled]:
        return {group: sampler(lives, rng) for group, sampler in self.samplers.items()}

    def exposures(self, lives: Lives, sampled: Mapping[Group, Sampled]) -> dict[Part, Exposure]:
        found = {}
        for group, sample in sampled.items():
            rate, poisson = (
                self.rate(group, lives),
                bool(group and self.model.groups[group].poisson),
            )
            p = with_mean(sample.p)
            for i, target in enumerate(self.samplers[group].margins.targets):
                found[Part(target, group)] = Exposure(p[:, i], rate, poisson, len(self.years))
        return found

    def failed(self, exposures: Mapping[Part, Exposure], item: int = 0) -> FloatArray:
        """The probability that the target, or a mode, fails within the life: (estimates, lives)."""
        plan = self.plans[item]
        return plan.combine([exposures[part].failed for part in plan.parts])  # type: ignore[no-any-return]

    def undefined(self, lives: Lives, sampled: Mapping[Group, Sampled]) -> FloatArray:
        """For each life, roughly the probability that it meets NaN."""
        number = np.zeros(lives.count)
        for group, sample in sampled.items():
            if sample.nan.any():
                number += np.mean(np.atleast_2d(self.rate(group, lives)), axis=1) * sample.nan
        return -np.expm1(-len(self.years) * number)

    def rate(self, group: Group, lives: Lives) -> Any:
        """The events in a year: a number, or an array (lives, years or 1)."""
        rate = self.model.groups[group].per_year if group else 1.0
        return (
            checked_rate(self.lasting(rate, lives), str(group)) if isinstance(rate, str) else rate
        )

    def lasting(self, name: str, lives: Lives) -> FloatArray:
        """A quantity that no event changes, as (lives, years) or (lives, 1)."""
        years = self.years if "year" in self.model.upstream(name) else self.years[:1]
        model = self.model.varying(list(lives.given))
        passes = (Pass(model, lives.scores, year=year, given=lives.given) for year in years)
        return np.column_stack([np.broadcast_to(p.checked(name), lives.count) for p in passes])


def checked_rate(rate: FloatArray, group: str) -> FloatArray:
    if not np.all((rate >= 0) & (rate < np.inf)):
        raise ModelError(
            f"The rate of {group!r} becomes {np.min(rate):.3g}, which no number of events can be. "
            "Bound it (low=0), or give it a distribution that stays positive, such as LogNormal."
        )
    return rate
