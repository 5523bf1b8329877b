"""What is asked of each design at level III, and what comes back."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bwprob.core import BoolArray, FloatArray, IntArray
from bwprob.distributions import Parameter, names_in
from bwprob.lifetime import Designs, discounts, life_inputs, make_plan, rates_of
from bwprob.model import Model, Target


@dataclass(frozen=True)
class Question:
    target: Target
    calendar: Callable[[Model], FloatArray]  # the values of x.year, which a design may change
    cov: float
    seed: int
    life: bool = True  # whether the probability over the life must reach ``cov``
    events: bool = False  # and whether those in one event or year, and the losses, must
    losses: tuple[tuple[Target, Parameter], ...] = ()
    rate: Parameter | None = None  # of discount; None where nothing is priced
    upkeep: bool = False  # whether repairs are paid too, until a failure of the target ends all
    method: str = "auto"  # as in lifetime()
    single: bool = False  # whether one event is meant, and not a year of them
    unpaid: int = 0  # the first years, whose losses belong to an earlier stage of the structure
    goes_on: bool = False  # whether a later stage follows the last year

    def worth(self, model: Model, designs: Designs) -> FloatArray:
        """The present value of a loss of 1 in each year, as (designs, years)."""
        years = self.calendar(model)
        paid = np.arange(len(years)) >= self.unpaid
        return discounts(model, self.rate or 0.0, designs, years) * paid

    def informed(self, model: Model) -> Model:
        """The model without a simulated survival that says nothing about what is priced.

        Downtime then stays on the kernel, which counts it on every day.
        """
        if (
            self.upkeep
            or not self.losses
            or not any(item.needs_simulation for item in model.evidence)
        ):
            return model
        items = [self.target, *(item for item, _ in self.losses)]
        rates = (rate for item in items for rate in rates_of(model, make_plan(model, item)))
        own = life_inputs(model, *items, *rates, *names_in(v for _, v in self.losses))
        for item in model.evidence:  # a survival may also rest on a rate or a repair
            then = item.model
            if set(own) & set(life_inputs(then, item.target, *then.rates, *then.upkeep)):
                return model
        return dataclasses.replace(model, evidence=())


@dataclass
class Readings:
    """One number for each design. Errors are relative, and infinite where nothing failed."""

    pf: FloatArray  # over the life
    pf_cov: FloatArray
    per_event: FloatArray  # in the first year; NaN if simulated over years
    worst: FloatArray  # in the worst year
    worst_year: FloatArray
    worst_cov: FloatArray
    loss: FloatArray  # present values
    repair: FloatArray
    cost_error: FloatArray  # of their sum, in money
    cov: FloatArray  # the largest among what was asked
    floor: FloatArray  # a probability that could have gone unseen; 0 unless simulated
    undefined: FloatArray  # roughly, that a life meets NaN

    @classmethod
    def blank(cls, size: int) -> Readings:
        return cls(**{name: np.zeros(size) for name in _COLUMNS})

    def put(self, rows: IntArray, other: Readings) -> None:
        for name in _COLUMNS:
            getattr(self, name)[rows] = getattr(other, name)

    def take(self, rows: IntArray) -> Readings:
        return dataclasses.replace(self, **{name: getattr(self, name)[rows] for name in _COLUMNS})

    def unseen(self, rows: BoolArray | int) -> str:
        """What a probability of 0 stands for in these rows."""
        floor = np.max(self.floor[rows])
        return f"below about {floor:.1g}" if floor else "too small to see"


_COLUMNS = tuple(item.name for item in dataclasses.fields(Readings))
