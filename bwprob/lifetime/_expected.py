"""Means of quantities that may be random, such as a price, for many designs and years."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from bwprob.core import FloatArray, StudyError, generator
from bwprob.distributions import Parameter
from bwprob.lifetime._evidence import Posterior
from bwprob.lifetime._lives import Designs, count, take
from bwprob.methods import SETTINGS, normal_nets
from bwprob.model import Model, Pass
from bwprob.reliability import settings_for


def expected(
    model: Model,
    value: Parameter,
    designs: Designs,
    years: FloatArray,
    of: Callable[[FloatArray], FloatArray] = np.asarray,
) -> FloatArray:
    """The mean of ``of(value)`` as (designs, years); ``of`` sees (draws, designs, years or 1)."""
    shape = (count(designs), len(years))
    if not isinstance(value, str):
        return np.broadcast_to(of(np.full((1, 1, 1), value))[0], shape)
    read = model.upstream(value)
    designs = {name: values for name, values in designs.items() if name in read}
    scores, weights = model.remember(("draws", value), lambda: _draws(model, value))
    runs, size = model.varying(list(designs)), count(designs)
    step = max(SETTINGS.threaded_work // (len(weights) * len(years)), 1)
    blocks = []
    for start in range(0, size, step):
        block = take(designs, slice(start, start + step))
        passes = (
            Pass(runs, scores, year=year, given=block)
            for year in (years if "year" in read else years[:1])
        )
        draws = [np.broadcast_to(p.checked(value), (len(weights), count(block))) for p in passes]
        blocks.append(np.tensordot(weights, of(np.stack(draws, axis=2)), 1))
    return np.broadcast_to(np.concatenate(blocks), shape)


def discounts(model: Model, rate: Parameter, designs: Designs, years: FloatArray) -> FloatArray:
    """What one unit at the end of each year is worth today."""

    def worth(rates: FloatArray) -> FloatArray:
        if np.any(rates <= -1) or np.any(rates.mean(axis=0) >= 1):
            worst = rates.min() if rates.min() <= -1 else rates.max()
            raise StudyError(
                f"The discount rate {rate!r} is {worst:g}. It is a fraction: write 0.05 for 5%."
            )
        yearly = np.ones(len(years)) / (1 + rates)
        return np.cumprod(yearly, axis=2, dtype=np.float64)

    return expected(model, rate, designs, years, worth)


def _draws(model: Model, name: str) -> tuple[dict[str, FloatArray], FloatArray]:
    names = model.inputs(name)
    if not names:
        return {}, np.ones(1)
    size = 8 * settings_for(model, name).mean_points
    informed = any(set(names) & set(item.names) for item in model.evidence)
    if informed and not any(item.needs_simulation for item in model.evidence):
        u, weights = Posterior.of(model, names).weighted(size, 0)
    else:
        u, weights = normal_nets(generator(0), 1, size, len(names))[0], np.ones(size)
    return {key: u[:, i, None] for i, key in enumerate(names)}, weights / weights.sum()
