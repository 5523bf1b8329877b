"""The damped method of Hasofer, Lind, Rackwitz and Fiessler, for many problems at once.

Each problem is to find the point nearest to the origin at which all of its margins are at most
zero. With one margin a step is that of HL-RF; with more it goes to the planes' nearest corner.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from bwprob.core import BoolArray, FloatArray, IntArray
from bwprob.reliability._search import length, unit

# For some rows, and scores (variables, points, rows): the margins (margins, points, rows).
Margins: TypeAlias = Callable[[IntArray, FloatArray], FloatArray]

FARTHEST = 37.0  # beyond it a probability is no longer a float
_RADII = np.array([1.0, 2.0, 3.2, 4.6, 6.5, 9.0, 14.0, 24.0])
_STEP = 1e-6  # of the differences
_TOLERANCE = 1e-3  # of the point; the error of beta is of the order of its square


def along_rays(margins: Margins, rows: IntArray, directions: FloatArray) -> FloatArray:
    """The distance just after which each ray enters the event; infinite if it does not."""

    def inside(radii: FloatArray) -> BoolArray:
        return margins(rows, directions.T[:, None] * radii).max(axis=0) <= 0  # type: ignore[no-any-return]

    hits = inside(_RADII[:, None])
    first = hits.argmax(axis=0)
    low, high = np.append(0, _RADII)[first], _RADII[first]
    for _ in range(4):
        middle = (low + high) / 2
        hit = inside(middle[None])[0]
        low, high = np.where(hit, low, middle), np.where(hit, middle, high)
    return np.where(hits.any(axis=0), high, np.inf)


def nearest(margins: Margins, rows: IntArray, start: FloatArray) -> tuple[FloatArray, BoolArray]:
    """The point (rows, variables) that each search reached, and whether it converged."""
    points, converged = start.copy(), np.zeros(len(rows), dtype=bool)
    with np.errstate(all="ignore"):
        u = start.copy()
        slot: IntArray = np.arange(len(rows))
        z, size, aim = _linearised(margins, rows, u)
        damping: FloatArray = np.ones(len(rows))
        for _ in range(40):
            move = aim - u
            stride = length(move)
            done = stride < _TOLERANCE
            points[slot], converged[slot] = np.where(done[:, None], aim, u), done
            going = ~done & np.isfinite(stride) & (damping > 1e-3) & (length(u) < FARTHEST)
            if not going.any():
                break
            if not going.all():
                slot = slot[going]
                u, z, size, aim, damping, move, stride = (
                    v[going] for v in (u, z, size, aim, damping, move, stride)
                )
            # A nearly flat Z asks for a leap that would land on another plateau.
            taken = np.minimum(damping, (2 + 0.3 * length(u)) / stride)
            trial = u + taken[:, None] * move
            z_new, size_new, aim_new = _linearised(margins, rows[slot], trial)
            penalty = 2 * np.maximum(length(u), length(aim)) + 0.1
            gain = _merit(u, z / size, penalty) - _merit(trial, z_new / size, penalty)
            after = aim_new - trial
            good = np.isfinite(length(after)) & ((gain > 0) | (length(after) < 0.8 * stride))
            # The secant rule: on a curved surface the full step overshoots, and the moves swing.
            kept = np.einsum("ij,ij->i", after, move) / stride**2
            secant = np.clip(taken / np.maximum(1 - kept, 1e-3), 0.02, 1)
            damping = np.where(good, secant, 0.4 * taken)
            u[good], z[good], size[good], aim[good] = (
                v[good] for v in (trial, z_new, size_new, aim_new)
            )
    return points, converged


def on_kink(margins: Margins, rows: IntArray, start: FloatArray) -> tuple[FloatArray, BoolArray]:
    """The same where a search has stalled on a ridge of Z, as a clipped formula makes.

    The planes on the two sides of the ridge meet in the next point.
    """
    points, converged = start.copy(), np.zeros(len(rows), dtype=bool)
    with np.errstate(all="ignore"):
        u = start
        slot: IntArray = np.arange(len(rows))
        reach: FloatArray = np.full((len(rows), 1), 0.02)
        across = unit(_linearised(margins, rows, u)[2] - u)
        normals, offsets = (np.stack([v, v], 1) for v in _planes(margins, rows, u)[2:])
        for _ in range(40):
            sides = [_planes(margins, rows[slot], u + s * reach * across)[2:] for s in (-1, 1)]
            new_normals, new_offsets = (np.stack(pair, 1) for pair in zip(*sides, strict=True))
            astride = length(np.diff(new_normals, axis=1).sum(axis=(1, 2))) > 0.1
            # With both probes on one side, the last plane from the other side stays.
            unlike = np.einsum("ismd,imd->is", normals, new_normals[:, 0]).argmin(axis=1)
            keep = np.flatnonzero(~astride)
            new_normals[keep, 1] = normals[keep, unlike[keep]]
            new_offsets[keep, 1] = offsets[keep, unlike[keep]]
            normals, offsets = new_normals, new_offsets
            move = _corner(normals.reshape(len(u), -1, u.shape[1]), offsets.reshape(len(u), -1)) - u
            stride = length(move)
            u = u + move * np.minimum(0.2 / stride, 1)[:, None]
            done = astride & (stride < 1e-4) & (reach[:, 0] < 1e-3)
            points[slot[done]], converged[slot[done]] = u[done], True
            across = unit(np.diff(normals, axis=1).sum(axis=(1, 2)))
            stuck = ~astride & (stride < reach[:, 0])
            reach = np.clip(np.where(stuck, 3 * reach[:, 0], stride / 2), 2e-4, 0.05)[:, None]
            going = ~done & np.isfinite(stride)
            if not going.any():
                break
            slot, u, reach, across = slot[going], u[going], reach[going], across[going]
            normals, offsets = normals[going], offsets[going]
    return points, converged


def _merit(u: FloatArray, gaps: FloatArray, penalty: FloatArray) -> FloatArray:
    outside = np.where(gaps > 0, gaps, np.isnan(gaps) * 0.0).sum(axis=1)
    return 0.5 * length(u) ** 2 + penalty * outside  # type: ignore[no-any-return]


def _linearised(
    margins: Margins, rows: IntArray, u: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The margins, the sizes of their slopes, and the nearest point beyond their planes."""
    z, size, normals, offsets = _planes(margins, rows, u)
    if z.shape[1] == 1:
        return z, size, normals[:, 0] * np.maximum(offsets, 0)
    return z, size, _corner(normals, offsets)


def _planes(margins: Margins, rows: IntArray, u: FloatArray) -> tuple[FloatArray, ...]:
    """The margins, the sizes of their slopes, and their planes: normals @ u >= offsets."""
    dimension = u.shape[1]
    steps = _STEP * np.eye(dimension, dimension + 1, 1)
    values = margins(rows, u.T[:, None, :] + steps[:, :, None])
    z = values[:, 0].T.copy()
    slopes = ((values[:, 1:] - values[:, :1]) / _STEP).transpose(2, 0, 1)
    size = length(slopes)
    normals = -slopes / size[..., None]
    offsets = z / size + np.einsum("imd,id->im", normals, u)
    if z.shape[1] > 1:  # a margin that is flat where it holds puts no plane in the way
        idle = (z <= 0) & ~np.isfinite(offsets)
        normals[idle], offsets[idle] = 0.0, -1.0
    return z, size, normals, offsets


def _corner(normals: FloatArray, offsets: FloatArray) -> FloatArray:
    """The shortest u with normals @ u >= offsets, among the sets of planes that it may touch."""
    rows, planes, dimension = normals.shape
    usable = np.asarray(np.isfinite(offsets).all(axis=1))
    normals, offsets = np.nan_to_num(normals), np.where(usable[:, None], offsets, 1.0)
    best = np.where(
        (offsets <= 0).all(axis=1, keepdims=True), 0.0, np.full((rows, dimension), np.inf)
    )
    for size in range(1, min(planes, dimension, 4 if planes <= 8 else 2) + 1):
        for touched in map(list, itertools.combinations(range(planes), size)):
            own = normals[:, touched]
            gram = own @ own.transpose(0, 2, 1) + 1e-12 * np.eye(size)
            u = (np.linalg.solve(gram, offsets[:, touched, None]) * own).sum(axis=1)
            holds = (np.einsum("imd,id->im", normals, u) >= offsets - 1e-7).all(axis=1)
            better = usable & holds & (length(u) < length(best))
            best[better] = u[better]
    return best
