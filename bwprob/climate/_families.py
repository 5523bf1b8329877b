"""The families that can be fitted, each as ``loc + scale * z`` with ``z`` set by the shape.

Everything here works on arrays of shapes, so that thousands of samples are fitted at once.
A family without a shape is another one with its shape held.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bwprob.core import FloatArray, RecordError, suggestion

Triple = tuple[FloatArray, FloatArray, FloatArray]


@dataclass(frozen=True)
class Family(ABC):
    name: str
    label: str
    held_shape: float | None = None

    bounded_below = True  # `loc` is the lower end, so a threshold fixes it
    positive_shape = True
    plain_shape = 1.0  # a shape with no upper end, under which every sample is possible
    shape_range = (0.05, 200.0)

    @abstractmethod
    def exceeded(self, p: FloatArray, shape: FloatArray) -> FloatArray:
        """The ``z`` that is exceeded with probability ``p``."""

    @abstractmethod
    def survival(self, z: FloatArray, shape: FloatArray) -> FloatArray:
        """The probability of exceeding ``z``."""

    @abstractmethod
    def log_density(self, z: FloatArray, shape: FloatArray) -> Triple:
        """The log density, and its derivatives by ``z`` and by the shape. NaN outside."""

    @abstractmethod
    def lmoments(self, shape: FloatArray) -> Triple:
        """Mean, L-scale and L-skewness (Hosking and Wallis 1997, appendix)."""

    @abstractmethod
    def moments(self, shape: FloatArray) -> Triple:
        """Mean, standard deviation and skewness."""


def _reduced(z: FloatArray, shape: FloatArray) -> Triple:
    """y = ln(1 + shape z) / shape, with its derivatives by z and by the shape."""
    shape = np.where(np.abs(shape) < 1e-8, 1e-8, shape)
    product = shape * z
    y = np.log1p(product) / shape
    by_z = 1 / (1 + product)
    by_shape = (z * by_z - y) / shape
    if (small := np.abs(shape) < 1e-5).any():
        by_shape = np.where(small, z * z * (2 * product / 3 - 0.5), by_shape)
    return y, by_z, by_shape


def _clipped(z: FloatArray, shape: FloatArray) -> FloatArray:
    """The same y, infinite beyond the end of the support."""
    shape = np.where(shape == 0, 1e-30, shape)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log1p(np.maximum(shape * z, -1)) / shape)


def _through_zero(formula: Callable[[FloatArray], Triple], shape: FloatArray) -> Triple:
    """Bridge the shapes near 0, where differences of gamma functions lose their digits."""
    edge = 3e-4
    near = np.abs(shape) < edge
    below, above = formula(np.where(near, -edge, shape)), formula(np.where(near, edge, shape))
    weight = np.where(near, 0.5 + shape / (2 * edge), 0.0)
    a, b, c = (low + weight * (high - low) for low, high in zip(below, above, strict=True))
    return a, b, c


def _gamma_moments(power: FloatArray) -> Triple:
    """Mean, sd and skewness of an exponential variable raised to ``power``."""
    g1, g2, g3 = (special.gamma(1 + k * power) for k in (1, 2, 3))
    sd = np.sqrt(g2 - g1**2)
    return g1, sd, (g3 - 3 * g1 * g2 + 2 * g1**3) / sd**3


class _Pareto(Family):
    positive_shape = False
    plain_shape = 0.0
    # Below -1 the likelihood is unbounded (Smith 1985).
    shape_range = (-1.0, 5.0)

    def exceeded(self, p: FloatArray, shape: FloatArray) -> FloatArray:
        y = -np.log(p)
        return np.asarray(y * special.exprel(shape * y))

    def survival(self, z: FloatArray, shape: FloatArray) -> FloatArray:
        return np.exp(-_clipped(np.maximum(z, 0), shape))

    def log_density(self, z: FloatArray, shape: FloatArray) -> Triple:
        y, by_z, by_shape = _reduced(z, shape)
        factor = -1 - shape
        return factor * y, factor * by_z, factor * by_shape - y

    def lmoments(self, shape: FloatArray) -> Triple:
        return 1 / (1 - shape), 1 / ((1 - shape) * (2 - shape)), (1 + shape) / (3 - shape)

    def moments(self, shape: FloatArray) -> Triple:
        root = np.sqrt(1 - 2 * shape)
        return 1 / (1 - shape), 1 / ((1 - shape) * root), 2 * (1 + shape) * root / (1 - 3 * shape)


class _Extreme(Family):
    bounded_below = False
    positive_shape = False
    plain_shape = 0.0
    shape_range = (-1.0, 3.0)

    def exceeded(self, p: FloatArray, shape: FloatArray) -> FloatArray:
        y = -np.log(-np.log1p(-p))
        return np.asarray(y * special.exprel(shape * y))

    def survival(self, z: FloatArray, shape: FloatArray) -> FloatArray:
        return np.asarray(-np.expm1(-np.exp(np.minimum(-_clipped(z, shape), 700))))

    def log_density(self, z: FloatArray, shape: FloatArray) -> Triple:
        y, by_z, by_shape = _reduced(z, shape)
        tail = np.exp(-y)
        factor = tail - 1 - shape
        return -(1 + shape) * y - tail, factor * by_z, factor * by_shape - y

    def lmoments(self, shape: FloatArray) -> Triple:
        def formula(s: FloatArray) -> Triple:
            g, two = special.gamma(1 - s), np.expm1(s * np.log(2))
            return (g - 1) / s, two * g / s, 2 * np.expm1(s * np.log(3)) / two - 3

        return _through_zero(formula, shape)

    def moments(self, shape: FloatArray) -> Triple:
        def formula(s: FloatArray) -> Triple:
            mean, sd, skewness = _gamma_moments(-s)
            return (mean - 1) / s, sd / np.abs(s), skewness * np.sign(s)

        return _through_zero(formula, shape)


class _Weibull(Family):
    def exceeded(self, p: FloatArray, shape: FloatArray) -> FloatArray:
        return np.asarray(np.abs(np.log(p)) ** (1 / shape))

    def survival(self, z: FloatArray, shape: FloatArray) -> FloatArray:
        return np.exp(-(np.maximum(z, 0) ** shape))

    def log_density(self, z: FloatArray, shape: FloatArray) -> Triple:
        log = np.log(z)
        power = np.exp(shape * log)
        value = np.log(shape) + (shape - 1) * log - power
        return value, (shape * (1 - power) - 1) / z, 1 / shape + log * (1 - power)

    def lmoments(self, shape: FloatArray) -> Triple:
        g, two = special.gamma(1 + 1 / shape), -np.expm1(-np.log(2) / shape)
        return g, g * two, 3 + 2 * np.expm1(-np.log(3) / shape) / two

    def moments(self, shape: FloatArray) -> Triple:
        return _gamma_moments(1 / shape)


class _Rayleigh(_Weibull):
    """A Weibull distribution of shape 2 whose scale is sqrt(2) times smaller."""

    def exceeded(self, p: FloatArray, shape: FloatArray) -> FloatArray:
        return np.asarray(np.sqrt(2) * super().exceeded(p, shape))

    def survival(self, z: FloatArray, shape: FloatArray) -> FloatArray:
        return super().survival(z / np.sqrt(2), shape)

    def log_density(self, z: FloatArray, shape: FloatArray) -> Triple:
        return np.log(z) - z * z / 2, 1 / z - z, np.zeros_like(z)

    def lmoments(self, shape: FloatArray) -> Triple:
        mean, spread, skewness = super().lmoments(shape)
        return np.sqrt(2) * mean, np.sqrt(2) * spread, skewness

    def moments(self, shape: FloatArray) -> Triple:
        mean, spread, skewness = super().moments(shape)
        return np.sqrt(2) * mean, np.sqrt(2) * spread, skewness


class _LogNormal(Family):
    """The scale is the median above ``loc``, and the shape the sd of the logarithm."""

    shape_range = (1e-6, 6.0)

    def exceeded(self, p: FloatArray, shape: FloatArray) -> FloatArray:
        return np.asarray(np.exp(-shape * special.ndtri(p)))

    def survival(self, z: FloatArray, shape: FloatArray) -> FloatArray:
        return np.asarray(special.ndtr(-np.log(np.maximum(z, 1e-300)) / shape))

    def log_density(self, z: FloatArray, shape: FloatArray) -> Triple:
        log = np.log(z)
        u = log / shape
        value = -log - np.log(shape * np.sqrt(2 * np.pi)) - u * u / 2
        return value, -(1 + u / shape) / z, (u * u - 1) / shape

    def lmoments(self, shape: FloatArray) -> Triple:
        mean, ratio = np.exp(shape**2 / 2), special.erf(shape / 2)
        return mean, mean * ratio, (1 - 12 * special.owens_t(shape / 2**0.5, 3**-0.5)) / ratio

    def moments(self, shape: FloatArray) -> Triple:
        mean, cov = np.exp(shape**2 / 2), np.sqrt(np.expm1(shape**2))
        return mean, mean * cov, cov * (3 + cov**2)


class _Normal(Family):
    """The loc is the mean, and the scale the standard deviation."""

    bounded_below = False
    positive_shape = False
    plain_shape = 0.0
    shape_range = (-1.0, 1.0)

    def exceeded(self, p: FloatArray, shape: FloatArray) -> FloatArray:
        return np.asarray(np.zeros_like(shape) - special.ndtri(p))

    def survival(self, z: FloatArray, shape: FloatArray) -> FloatArray:
        return np.asarray(special.ndtr(-z))

    def log_density(self, z: FloatArray, shape: FloatArray) -> Triple:
        return -(z * z + np.log(2 * np.pi)) / 2, -z, np.zeros_like(z)

    def lmoments(self, shape: FloatArray) -> Triple:
        return np.zeros_like(shape), np.full_like(shape, np.pi**-0.5), np.zeros_like(shape)

    def moments(self, shape: FloatArray) -> Triple:
        return np.zeros_like(shape), np.ones_like(shape), np.zeros_like(shape)


FAMILIES: dict[str, Family] = {
    family.name: family
    for family in (
        _Extreme("gev", "GEV"),
        _Pareto("gpd", "GPD"),
        _Extreme("gumbel", "Gumbel", held_shape=0.0),
        _Pareto("exponential", "exponential", held_shape=0.0),
        _Weibull("weibull", "Weibull"),
        _LogNormal("lognormal", "lognormal"),
        _Rayleigh("rayleigh", "Rayleigh", held_shape=2.0),
        _Normal("normal", "normal", held_shape=0.0),
    )
}


def family_named(name: object) -> Family:
    if (family := FAMILIES.get(str(name).lower())) is None:
        raise RecordError(f"There is no family {name!r}. {suggestion(name, FAMILIES)}")
    return family
