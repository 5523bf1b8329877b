"""Design points: found by the quick search, and polished by OpenTURNS's FORM."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
import openturns as ot

from bwprob.core import FloatArray
from bwprob.reliability._event import Event
from bwprob.reliability._library import Bridge, borrowed
from bwprob.reliability._search import Margin, approach, length, nearest_failures, unit

_STEP = 1e-4  # of the differences, in standard deviations
_SIDES = (0.0, 2e-3, -2e-3)  # steps along the ray: on the surface, inside, outside
_FARTHEST = 37.0  # beyond it a probability is no longer a float
_STRETCH = 3.3


@dataclass(frozen=True, eq=False)
class DesignPoint:
    u: FloatArray
    normal: FloatArray  # the unit vector into the event
    converged: bool
    smooth: bool  # Z has one slope here, and it points along ``u``

    @property
    def distance(self) -> float:
        return float(length(self.u))


def gradient(z: Margin, u: FloatArray, step: float = _STEP) -> FloatArray:
    """By central differences; zero where they are not finite."""
    steps = step * np.eye(len(u))
    above, below = z(u + np.stack([steps, -steps]))
    with np.errstate(all="ignore"):
        slope = (above - below) / (2 * step)
    return np.where(np.isfinite(slope), slope, 0.0)


def design_points(event: Event, hints: FloatArray) -> list[DesignPoint]:
    """The locally nearest points of an event that leaves out the origin, the nearest first.

    ``hints`` are points of the event from a sample, in case the search has missed its region.
    """
    starts = event.search()
    if len(hints) and (not len(starts) or length(hints).min() < 0.98 * length(starts[0])):
        nearest = hints[np.argsort(length(hints))[:2]]
        starts = np.concatenate([approach(event, nearest, np.random.default_rng(0)), starts])
    if not len(starts):
        return _remote(event)
    # Close to the origin, the search takes points on opposite sides for one.
    if len(behind := hints[(hints @ starts.T).max(axis=1) < 0]):
        nearest = behind[length(behind).argmin()][None]
        starts = np.concatenate([starts, approach(event, nearest, np.random.default_rng(0))])
    starts = starts[np.argsort(length(starts), kind="stable")]
    starts = starts[length(starts) ** 2 < length(starts[0]) ** 2 + 12]
    # Farther points only tell that there are more, and for that the search is precise enough.
    most = 2 if event.slow else 4
    found = [_polished(event, start) for start in starts[:most]]
    found += [DesignPoint(start, unit(start), False, False) for start in starts[most:]]
    kept: list[DesignPoint] = []
    for point in sorted(found, key=lambda point: point.distance - 1e-3 * point.converged):
        if all(point.normal @ other.normal < 0.95 for other in kept):
            kept.append(point)
    return kept


def _remote(event: Event) -> list[DesignPoint]:
    """Beyond the usual reach of the search, which here runs on a stretched space."""

    def stretched(u: FloatArray) -> FloatArray:
        return event(np.clip(_STRETCH * u, -_FARTHEST, _FARTHEST))

    starts = _STRETCH * nearest_failures(stretched, event.dimension, rays=16, most=2)
    return [_polished(event, start) for start in starts[:1] if length(start) < _FARTHEST]


def _polished(event: Event, start: FloatArray) -> DesignPoint:
    start = _on_surface(event, start)
    limit = float(length(start)) * 1.001 + 1e-4
    found = _solved(event, start, limit) or _along_rays(event, start)
    if found is None and event.dimension <= 20:
        found = _solved(event, start, limit, corner=True)
    return found or DesignPoint(start, unit(start), False, _is_smooth(event, start))


def _along_rays(event: Event, start: FloatArray) -> DesignPoint | None:
    """Turn the ray towards the slope on one side of the surface, for a Z that is clipped on the
    other, or is there another branch in far smaller units."""
    for side in _SIDES[1:]:
        u, turn = start, 1.0
        for _ in range(12 if event.slow else 40):
            slope = unit(-gradient(event, u + side * unit(u)))
            if length(slope - unit(u)) < 1e-3:
                return DesignPoint(u, unit(u), True, True) if _is_smooth(event, u) else None
            if not slope.any() or turn < 0.05:
                break
            trial = unit(unit(u) + turn * (slope - unit(u))) * length(u) * (1 + 1e-6)
            if event(trial[None])[0] <= 0:
                u = _on_surface(event, trial)
            else:
                turn /= 2
    return None


def _on_surface(event: Event, inside: FloatArray) -> FloatArray:
    """Where the ray to a point of the event enters it."""
    low, high = 0.0, 1.0
    for _ in range(20 if event.slow else 6):
        grid = np.linspace(low, high, 3 if event.slow else 17)
        failed = np.append(event(grid[1:-1, None] * inside) <= 0, True)
        low, high = grid[failed.argmax()], grid[failed.argmax() + 1]
    return high * inside


def _solved(
    event: Event, start: FloatArray, limit: float, *, corner: bool = False
) -> DesignPoint | None:
    """OpenTURNS's point, if it lies on the surface and no farther than ``limit``."""
    # The solvers' tolerances are absolute, so Z is scaled to a slope of one.
    scale = float(length(gradient(event, start))) or float(length(gradient(event, start, 0.1)))
    if not 0 < scale < np.inf:
        return None

    def scaled(u: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            values = event(np.clip(np.nan_to_num(u), -_FARTHEST, _FARTHEST)) / scale
        return np.clip(np.where(np.isnan(values), 1e3, values), -1e12, 1e12)

    bridge = Bridge(scaled, event.dimension, gradient=partial(gradient, scaled))
    solver = ot.Cobyla() if corner else ot.AbdoRackwitz()  # Cobyla needs no gradient
    if corner:
        solver.setRhoBeg(0.05)
    solver.setStartingPoint(start)
    solver.setMaximumIterationNumber(40 if event.slow else 100)
    solver.setMaximumCallsNumber(300 if event.slow else 1000)
    solver.setMaximumAbsoluteError(1e-6)
    with borrowed():
        u = bridge.attempt(partial(_run, ot.FORM(solver, bridge.event)))
    if u is None or not length(u) <= limit:
        return None
    normal = unit(-gradient(event, u) if length(u) < 1e-3 else u)
    before, beyond = event(u + np.outer([-1e-4, 1e-4], normal))
    if not beyond <= 0 < before:
        return None
    smooth = _is_smooth(event, u)
    return DesignPoint(u, normal, True, smooth) if smooth or corner else None


def _run(algorithm: ot.FORM) -> FloatArray:
    algorithm.run()
    return np.array(algorithm.getResult().getStandardSpaceDesignPoint())


def _is_smooth(event: Event, u: FloatArray) -> bool:
    """Whether Z has one slope that points along ``u``, there or just to one side."""
    steps = 1e-3 * np.eye(len(u))
    for side in _SIDES:
        values = event(u + side * unit(u) + np.concatenate([steps, -steps, 0 * steps[:1]]))
        if np.isfinite(values).all():
            ahead, behind = values[: len(u)] - values[-1], values[-1] - values[len(u) : -1]
            one_slope = length(ahead - behind) < 0.05 * length(ahead + behind)
            if one_slope and (length(u) < 1e-3 or -unit(ahead + behind) @ unit(u) > 0.9995):
                return True
    return False
