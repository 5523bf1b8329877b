"""Level III for any designs, by the kernel where it applies and by whole lives where not."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field

import numpy as np

from bwprob.core import IntArray
from bwprob.design import _integrated, _simulated
from bwprob.design._readings import Question, Readings
from bwprob.design._space import Design, Designs, Space, count, row, take
from bwprob.lifetime._evidence import changed_since
from bwprob.lifetime._integral import Integral
from bwprob.lifetime._lifetime import needs_simulation
from bwprob.lifetime._plan import make_plan
from bwprob.lifetime._survival import evidence_warnings
from bwprob.model import Model


@dataclass(frozen=True)
class Gauge:
    space: Space
    question: Question

    def simulates(self, model: Model | None = None) -> bool:
        model, question = model or self.space.model, self.question
        if question.upkeep or needs_simulation(question.informed(model), question.target):
            return True
        # Only whole lives can tell when the last part of an all_of fails.
        return bool(question.losses) and not make_plan(model, question.target).in_series

    def rough(self, designs: Designs, sought: float = 0.0) -> Readings:
        """A cheap first look, to tell where to search. A large ``sought`` pf needs few lives."""
        few = sought > 0.02 and not self.space.model.evidence
        found = Readings.blank(count(designs))
        for rows, model, free in self.space.parts(designs):
            if self.simulates(model):
                self.play(found, designs, rows, 0.02 / sought if few else 1)
            else:
                found.put(rows, _integrated.rough(self.question, model, free))
        return found

    def settled(self, designs: Designs) -> Readings:
        """Each design to the error asked for, as far as the limit on work allows."""
        found = Readings.blank(count(designs))
        share = 0.6 / count(designs)
        for rows, model, free in self.space.parts(designs):
            if not self.simulates(model):
                found.put(rows, _integrated.settled(self.question, model, free))
                continue
            for i in rows:
                own = self.space.model_at(row(designs, i))
                found.put(np.array([i]), _simulated.settled(self.question, own, share)[0])
        return found

    def play(self, found: Readings, designs: Designs, rows: IntArray, chunks: float) -> None:
        for i in rows:
            model = self.space.model_at(row(designs, i))
            found.put(np.array([i]), _simulated.played(self.question, model, chunks))

    def range_warnings(self, design: Design) -> list[str]:
        model = self.space.model_at(design)
        if not model.audited:
            return []
        if self.simulates(model):
            return _simulated.range_warnings(self.question, model)
        question = dataclasses.replace(self.question, cov=0.05, losses=())
        return _integrated.aimed(question, model, {}).range_warnings()

    def model_warnings(self, design: Design | None = None) -> list[str]:
        model = self.space.model if design is None else self.space.model_at(design)
        target = self.question.target
        texts = [*model.warnings(target), *evidence_warnings(model), *changed_since(model)]
        if not make_plan(model, target).in_series:
            texts.append(
                "An all_of joins different groups of events, so it counts as failed once each of "
                "its parts has failed at some time. For failure in one event, put them in one "
                "Events."
            )
        return texts


@dataclass
class Fixed:
    """One set of lives that reaches the error ``near`` some designs, so it is smooth to search."""

    gauge: Gauge
    near: Designs
    share: float  # of the work of one lifetime, for each simulated design
    _integrals: dict[tuple[float, ...], Integral] = field(default_factory=dict)
    _chunks: int = 0

    def __call__(self, designs: Designs) -> Readings:
        gauge, question, space = self.gauge, self.gauge.question, self.gauge.space
        found = Readings.blank(count(designs))
        for rows, model, free in space.parts(designs):
            if gauge.simulates(model):
                self._chunks = self._chunks or self._enough_chunks()
                gauge.play(found, designs, rows, self._chunks)
                continue
            key = tuple(float(designs[name][rows[0]]) for name in space.shaping)
            if key not in self._integrals:
                near = {name: self.near[name] for name in free}
                # Each model has its own lives, so only a smaller error keeps the whole smooth.
                finer = dataclasses.replace(question, cov=question.cov / (3 if key else 1))
                integral = _integrated.aimed(finer, model, near)
                matters = _integrated.read(finer, integral, near).pf > _integrated.NEGLIGIBLE
                if matters.any():
                    integral = _integrated.refined(finer, integral, take(near, matters))
                self._integrals[key] = integral
            found.put(rows, _integrated.read(question, self._integrals[key], free))
        return found

    def _enough_chunks(self) -> int:
        model = self.gauge.space.model_at(row(self.near, 0))
        return _simulated.settled(self.gauge.question, model, self.share)[1]
