"""The result of ``lifetime``."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bwprob.core import (
    COLOURS,
    GREY,
    Result,
    StudyError,
    axes,
    cov_text,
    plain,
    suggestion,
    to_error,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Lifetime(Result):
    """The probability of failure within ``years``, with its relative error and 95% interval."""

    name: str
    years: int
    pf: float
    cov: float
    ci: tuple[float, float]
    pf_independent: float  # the shortcut, which rebuilds the structure before each event
    curve: pd.Series[float]  # Pf(t), for t from 0
    yearly_rate: pd.Series[float]  # the chance of failing in year t, having stood until then
    yearly_rate_cov: pd.Series[float]  # its relative error; infinite where no life failed
    pf_max: float | None
    r: float | None  # pf / pf_max
    s: float  # the least-squares slope of the curve, per year
    target_year: int | None  # the first year in which the curve is above pf_max
    modes: pd.Series[float]  # each limit state's own pf
    modes_cov: pd.Series[float]  # their relative errors
    shares: pd.Series[float]  # those over their sum
    # The mean normal score of each life variable among the lives that fail: far from 0 matters.
    failing_scores: pd.Series[float]
    method: str
    lives: int
    sampling: str | None = None  # how the kernel sampled the events
    # For each check of the kernel: its "ratio" to the result, and the "cov" of that.
    checks: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    states: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # quantiles by year
    repairs: float | None = None  # the mean number in a life
    repair_cost: float | None = None  # its mean, discounted at the rate of the study's Costs
    age: int = 0  # the years stood before the curve begins
    survived: tuple[str, ...] = ()
    update: pd.DataFrame | None = None  # each life variable before and after that evidence
    _units: Mapping[str, str] = field(default_factory=dict)

    @property
    def beta(self) -> float:
        """The reliability index over the life."""
        return float(-ndtri(self.pf))

    def _headline(self) -> str:
        if self.pf == 0:
            return f"{self.name}: pf < {self.ci[1]:.1g} in {self.years} years"
        pf = to_error(self.pf, self.pf * self.cov)
        target = "" if self.pf_max is None else f" against a target of {self.pf_max:g}"
        return f"{self.name}: pf = {pf} in {self.years} years{target}, cov {cov_text(self.cov)}"

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"pf": self.curve, "yearly_rate": self.yearly_rate})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Pf(t), with the target and the shortcut."""
        ax = axes(ax)
        t, pf = np.arange(self.years + 1), self.curve.to_numpy()
        ax.plot(t, pf, label="failure")
        if self.pf > 0:
            low, high = (np.minimum(pf * end / self.pf, 1) for end in self.ci)
            ax.fill_between(t, low, high, color=COLOURS[0], alpha=0.2, linewidth=0)
        ax.plot(
            [self.years], [self.pf_independent], "D", color=GREY, label="shortcut", clip_on=False
        )
        if self.pf_max is not None and self.pf_max < 20 * self.pf:
            ax.axhline(self.pf_max, color=COLOURS[1], linestyle="--", label="target")
        ax.set(xlabel=self._time_label, ylabel="probability of having failed")
        ax.set_xlim(0, self.years)
        ax.set_ylim(0, ax.get_ylim()[1] * 1.1 if self.pf else 1)
        ax.legend(
            frameon=False, ncols=3, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.1
        )
        return ax

    def plot_state(self, name: str | None = None, ax: Axes | None = None) -> Axes:
        """A state's median by year, within the bands that hold 50% and 90% of the lives."""
        name = next(iter(self.states), "") if name is None else name
        if name not in self.states:
            raise StudyError(f"There is no state {name!r}. {suggestion(name, self.states)}")
        ax = axes(ax)
        q, t = self.states[name].to_numpy().T, np.arange(self.years + 1)
        for i, share, alpha in ((0, "90%", 0.15), (1, "50%", 0.3)):
            label = f"{share} of lives"
            ax.fill_between(t, q[i], q[-1 - i], color=COLOURS[0], alpha=alpha, lw=0, label=label)
        ax.plot(t, q[2], color=COLOURS[0], label="median")
        ax.set(xlabel=self._time_label, ylabel=plain(name, self._units.get(name)))
        ax.set_xlim(0, self.years)
        ax.legend(frameon=False, loc="upper left")
        return ax

    @property
    def _time_label(self) -> str:
        return f"time after year {self.age} (years)" if self.age else "time in service (years)"

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"By year": self.to_frame().assign(yearly_rate_cov=self.yearly_rate_cov)}
        if len(self.modes) > 1:
            tables["By limit state"] = pd.DataFrame(
                {"pf": self.modes, "cov": self.modes_cov, "share": self.shares}
            )
        for name, table in self.states.items():
            tables[f"Quantiles of {name}"] = table.rename(columns="{:.0%}".format)
        if self.update is not None:
            tables[f"Before and after standing {' and '.join(self.survived)}"] = self.update
        return tables

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        figures: dict[str, Callable[[Axes], object]] = {"Failure over the life": self.plot}
        for name in self.states:
            figures[f"{name} at the end of each year"] = partial(self.plot_state, name)
        return figures
