"""Fits in a window that moves through the years."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bwprob.climate._declare import NAMES, declared, distribution_of, joined
from bwprob.climate._families import family_named
from bwprob.climate._fit import Fit
from bwprob.climate._fitting import fields_of, fit_model, fit_warnings, method_named
from bwprob.climate._plots import band
from bwprob.climate._record import number, whole
from bwprob.climate._sample import FEWEST, Extremes, sample_of, years_of
from bwprob.core import (
    FloatArray,
    Notice,
    RecordError,
    Result,
    announce,
    axes,
    jsonable,
    plain,
    prefixed,
    remark,
    unique,
)
from bwprob.model import derived

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bwprob.model import Events


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class WindowFits(Result):
    """Fits in a window that moves through the years. ``bw.climate.fit_windows`` makes them.

    Attributes
    ----------
    name : str
        The name of the variable.
    family, method : str
        The distribution, and how it was estimated.
    width : int
        The length of a window in years.
    parameters : DataFrame
        The number of values and the estimates of each window, indexed by its last year.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import bwprob as bw
    >>> years = np.arange(1970, 2060)  # synthetic maxima that rise by 1 cm a year
    >>> waves = np.random.default_rng(0).gumbel(4 + 0.01 * (years - 1970), 0.3)
    >>> maxima = pd.Series(waves, index=years, name="Hs")
    >>> windows = bw.climate.fit_windows(maxima, "gumbel", width=50)
    >>> windows.return_levels(100, n=200).loc[2059].round(1).to_dict()
    {'level': 5.8, 'low': 5.6, 'high': 6.2}
    >>> list(windows.to_events(start=2030).variables)
    ['Hs']
    >>> round(windows.worst().return_level(100), 1)
    6.0
    """

    name: str
    family: str
    method: str
    width: int
    parameters: pd.DataFrame
    _fits: Mapping[int, Fit]

    @property
    def fits(self) -> dict[int, Fit]:
        """Each window's fit, by its last year."""
        return dict(self._fits)

    def return_levels(
        self, years: float = 100, *, confidence: float = 0.95, n: int = 1000, seed: int = 0
    ) -> pd.DataFrame:
        """One return level in each window, with its interval by parametric bootstrap.

        Parameters
        ----------
        years : float, default 100
            The return period.
        confidence : float, default 0.95
            The confidence level.
        n : int, default 1000
            The number of bootstrap replicates.
        seed : int, default 0
            The seed of the bootstrap.

        Returns
        -------
        DataFrame
            ``level``, ``low`` and ``high``, by the window's last year.
        """
        rows = []
        for fit in self._fits.values():
            p = fit._exceedance(number(years, "years"))
            ends = fit._interval(p, confidence, "bootstrap", n, seed)
            rows.append(np.concatenate([fit._model.levels(p), *ends]))
        return pd.DataFrame(rows, index=self.parameters.index, columns=["level", "low", "high"])

    def worst(self, years: float = 100) -> Fit:
        """The fit of the window with the highest return level.

        The highest of many noisy windows overstates the true worst, which errs on the safe side.

        Parameters
        ----------
        years : float, default 100
            The return period by which the windows are compared.

        Returns
        -------
        Fit
            That window's fit. Its ``notes`` name the years, and its ``to_events()`` holds that
            climate through a whole life.
        """
        period = number(years, "years")
        levels = {k: fit._model.levels(fit._exceedance(period))[0] for k, fit in self._fits.items()}
        last = max(levels, key=levels.__getitem__)
        note = (
            f"This is the window {last - self.width + 1}-{last}, which has the highest "
            f"{period:g}-year level of {len(levels)} windows."
        )
        fit = self._fits[last]
        return replace(fit, notes=(*fit.notes, note), warnings=unique(self.warnings, fit.warnings))

    def to_events(
        self, name: str | None = None, *, start: int, add_to: Events | None = None
    ) -> Events:
        """Events that follow the windows through the life of a study.

        A year takes the window that ends in it. A year before the end of the first window, or after
        the last, keeps that window's climate.

        Parameters
        ----------
        name : str, optional
            The name of the fitted variable in the study. By default it keeps its own.
        start : float
            The calendar year that is year 1 of the study.
        add_to : Events, optional
            Events that the variable joins, independently of their other variables.

        Returns
        -------
        Events
            Poisson events, one a year on average, whose distribution depends on the study's year.
        """
        name, years = name or self.name, self.parameters.index.to_numpy(dtype=float)
        if not years[0] - self.width < number(start, "start") <= years[-1]:
            raise RecordError(
                f"start is a calendar year within the windows, {years[0] - self.width + 1:.0f} to "
                f"{years[-1]:.0f}, not {start!r}."
            )
        fits = list(self._fits.values())
        estimates = np.array([fit._model.estimate for fit in fits])
        given, values = {}, []
        for key, column in zip(NAMES, estimates.T, strict=True):
            if np.ptp(column) > 0:
                given[f"{name}_{key}"] = derived(
                    _ByYear(name, years, column, start), label=f"{key} of {name} in the year"
                )
            values.append(f"{name}_{key}" if np.ptp(column) > 0 else float(column[0]))
        distribution = distribution_of(family_named(self.family), *values, unit=fits[0].unit)
        return joined(add_to, declared(self, 1, {name: distribution}, given))

    def to_frame(self) -> pd.DataFrame:
        return self.parameters.join(self._century.add_suffix("_100"))

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "parameters": jsonable(self.to_frame())}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the 100-year level of each window, with its 95% interval.

        Parameters
        ----------
        ax : Axes, optional
            The matplotlib axes to draw on. By default a new figure is made.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        ax, table = axes(ax), self._century
        ends = table[["low", "high"]].to_numpy().T
        levels = table["level"].to_numpy()
        band(ax, table.index.to_numpy(), levels, ends, "100-year level", "95% interval")
        unit = next(iter(self._fits.values())).unit
        ax.set(xlabel=f"last year of the {self.width}-year window", ylabel=plain(self.name, unit))
        ax.legend(frameon=False, loc="best")
        return ax

    @cached_property
    def _century(self) -> pd.DataFrame:
        return self.return_levels(100)

    def _headline(self) -> str:
        years, label = self.parameters.index, family_named(self.family).label
        ends = f"ending {years[0]} to {years[-1]}"
        return f"{label} in {len(years)} windows of {self.width} years, {ends}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        rows = np.unique(np.linspace(0, len(self._fits) - 1, 12).round().astype(int))
        caption = f"{self.name} in {self.width}-year windows, with the 100-year level"
        return {caption: self.to_frame().iloc[rows]}

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        return {f"The 100-year {self.name} in moving windows": self.plot}


@dataclass(frozen=True, eq=False)
class _ByYear:
    """A parameter of the window that ends in the study's year."""

    __name__ = "parameter"

    name: str
    years: FloatArray
    values: FloatArray
    start: float

    def __call__(self, study: object, x: Any) -> Any:
        last = self.years[-1]
        remark(
            f"The windows of {self.name} end in {last:.0f}, year {last - self.start + 1:.0f} of "
            "the study. Any later year keeps that climate.",
            "assumption",
        )
        return np.interp(x.year + (self.start - 1), self.years, self.values)


def fit_windows(
    values: Extremes,
    family: str = "gev",
    *,
    width: int = 50,
    method: str = "lmoments",
    years: ArrayLike | None = None,
    min_coverage: float = 0.8,
) -> WindowFits:
    """Fit annual maxima in every window of so many calendar years.

    Parameters
    ----------
    values : Series, DataFrame or array_like
        One maximum for each year, such as the table from ``annual_maxima``.
    family : str, default "gev"
        The distribution, as in ``fit``.
    width : int, default 50
        The length of a window in years.
    method : str, default "lmoments"
        How each window is fitted, as in ``fit``.
    years : array_like, optional
        The calendar year of each value. By default it comes from the index.
    min_coverage : float, default 0.8
        A window that has a maximum for less than this share of its years is left out, with a
        warning.

    Returns
    -------
    WindowFits
        The fit of each window.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import bwprob as bw
    >>> years = np.arange(1970, 2060)  # synthetic maxima that rise by 1 cm a year
    >>> waves = np.random.default_rng(0).gumbel(4 + 0.01 * (years - 1970), 0.3)
    >>> maxima = pd.Series(waves, index=years, name="Hs")
    >>> windows = bw.climate.fit_windows(maxima, "gumbel", width=50)
    >>> windows.parameters.loc[[2019, 2059], "loc"].round(1).to_dict()
    {2019: 4.2, 2059: 4.6}
    """
    family, method = family_named(family).name, method_named(method)
    sample, width = sample_of(values, years), whole(width, "width", FEWEST)
    when = np.round(years_of(sample)).astype(int)
    if not 0 <= number(min_coverage, "min_coverage") <= 1:
        raise RecordError(f"min_coverage is a share from 0 to 1, not {min_coverage!r}.")
    if len(np.unique(when)) < len(when):
        raise RecordError(
            "fit_windows takes one maximum a year, but a year has several values. Pass "
            "annual_maxima(record); for storms in moving windows, see factors_of_change."
        )
    if (span := int(np.ptp(when)) + 1 if when.size else 0) < width:
        raise RecordError(
            f"The values span {span} years, less than a window of {width}: lower width=."
        )
    fits, failed, doubtful = {}, {}, []
    for last in range(when.min() + width - 1, when.max() + 1):
        x = sample.values[(when > last - width) & (when <= last)]
        if len(x) < min_coverage * width - 1e-9:
            failed[last] = f"Only {len(x)} of its {width} years have a maximum."
            continue
        try:
            model, _ = fit_model(x, family, method, 1, None)
        except RecordError as error:
            failed[last] = str(error)
            continue
        warnings = tuple(fit_warnings(model, test=False))
        fits[last] = Fit(**fields_of(model, sample, 1.0, None), warnings=warnings)
        doubtful += [last] * bool(warnings)
    if not fits:
        raise RecordError(f"No window can be fitted. In the first: {next(iter(failed.values()))}")
    doubts = list(sample.warnings)
    if failed:
        doubts.append(
            Notice(
                f"{len(failed)} windows, ending from {min(failed)} to {max(failed)}, are left out, "
                f"and a study interpolates across them. In the first: {failed[min(failed)]}",
                "input",
            )
        )
    if doubtful:
        doubts += prefixed(
            f"{len(doubtful)} of {len(fits)} windows are doubtful. In the first, ending "
            f"{doubtful[0]}: ",
            fits[doubtful[0]].warnings[:1],
        )
    announce(doubts)
    rows = {last: {"n": fit.n, **fit.parameters.to_dict()} for last, fit in fits.items()}
    return WindowFits(
        name=sample.name,
        family=family,
        method=method,
        width=width,
        parameters=pd.DataFrame.from_dict(rows, orient="index").rename_axis("year"),
        warnings=unique(sample.inherited, doubts),
        _fits=fits,
    )
