"""The channel by which formulas tell an analysis how they were used.

Nobody listens during sampling, so a formula pays one look-up. An analysis listens for one extra
pass over the points where failure happens, and turns what it hears into warnings.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from bwprob.core._notices import Kind, Notice
from bwprob.core._types import FloatArray


@dataclass(frozen=True)
class Use:
    """One call of a formula: for each ranged quantity, its values and tested range."""

    formula: str
    source: str
    ranges: Mapping[str, tuple[FloatArray, float, float]]


@dataclass
class Audit:
    uses: list[Use] = field(default_factory=list)
    remarks: list[Notice] = field(default_factory=list)


_listener: ContextVar[Audit | None] = ContextVar("bwprob_audit", default=None)


@contextmanager
def listen() -> Iterator[Audit]:
    audit = Audit()
    token = _listener.set(audit)
    try:
        yield audit
    finally:
        _listener.reset(token)


def listening() -> bool:
    return _listener.get() is not None


def used(formula: str, source: str, ranges: Mapping[str, tuple[ArrayLike, float, float]]) -> None:
    """Record a call. NaN among the values means that the range does not apply at that point."""
    if (audit := _listener.get()) is not None:
        arrays = {k: (np.asarray(v, dtype=float), lo, hi) for k, (v, lo, hi) in ranges.items()}
        audit.uses.append(Use(formula, source, arrays))


def remark(text: str, kind: Kind = "assumption") -> None:
    """State an assumption or a doubt of a mode; every result that rests on it repeats it."""
    if (audit := _listener.get()) is not None:
        audit.remarks.append(Notice(text, kind))


def range_notices(uses: list[Use], where: str, weights: FloatArray) -> list[Notice]:
    """One warning for each formula that was out of range at more than 5% of the weighted points."""
    found: dict[str, dict[str, str]] = {}
    for use in uses:
        for key, (values, low, high) in use.ranges.items():
            if values.size not in (1, weights.size):
                continue  # an inner call on a part of the points
            points = np.broadcast_to(values.ravel(), weights.shape)
            # The slack keeps a value that rounding moved off a bound inside.
            outside = (points < low - 1e-9 * abs(low)) | (points > high + 1e-9 * abs(high))
            share = weights[outside].sum() / weights.sum()
            if share > 0.05:
                typical = np.quantile(points[outside], 0.5, method="nearest")
                extent = f" in {share:.0%} of them" if weights.size > 1 else ""
                text = f"{key} = {typical:.3g}{extent} (tested: {range_text(low, high)})"
                found.setdefault(use.formula, {}).setdefault(key, text)
    return [
        Notice(
            f"The formula {formula} is outside its tested range {where}: "
            f"{'; '.join(texts.values())}. "
            "Check these inputs, and confirm the result with another formula or a model test.",
            "range",
        )
        for formula, texts in found.items()
    ]


def range_text(low: float, high: float) -> str:
    if np.isinf(high):
        return f"from {low:g}"
    return f"up to {high:g}" if np.isinf(low) else f"{low:g} to {high:g}"
