"""OpenTURNS's FORM and SORM on the limit state, from a given start and with guards."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import openturns as ot
from scipy.special import ndtr

from bwprob.core import FloatArray
from bwprob.methods import (
    FARTHEST,
    SETTINGS,
    Event,
    LimitState,
    as_margins,
    by_distance,
    design_points,
    hlrf,
    hlrf_on_ridge,
    length,
    more_design_points,
    surface_on_rays,
    unit,
)
from bwprob.reliability._library import Bridge, borrowed

FORMULAS = ["Tvedt", "Hohenbichler", "Breitung"]


@dataclass(frozen=True, eq=False)
class DesignPoint:
    u: FloatArray
    normal: FloatArray  # the unit vector into the event
    converged: bool
    smooth: bool  # Z has one slope here, and it points along ``u``
    result: Any = None  # OpenTURNS's

    @property
    def distance(self) -> float:
        return float(length(self.u))


def gradient(z: LimitState, u: FloatArray, step: float = SETTINGS.central_step) -> FloatArray:
    """By central differences; zero where they are not finite."""
    steps = step * np.eye(len(u))
    above, below = z(u + np.stack([steps, -steps]))
    with np.errstate(all="ignore"):
        slope = (above - below) / (2 * step)
    return np.where(np.isfinite(slope), slope, 0.0)


def all_points(event: Event, hints: FloatArray, sign: float = 1.0) -> list[DesignPoint]:
    """The design points of an event that leaves out the origin, the nearest first.

    ``hints`` are points of the event from a sample, in case the search has missed their region.
    Z is ``sign`` times the event's own function.
    """
    settings, starts = event.settings, design_points(event)
    starts = more_design_points(event, starts, by_distance(hints)[: settings.audited_points])
    if not len(starts):  # look beyond the usual radii
        radii = tuple(FARTHEST / SETTINGS.ray_radii[-1] * r for r in SETTINGS.ray_radii)
        far = Event(event, event.dimension, settings.replace(ray_radii=radii, wide_starts=(0, 0)))
        starts = design_points(far)[:1]
    # Close to the origin, the search takes points on opposite sides for one.
    elif len(behind := by_distance(hints[(hints @ starts.T).max(axis=1) < 0])):
        starts = by_distance(np.vstack([starts, more_design_points(event, starts[:0], behind[:1])]))
    squares = length(starts) ** 2
    starts = starts[squares < squares.min(initial=np.inf) - 2 * math.log(SETTINGS.rival_region)]
    # Farther points only tell that there are more, and for that the search is precise enough.
    close = length(starts) < length(starts[:1]) * (1 + SETTINGS.grid_entry) + SETTINGS.hlrf_rough[0]
    first = min(int(close.sum()), settings.solved_points)
    found = [solved(event, start, sign) for start in starts[:first]]
    found += [DesignPoint(u, unit(u), False, False) for u in starts[first:]]
    kept: list[DesignPoint] = []
    for point in sorted(found, key=lambda p: p.distance - SETTINGS.hlrf_exact[0] * p.converged):
        if all(point.normal @ other.normal < SETTINGS.same_normal for other in kept):
            kept.append(point)
    return kept


def from_the_mean(event: Event, sign: float) -> list[DesignPoint]:
    """The one point that OpenTURNS reaches with no search, if it reaches any."""
    # Exactly at the centre, a symmetric limit state has no slope.
    start = SETTINGS.off_centre * unit(np.arange(1.0, event.dimension + 1))
    found = _by_library(event, start, sign, FARTHEST) or _by_library(
        event, start, sign, FARTHEST, radius=1.0
    )
    return [found] if found else []


def solved(event: Event, start: FloatArray, sign: float = 1.0) -> DesignPoint:
    """The design point near a failing start; if OpenTURNS finds none, the start on the surface."""
    start = _on_surface(event, start)
    limit = float(length(start)) * (1 + SETTINGS.hlrf_exact[0]) + SETTINGS.central_step
    # OpenTURNS takes one point at a time, so the iteration on arrays brings it close first.
    (u,), (converged,) = hlrf(as_margins(event), np.arange(1), start[None])
    on_ridge = False
    if not converged:
        (u,), (on_ridge,) = hlrf_on_ridge(as_margins(event), np.arange(1), u[None])
    if not (converged or on_ridge) or length(u) > limit:
        u, on_ridge = start, False
    # Z may be clipped on one side of the surface, or be another branch there in far smaller units.
    side = next((side for side in SETTINGS.surface_sides if _slope(event, u, side).any()), None)
    found = None
    if side is not None and (converged or side or _is_smooth(event, u)):
        found = _by_library(event, u, sign, limit, side)
    if found is None and event.dimension <= SETTINGS.most_cobyla_dimensions:
        radius = SETTINGS.hlrf_exact[0] if on_ridge else SETTINGS.wide_step
        found = _by_library(event, u, sign, limit, radius=radius)
    return found or DesignPoint(u, unit(u), False, _is_smooth(event, u))


def _on_surface(event: Event, inside: FloatArray) -> FloatArray:
    """Where the ray to a point of the event enters it."""
    radii = length(inside) * np.array([*SETTINGS.shrink_factors, 1])
    direction, rows = unit(inside), np.arange(1)
    found = surface_on_rays(as_margins(event), rows, direction[None], radii, SETTINGS.form_error)
    return direction * min(found[0], radii[-1])  # type: ignore[no-any-return]


def _by_library(
    event: Event,
    start: FloatArray,
    sign: float,
    limit: float,
    side: float = 0.0,
    *,
    radius: float = 0.0,
) -> DesignPoint | None:
    """OpenTURNS's point, if it lies on the surface and no farther than ``limit``.

    With a ``side``, Z and its slope are read that far along the ray, and carried back linearly.
    With a first trust ``radius`` the solver is Cobyla, which needs no slope and so suits a corner.
    """
    # The solvers' tolerances are absolute, so Z is scaled to a slope of one.
    slopes = (
        gradient(event, start + side * unit(start), h)
        for h in (SETTINGS.central_step, SETTINGS.off_centre)
    )
    scale = next((size for slope in slopes if (size := float(length(slope)))), 0.0)
    if not 0 < scale < np.inf:
        return None

    def scaled(u: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            values = event(np.clip(np.nan_to_num(u), -FARTHEST, FARTHEST)) / scale
        return sign * np.clip(np.where(np.isnan(values), FARTHEST, values), -1e12, 1e12)  # type: ignore[no-any-return]

    def carried(u: FloatArray) -> FloatArray:
        near, far = scaled(np.stack([u + side * unit(u), u + 2 * side * unit(u)]))
        return 2 * near - far  # type: ignore[no-any-return]

    bridge = Bridge(
        carried if side else scaled,
        event.dimension,
        gradient=lambda u: gradient(scaled, u + side * unit(u)),
    )
    solver, (iterations, calls) = (
        ot.Cobyla() if radius else ot.AbdoRackwitz(),
        event.settings.form_effort,
    )
    if radius:
        solver.setRhoBeg(radius)
    solver.setStartingPoint(start)
    solver.setMaximumIterationNumber(iterations)
    solver.setMaximumCallsNumber(calls if radius or limit == FARTHEST else 2 * iterations)
    solver.setMaximumAbsoluteError(SETTINGS.cobyla_error if radius else SETTINGS.form_error)
    algorithm = ot.FORM(solver, bridge.event)
    with borrowed():
        result = bridge.attempt(lambda: algorithm.run() or algorithm.getResult())
    if result is None or not length(u := np.array(result.getStandardSpaceDesignPoint())) <= limit:
        return None
    normal = unit(-gradient(event, u) if length(u) < SETTINGS.hlrf_exact[0] else u)
    before, beyond = event(u + SETTINGS.central_step * np.stack([-normal, normal]))
    if not beyond <= 0 < before:
        return None
    smooth = _is_smooth(event, u)
    return DesignPoint(u, normal, True, smooth, result) if smooth or radius else None


def _slope(event: Event, u: FloatArray, side: float) -> FloatArray:
    """The slope of Z just to one side of ``u``; zero where it differs ahead and behind."""
    steps = SETTINGS.hlrf_exact[0] * np.eye(len(u))
    values = event(u + side * unit(u) + np.concatenate([steps, -steps, 0 * steps[:1]]))
    if not np.isfinite(values).all():
        return 0 * u
    ahead, behind = values[: len(u)] - values[-1], values[-1] - values[len(u) : -1]
    kinked = length(ahead - behind) >= SETTINGS.kink * length(ahead + behind)
    return (ahead + behind) * (not kinked)  # type: ignore[no-any-return]


def _is_smooth(event: Event, u: FloatArray) -> bool:
    """Whether Z has one slope that points along ``u``, there or just to one side."""
    slopes = (_slope(event, u, side) for side in SETTINGS.surface_sides)
    at_origin = length(u) < SETTINGS.hlrf_exact[0]
    return any(s.any() and (at_origin or -unit(s) @ unit(u) > SETTINGS.along_ray) for s in slopes)


def second_order(event: Event, point: DesignPoint) -> tuple[tuple[float, ...], FloatArray, Any]:
    """The main curvatures, the event's probability by each formula, and OpenTURNS's result.

    A formula that does not apply gives NaN.
    """
    nothing = np.full(len(FORMULAS), np.nan)
    if not point.smooth:
        return (), nothing, None
    scale = length(gradient(event, point.u))
    with np.errstate(all="ignore"):
        hessian = _hessian(event, point.u) / scale
    if not np.isfinite(hessian).all():  # on which OpenTURNS would end the process
        return (), nothing, None
    bridge = Bridge(
        lambda u: event(u) / scale,
        event.dimension,
        gradient=lambda _: -point.normal,
        hessian=lambda _: hessian,
    )
    with borrowed():
        u = point.normal * max(point.distance, SETTINGS.form_error**2)
        result = ot.SORMResult(ot.Point(u), bridge.event, False)
        if event.dimension == 1:
            return (), np.full(len(FORMULAS), ndtr(-point.distance)), result
        curvatures = bridge.attempt(result.getSortedCurvatures)
        found = [bridge.attempt(getattr(result, f"getEventProbability{key}")) for key in FORMULAS]
    if curvatures is None:
        return (), nothing, None
    # One of the values is the zero that belongs to the normal itself.
    main = np.delete(np.array(curvatures), np.abs(curvatures).argmin())
    valid = [p if p is not None and 0 < p < 1 else math.nan for p in found]
    return tuple(main.tolist()), np.array(valid), result


def _hessian(event: Event, u: FloatArray) -> FloatArray:
    """From second differences along each axis and each diagonal between two axes."""
    size, step = len(u), SETTINGS.curvature_step
    steps, centre = step * np.eye(size), event(u[None])[0]

    def bend(along: FloatArray) -> FloatArray:
        return (event(u + np.stack([along, -along])).sum(axis=0) - 2 * centre) / step**2  # type: ignore[no-any-return]

    own = bend(steps)
    hessian = np.diag(own)
    for i in range(1, size):
        hessian[i, :i] = hessian[:i, i] = (bend(steps[i] + steps[:i]) - own[i] - own[:i]) / 2
    return hessian
