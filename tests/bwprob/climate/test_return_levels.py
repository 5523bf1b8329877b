"""A climate from a table, against the distributions that the tables were made from."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bwprob as bw
from tests.bwprob.climate.seas import drawn

from_return_levels = bw.climate.from_return_levels
YEARS = np.array([1, 10, 100])
WIDE = pd.DataFrame({"W": [4.0, 5.5, 6.8], "NW": [3.0, 5.0, 7.0]}, index=YEARS)
LONG = WIDE.rename_axis("years").reset_index().melt("years", var_name="sector", value_name="Hs")


@pytest.mark.parametrize(
    ("true", "per_year", "years"),
    [
        (stats.genpareto(-0.1, 3, 0.7), 1, [1, 10, 50, 100]),
        (stats.genpareto(0.1, 3, 0.5), 6, [0.5, 5, 100]),
        (stats.weibull_min(1.4, 2, 1.3), 8, [1, 5, 10, 50, 100]),
        (stats.gumbel_r(4, 0.6), 1, [2, 5, 10, 50, 100]),
    ],
)
def test_a_distribution_is_found_from_its_return_levels(true, per_year, years):
    table = {t: float(true.isf(1 / (t * per_year))) for t in years}
    sea = from_return_levels(table, per_year=per_year)
    assert sea.return_level(years) == pytest.approx(list(table.values()), rel=0.005)
    assert sea.return_level(1000) == pytest.approx(true.isf(1e-3 / per_year), rel=0.02)
    assert sea.events.variables["Hs"].sf(table[100]) * sea.events.per_year == pytest.approx(
        0.01, rel=0.1
    )
    assert not sea.warnings


def test_the_design_wave_is_exceeded_in_a_life_as_poisson_says():
    class Pier(bw.Study):
        storms = from_return_levels({1: 4.1, 10: 5.6, 100: 6.9}).events

        @bw.limit_state
        def armour(self, x):
            return 6.9 - x.Hs

    assert Pier().lifetime(years=50).pf == pytest.approx(1 - np.exp(-0.5), rel=0.01)


def test_the_events_meet_each_sectors_levels_with_its_own_periods():
    table = LONG.assign(Tp=[9, 10, 11, 12, 14, 16], surge=[0.2, 0.5, 0.8, 0.1, 0.2, 0.3])
    sea = pickle.loads(pickle.dumps(from_return_levels(table)))
    events = drawn(sea.events, 400_000)
    assert events["direction"].between(247.5, 337.5).all()
    for name, inside in (("W", events["direction"] < 292.5), ("NW", events["direction"] >= 292.5)):
        for row in table[(table["sector"] == name) & (table["years"] > 1)].itertuples():
            rate = sea.per_year * (inside & (events["Hs"] > row.Hs)).mean()
            assert rate == pytest.approx(1 / row.years, rel=0.07)
            near = events[inside & ((events["Hs"] - row.Hs).abs() < 0.02)]
            assert list(near[["Tp", "surge"]].mean()) == pytest.approx(
                [row.Tp, row.surge], rel=0.02
            )
    assert (events["Hs"] > sea.return_level(10)).mean() * sea.per_year == pytest.approx(
        0.1, rel=0.03
    )
    json.dumps(sea.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    "table",
    [
        WIDE,
        WIDE.T,
        WIDE.T.rename(columns="{}-yr".format),
        WIDE.set_axis([270, 315], axis=1),
        WIDE.set_axis([(247.5, 292.5), (292.5, 337.5)], axis=1),
        WIDE.set_axis(["247.5-292.5", "292.5 to 337.5°"], axis=1).reset_index(names="T (years)"),
        WIDE.to_dict(),
        LONG[::-1],
        LONG.to_dict("list"),
        LONG.set_index("years"),
        LONG.set_index(["sector", "years"]),
        LONG.set_index(["years", "sector"]).rename_axis([None, None]),
        LONG.set_axis(["Return period [yr]", "Direction", "Hm0 (m)"], axis=1),
        LONG.drop(columns="sector").assign(
            **{"from": np.repeat([247.5, 292.5], 3), "to": np.repeat([292.5, 337.5], 3)}
        ),
    ],
)
def test_the_layouts_of_reports_are_read(table):
    sea = from_return_levels(table)
    assert sorted(sea.sectors["from"]) == [247.5, 292.5]
    assert sea.return_level(YEARS, 270) == pytest.approx(WIDE["W"], abs=0.01)
    assert sea.return_level(YEARS, "NW") == pytest.approx(WIDE["NW"], abs=0.01)


def test_a_file_is_read(tmp_path):
    (tmp_path / "levels.csv").write_text("years;Hs\n1;4,0\n10;5,5\n100;7,0\n")
    assert from_return_levels(tmp_path / "levels.csv").return_level(1000) == pytest.approx(8.5)


@pytest.mark.parametrize(
    ("table", "told"),
    [
        ({1: 4.0, 10: 5.5, 100: 5.2}, "fall from 5.5 m in 10 years to 5.2 m in 100"),
        ({1: 4.0, 10: 4.0}, "do not rise"),
        ({1: 2.0, 2: 6.0, 10: 6.1, 50: 6.2, 100: 11.0}, "No distribution meets"),
        ({100: 7.0}, "at least two"),
        ({0.5: 3.0, 10: 5.0}, "per_year=2 or more"),
        ({1: -9.9, 10: 5.0}, "positive number"),
        ({"Hs": [4.0, 5.0]}, "no return periods"),
        ({"years": [1, 10], "Tp": [9, 10]}, "no wave height"),
        ({"years": [1, 10], "Hs (ft)": [9, 12]}, "not in metres"),
        (LONG.drop(columns="sector"), "two levels of Hs for 1 years"),
        (LONG.replace("NW", "sea"), "'sea' is no sector"),
        (WIDE.set_axis(["0-100", "90-180"], axis=1), "overlap"),
        (LONG.assign(surge=[0.5, 0.4, 0.3] * 2), "surge fall"),
        ([4.0, 5.0], "not a list"),
        ("absent.csv", "cannot be read"),
    ],
)
def test_a_bad_table_is_refused(table, told):
    with pytest.raises(bw.RecordError, match=told):
        from_return_levels(table)


@pytest.mark.parametrize(
    ("table", "kind", "told"),
    [
        ({1: 4.0, 5: 5.0, 10: 5.1, 50: 6.6, 100: 6.7}, "accuracy", "No distribution meets"),
        ({1: 4.0, 10: 5.0, 100: 5.3}, "accuracy", "allows nothing above 5.43"),
        ({1: 4.0, 100: 7.0}, "assumption", "only two return levels"),
        (WIDE.assign(omni=[4.0, 5.5, 7.0]), "input", "errs on the safe side"),
        (WIDE.assign(omni=[5.0, 7.0, 9.0]), "input", "whether a sector is missing"),
        (LONG.assign(Hmax=9), "input", "'Hmax' are not read"),
    ],
)
def test_a_doubtful_table_has_a_notice(table, kind, told):
    (notice,) = from_return_levels(table).warnings
    assert (notice.kind, told in notice) == (kind, True)
