"""Whole lives, simulated event by event and side by side, a few thousand at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bwprob.core import BoolArray, FloatArray, IntArray, ModelError, Notice
from bwprob.distributions import Parameter, resolve
from bwprob.lifetime._hazard import checked_rate
from bwprob.lifetime._plan import alternatives, clock_of, make_plan
from bwprob.model import Model, Pass, Repair, Target, range_warnings

Rows = slice | IntArray
Points = dict[str, FloatArray]
_ALL = slice(None)


@dataclass
class Year:
    """What happened to the lives in one year."""

    failed: BoolArray  # by its end
    failing_events: FloatArray  # for each part, the count over all lives
    states: Mapping[str, FloatArray]  # at its end, before any repair
    repairs: int = 0  # over all lives
    repair_cost: float = 0.0


@dataclass
class Cohort:
    """Lives of one model. A failed life goes on, unrepaired, so that each mode shows its own pf.

    ``watched`` are further limit states or gates, whose failures are counted but end nothing.
    """

    model: Model
    target: Target
    scores: Mapping[str, FloatArray]
    count: int
    rng: np.random.Generator
    inherited: Mapping[str, FloatArray] = field(default_factory=dict)  # states from the past
    watched: tuple[Target, ...] = ()
    counting: bool = False  # keep each life's number of failing events in the year, by part
    listening: bool = False  # keep the first failures, to check the formulas' ranges there

    def __post_init__(self) -> None:
        model = self.model
        self.plans = {item: make_plan(model, item) for item in (self.target, *self.watched)}
        self.parts = list(dict.fromkeys(p for plan in self.plans.values() for p in plan.parts))
        self.hit = {part: np.zeros(self.count, dtype=bool) for part in self.parts}
        self.state_clocks = {name: clock_of(model, name) for name in model.states}
        clocks = {part.group for part in self.parts} | set(self.state_clocks.values())
        self.groups = [group for group in model.groups if group in clocks]
        self.yearly = None in clocks
        self.linked = set(self.state_clocks.values())
        self.linked |= {part.group for part in self.parts if model.states_of(part.target)}
        # What reads only states and time can fail in a year that brings none of their events.
        self.between_events = [
            (part, item)
            for part in self.parts
            if part.group and model.groups[part.group].poisson
            for item in alternatives(model, part.target)
            if not model.groups_of(item)
        ]
        needed = frozenset().union(*map(model.upstream, (*self.plans, *model.states)))
        moving = {k for k in needed if model.groups_of(k) or model.states_of(k)}
        read = {key for name in moving for key in model.reads[name]}
        read |= {leaf for item in self.plans for leaf in model.leaves(item)}
        self.lasting_names = sorted(read - moving - {"year"})
        self.changing = "year" in needed
        self.steady: dict[str, Any] = {}
        self.begin(1)
        self.states = {
            name: np.array(self.inherited.get(name, self.value(model.methods[name].initial)))
            for name in model.states
        }
        self.heard: dict[str | None, list[tuple[Points, Points]]] = {}

    def failed(self, item: Target | None = None) -> BoolArray:
        plan = self.plans[self.target if item is None else item]
        return plan.combine([self.hit[part] for part in plan.parts])  # type: ignore[no-any-return]

    def begin(self, year: float) -> None:
        """Compute what holds for the whole year; what holds for life is kept."""
        self.year = year
        self.fixed = Pass(self.model, self.scores, year=year, given=self.steady)
        if self.changing or not self.steady:
            self.lasting = {name: self.fixed[name] for name in self.lasting_names}
            values = self.fixed.values.items()
            self.steady = {k: v for k, v in values if "year" not in self.model.upstream(k)}
        self.counts = dict.fromkeys(self.parts, 0)
        self.struck = {part: np.zeros(self.count) for part in self.parts if self.counting}

    def failing_events(self, item: Target) -> FloatArray:
        """Each life's number of events in this year that fail a series of parts."""
        return np.sum([self.struck[part] for part in self.plans[item].parts], axis=0)  # type: ignore[no-any-return]

    def price(self, loss: Parameter) -> FloatArray:
        """Each life's loss at a failure in this year. Any event variable in it is drawn anew."""
        if isinstance(loss, str) and self.model.groups_of(loss):
            at = Pass(self.model, self.scores, year=self.year, rng=self.rng, shape=(self.count,))
            return np.broadcast_to(at.checked(loss), self.count)
        return self.value(loss)

    def value(self, value: Parameter | Any) -> FloatArray:
        return np.broadcast_to(resolve(value, self.fixed.checked), self.count)

    def advance(self, year: int, *, last: bool = False) -> Year:
        """No inspection follows the ``last`` year of a life."""
        self.begin(year)
        for group, rows in self._events():
            self.step(group, rows)
        if self.yearly:
            self.step(None, _ALL)
        known = {**self.lasting, **self.states}
        now = Pass(self.model, self.scores, year=year, given=known, shape=(self.count,))
        for part, item in self.between_events:
            self.hit[part] |= now[item] <= 0
        counts = [self.counts[part] for part in self.plans[self.target].parts]
        record = Year(self.failed().copy(), np.array(counts, dtype=float), dict(self.states))
        for repair in () if last else self.model.repairs:
            if year % int(resolve(repair.every, self.fixed.checked)) == 0:
                self._inspect(repair, now, record)
        return record

    def _inspect(self, repair: Repair, now: Pass, record: Year) -> None:
        """Threshold, result and cost may all rest on the damage that the inspection finds."""
        above, to, cost = (
            self._checked(now, value, _ALL) if isinstance(value, str) else value
            for value in (repair.above, repair.to, repair.cost)
        )
        state = self.states[repair.name]
        due = ~record.failed & (state > above)
        bill = np.where(due, cost, 0)
        if bill.sum() < 0:
            raise ModelError(f"The cost of {repair!r} is {bill.min():.3g}. Keep it at least zero.")
        self.states[repair.name] = np.where(due, to, state)
        record.repairs += int(np.count_nonzero(due))
        record.repair_cost += float(bill.sum())

    def _events(self) -> Iterator[tuple[str, Rows]]:
        """The year's events in turn, each with the lives that meet it."""
        numbers = {}
        for name in self.groups:
            group = self.model.groups[name]
            rate = checked_rate(resolve(group.per_year, self.fixed.checked), name)
            numbers[name] = (
                self.rng.poisson(rate, self.count) if group.poisson else rate.astype(int)
            )
        linked = [name for name in self.groups if name in self.linked]
        if len(linked) > 1:  # a state links these groups, so their order counts
            left = np.array([np.broadcast_to(numbers.pop(name), self.count) for name in linked])
            while left.any():
                total = left.cumsum(axis=0)
                choice = (self.rng.random(self.count) * total[-1] >= total).sum(axis=0)
                for i, name in enumerate(linked):
                    if (rows := np.flatnonzero(choice == i)).size:
                        left[i, rows] -= 1
                        yield name, rows
        for name, number in numbers.items():
            least = number.min()
            for k in range(number.max()):
                yield name, _ALL if k < least else np.flatnonzero(number > k)

    def step(self, group: str | None, rows: Rows, event: Mapping[str, Any] | None = None) -> None:
        """One event for some of the lives; ``event`` fixes its variables."""
        size = self.count if isinstance(rows, slice) else len(rows)
        given = {k: v[rows] if v.ndim else v for k, v in self.lasting.items()}
        before: dict[str, FloatArray] = {}
        for name, values in self.states.items():
            (before if self.state_clocks[name] == group else given)[name] = values[rows]
        given.update(event or {})
        at = Pass(
            self.model, year=self.year, given=given, before=before, rng=self.rng, shape=(size,)
        )
        for name in before:
            after = self._checked(at, name, rows)
            if isinstance(rows, slice):
                self.states[name] = after
            else:
                self.states[name] = self.states[name].copy()
                self.states[name][rows] = after
        standing = ~self.failed()[rows] if self.listening else None
        for part in self.parts:
            if part.group == group:
                failing = self._checked(at, part.target, rows) <= 0
                self.hit[part][rows] |= failing
                self.counts[part] += int(np.count_nonzero(failing))
                if self.counting:
                    self.struck[part][rows] += failing
        if standing is not None and (new := standing & self.failed()[rows]).any():
            drawn = {k: v for k, v in at.values.items() if k in self.model.variables}
            inputs = {**drawn, **given, "year": self.year}
            self.heard.setdefault(group, []).append((_picked(inputs, new), _picked(before, new)))

    def _checked(self, at: Pass, item: Target, rows: Rows) -> Any:
        """NaN is an error, except in a life that has already ended."""
        value = at[item]
        if np.isnan(value.min()) and (np.isnan(value) & ~self.failed()[rows]).any():
            raise at.nan_error(item)
        return value if value.shape == at.shape else np.broadcast_to(value, at.shape)

    def range_warnings(self) -> list[Notice]:
        """The formulas that were out of range in the events that ended lives."""
        texts = []
        for group, heard in self.heard.items():
            inputs, before = (_joined(points) for points in zip(*heard, strict=True))
            year = inputs.pop("year")
            steady = {k: v[0] for k, v in inputs.items() if k in self.model.folded}
            at = Pass(self.model, year=np.median(year), given={**inputs, **steady}, before=before)
            for part in self.plans[self.target].parts:
                if part.group == group:
                    texts += range_warnings(at, part.target, np.ones(len(year)))
        return texts


def _picked(values: Mapping[str, Any], rows: BoolArray) -> Points:
    return {name: np.broadcast_to(value, rows.shape)[rows] for name, value in values.items()}


def _joined(sets: Sequence[Points]) -> Points:
    return {name: np.concatenate([points[name] for points in sets]) for name in sets[0]}
