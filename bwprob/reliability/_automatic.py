"""The probability of failure by whichever methods suit the problem, each checked by another."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from bwprob.core import SEED, FloatArray, Notice, checked_cov, checked_seed, generator
from bwprob.methods import (
    RULE_OF_THREE,
    SETTINGS,
    AdaptiveDensity,
    Event,
    Goal,
    LimitState,
    Log,
    Mixture,
    Probability,
    binomial,
    counted_nets,
    design_points,
    effective_size,
    importance_sampling,
    normal_nets,
    subset_simulation,
)
from bwprob.model import Model, Problem, Target, one_draw
from bwprob.reliability._estimate import Estimate, as_failure, estimate
from bwprob.reliability._event import event_of
from bwprob.reliability._undefined import nan_warnings

IMPORTANCE, QUASI = "importance sampling", "quasi-Monte Carlo"


@dataclass(frozen=True, eq=False)
class Answer:
    """The probability of failure, or of ``survival``, with the estimates that checked it."""

    found: Probability
    checks: tuple[Probability, ...] = ()
    agreed: bool = True
    survival: bool = False

    @property
    def pf(self) -> float:
        return as_failure(self.found, self.survival)[0]


# By target, cov and seed, so that the analyses of one report, all of one year, sample once.
Answers: TypeAlias = dict[tuple[Target, float, int], tuple[Answer, Log]]


def failure_probability(
    model: Model,
    name: object = None,
    *,
    cov: float = 0.02,
    seed: int | None = SEED,
    year: float = 1,
    answers: Answers | None = None,
) -> Estimate:
    problem, cov = one_draw(model, name, year, "failure_probability"), checked_cov(cov)
    return concluded(problem, *answered(problem, cov, checked_seed(seed), answers), cov)


def answered(
    problem: Problem, cov: float, seed: int, answers: Answers | None
) -> tuple[Answer, Log]:
    """The answer with what it cost, taken from ``answers`` or added to them."""
    answers = {} if answers is None else answers
    if (key := (problem.target, cov, seed)) not in answers:
        answers[key] = answer(problem, log := Log(), cov, seed), log
    found, log = answers[key]
    return found, dataclasses.replace(log)


def concluded(
    problem: Problem, answer: Answer, log: Log, wanted: float | None, library: object = None
) -> Estimate:
    """The result for an answer. Where its methods disagree, the interval spans them all."""
    found, survival = answer.found, answer.survival
    notes = nan_warnings(problem, log, answer.pf)
    if not answer.agreed:
        every = (found, *answer.checks)
        told = ", ".join(f"{one.method} gives {as_failure(one, survival)[0]:.3g}" for one in every)
        text = (
            f"The methods disagree on {problem.name!r}: {told}. One of them misses a region of "
            "failure, as a rule the lower, and the interval spans them. Declare separate modes as "
            "separate limit states, or settle it by monte_carlo() with a large n."
        )
        notes.insert(0, Notice(text, "accuracy"))
        lows, highs = zip(*(one.ci for one in every if one.p), strict=True)
        found = dataclasses.replace(found, ci=(min(lows), max(highs)))
    method = found.method + " of survival" * survival
    if answer.checks:
        method += f", checked by {' and '.join(check.method for check in answer.checks)}"
    return estimate(
        problem,
        dataclasses.replace(found, method=method),
        log.evaluations,
        wanted=wanted,
        survival=survival,
        checks=answer.checks,
        notes=notes,
        library=library,
    )


def rarer_side(problem: Problem, log: Log, seed: int) -> tuple[Event, Probability, bool]:
    """Failure, or survival if that is less likely; a first count of it; and which of the two."""
    event = event_of(problem, log)
    first = _first_count(event, seed)
    if log.nan_points is not None:  # so much NaN that it shows here may settle the matter
        nan_warnings(problem, log, first.ci[1])
    if first.p <= 0.5:
        return event, first, False
    event = event_of(problem, log, survival=True)
    return event, _first_count(event, seed), True


def answer(problem: Problem, log: Log, cov: float, seed: int) -> Answer:
    """The checked probability of failure of a problem."""
    event, first, survival = rarer_side(problem, log, seed)
    if not survival:
        return probability(event, cov, seed, first)
    if first.p > SETTINGS.common_survival:  # the points of failure are of more use to the callers
        wanted = cov * min(2 * first.p / (1 - first.p), 1)
        return _common(event_of(problem, log), 1 - first.p, wanted, seed)
    # The error of pf is far below that of survival, which is wanted only for beta.
    found = probability(event, max(cov, event.settings.survival_cov), seed, first)
    if found.found.p * found.found.cov > cov * (1 - found.found.p):
        found = probability(event, cov * (1 - found.found.p) / found.found.p / 2, seed, first)
    return dataclasses.replace(found, survival=True)


def probability(event: Event, cov: float, seed: int, first: Probability | None = None) -> Answer:
    """The checked probability of any event in standard normal space."""
    first = first or _first_count(event, seed)
    if first.p > event.settings.common_probability:
        return _common(event, first.p, cov, seed)
    density, checks = survey(event, seed, first, cov)
    if not len(density.points) and not len(density.centres):
        return Answer(nothing_seen(event, seed, cov), tuple(checks[:1]))
    return _rare(event, density, checks, cov, seed)


def survey(
    event: Event, seed: int, first: Probability, cov: float
) -> tuple[AdaptiveDensity, list[Probability]]:
    """Look for the event in three unrelated ways: by search, by chains and by wide sampling."""
    settings, density = event.settings, AdaptiveDensity(event, design_points(event), seed)
    chains = subset_simulation(event, settings.level_points(cov), Goal(1), (seed, 4))
    density.learn(chains, chains=True)
    density.learn(first)
    # An island to which no slope leads is found only by hitting it.
    least, most = settings.wide_points(event.dimension, cov)
    n = int(min(max(settings.island_hits / chains.p, least), most)) if chains.p else most
    wide = _wide(event, density, n, chains, (seed, 5))
    return density, [chains, wide]


def nothing_seen(event: Event, seed: int, cov: float) -> Probability:
    """Plain sampling after searches that found nothing: only it gives a bound that always holds."""
    return _counted(event, Goal(event.settings.bound_points(event.dimension, cov)), (seed, 7))


def _rare(
    event: Event, density: AdaptiveDensity, checks: list[Probability], cov: float, seed: int
) -> Answer:
    settings = event.settings
    budget = settings.one_draw_budget(event.dimension, cov)
    for attempt, share in enumerate(settings.attempt_shares):
        mixture = density.adapt(settings.adapting_rounds)
        goal = Goal(int(share * budget), cov * settings.error_margin)
        key = seed, 10, attempt
        found = importance_sampling(event, mixture, goal, key, IMPORTANCE, settings.first_points)
        answer = _judged(found, checks, settings.suspicion)
        if not answer.agreed:
            checks = _closer_look(event, density, cov, (seed, 11, attempt))
            answer = _judged(found, checks, settings.disagreement)
        sound = found.cov <= cov and not found.dominant_weight
        if sound and (answer.agreed or not any(check.exceeds(found) for check in checks)):
            return answer
        density.learn(found)
        if attempt and found.cov > settings.hopeless_cov * cov:
            break
    if sound or (answer.agreed and not found.dominant_weight and found.cov < 2 * cov):
        return answer
    # No mixture fits the event: count if that is affordable, and otherwise use the chains.
    likely = max(found.p, checks[0].p, settings.negligible_probability)
    if likely * cov**2 * 2 * budget > 1:
        other = _counted(event, Goal(4 * budget, cov), (seed, 12), int(1 / likely / cov**2 / 4))
    else:
        n, levels = 2 * settings.level_points(0), 1 - math.log10(likely)
        runs = max(int(budget / n / levels), settings.subset_runs)
        other = subset_simulation(event, n, Goal(runs, cov), (seed, 13))
    # A sample with a dominant weight has missed others as a rule, so only its being higher tells.
    if found.exceeds(other) or (not found.dominant_weight and found.cov < other.cov):
        return _judged(found, [other], settings.disagreement)
    if not other.p:
        return Answer(nothing_seen(event, seed, cov), (found,))
    return Answer(other, (found,), bool(found.dominant_weight) or not other.exceeds(found))


def _judged(found: Probability, checks: list[Probability], sigmas: float) -> Answer:
    """No check may be higher. A lower one has missed a region, if another bears the answer out."""
    higher = [check for check in checks if check.exceeds(found, sigmas)]
    if 0 < found.p < SETTINGS.negligible_probability and not higher:
        return Answer(found)  # beyond the reach of the checks
    told = [c for c in checks if c.cov < SETTINGS.telling_cov or c in higher] or checks[:1]
    same = [check for check in told if check.p and not found.exceeds(check, sigmas)]
    if higher or not same:
        return Answer(found, tuple(told), agreed=False)
    return Answer(found, tuple(same))


def _closer_look(
    event: Event, density: AdaptiveDensity, cov: float, key: tuple[int, ...]
) -> list[Probability]:
    """Both checks again, larger, and with an error for the chains that rests on their scatter."""
    settings = event.settings
    goal = Goal(settings.subset_runs)
    chains = subset_simulation(event, settings.level_points(cov), goal, (*key, 0))
    density.learn(chains, chains=True)
    n = settings.wide_points(event.dimension, cov)[1]
    return [chains, _wide(event, density, n, chains, (*key, 1))]


def _wide(
    event: Event, density: AdaptiveDensity, n: int, chains: Probability, key: tuple[int, ...]
) -> Probability:
    """Sampling from wide normals. The density learns from it, if it tells anything."""
    wide = Mixture.wide(event.dimension, density.beta)
    found = importance_sampling(event, wide, Goal(n), key, "wide sampling")
    if not found.p:
        return found
    # A sample of a few effective points understates its own error.
    found = dataclasses.replace(
        found, cov=max(found.cov, RULE_OF_THREE / effective_size(found.weights))
    )
    if found.cov < SETTINGS.telling_cov or found.p > SETTINGS.stray_share * chains.p:
        density.learn(found)
    return found


def _common(event: Event, p: float, cov: float, seed: int) -> Answer:
    """Counting misses no region that matters, and here it is cheap. Sobol nets check it."""
    settings, nets = event.settings, SETTINGS.replicates
    cov *= settings.error_margin
    needed = math.ceil((1 - p) / p / cov**2)
    budget = int(settings.one_draw_budget(event.dimension, cov) / settings.common_probability)
    found = _counted(event, Goal(budget, cov), (seed, 8), max(needed, settings.least_count))
    size = (
        min(max(int(SETTINGS.check_share * needed), settings.least_count // 2), SETTINGS.array_size)
        // nets
    )
    size = 1 << size.bit_length()
    work = partial(_count_net, event.z, event.dimension, size, seed)
    light = nets * size * event.dimension < SETTINGS.array_size
    counts = np.array(list(event.runner.map(work, range(nets), QUASI, light=light)))
    event.log.evaluations += nets * size
    check, sigmas = counted_nets(QUASI, counts, size), settings.disagreement + 1
    return Answer(
        found, (check,), not (found.exceeds(check, sigmas) or check.exceeds(found, sigmas))
    )


def _count_net(z: LimitState, dimension: int, size: int, seed: int, number: int) -> int:
    u: FloatArray = normal_nets(generator(seed, 1, number), 1, size, dimension)[0]
    return int(np.count_nonzero(z(u) <= 0))


def _counted(event: Event, goal: Goal, key: tuple[int, ...], first: int = 0) -> Probability:
    before, density = event.log.evaluations, Mixture.standard(event.dimension)
    found = importance_sampling(event, density, goal, key, "Monte Carlo", first)
    n = event.log.evaluations - before
    return Probability(found.method, *binomial(round(found.p * n), n), found.points, found.weights)


def _first_count(event: Event, seed: int) -> Probability:
    return _counted(event, Goal(event.settings.first_count), (seed, 0))
