"""A stationary Gaussian field along a line, and its highest value over a length.

Distances are in correlation lengths, so the correlation at a distance x is exp(-x^2).
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from scipy.special import log_ndtr, ndtr

from bwprob.core import FloatArray, IntArray
from bwprob.methods._settings import SETTINGS


def moving_average(positions: FloatArray) -> tuple[IntArray, FloatArray]:
    """The field at some positions, as weighted sums of independent standard normal variables.

    Parameters
    ----------
    positions : ndarray
        Along the line, in correlation lengths.

    Returns
    -------
    nodes : ndarray of int
        The numbers of the variables that are needed. A number means the same variable in every
        call, so separate calls give parts of one field.
    weights : ndarray
        A row for each position, and a column for each node.

    Notes
    -----
    White noise that is smoothed with the kernel exp(-2 x^2) has the correlation exp(-x^2). The
    noise is taken at evenly spaced nodes, and each row is scaled to a variance of 1.

    References
    ----------
    Higdon (2002), Space and space-time modeling using process convolutions.

    Examples
    --------
    >>> weights = moving_average(np.array([0.0, 1.0]))[1]
    >>> round(float(weights[0] @ weights[1]), 2)
    0.37
    """
    step, reach = SETTINGS.field_nodes
    first, last = (positions.min() - reach) / step, (positions.max() + reach) / step
    nodes = np.arange(math.ceil(first), math.floor(last) + 1)
    distance = positions[:, None] - step * nodes
    weights = np.exp(-2 * distance**2) * (np.abs(distance) <= reach)
    return nodes, weights / np.linalg.norm(weights, axis=1, keepdims=True)


def highest_peak(u: FloatArray, length: float) -> FloatArray:
    """The highest peak of the field that a further length adds, at the normal scores ``u``.

    Parameters
    ----------
    u : ndarray
        Standard normal scores of that peak.
    length : float
        In correlation lengths.

    Returns
    -------
    ndarray
        The height b of the peak, in standard deviations of the field.

    Notes
    -----
    The field crosses the level b upwards nu = exp(-b^2 / 2) / (pi sqrt(2)) times in a correlation
    length (Rice's formula). Where it has stayed below b so far, it stays below over a further
    length L with the probability exp(-L k nu / Phi(b)). This is solved for b at Phi(u).

    With k = 1 the crossings would be independent, but those of a low level are more evenly spaced.
    The factor k = 1 + 0.7 Phi(-b) is our fit to three million simulated fields. The rate is then
    within 3% of theirs from b = -0.5, and within 1% from b = 1.

    References
    ----------
    Rice (1944), Mathematical analysis of random noise. Ditlevsen and Madsen (1996), Structural
    Reliability Methods.

    Examples
    --------
    >>> highest_peak(np.array([0.0]), 100).round(1)
    array([2.6])
    """
    rarity, levels = _crossing_rates()
    with np.errstate(divide="ignore"):
        return np.interp(math.log(length) - np.log(-log_ndtr(u)), rarity, levels)


@cache
def _crossing_rates() -> tuple[FloatArray, FloatArray]:
    """Minus the logarithm of k nu / Phi(b), and the levels b."""
    levels = np.linspace(*SETTINGS.field_levels)
    rice = levels**2 / 2 + math.log(math.pi * math.sqrt(2))
    return rice + log_ndtr(levels) - np.log1p(SETTINGS.even_crossings * ndtr(-levels)), levels
