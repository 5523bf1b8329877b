import numpy as np
import pytest

from bwprob.methods import Component, Mixture, SaltelliSample, mixture_scores, normal_nets


def test_indices_and_the_intervals_of_one_net_are_salibs():
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    problem = {"num_vars": 3, "names": list("abc"), "bounds": [[-np.pi, np.pi]] * 3}
    a, b, c = sample(problem, 2048, seed=1).T
    y = np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)
    theirs = analyze(problem, y, num_resamples=400, seed=1)
    ours = SaltelliSample.standardised(y.reshape(-1, 8).T[[0, 1, 2, 3, 7, 4, 5, 6]], 3, 2048)
    for indices, key in ((ours.first(), "S1"), (ours.total(), "ST"), (ours.second(), "S2")):
        known = np.isfinite(theirs[key])
        assert indices.value == pytest.approx(theirs[key][known], abs=1e-12)
        assert indices.error == pytest.approx(theirs[f"{key}_conf"][known], rel=0.15)


def test_weights_undo_an_importance_density():
    density = Mixture([Component(np.zeros(1)), Component(np.array([2.0]))])
    u = normal_nets(np.random.default_rng(0), 1, 8192, 4)[0].T.reshape(2, 2, -1)
    (a, b), (c, d) = u = mixture_scores(density, u)
    y = np.array([a + 2 * b, c + 2 * b, a + 2 * d, c + 2 * d])
    sample = SaltelliSample.standardised(y, 2, 8192, density.weights(u[..., None]))
    assert sample.first().value == pytest.approx([0.2, 0.8], abs=0.01)
    assert sample.total().value == pytest.approx([0.2, 0.8], abs=0.01)
