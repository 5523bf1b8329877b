"""How the modes feed their formulas, against values worked out by hand or by another program."""

import numpy as np
import pandas as pd
import pytest

import bwprob as bw
from bwprob import models
from bwprob.models import armour, damage, flow, influence, overtopping, rear, runup, transmission
from tests.models.sections import ROCK, built, notes

PERIODS = ("Tm", "Tm10", "Tp")
REAR = {"Hs": 5, "Tm10": 10, "crest_width": 7, "gamma_fc": 0.55, "gamma_f": 0.4}


@pytest.mark.parametrize(("Rc", "Dn50"), [(5, 0.96), (7, 0.68)])
def test_the_rear_side_has_a_roughness_of_its_own(Rc, Dn50):
    trial = built(models.RearSide, crest_level=Rc + 1, **REAR)
    less, more = (trial.evaluate(rear_Dn50=Dn50 + step).rear_side for step in (-0.006, 0.006))
    assert less < 0 < more
    assert "rear_gamma_f = 0.55" in notes(trial)


def test_a_smooth_slope_reaches_the_run_up_and_the_velocity_of_the_rear_side():
    v = rear.velocity(runup.van_gent(5, 10, 2, 1), 5, 5, 7, 1, 0.55)
    Dn50 = float(rear.size(v, 5, 10, 2, 5, 3000, ROCK, 4))
    trial = built(models.RearSide, rear_gamma_f=1, rear_Dn50=Dn50, **REAR)
    assert trial.evaluate().rear_side == pytest.approx(0, abs=1e-9)
    assert "rear_gamma_f" not in notes(trial)


def sheltered(width, depth, **values):
    given = {"berm_width": width, "berm_level": 1 - depth, "gamma_f": 0.4, **values}
    return built(models.HudsonArmour, models.Berm, **given)


@pytest.mark.parametrize(
    ("width", "depth", "share"),
    [(0.01, 15, 1), (0.5, 0, 0.97), (10, 15, 1), (10, 4, 0.81), (10, 1, 0.63), (40, 0, 0.6)],
)
def test_a_berm_shelters_the_armour_by_no_more_than_gamma_b(width, depth, share):
    assert sheltered(width, depth).evaluate().Hs_armour / 4 == pytest.approx(share, abs=0.005)


def test_the_papers_berm_is_an_option_with_a_warning():
    trial = sheltered(20, 0, transmission_only=True)
    assert trial.evaluate().Hs_armour / 4 == pytest.approx(0.31, abs=0.005)
    assert "at least a fifth" in notes(trial)


def test_armour_above_a_berm_needs_no_roughness():
    assert sheltered(8, -1, without=("gamma_f",)).evaluate().armour == pytest.approx(
        sheltered(8, -1).evaluate().armour
    )


def test_a_dry_berm_agrees_with_the_run_up_that_it_leaves():
    db = np.array([[-30.0], [-3], [-1], [1]])
    Hs = np.array([0.5, 2, 3])
    gamma_b = influence.berm_on_slope(Hs, 6, 4, db, 6)
    Ru2pct = runup.eurotop(Hs, 6, 4, gamma_b=gamma_b)
    assert gamma_b == pytest.approx(influence.berm(Hs, db, 6, 6 + 8 * Hs, Ru2pct), abs=1e-5)


def test_a_reef_passes_what_its_formula_says_up_to_the_whole_wave():
    trial = built(models.HudsonArmour, models.Reef, f_Kt=0.95)
    unlimited = transmission.dangremond(4, 10, 2, -5, 10, Kt_max=2)
    assert 0.8 < unlimited < 1
    assert trial.evaluate(reef_level=-4).Kt_reef == pytest.approx(0.95 * unlimited)
    assert trial.evaluate(reef_level=-14, reef_width=0.01).Kt_reef == 1


def test_hudsons_rock_of_1984_is_twice_as_heavy():
    row = "rough rock, trunk"
    mass = 2650 * (1.27 * 4) ** 3 / (2 * ROCK**3 * 2)  # Hudson's equation, in breaking waves
    given = {"KD": armour.HUDSON_KD[row][0], "H_ratio": armour.HUDSON_H_RATIO[row]}
    trial = built(models.HudsonArmour, Dn50=(mass / 2650) ** (1 / 3), **given)
    assert trial.evaluate().armour == pytest.approx(0, abs=1e-9)
    assert "H_ratio" not in notes(trial)
    assert "H_ratio = 1.27" in notes(built(models.HudsonArmour))
    assert (
        armour.HUDSON_H_RATIO[f"{row}, SPM 1977"] == armour.HUDSON_H_RATIO["tetrapod, trunk"] == 1
    )


def test_a_copy_takes_the_trunks_H_ratio():
    head = models.HudsonArmour.using(prefix="head_")
    found = built(models.HudsonArmour, head, H_ratio=1.27).evaluate()
    assert found.head_armour == found.armour == pytest.approx(1.4 * ROCK - 1.27 * 2)


@pytest.mark.parametrize("plunging_only", [False, True])
def test_rock_counts_at_most_7500_waves(plunging_only):
    def needed(**values):
        trial = built(models.RockArmour, plunging_only=plunging_only, **values)
        return 1.4 * ROCK - trial.evaluate().armour

    assert needed(N=30_000) == needed(N=7500)
    assert needed(N=30_000, limit_waves=False) == pytest.approx(4**0.1 * needed(N=7500))


def test_damage_limits_each_storm_but_not_the_waves_carried_over():
    storm = damage.rock(4, 8, 2, 0.4, 7500, ROCK, 1.4)
    found = built(models.RockDamage, N=20_000).evaluate(damage=2 * storm)
    assert found.damage == pytest.approx(5**0.5 * storm)


@pytest.mark.parametrize(
    ("Hs", "Tm10", "cot_alpha", "Rc", "q"),
    [(1, 20, 3, 2.5, 0.0028858455), (0.8, 25, 2, 2, 0.0081282172)],  # Deltares' DikesOvertopping
)
def test_a_dike_behind_a_very_shallow_foreshore_takes_taws_equation(Hs, Tm10, cot_alpha, Rc, q):
    given = {"Hs": Hs, "Tm10": Tm10, "cot_alpha": cot_alpha, "crest_level": Rc + 1, "q_max": q}
    trial = built(models.DikeOvertopping, gamma_f=1, **given)
    assert trial.evaluate().overtopping == pytest.approx(0, abs=0.002)
    one_sd = 0.24 * np.log(10) * Hs * (0.33 + 0.022 * models.waves.iribarren(Hs, Tm10, cot_alpha))
    assert trial.evaluate(c_shallow=-0.68).overtopping == pytest.approx(-one_sd, abs=0.002)


def test_a_dike_passes_from_one_equation_to_the_other_without_a_jump():
    sea = bw.Events(1, Tm10=bw.Uniform(10, 20))  # xi from 4.2 to 8.3
    given = {"Hs": 1, "cot_alpha": 3, "gamma_f": 1, "q_max": 1e-4, "c_shallow": -0.92}
    given |= {"a_overtopping": 0.09, "b_overtopping": 1.5, "a_breaking": 0.023, "b_breaking": 2.7}
    x = built(models.DikeOvertopping, without=("Tm10",), storms=sea, **given).sample(4000)
    x = x.sort_values("Tm10")
    assert (np.abs(np.diff(x.overtopping)) <= 0.5 * np.diff(x.Tm10) + 1e-12).all()
    eurotop = overtopping.eurotop_dike_freeboard(1, 10, 3, 1e-4)
    assert x.overtopping[x.Tm10 < 12].to_numpy() == pytest.approx(5 - eurotop)


def test_flow_that_slows_down_erodes_the_top_of_the_slope():
    top = flow.along_crest(flow.crest_velocity(runup.eurotop(4, 9, 2), 5), 6, 9)
    trial = built(models.LandwardErosion, gamma_f=1, cot_rear=8, friction=0.03, v_crit=float(top))
    assert trial.evaluate().erosion == pytest.approx(0, abs=1e-9)


READERS = (models.RockArmour, models.MelbyDamage, models.DikeOvertopping)  # of Tm, Tp and Tm10
USUAL = {"Tp": 1.0, "Tm10": 1.1, "Tm": 1.2, "Tz": 1.286}
SITE = {"Tp": 1.0, "Tm10": 1.15, "Tm": 1.35, "Tz": 1.47}


@pytest.mark.parametrize("mode", READERS)
@pytest.mark.parametrize("ratios", [USUAL, SITE], ids=["usual", "set"])
def test_every_period_of_one_sea_gives_the_same_margin(mode, ratios):
    given = {f"Tp_over_{k}": v for k, v in ratios.items() if k != "Tp"} if ratios is SITE else {}
    margins = []
    for name, ratio in ratios.items():
        trial = built(
            mode, without=set(PERIODS) - {name}, cot_alpha=4, **given, **{name: 10 / ratio}
        )
        margins.append(trial.evaluate()[trial._model.limit_states[0]])
        assert ratios is USUAL or "single-peaked" not in notes(trial)
    assert margins == pytest.approx([margins[0]] * 4)


def test_the_usual_ratios_are_those_of_a_jonswap_spectrum():
    ratios = [10 / T for T in models.waves.jonswap_periods(10)]
    assert ratios == pytest.approx([USUAL[name] for name in ("Tm10", "Tm", "Tz")], rel=0.007)


def test_a_buoys_Tz_is_converted_and_the_assumed_ratio_named():
    trial = built(models.DikeOvertopping, without=PERIODS, Tz=7)
    assert "Tm10 is taken as 1.17 Tz" in notes(trial)
    assert "from Tz, with Tp_over_Tm10 = 1.1 as" in notes(trial.replace(Tp_over_Tz=1.47))


def test_the_mean_period_comes_from_Tz_before_the_peak_period():
    found = built(models.RockArmour, without=("Tm", "Tm10"), Tz=7, Tp=14).evaluate()
    assert found.armour == pytest.approx(
        built(models.RockArmour, Tm=7.5017).evaluate().armour, 1e-4
    )


def test_long_waves_given_by_Tz_feel_less_roughness():
    long = built(models.Overtopping, without=PERIODS, Tz=20 * 1.1 / 1.286).evaluate().overtopping
    assert long == pytest.approx(built(models.Overtopping, Tm10=20).evaluate().overtopping)
    assert long < built(models.Overtopping).evaluate().overtopping


@pytest.mark.parametrize(
    ("column", "ratios", "Tm10_over_it"),
    [
        ("Tm02", {}, 1.286 / 1.1),
        ("Tz", {"Tp_over_Tz": 1.47}, 1.47 / 1.1),
        ("Tm01", {}, 1.2 / 1.1),
        ("Tm-10", {}, 1.0),
    ],
)
def test_each_period_of_a_file_reaches_a_dike_by_its_own_ratio(
    tmp_path, column, ratios, Tm10_over_it
):
    rng = np.random.default_rng(0)
    Hs = 0.5 + rng.exponential(0.6, 1500)
    times = pd.date_range("2000-01-01", periods=len(Hs), freq="2D", name="time")
    table = pd.DataFrame({"Hs (m)": Hs, f"{column} (s)": 4 * np.sqrt(Hs)}, times)
    table.to_csv(tmp_path / "buoy.csv")
    storms = bw.climate.fit_storms(bw.read_record(tmp_path / "buoy.csv"), threshold=2).events
    given = {"cot_alpha": 5, "gamma_f": 1, "storms": storms, **ratios}
    found = built(models.DikeOvertopping, without=("Hs", *PERIODS), **given).evaluate(Hs=2.25)
    needed = overtopping.eurotop_dike_freeboard(2.25, 6 * Tm10_over_it, 5, 0.01)
    assert found.overtopping == pytest.approx(5 - needed, abs=1e-3)


def test_a_number_that_a_copy_inherits_is_a_number():
    trial = built(models.Overtopping, models.Overtopping.using(prefix="head_"))
    assert trial.head_crest_level + 0.5 == 6.5
    assert trial.replace(crest_level=7).head_crest_level == 7


def test_an_unknown_name_is_answered_with_the_nearest_of_many():
    with pytest.raises(bw.StudyError, match="'Dn50'"):
        built(models.RockArmour, models.Overtopping).replace(W50=20_000)
