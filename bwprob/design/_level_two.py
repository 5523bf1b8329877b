"""FORM for a whole grid: a few designs are searched in full, and their points start the rest."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtr

from bwprob.core import BoolArray, FloatArray, IntArray
from bwprob.design._space import scaled, typical
from bwprob.lifetime import Designs, count, row, take
from bwprob.methods import (
    SETTINGS,
    SLOW_SETTINGS,
    TINY,
    Event,
    Log,
    design_points,
    hlrf,
    hlrf_on_ridge,
    length,
    separated,
    surface_on_rays,
    unit,
)
from bwprob.model import Model, Pass, Problem, Target
from bwprob.reliability import cut_sets, event_of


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
            out[out == 0] = TINY  # Z = 0 is failure, and so not survival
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
    left, misses, (most, patience) = np.flatnonzero(~found.converged), 0, SETTINGS.searched_alone
    # Where there is a point to polish first: the others may well have no design point at all.
    for i in left[np.argsort(found.beta[left], kind="stable")][:most]:
        given = {name: np.float64(value) for name, value in row(designs, i).items()}
        _search_alone(Problem(runs, target, names, year, given), bool(fails[i]), int(i), found)
        misses = 0 if found.converged[i] else misses + 1
        if misses == patience:  # the rest are alike, and a search that fails is slow
            break
    found.beta = np.where(fails, -found.beta, found.beta) + 0.0
    return found


def _nearest_of(regions: list[_Region], size: int, rows: IntArray, found: Indices) -> None:
    searches = [search for region in regions for search in _searches(region, size)]
    points, distance, converged = (np.stack(part) for part in zip(*searches, strict=True))
    every, tolerance, margin = np.arange(size), SETTINGS.hlrf_exact[0], SETTINGS.rival_share
    best = (distance - tolerance * converged).argmin(axis=0)
    nearest_points, beta = points[best, every], distance[best, every]
    # A search that stalled only a little farther out might have ended nearer.
    stalled = (
        ~converged
        & (distance < beta + margin * (beta + 1))
        & (distance > beta * (1 + SETTINGS.grid_entry))
    ).any(axis=0)
    apart = np.einsum("sid,id->si", unit(points), unit(nearest_points)) < SETTINGS.same_normal
    found.beta[rows], found.points[rows] = beta, nearest_points
    found.converged[rows] = converged[best, every] & ~stalled
    found.crowded[rows] = (ndtr(-distance) * apart).sum(axis=0) > SETTINGS.rival_share * ndtr(-beta)
    found.crowded[rows] &= beta > tolerance


def _searches(region: _Region, size: int) -> list[tuple[FloatArray, FloatArray, BoolArray]]:
    """For each start: the points, their distances (infinite if unknown), and convergence."""
    dimension = len(region.names)
    picks = typical(region.designs, min(1 + 2 * len(region.designs), SETTINGS.aimed_designs))
    hints = [
        design_points(
            Event(partial(region.alone, int(i)), dimension, SLOW_SETTINGS), SETTINGS.rival_region**2
        )
        for i in picks
    ]
    useful = [k for k, points in enumerate(hints) if len(points)] or [0]
    cube = scaled(region.designs)
    guide = np.argmin([length(cube - cube[picks[k]]) for k in useful], axis=0)
    # Where one design has several regions, every design is searched in each of them.
    rivals = np.concatenate(hints)
    rivals = rivals[separated(unit(rivals), SETTINGS.same_direction)]
    firsts = np.array([hints[k][0] if len(hints[k]) else np.zeros(dimension) for k in useful])
    starts = [firsts[guide]]
    if len(rivals) > 1:
        starts += [np.broadcast_to(point, (size, dimension)) for point in rivals]
    step = max(SETTINGS.array_size // 2 // (dimension + 1), 1)
    searches = []
    for start in starts:
        blocks = [np.arange(i, min(i + step, size)) for i in range(0, size, step)]
        tasks = [
            (dataclasses.replace(region, designs=take(region.designs, rows)), start[rows])
            for rows in blocks
        ]
        answers = region.model.runner.map(
            _solved, tasks, "design points", light=size < SETTINGS.array_size
        )
        points, distance, converged = map(np.concatenate, zip(*answers, strict=True))
        searches.append((points, distance, converged))
    return searches


def _solved(task: tuple[_Region, FloatArray]) -> tuple[FloatArray, FloatArray, BoolArray]:
    region, hints = task
    rows, directions = np.arange(len(hints)), unit(hints)
    known = surface_on_rays(
        region.margins, rows, directions, np.array(SETTINGS.grid_radii), SETTINGS.grid_entry
    )
    entry = directions * np.where(np.isfinite(known), known, length(hints))[:, None]
    points, converged = hlrf(region.margins, rows, entry)
    if len(left := np.flatnonzero(~converged & np.isfinite(known))):
        points[left], converged[left] = hlrf_on_ridge(region.margins, left, points[left])
    converged &= length(points) < known + SETTINGS.grid_entry
    distance = np.where(converged, length(points), known)
    return np.where(converged[:, None], points, entry), distance, converged


def _search_alone(problem: Problem, fails: bool, index: int, found: Indices) -> None:
    from bwprob.reliability import all_points  # which loads OpenTURNS

    event = event_of(problem, Log(), survival=fails)
    hint = found.points[index][None] * (1 + SETTINGS.hlrf_exact[0])
    points = all_points(event, hint[event(hint) <= 0])
    if points and points[0].distance < found.beta[index] + SETTINGS.hlrf_exact[0]:
        first, *others = points
        found.beta[index], found.points[index] = first.distance, first.u
        found.converged[index] = first.converged
        rest = sum(ndtr(-point.distance) for point in others)
        found.crowded[index] = rest > SETTINGS.rival_share * ndtr(-first.distance)
