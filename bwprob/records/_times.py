"""Finding the columns that hold the time, and reading them."""

import re
from datetime import UTC, tzinfo
from itertools import pairwise

import numpy as np
import pandas as pd

from bwprob.core import FloatArray, RecordError, quoted
from bwprob.records._layout import no_times
from bwprob.records._names import fold, is_time, key, recognise, same, time_part
from bwprob.records._numbers import is_gap, read_numbers
from bwprob.records._stamps import (
    NAT,
    Stamps,
    Times,
    days_of,
    full_years,
    is_clock,
    is_date,
    read_stamps,
)
from bwprob.records._table import Column, Log, Options, Table, distinct, sample, to_cells
from bwprob.records._zones import (
    hours_of,
    zone_in,
    zone_in_heading,
    zone_in_preamble,
    zone_in_values,
)

_PARTS = ("year", "month", "day", "hour", "minute", "second")
_HOURS = re.compile(r"\d{1,6}(\.0*)?|\d\d?[.,]\d+")
_WHOLE, _HOUR_OF_DAY = re.compile(r"\d+"), re.compile(r"[01]?\d|2[0-4]")
_COMPACT = re.compile(r"(1[89]|2[01])\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d([0-5]\d){0,2})?")
_WITH_CLOCK = re.compile(r".*\d:\d.*")
# Counts of time are told apart by their size: (lowest, highest, origin, seconds in one, name).
_COUNTS = (
    (6.0e5, 8.5e5, "-0001-12-31", 86400, "MATLAB day numbers"),
    (2.3e6, 2.6e6, "-4713-11-24T12", 86400, "Julian days"),
    (1e8, 5e9, "1970-01-01", 1, "seconds since 1970"),
    (1e11, 5e12, "1970-01-01", 1e-3, "milliseconds since 1970"),
    (1e4, 8e4, "1899-12-30", 86400, "spreadsheet day numbers"),
)


def read_times(table: Table, options: Options) -> tuple[Stamps, list[Column]]:
    """The time of each row, and the columns that it was read from."""
    _name_letters(table)
    _mend_clocks(table)
    _name_first_column(table)
    named = [c for name in options.time for c in _called(table, name)[:1]]
    if len(named) > 2:
        return Stamps(_from_parts(dict(zip(_PARTS, named, strict=False)), table.log)), named
    pool = named or table.columns
    day = _date_column(pool, table) or (named[0] if named else None)
    parts = {} if named else _parts(table)
    if day is None and "year" in parts and ({"month", "day"} <= set(parts) or "ordinal" in parts):
        times, used = _from_parts(parts, table.log), list(parts.values())
        clock = None if "hour" in parts else _clock_column([c for c in pool if c not in used])
        stamps = Stamps(times)
    else:
        counts = [c for c in pool if is_time(c.meaning or c.name) and _counts_time(c)]
        day = day or next(iter(counts), None)
        if day is None and "year" in parts:
            decimal = (
                "month" not in parts and (read_numbers(parts["year"].cells).values % 1 > 0).any()
            )
            table.log.notes.append(
                "The times are decimal years."
                if decimal
                else "The rows have no day; each is placed at its period's start."
            )
            return Stamps(_from_parts(parts, table.log)), list(parts.values())
        if day is None:
            raise no_times()
        stamps, used = _from_column(day, table, options), [day]
        rest = [column for column in pool if column is not day]
        clock = (rest[0] if named and rest else None) or _clock_column(rest)
    valid = stamps.times[~np.isnat(stamps.times)]
    if clock is None or (valid != valid.astype("datetime64[D]")).any():
        return stamps, used
    hours = _from_clock(clock)
    times = stamps.times + (hours.times - np.datetime64("2000-01-01", "s"))
    used.append(clock)
    if time_part(clock.meaning or clock.name) == "hour" and "minute" in parts:
        times = times + _seconds(60 * read_numbers(parts["minute"].cells).values)
        used.append(parts["minute"])
    return Stamps(times, hours.offsets), used


def _name_letters(table: Table) -> None:
    """Y, M, D and H are parts of the time only in that order: elsewhere H is a height."""
    letters = dict(zip("ymdh", _PARTS, strict=False))
    expected = "year"
    for column in table.columns:
        fits = letters.get(key(column.name)) == expected and not (column.meaning or column.unit)
        if fits and _share(column, _HOUR_OF_DAY if expected == "hour" else _WHOLE) == 1:
            column.meaning = expected
        bare_date = _share(column) >= 0.5 and not _share(column, _WITH_CLOCK)
        part = "day" if bare_date else time_part(column.meaning or column.name)
        expected = dict(pairwise(_PARTS)).get(part or "", "year")


def _name_first_column(table: Table) -> None:
    """Without a header, a first column of 202001311300 or of rising decimal years is the time."""
    first = table.columns[0]
    if table.headed or first.meaning or len(table) < 3:
        return
    if _share(first, _COMPACT) == 1:
        first.meaning = "time"
    elif _share(first, re.compile(r"(1[89]|20)\d\d[.,]\d+")) == 1:
        years = read_numbers(first.cells).values
        steps = np.diff(years[np.isfinite(years)])
        if (steps > 0).all() and np.median(steps) < 1:
            first.meaning = "year"


def _mend_clocks(table: Table) -> None:
    """Undo what spreadsheets do to a time of day: a date of day zero, or AM and PM apart."""
    for before, column in pairwise(table.columns):
        if column.cells.dtype.kind != "S":
            continue
        if _share(column, re.compile(r"1899-12-3[01][ T].+")) == 1:
            which, texts = distinct(column.cells)
            column.cells = to_cells([text[11:] for text in texts])[which]
        elif before.cells.dtype.kind == "S" and _share(column, re.compile(r"(?i)[ap]m")) > 0.9:
            before.cells = np.strings.add(np.strings.add(before.cells, b" "), column.cells)


def _called(table: Table, name: str) -> list[Column]:
    exact = [column for column in table.columns if column.name == name]
    return exact or [column for column in table.columns if same(name, column.name)]


def _share(column: Column, test: "re.Pattern[str] | None" = None) -> float:
    """The share of a column's filled cells that are dates, or that match a pattern."""
    texts = [text for text in sample(column.cells, 40) if not is_gap(text)]
    passed = sum(bool(test.fullmatch(text)) if test else is_date(text) for text in texts)
    return passed / max(len(texts), 1)


def _date_column(pool: list[Column], table: Table) -> Column | None:
    dated = [c for c in pool if c.cells.dtype.kind == "M" or _share(c) >= 0.5]
    if len(dated) > 1:
        for narrower in (
            lambda column: not all(map(is_clock, sample(column.cells))),  # 12.05.20
            lambda column: (column.cells != column.cells[0]).any(),
            lambda column: not re.search("creat|updat|modif|export|receiv|end$", key(column.name)),
            lambda column: zone_in(f"{column.name} {column.unit}") is UTC,
            lambda column: any(":" in text for text in sample(column.cells)),
        ):
            dated = list(filter(narrower, dated)) or dated
        if any(not np.array_equal(column.cells, dated[0].cells) for column in dated):
            raise RecordError(
                f"The columns {quoted(c.name for c in dated)} all hold dates. "
                f"Choose one: columns={{'time': {dated[0].name!r}}}."
            )
        table.log.notes.append(f"Of several columns of dates, {dated[0].name!r} was used.")
    return next(iter(dated), None)


def _clock_column(pool: list[Column]) -> Column | None:
    clocks: list[tuple[bool, int, Column]] = []
    for column in pool:
        texts = sample(column.cells, 40)
        name = column.meaning or column.name
        by_name = time_part(name) == "hour" or is_time(name)
        written = sum(
            is_clock(text) or (by_name and bool(_HOURS.fullmatch(text))) for text in texts
        )
        if written > len(texts) / 2 and not re.search("dura|duur|dauer|sunrise", key(name)):
            clocks.append((not by_name, len(clocks), column))
    return min(clocks)[2] if clocks else None


def _parts(table: Table) -> dict[str, Column]:
    parts: dict[str, Column] = {}
    if not table.headed and table.columns[0].meaning == "year":
        return {"year": table.columns[0]}
    if not table.headed:
        ranges = ((1800, 2300), (1, 12), (1, 31), (0, 24), (0, 59))
        # The last column is a value, whatever its range.
        for part, (low, high), column in zip(_PARTS, ranges, table.columns[:-1], strict=False):
            values = read_numbers(column.cells).values
            whole = _share(column, re.compile(r"\d+(\.0*)?")) > 0.9
            if not whole or np.mean((values >= low) & (values <= high)) < 0.9:
                break
            parts[part] = column
        return parts
    for column in table.columns:
        name = time_part(column.meaning or column.name)
        if name == "month" and name in parts:  # MM and mm
            name = "minute"
        if name and not (name == "minute" and key(column.name) == "min" and _is_value(column)):
            parts.setdefault(name, column)
    return parts


def _is_value(column: Column) -> bool:
    return _share(column, re.compile(r"\d\d?(\.0*)?")) < 0.5


def _seconds(values: FloatArray) -> "np.ndarray[tuple[int, ...], np.dtype[np.timedelta64]]":
    valid = np.abs(values) < 1e12
    whole = np.rint(np.where(valid, values, 0)).astype(np.int64).astype("timedelta64[s]")
    return np.where(valid, whole, np.timedelta64("NaT", "s"))


def _from_parts(parts: dict[str, Column], log: Log) -> Times:
    values = {name: read_numbers(column.cells).values for name, column in parts.items()}
    year = full_years(values["year"], log)
    one = np.ones(len(year))
    if "month" in parts and np.isnan(values["month"]).all():  # written by name
        named = np.strings.add(np.strings.add(b"1 ", parts["month"].cells), b" 2000")
        months = pd.DatetimeIndex(read_stamps(named, None, Log()).times).month
        values["month"] = months.to_numpy(dtype=float)
    days = days_of(np.floor(year), values.get("month", one), values.get("day", one))
    if "month" not in parts:
        length = (days_of(np.floor(year) + 1, one, one) - days) / np.timedelta64(1, "s")
        days = days + _seconds(year % 1 * length + 86400 * (values.get("ordinal", one) - 1))
    if "hour" in parts:
        days = days + (_from_clock(parts["hour"]).times - np.datetime64("2000-01-01", "s"))
    for name, size in (("minute", 60), ("second", 1)):
        if name in values:
            within = (values[name] >= 0) & (values[name] <= 60)
            days = days + _seconds(np.where(within, values[name], np.nan) * size)
    return days


def _from_clock(column: Column) -> Stamps:
    """Times of day, on 1 January 2000."""
    if any(map(is_clock, sample(column.cells))):
        return read_stamps(np.strings.add(b"2000-01-01 ", column.cells), None, Log())
    hours = read_numbers(column.cells).values
    known = hours[~np.isnan(hours)]
    if len(known) and np.quantile(known, 0.9) > 24:  # hhmm or hhmmss
        packed = hours / (100 if np.quantile(known, 0.9) > 2400 else 1)
        minutes = np.floor(packed % 100)
        hours = np.where(minutes < 60, packed // 100 + minutes / 60 + packed % 1 / 36, np.nan)
    elif len(known) and 0 < known.max() < 1 and time_part(column.name) != "hour":
        hours = hours * 24  # a spreadsheet's fraction of a day
    elif set(np.round(known % 1, 2)) - {0.0} in ({0.3}, {0.15, 0.3, 0.45}):
        hours = hours // 1 + hours % 1 / 0.6  # 13.30 is half past one
    seconds = _seconds(np.where((hours >= 0) & (hours <= 24), hours * 3600, np.nan))
    return Stamps(np.datetime64("2000-01-01", "s") + seconds)


def _counts_time(column: Column) -> bool:
    """Whether a column of numbers is large enough to hold dates, or says where it starts."""
    if " since " in f"{column.name} {column.unit}":
        return True
    values = read_numbers(to_cells(sample(column.cells))).values
    values = values[np.isfinite(values)]
    return bool(len(values)) and bool(values.min() >= 1600 and np.mean(values > 1600) > 0.5)


def _from_column(column: Column, table: Table, options: Options) -> Stamps:
    cells, log = column.cells, table.log
    if cells.dtype.kind == "M":
        return Stamps(cells.astype("datetime64[s]"))
    heading = fold(f"{column.name} {column.unit}")
    if _share(column, re.compile(r"[-+\d.,eE]+")) < 0.5 or _share(column) >= 0.5:
        order = options.date_order or table.date_order or _order_in(heading, table.preamble)
        return read_stamps(cells, order, log)
    values = read_numbers(cells).values
    since = re.search(r"(second|minute|hour|day)s? since (\d[-\d]+(?:[ t][\d:]+)?)", heading)
    if since and not np.isnat(origin := read_stamps(to_cells([since[2]]), None, log).times[0]):
        size = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}[since[1]]
        return Stamps(origin + _seconds(values * size))
    finite = np.isfinite(values)
    middle = float(np.median(values[finite])) if finite.any() else 0.0
    if 1600 <= middle <= 2500:
        return Stamps(_from_parts({"year": column}, log))
    whole = not (values[finite] % 1).any()
    if whole and re.fullmatch(r"(1[89]|2[0-2])\d{6}(\d\d){0,3}", f"{middle:.0f}"):
        digits = np.where(finite & (np.abs(values) < 1e15), values, 0).astype(np.int64)
        compact = read_stamps(digits.astype("S15"), None, log)
        if np.isnat(compact.times[finite]).mean() < 0.1:
            return compact
    for low, high, start, unit, name in _COUNTS:
        if low <= middle <= high:
            times = np.datetime64(start, "s") + _seconds(values * unit)
            if unit > 1:  # days with five decimals miss the minute by a fraction of a second
                minutes = (times + np.timedelta64(30, "s")).astype("datetime64[m]")
                near = np.abs(times - minutes)[finite] <= np.timedelta64(5, "s")
                times = minutes.astype("datetime64[s]") if near.all() else times
            text = f"{column.name!r} was read as {name}, which start at {times[finite].min()}."
            if "spreadsheet" in name:
                log.warn(text, "assumption")
            else:
                log.notes.append(text)
            if unit <= 1:
                table.zone = UTC
            return Stamps(np.where((values >= low / 1e4) & (values <= high), times, NAT))
    raise RecordError(
        f"The numbers in {column.name!r}, such as {middle:g}, are no known count of time. Write "
        "them as dates, or give their origin in the header: 'time (hours since 2020-01-01)'."
    )


def _order_in(heading: str, preamble: str) -> str | None:
    for text in (heading, fold(preamble)):
        patterns = {
            "dmy": r"\b(dd?|jj|tt)[-/. ]mm?[-/. ][yaj]{2}",
            "mdy": r"\bmm?[-/. ]dd?[-/. ]yy",
            "ymd": r"\b[ya]{2}[-/. ]mm[-/. ]dd",
        }
        stated = [order for order, pattern in patterns.items() if re.search(pattern, text)]
        if len(stated) == 1:
            return stated[0]
    return None


def stated_zone(
    table: Table, stamps: Stamps, used: list[Column]
) -> tuple[Times, tzinfo | str | None]:
    """The times, and the zone that the file gives them: a word for it, if it is unclear."""
    offsets = stamps.offsets
    for column in table.columns:
        name = key(column.name)
        # Tz is also a wave period.
        lettered = name == "tz" and _share(column, re.compile(r"[A-Z][\w/+:-]+")) > 0.5
        if offsets is None and (lettered or name in ("timezone", "tzcd", "tijdzone")):
            which, texts = distinct(column.cells)
            if len(texts) == 1:
                return stamps.times, zone_in(texts[0]) or texts[0] or None
            hours = [hours_of(text) for text in texts]
            offsets = np.array([np.inf if h is None else h * 3600 for h in hours], "f4")[which]
    if offsets is not None:
        known = np.isfinite(offsets)
        if known.any() and not known.all():
            if np.ptp(offsets[known]) or np.isinf(offsets).any():
                raise RecordError(
                    f"Some times have a clear zone and others, such as "
                    f"{table.first(used[-1], ~known)}, do not. Write them all on one clock."
                )
            offsets = np.full_like(offsets, offsets[known][0])
        if known.any():
            return stamps.times - _seconds(offsets.astype(float)), UTC
        return stamps.times, "a zone of several meanings"
    headings = " ".join(f"{column.name} {column.unit}" for column in used)
    zone = table.zone or zone_in_heading(headings) or zone_in_preamble(table.preamble)
    return stamps.times, zone or zone_in_values(list(filter(recognise, table.names)))
