"""A rising function that is dear to compute, read from a table wherever that is as good."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from bwprob.core import FloatArray

_CELLS = 384
_STENCIL = np.arange(-2, 4)  # the nodes of a cell's quintic, counted from its start
_PROBE = 0.382  # where each cell is checked: off centre, so that no staircase passes for a line


class Table:
    """Quintics between nodes that are even in asinh(u / 2), from ``-reach`` to ``reach``.

    What lies beyond is left to ``exact``, as is a cell that fails its check, at a kink or a jump.
    ``noise`` is the error in probability of a quantile that is found by iteration.
    """

    def __init__(
        self, exact: Callable[[FloatArray], FloatArray], reach: float, noise: float = 0.0
    ) -> None:
        self.exact, self.reach = exact, reach
        self.step = 2 * float(np.arcsinh(reach / 2)) / _CELLS
        cells = np.arange(_CELLS)
        nodes, probes = (
            2 * np.sinh((place - _CELLS / 2) * self.step)
            for place in (np.arange(-2, _CELLS + 3), cells + _PROBE)
        )
        with np.errstate(all="ignore"):
            values = exact(nodes)
            start, end = values[cells + 2], values[cells + 3]
            rises = values[cells + 2 + _STENCIL[:, None]] - start
            self.terms = np.linalg.inv(np.vander(_STENCIL, increasing=True)) @ rises
            self.terms[0] = start
            self.terms[1:, start == end] = 0
            error = np.abs(np.polynomial.polynomial.polyval(_PROBE, self.terms) - exact(probes))
            slack = 1e-8 + np.fmin(noise / ndtr(-np.abs(probes)), 1e-3)  # in the argument
            slope = (end - start) / np.diff(nodes)[cells + 2]
            self.bad = ~(error <= slack * slope + 1e-15 * np.abs(start))

    def __call__(self, u: FloatArray) -> FloatArray:
        flat = np.ravel(u)
        with np.errstate(all="ignore"):
            place = np.arcsinh(flat / 2) / self.step + _CELLS / 2
            cell = np.clip(place.astype(np.intp), 0, _CELLS - 1)
            place -= cell
            value: FloatArray = self.terms[-1][cell]
            for term in self.terms[-2::-1]:
                value *= place
                value += term[cell]
        if (rest := self.bad[cell] | ~(np.abs(flat) <= self.reach)).any():
            value[rest] = self.exact(flat[rest])
        return value.reshape(np.shape(u))
