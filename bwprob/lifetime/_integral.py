"""The mean over lives, on scrambled Sobol points that lean towards the weak ones.

One ``Integral`` is a fixed set of lives, so it is a smooth function of the design constants.
"""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from bwprob.core import FloatArray, generator
from bwprob.distributions import Parameter
from bwprob.lifetime._evidence import Posterior
from bwprob.lifetime._hazard import Hazard, aimed_hazard
from bwprob.lifetime._kernel import Lives
from bwprob.lifetime._lines import ROOT_ERROR
from bwprob.lifetime._pilot import checked, line_noise, with_fewer_years
from bwprob.lifetime._plan import rates_of
from bwprob.lifetime._ranges import ranges_among
from bwprob.lifetime._rules import density_ratio
from bwprob.methods import normal_nets, uniform_nets
from bwprob.model import Model, Target
from bwprob.reliability._search import distinct, length

REPLICATES = 16
_LARGEST_NET = 2**13
_MOST_WORK = 3e8  # evaluations of Z for one design; a hundredth of it if Z goes point by point
_FIRST_WORK = 1e7
Designs = Mapping[str, FloatArray]


@dataclass(frozen=True)
class Means:
    """Means over lives. The first axis is the design, and the last is the year (or of length 1)."""

    curve: FloatArray  # has failed by the end of the year
    annual: FloatArray  # fails in the year, whatever came before
    per_event: FloatArray  # meaningful for one group of events
    failures: FloatArray  # (design, part, year): the number of failing events
    loss: FloatArray  # that number times the loss, summed over the parts
    # Relative standard errors, one for each design; infinite where no failure was seen.
    cov: FloatArray
    event_cov: FloatArray
    bias: FloatArray  # from noise in p, relative, and part of cov
    across: FloatArray  # about what the choice of lines adds to cov
    lost: FloatArray  # what NaN could add to pf
    effective: FloatArray  # how many equal lives would carry the estimate
    weak: FloatArray  # (design, variable): the mean scores of the lives that fail
    warnings: tuple[str, ...] = ()  # formulas out of range, where no design is given

    @property
    def pf(self) -> FloatArray:
        return self.curve[:, -1]


@dataclass(frozen=True)
class Integral:
    hazard: Hazard
    posterior: Posterior
    centres: FloatArray  # of the mixture from which lives are drawn; the first is the origin
    shares: tuple[int, ...]  # their numbers of points, in units of ``size``
    size: int
    seed: int
    replicates: int = REPLICATES
    loss: Parameter = 1.0
    doubts: tuple[str, ...] = ()
    pilot: tuple[Lives, FloatArray] | None = None  # a few lives and their weights

    @property
    def points(self) -> int:
        return self.size * sum(self.shares)

    def draw(self, rng: np.random.Generator, replicates: int) -> tuple[FloatArray, FloatArray]:
        """Scores (replicates x points, variables) and their weights."""
        dimension = self.centres.shape[1]
        sizes = [self.size * share for share in self.shares]
        nets = [normal_nets(rng, replicates, size, dimension) for size in sizes]
        u = np.concatenate([net + c for net, c in zip(nets, self.centres, strict=True)], axis=1)
        ratio = density_ratio(u, self.centres, np.array(sizes, dtype=float))
        # Each replicate is moved a little. Otherwise a jump in the integrand would cut the same
        # cell of every net at the same place, and their spread could miss its error.
        move = rng.standard_normal((replicates, 1, dimension)) * 0.12 / max(dimension, 1)
        ratio *= np.exp(-((u + move / 2) * move).sum(axis=2))
        return (u + move).reshape(replicates * self.points, dimension), ratio.ravel()

    def lives(self, key: int, replicates: int) -> tuple[Lives, FloatArray]:
        rng = generator(self.seed, 2, self.size, key)
        u, weights = self.draw(rng, replicates)
        rules = [clock.kernel.rule for clock in self.hazard.clocks]
        across = max(rule.dimension for rule in rules)
        shifts = rng.integers(2**32, size=(len(u), across), dtype=np.uint32)
        if across == 1 and self.points >= 32 and max(rule.size for rule in rules) >= 8:
            # Lives that share their lines share the events on them too. On one axis a few evenly
            # spread shifts leave no more noise than one for each life.
            count = max(self.points // 64, 4)
            few = (uniform_nets(rng, replicates, count, 1) * 2.0**32).astype(np.uint32)
            shifts = few[:, rng.permutation(self.points) % count].reshape(len(u), 1)
        lives = Lives(len(u), self.posterior.scores(u), shifts=shifts)
        return lives, weights * self.posterior.likelihood(u)

    def at(self, designs: Designs | None = None, label: str = "lifetime") -> Means:
        """The means for each design. NaN that matters beside them raises ``ModelError``."""
        designs = {name: np.asarray(v, dtype=float) for name, v in (designs or {}).items()}
        count = len(next(iter(designs.values()))) if designs else 1
        cells = self.points * max(self.hazard.work, len(self.hazard.years))
        together = self.replicates if cells * self.replicates <= 600_000 else 1
        step = max(600_000 // (cells * together), 1)
        starts, keys = range(0, count, step), range(self.replicates // together)
        tasks = [
            (key, together, {name: v[start : start + step] for name, v in designs.items()})
            for start in starts
            for key in keys
        ]
        light = cells * self.replicates * count < 1_000_000
        answers = self.hazard.model.runner.map(partial(_sums, self), tasks, label, light=light)
        blocks, warnings = [], []
        for _ in starts:
            sums, texts = zip(*itertools.islice(answers, len(keys)), strict=True)
            blocks.append(self._means(sums))
            warnings += texts[0]
        list(answers)  # lets the runner close its pool
        fields = [np.concatenate(field) for field in zip(*blocks, strict=True)]
        means = dataclasses.replace(Means(*fields), warnings=tuple(warnings))  # type: ignore[arg-type]
        for i in np.flatnonzero(means.lost > np.maximum(0.01 * means.pf, 1e-13)):
            self._raise_nan({name: v[i : i + 1] for name, v in designs.items()}, together)
        return means

    def _means(self, answers: Sequence[dict[str, FloatArray]]) -> tuple[FloatArray, ...]:
        sums = {key: np.concatenate([answer[key] for answer in answers]) for key in answers[0]}
        weight = sums.pop("weight")
        # Dividing by the sum of the weights keeps a large pf exact, but adds noise to a small one.
        large = sums["curve"][:, :, -1].mean(axis=0) > 0.3 * self.points
        norm = np.where(large | bool(self.posterior.evidence), weight, self.points)
        total = np.maximum(norm.sum(axis=0), 1e-300)
        mean = {key: (value.sum(axis=0).T / total).T for key, value in sums.items()}

        def cov(values: FloatArray) -> FloatArray:
            with np.errstate(all="ignore"):
                relative = values / values.sum(axis=0) - norm / total
                spread = relative.std(axis=0, ddof=1) * np.sqrt(len(values))
            return np.where(
                np.isnan(spread), np.inf, np.hypot(spread, self.hazard.error + ROOT_ERROR)
            )

        pf = np.maximum(mean["curve"][:, -1], 1e-300)
        bias = np.abs(mean["gap"]) / pf
        with np.errstate(all="ignore"):
            effective = np.nan_to_num(pf / mean["squares"] * pf * total)
        life_cov = cov(sums["curve"][:, :, -1])
        return (
            np.minimum(mean["curve"], 1),
            np.minimum(mean["annual"], 1),
            np.minimum(mean["per_event"], 1),
            mean["failures"],
            mean["loss"],
            np.hypot(life_cov, bias),
            cov(sums["failures"].sum(axis=(2, 3))),
            bias,
            (sums["apart"] / total).std(axis=0, ddof=1) * np.sqrt(len(weight)) / pf,
            mean["lost"],
            effective,
            mean["weak"] / pf[:, None],
        )

    def _raise_nan(self, design: Designs, together: int) -> None:
        for key in range(self.replicates // together):
            lives, weights = self.lives(key, together)
            lives = lives.times(design)
            lost = weights * self.hazard.lost(self.hazard.exposures(lives))
            if lost.any():
                raise self.hazard.nan_error(lives.take([np.argmax(lost)]))

    def range_warnings(self, design: Designs | None = None) -> list[str]:
        """For one design, the formulas that are out of range where it fails."""
        small = dataclasses.replace(self, size=min(self.size, 16))
        lives, weights = small.lives(0, -(-192 // small.points))
        return ranges_among(self.hazard, lives.times(design or {}), weights)

    def _led(self, means: Means) -> Integral | None:
        """With one more centre, if the lives that failed lie where the search did not lead."""
        weak = np.zeros((len(means.pf), self.centres.shape[1]))
        weak[:, : means.weak.shape[1]] = means.weak
        distance = length(weak[:, None] - self.centres).min(axis=1)
        # Beyond what noise explains, and not merely midway between several regions.
        distance -= np.sqrt(2 * weak.shape[1] / np.maximum(means.effective, 1))
        starved = means.effective < 0.25 * self.points * self.replicates
        distance = np.where(starved | (len(self.centres) == 1), distance, 0)
        if distance.max() < 0.4:
            return None
        centres = np.vstack([self.centres, weak[distance.argmax()]])
        return dataclasses.replace(self, centres=centres, shares=(*self.shares, 4))

    def _staggered(self, *, for_curve: bool) -> Hazard | None:
        """Other lines in each year, and more in the first years if one year's are too few."""
        other = self.hazard.staggered(early=False)
        if other and for_curve and self.pilot and line_noise(self.hazard, *self.pilot) > 0.3:
            return self.hazard.staggered(early=True)
        return other

    def _more_lines(self, bias: float, cov: float, other: Hazard | None) -> Hazard | None:
        """The cheaper way to less noise in p: more lines in a few years, or others in each."""
        finer = self.hazard.finer(2 if bias > 10 * cov else 1)
        if finer and self.pilot:
            finer = with_fewer_years(finer, *self.pilot, cov / 8)
        return other if other and (not finer or other.work <= 2 * finer.work) else finer

    def _modest(self) -> Integral:
        """Fewer lives to begin with, where each is dear: they may well be enough."""
        excess = self.points * self.replicates * self.hazard.work / _FIRST_WORK
        if excess <= 1 or self.size <= 8:
            return self
        return dataclasses.replace(self, size=self.size // 2)._modest()

    def refined(
        self,
        cov: float,
        designs: Designs | None = None,
        *,
        event_cov: float = np.inf,
        stagger: bool = False,
    ) -> tuple[Integral, Means]:
        """Add lines and lives until every design has its error, or the work runs out.

        ``stagger`` allows noise from year to year, so it is for sums over the life only.
        """
        most = _MOST_WORK / (100 if self.hazard.model.pointwise else 1)

        integral = self
        other = self._staggered(for_curve=not designs) if stagger else None
        if other and other.work <= 2 * self.hazard.work:
            integral = dataclasses.replace(self, hazard=other)
        integral = integral if designs else integral._modest()
        while True:
            means = integral.at(designs)
            seen = means.pf > 0
            work = integral.points * integral.replicates * integral.hazard.work
            # A margin under the target keeps a lucky small spread from ending the run.
            # With the bias at half of the target, the two together still meet it.
            spread = np.sqrt(np.maximum(means.cov**2 - means.bias**2, 0))
            excess = np.maximum(spread / (0.75 * cov), np.minimum(means.event_cov, 1e9) / event_cov)
            if self.centres.shape[1]:
                excess = np.maximum(excess, np.sqrt(100 / np.maximum(means.effective, 1)))
            need = float(excess[seen].max()) if seen.any() else (4.0 if work < 2e5 else 0.0)
            led = len(integral.centres) < len(self.centres) + 4 and integral._led(means)
            integral = led or integral
            biased = np.any(means.bias > 0.5 * cov)
            # Noise from a few lines can have a heavy tail, which more lives would only hide.
            few = all(c.kernel.rule.size * c.kernel.rule.turns <= 2 for c in integral.hazard.clocks)
            noisy = not designs and means.across[0] > max(spread[0], cov) / 2
            if biased or (noisy and (need > 1 or (few and spread[0] > cov / 2))):
                other = integral._staggered(for_curve=not designs) if stagger else None
                finer = integral._more_lines(means.bias.max(), cov, other)
                if finer and work / integral.hazard.work * finer.work <= most:
                    integral = dataclasses.replace(integral, hazard=finer)
                    integral = integral if designs else integral._modest()
                    continue
            if biased:
                doubt = "the event variables act together too unevenly for the lines to follow"
                return dataclasses.replace(integral, doubts=(doubt,)), means
            if led:
                continue
            floor = (integral.hazard.error + ROOT_ERROR) / (0.75 * cov)
            if need <= max(1, 1.1 * floor) or 2 * work > most:
                return integral, means
            factor = 2 ** int(np.ceil(np.log2(np.clip(need**1.5, 2, min(32, most / work)))))
            size = min(integral.size * factor, _LARGEST_NET)
            replicates = integral.replicates * integral.size * factor // size
            integral = dataclasses.replace(integral, size=size, replicates=replicates)


def _sums(
    integral: Integral, task: tuple[int, int, Designs]
) -> tuple[dict[str, FloatArray], list[str]]:
    """The weighted sums of one task, each (replicates, designs, ...), and its range warnings."""
    key, replicates, designs = task
    hazard = integral.hazard
    lives, weights = integral.lives(key, replicates)
    u = np.reshape(list(lives.scores.values()), (-1, lives.count)).T
    rows = lives.times(designs)
    years, plan = len(hazard.years), hazard.plan
    exposures = hazard.exposures(rows)
    loss = (
        integral.loss if isinstance(integral.loss, float) else hazard.lasting(integral.loss, rows)
    )
    texts = [] if key or designs else ranges_among(hazard, rows, weights, exposures)
    weights = weights.reshape(replicates, 1, -1)

    def total(values: FloatArray, power: int = 1) -> FloatArray:
        summed = weights**power @ values.reshape(replicates, integral.points, -1)
        return summed.reshape(replicates, rows.count // lives.count, *values.shape[1:])

    def failed(pick: Any) -> FloatArray:
        return plan.combine([e.failed(years, pick(e.chances)) for e in exposures])  # type: ignore[no-any-return]

    curve = plan.combine([exposure.failed_by(years) for exposure in exposures])
    failures = [exposure.failures() for exposure in exposures]
    counts = np.stack(np.broadcast_arrays(*map(total, failures)), axis=2)
    pf = first = second = curve[:, -1]
    if any(clock.kernel.rule.dimension for clock in hazard.clocks):
        first, second = failed(lambda c: c.first), failed(lambda c: c.second)
    return {
        "weight": weights.sum(axis=2),
        "curve": total(curve),
        "annual": total(plan.combine([exposure.annual() for exposure in exposures])),
        "per_event": total(plan.combine([exposure.chances.p for exposure in exposures])),
        "failures": counts,
        "loss": total(reduce(np.add, failures) * loss)
        if np.ndim(loss)
        else counts.sum(axis=2) * loss,
        "gap": total(pf - (first + second) / 2),
        "apart": total(first - second) / 2,
        "lost": total(hazard.lost(exposures)),
        "squares": total(pf**2, 2),
        "weak": total(pf[:, None] * np.repeat(u, rows.count // lives.count, axis=0)),
    }, texts


def prepare(
    model: Model,
    target: Target,
    years: FloatArray,
    cov: float,
    seed: int,
    designs: Sequence[Mapping[str, float]] = ({},),
    loss: Parameter = 1.0,
) -> Integral:
    """An integral that is aimed at the given typical designs and checked on a pilot."""
    hazard = aimed_hazard(model, target, years, designs)
    posterior = Posterior.of(model, hazard.names, *([loss] if isinstance(loss, str) else []))
    dimension = len(posterior.columns)
    regions = [region for clock in hazard.clocks for region in clock.regions]

    def spots(vectors: list[FloatArray]) -> FloatArray:
        points = np.zeros((len(vectors), dimension))
        points[:, : len(hazard.names)] = np.reshape(vectors, (len(vectors), len(hazard.names)))
        return points

    main = spots([region.weak for region in regions if region.share > 0.03])
    minor = spots([r.weak for r in regions if r.share <= 0.03] + [r.life for r in regions])
    if posterior.evidence:
        main = np.concatenate([main, main + posterior.centre, posterior.centre[None]])
    centres, shares = [np.zeros(dimension)], [1]
    for candidates, share, apart in ((main, 4, 0.5), (minor, 1, 0.9)):
        for point in distinct(candidates, apart, reach=1e100)[:24]:
            distance = length(np.array(centres) - point)
            if distance.min() > apart:
                centres.append(point)
                shares.append(share)
            else:
                shares[distance.argmin()] = max(shares[distance.argmin()], share)
    # The search does not see a rate, which may pull the failures the other way.
    if len(shares) == 1 or model.inputs(*rates_of(model, hazard.plan)):
        shares[0] = 4
    size = (16 if sum(shares) < 16 else 8) if dimension else 1
    integral = Integral(hazard, posterior, np.array(centres), tuple(shares), size, seed, loss=loss)

    rng = generator(0, 3)
    u, weights = integral.draw(rng, -(-64 // integral.points))
    rows = rng.permutation(len(u))[: max(64, min(16 * len(designs), 256))]
    given = {
        name: np.resize([design[name] for design in designs], len(rows)) for name in designs[0]
    }
    across = max(clock.kernel.rule.dimension for clock in hazard.clocks)
    shifts = rng.integers(2**32, size=(len(rows), across), dtype=np.uint32)
    pilot = Lives(len(rows), posterior.scores(u[rows]), given, shifts)
    hazard = checked(hazard, pilot, weights[rows], cov / 8)
    if not dimension:  # one life only, which can afford many lines
        hazard = hazard.finer(3) or hazard
    return dataclasses.replace(integral, hazard=hazard, pilot=(pilot, weights[rows]))
