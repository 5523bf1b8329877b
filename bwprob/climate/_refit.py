"""How a climate model changes a storm's period, duration and surge at one wave height.

Their regressions on the peak are fitted anew in each window, as Stagnitti et al. (2022) do. As
with the waves, only the change from the model's own past is applied to what was observed.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bwprob.climate._peaks import Observed, equivalent_durations, near, storm_table
from bwprob.climate._record import HOUR, WAVE_PERIODS, Record, column_of, has
from bwprob.climate._regressions import Duration, Period, Regression, Surge
from bwprob.distributions import Distribution, Foreign
from bwprob.model import Events, derived, rename_in

_DURATIONS = ("duration", "equivalent_duration")
_FEWEST_STORMS = 20  # with fewer, the slope of a regression is noise
_SURGE_REACH = 12 * HOUR
_HELD = (0.05, 0.95)  # the quantiles of the peaks beyond which a change stays constant


@dataclass(frozen=True, eq=False)
class ModelStorms:
    """The storms of one run, and its water levels by year."""

    name: str
    threshold: float
    table: pd.DataFrame
    levels: pd.Series[float] | None  # None if the run has a column of surges, or no water

    @classmethod
    def of(cls, run: Record, seen: Observed, rule: tuple[float, float, float]) -> ModelStorms:
        table, levels = storm_table(run, seen, *rule), None
        table["equivalent_duration"] = equivalent_durations(seen, table, rule[1])
        if water := next((name for name in ("surge", "level") if has(run, name)), None):
            table["surge"] = near(table, run, water, _SURGE_REACH)[0]
        if water == "level":
            column = column_of(run, water)
            levels = pd.Series(column.values).groupby(column.index.year.to_numpy()).mean()
        return cls(seen.name, rule[0], table, levels)

    def regressions(self, first: int = 0, last: int = 9999) -> dict[str, tuple[Regression, Any]]:
        """Each relation in these years, with the peaks between which it is trusted."""
        years = pd.DatetimeIndex(self.table.index).year
        storms = self.table[(years >= first) & (years <= last)]
        found: dict[str, tuple[Regression, Any]] = {}
        for name in (*WAVE_PERIODS, *_DURATIONS, "surge"):
            if name not in storms or name == self.name:
                continue
            valid = storms[name].notna() if name == "surge" else storms[name] > 0
            if valid.sum() < _FEWEST_STORMS or storms[self.name].min() <= 0:
                continue
            x, y = storms[self.name][valid].to_numpy(), storms[name][valid].to_numpy()
            relation: Regression
            if name in _DURATIONS:
                relation = Duration.fit(x, y, self.threshold if name == "duration" else 0.0)
            elif name == "surge":
                # The rise of the mean level is the study's to add, and must not count twice.
                mean = 0.0 if self.levels is None else self.levels.loc[first:last].mean()
                relation = Surge.fit(x, y - mean)
            else:
                relation = Period.fit(x, y)
            found[name] = relation, np.quantile(x, _HELD)
        return found


@dataclass(frozen=True, eq=False)
class Change:
    """A future relation over the past one; for the surge, the future one less the past."""

    __name__ = "change"

    peak: str
    past: Regression
    future: Regression
    ends: tuple[float, float]

    def at(self, peak: Any) -> Any:
        held = np.clip(peak, *self.ends)
        if isinstance(self.past, Surge):
            rise = self.future.intercept - self.past.intercept
            return rise + (self.future.slope - self.past.slope) * held
        return self.future(held, 0.0) / self.past(held, 0.0)

    def __call__(self, study: object, x: Any) -> Any:
        return self.at(x[self.peak])


def changes(
    peak: str,
    past: Mapping[str, tuple[Regression, Any]],
    future: Mapping[str, tuple[Regression, Any]],
) -> dict[str, Change]:
    found = {}
    for name in filter(future.__contains__, past):
        (before, old), (after, new) = past[name], future[name]
        low, high = sorted([max(old[0], new[0]), min(old[1], new[1])])
        found[name] = Change(peak, before, after, (float(low), float(high)))
    return found


@dataclass(frozen=True)
class _Changed:
    name: str

    @property
    def __name__(self) -> str:
        return self.name

    def __call__(self, study: object, x: Any) -> Any:
        today, change = x[f"{self.name}_today"], x[f"{self.name}_change"]
        if self.name == "surge":
            return today + change
        if self.name != "equivalent_duration" or "duration_today" not in x:
            return today * change
        # A duration that the study sets in place of the fitted one must not be passed over.
        fitted = np.isclose(x.duration, x.duration_today * x.duration_change, rtol=1e-12, atol=0)
        return np.where(fitted, today * change, x.duration)


def with_changes(events: Events, found: Mapping[str, Change], followers: Collection[str]) -> Events:
    """The events with each change as ``<name>_change``, applied to the variables that they have.

    ``followers`` are variables that are derived from another one, and change with it.
    """
    found = dict(found)
    if period := next((name for name in ("Tm10", "Tm", "Tz", "Tp") if name in found), None):
        found = dict.fromkeys(WAVE_PERIODS, found[period]) | found
    moved = {k: f"{k}_today" for k in found if k in events.variables and k not in followers}
    rename = _Rename(moved)
    variables: dict[str, Any] = {}
    given: dict[str, Any] = {}
    for name, today in moved.items():
        old = events.variables[name]
        drawn = isinstance(old, Distribution | str) or Foreign.accepts(old)
        (variables if drawn else given)[today] = rename_in(old, rename)
        unit, label = getattr(old, "unit", None), getattr(old, "label", None)
        variables[name] = derived(_Changed(name), unit=unit, label=label)
    copulas = [copula._renamed(rename) for copula in events.copulas]
    given |= {
        f"{name}_change": derived(change, label=f"the model's change of {name} at this height")
        for name, change in found.items()
    }
    return events.replace(copula=copulas, **variables).given(**given)


@dataclass(frozen=True, eq=False)
class _Rename:
    names: Mapping[str, str]

    def __call__(self, name: str) -> str:
        return self.names.get(name, name)
