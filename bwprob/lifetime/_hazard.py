"""The kernels of a fault tree, over the years of a life."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from bwprob.core import FloatArray, ModelError
from bwprob.lifetime._aim import Region, aim_lines, find_regions, strongest_axis, telling_years
from bwprob.lifetime._kernel import COARSE, Chances, Kernel, Lives
from bwprob.lifetime._plan import Part, Plan, life_inputs, make_plan, rates_of
from bwprob.lifetime._rules import FINEST, Rule
from bwprob.model import Model, Pass, Problem, Target, median_pass

_EARLY_TURNS = (16, 8, 4, 4, 2, 2, 2, 2)


@dataclass(frozen=True)
class Exposure:
    """One part in a set of lives. Arrays are (lives, years), or (lives, 1) if nothing changes."""

    chances: Chances
    rate: Any
    poisson: bool

    def hazard(self, p: FloatArray | None = None) -> FloatArray:
        """Minus the logarithm of the chance of standing each year."""
        p = self.chances.p if p is None else p
        return self.rate * (p if self.poisson else -np.log1p(-np.minimum(p, 1 - 1e-16)))  # type: ignore[no-any-return]

    def failures(self) -> FloatArray:
        """The mean number of failing events in each year."""
        return self.rate * self.chances.p  # type: ignore[no-any-return]

    def annual(self) -> FloatArray:
        """The chance of failing in each year, whatever came before."""
        return -np.expm1(-self.hazard())

    def failed_by(self, years: int) -> FloatArray:
        hazard = self.hazard()
        steady = hazard.shape[1] == 1
        return -np.expm1(-(hazard * np.arange(1, years + 1) if steady else hazard.cumsum(axis=1)))

    def failed(self, years: int, p: FloatArray | None = None) -> FloatArray:
        """The chance of failing within the life."""
        return -np.expm1(-years * self.hazard(p).mean(axis=1))  # type: ignore[no-any-return]


class Verdicts(Exposure):
    """A part that meets no event: every chance is 0 or 1, which needs no logarithms."""

    def failures(self) -> FloatArray:
        return self.chances.p

    annual = failures

    def failed_by(self, years: int) -> FloatArray:
        p = self.chances.p
        heals = (p[:, 1:] < p[:, :-1]).any()
        return np.broadcast_to(np.maximum.accumulate(p, axis=1) if heals else p, (len(p), years))

    def failed(self, years: int, p: FloatArray | None = None) -> FloatArray:
        return (self.chances.p if p is None else p).max(axis=1)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Clock:
    """A part's kernel, with the years at which it is run; between those it is interpolated.

    A year that occurs several times gets the mean of its runs.
    """

    part: Part
    kernel: Kernel
    knots: FloatArray
    regions: tuple[Region, ...]


@dataclass(frozen=True)
class Hazard:
    model: Model
    plan: Plan
    names: tuple[str, ...]  # the life variables
    years: FloatArray  # the values of x.year
    clocks: tuple[Clock, ...]
    error: float = 0.0  # the relative error of scans and interpolation, measured on a pilot
    doubts: tuple[str, ...] = ()

    def exposures(self, lives: Lives) -> list[Exposure]:
        return [self.exposure(clock, lives) for clock in self.clocks]

    def exposure(self, clock: Clock, lives: Lives) -> Exposure:
        if len(clock.knots) == 1:
            found = Chances(*(a[:, None] for a in clock.kernel(lives, {"year": clock.knots[0]})))
        elif not clock.kernel.names and not clock.kernel.one_by_one:
            found = clock.kernel.verdicts(lives, clock.knots)
        else:
            rows, rule = lives.times({"year": clock.knots}), clock.kernel.rule
            if rule.turns > 1 and lives.shifts is not None:
                rows = dataclasses.replace(rows, shifts=rule.in_turns(lives.shifts))
            raw = clock.kernel(rows)
            found = self.between(clock.knots, Chances(*(a.reshape(lives.count, -1) for a in raw)))
        if clock.part.group is None:
            return Verdicts(found, 1.0, poisson=False)
        group = self.model.groups[clock.part.group]
        rate: Any = group.per_year
        if isinstance(rate, str):
            rate = checked_rate(self.lasting(rate, lives), clock.part.group)
        return Exposure(found, rate, group.poisson)

    def between(self, knots: FloatArray, found: Chances) -> Chances:
        """From the knots to every year. The reliability index is close to linear in the year."""
        if len(knots) == len(self.years):
            return found
        if len(knots) > len(self.years):
            _, starts, runs = np.unique(knots, return_index=True, return_counts=True)
            return Chances(*(np.add.reduceat(values, starts, axis=1) / runs for values in found))
        right = np.clip(np.searchsorted(knots, self.years), 1, len(knots) - 1)
        weight = (self.years - knots[right - 1]) / (knots[right] - knots[right - 1])

        def linear(values: FloatArray) -> FloatArray:
            return values[:, right - 1] * (1 - weight) + values[:, right] * weight

        p = ndtr(linear(np.clip(ndtri(found.p), -38.5, 8.5)))
        ratio = linear(found.first / np.maximum(found.p, 1e-300) + (found.p == 0))
        first, second = np.minimum(p * ratio, 1), np.clip(p * (2 - ratio), 0, 1)
        return Chances(p, first, second, linear(found.lost))

    def lasting(self, name: str, lives: Lives) -> FloatArray:
        """A quantity that no event changes, as (lives, years) or (lives, 1)."""
        years = self.years if "year" in self.model.upstream(name) else self.years[:1]
        model = self.model.varying(list(lives.given))
        passes = (Pass(model, lives.scores, year=year, given=lives.given) for year in years)
        return np.column_stack([np.broadcast_to(p.checked(name), lives.count) for p in passes])

    def lost(self, exposures: Sequence[Exposure]) -> FloatArray:
        """For each life, the chance that it meets NaN."""
        chances = [each.failed(len(self.years), each.chances.lost) for each in exposures]
        return np.sum(chances, axis=0)  # type: ignore[no-any-return]

    def with_clocks(self, clocks: Sequence[Clock], **changes: Any) -> Hazard:
        return dataclasses.replace(self, clocks=tuple(clocks), **changes)

    def finer(self, steps: int = 1) -> Hazard | None:
        """The same with more lines, if there can be more."""
        rules = [clock.kernel.rule for clock in self.clocks]
        if not any(rule.dimension and rule.level < FINEST for rule in rules):
            return None
        return self.with_clocks(
            [
                with_rule(clock, dataclasses.replace(rule, level=min(rule.level + steps, FINEST)))
                for clock, rule in zip(self.clocks, rules, strict=True)
            ]
        )

    def staggered(self, *, early: bool) -> Hazard | None:
        """The same with other lines in every year, if any clock lacks them and can have them.

        A life then meets as many lines as all its years together, at the price of a little noise
        from year to year. The start of the curve rests on a few years, which ``early`` gives more.
        """
        turns = np.ones(len(self.years), dtype=int)
        if early:
            turns[: len(_EARLY_TURNS)] = _EARLY_TURNS[: len(turns)]
        clocks, knots = list(self.clocks), np.repeat(self.years, turns)
        for i, clock in enumerate(clocks):
            rule = clock.kernel.rule
            if self.names and len(clock.knots) > 1 and rule.dimension and rule.turns == 1:
                clock = with_rule(clock, dataclasses.replace(rule, turns=len(knots)))
                clocks[i] = dataclasses.replace(clock, knots=knots)
        same = all(new is old for new, old in zip(clocks, self.clocks, strict=True))
        return None if same else self.with_clocks(clocks)

    @property
    def work(self) -> int:
        """Roughly how often Z is computed for one life."""
        return sum(
            len(c.knots) * (c.kernel.rule.size * (len(c.kernel.grid) + 6) if c.kernel.names else 1)
            for c in self.clocks
        )

    def nan_error(self, life: Lives) -> ModelError:
        """The error for a life that has met NaN."""
        lost = [exposure.chances.lost[0] for exposure in self.exposures(life)]
        worst = int(np.argmax([values.max() for values in lost]))
        year = self.years[int(lost[worst].argmax())]
        return self.clocks[worst].kernel.nan_error(life, {"year": year})


def with_rule(clock: Clock, rule: Rule) -> Clock:
    return dataclasses.replace(clock, kernel=dataclasses.replace(clock.kernel, rule=rule))


def checked_rate(rate: FloatArray, group: str) -> FloatArray:
    if not np.all((rate >= 0) & (rate < np.inf)):
        raise ModelError(
            f"The rate of {group!r} becomes {np.min(rate):.3g}, which no number of events can be. "
            "Bound it (low=0), or give it a law that stays positive, such as LogNormal."
        )
    return rate


def aimed_hazard(
    model: Model, target: Target, years: FloatArray, designs: Sequence[Mapping[str, float]] = ({},)
) -> Hazard:
    """The kernels, aimed at the failures of some typical designs, and yet to be checked."""
    plan = make_plan(model, target)
    names = life_inputs(model, target, *rates_of(model, plan))
    clocks = []
    for part in plan.parts:
        changing = len(years) > 1 and "year" in model.upstream(part.target)
        varied = [*designs[0], *(["year"] if changing else [])]
        as_arrays = model.varying(varied)
        branches = set(as_arrays.pointwise) - set(model.pointwise)
        # Arrays for the settings would make a method go point by point, so they stay scalars.
        runs = dataclasses.replace(model, folded=as_arrays.folded) if branches else as_arrays
        events = tuple(name for name in model.inputs(part.target) if name not in names)
        fixed = [{name: np.float64(value) for name, value in each.items()} for each in designs]
        looks = telling_years(runs, part.target, fixed[0], years) if changing else years[:1]
        settings = [[{**design, "year": year} for year in looks] for design in fixed]
        count = len(years) * _typical_rate(runs, part, settings[0][0]) if part.group else 1.0
        regions = [
            region
            for life in settings
            for region in find_regions(runs, part.target, names, events, life, count)
        ]
        frame, rule = np.eye(0), Rule(np.zeros((1, 0)))
        if events:
            fallback = np.ones(len(events))
            if not any(region.load.any() for region in regions):
                problem = Problem(runs, part.target, names + events, given=settings[0][0])
                fallback = strongest_axis(problem, len(names))
            frame, rule = aim_lines(regions, fallback)
        kernel = Kernel(runs, part.target, events, frame, rule, COARSE, (*varied,) * bool(branches))
        clocks.append(Clock(part, kernel, years if changing else years[:1], tuple(regions)))
    return Hazard(model, plan, names, years, tuple(clocks))


def _typical_rate(model: Model, part: Part, settings: Mapping[str, Any]) -> float:
    rate = model.groups[part.group or ""].per_year
    if isinstance(rate, str):
        middle = median_pass(model, settings)
        return max(float(np.nan_to_num(middle[rate]).item()), 1e-9)
    return rate
