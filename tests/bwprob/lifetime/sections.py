"""Harbour sections with five loads in a storm, a depth limit and an uncertain rise of the sea.

All inputs are made up. The known values come from a separate nested sampler, to 0.2 to 2%.
"""

import bwprob as bw
from bwprob import models


class Site(bw.Study):
    design_life, facing, N = 50, 270, 3000
    rise_rate = bw.LogNormal(0.008, cov=0.35)
    storms = bw.Events(
        6.2,
        Hs=bw.GPD(3.0, 0.7, -0.08),
        surge=bw.Gumbel(0.35, 0.16),
        water_level=bw.Uniform(-0.6, 0.9),
        steepness=bw.Normal(0.04, 0.005, low=0.02, high=0.06),
        direction=bw.Normal(265, 18),
        copula=bw.GumbelCopula("Hs", "surge", theta=1.6),
    )
    sea_level_rise = bw.derived(lambda self, x: x.rise_rate * x.year)
    Tm = bw.derived(lambda self, x: (x.Hs / (1.561 * x.steepness)) ** 0.5)
    Tm10 = bw.derived(lambda self, x: 1.1 * x.Tm)


class Trunk(models.RockArmour, models.Toe, models.Overtopping, models.Foreshore, Site):
    depth, bed_slope, cot_alpha, crest_level, gamma_f, q_max = 7.0, 0.02, 2.0, 9.5, 0.4, 0.01
    Dn50, P, S, toe_Dn50, toe_depth, toe_Nod = 1.9, 0.4, 8, 1.05, 4.5, 2
    Dn, f_toe = bw.Normal("Dn50", cov=0.03), bw.Normal(1.0, 0.1)


class Dike(models.DikeOvertopping, models.LandwardErosion, models.DepthLimit, Site):
    depth, cot_alpha, cot_rear, crest_level, crest_width = 2.5, 5.0, 3.0, 13.0, 4.0
    q_max, v_crit = 0.01, 5.0


class Wall(models.Caisson, models.WallOvertopping, models.Foreshore, Site):
    design_life, depth, bed_slope, crest_level, base_depth, mound_depth = 100, 10, 0.01, 13, 8, 7.5
    caisson_width, rho_caisson, q_max, mu = 17.0, 2100, 0.2, bw.Normal(0.6, 0.06)
    f_FH, f_FU = bw.LogNormal(0.90, 0.25), bw.LogNormal(0.77, 0.25)
    f_MH, f_MU = bw.LogNormal(0.81, 0.40), bw.LogNormal(0.72, 0.37)


# name: (the class, its overrides, pf, and that of each mode)
SECTIONS = {
    "trunk": (Trunk, {}, 0.5246, {"overtopping": 0.02389, "toe": 0.4975, "armour": 0.05161}),
    "heavy trunk": (
        Trunk,
        {"toe_Dn50": 2.1, "Dn50": 2.35, "crest_level": 10.8},
        2.137e-3,
        {"overtopping": 1.719e-3, "toe": 3.324e-4, "armour": 1.017e-4},
    ),
    "dike": (Dike, {}, 1.636e-4, {"erosion": 1.621e-4, "overtopping": 6.533e-6}),
    "wall": (
        Wall,
        {},
        8.67e-3,
        {"overtopping": 5.374e-3, "overturning": 1.216e-3, "sliding": 2.198e-3},
    ),
}
