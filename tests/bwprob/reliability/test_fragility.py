"""Fragility curves, against conditional normal distributions."""

import numpy as np
import pytest
from scipy.special import ndtr

import bwprob as bw


class Quay(bw.Study):
    R = bw.Normal(6, 0.3)
    storms = bw.Events(
        2,
        Hs=bw.Normal(3, 0.5),
        surge=bw.Normal(1, 0.4),
        copula=bw.NormalCopula("Hs", "surge", rho=0.6),
    )

    @bw.derived
    def load(self, x):
        return x.Hs + x.surge

    @bw.limit_state
    def flooding(self, x):
        return x.R - x.load


@pytest.mark.parametrize(
    ("load", "values", "mean", "sd"),
    [
        ("Hs", [3.0, 4.0, 4.5], lambda h: h + 1 + 0.6 * 0.4 * (h - 3) / 0.5, 0.8 * 0.4),
        ("surge", [1.0, 2.0], lambda s: s + 3 + 0.6 * 0.5 * (s - 1) / 0.4, 0.8 * 0.5),
        ("load", [5.0, 6.0], lambda value: value, 0.0),
    ],
)
def test_the_partners_of_a_load_follow_it(load, values, mean, sd):
    found = Quay().fragility(load, values)
    exact = ndtr((mean(np.array(values)) - 6) / np.hypot(0.3, sd))
    assert found.curve.to_numpy() == pytest.approx(exact, rel=0.06)
    assert list(found.curve.index) == values
    assert not found.warnings


def test_without_other_variables_the_curve_is_a_step():
    found = Quay(R=6).fragility("load", [5.9, 6.1])
    assert found.curve.tolist() == [0, 1]
    assert found.plot().get_xlabel() == "load"


def test_a_cause_that_also_acts_in_another_way_is_remarked_on():
    class Steep(Quay):
        @bw.limit_state
        def flooding(self, x):
            return x.R - x.load - 0.1 * x.Hs

    with pytest.warns(bw.ResultWarning, match="take 'Hs' as the load"):
        assert Steep().fragility("load", 5.5).warnings[0].kind == "assumption"


def test_a_value_that_never_occurs_is_remarked_on():
    with pytest.warns(bw.ResultWarning, match="beyond the end"):
        Quay(Hs=bw.Uniform(2, 4)).fragility("Hs", [3.9, 4.5])


@pytest.mark.parametrize(
    ("load", "values", "words"),
    [
        ("hs", [3], "Did you mean 'Hs'"),
        ("flooding", [3], "not a load"),
        ("Hs", [], "list of finite numbers"),
        ("Hs", [3, np.nan], "list of finite numbers"),
        ("wind", [3], "does not depend on 'wind'"),
    ],
)
def test_bad_input_is_refused(load, values, words):
    class Windy(Quay):
        wind = bw.Normal(20, 2)

    with pytest.raises(bw.StudyError, match=words):
        Windy().fragility(load, values)
