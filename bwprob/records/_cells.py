"""The cells of a small table that has no times, such as a table of model runs."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bwprob.core import BoolArray, FloatArray, RecordError
from bwprob.records._documents import read_sheets
from bwprob.records._numbers import read_numbers
from bwprob.records._source import plain_text, sources
from bwprob.records._table import Log, to_cells


def readings(path: Path) -> Iterator[tuple[str, list[list[str]]]]:
    """Each way to split a file into rows of texts, with the name of the sheet if it has any.

    A text is split by each separator in turn. The caller knows the header, and so can choose.
    """
    for source in sources(path):
        data = source.whole()
        if data.startswith(b"PK"):
            for sheet, rows in read_sheets(data).items():
                yield sheet, [["" if cell is None else str(cell) for cell in row] for row in rows]
            continue
        text = plain_text(data, Log()).decode()
        for separator in ",;\t|":
            try:
                split = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
                yield "", list(split)
            except csv.Error as error:
                raise RecordError(f"The text cannot be split into cells: {error}.") from None
        field = r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]](?= *[^\s(\[]| *$))?'
        lines = (re.sub(r"^\s*[#%]+", "", line) for line in text.split("\n"))
        yield "", [[cell.strip('"') for cell in re.findall(field, line)] for line in lines]


def numbers_in(texts: list[str]) -> tuple[FloatArray, BoolArray]:
    """A column as numbers, with NaN for a gap, and which of its cells are neither."""
    parsed = read_numbers(to_cells(texts))
    unreadable = parsed.unreadable.copy()
    if len(parsed.suffixes) > 1:  # such as m and cm
        unreadable |= np.any(list(parsed.suffixes.values())[1:], axis=0)
    return parsed.values, unreadable
