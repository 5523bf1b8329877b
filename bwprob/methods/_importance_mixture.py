"""The importance density: a mixture of normal distributions in standard normal space."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from bwprob.core import FloatArray, IntArray
from bwprob.methods._settings import SETTINGS
from bwprob.methods._sobol_nets import uniform_nets
from bwprob.methods._standard_normal import length


@dataclass(frozen=True, eq=False)
class Component:
    """A normal distribution with the deviations ``sds`` along ``axes`` (rows), else ``sd``."""

    mean: FloatArray
    sd: float = 1.0
    axes: FloatArray | None = None
    sds: FloatArray | None = None

    @property
    def covariance(self) -> FloatArray:
        matrix = self.sd**2 * np.eye(len(self.mean))
        if self.axes is None or self.sds is None:
            return matrix
        extra = (self.axes.T * (self.sds**2 - self.sd**2)) @ self.axes
        return matrix + (extra + extra.T) / 2

    def projected(self, basis: FloatArray) -> Component:
        """The distribution of the coordinates along the orthonormal columns of ``basis``."""
        if self.axes is None:
            return Component(self.mean @ basis, self.sd)
        values, vectors = np.linalg.eigh(basis.T @ self.covariance @ basis)
        return Component(self.mean @ basis, self.sd, vectors.T, np.sqrt(values))


class Mixture:
    """The density h(u) = sum over k of a_k N(u; m_k, C_k), and the weights phi(u) / h(u).

    Parameters
    ----------
    components : sequence of Component
    shares : array_like, optional
        The a_k, in any scale. By default they are equal.

    Notes
    -----
    For points drawn from h, the mean of f(u) phi(u) / h(u) is an unbiased estimate of the standard
    normal mean of f. A component with the share a at the origin keeps every weight below 1 / a,
    which makes the mixture defensive.

    References
    ----------
    Hesterberg (1995), Technometrics 37(2), 185-194.
    Owen and Zhou (2000), Journal of the American Statistical Association 95(449), 135-143.

    Examples
    --------
    >>> density = Mixture([Component(np.array([4.0]))])
    >>> u, _ = density.nets(np.random.default_rng(0), 1, 4096)
    >>> f"{np.mean((u[..., 0] > 4) * density.weights(u)):.1e}"
    '3.2e-05'
    """

    def __init__(
        self, components: Sequence[Component], shares: Sequence[float] | FloatArray | None = None
    ) -> None:
        shares = np.ones(len(components)) if shares is None else np.asarray(shares, dtype=float)
        self.components, self.shares = tuple(components), shares / shares.sum()
        self._means = np.array([component.mean for component in components])
        self._sd = np.array([component.sd for component in components])
        self._tilted = [
            (k, part.axes, part.sds)
            for k, part in enumerate(components)
            if part.axes is not None and part.sds is not None
        ]
        self.dimension: int = self._means.shape[1]
        self.is_standard = not (self._means.any() or self._tilted or (self._sd != 1).any())

    @classmethod
    def standard(cls, dimension: int) -> Mixture:
        """The standard normal distribution itself."""
        return cls([Component(np.zeros(dimension))])

    @classmethod
    def wide(cls, dimension: int, beta: float) -> Mixture:
        """Distributions about the origin that reach as far as ``beta`` in every direction."""
        spreads = (1 + t * beta**2 / max(dimension, 1) for t in SETTINGS.wide_variances)
        return cls([Component(np.zeros(dimension), math.sqrt(spread)) for spread in spreads])

    @classmethod
    def joined(cls, *parts: tuple[Mixture | None, float]) -> Mixture:
        """A mixture of mixtures, each with its share. None is passed over."""
        kept = [(part, share) for part, share in parts if part is not None]
        components = [component for part, _ in kept for component in part.components]
        return cls(components, np.concatenate([part.shares * share for part, share in kept]))

    def merged(self) -> Mixture:
        """The same density, with a component that occurs several times listed once."""
        shares: dict[Component, float] = {}
        for part, share in zip(self.components, self.shares, strict=True):
            shares[part] = shares.get(part, 0.0) + share
        return Mixture(list(shares), list(shares.values()))

    @property
    def standard_share(self) -> float:
        """The share of the standard normal distribution itself."""
        plain = [
            part.axes is None and part.sd == 1 and not part.mean.any() for part in self.components
        ]
        return float(self.shares @ plain)

    def draw(self, rng: np.random.Generator, n: int) -> FloatArray:
        """``n`` independent points, in the order of the components."""
        which = np.repeat(np.arange(len(self.shares)), rng.multinomial(n, self.shares))
        return self._placed(rng.standard_normal((self.dimension, n)), which).T

    def nets(
        self, rng: np.random.Generator, replicates: int, n: int, uniform: int = 0
    ) -> tuple[FloatArray, FloatArray]:
        """Scrambled Sobol points (replicates, n, dimension), and ``uniform`` further coordinates.

        Each component takes a stretch of the net in proportion to its share.
        """
        net = uniform_nets(rng, replicates, n, uniform + self.dimension)
        u = ndtri(np.moveaxis(net[..., uniform:], -1, 0)).reshape(self.dimension, replicates * n)
        if not self.is_standard:
            places = (np.arange(n) + rng.random((replicates, 1))) / n
            u = self._placed(u, np.searchsorted(np.cumsum(self.shares)[:-1], places.ravel()))
        return u.T.reshape(replicates, n, self.dimension), net[..., :uniform]

    def _placed(self, u: FloatArray, which: IntArray) -> FloatArray:
        """Standard normal columns as points of the components ``which``; ``u`` is overwritten."""
        if self.is_standard:
            return u
        for k, axes, sds in self._tilted:
            own = np.flatnonzero(which == k)
            u[:, own] += (axes.T * (sds / self._sd[k] - 1)) @ (axes @ u[:, own])
        u *= self._sd[which]
        u += self._means.T[:, which]
        return u

    def log_ratios(self, u: FloatArray) -> FloatArray:
        """Log of each component's density over the standard normal one: (components, points)."""
        sd, squared = self._sd[:, None], length(u) ** 2
        logs: FloatArray = (self._means / sd**2) @ u.T
        logs += (1 - sd**-2) / 2 * squared
        logs -= (length(self._means)[:, None] / sd) ** 2 / 2 + self.dimension * np.log(sd)
        for k, axes, sds in self._tilted:
            along = axes @ (u - self._means[k]).T
            logs[k] -= (sds**-2 - self._sd[k] ** -2) @ along**2 / 2 + np.log(sds / sd[k]).sum()
        return logs

    def weights(self, u: FloatArray) -> FloatArray:
        """The standard normal density over that of the mixture, at points (..., dimension)."""
        if self.is_standard or not u.size:
            return np.ones(u.shape[:-1])
        flat, step = u.reshape(-1, self.dimension), max(SETTINGS.array_size // len(self.shares), 1)
        found = np.empty(len(flat))
        for start in range(0, len(flat), step):
            logs = self.log_ratios(flat[start : start + step])
            top = logs.max(axis=0)
            logs -= top
            found[start : start + step] = np.exp(-top) / (self.shares @ np.exp(logs, out=logs))
        return found.reshape(u.shape[:-1])
