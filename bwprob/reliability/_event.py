"""The event whose probability is sought, as the searches and samplers see it."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bwprob.core import FloatArray, Runner
from bwprob.model import Gate, Model, Problem, Target
from bwprob.reliability._search import Margin, length, nearest_failures

MOST_CUT_SETS = 256


@dataclass
class Watch:
    """What the evaluations of one analysis have cost, and where they met NaN."""

    evaluations: int = 0
    nan_point: FloatArray | None = None  # the nearest to the origin
    nan_mass: float = 0.0  # the largest estimate of its probability

    def saw_nan(self, points: FloatArray, mass: float = 0.0) -> None:
        if self.nan_point is not None:
            points = np.vstack([points, self.nan_point])
        self.nan_point = points[length(points).argmin()]
        self.nan_mass = max(self.nan_mass, mass)


@dataclass(frozen=True, eq=False)
class Event:
    """Z <= 0 in standard normal space. It is the union of its ``alternatives``, if it has any.

    Calling the event counts the points; tasks for workers take the bare ``z``.
    """

    z: Margin
    dimension: int
    alternatives: tuple[Margin, ...] = ()
    slow: bool = False  # Z takes one point at a time, so evaluations are dear
    runner: Runner = field(default_factory=Runner)
    watch: Watch = field(default_factory=Watch)

    @classmethod
    def of(cls, problem: Problem, watch: Watch, *, survival: bool = False) -> Event:
        """The failure of a problem, or its complement."""
        model = problem.model

        def margin(target: Target) -> Margin:
            z = problem.part(target).z
            return partial(_opposite, z) if survival else z

        sets = cut_sets(model, problem.target, survival=survival) or []
        parts = [Gate("any" if survival else "all", names) for names in sets]
        return cls(
            margin(problem.target),
            problem.dimension,
            tuple(map(margin, parts)) if 1 < len(parts) <= 64 else (),
            is_slow(problem),
            model.runner,
            watch,
        )

    def __call__(self, u: FloatArray) -> FloatArray:
        return self.watched(self.z, u)

    def watched(self, z: Margin, u: FloatArray) -> FloatArray:
        values = z(u)
        self.watch.evaluations += values.size
        if (bad := np.isnan(values)).any():
            self.watch.saw_nan(u[bad])
        return values

    def search(self) -> FloatArray:
        """The locally nearest points of every alternative, the nearest first."""
        effort = {"rays": 16, "most": 4} if self.slow else {}
        found = [
            nearest_failures(partial(self.watched, z), self.dimension, **effort)
            for z in self.alternatives or (self.z,)
        ]
        return apart(np.concatenate(found))


def is_slow(problem: Problem) -> bool:
    return not problem.model.upstream(problem.target).isdisjoint(problem.model.pointwise)


def apart(points: FloatArray, gap: float = 0.5) -> FloatArray:
    """The points by distance from the origin, without near twins."""
    kept: list[int] = []
    for i in np.argsort(length(points), kind="stable"):
        if (length(points[kept] - points[i]) > gap).all():
            kept.append(int(i))
    return points[kept]


def cut_sets(
    model: Model, target: Target, *, survival: bool = False
) -> list[tuple[str, ...]] | None:
    """The smallest sets of limit states whose failure, or survival, settles that of the target.

    None if there are too many to list.
    """
    gate = model.gate(target)
    if gate is None:
        return [(str(target),)]
    below = []
    for part in gate.parts:
        if (sets := cut_sets(model, part, survival=survival)) is None:
            return None
        below.append(sets)
    if (gate.kind == "any") != survival:
        found = list(itertools.chain(*below))
    else:
        products = itertools.islice(itertools.product(*below), MOST_CUT_SETS + 1)
        found = [tuple(dict.fromkeys(itertools.chain(*choice))) for choice in products]
    if len(found) > MOST_CUT_SETS:
        return None
    distinct = {frozenset(names): names for names in found}
    return [names for key, names in distinct.items() if not any(other < key for other in distinct)]


def _opposite(z: Margin, u: FloatArray) -> FloatArray:
    values = z(u)
    return np.where(values == 0, 1e-300, -values)  # Z = 0 is failure, and so not survival
