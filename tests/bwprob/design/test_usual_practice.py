"""Partial factors for a life, and the deterministic design for a return period."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import bwprob as bw


class Wall(bw.Study):
    design_life, size = 50, 8.0
    R, bias, spare = bw.Normal("size", cov=0.08), bw.Normal(0, 0.1), bw.Normal(1, 0.1)
    storms = bw.Events(4, Hs=bw.Gumbel(3.0, 0.4))

    @bw.limit_state
    def sliding(self, x):
        return x.R + x.bias - x.Hs


class Quay(bw.Study):
    design_life, level, rise = 50, 8.5, 0.0
    R = bw.Normal("level", 0.3)
    storms = bw.Events(
        2.5,
        surge=bw.Normal(1, 0.4),
        Hs=bw.Normal(3, 0.5),
        copula=bw.NormalCopula("surge", "Hs", rho=0.6),
    )

    @bw.limit_state
    def flooding(self, x):
        return x.R - x.Hs - x.surge


class Rising(Quay):
    @bw.limit_state
    def flooding(self, x):
        return x.R - x.Hs - x.surge - 0.02 * x.year


@pytest.mark.parametrize("size", [8.0, 4.5])
def test_one_load_gives_form_on_its_maximum(size):
    found = Wall(size=size).form(years=50)
    largest = Wall(size=size, Hs=bw.Gumbel(3.0 + 0.4 * np.log(200), 0.4)).form()
    assert found.beta == pytest.approx(largest.beta, abs=1e-3)
    for key in ("design_point", "alpha"):
        assert dict(getattr(found, key)) == pytest.approx(dict(largest.to_frame()[key]), abs=2e-3)
    assert not found.warnings


def test_the_factors_are_over_the_storm_of_the_life_and_have_no_empty_rows():
    found, Hs50 = Wall().form(years=50), bw.Gumbel(3.0, 0.4).quantile(1 - 1 / 200)
    point = found.design_point
    assert dict(found.partial_factors) == pytest.approx(
        {"R": point["R"] / 8, "Hs": point["Hs"] / Hs50}
    )
    assert list(found.to_frame().index) == ["R", "bias", "Hs"]
    own = Wall().form(years=50, characteristic={"Hs": 5.0})
    assert own.partial_factors["Hs"] == pytest.approx(point["Hs"] / 5)


def test_in_one_event_the_series_keep_every_variable_and_the_table_does_not():
    found = Wall().form()
    assert "spare" in found.alpha
    assert "spare" not in found._repr_html_()


def test_two_loads_act_as_their_sum():
    sd = np.sqrt(0.16 + 0.25 + 2 * 0.6 * 0.2)
    found = Quay().form(years=50)
    # The point on R = load that is nearest, with the load's largest of a Poisson number.
    load = np.linspace(6, 9, 30001)
    distance = np.hypot((8.5 - load) / 0.3, ndtri(np.exp(-125 * ndtr(-(load - 4) / sd))))
    assert found.beta == pytest.approx(distance.min(), abs=2e-3)
    above = (load[distance.argmin()] - 4) / sd**2
    assert found.design_point["Hs"] == pytest.approx(3 + 0.37 * above, abs=0.01)


def test_a_rising_sea_counts_every_year():
    found = Rising().form(years=50)
    assert found.pf == pytest.approx(Rising().lifetime().pf, rel=0.15)
    assert 25 < found.year < 45


def test_a_second_way_to_fail_is_caught_by_the_lifetime_integral():
    class Both(Quay):
        @bw.limit_state
        def flooding(self, x):
            return x.R - 4 - np.abs(x.Hs + x.surge - 4)

    with pytest.warns(bw.ResultWarning, match="lifetime integral gives"):
        Both().form(years=50)


def test_the_deterministic_design_and_its_real_probability():
    size = Wall().solve("size", between=(4, 9), return_period=100)
    Hs100 = bw.Gumbel(3.0, 0.4).quantile(1 - 1 / 400)
    assert size.value == pytest.approx(Hs100, rel=1e-7)
    u, weights = np.polynomial.hermite_e.hermegauss(60)
    strength = Hs100 + np.hypot(0.08 * Hs100, 0.1) * u
    exact = np.average(-np.expm1(-200 * np.exp(-(strength - 3) / 0.4)), weights=weights)
    assert size.pf == pytest.approx(exact, rel=0.02)
    assert "100-year storm" in repr(size)
    assert size.plot().get_xlabel() == "size"


def test_the_surge_is_at_its_median_given_the_waves():
    size, u = Quay().solve("level", between=(4, 9), return_period=100), -ndtri(1 / 250)
    storm = {"Hs": 3 + 0.5 * u, "surge": 1 + 0.4 * 0.6 * u}
    assert size.value == pytest.approx(sum(storm.values()), rel=1e-7)
    assert dict(size.design_point) == pytest.approx(storm | {"R": size.value})


def test_without_waves_the_load_is_the_variable_that_matters():
    class Keel(Quay):
        @bw.limit_state
        def flooding(self, x):
            return x.R + x.surge - 7

    size = Keel().solve("level", between=(4, 9), return_period=100)
    assert size.value == pytest.approx(7 - 1 - 0.4 * ndtri(1 / 250), rel=1e-7)


def test_the_year_of_the_storm_is_said_or_chosen():
    with pytest.warns(bw.ResultWarning, match="year 1"):
        first = Rising().solve("level", between=(4, 9), return_period=100)
    last = Rising().solve("level", between=(4, 9), return_period=100, year=50)
    assert last.value - first.value == pytest.approx(0.98)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"return_period": 0}, "positive number of years"),
        ({"return_period": 0.2}, "longer return period"),
        ({"return_period": 100, "pf": 0.1}, "Leave out either"),
        ({"return_period": 100, "between": (3, 4)}, "'sliding' still fails"),
        ({"return_period": 100, "between": (7, 9)}, "already stands"),
    ],
)
def test_a_bad_return_period_or_range_is_refused(options, words):
    with pytest.raises(bw.StudyError, match=words):
        Wall().solve("size", **({"between": (4, 9)} | options))


@pytest.mark.parametrize("options", [{"years": 0}, {"years": 2.5}, {"years": 50, "year": 3}])
def test_bad_years_are_refused(options):
    with pytest.raises(bw.StudyError, match="years"):
        Wall().form(**options)
