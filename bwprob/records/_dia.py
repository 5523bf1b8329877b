"""Rijkswaterstaat's DIA format: blocks of a header and then values, mostly without times."""

import re
from collections.abc import Iterator

import numpy as np

from bwprob.core import RecordError
from bwprob.records._agencies import AQUO
from bwprob.records._stamps import Times, read_stamps
from bwprob.records._table import Cells, Column, Flag, Log, Table, to_cells

_STEPS = {"min": 60, "s": 1, "sec": 1, "uur": 3600, "h": 3600, "d": 86400, "dag": 86400}


def is_dia(data: bytes) -> bool:
    """Whether a text starts like such a file."""
    return bool(re.match(rb"\s*\[IDT;", data))


def read_dia(data: bytes, log: Log) -> Iterator[Table]:
    """A table for each series in the file."""
    log.notes.append("DIA files state no time zone, but are usually in UTC+1 all year.")
    fields: dict[str, list[str]] = {}
    pieces = re.split(rb"\[WRD\]", data)
    if len(pieces) == 1:
        raise RecordError("The DIA file has no [WRD] block of values. It may be truncated.")
    header = pieces[0]
    for piece in pieces[1:]:
        for line in header.decode().splitlines():  # a later block repeats only what changes
            code, *values = line.strip().split(";")
            fields[code] = values
        body, _, header = piece.partition(b"[")
        if "MUX" in fields:
            raise RecordError("The DIA file holds high and low waters. Export a time series.")
        try:
            yield _series(fields, body, log)
        except (KeyError, IndexError, ValueError) as error:
            if isinstance(error, RecordError):
                raise
            raise RecordError(
                "The DIA header lacks a valid PAR, EHD or TYD line. Download the file again."
            ) from error


def _times(days: Cells, clocks: Cells) -> Times:
    return read_stamps(np.strings.add(np.strings.add(days, b" "), clocks), None, Log()).times


def _series(fields: dict[str, list[str]], body: bytes, log: Log) -> Table:
    items = np.array(re.sub(rb"\s", b"", body).split(b":")[:-1], dtype="S40")
    span = fields["TYD"]
    start, end = _times(to_cells(span[0:4:2]), to_cells(span[1:4:2]))
    if not len(items):
        raise RecordError("The DIA file has no values. It is truncated: download it again.")
    if len(span) > 5:
        step = np.timedelta64(int(span[4]) * _STEPS[span[5]], "s")
        if step <= np.timedelta64(0, "s") or np.isnat(end - start):
            raise ValueError(span)
        expected = int((end - start) // step) + 1
        if expected != len(items):
            raise RecordError(
                f"The header promises {expected:,} values from {start} to {end}, but there are "
                f"{len(items):,}. The file is truncated or damaged: download it again."
            )
        times = start + step * np.arange(expected)
    else:
        days, _, rest = np.char.partition(items, b";").T
        clocks, _, items = np.char.partition(rest, b";").T
        times = _times(days, clocks)
        if times[-1] < end:
            log.warn(f"The values stop before {end}: the file may be truncated.")
    values, _, quality = np.char.partition(items, b"/").T
    flag = Column("quality", quality)
    columns = [Column("time", times), Column(fields["PAR"][0], values, fields["EHD"][-1]), flag]
    for code, meaning in (("LOC", "station"), ("HDH", "datum")):
        if fields.get(code):
            columns.append(Column(meaning, np.repeat(to_cells(fields[code][:1]), len(times))))
    return Table(columns, log, flags=[Flag(flag, scale=AQUO)])
