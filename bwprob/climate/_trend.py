"""A trend in the parameters, and the likelihood-ratio test of it (Coles 2001, chapter 6)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from bwprob.climate._declare import NAMES, declared, distribution_of, joined, uncertain
from bwprob.climate._families import Family, Triple
from bwprob.climate._fit import Fit, confidence_of, exceedance
from bwprob.climate._fitting import fields_of, fit_model, fit_warnings
from bwprob.climate._likelihood import Likelihood
from bwprob.climate._model import Model
from bwprob.climate._plots import band, dots
from bwprob.climate._record import number
from bwprob.climate._sample import Extremes, rate_warnings, sample_of, years_of
from bwprob.core import (
    FloatArray,
    IntArray,
    Notice,
    RecordError,
    Result,
    announce,
    axes,
    plain,
    remark,
    unique,
)
from bwprob.model import derived

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bwprob.model import Events


def _moved(key: str, start: Any, slope: Any, elapsed: Any) -> Any:
    """The scale grows by a share each year, which keeps it positive; the others by a step."""
    return start * np.exp(slope * elapsed) if key == "scale" else start + slope * elapsed


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TrendFit(Result):
    """A distribution whose parameters move with the year. ``bw.climate.fit_trend`` makes one.

    Attributes
    ----------
    parameters : Series
        The values in the year ``origin``, and each slope per year, such as ``loc_slope``. The slope
        of the scale is a share per year.
    standard_errors : Series
        The standard error of each estimate.
    origin : float
        The calendar year from which the slopes count.
    log_likelihood : float
        The log likelihood with the trend.
    deviance : float
        Twice the gain in log likelihood over the stationary fit.
    p_value : float
        The probability of so large a deviance if there were no trend.
    stationary : Fit
        The fit with no trend.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import bwprob as bw
    >>> years = np.arange(1970, 2060)  # synthetic maxima that rise by 1 cm a year
    >>> waves = np.random.default_rng(0).gumbel(4 + 0.01 * (years - 1970), 0.3)
    >>> maxima = pd.Series(waves, index=years, name="Hs")
    >>> trend = bw.climate.fit_trend(maxima, "gumbel")
    >>> round(trend.return_level(100, year=2050), 1)
    6.1
    >>> [round(end, 1) for end in trend.interval(100, year=2050)]
    [5.9, 6.4]
    >>> list(trend.to_events(start=2030).variables)
    ['Hs']
    """

    parameters: pd.Series[float]
    standard_errors: pd.Series[float]
    origin: float
    log_likelihood: float
    deviance: float
    p_value: float
    stationary: Fit
    _covariance: pd.DataFrame
    _years: FloatArray
    _values: FloatArray

    def return_level(self, years: float, *, year: float) -> float:
        """The return level in the climate of one year.

        Parameters
        ----------
        years : float
            The return period.
        year : float
            The calendar year. One far outside the fitted years gives a warning.

        Returns
        -------
        float
            The level.
        """
        return float(self._levels(years, self._checked(year), self.parameters)[0])

    def interval(
        self, years: float, *, year: float, confidence: float = 0.95
    ) -> tuple[float, float]:
        """The confidence interval of a return level in one year, by the delta method.

        Parameters
        ----------
        years : float
            The return period.
        year : float
            The calendar year. One far outside the fitted years gives a warning.
        confidence : float, default 0.95
            The confidence level.

        Returns
        -------
        low, high : float
            The ends of the interval.
        """
        low, high = self._interval(years, self._checked(year), confidence)
        return float(low[0]), float(high[0])

    def to_events(
        self,
        name: str | None = None,
        *,
        start: float,
        uncertainty: bool = False,
        add_to: Events | None = None,
    ) -> Events:
        """Events that follow the trend through the life of a study.

        Parameters
        ----------
        name : str, optional
            The name of the fitted variable in the study. By default it keeps its own.
        start : float
            The calendar year that is year 1 of the study.
        uncertainty : bool, default False
            With True the estimates become life variables, so that the uncertainty of the fit counts
            in the probability of failure.
        add_to : Events, optional
            Events that the variable joins, independently of their other variables.

        Returns
        -------
        Events
            Poisson events whose distribution depends on the study's year.
        """
        fit, name = self.stationary, name or self.stationary.name
        offset = number(start, "start") - 1 - self.origin
        values: dict[str, Any] = dict(zip(NAMES, fit._model.estimate.tolist(), strict=True))
        values |= {str(key): value for key, value in self.parameters.items()}
        given: dict[str, Any] = {}
        if uncertainty:
            positive = ["scale", "shape"] if self._family.positive_shape else ["scale"]
            means = {key: values[key] for key in self._covariance.index}
            given = uncertain(name, means, self._covariance, positive)
            values |= {key: f"{name}_{key}" for key in means}
        for key in NAMES:
            if f"{key}_slope" in values:
                line = (values[key], values[f"{key}_slope"])
                given[f"{name}_{key}_now"] = self._following(name, key, line, offset)
                values[key] = f"{name}_{key}_now"
        distribution = distribution_of(self._family, *(values[key] for key in NAMES), unit=fit.unit)
        return joined(add_to, declared(self, fit.per_year, {name: distribution}, given))

    def to_frame(self) -> pd.DataFrame:
        columns = {"estimate": self.parameters, "standard error": self.standard_errors}
        return pd.DataFrame(columns, index=self.parameters.index.rename("parameter"))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the values, and the 100-year level through the years.

        Parameters
        ----------
        ax : Axes, optional
            The matplotlib axes to draw on. By default a new figure is made.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        ax, years = axes(ax), np.linspace(self._years.min(), self._years.max(), 60)
        ends = np.array(self._interval(100, years, 0.95))
        levels = self._levels(100, years, self.parameters)
        band(ax, years, levels, ends, "100-year level", "95% interval")
        dots(ax, self._years, self._values)
        ax.set(xlabel="year", ylabel=plain(self.stationary.name, self.stationary.unit))
        ax.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
        return ax

    @property
    def _family(self) -> Family:
        return self.stationary._model.family

    @property
    def _horizon(self) -> float:
        """The last year to which the line may be carried without a warning."""
        return float(self._years.max() + np.ptp(self._years) / 2)

    def _too_far(self) -> Notice:
        return Notice(
            f"The trend of {self.stationary.name}, fitted to the years {self._years.min():.0f} to "
            f"{self._years.max():.0f}, is carried far outside them. Check it against a projection.",
            "range",
        )

    def _checked(self, year: float) -> FloatArray:
        middle = (self._years.min() + self._years.max()) / 2
        if abs(number(year, "year") - middle) > self._horizon - middle:
            announce([self._too_far()], stacklevel=4)
        return np.array([float(year)])

    def _following(self, name: str, key: str, line: tuple[Any, Any], offset: float) -> Any:
        last = max(self._horizon - self.origin - offset, 0)
        text = (
            f"The trend of {name} is fitted to the years {self._years.min():.0f} to "
            f"{self._years.max():.0f}. After year {last:.0f} of the study it is a long "
            "extrapolation; check it against a projection."
        )

        def parameter(self: Any, x: Any) -> Any:
            remark(text, "range")
            start, slope = (getattr(x, item) if isinstance(item, str) else item for item in line)
            return _moved(key, start, slope, x.year + offset)

        return derived(parameter, label=f"{key} of {name} in the year")

    def _levels(self, period: float, years: FloatArray, values: pd.Series[float]) -> FloatArray:
        p = exceedance(number(period, "years"), self.stationary.per_year, closed=False)
        loc, scale, shape = (
            _moved(key, values.get(key, held), values.get(f"{key}_slope", 0), years - self.origin)
            for key, held in zip(NAMES, self.stationary._model.estimate, strict=True)
        )
        return np.asarray(loc + scale * self._family.exceeded(p, shape))

    def _interval(
        self, period: float, years: FloatArray, confidence: float
    ) -> tuple[FloatArray, FloatArray]:
        levels, slopes = self._levels(period, years, self.parameters), []
        for key, error in self.standard_errors.items():
            nudged = self.parameters + 1e-5 * error * (self.parameters.index == key)
            slopes.append((self._levels(period, years, nudged) - levels) / (1e-5 * error))
        variance = np.einsum("iy,ij,jy->y", slopes, self._covariance.to_numpy(), slopes)
        half = special.ndtri((1 + confidence_of(confidence)) / 2) * np.sqrt(variance)
        return levels - half, levels + half

    def _headline(self) -> str:
        slopes = self.parameters.filter(like="slope")
        numbers = ", ".join(f"{key} {value:.3g} a year" for key, value in slopes.items())
        return f"{self._family.label} with {numbers}; p = {self.p_value:.2g}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {
            f"Parameters in {self.origin:g}, and slopes (p = {self.p_value:.2g})": self.to_frame()
        }

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        return {f"Trend of {self.stationary.name}": self.plot}


def fit_trend(
    values: Extremes,
    family: str = "gev",
    *,
    trend: str | Sequence[str] | None = None,
    years: ArrayLike | None = None,
    origin: float | None = None,
    per_year: float = 1,
    threshold: float | None = None,
) -> TrendFit:
    """Fit a distribution whose parameters move with the year, and test the trend.

    The fit is by maximum likelihood, and the test is that of the likelihood ratio (Coles 2001,
    chapter 6).

    Parameters
    ----------
    values : array_like, Series or DataFrame
        The extremes, or a table from ``storms`` or ``annual_maxima``. NaN is left out, with a
        warning.
    family : str, default "gev"
        The distribution, as in ``fit``.
    trend : str or sequence of str, optional
        Which of "loc", "scale" and "shape" move. By default the loc does or, where a threshold
        fixes it, the scale.
    years : array_like, optional
        The calendar year of each value. By default it comes from the index.
    origin : float, optional
        The year for which the parameters are given. By default it is the year before the first.
    per_year : float, default 1
        How many of all the values come in a year. This rate has no trend.
    threshold : float, optional
        Only values strictly above it are fitted.

    Returns
    -------
    TrendFit
        The parameters, their slopes, and the p-value of the trend.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import bwprob as bw
    >>> years = np.arange(1970, 2060)  # synthetic maxima that rise by 1 cm a year
    >>> waves = np.random.default_rng(0).gumbel(4 + 0.01 * (years - 1970), 0.3)
    >>> maxima = pd.Series(waves, index=years, name="Hs")
    >>> trend = bw.climate.fit_trend(maxima, "gumbel", trend="loc")
    >>> print(trend.parameters["loc_slope"].round(3), trend.p_value < 0.05)
    0.009 True
    """
    sample, per_year = sample_of(values, years), number(per_year, "per_year", positive=True)
    when = years_of(sample)
    model, rate = fit_model(sample.values, family, "mle", per_year, threshold)
    kept = sample.values > (-np.inf if threshold is None else threshold)
    x, when = sample.values[kept], when[kept]
    if np.ptp(when) == 0:
        raise RecordError("All the values are from one year, so they show no trend.")
    free = [NAMES[i] for i in model.estimator.free]
    moving = [free[0]] if trend is None else [trend] if isinstance(trend, str) else list(trend)
    able = [key for key in free if key != "shape" or not model.family.positive_shape]
    if not moving or not set(moving) <= set(able):
        raise RecordError(f"In this fit a trend can be in {' or '.join(able)}, not in {trend!r}.")
    moving = [key for key in NAMES if key in moving]
    origin = float(np.round(when.min()) - 1) if origin is None else number(origin, "origin")
    estimates, covariance, height = _climb(model, x, when - origin, moving)
    deviance = max(2 * (height - model.log_likelihood), 0.0)
    keys = free + [f"{key}_slope" for key in moving]
    stationary = Fit(**fields_of(model, sample, rate, threshold))
    parameters = pd.Series(
        stationary.parameters.to_dict() | dict(zip(keys, estimates, strict=True))
    )
    doubts = [*sample.warnings, *rate_warnings(sample, per_year), *fit_warnings(model, test=False)]
    announce(doubts)
    return TrendFit(
        parameters=parameters,
        standard_errors=pd.Series(np.sqrt(np.diag(covariance)), index=keys),
        origin=origin,
        log_likelihood=height,
        deviance=deviance,
        p_value=float(special.chdtrc(len(moving), deviance)),
        stationary=stationary,
        warnings=unique(sample.inherited, doubts),
        _covariance=pd.DataFrame(covariance, index=keys, columns=keys),
        _years=when,
        _values=x,
    )


def _climb(
    model: Model, x: FloatArray, elapsed: FloatArray, moving: list[str]
) -> tuple[FloatArray, FloatArray, float]:
    """The free parameters at the origin and the slopes; their covariance; the log likelihood."""
    space, (loc, scale, shape) = model.estimator.coordinates, model.estimate
    size, middle, width = len(space.free), elapsed.mean(), elapsed.std()
    places = [NAMES.index(key) for key in moving]

    def at(u: FloatArray, time: FloatArray) -> Triple:
        now = list(space.unpack(u[:, :size]))
        for j, i in enumerate(places, size):
            now[i] = _moved(NAMES[i], now[i], u[:, j, None], (time - middle) / width)
        return now[0], now[1], now[2]

    def unpack(u: FloatArray, rows: IntArray) -> Triple:
        return at(u, elapsed)

    def natural(u: FloatArray) -> FloatArray:
        first = np.hstack(at(u, np.zeros(1))) * [scale, scale, 1] + [loc, 0, 0]
        slopes = u[:, size:] / width * [scale if i == 0 else 1 for i in places]
        return np.hstack([first[:, space.free], slopes])

    start = np.hstack([space.pack(np.array([[0, 1, shape]])), np.zeros((1, len(moving)))])
    likelihood = Likelihood(model.family, ((x - loc) / scale)[None], unpack, space.free_loc)
    best = likelihood.maximise([start])
    if not best.converged[0]:
        raise RecordError(
            f"The likelihood with a trend in {' and '.join(moving)} has no maximum for these "
            f"{len(x)} values. Let fewer parameters move, or take a family without a shape."
        )
    steps = 1e-6 * np.eye(start.size)
    jacobian = (natural(best.point + steps) - natural(best.point - steps)).T / 2e-6
    covariance = jacobian @ np.linalg.inv(best.information[0]) @ jacobian.T
    height = float(best.log_likelihood[0] - len(x) * np.log(scale))
    return natural(best.point)[0], covariance, height
