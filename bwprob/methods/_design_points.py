"""The search for all design points: HL-RF from many starts."""

from __future__ import annotations

import dataclasses
import math
from functools import partial

import numpy as np

from bwprob.core import BoolArray, FloatArray, IntArray, generator
from bwprob.methods._bracketed_roots import bracketed_roots
from bwprob.methods._event import Event, LimitState
from bwprob.methods._hlrf import Margins, hlrf
from bwprob.methods._settings import SETTINGS, Settings
from bwprob.methods._standard_normal import TINY, by_distance, length, separated, unit


def design_points(event: Event, ratio: float = SETTINGS.negligible_region) -> FloatArray:
    """The failing points that are locally nearest to the origin, the nearest first.

    Parameters
    ----------
    event : Event
    ratio : float
        A point whose density is this much below that of the nearest one is left out.

    Returns
    -------
    ndarray of shape (points, dimension)
        Empty if no failure was found. If the origin fails, it is the only point.

    Notes
    -----
    The starts are the first failing points on rays (both ways along every axis, in random
    directions, and down the slope of Z) and the failing points of a very wide sample. The nearest
    starts are moved to their design points by HL-RF, or by a direct search where Z has a jump, a
    kink or no slope. Starts beyond the tangent plane of a known design point are then dropped, and
    the rest are tried in ever larger batches until a batch brings nothing new. The points are good
    to about 1% in distance, which is enough to aim a sample.

    References
    ----------
    Der Kiureghian and Dakessian (1998), Structural Safety 20(1), 37-49.
    Hooke and Jeeves (1961), Journal of the ACM 8(2), 212-229.

    Examples
    --------
    >>> design_points(Event(lambda u: 3 - np.abs(u[..., 0] - 0.5), 1)).round(1)
    array([[-2.5],
           [ 3.5]])
    """
    if event.alternatives:
        parts = (dataclasses.replace(event, z=z, alternatives=()) for z in event.alternatives)
        return _distinct(np.concatenate([design_points(part, ratio) for part in parts]), ratio)
    rng, origin = generator(0), np.zeros((1, event.dimension))
    if not event.dimension:
        return origin[event(origin) <= 0]
    # Among many dimensions a random ray misses, and the slope of Z leads the way.
    around = np.vstack([origin, 2 * rng.standard_normal((event.settings.starts, event.dimension))])
    values, slopes = _value_and_slope(event, around)
    if values[0] <= 0:
        return origin
    starts = _starts(event, slopes, rng)
    known = more_design_points(event, origin[:0], starts, ratio)
    if not len(known) or np.abs(known[0]).min() < SETTINGS.forward_step:
        # A variable that does nothing here may be a switch, such as a sector of directions.
        wide = _wide_points(event, event.settings.wide_starts[1], rng)
        known = more_design_points(event, known, wide[event(wide) <= 0], ratio)
    return known


def more_design_points(
    event: Event, known: FloatArray, starts: FloatArray, ratio: float = SETTINGS.negligible_region
) -> FloatArray:
    """The ``known`` design points, and those under the failing ``starts`` that they leave out."""
    settings, rng = event.settings, generator(0, len(known))
    batch, most = settings.starts, settings.most_design_points(event.dimension)
    while len(known) < most and len(starts := _worth_trying(starts, known, ratio)):
        picked = _batch(starts, known, min(batch, most - len(known)))
        before = known
        known = _distinct(
            np.concatenate([known, _nearest(event, starts[picked], known, rng)]), ratio
        )
        starts, batch = np.delete(starts, picked, axis=0), 2 * batch
        if len(before) and not unexplained(known, before).any():
            break
        if len(known) > 1 and event.dimension > 1:  # where there are several, there may be many
            starts = np.concatenate([_governing(event, known, rng), starts])
    return known


def _worth_trying(starts: FloatArray, known: FloatArray, ratio: float) -> FloatArray:
    """The unexplained starts, except those so far out that any region of note has nearer ones."""
    if not len(known):
        return starts
    size = starts.shape[1]
    limit = float(length(known[0])) ** 2 - 2 * math.log(ratio) + size
    limit = max(limit, (size + math.sqrt(size)) * SETTINGS.wide_starts_sd**2)
    return starts[unexplained(starts, known) & (length(starts) ** 2 < limit)]  # type: ignore[no-any-return]


def unexplained(points: FloatArray, known: FloatArray) -> BoolArray:
    """Which points lie well before the tangent planes of all the known design points.

    Away from a design point the surface may bend towards the origin, which the slack allows for.
    """
    along, beta = points @ unit(known).T, length(known)
    least, bend, most = SETTINGS.plane_slack
    slack = np.minimum(bend * (length(points)[:, None] ** 2 - along**2), np.minimum(most, beta / 2))
    return ~(along > beta - least - slack).any(axis=1)  # type: ignore[return-value]


def steepest_descent(z: LimitState, points: FloatArray) -> FloatArray:
    """The direction in which Z falls at each point. A wide step averages over a kink."""
    return _value_and_slope(z, points)[1]


def surface_on_rays(
    margins: Margins, rows: IntArray, directions: FloatArray, radii: FloatArray, tolerance: float
) -> FloatArray:
    """The distance at which each ray first enters the event; infinite if it fails at no radius."""

    def z(some: IntArray, distance: FloatArray) -> FloatArray:
        u = directions[some].T[:, None] * distance
        return margins(rows[some], u).max(axis=0)  # type: ignore[no-any-return]

    radii = np.append(0, radii)
    scan = z(np.arange(len(rows)), radii[:, None])
    found = np.where(scan[0] <= 0, 0.0, np.inf)
    hit = np.flatnonzero((scan <= 0).any(axis=0) & (found > 0))
    i = (scan[:, hit] <= 0).argmax(axis=0)
    ends, values = (radii[i - 1], radii[i]), (scan[i - 1, hit], scan[i, hit])
    found[hit] = bracketed_roots(
        lambda some: lambda x: z(hit[some], x[None])[0], ends, values, tolerance
    )
    return found


def as_margins(z: LimitState) -> Margins:
    """One limit state as the margin of every problem."""
    return partial(_same_margin, z)


def _same_margin(z: LimitState, rows: IntArray, u: FloatArray) -> FloatArray:
    return z(u.transpose(1, 2, 0))[None]


def _distinct(points: FloatArray, ratio: float) -> FloatArray:
    points = by_distance(points)
    squares = length(points) ** 2
    points = points[squares < squares.min(initial=np.inf) - 2 * math.log(ratio)]
    return points[separated(points, SETTINGS.same_design_point)]  # type: ignore[no-any-return]


def _batch(starts: FloatArray, known: FloatArray, size: int) -> IntArray:
    """Starts in different directions: the nearest, and in turn those least like the known."""
    order = np.argsort(length(starts), kind="stable")
    if len(known):
        unlike = np.argsort((unit(starts) @ unit(known).T).max(axis=1), kind="stable")
        order = np.column_stack([order, unlike]).ravel()
    return order[separated(unit(starts[order]), SETTINGS.same_direction, size)]


def _value_and_slope(z: LimitState, points: FloatArray) -> tuple[FloatArray, FloatArray]:
    size = points.shape[1]
    steps = SETTINGS.wide_step * np.eye(size + 1, size)  # the last row is the point itself
    values = z(points[:, None, :] + np.concatenate([-steps[:-1], steps]))
    with np.errstate(all="ignore"):
        fall = np.nan_to_num(values[:, :size] - values[:, size:-1])
    return values[:, -1], unit(fall / np.maximum(np.abs(fall).max(axis=1, keepdims=True), TINY))


def _first_failing(rays: FloatArray, values: FloatArray) -> FloatArray:
    failed = values <= 0
    hit = np.flatnonzero(failed.any(axis=1))
    return rays[hit, failed[hit].argmax(axis=1)]  # type: ignore[no-any-return]


def _starts(event: Event, slopes: FloatArray, rng: np.random.Generator) -> FloatArray:
    settings, size = event.settings, event.dimension
    axes, radii = np.eye(size), np.array(settings.ray_radii)[:, None]
    random = unit(rng.standard_normal((settings.random_rays // 2 * (size > 1), size)))
    rays = np.concatenate([axes, -axes, random, -random, slopes])[:, None, :] * radii
    wide = _wide_points(event, settings.wide_starts[0], rng)
    values = event(np.concatenate([wide, rays.reshape(-1, size)]))
    on_wide, on_rays = values[: len(wide)], values[len(wide) :]
    wide, on_rays = wide[on_wide <= 0], on_rays.reshape(len(rays), -1)
    found = [_first_failing(rays, on_rays), wide]
    if len(found[0]) < settings.starts / 2:  # an island or a band lets the rays slip past
        middle = len(radii) // 2 - 1
        lowest = np.argsort(np.where(on_rays[:, middle] > 0, on_rays[:, middle], np.inf))
        found.append(_descended(event, rays[lowest[: settings.starts], middle]))
    if len(wide) and not len(found[0]):  # where Z is flat, the mean of the failures leads the way
        ray = unit(wide.mean(axis=0))[None, None] * radii
        found.append(_first_failing(ray, event(ray)))
    return np.concatenate(found)


def _wide_points(event: Event, n: int, rng: np.random.Generator) -> FloatArray:
    """Half are wide in every variable. In the others one variable is extreme and the rest usual."""
    size = event.dimension
    n = min(n, SETTINGS.wide_values[1] // size) // 2
    wide = rng.standard_normal((2 * n, size))
    wide[:n] *= SETTINGS.wide_starts_sd
    own = n + np.arange(n), np.arange(n) % size
    wide[own] = np.sign(wide[own]) * rng.uniform(*SETTINGS.extreme_scores, n)
    return wide


def _governing(event: Event, known: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Starts down the slope at random points, which leads to the branch that governs there."""
    size, beta = event.dimension, float(length(known[0]))
    count = event.settings.governing_points * (len(known) + event.settings.starts)
    count = min(count, SETTINGS.array_size // size)
    spread = math.sqrt(1 + beta**2 / size)
    rays = steepest_descent(event, spread * rng.standard_normal((count, size)))
    rays = rays[(rays @ unit(known).T).max(axis=1) < 1 - SETTINGS.same_direction**2 / 4]
    points = rays[:, None] * (beta * np.array(SETTINGS.governing_radii))[:, None]
    return _first_failing(points, event(points)) if len(rays) else rays


def _descended(event: Event, points: FloatArray) -> FloatArray:
    """Walk down Z from safe points, and give those that reach failure."""
    strides, rows = np.array(SETTINGS.descent_strides)[:, None], np.arange(len(points))
    for _ in range(event.settings.search_iterations):
        trials = points[:, None, :] + strides * steepest_descent(event, points)[:, None, :]
        values = event(trials)
        beyond = length(trials) > SETTINGS.ray_radii[-1] + strides[-1]
        values = np.where(np.isnan(values) | beyond, np.inf, values)
        best = np.maximum(values, 0).argmin(axis=1)
        moved: FloatArray = trials[rows, best]
        failed: BoolArray = values[rows, best] <= 0
        if failed.sum() * 2 >= len(points) or np.array_equal(moved, points):
            break
        points = moved
    return moved[failed]


def _nearest(
    event: Event, starts: FloatArray, known: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """The design points under failing starts, other than the known, as points that fail too."""
    tolerance = SETTINGS.hlrf_rough[0]
    points, converged = hlrf(
        as_margins(event), np.arange(len(starts)), starts, SETTINGS.hlrf_rough, known
    )
    new = ~(converged & (points[:, None] == known).all(axis=2).any(axis=1))
    if not new.any():
        return points[new]  # type: ignore[no-any-return]
    points, converged, starts = points[new], converged[new], starts[new]
    # Step just past the surface. An iteration that stalled may still have come nearer.
    beyond = points[:, None] + unit(points)[:, None] * np.array(SETTINGS.past_surface)[:, None]
    failed = (event(beyond) <= 0) & (length(beyond) < length(starts)[:, None] + tolerance)
    inside = np.asarray(failed.any(axis=1))
    points = np.where(
        inside[:, None], beyond[np.arange(len(starts)), failed.argmax(axis=1)], starts
    )
    if len(rest := np.flatnonzero(~(converged & inside))):
        rest = rest[separated(points[rest], SETTINGS.same_design_point)]
        searched = _direct_search(event, points[rest], rng, event.settings)
        return np.concatenate([points[converged & inside], searched])
    return points  # type: ignore[no-any-return]


def _direct_search(
    z: LimitState, points: FloatArray, rng: np.random.Generator, settings: Settings
) -> FloatArray:
    """Turn each failing point downhill, or at random, for as long as it can come nearer.

    This uses no more than the sign of Z and the direction of its slope, so units, plateaus, kinks,
    jumps and NaN do not upset it.
    """
    points, shrink = points.copy(), np.array(settings.shrink_factors)
    (first, factor, least), turns = settings.random_turns, np.array(settings.slope_turns)[:, None]
    spread = np.full(len(points), first)
    active, kept = np.arange(len(points)), np.ones(len(points), dtype=bool)
    for _ in range(settings.search_iterations):
        here, rows = points[active], np.arange(len(active))
        radius, facing, slope = length(here), unit(here)[:, None], steepest_descent(z, here)
        jolts = unit(rng.standard_normal((len(here), len(turns), here.shape[1])))
        jolts *= spread[active, None, None]
        moves = np.concatenate([turns * (slope[:, None] - facing), jolts, -jolts], axis=1)
        trials = unit(facing + moves)[:, None] * (radius[:, None] * shrink)[..., None, None]
        values = z(trials)
        failed = values <= 0
        moved, level = failed.any(axis=(1, 2)), failed.any(axis=2).argmax(axis=1)
        deepest = np.where(failed[rows, level], values[rows, level], np.inf).argmin(axis=1)
        points[active[moved]] = trials[rows, level, deepest][moved]
        gained = moved & (level < len(shrink) - 1)
        spread[active[~gained]] *= factor
        aligned = length(slope - facing[:, 0]) < first / 2
        done = (~gained & aligned) | (spread[active] < least) | (radius < settings.wide_step)
        # A point that has met a nearer one adds nothing.
        twin = length(points[active, None] - points) < settings.same_design_point
        rank = np.argsort(np.argsort(length(points), kind="stable"))
        kept[active] = ~(twin & kept & (rank < rank[active, None])).any(axis=1)
        active = active[~done & kept[active]]
        if not active.size:
            break
    return points[kept]
