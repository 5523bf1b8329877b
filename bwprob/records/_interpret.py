"""From a table to a part of the record: its times, and which column is which quantity."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from bwprob.core import FloatArray, RecordError, quoted
from bwprob.records._agencies import annotate
from bwprob.records._names import (
    ANY_DIRECTION,
    LOOSE,
    MEAN_PERIODS,
    QUANTITIES,
    SURGE,
    TIDE,
    flag_subject,
    key,
    quantity_of,
    recognise,
    same,
    words,
)
from bwprob.records._numbers import is_gap, is_number, read_numbers
from bwprob.records._quality import find_flags
from bwprob.records._series import VALUE, identity, point_rows, select_rows, widen
from bwprob.records._stamps import Stamps, Times
from bwprob.records._table import Column, Log, NoRecord, Options, Table, counted, sample, text_of
from bwprob.records._text import new_header
from bwprob.records._times import read_times, stated_zone
from bwprob.records._values import CODES, read_values

_SPEED = "speed|wind|spd|gust|veloc|vitesse|^(u10|w10|ws|ff)"
_HINTS = {
    "Hs": r"\b(hs|hm0|swh|waves?|significant wave height)\b",
    "level": r"\b(wl|(water|sea) ?levels?|tides?|tidal)\b",
}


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
    annotate(table, name)
    names = table.names
    select_rows(table, options.select)
    stamps, used = read_times(table, options)
    stamps = _drop_timeless(table, stamps, used)
    times, zone = stated_zone(table, stamps, used)
    widen(table, options)
    chosen = choose_columns(table, used, name, options)
    rows = point_rows(table, times, next(iter(chosen.values())), options)
    if rows is not None:
        table.keep(rows)
        times = times[rows]
    flags = find_flags(table)
    values = {}
    for quantity, column in chosen.items():
        with _spare_period(quantity, chosen, options, table.log):
            values[quantity] = read_values(table, column, quantity, flags, options)
    for quantity, series in list(values.items()):
        if np.isnan(series).all():
            table.log.notes.append(f"{chosen[quantity].name!r} has no valid value.")
            del values[quantity]
    identities = {q: identity(table, times, ~np.isnan(v), q) for q, v in values.items()}
    if table.rank is not None and np.ptp(table.rank):
        _keep_best_source(table, times, values)
    if "Hs" in values and "Tp" in chosen and (values["Hs"] == 0).any():
        flat = (values["Hs"] == 0) & (read_numbers(chosen["Tp"].cells).values == 0)
        if flat.any():
            table.log.warnings.append(
                f"Height and period are both 0 in {counted(flat.sum(), 'row')}, which may be a "
                "fault of the sensor. They count as calm; for gaps, pass missing={'Hs': 0}."
            )
    names = list(dict.fromkeys(names + table.names))
    return Part(shown, times, values, zone, table.customary_zone, identities, names, table.log)


@contextmanager
def _spare_period(
    quantity: str, present: Collection[str], options: Options, log: Log
) -> Iterator[None]:
    """Of several mean periods, one that cannot be read does not stop the record."""
    try:
        yield
    except RecordError as error:
        periods = [name for name in MEAN_PERIODS if name in present]
        if quantity not in periods or len(periods) == 1 or quantity in options.columns:
            raise
        log.warnings.append(f"{quantity} was left out. {error}")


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
        table.log.warnings.append(f"{text}. Such rows are dropped.")
    if timeless.all():
        raise NoRecord("No row has a time.")
    table.keep(~timeless)
    offsets = None if stamps.offsets is None else stamps.offsets[~timeless]
    return Stamps(stamps.times[~timeless], offsets)


def _has_values(column: Column) -> bool:
    if column.cells.dtype.kind != "S":
        return bool(np.isfinite(column.cells).any())
    if any(
        is_number(text) and not re.fullmatch(r"-?99[9.,]*0*", text) for text in sample(column.cells)
    ):
        return True
    return bool((np.abs(read_numbers(column.cells).values) < 99).any())


def choose_columns(
    table: Table, used: list[Column], file_name: str, options: Options
) -> dict[str, Column]:
    """The column of each quantity."""
    pool = [column for column in table.columns if column not in used]
    chosen: dict[str, Column] = {}
    for quantity, name in options.columns.items():
        if name is not None:
            named = [c for c in pool if c.name == name] or [c for c in pool if same(name, c.name)]
            if len(named) > 1:
                raise _rivals(quantity, named)
            if named:
                chosen[quantity] = named[0]
    mean = chosen.get("Tm")
    if mean and quantity_of(mean.meaning or mean.name) == "Tz" and "Tz" not in options.columns:
        chosen["Tz"] = chosen.pop("Tm")  # named as Tm, it must still not pass for Tm01
    found: dict[str, list[tuple[int, Column]]] = {}
    for before, column in zip([None, *pool], pool, strict=False):
        meant = recognise(column.meaning or column.name)
        if meant and column not in chosen.values() and not _is_weather(column, before, table):
            found.setdefault(meant[0], []).append((meant[1], column))
    for quantity, ranked in found.items():
        settled = quantity in chosen or (quantity == "Tm" and mean is not None)
        if not settled and options.columns.get(quantity, "") is not None:
            with _spare_period(quantity, {*found, *chosen}, options, table.log):
                chosen[quantity] = _best(quantity, ranked, table.log)
    if not chosen.keys() & {"Hs", "level"} and not options.columns:
        chosen |= _unnamed(table, pool, file_name)
    if not chosen:
        numeric = [c.name for c in pool if any(map(is_number, sample(c.cells, 20)))]
        values = [name for name in numeric if flag_subject(name) is None]
        example = (values or table.names)[0]
        asked = [name for name in options.columns.values() if name]
        lacking = f"There is no column {quoted(asked)}. " if asked else ""
        raise NoRecord(
            f"{lacking}No column is known as waves or water level among "
            f"{quoted((numeric or table.names)[:30])}. Say which is which, as in "
            f"columns={{'Hs': {example!r}}} or columns={{'level': {example!r}}}; "
            f"the keys are {quoted(QUANTITIES)}."
        )
    return {quantity: chosen[quantity] for quantity in QUANTITIES if quantity in chosen}


def _is_weather(column: Column, before: Column | None, table: Table) -> bool:
    """Short names that mean waves in one file, and wind, rain or temperature in the next."""
    name = key(column.meaning or column.name)
    if re.fullmatch(ANY_DIRECTION, name):
        return bool(before and re.search(_SPEED, key(before.name)))
    if name == "ta":  # CDIP's average period, or the air's temperature
        return not {"hs", "tp", "dp"} <= {key(other) for other in table.names}
    if name == "tp":  # ERA5's total precipitation
        return bool({"swh", "t2m", "u10", "msl"} & {key(other) for other in table.names}) and bool(
            column.unit == "m" or not (read_numbers(column.cells).values > 1).any()
        )
    return False


def _is(pattern: str, column: Column) -> bool:
    return bool(re.fullmatch(pattern, key(column.meaning or column.name)))


def _best(quantity: str, ranked: list[tuple[int, Column]], log: Log) -> Column:
    if len(ranked) > 1:
        ranked = [pair for pair in ranked if _has_values(pair[1])] or ranked[:1]
    # A surge ranks below every name of a level.
    if quantity == "level" and any(rank == LOOSE for rank, _ in ranked):
        ranked = [pair for pair in ranked if not _is(SURGE, pair[1])]
    top = min(rank for rank, _ in ranked)
    best = [column for rank, column in ranked if rank == top]
    if any(not np.array_equal(column.cells, best[0].cells) for column in best[1:]):
        raise _rivals(quantity, best)
    if others := [column.name for _, column in ranked if column not in best]:
        # Beside a surge, the tide is likely to be only the predicted part of the level.
        partial = _is(TIDE, best[0]) and any(_is(SURGE, column) for _, column in ranked)
        if partial:
            log.warnings.append(f"level is {best[0].name!r} alone; the surge was not added to it.")
        counts = {column.name: _count(column) for _, column in ranked}
        other, own = max(others, key=counts.__getitem__), counts[best[0].name]
        thin = counts[other] > 1.25 * own + 10
        fuller = f", though it has {own:,} values and {other!r} {counts[other]:,}" if thin else ""
        doubtful = thin or any(rank == LOOSE for rank, _ in ranked)
        (log.warnings if doubtful else log.notes).append(
            f"For {quantity}, {best[0].name!r} was preferred to {quoted(others)}{fuller}. "
            f"To change that, pass columns={{{quantity!r}: {other if thin else others[0]!r}}}."
        )
    return best[0]


def _count(column: Column) -> int:
    """The numbers in a column that are no usual code for a gap."""
    values = read_numbers(column.cells).values
    return int((np.isfinite(values) & ~np.isin(values, CODES)).sum())


def _rivals(quantity: str, columns: list[Column]) -> RecordError:
    return RecordError(
        f"{quoted(column.name for column in columns)} could each be {quantity}. "
        f"Choose one, as in columns={{{quantity!r}: {columns[0].name!r}}}."
    )


def _unnamed(table: Table, pool: list[Column], file_name: str) -> dict[str, Column]:
    """A lone series without a name of its own is what the preamble or the file's name says."""
    numeric = [
        column
        for column in pool
        if flag_subject(column.name) is None
        and any(is_number(text) and not is_gap(text) for text in sample(column.cells, 20))
    ]
    plain = rf"{VALUE}|column\d+|height|elevation|observed|observations?|data"
    if len(numeric) > 1:
        numeric = [column for column in numeric if re.fullmatch(VALUE, key(column.name))]
    if len(numeric) != 1 or not re.fullmatch(plain, key(numeric[0].name)):
        return {}
    places = {"text above the table": table.preamble, "file's name": PurePosixPath(file_name).name}
    for place, text in places.items():
        spaced = words(text[:5000])
        hinted = [quantity for quantity, hint in _HINTS.items() if re.search(hint, spaced)]
        if len(hinted) == 1 and not re.search(r"\b(period|direction|tp|tz|tm|hmax|wind)\b", spaced):
            table.log.notes.append(
                f"{numeric[0].name!r} was taken as {hinted[0]} because of the {place}. "
                "If it is something else, say so with columns=."
            )
            return {hinted[0]: numeric[0]}
    return {}


def _keep_best_source(table: Table, times: Times, values: dict[str, FloatArray]) -> None:
    for series in values.values():
        rank = pd.Series(table.rank).where(~np.isnan(series))
        worse = (rank > rank.groupby(times.astype("datetime64[D]")).transform("min")).to_numpy()
        series[worse] = np.nan
        if worse.any():
            table.log.notes.append(
                f"Dropped {counted(worse.sum(), 'value')} on days that have a better source."
            )
