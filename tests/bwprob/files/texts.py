"""Study files for the tests. All numbers are made up."""

from pathlib import Path

import pandas as pd

import bwprob as bw
from bwprob.files import Document

MOLE = """\
format = 1
title = "North mole"
modes = ["RockArmour", "Overtopping", "DepthLimit"]

[inputs]
design_life = 50
Dn50 = { value = 1.8, label = "from the drawings" }
Dn = "Normal(Dn50, cov=0.04)"
sea_level_rise = "0.008 * year"
depth = 9
crest_level = 7.5  # as built
quay_level = 3.2
cot_alpha = 2
P = 0.4
S = 8
gamma_f = 0.4
q_max = 0.01
steepness = 0.04
duration = 6

# The sea
[events.storms]                 # or a record
per_year = 4.2
Hs = "GPD(3.0, 0.5, -0.1)"
surge = "Gumbel(0.3, 0.1)"
copula = "GumbelCopula(Hs, surge, theta=1.6)"

[limit_states]
quay = "quay_level - still_water - 0.3 * Hs_toe"
"""

BEAM = """\
format = 1
[inputs]
size = 5
R = "Normal(size, 0.6)"
L = "Normal(2, 0.8)"
[limit_states]
bending = "R - L"
"""

DIKE = """\
format = 1
[inputs]
design_life = 20
pf_max = 0.1
height = 3.0
[events.floods]
per_year = 1
level = "Exponential(2.0)"
[limit_states]
flood = "height - level"
"""


def load(text, name="study.toml", /, **options):
    Path(name).write_text(text, encoding="utf-8")
    return bw.load(name, **options)


def problems(text, **options):
    return Document(text, **options).problems()


def as_python(text):
    """The names that the exported source defines."""
    names = {"__name__": "exported", "__file__": str(Path("study.py").absolute())}
    exec(Document(text).python(), names)
    return names


def same_draws(one, other):
    pd.testing.assert_frame_equal(one.sample(200), other.sample(200), check_exact=True)
