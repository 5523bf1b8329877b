"""Reading a metocean report's table of return levels, in the layouts that reports use."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bwprob.climate._compass import Sector, check_apart
from bwprob.core import Notice, RecordError, is_number, quoted

ALL = "all"
QUANTITIES = ("Hs", "Tp", "Tm", "Tz", "Tm10", "surge", "water_level")
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_NAMES = {name.lower().replace("_", ""): name for name in QUANTITIES} | {
    **dict.fromkeys(("hm0", "hsig", "swh", "significantwaveheight", "waveheight"), "Hs"),
    **dict.fromkeys(("peakperiod",), "Tp"),
    **dict.fromkeys(("tm01", "t01", "meanperiod"), "Tm"),
    **dict.fromkeys(("tm02", "t02"), "Tz"),
    **dict.fromkeys(("stormsurge", "skewsurge"), "surge"),
    **dict.fromkeys(("level", "swl", "stillwaterlevel"), "water_level"),
    **dict.fromkeys(("years", "year", "returnperiod", "returnperiodyears", "rp"), "years"),
    **dict.fromkeys(("t", "tr", "ari", "period"), "years"),
    **dict.fromkeys(("sector", "direction", "dir"), "sector"),
    "from": "from",
    "to": "to",
}
_ALL_ROUND = {ALL, "omni", "allround", "omnidirectional", "alldirections", "total"}
_NUMBER = r"\d+(?:\.\d+)?"
_LAYOUT = (
    "Give a column 'years' and a column 'Hs', and 'sector' if there are sectors; or index the rows "
    "by return period, with a column of Hs for each sector."
)


def _word(label: object) -> str:
    """A heading without its unit, its case and its punctuation."""
    return re.sub(r"[^a-z0-9]", "", re.sub(r"\(.*?\)|\[.*?\]", "", str(label).lower()))


def read_levels(table: Any) -> tuple[pd.DataFrame, dict[str, Sector], list[Notice]]:
    """The rows with ``sector``, ``years`` and the quantities; the sectors by name; any doubts."""
    frame = _frame(table)
    _check_units(frame)
    if not all(isinstance(name, str) for name in frame.columns):
        frame = frame.set_axis(frame.columns.to_flat_index(), axis="columns")
    frame = _with_index(frame)
    names = [_NAMES.get(_word(name), name) for name in frame.columns]
    if len(set(names)) < len(names):
        twice = [str(a) for a, b in zip(frame.columns, names, strict=True) if names.count(b) > 1]
        raise RecordError(f"The columns {quoted(twice)} mean the same. Keep one of them.")
    frame = frame.set_axis(pd.Index(names, tupleize_cols=False), axis="columns")
    if {"from", "to"} <= set(names):
        ends = zip(frame.pop("from"), frame.pop("to"), strict=True)
        frame["sector"] = [ALL if pd.isna(a) else (a, b) for a, b in ends]
    frame = _long(frame.dropna(how="all"))
    doubts = []
    if unread := [str(name) for name in frame if name not in (*QUANTITIES, "years", "sector")]:
        text = (
            f"The table's columns {quoted(unread)} are not read. Those that are read are "
            f"{quoted(QUANTITIES)}: rename a column if it is one of them."
        )
        doubts.append(Notice(text, "input"))
    labels, sectors = _sectors(list(frame["sector"]) if "sector" in frame else [ALL] * len(frame))
    rows = pd.DataFrame({"sector": labels, "years": [_years(value) for value in frame["years"]]})
    for name in filter(frame.__contains__, QUANTITIES):
        rows[name] = [_number(value, name) for value in frame[name]]
    rows = rows.dropna(subset="Hs").dropna(axis="columns", how="all")
    if rows.empty:
        raise RecordError(f"The table holds no wave height. {_LAYOUT}")
    return rows, {k: v for k, v in sectors.items() if k in set(rows["sector"])}, doubts


def _frame(table: Any) -> pd.DataFrame:
    if isinstance(table, str | os.PathLike):
        return _file(Path(table))
    if isinstance(table, Mapping):
        table = pd.Series(table) if all(map(is_number, table.values())) else pd.DataFrame(table)
    if isinstance(table, pd.Series):
        return table.to_frame("Hs")
    if not isinstance(table, pd.DataFrame):
        raise RecordError(
            f"The return levels are a DataFrame, a file, or a dict such as {{1: 4.1, 10: 5.6, "
            f"100: 6.9}}, not a {type(table).__name__}."
        )
    return table.copy()


def _file(path: Path) -> pd.DataFrame:
    try:
        if path.suffix.lower() == ".xlsx":
            return pd.read_excel(path)
        text = path.read_text("utf-8-sig", errors="replace")
        mark = max(";\t,", key=text.lstrip().partition("\n")[0].count)
        return pd.read_csv(path, sep=mark, skipinitialspace=True, encoding_errors="replace")
    except (OSError, ValueError) as error:
        raise RecordError(
            f"{path} cannot be read as a table of return levels: {error}. Give a .csv or .xlsx "
            "file with the names of the columns in its first row."
        ) from None


def _check_units(frame: pd.DataFrame) -> None:
    for name in frame.columns:
        if re.search(r"[(\[]\s*(ft|feet|cm|mm)\b", str(name).lower()):
            raise RecordError(f"The column {name!r} is not in metres. Convert it, and rename it.")


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with its index among the columns, unless that only counts the rows."""
    index, given = frame.index, {_NAMES.get(_word(name)) for name in frame.columns}
    if "years" in given and not (index.nlevels > 1 or index.name or index.dtype.kind not in "iu"):
        return frame
    if isinstance(index, pd.RangeIndex) and index.start == 0 and index.name is None:
        return frame
    names = [_NAMES.get(_word(name)) for name in index.names]
    for k, name in enumerate(names):
        if name is None:
            values = index.get_level_values(k)
            timed = all(map(_is_period, values)) and not {"years"} & {*given, *names}
            # A period is never 0, and a list of directions nearly always starts there.
            names[k] = "years" if timed and 0 not in values else "sector"
    columns = {n: list(index.get_level_values(k)) for k, n in enumerate(names) if n not in given}
    return frame.reset_index(drop=True).assign(**columns)  # type: ignore[arg-type]


def _long(frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each sector and period, also where one of the two heads the columns."""
    if {"years", "Hs"} <= set(frame.columns):
        return frame
    for key, other in (("years", "sector"), ("sector", "years")):
        wide = [name for name in frame.columns if name != key]
        readable = _is_period if other == "years" else _is_sector
        if key in frame and wide and all(map(readable, wide)):
            rows = [
                (row, name, value)
                for name, values in frame.items()
                if name != key
                for row, value in zip(frame[key], values, strict=True)
            ]
            return pd.DataFrame(rows, columns=[key, other, "Hs"])
    lacking = "return periods" if "years" not in frame else "wave height"
    raise RecordError(f"The table has {quoted(map(str, frame))}, but no {lacking}. {_LAYOUT}")


def _period(label: object) -> float | None:
    match = re.fullmatch(rf"\s*(?:1\s*[:/]\s*)?({_NUMBER})[\s-]*(y|yrs?|years?)?\s*", str(label))
    return float(match[1]) if match else None


def _is_period(label: object) -> bool:
    return _period(label) is not None


def _years(label: object) -> float:
    if not (years := _period(label)):
        raise RecordError(f"A return period is a number of years above 0, not {label!r}.")
    return years


def _number(value: Any, name: str) -> float:
    if pd.isna(value) or str(value).strip() in ("", "-"):
        return np.nan
    try:
        found = float(str(value).replace(",", "."))
    except ValueError:
        found = np.inf
    if not np.isfinite(found) or (found <= 0 and name not in ("surge", "water_level")):
        raise RecordError(
            f"The table has {value!r} for {name}. Give a positive number, or leave the cell empty."
        )
    return found


def _place(label: Any) -> Sector | float | str | None:
    """A sector, the centre of one, or all round. None is no direction."""
    if isinstance(label, pd.Interval):
        label = label.left, label.right
    if isinstance(label, tuple | list):
        known = len(label) == 2 and all(map(is_number, label))
        return Sector.between(float(label[0]), float(label[1])) if known else None
    word, text = _word(label), re.sub(r"°|deg\w*|[()\[\]]", "", str(label).lower()).strip()
    if word in _ALL_ROUND:
        return ALL
    for short in ("north", "east", "south", "west"):
        word = word.replace(short, short[0])
    if word in _POINTS:
        return 22.5 * _POINTS.index(word)
    if match := re.fullmatch(rf"(-?{_NUMBER})\s*(?:[-\u2013,]|to)\s*({_NUMBER})", text):
        return Sector.between(float(match[1]), float(match[2]))
    return float(text) % 360 if re.fullmatch(_NUMBER, text) else None


def _is_sector(label: Any) -> bool:
    return _place(label) is not None


def _sectors(labels: list[Any]) -> tuple[list[str], dict[str, Sector]]:
    """Each row's name for its sector. Sectors given by their centres are as wide as they can be."""
    places = [_place(label) for label in labels]
    if None in places:
        raise RecordError(
            f"{labels[places.index(None)]!r} is no sector. Write 'NW', its centre as 315, its ends "
            "as '300-330', or 'all', in every row."
        )
    centres = np.unique([place for place in places if isinstance(place, float)])
    width = float(np.diff(centres, append=centres[:1] + 360).min()) if len(centres) > 1 else 45.0
    if any(_word(label) in _POINTS for label in labels):  # N and S alone are not half circles
        width = min(width, 90.0 if len(centres) == 4 else 45.0)
    names, sectors = [], {}
    for label, place in zip(labels, places, strict=True):
        if isinstance(place, float):
            name = str(label).strip() if isinstance(label, str) else f"{label:g}"
            sectors[name] = Sector((place - width / 2) % 360, width)
        elif isinstance(place, Sector) and place.width < 360:
            sectors[name := place.name] = place
        else:
            name = ALL
        names.append(name)
    check_apart(list(sectors.values()))
    return names, sectors


def sector_named(label: Any, sectors: Mapping[str, Sector]) -> str:
    """The sector that a user means: by its name, its ends, or a direction within it."""
    place = _place(label)
    if place == ALL:
        return ALL
    for name, sector in sectors.items():
        if place == sector or (isinstance(place, float) and sector.holds(place)):
            return name
    known = f"It has {quoted(sectors)}." if sectors else "It has only all-round levels."
    raise RecordError(f"The table has no sector {label!r}. {known}")
