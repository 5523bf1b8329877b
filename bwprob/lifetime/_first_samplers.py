"""The samplers that a search suggests, before any of them has been measured."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bwprob.core import FloatArray, generator
from bwprob.lifetime._event_samplers import EventSampler, LineSampler, PointSampler
from bwprob.lifetime._hazard import Exposure, Group, Hazard
from bwprob.lifetime._lives import Designs, Lives, Margins, count, row
from bwprob.lifetime._plan import life_inputs, make_plan, rates_of
from bwprob.lifetime._regions import Regions, centred_mixture, find_regions, weigh
from bwprob.methods import SETTINGS, Mixture, between_years, length, line_frame
from bwprob.model import Model, Target, median_pass


@dataclass(frozen=True)
class Search:
    """The regions of failure of some designs, and importance sampling that is aimed at them."""

    hazard: Hazard
    regions: Mapping[Group, Regions]
    designs: Designs

    def lives(self, dimension: int) -> Mixture:
        """The density of the life variables, followed by others up to ``dimension``."""
        found = self.regions.values()
        weights = np.concatenate([regions.weights for regions in found])
        bases = [np.eye(r.points.shape[1], dimension) for r in found]
        for basis in bases:
            basis[len(self.hazard.names) :] = 0
        means, points = (
            np.concatenate([getattr(r, key) @ b for r, b in zip(found, bases, strict=True)])
            for key in ("means", "points")
        )
        narrow = [part for r in found if (part := r.thin(np.eye(r.points.shape[1], dimension)))]
        on_means, on_points, on_origin = SETTINGS.life_shares
        return Mixture.joined(
            (centred_mixture(means, weights), on_means),
            (centred_mixture(points, weights), on_points),
            (Mixture.standard(dimension), on_origin),
            *((part, on_means) for part in narrow if dimension == len(self.hazard.names)),
        )


def search(
    model: Model,
    targets: Sequence[Target],
    years: FloatArray,
    designs: Designs,
    hints: Mapping[Group, FloatArray] | None = None,
) -> Search:
    """``targets`` are the one that is asked for, and then its modes if they are wanted too."""
    model.refuse_slow("An analysis over the life", *targets)
    plans = tuple(make_plan(model, target) for target in targets)
    rates = (rate for plan in plans for rate in rates_of(model, plan))
    names = life_inputs(model, *targets, *rates)
    parts = list(dict.fromkeys(part for plan in plans for part in plan.parts))
    rows, regions = [row(designs, i) for i in range(count(designs))], {}
    for group in dict.fromkeys(part.group for part in parts):
        own = [part.target for part in parts if part.group == group]
        margins = Margins.of(model, own, names, years, list(designs))
        rate = model.groups[group].per_year if group else 1 / len(years)
        if isinstance(rate, str):
            rate = float(np.nan_to_num(median_pass(margins.model, rows[0])[rate]).item()) or 1.0
        regions[group] = find_regions(
            margins, rows, abs(rate) * len(years), (hints or {}).get(group)
        )
    weigh(list(regions.values()), len(targets) > 1)
    samplers = {group: _points(found) for group, found in regions.items()}
    return Search(Hazard(model, plans, names, years, samplers), regions, designs)


def _points(regions: Regions) -> EventSampler:
    margins, years = regions.margins, regions.margins.years
    if not margins.event:
        return EventSampler(margins, Mixture.standard(0))
    # The start of the curve rests on a few years, and the worst year is asked for by itself.
    even, early, telling = SETTINGS.year_shares
    shares = even / len(years) + telling * np.isin(years, regions.years) / len(regions.years)
    shares += early * (falling := 1 / np.arange(1, len(years) + 1)) / falling.sum()
    least, most = SETTINGS.first_draws
    size = min(max(1 << (len(years) - 1).bit_length(), least), most)
    basis = np.eye(regions.points.shape[1])[:, len(margins.life) :]
    return PointSampler(margins, _events(regions, basis), size, shares / shares.sum())


def _events(regions: Regions, basis: FloatArray) -> Mixture:
    """The density of the events, or of the feet of lines, along the columns of ``basis``."""
    on_means, on_points, on_origin, on_wide = SETTINGS.event_shares
    return Mixture.joined(
        (regions.centred(regions.means, basis), on_means),
        (regions.centred(regions.points, basis), on_points),
        (regions.thin(basis), on_means),
        (Mixture.standard(basis.shape[1]), on_origin),
        (Mixture.wide(basis.shape[1], _radius(regions, basis)), on_wide),
    )


def _radius(regions: Regions, basis: FloatArray) -> float:
    """How far out the failing events lie."""
    if not regions.weights.any():
        return SETTINGS.usual_beta
    return float(np.average(length(regions.means @ basis), weights=regions.weights))


def with_lines(
    found: Search, pilot: Lives, weights: FloatArray, tolerance: float, *, far: bool = False
) -> Hazard | None:
    """Line sampling in each group whose scan passes a test on the ``pilot``; None if none does.

    ``far`` extends the scan to the smallest probability that there is.
    """
    samplers: dict[Group, EventSampler] = {}
    for group, regions in found.regions.items():
        margins = regions.margins
        # Testing lines in every year of every section costs much, and among many loads they lose.
        costly = len(margins.model.sections) > 1 and len(margins.years) > 1
        if costly and len(margins.event) > SETTINGS.most_loads_on_lines:
            continue
        if margins.event and not regions.narrow:
            lines, hazard = _lines(regions, far), found.hazard
            if tested := _tested(hazard, group, lines, pilot, weights, tolerance):
                samplers[group] = tested
    return found.hazard.using(samplers) if samplers else None


def _lines(regions: Regions, far: bool) -> LineSampler:
    margins, frame = regions.margins, line_frame(regions.direction)
    events = np.eye(regions.points.shape[1])[:, len(margins.life) :]
    across, matter = events @ frame[:, 1:], regions.weights > 0
    density = Mixture.standard(across.shape[1])
    if length(regions.points[matter] @ across).max(initial=0) > SETTINGS.same_design_point:
        density = _events(regions, across)
    grid, beyond = np.array(SETTINGS.scan_positions), np.array(SETTINGS.far_positions)
    if not matter.any() or length(regions.points[matter] @ events).max() > SETTINGS.far_event:
        grid = np.concatenate([-beyond[::-1], grid, beyond])
    elif far:
        grid = np.concatenate([grid, beyond])
    return LineSampler(margins, density, frame=frame, grid=grid, knots=margins.years)


def _tested(
    hazard: Hazard,
    group: Group,
    lines: LineSampler,
    pilot: Lives,
    weights: FloatArray,
    tolerance: float,
) -> LineSampler | None:
    """The sampler with as few years as reproduce the curve; None if its scan misses too much."""
    rng, years = generator(0, 1), lines.margins.years
    feet = lines.density.nets(rng, 1, pilot.count)[0].reshape(
        pilot.count, 1, -1 if lines.noisy else 0
    )
    weights = weights * lines.density.weights(feet)[:, 0]
    rate, poisson = hazard.rate(group, pilot), hazard.model.groups[str(group)].poisson

    def curves(p: FloatArray) -> FloatArray:
        """From (targets, lives, years)."""
        return Exposure(p, rate, poisson, len(hazard.years)).curve

    def apart(one: FloatArray, other: FloatArray) -> FloatArray:
        """The weighted relative difference in each year, for the worst of the targets."""
        size = weights @ np.maximum(one, other)
        size = np.maximum(size, SETTINGS.negligible_region * size[:, -1:])
        return np.max(weights @ np.abs(one - other) / np.where(size, size, 1), axis=0)  # type: ignore[no-any-return]

    def sampled(sampler: LineSampler, grid: FloatArray) -> FloatArray:
        return sampler.at_knots(pilot, feet, grid)[0].reshape(-1, pilot.count, len(sampler.knots))

    fine, error = np.union1d(lines.grid, np.linspace(*SETTINGS.fine_scan)), 0.0
    scan = lines.scan(pilot, feet, fine, years[-1])
    failed = np.array(
        [
            np.broadcast_to(scan[t] <= 0, (pilot.count, 1, 1, len(fine)))
            for t in lines.margins.targets
        ]
    )
    changes = np.diff(failed, append=failed[..., -1:]) * 1
    if np.add.reduceat(changes, np.searchsorted(fine, lines.grid), axis=-1).max() > 1:
        last = dataclasses.replace(lines, knots=years[-1:])
        error = float(apart(curves(sampled(last, lines.grid)), curves(sampled(last, fine)))[-1])
    if error > tolerance:
        return None
    if len(years) == 1:
        return dataclasses.replace(lines, error=error)
    p = sampled(lines, lines.grid)
    exact, size = curves(p), 2
    while size <= len(years) / 2 and p.any():
        index = np.linspace(0, len(years) - 1, size).round().astype(int)
        errors = apart(curves(between_years(p[..., index], years[index], years)), exact)
        if errors[-1] <= tolerance and errors.max() <= tolerance / SETTINGS.pilot_tolerance:
            return dataclasses.replace(
                lines, knots=years[index], error=float(np.hypot(error, errors[-1]))
            )
        size = 2 * size - 1
    return dataclasses.replace(lines, error=error)
