import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import ndtr

import bwprob as bw
from tests.bwprob.design.structures import (
    NODES,
    WEIGHTS,
    Dike,
    Wall,
    Worn,
    dike_pf,
    wall_beta,
    wall_life,
    worn_standing,
)


@pytest.fixture(scope="module")
def wide():
    return Wall().sweep({"size": np.linspace(1, 8, 12), "load": [1.5, 2.5]}, years=20)


def test_a_wide_grid_matches_quadrature(wide):
    assert isinstance(wide, pd.DataFrame)
    assert list(wide)[:5] == ["size", "load", "beta", "pf", "pf_lifetime"]
    assert list(wide["load"][:3]) == [1.5, 2.5, 1.5]
    size, load = wide["size"].to_numpy(), wide["load"].to_numpy()
    assert wide["pf"].to_numpy() == approx(ndtr(-wall_beta(size, load)), rel=0.03, abs=0)
    assert wide["pf_lifetime"].to_numpy() == approx(wall_life(size, load), rel=0.03, abs=0)
    assert wide["converged"].all()
    assert wide.warnings == ()


def test_common_lives_make_a_fine_curve_smooth():
    pf = Wall().sweep({"size": np.linspace(5, 5.02, 30)}, years=20)["pf_lifetime"]
    steps = np.diff(np.log(pf))
    assert steps == approx(steps.mean(), rel=0.05)


def test_without_years_there_is_no_life():
    table = Wall(design_life=None).sweep({"size": [4.0]})
    assert "pf_lifetime" not in table
    assert table["beta"][0] == approx(wall_beta(4.0), abs=0.01)


def test_the_year_and_the_life_follow_a_rising_sea():
    table = Dike(rise=0.01).sweep({"X": [2.0, 3.0]}, years=40, year=30)
    assert table["pf"].to_numpy() == approx(dike_pf(table["X"] - 0.3), rel=2e-3)
    yearly = dike_pf(table["X"].to_numpy()[:, None] - 0.01 * np.arange(1, 41))
    life = 1 - (1 - yearly).prod(axis=1)
    assert table["pf_lifetime"].to_numpy() == approx(life, rel=2e-3)
    first_order = Dike(rise=0.01).sweep({"X": [2.0, 3.0]}, years=40, method="form")
    assert first_order["pf_independent"].to_numpy() == approx(life, rel=1e-4)


def test_a_fractional_rate_turns_poisson():
    table = Wall(size=2.5).sweep({"count": [0.5, 1, 1.5, 3]}, years=1)
    exact = [wall_life(2.5, years=1, count=count) for count in table["count"]]
    assert table["pf_lifetime"].to_numpy() == approx(exact, rel=0.01)


@pytest.mark.parametrize("method", ["auto", "form"])
def test_a_method_may_branch_on_a_swept_constant(method):
    class Stepped(Wall):
        kind = 0
        bonus = bw.Normal(1.0, 0.5)

        @bw.limit_state
        def strength(self, x):
            if x.kind > 0.5:
                return x.R + x.bonus - x.S
            return x.R - x.S

    table = Stepped().sweep({"kind": [0, 1], "size": [4.0, 5.0]}, method=method)
    exact = [wall_beta(4), wall_beta(5), *(np.array([3, 4]) / np.sqrt(0.09 + 0.64 + 0.25))]
    assert table["beta"].to_numpy() == approx(exact, abs=0.01)


def test_survival_is_honoured():
    table = Wall(size=3.5).survived(years=10).sweep({"size": [3.5, 4.0]}, years=20)
    stood = WEIGHTS * ndtr((1.5 + 0.3 * NODES) / 0.8) ** 20
    standing = ndtr((np.array([[1.5], [2.0]]) + 0.3 * NODES) / 0.8) ** 40
    assert table["pf_lifetime"].to_numpy() == approx(1 - standing @ stood / stood.sum(), rel=0.025)


def test_a_state_is_simulated_for_each_interval():
    table = Worn().sweep({"interval": [3, 4, 6]}, years=12, cov=0.02)
    exact = [1 - worn_standing(8, interval)[-1] for interval in (3, 4, 6)]
    assert table["pf_lifetime"].to_numpy() == approx(exact, rel=0.05)
    assert table["pf"].isna().all()


@pytest.mark.parametrize("method", ["auto", "form"])
def test_a_design_that_cannot_fail_is_marked_and_kept(method):
    bounded = Wall(R="size", S=bw.Uniform(0, 4))
    with pytest.warns(bw.ResultWarning, match="size = 5"):
        table = bounded.sweep({"size": [3.0, 5.0]}, method=method)
    assert list(table["converged"]) == [True, False]
    assert table["pf"].to_numpy() == approx([0.25, 0], abs=1e-3)


def test_idle_and_clashing_constants_are_pointed_out():
    class Oblique(Wall):
        beta = 20.0

    table = Oblique().sweep({"beta": [0, 30]})
    assert list(table["beta_design"]) == [0, 30]
    assert table["beta"].to_numpy() == approx(wall_beta(5), abs=0.01)
    assert any("does not depend on 'beta'" in text for text in table.warnings)


def test_workers_do_not_change_the_digits():
    grid = {"size": [4.0, 5.0]}
    with ThreadPoolExecutor(2) as pool:
        shared = Wall().sweep(grid, years=20, executor=pool)
    pd.testing.assert_frame_equal(shared, Wall().sweep(grid, years=20, workers=1), check_exact=True)


@pytest.mark.parametrize(
    ("study", "grid", "options", "words"),
    [
        (Wall(), {"sise": [1]}, {}, "Did you mean 'size'"),
        (Wall(), {"R": [1]}, {}, "'R' is random.*'size'"),
        (Wall(), {}, {}, "grid maps"),
        (Wall(), {"size": []}, {}, "list of finite numbers"),
        (Wall(), {"size": [1, np.nan]}, {}, "list of finite numbers"),
        (Wall(), {"size": "12"}, {}, "list of finite numbers"),
        (Wall(), {"size": range(10**12)}, {}, "too large"),
        (Wall(), {"size": range(9999), "load": range(9999)}, {}, "too large"),
        (Wall(), {"spread": [0.3, -0.1, 0.5]}, {}, "At spread = -0.1.*above zero"),
        (Wall(), {"size": [4]}, {"method": "from"}, "Did you mean 'form'"),
        (Wall().survived(years=5), {"size": [4]}, {"method": "form"}, "survived.*lifetime"),
        (Worn(), {"capacity": [8]}, {"method": "form", "years": 5}, "state 'wear'.*lifetime"),
        (Worn(), {"capacity": [8]}, {}, "Pass years="),
        (Worn(), {"interval": [2, 2.5, 3]}, {"years": 5}, "whole number"),
    ],
)
def test_bad_input_is_refused_by_name(study, grid, options, words):
    with pytest.raises(bw.StudyError, match=words):
        study.sweep(grid, **options)


def test_the_table_draws_curves_and_a_map_and_stays_a_frame(wide):
    curves = wide.plot()
    assert [line.get_label() for line in curves.lines] == ["load = 1.5", "load = 2.5"]
    assert curves.lines[0].get_ydata() == approx(wide["pf_lifetime"][::2].to_numpy())
    assert wide.plot(kind="contour").get_ylabel() == "load"
    assert wide.plot(x="size", y="pf", logy=True).get_yscale() == "log"
    plt.close("all")
    assert type(wide[wide["load"] > 2]) is pd.DataFrame
    assert pickle.loads(pickle.dumps(wide)).to_result().years == 20
    rows = json.loads(json.dumps(wide.to_result().to_dict(), allow_nan=False))["table"]
    assert rows[3]["pf"] == wide["pf"][3]


@pytest.mark.parametrize("method", ["auto", "form"])
def test_a_list_of_lives_gives_a_row_for_each(method):
    table = Wall().sweep({"size": [4.0, 5.0]}, years=[50, 1, 20], method=method)
    assert list(table["years"]) == [50, 1, 20] * 2
    assert list(table["size"]) == [4] * 3 + [5] * 3
    rows = zip(table["size"], table["years"], strict=True)
    if method == "form":
        exact = [1 - ndtr(wall_beta(size)) ** (2 * years) for size, years in rows]
    else:
        exact = [wall_life(size, years=years) for size, years in rows]
    column = "pf_independent" if method == "form" else "pf_lifetime"
    assert list(table[column]) == approx(exact, rel=0.03)
    assert table["converged"].all()
    assert table.plot().get_legend_handles_labels()[1] == [f"years = {n}" for n in (1, 20, 50)]
    plt.close("all")


@pytest.mark.parametrize("years", [[], [10, 0], [2.5], ["long"]])
def test_a_bad_list_of_lives_is_refused(years):
    with pytest.raises(bw.StudyError, match="years"):
        Wall().sweep({"size": [4.0]}, years=years)
