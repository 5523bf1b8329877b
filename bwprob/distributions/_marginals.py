"""The built-in probability distributions. Any parameter may be the name of another quantity."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, ClassVar, Unpack

import numpy as np
from scipy.special import exprel

from bwprob.core import StudyError
from bwprob.distributions._base import Display, Distribution, Options
from bwprob.distributions._parameters import Parameter
from bwprob.distributions._variates import LOWER, UNIFORM, UPPER


class _ByMoments(Distribution):
    """A distribution given by its mean, and either its standard deviation or sd / |mean|."""

    _positive: ClassVar[tuple[str, ...]] = ("sd", "cov")

    def __init__(
        self,
        mean: Parameter,
        sd: Parameter | None = None,
        *,
        cov: Parameter | None = None,
        **options: Unpack[Options],
    ) -> None:
        if (sd is None) == (cov is None) and options.keys() <= Options.__optional_keys__:
            raise StudyError(f"Give {type(self).__name__} either sd or cov, and not both.")
        spread = {"sd": sd} if cov is None else {"cov": cov}
        super().__init__({"mean": mean, **spread}, options)

    @staticmethod
    def _sd(p: Mapping[str, Any]) -> Any:
        return p["sd"] if "sd" in p else p["cov"] * np.abs(p["mean"])


class Normal(_ByMoments):
    """The normal distribution.

    Parameters
    ----------
    mean : float or str
        The mean before any truncation. Any parameter may be the name of another quantity of the
        study.
    sd : float or str, optional
        The standard deviation before any truncation.
    cov : float or str, optional
        The coefficient of variation, sd / abs(mean). Give either ``sd`` or ``cov``.
    **options
        ``low`` and ``high`` truncate the distribution. ``unit`` and ``label`` are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> print(bw.Normal(10, cov=0.1).quantile(0.975).round(2))
    11.96
    >>> bw.Normal("Dn50", cov=0.04, unit="m", label="stone size as built")
    Normal(mean='Dn50', cov=0.04)
    """

    def _faults(self, p: Mapping[str, Any]) -> dict[str, Any]:
        faults = super()._faults(p)
        if "cov" in p and not self._names:  # a named mean may pass through zero, as in a sweep
            faults["cov gives no spread to a mean of zero, so give sd"] = p["mean"] == 0
        return faults

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        return self._sd(p) * t + p["mean"]  # in this order NumPy reuses the temporary

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        return (x - p["mean"]) / self._sd(p)


class LogNormal(_ByMoments):
    """The lognormal distribution, by the moments of the variable itself and not of its logarithm.

    Parameters
    ----------
    mean : float or str
        The mean before any truncation, above zero. Any parameter may be the name of another
        quantity of the study.
    sd : float or str, optional
        The standard deviation before any truncation.
    cov : float or str, optional
        The coefficient of variation, sd / mean. Give either ``sd`` or ``cov``.
    **options
        ``low`` and ``high`` truncate the distribution. ``unit`` and ``label`` are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> print(bw.LogNormal(1, cov=0.75).quantile(0.5).round(3))  # 1 / sqrt(1 + cov^2)
    0.8
    """

    _positive = ("mean", "sd", "cov", "sigma")

    @classmethod
    def from_log(cls, mu: Parameter, sigma: Parameter, **options: Unpack[Options]) -> LogNormal:
        """The lognormal distribution whose natural logarithm has this mean and standard deviation.

        Parameters
        ----------
        mu, sigma : float or str
            The moments of ln X before any truncation, or the names of quantities that hold them.
        **options
            ``low`` and ``high`` truncate the distribution. ``unit`` and ``label`` are shown in
            reports.

        Returns
        -------
        LogNormal
            The distribution, whose median is exp(mu).

        Examples
        --------
        >>> import bwprob as bw
        >>> round(bw.LogNormal.from_log(0, 0.5).mean, 4)  # exp(mu + sigma^2 / 2)
        1.1331
        """
        distribution = cls.__new__(cls)
        Distribution.__init__(distribution, {"mu": mu, "sigma": sigma}, options)
        return distribution

    @classmethod
    def _of_logarithm(cls, p: Mapping[str, Any]) -> tuple[Any, Any]:
        if "mu" in p:
            return p["mu"], p["sigma"]
        variance = np.log1p((cls._sd(p) / p["mean"]) ** 2)
        return np.log(p["mean"]) - variance / 2, np.sqrt(variance)

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        mu, sigma = self._of_logarithm(p)
        return np.exp(mu + sigma * t)

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        mu, sigma = self._of_logarithm(p)
        return (np.log(np.maximum(x, 0)) - mu) / sigma

    def __repr__(self) -> str:
        return super().__repr__().replace("LogNormal(mu=", "LogNormal.from_log(mu=")


class Uniform(Distribution):
    """The uniform distribution: every value between two ends is equally likely.

    Parameters
    ----------
    low, high : float or str
        The ends. Any parameter may be the name of another quantity of the study.
    **options
        ``unit`` and ``label``, which are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> round(bw.Uniform(0.3, 0.5).mean, 3)
    0.4
    """

    _variate = UNIFORM

    def __init__(self, low: Parameter, high: Parameter, **options: Unpack[Display]) -> None:
        super().__init__({"low": low, "high": high}, options)

    def _faults(self, p: Mapping[str, Any]) -> dict[str, Any]:
        return {"low must be below high": p["low"] >= p["high"]}

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        return p["low"] + (p["high"] - p["low"]) * t

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        return (x - p["low"]) / (p["high"] - p["low"])


class Triangular(Distribution):
    """The triangular distribution, whose density rises from ``low`` to ``mode`` and then falls.

    Parameters
    ----------
    low, high : float or str
        The ends. Any parameter may be the name of another quantity of the study.
    mode : float or str
        The most likely value, from ``low`` to ``high``.
    **options
        ``unit`` and ``label``, which are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> round(bw.Triangular(1, 2, 6).mean, 3)
    3.0
    """

    _variate = UNIFORM

    def __init__(
        self, low: Parameter, mode: Parameter, high: Parameter, **options: Unpack[Display]
    ) -> None:
        super().__init__({"low": low, "mode": mode, "high": high}, options)

    def _faults(self, p: Mapping[str, Any]) -> dict[str, Any]:
        return {
            "low must be below high": p["low"] >= p["high"],
            "mode must lie between low and high": (p["mode"] < p["low"]) | (p["mode"] > p["high"]),
        }

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        width = p["high"] - p["low"]
        peak = (p["mode"] - p["low"]) / width
        unit = np.where(t < peak, np.sqrt(t * peak), 1 - np.sqrt((1 - t) * (1 - peak)))
        return p["low"] + width * unit

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        width = p["high"] - p["low"]
        peak = (p["mode"] - p["low"]) / width
        unit = np.clip((x - p["low"]) / width, 0, 1)
        falling = np.where(unit >= 1, 1.0, 1 - (1 - unit) ** 2 / (1 - peak))
        return np.where(unit < peak, unit**2 / peak, falling)


class Exponential(Distribution):
    """The exponential distribution: P(X > x) = exp(-rate (x - loc)).

    Parameters
    ----------
    rate : float or str
        One over the mean excess above ``loc``. Any parameter may be the name of another quantity of
        the study.
    loc : float or str, default 0
        The lower end.
    **options
        ``low`` and ``high`` truncate the distribution. ``unit`` and ``label`` are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> round(bw.Exponential(rate=2, loc=3).mean, 3)
    3.5
    """

    _variate = UPPER
    _positive = ("rate",)

    def __init__(self, rate: Parameter, loc: Parameter = 0, **options: Unpack[Options]) -> None:
        super().__init__({"rate": rate, "loc": loc}, options)

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        return p["loc"] + t / p["rate"]

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        return (x - p["loc"]) * p["rate"]


class Rayleigh(Distribution):
    """The Rayleigh distribution: P(X > x) = exp(-((x - loc) / scale)^2 / 2).

    Parameters
    ----------
    loc : float or str
        The lower end. Any parameter may be the name of another quantity of the study.
    scale : float or str
        The distance from ``loc`` to the mode, above zero.
    **options
        ``low`` and ``high`` truncate the distribution. ``unit`` and ``label`` are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> print(bw.Rayleigh(0, 0.5).sf(1).round(3))  # 13.5% of waves exceed Hs = 1
    0.135
    """

    _variate = UPPER
    _positive = ("scale",)

    def __init__(self, loc: Parameter, scale: Parameter, **options: Unpack[Options]) -> None:
        super().__init__({"loc": loc, "scale": scale}, options)

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        return p["loc"] + p["scale"] * np.sqrt(2 * t)

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        return np.maximum((x - p["loc"]) / p["scale"], 0) ** 2 / 2


class Gumbel(Distribution):
    """The Gumbel distribution of maxima: P(X <= x) = exp(-exp(-(x - loc) / scale)).

    Parameters
    ----------
    loc : float or str
        The mode. Any parameter may be the name of another quantity of the study.
    scale : float or str
        The standard deviation times sqrt(6) / pi, above zero.
    **options
        ``low`` and ``high`` truncate the distribution. ``unit`` and ``label`` are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> round(bw.Gumbel(3, 0.25).mean, 4)
    3.1443
    """

    _variate = LOWER
    _positive = ("scale", "sd")

    def __init__(self, loc: Parameter, scale: Parameter, **options: Unpack[Options]) -> None:
        super().__init__({"loc": loc, "scale": scale}, options)

    @classmethod
    def from_moments(cls, mean: Parameter, sd: Parameter, **options: Unpack[Options]) -> Gumbel:
        """The Gumbel distribution that has this mean and standard deviation.

        Parameters
        ----------
        mean, sd : float or str
            The moments before any truncation, or the names of quantities that hold them.
        **options
            ``low`` and ``high`` truncate the distribution. ``unit`` and ``label`` are shown in
            reports.

        Returns
        -------
        Gumbel
            The distribution.

        Examples
        --------
        >>> import bwprob as bw
        >>> waves = bw.Gumbel.from_moments(5.8, 1.1)
        >>> round(waves.mean, 3), round(waves.sd, 3)
        (5.8, 1.1)
        """
        distribution = cls.__new__(cls)
        Distribution.__init__(distribution, {"mean": mean, "sd": sd}, options)
        return distribution

    @staticmethod
    def _loc_scale(p: Mapping[str, Any]) -> tuple[Any, Any]:
        if "loc" in p:
            return p["loc"], p["scale"]
        scale = p["sd"] * math.sqrt(6) / math.pi
        return p["mean"] - np.euler_gamma * scale, scale

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        loc, scale = self._loc_scale(p)
        return loc - scale * np.log(t)

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        loc, scale = self._loc_scale(p)
        return np.exp((loc - x) / scale)

    def __repr__(self) -> str:
        return super().__repr__().replace("Gumbel(mean=", "Gumbel.from_moments(mean=")


class WithShape(Distribution):
    def __init__(
        self, loc: Parameter, scale: Parameter, shape: Parameter, **options: Unpack[Options]
    ) -> None:
        super().__init__({"loc": loc, "scale": scale, "shape": shape}, options)


class Weibull(WithShape):
    """The Weibull distribution: P(X > x) = exp(-((x - loc) / scale)^shape).

    Parameters
    ----------
    loc : float or str
        The lower end. Any parameter may be the name of another quantity of the study.
    scale : float or str
        The excess over ``loc`` that is exceeded with probability 1 / e, above zero.
    shape : float or str
        The exponent, above zero. A shape of 1 is the exponential distribution, and a larger one has
        a lighter tail.
    **options
        ``low`` and ``high`` truncate the distribution. ``unit`` and ``label`` are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> print(bw.Weibull(1.5, 1.0, 1.3).sf(2.5).round(3))
    0.368
    """

    _variate = UPPER
    _positive = ("scale", "shape")

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        power = 1 / p["shape"]
        # Only for a plain float does NumPy take its short cuts, such as the square root.
        return t ** (power if np.ndim(power) else float(power)) * p["scale"] + p["loc"]

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        return np.maximum((x - p["loc"]) / p["scale"], 0) ** p["shape"]


class Frechet(WithShape):
    """The Frechet distribution of maxima: P(X <= x) = exp(-((x - loc) / scale)^-shape).

    It is the GEV distribution with the parameters loc + scale, scale / shape and 1 / shape.

    Parameters
    ----------
    loc : float or str
        The lower end. Any parameter may be the name of another quantity of the study.
    scale : float or str
        The excess over ``loc`` that is not exceeded with probability 1 / e, above zero.
    shape : float or str
        The exponent, above zero. A smaller one has a heavier tail: the mean is infinite up to 1,
        and the standard deviation up to 2.
    **options
        ``low`` and ``high`` truncate the distribution. ``unit`` and ``label`` are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> print(bw.Frechet(0, 3, 5).quantile(0.99).round(3))
    7.528
    """

    _variate = LOWER
    _positive = ("scale", "shape")

    def _has_moment(self, order: int) -> bool:
        shape = self._parameters["shape"]
        return isinstance(shape, str) or shape > order

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        return t ** (-1 / p["shape"]) * p["scale"] + p["loc"]

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        return np.maximum((x - p["loc"]) / p["scale"], 0) ** -p["shape"]


class _Generalised(WithShape):
    """x = loc + scale (exp(shape y) - 1) / shape, for a reduced variate y."""

    _positive = ("scale",)

    def _has_moment(self, order: int) -> bool:
        shape = self._parameters["shape"]
        return isinstance(shape, str) or shape * order < 1

    @staticmethod
    def _expand(y: Any, p: Mapping[str, Any]) -> Any:
        shape = p["shape"]
        if np.ndim(shape):
            return p["loc"] + p["scale"] * y * exprel(shape * y)
        if shape == 0:
            return p["loc"] + p["scale"] * y
        return p["loc"] + p["scale"] / shape * np.expm1(shape * y)

    @staticmethod
    def _reduce(x: Any, p: Mapping[str, Any]) -> Any:
        z, shape = (x - p["loc"]) / p["scale"], p["shape"]
        return np.where(shape == 0, z, np.log1p(np.maximum(shape * z, -1)) / shape)


class GEV(_Generalised):
    """The generalised extreme-value distribution, for maxima.

    P(X <= x) = exp(-(1 + shape (x - loc) / scale)^(-1 / shape)), as in Coles (2001).

    Parameters
    ----------
    loc : float or str
        The location. Any parameter may be the name of another quantity of the study.
    scale : float or str
        The scale, above zero.
    shape : float or str
        A positive shape is a heavy tail, and a negative one has an upper end at loc - scale /
        shape. Zero is the Gumbel distribution. SciPy's ``genextreme`` has the opposite sign.
    **options
        ``low`` and ``high`` truncate the distribution. ``unit`` and ``label`` are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> print(bw.GEV(3, 0.5, 0.2).quantile(0.99).round(3))
    6.773
    """

    _variate = LOWER

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        return self._expand(-np.log(t), p)

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        return np.exp(-self._reduce(x, p))


class GPD(_Generalised):
    """The generalised Pareto distribution, for peaks over a threshold.

    P(X > x) = (1 + shape (x - loc) / scale)^(-1 / shape), as in Coles (2001).

    Parameters
    ----------
    loc : float or str
        The threshold, which is the lower end. Any parameter may be the name of another quantity of
        the study.
    scale : float or str
        The scale, above zero.
    shape : float or str
        A positive shape is a heavy tail, and a negative one has an upper end at loc - scale /
        shape. Zero is the exponential distribution.
    **options
        ``low`` and ``high`` truncate the distribution. ``unit`` and ``label`` are shown in reports.

    Examples
    --------
    >>> import bwprob as bw
    >>> print(bw.GPD(3, 0.5, -0.1).quantile(1).round(3))  # the upper end
    8.0
    """

    _variate = UPPER

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        return self._expand(t, p)

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        return self._reduce(x, p)
