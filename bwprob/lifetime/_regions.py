"""Where lives fail: the design points of one event, and the lives and events that they point to."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtri

from bwprob.core import FloatArray, generator
from bwprob.lifetime._lives import Design, Margins
from bwprob.lifetime._plan import alternatives
from bwprob.methods import (
    SETTINGS,
    TINY,
    Component,
    Event,
    Log,
    Mixture,
    design_points,
    length,
    more_design_points,
    narrow_components,
    nearest_centre,
    normal_nets,
    separated,
    steepest_descent,
    unit,
)
from bwprob.model import Target
from bwprob.reliability import settings_for


@dataclass
class Regions:
    """The regions of failure in one group of events. Rows hold the life's scores, then the event's.

    Each region is taken as flat at its design point. That is only to aim the first sample.
    """

    margins: Margins
    points: FloatArray  # the design points: the likeliest failures in one event
    means: FloatArray  # the mean life, and the mean event, among the first failures of lives
    normals: FloatArray
    log_pf: FloatArray  # over the life
    labels: list[tuple[int, Target]] = field(default_factory=list)  # the design, and the branch
    weights: FloatArray = field(default_factory=lambda: np.empty(0))  # for the mixtures
    narrow: list[Component] = field(default_factory=list)
    years: list[float] = field(default_factory=list)  # those searched, the worst first
    log: Log = field(default_factory=Log)

    def centred(self, points: FloatArray, basis: FloatArray) -> Mixture | None:
        """Unit normals on ``points``, one for each region, seen along the columns of ``basis``."""
        return centred_mixture(points @ basis, self.weights)

    def thin(self, basis: FloatArray) -> Mixture | None:
        """The narrow components, seen along the columns of ``basis``."""
        parts = [part.projected(basis) for part in self.narrow if basis.size]
        return Mixture(parts) if parts else None

    @property
    def direction(self) -> FloatArray:
        """The direction of the event's scores that cuts every region best."""
        loads = unit(self.normals[:, len(self.margins.life) :])
        direction = np.zeros(len(self.margins.event))
        for i in np.argsort(-self.weights, kind="stable"):
            direction += loads[i] * self.weights[i] * (-1 if loads[i] @ direction < 0 else 1)
        return unit(direction if direction.any() else np.ones(len(direction)))


def centred_mixture(centres: FloatArray, weights: FloatArray) -> Mixture | None:
    """Unit normals on weighted centres, of which near twins count as one."""
    order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
    if not len(order):
        return None
    kept = centres[order[separated(centres[order], SETTINGS.same_design_point)]]
    shares = np.bincount(nearest_centre(kept, centres), weights, len(kept))
    return Mixture([Component(centre) for centre in kept], shares.tolist())


def find_regions(
    margins: Margins, designs: Sequence[Design], events: float, hints: FloatArray | None = None
) -> Regions:
    """Search each branch of each target, for some designs, in a life of so many ``events``.

    ``hints`` are failing points from a check, with the year as their last column.
    """
    size, model = len(margins.life) + len(margins.event), margins.model
    none = np.empty((0, size))
    regions = Regions(margins, none, none, none, np.empty(0))
    fixed = [{name: np.float64(value) for name, value in design.items()} for design in designs]
    regions.years = _telling_years(margins, fixed[0])
    if hints is not None:
        regions.years = list(dict.fromkeys([*regions.years, float(np.median(hints[:, -1]) // 1)]))
    for branch in dict.fromkeys(b for t in margins.targets for b in alternatives(model, t)):
        years = regions.years if "year" in model.upstream(branch) else regions.years[:1]
        for number, design in enumerate(fixed):
            for year in years:
                _search(regions, branch, design, year, events, hints)
                regions.labels += [(number, branch)] * (len(regions.points) - len(regions.labels))
    return regions


def weigh(found: Sequence[Regions], modes: bool) -> None:
    """Set the weights: every design counts alike, and with ``modes`` every branch has a part."""
    labels = [label for regions in found for label in regions.labels]
    log_pf, weights = np.concatenate([regions.log_pf for regions in found]), np.zeros(len(labels))
    for keys in ([design for design, _ in labels], labels)[: 1 + modes]:
        numbers = {key: i for i, key in enumerate(dict.fromkeys(keys))}
        which = np.array([numbers[key] for key in keys])
        for own in (which == i for i in numbers.values()):
            likely = np.exp(log_pf[own] - log_pf[own].max())
            # The root gives the minor regions enough points to be weighed rightly.
            likely = np.sqrt(likely) * (likely > SETTINGS.negligible_region)
            weights[own] += likely / likely.sum() / len(numbers)
    for regions in found:
        regions.weights, weights = np.split(weights, [len(regions.labels)])


def _telling_years(margins: Margins, design: Mapping[str, Any]) -> list[float]:
    """The year in which most points of a wide sample fail, and those that fail in other ways."""
    years, size = margins.years, len(margins.life) + len(margins.event)
    if len(years) == 1:
        return [years[0]]
    n, most = settings_for(margins.model, *margins.targets).year_scan
    rng = generator(0, 10)
    u = rng.standard_normal((n, 1, size)) * rng.uniform(1, SETTINGS.wide_starts_sd + 1, (n, 1, 1))
    tried = years[np.unique(np.linspace(0, len(years) - 1, most).round().astype(int))][::-1]
    limit = SETTINGS.ray_radii[-2]
    fails = np.concatenate(margins.joint(np.clip(u, -limit, limit), design, tried)).T <= 0
    picks = [int(fails.sum(axis=1).argmax())]
    for _ in range(SETTINGS.other_years):
        known = fails[picks].any(axis=0)
        new = (fails & ~known).sum(axis=1)
        if new.max() <= SETTINGS.rival_share * known.sum():
            break
        picks.append(int(new.argmax()))
    return list(tried[picks])


def _search(
    regions: Regions,
    branch: Target,
    design: Mapping[str, Any],
    year: float,
    events: float,
    hints: FloatArray | None,
) -> None:
    """Add the regions of one branch, which is searched on the variables that it reads."""
    whole, own = regions.margins, regions.margins.model.inputs(branch)
    columns = np.array([name in own for name in whole.life + whole.event], dtype=bool)
    basis, lasting = np.eye(len(columns))[columns], int(columns[: len(whole.life)].sum())
    margins = dataclasses.replace(
        whole.only(branch),
        life=tuple(name for name in whole.life if name in own),
        event=tuple(name for name in whole.event if name in own),
    )
    event = Event(
        partial(_margin, margins, design, year), len(own), settings_for(whole.model, branch)
    )
    ratio = SETTINGS.negligible_region / max(events, 1)
    points = design_points(event, ratio)
    if lasting and len(own) > lasting:
        starts = _weak_lives(event, margins, design, year, points, events)
        points = more_design_points(event, points, starts, ratio)
    if len(own) > lasting + 1 and len(points) and points[0].any():
        starts = _behind_switches(event, lasting, float(length(points[0])))
        points = more_design_points(event, points, starts, ratio)
    if hints is not None and len(own):
        starts = hints[:, :-1][:, columns]
        points = more_design_points(event, points, starts[event(starts) <= 0], ratio)
    normals = unit(points)
    if len(points) and len(own) and not points[0].any():  # the origin fails
        normals = steepest_descent(event, points)
    means, log_pf = _flat(points, normals, lasting, events)
    regions.points, regions.means, regions.normals = (
        np.concatenate([old, new @ basis])
        for old, new in zip(
            (regions.points, regions.means, regions.normals), (points, means, normals), strict=True
        )
    )
    regions.log_pf = np.append(regions.log_pf, log_pf)
    for part in narrow_components(event, points) if len(own) else ():
        axes = basis if part.axes is None else part.axes @ basis
        sds = np.full(len(own), part.sd) if part.sds is None else part.sds
        regions.narrow.append(Component(part.mean @ basis, 1.0, axes, sds))
    if event.log.nan_points is not None:
        regions.log.saw_nan(event.log.nan_points @ basis)


def _margin(margins: Margins, design: Mapping[str, Any], year: float, u: FloatArray) -> FloatArray:
    return margins.joint(u, design, year)[0]


def _weak_lives(
    event: Event,
    margins: Margins,
    design: Mapping[str, Any],
    year: float,
    known: FloatArray,
    events: float,
) -> FloatArray:
    """Ordinary lives that fail in the worst event of a usual life.

    A Sobol net has a point in every thin slice of each variable. So this finds a defect of a few
    lives, to which no slope leads.
    """
    lasting, n = len(margins.life), event.settings.weak_life_points
    loads = unit(known[:1, lasting:]) if known[:1, lasting:].any() else np.eye(len(margins.event))
    worst = loads * max(-float(ndtri(1 / max(events, 2) / 2)), 1)
    lives = _plain_net(n, lasting)
    scores = dict(zip(margins.life, lives.T[:, :, None], strict=True))
    scores.update(zip(margins.event, worst.T[:, None], strict=True))
    failed = np.broadcast_to(margins(scores, design, year)[0] <= 0, (n, len(worst)))
    life, load = np.nonzero(failed)
    return np.hstack([lives[life], worst[load]])


def _behind_switches(event: Event, lasting: int, beta: float) -> FloatArray:
    """Failures that need one great load and a switch, such as a narrow sector of directions.

    Each event variable in turn is set to the distance of the nearest design point, both ways, while
    the others run through a Sobol net. A switch that needs more than that adds little.
    """
    size = event.dimension
    n = min(event.settings.switch_points, SETTINGS.array_size // (size - lasting) // 2)
    u = np.tile(_plain_net(1 << n.bit_length() - 1, size), (2, size - lasting, 1, 1))
    loads = np.arange(size - lasting)
    u[0, loads, :, lasting + loads], u[1, loads, :, lasting + loads] = beta, -beta
    return u[event(u) <= 0]


@lru_cache(maxsize=8)
def _plain_net(n: int, dimension: int) -> FloatArray:
    return normal_nets(generator(0, 11), 1, n, dimension)[0]  # type: ignore[no-any-return]


def _flat(
    points: FloatArray, normals: FloatArray, lasting: int, events: float
) -> tuple[FloatArray, FloatArray]:
    """For planes: the mean life and event at the first failure, and the log of pf over the life.

    With x along the life's part of the normal, a life fails with 1 - Phi(c)^events, where
    c = (beta - a x) / b, and a and b are the lengths of the normal's two parts.
    """
    x = np.linspace(*SETTINGS.plane_quadrature)
    a, b = length(normals[:, :lasting])[:, None], length(normals[:, lasting:])[:, None]
    c = (length(points)[:, None] - a * x) / np.maximum(b, SETTINGS.least_event_share)
    with np.errstate(all="ignore"):
        density = np.exp(-(x**2) / 2) * -np.expm1(events * log_ndtr(c)) + TINY
        beyond = np.exp(-(c**2) / 2 - log_ndtr(-c)) / np.sqrt(2 * np.pi)  # the mean of the tail
    total = density.sum(axis=1, keepdims=True)
    life = unit(normals[:, :lasting]) * (density @ x)[:, None] / total
    event = unit(normals[:, lasting:]) * (density * beyond).sum(axis=1, keepdims=True) / total
    return np.hstack([life, event]), np.log(total[:, 0])
