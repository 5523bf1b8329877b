"""Adding to a table what its agency, and the legend above it, say about its columns."""

import re
from pathlib import PurePosixPath

import numpy as np

from bwprob.records._agencies import AGENCIES, Agency, Codes, Place
from bwprob.records._names import fold, key, meaning_of, quantity_of
from bwprob.records._numbers import is_gap, read_numbers
from bwprob.records._table import Column, Flag, Options, Table, counted, text_of, where
from bwprob.records._units import SI, is_unit
from bwprob.records._zones import fixed

_STANDARD_NAME = r"\b(?:sea|air|wind|water|surface)(?:_[a-z]+){2,}"


def annotate(table: Table, file_name: str, options: Options) -> None:
    """Apply the first agency that fits the table, and then the table's own legend."""
    name, preamble = PurePosixPath(file_name).name.lower(), fold(table.preamble)
    if agency := next((a for a in AGENCIES if _fits(a, table, name, preamble)), None):
        table.log.notes.insert(0, f"The layout is that of {agency.name}.")
        _name_columns(agency, table, preamble)
        _set_clock(agency, table, preamble)
        _rank_sources(agency, table)
        table.flags += [flag for codes in agency.codes for flag in _flags(codes, table)]
        if agency.warning:
            table.log.warn(agency.warning)
        if agency.feet_or_metres and "level" not in options.units:
            table.log.warn(
                "This service answers in feet or in metres, as it was asked, and does not say "
                "which. Metres are assumed: pass units={'level': 'm'} or units={'level': 'ft'}.",
                "assumption",
            )
    _read_legend(table)


def _columns(table: Table, place: Place) -> list[Column]:
    if isinstance(place, int):
        return [table.columns[place]]
    return [
        column
        for column in table.columns
        if re.fullmatch(place, key(column.name) + "".join(re.findall(r" (#\d+)$", column.name)))
    ]


def _fits(agency: Agency, table: Table, file_name: str, preamble: str) -> bool:
    if not all(_columns(table, place) for place in agency.has):
        return False
    if not re.search(agency.preamble, preamble):
        return False
    if agency.file and not re.fullmatch(agency.file, file_name):
        return False
    row = ";".join(text_of(cell) for column in table.columns for cell in column.cells[:1])
    return not agency.row or bool(re.fullmatch(agency.row, row))


def _name_columns(agency: Agency, table: Table, preamble: str) -> None:
    for place, known in agency.columns.items():
        for column in _columns(table, place):
            column.meaning = known.meaning or column.meaning
            # Under the names of some agencies stand formats, such as "f", and no units.
            column.unit = column.unit if is_unit(column.unit) else known.unit or column.unit
            column.missing += known.missing
            column.convention = known.convention
    if agency.value_named_by and (found := re.search(agency.value_named_by, preamble)):
        for column in _columns(table, "value|column2"):
            column.meaning = found[1]
            if agency.value_in_si and (quantity := quantity_of(column.meaning)):
                column.unit = SI[quantity]


def _set_clock(agency: Agency, table: Table, preamble: str) -> None:
    table.date_order = agency.date_order
    if agency.utc_offset is not None:
        table.customary_zone = fixed(agency.utc_offset)
    stated = re.search(r"time.?zone\W+(\w+)", preamble)
    if stated and stated[1] in agency.clocks:
        table.zone = fixed(agency.clocks[stated[1]])
    found = re.search(agency.offset_seconds, preamble) if agency.offset_seconds else None
    if found and abs(int(found[1])) <= 14 * 3600:
        table.zone = fixed(int(found[1]) / 3600)


def _rank_sources(agency: Agency, table: Table) -> None:
    if agency.stand_in:
        best, other = (_columns(table, place)[0] for place in agency.stand_in)
        rows = where(best.cells, is_gap) & ~where(other.cells, is_gap)
        if rows.any():
            best.cells = np.where(rows, other.cells, best.cells)
            table.log.notes.append(
                f"{counted(rows.sum(), 'value')} of {other.name!r} stand in where "
                f"{best.name!r} has none."
            )
        table.serving.append(other)
    if agency.sources:
        place, order = agency.sources
        table.serving.append(_columns(table, place)[0])
        sources = read_numbers(table.serving[-1].cells).values
        table.rank = np.select([sources == code for code in order], range(len(order)), len(order))


def _flags(codes: Codes, table: Table) -> list[Flag]:
    judged = tuple(c for c in table.columns if quantity_of(c.meaning or c.name) in codes.judges)
    columns = _columns(table, codes.column)
    if codes.judges and not judged:
        return []
    if codes.only_where:
        place, wanted = codes.only_where
        rows = np.zeros(len(table), dtype=bool)
        for other in _columns(table, place):
            rows |= where(other.cells, lambda text: fold(text) == wanted)
        for column in columns:
            column.cells = np.where(rows, column.cells, b"")
    return [Flag(column, judged, codes.scale) for column in columns]


def _read_legend(table: Table) -> None:
    """A line above the table that starts with a column's name may give its meaning and unit."""
    legend: dict[str, str] = {}
    for line in table.preamble.splitlines():
        line = line.lstrip("#%*/! \t")[:500]
        for mark in (";", "\t", ",", ":", "=", "|", "  "):
            name, found, rest = line.partition(mark)
            if found and rest.strip(";,\t "):
                legend.setdefault(fold(name).strip('" '), rest.strip())
    for column in table.columns:
        if column.about or not (about := legend.get(fold(column.name))):
            continue
        column.about = about
        fields = [text.strip('" ') for text in re.split(r"[;,\t|]|  +", about)]
        if not column.unit and "(" not in column.name:
            column.unit = next((text for text in fields if text.isalpha() and is_unit(text)), "")
        if not column.meaning and (standard := re.search(_STANDARD_NAME, about)):
            column.meaning = meaning_of(column.name, standard[0], "") or standard[0]
