"""Studies that a fresh process can import."""

import threading

from scipy import stats

import bwprob as bw
from bwprob.models import RockArmour

LOCK = threading.Lock()  # a method that is copied by value would have to take this along


class Mole(RockArmour.using("head_"), RockArmour, bw.Study):
    design_life, Dn50, head_Dn50, cot_alpha, P, S, N, steepness = (
        10,
        1.2,
        1.3,
        2,
        0.4,
        4,
        2000,
        0.04,
    )
    storms = bw.Events(2, H=stats.gumbel_r(3, 0.4), twice=bw.derived(lambda self, x: 2 * x.H))
    storms = storms.rename(H="Hs")
    quay = bw.limit_state(lambda self, x: 12 - x.twice)

    def armour(self, x):
        with LOCK:
            return super().armour(x) + 0.1

    @bw.limit_state
    def crest(self, x):
        with LOCK:
            return 6 - x.Hs


class Sizes(bw.Case):
    def variants(self):
        return {"light": Mole(), "heavy": Mole(Dn50=1.5)}


def digits(subject):
    studies = subject.studies.values() if isinstance(subject, bw.Case) else [subject]
    return [
        study.lifetime(3, method="simulation", n=300, workers=1).pf
        if study._model.states
        else study.sample(20).to_dict("list")
        for study in studies
    ]
