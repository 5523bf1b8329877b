"""Finding a jump of datum in a record of water levels."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bwprob.climate._harmonics import DAY, Harmonics
from bwprob.climate._record import YEAR
from bwprob.core import FloatArray, Notice

# Metres. The sea itself makes smaller shifts, and in a short record so do the seasons.
_LEAST_SHIFT, _LEAST_IN_A_SHORT_RECORD = 0.08, 0.2
# Standard errors. Some hundred steps are tried, and some ten thousand spells with two ends.
_STEP, _SPELL = 5.0, 7.0
_SEASONS = 1.5  # times as many in a record that is too short to show its seasons twice
_LONG = 5.0  # years, in less of which a real trend is small beside any jump
_FEWEST_BLOCKS = 6  # on each side of a jump


def datum_warnings(times: FloatArray, residual: FloatArray, fitted: Harmonics) -> list[Notice]:
    """Test the means of blocks of days for one step, or for one spell at another level."""
    length = np.clip(np.ptp(times) / 240, 4 * DAY, 30 * DAY)
    block = np.unique((times - times[0]) // length, return_inverse=True)[1]
    counts = np.bincount(block)
    t, means = np.bincount(block, times) / counts, np.bincount(block, residual) / counts
    if (n := len(means)) < 2 * _FEWEST_BLOCKS:
        return []
    # The trend and the seasons have taken up part of any jump, so they are fitted again with it.
    means += fitted.mean_at(t) + fitted.seasonal(t)
    years = (t - t.mean()) / YEAR
    smooth = [np.ones(n)]
    if fitted.trend:
        smooth += [wave(k * np.pi * years) for wave in (np.cos, np.sin) for k in (2, 4)]
    if long := np.ptp(years) > _LONG:
        smooth.append(years)
    basis = np.linalg.qr(np.column_stack(smooth))[0]
    means -= basis @ (basis.T @ means)

    # Least squares of a shift of the blocks from `first` to `end`, for all such spells at once.
    first, end = np.triu_indices(n + 1, _FEWEST_BLOCKS)
    possible = (first >= _FEWEST_BLOCKS) & ((end == n) | (end <= n - _FEWEST_BLOCKS))
    first, end = first[possible], end[possible]
    sums = np.vstack([np.zeros(len(smooth) + 1), np.c_[means, basis].cumsum(axis=0)])
    within = sums[end] - sums[first]
    information = np.maximum(end - first - (within[:, 1:] ** 2).sum(axis=1), 1e-9)
    strength = np.abs(within[:, 0]) / np.sqrt(information) / np.where(end == n, _STEP, _SPELL)
    best = int(strength.argmax())
    shift = within[best, 0] / information[best]
    inside = (np.arange(n) >= first[best]) & (np.arange(n) < end[best])
    rest = means - shift * (inside - basis @ within[best, 1:])
    # Weather persists from block to block, which widens the error of a mean.
    persistence = np.clip(rest[1:] @ rest[:-1] / max(rest @ rest, 1e-30), 0, 0.95)
    noise = rest.std() * np.sqrt((1 + persistence) / (1 - persistence))
    least = _LEAST_SHIFT if long else _LEAST_IN_A_SHORT_RECORD
    if not fitted.trend:
        noise *= _SEASONS
    if abs(shift) < least or strength[best] < noise:
        return []
    start, stop = (
        pd.Timestamp(times[min(np.searchsorted(block, edge), len(times) - 1)], unit="s").date()
        for edge in (first[best], end[best])
    )
    when = f"from about {start} on" if end[best] == n else f"from about {start} to {stop}"
    return [
        Notice(
            f"The levels stand {abs(shift):.2f} m {'higher' if shift > 0 else 'lower'} {when}, "
            "which looks like a jump of the gauge's datum. The mean level, the trend and the "
            "surges are then wrong. Bring the record to one datum, or use only one part of it.",
            "input",
        )
    ]
