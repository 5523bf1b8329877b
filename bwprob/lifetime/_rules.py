"""Where to lay the lines: rules for the event variables across the direction of the load.

The two halves of a random rule are rules themselves, so its error shows at no extra cost.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from bwprob.core import FloatArray, generator
from bwprob.methods import sobol_bits, uniform_nets

FINEST = 6


@dataclass(frozen=True)
class Rule:
    """Each ``level`` is finer. Negative ones are small Gauss rules, for one dimension only."""

    centres: FloatArray  # the origin, and where other regions of failure lie
    level: int = 0
    turns: int = 1  # so many uses, each moved by ``in_turns``, add up to one finer rule

    @property
    def dimension(self) -> int:
        return int(self.centres.shape[1])

    @cached_property
    def size(self) -> int:
        return int(self.nodes(None)[1].shape[1])

    def nodes(self, shifts: NDArray[np.uint32] | None) -> tuple[FloatArray, FloatArray]:
        """Nodes (rows, size, dimension) and weights (rows, size), with a row for each shift.

        Without shifts there is one row, which all lives share.
        """
        if self.dimension == 0:
            return np.empty((1, 1, 0)), np.ones((1, 1))
        if self.level < 0:
            return _gauss({-3: 3, -2: 5, -1: 8}[self.level])
        if shifts is None:
            shifts = np.full((1, self.dimension), 2**31, dtype=np.uint32)
        if self.dimension == 1 and (self.level or len(self.centres) > 1):
            # In turns each half has to fill its own gaps, which are two steps wide.
            reach = 1 if self.turns == 1 else 2
            return self._trapezium(reach * shifts[:, :1].astype(np.float64) * 2.0**-32)
        if self.turns == 1:
            net = _net(2 * 4**self.level, self.dimension) ^ shifts[:, None, : self.dimension]
        else:
            both = np.resize(shifts, (len(shifts), 2, 1, self.dimension))
            net = (self._block ^ both).reshape(len(shifts), -1, self.dimension)
        scores = ndtri((net + 0.5) * 2.0**-32)
        if len(self.centres) == 1:
            return scores, np.full((1, scores.shape[1]), 1 / scores.shape[1])
        # Wider than the law, so that failures between the centres get no great weights.
        width = 1 + 1 / (1 + self.dimension)
        nodes = (width * scores[:, :, None] + self.centres).reshape(len(shifts), -1, self.dimension)
        ratio = density_ratio(nodes / width, self.centres / width, np.ones(len(self.centres)))
        ratio *= width**self.dimension * np.exp(-0.5 * (1 - width**-2) * (nodes**2).sum(axis=2))
        return nodes, ratio / nodes.shape[1]

    def in_turns(self, shifts: NDArray[np.uint32]) -> NDArray[np.uint32]:
        """For each life and turn, the shifts of the two halves side by side.

        Each turn moves on to the next block of Sobol's points, so over all turns a half is a net.
        The halves are shifted apart, or they would share their noise and hide its bias.
        """
        block = 4**self.level if self.dimension > 1 or not self.level else 1
        steps = sobol_bits(block * self.turns, self.dimension)[::block]
        first = shifts[:, None, : self.dimension]
        second = (first ^ first >> 16) * np.uint32(0x9E3779B1)  # a hash that keeps them uniform
        return np.concatenate([first ^ steps, second ^ steps], 2).reshape(-1, 2 * self.dimension)

    @cached_property
    def _block(self) -> NDArray[np.uint32]:
        return sobol_bits(4**self.level, self.dimension)

    def _trapezium(self, offset: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Under a normal weight this converges faster than any power of the step."""
        step = (1.0, 1.0, 0.5, 0.25, 0.1, 0.03, 0.01)[self.level]
        low, high = self.centres.min() - 6, self.centres.max() + 6
        index = np.arange(2 * np.ceil((high - low) / step / 2))
        nodes = low + step * (np.concatenate([index[::2], index[1::2]]) + offset)
        return nodes[..., None], step / np.sqrt(2 * np.pi) * np.exp(-0.5 * nodes**2)


def density_ratio(points: FloatArray, centres: FloatArray, shares: FloatArray) -> FloatArray:
    """The standard normal density over that of a mixture of unit normals."""
    exponent = points @ centres.T - 0.5 * (centres**2).sum(axis=1)
    return shares.sum() / (np.exp(np.minimum(exponent, 600)) @ shares)  # type: ignore[no-any-return]


@lru_cache(maxsize=4)
def _gauss(size: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(size)
    return nodes[None, :, None], weights[None] / weights.sum()


@lru_cache(maxsize=16)
def _net(size: int, dimension: int) -> NDArray[np.uint32]:
    return (uniform_nets(generator(0), 1, size, dimension) * 2.0**32).astype(np.uint32)
