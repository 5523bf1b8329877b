import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import bwprob as bw

pytestmark = pytest.mark.filterwarnings("ignore::bwprob.ResultWarning")


def test_a_normal_copula_gives_the_ellipse():
    x, y = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 100).T
    margins = bw.Normal(0, 1), stats.norm(0, 1)
    joint = bw.climate.fit_copula(x, y, family="normal", per_year=4, margins=margins)
    rho = joint.parameters["rho"]
    for other in (None, "first"):
        a, b = joint.contour(50, other).to_numpy().T
        distance = np.sqrt((a * a - 2 * rho * a * b + b * b) / (1 - rho**2))
        assert distance == approx(stats.norm.isf(1 / 200), rel=1e-6)
    with pytest.raises(bw.RecordError, match="margins="):
        bw.climate.fit_copula(x, y).contour(50)


@pytest.mark.parametrize(("other", "how"), [("Tp", "regression"), ("surge", "copula")])
def test_the_worst_point_of_a_contour_has_its_return_period_by_form(record, other, how):
    sea = bw.climate.fit_storms(record, threshold=3, surge=how)
    contour = sea.contour(50, other)
    assert contour["Hs"].max() == approx(sea.return_level(50))
    assert contour.iloc[0].equals(contour.iloc[-1])
    worst = (contour["Hs"] * contour[other]).max()

    class Site(bw.Study):
        storms = sea.events

        @bw.limit_state
        def load(self, x):
            return worst - x.Hs * x[other]

    assert Site().form().pf == approx(1 / (50 * sea.per_year), rel=0.01)


def test_a_contour_plots_itself_and_still_plots_as_a_table(fitted):
    ax = fitted.contour(100).plot(ax=Figure().subplots())
    fitted.contour(10).plot(ax=ax)
    assert [line.get_label() for line in ax.lines[1:]] == ["100-year contour", "10-year contour"]
    assert fitted.contour(10).plot(x="Tp", y="Hs", ax=Figure().subplots()).get_xlabel() == "Tp"


@pytest.mark.parametrize(
    ("years", "other", "message"),
    [(0.1, "Tp", "longer return period"), (50, "Tz", "one of Tp, Tm"), (-1, "Tp", "above 0")],
)
def test_an_impossible_contour_is_refused(fitted, years, other, message):
    with pytest.raises(bw.RecordError, match=message):
        fitted.contour(years, other)
