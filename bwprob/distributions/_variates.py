"""The standard variates from which the distributions are built.

Each is a closed-form function of the variate in which its dangerous tail is simplest, so that no
probability close to 1 is ever formed, and plain sampling needs no detour through normal scores.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from bwprob.methods import mass_between


@dataclass(frozen=True)
class Variate:
    from_score: Callable[[Any], Any]
    to_score: Callable[[Any], Any]
    draw: Callable[[np.random.Generator, tuple[int, ...]], Any]


NORMAL = Variate(lambda u: u, lambda u: u, lambda rng, shape: rng.standard_normal(shape))
UNIFORM = Variate(ndtr, lambda p: ndtri(np.clip(p, 0, 1)), lambda rng, shape: rng.random(shape))
# -log of the probability of exceedance
UPPER = Variate(
    lambda u: -log_ndtr(-u),
    lambda e: -ndtri_exp(-np.maximum(e, 0)),
    lambda rng, shape: rng.standard_exponential(shape),
)
# -log of the probability of non-exceedance
LOWER = Variate(
    lambda u: -log_ndtr(u),
    lambda e: ndtri_exp(-np.maximum(e, 0)),
    lambda rng, shape: rng.standard_exponential(shape),
)


def truncated_score(u: Any, under: Any, mass: Any, over: Any) -> Any:
    """The score that has the probability of ``u`` once ``under`` and ``over`` are cut off."""
    tail = ndtr(-np.abs(u)) * mass
    rest, upper = mass - tail, u > 0
    below, above = under + np.where(upper, rest, tail), over + np.where(upper, tail, rest)
    return np.copysign(ndtri(np.minimum(below, above)), below - above)


def cut_masses(a: Any, b: Any) -> tuple[Any, Any, Any]:
    """The probability under, between and over two scores; NaN if there is none between."""
    mass = mass_between(a, b)
    return ndtr(a), np.where(mass > 0, mass, np.nan)[()], ndtr(-b)
