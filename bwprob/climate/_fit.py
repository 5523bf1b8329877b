"""A fitted distribution of extremes, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from bwprob.climate import _plots
from bwprob.climate._declare import NAMES, declared, distribution_of, uncertain
from bwprob.climate._estimators import METHODS
from bwprob.climate._least_squares import gumbel_error
from bwprob.climate._model import Model
from bwprob.climate._profile import profile_interval
from bwprob.climate._record import number, whole
from bwprob.core import (
    FloatArray,
    Notice,
    RecordError,
    Result,
    announce,
    jsonable,
    plain,
    suggestion,
)
from bwprob.distributions import LogNormal, Parameter

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bwprob.distributions import Distribution
    from bwprob.model import Events

PERIODS = (1, 2, 5, 10, 25, 50, 100)
REACH = 5  # record lengths beyond which a return period is a long extrapolation
Many = Sequence[float] | FloatArray


def exceedance(years: ArrayLike, per_year: float, *, closed: bool) -> FloatArray:
    """The chance that one event exceeds the level of each return period."""
    try:
        periods = np.asarray(years, dtype=float).ravel()
    except (TypeError, ValueError):
        periods = np.array([np.nan])
    if not (periods.size and np.isfinite(periods).all()):
        raise RecordError(f"A return period is a finite number of years, not {years!r}.")
    events = periods * per_year
    if (short := events < 1 - 1e-12 if closed else events <= 1).any():
        raise RecordError(
            f"There is no level for a return period of {periods[short][0]:g} years: the fit knows "
            f"one event in {1 / per_year:.3g} years, and says nothing of more frequent ones. Ask "
            "for a longer period, or fit storms over a lower threshold."
        )
    return np.asarray(np.minimum(1 / events, 1))


def shaped(values: FloatArray, like: ArrayLike) -> Any:
    return values.reshape(np.shape(like)) if np.ndim(like) else float(values[0])


def confidence_of(confidence: float) -> float:
    if not 0 < number(confidence, "confidence") < 1:
        raise RecordError(f"confidence lies between 0 and 1, as 0.95 does, not {confidence!r}.")
    return float(confidence)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fit(Result):
    """A distribution that is fitted to extremes, with its return levels and diagnostics.

    ``bw.climate.fit`` makes one.

    Attributes
    ----------
    name : str
        The name of the variable, which is that of the column that was fitted.
    unit : str or None
        Its unit, where the name tells it.
    family, method : str
        The distribution, and how it was estimated.
    parameters : Series
        The estimates of ``loc``, ``scale`` and, if the family has one, ``shape``.
    n : int
        The number of values that were fitted.
    per_year : float
        The yearly number of the events that the distribution describes.
    threshold : float or None
        Only values above it were fitted.
    observed_years : float
        The years that the values stand for.
    log_likelihood : float
        The log likelihood of the values at the estimates.
    notes : tuple of str
        What was decided in reading the record and in fitting it.

    Examples
    --------
    >>> import bwprob as bw
    >>> maxima = [3.1, 3.9, 2.8, 3.4, 4.6, 3.0, 3.6, 3.3, 4.1, 2.9] * 3
    >>> fitted = bw.climate.fit(maxima, "gumbel")
    >>> fitted.parameters.round(2).to_dict()
    {'loc': 3.22, 'scale': 0.42}
    >>> fitted.plot_quantiles().get_ylabel()
    'observed value'
    """

    name: str
    unit: str | None
    family: str
    method: str
    parameters: pd.Series[float]
    n: int
    per_year: float
    threshold: float | None
    observed_years: float
    log_likelihood: float
    notes: tuple[str, ...] = ()
    _model: Model

    @property
    def distribution(self) -> Distribution:
        """The distribution of one event, ready for a study."""
        return distribution_of(self._model.family, *self._model.estimate.tolist(), unit=self.unit)

    @property
    def covariance(self) -> pd.DataFrame:
        """Of the estimated parameters: the inverse observed information, or else by bootstrap."""
        free = self._model.estimator.free
        return pd.DataFrame(self._model.covariance, index=NAMES, columns=NAMES).iloc[free, free]

    @property
    def standard_errors(self) -> pd.Series[float]:
        """The standard error of each estimated parameter."""
        covariance = self.covariance
        return pd.Series(np.sqrt(np.diag(covariance)), index=covariance.index)

    @property
    def aic(self) -> float:
        """Akaike's criterion: of two fits to the same values, the lower is the better."""
        return 2 * len(self._model.estimator.free) - 2 * self.log_likelihood

    @property
    def goodness(self) -> pd.DataFrame:
        """Two tests of fit, with p-values by parametric bootstrap. Under 0.05 is a poor fit."""
        statistic, p_value = self._model.goodness
        tests = pd.Index(["Anderson-Darling", "Kolmogorov-Smirnov"], name="test")
        return pd.DataFrame({"statistic": statistic, "p_value": p_value}, index=tests)

    @overload
    def return_level(self, years: float) -> float: ...
    @overload
    def return_level(self, years: Many) -> FloatArray: ...
    def return_level(self, years: float | Many) -> Any:
        """The level that is exceeded by one event in so many years, on average.

        Parameters
        ----------
        years : float or array_like
            One return period or several, none shorter than the time between events.

        Returns
        -------
        float or ndarray
            The level for each return period. A period of over five record lengths gives a warning.

        Examples
        --------
        >>> import bwprob as bw
        >>> maxima = [3.1, 3.9, 2.8, 3.4, 4.6, 3.0, 3.6, 3.3, 4.1, 2.9] * 3
        >>> fitted = bw.climate.fit(maxima, "gumbel")
        >>> fitted.return_level([10, 50]).round(2).tolist()
        [4.16, 4.86]
        """
        levels = self._model.levels(self._exceedance(years))
        if (longest := np.max(years)) > REACH * self.observed_years * (1 + 1e-6):
            announce(
                [
                    Notice(
                        f"The {longest:g}-year level reaches far beyond the "
                        f"{self.observed_years:.3g} observed years. Read it together with "
                        "interval(), and design for that range.",
                        "range",
                    )
                ]
            )
        return shaped(levels, years)

    @overload
    def return_period(self, level: float) -> float: ...
    @overload
    def return_period(self, level: Many) -> FloatArray: ...
    def return_period(self, level: float | Many) -> Any:
        """The mean number of years between events above a level.

        Parameters
        ----------
        level : float or array_like
            One level or several, not below the threshold.

        Returns
        -------
        float or ndarray
            The years for each level. They are infinite above an upper end of the distribution.

        Examples
        --------
        >>> import bwprob as bw
        >>> maxima = [3.1, 3.9, 2.8, 3.4, 4.6, 3.0, 3.6, 3.3, 4.1, 2.9] * 3
        >>> fitted = bw.climate.fit(maxima, "gumbel")
        >>> round(fitted.return_period(fitted.return_level(50)))
        50
        """
        levels = np.array([number(value, "The level") for value in np.ravel(level)])
        if self.threshold is not None and (levels < self.threshold).any():
            raise RecordError(f"The fit says nothing below its threshold, {self.threshold:g}.")
        loc, scale, shape = self._model.estimate
        p = self._model.family.survival((levels - loc) / scale, shape)
        with np.errstate(divide="ignore", over="ignore"):
            return shaped(1 / (p * self.per_year), level)

    def interval(
        self,
        years: float | Many,
        *,
        confidence: float = 0.95,
        method: str | None = None,
        n: int = 1000,
        seed: int = 0,
    ) -> tuple[Any, Any]:
        """The confidence interval of a return level, with the rate of events held fixed.

        Parameters
        ----------
        years : float or array_like
            One return period or several, none shorter than the time between events.
        confidence : float, default 0.95
            The confidence level.
        method : {"profile", "bootstrap", "delta", "goda"}, optional
            The default is the profile likelihood after maximum likelihood, Goda's band for a Gumbel
            distribution by his least squares, and otherwise the parametric bootstrap.
        n : int, default 1000
            The number of bootstrap replicates.
        seed : int, default 0
            The seed of the bootstrap.

        Returns
        -------
        low, high : float or ndarray
            The ends of the interval for each return period.

        Examples
        --------
        >>> import bwprob as bw
        >>> maxima = [3.1, 3.9, 2.8, 3.4, 4.6, 3.0, 3.6, 3.3, 4.1, 2.9] * 3
        >>> fitted = bw.climate.fit(maxima, "gumbel")
        >>> [round(end, 1) for end in fitted.interval(50)]
        [4.4, 5.5]
        """
        low, high = self._interval(self._exceedance(years), confidence, method, n, seed)
        return shaped(low, years), shaped(high, years)

    def return_levels(
        self, years: Many | None = None, *, confidence: float = 0.95, method: str | None = None
    ) -> pd.DataFrame:
        """A table of return levels with their confidence intervals.

        Parameters
        ----------
        years : array_like, optional
            The return periods. By default they are those of 1, 2, 5, 10, 25, 50 and 100 years that
            are longer than the time between events.
        confidence : float, default 0.95
            The confidence level.
        method : str, optional
            How the interval is found, as in ``interval``.

        Returns
        -------
        DataFrame
            ``level``, ``low`` and ``high``, by return period.

        Examples
        --------
        >>> import bwprob as bw
        >>> maxima = [3.1, 3.9, 2.8, 3.4, 4.6, 3.0, 3.6, 3.3, 4.1, 2.9] * 3
        >>> fitted = bw.climate.fit(maxima, "gumbel")
        >>> fitted.return_levels([10, 50]).loc[50].round(1).to_dict()
        {'level': 4.9, 'low': 4.4, 'high': 5.5}
        """
        if years is None:
            years = [t for t in PERIODS if t * self.per_year > 1] or [2 / self.per_year]
        p = self._exceedance(years)
        low, high = self._interval(p, confidence, method)
        columns = {"level": self._model.levels(p), "low": low, "high": high}
        return pd.DataFrame(columns, index=pd.Index(np.ravel(years), name="years"))

    def to_events(self, name: str | None = None, *, uncertainty: bool = False) -> Events:
        """The fit as the events of a study.

        Parameters
        ----------
        name : str, optional
            The name of the fitted variable in the study. By default it keeps its own.
        uncertainty : bool, default False
            With True the estimates become life variables, so that the uncertainty of the fit counts
            in the probability of failure.

        Returns
        -------
        Events
            A Poisson number of events, with a mean of ``per_year``. The results of a study that
            uses them repeat the fit's warnings.

        Examples
        --------
        >>> import bwprob as bw
        >>> maxima = [3.1, 3.9, 2.8, 3.4, 4.6, 3.0, 3.6, 3.3, 4.1, 2.9] * 3
        >>> fitted = bw.climate.fit(maxima, "gumbel")
        >>> list(fitted.to_events("Hs").variables)
        ['Hs']
        """
        return declared(self, *self._margin(name or self.name, uncertainty=uncertainty))

    def to_frame(self) -> pd.DataFrame:
        return self.return_levels()

    def to_dict(self) -> dict[str, Any]:
        more = {
            "standard_errors": self.standard_errors,
            "goodness": self.goodness,
            "interval_method": self._usual_interval,
            "return_levels": self.return_levels(),
        }
        return {**super().to_dict(), **jsonable(more)}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the return levels with their 95% interval, and the observations.

        Parameters
        ----------
        ax : Axes, optional
            The matplotlib axes to draw on. By default a new figure is made.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        return _plots.return_levels(self._model, self.per_year, self._interval, self._label, ax)

    def plot_quantiles(self, ax: Axes | None = None) -> Axes:
        """Draw the observed quantiles against the fitted ones.

        Parameters
        ----------
        ax : Axes, optional
            The matplotlib axes to draw on. By default a new figure is made.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        return _plots.quantiles(self._model, self._label, ax)

    def _margin(
        self, name: str, *, uncertainty: bool, rate: bool = True
    ) -> tuple[Parameter, dict[str, Any], dict[str, Any]]:
        """The rate, the event variable and the life variables of this fit."""
        if not uncertainty:
            return self.per_year, {name: self.distribution}, {}
        family, covariance = self._model.family, self.covariance
        positive = ["scale", "shape"] if family.positive_shape else ["scale"]
        given = uncertain(
            name, {k: self.parameters[k] for k in covariance.index}, covariance, positive
        )
        loc, scale, shape = (
            f"{name}_{key}" if key in covariance else float(value)
            for key, value in zip(NAMES, self._model.estimate, strict=True)
        )
        variables = {name: distribution_of(family, loc, scale, shape, unit=self.unit)}
        if not rate or self.threshold is None:
            return self.per_year, variables, given
        # The number of storms in the record is a Poisson count.
        error, label = self._model.total**-0.5, "fitted number of storms in a year"
        given[f"{name}_per_year"] = LogNormal(self.per_year, cov=error, label=label)
        return f"{name}_per_year", variables, given

    def _exceedance(self, years: ArrayLike) -> FloatArray:
        closed = self._model.estimator.loc is not None and self.threshold is not None
        return exceedance(years, self.per_year, closed=closed)

    @property
    def _label(self) -> str:
        return plain(self.name, self.unit)

    @property
    def _usual_interval(self) -> str:
        if (self.method, self.family) == ("goda", "gumbel"):
            return "goda"
        # A lower end that is itself estimated breaks the theory behind the profile (Smith 1985).
        irregular = self.family == "weibull" and self.threshold is None
        return "profile" if self.method == "mle" and not irregular else "bootstrap"

    def _interval(
        self,
        p: FloatArray,
        confidence: float = 0.95,
        method: str | None = None,
        n: int = 1000,
        seed: int = 0,
    ) -> tuple[FloatArray, FloatArray]:
        model, tail = self._model, (1 - confidence_of(confidence)) / 2
        score = -float(special.ndtri(tail))
        method = self._usual_interval if method is None else method
        if method not in (known := ("profile", "bootstrap", "delta", "goda")):
            raise RecordError(f"There is no interval by {method!r}. {suggestion(method, known)}")
        if method in ("profile", "goda") and method != self._usual_interval:
            needs = f"{METHODS['goda']} and a Gumbel distribution"
            if method == "profile":
                needs = f"{METHODS['mle']} and, for a Weibull distribution, a threshold"
            raise RecordError(f"An interval by {method!r} needs {needs}. Use 'bootstrap'.")
        if method == "profile":
            return profile_interval(model, p, score)
        if method == "bootstrap":
            n, seed = whole(n, "n", round(1 / tail)), whole(seed, "seed", 0)
            low, high = np.quantile(model.plausible_levels(p, n, seed), [tail, 1 - tail], axis=0)
            return low, high
        if method == "goda":
            half = score * gumbel_error(model.values, model.total, p)
        else:
            half = score * model.level_errors(p)
        return model.levels(p) - half, model.levels(p) + half

    def _headline(self) -> str:
        numbers = ", ".join(f"{key} {value:.4g}" for key, value in self.parameters.items())
        return f"{self._model.family.label} by {METHODS[self.method]} on {self.n} values: {numbers}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        parameters = pd.DataFrame(
            {"estimate": self.parameters, "standard error": self.standard_errors},
            index=self.parameters.index.rename("parameter"),
        )
        how = {"profile": "profile likelihood", "goda": "Goda's formula"}
        name = f"{self.name} ({self.unit})" if self.unit else self.name
        by = how.get(self._usual_interval, "bootstrap")
        return {
            f"Return levels of {name}, with 95% intervals by {by}": self.return_levels(),
            f"{self._model.family.label} parameters, by {METHODS[self.method]}": parameters,
            "Goodness of fit (a p-value under 0.05 is a poor fit)": self.goodness,
        }

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        return {"Return levels": self.plot, "Observed and fitted quantiles": self.plot_quantiles}
