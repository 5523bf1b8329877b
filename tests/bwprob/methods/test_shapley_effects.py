import numpy as np
import pytest

from bwprob.methods import shapley_effects


def test_an_interaction_is_split_evenly():
    rng, n = np.random.default_rng(0), 2**15
    own, other = rng.standard_normal((2, 2, n))
    places = rng.random((2, n)).argsort(axis=0)
    a, b = np.where(places[:, None] < np.arange(3)[:, None], own[:, None], other[:, None])
    found = shapley_effects(a + a * b, places, 1)
    assert found.value.sum() == pytest.approx(1)
    assert np.all(np.abs(found.value - [0.75, 0.25]) < 1.5 * found.error)
    assert found.error.max() < 0.03
