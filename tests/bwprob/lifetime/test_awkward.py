"""Studies on which a cap, a missed region or NaN could give a wrong number in silence."""

from functools import reduce

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.interpolate import RegularGridInterpolator
from scipy.special import ndtr

import bwprob as bw
from bwprob.lifetime import _regions
from tests.bwprob.lifetime.problems import N01, YEARS, U, W, over, problem, storms, study
from tests.bwprob.lifetime.sections import SECTIONS


def loads(count, R, *, joined=False):
    names = [f"v{i}" for i in range(count)]
    z = {f"g{name}": lambda x, name=name: x.R - x[name] for name in names}
    if joined:
        z = {"g": lambda x: x.R - reduce(np.maximum, [x[name] for name in names])}
    return study(z, R=R, e=storms(*names, per_year=4))


def assert_right(life, truth):
    assert life.cov <= 0.01
    assert life.pf == approx(truth, rel=4 * life.cov, abs=0)
    assert life.warnings == ()


@pytest.mark.parametrize("name", SECTIONS)
def test_a_harbour_section_and_its_modes(name):
    cls, overrides, pf, modes = SECTIONS[name]
    life = cls(**overrides).lifetime(cov=0.02)
    assert life.pf == approx(pf, rel=4 * np.hypot(life.cov, 0.005))
    assert life.modes.to_dict() == approx(modes, rel=0.1)
    assert life.sampling == "importance sampling"
    assert "accuracy" not in {notice.kind for notice in life.warnings}


@pytest.mark.parametrize(("count", "joined"), [(12, False), (16, True), (30, True)])
def test_every_load_counts_however_many_there_are(count, joined):
    life = loads(count, bw.Normal(6, 0.4), joined=joined).lifetime()
    assert_right(life, over(ndtr(-6 - 0.4 * U), 200 * count))


def test_every_load_counts_in_a_return_period_and_a_size():
    assert loads(16, 5.0).return_periods().median == approx(1 / (4 - 4 * ndtr(5) ** 16), rel=0.02)
    size = loads(12, 5.0).solve("R", between=(4.5, 5.5), pf=1e-3)
    assert size.value == approx(stats.norm.ppf(0.999 ** (1 / 2400)), abs=4 * size.error)


def test_the_weakest_of_fifty_life_variables():
    names = [f"R{i}" for i in range(50)]
    made = study(
        lambda x: 8.5 + reduce(np.minimum, [x[name] for name in names]) - x.S,
        e=storms("S"),
        **dict.fromkeys(names, N01),
    )
    assert_right(made.lifetime(), over(ndtr(-8.5 - U), 50, W * 50 * ndtr(-U) ** 49))


@pytest.mark.parametrize("place", [0.3, 0.62])
def test_a_defect_of_one_life_in_a_thousand_to_which_no_slope_leads(place):
    made = study(
        lambda x: 6.5 + 0.3 * x.R - 3 * (abs(x.D - place) < 5e-4) - x.S,
        R=N01,
        D=bw.Uniform(0, 1),
        e=storms("S", per_year=4),
    )
    sound, weak = (over(ndtr(-level - 0.3 * U), 200) for level in (6.5, 3.5))
    assert_right(made.lifetime(), 0.999 * sound + 0.001 * weak)


def test_a_narrow_sector_in_which_another_load_acts():
    def margin(x):
        return 0.3 * x.R + np.minimum(6 - x.S, np.where(abs(x.D - 0.4) < 0.005, 4 - x.T, 9))

    made = study(
        lambda x: margin(x) + 1e-4 * (x.D + x.T),  # so that no variable is without a slope
        R=N01,
        e=bw.Events(4, D=bw.Uniform(0, 1), S=N01, T=N01),
    )
    assert_right(made.lifetime(), over(ndtr(-6 - 0.3 * U) + 0.01 * ndtr(-4 - 0.3 * U), 200))


def test_a_check_finds_what_the_search_has_missed(monkeypatch):
    monkeypatch.setattr(_regions, "design_points", lambda event, _: np.eye(1, event.dimension) * 9)
    monkeypatch.setattr(_regions, "_weak_lives", lambda event, *_: np.empty((0, event.dimension)))
    made = study(lambda x: 9 + x.R + 0 * x.Q - 0.2 * x.S, Q=N01, R=N01, e=storms("S"))
    life, truth = made.lifetime(), over(ndtr(-(9 + np.linspace(-12, 0, 36_000)) / 0.2), 50, _tail())
    assert life.pf == approx(truth, rel=4 * life.cov, abs=0)


def _tail():
    return stats.norm.pdf(np.linspace(-12, 0, 36_000)) * 12 / 36_000


def test_the_yearly_rate_is_right_to_its_own_error():
    made, _ = problem("rising plateau, 4 loads")
    level = 3 + 0.4 * U[::10, None]
    stands = (1 - ndtr(-level) * ndtr((1 + 0.01 * YEARS - level) / 0.3)) ** 6
    standing = np.append(1, 10 * W[::10] @ stands.cumprod(axis=1))
    life = made.lifetime()
    scores = (life.yearly_rate / (1 - standing[1:] / standing[:-1]) - 1) / life.yearly_rate_cov
    assert 0.6 < np.sqrt((scores**2).mean()) < 1.5
    assert life.yearly_rate_cov.max() < 0.15


@pytest.mark.parametrize("half_width", [0.02, 0.2])
@pytest.mark.parametrize(
    "ask",
    [
        lambda made: made.lifetime(),
        lambda made: made.return_periods(n=64),
        lambda made: made.solve("size", between=(4, 8), pf=0.01),
        lambda made: made.sweep({"size": [5, 6]}, years=50),
    ],
    ids=["lifetime", "return_periods", "solve", "sweep"],
)
def test_a_band_of_nan_is_not_taken_for_safe(ask, half_width):
    made = study(
        lambda x: np.where(abs(x.H - 4) < half_width, np.nan, x.R - x.H),
        size=6,
        R=bw.Normal("size", 0.4),
        e=bw.Events(1, H=bw.Gumbel(3, 0.4)),
    )
    with pytest.raises(bw.ModelError, match=r"is NaN.* H = [34]"):
        ask(made)


@pytest.mark.parametrize(("top", "matters"), [(3.0, True), (4.6, False)])
def test_lives_that_run_off_a_table_are_an_error_where_they_matter(top, matters):
    axes = np.array([3.0, 9]), np.array([-1, top])
    table = RegularGridInterpolator(axes, axes[0][:, None] + 0 * axes[1])
    made = study(
        lambda x: 7.6 + 0.1 * x.R - table((x.Hs, x.surge)),
        R=N01,
        e=bw.Events(6, Hs=bw.GPD(4, 1, -0.25), surge=bw.Gumbel(1, 0.22)),
    )
    if matters:
        with pytest.raises(bw.ModelError, match=r"surge = 3\..*out of bounds"):
            made.lifetime()
    else:
        assert_right(made.lifetime(), over(stats.genpareto(-0.25, 4, 1).sf(7.6 + 0.1 * U), 300))


def test_an_accuracy_out_of_reach_ends_and_says_so():
    (notice,) = problem("linear")[0].lifetime(cov=1e-9).warnings
    assert notice.kind == "accuracy"
    assert "not the 1e-07% asked for" in notice


def test_work_beyond_any_limit_is_refused_at_once():
    made = study(lambda x: 9 + x.R - x.S, R=N01, e=storms("S", per_year=10**9))
    with pytest.raises(bw.StudyError, match=r"5e\+10 events"):
        made.lifetime(method="simulation")
    with pytest.raises(bw.StudyError, match="memory"):
        made.return_periods(n=10**12)
