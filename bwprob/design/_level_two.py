"""FORM for a whole grid: a few designs are searched in full, and their points start the rest."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtr

from bwprob.core import BoolArray, FloatArray, IntArray
from bwprob.design._hlrf import along_rays, nearest, on_kink
from bwprob.design._space import Designs, count, row, scaled, take, typical
from bwprob.model import Model, Pass, Problem, Target
from bwprob.reliability._event import Event, Watch, cut_sets
from bwprob.reliability._search import length, nearest_failures, unit

_POINTS_AT_ONCE = 30_000
_MOST_ALONE = 64  # designs that get a search of their own after the shared one has failed


@dataclass
class Indices:
    beta: FloatArray
    converged: BoolArray
    crowded: BoolArray  # another design point is near enough to matter
    points: FloatArray  # (designs, variables)


@dataclass(frozen=True)
class _Region:
    """Where all of some limit states fail, or with ``sign`` -1 where they all hold."""

    model: Model
    names: tuple[str, ...]
    leaves: tuple[Target, ...]
    sign: float
    designs: Designs
    year: float

    def margins(self, rows: IntArray, scores: FloatArray) -> FloatArray:
        named = dict(zip(self.names, scores, strict=True))
        at = Pass(self.model, named, year=self.year, given=take(self.designs, rows))
        return self._stacked(at, scores.shape[1:])

    def alone(self, index: int, u: FloatArray) -> FloatArray:
        """One design's margin at points (..., variables)."""
        named = dict(zip(self.names, np.moveaxis(u, -1, 0), strict=True))
        at = Pass(self.model, named, year=self.year, given=take(self.designs, index))
        return self._stacked(at, u.shape[:-1]).max(axis=0)  # type: ignore[no-any-return]

    def _stacked(self, at: Pass, shape: tuple[int, ...]) -> FloatArray:
        out = np.empty((len(self.leaves), *shape))
        for i, leaf in enumerate(self.leaves):
            out[i] = at[leaf] * (self.sign / self.model.scales.get(str(leaf), 1.0))
        if self.sign < 0:
            out[out == 0] = 1e-300  # Z = 0 is failure, and so not survival
        return out


def indices(model: Model, target: Target, designs: Designs, year: float) -> Indices:
    """The signed distance to the nearest design point, as ``form`` gives it, for each design."""
    runs, names, size = model.varying(list(designs)), model.inputs(target), count(designs)
    origin = Pass(runs, dict.fromkeys(names, np.zeros(1)), year=year, given=designs)
    fails = np.broadcast_to(origin.checked(target) <= 0, size)
    converged, crowded = np.zeros((2, size), dtype=bool)
    found = Indices(np.zeros(size), converged, crowded, np.zeros((size, len(names))))
    for survival in (False, True):
        if len(rows := np.flatnonzero(fails == survival)):
            sets: Sequence[tuple[Target, ...]]
            sets = cut_sets(model, target, survival=survival) or []
            sign, own = -1.0 if survival else 1.0, take(designs, rows)
            regions = [_Region(runs, names, part, sign, own, year) for part in sets or [(target,)]]
            _nearest_of(regions, len(rows), rows, found)
    left, misses = np.flatnonzero(~found.converged), 0
    # Where there is a point to polish first: the others may well have no design point at all.
    for i in left[np.argsort(found.beta[left], kind="stable")][:_MOST_ALONE]:
        given = {name: np.float64(value) for name, value in row(designs, i).items()}
        _search_alone(Problem(runs, target, names, year, given), bool(fails[i]), int(i), found)
        misses = 0 if found.converged[i] else misses + 1
        if misses == 3:  # the rest are alike, and a search that fails is slow
            break
    found.beta = np.where(fails, -found.beta, found.beta) + 0.0
    return found


def _nearest_of(regions: list[_Region], size: int, rows: IntArray, found: Indices) -> None:
    searches = [search for region in regions for search in _searches(region, size)]
    points, distance, converged = (np.stack(part) for part in zip(*searches, strict=True))
    every = np.arange(size)
    best = (distance - 1e-3 * converged).argmin(axis=0)
    nearest_points, beta = points[best, every], distance[best, every]
    # A search that stalled only a little farther out might have ended nearer.
    stalled = (~converged & (distance < 1.1 * beta + 0.1) & (distance > 1.02 * beta)).any(axis=0)
    apart = np.einsum("sid,id->si", unit(points), unit(nearest_points)) < 0.95
    found.beta[rows], found.points[rows] = beta, nearest_points
    found.converged[rows] = converged[best, every] & ~stalled
    found.crowded[rows] = (ndtr(-distance) * apart).sum(axis=0) > 0.1 * ndtr(-beta)
    found.crowded[rows] &= beta > 1e-3


def _searches(region: _Region, size: int) -> list[tuple[FloatArray, FloatArray, BoolArray]]:
    """For each start: the points, their distances (infinite if unknown), and convergence."""
    dimension = len(region.names)
    picks = typical(region.designs, min(1 + 2 * len(region.designs), 7))
    hints = [
        nearest_failures(partial(region.alone, int(i)), dimension, rays=48, most=4, reach=1e4)
        for i in picks
    ]
    useful = [k for k, points in enumerate(hints) if len(points)] or [0]
    cube = scaled(region.designs)
    guide = np.argmin([length(cube - cube[picks[k]]) for k in useful], axis=0)
    # Where one design has several regions, every design is searched in each of them.
    rivals: list[FloatArray] = []
    for points in hints:
        for point in points:
            if all(unit(point) @ unit(other) < 0.8 for other in rivals):
                rivals.append(point)
    firsts = np.array([hints[k][0] if len(hints[k]) else np.zeros(dimension) for k in useful])
    starts = [firsts[guide]]
    if len(rivals) > 1:
        starts += [np.broadcast_to(point, (size, dimension)) for point in rivals[:6]]
    step = max(_POINTS_AT_ONCE // (dimension + 1), 16)
    searches = []
    for start in starts:
        blocks = [np.arange(i, min(i + step, size)) for i in range(0, size, step)]
        tasks = [
            (dataclasses.replace(region, designs=take(region.designs, rows)), start[rows])
            for rows in blocks
        ]
        answers = region.model.runner.map(_solved, tasks, "design points", light=size < 50_000)
        points, distance, converged = map(np.concatenate, zip(*answers, strict=True))
        searches.append((points, distance, converged))
    return searches


def _solved(task: tuple[_Region, FloatArray]) -> tuple[FloatArray, FloatArray, BoolArray]:
    region, hints = task
    rows, directions = np.arange(len(hints)), unit(hints)
    known = along_rays(region.margins, rows, directions)
    entry = directions * np.where(np.isfinite(known), known, length(hints))[:, None]
    points, converged = nearest(region.margins, rows, entry)
    if len(left := np.flatnonzero(~converged & np.isfinite(known))):
        points[left], converged[left] = on_kink(region.margins, left, points[left])
    converged &= length(points) < known + 1e-3
    distance = np.where(converged, length(points), known)
    return np.where(converged[:, None], points, entry), distance, converged


def _search_alone(problem: Problem, fails: bool, index: int, found: Indices) -> None:
    from bwprob.reliability._design_points import design_points

    event = Event.of(problem, Watch(), survival=fails)
    hint = found.points[index][None] * 1.001
    points = design_points(event, hint[event(hint) <= 0])
    if points and points[0].distance < found.beta[index] + 1e-3:
        first, *others = points
        found.beta[index], found.points[index] = first.distance, first.u
        found.converged[index] = first.converged
        rest = sum(ndtr(-point.distance) for point in others)
        found.crowded[index] = rest > 0.1 * ndtr(-first.distance)
