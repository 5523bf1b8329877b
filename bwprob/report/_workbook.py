"""A report as a workbook: the text on the first sheet, and a sheet for each table."""

from __future__ import annotations

import datetime
import io
import math
import re
import textwrap
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from bwprob.report._archive import EPOCH, undated
from bwprob.report._document import ILLEGAL, Block, Report, Table, Text, flat

# What Excel refuses in the name of a sheet.
_NOT_IN_NAME = re.compile(r"[\[\]:*?/\\'\s]+")
_LONGEST_NAME, _LONGEST_TEXT = 31, 32_767


def workbook(report: Report) -> bytes:
    book = Workbook()
    summary = book.worksheets[0]
    summary.title = "Summary"
    _fill(summary, list(_summary(book, report)))
    summary.column_dimensions["A"].width, summary.column_dimensions["B"].width = 34, 110
    for key, text in summary.iter_rows(max_col=2):
        key.font = Font(bold=True, size=11 if text.value is not None else 13)
        key.alignment = text.alignment = Alignment(
            wrap_text=True, vertical="top", horizontal="left"
        )
    book.properties.creator = f"bwprob {report.version}"
    book.properties.created = book.properties.modified = datetime.datetime(*EPOCH)
    ExcelWriter(book, zipfile.ZipFile(draft := io.BytesIO(), "w")).save()
    return undated(draft)


def _summary(book: Workbook, report: Report, prefix: str = "") -> Iterator[Sequence[Any]]:
    """The rows of the first sheet. Each table that they mention gets its sheet on the way."""

    def rows(title: str, blocks: Iterable[Block]) -> Iterator[Sequence[Any]]:
        for block in blocks:
            if isinstance(block, Table):
                name = _add_sheet(book, prefix + (block.caption or title), block.frame)
                yield f"Sheet: {name}", block.caption or title
            elif isinstance(block, Text):
                yield "Failed" if block.kind == "failed" else None, block.text

    if not prefix:
        yield (report.title,)
        yield from report.title_block.rows
    if report.description:
        yield "Description", report.description
    if report.answer.sentence:
        yield "Answer", report.answer.sentence
    yield from report.answer.facts.items()
    yield from rows("Answer", report.answer.blocks)
    for text, source in report.warnings.items():
        yield f"Warning ({source})" if source else "Warning", text
    for section in report.sections:
        if lines := list(rows(section.title, section.blocks)):
            yield from ((), (section.title,), *lines)
    for number, (name, variant) in enumerate(report.variants.items(), 1):
        yield from ((), (f"Variant {number}: {name}",), *_summary(book, variant, f"{number} "))
    if not prefix:
        yield from ((), ("Version", f"bwprob {report.version}"), ("Command", report.command))
        yield from [("Seed", report.seed)] * (report.seed is not None)


def _add_sheet(book: Workbook, caption: str, frame: pd.DataFrame) -> str:
    words = _NOT_IN_NAME.sub(" ", ILLEGAL.sub("", re.split(r"[.,] | \(", caption)[0])).strip()
    taken = {name.lower() for name in book.sheetnames} | {"history"}  # Excel keeps that one
    for count in range(1, len(taken) + 2):
        ending = f" {count}" * (count > 1)
        name = textwrap.wrap(words or "Table", _LONGEST_NAME - len(ending))[0] + ending
        if name.lower() not in taken:
            break
    sheet = book.create_sheet(name)
    headings, rows, _ = flat(frame)
    _fill(sheet, [headings, *rows])
    for column, heading in enumerate(headings):
        sheet.cell(1, column + 1).font = Font(bold=True)
        texts = [len(row[column]) for row in rows if isinstance(row[column], str)]
        dated = bool(rows) and isinstance(rows[0][column], datetime.date)
        width = max(len(heading), 19 if dated else 12, *texts)
        sheet.column_dimensions[get_column_letter(column + 1)].width = min(width + 2, 70)
    sheet.freeze_panes = "A2"
    return name


def _fill(sheet: Worksheet, rows: Iterable[Sequence[Any]]) -> None:
    for i, row in enumerate(rows, 1):
        for j, given in enumerate(row, 1):
            value = _value(given)
            cell = sheet.cell(i, j, value)
            if isinstance(value, str):
                cell.data_type = "s"  # openpyxl takes "=..." for a formula and "#N/A" for an error


def _value(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if isinstance(value, datetime.datetime) and value.tzinfo:
        return value.astimezone(datetime.UTC).replace(tzinfo=None)
    if isinstance(value, bool | int | float | datetime.date):
        return value
    return ILLEGAL.sub("", str(value))[:_LONGEST_TEXT]
