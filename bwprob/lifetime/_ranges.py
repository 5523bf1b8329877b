"""The formulas that are out of their tested range in the events that end lives."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from bwprob.core import FloatArray, generator
from bwprob.lifetime._hazard import Exposure, Hazard
from bwprob.lifetime._kernel import Lives
from bwprob.model import Pass, range_warnings


def ranges_among(
    hazard: Hazard,
    lives: Lives,
    weights: FloatArray | None,
    exposures: Sequence[Exposure] | None = None,
) -> list[str]:
    """Draw one failing event for each life. Without weights every life counts alike."""
    if not hazard.model.audited:
        return []
    rng, parts = generator(0, 7), []
    for clock, exposure in zip(hazard.clocks, exposures or hazard.exposures(lives), strict=True):
        middle = exposure.chances.p.shape[1] // 2
        kernel, year, p = clock.kernel, hazard.years[middle], exposure.chances.p[:, middle]
        chance = exposure.failed(len(hazard.years))
        scores = dict(lives.scores)
        if kernel.names:  # from the tail, in the direction of one of the regions
            loads = np.array([r.load for r in clock.regions] or [kernel.frame[:, 0]])
            shares = np.array([r.share for r in clock.regions] or [1.0])
            load = loads[rng.choice(len(loads), lives.count, p=shares / shares.sum())]
            u = rng.standard_normal(load.shape)
            depth = -ndtri(np.clip(rng.random(lives.count) * p, 1e-30, 1))
            u += load * (depth - (u * load).sum(axis=1))[:, None]
            scores.update(zip(kernel.names, u.T, strict=True))
        parts.append((Pass(kernel.model, scores, year=year, given=lives.given), chance))
    total = sum(chance for _, chance in parts)
    weights = 1 / np.maximum(total, 1e-300) if weights is None else weights
    texts = []
    for clock, (at, chance) in zip(hazard.clocks, parts, strict=True):
        share = weights * chance * (at[clock.part.target] <= 0)
        if weights @ chance > 0.01 * (weights @ total) and share.any():
            texts += range_warnings(at, clock.part.target, share)
    return texts
