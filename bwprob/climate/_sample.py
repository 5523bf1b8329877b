"""A user's extremes as numbers that can be fitted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bwprob.climate._record import WAVE_PERIODS, YEAR, clock, notices_of
from bwprob.core import FloatArray, Notice, RecordError, quoted

if TYPE_CHECKING:
    Extremes: TypeAlias = ArrayLike | pd.Series[Any] | pd.DataFrame
else:
    Extremes = ArrayLike | pd.Series | pd.DataFrame

FEWEST = 5
UNITS = {"Hs": "m", "level": "m", "surge": "m", **dict.fromkeys(WAVE_PERIODS, "s")}


@dataclass(frozen=True, eq=False)
class Sample:
    name: str
    values: FloatArray
    index: pd.Index[Any]
    warnings: tuple[Notice, ...]  # found here
    inherited: tuple[Notice, ...]  # from the record, and announced when it was read
    attrs: dict[Any, Any]


def series_of(values: Extremes, name: str = "value") -> pd.Series[float]:
    """One column of numbers. A table of storms or maxima knows which of its columns that is."""
    if isinstance(values, pd.DataFrame):
        chosen = values.attrs.get("column")
        if chosen not in values and values.shape[1] != 1:
            names = quoted(map(str, values.columns))
            raise RecordError(f"The table has the columns {names}. Pass one, as table[name].")
        values = values[chosen] if chosen in values else values.iloc[:, 0]
    try:
        if isinstance(values, pd.Series):
            if values.dtype.kind in "mM":
                raise TypeError
            numbers = values.to_numpy(dtype=float, na_value=np.nan)
            name = values.name if isinstance(values.name, str) else name
            series = pd.Series(numbers, index=values.index, name=name)
            series.attrs = values.attrs
            return series
        return pd.Series(np.ma.asarray(values, dtype=float).filled(np.nan).squeeze(), name=name)
    except (TypeError, ValueError):
        raise RecordError(
            "The values must be one column of numbers, such as annual_maxima(record)['Hs']."
        ) from None


def sample_of(values: Extremes, index: ArrayLike | None = None) -> Sample:
    series = series_of(values)
    if index is not None:
        if np.shape(index) != series.shape:
            raise RecordError(f"There are {len(series)} values, but {np.size(index)} years.")
        series.index = pd.Index(np.asarray(index))
    numbers = np.asarray(series, dtype=np.float64)
    if np.isinf(numbers).any():
        raise RecordError("Some of the values are infinite. Remove them, or make them NaN.")
    valid = ~np.isnan(numbers)
    warnings = (
        ()
        if valid.all()
        else (Notice(f"{(~valid).sum()} missing values (NaN) were left out.", "input"),)
    )
    name = str(series.name)
    inherited = notices_of(series)
    return Sample(name, numbers[valid], series.index[valid], warnings, inherited, series.attrs)


def years_of(sample: Sample) -> FloatArray:
    """The calendar year of each value; a time adds a fraction, which is 0 at mid-year."""
    index = sample.index
    if isinstance(index, pd.DatetimeIndex) and not index.hasnans:
        return np.asarray(index.year + (index.day_of_year - 0.5) / (365 + index.is_leap_year) - 0.5)
    if index.dtype.kind in "iuf" and ((index >= 1000) & (index <= 3000)).all():
        return index.to_numpy(dtype=float)
    raise RecordError(
        "Each value needs its calendar year: index the values by year or by time, or pass years=. "
        "Row numbers will not do, because a missing year would shift all later ones."
    )


def check_fittable(values: FloatArray, what: str = "values") -> None:
    if len(values) < FEWEST:
        raise RecordError(
            f"Too few {what} to fit: {len(values)}, where at least {FEWEST} are needed and 30 "
            "are advisable. Use a longer record or a lower threshold."
        )
    if np.ptp(values) <= 1e-12 * np.abs(values).max():
        raise RecordError(
            f"All {len(values)} {what} equal {values[0]:g}. A constant series has no distribution "
            "to fit; check the column and the instrument."
        )


def rate_warnings(sample: Sample, per_year: float) -> list[Notice]:
    """Catch a ``per_year`` that the values themselves contradict."""
    stated, n = sample.attrs.get("observed_years"), len(sample.values)
    if stated is not None and not 0.8 < per_year * stated / n < 1.25:
        return [
            Notice(
                f"per_year is {per_year:g}, but these {n} storms come from {stated:.3g} observed "
                f"years. Pass per_year={n / stated:.4g}, or the return levels are wrong.",
                "input",
            )
        ]
    if isinstance(sample.index, pd.DatetimeIndex):
        span = np.ptp(clock(sample.index.dropna())) / YEAR + 1
        if n / per_year > 1.5 * span:
            return [
                Notice(
                    f"per_year is {per_year:g}, but the {n} values lie within {span:.0f} years. "
                    "Pass their true rate, or take annual_maxima(record) or fit_storms(record) "
                    "instead.",
                    "input",
                )
            ]
    return []
