import numpy as np
import openturns as ot
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import bwprob as bw
from bwprob.climate import _copula_families as families, fit, fit_copula

RHO = ot.CorrelationMatrix([[1, 0.7], [0.7, 1]])
PEERS = {
    "gumbel": (families.Gumbel(), 2.0, ot.GumbelCopula(2.0)),
    "clayton": (families.Clayton(), 2.0, ot.ClaytonCopula(2.0)),
    "frank": (families.Frank(), -6.0, ot.FrankCopula(-6.0)),
    "normal": (families.Elliptical(np.inf), 0.7, ot.NormalCopula(RHO)),
    "student": (families.Elliptical(3), 0.7, ot.StudentCopula(3, RHO)),
}


def pairs(family, n):
    ot.RandomGenerator.SetSeed(0)
    return np.array(PEERS[family][2].getSample(n)).T


def test_wave_and_surge_match_the_reference(data):
    table = pd.read_csv(data("coles_wavesurge.csv"))
    result = fit_copula(table["wave"], table["surge"])
    assert (result.family, result.copula.variables) == ("gumbel", ("wave", "surge"))
    found = [result.tau, result.parameters["theta"], result.log_likelihood, result.upper_tail]
    assert found == approx([0.1227623, 1.187645, 137.343, 0.2074636], rel=1e-5)
    by_tau = fit_copula(table["wave"], table["surge"], family="gumbel", method="tau")
    assert by_tau.parameters["theta"] == approx(1.139942)


@pytest.mark.parametrize("family", PEERS)
def test_each_family_agrees_with_openturns(family):
    ours, theta, theirs = PEERS[family]
    assert ours.from_tau(theirs.getKendallTau()[0, 1]) == approx(theta)
    for u, v in [(0.2, 0.3), (0.95, 0.4), (0.99, 0.98)]:
        density = np.exp(ours.log_density(np.array([u]), np.array([v]), theta))
        assert density == approx(theirs.computePDF([u, v]))
        both = 1 - u - v + theirs.computeCDF([u, v])
        assert ours.both_exceed(1 - u, 1 - v, theta) == approx(both, rel=1e-4)
    assert ours.both_exceed(1e-9, 1e-9, theta) / 1e-9 == approx(ours.upper_tail(theta), abs=0.01)


@pytest.mark.parametrize("family", ["gumbel", "clayton", "frank", "student"])
def test_the_true_family_ranks_first(family):
    result = fit_copula(*pairs(family, 600))
    assert result.ranking.index[0] == result.family == family
    assert result.parameters.iloc[0] == approx(PEERS[family][1], rel=0.15)


def test_joint_return_periods_follow_the_closed_form():
    margins = bw.Uniform(0, 1), bw.Uniform(0, 1)
    result = fit_copula(*pairs("gumbel", 200), family="gumbel", per_year=4, margins=margins)
    below = 0.99 ** (2 ** (1 / result.parameters["theta"]))
    assert result.return_period(0.99, 0.99, "or") == approx(1 / (4 * (1 - below)))
    assert result.return_period(0.99, 0.99, "and") == approx(1 / (4 * (1 - 1.98 + below)))
    assert result.return_period(2, 0.99, "and") == np.inf
    assert result.return_period(2, 0.99, "or") == approx(25)


def test_the_events_give_back_tau_and_the_margins():
    u, v = pairs("gumbel", 200)
    Hs = pd.Series(stats.genpareto(0.0, 3, 1).ppf(u), name="Hs")
    surge = pd.Series(stats.gumbel_r(0.3, 0.1).ppf(v), name="surge")
    margins = fit(Hs, "gpd", threshold=3, per_year=5), fit(surge, "gumbel", per_year=5)
    result = fit_copula(Hs, surge, method="tau", margins=margins)

    class Quay(bw.Study):
        storms = result.to_events()

        @bw.limit_state
        def flood(self, x):
            return 9 - x.Hs - x.surge

    drawn = Quay().sample(20_000)
    assert result.to_events().per_year == 5
    assert stats.kendalltau(drawn["Hs"], drawn["surge"]).statistic == approx(result.tau, abs=0.015)
    for name, margin in zip(("Hs", "surge"), margins, strict=True):
        assert stats.kstest(drawn[name], margin.distribution.cdf).statistic < 0.015


def test_series_pair_by_their_index_and_doubts_are_raised():
    u, v = (pd.Series(values) for values in pairs("frank", 40))
    result = fit_copula(u, v.iloc[:4:-1], family="gumbel")
    assert result.tau == approx(stats.kendalltau(u[5:], v[5:]).statistic)
    assert "5 of 40 pairs" in result.warnings[0]
    assert "cannot be negative" in result.warnings[1]
    with pytest.raises(bw.RecordError, match="margins="):
        result.return_period(2, 2)
    with pytest.raises(bw.RecordError, match="as many of each"):
        fit_copula(u.to_numpy(), v.to_numpy()[1:])
    with pytest.raises(bw.RecordError, match="constant"):
        fit_copula(u, 0 * v)
