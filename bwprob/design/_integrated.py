"""Many designs of one model on the kernel, with the same lives for all of them."""

from __future__ import annotations

import dataclasses

import numpy as np
from scipy.special import ndtri

from bwprob.core import BoolArray, FloatArray
from bwprob.design._expected import discounts, expected
from bwprob.design._one_life import lean
from bwprob.design._readings import Question, Readings
from bwprob.design._shoulders import with_shoulders
from bwprob.design._space import Designs, count, row, take, typical
from bwprob.distributions import Parameter
from bwprob.lifetime._integral import Integral, Means, prepare
from bwprob.lifetime._plan import make_plan, rates_of
from bwprob.model import Model

_BLOCK = 2048  # designs whose curves are held at once
_BAND = 2.5  # the widest range of reliability indices on one set of lives
_MOST_WORK = 1e9  # evaluations of Z for a whole grid, unless it is very large
NEGLIGIBLE = 1e-15  # below it the kernel's scan ends, so more lives do not help


def aimed(question: Question, model: Model, designs: Designs, most: int = 12) -> Integral:
    """A first, small set of lives that leans towards the failures of these designs."""
    rows = typical(designs, min(most, 12))
    picks = [row(designs, i) for i in rows]
    years, loss = question.calendar(model), _tied_loss(question, model)
    model = question.informed(model)
    integral = prepare(model, question.target, years, question.cov, question.seed, picks, loss)
    integral = with_shoulders(integral, take(designs, rows))
    if integral.posterior.columns:
        return integral
    return lean(integral, take(designs, rows), question.cov / 20)


def refined(question: Question, integral: Integral, designs: Designs) -> Integral:
    event_cov = 0.9 * question.cov if question.events else np.inf
    stagger = not question.events  # the worst year must not be picked from noise
    return integral.refined(question.cov, designs, event_cov=event_cov, stagger=stagger)[0]


def read(question: Question, integral: Integral, designs: Designs) -> Readings:
    size = count(designs)
    found = Readings.blank(size)
    for start in range(0, size, _BLOCK):
        rows = np.arange(start, min(start + _BLOCK, size))
        block = take(designs, rows)
        found.put(rows, _summary(question, integral, block, integral.at(block, "designs")))
    return found


def rough(question: Question, model: Model, designs: Designs, replicates: int = 8) -> Readings:
    """A glance at each design, good to some 10%."""
    integral = aimed(dataclasses.replace(question, cov=0.05), model, designs, 3 + 3 * len(designs))
    size = min(integral.size, 4)
    replicates = replicates if integral.posterior.columns else 2
    return read(question, dataclasses.replace(integral, size=size, replicates=replicates), designs)


def settled(question: Question, model: Model, designs: Designs) -> Readings:
    """Each design to its error, in bands of like probability that share their lives.

    Lives that lean towards the failures of every design at once would serve none of them well.
    """
    size = count(designs)
    bands = np.zeros(size)
    if size > 1:
        beta = np.clip(-ndtri(rough(question, model, designs, 2).pf), 0, 8.5)
        width = np.ptp(beta) / max(np.ceil(np.ptp(beta) / _BAND), 1)
        bands = np.floor(0.999 * (beta - beta.min()) / max(width, 1e-9))
    found = Readings.blank(size)
    for band in np.unique(bands):
        rows = np.flatnonzero(bands == band)
        found.put(rows, _band(question, model, take(designs, rows), size))
    return found


def _band(question: Question, model: Model, designs: Designs, of: int, depth: int = 0) -> Readings:
    probes = take(designs, typical(designs, 1 + 2 * len(designs)))
    integral = aimed(question, model, probes)
    found = read(question, integral, probes)
    # One far-out design must not make all the others dear.
    fair = _matters(found) & (found.cov <= max(6 * question.cov, 2 * found.cov.min()))
    if np.any(found.cov[fair] > 0.75 * question.cov):
        integral = _affordable(refined(question, integral, take(probes, fair)), of)
    found = read(question, integral, designs)
    rest = np.flatnonzero((found.cov > question.cov) & _matters(found))
    if depth < 3 and count(designs) > 1:  # these get lives of their own
        rest = rest[np.argsort(found.pf[rest], kind="stable")]
        for rows in filter(len, np.array_split(rest, 2)):
            again = _band(question, model, take(designs, rows), of, depth + 1)
            better = np.flatnonzero(again.cov < found.cov[rows])
            found.put(rows[better], again.take(better))
    return found


def _affordable(integral: Integral, designs: int) -> Integral:
    most = max(_MOST_WORK / designs, 2e6)
    while integral.points * integral.replicates * integral.hazard.work > most:
        if integral.replicates >= 32:
            integral = dataclasses.replace(integral, replicates=integral.replicates // 2)
        elif integral.size > 16:
            integral = dataclasses.replace(integral, size=integral.size // 2)
        else:
            break
    return integral


def _matters(found: Readings) -> BoolArray:
    return found.pf > NEGLIGIBLE


def _tied_loss(question: Question, model: Model) -> Parameter:
    """A loss that shares a variable with the failure; for any other, its mean will do."""
    loss = question.losses[0][1] if question.losses else 1.0
    if isinstance(loss, str):
        rates = rates_of(model, make_plan(model, question.target))
        if set(model.inputs(loss)) & set(model.inputs(question.target, *rates)):
            return loss
    return 1.0


def _yearly_loss(
    question: Question, integral: Integral, designs: Designs, means: Means
) -> FloatArray:
    hazard, tied = integral.hazard, isinstance(integral.loss, str)
    mean = expected(hazard.model, question.losses[0][1], designs, hazard.years)
    if any(part.group for part in hazard.plan.parts):
        return means.loss if tied else means.loss * mean
    # What meets no event stays failed, so only the year in which it fails pays.
    failed = means.loss / np.where(mean, mean, 1) if tied else means.curve
    return np.diff(np.maximum.accumulate(failed, axis=1), axis=1, prepend=0) * mean


def _summary(question: Question, integral: Integral, designs: Designs, means: Means) -> Readings:
    model, years = integral.hazard.model, integral.hazard.years
    loss = np.zeros(count(designs))
    if question.losses:
        yearly = _yearly_loss(question, integral, designs, means)
        loss = (yearly * discounts(model, question.rate or 0.0, designs, years)).sum(axis=1)
    cov = np.maximum(means.cov if question.life else 0, means.event_cov if question.events else 0)
    if integral.posterior.columns:  # a few lives that carry it all can hide their own spread
        few = 1 / np.sqrt(np.maximum(means.effective, 1e-300))
        cov = np.where(means.effective < 50, np.maximum(cov, few), cov)
    doubts = (*integral.hazard.doubts, *integral.doubts)
    worst = means.annual.max(axis=1)
    return Readings(
        pf=means.pf,
        per_event=means.per_event[:, 0],
        worst=worst,
        worst_year=(means.annual >= worst[:, None] * (1 - 1e-9)).argmax(axis=1) + 1.0,
        worst_cov=means.event_cov,
        loss=loss,
        repair=np.zeros(len(loss)),
        cost_error=np.minimum(cov, 1) * np.abs(loss),
        cov=np.where(means.pf > 0, cov, np.inf),
        floor=np.zeros(len(loss)),
        doubted=np.full(len(loss), float(bool(doubts))),
        doubts=doubts,
    )
