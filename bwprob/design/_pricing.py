"""What a design costs: building it, and the present value of its losses and repairs."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from bwprob.core import FloatArray, StudyError, quoted
from bwprob.design._level_three import CommonSample, LevelThree
from bwprob.design._readings import Question, Readings
from bwprob.design._simulated import recurs
from bwprob.design._space import Space, spelt, under
from bwprob.distributions import Parameter, names_in
from bwprob.lifetime import Designs, calendar, clock_of, count, expected, make_plan, row, simulates
from bwprob.methods import SETTINGS
from bwprob.model import Costs, Model, Target, whole_years

Reader: TypeAlias = Callable[[Designs], Readings]


@dataclass(frozen=True)
class Prices:
    construction: FloatArray
    risk: FloatArray
    repair: FloatArray
    error: FloatArray  # the standard error of their sum
    limited: Readings  # of the target, whose yearly probability is limited

    @property
    def total(self) -> FloatArray:
        return self.construction + self.risk + self.repair


@dataclass(frozen=True)
class Pricing:
    space: Space
    costs: Costs
    analyses: tuple[LevelThree, ...]  # the first is that of the target

    @classmethod
    def of(cls, space: Space, target: Target, cov: float, seed: int, method: str) -> Pricing:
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
        for item, loss in losses:
            if not paid_once(model, item):
                priced += [analysis(part, (part, loss)) for part in _alike(model, item)]
        own = next((g for g in priced if g.question.target == target), None) or analysis(target)
        return cls(space, costs, (own, *(g for g in priced if g is not own)))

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
                    and model.groups
                    and not recurs(analysis.question, model)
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

    def common(self, near: Designs, *, slack: float, binding: bool) -> list[CommonSample]:
        """``slack`` widens the error of the losses, where they are a small part of the sum."""
        readers = []
        for i, analysis in enumerate(self.analyses):
            asked = analysis.question
            share = float(
                np.clip(SETTINGS.priced_share * (0.01 / asked.cov) ** 2, SETTINGS.priced_share, 1)
            )  # a small cov buys more work
            yearly = binding and not i
            events = yearly or not analysis.simulates()
            asked = dataclasses.replace(
                asked, cov=asked.cov * (1 if yearly else slack), events=events
            )
            readers.append(CommonSample(LevelThree(self.space, asked), near, share))
        return readers

    def read(self, designs: Designs, readers: Sequence[Reader]) -> Prices:
        construction = np.zeros(count(designs))
        for rows, model, free in self.space.parts(designs):
            first = _calendar(model)[:1]
            construction[rows] = expected(model, self.costs.construction, free, first)[:, 0]
        found = [reader(designs) for reader in readers]
        risk, repair = sum(r.loss for r in found), sum(r.repair for r in found)
        error = np.linalg.norm([r.cost_error for r in found], axis=0)
        prices = Prices(construction, np.asarray(risk), np.asarray(repair), error, found[0])
        if (bad := np.isnan(prices.total) | (prices.risk < 0)).any():
            raise StudyError(
                f"At {spelt(row(designs, bad.argmax()))} the expected loss is "
                f"{prices.risk[bad][0]:.3g}. Keep each loss finite and at least zero."
            )
        return prices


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
