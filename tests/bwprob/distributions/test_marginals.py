import math

import numpy as np
import openturns as ot
import pytest
from scipy import stats
from scipy.special import ndtr

import bwprob as bw
from bwprob.distributions._foreign import Foreign

SIGMA = math.sqrt(math.log1p(0.08**2))
TWINS = [
    (bw.Normal(-3, cov=0.1), stats.norm(-3, 0.3)),
    (bw.LogNormal(5, 0.4), stats.lognorm(SIGMA, scale=5 * math.exp(-(SIGMA**2) / 2))),
    (bw.Uniform(1, 4), stats.uniform(1, 3)),
    (bw.Triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
    (bw.Triangular(1, 1, 5), stats.triang(0, 1, 4)),
    (bw.Exponential(4, 1), stats.expon(1, 0.25)),
    (bw.Rayleigh(-0.11, 0.45), stats.rayleigh(-0.11, 0.45)),
    (bw.Gumbel(3, 0.25), stats.gumbel_r(3, 0.25)),
    (bw.Gumbel.from_moments(3.1443039162, 0.3206374575), stats.gumbel_r(3, 0.25)),
    (bw.Weibull(1.5, 1.1, 1.3), stats.weibull_min(1.3, 1.5, 1.1)),
    *((bw.GEV(3, 0.5, xi), stats.genextreme(-xi, 3, 0.5)) for xi in (-0.2, 0, 0.2)),
    *((bw.GPD(3, 0.5, xi), stats.genpareto(xi, 3, 0.5)) for xi in (-0.2, 0, 0.2)),
    (bw.Normal(1, 2, low=0, high=4), stats.truncnorm(-0.5, 1.5, 1, 2)),
    (bw.Normal(0, 1, low=9), stats.truncnorm(9, np.inf)),
    (bw.Exponential(1, high=2), stats.truncexpon(2)),
    (Foreign(ot.Gamma(2, 1)), stats.gamma(2)),
    (Foreign(stats.gamma(2)), stats.gamma(2)),
    (Foreign(stats.Normal(mu=2, sigma=3)), stats.norm(2, 3)),
]
twins = pytest.mark.parametrize(("law", "twin"), TWINS, ids=lambda value: repr(value)[:30])


@twins
def test_a_law_agrees_with_scipy(law, twin):
    p = np.array([1e-6, 0.01, 0.3, 0.5, 0.9, 1 - 1e-6])
    assert law.quantile(p) == pytest.approx(twin.ppf(p), rel=1e-6, abs=1e-9)
    x = np.array([-100, *twin.ppf(p), 1e4])
    with np.errstate(all="ignore"):
        assert law.cdf(x) == pytest.approx(twin.cdf(x), rel=1e-5, abs=1e-12)
        assert law.sf(x) == pytest.approx(twin.sf(x), rel=1e-5, abs=1e-12)
        moments = twin.mean(), twin.std()
    assert (law.mean, law.sd) == pytest.approx(moments, rel=1e-4)


@twins
def test_draws_follow_the_law(law, twin):
    draws = type("One", (bw.Study,), {"a": law})().sample(4000)["a"]
    assert stats.kstest(draws, twin.cdf).pvalue > 1e-4


def test_the_far_tail_is_exact():
    u = np.array([8.5, 12, 30])
    expected = 3 + 0.5 * (ndtr(-u) ** -0.2 - 1) / 0.2  # the same for both laws, this far out
    for law in (bw.GEV(3, 0.5, 0.2), bw.GPD(3, 0.5, 0.2)):
        assert law._values(u, None) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    "law", [stats.gamma(0.5), stats.t(3), stats.beta(2, 5), stats.triang(0.3), stats.poisson(4)]
)
def test_the_table_of_a_foreign_law_has_its_quantiles_also_at_kinks_and_steps(law):
    u = np.linspace(-6, 6, 2001)
    exact = np.where(u < 0, law.ppf(ndtr(u)), law.isf(ndtr(-u)))
    assert Foreign(law)._values(u, None) == pytest.approx(exact, rel=1e-6, abs=1e-9)


def test_a_heavy_tail_has_no_mean():
    assert bw.GPD(0, 1, 1.2).mean == math.inf


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda: bw.Normal(1, 0), "sd must be above zero"),
        (lambda: bw.Normal(1, -1), "sd must be above zero"),
        (lambda: bw.Normal(1), "either sd or cov"),
        (lambda: bw.Normal(1, 1, cov=0.1), "either sd or cov"),
        (lambda: bw.Normal(0, cov=0.1), "mean of zero"),
        (lambda: bw.Normal(math.nan, 1), "finite number"),
        (lambda: bw.Normal([1, 2], 1), "finite number"),
        (lambda: bw.Normal(0, 1, low=2, high=1), "low must be below high"),
        (lambda: bw.Normal(0, 1, lo=2), "Did you mean 'low'"),
        (lambda: bw.LogNormal(-1, 1), "mean must be above zero"),
        (lambda: bw.Uniform(2, 2), "low must be below high"),
        (lambda: bw.Triangular(0, 3, 2), "mode must lie between"),
        (lambda: bw.Weibull(0, 1, 0), "shape must be above zero"),
        (lambda: bw.GPD(3, 1, -0.5, low=6), "no probability lies between"),
        (lambda: bw.Normal("Dn50", 1).quantile(0.5), "only inside a study"),
        (lambda: Foreign(ot.Normal(2)), "one variable"),
        (lambda: Foreign(stats.gamma), "must be frozen"),
        (lambda: Foreign(stats.norm(0, -1)), "Check its parameters"),
        (lambda: bw.Normal(5, std=1), "Did you mean 'sd'"),
        (lambda: 1.4 * bw.Normal(1, 0.04), "arithmetic.*@bw.derived"),
    ],
)
def test_bad_parameters_are_refused(declare, message):
    with pytest.raises(bw.StudyError, match=message):
        declare()
