"""The Gaussian field along a line, against its correlation and against Rice's formula."""

import numpy as np
import pytest
from scipy.special import ndtr

from bwprob.methods import highest_peak, moving_average


def test_parts_that_are_asked_for_separately_have_the_stated_correlation():
    here, there = np.linspace(0, 1.3, 14), np.linspace(1.3, 4, 28)
    (mine, a), (theirs, b) = moving_average(here), moving_average(there)
    correlation = a @ (mine[:, None] == theirs) @ b.T
    assert correlation == pytest.approx(np.exp(-((here[:, None] - there) ** 2)), abs=0.002)


def test_a_rare_peak_is_as_frequent_as_rice_says():
    u = np.array([3.0, 5.0, 8.0])
    crossings = 40 * np.exp(-(highest_peak(u, 40) ** 2) / 2) / (np.pi * np.sqrt(2))
    assert crossings == pytest.approx(ndtr(-u), rel=0.002)
