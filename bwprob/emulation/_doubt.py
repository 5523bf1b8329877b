"""An emulator's doubt, as a part of the interval of a probability."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from bwprob.core import Notice
from bwprob.emulation._emulator import Emulator
from bwprob.emulation._population import Population, Question
from bwprob.methods import SETTINGS
from bwprob.model import Model, Output


class Bounds(NamedTuple):
    """A rough probability, and the same at the two ends of the emulators' intervals."""

    pf: float
    low: float
    high: float

    def about(self, pf: float) -> Bounds:
        """The same doubt about a more exact probability."""
        scale = pf / self.pf if pf and self.pf else 1.0
        below, above = scale * (self.pf - self.low), scale * (self.high - self.pf)
        return Bounds(pf, max(pf - below, 0.0), min(pf + above, 1.0))

    @property
    def cov(self) -> float:
        return (self.high - self.low) / (2 * SETTINGS.emulator_band * self.pf) if self.pf else 0.0

    @property
    def notices(self) -> list[Notice]:
        if self.high - self.low <= 2 * SETTINGS.told_doubt * self.pf:
            return []
        text = (
            "The emulator has too few runs where this fails: its doubt alone puts the probability "
            f"between {self.low:.2g} and {self.high:.2g}. Call emulate() on this design and limit "
            "state; the runs that were made are used again."
        )
        return [Notice(text, "accuracy")]


def bounds(question: Question) -> Bounds:
    """Every event that is in doubt is counted as safe, and then as failed."""

    def compute() -> Bounds:
        population = Population.of(question, 0, 0)
        pf, high, low = map(population.probability, question.margins(population.u)[:3])
        return Bounds(pf, low, high)

    key = "emulator", tuple(question.parts), tuple(question.years), question.combine is None
    return question.model.remember(key, compute)  # type: ignore[no-any-return]


def simulated_bounds(question: Question, probability: Callable[[Model], float]) -> Bounds:
    """For a state: the same lives again, with each output at each end of its interval."""
    model, below, above = question.model, 0.0, 0.0
    pf = probability(model)
    for name, output in question.outputs.items():
        assert isinstance(output.source, Emulator)
        moves = [0.0]
        for end in (1, 2):
            method = dataclasses.replace(
                model.methods[name],
                function=Output(output.source.shifted(output.key, end), output.key),
            )
            methods = {**model.methods, name: method}
            moves.append(probability(dataclasses.replace(model, methods=methods, _memo={})) - pf)
        below, above = math.hypot(below, min(moves)), math.hypot(above, max(moves))
    return Bounds(pf, max(pf - below, 0), pf + above)


def widened(result: Any, found: Bounds) -> dict[str, Any]:
    """The ``cov``, ``ci`` and ``warnings`` of a result, with the doubt added in squares."""
    pf, (low, high), found = result.pf, result.ci, found.about(result.pf)
    low, high = (
        pf - math.hypot(pf - low, pf - found.low),
        pf + math.hypot(high - pf, found.high - pf),
    )
    return {
        "cov": math.hypot(result.cov, found.cov),
        "ci": (max(low, 0.0), min(high, 1.0)),
        "warnings": (*found.notices, *result.warnings),
    }
