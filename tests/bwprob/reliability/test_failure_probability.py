import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import bwprob as bw
from bwprob.methods import AdaptiveDensity, Component, Mixture, Probability
from bwprob.reliability import _automatic
from tests.bwprob.reliability.problems import PROBLEMS, diagonal, of_columns, problem, study

HARDEST = {"parallel of 20": 0.1, "3 out of 10": 0.1, "sphere of 100": 0.04}


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_is_right_to_its_stated_error_and_checked(name):
    case, pf = problem(name)
    cov = HARDEST.get(name, 0.02)
    result = case.failure_probability(cov=cov)
    assert result.pf == pytest.approx(pf, rel=4 * result.cov, abs=0)
    assert result.cov <= 1.5 * cov
    assert "checked by" in result.method
    assert name in HARDEST or not result.warnings


def test_a_very_safe_structure_gets_its_probability_without_a_false_alarm():
    result = of_columns(lambda u: 10 - diagonal(u), 4).failure_probability()
    assert result.pf == pytest.approx(ndtr(-10), rel=0.08, abs=0)
    assert not result.warnings


@pytest.mark.parametrize(
    ("z", "pf"),
    [
        (
            lambda u: np.minimum(1e-3 * (5.6 - diagonal(u[::2])), 1e3 * (5 - diagonal(u[1::2]))),
            ndtr(-5.6) + ndtr(-5),
        ),
        (lambda u: np.minimum(5.2 - diagonal(u), 1), ndtr(-5.2)),
    ],
    ids=["hidden by scale", "plateau"],
)
def test_among_100_inputs_it_finds_a_region_to_which_no_slope_leads(z, pf):
    result = of_columns(z, 100).failure_probability(cov=0.05)
    assert result.pf == pytest.approx(pf, rel=0.15)


def test_a_scalar_limit_state_with_many_design_points():
    laws = {f"x{i}": bw.Normal(0, 1) for i in range(12)}
    result = study(lambda x: 4.5 - max(x[name] for name in laws), **laws).failure_probability()
    assert result.pf == pytest.approx(12 * ndtr(-4.5), rel=0.07)
    assert result.cov <= 0.02


def test_near_certain_failure_keeps_the_digits_of_beta():
    result = of_columns(lambda u: -5 - diagonal(u), 3).failure_probability()
    assert 1 - result.pf == pytest.approx(ndtr(-5), rel=0.08)
    assert result.beta == pytest.approx(-5, abs=0.02)
    assert result.ci[0] < result.pf < result.ci[1] < 1


def test_a_gumbel_copula_gives_its_joint_exceedance():
    events = bw.Events(
        1, a=bw.Uniform(0, 1), b=bw.Uniform(0, 1), copula=bw.GumbelCopula("a", "b", theta=2)
    )
    q = 1 - 1e-5
    result = study(lambda x: q - np.minimum(x.a, x.b), sea=events).failure_probability()
    assert result.pf == pytest.approx(1 - 2 * q + q ** np.sqrt(2), rel=0.08)


def test_a_student_copula_gives_the_tail_of_a_sum():
    t = stats.t(4)
    joined = bw.StudentCopula("a", "b", rho=0.5, df=4)
    result = study(lambda x: 40 - x.a - x.b, a=t, b=t, joined=joined).failure_probability(cov=0.05)
    assert result.pf == pytest.approx(t.sf(40 / np.sqrt(3)), rel=0.2)


def test_the_year_reaches_the_limit_state():
    case = study(lambda x: 4 - 0.1 * x.year - x.a, a=bw.Normal(0, 1))
    assert case.failure_probability(year=10).pf == pytest.approx(ndtr(-3), rel=0.08)


def test_methods_that_disagree_give_a_warning_and_an_interval_that_spans_them(monkeypatch):
    def too_high(*_):
        return Probability(
            "subset simulation", 0.01, 0.05, (0.009, 0.011), np.empty((0, 2)), np.ones(0)
        )

    monkeypatch.setattr(_automatic, "subset_simulation", too_high)
    result = of_columns(lambda u: 4 - diagonal(u), 2).failure_probability(cov=0.05)
    assert "disagree" in result.warnings[0]
    assert result.ci[0] < 1.2 * ndtr(-4) < 0.01 < result.ci[1]


@pytest.mark.parametrize(("beta", "method"), [(3.6, "Monte Carlo"), (5.5, "subset simulation")])
def test_it_falls_back_where_no_mixture_fits(monkeypatch, beta, method):
    useless = Mixture([Component(np.array([-1.0, -1.0]))])
    monkeypatch.setattr(AdaptiveDensity, "adapt", lambda *_: useless)
    result = of_columns(lambda u: beta - diagonal(u), 2).failure_probability(cov=0.1)
    assert result.method.startswith(method)
    assert result.pf == pytest.approx(ndtr(-beta), rel=0.35, abs=0)


def test_a_limit_state_for_one_point_at_a_time_is_spared():
    def z(x):
        return 4 - x.a if x.a > x.b else 4 - x.b

    case = study(z, a=bw.Normal(0, 1), b=bw.Normal(0, 1))
    result = case.failure_probability()
    assert result.pf == pytest.approx(2 * ndtr(-4), rel=0.08)
    assert result.evaluations < 30_000
    assert case.form().evaluations < 6000
