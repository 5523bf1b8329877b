"""Checking the kernel's short cuts on a few lives, against much finer work."""

from __future__ import annotations

import dataclasses
from functools import cache
from typing import Literal, TypeAlias

import numpy as np

from bwprob.core import FloatArray, generator
from bwprob.lifetime._hazard import Clock, Exposure, Hazard, with_rule
from bwprob.lifetime._kernel import Chances, Lives
from bwprob.lifetime._lines import plain
from bwprob.lifetime._rules import FINEST, Rule
from bwprob.reliability._search import length

# Where very rare events matter, the scan goes on to the smallest probability that there is.
_FAR = np.array([14.0, 22.0, 36.0])
_MOST_LINES = 1100  # for each of thousands of lives
# What must be right for a single life: its p however small, its pf beside that of the other
# lives, or its chance of standing.
Need: TypeAlias = Literal["p", "pf", "survival"]


def checked(
    hazard: Hazard, pilot: Lives, weights: FloatArray, tolerance: float, *, for_each: bool = False
) -> Hazard:
    """The hazard with scans as fine, and years as many, as a weighted mean over lives needs."""
    clocks, errors, doubts = [], [0.0], []
    for clock in hazard.clocks:
        if clock.kernel.names:
            clock, error = _fit_scan(hazard, clock, pilot, weights, tolerance)
            reach = max((length(region.event) for region in clock.regions), default=np.inf)
            if for_each or reach > 6:
                clock = _far(clock, both_ways=bool(reach > 6))
            errors.append(error)
            if error > 3 * tolerance:
                doubts.append("Z changes sign too often along the load for the scan to follow")
            if len(clock.knots) > 3 and hazard.names:
                clock, error = _fit_years(hazard, clock, pilot, weights, tolerance)
                errors.append(error)
        clocks.append(clock)
    return hazard.with_clocks(clocks, error=float(np.hypot.reduce(errors)), doubts=tuple(doubts))


def with_fewer_years(hazard: Hazard, pilot: Lives, weights: FloatArray, tolerance: float) -> Hazard:
    """The hazard with its years chosen anew, after it has gained lines.

    On one line p can jump from year to year, as a plateau of Z sinks through zero. The mean over
    many lines does not, so it needs fewer years.
    """
    clocks, errors = [], [hazard.error]
    for clock in hazard.clocks:
        rule = clock.kernel.rule
        if len(clock.knots) > 5 and hazard.names and rule.dimension and rule.turns == 1:
            every_year = dataclasses.replace(clock, knots=hazard.years)
            fitted, error = _fit_years(hazard, every_year, pilot, weights, tolerance)
            if len(fitted.knots) < len(clock.knots):
                clock = fitted
                errors.append(error)
        clocks.append(clock)
    return hazard.with_clocks(clocks, error=float(np.hypot.reduce(errors)))


def line_noise(hazard: Hazard, pilot: Lives, weights: FloatArray) -> float:
    """How far the two halves of the rule differ on the failing events of one year."""
    exposures = hazard.exposures(pilot)
    apart = sum(
        (weights @ (e.rate * np.abs(e.chances.first - e.chances.p))).mean() for e in exposures
    )
    return float(apart / max(sum((weights @ e.failures()).mean() for e in exposures), 1e-300))


def checked_for_each(hazard: Hazard, pilot: Lives, tolerance: float, need: Need) -> Hazard:
    """The hazard with one fixed rule, fine enough for each life on its own."""
    weights = np.ones(pilot.count)
    hazard = checked(hazard, pilot, weights, tolerance / 10, for_each=need == "p")
    clocks, errors, doubts = [], [hazard.error], list(hazard.doubts)
    for clock in hazard.clocks:
        if clock.kernel.rule.dimension:
            clock, error = _fit_rule(hazard, clock, pilot, tolerance, need)
            errors.append(error)
            if error > tolerance:
                doubts.append(f"the chance in one event is good to about {error:.0%} only")
        clocks.append(clock)
    hazard = hazard.with_clocks(clocks, error=max(errors), doubts=tuple(doubts))
    return with_fewer_years(hazard, pilot, weights, tolerance)


def _far(clock: Clock, *, both_ways: bool) -> Clock:
    grid = np.concatenate([-_FAR[::-1] if both_ways else [], clock.kernel.grid, _FAR])
    return dataclasses.replace(clock, kernel=dataclasses.replace(clock.kernel, grid=grid))


def _discrepancy(one: FloatArray, other: FloatArray, weights: FloatArray) -> float:
    """The weighted relative difference of two sets of chances of failure."""
    total = weights @ np.maximum(one, other)
    return float(weights @ np.abs(one - other) / total) if total > 0 else 0.0


def _fit_scan(
    hazard: Hazard, clock: Clock, pilot: Lives, weights: FloatArray, tolerance: float
) -> tuple[Clock, float]:
    kernel, rng = clock.kernel, generator(0, 1)
    centres = kernel.rule.centres
    picked = centres[np.arange(pilot.count) % len(centres)]
    nodes = (picked + rng.standard_normal(picked.shape))[:, None, :]
    weights = weights * np.exp(-0.5 * (picked**2).sum(axis=1))
    years = clock.knots[np.arange(pilot.count) * 7919 % len(clock.knots)]
    lives, settings = dataclasses.replace(pilot, given={**pilot.given, "year": years}), {}
    if len(clock.knots) == 1:
        lives, settings = pilot, {"year": clock.knots[0]}
    group = hazard.model.groups[clock.part.group or ""]
    events = len(hazard.years) * (1.0 if isinstance(group.per_year, str) else group.per_year)

    def chances(grid: FloatArray) -> FloatArray:
        p = np.empty(pilot.count)
        for rows, shared in kernel.sets(lives):
            positions = grid if grid.ndim == 1 else grid[rows]
            found = kernel.on_lines(
                lives.take(rows), {**settings, **shared}, nodes[rows], positions
            )
            p[rows] = found[0][:, 0]
        return -np.expm1(-events * p)

    for size in (96, 384, 1536, 6144):
        # Each line has its own offset, so that together they see a band narrower than a step.
        step = (kernel.grid[-1] - kernel.grid[0]) / size
        fine = kernel.grid[0] + step * (np.arange(size) + rng.random((pilot.count, 1, 1)))
        if size == 96 and not kernel.one_by_one:
            z = kernel.scan(lives, settings, nodes, fine)[kernel.target]
            if plain(np.broadcast_to(z, fine.shape)[:, 0]):
                return clock, 0.0  # any scan brackets a single crossing
        error = _discrepancy(chances(kernel.grid), chances(fine), weights)
        if error <= tolerance or size == 6144:
            break
        kernel = dataclasses.replace(
            kernel, grid=np.linspace(kernel.grid[0], kernel.grid[-1], size)
        )
    return dataclasses.replace(clock, kernel=kernel), error


def _fit_years(
    hazard: Hazard, clock: Clock, pilot: Lives, weights: FloatArray, tolerance: float
) -> tuple[Clock, float]:
    """The fewest evenly spaced years that reproduce the curve that all the years give."""
    rows = slice(None, None, max(pilot.count // 32, 1))
    exact = hazard.exposure(clock, pilot.take(rows))
    years = len(hazard.years)
    curve = weights[rows] @ exact.failed_by(years)
    for count in (2, 3, 5, 9, 17, 33, 65, 129):
        if count > years / 2 or curve[-1] == 0:
            break
        index = np.round(np.linspace(0, years - 1, count)).astype(int)
        guess = hazard.between(clock.knots[index], Chances(*(a[:, index] for a in exact.chances)))
        apart = dataclasses.replace(exact, chances=guess).failed_by(years) - exact.failed_by(years)
        errors = weights[rows] @ np.abs(apart) / np.maximum(curve, 1e-6 * curve[-1])
        if errors[-1] <= tolerance and errors.max() <= 8 * tolerance:
            return dataclasses.replace(clock, knots=clock.knots[index]), float(errors[-1])
    return clock, 0.0


def _fit_rule(
    hazard: Hazard, clock: Clock, pilot: Lives, tolerance: float, need: Need
) -> tuple[Clock, float]:
    centres, years = clock.kernel.rule.centres, len(hazard.years)
    # A few years stand for the life. More would only even out the error further.
    few = np.unique(hazard.years[np.linspace(years - 1, 0, 7).round().astype(int)])
    few = few if len(clock.knots) > 1 else clock.knots
    brief, trial = dataclasses.replace(hazard, years=few), dataclasses.replace(clock, knots=few)

    @cache
    def exposure(level: int) -> Exposure:
        return brief.exposure(with_rule(trial, Rule(centres, level)), pilot)

    def errors(level: int) -> tuple[float, float]:
        """The usual error, and the worst."""
        both = exposure(level), exposure(max(level + 1, 3))
        if need != "p":
            pf, finer = (each.failed(years) for each in both)
            error = _discrepancy(pf, finer, np.ones(pilot.count))
            if need == "survival":  # judged on the lives that may fail later
                error = _discrepancy(1 - pf, 1 - finer, np.maximum(pf, finer))
            return error, error
        log_p, finer = (np.log(each.chances.p[:, -1] + 1e-300) for each in both)
        # Beyond 1e-9 it is the logarithm of a chance that is held to the tolerance.
        apart = np.abs(log_p - finer) / np.where(finer < -21, -finer, 1)
        return float(np.quantile(apart, 0.9)), float(apart.max())

    gauss = (-3, -2, -1) if centres.shape == (1, 1) and pilot.count > 1 else ()
    levels = [*gauss, *range(1 if pilot.count > 1 else 4, FINEST)]
    most = _MOST_LINES if pilot.count > 1 else np.inf
    for level in [levels[0], *(k for k in levels[1:] if Rule(centres, k).size <= most)]:
        error, worst = errors(level)
        if error <= tolerance / 2 and worst <= 3 * tolerance:
            break
    return with_rule(clock, Rule(centres, level)), error
