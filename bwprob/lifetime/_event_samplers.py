"""p(v, t): the probability that one event in year t fails a structure with the life variables v.

There are two ways to it: importance sampling of events, with the year as one more variable, and
line sampling. Both give two independent halves, whose difference shows their noise.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from bwprob.core import FloatArray, IntArray
from bwprob.lifetime._lives import Lives, Margins
from bwprob.methods import SETTINGS, Mixture, between_years, line_sampling, mass_between
from bwprob.model import Pass


class Sampled(NamedTuple):
    p: FloatArray  # (halves, targets, lives, years or 1); a single half is exact
    nan: FloatArray  # (lives,): roughly the probability that Z is NaN in one event
    draws: FloatArray  # (runs, draws, dimension): the events, or the feet of the lines
    years: Any  # of those draws
    hits: list[FloatArray]  # by target, (runs, sharing, draws): weight times failure


@dataclass(frozen=True)
class EventSampler:
    """By itself, this serves limit states that read no event variable: p is then 0 or 1."""

    name: ClassVar[str] = ""
    margins: Margins
    density: Mixture
    size: int = 1  # the draws in each half

    @property
    def work(self) -> int:
        """About how often Z is computed for one life."""
        return len(self.margins.years)

    @property
    def noisy(self) -> bool:
        return self.density.dimension > 0

    def finer(self, factor: int) -> Self:
        return dataclasses.replace(self, size=self.size * factor) if self.noisy else self

    def __call__(self, lives: Lives, rng: np.random.Generator) -> Sampled:
        years = self.margins.years
        scores, given = dataclasses.replace(lives, sharing=1).grouped()
        found = self.margins(scores, given, years[None] if len(years) > 1 else years[0])
        z = np.array([np.broadcast_to(one, (lives.count, len(years))) for one in found])
        nan = np.isnan(z).any(axis=0).mean(axis=1)
        hits = list((z <= 0).reshape(len(z), -1, lives.sharing, len(years)) * 1.0)
        draws = np.empty((len(hits[0]), len(years), 0))
        return Sampled(
            (z[None] <= 0).astype(float), nan, draws, np.broadcast_to(years, draws.shape[:2]), hits
        )


@dataclass(frozen=True)
class PointSampler(EventSampler):
    """Importance sampling of events. Nothing is interpolated, and Z need not be smooth."""

    name: ClassVar[str] = "importance sampling"
    year_shares: FloatArray = dataclasses.field(default_factory=lambda: np.ones(1))

    @property
    def work(self) -> int:
        return 2 * self.size

    def __call__(self, lives: Lives, rng: np.random.Generator) -> Sampled:
        margins, shares, runs = self.margins, self.year_shares, lives.count // lives.sharing
        u, extra = self.density.nets(rng, 2 * runs, self.size, int(len(shares) > 1))
        u, weights = u.reshape(runs, 1, self.work, -1), self.density.weights(u) / self.size
        weights, year = weights.reshape(runs, 1, self.work), margins.years[0]
        cells = 2 * np.arange(lives.count).reshape(runs, -1, 1) + np.arange(self.work) // self.size
        if len(shares) > 1:
            index = np.searchsorted(np.cumsum(shares)[:-1], extra.reshape(weights.shape))
            weights, year = weights / shares[index], margins.years[index]
            cells = cells * len(shares) + index
        scores, given = lives.grouped(1)
        scores.update(zip(margins.event, np.moveaxis(u, -1, 0), strict=True))
        found = margins(scores, given, year)
        hits = [np.broadcast_to(z <= 0, cells.shape) * weights for z in found]
        sums = [np.bincount(cells.ravel(), h.ravel(), 2 * lives.count * len(shares)) for h in hits]
        p = np.array(sums, dtype=float).reshape(len(hits), lives.count, 2, -1).transpose(2, 0, 1, 3)
        nan = np.zeros(lives.count)
        for z in (z for z in found if np.isnan(z.min())):
            mass = (np.broadcast_to(np.isnan(z), cells.shape) * weights).sum(axis=2)
            nan = np.maximum(nan, mass.ravel() / (2 * len(shares)))
        return Sampled(p, nan, u[:, 0], np.broadcast_to(year, weights.shape)[:, 0], hits)


@dataclass(frozen=True, kw_only=True)
class LineSampler(EventSampler):
    """Line sampling in a few years, between which the reliability index is interpolated.

    ``density`` is that of the feet. With ``gauss`` they are ``size`` Gauss-Hermite nodes instead,
    which needs a single dimension across the lines.
    """

    name: ClassVar[str] = "line sampling"
    frame: FloatArray  # orthonormal columns; the first is the direction of the lines
    grid: FloatArray  # the positions of the scan
    knots: FloatArray  # the years
    gauss: bool = False
    error: float = 0.0  # the relative error of the scan and the interpolation, from a pilot

    @property
    def halves(self) -> int:
        return 2 if self.noisy and not self.gauss else 1

    @property
    def work(self) -> int:
        each = len(self.grid) + SETTINGS.root_work * len(self.margins.targets)
        return len(self.knots) * self.halves * self.size * each

    def __call__(self, lives: Lives, rng: np.random.Generator) -> Sampled:
        runs = lives.count // lives.sharing
        if self.gauss:
            nodes, weights = np.polynomial.hermite_e.hermegauss(self.size)
            feet, weights = nodes[None, :, None], weights[None] / weights.sum()
        else:
            runs = runs if self.noisy else 1
            feet = self.density.nets(rng, self.halves * runs, self.size)[0]
            weights = self.density.weights(feet).reshape(runs, -1) / self.size
            feet = feet.reshape(*weights.shape, self.density.dimension)
        p, nan = self.at_knots(lives, feet, self.grid)
        hits = p * weights[:, None, None]
        p = hits.reshape(len(p), lives.count, len(self.knots), self.halves, -1).sum(axis=4)
        p = between_years(np.moveaxis(p, 3, 0), self.knots, self.margins.years)
        nan = (nan * weights[:, None, None]).sum(axis=3).mean(axis=2).ravel() / self.halves
        return Sampled(p, nan, feet, self.knots[-1], list(hits.mean(axis=3)))

    def at_knots(
        self, lives: Lives, feet: FloatArray, grid: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The probability of each target, and roughly of NaN: (runs, sharing, knots, lines)."""
        shape = (lives.count // lives.sharing, lives.sharing, len(self.knots), feet.shape[1])
        if len(self.knots) > 1 and not self.margins.branching:
            p, nan = self._on_lines(lives.times({"year": self.knots}), feet, grid, 1)
        else:
            found = zip(*(self._on_lines(lives, feet, grid, t) for t in self.knots), strict=True)
            p, nan = (np.stack(each, axis=-2) for each in found)
        return p.reshape(-1, *shape), nan.reshape(shape)

    def scan(self, lives: Lives, feet: FloatArray, grid: FloatArray, year: float) -> Pass:
        """Everything at (runs, sharing, lines, positions). What no event changes stays small."""
        starts, (scores, given) = feet @ self.frame[:, 1:].T, lives.grouped(1, 1)
        for j, name in enumerate(self.margins.event):
            scores[name] = starts[:, None, :, j, None] + self.frame[j, 0] * grid
        return Pass(self.margins.model, scores, year=year, given=given)

    def _on_lines(
        self, lives: Lives, feet: FloatArray, grid: FloatArray, year: float
    ) -> tuple[FloatArray, FloatArray]:
        margins, scan = self.margins, self.scan(lives, feet, grid, year)
        shape = (lives.count // lives.sharing, lives.sharing, feet.shape[1], len(grid))
        starts = np.broadcast_to(feet @ self.frame[:, 1:].T, (shape[0], shape[2], len(self.frame)))
        middles = np.concatenate([[-np.inf], (grid[1:] + grid[:-1]) / 2, [np.inf]])
        found, nan = [], np.zeros(lives.count * shape[2])
        for target in margins.targets:
            z = np.broadcast_to(scan[target], shape).reshape(-1, len(grid))
            found.append(line_sampling(z, grid, partial(self._lines, scan, starts, shape, target)))
            if np.isnan(z.min()):
                nan = np.maximum(nan, np.isnan(z) @ mass_between(middles[:-1], middles[1:]))
        return np.reshape(found, (-1, lives.count, shape[2])), nan.reshape(lives.count, -1)

    def _lines(
        self, scan: Pass, starts: FloatArray, shape: tuple[int, ...], target: Any, lines: IntArray
    ) -> Callable[[FloatArray], FloatArray]:
        """Z on some of the lines. What no event changes is taken from the scan."""
        model, names = self.margins.model, self.margins.event
        life, line = np.divmod(lines, shape[2])
        lasting = {name: scan[name] for name in model.steady_inputs(target, names)}
        given = {k: v.reshape(-1)[life] if np.ndim(v) else v for k, v in lasting.items()}
        feet = starts[life // shape[1], line].T

        def z(position: FloatArray) -> FloatArray:
            scores = dict(zip(names, feet + self.frame[:, :1] * position, strict=True))
            value = Pass(model, scores, given=given)[target]
            return (
                value if value.shape == position.shape else np.broadcast_to(value, position.shape)
            )

        return z
