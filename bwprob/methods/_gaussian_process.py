"""Gaussian-process regression, also called kriging."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from bwprob.core import FloatArray
from bwprob.methods._settings import SETTINGS


@dataclass(frozen=True, eq=False)
class Kernel:
    """Matern's covariance for a standardised output. An infinite ``smoothness`` is the Gaussian."""

    smoothness: float
    variance: float
    lengths: FloatArray
    noise: float  # the variance of what does not repeat between neighbouring runs

    def __call__(self, a: FloatArray, b: FloatArray) -> FloatArray:
        """The covariance of each row of ``a`` with each row of ``b``, without the noise."""
        from scipy.spatial.distance import cdist

        smooth = math.isinf(self.smoothness)
        scale = math.sqrt(0.5 if smooth else 2 * self.smoothness) / self.lengths
        r = cdist(a * scale, b * scale, "sqeuclidean")
        if smooth:
            return np.exp(np.subtract(math.log(self.variance), r, out=r), out=r)
        factor = r / 3 + 1 if self.smoothness == 2.5 else np.ones_like(r)
        factor += np.sqrt(r, out=r)
        factor *= np.exp(np.subtract(math.log(self.variance), r, out=r), out=r)
        return factor


class GaussianProcess:
    """The mean and the standard deviation of a function, given its values at some points.

    Parameters
    ----------
    x : ndarray of shape (n, dimension)
        The points, scaled so that each column has a range of about 1.
    y : ndarray of shape (n,)
    kernel : Kernel
        As from ``likeliest_kernels``.

    Notes
    -----
    With the covariance K among the points, and k between them and a new point, the mean is
    k' K^-1 y and the variance is k(0) - k' K^-1 k. If point i is left out, the error of its
    prediction is (K^-1 y)_i / (K^-1)_ii, with the variance 1 / (K^-1)_ii.

    References
    ----------
    Rasmussen and Williams (2006), Gaussian Processes for Machine Learning, 2.2, 4.2 and 5.4.

    Examples
    --------
    >>> x = np.linspace(0, 1, 9)[:, None]
    >>> y = np.sin(3 * x[:, 0])
    >>> fitted = GaussianProcess(x, y, likeliest_kernels(x, y)[0])
    >>> print(fitted.mean(np.array([[0.3]])).round(3), np.sin(0.9).round(3))
    [0.783] 0.783
    """

    def __init__(self, x: FloatArray, y: FloatArray, kernel: Kernel) -> None:
        self.x, self.y, self.kernel = x, y, kernel
        self.centre, self.scale = float(y.mean()), float(y.std())
        noise = kernel.noise + SETTINGS.kernel_jitter * len(y) * kernel.variance
        factor = cholesky(kernel(x, x) + noise * np.eye(len(y)), lower=True)
        self._whitening = solve_triangular(factor, np.eye(len(y)), lower=True).T
        self._weights = self._whitening @ ((y - self.centre) @ self._whitening)

    def _blocks(self, x: FloatArray) -> Iterator[tuple[slice, FloatArray]]:
        step = max(SETTINGS.kernel_block // len(self.x), SETTINGS.least_kernel_rows)
        for start in range(0, len(x), step):
            rows = slice(start, start + step)
            yield rows, self.kernel(x[rows], self.x)

    def mean(self, x: FloatArray) -> FloatArray:
        mean = np.empty(len(x))
        for rows, k in self._blocks(x):
            mean[rows] = k @ self._weights
        return mean + self.centre

    def mean_and_sd(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        mean, explained = np.empty((2, len(x)))
        for rows, k in self._blocks(x):
            white = k @ self._whitening
            mean[rows], explained[rows] = k @ self._weights, np.einsum("ij,ij->i", white, white)
        left = np.maximum(self.kernel.variance - explained, 0)
        return mean + self.centre, self.scale * np.sqrt(left)

    def covariance(self, x: FloatArray) -> FloatArray:
        """That of the standardised function among the points ``x``, given the data."""
        white = self.kernel(x, self.x) @ self._whitening
        return self.kernel(x, x) - white @ white.T

    @cached_property
    def left_out(self) -> tuple[FloatArray, FloatArray]:
        """For each point, its value less that predicted from the others, and the sd of this."""
        precision = np.square(self._whitening).sum(axis=1)
        return self._weights / precision, self.scale / np.sqrt(precision)


def likeliest_kernels(x: FloatArray, y: FloatArray, starts: Sequence[Kernel] = ()) -> list[Kernel]:
    """For each smoothness, the kernel of the largest marginal likelihood; the best comes first.

    Parameters
    ----------
    x, y : ndarray
        As for ``GaussianProcess``.
    starts : sequence of Kernel, optional
        Earlier fits to improve on. By default every smoothness is fitted afresh.

    Returns
    -------
    list of Kernel

    Notes
    -----
    The likelihood and its gradient are scikit-learn's. Its ``fit`` is not used, for that reports
    through Python's warnings when a length reaches its bound, as that of an idle input should.
    """
    from scipy.optimize import minimize

    if len(y) > SETTINGS.kernel_points:
        some = np.random.default_rng(0).permutation(len(y))[: SETTINGS.kernel_points]
        x, y = x[some], y[some]
    size, (variances, lengths, noises) = x.shape[1], SETTINGS.kernel_bounds
    # A length below the spacing of an input's values would fit each value by itself.
    gaps = [np.median(np.diff(np.unique(column))) if np.ptp(column) else 0.0 for column in x.T]
    shortest = np.maximum(lengths[0], SETTINGS.least_length * np.array(gaps))
    bounds = np.log([variances, *((low, lengths[1]) for low in shortest), noises])
    fresh = [
        Kernel(smoothness, 1.0, np.full(size, length * math.sqrt(size)), SETTINGS.first_noise)
        for smoothness in SETTINGS.smoothnesses
        for length in SETTINGS.first_lengths
    ]
    best: dict[float, tuple[float, Kernel]] = {}
    for start in starts or fresh:
        found = minimize(
            _deviance(x, (y - y.mean()) / (y.std() or 1), start.smoothness),
            np.clip(np.log([start.variance, *start.lengths, start.noise]), *bounds.T),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds.tolist(),
            options={"maxfun": SETTINGS.kernel_steps, "ftol": SETTINGS.kernel_tolerance},
        )
        value, theta = float(found.fun), np.exp(found.x)
        if start.smoothness not in best or value < best[start.smoothness][0]:
            best[start.smoothness] = (
                value,
                Kernel(start.smoothness, theta[0], theta[1:-1], theta[-1]),
            )
    return [kernel for _, kernel in sorted(best.values(), key=lambda pair: pair[0])]


def _deviance(x: FloatArray, y: FloatArray, smoothness: float) -> Callable[[FloatArray], Any]:
    """Minus the log-likelihood for each point, and its gradient, by the kernel's logarithms."""
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    kernel = ConstantKernel() * Matern(np.ones(x.shape[1]), nu=smoothness) + WhiteKernel()
    regressor = GaussianProcessRegressor(kernel, optimizer=None).fit(x, y)

    def deviance(theta: FloatArray) -> tuple[float, FloatArray]:
        regressor.alpha = SETTINGS.kernel_jitter * len(y) * math.exp(theta[0])
        value, slope = regressor.log_marginal_likelihood(theta, True, clone_kernel=False)
        return -value / len(y), -slope / len(y)

    return deviance
