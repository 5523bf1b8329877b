"""The length effect: life variables whose normal score varies along a structure.

A section fails where it is weakest. If a limit state reads one such variable, and changes with it
in one direction only, that is where the score is lowest or highest, and the variable takes that
score. Any other limit state is computed at stations along the section.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bwprob.core import FloatArray, Notice, StudyError, generator, listen, listening, quoted
from bwprob.methods import SETTINGS, highest_peak, moving_average
from bwprob.model._declarations import Gate, Method
from bwprob.model._external import slow_output
from bwprob.model._model import Model, Target
from bwprob.model._pass import Pass
from bwprob.model._values import Values


@dataclass(frozen=True, eq=False)
class Field:
    """The score of one variable at the stations of a section, from the variables ``nodes``."""

    nodes: tuple[str, ...]
    weights: FloatArray  # (stations, nodes)

    @classmethod
    def over(cls, name: str, start: float, span: float, stations: int) -> Field:
        numbers, weights = moving_average(np.linspace(start, start + span, stations))
        return cls(tuple(f"{name} (field {number})" for number in numbers), weights)

    def noise(self, x: Values) -> FloatArray:
        return np.array(np.broadcast_arrays(*(x[node] for node in self.nodes)))


@dataclass(frozen=True, eq=False)
class WorstScore:
    """The function of the lowest (``side`` -1) or the highest score in a section."""

    along: Field
    side: int
    rest: str  # the variable of the worst peak in the length that the field leaves out
    rest_length: float

    def __call__(self, study: object, x: Values) -> Any:
        scores = np.tensordot(self.side * self.along.weights, self.along.noise(x), 1).max(axis=0)
        if self.rest_length:
            scores = np.maximum(scores, highest_peak(self.side * x[self.rest], self.rest_length))
        return self.side * scores


@dataclass(frozen=True, eq=False)
class LeastMargin:
    """The function of a limit state's lowest value at the stations of a section."""

    model: Model  # of the section alone
    name: str
    fields: Mapping[str, Field]
    steady: Mapping[str, str]  # what is the same at all stations, with its name in the structure
    scores: Mapping[str, str]  # the shared scores of variables whose parameters vary

    def __call__(self, study: object, x: Values) -> Any:
        given = {name: x[outer] for name, outer in self.steady.items()}
        shared = {name: x[outer] for name, outer in self.scores.items()}
        noise = {name: along.noise(x) for name, along in self.fields.items()}
        shapes = map(np.shape, (*given.values(), *shared.values(), *(n[0] for n in noise.values())))
        shape = np.broadcast_shapes(*shapes)

        def margin(scores: Mapping[str, Any]) -> Any:
            at = Pass(self.model, given=given)
            at.marginal_scores.update(shared, **scores)
            return at[self.name]

        def blocks() -> Iterator[tuple[dict[str, Any], FloatArray]]:
            stations = len(next(iter(self.fields.values())).weights)
            step = max(SETTINGS.array_size // max(math.prod(shape), 1), 1)
            for first in range(0, stations, step):
                scores = {}
                for name, along in self.fields.items():
                    weights, own = along.weights[first : first + step], noise[name]
                    near = weights.any(axis=0)
                    padded = (-1, *[1] * (len(shape) - own.ndim + 1), *own.shape[1:])
                    scores[name] = np.tensordot(weights[:, near], own[near], 1).reshape(padded)
                with listen():  # the ranges of formulas count only where the margin is least
                    z = margin(scores)
                yield scores, np.broadcast_to(z, (min(step, stations - first), *shape))

        least, worst = np.full(shape, np.inf), dict.fromkeys(self.fields, np.zeros(shape))
        for scores, z in blocks():
            lowest = z.min(axis=0)
            for name, values in scores.items() if listening() else ():
                there = np.take_along_axis(np.broadcast_to(values, z.shape), z.argmin(0)[None], 0)
                worst[name] = np.where(lowest < least, there[0], worst[name])
            least = np.minimum(least, lowest)
        if listening():
            margin(worst)
        return least


@dataclass
class Fields:
    """The fields of a structure, which are laid out section by section."""

    local: Mapping[str, float]  # the correlation lengths
    ends: dict[str, float] = field(default_factory=dict)  # so far, in correlation lengths
    variables: dict[str, None] = field(default_factory=dict)  # all are standard normal

    def add(
        self, section: str, model: Model, length: float
    ) -> tuple[dict[str, Method], dict[str, Field]]:
        """The scores of the next section's local variables, and the fields that need stations."""
        own = [name for name in self.local if name in model.variables]
        sides = {name: _weak_side(model, name, own) for name in own}
        stationed = [name for name in own if not sides[name]]
        widest = max((length / self.local[name] for name in stationed), default=0.0)
        _check_stations(section, model, stationed, widest)
        scores, fields = {}, {}
        for name, d in self.local.items():
            start, whole = self.ends.get(name, 0.0), length / d
            # A stationary field has the same peaks wherever they lie. So the two ends of a long
            # section are joined, and one variable stands for the length between them.
            span = whole if name in stationed else min(whole, SETTINGS.field_span)
            self.ends[name] = start + span
            if name not in own:
                continue
            stations = math.ceil((span if sides[name] else widest) * SETTINGS.field_stations) + 1
            along, rest = Field.over(name, start, span, stations), f"{section}.{name} (worst peak)"
            self.variables |= dict.fromkeys([*along.nodes, *([rest] if whole > span else [])])
            if name in stationed:  # a cost that reads the variable gets it at the first station
                fields[name], along = along, dataclasses.replace(along, weights=along.weights[:1])
            scores[name] = Method(
                WorstScore(along, sides[name] or 1, rest, whole - span), "derived"
            )
        return scores, fields


def at_stations(
    model: Model, name: str, fields: Mapping[str, Field], prefix: str, scores: Mapping[str, str]
) -> Method:
    """The limit state ``name`` of a section, as the least of its values along the section."""
    moving = {key for key in model.upstream(name) if model.upstream(key) & fields.keys()}
    read = sorted({key for one in moving for key in model.reads[one]} - moving)
    function = LeastMargin(
        dataclasses.replace(model, folded={}, _memo={}),
        name,
        {key: along for key, along in fields.items() if key in moving},
        {key: key if key == "year" else prefix + key for key in read},
        {key: scores[key] for key in sorted(moving - fields.keys()) if key in model.variables},
    )
    return Method(function, "limit_state")


def worst_scores(model: Model) -> list[str]:
    """The quantities that hold the score of a local variable at a section's weakest point."""
    return [name for name, one in model.methods.items() if isinstance(one.function, WorstScore)]


def parallel_notices(section: str, model: Model, local: Collection[str]) -> list[Notice]:
    """Each limit state is taken at its own weakest point, even under an ``all_of``."""

    def apart(target: Target) -> bool:
        if (gate := model.gate(target)) is None:
            return False
        varying = [part for part in gate.parts if model.upstream(part) & set(local)]
        return (gate.kind == "all" and len(varying) > 1) or any(map(apart, gate.parts))

    text = (
        f"In the section {section!r}, an all_of counts as failed when each of its parts fails "
        "somewhere in the section, which errs on the safe side. For failure at one place, write "
        "one limit state that returns the largest of their margins."
    )
    return [Notice(text, "assumption")] * apart(Gate("any", (*model.gates, model.target())))


def _weak_side(model: Model, name: str, local: Collection[str]) -> int:
    """-1 if a low score is always the worst, 1 if a high one is, and 0 if neither can be said."""
    leaves = [leaf for leaf in model.limit_states if name in model.upstream(leaf)]
    if not leaves:
        return 1
    if any(len(model.upstream(leaf) & set(local)) > 1 for leaf in leaves):
        return 0
    # Declaring runs no slow model, so its outputs get a stand-in.
    slow = {key: np.ones(1) for key, method in model.methods.items() if slow_output(method)}
    if any(name in model.upstream(key) for key in slow):
        return 0
    points, steps = SETTINGS.weak_side_test[bool(model.pointwise)]
    rng = generator(0, 12)
    spread = rng.uniform(1, SETTINGS.wide_starts_sd, (points, 1))
    scores = {key: spread * rng.standard_normal((points, 1)) for key in model.variables}
    scores[name] = np.linspace(*SETTINGS.weak_side_scores, steps)
    sides: set[int] = set()
    for year in {1, model.folded.get("design_life", 1)}:
        at = Pass(model, scores, year=year, given=slow)
        for z in (np.broadcast_to(at[leaf], (points, steps)) for leaf in leaves):
            with np.errstate(invalid="ignore"):
                rises = np.diff(z, axis=1)
                clear = np.abs(rises) > SETTINGS.same_value * np.abs(z[:, 1:])
            sides |= {-int(sign) for sign in np.unique(np.sign(rises[clear]))}
    return sides.pop() if len(sides) == 1 else 0


def _check_stations(section: str, model: Model, names: Collection[str], span: float) -> None:
    why = (
        f"The section {section!r} has no single weakest point for {quoted(names)}: a limit state "
        "reads several local variables, or neither the lowest nor the highest value is the worst."
    )
    if states := [state for state in model.states if model.upstream(state) & set(names)]:
        raise StudyError(
            f"{why} The state {quoted(states)} is followed at one point only. Keep in local the "
            "one variable that matters most."
        )
    if span > SETTINGS.longest_field:
        raise StudyError(
            f"{why} It is then computed station by station, which is possible for "
            f"{SETTINGS.longest_field:g} correlation lengths, and it has {span:.0f}. Keep in local "
            "the one variable that matters most."
        )
