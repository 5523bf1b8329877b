"""The two searches for the cheapest design: on a grid, and by sequential approximation."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from bwprob.core import (
    Notice,
)
from bwprob.design._integrated import loads
from bwprob.design._level_three import CommonSample
from bwprob.design._minimum import Choices, PricedDesigns, polish, starts
from bwprob.design._pricing import Pricing, binding, slack_of
from bwprob.design._sequential import descend, first_design, local_prices, settle, through
from bwprob.design._simulated import chunks_within
from bwprob.design._space import (
    columns,
    product,
    require_room,
)
from bwprob.lifetime import Design, row
from bwprob.methods import SETTINGS

MOST_COARSE = 100_000


class Found(NamedTuple):
    priced: PricedDesigns
    samples: list[CommonSample]  # on which the best design was priced
    best: dict[str, float]
    cuts: list[Design]
    warnings: list[Notice]


def suits_a_grid(pricing: Pricing, choices: Choices) -> bool:
    """Whether designs are so few, and so cheap to price, that a grid can cover the bounds."""
    model, (ranges, most_loads, designs) = pricing.space.model, SETTINGS.gridded
    if not choices.ranges:
        require_room(choices.size(2), MOST_COARSE)
    size = choices.size(choices.steps(noisy=pricing.simulates))
    for analysis in pricing.analyses:
        question = analysis.question
        if analysis.simulates():
            # As many events as a search by approximation meets in its small samples.
            room = SETTINGS.local_work[1] * SETTINGS.approximations[1]
            if chunks_within(question, model, room) < 1:
                return False
        elif loads(model, question.target) > most_loads:
            return False
    return len(choices.ranges) <= ranges and (size <= designs or len(choices.names) <= ranges)


def by_approximation(pricing: Pricing, guide: Pricing, choices: Choices) -> Found:
    """``guide`` takes the kernel wherever it applies, and only shows the way."""
    start = first_design(guide, choices)
    for _ in range(SETTINGS.search_rounds - 1):
        descents = descend(guide, choices, start)
        exact, samples = settle(pricing, descents)
        best = exact.best()
        if exact.excess(best) > 1:
            return Found(exact, samples, best, [best], [])
        prices, i = exact.at(best)
        price = through(local_prices(guide, columns([best])), best, prices.sizes[:, i])
        priced = PricedDesigns(pricing, price, dict(exact.seen))
        cuts = _cuts(priced, choices, best, noisy=True)
        for name, (low, high) in choices.ranges.items():  # these show whether a limit binds
            beside = best[name] + SETTINGS.polish[1].radius * (high - low) * np.array([-1, 1])
            cuts += [{**best, name: float(value)} for value in np.clip(beside, low, high)]
        priced.add(columns(cuts))
        # The cuts span the bounds, so they may show a lower valley than the descent has found.
        start, noise = priced.best(), SETTINGS.disagreement * prices.error[i]
        gain = priced.total(best) - priced.total(start)
        if gain <= max(noise, SETTINGS.rival_gain * abs(priced.total(best))):
            gain = 0
            break
    warnings = []
    if gain or not descents[0].settled:
        text = (
            "The search reached its limit on work before it had settled, so a cheaper design may "
            "exist. Narrow the bounds round this design, and optimise again."
        )
        warnings.append(Notice(text, "accuracy"))
    return Found(priced, samples, best, cuts, warnings)


def on_a_grid(pricing: Pricing, choices: Choices) -> Found:
    noisy = pricing.simulates
    steps = choices.steps(noisy=noisy)
    require_room(choices.size(steps), MOST_COARSE)
    grid = product(choices.axes(steps))
    pricing.space.check(grid)
    rough = PricedDesigns(pricing, pricing.rough)
    near = starts(choices, steps, pricing.rough(grid))
    near = near[: SETTINGS.search_rounds if noisy and choices.ranges else None]
    goal = pricing.analyses[0].question.cov
    for _ in range(SETTINGS.search_rounds):
        prices, i = rough.at(near[0])
        slack = slack_of(prices.total[i], prices.risk[i] + prices.repair[i])
        readers = pricing.common(columns(near), slack=slack, binding=binding(prices, i))
        priced = PricedDesigns(pricing, partial(pricing.read, readers=readers))
        priced.add(columns(near))
        noisy = pricing.simulates or any(sample.costly and not sample.smooth for sample in readers)
        for start in near:
            polish(priced, choices, start, 1 / 4 / (steps - 1), noisy=noisy)
        polished = priced.best()
        cuts = _cuts(priced, choices, polished, noisy=noisy)
        best = priced.best()
        prices, i = priced.at(best)
        # The lives lean towards the start. If the search went far from it, they must follow.
        served = pricing.simulates or prices.limited.cov[i] <= SETTINGS.year_error * slack * goal
        if (best == polished and served) or (near == [best]):
            break
        near = [best]
    if best != polished:
        cuts = _cuts(priced, choices, best, noisy=noisy)
    return Found(priced, readers, priced.best(), [*cuts, priced.best()], [])


def _cuts(priced: PricedDesigns, choices: Choices, best: Design, *, noisy: bool) -> list[Design]:
    """The cost curves: each variable in turn, with the others at their best."""
    steps, designs = SETTINGS.scan_sizes[noisy], [best]
    whole, shown = SETTINGS.tabled_designs[noisy]
    if not choices.ranges and choices.size(steps) <= whole:
        grid = product(choices.axes(steps))
        designs += [row(grid, i) for i in range(choices.size(steps))]
    for name, values in choices.axes(steps).items():
        nearest = np.sort(values[np.argsort(np.abs(values - best[name]))[:shown]])
        cut: list[Design] = [{**best, name: float(value)} for value in nearest]
        priced.add(columns(cut))
        for _ in range(SETTINGS.search_rounds if name in choices.ranges and not noisy else 0):
            cheap = [d[name] for d in cut if priced.total(d) <= 3 * priced.total(best)]
            if len(cheap) >= steps // 2:
                break
            # In a wide range, the part where the costs are of interest needs points of its own.
            gap, (low, high) = nearest[1] - nearest[0], choices.ranges[name]
            ends = min([*cheap, best[name]]) - gap, max([*cheap, best[name]]) + gap
            nearest = np.linspace(max(ends[0], low), min(ends[1], high), 2 * steps // 3 + 1)
            cut += [{**best, name: float(value)} for value in nearest]
            priced.add(columns(cut))
        designs += cut
    priced.add(columns(designs))
    return designs
