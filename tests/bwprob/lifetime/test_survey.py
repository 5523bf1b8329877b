import numpy as np
import pytest
from pytest import approx
from scipy import stats

import bwprob as bw
from tests.bwprob.lifetime.problems import U, W


class Worn(bw.Study):
    """Each year adds an exponential wear times a lasting softness: a gamma distribution."""

    design_life, capacity, size, start = 5, 12.0, 1.0, 0.0
    softness = bw.LogNormal.from_log(0.0, 0.4)
    storms = bw.Events(1, hit=bw.Exponential(1.0))

    @bw.state(initial="start")
    def wear(self, x):
        return x.wear + x.softness * x.hit / x.size

    @bw.limit_state
    def breach(self, x):
        return x.capacity - x.wear


SOFTNESS = np.exp(0.4 * U)[:, None]
FOUND = np.linspace(5.005, 5.995, 100)
# The weight of each softness and of each wear in the survey's range, after eight years.
POSTERIOR = W[:, None] * stats.gamma(8, scale=SOFTNESS).pdf(FOUND)
POSTERIOR /= POSTERIOR.sum()


@pytest.fixture(scope="module")
def surveyed():
    return Worn().survived(years=8, observed={"wear": (5, 6)})


def test_a_survey_updates_the_structure_and_starts_from_what_it_found(surveyed):
    life = surveyed.lifetime(cov=0.02)
    exact = np.sum(POSTERIOR * stats.gamma(5, scale=SOFTNESS).sf(12 - FOUND))
    assert life.pf == approx(exact, rel=3.5 * life.cov)
    assert life.update.loc["softness", "mean after"] == approx(
        np.sum(POSTERIOR * SOFTNESS), abs=0.02
    )
    assert life.states["wear"].loc[0].between(5, 6).all()
    assert life.survived == ("8 years, ending with wear from 5 to 6",)
    assert life.warnings == ()


def test_no_repair_comes_between_a_survey_and_the_years_after_it():
    kept = Worn(repair=bw.Repair("wear", above=0, every=8))
    life = kept.survived(years=8, observed={"wear": (5, 6)}).lifetime(1, n=2000)
    assert life.states["wear"].loc[0].between(5, 6).all()


def test_a_narrow_survey_is_not_suspect_but_a_far_one_is():
    narrow = Worn().survived(years=8, observed={"wear": (6, 6.05)})
    assert not any("chance" in text for text in narrow.lifetime(cov=0.2).warnings)
    far = Worn().survived(years=8, observed={"wear": (0, 1.8)})
    assert any("survey a chance" in text for text in far.lifetime(n=50_000).warnings)


def test_new_stone_does_not_inherit_the_old_damage_in_silence(surveyed):
    heavier = surveyed.replace(size=2.0)
    (notice,) = (text for text in heavier.lifetime(cov=0.2).warnings if text.kind == "assumption")
    assert "'size' changed" in notice
    assert "renewed('wear')" in notice
    assert notice in surveyed.sweep({"size": [1, 1.1]}, years=5, cov=0.2).warnings
    assert surveyed.replace(capacity=11).lifetime(cov=0.2).warnings == ()


@pytest.mark.parametrize(
    ("names", "weights"), [(["wear"], POSTERIOR.sum(axis=1)), (["wear", "softness"], W)]
)
def test_what_is_renewed_forgets_its_past_and_the_rest_does_not(surveyed, names, weights):
    life = surveyed.replace(size=0.5, start=1.0).renewed(*names).lifetime(cov=0.02)
    exact = weights @ stats.gamma(5, scale=2 * SOFTNESS[:, 0]).sf(11)
    assert life.pf == approx(exact, rel=3.5 * life.cov)
    assert life.warnings == ()


def test_the_report_names_the_survey_and_the_renewal(surveyed):
    from bwprob.report._build import _as_python

    call = "Worn().survived(years=8, observed={'wear': (5.0, 6.0)}).renewed('wear')"
    assert _as_python(surveyed.renewed("wear")) == call


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"observed": {"wear": (0, 0.1)}}, r"survey disagree.*98% have wear from 1\.9\d to 11"),
        ({"observed": {"wear": (13, 14)}}, "survey disagree"),
        ({"observed": {"wear": 4}}, r"must be a range \(low, high\)"),
        ({"observed": {"wear": (5, 4)}}, "must be a range"),
        ({"observed": {"wear": (np.nan, 4)}}, "must be a range"),
        ({"observed": {"waer": (4, 5)}}, "Did you mean 'wear'"),
        ({"observed": {}}, "observed maps"),
        ({"observed": {"wear": (4, 5)}, "years": None}, "Say what the structure stood"),
    ],
)
def test_a_bad_survey_is_refused(options, words):
    with pytest.raises(bw.StudyError, match=words):
        Worn().survived(**{"years": 8} | options)


def test_only_states_are_surveyed_and_only_what_lasts_is_renewed(surveyed):
    with pytest.raises(bw.StudyError, match="has none"):
        Worn(wear="hit").survived(years=8, observed={"wear": (4, 5)})
    with pytest.raises(bw.StudyError, match="not a state or a life variable"):
        surveyed.renewed("size")
