"""Many designs of one model on the lifetime integral, with the same lives for all of them."""

from __future__ import annotations

import dataclasses

import numpy as np
from scipy.special import ndtri

from bwprob.core import FloatArray
from bwprob.design._readings import Question, Readings
from bwprob.design._space import typical
from bwprob.distributions import Parameter
from bwprob.lifetime import (
    Accuracy,
    Candidates,
    Designs,
    Integral,
    Means,
    Verdict,
    candidates,
    checked,
    count,
    expected,
    make_plan,
    rates_of,
    take,
    tuned,
)
from bwprob.methods import SETTINGS, TINY
from bwprob.model import Model, Target


def aimed(question: Question, model: Model, designs: Designs) -> Candidates:
    """Small integrals that are aimed at the failures of some of these designs."""
    some = take(designs, typical(designs, min(1 + 2 * len(designs), SETTINGS.aimed_designs)))
    years, loss = question.calendar(model), _tied_loss(question, model)
    model = question.informed(model)
    return candidates(model, [question.target], years, question.cov, question.seed, some, loss)


def fitted(
    question: Question, model: Model, designs: Designs, most_work: float | None = None
) -> Means:
    """An integral that reaches the error at typical ones of these designs, and its means there."""
    found = aimed(question, model, designs)
    accuracy = Accuracy(question.cov, question.events, most_work, SETTINGS.costly_design / 2)
    return tuned(found, accuracy, found.search.designs)


def read(question: Question, integral: Integral, designs: Designs) -> Readings:
    size = count(designs)
    found = Readings.blank(size)
    for start in range(0, size, SETTINGS.grid_block):
        rows = np.arange(start, min(start + SETTINGS.grid_block, size))
        found.put(rows, summary(question, integral.at(take(designs, rows)), take(designs, rows)))
    return found


def rough(question: Question, model: Model, designs: Designs) -> Readings:
    """A first look at each design."""
    integral = aimed(
        dataclasses.replace(question, cov=2 * SETTINGS.rough_cov), model, designs
    ).integrals[0]
    hazard = integral.hazard
    draws = min((each.size for each in hazard.samplers.values() if each.noisy), default=1)
    hazard = hazard.finer(max(SETTINGS.rough_draws // draws, 1))
    size = min(integral.size, SETTINGS.rough_lives)
    return read(question, dataclasses.replace(integral, hazard=hazard, size=size), designs)


def loads(model: Model, target: Target) -> int:
    """The number of event variables. With few, lines make each evaluation far cheaper."""
    return sum(bool(model.variables[name].group) for name in model.inputs(target))


def settled(question: Question, model: Model, designs: Designs, part: float) -> Readings:
    """Each design to its error, in bands of like probability that share their lives.

    Lives that are aimed at the failures of every design at once would serve none of them well.
    """
    size = count(designs)
    bands = np.zeros(size)
    if size > 1:
        pf = np.clip(rough(question, model, designs).pf, SETTINGS.negligible_probability, 0.5)
        beta = ndtri(pf.max()) - ndtri(pf)
        width = beta.max() / max(np.ceil(beta.max() / SETTINGS.band_width), 1)
        bands = np.maximum(np.ceil(beta / max(width, TINY) - SETTINGS.form_error), 1)
    found, costly = Readings.blank(size), loads(model, question.target) > SETTINGS.gridded[1]
    whole, least = SETTINGS.grid_work
    if costly:  # a smaller cov buys more work
        whole, least = np.multiply(SETTINGS.costly_grid_work, max(0.01 / question.cov, 1) ** 2)
    for band in np.unique(bands):
        rows = np.flatnonzero(bands == band)
        found.put(
            rows, _band(question, model, take(designs, rows), max(part * whole / size, least))
        )
    return found


def _band(
    question: Question, model: Model, designs: Designs, work: float, depth: int = 0
) -> Readings:
    # One far-out design must not make all the others costly: it gets lives of its own below.
    share = SETTINGS.most_growth ** (depth - 1.0) if count(designs) > 2 else 1
    found = read(question, fitted(question, model, designs, work * min(share, 1)).integral, designs)
    rest = np.flatnonzero((found.cov > question.cov) & (found.pf > SETTINGS.negligible_probability))
    if depth < SETTINGS.band_splits and count(designs) > 1:
        rest = rest[np.argsort(found.pf[rest], kind="stable")]
        for rows in filter(len, np.array_split(rest, 2)):
            again = _band(question, model, take(designs, rows), work, depth + 1)
            better = np.flatnonzero(again.cov < found.cov[rows])
            found.put(rows[better], again.take(better))
    return found


def verdict(
    question: Question, model: Model, design: Designs, integral: Integral | None = None
) -> Verdict:
    """The checks of one design, on the ``integral`` that judged it or else on a rough one."""
    question = dataclasses.replace(
        question, cov=max(question.cov, SETTINGS.rough_cov), events=False
    )
    found = aimed(question, model, design)
    if integral is None:
        return checked(found.search, tuned(found, Accuracy(question.cov), design), design)
    fewer = dataclasses.replace(
        integral, size=min(integral.size, SETTINGS.first_lives[1]), replicates=SETTINGS.replicates
    )
    return checked(found.search, fewer.at(design), design)


def _tied_loss(question: Question, model: Model) -> Parameter:
    """A loss that shares a variable with the failure; for any other, its mean will do."""
    loss = question.losses[0][1] if question.losses else 1.0
    if isinstance(loss, str):
        rates = rates_of(model, make_plan(model, question.target))
        if set(model.inputs(loss)) & set(model.inputs(question.target, *rates)):
            return loss
    return 1.0


def _yearly_loss(question: Question, designs: Designs, means: Means) -> FloatArray:
    hazard, tied = means.integral.hazard, isinstance(means.integral.loss, str)
    loss = means["loss"] if tied else means["failures"].sum(axis=1)
    mean = expected(hazard.model, question.losses[0][1], designs, hazard.years)
    if any(part.group for part in hazard.plan.parts):
        return loss if tied else loss * mean
    # What meets no event stays failed, so only the year in which it fails pays.
    failed = loss / np.where(mean, mean, 1) if tied else means.curve
    return np.diff(np.maximum.accumulate(failed, axis=1), axis=1, prepend=0) * mean


def summary(question: Question, means: Means, designs: Designs) -> Readings:
    model, pf = means.integral.hazard.model, means.pf[:, 0]
    loss = np.zeros(count(designs))
    if question.losses:
        yearly = _yearly_loss(question, designs, means)
        loss = (yearly * question.worth(model, designs)).sum(axis=1)
    cov = means.error[:, 0] if question.life else np.zeros(len(pf))
    if question.events:
        cov = np.maximum(np.maximum(cov, means.event_cov), means.spread[:, 0])
    year, worst, worst_cov = means.worst_year
    return Readings(
        pf=pf,
        pf_cov=np.where(pf > 0, means.error[:, 0], np.inf),
        per_event=np.minimum(means["per_event"], 1),
        worst=worst,
        worst_year=year + 1.0,
        worst_cov=worst_cov,
        loss=loss,
        repair=np.zeros(len(loss)),
        cost_error=np.minimum(cov, 1) * np.abs(loss),
        cov=np.where(pf > 0, cov, np.inf),
        floor=np.zeros(len(loss)),
        undefined=means["undefined"],
    )
