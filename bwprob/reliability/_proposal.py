"""Learning where to sample, from design points and from weighted points of the event.

The mixture has three parts. Unit normal laws on the design points keep the weights bounded.
Laws fitted to the failing points (cross-entropy) follow bands, islands and shells, and do most of
the work. Wide laws about the origin find what the others have missed.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from bwprob.core import BoolArray, FloatArray, IntArray, generator
from bwprob.reliability._event import Event, apart
from bwprob.reliability._mixture import Component, Mixture, fitted_law, sample, widened
from bwprob.reliability._search import approach, downhill, first_failing, length, unit
from bwprob.reliability._tally import Finding, Goal, effective, thinned

_MOST = 256  # design points
_POOLED = 2000  # points taken from one sample


class Proposal:
    def __init__(self, event: Event, centres: FloatArray, seed: int) -> None:
        self.event, self.centres, self.seed = event, centres, seed
        self.rng = generator(seed, 2)
        self.points, self.weights = np.empty((0, event.dimension)), np.empty(0)
        self.beta = float(length(centres).min()) if len(centres) else 4.0
        self.chained = np.empty(0, dtype=bool)  # which of the points came from Markov chains
        self.thin: dict[bytes, bool] = {}
        self.rounds = 0
        self.p = 0.0  # the best guess so far

    def learn(self, found: Finding, *, chains: bool = False) -> None:
        """Pool a sample by what it tells, and look for design points under its stray points."""
        if not found.weights.any():
            return
        points, weights = thinned(found.points, found.weights, _POOLED)
        # Points of one Markov chain are much alike.
        worth = effective(weights) / (8 if chains else 1)
        self.points = np.concatenate([self.points, points])
        self.weights = np.concatenate([self.weights, weights * (worth / weights.sum())])
        self.chained = np.concatenate([self.chained, np.full(len(points), chains)])
        if found.cov < 1:
            self.p, self.beta = found.p, max(-float(ndtri(min(found.p, 0.5))), 1.0)
        if self._centres_matter():
            self._cover(points, weights / weights.sum())

    def hunt(self) -> None:
        """Where there are several design points there may be many: look until no more turn up.

        At a random point the slope of Z leads to the branch that governs there.
        """
        event, size = self.event, self.event.dimension
        if size == 1:
            return
        for _ in range(2 if event.slow else 8):
            known = len(self.centres)
            if not (1 < known < _MOST and self._centres_matter()):
                return
            nearest = float(length(self.centres[0]))
            count = 2 * known if event.slow else 24 + 4 * known
            starts = self.rng.standard_normal((min(count, 300), size))
            rays = downhill(event, starts * math.sqrt(1 + nearest**2 / size))
            rays = np.concatenate([rays, np.eye(size), -np.eye(size)])
            rays = rays[(rays @ unit(self.centres).T).max(axis=1) < 0.9]
            if not len(rays):
                return
            points = rays[:, None] * (nearest * np.array([1.01, 1.1, 1.25, 1.5]) + 0.1)[:, None]
            if not len(points := first_failing(points, event(points) <= 0)):
                return
            self._add(points[np.argsort(length(points), kind="stable")], _MOST - known)
            if len(self.centres) == known:
                return

    def _centres_matter(self) -> bool:
        """They do not on a shell among many dimensions, where the volume lies elsewhere."""
        nearest = length(self.centres).min(initial=np.inf)
        return not len(self.centres) or bool(_MOST * ndtr(-nearest) > 0.05 * self.p)

    def _add(self, points: FloatArray, most: int) -> None:
        found = approach(self.event, _spread(points, most), self.rng)
        self.centres = apart(np.concatenate([self.centres, found]))

    def adapt(self, rounds: int) -> Mixture:
        """Sample and refit until that gains little."""
        size = 500 if self.event.slow else 2000 + 20 * min(self.event.dimension, 200)
        before = math.inf
        for _ in range(rounds):
            self.rounds += 1
            key = (self.seed, 3, self.rounds)
            mixture, probes = self.mixture(), self._probes()
            if probes:
                shares = np.append(mixture.shares, np.full(len(probes), 1 / len(probes)))
                mixture = Mixture([*mixture.components, *probes], shares)
            found = sample(self.event, mixture, Goal(size, None), key, "Adapting")
            self.learn(found)
            if found.cov < 0.12:  # the chains have served, and their clumps would bend the fit
                free = ~self.chained
                self.points, self.weights = self.points[free], self.weights[free]
                self.chained = self.chained[free]
            if not probes and (found.cov**2 * size < 8 or 0.8 * before < found.cov < 0.15):
                break
            before = found.cov
            size *= 2 if found.cov > 0.15 and not self.event.slow else 1
        return self.mixture()

    def mixture(self) -> Mixture:
        dimension = self.event.dimension
        wide = widened(dimension, self.beta)
        units = [Component(centre) for centre in self.centres]
        prior = log_ndtr(-length(self.centres))
        prior = np.exp(prior - prior.max(initial=-np.inf))
        prior = 0.9 * prior / prior.sum() + 0.1 / max(len(prior), 1)
        fitted = self._fitted()
        parts = [*units, *wide, *fitted]
        shares = np.concatenate([0.2 * prior, np.full(3, 0.03), np.zeros(len(fitted))])
        if not fitted:
            shares[: len(units)] *= 4
            return Mixture(parts, shares)
        # Expectation-maximisation of the shares alone.
        logs = Mixture(parts).log_ratios(self.points)
        density = np.exp(logs - logs.max(axis=0))
        best = np.full(len(parts), 1 / len(parts))
        weights = self.weights / self.weights.sum()
        for _ in range(8):
            best *= density @ (weights / (best @ density + 1e-300))
        shares += 0.7 * np.where(best > 0.02 / len(parts), best, 0)
        kept = np.flatnonzero(shares)
        return Mixture([parts[i] for i in kept], shares[kept])

    def _probes(self) -> list[Component]:
        """Narrow laws at design points about which a unit law hardly ever fails, and so could
        never learn the size of the island or band."""
        probes: list[Component] = []
        size = self.event.dimension
        counts = np.bincount(self._nearest(), minlength=len(self.centres))
        for centre, count in zip(self.centres[:12], counts, strict=False):
            if count > 30 + 3 * size or ndtr(-length(centre)) < 0.01 * self.p:
                continue
            if (key := centre.tobytes()) not in self.thin:
                around = self.event(centre + self.rng.standard_normal((24, size)))
                self.thin[key] = int(np.count_nonzero(around <= 0)) < 2
            if self.thin[key]:
                for sd in (0.3, 0.08, 0.02, 0.004):
                    probes.append(Component(centre, sd))
                    if size > 1 and centre.any():
                        probes.append(Component(centre, 1.0, unit(centre)[None], np.array([sd])))
        return probes

    def _nearest(self) -> IntArray:
        """The design point to which each pooled point belongs."""
        if not len(self.centres):
            return np.zeros(len(self.points), dtype=np.intp)
        gaps = length(self.centres)[:, None] ** 2 - 2 * self.centres @ self.points.T
        return gaps.argmin(axis=0)  # type: ignore[no-any-return]

    def _fitted(self) -> list[Component]:
        """A law for the points about each design point, and one for them all."""
        if not len(self.points):
            return []
        origin = np.zeros(self.event.dimension)
        groups = [(origin, np.ones(len(self.points), dtype=bool))]
        nearest = self._nearest()
        groups += [(centre, nearest == k) for k, centre in enumerate(self.centres)]
        laws = (
            fitted_law(centre, self.points[own], self.weights[own], bool(self.chained[own].any()))
            for centre, own in groups
        )
        return [law for law in laws if law is not None]

    def _cover(self, points: FloatArray, shares: FloatArray) -> None:
        """Add design points for failing points that lie before the planes of all known ones."""
        most = 2 if self.event.slow else 6
        stray = self._stray(points)
        for _ in range(1 if self.event.slow else 6):
            missed = shares[stray].sum()
            if missed < 0.01 or len(self.centres) >= _MOST:
                return
            order = np.flatnonzero(stray)[np.argsort(-shares[stray], kind="stable")]
            known = len(self.centres)
            self._add(points[order], most)
            stray = self._stray(points)
            if len(self.centres) == known or shares[stray].sum() > 0.97 * missed:
                return
            most *= 2

    def _stray(self, points: FloatArray) -> BoolArray:
        radius = length(self.centres)
        ahead = points @ unit(self.centres).T > radius - np.minimum(3 / np.maximum(radius, 1), 1)
        return ~ahead.any(axis=1)  # type: ignore[return-value]


def _spread(points: FloatArray, most: int) -> FloatArray:
    """The first points that lie in different directions."""
    directions, free = unit(points), np.ones(len(points), dtype=bool)
    kept: list[int] = []
    while free.any() and len(kept) < most:
        kept.append(int(free.argmax()))
        free &= directions @ directions[kept[-1]] < 0.8
        free[kept[-1]] = False
    return points[kept]
