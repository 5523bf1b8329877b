"""The crown wall, the head, the units, the toes, single volumes, the heel and set-up."""

from itertools import permutations

import numpy as np
import pytest
from pytest import approx

import bwprob as bw
from bwprob import models
from bwprob.models import armour, caisson, crown_wall, overtopping, runup, toe, waves
from tests.models.sections import CONCRETE, ROCK, built, notes

WALL = {"armoured_crest": 5, "wall_base_level": 3}
ARMOURS = [
    mode
    for mode in map(vars(models).get, models.__all__)
    if isinstance(mode, type) and hasattr(mode, "armour")
]


def test_the_crown_wall_by_hand():
    found = built(models.CrownWall, **WALL, f_wall_FH=1.2).evaluate()
    loads = crown_wall.pedersen(4, 8, 2, Ac=5, Gc=5, h_covered=3, h_exposed=1.5, B=6)
    W = 9.81 * 2400 * 6 * 4.5
    assert found["wall_sliding"] * 1e3 == approx(0.6 * (W - loads.FU) - 1.2 * loads.FH)
    assert found["wall_overturning"] * 1e3 == approx(3 * W - loads.MU - 1.2 * loads.MH)


def test_an_l_shaped_wall_has_its_weight_near_the_stem_and_floats_in_part():
    found = built(models.CrownWall, **WALL, wall_stem=1, wall_slab=1, surge=3).evaluate()
    slab, stem = 6 * (2400 - 0.5 * 1025), 3.5 * 2400
    assert found["wall_weight"] == approx(9.81 * (slab + stem))
    assert found["wall_arm"] == approx((3 * slab + 5.5 * stem) / (slab + stem))


@pytest.mark.parametrize(
    ("mode", "name"),
    [
        (models.CrownWall, "wall_overturning"),
        (models.ShallowCrownWall, "wall_sliding"),
        (models.ObliqueCrownWall, "wall_sliding"),
        (models.DikeWaveVolume, "wave_volume"),
        (models.MoundWaveVolume, "wave_volume"),
    ],
)
def test_form_finds_a_failure_that_the_median_sea_is_far_from(mode, name):
    sea = {"Hs": bw.Gumbel(1.5, 0.5), "crest_level": 8, "wall_base_level": 5, "wall_width": 3}
    trial = built(mode, **sea, armoured_crest=5)
    form = trial.form(name)
    assert form.converged
    at = trial.evaluate(**form.design_point)[name]
    assert abs(at) < 1e-3 * trial.evaluate()[name]


def test_the_oblique_wall_takes_the_rare_forces():
    found = built(models.ObliqueCrownWall, wall_base_level=3, wave_angle=20).evaluate()
    usual = crown_wall.van_gent(4, 9, 2, Ac=5, h_wall=4.5, B=6, Fb=2, angle=20)
    FH, FU = crown_wall.van_gent_extreme(*usual, 4, 10)
    assert found["wall_sliding"] * 1e3 == approx(0.6 * (9.81 * 2400 * 27 - FU) - FH)


@pytest.mark.parametrize(
    ("mode", "options", "Ns"),
    [
        (models.XblocArmour, {}, 2.77 / 1.5 ** (1 / 3)),  # the toe lies 3 Hs deep
        (models.XblocArmour, {"Ns": 3.5}, 3.5),
        (models.XblocPlusArmour, {"volume_factor": 1.25}, 2.5 / 1.25 ** (1 / 3)),
        (models.CoreLocArmour, {}, (1.33 * 14.665) ** (1 / 3)),
        (models.AccropodeIIArmour, {"breaking_waves": False}, (1.33 * 16) ** (1 / 3)),
        (models.CubipodArmour, {}, 56 ** (1 / 3)),
        (models.CubipodArmour, {"single_layer": True}, 24 ** (1 / 3)),
        (models.DolosArmour, {"KD": 31}, 62 ** (1 / 3)),
    ],
)
def test_units_bear_the_wave_of_their_stability_number(mode, options, Ns):
    trial = built(mode, **options)
    assert trial.evaluate()["armour"] == approx(CONCRETE * 1.4 * Ns - 4)
    assert ("overstated" in notes(trial)) == ("Ns" not in options)


@pytest.mark.parametrize(
    ("mode", "function"),
    [
        (models.RockArmour2021, armour.van_der_meer_2021),
        (models.EldrupAndersenArmour, armour.eldrup_andersen),
    ],
)
def test_the_later_rock_formulas_take_the_spectral_period_and_limit_the_waves(mode, function):
    found = built(mode, N=20_000).evaluate()["armour"]
    assert found == approx(ROCK * 1.4 - 4 / function(4, 9, 2, 0.4, 7500, 4))


@pytest.mark.parametrize(
    ("mode", "ratio"),
    [
        (models.RockArmour, 4 / 2.8),
        (models.TetrapodArmour, 8 / 5.5),
        (models.XblocArmour, 16 / 13),
        (models.CubipodArmour, 4),
    ],
)
def test_a_head_with_that_much_more_mass_is_as_safe_as_the_trunk(mode, ratio):
    head = built(models.Roundhead, mode, Dn50=1.4 * ratio ** (1 / 3))
    assert head.evaluate()["armour"] == approx(built(mode).evaluate()["armour"])


@pytest.mark.parametrize("mode", ARMOURS, ids=lambda mode: mode.__name__)
def test_a_head_weakens_and_a_third_layer_strengthens_every_armour(mode):
    def margin(*modes, **values):
        return built(*modes, mode, Dn50=1.1, **values).evaluate()["armour"]

    plain = margin()
    assert margin(models.Roundhead, roundhead_ratio=1.3) < plain < margin(models.ThirdLayer)
    # A study's own quantities of those names change nothing.
    assert margin(layer_factor=2, is_roundhead=1, roundhead_ratio=3, xi=1, q=1) == plain


def test_a_copy_may_be_the_head_while_the_trunk_is_not():
    class Head(models.Roundhead, models.RockArmour):
        pass

    found = built(Head.using("head_"), models.RockArmour).evaluate()
    assert found["armour"] == built(models.RockArmour).evaluate()["armour"]
    assert found["head_armour.Dn_effective"] == approx(1.4 * 0.7 ** (1 / 3))


def test_each_toe_fails_at_its_damage_number():
    Nod = toe.van_der_meer_damage(4, 7, 12, ROCK, 0.8)
    assert built(models.VanDerMeerToe, toe_Nod=Nod).evaluate()["toe"] == approx(0, abs=1e-9)
    Nod = toe.van_gent_damage(4, 9, 7, 3, 5, ROCK, 0.8)
    assert built(models.VanGentToe, toe_Nod=Nod).evaluate()["toe"] == approx(0, abs=1e-9)
    bears = ROCK * 0.8 * 8.7 * (7 / 12) ** 1.43
    assert built(models.PowerLawToe).evaluate()["toe"] == approx(bears - 4)


def test_the_largest_volume_fails_as_often_as_its_distribution_says():
    dike = {"Hs": 2, "Tm10": 6, "Tm": 5, "cot_alpha": 4, "gamma_f": 1, "crest_level": 4.5}
    fixed = {"a_breaking": 0.023, "b_breaking": 2.7, "a_overtopping": 0.09, "b_overtopping": 1.5}
    storms = bw.Events(1, volume_chance=bw.Uniform(0, 1))
    trial = built(models.DikeWaveVolume, **dike, **fixed, f_runup=1, c_shallow=0, storms=storms)
    q, Pov = overtopping.eurotop_dike(2, 6, 4, 3.5), 0.02 ** (3.5 / runup.eurotop(2, 6, 4)) ** 2
    shape = overtopping.volume_shape(q, 2, 6)
    a = overtopping.max_volume(q, 5, np.e / Pov, Pov, shape)
    pf = -np.expm1(-3000 * Pov * np.exp(-((2 / a) ** shape)))
    assert trial.form().pf == approx(pf, rel=1e-3)
    assert "63%" in notes(built(models.DikeWaveVolume)) and "63%" not in notes(trial)


@pytest.mark.parametrize("width", [11, 30])  # a triangle of pressure, and a trapezium
def test_the_heel_fails_where_the_pressure_is_the_allowed_one(width):
    trial = built(models.CaissonHeel, caisson_width=width)
    pressure = trial.evaluate()["heel.p_heel"]
    assert trial.evaluate(heel_pressure_max=pressure)["heel"] == approx(0, abs=1e-9)
    assert trial.evaluate(heel_pressure_max=0.9 * pressure)["heel"] < 0


def test_the_berm_of_a_caisson_by_hand():
    found = built(models.CaissonBerm, mound_depth=8, mound_width=6).evaluate()["berm_stone"]
    assert found == approx(ROCK * 0.8 - 4 / caisson.tanimoto(4, 9, 9, 6))


def test_set_up_raises_the_water_for_every_mode():
    raised = built(models.WaveSetup, models.Overtopping, models.DepthLimit, depth=3).evaluate()
    level = 0.5 + waves.setup_stockdon(4, 10, 0.02)
    plain = built(models.Overtopping, models.DepthLimit, depth=3, water_level=level).evaluate()
    assert raised["overtopping"] == approx(plain["overtopping"])


@pytest.mark.parametrize(
    "mode", [models.Overtopping, models.DikeOvertopping, models.WallOvertopping]
)
def test_the_discharge_that_is_shown_is_the_one_at_which_the_mode_fails(mode):
    trial = built(mode)
    q = trial.evaluate()["overtopping.q"]
    assert trial.evaluate(q_max=q)["overtopping"] == approx(0, abs=1e-9)


def test_the_rear_stone_and_the_velocity_that_are_shown_are_those_of_failure():
    trial = built(models.RearSide, crest_level=4)
    needed = trial.evaluate()["rear_side.Dn_needed"]
    assert trial.evaluate(rear_Dn50=needed)["rear_side"] == approx(0, abs=1e-9)
    dike = built(models.LandwardErosion, crest_level=4)
    assert dike.evaluate(v_crit=dike.evaluate()["erosion.v"])["erosion"] == approx(0, abs=1e-9)


def test_an_evaluation_can_be_fed_back_but_a_step_cannot_be_set():
    trial = built(models.RockArmour)
    assert trial.evaluate(**trial.evaluate())["armour"] == trial.evaluate()["armour"]
    with pytest.raises(bw.StudyError, match=r"no quantity 'armour\.Ns'"):
        trial.evaluate(**{"armour.Ns": 3})


def test_a_mode_can_be_added_to_a_study_whatever_the_order_of_its_modes():
    names = "RockArmour Overtopping DepthLimit CrownWall MoundQuantities MoundWaveVolume CrestWall "
    names += "AddedBerm AddedReef Roundhead CaissonQuantities CaissonHeel DikeWaveVolume"
    for added, *listed in permutations(map(vars(models).get, names.split()), 3):
        old = type("Old", (*listed, bw.Study), {})
        assert issubclass(type("New", (added, old), {}), added)


def test_explain_follows_one_limit_state_in_the_order_of_computation():
    table = built(models.RockArmour, models.Overtopping, models.DepthLimit).explain("armour", Hs=3)
    names = list(table.index)
    assert names.index("Hs_incident.h") < names.index("armour.xi") < names.index("armour")
    assert "overtopping.q" not in names
    assert table.loc["armour.xi", "value"] == approx(waves.iribarren(3, 8, 2))
    assert table.loc["armour.Dn_needed", "unit"] == "m"


@pytest.mark.parametrize(
    ("modes", "values", "message"),
    [
        ([models.CrownWall], {**WALL, "wall_base_level": 9}, "has no body"),
        ([models.CrownWall], {**WALL, "wall_stem": 7, "wall_slab": 1}, "do not fit"),
        ([models.CrownWall], {**WALL, "wall_stem": 1}, "lacks 1 input: wall_slab"),
        ([models.VanGentToe], {"toe_depth": 12}, "less than depth"),
        ([models.Roundhead, models.XblocPlusArmour], {}, "Give roundhead_ratio"),
        ([models.CrestWall, models.DikeOvertopping], WALL, "rubble mound only"),
    ],
)
def test_bad_input_is_named(modes, values, message):
    with pytest.raises(bw.StudyError, match=message):
        built(*modes, **values)
