"""Level III for any designs: by the lifetime integral where it applies, and else by simulation."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bwprob.core import IntArray, Notice
from bwprob.design import _integrated, _simulated
from bwprob.design._readings import Question, Readings
from bwprob.design._space import Space, under
from bwprob.distributions import names_in
from bwprob.lifetime import (
    Design,
    Designs,
    Integral,
    count,
    evidence_warnings,
    make_plan,
    plan_warnings,
    row,
    simulates,
    take,
)
from bwprob.methods import SETTINGS
from bwprob.model import Model


@dataclass(frozen=True)
class LevelThree:
    """One question, asked of many designs."""

    space: Space
    question: Question

    def simulates(self, model: Model | None = None) -> bool:
        model, question = model or self.space.model, self.question
        if simulates(question.informed(model), question.target, question.method) or question.upkeep:
            return True
        # Only whole lives can tell when the last part of an all_of fails.
        return bool(question.losses) and not make_plan(model, question.target).in_series

    @cached_property
    def bearing(self) -> tuple[str, ...]:
        """The design variables that the readings can depend on."""
        space, question = self.space, self.question
        if space.shaping or space.model.states:
            return space.names
        items = [question.target, *(item for item, _ in question.losses)]
        prices = names_in([question.rate, *(loss for _, loss in question.losses)])
        read = under(space.model, [*items, *prices, *space.model.rates])
        return tuple(name for name in space.names if name in read)

    def asking(self, **changes: Any) -> LevelThree:
        return LevelThree(self.space, dataclasses.replace(self.question, **changes))

    def in_one_event(self, year: float) -> LevelThree:
        question = dataclasses.replace(
            self.question,
            calendar=lambda m: np.array([m.age + year]),
            life=False,
            events=True,
            single=True,
        )
        return LevelThree(self.space, question)

    def rough(self, designs: Designs, sought: float = 0.0) -> Readings:
        """A cheap first look, to tell where to search. A large ``sought`` pf needs few lives."""
        chunks = 1.0
        if sought and not self.space.model.evidence:
            chunks = min(SETTINGS.visible_failures * 32 / sought / SETTINGS.cohort_size, 1)
        found = Readings.blank(count(designs))
        for rows, model, free in self.space.parts(designs):
            if self.simulates(model):
                self.simulate(found, designs, rows, chunks)
            else:
                found.put(rows, _integrated.rough(self.question, model, free))
        return found

    def settled(self, designs: Designs, part: float = 1.0) -> Readings:
        """Each design to the error asked for, as far as a ``part`` of the limit on work allows."""
        found = Readings.blank(count(designs))
        for rows, model, free in self.space.parts(designs):
            if not self.simulates(model):
                found.put(
                    rows,
                    _integrated.settled(
                        self.question, model, free, part * len(rows) / count(designs)
                    ),
                )
                continue
            for i in rows:
                own, share = self.space.model_at(row(designs, i)), part / count(designs) / 2
                found.put(np.array([i]), _simulated.settled(self.question, own, share)[0])
        return found

    def simulate(self, found: Readings, designs: Designs, rows: IntArray, chunks: float) -> None:
        for i in rows:
            model = self.space.model_at(row(designs, i))
            found.put(np.array([i]), _simulated.simulated(self.question, model, chunks))

    def checks(self, design: Design, sample: CommonSample | None = None) -> list[Notice]:
        """What the checks by other routes, and the formulas' ranges, say of one design."""
        ((_, model, free),) = self.space.parts({k: np.array([v]) for k, v in design.items()})
        if not self.simulates(model):
            integral = sample.integral(design, model, free) if sample else None
            return _integrated.verdict(self.question, model, free, integral).notices
        model = self.space.model_at(design)
        return _simulated.range_warnings(self.question, model) if model.audited else []

    def model_warnings(self, design: Design | None = None) -> list[Notice]:
        model = self.space.model if design is None else self.space.model_at(design)
        target = self.question.target
        return [*model.warnings(target), *evidence_warnings(model), *plan_warnings(model, target)]


@dataclass
class CommonSample:
    """One set of lives that reaches the error ``near`` some designs, so it is smooth to search."""

    analysis: LevelThree
    near: Designs
    share: float  # of the work of one lifetime, for each simulated design
    most_work: tuple[float, float] = (np.inf, np.inf)  # for each: evaluations, or simulated events
    _integrals: dict[tuple[float, ...], Integral] = field(default_factory=dict)
    _known: dict[tuple[float, ...], Readings] = field(default_factory=dict)  # from their tuning
    _chunks: float = 0

    def __call__(self, designs: Designs) -> Readings:
        # Designs that differ only in what this question does not read are computed once.
        table = np.column_stack(
            [np.zeros(count(designs)), *(designs[k] for k in self.analysis.bearing)]
        )
        _, first, same = np.unique(table, axis=0, return_index=True, return_inverse=True)
        return self._read(take(designs, first)).take(same.ravel())

    def _read(self, designs: Designs) -> Readings:
        analysis = self.analysis
        found = Readings.blank(count(designs))
        for rows, model, free in analysis.space.parts(designs):
            if analysis.simulates(model):
                self._chunks = self._chunks or self._enough_chunks()
                for i in np.split(rows, len(rows)):
                    if known := self._known.get(tuple(row(designs, i[0]).values())):
                        found.put(i, known)
                    else:
                        analysis.simulate(found, designs, i, self._chunks)
                continue
            design = row(designs, rows[0])
            integral = self.integral(design, model, free)
            known = self._known.get(tuple(design.values())) if len(rows) == 1 else None
            found.put(rows, known or _integrated.read(analysis.question, integral, free))
        return found

    @property
    def smooth(self) -> bool:
        """Whether the probability changes smoothly with the design, and not in tiny steps."""
        samplings = {integral.hazard.sampling for integral in self._integrals.values()}
        return samplings == {"line sampling"}

    @property
    def costly(self) -> bool:
        """Whether one design takes so long that a search must be brief."""
        return any(each.work > SETTINGS.costly_design for each in self._integrals.values())

    def integral(self, design: Design, model: Model, free: Designs) -> Integral:
        """That of the model which stands for this design."""
        question, key = (
            self.analysis.question,
            tuple(design[k] for k in self.analysis.space.shaping),
        )
        if key not in self._integrals:
            near = {name: self.near[name] for name in free}
            # Each model has its own lives, so only a smaller error keeps the whole smooth.
            finer = dataclasses.replace(question, cov=question.cov / (2 if key else 1))
            means = _integrated.fitted(finer, model, near, self.most_work[0])
            self._integrals[key] = means.integral
            if not key and count(near) == 1:
                self._known[tuple(row(near, 0).values())] = _integrated.summary(
                    question, means, near
                )
        return self._integrals[key]

    def _enough_chunks(self) -> float:
        question, design = self.analysis.question, row(self.near, 0)
        model = self.analysis.space.model_at(design)
        most = _simulated.chunks_within(question, model, self.most_work[1])
        found, chunks = _simulated.settled(question, model, self.share, most)
        self._known[tuple(design.values())] = found
        return chunks
