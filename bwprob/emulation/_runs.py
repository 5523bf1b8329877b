"""The runs of a table, from a DataFrame or a file, checked."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bwprob.core import RecordError, StudyError, quoted, suggestion
from bwprob.records import numbers_in, readings

# What SWAN, MIKE, Delft3D and XBeach write for a dry point or a run that failed.
_NO_VALUE = (-9.0, -99.0, -999.0, -9999.0, -99999.0, 9999.0, 99999.0, -1e-30, -1e-35, 1e-35)
_UNIT = re.compile(r"\s*[(\[][^)\]]*[)\]]\s*$")
_SUMMARY = re.compile(r"(?i)(totals?|sum|mean|average):?")
_COMMENT = re.compile(r"%|#(?!N/A|[A-Z/0]+[!?]|#+$)")  # but not a spreadsheet's error


def read_runs(data: object, inputs: Sequence[str], outputs: Sequence[str]) -> pd.DataFrame:
    """The named columns as numbers. The index tells where each run stands, for messages."""
    names = [*inputs, *outputs]
    if isinstance(data, pd.DataFrame):
        return _checked(_of_frame(data, names), inputs, outputs)
    if not isinstance(data, str | os.PathLike):
        raise StudyError(
            f"A Table takes a DataFrame, or the path of a CSV file or workbook, not {data!r}."
        )
    try:
        return _checked(_of_file(Path(data), names), inputs, outputs)
    except RecordError as error:
        raise RecordError(f"{Path(data).name}: {error}") from None


def _plain(name: object) -> str:
    return re.sub(r"[\s_]+", "", _UNIT.sub("", str(name)).strip("#%\ufeff\u200b")).casefold()


def _places(header: Sequence[object], name: str) -> list[int]:
    """The columns of this name; or else those that differ in case, spaces or a unit behind it."""
    exact = [i for i, cell in enumerate(header) if str(cell).strip() == name]
    return exact or [i for i, cell in enumerate(header) if _plain(cell) == _plain(name)]


def _columns(header: Sequence[object], names: Sequence[str]) -> list[int]:
    for name in names:
        if not (places := _places(header, name)):
            known = [str(cell).strip() for cell in header if str(cell).strip()]
            raise RecordError(f"The table has no column {name!r}. {suggestion(name, known)}")
        if len(places) > 1:
            raise RecordError(f"The table has {len(places)} columns {name!r}. Rename all but one.")
    return [_places(header, name)[0] for name in names]


def _of_frame(frame: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    places = [f"row {label}" for label in frame.index]
    if any(name in names and name not in frame for name in frame.index.names):
        frame = frame.reset_index()
    columns = {}
    for name, i in zip(names, _columns(list(frame.columns), names), strict=True):
        column = frame.iloc[:, i]
        if pd.api.types.is_numeric_dtype(column):
            columns[name] = column.to_numpy(dtype=float, na_value=np.nan)
        else:
            columns[name] = _numbers(name, [str(cell) for cell in column.fillna("")], places)
    return pd.DataFrame(columns, index=places)


def _of_file(path: Path, names: Sequence[str]) -> pd.DataFrame:
    best: dict[str, tuple[int, int, list[list[str]]]] = {}
    for sheet, rows in readings(path):
        for start, row in enumerate(rows[:200]):
            found = sum(bool(_places(row, name)) for name in names)
            if found > best.get(sheet, (0,))[0]:
                best[sheet] = found, start, rows
    if not best:
        raise RecordError(f"No header with the columns {quoted(names)} was found.")
    if len(whole := [sheet for sheet in best if best[sheet][0] == len(names)]) > 1:
        raise RecordError(
            f"The sheets {quoted(whole)} all have these columns. Choose one, and pass it as "
            f"pandas.read_excel(path, sheet_name={whole[0]!r})."
        )
    sheet = max(best, key=lambda sheet: best[sheet][0])
    _, start, rows = best[sheet]
    header = rows[start]
    columns, body, comments = _columns(header, names), {}, {}
    for number, row in enumerate(rows[start + 1 :], start + 2):
        cells = [row[i].strip() if i < len(row) else "" for i in columns]
        first = next((cell.strip() for cell in row if cell.strip()), "#")
        worded = not any(re.match(r"[^\w\[]*\d", cell) for cell in cells)  # units, or a note
        if worded or _SUMMARY.fullmatch(first):
            continue
        if _COMMENT.match(first):
            comments[f"{'row' if sheet else 'line'} {number}"] = cells
            continue
        if not sheet and any(cell.strip() for cell in row[len(header) :]):
            raise RecordError(
                f"Line {number} has {len(row)} cells, and the header has {len(header)}. If the "
                "numbers have decimal commas, save the table with semicolons between its cells."
            )
        body[f"{'row' if sheet else 'line'} {number}"] = cells
    body = body or comments  # runs may be labelled #1, #2 and so on
    places = list(body)
    texts = {name: [cells[i] for cells in body.values()] for i, name in enumerate(names)}
    return pd.DataFrame({name: _numbers(name, texts[name], places) for name in names}, index=places)


def _numbers(name: str, texts: list[str], places: Sequence[str]) -> np.ndarray:
    if not texts:
        return np.empty(0)
    values, unreadable = numbers_in(texts)
    if unreadable.any():
        i = int(unreadable.argmax())
        raise RecordError(
            f"{name} is {texts[i]!r} in {places[i]}, which is not a number like the others. "
            "Correct it or, if that run failed, repeat the run or delete its row."
        )
    return values


def _checked(runs: pd.DataFrame, inputs: Sequence[str], outputs: Sequence[str]) -> pd.DataFrame:
    runs = runs.dropna(how="all")
    for name in runs:
        values = runs[name].to_numpy()
        bad = ~np.isfinite(values)
        if name in outputs:
            bad |= _marks(values)
        if bad.any():
            i = int(bad.argmax())
            what = "missing" if np.isnan(values[i]) else f"{values[i]:g}, which marks a failed run,"
            raise RecordError(
                f"{name} is {what} in {bad.sum()} of {len(runs)} runs, first in {runs.index[i]} "
                f"({described(runs.iloc[i][list(inputs)])}). Repeat those runs, or delete their "
                "rows: the table then interpolates across the gaps."
            )
    return runs


def _marks(values: np.ndarray) -> np.ndarray:
    """Which values are a model's mark for no value, and cannot be among the real ones."""
    marked = np.isin(values, _NO_VALUE)
    real = values[~marked & np.isfinite(values)]
    if not len(real):
        return marked
    low, high = real.min(), real.max()
    apart = (values < low - (high - low)) | (values > high + (high - low))
    return marked & (apart | ((values < 0) & (low >= 0)) | (np.abs(values) < 1e-20))  # type: ignore[no-any-return]


def described(run: pd.Series[float] | dict[str, float]) -> str:
    """The inputs of one run, as they stand in a message."""
    return ", ".join(f"{name} = {value:.6g}" for name, value in run.items())
