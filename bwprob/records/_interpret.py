"""From a table to a part of the record: its times, and the values of each quantity."""

import re
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from bwprob.core import FloatArray, RecordError, quoted
from bwprob.records._annotate import annotate
from bwprob.records._columns import PLAIN, choose_columns, spare_period
from bwprob.records._names import (
    recognise,
    same,
)
from bwprob.records._numbers import is_gap, is_number, read_numbers
from bwprob.records._quality import find_flags
from bwprob.records._series import (
    SERIES,
    called,
    identity,
    numbered_series,
    point_rows,
    refuse_several_series,
    select_rows,
    widen,
)
from bwprob.records._stamps import Stamps, Times
from bwprob.records._table import (
    Column,
    Log,
    NoRecord,
    Options,
    Table,
    counted,
    sample,
    text_of,
)
from bwprob.records._text import new_header
from bwprob.records._times import read_times, stated_zone
from bwprob.records._values import read_values

_STILL_ROWS = 24  # a gauge can repeat a value at high water, but not this often


@dataclass(frozen=True)
class Part:
    """What one file adds to the record, on the file's own clock."""

    name: str
    times: Times
    values: dict[str, FloatArray]
    zone: tzinfo | str | None
    customary_zone: tzinfo | None
    identities: dict[str, dict[str, str]]
    names: list[str]
    log: Log


def interpret(table: Table, name: str, options: Options, *, shown: str) -> Part:
    """Give a table's columns their meaning. ``name`` is the unpacked file's, which may hint."""
    annotate(table, name, options)
    names = table.names
    select_rows(table, options.select)
    stamps, used = read_times(table, options)
    stamps = _drop_timeless(table, stamps, used)
    times, zone = stated_zone(table, stamps, used)
    widen(table, options)
    chosen = choose_columns(table, used, name, options)
    rows = point_rows(table, times, next(iter(chosen.values())), options)
    if rows is None and (rows := numbered_series(table, times, options)) is not None:
        names.append(SERIES)
    if rows is not None:
        table.keep(rows)
        times = times[rows]
    flags = find_flags(table)
    values = {}
    for quantity, column in chosen.items():
        with spare_period(quantity, chosen, options, table.log):
            values[quantity] = read_values(table, column, quantity, flags, options)
    for quantity, series in list(values.items()):
        if np.isnan(series).all():
            table.log.notes.append(f"{chosen[quantity].name!r} has no valid value.")
            del values[quantity]
    _check_level(table, chosen, values, options)
    identities = {q: identity(table, times, ~np.isnan(v), q) for q, v in values.items()}
    if table.rank is not None and np.ptp(table.rank):
        _keep_best_source(table, times, values)
    taken = [*used, *(chosen[q] for q in values), *table.serving, *(flag.column for flag in flags)]
    others = [column for column in table.columns if column not in taken]
    if values:
        refuse_several_series(table, times, next(iter(values.values())), others)
    unused = [c.name for c in others if _is_numeric(c) and c.name not in options.select]
    if unused or table.unread:
        table.log.notes.append(
            f"Numeric columns that were not used: {quoted(unused + table.unread)}."
        )
    if "Hs" in values and "Tp" in chosen and (values["Hs"] == 0).any():
        flat = (values["Hs"] == 0) & (read_numbers(chosen["Tp"].cells).values == 0)
        if flat.any():
            table.log.warn(
                f"Height and period are both 0 in {counted(flat.sum(), 'row')}, which may be a "
                "fault of the sensor. They count as calm; for gaps, pass missing={'Hs': 0}."
            )
    names = list(dict.fromkeys(names + table.names))
    return Part(shown, times, values, zone, table.customary_zone, identities, names, table.log)


def screen(table: Table, name: str, options: Options) -> None:
    """Refuse the start of a large table, if no later row could make a record of it."""
    annotate(table, name, options)
    used = read_times(table, options)[1]
    # A parameter, or the first number of a lone series, may come at any row.
    if not called(table, PLAIN):
        choose_columns(table, used, name, options)


def _is_numeric(column: Column) -> bool:
    if column.cells.dtype.kind != "S":
        return column.cells.dtype.kind in "fiu"
    texts = [text for text in sample(column.cells, 50) if not is_gap(text)]
    return sum(map(is_number, texts)) > len(texts) / 2


def _check_level(
    table: Table, chosen: dict[str, Column], values: dict[str, FloatArray], options: Options
) -> None:
    """A level that never changes is a depth, a datum or a model's setting."""
    if "level" not in values or "level" in options.columns:
        return
    known, name = values["level"][~np.isnan(values["level"])], chosen["level"].name
    if len(known) >= _STILL_ROWS and not np.ptp(known):
        text = f"{name!r} is {known[0]:g} m at all times, which no measured level is"
        if "Hs" in values:
            del values["level"]
            table.log.notes.append(f"{text}. To read it, pass columns={{'level': {name!r}}}.")
        else:
            table.log.warn(f"{text}. Check that it is no depth or datum.")


def _drop_timeless(table: Table, stamps: Stamps, used: list[Column]) -> Stamps:
    timeless = np.isnat(stamps.times)
    if not timeless.any():
        return stamps
    faulty = timeless.copy()
    if table.lines is not None:
        filled = np.zeros(len(table), dtype=bool)
        for column in table.columns:
            filled |= column.cells != b""
        faulty &= filled
        for row in np.flatnonzero(faulty)[:2000]:
            texts = [text_of(column.cells[row]) for column in table.columns]
            if any(map(is_number, texts)):
                continue
            pairs = list(zip(texts, table.columns, strict=True))
            if any(
                recognise(text) and not same(text, c.name.partition(" #")[0]) for text, c in pairs
            ):
                raise new_header(table.lines[row])
            # A repeated header, its row of units, or a remark.
            faulty[row] = any(re.search(r"\d\d", text) for text, c in pairs if c in used)
    if faulty.any():
        text = (
            f"{counted(faulty.sum(), 'row')} had no valid time in "
            f"{quoted(column.name for column in used)}, first {table.first(used[0], faulty)}"
        )
        if faulty.sum() > max(3, len(table) / 10) or timeless.all():
            raise RecordError(
                f"{text}. Write the times as 2020-01-31 13:00, or name their columns: "
                "columns={'time': ...}."
            )
        table.log.warn(f"{text}. Such rows are dropped.")
    if timeless.all():
        raise NoRecord("No row has a time.")
    table.keep(~timeless)
    offsets = None if stamps.offsets is None else stamps.offsets[~timeless]
    return Stamps(stamps.times[~timeless], offsets)


def _keep_best_source(table: Table, times: Times, values: dict[str, FloatArray]) -> None:
    for series in values.values():
        rank = pd.Series(table.rank).where(~np.isnan(series))
        worse = (rank > rank.groupby(times.astype("datetime64[D]")).transform("min")).to_numpy()
        series[worse] = np.nan
        if worse.any():
            table.log.notes.append(
                f"Dropped {counted(worse.sum(), 'value')} on days that have a better source."
            )
