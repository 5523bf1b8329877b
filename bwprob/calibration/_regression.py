"""Normal regression with values below a detection limit (Tobin 1958), on plain arrays.

Without such values it is least squares, and for a linear model its t intervals are exact.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from bwprob.core import BoolArray, FloatArray

_LEAST_SD = 1e-9  # for tests that a formula meets exactly
_FAR = 1e3  # stands for the residual where the model has no value


@dataclass(frozen=True)
class Prior:
    """A standard deviation that counts as much as ``weight`` tests."""

    sd: float = 0.0
    weight: float = 0.0


@dataclass(frozen=True, eq=False)
class Regression:
    estimate: FloatArray
    covariance: FloatArray  # the scale matrix of the estimate's t distribution
    sd: float  # of the residuals
    df: float
    slopes: FloatArray  # of the model by each parameter, at each value
    converged: bool


def regress(
    residuals: Callable[[FloatArray], FloatArray],
    start: FloatArray,
    below: BoolArray,
    prior: Prior,
    *,
    spent: int | None = None,
) -> Regression:
    """Fit by maximum likelihood. Where ``below`` is true, a residual is only an upper limit.

    ``spent`` is the number of parameters that these values have given, if it is not that of
    ``start``. As in least squares, the variance is taken with that many fewer degrees of freedom.
    """
    df = int((~below).sum()) - (len(start) if spent is None else spent) + prior.weight

    def finite(parameters: FloatArray) -> FloatArray:
        return np.fmax(np.fmin(residuals(parameters), _FAR), -_FAR)

    def deviance(parameters: FloatArray, sd: float) -> FloatArray:
        """Terms whose squares add up to twice the negative log likelihood at this sd."""
        z = finite(parameters) / sd
        return np.where(below, np.sqrt(-2 * special.log_ndtr(z)), z)

    def best_sd(r: FloatArray) -> float:
        squares = float(r[~below] @ r[~below]) + prior.weight * prior.sd**2
        plain = max(np.sqrt(squares / df), _LEAST_SD)
        if not below.any():
            return float(plain)

        def cost(log_sd: float) -> float:
            limits = special.log_ndtr(r[below] * np.exp(-log_sd)).sum()
            return float(df * log_sd + squares * np.exp(-2 * log_sd) / 2 - limits)

        ends = np.log(plain) - 3, np.log(max(plain, -r.min())) + 3
        return float(np.exp(optimize.minimize_scalar(cost, bounds=ends).x))

    estimate, sd, converged = start, 1.0, False
    for _ in range(200):
        found = optimize.least_squares(deviance, estimate, args=(sd,), x_scale="jac", ftol=1e-10)
        estimate, before, sd = found.x, sd, best_sd(finite(found.x))
        if not below.any() or abs(sd / before - 1) < 1e-3:
            converged = bool(found.success)
            break
    steps = 1e-6 * np.maximum(np.abs(estimate), 1e-2)
    slopes = np.column_stack(
        [(finite(estimate - h) - finite(estimate + h)) / (2 * h.sum()) for h in np.diag(steps)]
    )
    covariance = _covariance(slopes, finite(estimate) / sd, below, df) * sd**2
    return Regression(estimate, covariance, sd, df, slopes, converged)


def _covariance(slopes: FloatArray, z: FloatArray, below: BoolArray, df: float) -> FloatArray:
    """Over the variance. A limit tells the less, the further it lies above the model."""
    with np.errstate(all="ignore"):
        mills = np.exp(-z * z / 2 - np.log(2 * np.pi) / 2 - special.log_ndtr(z))
    weights = np.where(below, np.clip(mills * (z + mills), 0, 1), 1.0)
    information = (slopes.T * weights) @ slopes
    if below.any():
        # With limits the sd and the parameters are estimated from each other, which costs both.
        # This is the Schur complement in the parameters (estimate / sd, 1 / sd) of Olsen (1978).
        shared = slopes.T @ (weights * z)
        information -= np.outer(shared, shared) / (df + weights @ (z * z))
    size = np.sqrt(np.diag(information))
    if not (size > 0).all() or np.linalg.eigvalsh(information / np.outer(size, size))[0] < 1e-9:
        return np.full_like(information, np.inf)
    return np.asarray(np.linalg.inv(information / np.outer(size, size)) / np.outer(size, size))
