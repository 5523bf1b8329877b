"""The shape that all overtopping formulas share: q = top exp(-(Rc / reach)^power)."""

import numpy as np

from bwprob.models._numerics import G, Real, floored, keep_nan, surf_similarity

WEIR = 0.54 * G**0.5
Curve = tuple[Real, Real]


def curve_of(Hs: Real, a: Real, b: Real, gamma: Real) -> Curve:
    """The discharge at Rc = 0 and the freeboard over which it decays."""
    Hs = np.maximum(Hs, 0.0)
    # A coefficient that is sampled below zero passes no water.
    return np.maximum(a, 0.0) * G**0.5 * (Hs * np.sqrt(Hs)), floored(gamma / floored(b) * Hs)


def breaking_curve(Hs: Real, Tm10: Real, cot_alpha: Real, a: Real, b: Real, gamma: Real) -> Curve:
    xi = surf_similarity(Hs, Tm10, cot_alpha)
    return curve_of(Hs, a * np.sqrt(cot_alpha) * xi, b, gamma * xi)


def discharge(curve: Curve, Rc: Real, power: Real) -> Real:
    top, reach = curve
    return top * np.exp(-((np.maximum(Rc, 0.0) / reach) ** power))


def with_overflow(q: Real, Rc: Real) -> Real:
    return q + WEIR * np.maximum(-Rc, 0.0) ** 1.5 if np.any(Rc < 0) else q


def freeboard(curve: Curve, q: Real, power: Real) -> Real:
    top, reach = curve
    Rc = reach * np.maximum(np.log(top / q), 0.0) ** (1 / power)
    return Rc - np.cbrt(np.maximum(q - top, 0.0) / WEIR) ** 2 if np.any(q > top) else Rc


def checked_freeboard(Rc: Real, q: Real, submerged: bool) -> Real:
    if np.any(q == 0):
        raise ValueError("No freeboard stops all overtopping. Ask for a discharge q above 0.")
    if not submerged and np.any(Rc < 0):
        first = np.broadcast_to(q, np.shape(Rc))[np.asarray(Rc < 0)].flat[0]
        raise ValueError(
            f"No freeboard Rc >= 0 lets q = {first:g} m3/s/m pass: these waves give less even at "
            "Rc = 0. Check that q is in m3/s/m, not litres, or pass submerged=True for the level "
            "of a crest under water."
        )
    return keep_nan(Rc, np.sqrt(q))
