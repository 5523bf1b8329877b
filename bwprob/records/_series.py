"""Tables that hold several series: by station, by grid point, or a row for each parameter."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bwprob.core import BoolArray, FloatArray, RecordError, quoted, suggestion
from bwprob.records._names import flag_subject, key, recognise, same
from bwprob.records._numbers import is_gap, read_numbers
from bwprob.records._quality import code
from bwprob.records._stamps import Times, is_date
from bwprob.records._table import (
    Column,
    NotSelected,
    Options,
    Table,
    distinct,
    sample,
    text_of,
    where,
)

VALUE = "(data)?values?|valeur|valor|waarde|meetwaarde|wert|result|resultmean|reading|measurement"
_PARAMETER = "(parameter|variable|param|quantity|parametre|parametro|grootheid)(name|code|id)?"
_UNIT = "units?|unite|unidad|eenheid|uom"
_STATION = (
    "(id)?(station|stn|site|platform|buoy|location|estacion|boya|gauge|locatie)"
    "(id|name|code|number|no)?"
)
_COORDINATE = "[xy]p?|[xy]coord(inate)?|easting|northing|lat|latitude|lon|long|longitude"
SERIES = "series"
_EARTH_RADIUS_KM = 6371.0


def called(table: Table, pattern: str) -> list[Column]:
    """The columns whose name, or whose agency's meaning, matches."""
    return [c for c in table.columns if re.fullmatch(pattern, key(c.meaning or c.name))]


def is_wanted(text: str, wanted: object) -> bool:
    """Whether a cell holds what ``select`` asks for. Numbers match to the precision of 32 bits."""
    if code(text) == code(str(wanted)):
        return True
    try:
        number, other = float(text), float(str(wanted))
    except ValueError:
        return False
    return number == other or (number % 1 != 0 and f"{np.float32(other):.12g}" == text)


def select_rows(table: Table, select: Mapping[str, object]) -> None:
    """Keep the rows that ``select`` asks for."""
    for name, wanted in select.items():
        for column in [column for column in table.columns if same(name, column.name)][:1]:
            which, texts = distinct(column.cells)
            rows = np.array([is_wanted(text, wanted) for text in texts])[which]
            if not rows.any():
                raise NotSelected(
                    f"No row has {wanted!r} in {column.name!r}. {suggestion(wanted, texts[:500])}"
                )
            table.keep(rows)
            table.log.notes.append(f"Only rows with {wanted!r} in {column.name!r} were read.")


def widen(table: Table, options: Options) -> None:
    """Give each parameter of a table with one column of values a column of its own."""
    values = called(table, VALUE)
    if len(values) != 1 or values[0].cells.dtype.kind != "S":
        return
    value, units = values[0], called(table, _UNIT)
    given = [name for name in options.columns.values() if name]
    unit_of, unit_texts = distinct(units[0].cells) if units else (np.zeros(len(table), int), [""])
    parameters = called(table, _PARAMETER)
    parameters.sort(key=lambda column: not column.meaning)
    for parameter in parameters:
        which, texts = distinct(parameter.cells)
        wanted = [t for t in texts if recognise(t) or any(same(name, t) for name in given)]
        if not wanted:
            continue
        for text in wanted[:50]:
            rows = which == texts.index(text)
            used = [unit_texts[i] for i in np.unique(unit_of[rows & (value.cells != b"")])]
            unit = _one_unit(used, text, units)
            table.columns.append(Column(text, np.where(rows, value.cells, b""), unit or value.unit))
        if others := [text for text in texts if text not in wanted and text]:
            table.log.notes.append(f"The rows of {quoted(others)} were not read.")
        table.columns.remove(value)
        return
    if parameters and len(texts := distinct(parameters[0].cells)[1]) > 1:
        raise RecordError(
            f"{parameters[0].name!r} lists {quoted(texts[:12])}, and none is a known name. "
            f"Say which is which: columns={{'Hs': {texts[0]!r}}}."
        )
    value.unit = value.unit or _one_unit(unit_texts, value.name, units)


def listed_unit(table: Table, column: Column) -> str:
    """The unit that another column gives to this one."""
    units = called(table, f"{key(column.name)}({_UNIT})") or called(table, _UNIT)
    if not units or column.unit:
        return column.unit
    filled = ~np.isnan(read_numbers(column.cells).values)
    return _one_unit(distinct(units[0].cells[filled])[1], column.name, units)


def _one_unit(used: list[str], name: str, units: list[Column]) -> str:
    used = [unit for unit in used if unit and not same(unit, units[0].name)]
    if len(used) > 1:
        raise RecordError(
            f"{name!r} comes in {quoted(used[:5])}. "
            f"Read one unit at a time: select={{{units[0].name!r}: {used[0]!r}}}."
        )
    return used[0] if used else ""


def distances(
    latitude: FloatArray, longitude: FloatArray, point: tuple[float, float]
) -> FloatArray:
    """Great-circle distances to a point, in km."""
    north, east = np.radians(latitude), np.radians(longitude - point[1])
    own = np.radians(point[0])
    half = np.sin((north - own) / 2) ** 2 + np.cos(north) * np.cos(own) * np.sin(east / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(half, 0, 1))))


def choose_point(
    latitude: FloatArray, longitude: FloatArray, point: tuple[float, float] | None
) -> tuple[int, str]:
    """The nearest of a file's points and a note that names it. Refuses a point outside them."""
    extent = (
        f"latitude {np.nanmin(latitude):g} to {np.nanmax(latitude):g} and "
        f"longitude {np.nanmin(longitude):g} to {np.nanmax(longitude):g}"
    )
    if point is None:
        raise RecordError(
            f"The file holds {len(latitude):,} points, over {extent}. "
            "Choose one: point=(latitude, longitude)."
        )
    away = distances(latitude, longitude, point)
    nearest = int(np.nanargmin(away))
    place = float(latitude[nearest]), float(longitude[nearest])
    spacing = distances(latitude, longitude, place)
    # The third neighbour, because the cells of a grid are longer than they are wide.
    neighbours = np.sort(spacing[spacing > 0])[:3]
    if away[nearest] > (neighbours[-1] if len(neighbours) else 50):
        raise RecordError(
            f"point={point} is {away[nearest]:,.0f} km outside the file, which covers {extent}. "
            "The order is (latitude, longitude)."
        )
    where_ = f"({place[0]:g}, {place[1]:g}), {away[nearest]:.1f} km from the one asked for"
    return nearest, f"The point read is {where_}."


def on_land(
    latitude: FloatArray, longitude: FloatArray, wet: BoolArray, point: tuple[float, float]
) -> RecordError:
    """The refusal of a point without values."""
    if not wet.any():
        return RecordError("No point of the file has values: it may cover only land.")
    away = np.where(wet, distances(latitude, longitude, point), np.inf)
    best = int(np.nanargmin(away))
    return RecordError(
        f"point={point} is on land: the file has no values there. The nearest sea point is "
        f"point=({latitude[best]:g}, {longitude[best]:g}), {away[best]:.0f} km away."
    )


def point_rows(table: Table, times: Times, value: Column, options: Options) -> BoolArray | None:
    """The rows of one point, where a table lists a grid. A buoy that drifts is not one."""
    north, east = called(table, "lat|latitude"), called(table, "lon|long|longitude")
    if options.point and not north:  # SWAN, on a sphere
        north, east = ([c for c in called(table, n) if "deg" in c.unit] for n in ("yp", "xp"))
    if not north or not east or (options.point is None and called(table, _STATION)):
        return None
    places = read_numbers(north[0].cells).values + 1j * read_numbers(east[0].cells).values
    which, points = pd.factorize(places)
    moments = len(np.unique(times))
    pairs = pd.DataFrame({"time": times, "point": which})
    if len(points) < 2 or (~pairs.duplicated()).sum() < 1.5 * moments:
        return None
    nearest, note = choose_point(points.real, points.imag, options.point)
    filled = ~np.isnan(read_numbers(value.cells).values) & (which >= 0)
    wet = np.bincount(which[filled], minlength=len(points)) > 0
    if not wet[nearest] and options.point:
        raise on_land(points.real, points.imag, wet, options.point)
    table.log.notes.append(note)
    return np.asarray(which == nearest)


def numbered_series(table: Table, times: Times, options: Options) -> BoolArray | None:
    """The rows that ``select={"series": n}`` asks for: the n-th of each time."""
    if SERIES not in options.select or called(table, SERIES):
        return None
    turn = pd.Series(times).groupby(times).cumcount().to_numpy() + 1
    rows = where(turn, lambda text: is_wanted(text, options.select[SERIES]))
    if not rows.any():
        raise NotSelected(f"The table has only the series 1 to {turn.max()}.")
    table.log.notes.append(f"Of the rows of each time, number {turn[rows][0]} was read.")
    return rows


def refuse_several_series(
    table: Table, times: Times, values: FloatArray, others: list[Column]
) -> None:
    """Refuse a table that has most of its times more than once, with different values."""
    present = ~np.isnan(values)
    if (np.diff(times[present]) > np.timedelta64(0, "s")).all():
        return
    groups = pd.Series(values[present]).groupby(times[present])
    counts, conflicts = groups.size(), int((groups.max() > groups.min()).sum())
    places = [c for c in others if re.fullmatch(_COORDINATE, key(c.name))]
    if not conflicts:
        return
    labels = [c for c in others if c not in places] if conflicts > max(2, len(counts) / 4) else []
    for columns in (places, *([c] for c in labels[:50])):
        cells = {column.name: distinct(column.cells[present])[0] for column in columns}
        keys = pd.DataFrame(cells)
        series = len(keys.drop_duplicates()) if columns else 0
        # A label has a value for each series, where a measurement has many.
        apart = 1 < series <= counts.max() and not keys.assign(_=times[present]).duplicated().any()
        if apart:
            first = {c.name: text_of(c.cells[present][0]) for c in columns}
            raise RecordError(
                f"The table holds {series} series, which differ in {quoted(first)}. "
                f"Choose one, as in select={first!r}."
            )
    if counts.nunique() == 1 and conflicts > max(2, len(counts) / 2):
        raise RecordError(
            f"Each time has {counts.iloc[0]} rows with conflicting values. If these are several "
            f"series, such as the points of a model, choose one by its number: "
            f"select={{{SERIES!r}: 1}}. If the time of day is missing, name the columns of the "
            "time: columns={'time': [date, hour]}."
        )


def identity(table: Table, times: Times, present: BoolArray, quantity: str) -> dict[str, str]:
    """The station and datum of a quantity's values. Refuses a mix of them."""
    found: dict[str, str] = {}
    datums = called(table, "(vertical)?datum") if quantity == "level" else []
    for column in table.columns:
        if column.meaning == "source":
            found["source"] = text_of(column.cells[0])
    for kind, columns in (("station", called(table, _STATION)), ("datum", datums)):
        for column in columns:
            # In Dutch and German, Datum is the date.
            if flag_subject(column.name) is not None or any(map(is_date, sample(column.cells, 5))):
                continue
            rows = present & ~where(column.cells, is_gap)
            which, texts = distinct(column.cells[rows])
            if len(texts) > 1:
                spans = pd.Series(times[rows]).groupby(which).agg(["min", "max"]).sort_values("min")
                overlap = (spans["min"].to_numpy()[1:] <= spans["max"].to_numpy()[:-1]).any()
                text = f"{column.name!r} holds several {kind}s: {quoted(texts[:12])}"
                remedy = f"select={{{column.name!r}: {texts[0]!r}}}"
                if overlap or kind == "datum":
                    raise RecordError(f"{text}. Choose one: {remedy}.")
                table.log.warn(f"{text}, one after another. For one, pass {remedy}.")
            if texts:
                found.setdefault(kind, texts[0])
    return found
