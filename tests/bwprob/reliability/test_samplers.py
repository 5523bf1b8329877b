import json
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openturns as ot
import pytest
from loky import get_reusable_executor
from scipy.special import ndtr

import bwprob as bw
from bwprob.methods import Component, Event, Goal, Mixture, subset_simulation
from bwprob.reliability._samplers import as_library
from tests.bwprob.reliability.problems import diagonal, of_columns, problem, study

SAMPLERS = ["monte_carlo", "quasi_monte_carlo", "importance_sampling", "subset_simulation"]
SMALL = {name: {"n": 4000} for name in SAMPLERS} | {"failure_probability": {"cov": 0.05}}
SEARCHING = ["importance_sampling", "subset_simulation", "failure_probability", "form", "sorm"]


def ask(case, method, **more):
    return getattr(case, method)(**SMALL.get(method, {}) | more)


@pytest.mark.parametrize(
    ("method", "name", "size"),
    [
        ("monte_carlo", "RP22", {"n": 3000}),
        ("monte_carlo", "RP53", {"cov": 0.04}),
        ("quasi_monte_carlo", "RP53", {"n": 4096}),
        ("quasi_monte_carlo", "four-branch", {"cov": 0.1}),
        ("importance_sampling", "RP89", {"n": 1000}),
        ("subset_simulation", "RP22", {"n": 2000}),
        ("failure_probability", "RP77", {"cov": 0.05}),
    ],
)
@pytest.mark.slow
def test_the_interval_holds_the_truth_in_88_of_100_seeds(method, name, size):
    case, pf = problem(name)
    intervals = [getattr(case, method)(seed=seed, **size).ci for seed in range(100)]
    assert sum(low <= pf <= high for low, high in intervals) >= 88


@pytest.mark.parametrize("method", SAMPLERS)
def test_sampling_stops_at_the_cov(method):
    case, pf = problem("four-branch")
    result = getattr(case, method)(cov=0.05)
    assert result.cov <= 0.05
    assert result.pf == pytest.approx(pf, rel=0.2)
    assert not result.warnings


@pytest.mark.parametrize("method", SAMPLERS[:2])
def test_n_is_the_size_or_with_cov_the_cap(method):
    case, _ = problem("RP22")
    assert getattr(case, method)(n=48_000).evaluations == 48_000
    capped = getattr(case, method)(n=48_000, cov=0.001)
    assert capped.evaluations <= 48_000
    assert "not the 0.1% aimed at" in capped.warnings[0]


@pytest.mark.parametrize("method", SMALL)
def test_impossible_failure_gives_zero_a_bound_and_a_warning(method):
    result = ask(study(lambda x: x.R - x.S, R=bw.Uniform(2, 3), S=bw.Uniform(0, 1)), method)
    assert (result.pf, result.beta, result.ci[0]) == (0, np.inf, 0)
    assert 0 < result.ci[1] < 1e-3
    assert "upper bound" in result.warnings[0]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["beta"] == "inf"


@pytest.mark.parametrize("method", SMALL)
def test_certain_failure_gives_one_and_a_warning(method):
    result = ask(study(lambda x: x.S - x.R, R=bw.Uniform(2, 3), S=bw.Uniform(0, 1)), method)
    assert result.pf == result.ci[1] == 1 > result.ci[0] > 0.999
    assert "sign of Z" in result.warnings[0]


@pytest.mark.parametrize("method", SMALL)
def test_a_mean_point_that_fails_gives_no_estimate_above_one(method):
    result = ask(study(lambda x: x.R - x.S, R=bw.Normal(2, 1), S=bw.Normal(4, 1)), method)
    assert result.pf == pytest.approx(0.92135, abs=0.015)
    assert result.ci[1] <= 1
    assert result.beta < 0


def test_subset_simulation_crosses_a_plateau():
    result = of_columns(lambda u: np.minimum(3 - u[0], 1), 1).subset_simulation(cov=0.1)
    assert result.pf == pytest.approx(ndtr(-3), rel=0.35)


def test_subset_simulation_warns_when_z_leads_it_astray():
    case = of_columns(lambda u: np.where(u[0] > 4.3, -1.0, 6 + u[0] - 0.1 * u[1]), 2)
    result = case.subset_simulation(n=2000)
    assert "disagree" in result.warnings[0]
    assert result.ci[1] > 0.9 * ndtr(-4.3)


@pytest.mark.parametrize("method", [*SAMPLERS[:2], *SEARCHING])
def test_common_nan_raises_with_its_origin(method):
    case = study(lambda x: 3 - x.a + np.sqrt(x.N), a=bw.Normal(0, 1), N=bw.Normal(1, 1))
    with pytest.raises(bw.ModelError, match=r"'z' is NaN.*N = -"):
        ask(case, method)


@pytest.mark.parametrize("method", SEARCHING)
def test_rare_nan_raises_only_beside_a_rarer_failure(method):
    def case(beta, edge):
        return of_columns(lambda u: beta - u[0] + 0 * np.sqrt(u[1] + edge), 2)

    assert ask(case(2.5, 5.5), method).pf == pytest.approx(ndtr(-2.5), rel=0.4)
    with pytest.raises(bw.ModelError, match="matters beside"):
        ask(case(5, 4.8), method)


@pytest.mark.parametrize("method", SEARCHING)
def test_the_error_of_a_limit_state_comes_through_the_library(method):
    def z(x):
        if np.any(np.abs(x.a - 3) < 0.01):
            raise KeyError("no such wave")
        return 3 - x.a

    with pytest.raises(bw.ModelError, match="no such wave"):
        ask(study(z, a=bw.Normal(0, 1)), method, **({"n": 40_000} if method in SAMPLERS else {}))


@pytest.mark.parametrize(
    ("method", "size"),
    [
        ("monte_carlo", {"n": 400_000}),
        ("quasi_monte_carlo", {"n": 200_000}),
        ("importance_sampling", {"n": 70_000}),
        ("subset_simulation", {"n": 2000}),
        ("failure_probability", {"cov": 0.005}),
    ],
)
def test_every_way_of_running_gives_the_same_digits(method, size):
    run = getattr(problem("RP8")[0], method)
    alone = run(workers=1, **size).to_dict()
    assert run(workers=3, **size).to_dict() == alone
    assert run(executor=get_reusable_executor(2), **size).to_dict() == alone
    assert run(seed=1, **size).to_dict() != alone


def test_the_library_generator_is_left_alone_and_shared_safely():
    case, _ = problem("RP22")
    ot.RandomGenerator.SetSeed(5)
    expected = ot.RandomGenerator.Generate()
    ot.RandomGenerator.SetSeed(5)
    alone = case.subset_simulation(n=2000).pf
    together = threading.Barrier(2)

    def run(_):
        together.wait()
        return case.subset_simulation(n=2000).pf

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, range(2))) == [alone, alone]
    assert ot.RandomGenerator.Generate() == expected


def test_the_weights_of_a_mixture_are_those_of_the_library():
    tilted = Component(np.array([1.0, -2, 0]), 0.8, np.array([[0.6, 0.8, 0]]), np.array([0.1]))
    mixture = Mixture([tilted, Component(np.ones(3), 1.5)], np.array([3.0, 1.0]))
    u = mixture.draw(np.random.default_rng(0), 20_000)
    law, points = as_library(mixture), ot.Sample(np.ascontiguousarray(u))
    expected = np.array(ot.Normal(3).computePDF(points)) / np.array(law.computePDF(points))
    assert mixture.weights(u) == pytest.approx(expected.ravel(), rel=1e-8)
    assert np.cov(u.T) == pytest.approx(np.array(law.getCovariance()), abs=0.08)


def test_subset_simulation_on_arrays_agrees_with_the_library():
    def z(u):
        return 3.5 - diagonal(u) + 0.1 * u[0] ** 2

    library = of_columns(z, 4).subset_simulation(n=20_000)
    own = subset_simulation(
        Event(lambda u: z(np.moveaxis(u, -1, 0)), 4), 4000, Goal(20, None), (0,)
    )
    assert own.p == pytest.approx(library.pf, rel=3 * np.hypot(own.cov, library.cov))


@pytest.mark.parametrize("method", [*SMALL, "form", "sorm", "fault_tree"])
def test_a_formula_out_of_range_where_failure_happens_is_reported(method):
    from bwprob.core._audit import used

    def z(x):
        used("runup", "a test", {"Hs": (x.Hs, 0.0, 6.5)})
        return 7 - x.Hs

    assert "runup is outside" in ask(study(z, Hs=bw.Normal(5, 1)), method).warnings[0]


@pytest.mark.parametrize(
    "arguments", [{"n": 0}, {"n": 10.5}, {"cov": 2}, {"seed": -1}, {"year": 0}, {"name": "zz"}]
)
@pytest.mark.parametrize("method", SAMPLERS)
def test_bad_arguments_are_refused(method, arguments):
    with pytest.raises(bw.StudyError):
        getattr(problem("R-S")[0], method)(**arguments)


def test_an_estimate_shows_itself_with_its_checks():
    result = problem("RP22")[0].failure_probability()
    assert result.to_frame().loc["z", "pf"] == result.pf
    assert len(result.plot().get_yticklabels()) == 1 + len(result.checks) > 1
