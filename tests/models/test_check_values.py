"""Values that other programs computed or that papers print; each row names its source."""

import json
from functools import reduce
from pathlib import Path

import pytest

from bwprob.models import (
    armour,
    caisson,
    damage,
    flow,
    influence,
    overtopping,
    rear,
    runup,
    scour,
    toe,
    transmission,
    waves,
)

ROWS = json.loads(Path(__file__).with_name("check_values.json").read_text(encoding="utf-8"))
RENAMED = {"Hm0": "Hs", "theta0_deg": "angle", "beta_deg": "angle", "cv": "c_v"}


def sized(stability):
    """The stone size from a stability number that takes Hs."""
    return lambda Hs, Delta, **rest: armour.size(Hs, stability(Hs, **rest), Delta)


def hudson_size(H, KD, cot_alpha, rho_a, rho_w):
    return armour.size(H, armour.hudson(cot_alpha, KD), armour.relative_density(rho_a, rho_w))


def accumulated(Hs, Tm, N, **slope):
    return reduce(damage.accumulate, damage.rock(Hs=Hs, Tm=Tm, N=N, **slope))


def rear_side(function):
    def run(Hs, Tm10, cot_alpha, gamma_f, gamma_fc, Rc, Bc, **rest):
        z1pct = runup.van_gent(Hs, Tm10, cot_alpha, gamma_f)
        return function(rear.velocity(z1pct, Hs, Rc, Bc, gamma_f, gamma_fc), Hs, Tm10, **rest)

    return run


def goda(output, W=None, mu=None, **inputs):
    loads = caisson.goda(**inputs)
    if output == "SF_sliding":
        return caisson.sliding(W, loads.FH, loads.FU, mu=mu)
    if output == "SF_overturning":
        return caisson.overturning(W, inputs["B"], loads.MH, loads.MU)
    return getattr(loads, output)


FUNCTIONS = {
    "dispersion L": waves.wavelength,
    "dispersion k": waves.wavenumber,
    "deep_water_length": waves.deep_water_length,
    "steepness": waves.steepness,
    "iribarren": waves.iribarren,
    "shoaling": waves.shoaling,
    "shoaling_nonlinear": waves.shoaling_nonlinear,
    "refraction Kr": waves.refraction,
    "refraction theta_deg": waves.refracted_angle,
    "goda_surf_zone Hs": waves.goda_surf_zone,
    "goda_surf_zone Hmax": waves.goda_surf_zone_max,
    "miche_limit": waves.miche,
    "rayleigh": waves.rayleigh,
    "battjes_groenendijk": waves.battjes_groenendijk,
    "hudson Dn50": hudson_size,
    "hudson M50": lambda **given: armour.mass(hudson_size(**given), given["rho_a"]),
    "vdm_transition": armour.van_der_meer_transition,
    "vdm_rock Dn50": sized(armour.van_der_meer_rock),
    "vdm_rock S": damage.rock,
    "vdm_shallow Dn50": sized(armour.van_der_meer_shallow),
    "vdm_shallow S": damage.rock_shallow,
    "vdm_accumulation": accumulated,
    "van_gent_2003": sized(lambda Hs, **rest: armour.van_gent(**rest)),
    "etemad_shahidi": lambda Dn50_core, **rest: damage.etemad_shahidi(
        core_ratio=Dn50_core / rest["Dn50"], **rest
    ),
    "vdm_cubes Dn": sized(armour.van_der_meer_cubes),
    "vdm_cubes Nod": damage.cubes,
    "low_crested": lambda Rc, Dn50, Delta: armour.low_crested(Rc, Dn50) * Delta * Dn50,
    "toe_gerding Dn50": toe.gerding_size,
    "toe_gerding Nod": toe.gerding_damage,
    "toe_vdm Dn50": sized(lambda Hs, **rest: toe.van_der_meer(**rest)),
    "toe_vdm Nod": toe.van_der_meer_damage,
    "toe_van_gent": toe.van_gent_damage,
    "scour_xie": scour.xie,
    "scour_sumer_fredsoe": scour.sumer_fredsoe,
    "runup_van_gent": runup.van_gent,
    "rear_side Dn50": rear_side(rear.size),
    "rear_side S": rear_side(rear.damage),
    "eurotop_rubble": overtopping.eurotop_rubble,
    "eurotop_dike": overtopping.eurotop_dike,
    "taw_dike": overtopping.taw_dike,
    "taw_shallow": overtopping.taw_shallow,
    "eurotop2007_rubble": overtopping.eurotop2007_rubble,
    "eurotop_vertical": overtopping.eurotop_vertical,
    "roughness_rubble": influence.roughness_rubble,
    "roughness_surging": influence.roughness_surging,
    "obliquity": influence.obliquity,
    "berm": influence.berm,
    "crest_width": influence.crest_width,
    "runup": runup.eurotop,
    "crest_flow": flow.crest_velocity,
    "dangremond": transmission.dangremond,
    "briganti": transmission.briganti,
    "takahashi": caisson.takahashi,
}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['formula']}-{row['output']}")
def test_a_formula_gives_the_value_of_a_peer(row):
    inputs = {RENAMED.get(name, name): value for name, value in row["inputs"].items()}
    name, output = row["formula"], row["output"]
    if name == "goda_caisson":
        found = goda(output, **inputs)
    elif name == "jonswap_periods":
        found = getattr(waves.jonswap_periods(**inputs), output)
    else:
        found = (FUNCTIONS.get(f"{name} {output}") or FUNCTIONS[name])(**inputs)
    assert found == pytest.approx(row["value"], rel=row["rtol"])
