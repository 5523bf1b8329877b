"""The probability of failure by whichever methods suit the problem, each checked by another."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from bwprob.core import SEED, FloatArray, checked_cov, checked_seed
from bwprob.model import Model, Problem, one_draw
from bwprob.reliability import _levels
from bwprob.reliability._estimate import Estimate, as_failure, estimate, out_of_range
from bwprob.reliability._event import Event, Watch
from bwprob.reliability._mixture import Mixture, plain, sample, widened
from bwprob.reliability._monte_carlo import count_nets
from bwprob.reliability._proposal import Proposal
from bwprob.reliability._tally import Finding, Goal, binomial, effective
from bwprob.reliability._undefined import nan_warnings

IMPORTANCE = "importance sampling"


@dataclass(frozen=True, eq=False)
class Answer:
    """A finding about failure, or about ``survival``, with those that checked it."""

    found: Finding
    checks: tuple[Finding, ...] = ()
    agreed: bool = True
    survival: bool = False

    @property
    def pf(self) -> float:
        return as_failure(self.found, self.survival)[0]


def failure_probability(
    model: Model,
    name: object = None,
    *,
    cov: float = 0.02,
    seed: int | None = SEED,
    year: float = 1,
) -> Estimate:
    problem, watch = one_draw(model, name, year, "failure_probability"), Watch()
    cov = checked_cov(cov)
    return concluded(problem, solve(problem, watch, cov, checked_seed(seed)), watch, cov)


def concluded(problem: Problem, answer: Answer, watch: Watch, wanted: float | None) -> Estimate:
    """The result for an answer. Where its methods disagree, the interval spans them all."""
    found, survival = answer.found, answer.survival
    notes = nan_warnings(problem, watch, answer.pf)
    if not answer.agreed:
        every = [one for one in (found, *answer.checks) if one.p]
        told = ", ".join(
            f"{one.method} gives {as_failure(one, survival)[0]:.3g}"
            for one in (found, *answer.checks)
        )
        doubt = (
            f"The methods disagree on {problem.name!r}: {told}. One of them misses a region of "
            "failure, as a rule the lower, and the interval spans them. Declare separate modes as "
            "separate limit states, or settle it by monte_carlo() with a large n."
        )
        ci = (min(one.ci[0] for one in every), max(one.ci[1] for one in every))
        found = dataclasses.replace(found, ci=ci, doubts=(doubt, *found.doubts))
    method = found.method + " of survival" * survival
    if answer.checks:
        method += f", checked by {' and '.join(check.method for check in answer.checks)}"
    return estimate(
        problem,
        dataclasses.replace(found, method=method),
        watch.evaluations,
        wanted=wanted,
        survival=survival,
        checks=answer.checks,
        notes=[*notes, *out_of_range(problem, found, survival)],
    )


def rarer_side(problem: Problem, watch: Watch, seed: int) -> tuple[Event, Finding, bool]:
    """Failure, or survival if that is less likely; a first count of it; and which of the two."""
    event = Event.of(problem, watch)
    n = 128 if event.slow else 2048
    first = _first_count(event, n, seed)
    if watch.nan_point is not None:  # so much NaN that it shows here may settle the matter
        nan_warnings(problem, watch, first.ci[1])
    if first.p <= 0.5:
        return event, first, False
    event = Event.of(problem, watch, survival=True)
    return event, _first_count(event, n, seed), True


def solve(problem: Problem, watch: Watch, cov: float, seed: int) -> Answer:
    event, first, survival = rarer_side(problem, watch, seed)
    if survival and first.p > 0.1:
        # Both sides are common, and the points of failure are of more use to the callers.
        wanted = cov * min(2 * first.p / (1 - first.p), 1)
        return _common(Event.of(problem, watch), 1 - first.p, wanted, seed)
    # The error of pf is far below that of survival, which is wanted only for beta.
    answer = probability(event, max(cov, 0.05) if survival and event.slow else cov, seed, first)
    if survival and answer.found.p * answer.found.cov > cov * answer.pf:
        answer = probability(event, 0.9 * cov * answer.pf / answer.found.p, seed, first)
    return dataclasses.replace(answer, survival=survival)


def probability(event: Event, cov: float, seed: int, first: Finding | None = None) -> Answer:
    """The probability of any event in standard normal space."""
    first = first or _first_count(event, 2048, seed)
    if first.p > (0.15 if event.slow else 0.03):
        return _common(event, first.p, cov, seed)
    proposal, checks = survey(event, seed, first, cov)
    if not len(proposal.points) and not len(proposal.centres):
        return Answer(nothing_seen(event, seed, cov), tuple(checks[:1]))
    return _rare(event, proposal, checks, cov, seed)


def survey(event: Event, seed: int, first: Finding, cov: float) -> tuple[Proposal, list[Finding]]:
    """Look for the event in three unrelated ways: by search, by chains and by wide sampling."""
    proposal, thorough = Proposal(event, event.search(), seed), cov < 0.04
    chains = _levels.explore(event, 300 if event.slow else 2000 if thorough else 1000, (seed, 4))
    proposal.p = chains.p
    proposal.hunt()
    searched = len(proposal.centres)
    proposal.learn(chains, chains=True)
    proposal.learn(first)
    if len(proposal.centres) > searched:
        proposal.hunt()
    n = 500 if event.slow else max(2**15 // event.dimension, 1000)
    if thorough and not event.slow:
        # An island to which no slope leads is found only by hitting it.
        n = int(min(max(30 / max(chains.p, 1e-9), 4 * n), 2**21 // event.dimension, 2**19))
    wide = _wide(event, proposal.beta, n, (seed, 5))
    if not wide.p and not chains.p and not len(proposal.centres):
        n = 2**22 // event.dimension if cov < 0.06 else min(2**19 // event.dimension, 2**15)
        wide = _wide(event, 5.0, 2000 if event.slow else n, (seed, 6))
    if wide.p and (wide.cov < 0.5 or wide.p > 0.05 * chains.p):
        proposal.learn(wide)
    return proposal, [chains, wide]


def nothing_seen(event: Event, seed: int, cov: float) -> Finding:
    """Plain sampling after searches that found nothing: only it gives a bound that always holds."""
    n = min(10**6 if cov < 0.06 else 30_000, 10**7 // event.dimension)
    return _counted(event, Goal(2000 if event.slow else n, None), (seed, 7))


def _rare(event: Event, proposal: Proposal, checks: list[Finding], cov: float, seed: int) -> Answer:
    cap = _cap(event, cov)
    first = 500 if event.slow else 4000
    for attempt in range(2 if event.slow else 3):
        mixture = proposal.adapt(2 if event.slow else 5)
        goal = Goal(cap // (2 if attempt else 8), cov)
        found = sample(event, mixture, goal, (seed, 10, attempt), IMPORTANCE, first)
        answer = _judged(found, checks, 2.5)
        if not answer.agreed:
            checks = _closer_look(event, proposal, cov, (seed, 11, attempt))
            answer = _judged(found, checks, 3.5)
        sound = found.cov <= cov and not found.doubts
        if sound and (answer.agreed or not any(check.exceeds(found) for check in checks)):
            return answer
        proposal.learn(found)
        if attempt and found.cov > 3 * cov:
            break
    if sound or (answer.agreed and not found.doubts and found.cov < 2 * cov):
        return answer
    # No mixture fits the event.
    likely = max(found.p, checks[0].p)
    if likely * cov**2 * 2 * cap > 1:
        other = _counted(event, Goal(4 * cap, cov), (seed, 12), cap // 8)
    else:
        n = 500 if event.slow else 5000
        levels = 1 - math.log10(max(likely, 1e-18))
        other = _levels.to_goal(event, n, Goal(max(int(cap / n / levels), 10), cov), (seed, 13))
    # A doubtful sample has missed heavy weights as a rule, so only its being higher tells.
    if found.exceeds(other) or (not found.doubts and found.cov < other.cov):
        return _judged(found, [other], 3.5)
    if not other.p:
        return Answer(nothing_seen(event, seed, cov), (found,))
    return Answer(other, (found,), bool(found.doubts) or not other.exceeds(found))


def _judged(found: Finding, checks: list[Finding], sigmas: float) -> Answer:
    """No check may be higher. A lower one has missed a region, if another bears the answer out."""
    if 0 < found.p < 1e-16 and not any(check.exceeds(found, sigmas) for check in checks):
        return Answer(found)  # beyond the reach of the checks
    told = [check for check in checks if check.cov < 0.5 or check.exceeds(found, sigmas)]
    told = told or checks[:1]
    higher = [check for check in told if check.exceeds(found, sigmas)]
    same = [check for check in told if check.p and not found.exceeds(check, sigmas)]
    if higher or not same:
        return Answer(found, tuple(told), agreed=False)
    return Answer(found, tuple(same))


def _closer_look(
    event: Event, proposal: Proposal, cov: float, key: tuple[int, ...]
) -> list[Finding]:
    """Both checks again, larger, and with an error for the chains that rests on their scatter."""
    size = 200 if event.slow else 2000 if cov < 0.04 else 1000
    chains = _levels.to_goal(event, size, Goal(6, None), (*key, 0))
    n = 3000 if event.slow else (2**21 if cov < 0.04 else 2**18) // event.dimension
    wide = _wide(event, proposal.beta, n, (*key, 1))
    proposal.learn(chains, chains=True)
    if wide.cov < 0.5 or wide.p > 0.05 * chains.p:
        proposal.learn(wide)
    return [chains, wide]


def _common(event: Event, p: float, cov: float, seed: int) -> Answer:
    """Counting misses no region that matters, and here it is cheap."""
    needed = math.ceil((1 - p) / p / cov**2)
    first = min(max(needed, 200 if event.slow else max(2**16 // event.dimension, 8000)), 10**6)
    found = _counted(event, Goal(20 * _cap(event, cov), cov), (seed, 8), first)
    n = min(max(needed // 8, 256 if event.slow else 4096), 2**17)
    check, spent = count_nets(event.z, event.dimension, event.runner, seed, 1 << n.bit_length())
    event.watch.evaluations += spent
    return Answer(found, (check,), not (found.exceeds(check, 4.5) or check.exceeds(found, 4.5)))


def _counted(event: Event, goal: Goal, key: tuple[int, ...], first: int = 0) -> Finding:
    before = event.watch.evaluations
    found = sample(event, plain(event.dimension), goal, key, "Monte Carlo", first)
    n = event.watch.evaluations - before
    p, cov, ci = binomial(round(found.p * n), n)
    return dataclasses.replace(found, p=p, cov=cov, ci=ci, doubts=())


def _first_count(event: Event, n: int, seed: int) -> Finding:
    return _counted(event, Goal(n, None), (seed, 0))


def _wide(event: Event, beta: float, n: int, key: tuple[int, ...]) -> Finding:
    mixture = Mixture(widened(event.dimension, beta))
    found = sample(event, mixture, Goal(n, None), key, "wide sampling")
    return dataclasses.replace(found, cov=max(found.cov, _unseen(found.weights)))


def _unseen(weights: FloatArray) -> float:
    """A sample of a few effective points understates its own error."""
    return 3 / max(effective(weights), 1e-9) if np.any(weights) else math.inf


def _cap(event: Event, cov: float) -> int:
    """The evaluations that one method may take: a few seconds' worth at the usual cov."""
    usual = 40_000 if event.slow else min(8 * 10**6, 10**8 // event.dimension)
    return int(usual * min(max((0.02 / cov) ** 2, 0.1), 100))
