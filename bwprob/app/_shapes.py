"""The small picture of a distribution that stands beside its parameters."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np

import bwprob as bw
from bwprob.app._typed import number, split
from bwprob.core import StudyError

_WIDTH, _HEIGHT, _BARS, _MOST_TICKS = 120, 32, 90, 8


def shape(text: str, constants: Mapping[str, float]) -> Mapping[str, Any] | None:
    """None unless the text is a distribution whose parameters are numbers or constants."""
    kind, given = split(text)
    values = {
        k: constants.get(v, number(v)) for k, v in given.items() if k not in ("unit", "label")
    }
    return _shape(kind, tuple(values.items())) if kind and None not in values.values() else None


@lru_cache(maxsize=512)
def _shape(kind: str, values: tuple[tuple[str, float], ...]) -> Mapping[str, Any] | None:
    maker: Any = reduce(getattr, kind.split("."), bw)
    try:
        distribution = maker(**dict(values))
        first, *marks, last = distribution.quantile([0.002, 0.05, 0.5, 0.95, 0.998])
    except (StudyError, TypeError):  # the field shows the file's own message
        return None
    if not (np.isfinite([first, last]).all() and first < last):
        return None
    margin = 0.08 * (last - first)
    edges = np.linspace(first - margin, last + margin, _BARS + 1)
    heights = np.diff(distribution.cdf(edges))
    xs, ys = np.linspace(0, _WIDTH, _BARS), _HEIGHT - (_HEIGHT - 2) * heights / heights.max()
    low, median, high = (f"{mark:.4g}" if abs(mark) >= 100 else f"{mark:.3g}" for mark in marks)
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    return {
        "points": f"0,{_HEIGHT} {points} {_WIDTH},{_HEIGHT}",
        "ticks": _ticks(edges[0], edges[-1]),
        "text": f"Median {median}; 90% from {low} to {high}",
    }


def _ticks(left: float, right: float) -> list[tuple[str, float]]:
    """Round values on the axis, each with its place in percent of the width."""
    power = 10 ** np.floor(np.log10((right - left) / _MOST_TICKS))
    step = next(f * power for f in (1, 2, 5, 10) if right - left <= _MOST_TICKS * f * power)
    values = step * np.arange(np.ceil(left / step), right / step)
    return [(f"{x + 0.0:g}", round(100 * (x - left) / (right - left), 1)) for x in values]
