"""The range of arguments within which a method does not raise, as that of a table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from bwprob.core import BoolArray, FloatArray
from bwprob.methods import bracketed_roots

# A method at rows of arguments, one at a time, with NaN where it raises.
AtPoints: TypeAlias = Callable[[FloatArray], FloatArray]
_SPOT_CHECKS = 6
_PRECISION = 1e-12  # of an edge, beside the range that is searched


@dataclass
class Domain:
    """A box of arguments, beyond which a method is undefined.

    A method that raises for a whole array hides which points are at fault, and trying each of them
    takes very long. So each argument's edge is found once, with the others held at a point where
    the method answers.
    """

    inside: FloatArray | None = None
    edges: dict[tuple[int, int], float] = field(default_factory=dict)  # by argument and side

    def excludes(self, at_points: AtPoints, rows: FloatArray) -> BoolArray:
        """Which rows lie beyond an edge.

        If the method does answer at one of a few of them, its domain is no box, and none is marked.
        A row that is marked wrongly counts as NaN, which no analysis passes over where it matters.
        """
        outside = np.asarray(np.isnan(rows).any(axis=1))
        if self.inside is None and not outside.all():
            tried = np.vstack([np.median(rows[~outside], axis=0), _some(rows[~outside])])
            self.inside = next(iter(tried[~np.isnan(at_points(tried))]), None)
        for column, values in enumerate(rows.T) if self.inside is not None else ():
            for side in (-1, 1):
                if (column, side) not in self.edges:
                    self._find_edge(at_points, column, side, values[np.isfinite(values)])
                outside |= side * values > side * self.edges.get((column, side), side * np.inf)
        return outside & np.isnan(at_points(_some(rows[outside]))).all()

    def _find_edge(self, at_points: AtPoints, column: int, side: int, values: FloatArray) -> None:
        inside = self.inside
        assert inside is not None

        def undefined(trials: FloatArray) -> FloatArray:
            points = np.tile(inside, (len(trials), 1))
            points[:, column] = trials
            return np.where(np.isnan(at_points(points)), 1.0, -1.0)

        a = inside[[column]]
        b = side * np.max(side * np.append(values, a), keepdims=True)
        if b != a and (fb := undefined(b)) > 0:
            tolerance = np.abs(b - a) * _PRECISION
            root = bracketed_roots(lambda _: undefined, (a, b), (-fb, fb), tolerance)
            self.edges[column, side] = float((root + side * tolerance)[0])


def _some(rows: FloatArray) -> FloatArray:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _SPOT_CHECKS)).astype(int)]  # type: ignore[no-any-return]
