"""The tide of a gauge, against UTide's own fit, known tides, and a real gauge's reference."""

import json

import numpy as np
import pandas as pd
import pytest

import bwprob as bw
from tests.bwprob.climate.seas import gauge

tide = bw.climate.tide


@pytest.fixture(scope="module")
def levels():
    return gauge(6)


@pytest.fixture(scope="module")
def hoek(data):
    return bw.read_record(data("rws_hoek_van_holland_1976_1994.dia"), timezone="UTC+1")


def test_the_fit_is_that_of_utide(levels):
    import utide

    part = levels[: 24 * 40]
    ours = tide(part, latitude=-33)
    theirs = utide.solve(
        part.index.tz_localize(None),
        part["level"].to_numpy(),
        lat=-33,
        trend=False,
        conf_int="none",
        verbose=False,
    )
    found = ours.constituents.loc[theirs.name]
    assert found["amplitude"].to_numpy() == pytest.approx(theirs.A, abs=2e-4)
    assert found["phase"].to_numpy()[:2] == pytest.approx(theirs.g[:2], abs=0.05)
    assert ours.mean_level == pytest.approx(theirs.mean, abs=1e-5)


def test_hoek_van_holland(hoek):
    """The values are of UTide's fits to each calendar year, with the spread of other methods."""
    found = tide(hoek, latitude=51.98)
    main = found.constituents.loc[["M2", "S2", "N2", "K1", "O1"]]
    assert list(main["amplitude"]) == pytest.approx(
        [0.7873, 0.1932, 0.1169, 0.0741, 0.1059], abs=5e-3
    )
    assert list(main["phase"]) == pytest.approx([57.4, 116.9, 30.9, 345.4, 176.7], abs=1)
    assert (found.mean_level, found.trend) == pytest.approx((0.0596, 0.00274), abs=1e-4)
    assert found.series["residual"].std() == pytest.approx(0.2409, abs=0.02)
    assert len(found.high_waters) == 13410
    assert list(found.high_waters.mean()[["tide", "level"]]) == pytest.approx(
        [1.0411, 1.0545], abs=0.01
    )
    largest = found.high_waters["skew_surge"].nlargest(5).rename(lambda time: f"{time:%F}")
    known = {"1976-01-03": 1.729, "1989-02-14": 1.54, "1994-01-28": 1.493, "1985-11-06": 1.437}
    assert largest[list(known)].to_dict() == pytest.approx(known, abs=0.25)
    assert not found.warnings


def test_gaps_and_changes_of_step_change_little(levels):
    fine = gauge(6, step="20min")
    parts = [levels["1990":"1991"][::3], levels["1992-06":"1993-10"], fine["1994-03":]]
    found = tide(pd.concat(parts))
    assert found.constituents.loc["S2", "amplitude"] == pytest.approx(0.3, abs=0.005)
    assert found.trend == pytest.approx(0.01, abs=0.003)
    assert found.series["residual"].std() == pytest.approx(0.05, rel=0.15)
    assert found.high_waters.loc["1992-01-02":"1992-05"].empty
    coarse, hourly = (fit.high_waters.loc["1990", "skew_surge"] for fit in (found, tide(levels)))
    assert coarse.mean() == pytest.approx(hourly.mean(), abs=0.01)
    assert not found.warnings


def test_a_long_record_shows_its_own_nodal_cycle():
    """This tide has none, and the theoretical one would leave 3.7% of M2 in the residual."""
    found = tide(gauge(10, step="3h", noise=0, diurnal=0.3))
    assert found.series["residual"].abs().max() < 0.005
    assert list(found.constituents["amplitude"][["M2", "K1"]]) == pytest.approx([1, 0.3], abs=0.003)


def test_a_surge_at_low_water_is_no_skew_surge():
    calm = gauge(1, noise=0).copy()
    low, high = calm["level"]["1990-03"].idxmin(), calm["level"]["1990-09"].idxmax()
    calm.loc[low, "level"] += 1.0
    calm.loc[high, "level"] += 0.5
    found = tide(calm)
    assert found.series["residual"].idxmax() == low
    assert found.high_waters["skew_surge"].idxmax() == high
    assert found.high_waters["skew_surge"].max() == pytest.approx(0.5, abs=0.02)
    assert np.isnan(found.trend)
    json.dumps(found.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("first", "last", "told"),
    [
        ("1993-05-10", None, r"0.2\d m higher from about 1993-05-.. on"),
        ("1992-02-01", "1992-09-01", "from about 1992-0[12]-.. to 1992-0[89]"),
    ],
)
def test_a_jump_of_datum_is_found(levels, first, last, told):
    moved = levels.copy()
    moved.loc[first:last, "level"] += 0.25
    with pytest.warns(bw.ResultWarning, match=told):
        (notice,) = tide(moved).warnings
    assert notice.kind == "input"


def test_a_short_gauge_is_refused_or_doubted(levels):
    with pytest.raises(bw.RecordError, match=r"3 days .* too short to separate the constituents"):
        tide(levels[:72])
    (notice,) = tide(levels[: 24 * 60]).warnings
    assert "K2, P1, SA" in notice


def test_what_is_no_gauge_is_refused(levels):
    with pytest.raises(bw.RecordError, match="every 24 hours"):
        tide(levels[::24])
    with pytest.raises(bw.RecordError, match="no column 'level'"):
        tide(levels.rename(columns={"level": "Hs"}))
    with pytest.raises(bw.RecordError, match="between -90 and 90"):
        tide(levels, latitude=152)
