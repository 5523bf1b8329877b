"""The cross-entropy method: an importance density fitted to weighted failing points."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from bwprob.core import BoolArray, FloatArray, IntArray, generator
from bwprob.methods._design_points import more_design_points, unexplained
from bwprob.methods._estimate import Goal, Probability, effective_size, thinned
from bwprob.methods._event import Event
from bwprob.methods._importance_mixture import Component, Mixture
from bwprob.methods._importance_sampling import importance_sampling
from bwprob.methods._settings import SETTINGS
from bwprob.methods._standard_normal import ROUNDING, TINY, length, unit


def cross_entropy(
    prior: Mixture,
    clusters: IntArray,
    points: FloatArray,
    weights: FloatArray,
    correlated: BoolArray | None = None,
) -> Mixture | None:
    """The mixture that is nearest to a weighted sample, by the Kullback-Leibler divergence.

    Parameters
    ----------
    prior : Mixture
        Components that may stay as they are.
    clusters : ndarray of int
        For each point, the component of ``prior`` to which it belongs.
    points : ndarray of shape (n, dimension)
    weights : ndarray of shape (n,)
        In proportion to the ideal density over the density that the points came from.
    correlated : ndarray of bool, optional
        Which points come from Markov chains, and so tell less than their number suggests.

    Returns
    -------
    Mixture or None
        None if the points are too few to fit anything.

    Notes
    -----
    The best density maximises sum(w log h(u)). For one normal distribution that gives the weighted
    mean and covariance. One is fitted to each cluster and one to all the points. Their shares, and
    those of the prior's components, then follow from expectation-maximisation. The result is not
    defensive: join it with the prior before sampling from it.

    References
    ----------
    Kurtz and Song (2013), Structural Safety 42, 35-44.
    Geyer, Papaioannou and Straub (2019), Structural Safety 76, 15-27.
    """
    chained = np.zeros(len(points), dtype=bool) if correlated is None else correlated
    groups = [(np.zeros(prior.dimension), np.ones(len(points), dtype=bool))]
    groups += [(prior.components[k].mean, clusters == k) for k in np.unique(clusters)]
    fits = (
        _normal_fit(m, points[own], weights[own], bool(chained[own].any())) for m, own in groups
    )
    if not (fitted := [fit for fit in fits if fit is not None]):
        return None
    parts = [*prior.components, *fitted]
    logs = Mixture(parts).log_ratios(points)
    density, weights = np.exp(logs - logs.max(axis=0)), weights / weights.sum()
    shares = np.full(len(parts), 1 / len(parts))
    for _ in range(SETTINGS.share_iterations):
        shares *= density @ (weights / (shares @ density + TINY))
    kept = np.flatnonzero(shares > SETTINGS.least_share / len(parts))
    return Mixture([parts[k] for k in kept], shares[kept])


def nearest_centre(centres: FloatArray, points: FloatArray) -> IntArray:
    """For each point, the row of the nearest centre."""
    return (length(centres)[:, None] ** 2 - 2 * centres @ points.T).argmin(axis=0)  # type: ignore[no-any-return]


def narrow_components(event: Event, centres: FloatArray) -> list[Component]:
    """Narrow distributions for those design points that lie on an island or in a thin band.

    A unit normal there hardly ever fails, so it could never learn the size of the region. The width
    along each axis, and along the ray, is the largest trial step after which one side still fails.
    """
    (tries, hits), steps = SETTINGS.thin_region, np.array(SETTINGS.narrow_widths)
    if not len(centres):
        return []
    around = centres[:, None] + generator(0).standard_normal((tries, event.dimension))
    found = []
    for centre in centres[(event(around) <= 0).sum(axis=1) < hits][: event.settings.starts]:
        axes = np.vstack([np.eye(event.dimension), unit(centre)])
        moves = axes[:, None] * steps[:, None]
        inside = (event(centre + np.stack([moves, -moves])) <= 0).any(axis=0)
        widths = np.where(inside, steps, steps[-1]).max(axis=1)
        if (thin := widths[:-1] < steps[0]).any():
            found.append(Component(centre, 1.0, axes[:-1][thin], widths[:-1][thin]))
        if widths[-1] < steps[0] and centre.any():
            found.append(Component(centre, 1.0, axes[-1:], widths[-1:]))
        if widths.max() == steps[0]:  # a sharp corner, or a band that is thin along no axis
            found.append(Component(centre, steps[1]))
    return found


class AdaptiveDensity:
    """An importance density for one event, which learns from every sample that it is shown.

    It has three parts. Unit normals on the design points keep the weights bounded. Fitted normals
    follow bands, islands and shells, and do most of the work. Wide normals about the origin find
    what the others have missed.
    """

    def __init__(self, event: Event, centres: FloatArray, seed: int) -> None:
        self.event, self.centres, self.seed = event, centres, seed
        self.points, self.weights = np.empty((0, event.dimension)), np.empty(0)
        self.correlated = np.empty(0, dtype=bool)
        self.beta = float(length(centres).min()) if len(centres) else SETTINGS.usual_beta
        self.p = 0.0  # the best guess so far
        self._rounds = 0

    def learn(self, found: Probability, *, chains: bool = False) -> None:
        """Pool a sample by what it tells, and look for design points under its stray points."""
        if not found.weights.any():
            return
        points, weights = thinned(found.points, found.weights, SETTINGS.pooled_points)
        shares = weights / weights.sum()
        worth = effective_size(weights) / (SETTINGS.chain_length if chains else 1)
        self.points = np.concatenate([self.points, points])
        self.weights = np.concatenate([self.weights, shares * worth])
        self.correlated = np.concatenate([self.correlated, np.full(len(points), chains)])
        if found.cov < 1:
            self.p, self.beta = found.p, max(-float(ndtri(min(found.p, 0.5))), 1.0)
        stray = unexplained(points, self.centres)
        if self._centres_matter() and shares[stray].sum() > SETTINGS.stray_share:
            self.centres = more_design_points(self.event, self.centres, points[stray])

    def adapt(self, rounds: int) -> Mixture:
        """Sample and refit, until that gains little or the rounds are over."""
        settings, before = self.event.settings, math.inf
        n = settings.adapting_points(self.event.dimension)
        for _ in range(rounds):
            self._rounds += 1
            narrow = narrow_components(self.event, self._unexplored())
            density = Mixture.joined((self.mixture(), 1), (Mixture(narrow) if narrow else None, 1))
            key = self.seed, 3, self._rounds
            found = importance_sampling(self.event, density, Goal(n), key, "adapting")
            self.learn(found)
            if found.cov < settings.adapted_cov:  # the chains have served, and would bend the fit
                free = ~self.correlated
                self.points, self.weights = self.points[free], self.weights[free]
                self.correlated = self.correlated[free]
            stalled = settings.adapting_gain * before < found.cov < settings.adapted_cov
            if not narrow and (found.cov**2 * n < settings.adapted_variance or stalled):
                break
            before = found.cov
            n *= settings.adapting_growth if found.cov > settings.adapted_cov else 1
        return self.mixture()

    def mixture(self) -> Mixture:
        """The density as it now stands."""
        on_centres, on_wide, on_fit = SETTINGS.mixture_shares
        wide, units = Mixture.wide(self.event.dimension, self.beta), None
        clusters = np.zeros(len(self.points), dtype=np.intp)
        if len(self.centres) and self._centres_matter():
            logs = log_ndtr(-length(self.centres))
            likely = np.exp(logs - logs.max())
            shares = likely / likely.sum() + SETTINGS.even_share / len(likely)
            units = Mixture([Component(centre) for centre in self.centres], shares)
            clusters = nearest_centre(self.centres, self.points)
        prior = Mixture.joined((units, on_centres + on_fit), (wide, on_wide))
        fitted = cross_entropy(prior, clusters, self.points, self.weights, self.correlated)
        if fitted is None:
            return prior
        return Mixture.joined((units, on_centres), (wide, on_wide), (fitted, on_fit))

    def _centres_matter(self) -> bool:
        """They do not on a shell among many dimensions, where the volume lies elsewhere."""
        most = self.event.settings.most_design_points(self.event.dimension)
        nearest = length(self.centres).min(initial=np.inf)
        return not len(self.centres) or bool(most * ndtr(-nearest) > SETTINGS.stray_share * self.p)

    def _unexplored(self) -> FloatArray:
        """The design points that may matter, and about which few failing points are known."""
        if not len(self.centres):
            return self.centres
        counts = np.bincount(nearest_centre(self.centres, self.points), minlength=len(self.centres))
        few = counts <= SETTINGS.points_for_each_dimension * (
            self.event.dimension + SETTINGS.least_hits
        )
        return self.centres[few & (ndtr(-length(self.centres)) >= SETTINGS.stray_share * self.p)]


def _normal_fit(
    centre: FloatArray, points: FloatArray, weights: FloatArray, correlated: bool
) -> Component | None:
    """A normal distribution for weighted points, with no more detail than their number supports."""
    if not weights.any():
        return None
    # A few heavy points would make the whole shape, so they are truncated (Ionides 2008).
    weights = np.minimum(weights, weights.sum() / math.sqrt(len(weights)))
    n, size, extra = effective_size(weights), len(centre), SETTINGS.extra_variance
    n = min(n, float(weights.sum())) if correlated else n
    if n <= SETTINGS.points_for_each_dimension:
        return None
    weights = weights / weights.sum()
    mean = weights @ points
    scaled = (points - mean) * np.sqrt(weights * n / (n - 1))[:, None]
    variance = float((scaled**2).sum()) / size
    if variance < np.finfo(float).eps:
        return None
    # James and Stein (1961): among many dimensions, most of the step from the centre is noise.
    step = mean - centre
    mean = centre + step * max(1 - max(size - 2, 0) * variance / n / (step @ step + TINY), 0)
    if n < SETTINGS.points_for_each_dimension * size * (
        size / SETTINGS.chain_length if correlated else 1
    ):
        return Component(mean, math.sqrt(variance * (1 + extra / size + 1 / n)))
    values, vectors = np.linalg.eigh(scaled.T @ scaled)
    values = np.maximum(values, ROUNDING * values[-1])
    # Noise alone spreads the eigenvalues between the edges of Marchenko and Pastur (1967).
    edge, middle = SETTINGS.noise_edge * math.sqrt(size / n), values[size // 2]
    own = (values < middle * max(1 - edge, 0) ** 2) | (values > middle * (1 + edge) ** 2)
    sd = math.sqrt(values[~own].mean() * (1 + extra / (~own).sum()))
    if not own.any():
        return Component(mean, sd)
    return Component(mean, sd, vectors.T[own], np.sqrt((1 + extra) * values[own]))
