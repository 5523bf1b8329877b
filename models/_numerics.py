"""Constants, and the guards that keep formulas finite at the edges where random samples go."""

from typing import TypeAlias

import numpy as np

from bwprob.core import FloatArray

Real: TypeAlias = float | FloatArray

G = 9.81  # m/s2, as in the formulas' sources
TINY = 1e-9  # stands in for zero where a formula divides by a length, a period or a count


def floored(value: Real) -> Real:
    """A height or depth that is safe to divide by: a calm sea or a dry bed becomes TINY."""
    return np.maximum(value, TINY)


def positive(value: Real) -> Real:
    """A period or count that is safe to divide by. A negative one has no meaning and gives NaN."""
    if np.asarray(value).min(initial=1.0) >= TINY:
        return value
    return np.where(value < 0, np.nan, np.maximum(value, TINY))


def wet(height: Real, h: Real) -> Real:
    """The height where the depth is positive, and 0 on a dry bed. NaN in either stays NaN."""
    return height * np.heaviside(h, 0.0)


def keep_nan(result: Real, *inputs: Real) -> Real:
    """Restore the NaN of inputs that only chose a branch, or lay in the branch not taken."""
    for value in inputs:
        missing = np.isnan(value)
        if missing.any():
            result = np.where(missing, np.nan, result)
    return result


def off_normal(angle: Real) -> Real:
    """The size of an angle in degrees, from 0 to 180, however many turns it was given with."""
    return np.abs((angle + 180.0) % 360.0 - 180.0)


def deep_length(T: Real) -> Real:
    T = positive(T)
    return G / (2 * np.pi) * T * T


def steepness_of(H: Real, T: Real) -> Real:
    return floored(H) / deep_length(T)


def surf_similarity(H: Real, T: Real, cot_alpha: Real) -> Real:
    return 1 / (np.sqrt(steepness_of(H, T)) * positive(cot_alpha))


def relative_depth(T: Real, h: Real) -> Real:
    """kh of linear waves. Three Newton steps from Eckart's estimate leave an error under 1e-12."""
    deep = np.minimum(2 * np.pi * floored(h) / deep_length(T), 300.0)  # sinh(2 kh) stays finite
    kh: Real = deep / np.sqrt(np.tanh(deep))
    for _ in range(3):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - deep) / (tanh + kh * (1 - tanh * tanh))
    return kh
