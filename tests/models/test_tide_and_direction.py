"""The toe at low water, and the armour in oblique waves."""

import pytest

import bwprob as bw
from bwprob import models
from bwprob.models import armour


def study(*modes, **inputs):
    return type("Section", (*modes, bw.Study), inputs)()


TOE = {"Hs": 4.0, "toe_Dn50": 0.9, "toe_depth": 3.0, "toe_Nod": 2, "f_toe": 1, "surge": 0.4}
SHALLOW = {"Tp": 10.0, "Tm10": 9.0, "depth": 4.0, "bed_slope": 0.02}


@pytest.mark.parametrize(
    ("links", "site", "governs"),
    [
        ((), {}, -1.5),
        ((models.DepthLimit,), SHALLOW | {"depth": 12.0}, -1.5),
        ((models.DepthLimit,), SHALLOW, 1.5),
        ((models.Foreshore,), SHALLOW | {"depth": 9.0}, -1.5),
        ((models.Foreshore,), SHALLOW, 1.5),
    ],
)
def test_the_toe_has_the_lower_margin_of_the_two_tides(links, site, governs):
    def margin(**water):
        return study(models.Toe, *links, **TOE, **site, **water).evaluate()["toe"]

    assert margin(water_level=governs) < margin(water_level=-governs)
    assert margin(water_level=1.5, low_water=-1.5) == pytest.approx(margin(water_level=governs))


@pytest.mark.parametrize("mode", [models.VanDerMeerToe, models.PowerLawToe, models.VanGentToe])
def test_the_other_toes_are_checked_at_low_water_too(mode):
    site = TOE | {"depth": 8.0, "Tm10": 9.0, "c_toe": 8.7, "toe_width": 3.0}
    both = study(mode, **site, water_level=1.5, low_water=-1.5)
    low = study(mode, **site, water_level=-1.5).evaluate()
    assert both.sample(1)["toe"][0] == pytest.approx(low["toe"])
    assert both.evaluate()["toe.ht"] == pytest.approx(1.9)


def test_a_low_water_on_another_datum_is_noticed():
    toe = study(models.Toe, **TOE | {"Hs": bw.Normal(4, 1)}, water_level=0.5, low_water=1.2)
    assert any("same datum" in notice for notice in toe.form().warnings)


@pytest.mark.parametrize(
    ("angle", "c", "factor"),
    [(30, 0.42, 0.855), (-60, 0.35, 0.5125), (45, 0, 0.5), (90, 0.42, 0.42), (170, 0.42, 0.42)],
)
def test_the_oblique_factor_is_that_of_the_deltares_toolbox(angle, c, factor):
    assert armour.oblique_reduction(angle, c) == pytest.approx(factor)


SEA = {"Hs": 4.0, "Tm": 8.0, "N": 3000, "cot_alpha": 2.0, "water_level": 0.0}
ROCK = {"P": 0.4, "S": 4}


@pytest.mark.parametrize(
    ("mode", "inputs", "factor"),
    [
        (models.RockArmour, ROCK, 0.565),
        (models.RockDamage, ROCK, 0.565),
        (models.ShallowRockArmour, ROCK | {"H2pct": 5.0}, 0.565),
        (models.HudsonArmour, {"KD": 4}, 0.565),
        (models.CubeArmour, {}, 0.5125),
        (models.CubeDamage, {}, 0.5125),
    ],
)
def test_oblique_waves_ask_for_smaller_armour_only_as_an_option(mode, inputs, factor):
    from scipy.optimize import brentq

    def size(**more):
        section = study(mode, **SEA, **inputs, Dn50=1.0, **more)
        return brentq(lambda Dn50: section.evaluate(Dn50=Dn50)["armour"], 0.4, 3, xtol=1e-4)

    head_on = size(direction=350, facing=50)
    assert size(direction=350, facing=50, oblique=True) == pytest.approx(factor * head_on, rel=1e-3)


@pytest.mark.parametrize(
    "modes",
    [(models.Roundhead, models.RockArmour), (models.AccropodeArmour,), (models.LowCrestedArmour,)],
)
def test_a_roundhead_a_low_crest_and_interlocking_units_take_waves_head_on(modes):
    site = SEA | ROCK | {"Dn50": 1.2, "crest_level": 0.0, "wave_angle": 60}
    margins = (study(*modes, **site, oblique=on).evaluate()["armour"] for on in (True, False))
    assert next(margins) == next(margins)


def test_the_option_needs_an_angle():
    with pytest.raises(bw.StudyError, match="lacks 1 input: facing"):
        study(models.RockArmour, **SEA, **ROCK, Dn50=1.0, direction=90, oblique=True)
