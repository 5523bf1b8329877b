import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bwprob as bw
from bwprob.cli._settings import overrides

RISE = bw.Discrete({1.0: 0.2, 0.3: 0.5, 0.6: 0.3})
PEERS = [
    (bw.Frechet(1, 2, 4.5), stats.invweibull(4.5, 1, 2)),
    (bw.LogNormal.from_log(-0.4, 0.6), stats.lognorm(0.6, scale=np.exp(-0.4))),
    (RISE, stats.rv_discrete(values=([0.3, 0.6, 1.0], [0.5, 0.3, 0.2]))),
]


class Quay(bw.Study):
    rise = RISE
    storms = bw.Events(1, level=bw.Gumbel(1.0, 0.1))

    @bw.limit_state
    def flooding(self, x):
        return 2.7 - x.rise - x.level


@pytest.mark.parametrize(("ours", "peer"), PEERS, ids=["Frechet", "from_log", "Discrete"])
def test_it_agrees_with_scipy_in_a_script_a_setting_and_openturns(ours, peer):
    p, x = [1e-9, 0.1, 0.5, 0.8, 0.81, 1 - 1e-6], [-1, 0.3, 0.5, 1.0, 3, 40]
    assert ours.quantile(p) == approx(peer.ppf(p))
    assert ours.cdf(x) == approx(peer.cdf(x))
    assert ours.sf(x) == approx(peer.sf(x))
    assert (ours.mean, ours.sd) == approx((peer.mean(), peer.std()))
    assert overrides([f"rise={ours!r}"])["rise"] == ours == pickle.loads(pickle.dumps(ours))
    exported = Quay(rise=ours).to_openturns().distribution
    marginal = exported.getMarginal(list(exported.getDescription()).index("rise"))
    assert [marginal.computeCDF(value) for value in x] == approx(peer.cdf(x))


def test_a_heavy_frechet_tail_has_no_moments():
    assert (bw.Frechet(0, 1, 2).sd, bw.Frechet(0, 1, 1).mean) == (np.inf, np.inf)


@pytest.mark.parametrize("rise", [RISE, bw.Discrete({0.0: 0.999, 1.2: 0.001})], ids=repr)
def test_scenarios_weigh_the_probabilities_of_their_own(rise):
    values, weights = np.array(list(rise.probabilities.items())).T
    p = stats.gumbel_r(1.0, 0.1).sf(2.7 - values)
    assert Quay(rise=rise).failure_probability(cov=0.02).pf == approx(weights @ p, rel=0.07)
    life = Quay(rise=rise).lifetime(50, cov=0.02)
    assert life.pf == approx(weights @ (1 - (1 - p) ** 50), rel=0.07)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({1: 0.5, 2: 0.4}, "add up to 0.9"),
        ({1: 1.2, 2: -0.2}, "from 0 to 1"),
        ({"high": 0.5, 2: 0.5}, "finite number"),
        ({1: 1.0, 2: 0}, "plain number"),
        ([1, 2], "probability of each value"),
    ],
)
def test_impossible_scenarios_are_refused(given, message):
    with pytest.raises(bw.StudyError, match=message):
        bw.Discrete(given)
