"""What holds for every mode, in any sea and on any section."""

from functools import cache

import pytest
from hypothesis import given, settings, strategies as st

from bwprob import models
from tests.models.sections import SEA, SECTION, built

few = settings(max_examples=15)
MODES = [
    mode
    for mode in map(vars(models).get, models.__all__)
    if isinstance(mode, type)
    and "limit state" in mode.__doc__
    and mode not in (models.Caisson, models.AddedReef)
]
ASKED_FOR = {
    models.CaissonBerm: {"mound_width": 8},
    models.CrownWall: {"armoured_crest": 5},
    models.ShallowCrownWall: {"armoured_crest": 5},
}
LINKS = (models.Foreshore, models.Reef, models.Berm)
each_mode = pytest.mark.parametrize("mode", MODES, ids=lambda mode: mode.__name__)
cases = st.fixed_dictionaries(
    {
        "Hs": st.floats(0.3, 8),
        "Tp": st.floats(5, 20),
        "surge": st.floats(-1, 3),
        "cot_alpha": st.floats(1.4, 6),
        "crest_level": st.floats(1, 12),
        "wave_angle": st.floats(-70, 70),
    }
)


@cache
def section(*modes):
    return built(
        *modes,
        without=("Tm", "Tm10"),
        wave_angle=0,
        mound_depth=8,
        f_Kt=0.9,
        **ASKED_FOR.get(modes[0], {}),
    )


def margin(modes, **values):
    trial = section(*modes)
    name = trial._model.limit_states[-1]
    return trial.evaluate(**{k: v for k, v in values.items() if k in trial._model.names})[name]


def test_every_mode_is_among_them():
    assert len(MODES) == 38


@each_mode
@few
@given(case=cases, shift=st.floats(-10, 10), linked=st.booleans())
def test_another_datum_changes_nothing(mode, case, shift, linked):
    modes = (mode, *LINKS) if linked else (mode,)
    plain = {**SEA, **SECTION, "mound_depth": 8, **case}
    moved = {name: value + shift for name, value in plain.items() if name.endswith("_level")}
    moved |= {name: value - shift for name, value in plain.items() if name.endswith("depth")}
    assert margin(modes, **case | moved) == pytest.approx(margin(modes, **case), rel=1e-6, abs=1e-6)


# Larger stone lets fewer waves carry the same discharge, so the largest volume may grow.
@pytest.mark.parametrize("mode", [mode for mode in MODES if mode is not models.MoundWaveVolume])
@few
@given(case=cases, size=st.floats(0.1, 3), more=st.floats(1, 3))
def test_more_stone_or_more_caisson_is_never_less_safe(mode, case, size, more):
    def at(size):
        stone = dict.fromkeys(["Dn50", "toe_Dn50", "rear_Dn50", "reef_Dn50", "mound_Dn50"], size)
        return margin((mode,), **case, **stone, caisson_width=10 * size)

    assert at(size * more) >= at(size) - 1e-9


# A higher crest takes more of the waves, so it may harm a caisson or the stone of a low crest.
@pytest.mark.parametrize(
    "mode",
    [
        *(models.Overtopping, models.DikeOvertopping, models.WallOvertopping),
        *(models.LandwardErosion, models.RearSide, models.BasinWaves),
    ],
)
@few
@given(case=cases, more=st.floats(0, 5))
def test_more_crest_is_never_less_safe(mode, case, more):
    higher = case | {"crest_level": case["crest_level"] + more}
    assert margin((mode,), **higher) >= margin((mode,), **case) - 1e-9


@pytest.mark.parametrize(
    "mode", [models.RockArmour, models.Overtopping, models.DikeOvertopping, models.LandwardErosion]
)
@pytest.mark.parametrize("link", [models.Reef, models.Berm])
@few
@given(case=cases, width=st.floats(0.01, 200), level=st.floats(-8, -1))
def test_a_vanishing_reef_or_berm_changes_nothing(mode, link, case, width, level):
    def with_one(width, level):
        sizes = {"reef_width": width, "reef_level": level, "berm_width": width, "berm_level": level}
        return margin((mode, link), **case, **sizes)

    without = margin((mode,), **case)
    assert with_one(1e-6, level) == pytest.approx(without, abs=1e-4)
    assert with_one(width, case["surge"] - 3.5 * case["Hs"]) == pytest.approx(without)
