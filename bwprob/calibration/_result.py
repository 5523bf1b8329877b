"""What model tests say of a formula, as numbers and as variables of a study."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from bwprob.calibration._regression import Regression
from bwprob.core import (
    COLOURS,
    GREY,
    BoolArray,
    FloatArray,
    RecordError,
    Result,
    axes,
    is_number,
    jsonable,
    plain,
    suggestion,
)
from bwprob.distributions import Distribution, LogStudent, Student, StudentCopula

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A variable is held within this many scales of its median, and a further factor of ten.
_SCALES, _FACTOR = 6.0, 10.0


def _lognormal_like(loc: float, scale: float, df: float, label: str) -> Distribution:
    reach = min(_SCALES * scale + math.log(_FACTOR), 200)
    return LogStudent(loc, scale, df, math.exp(loc - reach), math.exp(loc + reach), label=label)


def _normal_like(loc: float, scale: float, df: float, label: str) -> Distribution:
    reach = _FACTOR * (_SCALES * scale + abs(loc))
    ends = [loc - reach, loc + reach]
    if abs(loc) > 3 * scale:  # a coefficient whose sign is clear keeps it
        ends[int(loc < 0)] = loc / _FACTOR**2
    return Student(loc, scale, df, *ends, label=label)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Calibration(Result):
    """A formula against model tests. ``bw.calibrate`` makes one.

    Attributes
    ----------
    formula : str
        The name of the formula.
    parameters : Series
        The refitted coefficients. It is empty if none were fitted.
    bias, cov : float
        The mean and the coefficient of variation of measured over predicted, after any refit. With
        a prior or with results of 0, they are those of the fitted lognormal distribution.
    n, undetected : int
        The number of tests, and of those in which nothing was measured.
    df : float
        The degrees of freedom of the scatter, with those of a prior.
    tests : DataFrame
        The tests, with ``measured``, ``predicted`` and their ``ratio``.

    Examples
    --------
    >>> import bwprob as bw
    >>> tests = {"cot_alpha": [1.5, 2, 2, 3, 3], "KD": 4.0, "Ns": [2.0, 2.3, 2.1, 2.4, 2.7]}
    >>> found = bw.calibrate(tests, bw.models.armour.hudson, measured="Ns")  # synthetic
    >>> print(found.factor.quantile(0.05).round(2))
    0.98
    >>> found.intervals().loc["bias"].round(2).tolist()
    [1.11, 1.04, 1.19]
    >>> found.plot_residuals("cot_alpha").get_ylabel()
    'measured over predicted'
    """

    formula: str
    parameters: pd.Series[float]
    bias: float
    cov: float
    n: int
    undetected: int
    df: float
    tests: pd.DataFrame
    _mean: Regression  # of the logarithm of measured over predicted
    _refit: Regression | None
    _logarithmic: BoolArray  # the coefficients that were fitted as logarithms
    _limit: float
    _names: Mapping[str, str]

    @cached_property
    def factor(self) -> Distribution:
        """The model factor on the formula with ``parameters``: measured over predicted, next time.

        Its logarithm follows Student's t, so it holds the uncertainty of the bias and the scatter.
        """
        mean = self._mean
        variance = mean.sd**2 + mean.covariance[0, 0] * max(len(self.parameters), 1)
        label = f"model factor on {self.formula}, from {self.n} tests"
        factor = _lognormal_like(mean.estimate[0], math.sqrt(variance), self.df, label)
        return factor._from_fit(self)

    @cached_property
    def variables(self) -> dict[str, Any]:
        """Overrides for a study: the refitted coefficients and their copula, or else the factor.

        The coefficients carry the scatter of the tests too, so do not add ``factor`` to them.
        """
        if (refit := self._refit) is None:
            return {self._names["factor"]: self.factor}
        # The change of the coefficients that best moves every prediction by the same ratio.
        shift = np.linalg.lstsq(refit.slopes, np.ones(len(refit.slopes)))[0]
        moved = refit.slopes @ shift
        shift /= np.sqrt(np.mean(moved[moved != 0] ** 2))  # not over another branch of the formula
        matrix = refit.covariance + refit.sd**2 * np.outer(shift, shift)
        scales, found = np.sqrt(np.diag(matrix)), dict[str, Any]()
        for i, key in enumerate(self.parameters.index):
            make = _lognormal_like if self._logarithmic[i] else _normal_like
            label = f"{key} of {self.formula}, from {self.n} tests"
            variable = make(refit.estimate[i], scales[i], refit.df, label)
            found[self._names[key]] = variable._from_fit(self)
        if len(found) > 1:
            rho = matrix / np.outer(scales, scales)
            rho = (rho + rho.T) / 2
            np.fill_diagonal(rho, 1)
            copula = StudentCopula(*found, rho=rho[0, 1] if len(rho) == 2 else rho, df=refit.df)
            found["_".join([*found, "copula"])] = copula
        return found

    def intervals(self, confidence: float = 0.95) -> pd.DataFrame:
        """The estimates with their confidence intervals.

        Parameters
        ----------
        confidence : float, default 0.95
            The confidence level.

        Returns
        -------
        DataFrame
            ``estimate``, ``low`` and ``high`` of each refitted coefficient, of ``bias`` and of
            ``cov``.
        """
        if not (is_number(confidence) and 0 < confidence < 1):
            raise RecordError(f"confidence lies between 0 and 1, as 0.95 does, not {confidence!r}.")
        tails, rows = np.array([1 - confidence, 1 + confidence]) / 2, {}
        if (refit := self._refit) is not None:
            for i, (key, value) in enumerate(self.parameters.items()):
                half = special.stdtrit(refit.df, tails) * math.sqrt(refit.covariance[i, i])
                rows[key] = (
                    [value, *value * np.exp(half)]
                    if self._logarithmic[i]
                    else [value, *value + half]
                )
        # The generalised pivot of a lognormal mean (Krishnamoorthy and Mathew 2003), on a grid.
        mean, grid = self._mean, (np.arange(200) + 0.5) / 200
        sd, error = self._plausible_sd(grid)[:, None], math.sqrt(mean.covariance[0, 0]) / mean.sd
        logs = mean.estimate[0] + special.ndtri(grid) * error * sd + sd**2 / 2
        with np.errstate(over="ignore"):
            rows["bias"] = [self.bias, *np.exp(np.quantile(logs, tails))]
            rows["cov"] = [self.cov, *np.sqrt(np.expm1(self._plausible_sd(tails) ** 2))]
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "low", "high"])
        return table.rename_axis("quantity")

    def to_frame(self) -> pd.DataFrame:
        return self.intervals()

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "intervals": jsonable(self.intervals()),
            "factor": repr(self.factor),
        }

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the measured values against the predicted ones, with the range of the factor.

        Parameters
        ----------
        ax : Axes, optional
            The matplotlib axes to draw on. By default a new figure is made.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        ax, predicted = axes(ax), self.tests["predicted"].to_numpy()
        self._points(ax, predicted, np.ones(self.n))
        ends = np.array([predicted[predicted > 0].min() / 1.05, predicted.max() * 1.05])
        self._band(ax, ends, ends)
        ax.set(xlabel=plain(f"predicted by {self.formula}"), ylabel="measured")
        if ends[1] > 10 * ends[0] or self.cov > 0.5:
            ax.set(xscale="log", yscale="log")
        ax.legend(frameon=False, loc="upper left")
        return ax

    def plot_residuals(self, name: str, ax: Axes | None = None) -> Axes:
        """Draw measured over predicted against one column. It should show no trend.

        Parameters
        ----------
        name : str
            An argument of the formula, or ``"predicted"``.
        ax : Axes, optional
            The matplotlib axes to draw on. By default a new figure is made.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        if name not in self.tests:
            raise RecordError(f"The tests have no {name!r}. {suggestion(name, self.tests.columns)}")
        ax, x = axes(ax), self.tests[name].to_numpy(dtype=float)
        self._points(ax, x, self.tests["predicted"].to_numpy())
        self._band(ax, np.array([x.min(), x.max()]), np.ones(2))
        ax.set(xlabel=plain(name), ylabel="measured over predicted")
        if self.cov > 0.5:
            ax.set_yscale("log")
        ax.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
        return ax

    def _points(self, ax: Axes, x: FloatArray, over: FloatArray) -> None:
        seen = self.tests["ratio"].notna().to_numpy()
        y = self.tests["measured"].to_numpy()[seen] / over[seen]
        ax.plot(x[seen], y, "o", markersize=4, color=COLOURS[1], label="tests")
        if (rest := ~seen & (self.tests["predicted"].to_numpy() > 0)).any():
            limits = self._limit / over[rest]
            ax.plot(x[rest], limits, "v", color=COLOURS[1], mfc="none", label="nothing measured")

    def _band(self, ax: Axes, x: FloatArray, formula: FloatArray) -> None:
        low, middle, high = self.factor.quantile([0.05, 0.5, 0.95])
        ax.plot(x, formula, "--", color=GREY, label="the formula")
        ax.plot(x, middle * formula, "-", color=COLOURS[0], label="with the median factor")
        shade: dict[str, Any] = {"color": COLOURS[0], "alpha": 0.15, "linewidth": 0}
        ax.fill_between(x, low * formula, high * formula, label="90% of new tests", **shade)

    def _plausible_sd(self, p: FloatArray) -> FloatArray:
        return np.asarray(self._mean.sd * np.sqrt(self.df / special.chdtri(self.df, p)))

    def _headline(self) -> str:
        fitted = "".join(f"{key} {value:.4g}, " for key, value in self.parameters.items())
        return f"{self.formula} on {self.n} tests: {fitted}bias {self.bias:.3g}, cov {self.cov:.3g}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        ranges = self.tests.drop(columns="ratio").select_dtypes("number").agg(["min", "max"]).T
        return {
            "The calibration, with 95% intervals": self.intervals().T,
            "The range of the tests, outside which the calibration is not confirmed": ranges,
        }

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        figures: dict[str, Callable[[Axes], object]] = {"Measured and predicted": self.plot}
        for name in self.tests.select_dtypes("number").columns.drop(
            ["measured", "predicted", "ratio"]
        ):
            if self.tests[name].nunique() > 1:
                figures[f"The ratio against {name}"] = partial(self.plot_residuals, name)
        return figures
