"""A design that leans towards the few structures that rule the variance of a life's output."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bwprob.core import FloatArray, generator
from bwprob.methods import normal_nets
from bwprob.sensitivity._output import Output, is_constant

_PILOT = 1024
_HEAVY = 12.0  # the kurtosis from which a plain design is too noisy
_FARTHEST = 4.0  # the longest shift
_POWER = 1.3  # of the output, to lean by: the variance calls for 2, the first order for 1
_STRETCH = 0.2


@dataclass(frozen=True)
class Leaning:
    """Each score is stretched and shifted by itself, so that the inputs stay independent."""

    shift: FloatArray
    stretch: FloatArray
    groups: tuple[list[int], ...]  # the columns of each input

    def moved(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The scores to evaluate, and the weight of each input at each point."""
        v = self.shift + self.stretch * u
        ratio = self.stretch * np.exp((u**2 - v**2) / 2)
        return v, np.array([ratio[:, columns].prod(axis=1) for columns in self.groups])


def leaning_for(output: Output, n: int) -> Leaning | None:
    """None where a plain design will do, or is too small to pay for a pilot."""
    if output.of not in ("return_period", "lifetime") or n < _PILOT // 2:
        return None
    u = normal_nets(generator(0, 9), 1, _PILOT, len(output.names))[0]
    y = output.evaluate(u)
    output.require_finite(y)
    if is_constant(y):
        return None
    distance = np.abs(y - np.median(y)) / np.ptp(y)
    centred = distance - distance.mean()
    if np.mean(centred**4) < _HEAVY * np.mean(centred**2) ** 2:
        return None
    pull = distance**_POWER / np.sum(distance**_POWER)
    shift = pull @ u
    shift *= np.clip(1 - (pull @ pull) / np.maximum(shift**2, 1e-12), 0, 1)  # less the noise
    shift *= min(_FARTHEST / max(float(np.linalg.norm(shift)), 1e-12), 1)
    stretch = 1 + _STRETCH * np.minimum(np.abs(shift), 1)  # which bounds the weights
    return Leaning(shift, stretch, tuple(output.columns.values()))
