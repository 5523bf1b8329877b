"""Rows of structures, and their limit states in the events of one group."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from bwprob.core import FloatArray
from bwprob.model import Model, Pass, Target

Design: TypeAlias = Mapping[str, float]
Designs: TypeAlias = Mapping[str, FloatArray]  # columns of one length


def count(designs: Designs) -> int:
    """The number of designs; no columns at all stand for the study as it is."""
    return len(next(iter(designs.values()))) if designs else 1


def take(designs: Designs, rows: Any) -> dict[str, FloatArray]:
    return {name: values[rows] for name, values in designs.items()}


def row(designs: Designs, index: Any) -> dict[str, float]:
    return {name: float(values[index]) for name, values in designs.items()}


@dataclass(frozen=True)
class Lives:
    """Structures, each with the normal scores of its life variables and its design constants.

    Runs of ``sharing`` rows meet the same events, which are then computed once for the run.
    """

    count: int
    scores: Mapping[str, FloatArray]
    given: Designs = field(default_factory=dict)
    sharing: int = 1

    @classmethod
    def of(cls, names: Sequence[str], u: FloatArray, sharing: int = 1) -> Lives:
        return cls(len(u), dict(zip(names, u.T, strict=False)), {}, sharing)

    def times(self, given: Designs) -> Lives:
        """Each life under each of some settings, which vary fastest and share their events."""
        if not given:
            return self
        size = count(given)
        rows = np.repeat(np.arange(self.count), size)
        tiled = {name: np.tile(values, self.count) for name, values in given.items()}
        return Lives(
            len(rows), take(self.scores, rows), take(self.given, rows) | tiled, self.sharing * size
        )

    def grouped(self, *axes: int) -> tuple[dict[str, FloatArray], dict[str, FloatArray]]:
        """The scores and the constants in the shape (runs, sharing, *axes)."""
        shape = (-1, self.sharing, *axes)
        return (
            {name: values.reshape(shape) for name, values in self.scores.items()},
            {name: values.reshape(shape) for name, values in self.given.items()},
        )


@dataclass(frozen=True)
class Margins:
    """The limit states and gates that one group of events tests."""

    model: Model
    targets: tuple[Target, ...]
    life: tuple[str, ...]  # the life variables of the whole analysis
    event: tuple[str, ...]  # the event variables that the targets need
    years: FloatArray  # the values of x.year, or only the first if the targets do not read it
    branching: bool  # a method needs the year as a single number, as for an ``if``
    undefined: bool = False  # NaN is the failure sought, and nothing else is

    @classmethod
    def of(
        cls,
        model: Model,
        targets: Sequence[Target],
        life: tuple[str, ...],
        years: FloatArray,
        varied: Collection[str],
    ) -> Margins:
        """``varied`` are the constants that will be given as arrays."""
        event = tuple(name for name in model.inputs(*targets) if model.variables[name].group)
        model, branching = model.varying(varied), False
        if changing := len(years) > 1 and any("year" in model.upstream(t) for t in targets):
            by_year = model.varying([*varied, "year"])
            branching = bool(set(by_year.pointwise) - set(model.pointwise))
            model = dataclasses.replace(model, folded=by_year.folded) if branching else by_year
        return cls(model, tuple(targets), life, event, years if changing else years[:1], branching)

    def __call__(
        self, scores: Mapping[str, Any], given: Mapping[str, Any], year: Any
    ) -> list[FloatArray]:
        """Z of each target, for arrays that broadcast."""
        if not (self.branching and np.ndim(year)):
            at = Pass(self.model, scores, year=year, given=given)
            return [self.seen(at[target]) for target in self.targets]
        shape = np.broadcast_shapes(*map(np.shape, (year, *scores.values(), *given.values())))
        found = np.empty((len(self.targets), *shape))
        for one in np.unique(year):
            own = np.broadcast_to(year == one, shape)
            picked = [
                {k: np.broadcast_to(v, shape)[own] if np.ndim(v) else v for k, v in values.items()}
                for values in (scores, given)
            ]
            for z, values in zip(found, self(picked[0], picked[1], one), strict=True):
                z[own] = values
        return list(found)

    def seen(self, z: FloatArray) -> FloatArray:
        return np.where(np.isnan(z), -1.0, 1.0) if self.undefined else z

    def joint(self, u: FloatArray, design: Mapping[str, Any], year: Any) -> list[FloatArray]:
        """Z at points whose last axis holds the scores of the life and then of the event."""
        scores = {name: u[..., i] for i, name in enumerate(self.life + self.event)}
        shape = np.broadcast_shapes(u.shape[:-1], year.shape) if np.ndim(year) else u.shape[:-1]
        found = self(scores, design, year)
        return [z if z.shape == shape else np.broadcast_to(z, shape) for z in found]

    def only(self, *targets: Target, undefined: bool = False) -> Margins:
        return dataclasses.replace(self, targets=targets, undefined=undefined)
