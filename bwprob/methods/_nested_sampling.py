"""Nested Monte Carlo: the mean over lives of a curved function of a sampled probability."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from bwprob.core import FloatArray
from bwprob.methods._standard_normal import FARTHEST

_BELOW_ONE = 1 - np.finfo(float).epsneg


def yearly_hazard(p: FloatArray, rate: Any, poisson: bool) -> FloatArray:
    """Minus the logarithm of the probability of standing one year.

    Parameters
    ----------
    p : ndarray
        The probability that one event fails the structure.
    rate : array_like
        The number n of events in the year, or its mean.
    poisson : bool
        Whether that number is Poisson.

    Returns
    -------
    ndarray
        n p for Poisson events, and -n ln(1 - p) for a fixed number. The probability of failure
        over a life is 1 - exp(-sum over its years).

    Examples
    --------
    >>> float(yearly_hazard(np.array(0.01), 4, poisson=True))
    0.04
    """
    return rate * (p if poisson else -np.log1p(-np.minimum(p, _BELOW_ONE)))  # type: ignore[no-any-return]


def with_mean(halves: FloatArray) -> FloatArray:
    """Two independent estimates along the first axis, followed by their mean."""
    return np.concatenate([halves, (halves[:1] + halves[1:]) / 2]) if len(halves) == 2 else halves


def jackknife(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Remove the bias that noise in p gives to a curved function g of it.

    Parameters
    ----------
    values : ndarray
        Along the first axis: g(a), g(b) and g((a + b) / 2), for two independent estimates a and b
        of p. A first axis of length 1 means that p is exact.

    Returns
    -------
    corrected, correction : ndarray

    Notes
    -----
    To second order the bias is g''(p) / 2 times the variance of the estimate, which is twice as
    large in each half as in their mean. So the correction g((a + b) / 2) - (g(a) + g(b)) / 2
    cancels it. What is left shrinks faster than the correction, whose size therefore bounds it.

    References
    ----------
    Gordy and Juneja (2010), Management Science 56(10), 1833-1848.

    Examples
    --------
    >>> [float(value) for value in jackknife(with_mean(np.array([1.0, 3.0])) ** 2)]
    [3.0, -1.0]
    """
    if len(values) == 1:
        return values[0], np.zeros(values.shape[1:])
    correction = values[2] - (values[0] + values[1]) / 2
    return values[2] + correction, correction


def between_years(p: FloatArray, knots: FloatArray, years: FloatArray) -> FloatArray:
    """From p at the ``knots`` (last axis) to every year, linear in the reliability index."""
    if len(knots) == len(years):
        return p
    right = np.clip(np.searchsorted(knots, years), 1, len(knots) - 1)
    share = (years - knots[right - 1]) / (knots[right] - knots[right - 1])
    index = np.clip(ndtri(np.minimum(p, _BELOW_ONE)), -2 * FARTHEST, None)
    return ndtr(index[..., right - 1] * (1 - share) + index[..., right] * share)
