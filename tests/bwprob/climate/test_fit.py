import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx
from scipy import optimize, stats

import bwprob as bw
from bwprob.climate import fit, fit_goda, storms
from bwprob.climate._estimators import Estimator
from bwprob.climate._families import FAMILIES

# family, threshold, the same law in SciPy, and what SciPy must hold fixed
LAWS = [
    ("gev", None, stats.genextreme(-0.1, 3, 0.5), {}),
    ("gumbel", None, stats.gumbel_r(3, 0.5), {}),
    ("gpd", 3, stats.genpareto(-0.1, 3, 0.5), {"floc": 3}),
    ("exponential", 3, stats.expon(3, 0.5), {"floc": 3}),
    ("weibull", 3, stats.weibull_min(0.9, 3, 0.5), {"floc": 3}),
    ("weibull", None, stats.weibull_min(2.2, 3, 0.5), {}),
    ("lognormal", None, stats.lognorm(0.3, 0, 3), {"floc": 0}),
    ("lognormal", 3, stats.lognorm(0.6, 3, 0.5), {"floc": 3}),
    ("rayleigh", None, stats.rayleigh(3, 0.5), {}),
    ("rayleigh", 3, stats.rayleigh(3, 0.5), {"floc": 3}),
    ("normal", None, stats.norm(3, 0.5), {}),
]
ACES = [9.32, 8.11, 7.19, 7.06, 6.37, 6.15, 6.03, 5.72, 4.92, 4.9, 4.78, 4.67, 4.64, 4.19, 3.06]


def typical(law, n=60):
    return law.ppf((np.arange(n) + 0.5) / n)


@pytest.mark.parametrize("unit", [1, 1000, 0.001])
def test_port_pirie_matches_coles_in_any_unit(port_pirie, unit):
    result = fit(port_pirie * unit)
    units = [unit, unit, 1]
    assert list(result.parameters / units) == approx([3.87475, 0.198044, -0.0501095], abs=1e-5)
    assert list(result.standard_errors / units) == approx([0.027932, 0.020249, 0.098256], abs=1e-5)
    assert result.log_likelihood + 65 * np.log(unit) == approx(4.339058, abs=1e-5)
    table = result.return_levels([10, 100]).to_numpy() / unit
    expected = [[4.296212, 4.204611, 4.44508], [4.688404, 4.490437, 5.260705]]
    assert table == approx(np.array(expected), abs=1e-4)
    assert np.divide(result.interval(100, method="delta"), unit) == approx([4.377121, 4.999686])
    assert not result.warnings


def test_port_pirie_by_lmoments(port_pirie):
    result = fit(port_pirie, method="lmoments")
    assert list(result.parameters) == approx([3.873148, 0.2032223, -0.0512119], abs=1e-6)
    assert result.return_level(100) == approx(4.706044)


def test_rain_matches_coles_from_all_days_or_from_the_exceedances(data):
    rain = pd.read_csv(data("coles_rain.csv"))["x"]
    for values, per_year in ((rain, 365), (rain[rain > 30], 3.16468)):
        result = fit(values, "gpd", threshold=30, per_year=per_year)
        assert (result.n, result.per_year) == (152, approx(3.16468))
        assert list(result.parameters) == approx([30, 7.440269, 0.1844991], abs=1e-5)
        assert list(result.standard_errors) == approx([0.9585323, 0.101204], rel=1e-4)
        assert result.return_level([10, 100]) == approx([65.95194, 106.328], rel=1e-5)
        assert result.interval(100) == approx((80.85746, 184.9877), abs=0.01)
    assert "per_year=365.25" in fit(rain, "gpd", threshold=30, per_year=3.16).warnings[0]


@pytest.mark.parametrize(("family", "threshold", "law", "fixed"), LAWS)
def test_maximum_likelihood_agrees_with_scipy(family, threshold, law, fixed):
    x = law.rvs(80, random_state=0)
    theirs = law.dist(*law.dist.fit(x, *law.args[:-2], **fixed))
    result = fit(x, family, threshold=threshold)
    assert result.log_likelihood >= theirs.logpdf(x).sum() - 1e-9
    assert result.log_likelihood == approx(theirs.logpdf(x).sum(), abs=1e-4)
    assert result.return_level(50) == approx(theirs.isf(1 / 50), rel=1e-3)
    assert result.distribution.quantile(0.98) == approx(result.return_level(50))
    assert result.return_period(result.return_level(50)) == approx(50)


@pytest.mark.parametrize(("family", "threshold", "law", "fixed"), LAWS)
def test_the_fitted_law_has_the_moments_or_lmoments_of_the_sample(family, threshold, law, fixed):
    x = law.rvs(80, random_state=1)
    result = fit(x, family, threshold=threshold, method="moments")
    count, ours = len(result.standard_errors), result.distribution
    p = stats.norm.cdf(u := np.linspace(-8, 8, 801))
    weights = stats.norm.pdf(u) * (u[1] - u[0])
    mean, sd = ours.mean, ours.sd
    skewness = weights @ ((ours.quantile(p) - mean) / sd) ** 3
    expected = [x.mean(), x.std(ddof=1), stats.skew(x, bias=False)]
    assert [mean, sd, skewness][:count] == approx(expected[:count], rel=1e-4)

    ours = fit(x, family, threshold=threshold, method="lmoments").distribution
    legendre = np.array([p**0, 2 * p - 1, 6 * p * p - 6 * p + 1])[:count]
    found = legendre @ (weights * ours.quantile(p))
    assert found == approx(stats.lmoment(x, [1, 2, 3], standardize=False)[:count], rel=1e-5)


@settings(max_examples=20)
@given(st.sampled_from(LAWS), st.sampled_from(["mle", "lmoments", "moments"]), st.floats(-9, 9))
def test_the_unit_does_not_change_a_fit(case, method, power):
    (family, threshold, law, _), unit = case, 10**power
    x = law.rvs(40, random_state=2)
    plain = fit(x, family, method=method, threshold=threshold)
    scaled = fit(x * unit, family, method=method, threshold=threshold and threshold * unit)
    assert scaled.return_level(100) / unit == approx(plain.return_level(100), rel=1e-6)


def test_a_positive_shape_is_the_heavy_tail():
    result = fit(typical(stats.genextreme(-0.2, 3, 0.5), 1000))
    assert result.parameters["shape"] == approx(0.2, abs=0.003)
    assert result.return_level(100) == approx(6.773, abs=0.03)


def test_samples_fitted_together_get_the_estimates_that_they_get_alone():
    samples = np.sort(stats.genpareto(0.1).rvs((12, 50), random_state=3))
    together, proper = Estimator(FAMILIES["gpd"], "mle", 0.0)(samples)
    alone = [stats.genpareto.fit(x, floc=0)[::-1] for x in samples]
    assert proper.all()
    assert together[:, 1:] == approx(np.array(alone)[:, ::2], abs=5e-4)


@pytest.mark.parametrize("years", [1.2, 1.6, 200])
def test_the_profile_interval_ends_where_the_deviance_says(years):
    x = stats.gumbel_r(3, 0.5).rvs(30, random_state=4)
    result, y = fit(x, "gumbel"), stats.gumbel_r.isf(1 / years)
    for level in result.interval(years, confidence=0.9):
        best = optimize.minimize_scalar(
            lambda s, level=level: -stats.gumbel_r.logpdf(x, level - s * y, s).sum(),
            bounds=(0.1, 2),
        )
        assert 2 * (best.fun + result.log_likelihood) == approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


def test_the_bootstrap_interval_matches_the_exact_one_for_an_exponential_law():
    result = fit(typical(stats.expon(3, 0.5), 40), "exponential", threshold=3)
    # The estimated scale over the true one has a gamma law.
    exact = 3 + (result.return_level(100) - 3) / stats.gamma(40, scale=1 / 40).ppf([0.975, 0.025])
    assert result.interval(100, method="bootstrap", n=5000) == approx(tuple(exact), rel=0.01)
    assert result.interval(50, method="bootstrap") == result.interval(50, method="bootstrap")


def test_the_bootstrap_interval_of_a_short_record_is_seldom_too_low():
    law, rng = stats.genextreme(-0.1, 4, 0.5), np.random.default_rng(0)
    fits = [fit(law.rvs(25, random_state=rng), method="lmoments") for _ in range(100)]
    low, high = np.array([result.interval(100, n=200) for result in fits]).T
    # Each end should miss 2.5 of 100; more than 8 has a chance of 0.001.
    assert (low > law.isf(0.01)).sum() <= 8
    assert (high < law.isf(0.01)).sum() <= 8


def test_goodness_of_fit_has_scipys_statistics_and_finds_a_wrong_family():
    x = stats.genextreme(0.45, 3, 0.5).rvs(200, random_state=5)
    result = fit(x, "gumbel")
    theirs = stats.goodness_of_fit(stats.gumbel_r, x, n_mc_samples=1, rng=0).statistic
    distance = stats.kstest(x, result.distribution.cdf).statistic
    assert list(result.goodness["statistic"]) == approx([theirs, distance], rel=1e-4)
    assert "poorly" in result.warnings[0]
    assert fit(x).aic < result.aic


def test_rounded_values_are_not_a_poor_fit():
    assert not fit(typical(stats.gumbel_r(3, 0.25), 300).round(1), "gumbel").warnings


def test_no_level_is_given_below_the_time_between_events():
    peaks = fit(typical(stats.genpareto(0.1, 4, 1), 500), "gpd", threshold=4, per_year=0.5)
    assert peaks.return_level([2, 10]) == approx([4, 5.746], abs=0.005)
    assert peaks.interval(2) == (4, 4)
    maxima = fit(typical(stats.gumbel_r()))
    for ask in (peaks.return_level, peaks.interval, maxima.return_level):
        with pytest.raises(bw.RecordError, match="no level for a return period of 1 years"):
            ask(1)


def test_doubts_are_warned_of(record):
    x = typical(stats.gumbel_r(3, 0.5))
    assert "only 12 values" in fit(x[::5]).warnings[0]
    assert "heavier tail" in fit(typical(stats.genextreme(-0.6))).warnings[0]
    assert "below -0.5" in fit(typical(stats.genextreme(0.7))).warnings[0]
    assert "seem unable to fail" in fit(typical(stats.genextreme(0.4))).warnings[0]
    capped = fit([*typical(stats.genextreme(0.7)), 2.0], method="lmoments")
    assert "below the observed 2" in capped.warnings[0]
    with pytest.warns(bw.ResultWarning, match="far beyond the 60 observed years"):
        fit(x).return_level(1000)
    with pytest.warns(bw.ResultWarning, match="1 missing values"):
        assert fit([*x, np.nan]).parameters.equals(fit(x).parameters)
    table = storms(record, threshold=3, separation="48h")
    assert "Pass per_year=8.1" in fit(table, "gpd", threshold=3).warnings[0]


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([2.5] * 20, {}, "constant"),
        ([], {}, "Too few"),
        ([1, 2, 3], {}, "Too few values to fit: 3"),
        ([*ACES, np.inf], {}, "infinite"),
        (["a"] * 9, {}, "numbers"),
        (np.ones((9, 2)), {}, "one column"),
        (pd.DataFrame({"Year": range(15), "level": ACES}), {}, "Pass one"),
        (ACES, {"family": "gumble"}, "Did you mean 'gumbel'"),
        (ACES, {"method": "lmom"}, "Did you mean 'lmoments'"),
        (ACES, {"family": "gpd"}, "pass threshold="),
        (ACES, {"family": "gpd", "threshold": 20}, "threshold 20: the largest is 9.32"),
        (ACES, {"per_year": 0}, "per_year must be a number above 0"),
        ([-1, *ACES], {"family": "lognormal"}, "positive values"),
        (ACES, {"family": "rayleigh", "method": "goda"}, "no Rayleigh candidate"),
        (np.linspace(0.1, 1, 20) ** 0.5, {"family": "gpd", "threshold": 0}, "no maximum.*upper"),
        (typical(stats.weibull_min(0.6)), {"family": "weibull"}, "no maximum.*lower end"),
        ([1] * 19 + [2], {}, "no maximum"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(values, options, message):
    with pytest.raises(bw.RecordError, match=message):
        fit(values, **options)


def test_goda_reproduces_the_aces_example():
    result = fit_goda(ACES, years=20, total=20, criterion="correlation")
    published = {"gumbel": 0.9813, "weibull_0.75": 0.9414, "weibull_1.0": 0.9674}
    published |= {"weibull_1.4": 0.9818, "weibull_2.0": 0.9866}
    assert result.ranking["correlation"][[*published]].to_dict() == approx(published, abs=1e-4)
    assert result.chosen == "weibull_2.0"
    periods, gumbel = [2, 5, 10, 25, 50, 100], result.fits["gumbel"]
    feet = [15.94, 21.5, 25.18, 29.84, 33.29, 36.72], [15.86, 22.02, 25.53, 29.44, 32.03, 34.4]
    assert gumbel.return_level(periods) / 0.3048 == approx(feet[0], abs=0.01)
    assert result.best.return_level(periods) / 0.3048 == approx(feet[1], abs=0.01)
    assert np.divide(gumbel.interval(100, confidence=0.9), 0.3048) == approx([25.2, 48.2], abs=0.1)
    censored = fit([*ACES, *[1.0] * 5], "weibull", method="goda", threshold=2)
    assert censored.return_level(100) == approx(10.48583)
    assert json.loads(json.dumps(result.to_dict()))["best"]["family"] == "weibull"


@pytest.mark.parametrize("total", [30, 90])
def test_godas_criteria_hold_in_simulation(total):
    for name, result in fit_goda(ACES * 2, years=30, total=total).fits.items():
        model = result._model
        draws = np.sort(model.levels(np.random.default_rng(0).random((600, total))))[:, -30:]
        scores = pd.DataFrame([model.estimator.criteria(x) for x in draws]).mean()
        assert scores["MIR"] == approx(1, abs=0.12), name
        assert [scores["REC"], scores["DOL"]] == approx([0.95, 0.9], abs=0.04), name


def test_goda_warns_when_every_candidate_is_rejected():
    result = fit_goda([*np.linspace(3, 4, 25), 40], years=26)
    assert "rejected by" in result.warnings[-1]


def test_every_warning_has_a_kind_even_one_stored_as_plain_text():
    values = pd.Series([3.1, 3.9, np.nan, 2.8, 3.4, 4.6, 3.0, 3.6])
    values.attrs["warnings"] = ["The mooring dragged."]
    with pytest.warns(bw.ResultWarning):
        fitted = fit(values, "gumbel")
    assert [notice.kind for notice in fitted.warnings] == ["input", "input", "accuracy"]
