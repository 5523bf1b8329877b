import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import bwprob as bw
from bwprob.climate import bias_correct, factors_of_change
from bwprob.studies.catania import CataniaOvertopping, scenario

pytestmark = pytest.mark.filterwarnings("ignore::bwprob.ResultWarning")
DAYS = pd.date_range("1980", "2079-12-31", tz="UTC")


def daily(seed):
    return pd.DataFrame({"Hs": np.random.default_rng(seed).weibull(1.5, len(DAYS))}, index=DAYS)


def test_a_free_running_model_gets_the_observed_quantiles_and_keeps_its_change():
    growth = np.where(DAYS.year < 2030, 1.0, 1.1)[:, None]
    model = (0.7 * (growth * daily(0)) ** 1.2).assign(Tp=8.0)
    model.iloc[5, 0] = np.nan
    before, ax = model.copy(), Figure().subplots()
    corrected = bias_correct(model, daily(1).loc[:"2029"], ax=ax)
    p, truth = np.array([0.1, 0.5, 0.9, 0.99, 0.999]), stats.weibull_min(1.5, scale=1.1)
    # Three samples of half the days each add their error to a quantile.
    errors = np.sqrt(3 * p * (1 - p) / (len(DAYS) / 2)) / truth.pdf(truth.ppf(p))
    found = corrected.loc["2030":, "Hs"].quantile(p).to_numpy()
    assert (found - truth.ppf(p)) / errors == approx(0, abs=3)
    assert corrected["Hs"].corr(model["Hs"], method="spearman") == approx(1)
    assert model.equals(before) and corrected["Tp"].equals(model["Tp"]) and ax.has_data()
    assert corrected["Hs"].isna().sum() == 1
    assert "quantile mapping" in bw.climate.fit_storms(corrected, threshold=3).notes[0]


def test_a_buoy_that_misses_the_winters_shows_no_bias():
    model = daily(0) * np.where(DAYS.month < 4, 2.0, 1.0)[:, None]
    corrected = bias_correct(model, model[(DAYS.month >= 4) & (DAYS.year < 2000)])
    assert corrected.to_numpy() == approx(model.to_numpy())


def test_a_level_is_corrected_by_a_difference():
    truth = daily(0)["Hs"] - 1 + 0.02 * (DAYS.year - 1980)
    corrected = bias_correct(truth + 0.3, truth.loc[:"1999"], "level")
    assert corrected.to_numpy() == approx(truth.to_numpy())


def test_bad_records_for_a_correction_are_named():
    model = daily(0)
    assert "only 1 years" in bias_correct(model, model.loc["1981"]).attrs["warnings"][0]
    assert "units" in bias_correct(model, 100 * model).attrs["warnings"][0]
    with pytest.raises(bw.RecordError, match="do not overlap"):
        bias_correct(model.loc["2040":], model.loc[:"2019"])
    with pytest.raises(bw.RecordError, match="code for a gap"):
        bias_correct(model, model.where(model < 3, -99))
    with pytest.raises(bw.RecordError, match="Directions"):
        bias_correct(model, model, "direction")


@pytest.fixture(scope="module")
def future(record):
    """The same waves 80 years on, with longer periods, twice the surge and a higher sea."""
    later = record.set_axis(record.index + pd.Timedelta(days=29220))
    return later.assign(Tm=1.2 * later["Tm"], Tp=1.1 * later["Tp"], level=2 * later["level"] + 1)


def seen(events, **overrides):
    names = ["Tm", "Tp", "surge", "equivalent_duration"]
    body = {
        f"{name}_seen": bw.derived(lambda self, x, name=name: x[name])
        for name in names
        if name in events.variables
    }
    values = type("Site", (bw.Study,), {"storms": events, **body})(**overrides).evaluate(Hs=4.0)
    return [values[name] for name in body]


def test_windows_refit_the_periods_and_the_surge(record, fitted, future):
    change = factors_of_change(fitted, record, future)
    (events,) = pickle.loads(pickle.dumps(change.events)).values()
    line = stats.linregress(fitted.storms["Hs"], fitted.storms["surge"])
    Tm, Tp, surge, hours = seen(fitted.events)
    expected = [1.2 * Tm, 1.1 * Tp, surge + line.intercept + 4 * line.slope, hours]
    assert seen(events) == approx(expected, rel=1e-3)
    assert seen(events, duration=5)[-1] == 5
    (plain,) = factors_of_change(fitted, record, future, refit=False).events.values()
    assert seen(plain) == approx([Tm, Tp, surge, hours])


def test_longer_storms_and_a_period_that_follows_another_change_once(record, fitted, future):
    slow = future.set_axis(future.index[0] + 2 * (future.index - future.index[0]))
    change = factors_of_change(fitted, record, slow, width=40)
    assert seen(change.events[change.worst])[-1] == approx(2 * seen(fitted.events)[-1], rel=0.01)
    today = bw.Events(8, Hs=bw.GPD(3, 0.8, 0), Tm=7.0, Tp=bw.derived(lambda self, x: 1.3 * x.Tm))
    (events,) = factors_of_change(today, record, future, threshold=3).events.values()
    assert seen(events) == approx([7 * 1.2, 7 * 1.3 * 1.1])


def test_catania_takes_each_windows_period_and_surge(record, fitted, future):
    study = CataniaOvertopping(Tm_seen=bw.limit_state(lambda self, x: x.Tm))
    change = factors_of_change(study.storms, record, future, threshold=3, width=17, name="H0")
    now, then = (
        s.evaluate(H0=4.0) for s in (study, scenario(study, "RCP4.5", change)["2073-2089"])
    )
    assert then["Tm"] / now["Tm"] == approx(1.2, rel=0.02)
    surge = fitted.storms["surge"][fitted.storms["Hs"].between(3.5, 4.5)].mean()
    assert then["surge"] - now["surge"] == approx(surge, rel=0.1)


def test_the_worst_window_is_the_stormy_one():
    years = np.arange(1950, 2050)
    maxima = np.tile(stats.gumbel_r(4, 0.3).ppf((np.arange(20) + 0.5) / 20), 5)
    stormy = pd.Series(maxima + 0.02 * ((years >= 1990) & (years < 2010)), years)
    worst = bw.climate.fit_windows(stormy, "gumbel", width=20, method="mle").worst(2)
    assert "1990-2009" in worst.notes[-1]
    assert list(worst.parameters) == approx(stats.gumbel_r.fit(stormy.loc[1990:2009]))
