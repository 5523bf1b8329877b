"""Invented values in the layouts of real files. ``expected.json`` gives each file's rule."""

import json
from pathlib import Path

import pandas as pd
import pytest

import bwprob as bw

SAMPLES = Path(__file__).parent / "samples"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", EXPECTED)
def test_a_sample_gives_its_known_values(name):
    if name.endswith(".nc"):
        pytest.importorskip("xarray")
    expected = EXPECTED[name]
    record = bw.read_record(SAMPLES / name, **expected.get("arguments", {}))
    assert (len(record), record.index[0]) == (expected["rows"], pd.Timestamp(expected["first"]))
    assert not set(expected.get("absent", ())) & set(record)
    for column, facts in expected["columns"].items():
        s = record[column].dropna()
        found = {"valid": len(s), "first": s.iloc[0], "max": s.max(), "mean": s.mean()}
        assert found == pytest.approx(facts, abs=1e-3), column
    assert all(isinstance(warning, bw.Notice) for warning in record.attrs["warnings"])


def test_a_note_names_every_numeric_column_that_was_not_used():
    notes = " ".join(bw.read_record(SAMPLES / "h_nora10.txt").attrs["notes"])
    unused = notes.partition("not used: ")[2].partition(". ")[0]
    assert unused.count("'") == 2 * (27 - 4 - 4)  # of 27 columns, 4 are the time and 4 are read
    assert "'MSLP'" in unused and "'DIRP #3'" in unused
