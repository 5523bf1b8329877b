"""p(v, t): the chance that one event in year t fails a structure with life variables v.

The event variables are integrated along parallel lines in the direction of the load: exactly along
each line, and by a small rule across them. With one dominant variable that direction is its axis.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwprob.core import FloatArray, IntArray, ModelError
from bwprob.lifetime._lines import along_lines
from bwprob.lifetime._rules import Rule
from bwprob.model import Model, Pass, Target

COARSE = np.array([-8.5, -3.0, -1.0, 0.5, 1.75, 3.0, 4.0, 5.0, 6.2, 7.5, 9.5])
_POINTS_AT_ONCE = 200_000  # fewer make NumPy's calls so short that threads wait for each other


@dataclass(frozen=True)
class Lives:
    """Rows of structures: their scores, their design constants or year, and their own dice."""

    count: int
    scores: Mapping[str, FloatArray]
    given: Mapping[str, FloatArray] = field(default_factory=dict)
    shifts: NDArray[np.uint32] | None = None  # randomise the rule; None shares a fixed one

    def take(self, rows: Any) -> Lives:
        rows = np.arange(self.count)[rows]
        return Lives(
            len(rows),
            {name: value[rows] for name, value in self.scores.items()},
            {name: value[rows] for name, value in self.given.items()},
            None if self.shifts is None else self.shifts[rows],
        )

    def times(self, given: Mapping[str, FloatArray]) -> Lives:
        """Each life under each of some settings, which vary fastest."""
        if not given:
            return self
        size = len(next(iter(given.values())))
        rows = self.take(np.repeat(np.arange(self.count), size))
        tiled = {name: np.tile(value, self.count) for name, value in given.items()}
        return Lives(rows.count, rows.scores, {**rows.given, **tiled}, rows.shifts)


class Chances(NamedTuple):
    """For each row: p, the two halves of the rule that p is the mean of, and the chance of NaN."""

    p: FloatArray
    first: FloatArray
    second: FloatArray
    lost: FloatArray


@dataclass(frozen=True)
class Kernel:
    model: Model
    target: Target
    names: tuple[str, ...]  # the event variables
    frame: FloatArray  # orthonormal columns; the first is the direction of the lines
    rule: Rule
    grid: FloatArray
    # Settings on which a method branches with ``if``: rows go through in sets that share them.
    one_by_one: tuple[str, ...] = ()

    def __call__(self, lives: Lives, settings: Mapping[str, Any] | None = None) -> Chances:
        """``settings`` are scalars for all rows, such as the year."""
        settings = dict(settings or {})
        out = np.empty((4, lives.count))
        step = max(_POINTS_AT_ONCE // (self.rule.size * len(self.grid) if self.names else 1), 1)
        for rows, shared in self.sets(lives):
            for some, nodes in self._by_rule(lives, rows):
                for start in range(0, len(some), step):
                    index = some[start : start + step]
                    block = lives if len(index) == lives.count else lives.take(index)
                    rule = nodes or self.rule.nodes(block.shifts)
                    out[:, index] = self._block(block, {**settings, **shared}, *rule)
        return Chances(*out)

    def verdicts(self, lives: Lives, years: FloatArray) -> Chances:
        """Without event variables: 0 or 1 as (lives, years), with each life drawn only once."""
        p, lost = np.empty((lives.count, len(years))), np.zeros((lives.count, 1))
        scores = {name: value[:, None] for name, value in lives.scores.items()}
        given = {name: value[:, None] for name, value in lives.given.items()}
        whole = Pass(self.model, scores, given=given)
        steady = {name: whole[name] for name in (*given, *self._lasting(("year",)))}
        step = max(_POINTS_AT_ONCE // len(years), 1)
        for start in range(0, lives.count, step):
            rows = slice(start, start + step)
            known, dice = (
                {name: value[rows] if np.ndim(value) else value for name, value in values.items()}
                for values in (steady, scores)
            )
            z = Pass(self.model, dice, given={**known, "year": years[None]})[self.target]
            p[rows] = z <= 0
            if np.isnan(np.min(z)):
                lost = lost if lost.shape == p.shape else np.zeros(p.shape)
                lost[rows] = np.isnan(z)
        return Chances(p, p, p, lost)

    def _by_rule(self, lives: Lives, rows: IntArray) -> list[tuple[IntArray, Any]]:
        """The rows in large sets that have the same nodes, with those; else all rows, with None."""
        if lives.shifts is not None and self.rule.dimension:
            _, first, which = np.unique(
                lives.shifts[rows, 0], return_index=True, return_inverse=True
            )
            if len(rows) * self.rule.size >= 400 * len(first) and len(rows) >= 4 * len(first):
                return [
                    (rows[which == i], self.rule.nodes(lives.shifts[rows[[at]]]))
                    for i, at in enumerate(first)
                ]
        return [(rows, None)]

    def sets(self, lives: Lives) -> list[tuple[IntArray, dict[str, Any]]]:
        keys = [key for key in self.one_by_one if key in lives.given]
        if not keys:
            return [(np.arange(lives.count), {})]
        table = np.column_stack([lives.given[key] for key in keys])
        values, which = np.unique(table, axis=0, return_inverse=True)
        return [
            (np.flatnonzero(which.ravel() == i), dict(zip(keys, row, strict=True)))
            for i, row in enumerate(values)
        ]

    def _block(
        self, lives: Lives, settings: Mapping[str, Any], nodes: FloatArray, weights: FloatArray
    ) -> tuple[FloatArray, ...]:
        if not self.names:
            z = Pass(self.model, lives.scores, given={**lives.given, **settings})[self.target]
            p = np.broadcast_to(z <= 0, lives.count).astype(float)
            return p, p, p, np.broadcast_to(np.isnan(z), lives.count).astype(float)
        p, lost = self.on_lines(lives, settings, nodes, self.grid, weights)
        p, half = p * weights, p.shape[1] // 2
        first, second = p[:, :half].sum(axis=1), p[:, half:].sum(axis=1)
        both = np.minimum(first + second, 1)
        halves = (np.minimum(2 * first, 1), np.minimum(2 * second, 1)) if half else (both, both)
        return both, *halves, (lost * weights).sum(axis=1)

    def scan(
        self, lives: Lives, settings: Mapping[str, Any], nodes: FloatArray, grid: FloatArray
    ) -> Pass:
        """Everything at (life, line, position). What no event changes keeps its small shape."""
        feet = nodes @ self.frame[:, 1:].T
        scores = {name: value[:, None, None] for name, value in lives.scores.items()}
        for j, name in enumerate(self.names):
            scores[name] = feet[:, :, j, None] + self.frame[j, 0] * grid
        given = {name: value[:, None, None] for name, value in lives.given.items()}
        return Pass(self.model, scores, given={**given, **settings})

    def on_lines(
        self,
        lives: Lives,
        settings: Mapping[str, Any],
        nodes: FloatArray,
        grid: FloatArray,
        weights: FloatArray | None = None,
    ) -> tuple[FloatArray, FloatArray]:
        """The chance of failure and of NaN on each line. ``grid`` may be (lives, 1, positions)."""
        shape = (lives.count, nodes.shape[1], grid.shape[-1])
        scan = self.scan(lives, settings, nodes, grid)
        z = np.broadcast_to(scan[self.target], shape).reshape(-1, shape[2])
        feet = np.broadcast_to(nodes @ self.frame[:, 1:].T, (*shape[:2], len(self.names)))
        lasting = {k: scan.values[k] for k in self._lasting(self.names) if k in scan.values}

        def lines(index: IntArray) -> Callable[[FloatArray], FloatArray]:
            row, line = np.divmod(index, shape[1])
            given = {k: v[:, 0][row] if np.ndim(v) else v for k, v in lasting.items()}
            starts = feet[row, line].T[:, :, None]

            def z_at(position: FloatArray) -> FloatArray:
                scores = starts + self.frame[:, 0, None, None] * position
                at = Pass(self.model, dict(zip(self.names, scores, strict=True)), given=given)
                value = at[self.target]
                same = value.shape == position.shape
                return value if same else np.broadcast_to(value, position.shape)

            return z_at

        if grid.ndim > 1:
            grid = np.broadcast_to(grid, shape).reshape(z.shape)
        weights = np.broadcast_to(1.0 if weights is None else weights, shape[:2])
        p, lost = along_lines(z, grid, lines, weights)
        return p.reshape(shape[:2]), lost.reshape(shape[:2])

    def _lasting(self, changing: tuple[str, ...]) -> list[str]:
        """What does not rest on ``changing``, and is read by something that does."""
        model = self.model

        def find() -> list[str]:
            needed = model.upstream(self.target)
            moving = {name for name in needed if model.upstream(name) & set(changing)}
            read = {key for name in moving for key in model.reads.get(name, ())}
            return sorted((read | set(model.leaves(self.target))) - moving)

        return model.remember(("lasting", self.target, changing), find)  # type: ignore[no-any-return]

    def nan_error(self, life: Lives, settings: Mapping[str, Any]) -> ModelError:
        """The error for the likeliest NaN of one life."""
        positions = np.linspace(-9, 9, 721)
        nodes = self.rule.nodes(life.shifts)[0]
        nodes = nodes[:, np.argsort((nodes[0] ** 2).sum(axis=1))]
        scan = self.scan(life, settings, nodes, positions[np.argsort(np.abs(positions))])
        if np.isnan(scan[self.target]).any():
            return scan.nan_error(self.target, counted=False)
        return ModelError(
            f"{self.model.name_of(self.target)!r} is NaN for a narrow range of its inputs, next to "
            "failure. sample() shows where; guard the formula there."
        )
