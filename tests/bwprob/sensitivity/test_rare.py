"""Inputs whose rare values rule the variance, against closed forms and quadrature."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, roots_hermitenorm

import bwprob as bw
from tests.bwprob.sensitivity.problems import study_of

UNIT = bw.Normal(0, 1)


class Defect(bw.Study):
    a, d = UNIT, stats.bernoulli(1e-4)
    e = bw.Events(per_year=1, H=bw.Gumbel(3, 0.4))

    @bw.limit_state
    def g(self, x):
        return 9 - 5 * x.d + 0.4 * x.a - x.H


def defect_total():
    a, of_a = roots_hermitenorm(60)
    of_a, of_d = of_a / of_a.sum(), np.array([1 - 1e-4, 1e-4])
    y = -np.expm1(-50 * stats.gumbel_r(3, 0.4).sf(9 - np.array([[0], [5]]) + 0.4 * a))
    y -= of_d @ y @ of_a
    return 1 - of_a @ (of_d @ y) ** 2 / (of_d @ y**2 @ of_a)


def far_tail_total():
    density, beyond = stats.norm.pdf(5), ndtr(-5)
    variance = 1e8 * (26 * beyond - 5 * density - (density - 5 * beyond) ** 2)
    return variance / (1 + variance)


def jump(self, x):
    return x.a + 1000 * x.d


RARE = {
    "high": (study_of(jump, a=UNIT, d=stats.bernoulli(1e-6)), {}, 0.5),
    "low": (study_of(jump, a=UNIT, d=stats.bernoulli(1 - 1e-6)), {}, 0.5),
    "far tail": (
        study_of(lambda self, x: x.a + 1e4 * np.minimum(x.d + 5, 0), a=UNIT, d=UNIT),
        {},
        far_tail_total(),
    ),
    "life": (Defect(), {"of": "lifetime", "years": 50}, defect_total()),
}


@pytest.mark.parametrize("name", RARE)
def test_a_rare_input_is_right_to_its_interval_over_20_seeds(name):
    study, arguments, truth = RARE[name]
    results = [study.sobol(n=2048, seed=seed, **arguments) for seed in range(20)]
    low, high = np.transpose([result.total_ci.loc["d"] for result in results])
    assert np.sum((low <= truth) & (truth <= high)) >= 18
    assert np.median([result.total["d"] for result in results]) == pytest.approx(truth, rel=0.05)
    assert np.median(high - low) < 0.25


def test_a_rare_input_with_a_small_share_is_seen_too():
    result = study_of(jump, a=UNIT, d=stats.bernoulli(3e-8)).sobol(n=4096)
    assert result.total["d"] == pytest.approx(0.03 / 1.03, rel=0.1)


def test_inputs_that_matter_only_together_are_seen():
    rare = stats.bernoulli(1e-3)
    study = study_of(lambda self, x: x.a + 1000 * x.c * x.d, a=UNIT, c=rare, d=rare)
    assert study.sobol().total.tolist() == pytest.approx([0.5, 0.5, 0.5], abs=0.03)


def test_an_infinite_variance_is_a_doubt_on_the_accuracy():
    study = study_of(jump, a=UNIT, d=bw.GPD(0, 1, 0.6))
    assert [(w.kind, "heavy tail" in w) for w in study.sobol().warnings] == [("accuracy", True)]


def test_a_tail_that_ends_in_nan_is_told_and_not_sampled():
    study = study_of(lambda self, x: x.a + 1e4 * (x.d > 5) * np.sqrt(6 - x.d), a=UNIT, d=UNIT)
    result = study.sobol(n=4096)
    assert result.total_ci.loc["d", "high"] > 0.5
    assert "heavy tail" in result.warnings[0]


def test_an_input_that_no_draw_and_no_probe_saw_is_named():
    study = study_of(lambda self, x: x.a + 1e4 * (abs(x.d - 0.2) < 1e-8), a=UNIT, d=UNIT)
    result = study.sobol(n=8192)
    assert result.total_ci.loc["d", "high"] > 0
    assert "'d' changed 'y' in no draw" in result.warnings[0]
