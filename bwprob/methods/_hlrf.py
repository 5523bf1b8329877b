"""The iteration of Hasofer, Lind, Rackwitz and Fiessler (HL-RF), for many problems at once."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from bwprob.core import BoolArray, FloatArray, IntArray
from bwprob.methods._settings import SETTINGS
from bwprob.methods._standard_normal import FARTHEST, ROUNDING, length, unit

# For some rows, and scores (variables, points, rows): the margins (margins, points, rows).
Margins: TypeAlias = Callable[[IntArray, FloatArray], FloatArray]


def hlrf(
    margins: Margins,
    rows: IntArray,
    start: FloatArray,
    limits: tuple[float, int] = SETTINGS.hlrf_exact,
    known: FloatArray | None = None,
) -> tuple[FloatArray, BoolArray]:
    """For each problem, the point nearest to the origin at which all its margins are at most zero.

    Parameters
    ----------
    margins : callable
        ``margins(rows, u)`` gives the margins of the problems ``rows`` at the points ``u``.
    rows : ndarray of int
        The problems to solve.
    start : ndarray of shape (rows, variables)
    limits : (float, int)
        The step below which a search has converged, and the most iterations.
    known : ndarray of shape (points, variables), optional
        Given if all rows are one problem. A search that heads for one of these points, or for the
        end of another search, then ends there at once.

    Returns
    -------
    points : ndarray of shape (rows, variables)
    converged : ndarray of bool

    Notes
    -----
    With one margin Z and its gradient g, a full step goes to (g.u - Z) g / |g|^2, the nearest point
    of the tangent plane. With several margins it goes to the nearest corner of their planes. A step
    is taken if it lowers the merit |u|^2 / 2 + c Z / |g| or shortens the next step; otherwise it is
    damped.

    References
    ----------
    Hasofer and Lind (1974), Journal of the Engineering Mechanics Division 100(1), 111-121.
    Rackwitz and Fiessler (1978), Computers and Structures 9(5), 489-494.
    Zhang and Der Kiureghian (1995), Two improved algorithms for reliability analysis.

    Examples
    --------
    >>> def plane(rows, u):
    ...     return (5 - 0.6 * u[0] - 0.8 * u[1])[None]
    >>> hlrf(plane, np.arange(1), np.zeros((1, 2)))[0].round(3)
    array([[3., 4.]])
    """
    (tolerance, iterations), s = limits, SETTINGS
    points, converged = start.copy(), np.zeros(len(rows), dtype=bool)
    with np.errstate(all="ignore"):
        u = start.copy()
        slot: IntArray = np.arange(len(rows))
        z, size, aim = _linearised(margins, rows, u)
        damping: FloatArray = np.ones(len(rows))
        for left in range(iterations, -1, -1):
            move = aim - u
            stride = length(move)
            done = stride < tolerance
            points[slot], converged[slot] = np.where(done[:, None], aim, u), done
            if known is not None and len(known := np.concatenate([known, aim[done]])):
                gaps = length(aim[:, None] - known)
                met = ~done & (gaps.min(axis=1) < s.same_design_point)
                points[slot[met]], converged[slot[met]] = known[gaps[met].argmin(axis=1)], True
                done |= met
            going = ~done & np.isfinite(stride) & (damping > tolerance) & (length(u) < FARTHEST)
            if not going.any() or not left:
                break
            if not going.all():
                slot = slot[going]
                u, z, size, aim, damping, move, stride = (
                    v[going] for v in (u, z, size, aim, damping, move, stride)
                )
            longest = s.longest_step[0] + s.longest_step[1] * length(u)
            taken = np.minimum(damping, longest / stride)
            trial = u + taken[:, None] * move
            z_new, size_new, aim_new = _linearised(margins, rows[slot], trial)
            penalty = 2 * np.maximum(length(u), length(aim)) + tolerance
            gain = _merit(u, z / size, penalty) - _merit(trial, z_new / size, penalty)
            after = aim_new - trial
            shorter = length(after) < s.shorter_step * stride
            good = np.isfinite(length(after)) & ((gain > 0) | shorter)
            # The secant rule: on a curved surface the full step overshoots, and the moves swing.
            kept = np.einsum("ij,ij->i", after, move) / stride**2
            secant = np.clip(taken / np.maximum(1 - kept, tolerance), s.least_damping, 1)
            damping = np.where(good, secant, s.step_back * taken)
            u[good], z[good], size[good], aim[good] = (
                v[good] for v in (trial, z_new, size_new, aim_new)
            )
    return points, converged


def hlrf_on_ridge(
    margins: Margins, rows: IntArray, start: FloatArray
) -> tuple[FloatArray, BoolArray]:
    """Go on where ``hlrf`` has stalled on a ridge of Z, as a clipped formula makes.

    The tangent planes on the two sides of the ridge are taken as two margins, so the next point is
    their nearest corner. Parameters and results are those of ``hlrf``.
    """
    (tolerance, iterations), (closest, first, farthest) = SETTINGS.hlrf_exact, SETTINGS.ridge_probes
    points, converged = start.copy(), np.zeros(len(rows), dtype=bool)
    with np.errstate(all="ignore"):
        u = start
        slot: IntArray = np.arange(len(rows))
        reach: FloatArray = np.full(len(rows), first)
        across = unit(_linearised(margins, rows, u)[2] - u)
        normals, offsets = (np.stack([v, v], 1) for v in _planes(margins, rows, u)[2:])
        for _ in range(iterations):
            probe = reach[:, None] * across
            sides = [_planes(margins, rows[slot], u + s * probe)[2:] for s in (-1, 1)]
            new_normals, new_offsets = (np.stack(pair, 1) for pair in zip(*sides, strict=True))
            astride = length(np.diff(new_normals, axis=1).sum(axis=(1, 2))) > SETTINGS.ridge_angle
            # With both probes on one side, the last plane from the other side stays.
            unlike = np.einsum("ismd,imd->is", normals, new_normals[:, 0]).argmin(axis=1)
            keep = np.flatnonzero(~astride)
            new_normals[keep, 1] = normals[keep, unlike[keep]]
            new_offsets[keep, 1] = offsets[keep, unlike[keep]]
            normals, offsets = new_normals, new_offsets
            move = _corner(normals.reshape(len(u), -1, u.shape[1]), offsets.reshape(len(u), -1)) - u
            stride = length(move)
            u = u + move * np.minimum(SETTINGS.ridge_step / stride, 1)[:, None]
            done = astride & (stride < closest / 2) & (reach < tolerance)
            points[slot[done]], converged[slot[done]] = u[done], True
            across = unit(np.diff(normals, axis=1).sum(axis=(1, 2)))
            stuck = ~astride & (stride < reach)
            reach = np.clip(
                np.where(stuck, SETTINGS.ridge_growth * reach, stride / 2), closest, farthest
            )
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
    steps = SETTINGS.forward_step * np.eye(dimension, dimension + 1, 1)
    values = margins(rows, u.T[:, None, :] + steps[:, :, None])
    z = values[:, 0].T.copy()
    slopes = ((values[:, 1:] - values[:, :1]) / SETTINGS.forward_step).transpose(2, 0, 1)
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
    many, few = SETTINGS.corner_planes
    most = few if planes > 2 * many else many
    for size in range(1, min(planes, dimension, most) + 1):
        for touched in map(list, itertools.combinations(range(planes), size)):
            own = normals[:, touched]
            gram = own @ own.transpose(0, 2, 1) + ROUNDING * np.eye(size)
            u = (np.linalg.solve(gram, offsets[:, touched, None]) * own).sum(axis=1)
            holds = (np.einsum("imd,id->im", normals, u) >= offsets - 1e-7).all(axis=1)
            better = usable & holds & (length(u) < length(best))
            best[better] = u[better]
    return best
