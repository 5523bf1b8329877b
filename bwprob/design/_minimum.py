"""The search for the cheapest design that keeps the limit: a coarse grid, then a local polish."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import ndimage
from scipy.optimize import NonlinearConstraint, minimize

from bwprob.core import FloatArray, IntArray
from bwprob.design._pricing import Prices, Pricing
from bwprob.design._space import columns
from bwprob.lifetime import Design, Designs, count, row, take
from bwprob.methods import SETTINGS, TINY

Key = tuple[float, ...]


@dataclass(frozen=True)
class Choices:
    """What each design variable may be: anything in a range, or one of its classes."""

    ranges: Mapping[str, tuple[float, float]]
    classes: Mapping[str, FloatArray]
    names: tuple[str, ...]
    labels: Mapping[str, Mapping[float, str]]  # of the classes that were given as text

    def steps(self, *, noisy: bool) -> int:
        """The points of the coarse grid along each range."""
        sizes = SETTINGS.coarse_steps[noisy]
        return sizes[len(self.ranges) - 1] if len(self.ranges) <= len(sizes) else 2

    def axes(self, steps: int) -> dict[str, FloatArray]:
        spread = {name: np.linspace(*ends, steps) for name, ends in self.ranges.items()}
        return {name: {**spread, **self.classes}[name] for name in self.names}

    def axes_ends(self, design: Design) -> dict[str, FloatArray]:
        """The design with each variable in turn at either of its ends."""
        axes = self.axes(2)
        return columns([{**design, name: v[end]} for name, v in axes.items() for end in (0, -1)])

    def size(self, steps: int) -> int:
        return math.prod(map(len, self.axes(steps).values()))


@dataclass
class PricedDesigns:
    """Every design priced so far, all on the same lives."""

    pricing: Pricing
    price: Callable[[Designs], Prices]
    seen: dict[Key, tuple[Prices, int]] = field(default_factory=dict)

    def key(self, design: Design) -> Key:
        return tuple(float(design[name]) for name in self.pricing.space.names)

    def add(self, designs: Designs) -> None:
        keys = [self.key(row(designs, i)) for i in range(count(designs))]
        if new := {key: i for i, key in enumerate(keys) if key not in self.seen}:
            prices = self.price(take(designs, list(new.values())))
            self.seen |= {key: (prices, i) for i, key in enumerate(new)}

    def at(self, design: Design) -> tuple[Prices, int]:
        self.add(columns([design]))
        return self.seen[self.key(design)]

    def total(self, design: Design) -> float:
        prices, i = self.at(design)
        return float(prices.total[i])

    def excess(self, design: Design) -> float:
        prices, i = self.at(design)
        return float(prices.excess[i])

    def merit(self, design: Design) -> tuple[float, float]:
        """Lower is better: first the limit, then the cost."""
        return max(self.excess(design) - 1, 0.0), self.total(design)

    def best(self) -> dict[str, float]:
        names = self.pricing.space.names
        return min((dict(zip(names, key, strict=True)) for key in list(self.seen)), key=self.merit)


def starts(choices: Choices, steps: int, prices: Prices) -> list[dict[str, float]]:
    """The local minima of the coarse grid that may be the least, the likeliest first.

    Risk and probability fall about exponentially, so their logarithms are read between the points.
    """
    shape = [len(values) for values in choices.axes(steps).values()]
    ranged = [name in choices.ranges for name in choices.names]
    times = int(
        np.clip(
            (SETTINGS.interpolated_designs / math.prod(shape)) ** (1 / max(sum(ranged), 1)),
            1,
            SETTINGS.replicates,
        )
    )
    fine = (steps - 1) * times + 1

    def finer(values: FloatArray) -> FloatArray:
        zoom = [fine / steps if flag else 1 for flag in ranged]
        finite = np.clip(values, -1e300, 1e300).reshape(shape)
        return ndimage.zoom(finite, zoom, order=1, mode="nearest")

    def log(values: FloatArray) -> FloatArray:
        return np.log(np.maximum(values, max(SETTINGS.remote_probability * values.max(), TINY)))

    excess = np.exp(finer(log(prices.excess)))
    total = finer(prices.construction + prices.repair) + np.exp(finer(log(prices.risk)))
    picks: list[int] = []
    # The first look is rough, so a class close to the limit may lie on either side of it.
    for margin in (
        (1.0,)
        if choices.ranges or not prices.limits.kinds
        else (SETTINGS.rough_factor, 1 / SETTINGS.rough_factor)
    ):
        merit = np.where(excess <= margin, total, np.inf)
        lowest = ndimage.minimum_filter(merit, [1 + 2 * flag for flag in ranged], mode="nearest")
        close = merit <= merit.min() + SETTINGS.rival_share * abs(merit.min())
        found = np.flatnonzero((merit == lowest) & close & np.isfinite(merit))
        picks += found[np.argsort(merit.ravel()[found], kind="stable")].tolist()[
            : SETTINGS.grid_block
        ]
    axes = choices.axes(fine)
    kept: list[IntArray] = []
    for index in picks or [int(excess.argmin())]:
        place = np.array(np.unravel_index(index, excess.shape))
        reach = np.where(ranged, 2 * times, 0)
        if all((np.abs(place - other) > reach).any() for other in kept):
            kept.append(place)
    most = SETTINGS.polished_starts[bool(choices.ranges)]
    return [
        {name: float(axes[name][i]) for name, i in zip(axes, place, strict=True)}
        for place in kept[:most]
    ]


def polish(
    priced: PricedDesigns, choices: Choices, start: Design, step: float, *, noisy: bool
) -> None:
    """Price designs down to the minimum near ``start``; ``step`` is a share of each range."""
    names, effort = list(choices.ranges), SETTINGS.polish[noisy]
    low, high = np.reshape([*choices.ranges.values()], (-1, 2)).T

    def design(u: FloatArray) -> dict[str, float]:
        values = np.where(u >= 1, high, low + np.maximum(u, 0) * (high - low))
        return {**start, **dict(zip(names, map(float, values), strict=True))}

    here = (np.array([start[name] for name in names]) - low) / (high - low)
    if len(names) > 1:  # a model of the cost can follow a valley, or the limit, between the axes
        tried, radius, limited = [here], effort.radius, priced.pricing.limits.kinds
        scale = abs(priced.total(design(here))) or 1.0

        def cost(u: FloatArray) -> float:
            tried.append(np.clip(u, 0, 1))
            return float(np.arcsinh(priced.total(design(u)) / scale))

        def excess(u: FloatArray) -> FloatArray:
            return (
                np.log([max(priced.excess(design(u)), SETTINGS.remote_probability)])
                + SETTINGS.root_error
            )

        options = {"initial_tr_radius": step, "final_tr_radius": min(radius, step / 2)}
        ending = minimize(
            cost,
            here,
            method="COBYQA",
            bounds=[(0, 1)] * len(names),
            constraints=[NonlinearConstraint(excess, -np.inf, 0)] if limited else [],
            options=options | {"maxfev": effort.steps * len(names)},  # type: ignore[call-overload]
        )
        here = min([*tried, np.clip(ending.x, 0, 1)], key=lambda u: priced.merit(design(u)))
        step = 4 * radius
    # A compass search needs no smoothness, and never leaves the limit once it is within it.
    for _ in range(effort.steps):
        around = np.clip(here + step * np.vstack([np.eye(len(names)), -np.eye(len(names))]), 0, 1)
        priced.add(columns([design(u) for u in (here, *around)]))
        better = min([here, *around], key=lambda u: priced.merit(design(u)))
        if better is not here:
            here = better
            continue
        missed, total = priced.merit(design(here))
        spread = max((abs(priced.total(design(u)) - total) for u in around), default=0.0)
        # Where the limit bars a cheaper neighbour, go on up to the limit, however little it saves.
        barred = noisy and any(priced.total(design(u)) < total for u in around)
        flat = spread <= effort.flat * abs(total) and not barred
        if (
            step < effort.least_step
            or (flat and not missed)
            or (missed and step < SETTINGS.hlrf_exact[0])
        ):
            return
        step /= 3
