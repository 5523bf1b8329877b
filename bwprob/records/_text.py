"""Splitting a text into columns, a block at a time."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from bwprob.core import RecordError
from bwprob.records._layout import SEPARATORS, Layout, by_position, find_layout
from bwprob.records._names import recognise
from bwprob.records._source import check_size
from bwprob.records._table import Cells, Column, Log, Table, counted, to_cells
from bwprob.records._units import is_unit

_HEAD_BYTES, _HEAD_LINES, _BLOCK_BYTES = 1_000_000, 3000, 60_000
_MAX_COLUMNS = 5000
# A line that starts like a row of data is never the rest of a cell.
_WRAPPED = re.compile(
    r"""(?m)^(?:[^"\n]*+(?:"[^"\n]*+"|"[^"\n]*+(?:\n(?!\d+[-/.,;]\d)[^"\n]*+){1,9}"))++[^"\n]*+$"""
)


@dataclass
class _Faults:
    """Numbers of the lines that were not as wide as the header."""

    dropped: list[int] = field(default_factory=list)
    padded: list[int] = field(default_factory=list)
    placed: list[int] = field(default_factory=list)


def read_text(data: bytes, log: Log, separators: str = "".join(SEPARATORS)) -> Table:
    """The table in a UTF-8 text with plain line ends."""
    head = data[:_HEAD_BYTES].split(b"\n")[:_HEAD_LINES]
    start = _unwrapped([line[:50_000].decode("utf-8", "replace") for line in head])
    layout = find_layout(start, separators)
    width = len(layout.names)
    if width > _MAX_COLUMNS:
        raise RecordError(f"The table has more than the limit of {_MAX_COLUMNS:,} columns.")
    offset = sum(len(line) + 1 for line in head[: layout.start])
    blocks: list[list[Cells]] = [[] for _ in layout.names]
    numbers, faults = [], _Faults()
    first, size, count = layout.start + 1, np.ones(width), 0
    for lines in _blocks(data, offset):
        rows = _split(lines, layout)
        kept = np.arange(first, first + len(lines))
        if set(map(len, rows)) != {width}:
            mended = [
                row if len(row) == width else _mend(row, line, number, layout, faults)
                for number, (row, line) in enumerate(zip(rows, lines, strict=True), first)
            ]
            kept = kept[[row is not None for row in mended]]
            rows = [row for row in mended if row is not None]
        for block, texts in zip(blocks, zip(*rows, strict=True), strict=False):
            block.append(to_cells(texts))
        if rows:
            size, count = np.maximum(size, [c[-1].itemsize for c in blocks]), count + len(rows)
            check_size(size.sum() * count / 2, "With its longest cells, the table takes")
        numbers.append(kept)
        first += len(lines)
    if not count:
        raise RecordError("No row has as many fields as the header. The file may be truncated.")
    columns = [
        Column(name, np.concatenate(blocks.pop(0)), unit)
        for name, unit in zip(layout.names, layout.units, strict=True)
    ]
    table = Table(columns, log, layout.preamble, np.concatenate(numbers), layout.headed)
    for column in columns:  # a name that runs over two lines
        if not recognise(column.name) and recognise(whole := f"{column.name} {column.unit}"):
            column.meaning = whole if not is_unit(column.unit) else ""
    if len(separators) > 1:
        header = "after the header" if layout.headed else "without a header"
        log.notes.append(
            f"Rows start on line {layout.start + 1}, {header}, "
            f"with {SEPARATORS[layout.separator]} between fields."
        )
    if not data.endswith(b"\n"):
        _drop_cut_row(table, first - 1, faults)
    _report(table, layout, faults)
    return table


def _blocks(data: bytes, start: int) -> Iterator[list[str]]:
    while start < len(data):
        end = data.find(b"\n", start + _BLOCK_BYTES)
        end = len(data) if end < 0 else end
        yield data[start:end].decode("utf-8", "replace").split("\n")
        start = end + 1


def _unwrapped(lines: list[str]) -> list[str]:
    """Quoted cells that run over several lines, on one. Blank lines keep the count."""

    def join(found: re.Match[str]) -> str:
        return found[0].replace("\n", " ") + "\n" * found[0].count("\n")

    return _WRAPPED.sub(join, "\n".join(lines)).split("\n")


def _split(lines: list[str], layout: Layout) -> list[list[str]]:
    if layout.separator != " ":
        try:
            rows = list(csv.reader(lines, delimiter=layout.separator, skipinitialspace=True))
        except csv.Error:
            rows = []
        if len(rows) == len(lines):
            return rows
        lines = _unwrapped(lines)  # and then line by line, so that a stray quote swallows none
    return list(map(layout.split, lines))


def _mend(
    row: list[str], line: str, number: int, layout: Layout, faults: _Faults
) -> list[str] | None:
    """A row of the wrong width made whole, or None."""
    width = len(layout.names)
    if len(row) > width and not "".join(row[width:]).strip():
        return row[:width]
    if not row or not re.search(r"\d", line) or line.lstrip().startswith(("#", "%", "//")):
        if sum(bool(recognise(name)) for name in row) > 1 and len(row) > 2:
            _refuse_other_header(row, number, layout)
        return None
    if layout.separator != " ":
        if 1 < len(row) < width:
            if len(row) < layout.needed - layout.spare_names:
                faults.padded.append(number)
            return row + [""] * (width - len(row))
    elif len(row) > width:
        glued = re.sub(r"(?<=\d) +([A-Z])(?!\S)", r"\1", line).split()  # a quality letter
        if len(glued) == width:
            return glued
    elif layout.spans and (placed := by_position(line, layout.spans)):
        faults.placed.append(number)
        return placed
    faults.dropped.append(number)
    return None


def _refuse_other_header(row: list[str], number: int, layout: Layout) -> None:
    known = [name.strip() for name in row if recognise(name)]
    if not all(any(name in old for old in layout.names) for name in known):
        raise new_header(number)


def new_header(line: int) -> RecordError:
    """The refusal of a file that changes its columns on the way."""
    return RecordError(
        f"A header with other columns starts on line {line}. "
        "Save each table as a file of its own, and read the files together."
    )


def _drop_cut_row(table: Table, last: int, faults: _Faults) -> None:
    """Drop a last line that stops short of its fields, or of the decimals of all the others."""
    cut = False
    for lines in (faults.dropped, faults.padded, faults.placed):
        if lines[-1:] == [last] and (lines is faults.dropped or len(lines) == 1):
            cut = bool(lines.pop())
    *before, final = (len(cell.partition(b".")[2]) for cell in table.columns[-1].cells[-50:])
    if len(before) >= 20 and len(set(before)) == 1 and final < before[0]:
        cut = True
    if cut and table.lines is not None:
        table.keep(table.lines != last)
        table.log.warn(
            f"The last line ({last}) is cut short and was dropped. "
            "The file seems truncated: download it again."
        )


def _report(table: Table, layout: Layout, faults: _Faults) -> None:
    def some(lines: list[int]) -> str:
        return f"{counted(len(lines), 'row')} (first on line {lines[0]})"

    width, log = len(layout.names), table.log
    if faults.dropped:
        text = f"{some(faults.dropped)} did not have the {width} fields of the table"
        if len(faults.dropped) > max(3, len(table) / 10):
            raise RecordError(
                f"{text}. Do numbers hold the separator, or are cells left blank between spaces? "
                "Save the table with semicolons between its fields."
            )
        log.warn(f"{text}. Such rows are dropped.")
    if faults.padded:
        log.warn(
            f"{some(faults.padded)} had fewer than {width} fields; "
            "the last columns were taken as the missing ones."
        )
    if faults.placed:
        log.notes.append(f"{some(faults.placed)} had blanks; their values were placed by position.")
    if layout.spare_names and not layout.spans:
        log.warn(
            f"The header has {counted(layout.spare_names, 'name')} more than the first rows have "
            "fields; names were matched from the left."
        )
