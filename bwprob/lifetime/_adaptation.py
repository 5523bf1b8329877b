"""Fitting the densities of lives and events to a pilot sample, by cross-entropy."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from bwprob.core import FloatArray, generator
from bwprob.lifetime._event_samplers import EventSampler
from bwprob.lifetime._hazard import Group, Hazard
from bwprob.lifetime._integral import Integral
from bwprob.lifetime._lives import Designs, Lives, count
from bwprob.lifetime._plan import Part
from bwprob.methods import SETTINGS, TINY, Mixture, cross_entropy, length, nearest_centre, thinned


def adapted(
    integral: Integral, first: Integral, designs: Designs, needs: FloatArray, number: int
) -> Integral:
    """The integral with densities fitted to a pilot. Those of ``first`` stay as a defence.

    ``needs`` has the share of the target and of each mode; ``number`` counts the rounds.
    """
    hazard, settings, rng = (
        integral.hazard,
        integral.hazard.settings,
        generator(integral.seed, 3, number),
    )
    lives_wanted, dimension = settings.pilot_lives, integral.density.dimension
    work = settings.pilot_work * 2**number // count(designs)
    # The pilot has many lives with few draws each, unless there is only one kind of life.
    small = {
        group: dataclasses.replace(each, size=min(each.size, settings.pilot_draws))
        for group, each in hazard.samplers.items()
    }
    brief = hazard.using(small)
    room = SETTINGS.table_cells[0] // (hazard.cells * count(designs))
    size = 1 << max(min(work // brief.work, room), lives_wanted).bit_length() - 1
    density = integral.density
    if not number:
        radius = length(np.array([part.mean for part in density.components])).max()
        density = Mixture.joined(
            (density, 1), (Mixture.wide(dimension, radius), SETTINGS.pilot_wide_share)
        )
    pilot = dataclasses.replace(integral, hazard=brief, density=density, size=size)
    u, weights = pilot.draw(rng, 1)
    lives = Lives.of(integral.posterior.own, u, min(pilot.sharing, 2)).times(designs)
    samplers, on_lives = fitted_samplers(brief, first.hazard, lives, weights, needs, rng)
    if integral.posterior.evidence:  # the divisor needs the lives that stood, failing or not
        on_lives += SETTINGS.secondary_share * weights / max(weights.sum(), TINY)
    sized = {g: dataclasses.replace(s, size=hazard.samplers[g].size) for g, s in samplers.items()}
    density = _refitted(integral.density, first.density, u, on_lives)
    return dataclasses.replace(integral, hazard=hazard.using(sized), density=density)


def fitted_samplers(
    hazard: Hazard,
    first: Hazard,
    lives: Lives,
    weights: FloatArray | None,
    needs: Sequence[float] | FloatArray,
    rng: np.random.Generator,
) -> tuple[dict[Group, EventSampler], FloatArray]:
    """Samplers fitted to the events that end these lives, and the ideal weight of each life.

    ``weights`` has one entry for each life before it was repeated for the designs, which all count
    alike. Without it, every life counts alike, however seldom it fails.
    """
    sampled = hazard.sample(lives, rng)
    exposures = hazard.exposures(lives, sampled)
    size = lives.count if weights is None else len(weights)

    def shares(values: FloatArray) -> FloatArray:
        """As (lives, designs), adding up to 1 for each design."""
        table = values.reshape(size, -1)
        table = np.sign(table) if weights is None else weights[:, None] * table
        return table / np.maximum(table.sum(axis=0), TINY)  # type: ignore[no-any-return]

    on_lives, on_parts = np.zeros(size), dict.fromkeys(exposures, 0.0)
    for item, (plan, need) in enumerate(zip(hazard.plans, needs, strict=True)):
        on_lives += need * shares(hazard.failed(exposures, item)[-1]).mean(axis=1)
        for part in plan.parts:
            on_parts[part] += need
    # The number of failing events rests on weaker lives than pf does.
    number = sum(exposures[part].failures.mean(axis=1) for part in hazard.plan.parts)
    on_lives += SETTINGS.secondary_share * shares(np.asarray(number)).mean(axis=1)
    samplers = {}
    for group, sampler in hazard.samplers.items():
        if not sampler.noisy:
            continue
        sample = sampled[group]
        on_draws = np.zeros(sample.draws.shape[:2])
        for target, hits in zip(sampler.margins.targets, sample.hits, strict=True):
            part = Part(target, group)
            share = shares(exposures[part].failed[-1]).reshape(*hits.shape[:2], 1)
            own = hits / np.maximum(hits.sum(axis=2, keepdims=True), TINY)
            on_draws += on_parts[part] * (share * own).sum(axis=1)
        draws = sample.draws.reshape(on_draws.size, -1)
        density = _refitted(sampler.density, first.samplers[group].density, draws, on_draws.ravel())
        samplers[group] = dataclasses.replace(sampler, density=density)
    return samplers, on_lives


def _refitted(density: Mixture, first: Mixture, points: FloatArray, weights: FloatArray) -> Mixture:
    """The mixture fitted to weighted points, with the first one and the standard one as defence."""
    if not density.dimension or not weights.any():
        return density
    points, weights = thinned(points[weights > 0], weights[weights > 0], SETTINGS.kept_points)
    centres = np.array([part.mean for part in first.components])
    fitted = cross_entropy(first, nearest_centre(centres, points), points, weights)
    on_fit, on_first, on_origin = SETTINGS.fitted_shares
    standard = Mixture.standard(density.dimension)
    return Mixture.joined(
        (fitted or density, on_fit), (first, on_first), (standard, on_origin)
    ).merged()
