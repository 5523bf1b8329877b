"""Active learning: each run is made where it tells most about the probability of failure.

The scheme is AK-MCS (Echard, Gayton and Lemaire 2011, Structural Safety 33, 145-154) on a weighted
population. A run is chosen by how much of the doubt at all the other points it would remove, as in
stepwise uncertainty reduction (Bect et al. 2012, Statistics and Computing 22, 773-793). When the
doubt is small, a few runs far from all others look for a region of failure that was missed.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from bwprob.core import FloatArray, ModelError, Notice, Runner, generator
from bwprob.emulation._cache import key_of
from bwprob.emulation._emulator import Emulator
from bwprob.emulation._population import Margins, Population, Question, inputs_of, resampled
from bwprob.emulation._result import Emulation
from bwprob.emulation._slow import Slow
from bwprob.methods import SETTINGS, TINY, length, normal_nets, unit
from bwprob.model import Model


class Standing(NamedTuple):
    """What is known after some runs."""

    pf: float
    low: float
    high: float
    doubt: float  # half the width of the interval, relative to pf
    margins: Margins
    stakes: FloatArray


def emulate(
    question: Question,
    slow: Mapping[str, Slow],
    rebuild: Callable[[Mapping[str, Emulator]], Model],
    *,
    calls: int,
    batch: int,
    seed: int,
) -> dict[str, Emulator]:
    """An emulator for each slow model. ``rebuild`` compiles the study with these in their place."""
    learner = _Learner(question.model.runner, calls, seed)
    learner.begin(question, slow)
    question = dataclasses.replace(question, model=rebuild(learner.emulators))
    emulation = learner.learn(question, batch)
    for emulator in learner.emulators.values():
        emulator.emulation = emulation
    return learner.emulators


def standing(population: Population) -> Standing:
    question = population.question
    margins = question.margins(population.u)
    pf, high, low = map(population.probability, margins[:3])
    if not question.model.states_of(question.target):
        doubt = (high - low) / (2 * pf) if pf else math.inf
        return Standing(pf, low, high, doubt, margins, population.stakes(margins))
    # Every event adds to a state. Its doubt is that of the mean and the mean square of the steps.
    weights = population.life_weights[:, None] * population.event_weights
    z = margins.mean.reshape(-1, *weights.shape)
    steps = (z.max(axis=2, keepdims=True) - z).reshape(len(z), -1)
    first = weights.ravel() / max(float((weights.ravel() * steps).sum()), TINY)
    second = weights.ravel() * steps / max(float((weights.ravel() * steps**2).sum()), TINY)
    stakes = (first + second) * (margins.high - margins.low) / 4 * SETTINGS.state_elasticity
    return Standing(math.nan, math.nan, math.nan, float(stakes.sum()), margins, stakes)


class _Learner:
    def __init__(self, runner: Runner, budget: int, seed: int) -> None:
        self.progress, self.budget, self.seed, self.calls = runner.progress, budget, seed, 0
        self.runner = Runner(workers=runner.workers, executor=runner.executor)
        self.emulators: dict[str, Emulator] = {}

    def begin(self, question: Question, slow: Mapping[str, Slow]) -> None:
        """The first runs fill a ball in standard normal space, each far from those before it."""
        model, rng = question.model, generator(self.seed, 10)
        for done, (name, source) in enumerate(slow.items()):
            needed = frozenset().union(*map(model.upstream, source._inputs.values()))
            matters = np.array([key in needed for key in (*question.names, "year")])
            u = np.zeros((SETTINGS.first_candidates, len(matters)))
            if size := int(matters.sum()):
                radius = SETTINGS.first_radius * np.sqrt(rng.random((len(u), 1)))
                u[1:, matters] = (radius * unit(normal_nets(rng, 1, len(u), size)[0]))[1:]
            at = question.at(u)
            for earlier in self.emulators.values():  # a model may read the outputs of another
                for own, key in earlier._outputs.items():
                    if key in needed:
                        at.values[key] = earlier.fit(own).mean(
                            earlier.points(inputs_of(at, key, len(u)))
                        )
            for key in source._inputs.values():
                at.checked(key)
            live = [key for key in model.methods if model.source_of(key) is source]
            rows = inputs_of(at, live[0], len(u))
            emulator = self.emulators[name] = Emulator(source, live, rows)
            least, each = SETTINGS.first_runs
            count = max(least, each * (len(emulator.box.varying) + 1))
            count = min(count, max((self.budget - self.calls) // (len(slow) - done + 1), 2))
            points = emulator.points(rows)
            self._run(emulator, rows[[0, *_farthest(points, points[:1], count - 1)]], chosen=False)

    def _run(self, emulator: Emulator, rows: FloatArray, *, chosen: bool) -> None:
        rows = np.unique(_rounded(emulator, rows), axis=0)
        if self.progress:
            show, before = self.progress, self.calls
            self.runner.progress = lambda _, done, __: show("runs", before + done, self.budget)
        emulator.add(rows, emulator.slow._run(rows, self.runner), chosen=chosen)
        self.calls += len(rows)

    def _take_in_cache(self) -> bool:
        """Learn from the runs that other studies left, and say whether there were any."""
        found = False
        for emulator in self.emulators.values():
            runs, used = emulator.slow._cache.runs, set(map(key_of, emulator.rows))
            rows = np.reshape([key for key in runs if key not in used], (-1, len(emulator._inputs)))
            fixed = [i for i, axis in enumerate(emulator.box.axes) if not axis.width]
            rows = rows[~emulator.box.outside(rows)[:, fixed].any(axis=1)]
            rows = rows[
                (np.abs(emulator.box.scaled(rows) - 0.5) < SETTINGS.taken_in[0]).all(axis=1)
            ]
            if len(rows):
                known = emulator.points(emulator.rows)
                rows = rows[_farthest(emulator.points(rows), known, int(SETTINGS.taken_in[1]))]
                emulator.add(rows, emulator.slow._run(rows, self.runner))
                found = True
        return found

    def learn(self, question: Question, batch: int) -> Emulation:
        history: list[tuple[float, ...]] = []
        population, drawn, quiet, taken_in = None, 0, 0, False
        while True:
            ending = quiet >= SETTINGS.quiet_runs or self.calls >= self.budget
            due = self.calls >= drawn + max(SETTINGS.redraw[0], SETTINGS.redraw[1] * drawn)
            if population is None or ending or due:
                population, drawn = Population.of(question, self.seed, len(history)), self.calls
            now = standing(population)
            settled = not question.outputs or now.doubt <= SETTINGS.emulator_doubt
            quiet = quiet if settled else 0
            if self.calls >= self.budget or (settled and ending) or not question.outputs:
                history.append((self.calls, *now[:4]))
                converged = settled and (quiet >= SETTINGS.quiet_runs or not question.outputs)
                return self._result(question, population, history, converged)
            turn = quiet // batch if settled else len(history)
            count = min(batch, self.budget - self.calls)
            emulator, rows = _next_runs(population, now, count, turn, settled)
            # A study that was stopped repeats its steps from the cache, and so ends as it would
            # have. Only where it leaves the cache do the runs of other studies come in.
            if not taken_in and emulator.slow._missing(_rounded(emulator, rows)):
                taken_in = True
                if self._take_in_cache():
                    population, quiet = None, 0
                    continue
            history.append((self.calls, *now[:4]))
            self._run(emulator, rows, chosen=True)
            quiet += len(rows) * settled

    def _result(
        self,
        question: Question,
        population: Population,
        history: list[tuple[float, ...]],
        converged: bool,
    ) -> Emulation:
        frame = pd.DataFrame(history, columns=["calls", "pf", "low", "high", "doubt"])
        (_, pf, _, _, doubt), texts = history[-1], []
        again = "Emulate again with more calls; the runs that were made are used again."
        if pf == 0 and question.outputs:
            texts.append(
                f"The emulator has not found where the structure fails in {self.calls} runs, so "
                "its probability means nothing. Check the sign of Z (failure is Z <= 0) and the "
                f"units. {again}"
            )
        elif not converged:
            state = (
                f"it leaves the probability in doubt by {doubt:.0%}"
                if doubt > SETTINGS.emulator_doubt
                else "the search for other regions of failure is unfinished"
            )
            texts.append(
                f"The emulator has not converged in {self.calls} runs: {state}, and a region of "
                f"failure may be missing. {again}"
            )
        emulators = self.emulators.values()
        frames = [emulator.runs for emulator in emulators]
        errors = {name: e.fit(key).error for e in emulators for key, name in e._outputs.items()}
        return Emulation(
            calls=self.calls,
            converged=converged,
            runs=pd.concat([f.loc[:, ~f.columns.duplicated()] for f in frames], ignore_index=True),
            error=pd.Series(errors, name="error"),
            history=frame.set_index("calls"),
            warnings=tuple(Notice(text, "accuracy") for text in texts),
        )


def _rounded(emulator: Emulator, rows: FloatArray) -> FloatArray:
    """Inputs to a millionth of their range, so that rounding errors do not miss the cache."""
    rows = rows.copy()
    for i in emulator.box.varying:
        rounded = np.round(rows[:, i], 6 - math.floor(math.log10(emulator.box.axes[i].width)))
        rows[:, i] = np.where(
            np.abs(rounded - rows[:, i]) < 1e-3 * np.abs(rounded), rounded, rows[:, i]
        )
    return np.array([key_of(row) for row in rows])


def _farthest(points: FloatArray, known: FloatArray, count: int) -> list[int]:
    """Up to ``count`` of the points, each the farthest from the known ones and those before it."""
    from scipy.spatial.distance import cdist

    distance = cdist(points, known).min(axis=1)
    chosen: list[int] = []
    while len(chosen) < count and (distance.max() > 0 or not chosen):
        chosen.append(int(distance.argmax()))
        distance = np.minimum(distance, length(points - points[chosen[-1]]))
    return chosen


def _next_runs(
    population: Population, now: Standing, count: int, turn: int, settled: bool
) -> tuple[Emulator, FloatArray]:
    """The model to run next, and its inputs.

    While no failure is known, and once the doubt is ``settled``, every other turn explores.
    """
    question, margins, weights = population.question, now.margins, now.stakes
    if not math.isnan(now.pf):
        room = np.where(margins.mean > 0, margins.mean - margins.low, margins.high - margins.mean)
        room *= SETTINGS.wider_doubt if settled else 1
        with np.errstate(all="ignore"):
            wrong = ndtr(-SETTINGS.emulator_band * np.abs(margins.mean) / room)
        weights = weights * np.nan_to_num(wrong)
    weights = weights.sum(axis=0)
    lost = now.high == 0 or not weights.any()
    exploring = lost or (turn % 2 == 0 and (settled or now.pf == 0))
    if exploring:
        weights = _unexplored(population, now)
    picks, shares = np.unique(resampled(weights, SETTINGS.candidates), return_counts=True)
    widths = np.array([width[picks] for width in margins.widths.values()]) ** 2
    blame = widths / np.maximum(widths.sum(axis=0), TINY) * shares
    worst = int(blame.sum(axis=1).argmax())
    name, output = list(question.outputs.items())[worst]
    emulator = output.source
    assert isinstance(emulator, Emulator)
    rows = inputs_of(question.at(population.u[picks]), name, len(picks))
    valid = np.isfinite(rows).all(axis=1)
    if not valid.any():
        raise ModelError(f"The inputs of {emulator.slow!r} are NaN where the study fails.")
    rows, points = rows[valid], emulator.points(rows[valid])
    if exploring:
        return emulator, rows[_farthest(points, emulator.points(emulator.rows), count)]
    covariance = emulator.fit(output.key).processes[0].covariance(points)
    return emulator, rows[_most_telling(covariance, blame[worst, valid], count)]


def _unexplored(population: Population, now: Standing) -> FloatArray:
    """1 at the points that seem safe, and are near enough for a failure there to matter."""
    question, reach = population.question, SETTINGS.search_radius
    if now.pf > 0:
        p = now.pf / (population.counts.max() if question.combine else 1)
        reach = -float(ndtri(SETTINGS.missed_share * min(p, 0.5)))
    radius = length(population.u[:, question.matters])
    near = radius <= max(reach, np.quantile(radius, 0.1))
    safe = near & (now.margins.mean.min(axis=0) > 0)
    return (safe if safe.any() else near).astype(float)


def _most_telling(covariance: FloatArray, weights: FloatArray, count: int) -> list[int]:
    """The points whose values would remove the most weighted variance from all of them."""
    first = np.maximum(np.diag(covariance), 1e-14)
    chosen: list[int] = []
    for _ in range(min(count, len(weights))):
        variance = np.maximum(np.diag(covariance), 1e-6 * first)
        gain = np.minimum(covariance**2 / np.outer(variance, first), 1) @ weights
        gain[chosen] = -1
        chosen.append(i := int(gain.argmax()))
        covariance = covariance - np.outer(covariance[i], covariance[i]) / variance[i]
    return chosen
