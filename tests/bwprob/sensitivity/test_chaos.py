import numpy as np
import pytest
from scipy import stats

import bwprob as bw
from tests.bwprob.sensitivity.problems import KNOWN, study_of
from tests.bwprob.sensitivity.test_life import Wall

UNIT = bw.Normal(0, 1)


@pytest.mark.parametrize("seed", range(2))
def test_ishigami_from_128_runs(seed):
    study, first, total = KNOWN["ishigami"]
    result = study.sobol(method="chaos", n=128, seed=seed, second_order=True)
    assert result.first.tolist() == pytest.approx(first, abs=0.01)
    assert result.total.tolist() == pytest.approx(total, abs=0.01)
    assert result.second.loc["x1", "x3"] == pytest.approx(total[2], abs=0.01)
    assert result.error < 0.01
    assert not result.warnings


def test_the_model_gets_exactly_n_points_in_one_batch():
    sizes = []

    def counted(self, x):
        sizes.append(np.size(x.a))
        return x.a + x.b

    study = study_of(counted, mu=bw.Normal(3, 2), a=bw.Normal("mu", 1), b=UNIT)
    study.evaluate()
    sizes.clear()
    result = study.sobol(method="chaos", n=37)
    assert sizes == [37] == [result.n] == [result.evaluations]
    assert result.total.tolist() == pytest.approx([4 / 6, 1 / 6, 1 / 6])


def test_an_output_of_a_whole_life():
    total = Wall().sobol(of="log_return_period", method="chaos", n=32).total
    assert total.tolist() == pytest.approx([0.8, 0.2, 0], abs=0.01)


def test_a_poor_fit_is_told():
    study = study_of(lambda self, x: np.sign(np.sin(5 * x.a)) + 0.3 * x.b, a=UNIT, b=UNIT)
    result = study.sobol(method="chaos", n=48)
    assert result.error > 0.1
    assert [(w.kind, "poorly" in w) for w in result.warnings] == [("accuracy", True)]


def test_a_rare_input_that_no_run_met_is_told():
    study = study_of(lambda self, x: x.a + 1000 * x.d, a=UNIT, d=stats.bernoulli(1e-6))
    result = study.sobol(method="chaos", n=32)
    assert "'d' lies in rare values" in result.warnings[0]
    assert result.total_ci.loc["d", "high"] > 0.5


def test_a_constant_output_says_so():
    result = study_of(lambda self, x: 0 * x.a, a=UNIT).sobol(method="chaos", n=16)
    assert "No input moves" in result.warnings[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"method": "caos"}, "Did you mean 'chaos'"), ({"method": "chaos", "n": 5}, "n from 16")],
)
def test_bad_arguments_name_the_remedy(arguments, message):
    with pytest.raises(bw.StudyError, match=message):
        KNOWN["ishigami"][0].sobol(**arguments)
