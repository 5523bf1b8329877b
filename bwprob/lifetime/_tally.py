"""Many simulated lives, added up in flat memory until the error is small enough."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bwprob.core import BoolArray, FloatArray, Notice, StudyError, generator
from bwprob.distributions import Parameter, resolve
from bwprob.lifetime._evidence import Posterior
from bwprob.lifetime._plan import life_inputs
from bwprob.lifetime._simulation import Cohort
from bwprob.methods import SETTINGS, Settings
from bwprob.model import Evidence, Model, Target, median_pass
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
    struck: FloatArray  # lives with a failing event in the year, if such events recur
    loss: float  # the present value
    loss_squares: float  # of each life's present value
    failing_scores: FloatArray  # by life variable
    # Only from the first chunks: their quantiles times their lives.
    sampled: int = 0
    quantiles: Mapping[str, FloatArray] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()

    def __add__(self, other: Tally) -> Tally:
        summed = vars(self).keys() - {"quantiles", "warnings"}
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
    losses: tuple[tuple[Target, Parameter], ...] = ()  # at the failure of a limit state or gate
    detailed: bool = True  # gather quantiles and range warnings
    worth: tuple[float, ...] = ()  # the present value of a loss of 1 in each year
    recurring: frozenset[Target] = frozenset()  # what counts at every failing event, and not once
    ending: bool = True  # whether no loss counts after the target has failed
    skipped: int = 0  # years that pass before the simulation begins
    goes_on: bool = False  # whether the last year has its inspection, because more years follow

    def __post_init__(self) -> None:
        self.model.refuse_slow("A simulation of lives", self.target)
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
        followed = (self.target, *self.model.states, *(item for item, _ in self.losses))
        groups = {group for item in followed for group in self.model.groups_of(item)}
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
        patience = (most or self.most_lives) / SETTINGS.replicates
        surveyed = any(item.survey for item in self.model.evidence)
        most = most or max(int(self.most_lives * SETTINGS.surveyed_work**surveyed), self.chunk)
        tally = self.run(min(self.chunk, most))
        while tally.tried < most and (
            tally.cov > cov or tally.failed[-1] < SETTINGS.least_effective / 2
        ):
            if not tally.failed[-1] and tally.tried >= patience:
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


def lived(
    model: Model, posterior: Posterior, tried: int, rng: np.random.Generator
) -> tuple[FloatArray, dict[str, FloatArray]]:
    """The scores, and the states today, of those among so many lives that agree with the past."""
    u = rng.standard_normal((len(posterior.columns), tried)).T
    states: dict[str, FloatArray] = {}
    for index, item in enumerate(model.evidence):
        if not len(u):
            break
        past = Cohort(item.model, item.target, posterior.past_scores(index, u), len(u), rng, states)
        end = item.start + item.years
        for year in range(item.start + 1, end + 1):
            # A survey gives the state from which the lives go on, so no repair comes after it.
            past.advance(year, last=year == end and bool(item.survey))
        if item.event is not None:
            past.begin(max(item.start, 1))
            past.step(item.group, slice(None), item.event_values(len(u)))
        kept = ~past.failed() & as_surveyed(item, past.states)
        u = u[kept]
        states = {k: values[kept] for k, values in past.states.items() if k not in item.renewed}
    return u, states


def as_surveyed(item: Evidence, states: Mapping[str, FloatArray]) -> BoolArray:
    """Which lives have every surveyed state within its range."""
    within = [(states[k] >= low) & (states[k] <= high) for k, (low, high) in item.survey.items()]
    return np.all(within, axis=0)  # type: ignore[no-any-return]


def _simulate(simulation: Simulation, task: tuple[int, int]) -> Tally:
    key, tried = task
    model, years = simulation.model, simulation.years
    rng = generator(simulation.seed, 6, key)
    posterior = Posterior.of(model, life_inputs(model, *model.variables), everything=True)
    u, states = lived(model, posterior, tried, rng)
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
        bool(simulation.recurring),
        listening,
    )
    failed, repairs, repair_cost, struck = np.zeros((4, years))
    failing_events = np.zeros((len(cohort.plans[simulation.target].parts), years))
    quantiles = {name: [_quantiles(v)] for name, v in cohort.states.items()} if sampled else {}
    paid = [np.zeros(count, dtype=bool) for _ in simulation.losses]
    ended, bills = np.zeros(count, dtype=bool), np.zeros(count)
    for t in range(years if count else 0):
        last = t == years - 1 and not simulation.goes_on
        record = cohort.advance(model.age + simulation.skipped + t + 1, last=last)
        failed[t], failing_events[:, t] = np.count_nonzero(record.failed), record.failing_events
        repairs[t], repair_cost[t] = record.repairs, record.repair_cost
        for name, rows in quantiles.items():
            rows.append(_quantiles(record.states[name]))
        if simulation.target in simulation.recurring:
            struck[t] = np.count_nonzero(cohort.failing_events(simulation.target))
        for (item, loss), done in zip(simulation.losses, paid, strict=True):
            if item in simulation.recurring:
                due = cohort.failing_events(item)
            else:
                due = (cohort.failed(item) & ~done & ~(ended & simulation.ending)).astype(float)
                done |= due > 0
            bills += simulation.worth[t] * np.where(due, due * cohort.price(loss), 0)
        ended = record.failed
    return Tally(
        tried,
        count,
        failed,
        failing_events,
        np.array([np.count_nonzero(cohort.failed(item)) for item in simulation.watched]),
        repairs,
        repair_cost,
        struck,
        float(bills.sum()),
        float(bills @ bills),
        ended @ u[:, : len(posterior.own)],
        count * sampled,
        {name: count * np.array(rows) for name, rows in quantiles.items()},
        tuple(cohort.range_warnings()),
    )


def _quantiles(values: FloatArray) -> FloatArray:
    # NaN can stand only in a life that has failed, and sorts last.
    picks = (np.array(QUANTILES) * len(values)).astype(int)
    found = np.sort(values)[picks]
    return np.where(np.isnan(found), np.inf, found)
