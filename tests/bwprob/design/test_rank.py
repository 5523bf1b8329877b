import numpy as np
import pytest
from pytest import approx
from scipy.special import gammainc

import bwprob as bw
from tests.bwprob.design.structures import WORTH, YEARS, Dike, Worn, dike_pf, worn_costs


def test_plain_studies_stand_beside_optima():
    best = Dike().optimise({"X": (0, 8)}, pf_max=0.01)
    ranking = bw.rank({"low": Dike(X=2.0), "high": Dike(X=6.0), "best": best})
    assert list(ranking.table.index) == ["best", "high", "low"]
    low = ranking.table.loc["low"]
    assert low["total_cost"] == approx(8e6 + 2e9 * dike_pf(2) * WORTH.sum(), rel=2e-3)
    assert low["pf_lifetime"] == approx(1 - (1 - dike_pf(2)) ** 80, rel=2e-3)
    assert "fixed ones 'low' do not" in ranking.warnings[0]


def test_an_upgrade_in_a_later_year_is_discounted_and_meets_the_sea_of_its_time():
    stages = {0: Dike(X=3.0, k=0, rise=0.01), 30: Dike(X=4.0, rise=0.01)}
    found = bw.rank({"later": stages}).table.iloc[0]
    yearly = dike_pf(np.where(YEARS <= 30, 3, 4) - 0.01 * YEARS)
    assert found["construction_cost"] == approx(16e6 / 1.04**30)
    assert found["risk_cost"] == approx(2e9 * yearly @ WORTH, rel=5e-3)
    assert found["pf"] == approx(yearly.max(), rel=5e-3)
    assert found["pf_lifetime"] == approx(1 - np.prod(1 - yearly), rel=0.01)


@pytest.mark.parametrize("anew", [False, True])
def test_a_state_goes_on_through_an_upgrade_unless_it_is_renewed(anew):
    old = Worn(capacity=6, repair=None)
    upgraded = old.replace(capacity=6.0 if anew else 14.0)
    found = bw.rank({"a": {0: old, 5: upgraded.renewed("wear") if anew else upgraded}}).table.iloc[
        0
    ]
    standing = [1.0, *gammainc(np.arange(1, 6), 6)]
    wear = np.linspace(0.0005, 5.9995, 6000)
    density = wear**4 * np.exp(-wear) / 24 * 0.001
    for years in range(1, 8):
        standing.append(density @ gammainc(years, np.full(6000, 6) if anew else 14 - wear))
    price = 3 + (3 if anew else 7) * standing[5] / 1.05**5
    assert found["construction_cost"] == approx(price, rel=0.01)
    risk = 60 * -np.diff(standing) @ 1.05 ** -np.arange(1, 13)
    assert found["risk_cost"] == approx(risk, abs=4 * found["error"])
    assert found["pf_lifetime"] == approx(1 - standing[-1], rel=0.02)


def test_an_upgrade_that_changes_nothing_keeps_every_inspection():
    free = Worn(costs=bw.Costs(0, {"breach": 60.0}, rate=0.05))
    found = bw.rank({"a": {0: free, 4: free}}, cov=0.05).table.iloc[0]
    assert found["repair_cost"] == approx(worn_costs(8, 4)[2], rel=0.01)


def test_the_damage_that_was_survived_is_priced():
    old = Worn(capacity=12, repair=None, design_life=3).survived(years=8)
    standing = gammainc(np.arange(8, 12), 12) / gammainc(8, 12)
    found = bw.rank({"old": old}, cov=0.03).table.iloc[0]
    risk = 60 * -np.diff(standing) @ 1.05 ** -np.arange(1, 4)
    assert found["risk_cost"] == approx(risk, abs=4 * found["error"])


def test_a_cheapest_option_that_misses_its_target_is_pointed_out():
    ranking = bw.rank({"a": Dike(X=3.0, pf_max=0.001), "b": Dike(X=9.0, pf_max=0.001)})
    assert "cheapest option, 'a'" in ranking.warnings[0]


@pytest.mark.parametrize(
    ("option", "words"),
    [
        (Dike(costs=None), "Option 'a': Dike has no Costs"),
        (Dike, "a study with Costs"),
        ({10: Dike()}, "as year 0"),
        ({0: Dike(), 2.5: Dike()}, "whole number of years"),
        ({0: Dike(), 80: Dike()}, "too late"),
        ({0: Dike(), 9: "higher"}, "must have a study"),
        ({0: Dike(), 9: Dike(design_life=71)}, "cover 80 and 71 years"),
        ({0: Dike(), 9: Dike().survived(years=9)}, "added for you"),
        ({0: Dike(), 9: Worn()}, "has a state"),
    ],
)
def test_a_bad_option_is_refused(option, words):
    with pytest.raises(bw.StudyError, match=words):
        bw.rank({"a": option})
