"""The cheapest design by sequential approximation, for many variables or a costly model.

Each round aims a small sample at the present design, approximates the costs and probabilities round
it, and steps to the minimum of that within move limits. Each set of classes has a descent of its
own, and the most promising one goes next. A large sample then settles the last step.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bwprob.core import FloatArray, generator
from bwprob.design._approximation import Approximation, Forecast
from bwprob.design._level_three import CommonSample
from bwprob.design._minimum import Choices, Key, PricedDesigns
from bwprob.design._pricing import Prices, Pricing
from bwprob.design._space import columns
from bwprob.lifetime import Design, Designs, row
from bwprob.methods import SETTINGS, uniform_nets

_NOISE = 2 * SETTINGS.local_cov  # an excess that the small samples cannot tell from none


@dataclass
class Descent:
    """The way to the cheapest design with one set of classes. Lengths are shares of the ranges."""

    aim: Forecast  # the design to price next
    prospect: Forecast  # the best that these classes seem to offer
    steps: dict[str, float]  # of the probes
    reach: dict[str, float]  # the move limits
    approximation: Approximation | None = None  # the last one; another descent's until it begins
    moves: dict[str, float] = field(default_factory=dict)
    begun: bool = False
    settled: bool = False

    @property
    def merit(self) -> tuple[float, float]:
        return self.prospect.excess * (self.prospect.excess > _NOISE), self.prospect.total

    def advance(self, new: Approximation) -> None:
        _, shrink, grow = SETTINGS.move_limits
        self.steps, old = new.next_steps(self.steps), self.approximation
        if self.begun and old and _overshot(old.at(old.centre), new.at(new.centre)):
            # What changes only the price cannot have caused it, unless that is approximated too.
            blamed = {name for analysis in new.pricing.analyses for name in analysis.bearing}
            self.reach |= {k: reach * shrink**2 for k, reach in self.reach.items() if k in blamed}
            self.aim = self.prospect = old.minimum(old.centre, self.reach)
            return
        self.approximation, self.begun = new, True
        self.aim, here = new.minimum(new.centre, self.reach), new.at(new.centre)
        # Every sample has its own noise, so the gain is measured at the excess that this one shows.
        excesses = new(columns([new.centre]))[1][:, 0]
        level = new.minimum(new.centre, self.reach, excesses * (np.abs(excesses) < _NOISE))
        self.settled = here.total - level.total <= SETTINGS.settled_gain * abs(here.total)
        if here.excess > _NOISE:
            self.settled = self.aim.excess > here.excess - _NOISE / 2
        for name, (low, high) in new.choices.ranges.items():
            move = (self.aim.design[name] - new.centre[name]) / (high - low)
            if move * self.moves.get(name, 0) < 0:
                self.reach[name] *= shrink
            elif np.isclose(abs(move), self.reach[name]):
                self.reach[name] *= grow
            self.moves[name] = move
        self.prospect = self.aim
        if not self.settled and new.choices.classes:
            self.prospect = new.rough().minimum(new.centre, _wide(new.choices))


def _overshot(old: Forecast, new: Forecast) -> bool:
    """Whether a step led somewhere far worse than where it began."""
    dearer = old.excess < _NOISE and new.total - old.total > _NOISE * abs(old.total)
    return dearer or new.excess > old.excess + 2 * SETTINGS.probe_change


def _wide(choices: Choices, times: float = 1) -> dict[str, float]:
    return dict.fromkeys(choices.ranges, SETTINGS.move_limits[0] * times)


def local_prices(pricing: Pricing, near: Designs) -> Callable[[Designs], Prices]:
    """Prices on one small sample that is aimed at some designs."""
    return partial(pricing.read, readers=pricing.local(near))


def first_design(pricing: Pricing, choices: Choices) -> dict[str, float]:
    """The best of a rough look at the middle of the bounds, and at designs spread over them."""
    u = uniform_nets(generator(0), 1, SETTINGS.first_designs, len(choices.names))[0]
    spread = {}
    for name, shares in zip(choices.names, np.vstack([0 * u[0] + 0.5, u]).T, strict=True):
        if name in choices.ranges:
            spread[name] = np.interp(shares, (0, 1), choices.ranges[name])
        else:
            spread[name] = choices.classes[name][(shares * len(choices.classes[name])).astype(int)]
    pricing.space.check(choices.axes_ends(row(spread, 0)))
    simulated = pricing.local(spread)
    readers = [
        sample if analysis.simulates() else analysis.rough
        for analysis, sample in zip(pricing.analyses, simulated, strict=True)
    ]
    prices = pricing.read(spread, readers)
    return row(spread, np.lexsort([prices.total, np.maximum(prices.excess, 1)])[0])


def descend(pricing: Pricing, choices: Choices, start: Design) -> list[Descent]:
    """The descents of all the sets of classes that were considered, the best first."""
    pricing = pricing.with_branches()

    def classes(design: Design) -> Key:
        return tuple(design[name] for name in choices.classes)

    unknown = Forecast(dict(start), np.inf, np.inf)
    steps = dict.fromkeys(choices.ranges, SETTINGS.probe_steps[1])
    current = Descent(unknown, unknown, steps, _wide(choices))
    descents = {classes(start): current}
    for _ in range(SETTINGS.approximations[0]):
        centre = current.aim.design
        price = local_prices(pricing, columns([centre]))
        new = Approximation.of(pricing, price, choices, centre, current.steps)
        current.advance(new)
        if current is min((d for d in descents.values() if d.begun), key=lambda d: d.merit):
            for rival in _other_classes(new, pairs=current.settled):
                if classes(rival) not in descents or not descents[classes(rival)].begun:
                    hope = new.rough().minimum(rival, _wide(choices, 1 + current.settled))
                    reach = _wide(choices, SETTINGS.move_limits[1])
                    descents[classes(rival)] = Descent(hope, hope, current.steps, reach, new)
        waiting = [descent for descent in descents.values() if not descent.settled]
        done = min((d.merit for d in descents.values() if d.settled), default=(np.inf, np.inf))
        current = min(waiting, key=lambda descent: descent.merit, default=current)
        if current.settled or current.merit > _with_margin(done):
            break
    return sorted(descents.values(), key=lambda descent: descent.merit)


def _with_margin(merit: tuple[float, float]) -> tuple[float, float]:
    """What a rival must beat. Beyond a limit, only coming clearly nearer to it counts."""
    if merit[0]:
        return max(merit[0] - _NOISE, 0), np.inf
    return merit[0], merit[1] + SETTINGS.rival_gain * abs(merit[1])


def _other_classes(near: Approximation, *, pairs: bool) -> Iterator[dict[str, float]]:
    """The centre with one class changed; with ``pairs`` also with two changed by one step each."""
    centre, beside = dict(near.centre), {}
    for name in near.choices.classes:
        values = near.tried[name].tolist()
        place = values.index(centre[name])
        beside[name] = [values[i] for i in (place - 1, place + 1) if 0 <= i < len(values)]
        yield from (centre | {name: value} for value in values if value != centre[name])
    for one, other in itertools.combinations(beside if pairs else (), 2):
        for values in itertools.product(beside[one], beside[other]):
            yield centre | dict(zip((one, other), values, strict=True))


def settle(pricing: Pricing, descents: list[Descent]) -> tuple[PricedDesigns, list[CommonSample]]:
    """Price the best descents on one large sample, and bring each up to the limit on it."""
    assert descents[0].approximation
    near = columns([descents[0].aim.design])
    samples = pricing.final(near, local_prices(descents[0].approximation.pricing, near)(near))
    priced = PricedDesigns(pricing, partial(pricing.read, readers=samples))
    for number, descent in enumerate(descents[: 3 * SETTINGS.finalists]):
        if number:
            missed, total = priced.merit(priced.best())
            hopeless = descent.merit > _with_margin((0, np.inf if missed else total))
            if hopeless or (number >= SETTINGS.finalists and not missed):
                break
        _last_steps(priced, descent)
    return priced, samples


def _last_steps(priced: PricedDesigns, descent: Descent) -> None:
    design, approximation = descent.aim.design, descent.approximation
    assert approximation
    for number in range(SETTINGS.approximations[1]):
        prices, i = priced.at(design)
        anchored = approximation.anchored(design, prices, i)
        # The sample moves in small jumps, so aim a little inside the limit, and further each time.
        margin = float(np.clip(prices.excess_cov[i], SETTINGS.root_error, _NOISE)) / 8 * 3**number
        aim, missed = anchored.minimum(design, descent.steps, -margin), prices.excess[i] > 1
        gain = (prices.total[i] - aim.total) / abs(prices.total[i] or 1)
        if (
            aim.design == design
            or (aim.excess > _NOISE and number)
            or (not missed and gain <= SETTINGS.settled_gain / 3)
        ):
            return
        design = aim.design


def through(
    price: Callable[[Designs], Prices], design: Design, sizes: FloatArray
) -> Callable[[Designs], Prices]:
    """Prices on a small sample, scaled so that one design has the ``sizes`` of a large one."""
    own = price(columns([design])).sizes[:, 0]
    factors = np.divide(sizes, own, out=np.ones(len(own)), where=(own > 0) & (sizes > 0))
    return lambda designs: price(designs).scaled(factors)
