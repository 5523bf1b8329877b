"""Aiming the kernel and the sample of lives at the regions where failure is likeliest."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import log_ndtr

from bwprob.core import FloatArray, generator
from bwprob.lifetime._plan import alternatives
from bwprob.lifetime._rules import Rule
from bwprob.model import Model, Pass, Problem, Target
from bwprob.reliability._search import approach, distinct, downhill, length, nearest_failures, unit

_ALONG = np.linspace(-4, 14, 181)


@dataclass(frozen=True)
class Region:
    """A region of failure, taken as flat. Vectors are in the scores of life or event variables."""

    life: FloatArray  # of the likeliest failure in one event
    event: FloatArray
    load: FloatArray  # the unit direction in which an event does harm
    weak: FloatArray  # the mean life among those that ever fail here
    log_pf: float  # over the life
    share: float = 1.0  # beside the likeliest region under the same settings
    weight: float = 1.0  # beside the likeliest under any of them


def telling_years(
    model: Model, target: Target, design: Mapping[str, Any], years: FloatArray
) -> FloatArray:
    """The years in which to search: the last, the first, and those that fail where they do not."""
    names = model.inputs(target)
    if not names or len(years) < 3 or model.upstream(target) & set(model.pointwise):
        return years[[-1, 0]]
    rng = generator(0, 10)
    u = np.clip(rng.standard_normal((len(names), 512)) * rng.uniform(1, 4, 512), -9, 9)
    scores = dict(zip(names, u, strict=True))
    kept: dict[str, Any] = {}
    tried = years[np.unique(np.linspace(0, len(years) - 1, 200).round().astype(int))]
    fails = np.empty((len(tried), u.shape[1]), dtype=bool)
    for row, year in zip(fails, tried, strict=True):
        at = Pass(model, scores, year=year, given={**kept, **design})
        row[:] = at[target] <= 0
        kept = kept or {k: v for k, v in at.values.items() if "year" not in model.upstream(k)}
    picks = [-1, 0]
    for _ in range(3):
        known = fails[picks].any(axis=0)
        new = (fails & ~known).sum(axis=1)
        if new.max() <= 0.1 * known.sum():
            break
        picks.append(int(new.argmax()))
    return np.take(tried, picks)


def find_regions(
    model: Model,
    target: Target,
    life: tuple[str, ...],
    event: tuple[str, ...],
    settings: Sequence[Mapping[str, Any]],
    events: float,
) -> list[Region]:
    """The regions that matter in a life of so many ``events``, under each of the settings."""
    regions = []
    for given in settings:
        found = [
            region
            for branch in alternatives(model, target)
            for region in _search(Problem(model, branch, life + event, given=given), life, events)
        ]
        top = max((region.log_pf for region in found), default=0.0)
        regions += [
            Region(r.life, r.event, r.load, r.weak, r.log_pf, float(np.exp(r.log_pf - top)))
            for r in found
            if r.log_pf > top - 11
        ]
    top = max((region.log_pf for region in regions), default=0.0)
    return [dataclasses.replace(r, weight=float(np.exp(r.log_pf - top))) for r in regions]


def _search(whole: Problem, life: tuple[str, ...], events: float) -> list[Region]:
    own = whole.model.inputs(whole.target)
    columns = [i for i, name in enumerate(whole.names) if name in own]
    names = tuple(whole.names[i] for i in columns)
    if not names:
        return []
    problem = Problem(whole.model, whole.target, names, given=whole.given)
    reach = 1e5 * max(events, 1)
    points = nearest_failures(problem.z, len(names), reach=reach)
    slopes = downhill(problem.z, points, 0.01) if len(points) else points
    loads = [i for i, name in enumerate(names) if name not in life]
    flat = len(loads) > 1 and not slopes[:, loads].any(axis=0).all()
    if flat and len(hidden := _behind_switches(problem, loads, points)):
        points = distinct(np.concatenate([points, hidden]), reach=reach)
        slopes = downhill(problem.z, points, 0.01)
    regions = []
    for point, slope in zip(points, slopes, strict=True):
        beta = float(length(point))
        # On a smooth surface the slope is the sharper guide; at a kink, the point.
        normal, spot = np.zeros((2, whole.dimension))
        smooth = beta == 0 or slope @ point > 0.93 * beta
        normal[columns] = slope if smooth else unit(point)
        spot[columns] = slope * (slope @ point) if smooth else point
        regions.append(_flat_region(spot, normal, len(life), events))
    return regions


def _behind_switches(problem: Problem, loads: list[int], known: FloatArray) -> FloatArray:
    """Failures that need one great load and a switch, such as a narrow sector of directions.

    No slope leads there, so each load in turn is made great while the rest are drawn as usual.
    """
    rng = generator(0, 11)
    size = 64 if problem.model.pointwise else 2048
    u = rng.standard_normal((size, problem.dimension))
    u[np.arange(size), np.resize(loads, size)] = rng.uniform(2, 9, size) * rng.choice([-1, 1], size)
    u = u[(u @ unit(known).T < 0.9 * length(known)).all(axis=1)]
    if not len(u) or not len(u := u[problem.z(u) <= 0]):
        return u
    return approach(problem.z, u[np.argsort(length(u))[:4]], rng)


def _flat_region(point: FloatArray, normal: FloatArray, split: int, events: float) -> Region:
    beta = length(point)
    lasting, passing = length(normal[:split]), max(float(length(normal[split:])), 0.02)
    with np.errstate(all="ignore"):
        hazard = -events * log_ndtr((beta - lasting * _ALONG) / passing)
        density = np.exp(-0.5 * _ALONG**2) * -np.expm1(-hazard) + 1e-300
    weak = unit(normal[:split]) * (density @ _ALONG) / density.sum()
    log_pf = float(np.log(density.sum() * 0.1 / np.sqrt(2 * np.pi)))
    return Region(point[:split], point[split:], unit(normal[split:]), weak, log_pf)


def aim_lines(regions: Sequence[Region], fallback: FloatArray) -> tuple[FloatArray, Rule]:
    """A frame whose first axis cuts every region, and the rule that reaches each of them."""
    size = len(fallback)
    direction = np.zeros(size)
    for region in sorted(regions, key=lambda region: -region.weight):
        direction += region.load * region.weight**0.25 * (-1 if region.load @ direction < 0 else 1)
    direction = unit(direction if direction.any() else fallback)
    frame = np.linalg.qr(np.column_stack([direction, np.eye(size)]))[0]
    frame[:, 0] = direction
    centres = np.array([np.zeros(size), *(region.event for region in regions)]) @ frame[:, 1:]
    return frame, Rule(distinct(centres, 1.0, reach=1e100)[:12])


def strongest_axis(problem: Problem, first: int) -> FloatArray:
    """Where no failure was found: the direction of the event variables that move Z most."""
    axes = np.eye(problem.dimension)[first:]
    with np.errstate(all="ignore"):
        z = problem.z(np.stack([-3 * axes, 3 * axes]))
        fall = np.clip(np.nan_to_num(z[0] - z[1]), -1e100, 1e100)
    return fall if fall.any() else np.ones(len(axes))
