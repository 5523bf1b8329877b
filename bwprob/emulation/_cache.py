"""The runs of a slow model, in memory and in a CSV file.

The file has a header, and a row for each run: its inputs, its outputs, the ``model`` that made it
and the ``format``. A row is added as its run ends, so a study that is killed loses at most that.
"""

from __future__ import annotations

import csv
import io
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeAlias

from bwprob.core import RecordError, StudyError

FORMAT = 1
Run: TypeAlias = tuple[float, ...]


def key_of(inputs: Iterable[float]) -> Run:
    """Inputs to 14 digits, which a spreadsheet keeps."""
    return tuple(float(f"{value:.14g}") + 0.0 for value in inputs)


class Cache:
    def __init__(
        self, path: Path | None, inputs: Sequence[str], outputs: Sequence[str], model: str
    ) -> None:
        self.path, self.model, self.inputs = path, model, len(inputs)
        # An output may have the name of an input, as Hs at the toe has that of Hs at sea.
        self.header = [*inputs, *(k + "_out" * (k in inputs) for k in outputs), "model", "format"]
        self.runs: dict[Run, Run] = {}
        self._size = 0  # of the file when it was last read

    def refresh(self) -> None:
        """Take in what the file has gained, and make sure that it can be written."""
        if self.path is None:
            return
        try:
            if self.path.is_file() and 0 < self.path.stat().st_size == self._size:
                return
            data = self.path.read_bytes() if self.path.exists() else b""
            if not data.strip():
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self.path.write_bytes(b"")
                self._append([self.header, *(self._row(*run) for run in self.runs.items())])
            elif not self._read(data):
                os.truncate(self.path, data.rfind(b"\n") + 1)
            elif not data.endswith(b"\n"):
                self._append([[]])
            self._size = self.path.stat().st_size
        except OSError as error:
            raise self._unwritable(error) from None

    def _unwritable(self, error: OSError) -> RecordError:
        return RecordError(
            f"The cache {self.path} cannot be written: {error.strerror}. Close it in other "
            "programs, or choose another file."
        )

    def _read(self, data: bytes) -> bool:
        """Add the runs of a file, and say whether its last row is whole."""
        header, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig", "replace"), newline=None))
        if header != self.header:
            raise StudyError(
                f"{self.path} is not a cache of this model: it begins {','.join(header)[:80]!r}, "
                f"not {','.join(self.header)!r}. Choose another file as the cache. Runs from "
                "elsewhere can be used as a bw.Table."
            )
        found, whole = {}, True
        for number, row in enumerate(rows, 2):
            if not any(row):
                continue
            if (len(row) < len(header) or not row[-1]) and number == len(rows) + 1:
                whole = data.endswith(b"\n")  # if not, the study was killed as it wrote
                if not whole:
                    break
            values = self._values(row, number)
            found[key_of(values[: self.inputs])] = values[self.inputs :]
        self.runs.update(found)
        return whole

    def _values(self, row: list[str], number: int) -> Run:
        complete = len(row) == len(self.header)
        if complete and row[-1].isdigit() and int(row[-1]) > FORMAT:
            raise RecordError(
                f"The cache {self.path} has format {row[-1]}, and this version of bwprob reads "
                f"format {FORMAT}. Upgrade bwprob, or choose another file."
            )
        try:
            values = tuple(map(float, row[:-2]))
        except ValueError:
            values = (math.nan,)
        if not complete or row[-1] != str(FORMAT) or not all(map(math.isfinite, values)):
            raise RecordError(
                f"Line {number} of the cache {self.path} is damaged. Delete that line, and its "
                "run is made again."
            )
        if row[-2] != self.model:
            raise StudyError(
                f"The cache {self.path} was made by another model or template ({row[-2]} in line "
                f"{number}). Choose a new file, or delete this one. If you are sure that the "
                f"change alters no result, write {self.model} in its column 'model'."
            )
        return values

    def add(self, inputs: Run, outputs: Run) -> None:
        self.runs[inputs] = outputs
        try:
            self._append([self._row(inputs, outputs)])
        except OSError as error:
            raise self._unwritable(error) from None

    def _row(self, inputs: Run, outputs: Run) -> list[object]:
        return [*inputs, *outputs, self.model, FORMAT]

    def _append(self, rows: Iterable[Iterable[object]]) -> None:
        if self.path is None:
            return
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        with self.path.open("ab", buffering=0) as file:
            self._size += file.write(text.getvalue().encode())
            os.fsync(file.fileno())
