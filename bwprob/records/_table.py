"""What every format is turned into before its columns are given a meaning."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bwprob.core import BoolArray, IntArray, Notice, RecordError

# Text is held as UTF-8 bytes of fixed width, a tenth of the memory of Python strings.
# Binary formats give floats and datetimes.
Cells: TypeAlias = NDArray[Any]
CELL_BYTES = 96
# Which way a direction points. The last three are doubts, which give a warning.
Convention: TypeAlias = Literal[
    "from", "to", "cartesian", "probably to", "from or to", "nautical or cartesian"
]


class NoRecord(RecordError):
    """Nothing here looks like a record: in an archive or a workbook, the next part may."""


class NoTimes(NoRecord):
    """The table has no column of times."""


class NotSelected(NoRecord):
    """No row is the one that ``select`` asks for: in a file of several tables, the next may."""


@dataclass(frozen=True)
class Options:
    """The arguments of ``read_record`` that the readers need, checked."""

    columns: Mapping[str, str | None] = field(default_factory=dict)
    time: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    date_order: str | None = None
    decimal: str | None = None
    missing: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    bad_flags: tuple[str, ...] | None = None
    select: Mapping[str, object] = field(default_factory=dict)
    point: tuple[float, float] | None = None
    sheets: tuple[str, ...] = ()
    convention: Convention | None = None


@dataclass
class Log:
    """What was decided and what is doubtful in one file."""

    notes: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def warn(self, text: str, kind: Literal["input", "assumption"] = "input") -> None:
        """Add a doubt."""
        self.warnings.append(Notice(text, kind))


@dataclass(eq=False)
class Column:
    """One column. ``meaning`` stands in for a name that only its agency understands."""

    name: str
    cells: Cells
    unit: str = ""
    meaning: str = ""
    missing: tuple[float, ...] = ()
    about: str = ""  # how the file describes it
    convention: Convention | None = None  # of a direction, by its agency's custom
    log: Log = field(default_factory=Log)  # what is to be said only if the column is read


@dataclass(frozen=True)
class Scale:
    """Patterns for the quality codes that condemn a value, and for those that do not."""

    bad: str = "(?!)"
    fair: str = ".*"
    caution: str = ""  # makes a warning of the note on what was dropped


@dataclass(frozen=True)
class Flag:
    """A column of quality codes, and the columns that it judges (all, if none is listed).

    Without a ``scale``, the codes are read on the common scale.
    """

    column: Column
    judges: tuple[Column, ...] = ()
    scale: Scale | None = None


@dataclass
class Table:
    """Columns of equal length, with what the file or its agency says about them."""

    columns: list[Column]
    log: Log
    preamble: str = ""
    lines: IntArray | None = None
    headed: bool = True
    counts: str = "line"  # what ``lines`` counts
    zone: tzinfo | None = None
    customary_zone: tzinfo | None = None
    date_order: str | None = None
    flags: list[Flag] = field(default_factory=list)
    rank: IntArray | None = None  # on each day, only the rows of the lowest rank are used
    serving: list[Column] = field(default_factory=list)  # no quantities, but not unused either
    unread: list[str] = field(default_factory=list)  # series of the file that are not columns

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def keep(self, rows: BoolArray) -> None:
        """Leave only these rows."""
        if rows.all():
            return
        for column in self.columns:
            column.cells = column.cells[rows]
        self.lines = None if self.lines is None else self.lines[rows]
        self.rank = None if self.rank is None else self.rank[rows]

    def first(self, column: Column, rows: BoolArray) -> str:
        """The first of these cells and its place, for a message."""
        row = int(rows.argmax())
        place = f"at row {row + 1}" if self.lines is None else f"at {self.counts} {self.lines[row]}"
        return f"{text_of(column.cells[row])!r} {place}"


def to_cells(texts: Sequence[str]) -> Cells:
    """Strings as trimmed cells."""
    longest = max(map(len, texts), default=0)
    if longest <= CELL_BYTES and "".join(texts).isascii():
        cells = np.array(texts, dtype=f"S{longest or 1}")
    else:  # padding must not push the value out
        cells = np.array([text.strip().encode() for text in texts], dtype=f"S{CELL_BYTES}")
    cells = np.strings.strip(cells)
    return cells.astype(f"S{np.strings.str_len(cells).max(initial=1)}")


def text_of(cell: object) -> str:
    """One cell as text."""
    if isinstance(cell, bytes):
        return cell.decode("utf-8", "replace")
    return f"{cell:.12g}" if isinstance(cell, float | np.floating) else str(cell)


def distinct(cells: Cells) -> tuple[IntArray, list[str]]:
    """The different texts in a column, and which of them each row holds."""
    if cells.dtype.kind == "S":
        cells = cells.astype(object)
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    return codes, [text_of(value) for value in values]


def where(cells: Cells, test: Callable[[str], object]) -> BoolArray:
    """The rows whose text passes a test, which runs once for each different text."""
    codes, texts = distinct(cells)
    return np.array([bool(test(text)) for text in texts], dtype=bool)[codes]


def sample(cells: Cells, size: int = 200) -> list[str]:
    """Texts of filled cells from all along a column."""
    if cells.dtype.kind == "S":
        cells = cells[cells != b""]
    return [text_of(cell) for cell in cells[:: max(len(cells) // size, 1)]]


def counted(number: int | np.integer[Any], noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
