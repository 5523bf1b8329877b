import numpy as np
import pytest
from scipy.special import ndtr

from bwprob.methods import mixture_scores, normal_nets, probe_tails


def tails_of(function, n=4096):
    return probe_tails(function, 2, n, np.random.default_rng(0))[0]


def test_a_linear_function_needs_no_importance_density():
    assert tails_of(lambda u: u[:, 0] + 2 * u[:, 1]).densities(4096) == {}


@pytest.mark.parametrize("side", [1, -1])
def test_the_density_of_a_rare_jump_gives_its_probability(side):
    density = tails_of(lambda u: u[:, 0] + 1e4 * (side * u[:, 1] > 5.1)).densities(4096)[1]
    u = mixture_scores(density, normal_nets(np.random.default_rng(0), 1, 4096, 1)[0])
    weights = density.weights(u)
    assert weights.mean() == pytest.approx(1, abs=1e-3)
    assert np.mean(weights * (side * u[:, 0] > 5.1)) == pytest.approx(ndtr(-5.1), rel=0.02)


def test_an_infinite_variance_shows_at_the_last_node():
    assert tails_of(lambda u: ndtr(-u[:, 0]) ** -0.6 + u[:, 1]).unbounded[0] > 0.1
