"""Designs whose lives are simulated whole. With one seed they all meet the same storms."""

from __future__ import annotations

import dataclasses

import numpy as np

from bwprob.core import Notice, StudyError
from bwprob.design._readings import Question, Readings
from bwprob.lifetime import Simulation, Tally, expected, make_plan
from bwprob.methods import SETTINGS, SLOW_SETTINGS
from bwprob.model import Group, Model, Target


def simulated(question: Question, model: Model, chunks: float) -> Readings:
    simulation = _simulation(question, model)
    return _summary(
        question,
        model,
        simulation.run(max(int(chunks * simulation.chunk), SLOW_SETTINGS.cohort_size)),
    )


def most_lives(question: Question, model: Model, share: float) -> int:
    """What a ``share`` of the work of one lifetime can simulate."""
    simulation = _simulation(question, model)
    return max(int(share * simulation.most_lives), min(8 * simulation.chunk, simulation.most_lives))


def chunks_within(question: Question, model: Model, events: float) -> float:
    """The chunks of lives that meet so many events in all."""
    simulation = _simulation(question, model)
    return events / simulation.events_per_life / simulation.chunk


def settled(
    question: Question, model: Model, share: float, most_chunks: float = np.inf
) -> tuple[Readings, float]:
    """A design to its error within a ``share`` of the work of one lifetime, and its chunks.

    The lives double, so that neighbouring designs mostly end on the very same ones.
    """
    if most_chunks < 1:
        return simulated(question, model, most_chunks), most_chunks
    simulation = _simulation(question, model)
    most = min(most_lives(question, model, share) // simulation.chunk, most_chunks)
    chunks = 1
    tally = simulation.run(chunks * simulation.chunk)
    while True:
        found = _summary(question, model, tally)
        hopeless = (
            not (tally.failed[-1] or question.losses) and SETTINGS.replicates * chunks >= most
        )
        if found.cov[0] <= question.cov or hopeless or 2 * chunks > most:
            return found, chunks
        tally += simulation.run(chunks * simulation.chunk, chunks)
        chunks *= 2


def range_warnings(question: Question, model: Model) -> list[Notice]:
    simulation = dataclasses.replace(_simulation(question, model), detailed=True)
    return list(simulation.run(min(SETTINGS.posterior_points, simulation.chunk)).warnings)


def _simulation(question: Question, model: Model) -> Simulation:
    years, model = question.calendar(model), question.informed(model)
    if question.single:  # a year with exactly one event
        groups = {name: Group(1.0, False) for name in model.groups}
        model = dataclasses.replace(model, groups=groups)
    counted = [question.target] * (question.rate is not None)
    counted += [item for item, _ in question.losses]
    return Simulation(
        model,
        question.target,
        len(years),
        question.seed,
        losses=question.losses,
        detailed=False,
        worth=tuple(question.worth(model, {})[0]),
        recurring=frozenset(item for item in counted if recurs(question, model, item)),
        ending=question.upkeep,
        skipped=int(years[0]) - 1 - model.age,
        goes_on=question.goes_on,
    )


def recurs(question: Question, model: Model, item: Target) -> bool:
    """Whether every failing event counts, as on the kernel, and not only the first of a life."""
    plan = make_plan(model, item)
    in_events = plan.in_series and all(part.group for part in plan.parts)
    return in_events and not question.upkeep and not model.states_of(item)


def _summary(question: Question, model: Model, tally: Tally) -> Readings:
    if not tally.lives:
        raise StudyError(
            f"None of {tally.tried:,} simulated lives stood what {model.title} is said to have "
            "survived: the model and the observation disagree."
        )
    years = question.calendar(model)
    worth = question.worth(model, {})[0] / tally.lives
    loss, repair = tally.loss / tally.lives, float(tally.repair_cost @ worth) * question.upkeep
    new = np.diff(tally.failed, prepend=0)
    standing = tally.lives - tally.failed + new
    if tally.struck.any():  # as on the kernel, a year counts whatever came before it
        new, standing = tally.struck, np.full(len(new), tally.lives)
    # Late years with a handful of survivors would make the worst year a matter of luck.
    yearly = np.where(
        standing >= min(SETTINGS.standing_lives, tally.lives), new / np.maximum(standing, 1), 0
    )
    year = int(yearly.argmax())
    found = Readings.blank(1)
    found.pf[:], found.per_event[:] = tally.pf, tally.pf if question.single else np.nan
    found.pf_cov[:] = tally.cov
    found.worst[:], found.worst_year[:] = yearly[year], year + 1
    found.worst_cov[:] = np.sqrt((1 - yearly[year]) / new[year]) if new[year] else np.inf
    found.loss[:], found.repair[:], found.floor[:] = loss, repair, 3 / tally.lives
    # A failure too rare to be seen may still be costly, so the error allows for one more of each.
    unseen = [
        (expected(model, amount, {}, years)[0] * worth).mean() for _, amount in question.losses
    ]
    # A weak structure is repaired again and again, so at most each life counts once.
    repaired = np.clip(tally.repairs.sum(), 1, tally.lives)
    variance = max(tally.loss_squares / tally.lives - loss**2, 0) / tally.lives
    error = np.sqrt(variance + np.square(unseen).sum() + repair**2 / repaired)
    found.cost_error[:] = error
    priced = not question.life and loss + repair > 0
    found.cov[:] = error / (loss + repair) if priced else max(tally.cov, 1 / tally.lives)
    if question.life and question.losses and loss + repair > 0:
        found.cov = np.maximum(found.cov, error / (loss + repair) / SETTINGS.mode_error)
    if question.events:  # one year sees few of the failures, so it gets a wider error
        found.cov = np.maximum(found.cov, found.worst_cov / SETTINGS.year_error)
    return found
