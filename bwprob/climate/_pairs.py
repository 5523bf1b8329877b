"""Two records at the times that both cover, and whether they are in step."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bwprob.climate._record import HOUR, Column
from bwprob.core import FloatArray, RecordError

_FARTHEST_LAG = 48 * HOUR  # covers any time zone, and a date that is off by a day
_MOST_LAGS = 48  # on either side


def step_of(column: Column) -> float:
    """The usual number of seconds between two values."""
    return float(np.median(np.diff(column.times))) if len(column.times) > 1 else HOUR


def paired(first: Column, second: Column, lag: float = 0.0) -> tuple[FloatArray, ...]:
    """The times, on the first record's clock, and both values. The second comes ``lag`` later.

    Each value of the coarser record takes the nearest of the finer one, so none counts twice.
    """
    steps = step_of(first), step_of(second)
    reach = min(steps) / 2
    if steps[0] >= steps[1]:
        times, x, y = first.times, first.values, second.nearest(first.times + lag, reach)
    else:
        times = second.times - lag
        x, y = first.nearest(times, reach), second.values
    both = ~np.isnan(x + y)
    return times[both], x[both], y[both]


def check_overlap(count: int, least: int, **columns: Column) -> None:
    """Refuse two records, named by the keywords, that have too few times in common."""
    if count < least:
        spans = ", and ".join(
            f"{name} from {column.index[0]:%Y-%m-%d} to {column.index[-1]:%Y-%m-%d}"
            for name, column in columns.items()
        )
        fault = f"overlap at only {count} times" if count else "do not overlap"
        raise RecordError(
            f"The two records {fault}: the values of {spans}. At least {least} common times are "
            "needed. Check the dates, or use records of the same years."
        )


def correlations(first: Column, second: Column, lag: float) -> pd.Series[float]:
    """The correlation of two records, by the hours that the second is taken to come later."""
    step = max(min(step_of(first), step_of(second)), _FARTHEST_LAG / _MOST_LAGS)
    count = max(round(_FARTHEST_LAG / step), 2)
    found, least = {}, len(paired(first, second, lag)[0]) / 2
    for shift in lag + step * np.arange(-count, count + 1):
        _, x, y = paired(first, second, shift)
        if len(x) > least and np.ptp(x) > 0 and np.ptp(y) > 0:
            found[shift / HOUR] = np.corrcoef(x, y)[0, 1]
    return pd.Series(found, name="correlation").rename_axis("lag")
