"""A section behind a foreshore that SWAN computes. All its inputs are made up."""

import os
import shutil

import numpy as np
import pandas as pd

import bwprob as bw
from bwprob.models import Overtopping, RockArmour

INPUTS = {"Hs": "Hs", "Tp": "Tp", "direction": "direction", "level": "still_water"}
# The build of conda-forge uses MPI, and is run here as one process.
ENVIRONMENT = {"OMP_NUM_THREADS": "1", "OMPI_MCA_btl": "self", "OMPI_MCA_pml": "ob1"}


class Mole(RockArmour, Overtopping, bw.Study):
    design_life = 50
    rise_rate = bw.LogNormal(0.006, cov=0.35)
    storms = bw.Events(
        per_year=6.2,
        Hs=bw.GPD(2.5, 0.65, -0.145),
        surge=bw.Gumbel(0.25, 0.1),
        water_level=bw.Uniform(-0.9, 0.3),
        steepness=bw.Normal(0.025, 0.003, low=0.016, high=0.035),
        direction=bw.Normal(290, 12, low=255, high=330),
        copula=bw.GumbelCopula("Hs", "surge", theta=1.6),
    )
    facing, N, cot_alpha, crest_level = 270, 3000, 2.0, 7.2
    Dn50, P, S, gamma_f, q_max = 1.5, 0.4, 8, 0.40, 0.01
    Dn = bw.Normal("Dn50", cov=0.03)

    @bw.derived(unit="m")
    def sea_level_rise(self, x):
        return x.rise_rate * x.year

    @bw.derived(unit="s")
    def Tp(self, x):
        return np.sqrt(x.Hs / (1.561 * x.steepness))


def executable():
    return os.environ.get("BWPROB_SWAN") or shutil.which("swan.exe")


def read_toe(folder):
    _, _, height, period, direction = np.loadtxt(folder / "toe.tab", comments="%")
    return {"Hs_toe": height, "Tm10_toe": period, "direction_toe": direction}


def program(case):
    files = {"INPUT": case / "INPUT.template", "bottom.dat": case / "bottom.dat"}
    return bw.Program([executable()], files=files, read=read_toe, timeout=600)


def dense_table(case):
    """All 420 runs that come with the case."""
    runs = pd.concat([pd.read_csv(case / name) for name in ("grid.csv", "scattered.csv")])
    return bw.Table(runs, inputs=INPUTS, outputs=["Hs_toe"])
