"""Fragility curves: the probability of failure, given the load."""

import numpy as np

from bwprob.models._formula import formula
from bwprob.models._numerics import Real

__all__ = ["conditional", "lognormal"]

_LOAD = {"load": ("any", "the load, such as a wave height or a water level")}


@formula(
    source="Deltares' probabilistic library",
    arguments={
        **_LOAD,
        "loads": ("any", "the loads at the points of the curve, rising"),
        "betas": ("-", "the reliability index at each of those loads"),
    },
    unconfirmed="how the curve is continued, seen in that program only",
)
def conditional(load: Real, loads: Real, betas: Real) -> Real:
    """Probability of failure at a load, from the points of a fragility curve.

    Phi(-beta(load)),  beta linear between the points, and continued along the end segments

    Compounding this over storms draws the strength anew in each, which overstates the probability
    over a life.

    >>> print(conditional(4.5, loads=[3, 4, 5, 6], betas=[4.2, 3.0, 1.5, -0.5]).round(4))
    0.0122
    """
    from scipy.special import ndtr

    at, beta = np.asarray(loads), np.asarray(betas)
    if at.ndim != 1 or at.shape != beta.shape or at.size < 2 or not np.all(np.diff(at) > 0):
        raise ValueError("A fragility curve needs two or more rising loads, and a beta for each.")
    i = np.clip(np.searchsorted(at, load) - 1, 0, at.size - 2)
    pf: Real = ndtr(-(beta[i] + (load - at[i]) * (np.diff(beta) / np.diff(at))[i]))
    return pf


@formula(
    source="Definition",
    arguments={
        **_LOAD,
        "median": ("any", "the load at which half the structures fail"),
        "dispersion": ("-", "standard deviation of the logarithm of the load at failure"),
    },
)
def lognormal(load: Real, median: Real, dispersion: Real) -> Real:
    """Probability of failure at a load, on a lognormal fragility curve.

    Phi(ln(load / median) / dispersion)

    >>> print(lognormal(load=5, median=5, dispersion=0.2))
    0.5
    """
    from scipy.special import ndtr

    pf: Real = ndtr(np.log(np.maximum(load, 0.0) / median) / dispersion)
    return pf
