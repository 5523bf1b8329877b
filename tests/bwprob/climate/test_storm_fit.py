import json

import cloudpickle
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import signal, stats

import bwprob as bw
from bwprob.climate import fit_storms
from bwprob.models import Overtopping, RockArmour
from tests.bwprob.climate.seas import hourly, sea

CARRIED = ["Hs", "Tp", "Tm", "duration", "surge", "direction"]


def reading(events, names=CARRIED):
    class Reader(bw.Study):
        storms = events

        @bw.limit_state
        def margin(self, x):
            return 1000 - sum(getattr(x, name) for name in names)

    return Reader()


@pytest.mark.parametrize("unit", [1, 1000])
def test_the_buoy_record_gives_the_reference_climate_in_any_unit(buoy, unit):
    result = fit_storms(buoy.assign(Hs=buoy["Hs"] * unit), threshold=4 * unit, separation="72h")
    assert (len(result.storms), result.observed_years, result.per_year) == approx((108, 20, 5.4))
    assert result.storms["Hs"].sum() / unit == approx(565.5784)
    assert result.storms["Hs"].idxmax() == pd.Timestamp("2010-02-26 05:00", tz="UTC")
    assert list(result.parameters / [unit, unit, 1]) == approx([4, 1.279861, -0.0350817], abs=1e-5)
    levels = result.return_level([1, 10, 50, 100]) / unit
    assert levels == approx([6.095751, 8.764219, 10.50546, 11.22561], abs=1e-4)
    assert np.divide(result.interval(100), unit) == approx([9.664317, 16.1802], abs=1e-3)
    assert not result.warnings


def test_crowdy_head_gives_the_reference_climate(data):
    record = bw.read_record(data("crowdy_head_1985_2014.csv.zip"))
    result = fit_storms(record, threshold=4.5, separation="72h")
    assert (result.n, result.observed_years) == (97, approx(25.00992))
    assert list(result.standard_errors) == approx([0.1194194, 0.1211574], rel=1e-4)
    assert result.return_level(100) == approx(7.747334)
    assert result.interval(100) == approx((7.016364, 10.71851), abs=1e-3)


def test_a_threshold_above_the_record_names_the_largest_value(data):
    with pytest.raises(bw.RecordError, match=r"threshold 20: the largest Hs is 7\.0994"):
        fit_storms(bw.read_record(data("ndbc_A.txt")), threshold=20)


def test_a_gap_is_not_calm_weather():
    record = hourly("2000", "2020", freq="6h").iloc[:-1].copy()
    record.iloc[7305:-7305] = np.nan
    peaks = stats.genpareto(0.1, 4, 1).ppf((np.arange(50) + 0.5) / 50)
    record.iloc[np.flatnonzero(record["Hs"].notna())[::292][:50], 0] = peaks
    result = fit_storms(record, threshold=4)
    shape, _, scale = stats.genpareto.fit(peaks, floc=4)
    assert result.per_year == approx(5)
    assert result.return_level(100) == approx(4 + scale / shape * (500**shape - 1), rel=1e-3)


def test_a_threshold_is_chosen_with_its_reason_and_in_any_unit(record):
    result = fit_storms(record[["Hs"]])
    assert 2.9 < result.threshold < 3.5  # the peaks are a GPD from 3 upwards
    assert "is the lowest of" in result.notes[0]
    assert result.thresholds.loc[result.threshold, "storms"] == result.n
    assert fit_storms(record[["Hs"]] / 0.3048).threshold * 0.3048 == approx(result.threshold)


def test_the_storms_of_a_single_year_are_no_spells_of_ordinary_weather():
    weather = signal.lfilter([0.02], [1, -0.98], np.random.default_rng(0).standard_normal(8760))
    year = hourly("2021-01-01", "2021-12-31 23:00", np.exp(0.5 * weather / weather.std()))
    result = fit_storms(year)
    assert (year["Hs"] > result.threshold).mean() <= 0.1
    assert not any("merge" in text for text in result.warnings)
    merged = fit_storms(year, threshold=year["Hs"].quantile(0.72))
    assert any("separate storms merge" in text for text in merged.warnings)


def test_scattered_gaps_are_said_to_raise_the_rate(record):
    kept = np.random.default_rng(0).random(len(record)) > 0.2
    whole, thinned = (fit_storms(r[["Hs"]], threshold=3) for r in (record, record[kept]))
    assert thinned.per_year > 1.1 * whole.per_year
    assert any("too short to hide" in text for text in thinned.warnings)
    assert not any("too short to hide" in text for text in whole.warnings)


def test_the_events_give_back_the_margins_and_kendalls_tau(fitted):
    assert fitted.events.poisson
    assert fitted.events.per_year == fitted.per_year == approx(8.1)
    drawn, seen = reading(fitted.events).sample(20_000), fitted.storms
    assert stats.kstest(drawn["Hs"], fitted.distribution.cdf).statistic < 0.015
    # The record's storms last 3, 9, 15... hours, and such ties raise tau-b: round alike.
    drawn["duration"] = drawn["duration"] // 6 * 6 + 3
    for a, b in [("Hs", name) for name in CARRIED[1:5]] + [("Tp", "Tm")]:
        tau = stats.kendalltau(seen[a], seen[b]).statistic
        assert stats.kendalltau(drawn[a], drawn[b]).statistic == approx(tau, abs=0.06), b
        assert drawn[b].mean() == approx(seen[b].mean(), rel=0.04), b
        assert drawn[b].std() == approx(seen[b].std(), rel=0.2), b


def test_the_equivalent_duration_is_that_of_the_storms_shape(fitted):
    # Each storm is exp(-(t / 18 h)^2) times its peak, with a lognormal scatter of the 18 hours.
    exact = 18 * np.sqrt(np.pi / 7.5)
    assert fitted.storms["equivalent_duration"].median() == approx(exact, rel=0.06)


def test_modes_count_waves_over_the_equivalent_duration_unless_the_study_sets_one(fitted):
    class Mound(RockArmour, bw.Study):
        storms = fitted.events
        Dn50, cot_alpha, P, S = 1.4, 2.0, 0.4, 8

    drawn = Mound().sample(200)
    assert list(drawn["N"]) == approx(list(3600 * drawn["equivalent_duration"] / drawn["Tm"]))
    assert not np.allclose(drawn["equivalent_duration"], drawn["duration"])
    for duration in (6, bw.Uniform(3, 9)):
        drawn = Mound(duration=duration).sample(200)
        assert list(drawn["N"]) == approx(list(3600 * drawn["duration"] / drawn["Tm"]))


def test_directions_about_north_do_not_average_to_south(fitted):
    direction = reading(fitted.events).sample(5000)["direction"]
    assert direction.between(0, 360).all()
    assert not direction.between(90, 270).any()
    assert ((direction + 180) % 360).std() == approx(20, rel=0.15)


def test_the_surge_is_about_the_mean_level_and_says_so(record, fitted):
    assert fitted.storms["surge"].mean() == approx(0.15 * 3.73 - 0.02, abs=0.04)
    assert any("less the mean level of 0.41" in note for note in fitted.notes)
    second = fit_storms(record[["Hs"]], threshold=3, level=record[["level"]] + 5)
    assert second.storms["surge"].to_numpy() == approx(fitted.storms["surge"].to_numpy())
    with pytest.raises(bw.RecordError, match="time zone"):
        fit_storms(record, threshold=3, level=record.tz_localize(None))
    with pytest.raises(bw.RecordError, match="cover none of the storms"):
        fit_storms(record.iloc[:20_000], threshold=3, level=record.iloc[30_000:])


def test_a_copula_may_join_the_surge_instead(record):
    result = fit_storms(record[["Hs", "level"]], threshold=3, surge="copula")
    drawn = reading(result.events, ["Hs", "surge"]).sample(10_000)
    tau = stats.kendalltau(drawn["Hs"], drawn["surge"]).statistic
    assert tau == approx(result.copula.tau, abs=0.04)
    assert drawn["surge"].mean() == approx(result.storms["surge"].mean(), rel=0.02)


def test_the_regressions_stay_physical_for_any_wave(fitted):
    seen, laws = fitted.storms, fitted._companions.relations
    Hs, score = np.meshgrid([0.01, 1, 3, 8, 15, 40, 1e4], [-37, -6, 0, 6, 37])
    values = {name: law(Hs, score) for name, law in laws.items()}
    assert np.isfinite(list(values.values())).all()
    for name in ("Tp", "Tm"):
        assert (Hs / values[name] ** 2).max() <= (seen["Hs"] / seen[name] ** 2).max() * 1.000001
    assert 3 <= values["duration"].min() < values["duration"].max() <= 1.5 * seen["duration"].max()


def test_the_uncertainty_of_the_fit_becomes_life_variables(record, fitted):
    events = fit_storms(record[["Hs"]], threshold=3, uncertainty=True).events
    drawn = reading(events, ["Hs"]).sample(20_000)
    estimates = drawn[["Hs_scale", "Hs_shape"]]
    assert list(estimates.mean()) == approx(list(fitted.parameters[1:]), abs=0.003)
    assert estimates.cov().to_numpy() == approx(fitted.covariance.to_numpy(), rel=0.05)
    assert events.per_year == "Hs_per_year"
    assert events.poisson


@pytest.mark.parametrize("family", ["weibull", "lognormal", "rayleigh", "exponential", "gev"])
def test_every_family_drives_a_study(record, family):
    result = fit_storms(record[["Hs"]], threshold=3, family=family, method="lmoments")
    drawn = reading(result.to_events("H0", uncertainty=True), ["H0", "duration"]).sample(4000)
    assert drawn["H0"].mean() == approx(result.storms["Hs"].mean(), rel=0.02)


def test_a_study_repeats_a_doubt_about_a_variable_only_if_it_reads_it(record):
    thin = record[["Hs", "Tm"]].copy()
    thin.iloc[3000:, 1] = np.nan

    class Pier(bw.Study):
        storms = fit_storms(thin, threshold=3).events

        @bw.limit_state
        def height(self, x):
            return 6 - x.Hs

        @bw.limit_state
        def period(self, x):
            return 9 - x.Tm

    assert "rests on the 9 of 162 storms" in " ".join(Pier().form("period").warnings)
    assert not Pier().form("height").warnings


def test_the_events_can_be_renamed_and_pickled(fitted):
    events = cloudpickle.loads(cloudpickle.dumps(fitted.events.rename(Hs="H0")))
    drawn = reading(events, ["H0", "Tm"]).sample(2000)
    assert np.polyfit(np.log(drawn["H0"]), np.log(drawn["Tm"]), 1)[0] == approx(0.4, abs=0.06)


def test_doubts_about_the_record_are_kept_and_raised(record):
    short = sea(years=3)[["Hs"]]
    short.attrs = {"warnings": ["Three rows were cut."], "notes": ["Metres were assumed."]}
    result = fit_storms(short, threshold=3, method="lmoments")
    text = " ".join(result.warnings)
    assert all(part in text for part in ("rows were cut", "only 24 storms", "only 3 observed"))
    assert result.notes[0] == "Metres were assumed."
    winters = record[["Hs"]][record.index.month.isin([11, 12, 1, 2])]
    assert "seasons" in " ".join(fit_storms(winters, threshold=3).warnings)
    spiked = record[["Hs"]].copy()
    spiked.iloc[5] = 19.0
    assert "may be a spike" in " ".join(fit_storms(spiked, threshold=3).warnings)


@pytest.mark.parametrize(
    ("record", "options", "message"),
    [
        (hourly("2020", "2021"), {}, "constant"),
        (sea(1).iloc[:500], {"threshold": 3}, "Too few storms over 3 to fit: 2"),
        (sea(1).iloc[:100], {}, "Too few storms to choose a threshold"),
        (sea(1), {"threshold": 0.2}, "most of the time"),
        (sea(20).resample("YS").max().iloc[:-1], {}, "one value a year"),
        (sea(1), {"family": "gdp"}, "Did you mean 'gpd'"),
        (sea(1), {"surge": "linear"}, "'regression' or 'copula'"),
    ],
)
def test_bad_input_is_named(record, options, message):
    with pytest.raises(bw.RecordError, match=message):
        fit_storms(record, **options)


def test_the_report_gets_every_table_and_figure(fitted):
    tables, figures = fitted._tables(), fitted._figures()
    assert next(iter(tables.values())).loc[100, "level"] == fitted.return_level(100)
    assert all(len(table) for table in tables.values())
    assert len(figures) == 11
    for draw in figures.values():
        ax = Figure().subplots()
        draw(ax)
        assert ax.has_data()
        assert ax.get_ylabel()
    plain = json.loads(json.dumps(fitted.to_dict(), allow_nan=False))
    assert len(plain["storms"]) == plain["n"] == 162
    assert plain["return_levels"][-1]["level"] == fitted.return_level(100)


def quay(events):
    class Quay(Overtopping, bw.Study):
        storms = events
        crest_level, gamma_f, q_max = 9.0, 0.4, 0.01

    return Quay


def about_the_datum(result):
    return [notice for notice in result.warnings if "water_level" in notice]


@pytest.mark.parametrize("surge", ["regression", "copula"])
def test_results_name_the_mean_level_until_the_study_gives_a_water_level(record, surge):
    gauge = record[["level"]] + 4
    result = fit_storms(record[["Hs", "Tm"]], threshold=3, level=gauge, surge=surge)
    assert result.mean_level == approx(gauge["level"].mean())
    Quay = quay(result.events)
    (notice,) = about_the_datum(Quay().form())
    assert notice.kind == "assumption"
    assert f"mean level of {gauge['level'].mean():.2f} m" in notice
    assert about_the_datum(reading(result.events.rename(surge="rise"), ["rise"]).monte_carlo(n=100))
    assert not about_the_datum(reading(result.events, ["Hs"]).monte_carlo(n=100))
    for given in ({"water_level": 0}, {"water_level": bw.Normal(4, 0.1)}, {"surge": 0.5}):
        assert not about_the_datum(Quay(**given).form())
    # With the mean level put back, the storms' water is that which the gauge saw.
    seen = bw.climate.highest_near(result.storms, gauge, within="12h")
    drawn = Quay(water_level=result.mean_level).sample(4000)["still_water"]
    assert drawn.mean() == approx(seen.mean(), abs=0.02)


def test_a_column_of_surges_is_said_to_lack_the_mean_level_and_the_tide(record):
    result = fit_storms(
        record[["Hs", "Tm"]], threshold=3, level=record[["level"]].set_axis(["surge"], axis=1)
    )
    assert result.mean_level is None
    assert "nor the tide" in about_the_datum(quay(result.events)().form())[0]


def test_all_four_periods_come_back_with_their_correlations(record):
    rng = np.random.default_rng(1)
    more = record.assign(
        Tz=0.93 * record["Tm"] * rng.lognormal(0, 0.02, len(record)),
        Tm10=0.9 * record["Tp"] * rng.lognormal(0, 0.03, len(record)),
    )
    result, names = fit_storms(more, threshold=3), ["Tp", "Tm", "Tz", "Tm10"]
    drawn, seen = reading(result.events, names).sample(10_000)[names], result.storms[names]
    assert list(drawn.mean()) == approx(list(seen.mean()), rel=0.01)
    assert drawn.corr().to_numpy() == approx(seen.corr().to_numpy(), abs=0.03)


def test_periods_that_are_never_measured_together_still_make_a_study(record):
    parts = np.arange(len(record)) * 3 // len(record)
    noise = record["Tm"] / (4.2 * record["Hs"] ** 0.4)
    patchy = record[["Hs"]].assign(  # each pair is tied, in a way that no three can be
        Tp=(1.2 * record["Tm"]).where(parts != 0),
        Tm=record["Tm"].where(parts != 1),
        Tm10=(1.1 * record["Tm"] / noise ** (2 * parts)).where(parts != 2),
    )
    result, names = fit_storms(patchy, threshold=3), ["Tp", "Tm", "Tm10"]
    drawn = reading(result.events, names).sample(4000)[names]
    assert list(drawn.mean()) == approx(list(result.storms[names].mean()), rel=0.03)


def test_a_mean_period_that_repeats_tz_is_one_measurement_with_it(record):
    events = fit_storms(record[["Hs", "Tm"]].assign(Tz=record["Tm"]), threshold=3).events
    study = reading(events, ["Tm", "Tz"])
    drawn = study.sample(100)
    assert list(drawn["Tz"]) == list(drawn["Tm"])
    assert study.replace(Tm=8).evaluate()["Tz"] == 8


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        ("UTC", "in UTC"),
        ("Australia/Brisbane", "in Australia/Brisbane"),
        (None, "as in the record"),
    ],
)
def test_the_table_of_largest_storms_names_its_clock(record, zone, words):
    waves = record[["Hs"]].tz_convert(zone)
    caption, table = fit_storms(waves, threshold=3)._largest(3)
    assert f"times {words}" in caption
    assert str(table.index[0]) == str(waves["Hs"].idxmax())
