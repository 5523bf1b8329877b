import numpy as np
import pytest
from scipy.special import ndtr

import bwprob as bw
from tests.bwprob.lifetime.problems import N01, PROBLEMS, YEARS, U, W, over, problem, storms, study


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name != "sphere"])
def test_lifetime_agrees_with_quadrature(name):
    made, truth = problem(name)
    life = made.lifetime()
    assert life.method != "simulation"
    assert life.cov <= 0.01
    assert life.pf == pytest.approx(truth, rel=4 * life.cov, abs=0)


def test_no_dominant_load_at_all():
    made, truth = problem("sphere")
    assert made.lifetime(cov=0.03).pf == pytest.approx(truth, rel=0.09)


@pytest.mark.parametrize("name", ["1e-9", "plateau", "gumbel copula", "bounded sea"])
@pytest.mark.slow
def test_the_interval_is_honest(name):
    made, truth = problem(name)
    intervals = [made.lifetime(seed=seed).ci for seed in range(100)]
    assert sum(low <= truth <= high for low, high in intervals) >= 88


def test_the_curve_and_its_indexes():
    made = problem("linear")[0].replace(pf_max=0.005)
    life = made.lifetime()
    curve = np.array([over(ndtr(-4.5 - 0.5 * U), 10 * t) for t in range(51)])
    assert life.curve.to_numpy() == pytest.approx(curve, rel=0.01)
    assert life.r == pytest.approx(curve[-1] / 0.005, rel=0.01)
    assert life.s == pytest.approx(np.polyfit(range(51), curve, 1)[0], rel=0.01)
    assert life.target_year == np.argmax(curve > 0.005)
    assert life.yearly_rate[50] == pytest.approx(
        (curve[50] - curve[49]) / (1 - curve[49]), rel=0.01
    )
    assert life.pf_independent == pytest.approx(1 - ndtr(4.5 / 1.25**0.5) ** 500, rel=0.01)


def low_plateau():
    made = study(
        lambda x: 2 + 0.4 * x.R - np.minimum(x.S, 1.2 + 0.01 * x.year + 0.3 * x.T),
        R=N01,
        e=storms("S", "T", per_year=20),
    )
    level = 2 + 0.4 * U[::10, None]
    return made, (1 - ndtr(-level) * ndtr((1.2 + 0.01 * YEARS - level) / 0.3)) ** 20


def test_the_start_of_the_curve_is_right_where_each_year_has_its_own_lines():
    made, stands = low_plateau()
    curve = 10 * W[::10] @ (1 - stands.cumprod(axis=1))
    assert made.lifetime().curve.to_numpy()[1:] == pytest.approx(curve, rel=0.03)


def test_indices_of_the_lifetime_on_a_rising_plateau():
    """R is the sum of two equal parts, so its own effect follows from one convolution."""
    made, stands = low_plateau()
    halves = bw.derived(lambda self, x: (x.A + x.B) / 2**0.5)
    found = made.replace(R=halves, A=N01, B=N01).sobol(of="lifetime", n=512)
    pf, u, w = 1 - stands.prod(axis=1), U[::100], 100 * W[::100]
    table = np.interp((u[:, None] + u) / 2**0.5, U[::10], pf)
    table -= w @ table @ w
    first = w @ (table @ w) ** 2 / (w @ table**2 @ w)
    assert found.first.to_numpy() == pytest.approx(first, abs=0.03)


def test_a_survival_needs_no_simulation_where_loads_come_from_one_sector():
    events = bw.Events(3, S=N01, T=bw.Uniform(0, 360))
    made = study(lambda x: 4 + 0.3 * x.R - x.S * (abs(x.T - 200) < 10), R=N01, e=events)
    p = ndtr(-4 - 0.3 * U) / 18
    life = made.survived(years=30).lifetime(cov=0.02)
    assert life.method == "kernel"
    assert life.pf == pytest.approx(over(p, 150, W * (1 - p) ** 90 / (1 - over(p, 90))), rel=0.06)


def test_a_design_that_fails_only_later_is_not_said_never_to_fail():
    rate = bw.derived(lambda self, x: 2.0 * (x.year > 10))
    made = study(lambda x: 3 - x.S, n=rate, e=storms("S", per_year="n"))
    assert "never fails in year 1" in made.return_periods().warnings[0]
    assert made.return_periods(year=11).median == pytest.approx(0.5 / ndtr(-3), rel=1e-3)


def test_each_limit_state_has_its_share():
    life = problem("two groups")[0].lifetime()
    own = np.array([over(ndtr(-3.5 - 0.4 * U)), over(ndtr(-5 - 0.4 * U), 365 * 50)])
    assert life.modes.to_numpy() == pytest.approx(own, rel=0.02)
    assert life.shares.to_numpy() == pytest.approx(own / own.sum(), rel=0.02)
    assert life.r is None


def test_a_limit_state_that_cannot_fail_has_no_share():
    made = study({"a": lambda x: 3 + 0.3 * x.R - x.S, "b": lambda x: 1}, R=N01, e=storms("S"))
    assert made.lifetime().shares.to_dict() == {"a": 1, "b": 0}


def test_a_scan_that_cannot_follow_gives_way_to_single_events():
    made = study(lambda x: np.maximum(1 + 0.2 * x.R - x.S, np.sin(3e4 * x.S)), R=N01, e=storms("S"))
    life = made.lifetime(2)
    assert (life.sampling, life.warnings) == ("importance sampling", ())
    assert life.pf == pytest.approx(over(ndtr(-1 - 0.2 * U) / 2, 2), rel=0.03)


def test_an_impossible_failure_gives_a_bound():
    life = study(
        lambda x: x.R - x.S, R=bw.Uniform(2, 3), e=bw.Events(1, S=bw.Uniform(0, 1))
    ).lifetime()
    assert life.pf == 0 < life.ci[1] < 0.01
    assert "No failure was found" in life.warnings[0]


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_nan_that_matters_is_an_error(method):
    made = study(lambda x: 2.7 + 0.1 * x.R - np.sqrt(x.S + 3), R=N01, e=storms("S"))
    with pytest.raises(bw.ModelError, match=r"'z' is NaN.* S = -3"):
        made.lifetime(method=method)


def test_return_periods_agree_with_the_closed_form():
    made = study(lambda x: 6 + x.R - x.S - x.T, R=N01, e=storms("S", "T", per_year=2.4))
    periods = made.return_periods()
    exact = 1 / (2.4 * ndtr(-(6 + np.array([-1.644854, 0, 1.644854])) / 2**0.5))
    assert periods.quantile([0.05, 0.5, 0.95]) == pytest.approx(exact, rel=0.01)
    assert made.replace(R=0).return_periods().mean == pytest.approx(exact[1], rel=1e-3)


def test_a_design_that_never_fails_has_an_infinite_return_period():
    periods = problem("bounded sea")[0].replace(R=bw.Normal(-2, 1)).return_periods()
    assert np.isinf(periods.values).mean() == pytest.approx(0.5, abs=0.01)
    assert periods.mean == periods.quantile(0.9) == np.inf > periods.quantile(0.3)
    assert "infinite" in periods.warnings[0]
    assert periods.to_dict()["mean"] == "inf"


def test_compare_gives_changes_and_the_spread_over_windows():
    made = problem("linear")[0]
    shifts = [0.0, 0.4, 0.8]
    pf = np.array([over(ndtr(-4.5 - 0.5 * (U - shift)), 500, W) for shift in shifts])
    windows = [made.replace(R=bw.Normal(-shift, 1)) for shift in shifts]
    found = bw.compare({"warmer": windows, "today": made}, baseline="today")
    expected = [pf.mean(), pf.mean() / pf[0] - 1, pf.std(ddof=1) / pf.mean()]
    assert list(found.table.loc["warmer", ["pf", "change", "v"]]) == pytest.approx(
        expected, rel=0.01
    )
    assert [label.get_text() for label in found.plot().get_yticklabels()] == ["warmer", "today"]


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda s: s.lifetime("a"), "write name='a'"),
        (lambda s: s.lifetime(0), "whole number of years"),
        (lambda s: s.lifetime(-5), "whole number of years"),
        (lambda s: s.lifetime(float("nan")), "whole number of years"),
        (lambda s: s.lifetime(cov=0), "between 0 and 1"),
        (lambda s: s.lifetime(method="simulate"), "Did you mean 'simulation'"),
        (lambda s: s.replace(design_life=None).lifetime(), "pass years="),
        (lambda s: s.form(), "spans the events 'e' and 'days'.*Use lifetime"),
        (lambda s: bw.compare({"a": s, "b": s.replace(design_life=20)}), "Pass years="),
        (lambda s: bw.compare({"a": type(s)}), "must be a study"),
    ],
)
def test_bad_questions_are_refused(ask, message):
    with pytest.raises(bw.StudyError, match=message):
        ask(problem("two groups")[0])
