"""Shapley effects from random orders of the inputs."""

from __future__ import annotations

import numpy as np

from bwprob.core import FloatArray, IntArray
from bwprob.methods._sobol_indices import Indices, half_width


def shapley_effects(y: FloatArray, places: IntArray, nets: float) -> Indices:
    """The share of a variance that falls to each input, whether or not they are independent.

    Parameters
    ----------
    y : ndarray of shape (inputs + 1, n)
        For each point, the outputs y_0 to y_d. The last is that at the point itself. In y_k the
        first k inputs of a random order are kept, and the others are drawn again, given those.
    places : ndarray of shape (inputs, n)
        The place of each input in each point's order, from 0.
    nets : float
        How many independently scrambled nets the sample spans.

    Returns
    -------
    Indices
        The effects, which add up to 1, and half the width of their 95% intervals.

    Notes
    -----
    An input's effect is the mean, over all orders, of what it adds to Var E[Y | the inputs so
    far] / V. The variance that the first k inputs leave is E[(y_d - y_k)^2] / 2, so the input in
    place k adds::

        ((y_d - y_k)^2 - (y_d - y_(k+1))^2) / 2

    These terms add up to (y_d - y_0)^2 / 2, whose mean is the variance V.

    References
    ----------
    Owen (2014), SIAM/ASA Journal on Uncertainty Quantification 2(1), 245-251.
    Song, Nelson and Staum (2016), SIAM/ASA Journal on Uncertainty Quantification 4(1), 1060-1083.
    Goda (2021), Reliability Engineering and System Safety 213, 107702.
    """
    y = y / np.abs(y).max()
    left = (y[-1] - y) ** 2
    left /= left[0].mean() or 1.0
    terms = np.take_along_axis(left[:-1] - left[1:], places, axis=0)
    effects = terms.mean(axis=1)
    errors = [half_width(row, nets) for row in terms - effects[:, None] * left[0]]
    # An input that changed no output may still do so in 3 / n of the draws.
    return Indices(effects, np.where(terms.any(axis=1), errors, 3 / y.shape[1]))
