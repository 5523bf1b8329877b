"""Workbooks, JSON and MATLAB files, as tables."""

import csv
import datetime
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from bwprob.core import RecordError, quoted
from bwprob.records._names import is_time, quantity_of, time_part
from bwprob.records._source import MAX_DOCUMENT_BYTES, check_size
from bwprob.records._table import Column, Log, NoRecord, Table
from bwprob.records._text import read_text

Rows = list[Sequence[object]]
_MAX_CELLS = 50_000_000


def read_sheets(data: bytes) -> dict[str, Rows]:
    """The cells of each visible sheet of a workbook."""
    from openpyxl import load_workbook

    sheets: dict[str, Rows] = {}
    cells = 0
    try:
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # type: ignore[union-attr,attr-defined,unused-ignore]
                rows = sheets[sheet.title] = []
                for row in sheet.iter_rows(values_only=True):
                    rows.append(row)
                    if (cells := cells + len(row) + 1) > _MAX_CELLS:
                        raise RecordError(
                            f"The workbook has more than the limit of {_MAX_CELLS:,} cells. "
                            "Save the record as CSV."
                        )
    except RecordError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML parser raises
        raise RecordError(f"The workbook is damaged ({error}). Save it again.") from error
    return sheets


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return " ".join(str(value).split())


def table_of(rows: Iterable[Sequence[object]], log: Log) -> Table:
    """Rows of cells, read as a text is: titles, units and numbers typed as text are all found."""
    rows = list(rows)
    width = max(map(len, rows), default=0)
    check_size(width * len(rows), "Filled out to its widest row, the table takes")
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([*map(_cell, row), *[""] * (width - len(row))] for row in rows)
    return read_text(text.getvalue().encode(), log, "\t")


def read_json(data: bytes, log: Log) -> Table:
    """The longest table of waves or levels in a JSON document, or in lines of JSON."""
    check_size(len(data), "The JSON file holds", MAX_DOCUMENT_BYTES)
    try:
        try:
            document = json.loads(data)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [json.loads(line) for line in data.splitlines() if line.strip()]
        tables = sorted(
            _json_tables(document), key=lambda t: (_has_heights(t[0]), len(t)), reverse=True
        )
    except (ValueError, RecursionError) as error:
        raise RecordError(
            f"The JSON is truncated or malformed ({error}). Download it again."
        ) from error
    if not tables:
        begins = " ".join(data[:120].decode("utf-8", "replace").split())
        raise NoRecord(f"The JSON holds no table of values. It begins {begins!r}.")
    if "frequency" in tables[0][0] and not _has_heights(tables[0][0]):
        raise NoRecord("The JSON holds only wave spectra. Download the wave heights and periods.")
    if any(other[0] == tables[0][0] for other in tables[1:]):
        raise RecordError("The JSON holds several series alike. Save each as a file of its own.")
    table = table_of(tables[0], log)
    table.lines = None if table.lines is None else table.lines - 1
    table.counts = "entry"
    others = [str(name) for other in tables[1:] for name in other[0] if isinstance(name, str)]
    if others:
        log.notes.append(
            f"Other tables of the JSON were not read: {quoted(list(dict.fromkeys(others)))}."
        )
    if isinstance(document, dict):
        facts = _flat(document).items()
        table.preamble = "\n".join(f"{name}: {value}" for name, value in facts)
    return table


def screen_json(head: bytes) -> None:
    """Refuse the start of a large document that repeats its keys, with no time among them."""
    keys = re.findall(rb'"([^"]{1,80})"\s*:', head)
    names = {key.decode("utf-8", "replace") for key in keys}
    timed = any(is_time(name) or time_part(name) or quantity_of(name) for name in names)
    if (
        len(keys) > 100 * len(names) > 0
        and not timed
        and not re.search(rb"\d\d:\d\d|\d-\d\d-\d", head)
    ):
        raise NoRecord(
            f"The JSON holds no times: its keys are {quoted(sorted(names)[:30])}. "
            "If one holds them, name it: columns={'time': ...}."
        )


def _has_heights(names: Iterable[object]) -> bool:
    return any(isinstance(name, str) and quantity_of(name) in ("Hs", "level") for name in names)


def _flat(item: dict[str, Any], prefix: str = "") -> dict[str, object]:
    flat: dict[str, object] = {}
    for name, value in item.items():
        if isinstance(value, dict):
            flat |= _flat(value, "" if name == "properties" else f"{prefix}{name} ")
        elif not isinstance(value, list):
            flat[prefix + name] = value
    return flat


def _json_tables(node: Any, units: Any = None) -> Iterator[Rows]:
    if isinstance(node, dict):
        names = node.get("columnNames") or node.get("columns")  # ERDDAP, pandas
        rows = node.get("rows") or node.get("data")
        lists = {name: item for name, item in node.items() if isinstance(item, list) and item}
        series = {name: v for name, v in lists.items() if not isinstance(v[0], dict | list)}
        if isinstance(names, list) and isinstance(rows, list) and _all(rows, list):
            stated = node.get("columnUnits")
            yield [names, stated if isinstance(stated, list) else [], *rows]
        elif len(series) > 1 and len(set(map(len, series.values()))) == 1:
            stated = [units.get(name) for name in series] if isinstance(units, dict) else []
            yield [list(series), stated, *zip(*series.values(), strict=True)]
        else:
            for name, item in node.items():
                yield from _json_tables(item, node.get(f"{name}_units"))
    elif isinstance(node, list) and node and _all(node, dict):
        items = [_flat(item) for item in node]
        names = list(dict.fromkeys(name for item in items for name in item))
        inner = [table for item in node[:100] for table in _json_tables(item)]
        # A sea state may hold its spectrum, and a station its series.
        longer = [table for table in inner if len(table) > len(node) + 2]
        if longer and (not _has_heights(names) or any(_has_heights(t[0]) for t in longer)):
            yield from inner
        else:
            check_size(len(names) * len(items) * 8, "The table in the JSON takes")
            yield [names, *([item.get(name) for name in names] for item in items)]
    elif isinstance(node, list) and node and _all(node, list):
        yield node


def _all(items: list[object], kind: type) -> bool:
    return all(isinstance(item, kind) for item in items)


def read_matlab(data: bytes, log: Log) -> Table:
    """The longest vectors of a MATLAB file, or the columns of its matrix."""
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise RecordError("MATLAB 7.3 files are not read. Save it again with save(..., '-v7').")
    try:
        variables = loadmat(io.BytesIO(data), simplify_cells=True)  # type: ignore[arg-type]
    except Exception as error:  # SciPy raises a dozen kinds on a damaged file
        raise RecordError(
            f"The MATLAB file is truncated or damaged ({error}). Download it again."
        ) from error
    arrays = dict(_arrays(variables))
    if not arrays:
        raise NoRecord("The MATLAB file holds no series of numbers.")
    length = max(max(array.shape) for array in arrays.values())
    matrices = [name for name, a in arrays.items() if a.ndim == 2 and length in a.shape]
    columns = []
    for name, array in arrays.items():
        if array.shape == (length,):
            columns.append(Column(name, array))
        elif name in matrices and min(array.shape) <= 50:
            prefix = f"{name} " if len(matrices) > 1 else ""
            for i, cells in enumerate(array.T if len(array) == length else array, 1):
                columns.append(Column(f"{prefix}column {i}", cells))
    unread = [name for name in arrays if name not in matrices and arrays[name].shape != (length,)]
    if not columns:
        raise NoRecord("The MATLAB file holds a grid. Save one point's series with its times.")
    first = columns[0]
    if not any(is_time(column.name) for column in columns) and (first.cells > 6e5).all():
        first.meaning = "time"
    return Table(columns, log, preamble=" ".join(arrays), headed=not matrices, unread=unread)


def _arrays(variables: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _arrays(value)
        elif isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 1:
            yield name, value.astype(float)
