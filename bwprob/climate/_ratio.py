"""A value at the site over the same value offshore, as a smooth function of the offshore sea.

The logarithm of the ratio is a Fourier series in the direction, whose coefficients are low
polynomials in the logarithms of period and height. It is fitted as a generalised linear model
with a log link and a variance in proportion to the mean (McCullagh and Nelder 1989), so it gives
the mean at the site. A ridge penalty, chosen by cross-validation, keeps it smooth.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from bwprob.core import BoolArray, FloatArray

_HARMONICS = 8  # resolves a shadow that is about 25 degrees wide
_DEGREES = np.linspace(0, 360, 1441)
_BENDS = (0.5, 0.8, 0.95, 0.99)  # quantiles of the height at which the ratio may bend, by breaking
_PAIRS_IN_TAIL = 20  # no bend, and no end of a range, rests on fewer
_PENALTIES = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
_FOLDS = 5
_NEWTON_STEPS = 25
_STORM_SHARE = 0.1  # of the pairs, from which the scatter is taken
_LEAST_STORM_PAIRS = 30


@dataclass(frozen=True)
class _Scale:
    """The logarithm of a positive quantity from -1 to 1, held at the ends of what was seen."""

    low: float
    high: float

    @classmethod
    def of(cls, values: FloatArray) -> _Scale:
        tail = min(_PAIRS_IN_TAIL / len(values), 0.05)
        low, high = np.quantile(values, [max(tail, 0.01), 1 - tail])
        return cls(float(low), float(max(high, 1.001 * low)))

    def __call__(self, values: Any) -> Any:
        inside = np.clip(values, self.low, self.high)
        return np.log(inside / self.low) * (2 / np.log(self.high / self.low)) - 1


@dataclass(frozen=True, eq=False)
class _Basis:
    height: _Scale
    period: _Scale | None
    harmonics: int
    bends: FloatArray

    def polynomials(self, height: Any, period: Any) -> list[Any]:
        h = self.height(height)
        if self.period is None:
            return [1.0, h]
        t = self.period(period)
        return [1.0, h, t, t * t, t * h]

    def hinges(self, height: Any) -> list[Any]:
        h = self.height(height)
        return [np.maximum(h - bend, 0) for bend in self.bends]

    def fourier(self, degrees: FloatArray) -> FloatArray:
        angles = np.radians(degrees)[:, None] * np.arange(1, self.harmonics + 1)
        return np.column_stack([np.ones(len(degrees)), np.cos(angles), np.sin(angles)])

    def matrix(
        self, height: FloatArray, period: FloatArray | None, direction: FloatArray | None
    ) -> tuple[FloatArray, FloatArray]:
        """A column for each coefficient, and the weight of each in the penalty."""
        waves = self.fourier(np.zeros_like(height) if direction is None else direction)
        parts = [waves * np.reshape(term, (-1, 1)) for term in self.polynomials(height, period)]
        order = np.r_[1.0, np.tile(np.arange(1, self.harmonics + 1), 2)]
        weights = np.r_[np.tile(order**3, len(parts)), np.ones(len(self.bends))]
        weights[len(order) :] *= 3  # the direction alone is trusted first
        weights[0] = 0
        return np.column_stack([*parts, *self.hinges(height)]), weights


@dataclass(frozen=True, eq=False)
class Ratio:
    basis: _Basis
    curves: FloatArray  # the coefficient of each polynomial, at each of _DEGREES
    slopes: FloatArray  # of the hinges
    scatter: float  # the sd of the logarithm about the ratio, in storms

    def __call__(self, height: Any, period: Any = None, direction: Any = None) -> Any:
        coefficients: Any = self.curves[:, 0]
        if self.basis.harmonics:
            place = np.mod(direction, 360) * ((len(_DEGREES) - 1) / 360)
            cell = np.minimum(np.nan_to_num(place).astype(np.intp), len(_DEGREES) - 2)
            share = place - cell
            coefficients = [row[cell] + share * np.diff(row)[cell] for row in self.curves]
        terms = [*self.basis.polynomials(height, period), *self.basis.hinges(height)]
        return np.exp(sum(c * t for c, t in zip([*coefficients, *self.slopes], terms, strict=True)))

    def scattered(self, score: Any) -> Any:
        """A lognormal factor with a mean of 1, at a standard normal value."""
        return np.exp(self.scatter * (score - self.scatter / 2))


def highest(heights: FloatArray) -> BoolArray:
    """The pairs that stand for storms."""
    count = min(max(round(_STORM_SHARE * len(heights)), _LEAST_STORM_PAIRS), len(heights))
    return np.asarray(heights >= np.sort(heights)[-count])


def fit_ratio(
    offshore: FloatArray,
    site: FloatArray,
    height: FloatArray,
    period: FloatArray | None,
    direction: FloatArray | None,
    *,
    of_height: bool = True,
) -> tuple[Ratio, FloatArray]:
    """The ratio, and each pair's value at the site as a fit without its block of time gives it."""
    scale = _Scale.of(height)
    shares = [q for q in _BENDS if (1 - q) * len(height) >= 3 * _PAIRS_IN_TAIL]
    basis = _Basis(
        scale,
        None if period is None else _Scale.of(period),
        0 if direction is None else _HARMONICS,
        scale(np.quantile(height, shares)),
    )
    matrix, weights = basis.matrix(height, period, direction)
    coefficients, left_out = _cross_validated(matrix, weights, offshore, site)
    predicted = offshore * np.exp(left_out)
    # Storms are picked by what is predicted: picking by what was measured would bias the scatter.
    storms = highest(predicted if of_height else height)
    relative = np.sum((site - predicted)[storms] ** 2) / np.sum(predicted[storms] ** 2)
    fourier = basis.fourier(_DEGREES)
    count = len(coefficients) - len(basis.bends)
    curves = coefficients[:count].reshape(-1, fourier.shape[1]) @ fourier.T
    return Ratio(basis, curves, coefficients[count:], float(np.sqrt(np.log1p(relative)))), predicted


def _cross_validated(
    matrix: FloatArray, weights: FloatArray, offshore: FloatArray, site: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The coefficients at the best penalty, and the logarithm of each ratio from the other blocks.

    Neighbours in time are alike, so whole blocks are left out and not single pairs.
    """
    edges = np.linspace(0, len(site), _FOLDS + 1).astype(int)
    blocks = [slice(a, b) for a, b in zip(edges[:-1], edges[1:], strict=True)]  # noqa: RUF007
    start = np.zeros(len(weights))
    start[0] = np.log(site.sum() / offshore.sum())
    found = []
    for penalty in _PENALTIES:
        ridge = np.diag(penalty * site.sum() * weights)
        start, grams, targets = _newton(matrix, ridge, offshore, site, blocks, start)
        # One Newton step without a block stands for a whole fit without it.
        left_out = np.concatenate(
            [
                matrix[block]
                @ np.linalg.solve(grams.sum(axis=0) - gram + ridge, targets.sum(axis=0) - target)
                for block, gram, target in zip(blocks, grams, targets, strict=True)
            ]
        )
        with np.errstate(over="ignore"):
            found.append((np.sum((site - offshore * np.exp(left_out)) ** 2), start, left_out))
        if len(found) > 1 and found[-1][0] > 0.998 * found[-2][0]:
            break  # a rougher surface gains nothing more
    _, coefficients, left_out = min(found, key=lambda trial: trial[0])
    return coefficients, left_out


def _newton(
    matrix: FloatArray,
    ridge: FloatArray,
    offshore: FloatArray,
    site: FloatArray,
    blocks: list[slice],
    coefficients: FloatArray,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Iteratively reweighted least squares; also each block's part of the normal equations."""
    for _ in range(_NEWTON_STEPS):
        log_ratio = matrix @ coefficients
        mean = offshore * np.exp(log_ratio)
        working = mean * log_ratio + site - mean
        grams = np.array([(matrix[b].T * mean[b]) @ matrix[b] for b in blocks])
        targets = np.array([working[b] @ matrix[b] for b in blocks])
        step = np.linalg.solve(grams.sum(axis=0) + ridge, targets.sum(axis=0)) - coefficients
        size = np.abs(matrix @ step).max()
        coefficients = coefficients + step / max(size, 1)
        if size < 1e-2:  # convergence is quadratic, so this step leaves about 1e-4
            break
    return coefficients, grams, targets
