import numpy as np
import pytest
from scipy.special import ndtr

from bwprob.methods import normal_nets, polynomial_chaos

U = normal_nets(np.random.default_rng(0), 1, 64, 3)[0]
BOUNDED = np.array([False, False, True])


def test_a_polynomial_is_found_exactly_and_a_group_is_one_input():
    flat = np.sqrt(12) * (ndtr(U[:, 2]) - 0.5)
    y = U[:, 0] * U[:, 1] + 2 * flat + U[:, 0] * flat
    chaos = polynomial_chaos(U, y, BOUNDED, [[0, 1], [2]])
    assert chaos.first.value == pytest.approx([1 / 6, 4 / 6])
    assert chaos.total.value == pytest.approx([2 / 6, 5 / 6])
    assert chaos.second.value == pytest.approx([1 / 6])
    assert chaos.error < 1e-12


def test_noise_is_not_taken_for_a_fit():
    y = np.random.default_rng(1).standard_normal(len(U))
    assert polynomial_chaos(U, y, BOUNDED, [[0], [1], [2]]).error > 0.8
