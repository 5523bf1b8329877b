"""One column as one quantity in SI: its unit, its missing-value codes and its impossible values."""

import re

import numpy as np

from bwprob.core import BoolArray, FloatArray, RecordError, quoted
from bwprob.records._directions import turn
from bwprob.records._names import PERIODS, SURGE, fold, key, quantity_of
from bwprob.records._numbers import Parsed, read_numbers, refuse_open_grouping
from bwprob.records._quality import condemned, is_bad
from bwprob.records._series import listed_unit
from bwprob.records._table import (
    Cells,
    Column,
    Flag,
    Options,
    Table,
    counted,
    distinct,
    sample,
    to_cells,
)
from bwprob.records._units import SI, UNITS, foreign, labels, unit_in, unit_in_preamble

# The highest Hs measured is about 20 m, and the greatest tidal range 16 m.
_HIGHEST_HS, _LONGEST_PERIOD, _LEVEL_REACH = 30.0, 40.0, 25.0
_NINES = {float("9" * whole + "." + "9" * part) for whole in range(1, 11) for part in range(6)}
CODES = np.array(
    sorted(
        {*(_NINES - {9.0, 9.9}), *(-code for code in _NINES)}
        | {-100.0, -1000.0, -10000.0, -888.0, -8888.0, -7777.0, 8888.0}
        | {-32768.0, -32767.0, 32767.0, 65535.0, -327.67, -32.767}
    )
)
_SHORT_CODES = [code for code in CODES if float(f"{code:.6g}") == code]  # 32 bits hold six digits


def read_values(
    table: Table, column: Column, quantity: str, flags: list[Flag], options: Options
) -> FloatArray:
    """The column in SI, with NaN for every value that is missing, flagged or impossible."""
    log, name = table.log, column.name
    log.notes += column.log.notes
    log.warnings += column.log.warnings
    cells = _from_compass(column.cells) if quantity == "direction" else column.cells
    parsed = read_numbers(cells, options.decimal)
    unit, stated = _unit(table, column, quantity, parsed, options)
    size = UNITS[quantity][unit][0]
    if options.decimal is None and unit in ("cm", "mm"):
        refuse_open_grouping(column.cells, name)
    values = parsed.values
    _check_text(table, column, parsed, options)
    _apply_suffixes(table, column, quantity, unit, parsed, options)
    values[condemned(table, flags, column, ~np.isnan(values), options)] = np.nan
    _drop_codes(table, column, quantity, size, values, options)
    values *= size
    if np.isnan(values).all():
        return values
    if quantity == "direction":
        turn(table, column, values, options)
    impossible = _impossible(values, quantity)
    _check_scale(values, impossible, name, quantity, unit, stated, options)
    if impossible.any():
        # A period of zero is how many instruments write that they have none.
        usual = quantity in PERIODS and not values[impossible].any()
        (log.notes.append if usual else log.warn)(
            f"Dropped {counted(impossible.sum(), 'impossible value')} of {name!r}, "
            f"first {table.first(column, impossible)}."
        )
        values[impossible] = np.nan
    how = f"in {unit}" if stated else f"taken to be in {unit}, as no unit is stated"
    comma = ", with a decimal comma" if parsed.comma else ""
    converted = f", converted to {SI[quantity]}" if size != 1 else ""
    log.notes.append(f"{quantity} is {name!r}, {how}{comma}{converted}.")
    meant = key(column.meaning or name)
    if quantity == "Tm" and quantity_of(column.meaning or name) == "Tm10":
        log.warn(
            f"Tm is {name!r}, the energy period Tm-1,0, which is 10 to 30% longer than the "
            f"mean period. To read it as what it is, pass columns={{'Tm10': {name!r}}}."
        )
    if quantity == "level" and re.fullmatch(SURGE, meant) and "level" not in options.columns:
        log.warn(f"level is {name!r}, a surge without the tide.")
    return values


def _from_compass(cells: Cells) -> Cells:
    points = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
    if not set(sample(cells)) & set(points):
        return cells
    which, texts = distinct(cells)
    return to_cells([str(22.5 * points.index(t)) if t in points else t for t in texts])[which]


def _unit(
    table: Table, column: Column, quantity: str, parsed: Parsed, options: Options
) -> tuple[str, bool]:
    places = labels(column.name, column.unit)
    listed = [listed_unit(table, column)]
    endings = [end for end in parsed.suffixes if end != end.upper() or end == "°"]
    written = next(
        filter(None, (unit_in(text, quantity) for text in places + listed + endings)), None
    )
    if given := options.units.get(quantity):
        if written and written != given:
            table.log.warn(
                f"{column.name!r} is marked as {written}, but was read as {given}, as units= says."
            )
        return given, True
    if odd := next((label for label in places[:-1] if foreign(label, quantity)), None):
        raise RecordError(
            f"{column.name!r} is in {odd!r}, which is no unit of {quantity} that is converted. "
            f"Pass units={{{quantity!r}: ...}}, or leave it out: columns={{{quantity!r}: None}}."
        )
    if written:
        return written, True
    if found := unit_in_preamble(table.preamble, column.name, quantity):
        table.log.notes.append(f"The unit of {column.name!r} comes from the line {found[1]!r}.")
        return found[0], True
    other = re.search(r"(?i)(?<![-/:\w])(feet|ft|cm|(centi|milli)met\w+)\b(?!/)", table.preamble)
    if other and SI[quantity] == "m":
        table.log.warn(
            f"{column.name!r} has no unit and was read in m, but the text above the table "
            f"mentions {other[0]!r}. If that is its unit, pass units={{{quantity!r}: ...}}.",
            "assumption",
        )
    return SI[quantity], False


def _check_text(table: Table, column: Column, parsed: Parsed, options: Options) -> None:
    count = int(parsed.unreadable.sum())
    if not count:
        return
    text = (
        f"{counted(count, 'cell')} of {column.name!r} held no number, "
        f"first {table.first(column, parsed.unreadable)}"
    )
    if count > max(2, (~np.isnan(parsed.values)).sum() / 4):
        remedy = "Check decimal=" if options.decimal else "Blank those cells"
        raise RecordError(f"{text}. {remedy}, or choose another column with columns=.")
    table.log.warn(f"{text}. Such cells are gaps in the record.")


def _apply_suffixes(
    table: Table, column: Column, quantity: str, unit: str, parsed: Parsed, options: Options
) -> None:
    """What follows a number is its unit or a quality letter."""
    for ending, rows in parsed.suffixes.items():
        own = unit_in(ending, quantity) if ending != "M" else None
        if own:
            parsed.values[rows] *= UNITS[quantity][own][0] / UNITS[quantity][unit][0]
            continue
        bad = is_bad(ending, options)
        what = f"{counted(rows.sum(), 'value')} of {column.name!r} marked {ending!r}"
        if bad is None:
            table.log.warn(
                f"Dropped {what}, a mark of unknown meaning. To keep them, list only the marks "
                "to drop: bad_flags=[...]."
            )
        else:
            table.log.notes.append(f"{'Dropped' if bad else 'Kept'} {what}.")
        if bad is not False:
            parsed.values[rows] = np.nan


def _declared_codes(preamble: str) -> list[float]:
    codes = []
    label = r"null|nulo|missing|fill_?value|no.?data|manquant|ausen|ontbrekend|fehlwert"
    for line in fold(preamble).splitlines():
        if found := re.search(rf"(?:{label})[^\d\n-]{{0,40}}(-?\d+(?:[.,]\d+)?)(?![\d%]| %)", line):
            value = float(found[1].replace(",", "."))
            # "Missing values: 12" is a count.
            if value < 0 or value in CODES or re.search("null|nulo|fill|code|_value", line):
                codes.append(value)
    return codes


def _drop_codes(
    table: Table, column: Column, quantity: str, size: float, values: FloatArray, options: Options
) -> None:
    """Codes belong to a column: 99 is no wave height, but it is a direction and a level in cm."""
    declared = [
        *options.missing.get(quantity, ()),
        *column.missing,
        *_declared_codes(table.preamble),
    ]
    _snap(values, [*declared, *_SHORT_CODES])
    codes = [code for code in dict.fromkeys(declared) if (values == code).any()]
    # Fill values such as 1e20, and the 1e-35 of MIKE.
    huge = (np.abs(values) > 1e9) | ((np.abs(values) < 1e-29) & (values != 0))
    suspects = np.isin(values, CODES) & ~np.isin(values, codes)
    rest = values[~(suspects | huge | np.isnan(values) | np.isin(values, codes))] * size
    for code in np.unique(values[suspects]):
        count = int((values == code).sum())
        verdict = _judge(code, size, count, rest, quantity)
        what = f"{code:.12g} in {column.name!r} ({counted(count, 'time')})"
        if verdict in ("code", "likely"):
            codes.append(code)
        if verdict == "likely":
            table.log.warn(f"{what} was taken as a code for a missing value.")
        elif verdict == "odd":
            table.log.warn(
                f"{what} was kept, but may be a code for a missing value. "
                f"If so, pass missing={{{quantity!r}: {code:.12g}}}."
            )
    rows = np.isin(values, codes) | huge
    if rows.any():
        shown = ", ".join(f"{code:.12g}" for code in np.unique(values[rows])[:5])
        table.log.notes.append(
            f"Dropped {counted(rows.sum(), 'missing value')} of {column.name!r}, written {shown}."
        )
        values[rows] = np.nan


def _snap(values: FloatArray, codes: list[float]) -> None:
    """Give a code back its exact value where 32 bits, or packing, have changed its last digits."""
    known = np.unique(codes)
    nearest = known[np.searchsorted((known[1:] + known[:-1]) / 2, values)]
    close = np.abs(values - nearest) <= 4 * np.finfo(np.float32).eps * np.abs(nearest)
    close &= (values != np.rint(values)) | (np.abs(values) > 2**24)  # whole numbers are exact
    values[close] = nearest[close]


def _judge(code: float, size: float, count: int, rest: FloatArray, quantity: str) -> str:
    value = code * size
    if quantity == "direction":
        signed = len(np.unique(rest[rest < 0])) > 5
        return "real" if (-180 if signed else 0) <= value <= 360 else "code"
    if quantity != "level" and _impossible(np.array([value]), quantity)[0]:
        return "code"
    if quantity in PERIODS:
        return "real"
    if not len(rest):
        return "code" if abs(value) > 9 else "real"
    beyond = max(rest.min() - value, value - rest.max())
    if beyond > _LEVEL_REACH / 2:
        return "code"
    heaped = count >= 5 and count > 5 * (np.abs(rest - value) < 0.05 * abs(value)).sum()
    if abs(value) > 5 and (heaped or beyond > 3):
        # A single 9.99 m may be the storm of the record, and losing it would be unsafe.
        return "likely" if heaped or code < 0 or code >= 99 else "odd"
    return "odd" if heaped and beyond > 0 else "real"


def _impossible(values: FloatArray, quantity: str) -> BoolArray:
    if quantity == "level":
        return np.asarray(np.abs(values - np.nanmedian(values)) > _LEVEL_REACH)
    if quantity in PERIODS:
        return (values <= 0) | (values > _LONGEST_PERIOD)
    return (values < 0) | (values > (_HIGHEST_HS if quantity == "Hs" else 360))


def _check_scale(
    values: FloatArray,
    impossible: BoolArray,
    name: str,
    quantity: str,
    unit: str,
    stated: bool,
    options: Options,
) -> None:
    """Refuse a column whose size shows that its unit is not the one stated or assumed."""
    known = values[~np.isnan(values)]
    large = np.unique(values[impossible & ((values > 0) | (quantity == "level"))])
    many = len(large) >= 3 and np.isin(known, large).mean() > 0.05
    middle = float(np.median(known))
    if quantity == "Hs":
        many |= middle > (_HIGHEST_HS if stated else 12)
    if quantity == "level" and not stated:
        many |= abs(middle) > 15 or np.ptp(np.quantile(known, [0.02, 0.98])) > 18
    if many:
        said = "as units= says" if quantity in options.units else "as marked"
        raise RecordError(
            f"Read in {unit} ({said if stated else 'no unit is stated'}), {name!r} runs from "
            f"{known.min():g} to {known.max():g} {SI[quantity]}, which is not likely for "
            f"{quantity}. Give its unit, one of {quoted(UNITS[quantity])}: "
            f"units={{{quantity!r}: ...}}. If it is something else, leave it out: "
            f"columns={{{quantity!r}: None}}."
        )
