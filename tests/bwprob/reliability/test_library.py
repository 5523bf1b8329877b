"""The named methods are OpenTURNS's, and hand on its result."""

import pickle

import numpy as np
import openturns as ot
import pytest
from pytest import approx
from scipy.special import ndtr

import bwprob as bw
from bwprob.methods import Component, Event, Mixture
from bwprob.reliability._samplers import _weighted
from tests.bwprob.reliability.problems import diagonal, of_columns, problem, study


@pytest.mark.parametrize("size", [{"n": 4096}, {"cov": 0.05}])
@pytest.mark.parametrize("method", ["importance_sampling", "quasi_monte_carlo"])
def test_a_samplers_estimate_is_the_librarys(method, size):
    result = getattr(problem("RP22")[0], method)(**size)
    assert result.pf == result.openturns.getProbabilityEstimate()
    assert result.openturns.getEvent().getFunction().getEvaluationCallsNumber() >= 4000
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.parametrize("size", [400, 900])
def test_importance_sampling_among_so_many_variables_that_a_density_underflows(size):
    event = Event(lambda u: 4 - u.sum(axis=-1) / size**0.5, size)
    density = Mixture([Component(np.full(size, 4 / size**0.5))])
    found, _ = _weighted(event, density, 1000, 0, 0)
    assert found.p == approx(ndtr(-4), rel=0.3)


def test_the_other_methods_hand_on_their_results():
    case = problem("RP22")[0]
    assert isinstance(case.subset_simulation(n=2000).openturns, ot.ProbabilitySimulationResult)
    assert case.sorm().openturns.getEventProbabilityTvedt() == approx(case.sorm().pf)
    assert case.monte_carlo(n=100).openturns is None


@pytest.mark.parametrize("beta", [3, -2])
@pytest.mark.parametrize("check", [True, False])
def test_form_with_and_without_the_search_and_the_check(beta, check):
    result = of_columns(lambda u: beta - diagonal(u), 3).form(check=check)
    assert result.beta == approx(beta, abs=1e-5)
    assert result.openturns.getEventProbability() == approx(result.pf, rel=1e-4)
    assert (result.evaluations < 200) == np.isnan(result.pf_sampled) == (not check)
    assert result.warnings == ()


def test_without_the_search_a_failure_to_converge_is_said():
    result = study(lambda x: x.R - x.S, R=bw.Uniform(2, 3), S=bw.Uniform(0, 1)).sorm(check=False)
    assert not result.converged
    assert "check=False" in result.warnings[0]
    assert result.warnings[0].kind == "method"


def test_any_link_of_the_chain_is_exported():
    toe = bw.derived(lambda self, x: np.minimum(x.Hs, 0.5 * x.h))
    case = study(lambda x: x.R - x.toe, toe=toe, R=bw.Normal(9, 1), Hs=bw.Gumbel(3, 1), h=8)
    exported = case.to_openturns("toe")
    assert list(exported.function.getInputDescription()) == ["Hs"]
    assert np.ravel(exported.function([[3.0], [6.0]])) == approx([3, 4])
    assert exported.event is None
