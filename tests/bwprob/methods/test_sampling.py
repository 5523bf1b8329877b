"""Nets, densities, samplers and estimates, on plain arrays."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import ndtr

from bwprob.methods import (
    AdaptiveDensity,
    Component,
    Event,
    Goal,
    Mixture,
    between_years,
    binomial,
    cross_entropy,
    design_points,
    importance_sampling,
    jackknife,
    normal_nets,
    ratio_of_replicates,
    subset_simulation,
    thinned,
    with_mean,
    yearly_hazard,
)

TILTED = Component(np.array([1.0, -2, 0]), 0.8, np.array([[0.6, 0.8, 0]]), np.array([0.1]))
MIXTURE = Mixture([TILTED, Component(np.zeros(3), 1.5)], [3, 1])


def test_each_net_has_one_point_in_every_slice_of_each_coordinate():
    nets = normal_nets(np.random.default_rng(0), 3, 64, 5)
    assert (np.sort((ndtr(nets) * 64).astype(int), axis=1) == np.arange(64)[:, None]).all()
    assert not np.allclose(nets[0], nets[1])


def test_the_weights_of_a_mixture_are_a_ratio_of_densities():
    u = MIXTURE.draw(np.random.default_rng(0), 200)
    parts = [stats.multivariate_normal(c.mean, c.covariance).pdf(u) for c in MIXTURE.components]
    expected = stats.norm.pdf(u).prod(axis=1) / (MIXTURE.shares @ parts)
    assert MIXTURE.weights(u) == approx(expected, rel=1e-9)


def test_weighted_nets_give_standard_normal_moments():
    u = np.concatenate(MIXTURE.nets(np.random.default_rng(0), 8, 4096)[0])
    weights = MIXTURE.weights(u) / len(u)
    assert (u.T * weights) @ u == approx(np.eye(3), abs=0.02)


def test_a_projected_component_has_the_projected_covariance():
    basis = np.eye(3)[:, :2]
    assert TILTED.projected(basis).covariance == approx(TILTED.covariance[:2, :2])


def test_cross_entropy_recovers_a_normal_distribution_from_weighted_points():
    u = 2 * np.random.default_rng(0).standard_normal((40_000, 2))
    weights = stats.norm.pdf(u, [2, -1], [0.3, 1]).prod(axis=1) / stats.norm.pdf(u, 0, 2).prod(1)
    fitted = cross_entropy(Mixture.standard(2), np.zeros(len(u), dtype=int), u, weights)
    main = fitted.components[int(fitted.shares.argmax())]
    assert main.mean == approx([2, -1], abs=0.05)
    assert np.sqrt(np.diag(main.covariance)) == approx(np.sqrt(1.4) * np.array([0.3, 1]), rel=0.1)


def test_an_adapted_density_follows_a_thin_band():
    event = Event(lambda u: np.abs(u.sum(axis=-1) / 2 - 3) - 0.002, 4)
    density = AdaptiveDensity(event, design_points(event), 0).adapt(5)
    found = importance_sampling(event, density, Goal(20_000), (0,), "")
    assert found.cov < 0.02
    assert found.p == approx(ndtr(-2.998) - ndtr(-3.002), rel=4 * found.cov)


def test_a_sample_that_one_weight_rules_is_marked():
    density = Mixture([Component(np.array([7.0]))])
    assert importance_sampling(
        Event(lambda u: 1 - u[..., 0], 1), density, Goal(2000), (0,), ""
    ).dominant_weight


def test_subset_simulation_among_many_variables():
    event = Event(lambda u: 4.5 - u.sum(axis=-1) / 10, 100)
    found = subset_simulation(event, 2000, Goal(8), (0,))
    assert found.p == approx(ndtr(-4.5), rel=4 * found.cov)
    assert found.cov < 0.2


def test_the_binomial_interval_is_that_of_clopper_and_pearson():
    assert binomial(7, 200)[2] == approx(tuple(stats.binomtest(7, 200).proportion_ci()))


def test_the_error_of_equal_replicates_is_that_of_a_mean():
    values = np.array([1.0, 2, 4, 7])
    assert ratio_of_replicates(values, 1.0) == approx((3.5, stats.sem(values) / 3.5))


def test_thinning_keeps_the_total_weight_and_the_heaviest_point():
    weights = np.append(np.random.default_rng(0).random(5000), 400)
    points, kept = thinned(np.arange(5001)[:, None], weights, 200)
    assert (points[-1, 0], kept.sum()) == (5000, approx(weights.sum(), rel=0.01))


def test_the_jackknife_removes_most_of_the_bias_of_a_nested_estimate():
    halves = np.random.default_rng(0).gamma(8, 1 / 8, (2, 400_000))  # each has the mean 1
    values = -np.expm1(-with_mean(halves))
    exact = -np.expm1(-1)
    assert abs(jackknife(values)[0].mean() - exact) < abs(values[2].mean() - exact) / 8


@pytest.mark.parametrize(("poisson", "stands"), [(True, np.exp(-0.6)), (False, 0.8**3)])
def test_the_hazard_of_a_year(poisson, stands):
    assert np.exp(-yearly_hazard(np.array(0.2), 3, poisson)) == approx(stands)


def test_a_linear_index_is_interpolated_exactly():
    years = np.arange(1.0, 21)
    p = ndtr(0.05 * years - 4)
    assert between_years(p[[0, -1]], years[[0, -1]], years) == approx(p)
