"""The return period or the lifetime pf of single lives, as a function of their variables."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from bwprob.core import FloatArray, StudyError, generator
from bwprob.lifetime._hazard import Hazard, aimed_hazard
from bwprob.lifetime._kernel import Lives
from bwprob.lifetime._pilot import Need, checked_for_each
from bwprob.lifetime._plan import make_plan
from bwprob.methods import normal_nets
from bwprob.model import Model, Target, checked_year, refuse_states


def hazard_for_each(
    model: Model, target: Target, years: FloatArray, tolerance: float, need: Need
) -> Hazard:
    """The kernels, checked so that each life on its own has what is needed within ``tolerance``."""
    hazard = aimed_hazard(model, target, years)
    u = normal_nets(generator(0, 8), 1, 64 if hazard.names else 1, len(hazard.names))[0]
    weak = [r.weak for clock in hazard.clocks for r in clock.regions if r.weight > 0.03]
    if need != "p" and weak:  # these lives rule the variance, and a survival rules them out
        u[len(u) // 2 :] += np.resize(weak, u[len(u) // 2 :].shape)
    pilot = Lives(len(u), dict(zip(hazard.names, u.T, strict=True)))
    return checked_for_each(hazard, pilot, tolerance, need)


@dataclass(frozen=True)
class LifeOutput:
    hazard: Hazard
    target: Target
    of: str  # "return_period", "log_return_period" or "lifetime"

    @property
    def names(self) -> tuple[str, ...]:
        return self.hazard.names

    @property
    def warnings(self) -> tuple[str, ...]:
        doubts = (
            f"The values of single lives are doubtful: {doubt}. Compare with lifetime()."
            for doubt in self.hazard.doubts
        )
        return (*doubts, *self.hazard.model.warnings(self.target))

    def lives(self, u: FloatArray) -> Lives:
        return Lives(len(u), dict(zip(self.names, u.T, strict=True)))

    def evaluate(self, u: FloatArray) -> FloatArray:
        """The value for each row of scores. A life that never fails has an infinite period."""
        step = max(400_000 // self.hazard.work, 1)
        blocks = [u[start : start + step] for start in range(0, len(u), step)]
        label = self.of.replace("_", " ")
        answers = self.hazard.model.runner.map(partial(_chances, self), blocks, label)
        value, lost = np.concatenate(list(answers), axis=1)
        matters = lost > np.maximum(0.01 * value, 1e-12)
        if matters.mean() > 0.05 or lost.mean() > max(0.01 * value.mean(), 1e-12):
            raise self.hazard.nan_error(self.lives(u[[np.argmax(lost)]]))
        if self.of == "lifetime":
            return value  # type: ignore[no-any-return]
        with np.errstate(all="ignore"):
            period = np.where(value > 1e-280, 1 / value, np.inf)
        return np.log(period) if self.of == "log_return_period" else period


def _chances(output: LifeOutput, u: FloatArray) -> FloatArray:
    """The lifetime pf or the failures a year, and what NaN could add to that."""
    hazard = output.hazard
    exposures, years = hazard.exposures(output.lives(u)), len(hazard.years)
    if output.of == "lifetime":
        value = hazard.plan.combine([exposure.failed(years) for exposure in exposures])
        return np.stack([value, hazard.lost(exposures)])
    return np.sum([e.rate * np.stack([e.chances.p, e.chances.lost]) for e in exposures], 0)[..., 0]  # type: ignore[no-any-return]


def each_life(
    model: Model, target: Target, of: str, years: FloatArray, analysis: str
) -> LifeOutput:
    refuse_states(model, target, analysis)
    model.require_random(target)
    plan = make_plan(model, target)
    if not plan.independent or (of != "lifetime" and not plan.in_series):
        raise StudyError(
            f"{model.name_of(target)!r} needs failures in different groups of events, so "
            f"{analysis} does not apply to it. Use lifetime(), or name one of its parts."
        )
    if of == "lifetime":  # only indices use it, and an error of 4% is 0.2% of a variance
        return LifeOutput(hazard_for_each(model, target, years, 0.04, "pf"), target, of)
    return LifeOutput(hazard_for_each(model, target, years, 0.01, "p"), target, of)


def life_output(
    model: Model, name: object, of: str, *, year: object = 1, years: object = None, seed: int = 0
) -> LifeOutput:
    """What a sensitivity analysis over the life variables looks at. No seed enters it."""
    from bwprob.lifetime._lifetime import calendar, life_years

    if model.evidence:
        raise StudyError(
            "A survival makes the life variables depend on each other, which Sobol indices cannot "
            "honour. Use lifetime(), whose update shows what changed, or ask the study from "
            "before survived()."
        )
    span = calendar(model, life_years(model, years)) if of == "lifetime" else [checked_year(year)]
    return each_life(model, model.target(name), of, np.asarray(span), "sobol")
