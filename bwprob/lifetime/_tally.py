"""Many simulated lives, added up in flat memory until the error is small enough."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bwprob.core import FloatArray, Notice, StudyError, generator
from bwprob.distributions import Parameter, resolve
from bwprob.lifetime._evidence import Posterior
from bwprob.lifetime._plan import life_inputs
from bwprob.lifetime._simulation import Cohort
from bwprob.methods import SETTINGS, Settings
from bwprob.model import Model, Target, median_pass
from bwprob.reliability import settings_for

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_SAMPLED_CHUNKS = 2  # the states' quantiles come from this many chunks


@dataclass(frozen=True)
class Tally:
    """Sums over the lives that agree with the evidence. Arrays are by year, or by watched item."""

    tried: int
    lives: int
    failed: FloatArray
    failing_events: FloatArray  # (part, year)
    watched: FloatArray
    repairs: FloatArray
    repair_cost: FloatArray
    losses: FloatArray  # undiscounted
    loss_squares: FloatArray  # of each life's losses in the year
    failing_scores: FloatArray  # by life variable
    # Only from the first chunks: their quantiles times their lives, and their scores.
    sampled: int = 0
    quantiles: Mapping[str, FloatArray] = field(default_factory=dict)
    scores: FloatArray | None = None
    warnings: tuple[Notice, ...] = ()

    def __add__(self, other: Tally) -> Tally:
        summed = vars(self).keys() - {"quantiles", "scores", "warnings"}
        changes = {key: getattr(self, key) + getattr(other, key) for key in summed}
        quantiles = {k: v + other.quantiles.get(k, 0) for k, v in self.quantiles.items()}
        return dataclasses.replace(self, **changes, quantiles=quantiles or other.quantiles)

    @property
    def pf(self) -> float:
        return float(self.failed[-1] / max(self.lives, 1))

    @property
    def cov(self) -> float:
        return float(np.sqrt((1 - self.pf) / self.failed[-1])) if self.failed[-1] else np.inf


@dataclass(frozen=True)
class Simulation:
    """With one seed, two simulations that differ only in constants meet the same storms."""

    model: Model
    target: Target
    years: int
    seed: int
    watched: tuple[Target, ...] = ()
    # The loss at the failure of a limit state or gate; each counts once, up to the life's end.
    losses: tuple[tuple[Target, Parameter], ...] = ()
    detailed: bool = True  # gather quantiles and range warnings

    recurring: bool = False  # the target's loss counts at every failing event instead
    skipped: int = 0  # years that pass before the simulation begins

    def __post_init__(self) -> None:
        if self.events_per_life > SETTINGS.longest_life:
            raise StudyError(
                f"One life of {self.model.title} has {self.events_per_life:.2g} events, and a "
                f"simulation can follow at most {SETTINGS.longest_life:,}. Leave out "
                "method='simulation' if you can, or describe the worst event of each year."
            )

    @property
    def settings(self) -> Settings:
        return settings_for(self.model, self.target, *self.watched, *self.model.states)

    @property
    def chunk(self) -> int:
        """The lives that are simulated side by side."""
        return max(min(self.settings.cohort_size, self.most_lives), 1)

    @property
    def events_per_life(self) -> float:
        middle = median_pass(self.model)
        groups = {
            g for item in (self.target, *self.model.states) for g in self.model.groups_of(item)
        }
        rates = (resolve(self.model.groups[g].per_year, middle.checked).item() for g in groups)
        return max(sum(rates), 1.0) * (self.years + self.model.age) or 1.0

    @property
    def most_lives(self) -> int:
        """The default cap: a minute or two of work."""
        events, lives = self.settings.simulation_work
        return int(min(events / self.events_per_life, lives))

    def run(self, lives: int, first: int = 0) -> Tally:
        """So many lives, before the evidence has thinned them, from the chunk ``first`` on."""
        tasks = [
            (first + i, min(self.chunk, lives - start))
            for i, start in enumerate(range(0, lives, self.chunk))
        ]
        answers = self.model.runner.map(partial(_simulate, self), tasks, "simulating lives")
        return sum(answers, next(answers))

    def run_to(self, cov: float, most: int | None = None) -> Tally:
        """Enough lives for the relative error ``cov``, but at most ``most``."""
        most = most or self.most_lives
        tally = self.run(min(self.chunk, most))
        while tally.tried < most and (
            tally.cov > cov or tally.failed[-1] < SETTINGS.least_effective / 2
        ):
            if not tally.failed[-1] and tally.tried >= most / SETTINGS.replicates:
                break  # even all the work could not give a usable number
            growth = min(
                max((tally.cov / cov) ** 2 * SETTINGS.overshoot**0.5, SETTINGS.overshoot),
                SETTINGS.most_growth,
            )
            more = -(-int(tally.tried * (growth - 1)) // self.chunk) * self.chunk
            tally += self.run(min(more, most - tally.tried), tally.tried // self.chunk)
        if not tally.lives:
            raise StudyError(
                f"None of {tally.tried:,} simulated lives stood what {self.model.title} is said to "
                "have survived: the model and the observation disagree, or n is too small."
            )
        return tally


def _simulate(simulation: Simulation, task: tuple[int, int]) -> Tally:
    key, tried = task
    model, years = simulation.model, simulation.years
    rng = generator(simulation.seed, 6, key)
    posterior = Posterior.of(model, life_inputs(model, *model.variables), everything=True)
    u = rng.standard_normal((len(posterior.columns), tried)).T
    states: dict[str, FloatArray] = {}
    for index, item in enumerate(model.evidence):
        if not len(u):
            break
        past = Cohort(item.model, item.target, posterior.past_scores(index, u), len(u), rng, states)
        for year in range(item.start + 1, item.start + item.years + 1):
            past.advance(year)
        if item.event is not None:
            past.begin(max(item.start, 1))
            past.step(item.group, slice(None), item.event_values(len(u)))
        stood = ~past.failed()
        u, states = u[stood], {name: values[stood] for name, values in past.states.items()}

    count = len(u)
    sampled = simulation.detailed and key < _SAMPLED_CHUNKS and count > 0
    watched = (*simulation.watched, *(item for item, _ in simulation.losses))
    listening = sampled and key == 0 and model.audited
    scores = posterior.scores(u)
    cohort = Cohort(
        model,
        simulation.target,
        scores,
        count,
        rng,
        states,
        watched,
        simulation.recurring,
        listening,
    )
    failed, repairs, repair_cost, losses, loss_squares = np.zeros((5, years))
    failing_events = np.zeros((len(cohort.plans[simulation.target].parts), years))
    quantiles = {name: [_quantiles(v)] for name, v in cohort.states.items()} if sampled else {}
    paid = [np.zeros(count, dtype=bool) for _ in simulation.losses]
    ended = np.zeros(count, dtype=bool)
    for t in range(years if count else 0):
        record = cohort.advance(model.age + simulation.skipped + t + 1, last=t == years - 1)
        failed[t], failing_events[:, t] = np.count_nonzero(record.failed), record.failing_events
        repairs[t], repair_cost[t] = record.repairs, record.repair_cost
        for name, rows in quantiles.items():
            rows.append(_quantiles(record.states[name]))
        if simulation.recurring:
            bill = cohort.struck * cohort.value(simulation.losses[0][1])
            losses[t], loss_squares[t] = bill.sum(), np.square(bill).sum()
        elif simulation.losses:
            bill = np.zeros(count)
            for (mode, loss), done in zip(simulation.losses, paid, strict=True):
                due = np.flatnonzero(cohort.failed(mode) & ~done & ~ended)
                bill[due] += cohort.value(loss)[due]
                done[due] = True
            losses[t], loss_squares[t] = bill.sum(), np.square(bill).sum()
        ended = record.failed
    return Tally(
        tried,
        count,
        failed,
        failing_events,
        np.array([np.count_nonzero(cohort.failed(item)) for item in simulation.watched]),
        repairs,
        repair_cost,
        losses,
        loss_squares,
        ended @ u[:, : len(posterior.own)],
        count * sampled,
        {name: count * np.array(rows) for name, rows in quantiles.items()},
        u if key == 0 else None,
        tuple(cohort.range_warnings()),
    )


def _quantiles(values: FloatArray) -> FloatArray:
    # NaN can stand only in a life that has failed, and sorts last.
    picks = (np.array(QUANTILES) * len(values)).astype(int)
    found = np.sort(values)[picks]
    return np.where(np.isnan(found), np.inf, found)
