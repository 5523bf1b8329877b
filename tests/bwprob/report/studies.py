"""Small studies whose answers are known in closed form."""

import json
from unittest import mock

import numpy as np
import pandas as pd
from scipy.special import ndtr

import bwprob as bw
from bwprob.models import armour

AWKWARD = "=1+1 <b>Foça</b> $5 and $6 \x07</style><script>alert(1)</script>"
PF_EVENT = ndtr(-(5 - 2) / np.hypot(0.6, 0.8))  # beta = 3


def pf_life(years, R=5.0):
    u, w = np.polynomial.hermite_e.hermegauss(80)
    return 1 - w @ ndtr((R + 0.6 * u - 2) / 0.8) ** years / w.sum()


class Beam(bw.Study):
    """Resistance against load."""

    mean = 5.0
    R = bw.Normal("mean", 0.6, unit="kN", label="strength (assumed)")
    loads = bw.Events(per_year=1, L=bw.Normal(2, 0.8, unit="kN"))

    @bw.limit_state(unit="kN")
    def bending(self, x):
        return x.R - x.L


class Rich(Beam):
    __doc__ = f"{AWKWARD}\n\nA second paragraph."

    design_life, pf_max = 20, 0.1
    cot_alpha = bw.Constant(2.0, unit="$", label=AWKWARD)

    @bw.limit_state
    def stone(self, x):
        return 2.6 * armour.hudson(x.cot_alpha, 4.0) - x.L

    @bw.section(AWKWARD)
    def extra(self, report):
        yield AWKWARD
        columns = {AWKWARD: [1.5, np.inf], "text": ["#N/A", "=SUM(A1)"], "gap": [np.nan, 2.0]}
        yield AWKWARD, pd.DataFrame(columns | {f"wide_{i}": [1e-7, 1e7] for i in range(7)})
        yield "A line", lambda ax: ax.plot([0, report.years], [0, 1])


def strict(text):
    def refuse(word):
        raise ValueError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


def reported(study, folder, **options):
    with mock.patch("bwprob.report._svg._rendered", return_value="<svg/>"):  # figures take long
        return strict(study.report(folder / "report.json", **options).read_text("utf-8"))
