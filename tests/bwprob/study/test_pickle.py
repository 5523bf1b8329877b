"""The standard pickle takes a study, so that it can be the argument of any process pool."""

import copy
import multiprocessing
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

import cloudpickle
import pytest

import bwprob as bw
from bwprob.studies import Foca, FocaAgeing, Quenin
from tests.bwprob.climate.seas import sea
from tests.bwprob.study.pier import Pier, computed, made, margin
from tests.bwprob.study.portable import Mole, Sizes, digits


def test_studies_give_the_same_digits_in_a_spawned_process(tmp_path):
    table = tmp_path / "rise.csv"
    table.write_text("scenario,quantile,2050,2100\nssp245,17,0.2,0.4\nssp245,83,0.3,0.8\n")

    class Local(bw.read_sea_level_rise(table, scenario="ssp245", start=2030), Pier):
        storms = bw.climate.fit_storms(sea(years=8), threshold=3).events

        def wave(self, x):
            return super().wave(x) + x.sea_level_rise

    subjects = [
        Foca(),
        FocaAgeing(),
        Quenin(),
        Mole(),
        Mole(Dn50=computed(lambda x: 1 + 0.1 * x.cot_alpha)),
        Foca().survived(years=5).replace(Dn50=1.5),
        Sizes(head_Dn50=1.4),
        Local(),
    ]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        theirs = pool.map(digits, subjects)
        assert list(map(digits, subjects)) == list(theirs)


@pytest.mark.parametrize("name", bw.studies.names())
def test_every_published_study_pickles(name):
    subject = bw.studies.load(name)()
    back = pickle.loads(pickle.dumps(subject))
    assert type(back) is type(subject)
    assert repr(back) == repr(subject)


def test_a_pickled_study_can_still_be_overridden_and_not_changed():
    back = pickle.loads(pickle.dumps(Mole(Dn50=1.5), protocol=2))
    assert digits(back.replace(S=6)) == digits(Mole(Dn50=1.5, S=6))
    with pytest.raises(bw.StudyError, match="does not change"):
        back.S = 6


def test_events_pickle_alone():
    events = pickle.loads(pickle.dumps(Mole.storms))
    assert digits(Mole(storms=events)) == digits(Mole())


def test_a_study_that_holds_a_lock_is_refused_but_can_be_copied():
    lock = threading.Lock()
    study = made(a=bw.Normal(0, 1), z=margin(lambda x: 2 - x.a + lock.locked()))
    with pytest.raises(bw.StudyError, match=r"Made cannot be pickled: .*lock.* inside its methods"):
        pickle.dumps(study)
    assert digits(copy.deepcopy(study)) == digits(copy.copy(study)) == digits(study)


def test_a_script_keeps_its_class_and_cloudpickle_takes_it_along():
    script = """
import pickle, sys, cloudpickle, bwprob as bw
class Beam(bw.Study):
    a = bw.Normal(1, 1)
    @bw.limit_state
    def z(self, x):
        return FIRST.a.mean + offset - x.a if "FIRST" in globals() else x.a
offset = 1
FIRST = Beam()
back = pickle.loads(pickle.dumps(FIRST))
offset = 2
assert type(back) is Beam and back.evaluate()["z"] == 2
sys.stdout.buffer.write(cloudpickle.dumps(FIRST))
"""
    there = cloudpickle.loads(subprocess.check_output([sys.executable, "-c", script]))
    assert there.evaluate()["z"] == 2
