"""The fixed-width files of the University of Hawaii Sea Level Center: twelve levels to a line.

The fields are those of its descriptions of the hourly and the daily archiving format.
"""

import re
from collections.abc import Iterator
from datetime import UTC

import numpy as np

from bwprob.core import RecordError
from bwprob.records._stamps import days_of
from bwprob.records._table import Column, Log, Table, counted, to_cells

_HEADER = re.compile(
    r"\d{3}.{5,50}?\d{4}(?:-\d{4})? +(?:\d{4,5}[NS] +\d{4,6}[EW] +(?:(?P<tenths>-?\d{1,4}) +)?\d"
    r" +(?P<offset>-?\d+)[RX] +(?P<unit>[A-Z]{2})|LAT=.*LONG=.*TIMEMERIDIAN=\s*(?P<meridian>\S+))"
)
_HOURLY = re.compile(r"\d{3}.{8}(\d{4})([ \d]\d)([ \d]\d)([12])(.{60})\s*")
_DAILY = re.compile(r"\d{3}.{7}(\d{4}) ([ \d]{2}\d)J (.{60})\s*")
_FIELDS = re.compile(r"(?:[ \d-]{4}\d){12}")
_GAPS = (9999.0, -9999.0)  # the second fills the last line of a year of days


def is_uhslc(data: bytes) -> bool:
    """Whether a text starts with the header of such a file."""
    return bool(_HEADER.match(_text(data[:400]).lstrip()))


def read_uhslc(data: bytes, log: Log) -> Iterator[Table]:
    """The hourly or daily levels, in UTC and on the station's datum."""
    rows: list[tuple[int, ...]] = []
    texts: list[str] = []
    faulty = []
    ahead, offset, unit, daily = 0, 0, "mm", False
    for number, line in enumerate(_text(data).split("\n"), 1):
        found = _HOURLY.fullmatch(line) or _DAILY.fullmatch(line)
        if found and _FIELDS.fullmatch(found.groups()[-1]):
            *date, text = found.groups()
            daily = found.re is _DAILY
            if daily:
                year, month, day, hour = int(date[0]), 1, 1, 24 * (int(date[1]) - 1)
            else:
                year, month, day, hour = *map(int, date[:3]), 12 * (int(date[3]) - 1)
            rows.append((number, year, month, day, 3600 * hour - ahead, offset))
            texts += [text[i : i + 5] for i in range(0, 60, 5)]
        elif header := _HEADER.match(line):
            ahead, offset = _seconds_ahead(header), int(header["offset"] or 0)
            unit = (header["unit"] or "mm").lower()
        elif line.strip():
            faulty.append(number)
    if len(faulty) > max(3, len(rows) / 10) or not rows:
        raise RecordError(
            "This file of the UHSLC (University of Hawaii) is not in its hourly or daily layout "
            "of twelve values to a line. Download the station's hourly data as CSV or NetCDF."
        )
    if faulty:
        log.warn(
            f"Dropped {counted(len(faulty), 'line')} without a date and twelve values, first line "
            f"{faulty[0]}. The file may be truncated or damaged: download it again."
        )
    lines, years, months, days, seconds, offsets = np.repeat(rows, 12, axis=0).T
    seconds = seconds + np.tile(np.arange(12), len(rows)) * (86400 if daily else 3600)
    times = days_of(years, months, days) + seconds.astype("timedelta64[s]")
    try:
        levels = to_cells(texts).astype(float)
    except ValueError:
        raise RecordError("A value of this UHSLC file is no number. Download it again.") from None
    columns = [
        Column("time", times),
        Column("sea level", np.where(np.isin(levels, _GAPS), np.nan, levels + offsets), unit),
    ]
    log.notes.append("The layout is that of the UHSLC, with twelve values to a line.")
    if offsets.any():
        log.notes.append(f"The reference offset of the header, {offset} {unit}, was added.")
    table = Table(columns, log, lines=lines, zone=UTC)
    if daily:
        log.warn("The levels are daily means: they hold no tide, and only part of a storm surge.")
        table.keep(times.astype("datetime64[Y]").astype(int) + 1970 == years)
    yield table


def _text(data: bytes) -> str:
    return data.decode("utf-8", "replace").replace("\xa0", " ")


def _seconds_ahead(header: re.Match[str]) -> int:
    if found := re.fullmatch(r"(\d+(?:\.\d+)?)([EW])", header["meridian"] or ""):
        return round(float(found[1]) * 240) * (1 if found[2] == "E" else -1)
    if header["meridian"] not in (None, "GMT", "UTC"):
        raise RecordError(
            f"The clock of this UHSLC file, {header['meridian']!r}, is not known. "
            "Download the station's hourly data as CSV or NetCDF."
        )
    return int(header["tenths"] or 0) * 360
