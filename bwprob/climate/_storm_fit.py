"""From a record to the storms of a study, in one call."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bwprob.climate import _plots
from bwprob.climate._companions import Companions, companions, is_wave_height
from bwprob.climate._contour import StormContours
from bwprob.climate._copula_fit import CopulaFit, copula_fit
from bwprob.climate._declare import declared
from bwprob.climate._families import family_named
from bwprob.climate._fit import REACH, Fit
from bwprob.climate._fitting import fields_of, fit_model, fit_warnings, method_named
from bwprob.climate._peaks import Observed, equivalent_durations, near, observe, storm_table
from bwprob.climate._record import (
    HOUR,
    YEAR,
    Record,
    Span,
    column_of,
    coverage,
    has,
    notices_of,
    number,
    seconds,
)
from bwprob.climate._sample import FEWEST, Sample, check_fittable
from bwprob.climate._threshold import candidates, choose, scan
from bwprob.core import (
    FloatArray,
    Notice,
    RecordError,
    announce,
    jsonable,
    prefixed,
    suggestion,
    unique,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bwprob.model import Events


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StormFit(Fit, StormContours):
    """A storm climate: the fit of the peaks, and the ``events`` for a study.

    ``bw.climate.fit_storms`` makes one.

    Attributes
    ----------
    threshold : float
        The value that a storm exceeds, as given or chosen.
    separation, min_duration : float
        The least time between two storms, and the least duration of one, in hours.
    sector : tuple of float or None
        The directions from which waves count.
    storms : DataFrame
        A row for each storm, indexed by the time of its peak.
    copula : CopulaFit or None
        The dependence of peak and surge, where there are water levels.
    mean_level : float or None
        The mean water level that was taken out of the surge, in metres above the gauge's datum. It
        is the ``water_level`` of a study on that datum. It is None without water levels, or if they
        came as a column of surges.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import bwprob as bw
    >>> days = pd.date_range("1990-01-01", "2019-12-31", tz="UTC")
    >>> waves = np.random.default_rng(0).weibull(1.3, len(days))  # synthetic
    >>> record = pd.DataFrame({"Hs": waves}, index=days)
    >>> sea = bw.climate.fit_storms(record, threshold=3)
    >>> list(sea.regressions.index)
    ['duration', 'equivalent_duration']
    >>> sea.plot_thresholds().get_ylabel(), sea.plot_regression("duration").get_ylabel()
    ('shape', 'duration (h)')
    """

    threshold: float
    separation: float
    min_duration: float
    sector: tuple[float, float] | None
    storms: pd.DataFrame
    copula: CopulaFit | None
    mean_level: float | None = None
    _uncertainty: bool
    _companions: Companions
    _surge: Fit | None  # its own margin, where the copula joins it to the peak
    _grid: FloatArray  # the thresholds to compare
    _high: Observed  # the values above the lowest of them
    _scan: pd.DataFrame | None

    @cached_property
    def events(self) -> Events:
        """The peak and all else that the record supports, for a study."""
        return self.to_events(uncertainty=self._uncertainty)

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        """A GPD by maximum likelihood at each of a range of thresholds."""
        if self._scan is not None:
            return self._scan
        return scan(self._high, self._grid, self.separation * HOUR, self.min_duration * HOUR)

    @property
    def regressions(self) -> pd.DataFrame:
        """Period, duration and surge as functions of the peak, with their scatter."""
        return self._companions.table()

    def to_events(self, name: str | None = None, *, uncertainty: bool = False) -> Events:
        """The peak and all else that the record supports, as the events of a study.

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
            Poisson storms with the peak and, as far as the record has them, the periods, durations,
            surge and direction.
        """
        name = name or self.name
        rate, variables, given = self._margin(name, uncertainty=uncertainty)
        datum = {"water_level": _datum_notice(self.mean_level)}
        others, copulas = replace(self._companions, peak=name).declarations({"surge": datum})
        if self._surge is not None and self.copula is not None:
            _, surge, more = self._surge._margin("surge", uncertainty=uncertainty, rate=False)
            others["surge"], given = surge["surge"]._noting(datum), given | more
            copulas.append(self.copula._joining(name, "surge"))
        return declared(self, rate, variables | others, given, copulas)

    def to_dict(self) -> dict[str, Any]:
        more = {"regressions": self.regressions, "thresholds": self.thresholds}
        return {**super().to_dict(), **jsonable(more)}

    def plot_thresholds(self, ax: Axes | None = None) -> Axes:
        """Draw the GPD's shape against the threshold. It should be level above a good threshold.

        Parameters
        ----------
        ax : Axes, optional
            The matplotlib axes to draw on. By default a new figure is made.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        return _plots.thresholds(self.thresholds, self.threshold, self.unit, ax)

    def plot_regression(self, name: str, ax: Axes | None = None) -> Axes:
        """Draw a period, a duration, the surge or the direction against the peak.

        Parameters
        ----------
        name : str
            The variable, such as ``"Tp"`` or ``"surge"``.
        ax : Axes, optional
            The matplotlib axes to draw on. By default a new figure is made.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        if name not in (known := self._companions.relations):
            raise RecordError(f"There is no regression of {name!r}. {suggestion(name, known)}")
        return _plots.regression(name, known[name], self._companions.points[name], self._label, ax)

    def _headline(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        text = (
            f"{self.n} storms over {self.threshold:.4g}{unit} in {self.observed_years:.3g} "
            f"observed years, {self.per_year:.3g} a year; {self._model.family.label}"
        )
        if 100 * self.per_year <= 1:
            return text
        return (
            f"{text}, 100-year {self.name} {self._model.levels(self._exceedance(100))[0]:.4g}{unit}"
        )

    @property
    def _storm_units(self) -> str:
        """What the caption of a table of storms must say."""
        zone = pd.DatetimeIndex(self.storms.index).tz
        unknown = zone is None or (self.storms.attrs.get("timezone_assumed") and str(zone) == "UTC")
        return f"times {'as in the record' if unknown else f'in {zone}'}, duration in hours"

    def _largest(self, count: int) -> tuple[str, pd.DataFrame]:
        largest = self.storms.nlargest(count, self.name).drop(columns=["start", "end"])
        return f"The largest storms ({self._storm_units})", largest

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = super()._tables()
        tables[f"Regressions on {self.name}"] = self.regressions
        if self.copula is not None:
            tables |= self.copula._tables()
        caption, largest = self._largest(10)
        tables[caption] = largest
        tables["A GPD at each threshold"] = self.thresholds
        return tables

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        figures: dict[str, Callable[[Axes], object]] = {
            "Storm peaks": partial(
                _plots.peaks, self.storms[self.name], self.threshold, self._label
            ),
            **super()._figures(),
        }
        figures["Shape against threshold"] = self.plot_thresholds
        for name in self._companions.relations:
            figures[f"Storm {name} against {self.name}"] = partial(self.plot_regression, name)
        return figures if self.copula is None else figures | self.copula._figures()


def fit_storms(
    record: Record,
    column: str = "Hs",
    *,
    threshold: float | None = None,
    separation: Span = "48h",
    family: str = "gpd",
    method: str = "mle",
    min_duration: Span = 0,
    sector: tuple[float, float] | None = None,
    level: Record | None = None,
    within: Span = "12h",
    surge: str = "regression",
    uncertainty: bool = False,
) -> StormFit:
    """Find the storms in a record, as ``storms`` does, and fit a climate to them.

    Parameters
    ----------
    record : DataFrame or Series
        A record indexed by time, such as ``bw.read_record`` gives.
    column : str, default "Hs"
        The column whose extremes are wanted.
    threshold : float, optional
        The value that a storm exceeds. By default one is chosen, and the result's ``notes`` say
        why.
    separation : str, float or timedelta, default "48h"
        A new storm starts after more than this time at or below the threshold. A number is hours.
    family : str, default "gpd"
        The distribution of the peaks, as in ``fit``.
    method : {"mle", "lmoments", "moments", "goda"}, default "mle"
        Maximum likelihood, L-moments, ordinary moments, or Goda's least squares.
    min_duration : str, float or timedelta, default 0
        A storm that spends less time above the threshold is left out.
    sector : tuple of float, optional
        Only waves from these directions count. It runs clockwise, in degrees from north, such as
        ``(300, 60)``.
    level : DataFrame or Series, optional
        A record of water levels. By default they are the ``level`` column of ``record``, if it has
        one. A storm's surge is the highest level near its peak, less the mean level. The study must
        put that mean back as ``water_level``, and its results warn until it does.
    within : str, float or timedelta, default "12h"
        How long before and after a peak to look for the highest level.
    surge : {"regression", "copula"}, default "regression"
        Whether the surge is a line in the peak with scatter, or has a GEV of its own that a copula
        joins to the peak.
    uncertainty : bool, default False
        With True the estimates become life variables, so that the uncertainty of the fit counts in
        the probability of failure.

    Returns
    -------
    StormFit
        The climate. Its ``events`` go into a study.

    Raises
    ------
    RecordError
        If there are too few storms, or the water levels cannot be paired with them.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import bwprob as bw
    >>> days = pd.date_range("1990-01-01", "2019-12-31", tz="UTC")
    >>> waves = np.random.default_rng(0).weibull(1.3, len(days))  # synthetic
    >>> record = pd.DataFrame({"Hs": waves}, index=days)
    >>> sea = bw.climate.fit_storms(record, threshold=3)
    >>> round(sea.per_year, 1), round(sea.return_level(100), 1)
    (5.6, 5.7)
    >>> class Pier(bw.Study):
    ...     storms = sea.events
    ...     @bw.limit_state
    ...     def armour(self, x):
    ...         return 7 - x.Hs
    """
    family, method = family_named(family).name, method_named(method)
    if surge not in ("regression", "copula"):
        raise RecordError(f"surge is 'regression' or 'copula', not {surge!r}.")
    apart, least = seconds(separation, "separation"), seconds(min_duration, "min_duration")
    reach = seconds(within, "within")
    seen = observe(record, column, sector)
    _check_varies(seen)
    notes, doubts = list(record.attrs.get("notes", ())), list(seen.warnings)
    grid, tried = candidates(seen, apart, least), None
    if threshold is None:
        tried = scan(seen, grid, apart, least)
        threshold, reason, unsure = choose(tried, column)
        notes.append(reason)
        doubts += unsure
    threshold = number(threshold, "threshold")
    grid = np.union1d(grid, [threshold])
    table = storm_table(record, seen, threshold, apart, least)
    _check_storms(table, seen, threshold)
    peaks, rate = table[column].to_numpy(), len(table) / seen.years
    if is_wave_height(column, peaks):
        table.insert(2, "equivalent_duration", equivalent_durations(seen, table, apart))
    model, _ = fit_model(peaks, family, method, rate, threshold)
    doubts += [*fit_warnings(model, "storms"), *_record_warnings(table, seen, threshold)]

    inherited = list(notices_of(record))
    if level is None and column != "level" and has(record, "level"):
        level = record
    copula = surge_fit = mean_level = None
    if level is not None:
        inherited += notices_of(level)
        table["surge"], mean_level = _surges(table, level, reach, notes, doubts)
        copula, surge_fit = _dependence(table, column, rate, joined=surge == "copula")
        doubts += copula.warnings if copula and surge_fit else ()
    elif surge == "copula":
        raise RecordError("surge='copula' needs water levels: pass level=bw.read_record(...).")
    others = companions(table, column, threshold, surge=surge_fit is None)
    announce(unique(doubts))
    sample = Sample(column, peaks, table.index, (), (), {"notes": notes + others.notes})
    return StormFit(
        **fields_of(model, sample, rate, threshold),
        warnings=unique(inherited, doubts),
        separation=apart / HOUR,
        min_duration=least / HOUR,
        sector=sector,
        storms=table,
        copula=copula,
        mean_level=mean_level,
        _uncertainty=uncertainty,
        _companions=others,
        _surge=surge_fit,
        _grid=grid,
        _high=seen.above(grid[0]),
        _scan=tried,
    )


def _check_varies(seen: Observed) -> None:
    values = seen.values[np.isfinite(seen.values)]
    if not values.size:
        raise RecordError("No waves of the record come from the sector. It runs clockwise.")
    check_fittable(values, f"values of {seen.name}")
    if seen.covered.min() > YEAR / 2:
        raise RecordError(
            "The record has one value a year, so it shows no storms. Fit the values as annual "
            "maxima: bw.climate.fit(record)."
        )


def _check_storms(table: pd.DataFrame, seen: Observed, threshold: float) -> None:
    if (largest := seen.values.max()) <= threshold:
        raise RecordError(
            f"There are no storms over the threshold {threshold:g}: the largest {seen.name} is "
            f"{largest:g}. Lower the threshold, or leave it out to have one chosen."
        )
    if len(table) < FEWEST and (seen.values > threshold).mean() > 0.5:
        raise RecordError(
            f"Too few storms to fit: {len(table)}, because {seen.name} is over {threshold:g} most "
            "of the time and they merge. Raise the threshold, or shorten the separation."
        )
    check_fittable(table[seen.name].to_numpy(), f"storms over {threshold:g}")


def _record_warnings(table: pd.DataFrame, seen: Observed, threshold: float) -> list[Notice]:
    found = []
    if seen.years < 50 / REACH:
        found.append(
            Notice(
                f"The record holds only {seen.years:.3g} observed years, so levels beyond about "
                f"{REACH * seen.years:.2g} years are a long extrapolation. Use a longer record or "
                "a hindcast, or design with uncertainty=True.",
                "range",
            )
        )
    # Months of equal length will do to see whether the gaps favour a season.
    month = (seen.times % YEAR * (12 / YEAR)).astype(np.intp)
    rows = np.searchsorted(seen.index, table.index)
    watched = np.bincount(month, seen.covered, 12) / (YEAR / 12)
    rate = len(table) / seen.years
    if watched.min() < 0.25 * watched.max() and (watched.min() < 0.5):
        found.append(
            Notice(
                "Some months of the year were hardly observed, so the rate and the size of the "
                "storms hold only for the seasons that were. Use whole years.",
                "input",
            )
        )
    elif abs((even := (1 / watched[month[rows]]).sum()) / rate - 1) > 0.1:
        found.append(
            Notice(
                f"The record's gaps favour a season: with all months weighted alike there are "
                f"{even:.3g} storms a year, not {rate:.3g}. Consider "
                f"events.replace(per_year={even:.3g}).",
                "input",
            )
        )
    steps = np.diff(seen.times)
    brief = (steps - seen.covered[:-1])[steps <= table["duration"].median() * HOUR].sum() / YEAR
    if brief > 0.1 * seen.years:
        found.append(
            Notice(
                f"{brief:.2g} years are lost in gaps too short to hide most storms, so {rate:.3g} "
                f"storms a year is too many, by up to {brief / seen.years:.0%}. That errs on the "
                "safe side; to avoid it, fill such gaps by interpolation.",
                "input",
            )
        )
    first, last = (np.searchsorted(seen.index, table[edge]) for edge in ("start", "end"))
    running = np.r_[0, seen.covered.cumsum()]
    if (share := (running[last + 1] - running[first]).sum() / running[-1]) > 0.3:
        found.append(
            Notice(
                f"From start to end, the storms over {threshold:.4g} fill {share:.0%} of the "
                "time, so separate storms merge. Raise the threshold, or shorten the separation.",
                "input",
            )
        )
    top = int(seen.values.argmax())
    beside = [
        seen.values[i]
        for i in (top - 1, top + 1)
        if 0 <= i < len(seen.values) and abs(seen.times[i] - seen.times[top]) <= 3 * HOUR
    ]
    second = np.sort(table[seen.name].to_numpy())[-2]
    if beside and 0 < 2 * max(beside) < seen.values[top] > 1.3 * second:
        found.append(
            Notice(
                f"The largest {seen.name}, {seen.values[top]:g} at {seen.index[top]}, is over "
                "twice its neighbours and may be a spike. If so, set it to NaN and fit again.",
                "input",
            )
        )
    return found


def _surges(
    table: pd.DataFrame, level: Record, reach: float, notes: list[str], doubts: list[Notice]
) -> tuple[pd.Series[float], float | None]:
    """Each storm's surge, and the mean level that was taken out of it, if any."""
    name = "surge" if has(level, "surge") else "level"
    highest, unsure = near(table, level, name, reach)
    if highest.isna().all():
        raise RecordError(
            "The water levels cover none of the storms. Check that the two records overlap in "
            "time, or leave the levels out."
        )
    doubts += unsure
    text = f"The surge is the highest {name} within {reach / HOUR:g} h of each peak"
    if name == "surge":
        notes.append(f"{text}.")
        return highest, None
    levels = column_of(level, name)
    mean = float(np.average(levels.values, weights=coverage(levels.times)[0]))
    notes.append(
        f"{text}, less the mean level of {mean:.3f} m. It includes any tide in the record, so a "
        "study's water_level is the mean level on the datum of its drawings, and not a high "
        "water."
    )
    return highest - mean, mean


def _datum_notice(mean_level: float | None) -> Notice:
    """What a result that reads the surge says if its study has no ``water_level``."""
    if mean_level is None:
        text = (
            "The surge comes from a column of surges, which holds neither the mean level nor the "
            "tide. Give water_level, the level without surge on the datum of the structure."
        )
    else:
        mean = f"{round(mean_level, 2) + 0:.2f}"
        text = (
            f"The gauge's mean level of {mean} m was taken out of the surge, and the study gives "
            "no water_level, so its mean water stands at 0 m. If the structure's levels are on "
            f"the gauge's datum, set water_level = {mean}. If they are above mean sea level, set "
            "water_level = 0."
        )
    return Notice(text, "assumption")


def _dependence(
    table: pd.DataFrame, column: str, rate: float, *, joined: bool
) -> tuple[CopulaFit | None, Fit | None]:
    """The copula of peak and surge and, if it is to join them, the surge's own distribution."""
    pairs = table[[column, "surge"]].dropna()
    if not joined and (len(pairs) < 10 or pairs.nunique().min() < 3):
        return None, None
    copula = copula_fit(pairs[column], pairs["surge"], None, "mle", rate, None)
    if not joined:
        return copula, None
    surges = pairs["surge"].to_numpy()
    model, _ = fit_model(surges, "gev", "lmoments", rate, None)
    sample = Sample("surge", surges, pairs.index, (), (), {})
    doubts = prefixed("Surge: ", fit_warnings(model))
    copula = replace(copula, warnings=unique(copula.warnings, doubts))
    return copula, Fit(**fields_of(model, sample, rate, None))
