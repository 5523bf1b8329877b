"""One made-up section that every mode can read."""

import bwprob as bw

SEA = {"Hs": 4.0, "Tm": 8.0, "Tm10": 9.0, "Tp": 10.0, "N": 3000, "water_level": 0.5, "surge": 0.5}
SECTION = {
    "depth": 11, "bed_slope": 0.02, "crest_level": 6, "crest_width": 6, "cot_alpha": 2,
    "cot_rear": 2, "gamma_f": 0.5, "Dn50": 1.4, "P": 0.4, "S": 4, "KD": 4, "Nod": 1, "q_max": 0.01,
    "toe_Dn50": 0.8, "toe_depth": 6, "toe_Nod": 2, "rear_Dn50": 0.7, "rear_S": 4, "gamma_fc": 0.6,
    "Hs_allowed": 1, "K_diffraction": 0.2, "v_crit": 4, "caisson_width": 15, "rho_caisson": 2100,
    "base_depth": 9, "reef_level": 0, "reef_width": 10, "reef_cot_alpha": 2, "reef_Dn50": 1.2,
    "berm_level": 0, "berm_width": 8, "wall_height": 1.5, "wall_base_level": 0.5, "wall_width": 6,
    "volume_max": 2, "toe_width": 3, "c_toe": 8.7, "heel_pressure_max": 5e5, "mound_Dn50": 0.8,
}  # fmt: skip
ROCK, CONCRETE = 2650 / 1025 - 1, 2400 / 1025 - 1


def study(*modes, **values):
    return type("Trial", (*modes, bw.Study), values)()


def built(*modes, without=(), **values):
    given = {**SEA, **SECTION, **values}
    return study(*modes, **{name: value for name, value in given.items() if name not in without})


def notes(built_study):
    return " ".join(text for _, text in built_study._model.notes)
