import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import bwprob as bw

YEARS = np.arange(1, 21)


class Quay(bw.Study):
    design_life = 20
    storms = bw.Events(3, poisson=True, Hs=bw.Gumbel("typical", 0.3))
    typical = bw.derived(lambda self, x: 3 + 0.02 * x.year)

    @bw.limit_state
    def wall(self, x):
        return 5.5 - x.Hs

    @bw.limit_state
    def toe(self, x):
        return 5.8 - x.Hs


def exceeding(limit, typical):
    return stats.gumbel_r(typical, 0.3).sf(limit)


def test_the_years_and_the_life_match_the_closed_form():
    found = bw.compare_climates(Quay(), Quay(typical=3.2), start=2031)
    rates = {k: 3 * exceeding(v, 3 + 0.02 * YEARS) for k, v in {"wall": 5.5, "toe": 5.8}.items()}
    for column, mode in {"wall": "wall", "toe": "toe", "exact": "wall"}.items():
        assert found.by_year[column].to_numpy() == approx(-np.expm1(-rates[mode]), rel=0.05)
    steady = 3 * exceeding(5.5, 3.2)
    assert list(found.pf) == approx(-np.expm1([-rates["wall"].sum(), -20 * steady]), rel=0.04)
    assert found.worst_year == found.by_year.index[-1] == 2050
    assert found.underestimate["exact"] == approx(1 - steady / rates["wall"][-1], abs=0.03)
    assert found.plot(Figure().subplots()).has_data()


def test_form_gives_the_same_for_annual_maxima():
    yearly = Quay(storms=Quay.storms.replace(per_year=1, poisson=False))
    found = bw.compare_climates(yearly, yearly.replace(typical=3.2), method="form", step=19)
    assert found.by_year["dependent"].to_numpy() == approx(exceeding(5.5, [3.02, 3.4]), rel=1e-3)


def test_compare_names_the_worst_window():
    windows = {name: Quay(typical=Hs) for name, Hs in {"early": 3, "mid": 3.4, "late": 3.2}.items()}
    worst = bw.compare({"today": Quay(typical=3.0), "future": windows}).worst
    expected = -np.expm1(-60 * exceeding(5.5, 3.4))
    assert worst.to_dict("index") == {"future": {"window": "mid", "pf": approx(expected, rel=0.04)}}


@pytest.mark.parametrize(
    ("other", "options", "message"),
    [
        (Quay.storms, {}, "must be a study"),
        (Quay(design_life=50), {}, "Pass years="),
        (Quay(toe=None), {}, "different limit states"),
        (Quay(), {"method": "form"}, "exactly one a year"),
        (Quay(), {"step": 0}, "step"),
    ],
    ids=["events", "life", "modes", "form", "step"],
)
def test_what_cannot_be_compared_is_refused(other, options, message):
    with pytest.raises(bw.StudyError, match=message):
        bw.compare_climates(Quay(), other, **options)
