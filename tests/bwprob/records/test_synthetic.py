"""The made-up records of the tutorial."""

import numpy as np
import pytest

import bwprob as bw
from bwprob.records import write_synthetic_records


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_synthetic_records(tmp_path_factory.mktemp("records"))


def test_both_files_say_that_they_are_synthetic(files):
    for path in files:
        assert path.name.startswith("synthetic_")
        assert path.read_text(encoding="utf-8").startswith("SYNTHETIC")


def test_they_are_read_with_no_option_and_hold_what_is_described(files):
    buoy, gauge = map(bw.read_record, files)
    for record in (buoy, gauge):
        assert not record.attrs["warnings"]
        assert not record.attrs["timezone_assumed"]
        assert record.notna().all().all()
    days = 20 * 365 + 5
    assert (len(buoy), len(gauge)) == (8 * days, 24 * days)
    assert list(buoy) == ["Hs", "Tp", "direction"]
    assert buoy["direction"].between(30, 240).all()

    level = gauge["level"].to_numpy()
    M2 = 2 * np.mean(level * np.cos(2 * np.pi * np.arange(len(level)) / 12.4206))
    assert (level.mean(), M2) == pytest.approx((0.95, 0.50), abs=0.005)
    assert gauge["level"][buoy.index[buoy["Hs"] > 3]].mean() > 1.05
