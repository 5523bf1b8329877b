"""What a design costs: building it, and the present value of its losses and repairs."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from bwprob.core import FloatArray, StudyError, quoted
from bwprob.design._level_three import CommonSample, LevelThree
from bwprob.design._readings import Question, Readings
from bwprob.design._simulated import recurs
from bwprob.design._space import Space, spelt, under
from bwprob.distributions import Parameter, names_in
from bwprob.lifetime import (
    Designs,
    alternatives,
    calendar,
    clock_of,
    count,
    expected,
    life_years,
    make_plan,
    row,
    simulates,
)
from bwprob.methods import SETTINGS, TINY
from bwprob.model import Costs, Model, Target, whole_years

Reader: TypeAlias = Callable[[Designs], Readings]


@dataclass(frozen=True)
class Limits:
    """The largest probabilities of the target that are allowed."""

    annual: float | None = None  # in the worst year
    life: float | None = None

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(kind for kind, limit in vars(self).items() if limit)

    def ratio(self, kind: str, found: Readings) -> FloatArray:
        """The hazard over that of the limit. Unlike a probability, hazards add up in a series."""
        pf = found.worst if kind == "annual" else found.pf
        return hazard(pf) / hazard(getattr(self, kind))


def hazard(pf: FloatArray) -> FloatArray:
    return -np.log1p(-np.minimum(pf, 1 - SETTINGS.remote_probability))


@dataclass(frozen=True)
class Prices:
    construction: FloatArray
    risk: FloatArray
    repair: FloatArray
    error: FloatArray  # the standard error of their sum
    limited: Readings  # of the target, over the years of the costs
    life: Readings  # the same, over the years of the limit on a life
    each: tuple[Readings, ...]  # of every analysis
    limits: Limits

    @property
    def total(self) -> FloatArray:
        return self.construction + self.risk + self.repair

    def of_limit(self, kind: str) -> Readings:
        return self.limited if kind == "annual" else self.life

    @cached_property
    def ratios(self) -> dict[str, FloatArray]:
        return {kind: self.limits.ratio(kind, self.of_limit(kind)) for kind in self.limits.kinds}

    @cached_property
    def excess(self) -> FloatArray:
        """The largest ratio to a limit, so at most 1 in a design that keeps them all."""
        return np.max([np.zeros(len(self.risk)), *self.ratios.values()], axis=0)  # type: ignore[no-any-return]

    @property
    def excess_cov(self) -> FloatArray:
        covs = {"annual": self.limited.worst_cov, "life": self.life.pf_cov}
        binding = [np.where(ratio == self.excess, covs[k], 0) for k, ratio in self.ratios.items()]
        return np.max([np.zeros(len(self.risk)), *binding], axis=0)  # type: ignore[no-any-return]

    @property
    def sizes(self) -> FloatArray:
        """What a sample estimates, as (4, designs)."""
        return np.array([self.risk, self.repair, hazard(self.limited.worst), hazard(self.life.pf)])

    def scaled(self, factors: FloatArray) -> Prices:
        """These prices with each of their ``sizes`` multiplied."""
        risk, repair, worst, life = self.sizes * factors[:, None]
        return dataclasses.replace(
            self,
            risk=risk,
            repair=repair,
            limited=dataclasses.replace(self.limited, worst=-np.expm1(-worst)),
            life=dataclasses.replace(self.life, pf=-np.expm1(-life)),
        )


@dataclass(frozen=True)
class Pricing:
    space: Space
    costs: Costs
    analyses: tuple[LevelThree, ...]  # the first is that of the target
    limits: Limits
    life: int = 0  # the analysis that gives the target's probability over the life
    branches: tuple[int, ...] = ()  # those of the target's modes, if it is a series

    @classmethod
    def of(
        cls, space: Space, target: Target, cov: float, seed: int, method: str, limits: Limits
    ) -> Pricing:
        model = space.model
        if (costs := model.costs) is None:
            raise StudyError(
                f"{model.title} has no Costs, so nothing is cheapest. Give it some, as in "
                "costs = bw.Costs('price', {'failure': 2e6}, rate=0.04)."
            )
        _check(model, costs)
        simulates(model, target, method, "optimise")

        def analysis(
            item: Target, *losses: tuple[Target, Parameter], upkeep: bool = False
        ) -> LevelThree:
            asked = Question(
                item, _calendar, cov, seed, False, True, losses, costs.rate, upkeep, method
            )
            return LevelThree(space, asked)

        losses = [
            (model.target(name), loss)
            for name, loss in costs.failure.items()
            if not _always_zero(space, loss)
        ]
        for item in (target, *(item for item, _ in losses)):
            if not model.states_of(item):
                model.require_random(item)
        once = [(item, loss) for item, loss in losses if paid_once(model, item)]
        priced = [analysis(model.target(), *once, upkeep=True)] if model.states else []
        rest = [
            (part, loss)
            for item, loss in losses
            if not paid_once(model, item)
            for part in _alike(model, item)
        ]
        if method == "simulation" and not model.states:  # one set of lives pays them all
            priced = [analysis(target, *rest)]
        else:
            priced += [analysis(part, (part, loss)) for part, loss in rest]
        own = next((g for g in priced if g.question.target == target), None) or analysis(target)
        analyses = (own, *(g for g in priced if g is not own))
        if (
            limits.life
            and costs.years not in (None, "design_life")
            and "design_life" in model.folded
        ):
            # The costs may run longer than the life, or less long.
            over_life = dataclasses.replace(analysis(target).question, calendar=_design_life)
            return cls(
                space, costs, (*analyses, LevelThree(space, over_life)), limits, len(analyses)
            )
        return cls(space, costs, analyses, limits)

    def with_branches(self) -> Pricing:
        """The same, with an analysis for each mode of a series that has a limit."""
        first = self.analyses[0]
        modes = alternatives(self.space.model, first.question.target)
        modes = [mode for mode in modes if self.space.model.inputs(mode)]
        if len(modes) < 2 or not self.limits.kinds or first.simulates():
            return self
        known = [analysis.question.target for analysis in self.analyses]
        missing = [mode for mode in modes if mode not in known]
        asked = [dataclasses.replace(first.question, target=mode, losses=()) for mode in missing]
        return dataclasses.replace(
            self,
            analyses=(*self.analyses, *(LevelThree(self.space, question) for question in asked)),
            branches=tuple([*known, *missing].index(mode) for mode in modes),
        )

    @property
    def simulates(self) -> bool:
        return any(analysis.simulates() for analysis in self.analyses)

    def years(self, model: Model) -> int:
        return len(_calendar(model))

    def warnings(self, model: Model) -> list[str]:
        """Losses that count once, where they may be meant to count at every failing event."""
        texts = []
        wearing = {clock_of(model, state) for state in model.states}
        for analysis in self.analyses:
            for item, _ in analysis.question.losses:
                name, groups = model.name_of(item), set(model.groups_of(item))
                if analysis.question.upkeep:
                    apart = groups and not groups & wearing and not model.states_of(item)
                    if apart and "failure" not in model.names:
                        texts.append(
                            f"With a state, the first failure of any limit state ends the life, so "
                            f"the loss of {name!r} counts once. If it is downtime, list only the "
                            "others in failure = bw.any_of(...)."
                        )
                elif (
                    analysis.simulates(model)
                    and groups
                    and not recurs(analysis.question, model, item)
                ):
                    texts.append(
                        f"Whole lives had to be simulated for {name!r}, so its loss counts once in "
                        "a life, not at every failing event."
                    )
                elif not model.groups:
                    texts.append(
                        f"{model.title} has no Events, so {name!r} fails at most once in a life. "
                        "Declare a yearly maximum in bw.Events(per_year=1, ...)."
                    )
        return texts

    def rough(self, designs: Designs) -> Prices:
        return self.read(designs, [analysis.rough for analysis in self.analyses])

    def common(
        self, near: Designs, *, slack: float, binding: Collection[str]
    ) -> list[CommonSample]:
        """``slack`` widens the error of the losses, where they are a small part of the sum."""
        return self._samples(near, [slack] * len(self.analyses), binding, (np.inf, np.inf))

    def local(self, near: Designs) -> list[CommonSample]:
        """Small samples, which give slopes."""
        rough = {"cov": SETTINGS.local_cov, "life": True, "events": False}
        return [
            CommonSample(analysis.asking(**rough), near, SETTINGS.priced_share, SETTINGS.local_work)
            for analysis in self.analyses
        ]

    def final(self, near: Designs, first: Prices) -> list[CommonSample]:
        """Samples of bounded work, each as fine as its share of the ``first`` prices needs."""
        cov, total = self.analyses[0].question.cov, abs(first.total[0])
        running = [each.loss[0] + each.repair[0] for each in first.each[: len(self.analyses)]]
        if self.simulates:  # whose analyses need not be those of the first prices
            running = [first.risk[0] + first.repair[0]] * len(self.analyses)
        slacks = [slack_of(total, part * len(running) ** 0.5) for part in running]
        more = float(np.clip((0.01 / cov) ** 2, 0.25, SETTINGS.most_growth))
        evaluations, events = SETTINGS.final_work
        return self._samples(near, slacks, binding(first, 0), (more * evaluations, more * events))

    def _samples(
        self,
        near: Designs,
        slacks: Sequence[float],
        binding: Collection[str],
        most_work: tuple[float, float],
    ) -> list[CommonSample]:
        samples = []
        for i, (analysis, slack) in enumerate(zip(self.analyses, slacks, strict=True)):
            cov = analysis.question.cov
            least = SETTINGS.priced_share
            share = float(
                np.clip(least * (0.01 / cov) ** 2, least, 1)
            )  # a small cov buys more work
            yearly, life = "annual" in binding and not i, "life" in binding and i == self.life
            asking = analysis.asking(
                cov=cov * (1 if yearly or life else slack),
                events=yearly
                or not (analysis.simulates() or (life and not analysis.question.losses)),
                life=life,
            )
            samples.append(CommonSample(asking, near, share, most_work))
        return samples

    def construction(self, designs: Designs) -> FloatArray:
        found = np.zeros(count(designs))
        for rows, model, free in self.space.parts(designs):
            first = _calendar(model)[:1]
            found[rows] = expected(model, self.costs.construction, free, first)[:, 0]
        return found

    def read(self, designs: Designs, readers: Sequence[Reader]) -> Prices:
        found = [reader(designs) for reader in readers]
        risk, repair = sum(r.loss for r in found), sum(r.repair for r in found)
        error = np.linalg.norm([r.cost_error for r in found], axis=0)
        costs = self.construction(designs), np.asarray(risk), np.asarray(repair), error
        prices = Prices(*costs, found[0], found[self.life], tuple(found), self.limits)
        if (bad := np.isnan(prices.total) | (prices.risk < 0)).any():
            raise StudyError(
                f"At {spelt(row(designs, bad.argmax()))} the expected loss is "
                f"{prices.risk[bad][0]:.3g}. Keep each loss finite and at least zero."
            )
        return prices


def binding(prices: Prices, index: int) -> list[str]:
    """The limits that a design is near enough for their error to matter."""
    return [kind for kind, ratio in prices.ratios.items() if ratio[index] > 0.5]


def slack_of(total: float, running: float) -> float:
    """The factor on cov for losses that are only a part of the total."""
    return float(
        np.clip(abs(total) / max(running, abs(total) / 100, TINY) / 2, 1, SETTINGS.mode_error)
    )


def paid_once(model: Model, item: Target) -> bool:
    """With a state, the losses of what ends the life or rests on the state. Downtime is neither."""
    ending = set(model.leaves(item)) & set(model.leaves(model.target()))
    return bool(model.states and (ending or model.states_of(item)))


def _alike(model: Model, item: Target) -> list[Target]:
    """A series in its parts, where some fail in events, again and again, and one for good."""
    plan = make_plan(model, item)
    mixed = plan.in_series and not all(part.group for part in plan.parts)
    return [part.target for part in plan.parts] if mixed and len(plan.parts) > 1 else [item]


def _calendar(model: Model) -> FloatArray:
    assert model.costs is not None
    years = "design_life" if model.costs.years is None else model.costs.years
    if isinstance(years, str) and years not in model.folded:
        raise StudyError(
            f"{model.title} has no constant {years}, so its Costs have no end. Give it one, or "
            "pass years= to Costs."
        )
    span = float(model.folded[years]) if isinstance(years, str) else years
    return calendar(model, whole_years(span, "The years of Costs"))


def _design_life(model: Model) -> FloatArray:
    return calendar(model, life_years(model, None))


def _always_zero(space: Space, loss: Parameter) -> bool:
    if not isinstance(loss, str):
        return loss == 0
    varied = space.shaping or under(space.model, [loss]) & set(space.names)
    return not varied and space.model.folded.get(loss) == 0


def _check(model: Model, costs: Costs) -> None:
    _calendar(model)
    for name in names_in([costs.construction, costs.rate]):
        if model.groups_of(name) or model.states_of(name):
            raise StudyError(
                f"{name!r} changes from event to event, so it cannot be the cost of construction "
                "or the discount rate. Let it rest on constants and life variables."
            )
    for item, loss in costs.failure.items():
        if not isinstance(loss, str):
            continue
        passing = [name for name in model.inputs(loss) if model.variables[name].group]
        # What does not bear on the failure counts by its mean.
        if not paid_once(model, model.target(item)):
            passing = [name for name in passing if name in model.inputs(model.target(item))]
        if passing := [*model.states_of(loss), *passing]:
            raise StudyError(
                f"The loss {loss!r} rests on {quoted(passing)}, which has a value only in an "
                "event. For a loss that grows with the event, write limit states of rising "
                "severity and give each the loss that it adds."
            )
