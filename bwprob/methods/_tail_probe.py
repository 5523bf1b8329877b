"""Where along each variable the variance of a function lies, and importance densities for it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from bwprob.core import FloatArray, IntArray
from bwprob.methods._importance_mixture import Component, Mixture
from bwprob.methods._settings import SETTINGS
from bwprob.methods._standard_normal import TINY, mass_between

_NODES = np.linspace(-SETTINGS.probe_reach, SETTINGS.probe_reach, SETTINGS.probe_nodes)
_EDGES = np.r_[-np.inf, (_NODES[1:] + _NODES[:-1]) / 2, np.inf]
_MASS: FloatArray = mass_between(_EDGES[:-1], _EDGES[1:])


@dataclass(frozen=True, eq=False)
class Tails:
    """``shares`` has a row for each variable: the share of the variance at each node."""

    shares: FloatArray
    kurtosis: float  # of the function, from the pilot

    @classmethod
    def light(cls, dimension: int) -> Tails:
        """Those of a function about which nothing is known."""
        return cls(np.tile(_MASS, (dimension, 1)), 1.0)

    def unseen(self, n: float) -> FloatArray:
        """For each variable, the share in extreme values that ``n`` plain points hardly reach."""
        extreme = self.shares > SETTINGS.extreme_deviation**2 * _MASS
        return np.vecdot(self.shares, extreme & (n * _MASS < SETTINGS.least_hits))  # type: ignore[no-any-return]

    @property
    def unbounded(self) -> FloatArray:
        """For each variable, the share at the last nodes. More may lie beyond them."""
        return self.shares[:, 0] + self.shares[:, -1]

    def densities(self, n: int) -> dict[int, Mixture]:
        """Importance densities by column, or none where ``n`` plain points will do."""
        along = np.sum(self.shares**2 / _MASS, axis=1)  # the kurtosis that each variable causes
        heavy = max(self.kurtosis, along.max()) > SETTINGS.heavy_kurtosis
        unseen = self.unseen(n)
        if not heavy and unseen.sum() < SETTINGS.unseen_variance:
            return {}
        chosen = (along > SETTINGS.even_kurtosis) | (unseen > SETTINGS.unseen_variance / len(along))
        return {int(j): _defensive_fit(self.shares[j]) for j in np.flatnonzero(chosen)}


def probe_tails(
    function: Callable[[FloatArray], FloatArray], dimension: int, n: int, rng: np.random.Generator
) -> tuple[Tails, FloatArray]:
    """Find how the variance of a function is spread along each standard normal variable.

    Parameters
    ----------
    function : callable
        From points (m, dimension) to values (m,). A value that is not finite is passed over.
    dimension : int
    n : int
        The size of the sample that is to follow. The probe's work is in proportion.
    rng : numpy.random.Generator

    Returns
    -------
    Tails
    ndarray
        The finite values that were met.

    Notes
    -----
    The best importance density for a variance is p(u) = phi(u) (f(u) - c)^2 / V. Here c is the
    median of f, and V the mean of (f - c)^2. The marginals of p are found by quadrature along lines
    parallel to each axis, which meets a rare value however small the sample is. Half of the lines
    pass through plain points. The others pass through points drawn from p, by resampling a wide
    pilot, and so find variables that matter only together. By the balance heuristic, a line on
    which (f - c)^2 has the mean m gets the weight 2 V / (V + m). The lines are left out if
    neither the pilot nor the far ends of the axes show an extreme value.

    References
    ----------
    Ritter and Tanner (1992), Journal of the American Statistical Association 87(419), 861-868.
    Owen and Zhou (2000), Journal of the American Statistical Association 95(449), 135-143.

    Examples
    --------
    >>> def f(u):
    ...     return u[:, 0] + 1e4 * (u[:, 1] > 4.75)
    >>> tails, _ = probe_tails(f, 2, 4096, np.random.default_rng(0))
    >>> tails.unseen(4096).round(1)
    array([0., 1.])
    """
    count = min(max(n // SETTINGS.probe_lines[0], 1), SETTINGS.probe_lines[1])
    size = min(n // SETTINGS.probe_pilot[0], SETTINGS.probe_pilot[1])
    origin = np.zeros(dimension)
    wide = Mixture([Component(origin), Component(origin, SETTINGS.wide_starts_sd)])
    u = wide.nets(rng, 1, size)[0][0]  # the first half is plain
    weights, u = wide.weights(u) / size, np.clip(u, _NODES[0], _NODES[-1])
    ends = _on_lines(u[:count], _NODES[[0, -1]], np.arange(dimension))
    met = function(np.vstack([u, ends]))
    y = met[:size]
    usual = y[: size // 2][np.isfinite(y[: size // 2])]
    if not usual.size:
        return Tails.light(dimension), usual
    centre = float(np.median(usual))

    squares = _squares(met, centre, met)
    variance = weights @ squares[:size] + TINY
    kurtosis = float((weights * squares[:size] / variance) @ (squares[:size] / variance))
    mild = np.isfinite(met).all() and squares.max() < SETTINGS.extreme_deviation**2 * variance
    if mild and kurtosis < SETTINGS.heavy_kurtosis:
        return Tails.light(dimension), met

    pull = weights * (squares[:size] + TINY)
    through = np.vstack([u[:count], u[rng.choice(size, count, p=pull / pull.sum())]])
    step = max(SETTINGS.array_size // (len(through) * len(_NODES)), 1)
    batches = np.split(np.arange(dimension), range(step, dimension, step))
    found = [function(_on_lines(through, _NODES, axes)) for axes in batches]
    on_lines = np.concatenate(found).reshape(dimension, len(through), len(_NODES))

    met = np.r_[y, on_lines.ravel()]
    pilot, lines = _squares(y, centre, met), _squares(on_lines, centre, met) * _MASS
    variance = weights @ pilot + TINY
    shares = np.mean(2 * lines / (variance + lines.sum(axis=2, keepdims=True)), axis=1)
    shares += np.maximum(1 - shares.sum(axis=1, keepdims=True), 0) * _MASS
    return Tails(shares / shares.sum(axis=1, keepdims=True), kurtosis), met[np.isfinite(met)]


def mixture_scores(density: Mixture, u: FloatArray) -> FloatArray:
    """The quantiles of a mixture of unit normals in one variable, at the probabilities Phi(u).

    The map is monotone, so that the points of a net stay evenly spread.
    """
    means = np.array([part.mean[0] for part in density.components])
    reach = SETTINGS.probe_reach
    grid = np.linspace(means.min() - reach, means.max() + reach, SETTINGS.quantile_nodes)
    below, above = (ndtr(side * (grid[:, None] - means)) @ density.shares for side in (1, -1))
    return np.interp(u, np.where(below < above, ndtri(below), -ndtri(above)), grid)


def _on_lines(through: FloatArray, nodes: FloatArray, axes: IntArray) -> FloatArray:
    """For each axis and each point, that point moved along the axis to each node."""
    along = np.eye(through.shape[1], dtype=bool)[axes, None, None]
    return np.where(along, nodes[:, None], through[:, None]).reshape(-1, through.shape[1])


def _squares(y: FloatArray, centre: float, met: FloatArray) -> FloatArray:
    """Squared deviations, on a scale on which they cannot overflow."""
    scale = np.abs(met[np.isfinite(met)]).max() or 1.0
    return np.where(np.isfinite(y), y / scale - centre / scale, 0.0) ** 2


def _defensive_fit(target: FloatArray) -> Mixture:
    """Unit normals on the nodes, by expectation-maximisation, joined with the standard normal."""
    parts = [Component(np.array([node])) for node in _NODES]
    ratios = np.exp(Mixture(parts).log_ratios(_NODES[:, None]))
    shares = target + TINY
    for _ in range(SETTINGS.share_iterations):
        shares *= ratios @ (target / (shares @ ratios))
    kept = np.flatnonzero(shares > SETTINGS.least_share / len(parts))
    fitted = Mixture([parts[k] for k in kept], shares[kept])
    defence = SETTINGS.defensive_share
    return Mixture.joined((Mixture.standard(1), defence), (fitted, 1 - defence))
