"""Which column of a table is which quantity."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

import numpy as np

from bwprob.core import RecordError, quoted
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
from bwprob.records._series import (
    VALUE,
)
from bwprob.records._table import (
    Column,
    Log,
    NoRecord,
    Options,
    Table,
    sample,
    to_cells,
)
from bwprob.records._units import labels, of_the_weather, unit_in
from bwprob.records._values import CODES

_SPEED = "speed|wind|spd|gust|veloc|vitesse|^(u10|w10|ws|ff)"
PLAIN = rf"{VALUE}|column\d+|height|elevation|observed|observations?|data"
_HINTS = {
    "Hs": r"\b(hs|hm0|swh|waves?|significant wave height)\b",
    "level": r"\b(wl|(water|sea) ?levels?|tides?|tidal)\b",
}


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
            with spare_period(quantity, {*found, *chosen}, options, table.log):
                chosen[quantity] = _best(quantity, ranked, table.log)
    if not chosen.keys() & {"Hs", "level"} and not any(options.columns.values()):
        chosen |= {
            q: c for q, c in _unnamed(table, pool, file_name).items() if q not in options.columns
        }
    if not chosen:
        numeric = [c.name for c in pool if any(map(is_number, sample(c.cells, 20)))]
        values = [name for name in numeric if flag_subject(name) is None]
        example = _likeliest([c for c in pool if c.name in values] or table.columns).name
        stated = "".join(
            f"{c.name!r} is {c.meaning!r}. " for c in pool if c.name == example and c.meaning
        )
        asked = [name for name in options.columns.values() if name]
        lacking = f"There is no column {quoted(asked)}. " if asked else ""
        raise NoRecord(
            f"{lacking}{stated}No column is known as waves or water level among "
            f"{quoted((numeric or table.names)[:30])}. Say which is which, as in "
            f"columns={{'Hs': {example!r}}} or columns={{'level': {example!r}}}; "
            f"the keys are {quoted(QUANTITIES)}."
        )
    return {quantity: chosen[quantity] for quantity in QUANTITIES if quantity in chosen}


def _likeliest(columns: list[Column]) -> Column:
    """The column to offer as an example: one that could be read as a height."""

    def merit(column: Column) -> tuple[bool, bool, bool]:
        values = read_numbers(to_cells(sample(column.cells))).values
        values = values[np.isfinite(values) & ~np.isin(values, CODES)]
        length = any(
            unit_in(label, "Hs") and "/" not in label for label in labels(column.name, column.unit)
        )
        return len(set(values)) > 1, length, bool(len(values) and 0 <= np.median(values) <= 12)

    return max(columns, key=merit)


def _is_weather(column: Column, before: Column | None, table: Table) -> bool:
    """Short names that mean waves in one file, and wind, rain or temperature in the next."""
    name = key(column.meaning or column.name)
    if of_the_weather(column.name, column.unit):
        return True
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
            log.warn(f"level is {best[0].name!r} alone; the surge was not added to it.")
        counts = {column.name: _count(column) for _, column in ranked}
        other, own = max(others, key=counts.__getitem__), counts[best[0].name]
        thin = counts[other] > 1.25 * own + 10
        fuller = f", though it has {own:,} values and {other!r} {counts[other]:,}" if thin else ""
        doubtful = thin or any(rank == LOOSE for rank, _ in ranked)
        (log.warn if doubtful else log.notes.append)(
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
    if len(numeric) > 1:
        numeric = [column for column in numeric if re.fullmatch(VALUE, key(column.name))]
    if len(numeric) != 1 or not _is(PLAIN, numeric[0]):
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


@contextmanager
def spare_period(
    quantity: str, present: Collection[str], options: Options, log: Log
) -> Iterator[None]:
    """Of several mean periods, one that cannot be read does not stop the record."""
    try:
        yield
    except RecordError as error:
        periods = [name for name in MEAN_PERIODS if name in present]
        if quantity not in periods or len(periods) == 1 or quantity in options.columns:
            raise
        log.warn(f"{quantity} was left out. {error}")
