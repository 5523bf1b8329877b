"""A local approximation of the costs and probabilities, and the cheapest design on it.

The logarithm of one mode's probability, or of its loss, is nearly a sum of one smooth function for
each design variable. That of a series is not, because the governing mode changes. So each mode is
approximated by itself, and the series is their sum times a factor for their overlap.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from bwprob.core import FloatArray
from bwprob.design._minimum import Choices
from bwprob.design._pricing import Prices, Pricing
from bwprob.design._space import columns
from bwprob.lifetime import Design, Designs, count
from bwprob.methods import SETTINGS, TINY


class Forecast(NamedTuple):
    design: dict[str, float]
    total: float
    excess: float  # the logarithm of the factor by which it misses a limit; 0 if it keeps all


@dataclass(frozen=True)
class Separable:
    """Several functions, each its value at a centre plus one term for each variable."""

    centre: Design
    values: FloatArray  # (functions,)
    offsets: Mapping[str, FloatArray]  # of the probes along each variable
    changes: Mapping[str, FloatArray]  # (probes, functions)
    ranged: frozenset[str]

    def __call__(self, designs: Designs) -> FloatArray:
        """The functions as (designs, functions)."""
        found = np.tile(self.values, (count(designs), 1))
        for name, offsets in self.offsets.items():
            away, changes = designs[name] - self.centre[name], self.changes[name]
            if name in self.ranged:  # a parabola between the probes, and its secants beyond them
                slopes = changes / offsets[:, None]
                inside = np.clip(away, min(offsets.min(), 0), max(offsets.max(), 0))
                share = ((inside - offsets[0]) / (offsets[1] - offsets[0]))[:, None]
                found += away[:, None] * (slopes[0] + share * (slopes[1] - slopes[0]))
            else:
                found += changes[np.abs(away[:, None] - offsets).argmin(axis=1)]
        return found


def probes(choices: Choices, centre: Design, steps: Mapping[str, float]) -> dict[str, FloatArray]:
    """The values to try: two along each range, and the nearest classes with the centre's own."""
    found = {}
    for name, (low, high) in choices.ranges.items():
        tried = centre[name] + steps[name] * (high - low) * np.array([-1, 1, -2, 2])
        found[name] = tried[(tried >= low) & (tried <= high)][:2]
    for name, values in choices.classes.items():
        nearest = np.argsort(np.abs(values - centre[name]), kind="stable")
        found[name] = np.sort(values[nearest[: SETTINGS.probed_classes]])
    return found


@dataclass(frozen=True)
class Approximation:
    """The total cost of any design, and by how much it exceeds each limit."""

    pricing: Pricing
    choices: Choices
    centre: Design
    tried: Mapping[str, FloatArray]
    construction: Separable
    running: Separable  # the logarithm of the losses and repairs of each analysis
    series: tuple[Separable, ...]  # for each limit: the logarithms of the overlap and of the modes
    exact: bool  # whether the construction cost is computed, and not approximated too
    factor: float = 1.0  # on the running costs
    shifts: FloatArray | float = 0.0  # of the excesses

    @classmethod
    def of(
        cls,
        pricing: Pricing,
        price: Callable[[Designs], Prices],
        choices: Choices,
        centre: Design,
        steps: Mapping[str, float],
    ) -> Approximation:
        """``steps`` are the distances of the probes, as shares of the ranges."""
        tried = probes(choices, centre, steps)
        around = [{**centre, name: value} for name, values in tried.items() for value in values]
        prices, ends = price(columns([centre, *around])), np.cumsum([*map(len, tried.values())])

        def fitted(table: FloatArray) -> Separable:
            changes = dict(zip(tried, np.split(table[1:] - table[0], ends[:-1]), strict=True))
            offsets = {name: values - centre[name] for name, values in tried.items()}
            return Separable(centre, table[0], offsets, changes, frozenset(choices.ranges))

        series = []
        for kind in pricing.limits.kinds:
            whole = _logarithm(pricing.limits.ratio(kind, prices.of_limit(kind))[:, None])
            parts = [pricing.limits.ratio(kind, prices.each[i]) for i in pricing.branches]
            modes = _logarithm(np.column_stack(parts)) if parts else whole
            overlap = whole - logsumexp(modes, axis=1, keepdims=True)
            # A series lies between its worst mode and their sum, so anything beyond is noise.
            room = np.log(modes.shape[1])
            overlap = np.clip(overlap, overlap[0] - room, overlap[0] + room)
            series.append(fitted(np.hstack([overlap, modes])))
        running = _logarithm(np.column_stack([each.loss + each.repair for each in prices.each]))
        construction = fitted(prices.construction[:, None])
        exact = not pricing.space.shaping  # or it would need a model for every design
        return cls(
            pricing, choices, centre, tried, construction, fitted(running), tuple(series), exact
        )

    def __call__(self, designs: Designs) -> tuple[FloatArray, FloatArray]:
        """The total costs, and the logarithms of the excesses as (limits, designs)."""
        if not self.exact:
            construction = self.construction(designs)[:, 0]
        else:
            construction = self.pricing.construction(designs)
        return construction + self._running(designs), self._excesses(designs)

    def _running(self, designs: Designs) -> FloatArray:
        logs = np.minimum(self.running(designs), -np.log(TINY) / 2)
        return self.factor * np.exp(logs).sum(axis=1)  # type: ignore[no-any-return]

    def _excesses(self, designs: Designs) -> FloatArray:
        found = np.zeros((count(designs), len(self.series)))
        for i, series in enumerate(self.series):
            logs = series(designs)
            room, overlap = np.log(logs.shape[1] - 1), series.values[0]
            found[:, i] = np.clip(logs[:, 0], overlap - room, overlap + room)
            found[:, i] += np.logaddexp.reduce(logs[:, 1:], axis=1)
        return (found + self.shifts).T

    def at(self, design: Design) -> Forecast:
        total, excesses = self(columns([design]))
        return Forecast(dict(design), float(total[0]), float(excesses.max(initial=0)))

    def anchored(self, design: Design, prices: Prices, row: int) -> Approximation:
        """The same slopes, through better values at one design."""
        one, limits = columns([design]), self.pricing.limits
        running = prices.risk[row] + prices.repair[row]
        factor = self.factor * (running / self._running(one)[0] if running else 1)
        ratios = np.array([limits.ratio(k, prices.of_limit(k))[row] for k in limits.kinds])
        gaps = np.where(ratios, np.log(np.maximum(ratios, TINY)) - self._excesses(one)[:, 0], 0)
        return dataclasses.replace(self, factor=float(factor), shifts=self.shifts + gaps)

    def rough(self) -> Approximation:
        """A faster one, which serves to tell which classes deserve a closer look."""
        return dataclasses.replace(self, exact=False)

    def next_steps(self, steps: Mapping[str, float]) -> dict[str, float]:
        """Distances of the probes at which the steepest mode changes by a telling amount."""
        least, _, most = SETTINGS.probe_steps
        found = {}
        for name, step in steps.items():
            change = max(np.abs(each.changes[name]).max() for each in (self.running, *self.series))
            growth = np.clip(SETTINGS.probe_change / max(change, TINY), 0.5, 2)
            found[name] = float(np.clip(step * growth, least, most))
        return found

    def minimum(
        self, start: Design, reach: Mapping[str, float], allowed: FloatArray | float = 0.0
    ) -> Forecast:
        """The cheapest design with the classes of ``start``, within shares of the ranges from it.

        It keeps the excesses below ``allowed``, or else comes as near to that as it can.
        """
        names = list(self.choices.ranges)
        if not names:
            return self.at(start)
        low, high = np.transpose([*self.choices.ranges.values()])
        first = (np.array([start[name] for name in names]) - low) / (high - low)
        moves, size = np.array([reach[name] for name in names]), len(names)
        here, step = self.at(start), SETTINGS.probe_steps[0] / 4
        scale, price = max(abs(here.total), TINY), SETTINGS.excess_price

        def designs(u: FloatArray) -> dict[str, FloatArray]:
            values = np.where(u >= 1, high, low + np.maximum(u, 0) * (high - low))
            fixed = {name: np.full(len(u), value) for name, value in start.items()}
            return fixed | dict(zip(names, values.T, strict=True))

        @cache
        def expansion(point: tuple[float, ...]) -> tuple[FloatArray, FloatArray]:
            """The cost and the excesses, and their slopes, from one call on arrays."""
            u = np.clip(
                point + step * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)]), 0, 1
            )
            total, excesses = self(designs(u))
            found = np.vstack([np.arcsinh(total / scale), (excesses.T - allowed).T])
            widths = np.diag(u[1 : size + 1] - u[size + 1 :])
            return found[:, 0], (found[:, 1 : size + 1] - found[:, size + 1 :]) / widths

        # The last unknown is the price of an excess that cannot be avoided.
        def cost(v: FloatArray) -> tuple[float, FloatArray]:
            values, slopes = expansion(tuple(v[:-1]))
            return values[0] + v[-1], np.append(slopes[0], 1)

        def margins(v: FloatArray) -> FloatArray:
            return v[-1] / price - expansion(tuple(v[:-1]))[0][1:]  # type: ignore[no-any-return]

        def margin_slopes(v: FloatArray) -> FloatArray:
            slopes = expansion(tuple(v[:-1]))[1][1:]
            return np.column_stack([-slopes, np.full(len(slopes), 1 / price)])

        box = np.clip([first - moves, first + moves], 0, 1)
        rules = [{"type": "ineq", "fun": margins, "jac": margin_slopes}] * bool(self.series)
        guess = np.append(first, price * expansion(tuple(first))[0][1:].max(initial=0))
        found = minimize(  # type: ignore[call-overload]
            cost,
            guess,
            jac=True,
            method="SLSQP",
            bounds=[*box.T, (0, None)],
            constraints=rules,
            options={"ftol": SETTINGS.polish[0].flat / 100, "maxiter": SETTINGS.polish[0].steps},
        )
        end = np.clip(np.where(np.isfinite(found.x[:-1]), found.x[:-1], first), *box)
        end = np.where(np.minimum(end, 1 - end) < SETTINGS.polish[0].radius, end.round(), end)
        return self.at({name: float(v[0]) for name, v in designs(end[None]).items()})


def _logarithm(table: FloatArray) -> FloatArray:
    """Of each column, with a 0 taken to lie well below the least value that was seen."""
    logs = np.log(np.maximum(table, TINY))
    least = np.where(table > 0, logs, np.inf).min(axis=0) - SETTINGS.unseen_log
    return np.where(table > 0, logs, np.where(np.isfinite(least), least, np.log(TINY)))
