import numpy as np
import openturns as ot
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats
from scipy.special import ndtr

import bwprob as bw
from tests.bwprob.reliability.problems import PUBLISHED, diagonal, of_columns, problem, study

N, LN = bw.Normal, bw.LogNormal


def margin(x):
    return x.R - x.S


def test_a_linear_margin_gives_every_closed_form():
    result = study(margin, R=N(20, 3), S=N(10, 4), idle=LN(2, 1)).form()
    assert (result.beta, result.pf) == pytest.approx((2, ndtr(-2)))
    assert result.converged
    assert not result.warnings
    assert result.alpha.to_dict() == pytest.approx({"R": 0.6, "S": -0.8, "idle": 0})
    assert list(result.importance) == pytest.approx([0.36, 0.64, 0])
    assert list(result.design_point) == pytest.approx([16.4, 16.4, 2 / np.sqrt(1.25)])
    assert list(result.partial_factors[:2]) == pytest.approx([0.82, 1.64])
    fixed = [
        study(margin, R=20, S=N(10, 4)).form().beta,
        study(margin, R=N(20, 3), S=10).form().beta,
    ]
    assert list(result.relative_change) == pytest.approx([fixed[0] / 2, fixed[1] / 2, 1])


def test_partial_factors_are_over_the_true_mean_or_a_characteristic_value():
    case = study(lambda x: 4.5 - x.H, H=bw.Gumbel(3, 0.25))
    assert case.form().pf == pytest.approx(2.4757e-3, rel=1e-4)
    assert case.form().partial_factors["H"] == pytest.approx(4.5 / 3.14430, rel=1e-5)
    assert case.form(characteristic={"H": 4}).partial_factors["H"] == pytest.approx(1.125)
    with pytest.raises(bw.StudyError, match="Did you mean 'H'"):
        case.form(characteristic={"h": 4})
    nested = study(lambda x: 9 - x.H, centre=LN(3, 1), H=N("centre", 1)).form()
    assert nested.partial_factors["H"] == pytest.approx(3, rel=2e-3)


@pytest.mark.parametrize("method", ["form", "sorm"])
def test_inputs_in_si_units_change_nothing(method):
    case = study(
        lambda x: 0.8 - x.F * 1.8**3 / (3 * x.E * x.I),
        E=LN(3.4e10, 3.4e9),
        F=LN(3e4, 6e3),
        I=LN(4e-6, 4e-7),
    )
    assert getattr(case, method)().beta == pytest.approx(2.60427, abs=2e-5)


@settings(max_examples=15)
@given(st.floats(-12, 12), st.floats(-7, 7))
def test_beta_has_its_sign_and_ignores_the_unit_of_z(exponent, beta):
    result = of_columns(lambda u: 10**exponent * (beta - diagonal(u)), 3).form()
    assert result.beta == pytest.approx(beta, abs=1e-5)
    assert list(result.alpha) == pytest.approx([-(3**-0.5)] * 3, abs=1e-3)
    assert result.converged


@pytest.mark.parametrize("method", ["form", "sorm"])
@pytest.mark.parametrize(("R", "beta"), [(2, -np.sqrt(2)), (4, 0), (34, 15 * np.sqrt(2))])
def test_a_mean_point_in_failure_on_the_surface_or_far_from_it(method, R, beta):
    result = getattr(study(margin, R=N(R, 1), S=N(4, 1)), method)()
    assert (result.beta, result.pf) == pytest.approx((beta, ndtr(-beta)), abs=1e-5)
    assert result.alpha["R"] == pytest.approx(np.sqrt(0.5))
    assert not result.warnings


@pytest.mark.parametrize("method", ["form", "sorm"])
def test_impossible_failure_has_no_design_point(method):
    result = getattr(study(margin, R=bw.Uniform(2, 3), S=bw.Uniform(0, 1)), method)()
    assert (result.pf, result.beta, result.converged) == (0, np.inf, False)
    assert result.design_point.isna().all()
    assert "no point with Z = 0" in result.warnings[0]
    assert result.plot().texts[0].get_text() == "No design point"


@pytest.mark.parametrize("beta", [18, 30])
def test_a_remote_design_point_is_not_called_impossible(beta):
    result = of_columns(lambda u: 1e-3 * (1 - np.exp(diagonal(u) - beta)), 2).form()
    assert result.beta == pytest.approx(beta, abs=1e-4)
    assert not result.warnings


@pytest.mark.parametrize(("beta", "warned"), [(4, True), (12, False)])
def test_a_factor_in_pf_is_no_warning_where_only_beta_is_read(beta, warned):
    result = of_columns(lambda u: beta - u[0] + 0.4 * u[1] ** 2, 2).form()
    assert result.pf / result.pf_sampled == pytest.approx(np.sqrt(1 + 0.8 * beta), rel=0.15)
    assert bool(result.warnings) == warned


@pytest.mark.parametrize("name", ["plateau", "plateau of 50", "zero when failed", "far NaN"])
def test_plateaus_and_far_nan_do_not_upset_it(name):
    case, pf = problem(name)
    result = case.form()
    assert result.pf == pytest.approx(pf, rel=1e-3)
    assert result.converged
    assert not result.warnings


def test_a_branch_in_far_smaller_units_does_not_hide_the_design_point():
    result = of_columns(lambda u: np.minimum(1e-6 * (7 - u[0]), 3 - diagonal(u[1:])), 4).form()
    assert result.beta == pytest.approx(3, abs=1e-4)
    assert result.converged


@pytest.mark.parametrize(
    "name", [*PUBLISHED, "circle", "band", "island and coast", "parallel of 5", "heavy tail"]
)
def test_form_is_never_quietly_off_by_a_factor_two(name):
    case, pf = problem(name)
    result = case.form()
    assert result.warnings or 0.5 < result.pf / pf < 2


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("RP89", "second design point"),
        ("RP55", "design point"),
        ("RP25", "kink"),
        ("RP31", "check by"),
        ("step", "converge"),
    ],
)
@pytest.mark.parametrize("method", ["form", "sorm"])
def test_the_warning_names_the_trouble(method, name, words):
    with pytest.warns(bw.ResultWarning, match=words):
        getattr(problem(name)[0], method)()


@pytest.mark.parametrize("order", [("R", "S"), ("S", "R")])
def test_under_a_copula_alpha_keeps_its_sign_in_any_order(order):
    result = study(margin, R=N(10, 1), S=N(5, 2), tie=bw.NormalCopula(*order, rho=0.7)).form()
    assert result.beta == pytest.approx(5 / np.sqrt(2.2))
    assert list(result.alpha) == pytest.approx(np.array([1, -2]) / np.sqrt(5))
    assert list(result.relative_change) == pytest.approx(np.sqrt(2.2) / np.array([2, 1]))


def test_a_variable_that_is_only_correlated_has_no_alpha_but_moves_along():
    tie = bw.NormalCopula("a", "b", rho=0.6)
    result = study(lambda x: 3 - x.b, a=N(0, 1), b=N(0, 1), tie=tie).form()
    assert list(result.alpha) == [0, pytest.approx(-1)]
    assert list(result.design_point) == pytest.approx([1.8, 3])


def test_sorm_follows_the_curvature():
    case, pf = problem("RP22")
    result = case.sorm()
    assert result.curvatures == pytest.approx((0.4,), abs=1e-4)
    assert result.approximations["Breitung"] == pytest.approx(ndtr(-2.5) / np.sqrt(2), rel=1e-4)
    assert result.pf == pytest.approx(pf, rel=0.01)
    assert result.beta_form == pytest.approx(2.5)
    mirrored = of_columns(lambda u: -PUBLISHED["RP22"][0](u), 2).sorm()
    assert 1 - mirrored.pf == pytest.approx(result.pf, rel=1e-4)


def test_sorm_warns_where_its_formulas_break_down():
    result = of_columns(lambda u: 3 - u[0] - 0.15 * u[1] ** 2, 2).sorm()
    assert any("sphere" in text for text in result.warnings)


def test_sorm_survives_an_input_near_the_edge_of_its_domain():
    case = study(lambda x: np.sqrt(x.k) - x.S, k=LN(6e-5, 1e-5), S=N(0.004, 0.001))
    assert case.sorm().pf == pytest.approx(case.failure_probability(cov=0.01).pf, rel=0.04)


def library(algorithm, exported):
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(exported.distribution.getMean())
    run = algorithm(solver, exported.event)
    run.run()
    return run.getResult()


def test_form_and_sorm_are_the_librarys_on_the_exported_study():
    tie = bw.NormalCopula("S", "R", rho=0.3)
    case = study(
        lambda x: x.R * x.c - x.S, R=LN(10, 1), c=N(1, 0.1, low=0.5), S=bw.Gumbel(4, 0.6), tie=tie
    )
    exported, result = case.to_openturns(), case.sorm()
    theirs = library(ot.SORM, exported)
    assert result.beta_form == pytest.approx(theirs.getHasoferReliabilityIndex(), abs=1e-4)
    assert list(result.design_point) == pytest.approx(theirs.getPhysicalSpaceDesignPoint(), 1e-3)
    assert result.pf == pytest.approx(theirs.getEventProbabilityTvedt(), rel=2e-3)


@pytest.mark.parametrize(
    "law",
    [
        N(3, cov=0.1),
        N(3, 1, low=2),
        LN(3, 1, high=5),
        bw.Uniform(1, 4),
        bw.Triangular(1, 2, 5),
        bw.Exponential(2, 1),
        bw.Rayleigh(1, 2),
        bw.Gumbel.from_moments(3, 0.5),
        bw.Weibull(1, 2, 1.5),
        bw.GEV(3, 0.5, 0.1),
        bw.GPD(3, 0.5, -0.1, low=3.1, high=4),
    ],
    ids=repr,
)
def test_the_export_has_the_real_marginals(law):
    exported = study(lambda x: 9 - x.a, a=law).to_openturns()
    levels = [0.001, 0.4, 0.999]
    found = np.ravel(exported.distribution.getMarginal(0).computeQuantile(levels))
    assert found == pytest.approx(law.quantile(levels), rel=1e-6)
    assert exported.function([2.0])[0] == 7


@pytest.mark.parametrize(
    "tie",
    [
        bw.GumbelCopula("c", "a", theta=2),
        bw.ClaytonCopula("a", "c", theta=2),
        bw.FrankCopula("a", "b", theta=-4),
        bw.StudentCopula("c", "a", rho=0.6, df=4),
        bw.NormalCopula("c", "a", rho=-0.7),
        bw.GumbelCopula("a", "c", theta="theta"),
    ],
    ids=repr,
)
def test_the_exported_event_has_the_studys_probability(tie):
    laws = {"a": bw.Gumbel(1, 1), "b": stats.gamma(2.0), "c": N("theta", 2)}
    case = study(lambda x: 9 - x.a - 0.3 * x.b - x.c, theta=bw.Uniform(1.5, 3), **laws, tie=tie)
    exported = case.to_openturns()
    ot.RandomGenerator.SetSeed(0)
    draws = np.array(exported.event.getSample(4000))
    expected = case.quasi_monte_carlo(n=2**14).pf
    assert draws.mean() == pytest.approx(expected, abs=3.5 * np.sqrt(expected / 4000))
    assert exported.distribution.getDescription()[-1] == "c_score"
