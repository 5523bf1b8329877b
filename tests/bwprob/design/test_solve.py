import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import ndtri

import bwprob as bw
from tests.bwprob.design.structures import Dike, Wall, Worn, wall_life, worn_standing


@pytest.mark.parametrize("between", [(3, 7), (-200, 5000)])
def test_the_size_meets_pf_max_over_the_design_life(between):
    found = Wall().solve("size", between=between)
    exact = brentq(lambda size: wall_life(size) - 0.1, 3, 7)
    assert abs(found.value - exact) < 4 * found.error < 0.01
    assert 0.0999 < found.pf <= 0.1
    assert (found.years, found.warnings) == (20, ())


def test_one_event_has_the_closed_form_and_its_partial_factors():
    found = Wall().solve("size", between=(3, 9), pf=1e-5, per_event=True, characteristic={"S": 4})
    beta, sd = -ndtri(1e-5), np.hypot(0.3, 0.8)
    assert found.value == approx(2 + beta * sd, rel=1e-3)
    point = 2 + beta * 0.64 / sd
    assert dict(found.partial_factors) == approx({"R": point / found.value, "S": point / 4}, 1e-3)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["years"] is None
    assert found.plot().lines[-1].get_xdata() == [found.value]
    plt.close("all")


def test_a_load_is_solved_for_as_well_as_a_size():
    exact = brentq(lambda load: wall_life(5.0, load, years=50) - 0.02, 0, 4)
    assert Wall().solve("load", between=(0, 4), pf=0.02, years=50).value == approx(exact, abs=0.01)


def test_a_range_may_start_at_an_impossible_spread():
    found = Wall().solve("spread", between=(0, 2), pf=0.01, per_event=True)
    assert found.value == approx(np.sqrt((3 / ndtri(0.01)) ** 2 - 0.64), rel=0.01)


def test_a_life_is_a_whole_number_of_years():
    found = Dike(X=2.0).solve("design_life", between=(1, 300), pf=0.1)
    assert found.value == found.years == np.floor(np.log(0.9) / np.log1p(-np.exp(-6)))


def test_states_and_repairs_are_simulated():
    exact = brentq(lambda c: 0.9 - worn_standing(c, 4)[-1], 4, 14)
    found = Worn().solve("capacity", between=(4, 14), pf=0.1, cov=0.02)
    assert abs(found.value - exact) < 4 * found.error < 0.2
    assert found.partial_factors is None
    longest = max(n for n in range(1, 13) if worn_standing(8, n)[-1] > 0.8)
    assert Worn().solve("interval", between=(1, 12), pf=0.2, cov=0.03).value == longest


def test_the_error_of_a_simulated_size_follows_from_that_of_a_small_probability():
    found = Worn(repair=None, design_life=1).solve("capacity", between=(1, 40), pf=5e-5, cov=0.3)
    assert found.error == approx(found.cov, rel=0.5)  # pf = exp(-capacity)
    assert abs(found.value + np.log(5e-5)) < 4 * found.error


def test_a_second_crossing_and_a_jump_are_reported():
    hill = Dike(flood=lambda self, x: 3 - (x.X - 5) ** 2 - x.level)
    found = hill.solve("X", between=(2, 8), pf=np.exp(-6), per_event=True)
    assert found.value == approx(4, abs=1e-3)
    assert "more than once" in found.warnings[0]
    stairs = Dike(flood=lambda self, x: np.floor(x.X) - x.level)
    found = stairs.solve("X", between=(0.2, 6), pf=1e-3, per_event=True)
    assert (found.value, found.pf) == approx((3, np.exp(-8)), rel=1e-3)
    assert "jumps" in found.warnings[0]


def test_a_target_out_of_reach_names_the_best_and_where():
    with pytest.raises(bw.StudyError, match=r"No X between 0 and 2 .* 0.00248, at X = 2\."):
        Dike().solve("X", between=(0, 2), pf=1e-4, per_event=True)
    with pytest.raises(bw.StudyError, match=r"already meets .* 0.00248, at X = 2\."):
        Dike().solve("X", between=(2, 4), pf=0.1, per_event=True)


@pytest.mark.parametrize(
    ("study", "constant", "options", "words"),
    [
        (Wall(), "size", {"between": (7, 3)}, r"reversed. Write \(3, 7\)"),
        (Wall(), "size", {"between": (3, np.inf)}, "two finite numbers"),
        (Wall(), "size", {"between": 3}, "two finite numbers"),
        (Wall(), "Size", {}, "Did you mean 'size'"),
        (Wall(), "size", {"pf": 10}, "between 0 and 1"),
        (Wall(), "size", {"per_event": True}, "pass pf="),
        (Wall(), "size", {"per_event": True, "pf": 0.1, "years": 5}, "only one"),
        (Dike(), "X", {}, "no constant pf_max"),
        (Dike(), "k", {"pf": 0.1}, "does not depend on 'k'"),
        (Wall(), "count", {"pf": 0.1, "per_event": True}, "in one event does not depend"),
        (Worn(), "capacity", {"pf": 1e-8}, "cannot show a probability as small"),
        (Worn(), "capacity", {"pf": 0.1, "per_event": True}, "state 'wear'"),
    ],
)
def test_bad_input_is_refused_by_name(study, constant, options, words):
    with pytest.raises(bw.StudyError, match=words):
        study.solve(constant, **{"between": (3, 7), **options})


@pytest.mark.parametrize("per_event", [False, True])
def test_a_size_by_plain_simulation(per_event):
    found = Wall().solve(
        "size", between=(2, 7), pf=0.1, per_event=per_event, method="simulation", cov=0.02
    )
    exact = 2 - ndtri(0.1) * np.hypot(0.3, 0.8)
    if not per_event:
        exact = brentq(lambda size: wall_life(size) - 0.1, 3, 7)
    assert abs(found.value - exact) < 4 * found.error < 0.05
    assert found.cov > 0.005  # the kernel's would be far smaller
