"""The geometry of standard normal space, in which every method works."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtr

from bwprob.core import FloatArray, IntArray

TINY = 1e-300  # stands in for zero in a divisor or a logarithm
ROUNDING = 1e-12  # a relative size that rounding may explain
FARTHEST = 37.0  # beyond this distance from the origin a probability is no longer a float


def mass_between(a: Any, b: Any) -> Any:
    """Standard normal probability between two scores, accurate in either tail."""
    flip = np.where(a > 0, -1.0, 1.0)
    return flip * (ndtr(flip * b) - ndtr(flip * a))


def length(vectors: FloatArray) -> FloatArray:
    """The length of each vector; the last axis holds its coordinates."""
    return np.sqrt(np.vecdot(vectors, vectors))  # type: ignore[no-any-return]


def unit(vectors: FloatArray) -> FloatArray:
    """Each vector at length 1; a zero vector stays zero."""
    return vectors / np.maximum(length(vectors), TINY)[..., None]


def by_distance(points: FloatArray) -> FloatArray:
    """The points, with the nearest to the origin first."""
    return points[np.argsort(length(points), kind="stable")]


def separated(points: FloatArray, gap: float, most: int | None = None) -> IntArray:
    """The rows that lie more than ``gap`` from every earlier row that is kept."""
    free = np.ones(len(points), dtype=bool)
    kept: list[int] = []
    while free.any() and len(kept) != most:
        kept.append(int(free.argmax()))
        free &= length(points - points[kept[-1]]) > gap
    return np.array(kept, dtype=np.intp)
