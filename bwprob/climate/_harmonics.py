"""Harmonic analysis by least squares, on the constituents and nodal corrections of UTide.

The model is that of ``utide.solve`` (Codiga 2011). That function holds its whole design matrix,
which takes gigabytes for decades of hourly levels, so the normal equations are summed in parts.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bwprob.climate._record import HOUR, YEAR
from bwprob.core import FloatArray, IntArray

DAY = 24 * HOUR
_EPOCH = 719_163  # UTide's number of the day 1970-01-01
_HELD = 9  # days for which the nodal corrections, whose cycles last years, are held
_CHUNK = 20_000  # rows of the design matrix that are held at once
# A constituent is left out if gaps or the time step leave less than this share of its variance
# apart from the more important ones. Its error would then be over twice that of a full record.
_DISTINCT = 0.2
_MAIN = ("M2", "K1", "S2", "O1", "N2", "P1", "K2", "Q1", "M4")
# In shallow seas, friction damps the nodal cycle of 18.6 years. A record of over half that length
# shows by how much, for these constituents.
_MODULATED, _HALF_NODAL = ("M2", "K1", "O1"), 9.3 * YEAR


@dataclass(frozen=True, eq=False)
class Harmonics:
    """Some of UTide's constituents, and a mean level that changes at a steady rate."""

    rows: IntArray  # in UTide's table
    latitude: float
    # So many of the last rows repeat a constituent, and stand for the change in its nodal cycle.
    repeated: int = 0
    amplitudes: Any = None  # complex: the tide is the real part of their sum, each times its wave
    mean: float = 0.0  # at the time ``middle``
    trend: float = 0.0  # a year
    middle: float = 0.0

    @property
    def names(self) -> list[str]:
        return [str(name) for name in _table().name[self.rows[: len(self.rows) - self.repeated]]]

    @property
    def frequencies(self) -> FloatArray:
        """In cycles an hour."""
        return np.asarray(_table().freq[self.rows])

    def mean_at(self, times: FloatArray | float) -> Any:
        return self.mean + self.trend * (times - self.middle) / YEAR

    def tide(self, times: FloatArray) -> FloatArray:
        """The tide about the mean level, at seconds since 1970."""
        return np.concatenate([(waves @ self.amplitudes).real for _, waves in self.waves(times)])

    def seasonal(self, times: FloatArray) -> FloatArray:
        """The part of it that has periods of half a year or more."""
        slow = self.amplitudes * (self.frequencies < 3 * HOUR / YEAR)
        return replace(self, amplitudes=slow).tide(times)

    def tide_by_day(self, days: IntArray, step: float) -> tuple[FloatArray, FloatArray]:
        """The times and the tide at every ``step`` seconds of some days since 1970."""
        offsets = np.arange(0, DAY, step)
        tide = (self._at_midnight(days) * self.amplitudes) @ self._turns(offsets).T
        return (days[:, None] * DAY + offsets).ravel(), tide.real.ravel()

    def waves(self, times: FloatArray) -> Iterator[tuple[slice, Any]]:
        """Each constituent's wave of unit amplitude."""
        for first in range(0, len(times), _CHUNK):
            part = slice(first, first + _CHUNK)
            days, day = np.unique(times[part] // DAY, return_inverse=True)
            offsets, offset = np.unique(times[part] % DAY, return_inverse=True)
            yield part, self._at_midnight(days)[day] * self._turns(offsets)[offset]

    def _at_midnight(self, days: Any) -> Any:
        from utide.harmonics import ut_E

        middles, which = np.unique(days // _HELD * _HELD + _HELD // 2, return_inverse=True)
        t, last = middles + float(_EPOCH), slice(len(self.rows) - self.repeated, None)
        nodal, plain = [False] * 4, [False, True, False, False]
        waves = ut_E(t, t[0], self.frequencies, self.rows, self.latitude, nodal, None)
        if self.repeated:
            waves[:, last] -= ut_E(t, t[0], self.frequencies[last], self.rows[last], 0, plain, None)
        onward = self._turns((np.arange(_HELD) - _HELD // 2) * DAY)
        return waves[which] * onward[(days % _HELD).astype(np.intp)]

    def _turns(self, seconds: Any) -> Any:
        return np.exp(2j * np.pi * np.outer(seconds / HOUR, self.frequencies))


def _table() -> Any:
    from utide import ut_constants

    return ut_constants.const


def analyse(
    times: FloatArray, levels: FloatArray, weights: FloatArray, latitude: float, *, trend: bool
) -> Harmonics:
    """Fit every constituent that the record can tell from the others."""
    table = _table()
    # Rayleigh's criterion. The 1% lets a calendar year, which is a little short, hold the seasons.
    rows = np.flatnonzero(table.df >= HOUR / (1.01 * np.ptp(times)))
    rank = [_MAIN.index(name) if name in _MAIN else len(_MAIN) for name in table.name[rows]]
    rows = rows[np.lexsort((table.freq[rows], -table.df[rows], rank))]
    repeated = rows[np.isin(table.name[rows], _MODULATED) & (np.ptp(times) > _HALF_NODAL)]
    count, rows = len(rows), np.r_[rows, repeated]
    middle = float(np.average(times, weights=weights))
    size = 2 + 2 * len(rows)
    normal, right = np.zeros((size, size)), np.zeros(size)
    for part, waves in Harmonics(rows, latitude, len(repeated)).waves(times):
        years = (times[part] - middle) / YEAR
        design = np.column_stack([np.ones_like(years), years, waves.conj().view(np.float64)])
        weighted = design.T * (weights[part] / weights.sum())
        normal += weighted @ design
        right += weighted @ levels[part]
    columns, kept = [0, 1] if trend else [0], []
    for i in range(len(rows)):
        pair = [2 + 2 * i, 3 + 2 * i]
        shared = normal[np.ix_(columns, pair)]
        explained = shared.T @ np.linalg.solve(normal[np.ix_(columns, columns)], shared)
        own = normal[np.ix_(pair, pair)]
        if np.linalg.eigvalsh(own - explained)[0] > _DISTINCT * np.trace(own) / 2:
            columns += pair
            kept.append(i)
    found = np.zeros(size)
    found[columns] = np.linalg.solve(normal[np.ix_(columns, columns)], right[columns])
    amplitudes = found[2:].view(np.complex128)[kept]
    level = float(found[0]), float(found[1]), middle
    return Harmonics(rows[kept], latitude, sum(i >= count for i in kept), amplitudes, *level)


def cycles(times: FloatArray, tide: FloatArray) -> tuple[IntArray, IntArray]:
    """The rows of the high waters of a regular prediction, and of the low water after each.

    Of two maxima within 8 hours, as in a double high water, only the higher counts.
    """
    from scipy.signal import find_peaks

    highs = find_peaks(tide, distance=round(8 * HOUR / (times[1] - times[0])))[0]
    ends = np.r_[highs[1:], len(tide)]
    lows = [high + tide[high:end].argmin() for high, end in zip(highs, ends, strict=True)]
    return np.asarray(highs, dtype=np.intp), np.array(lows, dtype=np.intp)
