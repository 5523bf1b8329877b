"""Profile-likelihood intervals of return levels (Coles 2001, section 2.6.6)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bwprob.climate._families import Triple
from bwprob.climate._likelihood import Likelihood
from bwprob.climate._model import Model
from bwprob.core import FloatArray, IntArray


@dataclass(frozen=True)
class _Profile:
    """The likelihood with a level held in each row, in units of the fitted loc and scale."""

    model: Model
    p: FloatArray

    @property
    def centre(self) -> FloatArray:
        return self.model.family.exceeded(self.p, self.model.estimate[2:])

    def start(self, shape: float) -> FloatArray:
        packed = self.model.estimator.coordinates.pack(np.array([[0.0, 1.0, shape]]))
        return np.tile(packed[:, 1:], (len(self.p), 1))

    def maximise(self, level: FloatArray, guess: FloatArray) -> tuple[FloatArray, FloatArray]:
        family, space = self.model.family, self.model.estimator.coordinates
        # A far level sets the scale, which keeps the search straight; a near one sets the loc.
        far = (self.centre > 1)[:, None]

        def unpack(u: FloatArray, rows: IntArray) -> Triple:
            _, _, shape = space.unpack(np.hstack([np.zeros((len(u), 1)), u]))
            z, held = family.exceeded(self.p[rows, None], shape), level[rows, None]
            if not space.free_loc:
                return np.zeros_like(z), held / z, shape
            scale = np.where(far[rows], (held - u[:, :1]) / z, np.exp(u[:, :1]))
            return held - scale * z, scale, shape

        starts = [guess, self.start(family.plain_shape)]
        if space.free_loc and family.bounded_below:  # the loc must stay under the smallest value
            lowest = np.minimum(level, self.model.standardised[0]) - 0.2
            safe = guess.copy()
            shape = space.unpack(np.hstack([np.zeros((len(guess), 1)), guess]))[2][:, 0]
            near = np.log((level - lowest) / family.exceeded(self.p, shape))
            safe[:, 0] = np.where(far[:, 0], lowest, near)
            starts.append(safe)
        samples = self.model.standardised[None]
        best = Likelihood(family, samples, unpack, space.free_loc).maximise(starts)
        return best.log_likelihood, best.point


def profile_interval(model: Model, p: FloatArray, score: float) -> tuple[FloatArray, FloatArray]:
    """The levels at which the deviance reaches ``score`` squared; infinite if it never does."""
    loc, scale, shape = model.estimate
    peak = model.log_likelihood + len(model.values) * np.log(scale)
    side = np.repeat([-1.0, 1.0], len(p))
    both = np.tile(p, 2)
    whole = _Profile(model, both)
    centre, guess = whole.centre, whole.start(shape)
    # The distance from the estimate is bracketed by (inner, outer), where the miss changes sign.
    inner, inner_miss = np.zeros_like(both), np.full_like(both, -score)
    outer, outer_miss = np.full_like(both, np.inf), np.full_like(both, np.inf)
    trial = np.tile(model.level_errors(p), 2) * score / scale
    was_inside = np.full(len(both), False)
    rows = np.flatnonzero(trial > 0)
    for _ in range(70):
        if not rows.size:
            break
        level = centre[rows] + side[rows] * trial[rows]
        height, point = _Profile(model, both[rows]).maximise(level, guess[rows])
        miss = np.sqrt(2 * np.maximum(peak - height, 0)) - score
        inside = miss < 0
        near, far = rows[inside], rows[~inside]
        # The Illinois rule: halve the weight of an end that stays put.
        outer_miss[near[was_inside[near]]] /= 2
        inner_miss[far[~was_inside[far]]] /= 2
        was_inside[rows] = inside
        inner[near], inner_miss[near], guess[near] = trial[near], miss[inside], point[inside]
        outer[far], outer_miss[far] = trial[far], miss[~inside]
        endless = inner[rows] > 1e6 * (1 + np.abs(centre[rows]))
        trial[rows[endless]] = np.inf
        wide = outer[rows] - inner[rows] > 1e-6 * inner[rows]
        rows = rows[(np.abs(miss) > 1e-5) & wide & ~endless]
        share = inner_miss[rows] / (inner_miss[rows] - outer_miss[rows])
        share = np.where(np.isinf(outer_miss[rows]), 0.5, share)
        between = inner[rows] + share * (outer[rows] - inner[rows])
        trial[rows] = np.where(np.isinf(outer[rows]), 2 * inner[rows], between)
    low, high = (loc + scale * (centre + side * trial)).reshape(2, -1)
    return low, high
