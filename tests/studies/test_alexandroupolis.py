import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import optimize, stats

import bwprob as bw
from bwprob.studies.alexandroupolis import Alexandroupolis, assess
from tests.bwprob.climate.seas import sea

# Reference values, computed independently of this package.
EXACT = {
    1: {"armour": 9.5416e-05, "overtopping": 0.0050916, "toe": 0.00059896, None: 0.0050916},
    100: {"armour": 0.0001797, "overtopping": 0.015601, "toe": 0.00098146, None: 0.015601},
}
ARMOUR_LIMIT = 2.5 * (2.4 / 1.025 - 1) * 5 ** (1 / 3)


@pytest.mark.parametrize("year", EXACT)
def test_each_mode_and_the_total_match_the_reference(year):
    study = Alexandroupolis()
    for mode, pf in EXACT[year].items():
        assert study.failure_probability(mode, year=year, cov=0.005).pf == approx(pf, rel=0.02)


def test_the_crests_reduction_as_the_paper_prints_it():
    found = Alexandroupolis(c_Cr=1).failure_probability("overtopping", year=100, cov=0.005)
    assert found.pf == approx(0.04804, rel=0.02)  # by quadrature over the surge


def test_a_stationary_climate_underestimates_the_life():
    assert Alexandroupolis().lifetime().pf == approx(0.60935, rel=0.02)
    held = Alexandroupolis(Hs=bw.GEV(2.203, 0.3, 0.05), rise=0.0025)
    assert held.lifetime().pf == approx(0.39978, rel=0.02)


def test_the_report_shows_the_exact_total_at_the_dependent_bound():
    context = bw.ReportContext(years=100, seed=0, run={}, results={})
    _, (_, table), (_, draw), *_ = Alexandroupolis().totals(context)
    assert list(table["exact"] / table["dependent"]) == approx([1] * 5, abs=0.07)
    assert (table["independent"] > table["dependent"]).all()
    assert list(table.loc[100, ["overtopping", "toe", "armour"]].rank()) == [3, 2, 1]
    assert draw(Figure().subplots()).has_data()


def test_the_whole_method_runs_on_the_baltic_projection(data):
    projection = bw.read_record(data("baltic_hs_projection.mat"))
    result = assess(projection, step=80)
    assert list(result.by_year.index) == [2019, 2099]
    maxima = bw.climate.annual_maxima(projection)["Hs"]
    # These two calendar maxima are the flanks of storms that peak in the year next to them.
    maxima.loc[[1990, 2080]] = [2.749789, 3.304975]
    last, whole = (
        bw.climate.fit(values, method="lmoments").distribution
        for values in (maxima.loc[2050:], maxima)
    )
    assert result.waves.fits[2099].return_level(100) == approx(last.quantile(0.99))
    assert "stand-in" in result.warnings[0]

    def overtopping(surge, law):
        Rc = 5.10 - 0.0025 * 81 - 0.66 - surge

        def margin(H):
            Cr = min(1, 3.06 * np.exp(-1.5 * 7.7 / H))
            return 0.005 - 0.2 * Cr * np.exp(-2.3 * Rc / (0.46 * H)) * np.sqrt(9.81 * H**3)

        return law.sf(optimize.brentq(margin, 1, 9) * 5.25 / 4)

    surges = stats.gumbel_r(0.25, 0.07).ppf((np.arange(200) + 0.5) / 200)
    exact = [np.mean([overtopping(surge, law) for surge in surges]) for law in (last, whole)]
    found = [table.loc[2099, "overtopping"] for table in (result.by_year, result.stationary)]
    assert found == approx(exact, rel=0.05)
    assert result.by_year.loc[2099, "armour"] == approx(last.sf(ARMOUR_LIMIT * 5.25 / 4), rel=0.01)
    assert result.underestimate["dependent"] == approx(
        1 - found[1] / result.by_year["dependent"].max()
    )


def test_the_method_fits_the_surge_that_comes_with_each_years_highest_storm():
    record = sea(32, growth=0.003)
    surge = record[["level"]] - 0.4
    result = assess(record[["Hs"]], surge, study=Alexandroupolis(crest=5.5), width=30, step=2)
    with_maxima = bw.climate.highest_near(bw.climate.annual_maxima(record), surge, within=60)
    drawn = result.study.sample(20_000, year=3)
    assert drawn["surge"].mean() == approx(with_maxima.loc[1992:2021].mean(), rel=0.005)
    assert drawn["Hs"].to_numpy() == approx(drawn["H0"].to_numpy() * 4 / 5.25)
    assert result.study.crest == 5.5
    assert result.plot(Figure().subplots()).has_data()
