"""A period at the structure comes before the sea's."""

import pytest
from pytest import approx

import bwprob as bw
from bwprob.models import DikeOvertopping, Foreshore, RockArmour


class Rock(RockArmour, bw.Study):
    Hs, duration, Dn50, cot_alpha, P, S = 3.0, 6, 1.3, 2.0, 0.4, 2


class Dike(DikeOvertopping, bw.Study):
    Hs, water_level, crest_level, cot_alpha, q_max = 2.0, 1.0, 6.0, 6.0, 0.001


class Shallow(Foreshore, Dike):
    depth, bed_slope = 0.5, 0.01
    Hs = bw.Normal(4.0, 0.5)


@pytest.mark.parametrize("sea", [{}, {"Tm": 6.0}, {"Tm10": 6.0, "Tp": 7.0}, {"steepness": 0.05}])
@pytest.mark.parametrize("name", ["Tm", "Tp", "Tm10"])
def test_any_period_at_the_toe_beats_all_of_the_sea(name, sea):
    for study in (Rock, Dike, lambda **given: Rock(plunging_only=True, **given)):
        plain = study(**{name: 9.0}).evaluate()
        at_toe = study(**sea, **{f"{name}_toe": 9.0}).evaluate()
        mode = "armour" if "armour" in plain else "overtopping"
        assert at_toe[mode] == approx(plain[mode])


def test_a_foreshore_keeps_the_period_of_the_sea():
    plain, longer = Shallow(Tm10=8.0).evaluate(), Shallow(Tm10=8.0, Tm10_toe=20.0).evaluate()
    assert longer["Hs_toe"] == plain["Hs_toe"]
    assert longer["overtopping"] < plain["overtopping"]


def test_a_link_says_when_it_has_only_the_period_at_the_toe():
    warnings = Shallow(Tm10_toe=20.0).monte_carlo(n=1000).warnings
    assert any("Only the period at the structure" in text for text in warnings)
    assert not any("very shallow" in text for text in warnings)
