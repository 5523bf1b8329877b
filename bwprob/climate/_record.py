"""A user's record as clean arrays, and the time that each of its values stands for."""

from __future__ import annotations

import datetime
import math
import numbers
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from bwprob.core import FloatArray, Notice, RecordError, suggestion

if TYPE_CHECKING:
    Record: TypeAlias = pd.DataFrame | pd.Series[Any]
else:
    Record = pd.DataFrame | pd.Series
Span: TypeAlias = str | float | datetime.timedelta

WAVE_PERIODS = ("Tp", "Tm", "Tz", "Tm10")
HOUR = 3600.0
YEAR = 8766 * HOUR
_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "d": 86400, "day": 86400}
_SECONDS |= {"": 3600, "h": 3600, "hr": 3600, "hour": 3600}
_BLOCK = 48  # steps that are judged together


def seconds(span: object, name: str) -> float:
    """A length of time such as "48h", "2.5 days" or a timedelta. A bare number is hours."""
    value = math.nan
    if isinstance(span, datetime.timedelta | np.timedelta64):
        value = pd.Timedelta(span).total_seconds()
    elif isinstance(span, numbers.Real):
        value = float(span) * HOUR
    elif match := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z]*)\s*", str(span).lower()):
        unit = match[2] if len(match[2]) < 3 else match[2].removesuffix("s")
        value = float(match[1]) * _SECONDS.get(unit, math.nan)
    if not 0 <= value < math.inf:
        raise RecordError(f"{name} must be a time such as '48h' or '2 days', not {span!r}.")
    return value


def number(value: object, name: str, *, positive: bool = False) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        result = float(value)
        if math.isfinite(result) and (result > 0 or not positive):
            return result
    kind = "a number above 0" if positive else "a finite number"
    raise RecordError(f"{name} must be {kind}, not {value!r}.")


def whole(value: object, name: str, least: int) -> int:
    result = number(value, name)
    if result < least or not result.is_integer():
        raise RecordError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(result)


def clock(index: pd.Index[Any]) -> FloatArray:
    """Times as seconds since 1970."""
    times = pd.DatetimeIndex(index)
    naive = times if times.tz is None else times.tz_convert(None)
    return np.asarray(naive.to_numpy().astype("datetime64[us]").view(np.int64) / 1e6)


@dataclass(frozen=True, eq=False)
class Column:
    """The valid values of one column, in order of time, each time once."""

    name: str
    index: pd.DatetimeIndex
    times: FloatArray
    values: FloatArray
    warnings: tuple[Notice, ...]

    def nearest(self, times: FloatArray, reach: float) -> FloatArray:
        """The value nearest to each time; NaN where none is within ``reach`` seconds."""
        after = np.minimum(np.searchsorted(self.times, times), len(self.times) - 1)
        before = np.maximum(after - 1, 0)
        best = np.where(times - self.times[before] <= self.times[after] - times, before, after)
        return np.where(np.abs(self.times[best] - times) <= reach, self.values[best], np.nan)


def notices_of(record: object) -> tuple[Notice, ...]:
    """The warnings that a record carries. One that was stored as plain text is about the input."""
    texts = getattr(record, "attrs", {}).get("warnings", ())
    return tuple(text if isinstance(text, Notice) else Notice(text, "input") for text in texts)


def has(record: Record, name: str) -> bool:
    return isinstance(record, pd.DataFrame) and name in record and bool(record[name].notna().any())


def column_of(record: Record, name: str) -> Column:
    if not isinstance(record, pd.DataFrame | pd.Series):
        raise RecordError(
            f"A record is a pandas table with times as its index, not a {type(record).__name__}. "
            "Read a file with bw.read_record(path) first."
        )
    if not isinstance(record.index, pd.DatetimeIndex):
        raise RecordError(
            "The record's index does not hold times. Set one, as in "
            "table.set_index(pd.to_datetime(table['time'])), or use bw.read_record(path)."
        )
    if isinstance(record, pd.DataFrame):
        if name not in record:
            known = map(str, record.columns)
            raise RecordError(f"The record has no column {name!r}. {suggestion(name, known)}")
        record = record[name]
    try:
        values = record.to_numpy(dtype=float, na_value=np.nan).reshape(len(record))
    except (TypeError, ValueError):
        raise RecordError(f"{name!r} must be one column of numbers, with NaN for gaps.") from None
    index = pd.DatetimeIndex(record.index)
    warnings = []
    if infinite := int(np.isinf(values).sum()):
        warnings.append(
            Notice(f"{infinite} infinite values of {name} were left out as missing.", "input")
        )
    if not (valid := np.isfinite(values) & np.asarray(index.notna())).all():
        index, values = index[valid], values[valid]
    if not len(values):
        raise RecordError(f"The record has no valid value of {name!r}.")
    times = clock(index)
    if not (np.diff(times) > 0).all():
        order = np.lexsort((-values, times))
        index, times, values = index[order], times[order], values[order]
        first = np.r_[True, np.diff(times) > 0]
        if (clash := ~first[1:] & (np.diff(values) != 0)).any():
            warnings.append(
                Notice(
                    f"{name} has conflicting values at {len(np.unique(times[1:][clash]))} "
                    f"repeated times, first at {index[1:][clash][0]}. The largest was kept; check "
                    "the source.",
                    "input",
                )
            )
        index, times, values = index[first], times[first], values[first]
    return Column(name, index, times, values, tuple(warnings))


def coverage(times: FloatArray) -> tuple[FloatArray, bool]:
    """The seconds that each value stands for, and whether the record has a regular step.

    A value stands for the time until the next, unless that is longer than the step at which the
    instrument was reporting just then: the rest is a gap.
    """
    steps = np.diff(times)
    if not steps.size:
        return np.array([HOUR]), False
    nominal, regular = _nominal_steps(steps)
    return np.append(np.where(steps <= 1.25 * nominal, steps, nominal), nominal[-1]), regular


def _nominal_steps(steps: FloatArray) -> tuple[FloatArray, bool]:
    size = min(_BLOCK, len(steps))
    blocks = steps[: len(steps) // size * size].reshape(-1, size)
    nominal = np.full(len(blocks), np.nan)
    for burst in range(1, min(3, size // 4) + 1):  # some buoys report two or three times in a burst
        rows = np.flatnonzero(np.isnan(nominal))
        windows = sliding_window_view(blocks[rows], burst, axis=1)
        cycles = windows.sum(axis=2)
        typical = np.median(cycles, axis=1, keepdims=True)
        steady = (np.abs(cycles - typical) <= 0.1 * typical).mean(axis=1) >= 0.75
        nominal[rows[steady]] = np.median(windows[steady].max(axis=2), axis=1)
    if not (known := np.flatnonzero(~np.isnan(nominal))).size:
        lengths, counts = np.unique(steps, return_counts=True)
        if counts.max() >= 0.3 * len(steps):
            return np.full_like(steps, lengths[counts.argmax()]), True
        return np.full_like(steps, 1.5 * np.median(steps)), False
    # A longer step for less than a month is a spell of lost values, not a new schedule.
    usual = np.median(nominal[known])
    spell = np.r_[0, np.cumsum(np.abs(np.diff(np.log(nominal[known]))) > 0.1)]
    lasts = np.bincount(spell, weights=nominal[known] * size)[spell]
    known = known[(lasts >= 30 * 24 * HOUR) | (nominal[known] <= 1.1 * usual)]
    # The step may change anywhere within a block, so each allows the steps of its neighbours.
    place = np.arange(len(blocks) + 1)
    around = [np.searchsorted(known, place) - 1, np.searchsorted(known, place, side="right")]
    around.append(around[0] + 1)
    longest = nominal[known[np.clip(around, 0, len(known) - 1)]].max(axis=0)
    return np.repeat(longest, size)[: len(steps)], True


def pairing_warnings(first: Record, second: Record) -> list[Notice]:
    """Refuse to pair two records when only one of them knows its time zone."""
    pair = (first, second)
    assumed = [bool(record.attrs.get("timezone_assumed")) for record in pair]
    naive = [getattr(record.index, "tz", None) is None for record in pair]
    unknown = [a or b for a, b in zip(assumed, naive, strict=True)]
    if unknown[0] != unknown[1]:
        record = pair[unknown.index(True)]
        files = ", ".join(map(str, record.attrs.get("files", ())))
        which = files or f"the {'first' if unknown[0] else 'second'} record"
        raise RecordError(
            f"The time zone of {which} is not known, so it cannot be paired with a record that "
            "has one. Give it, as in bw.read_record(path, timezone='UTC+10') or "
            "record.tz_localize('UTC')."
        )
    if any(assumed) and first.attrs.get("files") != second.attrs.get("files"):
        return [
            Notice(
                "Neither record states its time zone, and they were paired as if on one clock. "
                "Confirm it with bw.read_record(path, timezone=...) for both.",
                "assumption",
            )
        ]
    return []
