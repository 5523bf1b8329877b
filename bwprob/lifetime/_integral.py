"""The lifetime integral: the mean over lives, on scrambled Sobol points and with weights.

One ``Integral`` is a fixed set of lives and events, so every design is judged on the same ones.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from typing import Any, TypeAlias

import numpy as np

from bwprob.core import FloatArray, generator
from bwprob.distributions import Parameter
from bwprob.lifetime._evidence import Posterior
from bwprob.lifetime._hazard import Hazard
from bwprob.lifetime._lives import Designs, Lives, count, take
from bwprob.methods import SETTINGS, TINY, Mixture, jackknife, ratio_of_replicates

Sums: TypeAlias = dict[str, FloatArray]  # each is (replicates, designs, ...)


@dataclass(frozen=True)
class Integral:
    hazard: Hazard
    posterior: Posterior
    density: Mixture  # of the lives
    size: int  # the lives in one replicate
    seed: int
    replicates: int = SETTINGS.replicates
    loss: Parameter = 1.0  # at each failure
    by_year: bool = True  # whether the curve is wanted

    @property
    def lives(self) -> int:
        return self.size * self.replicates

    @property
    def work(self) -> int:
        """About how often Z is computed for one design."""
        return self.lives * self.hazard.work

    @property
    def sharing(self) -> int:
        """The lives that meet the same events. Sharing saves time, and adds a little noise."""
        draws = max(sampler.size for sampler in self.hazard.samplers.values())
        return min(draws, SETTINGS.sharing, self.size) if self.density.dimension else 1

    @property
    def together(self) -> int:
        """The replicates in one task."""
        fit = max(self._block // self.size, 1)
        return math.gcd(1 << (fit.bit_length() - 1), SETTINGS.replicates)

    @property
    def _block(self) -> int:
        """The lives that go through the model at once."""
        lives = SETTINGS.array_size // max(self.hazard.work, len(self.hazard.years))
        lives = min(lives, SETTINGS.table_cells[1] // self.hazard.cells)
        return max(lives // self.sharing, 1) * self.sharing

    def draw(self, rng: np.random.Generator, replicates: int) -> tuple[FloatArray, FloatArray]:
        """The scores of the lives of some replicates, and their weights."""
        u = self.density.nets(rng, replicates, self.size)[0]
        u = u.reshape(replicates * self.size, self.density.dimension)
        return u, self.density.weights(u) * self.posterior.likelihood(u, rng)

    def at(self, designs: Designs | None = None, earlier: Means | None = None) -> Means:
        """The means for each design. ``earlier`` are those of fewer replicates, to be extended."""
        designs, together = designs or {}, self.together
        first = earlier.integral.replicates if earlier else 0
        keys = range(first // together, self.replicates // together)
        step = max(2 * self._block // (together * self.size), 1)
        starts = range(0, count(designs), step)
        tasks = [(key, take(designs, slice(i, i + step))) for i in starts for key in keys]
        light = self.work * count(designs) < SETTINGS.threaded_work
        answers = self.hazard.model.runner.map(
            partial(_sums, self, count(designs) == 1), tasks, "lifetime", light=light
        )
        blocks = [_joined([*itertools.islice(answers, len(keys))], 0) for _ in starts]
        list(answers)  # lets the runner close its pool
        return Means(self, _joined([*([earlier.sums] if earlier else []), _joined(blocks, 1)], 0))


def _joined(parts: list[Sums], axis: int) -> Sums:
    if len(parts) == 1:
        return parts[0]
    return {key: np.concatenate([part[key] for part in parts], axis) for key in parts[0]}


def _sums(integral: Integral, keep: bool, task: tuple[int, Designs]) -> Sums:
    """The weighted sums of some replicates, for some designs."""
    key, designs = task
    rng, replicates, size = (
        generator(integral.seed, 2, integral.size, key),
        integral.together,
        count(designs),
    )
    u, weights = integral.draw(rng, replicates)
    owners = weights * (np.arange(len(u)) // integral.size == np.arange(replicates)[:, None])
    sums: Sums = {"weight": np.repeat(owners.sum(axis=1)[:, None], size, axis=1)}
    endings = []
    for start in range(0, len(u), integral._block):
        rows = slice(start, start + integral._block)
        lives = Lives.of(integral.posterior.own, u[rows], integral.sharing).times(designs)
        found = _of_each_life(integral, lives, rng)
        endings.append(found.pop("ending").reshape(-1, size, len(integral.hazard.plan.parts), 2))
        pf = found["pf"].reshape(-1, size, len(integral.hazard.plans))
        found["squares"] = weights[rows, None, None] * pf**2
        found["scores"] = pf[..., :1] * u[rows, None]
        for name, values in found.items():
            total = owners[:, rows] @ values.reshape(len(pf), -1)
            shape = values.shape[2:] if name in ("squares", "scores") else values.shape[1:]
            sums[name] = sums.get(name, 0.0) + total.reshape(replicates, size, *shape)
    # A few lives of each replicate are kept whole, for the checks.
    kept = min(integral.size, integral.hazard.settings.checked_lives // SETTINGS.replicates)
    picks = np.argsort(rng.random((replicates, integral.size)), axis=1)[:, :kept]
    picks += integral.size * np.arange(replicates)[:, None]
    if keep:
        sums["kept"] = np.column_stack([u, weights])[picks][:, None]
        sums["ending"] = np.concatenate(endings)[picks, 0][:, None]
    return sums


def _of_each_life(integral: Integral, lives: Lives, rng: np.random.Generator) -> Sums:
    """What is summed, each with a row for every life."""
    hazard, plan = integral.hazard, integral.hazard.plan
    sampled = hazard.sample(lives, rng)
    exposures = hazard.exposures(lives, sampled)
    own = [exposures[part] for part in plan.parts]
    pf = np.array([jackknife(hazard.failed(exposures, i)) for i in range(len(hazard.plans))])
    failures = np.stack(np.broadcast_arrays(*(each.failures for each in own)), axis=1)
    found = {
        "pf": pf[:, 0].T,
        "correction": pf[:, 1].T,
        "failures": failures,
        "part_p": np.column_stack([each.p[-1].mean(axis=1) for each in own]),
        "per_event": plan.combine([each.p[-1, :, 0] for each in own]),
        "annual": jackknife(plan.combine([each.annual for each in own]))[0],
        "undefined": hazard.undefined(lives, sampled),
        "ending": np.array([[each.ending, each.failed[-1]] for each in own]).transpose(2, 0, 1),
    }
    if integral.by_year:
        curves = jackknife(plan.combine([each.curve for each in own]))
        found["curve"], found["curve_correction"] = curves
    if isinstance(integral.loss, str):
        yearly = reduce(np.add, (each.failures for each in own))
        found["loss"] = yearly * hazard.lasting(integral.loss, lives)
    return found


@dataclass(frozen=True)
class Means:
    """Means over lives. The first axis is the design; a last axis of years may have length 1.

    Errors are relative standard errors, and infinite where no failure was seen.
    """

    integral: Integral
    sums: Sums

    @cached_property
    def _norms(self) -> FloatArray:
        # Dividing by the sum of the weights keeps a large pf exact, but adds noise to a small one.
        large = self.sums["pf"][..., 0].mean(axis=0) > SETTINGS.large_pf * self.integral.size
        evidence = bool(self.integral.posterior.evidence)
        return np.where(large | evidence, self.sums["weight"], self.integral.size)

    def _ratio(self, sums: FloatArray) -> tuple[FloatArray, FloatArray]:
        norms = self._norms.reshape(*self._norms.shape, *[1] * (sums.ndim - 2))
        mean, cov = ratio_of_replicates(sums, norms)
        return mean, np.hypot(cov, self.integral.hazard.error)

    def __getitem__(self, name: str) -> FloatArray:
        """A mean by its name in ``_of_each_life``."""
        total = self.sums[name].sum(axis=0)
        return (total.T / np.maximum(self._norms.sum(axis=0), TINY)).T  # type: ignore[no-any-return]

    def cov(self, name: str) -> FloatArray:
        return self._ratio(self.sums[name])[1]

    @cached_property
    def pf(self) -> FloatArray:
        """(design, item): the target, and then its modes."""
        return np.clip(self["pf"], 0, 1)

    @cached_property
    def effective(self) -> FloatArray:
        """How many equal lives would carry each pf; infinite if there is only one kind of life."""
        if not self.integral.density.dimension:
            return np.full(self.pf.shape, np.inf)
        total = self.sums["pf"].sum(axis=0)
        return total / np.maximum(self.sums["squares"].sum(axis=0), TINY) * total  # type: ignore[no-any-return]

    @cached_property
    def spread(self) -> FloatArray:
        """The error of each pf from sampling."""
        with np.errstate(divide="ignore"):
            # A jump cuts one cell of each net, and all the nets may happen to agree on that cell.
            # A cell that is hit with an evenly likely probability has the variance 1 / 6.
            one_cell = np.sqrt(self.integral.replicates / 6) / self.effective
            # A few lives that carry it all can hide their own scatter.
            few = (self.effective < SETTINGS.least_effective / 2) / np.sqrt(self.effective)
        return np.fmax(np.maximum(self.cov("pf"), one_cell), few)  # type: ignore[no-any-return]

    @cached_property
    def correction(self) -> FloatArray:
        """The jackknife's correction of each pf, relative to it."""
        return np.abs(self["correction"]) / np.maximum(self.pf, TINY)

    @cached_property
    def error(self) -> FloatArray:
        """The whole error of each pf, with what the jackknife may have left of the bias."""
        return np.hypot(self.spread, SETTINGS.bias_left * self.correction)

    @cached_property
    def event_cov(self) -> FloatArray:
        """The error of the number of failing events in a life."""
        return self._ratio(self.sums["failures"].sum(axis=(2, 3)))[1]

    @property
    def curve(self) -> FloatArray:
        return np.clip(np.maximum.accumulate(self["curve"], axis=1), 0, 1)

    @property
    def yearly_cov(self) -> FloatArray:
        """The error of each year's rise of the curve, over the share that still stands."""
        curve, left = self.sums["curve"], self.sums["curve_correction"]
        rises = np.diff(curve, prepend=0)
        rate, cov = ratio_of_replicates(rises, self._norms[..., None] - curve + rises)
        bias = np.abs(np.diff(left, prepend=0).sum(axis=0) / np.maximum(rises.sum(axis=0), TINY))
        error = np.hypot(
            np.hypot(cov, SETTINGS.bias_left * np.minimum(bias, 1)),
            self.integral.hazard.error / SETTINGS.pilot_tolerance,
        )
        return np.where(rate > 0, error, np.inf)

    @property
    def worst_year(self) -> tuple[Any, FloatArray, FloatArray]:
        """The index of the year most likely to fail, that probability, and its error.

        It is chosen by a lower confidence bound, so that noise does not pick it.
        """
        annual, cov = self._ratio(self.sums["annual"])
        bound = annual / (1 + SETTINGS.disagreement * np.minimum(cov, 1))
        year = (bound >= bound.max(axis=1, keepdims=True) * (1 - 1e-9)).argmax(axis=1)
        rows = np.arange(len(year))
        return year, np.clip(annual[rows, year], 0, 1), cov[rows, year]
