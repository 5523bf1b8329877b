"""A weighted sample of lives and events that covers where a study fails, or might.

It is the population from which runs are chosen, and on which an emulator's doubt is weighed. Its
own probability is rough, but the ratio of two on the same points is not.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from bwprob.core import FloatArray, generator
from bwprob.emulation._emulator import Emulator
from bwprob.methods import SETTINGS, TINY, Component, Event, Goal, Mixture, subset_simulation
from bwprob.model import Gate, Model, Output, Pass, Target


class Margins(NamedTuple):
    """Z for each part of a question, as (parts, points), and its 95% interval."""

    mean: FloatArray
    low: FloatArray
    high: FloatArray
    widths: dict[str, FloatArray]  # of that interval, by the output that causes it


@dataclass(frozen=True, eq=False)
class Question:
    """The probability that is asked: in one draw, or over some years.

    ``parts`` are what can fail within one event, each with its group of events, and ``combine``
    joins their probabilities. ``years`` are the values of ``x.year``.
    """

    model: Model
    parts: Sequence[tuple[Target, str | None]]
    years: FloatArray
    combine: Callable[[Sequence[Any]], Any] | None = None  # None for one draw

    @cached_property
    def target(self) -> Gate:
        return Gate("any", tuple(target for target, _ in self.parts))

    @cached_property
    def life(self) -> tuple[str, ...]:
        """The variables that are drawn once, where the question covers many events."""
        if not (self.combine and any(group for _, group in self.parts)):
            return ()
        return tuple(name for name, v in self.model.variables.items() if v.group is None)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The columns of a point. One more, the last, is the score of the year."""
        return *self.life, *(name for name in self.model.variables if name not in self.life)

    @cached_property
    def matters(self) -> np.ndarray:
        """The columns that the target rests on."""
        needed = self.model.upstream(self.target)
        ages = "year" in needed and len(self.years) > 1
        return np.array([*(name in needed for name in self.names), ages])

    @cached_property
    def outputs(self) -> dict[str, Output]:
        """The emulated quantities that the target rests on, each after those that it reads."""
        model = self.model
        names = [name for name in model.methods if name in model.upstream(self.target)]
        found = {
            k: model.methods[k].function
            for k in sorted(names, key=lambda k: len(model.upstream(k)))
        }
        return {
            name: function
            for name, function in found.items()
            if isinstance(function, Output) and isinstance(function.source, Emulator)
        }

    def at(self, u: FloatArray, given: dict[str, Any] | None = None) -> Pass:
        model, given = self.model, dict(given or {})
        if len(self.years) > 1 and any("year" in keys for keys in model.reads.values()):
            which = np.minimum(ndtr(u[:, -1]) * len(self.years), len(self.years) - 1)
            model, given["year"] = model.varying(["year"]), self.years[which.astype(int)]
        scores = dict(zip(self.names, u.T, strict=False))
        return Pass(model, scores, year=self.years[0], given=given)

    def _z(self, at: Pass, count: int) -> FloatArray:
        z = np.array([np.broadcast_to(at[Gate("any", (part,))], count) for part, _ in self.parts])
        return np.clip(z, -1e100, 1e100)  # type: ignore[no-any-return]

    def z(self, u: FloatArray) -> FloatArray:
        return self._z(self.at(u), len(u))

    def margins(self, u: FloatArray) -> Margins:
        """The doubts of several outputs add in squares. NaN is left to the analyses to report."""
        at, ends = self.at(u), {}
        with np.errstate(all="ignore"):
            for name, output in self.outputs.items():
                source = output.source
                assert isinstance(source, Emulator)
                points = source.points(inputs_of(at, name, len(u)))
                at.values[name], *ends[name] = source.fit(output.key).band(points)
            z = self._z(at, len(u))
            below, above, widths = np.zeros_like(z), np.zeros_like(z), {}
            for name, pair in ends.items():
                kept = {k: v for k, v in at.values.items() if name not in self.model.upstream(k)}
                moves = [self._z(self.at(u, {**kept, name: end}), len(u)) - z for end in pair]
                down, up = np.fmin(np.fmin(*moves), 0), np.fmax(np.fmax(*moves), 0)
                below, above = np.hypot(below, down), np.hypot(above, up)
                widths[name] = np.max(up - down, axis=0)
        z = np.where(np.isnan(z), 1e100, z)
        return Margins(z, z - below, z + above, widths)


def inputs_of(at: Pass, name: str, count: int) -> FloatArray:
    """The rows of inputs of the external model that gives a quantity."""
    method, source = at.model.methods[name], at.model.source_of(name)
    assert source is not None
    keys = map(method.outer, source._inputs.values())
    return np.column_stack([np.broadcast_to(at[key], count) for key in keys])


@dataclass(frozen=True, eq=False)
class Population:
    """Lives with some events each. A question of one draw has a single life."""

    question: Question
    u: FloatArray  # (lives * events, columns)
    life_weights: FloatArray  # (lives,), with the sum 1
    event_weights: FloatArray  # (lives, events), with a sum of about 1 in each life
    counts: FloatArray  # (parts, lives): the events in a life

    @classmethod
    def of(cls, question: Question, seed: int, key: int) -> Population:
        """Subset simulation finds the likely and possible failures, and a mixture covers them."""
        rng, split = generator(seed, 11, key), len(question.life)
        centres, beta = _regions(question, seed, key)
        lives, events = SETTINGS.life_population if split else (1, SETTINGS.population)
        life, life_weights = _sample(centres[:, :split], None, question.matters[:split], rng, lives)
        u, weights = _sample(
            centres[:, split:], beta, question.matters[split:], rng, lives * events
        )
        u = np.hstack([np.repeat(life, events, axis=0), u])
        at, counts = question.at(u), []
        for _, group in question.parts:
            rate = question.model.groups[group].per_year if group else 1.0
            rates = np.broadcast_to(at[rate] if isinstance(rate, str) else rate, len(u))
            counts.append(len(question.years) * rates.reshape(lives, events).mean(axis=1))
        weights = weights.reshape(lives, events) / events
        return cls(question, u, life_weights / life_weights.sum(), weights, np.array(counts))

    @property
    def _nested(self) -> bool:
        return bool(self.question.combine) and any(group for _, group in self.question.parts)

    def _per_event(self, z: FloatArray) -> FloatArray:
        failed = (z <= 0).reshape(len(z), *self.event_weights.shape)
        return (failed * self.event_weights).sum(axis=2)  # type: ignore[no-any-return]

    def probability(self, z: FloatArray) -> float:
        p = self._per_event(z)
        chances = -np.expm1(-self.counts * p) if self._nested else np.minimum(p, 1)
        combine = self.question.combine or (lambda chances: chances[0])
        return float(self.life_weights @ combine(list(chances)))

    def stakes(self, margins: Margins) -> FloatArray:
        """What each point adds to the probability if it fails, as (parts, points).

        An event counts for little in a life that other events end anyway.
        """
        lives = np.broadcast_to(self.life_weights, self.counts.shape)
        if self._nested:
            hazard = (self.counts * self._per_event(margins.high)).sum(axis=0)
            lives = lives * self.counts * np.exp(-np.minimum(hazard, 30))
        return (lives[:, :, None] * self.event_weights).reshape(len(lives), -1)

    def failures(self, count: int) -> FloatArray:
        """Some points at which it fails, each as likely as the others."""
        z = self.question.z(self.u)
        weights = (self.stakes(Margins(z, z, z, {})) * (z <= 0)).sum(axis=0)
        return self.u[resampled(weights, count)] if weights.any() else self.u[:0]


def resampled(weights: FloatArray, count: int) -> np.ndarray:
    """Indices in proportion to the weights, by systematic resampling."""
    total = np.cumsum(weights)
    return np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1])  # type: ignore[no-any-return]


def _regions(question: Question, seed: int, key: int) -> tuple[FloatArray, float]:
    """The centres of the regions that fail or may fail, and how far out the likely ones lie."""
    from scipy.cluster.vq import kmeans

    matters, centres, beta = question.matters, [], SETTINGS.first_radius

    def whole(u: FloatArray) -> FloatArray:
        points = np.zeros((u[..., 0].size, len(matters)))
        points[:, matters] = u.reshape(len(points), -1)
        return points

    def possible(u: FloatArray) -> FloatArray:
        return question.margins(whole(u)).low.min(axis=0).reshape(u.shape[:-1])  # type: ignore[no-any-return]

    def likely(u: FloatArray) -> FloatArray:
        return question.z(whole(u)).min(axis=0).reshape(u.shape[:-1])  # type: ignore[no-any-return]

    for z in (possible, likely) if question.outputs else (likely,):
        event = Event(z, int(matters.sum()))
        found = subset_simulation(event, SETTINGS.region_points, Goal(1), (seed, 12, key))
        if not len(found.points):
            break
        beta = -float(ndtri(np.clip(found.p, TINY, 0.1)))
        count = min(SETTINGS.region_clusters, len(found.points))
        centres.append(whole(kmeans(found.points, count, 1, rng=generator(seed, 13, key))[0]))
    return np.vstack([np.empty((0, len(matters))), *centres]), beta


def _sample(
    centres: FloatArray, beta: float | None, matters: np.ndarray, rng: np.random.Generator, n: int
) -> tuple[FloatArray, FloatArray]:
    """Points about the centres and the origin and, with a ``beta``, far out all round."""
    u, size = rng.standard_normal((n, len(matters))), int(matters.sum())
    if not size:
        return u, np.ones(n)
    on_centres, on_origin, on_wide = SETTINGS.population_shares
    units = Mixture([Component(c) for c in centres[:, matters]]) if len(centres) else None
    wide = Mixture.wide(size, beta) if beta else Mixture.standard(size)
    density = Mixture.joined(
        (units, on_centres), (Mixture.standard(size), on_origin), (wide, on_wide)
    )
    points = rng.permutation(density.nets(rng, 1, n)[0][0])
    u[:, matters] = points
    return u, density.weights(points)
