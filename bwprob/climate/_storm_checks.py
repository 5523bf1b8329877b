"""What is refused, and what is warned of, in a record of storms."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bwprob.climate._fit import REACH
from bwprob.climate._peaks import Observed
from bwprob.climate._record import HOUR, YEAR
from bwprob.climate._sample import FEWEST, check_fittable
from bwprob.core import Notice, RecordError


def check_varies(seen: Observed) -> None:
    values = seen.values[np.isfinite(seen.values)]
    if not values.size:
        raise RecordError("No waves of the record come from the sector. It runs clockwise.")
    check_fittable(values, f"values of {seen.name}")
    if seen.covered.min() > YEAR / 2:
        raise RecordError(
            "The record has one value a year, so it shows no storms. Fit the values as annual "
            "maxima: bw.climate.fit(record)."
        )


def check_storms(table: pd.DataFrame, seen: Observed, threshold: float) -> None:
    if (largest := seen.values.max()) <= threshold:
        raise RecordError(
            f"There are no storms over the threshold {threshold:g}: the largest {seen.name} is "
            f"{largest:g}. Lower the threshold, or leave it out to have one chosen."
        )
    if len(table) < FEWEST and (seen.values > threshold).mean() > 0.5:
        raise RecordError(
            f"Too few storms to fit: {len(table)}, because {seen.name} is over {threshold:g} most "
            "of the time and they merge. Raise the threshold, or shorten the separation."
        )
    check_fittable(table[seen.name].to_numpy(), f"storms over {threshold:g}")


def record_warnings(table: pd.DataFrame, seen: Observed, threshold: float) -> list[Notice]:
    found = []
    if seen.years < 50 / REACH:
        found.append(
            Notice(
                f"The record holds only {seen.years:.3g} observed years, so levels beyond about "
                f"{REACH * seen.years:.2g} years are a long extrapolation. Use a longer record or "
                "a hindcast, or design with uncertainty=True.",
                "range",
            )
        )
    # Months of equal length will do to see whether the gaps favour a season.
    month = (seen.times % YEAR * (12 / YEAR)).astype(np.intp)
    rows = np.searchsorted(seen.index, table.index)
    watched = np.bincount(month, seen.covered, 12) / (YEAR / 12)
    rate = len(table) / seen.years
    if watched.min() < 0.25 * watched.max() and (watched.min() < 0.5):
        found.append(
            Notice(
                "Some months of the year were hardly observed, so the rate and the size of the "
                "storms hold only for the seasons that were. Use whole years.",
                "input",
            )
        )
    elif abs((even := (1 / watched[month[rows]]).sum()) / rate - 1) > 0.1:
        found.append(
            Notice(
                f"The record's gaps favour a season: with all months weighted alike there are "
                f"{even:.3g} storms a year, not {rate:.3g}. Consider "
                f"events.replace(per_year={even:.3g}).",
                "input",
            )
        )
    steps = np.diff(seen.times)
    brief = (steps - seen.covered[:-1])[steps <= table["duration"].median() * HOUR].sum() / YEAR
    if brief > 0.1 * seen.years:
        found.append(
            Notice(
                f"{brief:.2g} years are lost in gaps too short to hide most storms, so {rate:.3g} "
                f"storms a year is too many, by up to {brief / seen.years:.0%}. That errs on the "
                "safe side; to avoid it, fill such gaps by interpolation.",
                "input",
            )
        )
    first, last = (np.searchsorted(seen.index, table[edge]) for edge in ("start", "end"))
    running = np.r_[0, seen.covered.cumsum()]
    if (share := (running[last + 1] - running[first]).sum() / running[-1]) > 0.3:
        found.append(
            Notice(
                f"From start to end, the storms over {threshold:.4g} fill {share:.0%} of the "
                "time, so separate storms merge. Raise the threshold, or shorten the separation.",
                "input",
            )
        )
    top = int(seen.values.argmax())
    beside = [
        seen.values[i]
        for i in (top - 1, top + 1)
        if 0 <= i < len(seen.values) and abs(seen.times[i] - seen.times[top]) <= 3 * HOUR
    ]
    second = np.sort(table[seen.name].to_numpy())[-2]
    if beside and 0 < 2 * max(beside) < seen.values[top] > 1.3 * second:
        found.append(
            Notice(
                f"The largest {seen.name}, {seen.values[top]:g} at {seen.index[top]}, is over "
                "twice its neighbours and may be a spike. If so, set it to NaN and fit again.",
                "input",
            )
        )
    return found
