"""OpenTURNS's second-order formulas at a design point."""

from __future__ import annotations

import math

import numpy as np
import openturns as ot
from scipy.special import ndtr

from bwprob.core import FloatArray
from bwprob.reliability._design_points import DesignPoint, gradient
from bwprob.reliability._event import Event
from bwprob.reliability._library import Bridge, borrowed
from bwprob.reliability._search import length

FORMULAS = ["Tvedt", "Hohenbichler", "Breitung"]
_STEP = 5e-3


def second_order(event: Event, point: DesignPoint) -> tuple[tuple[float, ...], FloatArray]:
    """The main curvatures, and the event's probability by each formula: NaN where it fails."""
    nothing = np.full(len(FORMULAS), np.nan)
    if event.dimension == 1:
        return (), np.full(len(FORMULAS), ndtr(-point.distance))
    if not point.smooth:
        return (), nothing
    scale = length(gradient(event, point.u))
    with np.errstate(all="ignore"):
        hessian = _hessian(event, point.u) / scale
    # OpenTURNS ends the process on a Hessian that is not finite, so it gets a paraboloid.
    if not np.isfinite(hessian).all():
        return (), nothing
    u = point.normal * max(point.distance, 1e-8)

    def paraboloid(points: FloatArray) -> FloatArray:
        step = points - u
        return 0.5 * ((step @ hessian) * step).sum(axis=-1) - step @ point.normal  # type: ignore[no-any-return]

    bridge = Bridge(
        paraboloid,
        event.dimension,
        gradient=lambda at: hessian @ (at - u) - point.normal,
        hessian=lambda _: hessian,
    )
    with borrowed():
        result = ot.SORMResult(ot.Point(u), bridge.event, False)
        curvatures = bridge.attempt(result.getSortedCurvatures)
        found = [bridge.attempt(getattr(result, f"getEventProbability{key}")) for key in FORMULAS]
    if curvatures is None:
        return (), nothing
    # One of the values is the zero that belongs to the normal itself.
    main = np.delete(np.array(curvatures), np.abs(curvatures).argmin())
    valid = [p if p is not None and 0 < p < 1 else math.nan for p in found]
    return tuple(main.tolist()), np.array(valid)


def _hessian(event: Event, u: FloatArray) -> FloatArray:
    """From second differences along each axis and each diagonal between two axes."""
    size = len(u)
    steps, centre = _STEP * np.eye(size), event(u[None])[0]

    def bend(along: FloatArray) -> FloatArray:
        return (event(u + np.stack([along, -along])).sum(axis=0) - 2 * centre) / _STEP**2  # type: ignore[no-any-return]

    own = bend(steps)
    hessian = np.diag(own)
    for i in range(1, size):
        hessian[i, :i] = hessian[:i, i] = (bend(steps[i] + steps[:i]) - own[i] - own[:i]) / 2
    return hessian
