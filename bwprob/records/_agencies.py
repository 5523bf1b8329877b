"""What each agency's files take for granted. A layer recognises a table and annotates it."""

import re
from collections.abc import Callable
from datetime import UTC
from pathlib import PurePosixPath

import numpy as np

from bwprob.records._names import fold, key, recognise
from bwprob.records._numbers import is_gap, read_numbers
from bwprob.records._table import Column, Flag, Table, counted, sample, where
from bwprob.records._zones import fixed

Keys = dict[str, Column]


def annotate(table: Table, file_name: str) -> None:
    """Apply the first layer that recognises the table."""
    keys: Keys = {}
    for column in table.columns:
        keys.setdefault(key(column.name), column)
    for agency, layer in _LAYERS.items():
        if layer(table, keys, PurePosixPath(file_name).name.lower()):
            table.log.notes.insert(0, f"The layout is that of {agency}.")
            return


def _codes(*codes: int) -> frozenset[str]:
    return frozenset(map(str, codes))


def _ndbc(table: Table, keys: Keys, name: str) -> bool:
    if not ({"mm", "dd", "hh"} <= keys.keys() and {"wvht", "wspd"} & keys.keys()):
        return False
    table.customary_zone = UTC
    if "swh" in keys:
        keys["swh"].meaning = "swell height"
    for code, unit in {"wvht": "m", "dpd": "s", "apd": "s", "mwd": "deg", "tide": "ft"}.items():
        if column := keys.get(code):
            column.unit = column.unit or unit
            column.missing = (999.0,) if code == "mwd" else (99.0,)
    return True


def _coops(table: Table, keys: Keys, name: str) -> bool:
    if {"verified", "preliminary"} <= keys.keys():
        verified, preliminary = keys["verified"], keys["preliminary"]
        rows = where(verified.cells, is_gap) & ~where(preliminary.cells, is_gap)
        if rows.any():
            verified.cells = np.where(rows, preliminary.cells, verified.cells)
            table.log.notes.append(
                f"{counted(rows.sum(), 'preliminary level')} stand in where none is verified."
            )
        return True
    if {"waterlevel", "sigma"} <= keys.keys() or {"t", "v", "s", "f"} <= keys.keys():
        (keys.get("waterlevel") or keys["v"]).meaning = "level"
        table.log.warnings.append(
            "This service answers in feet or in metres, as it was asked, and does not say "
            "which. Unless units={'level': 'ft'} is given, metres are assumed."
        )
        return True
    return False


def _rijkswaterstaat(table: Table, keys: Keys, name: str) -> bool:
    if "numeriekewaarde" not in keys:
        return False
    table.date_order = "dmy"
    keys["numeriekewaarde"].meaning = "value"
    meanings = {"grootheidcode": "parameter", "eenheidcode": "unit", "hoedanigheidcode": "datum"}
    for code, meaning in (meanings | {"meetpuntidentificatie": "station"}).items():
        if code in keys:
            keys[code].meaning = meaning
    for code, column in keys.items():
        if code.startswith("kwaliteit"):
            numbered = all(text.isdigit() for text in sample(column.cells))
            table.flags.append(Flag(column, bad=_codes(99) if numbered else None))
    return True


def _refmar(table: Table, keys: Keys, name: str) -> bool:
    if {"idstation", "idsource", "value"} <= keys.keys():
        value, source = keys["value"], keys["idsource"]
        value.unit = "m"
    elif {"date", "valeur", "source"} <= keys.keys():
        value, source = keys["valeur"], keys["source"]
    else:
        return False
    value.meaning, table.customary_zone, table.date_order = "level", UTC, "dmy"
    # Validated (3, hourly 4) before raw (2, 1, hourly 5), and high and low waters (6) last.
    sources = read_numbers(source.cells).values
    table.rank = np.select([sources == code for code in (3, 4, 2, 1, 5)], range(5), 5)
    return True


def _bodc(table: Table, keys: Keys, name: str) -> bool:
    levels = [column for code, column in keys.items() if code.startswith("aslv")]
    if "cycle" not in keys or not levels:
        return False
    table.customary_zone = UTC
    for column in table.columns:
        column.unit = "m" if column in levels or key(column.name) == "residual" else ""
    return True


def _channel_coast(table: Table, keys: Keys, name: str) -> bool:
    if not {"flag", "hs", "dirp"} <= keys.keys():
        return False
    # The flag names the first test that failed; what is derived from that value fails with it.
    failed = {"Hs": (), "Tm": (), "Tz": (), "Tp": (2, 5), "direction": (2, 3, 5, 6)}
    for column in table.columns:
        if (found := recognise(column.name)) and found[0] in failed:
            table.flags.append(Flag(keys["flag"], (column,), _codes(1, 7, 9, *failed[found[0]])))
    table.date_order = "dmy"
    return True


def _meds_waves(table: Table, keys: Keys, name: str) -> bool:
    if not {"stnid", "qflag"} <= keys.keys():
        return False
    table.customary_zone, table.date_order = UTC, "mdy"
    table.flags.append(Flag(keys["qflag"], bad=_codes(3, 4, 9)))
    return True


def _meds_levels(table: Table, keys: Keys, name: str) -> bool:
    if not {"obsdate", "slev"} <= keys.keys():
        return False
    if found := re.search(r"time_zone,\s*(ast|est|cst|mst)\b", fold(table.preamble)):
        table.zone = fixed({"ast": -4, "est": -5, "cst": -6, "mst": -7}[found[1]])
    return True


def _canadian_tides(table: Table, keys: Keys, name: str) -> bool:
    if keys.keys() != {"date", "observations", "predictions"}:
        return False
    keys["observations"].meaning = "level"
    return True


def _environment_agency(table: Table, keys: Keys, name: str) -> bool:
    if not {"measure", "value"} <= keys.keys():
        return False
    measures = set(sample(keys["measure"].cells))
    if not measures or not all("-level-" in text for text in measures):
        return False
    keys["value"].meaning, keys["measure"].meaning = "level", "station"
    return True


def _manly(table: Table, keys: Keys, name: str) -> bool:
    if "manly hydraulics" not in fold(table.preamble):
        return False
    table.date_order = "dmy"
    if "wdir" in keys:  # elsewhere, the wind
        keys["wdir"].meaning = "wave direction"
    return True


def _puertos(table: Table, keys: Keys, name: str) -> bool:
    if not ({"aa", "mm", "dd", "hh"} <= keys.keys() or "valor nulo" in fold(table.preamble)):
        return False
    table.customary_zone = UTC
    if "ta" in keys:
        keys["ta"].meaning = "air temperature"
    return True


def _candhis(table: Table, keys: Keys, name: str) -> bool:
    if not {"dateheure", "h13d"} <= keys.keys():
        return False
    table.customary_zone, table.date_order = UTC, "dmy"
    return True


def _gesla(table: Table, keys: Keys, name: str) -> bool:
    text = fold(table.preamble)
    if "null value" not in text or "time zone hours" not in text:
        return False
    if len(table.columns) < 5:
        return False
    level, quality, use = table.columns[2], table.columns[3], table.columns[-1]
    level.meaning, level.unit = "level", "m"
    table.flags += [Flag(quality, bad=_codes(3, 4, 5)), Flag(use, bad=_codes(0))]
    return True


def _uhslc(table: Table, keys: Keys, name: str) -> bool:
    if table.headed or not re.match(r"[hd]\d{3}[a-z]?\b.*\.csv$", name):
        return False
    if len(table.columns) != (5 if name.startswith("h") else 4):
        return False
    level = table.columns[-1]
    level.meaning, level.unit, level.missing = "level", "mm", (-32767.0,)
    table.customary_zone = UTC
    return True


def _open_meteo(table: Table, keys: Keys, name: str) -> bool:
    pattern = r"utc_offset_seconds(?:,.*\n(?:[^,]*,){3}|: )(-?\d{1,5})\b"
    if not (found := re.search(pattern, table.preamble)) or abs(int(found[1])) > 14 * 3600:
        return False
    table.zone = fixed(int(found[1]) / 3600)
    return True


_LAYERS: dict[str, Callable[[Table, Keys, str], bool]] = {
    "NOAA NDBC": _ndbc,
    "NOAA CO-OPS": _coops,
    "Rijkswaterstaat": _rijkswaterstaat,
    "REFMAR": _refmar,
    "the BODC": _bodc,
    "the Channel Coastal Observatory": _channel_coast,
    "MEDS wave buoys": _meds_waves,
    "MEDS tide gauges": _meds_levels,
    "the Canadian Hydrographic Service": _canadian_tides,
    "the Environment Agency": _environment_agency,
    "Manly Hydraulics Laboratory": _manly,
    "Puertos del Estado": _puertos,
    "Candhis": _candhis,
    "GESLA": _gesla,
    "the UHSLC": _uhslc,
    "Open-Meteo": _open_meteo,
}
