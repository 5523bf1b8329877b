"""Sobol indices from the outputs of Saltelli's design, with their intervals."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.special import ndtri, stdtrit

from bwprob.core import BoolArray, FloatArray
from bwprob.methods._settings import SETTINGS


@dataclass(frozen=True)
class Indices:
    value: FloatArray
    error: FloatArray  # half the width of the 95% interval

    @classmethod
    def unknown(cls, count: int) -> Indices:
        return cls(np.zeros(count), np.ones(count))


@dataclass(frozen=True)
class SaltelliSample:
    """Outputs at two base samples, and by input at each with that input taken from the other.

    Parameters
    ----------
    A, B : ndarray of shape (n,)
        The outputs at the base samples, with a mean of zero.
    AB, BA : ndarray of shape (inputs, n)
        ``BA`` has no rows unless the second order is asked for.
    nets : float
        How many independently scrambled nets the sample spans.
    weights : ndarray of shape (2, inputs, n), optional
        For importance sampling, the likelihood ratio of each input in A and in B.

    Notes
    -----
    With V the variance of the output, the estimators are SALib's::

        first order   S_i  = mean(B (AB_i - A)) / V
        total         T_i  = mean((AB_i - A)^2) / (2 V)
        second order  S_ij = mean(BA_i AB_j - A B) / V - S_i - S_j

    Under importance sampling each term is multiplied by the ratios of the inputs that it reads.

    SALib's bootstrap takes a hundred times as long as the estimators, so the error comes from the
    scatter between blocks of the sample. Blocks of a single net can share an error that their
    scatter hides. There the error is at least that of independent draws, as the bootstrap gives.
    An input that changed no output may still do so in 3 / n of the draws, which is then its error.

    References
    ----------
    Saltelli (2002), Computer Physics Communications 145(2), 280-297.
    Saltelli et al. (2010), Computer Physics Communications 181(2), 259-270.
    """

    A: FloatArray
    B: FloatArray
    AB: FloatArray
    BA: FloatArray
    nets: float
    weights: FloatArray | None = None

    @classmethod
    def standardised(
        cls, y: FloatArray, inputs: int, net: int, weights: FloatArray | None = None
    ) -> SaltelliSample:
        """From rows in the order A, AB, B, BA. The estimators need an output of mean zero."""
        y = y / (np.abs(y).max() or 1.0)  # its squares could overflow or vanish
        if weights is None:
            y -= y.mean()
        else:
            y -= np.mean(y[[0, 1 + inputs]] * weights.prod(axis=1))
        y /= y.std() or 1.0
        rows = y[0], y[1 + inputs], y[1 : 1 + inputs], y[2 + inputs :]
        return cls(*rows, y.shape[1] / net, weights)

    @property
    def varies(self) -> bool:
        return bool(np.var([self.A, self.B]) > SETTINGS.least_variance)

    @property
    def kurtosis(self) -> float:
        squares = np.square(np.vstack([self.A, self.B, self.AB]))
        if self.weights is not None:
            (of_A, of_B), swapped = self._base_weights, self.weights[1] / self.weights[0]
            squares *= np.vstack([of_A, of_B, of_A * swapped])
        return float(np.square(squares / squares.mean()).mean())

    @property
    def silent(self) -> BoolArray:
        """The inputs that changed no output."""
        return np.asarray((self.AB == self.A).all(axis=1))

    @cached_property
    def _base_weights(self) -> FloatArray:
        return np.ones((2, 1)) if self.weights is None else np.prod(self.weights, axis=1)

    def first(self) -> Indices:
        from SALib.analyze.sobol import first_order

        value = [first_order(self.A, AB, self.B) for AB in self.AB]
        return self._with_error(value, self._first_terms(), self.silent)

    def total(self) -> Indices:
        from SALib.analyze.sobol import total_order

        value = [total_order(self.A, AB, self.B) for AB in self.AB]
        terms = np.square(self.AB - self.A) / 2
        if self.weights is not None:
            terms *= self._base_weights[0] * self.weights[1]
        return self._with_error(value, terms, self.silent)

    def second(self) -> Indices:
        """One index for each pair, in the order of ``itertools.combinations``."""
        from SALib.analyze.sobol import second_order

        A, B, AB, BA, first = self.A, self.B, self.AB, self.BA, self._first_terms()
        pairs = list(combinations(range(len(AB)), 2))
        value = [second_order(A, AB[j], AB[k], BA[j], B) for j, k in pairs]
        both = self._base_weights.prod(axis=0)
        terms = ((BA[j] * AB[k] - A * B) * both - first[j] - first[k] for j, k in pairs)
        return self._with_error(value, terms)

    def _first_terms(self) -> FloatArray:
        terms: FloatArray = self.B * self._base_weights.prod(axis=0) * (self.AB - self.A)
        return terms

    def _with_error(
        self, values: list[float], terms: Iterable[FloatArray], silent: BoolArray | bool = False
    ) -> Indices:
        """An index is the mean of its terms over the variance: linearise that ratio."""
        squares = (np.square([self.A, self.B]) * self._base_weights).mean(axis=0)
        if self.weights is not None:
            terms = list(terms)
            values = [float(row.mean() / squares.mean()) for row in terms]
        errors = [
            half_width(row - value * squares, self.nets)
            for value, row in zip(values, terms, strict=True)
        ]
        return Indices(np.array(values), np.where(silent, 3 / len(self.A), errors / squares.mean()))


def half_width(residuals: FloatArray, nets: float) -> float:
    """Half the 95% interval of a mean, from the scatter between blocks of the sample."""
    count = SETTINGS.replicates
    blocks = residuals.reshape(count, -1).mean(axis=1)
    width = stdtrit(count - 1, 0.975) * blocks.std(ddof=1) / np.sqrt(count)
    if nets < count:
        width = max(width, ndtri(0.975) * residuals.std(ddof=1) / np.sqrt(len(residuals)))
    return float(width)


def heavy_tail_error(kurtosis: float, unseen: float, n: int) -> float:
    """The least half-width of any share of a variance that a few values rule, and else 0.

    The variance has a relative error of about sqrt(kurtosis / 2n). Where a few points rule it, they
    rule an index's terms alike, and the scatter of their ratio tells nothing. ``unseen`` is the
    share of the variance that lies beyond the reach of the sample.
    """
    noise = float(np.sqrt(kurtosis / (2 * n)))
    heavy = kurtosis > SETTINGS.heavy_kurtosis and noise > SETTINGS.wide_index
    hidden = min(SETTINGS.probe_error * unseen, 1) if unseen > SETTINGS.unseen_variance else 0.0
    return max(2 * noise * heavy, hidden)
