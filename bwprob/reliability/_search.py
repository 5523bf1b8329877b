"""A quick search for every region of failure that matters, to tell a sampler where to go.

The search holds only failing points and moves them towards the origin. It uses no more than the
sign of Z and the direction of its gradient, so units, plateaus, kinks, jumps and NaN do not upset
it. Its points are good to about 1% in distance; FORM polishes them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from bwprob.core import BoolArray, FloatArray, generator

# Z at points of shape (..., dimension); it may give NaN.
Margin: TypeAlias = Callable[[FloatArray], FloatArray]

_RADII = np.array([0.5, 1.2, 2.0, 2.8, 3.6, 4.4, 5.2, 6.2, 7.4, 9.0, 11.0])
_SHRINK = np.array([0.5, 0.7, 0.82, 0.9, 0.95, 0.98, 0.994])
_TURNS = np.array([0.0, 0.2, 0.55, 1.0])


def nearest_failures(
    z: Margin, dimension: int, *, rays: int = 96, most: int = 8, reach: float = 1e5
) -> FloatArray:
    """Failing points that are locally nearest to the origin, the nearest first; maybe none.

    If the origin itself fails, it is the only point. Those that are ``reach`` times less likely
    than the first are left out.
    """
    origin = np.zeros((1, dimension))
    if dimension == 0:
        return origin if z(origin)[0] <= 0 else origin[:0]
    rng = generator(0)
    # Among many dimensions a random ray misses, and the slope of Z leads the way.
    starts = np.concatenate([origin, rng.standard_normal((15 if dimension > 6 else 0, dimension))])
    middle, slopes = _value_and_downhill(z, 2 * starts, 0.05)
    if middle[0] <= 0:
        return origin
    axes = np.eye(dimension)
    scatter = unit(rng.standard_normal((rays // 2 if dimension > 1 else 0, dimension)))
    points = np.concatenate([axes, -axes, scatter, -scatter, slopes])[:, None, :] * _RADII[:, None]
    margins = z(points)
    failed = margins <= 0
    found = first_failing(points, failed)
    if len(found) < 4 and dimension > 1:
        inner = np.where(np.isnan(margins) | failed, np.inf, margins)[:, 4]
        found = np.concatenate([found, _descend(z, points[np.argsort(inner)[:most], 4])])
    if len(found):
        found = approach(z, _diverse(found, most), rng)
    if dimension > 10 and len(hidden := _from_afar(z, found, 16 * rays, most, rng)):
        found = np.concatenate([found, approach(z, _diverse(hidden, most), rng)])
    return distinct(found, reach=reach)


def _from_afar(
    z: Margin, known: FloatArray, n: int, most: int, rng: np.random.Generator
) -> FloatArray:
    """Failing points of regions to which no slope leads from near the origin.

    Among many dimensions, a plane at a distance of 5 cuts off 5% of a sample that is three times
    as wide as the law, and nothing of the rays. The slope at those points leads to its design
    point; where Z is flat there too, their mean does.
    """
    far = 3 * rng.standard_normal((n, known.shape[1]))
    far = far[(far @ unit(known).T < length(known)).all(axis=1)]
    if not len(far) or not len(far := far[z(far) <= 0]):
        return far
    rays = np.concatenate([downhill(z, far[:most]), unit(far.mean(axis=0))[None]])
    points = rays[:, None, :] * _RADII[:, None]
    return first_failing(points, z(points) <= 0)


def first_failing(rays: FloatArray, failed: BoolArray) -> FloatArray:
    """The first failing point of each ray that has one."""
    hit = np.flatnonzero(failed.any(axis=1))
    return rays[hit, failed[hit].argmax(axis=1)]  # type: ignore[no-any-return]


def distinct(points: FloatArray, apart: float = 0.8, reach: float = 1e5) -> FloatArray:
    """The points by distance, without near twins and those ``reach`` times less likely."""
    radius = length(points)
    kept: list[int] = []
    for i in np.argsort(radius):
        matters = not kept or radius[i] ** 2 < radius[kept[0]] ** 2 + 2 * np.log(reach)
        if matters and (length(points[kept] - points[i]) > apart).all():
            kept.append(int(i))
    return points[kept]


def length(vectors: FloatArray) -> FloatArray:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))  # type: ignore[no-any-return]


def unit(vectors: FloatArray) -> FloatArray:
    """Each vector at length 1; a zero vector stays zero."""
    return vectors / np.maximum(length(vectors), 1e-300)[..., None]


def downhill(z: Margin, points: FloatArray, step: float = 0.05) -> FloatArray:
    """The direction in which Z falls at each point. The wide step averages over a kink."""
    return _value_and_downhill(z, points, step)[1]


def _value_and_downhill(
    z: Margin, points: FloatArray, step: float
) -> tuple[FloatArray, FloatArray]:
    size = points.shape[1]
    steps = step * np.eye(size + 1, size)  # the last row is the point itself
    margins = z(points[:, None, :] + np.concatenate([-steps[:-1], steps]))
    with np.errstate(all="ignore"):
        fall = np.clip(margins[:, :size] - margins[:, size:-1], -1e300, 1e300)
    fall[np.isnan(fall)] = 0
    return margins[:, -1], unit(fall / np.maximum(np.abs(fall).max(axis=1, keepdims=True), 1e-300))


def _diverse(points: FloatArray, most: int) -> FloatArray:
    """The nearest points that lie in clearly different directions."""
    points = points[np.argsort(length(points), kind="stable")]
    directions = unit(points)
    free = np.ones(len(points), dtype=bool)
    kept: list[int] = []
    while free.any() and len(kept) < most:
        kept.append(int(free.argmax()))
        free &= directions @ directions[kept[-1]] < 0.7
    return points[kept]


def _descend(z: Margin, points: FloatArray) -> FloatArray:
    """Walk down Z from safe points, and give those that reach failure."""
    strides = np.array([0.03, 0.1, 0.3, 0.8, 2.0])[:, None]
    rows = np.arange(len(points))
    for _ in range(30):
        trials = points[:, None, :] + strides * downhill(z, points)[:, None, :]
        margins = z(trials)
        margins = np.where(np.isnan(margins) | (length(trials) > 14), np.inf, margins)
        best = np.maximum(margins, 0).argmin(axis=1)
        moved: FloatArray = trials[rows, best]
        failed: BoolArray = margins[rows, best] <= 0
        if failed.sum() * 2 >= len(points) or np.array_equal(moved, points):
            break
        points = moved
    return moved[failed]


def approach(z: Margin, points: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Turn each failing point downhill, or at random, for as long as it gets nearer."""
    points = points.copy()
    spread = np.full(len(points), 0.3)
    active, kept = np.arange(len(points)), np.ones(len(points), dtype=bool)
    for _ in range(40):
        here = points[active]
        radius, facing = length(here), unit(here)
        slope = downhill(z, here)
        turned = facing[:, None] + _TURNS[:, None] * (slope - facing)[:, None]
        jolt = unit(rng.standard_normal((len(here), 3, here.shape[1]))) * spread[active, None, None]
        directions = unit(
            np.concatenate([turned, *(facing[:, None] + s * jolt for s in (1, -1))], 1)
        )
        trials = directions[:, None] * (radius[:, None] * _SHRINK)[..., None, None]
        margins = z(trials)
        failed = margins <= 0
        moved = failed.any(axis=(1, 2))
        level = failed.any(axis=2).argmax(axis=1)
        rows = np.arange(len(here))
        deepest = np.where(failed[rows, level], margins[rows, level], np.inf).argmin(axis=1)
        points[active[moved]] = trials[rows, level, deepest][moved]
        gained = moved & (_SHRINK[level] < 0.99)
        spread[active[~gained]] *= 0.45
        aligned = np.einsum("ij,ij->i", slope, facing) > 0.99
        done = (~gained & aligned) | (spread[active] < 0.02) | (radius < 0.1)
        # A point that has met a nearer one adds nothing.
        twin = length(points[active, None] - points) < 0.8
        order = np.argsort(np.argsort(length(points), kind="stable"))
        kept[active] = ~(twin & kept & (order < order[active, None])).any(axis=1)
        active = active[~done & kept[active]]
        if not active.size:
            break
    return points[kept]
