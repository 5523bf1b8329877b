"""Designs whose lives must be played whole. With one seed they all meet the same storms."""

from __future__ import annotations

import numpy as np

from bwprob.core import StudyError
from bwprob.design._expected import discounts, expected
from bwprob.design._readings import Question, Readings
from bwprob.lifetime._tally import Simulation, Tally
from bwprob.model import Model


def played(question: Question, model: Model, chunks: float) -> Readings:
    simulation = _simulation(question, model)
    return _summary(question, model, simulation.run(max(int(chunks * simulation.chunk), 512)))


def most_lives(question: Question, model: Model, share: float) -> int:
    """What a ``share`` of the work of one lifetime can play."""
    simulation = _simulation(question, model)
    return max(int(share * simulation.most_lives), 8 * simulation.chunk)


def settled(question: Question, model: Model, share: float) -> tuple[Readings, int]:
    """A design to its error within a ``share`` of the work of one lifetime, and its chunks.

    The lives double, so that neighbouring designs mostly end on the very same ones.
    """
    simulation = _simulation(question, model)
    most = most_lives(question, model, share) // simulation.chunk
    chunks = 1 if simulation.chunk > 4096 else 2
    tally = simulation.run(chunks * simulation.chunk)
    while True:
        found = _summary(question, model, tally)
        hopeless = not (tally.failed[-1] or question.losses) and 16 * chunks >= most
        if found.cov[0] <= question.cov or hopeless or 2 * chunks > most:
            return found, chunks
        tally += simulation.run(chunks * simulation.chunk, chunks)
        chunks *= 2


def range_warnings(question: Question, model: Model) -> list[str]:
    years = len(question.calendar(model))
    return list(Simulation(model, question.target, years, question.seed).run(4096).warnings)


def _simulation(question: Question, model: Model) -> Simulation:
    years = len(question.calendar(model))
    return Simulation(
        model, question.target, years, question.seed, losses=question.losses, detailed=False
    )


def _summary(question: Question, model: Model, tally: Tally) -> Readings:
    if not tally.lives:
        raise StudyError(
            f"None of {tally.tried:,} simulated lives stood what {model.title} is said to have "
            "survived: the model and the observation disagree."
        )
    years = question.calendar(model)
    worth = discounts(model, question.rate or 0.0, {}, years)[0] / tally.lives
    loss, repair = float(tally.losses @ worth), float(tally.repair_cost @ worth) * question.upkeep
    new = np.diff(tally.failed, prepend=0)
    standing = tally.lives - tally.failed + new
    # Late years with a handful of survivors would make the worst year a matter of luck.
    yearly = np.where(standing >= min(200, tally.lives), new / np.maximum(standing, 1), 0)
    year = int(yearly.argmax())
    found = Readings.blank(1)
    found.pf[:], found.per_event[:] = tally.pf, np.nan
    found.worst[:], found.worst_year[:] = yearly[year], year + 1
    found.worst_cov[:] = np.sqrt((1 - yearly[year]) / new[year]) if new[year] else np.inf
    found.loss[:], found.repair[:], found.floor[:] = loss, repair, 3 / tally.lives
    # A failure too rare to be seen may still be dear, so the error allows for one more of each.
    unseen = [
        (expected(model, amount, {}, years)[0] * worth).mean() for _, amount in question.losses
    ]
    # A weak structure is repaired again and again, so at most each life counts once.
    repaired = np.clip(tally.repairs.sum(), 1, tally.lives)
    error = np.sqrt(tally.loss_squares @ worth**2 + np.square(unseen).sum() + repair**2 / repaired)
    found.cost_error[:] = error
    priced = not question.life and loss + repair > 0
    found.cov[:] = error / (loss + repair) if priced else max(tally.cov, 1 / tally.lives)
    if question.events:  # one year sees few of the failures, so it gets a wider error
        found.cov = np.maximum(found.cov, found.worst_cov / 2)
    return found
