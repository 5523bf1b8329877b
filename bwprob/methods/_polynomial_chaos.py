"""Sparse polynomial chaos by OpenTURNS, and the Sobol indices that its coefficients give."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import ndtr

from bwprob.core import BoolArray, FloatArray, IntArray
from bwprob.methods._estimate import student
from bwprob.methods._settings import SETTINGS
from bwprob.methods._sobol_indices import Indices


@dataclass(frozen=True)
class Chaos:
    """``error`` is the share of the variance that the expansion misses in cross-validation."""

    first: Indices
    total: Indices
    second: Indices  # for each pair, in the order of itertools.combinations
    error: float


def polynomial_chaos(
    u: FloatArray, y: FloatArray, bounded: BoolArray, groups: Sequence[Sequence[int]]
) -> Chaos:
    """Sobol indices from a sparse expansion in orthonormal polynomials.

    Parameters
    ----------
    u : ndarray of shape (n, dimension)
        Independent standard normal variables.
    y : ndarray of shape (n,)
        The values there, which are finite and not all equal.
    bounded : ndarray of bool
        The columns that get Legendre polynomials in Phi(u). The others get Hermite's in u.
    groups : sequence of sequence of int
        The columns of each input.

    Returns
    -------
    Chaos

    Notes
    -----
    With y = sum of c_a Psi_a(u), the variance is the sum of c_a^2 over all terms but the constant.
    An input's first-order index is the share of the terms that hold it alone, and its total index
    that of all terms that hold it. Least-angle regression picks the terms from a hyperbolic set.
    The degree rises for as long as the corrected leave-one-out error falls.

    That error has helped to pick the terms, and so is too small. The error that is returned comes
    from a cross-validation in which each fold picks its terms anew. The same folds give jackknife
    intervals. The unexplained share could belong to any input, and is added to each interval.

    References
    ----------
    Sudret (2008), Reliability Engineering and System Safety 93(7), 964-979.
    Blatman and Sudret (2011), Journal of Computational Physics 230(6), 2345-2367.

    Examples
    --------
    >>> u = np.random.default_rng(0).standard_normal((40, 2))
    >>> y = u[:, 0] + u[:, 0] * u[:, 1]
    >>> polynomial_chaos(u, y, np.zeros(2, dtype=bool), [[0], [1]]).total.value.round(2)
    array([1. , 0.5])
    """
    import openturns as ot

    x = np.where(bounded, 2 * ndtr(u) - 1, u)
    y = y / np.abs(y).max()
    y = (y - y.mean()) / y.std()
    marginals = [ot.Uniform(-1, 1) if each else ot.Normal() for each in bounded]
    families = [ot.LegendreFactory() if each else ot.HermiteFactory() for each in bounded]
    order = ot.HyperbolicAnisotropicEnumerateFunction(len(bounded), SETTINGS.chaos_norm)
    basis = ot.OrthogonalProductPolynomialFactory(families, order)
    distribution = ot.JointDistribution(marginals)

    def fitted(rows: Any, terms: int) -> Any:
        selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
        strategies = ot.FixedStrategy(basis, terms), ot.LeastSquaresStrategy(selection)
        algorithm = ot.FunctionalChaosAlgorithm(x[rows], y[rows, None], distribution, *strategies)
        algorithm.run()
        return algorithm.getResult()

    def shares(result: Any) -> FloatArray:
        powers = np.array([list(order(k)) for k in result.getIndices()])
        return _shares(powers, np.ravel(result.getCoefficients()), groups)

    best, least, best_terms, misses = None, np.inf, 0, 0
    for terms in _basis_sizes(order, len(y)):
        result = fitted(slice(None), terms)
        error = min(result.getErrorHistory(), default=np.inf)
        misses = 0 if error < SETTINGS.chaos_gain * least else misses + 1
        if best is None or not misses:
            best, least, best_terms = result, error, terms
        if misses == SETTINGS.chaos_patience or least < SETTINGS.exact_chaos:
            break

    # Stretches of a net are themselves evenly spread, so each fold leaves out a fair part.
    folds = np.array_split(np.arange(len(y)), SETTINGS.chaos_folds)
    missed, again = 0.0, []
    for fold in folds:
        result = fitted(np.delete(np.arange(len(y)), fold), best_terms)
        missed += float(np.sum((np.ravel(result.getMetaModel()(x[fold])) - y[fold]) ** 2)) / len(y)
        again.append(shares(result))
    # The folds may share their terms, and then scatter less than the residuals warrant.
    jackknife = np.sqrt(np.maximum((len(folds) - 1) * np.var(again, axis=0), missed / len(y)))
    width = np.minimum(student(len(folds) - 1) * jackknife + missed, 1)
    parts = np.split(np.stack([shares(best), width]), [len(groups), 2 * len(groups)], axis=1)
    first, total, second = (Indices(*part) for part in parts)
    return Chaos(first, total, second, missed)


def _basis_sizes(order: Any, n: int) -> list[int]:
    """The number of candidate terms up to each degree, as far as ``n`` points can choose."""
    sizes: list[int] = []
    most = min(SETTINGS.chaos_terms[0] * n, SETTINGS.chaos_terms[1])
    for degree in SETTINGS.chaos_degrees:
        size = int(order.getBasisSizeFromTotalDegree(degree))
        sizes.append(min(size, most) if sizes else size)
        if size >= most:
            break
    return sizes


def _shares(
    powers: IntArray, coefficients: FloatArray, groups: Sequence[Sequence[int]]
) -> FloatArray:
    """The first-order, total and second-order indices in one row."""
    holds = np.array([powers[:, columns].any(axis=1) for columns in groups])
    count = holds.sum(axis=0)
    pairs = [one & other & (count == 2) for one, other in combinations(holds, 2)]
    variances = coefficients**2 * (count > 0)
    return np.vstack([holds & (count == 1), holds, *pairs]) @ variances / (variances.sum() or 1.0)  # type: ignore[no-any-return]
