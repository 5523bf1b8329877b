"""The event whose probability is sought, as the searches and the samplers see it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from bwprob.core import FloatArray, Runner
from bwprob.methods._settings import SETTINGS, Settings
from bwprob.methods._standard_normal import by_distance, separated

# Z at points of shape (..., dimension) in standard normal space. It may give NaN.
LimitState: TypeAlias = Callable[[FloatArray], FloatArray]


@dataclass
class Log:
    """What the evaluations of one analysis have cost, and where they met NaN."""

    evaluations: int = 0
    nan_points: FloatArray | None = None  # a few distinct ones, the nearest to the origin first
    nan_probability: float = 0.0  # the largest estimate that a sample gave

    def saw_nan(self, points: FloatArray) -> None:
        if self.nan_points is not None:
            points = np.vstack([points, self.nan_points])
        points = by_distance(points)
        self.nan_points = points[separated(points, *SETTINGS.nan_points)]

    def add(self, other: Log) -> None:
        self.evaluations += other.evaluations
        if other.nan_points is not None:
            self.saw_nan(other.nan_points)


@dataclass(frozen=True, eq=False)
class Event:
    """The event Z(u) <= 0, for a vector u of independent standard normal variables.

    Calling the event gives Z and keeps the ``log``; tasks for workers take the bare ``z``. If the
    event is the union of some ``alternatives``, each of them is searched by itself.
    """

    z: LimitState
    dimension: int
    settings: Settings = SETTINGS
    alternatives: tuple[LimitState, ...] = ()
    runner: Runner = field(default_factory=Runner)
    log: Log = field(default_factory=Log)

    def __call__(self, u: FloatArray) -> FloatArray:
        values = self.z(u)
        self.log.evaluations += values.size
        if (undefined := np.isnan(values)).any():
            self.log.saw_nan(u[undefined])
        return values
