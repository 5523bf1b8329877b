"""The sections of a structure, from a table with a row of overrides for each."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from bwprob.core import StudyError
from bwprob.study._study import Study

if TYPE_CHECKING:
    import pandas as pd


def takes_a_length(study: Study) -> bool:
    """Whether a mode reads the constant ``length``, which is then that of the section."""
    if "length" not in study._model.constants:
        return False
    return any(entry.expected for entry in study._declarations().stacks["length"])


def sections_from(study: Study, table: Any) -> tuple[dict[str, Study], dict[str, Any]]:
    """The study of each row, and the lengths if the table has them."""
    frame, declared = _frame(table), vars(study)["_declared"]
    if "section" in frame and "section" not in declared:
        frame = frame.set_index("section")
    names = [str(name) for name in frame.index]
    for what, labels in (("section", names), ("column", list(frame.columns))):
        if twice := [label for label in labels if labels.count(label) > 1]:
            raise StudyError(f"The table has the {what} {twice[0]!r} twice. Rename one of them.")
    lengths = {}
    if "length" in frame and ("length" not in study._model.names or takes_a_length(study)):
        lengths = dict(zip(names, frame.pop("length").tolist(), strict=True))
    sections = {}
    for name, row in zip(names, frame.to_dict("index").values(), strict=True):
        overrides = {str(key): value for key, value in row.items() if not _empty(value)}
        try:
            sections[name] = study.replace(**overrides)
        except StudyError as error:
            raise StudyError(f"In the row {name!r} of the table: {error}") from None
    return sections, lengths


def _frame(table: Any) -> pd.DataFrame:
    import pandas as pd

    frame = pd.DataFrame()
    try:
        if isinstance(table, Mapping) and all(isinstance(row, Mapping) for row in table.values()):
            frame = pd.DataFrame(list(table.values()), list(table))
        elif isinstance(table, pd.DataFrame | Mapping | list | tuple):
            frame = pd.DataFrame(table).copy()
    except ValueError as error:
        raise StudyError(f"The sections do not make a table: {error}.") from None
    if not len(frame):
        raise StudyError(
            "from_table takes a DataFrame with a row for each section, and a column for each "
            f"quantity that differs, not {table!r:.60}. Read a file with pandas.read_csv."
        )
    return frame


def _empty(value: object) -> bool:
    import pandas as pd

    return value is None or value is pd.NA or (isinstance(value, float) and np.isnan(value))
