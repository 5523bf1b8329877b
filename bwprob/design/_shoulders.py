"""More lines where a region of failure has a shoulder that the search for design points misses.

A shoulder is no nearest point, so nothing leads the lines there. They then meet it seldom and
with great weight, and every design of a search would pay for that in lives.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from bwprob.core import generator
from bwprob.design._space import Designs
from bwprob.lifetime._hazard import Clock, with_rule
from bwprob.lifetime._integral import Integral
from bwprob.lifetime._kernel import Lives
from bwprob.lifetime._rules import Rule, density_ratio
from bwprob.methods import normal_nets

_WIDTH = 2.0  # of the scouting lines, in standard deviations
_MOST_DIMENSIONS = 5  # in more, so few lines would not find a shoulder


def with_shoulders(integral: Integral, designs: Designs) -> Integral:
    if integral.hazard.model.pointwise:
        return integral
    weak = integral.centres[[int(np.argmax(integral.shares))]]
    lives = Lives(1, integral.posterior.scores(weak)).times(designs)
    clocks = [_widened(clock, lives) for clock in integral.hazard.clocks]
    return dataclasses.replace(integral, hazard=integral.hazard.with_clocks(clocks))


def _widened(clock: Clock, lives: Lives) -> Clock:
    kernel, centres = clock.kernel, clock.kernel.rule.centres
    if not 2 <= kernel.rule.dimension <= _MOST_DIMENSIONS:  # across one, the rule reaches anyway
        return clock
    nodes = _WIDTH * normal_nets(generator(0, 8), 1, 256, kernel.rule.dimension)
    p = kernel.on_lines(lives, {"year": clock.knots[-1]}, nodes, kernel.grid)[0]
    nodes = nodes[0]
    weights = np.exp(-0.5 * (1 - _WIDTH**-2) * (nodes**2).sum(axis=1))
    weights /= weights.sum()
    p = p[p @ weights > 1e-15]
    if not len(p):
        return clock
    squares = ((p / (p @ weights)[:, None]) ** 2).mean(axis=0) * weights
    for _ in range(3):
        # Each line's part in the relative second moment, which is 1 where the aim is perfect.
        parts = squares * density_ratio(nodes, centres, np.ones(len(centres)))
        near = ((nodes - nodes[parts.argmax()]) ** 2).sum(axis=1) < 4
        more = np.vstack([centres, parts[near] @ nodes[near] / parts[near].sum()])
        if (
            parts.sum() < 3
            or squares @ density_ratio(nodes, more, np.ones(len(more))) > parts.sum() / 2
        ):
            break
        centres = more
    return with_rule(clock, Rule(centres, kernel.rule.level))
