import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import bwprob as bw
from tests.bwprob.sensitivity.problems import CORRELATED, KNOWN, correlated_linear, study_of

UNIT = bw.Normal(0, 1)
CHAIN = 0.6 ** np.abs(np.subtract.outer(range(5), range(5)))


@pytest.mark.parametrize(
    ("study", "exact"),
    [
        CORRELATED,
        correlated_linear([1, 0], [[1, 0.8], [0.8, 1]]),
        correlated_linear([0, 1], [[1, 0.8], [0.8, 1]]),
        correlated_linear([3, 1, 0, -1, 2], CHAIN),
        (KNOWN["ishigami"][0], np.add(*KNOWN["ishigami"][1:]) / 2),
    ],
)
def test_effects_meet_their_closed_forms(study, exact):
    result = study.shapley(n=16384)
    assert result.effects.sum() == pytest.approx(1)
    half = result.ci["high"] - result.effects
    assert np.all(np.abs(result.effects - exact) < 2 * half)
    assert half.max() < 0.03
    assert not result.warnings


@pytest.mark.parametrize(
    "copula",
    [bw.GumbelCopula("a", "b", theta=2), bw.StudentCopula("a", "b", rho=0.6, df=4)],
)
def test_other_copulas_meet_a_regression_on_plain_draws(copula):
    study = study_of(lambda self, x: x.a + 0.3 * x.b, a=UNIT, b=bw.Gumbel(0, 1), copula=copula)
    draws = study.sample(100_000)
    a, b = (
        draws["y"].to_numpy()[np.argsort(draws[key])].reshape(500, -1).mean(axis=1).var()
        / draws["y"].var()
        for key in "ab"
    )
    assert study.shapley(n=16384).effects["a"] == pytest.approx((a + 1 - b) / 2, abs=0.01)


def test_a_random_parameter_of_a_copula_is_read_at_each_point():
    copula = bw.NormalCopula("a", "b", rho="r")
    study = study_of(lambda self, x: x.a, a=UNIT, b=UNIT, r=bw.Uniform(0.79, 0.81), copula=copula)
    assert study.shapley(n=4096).effects.tolist() == pytest.approx([0.68, 0.32, 0], abs=0.02)


def test_a_rare_input_that_rules_the_variance_is_told():
    study = study_of(lambda self, x: x.a + 1000 * x.d, a=UNIT, d=stats.bernoulli(1e-6))
    result = study.shapley(n=1024)
    assert "heavy tail" in result.warnings[0]
    assert result.ci.loc["d", "high"] > 0.5


def test_a_constant_output_says_so():
    assert "No input moves" in study_of(lambda self, x: 0 * x.a, a=UNIT).shapley(n=64).warnings[0]


def test_the_result_is_strict_json_and_its_figure_puts_the_largest_first():
    result = study_of(lambda self, x: x.a + 2 * x.b, a=UNIT, b=UNIT, c=UNIT).shapley(n=1024)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["effects"]["c"] == 0
    assert result.plot(Figure().subplots()).get_yticklabels()[0].get_text() == "b"


def test_a_quantity_may_be_called_shapley():
    study = study_of(lambda self, x: x.shapley, shapley=UNIT)
    assert study.sobol(n=1024).total["shapley"] == pytest.approx(1, abs=0.02)
