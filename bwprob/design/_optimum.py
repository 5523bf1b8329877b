"""The cheapest design of one option, and its cost curves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bwprob.core import COLOURS, Result, StudyError, axes, plain, suggestion, to_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COSTS = {"construction_cost": "construction", "risk_cost": "risk", "repair_cost": "repairs"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Optimum(Result):
    """The ``design`` of least ``total_cost``, which has the standard ``error``.

    The total is construction, plus the present values over ``years`` of the expected losses
    (``risk_cost``) and repairs. ``pf`` is the probability of failure in the ``worst_year``,
    and ``pf_cov`` its relative error.
    ``on_bounds`` names the variables that ended on a bound, and ``on_constraint`` says whether
    ``annual_pf_max`` rules out a cheaper design. ``table`` holds the cost curves: each variable
    in turn, with the others at their best.
    """

    name: str
    design: dict[str, float]
    total_cost: float
    construction_cost: float
    risk_cost: float
    repair_cost: float
    error: float
    pf: float
    pf_cov: float
    worst_year: int
    pf_lifetime: float
    years: int
    annual_pf_max: float | None
    on_bounds: tuple[str, ...]
    on_constraint: bool
    table: pd.DataFrame
    _units: Mapping[str, str | None]
    _currency: str | None
    _classes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()

    def plot(self, ax: Axes | None = None, *, x: str | None = None) -> Axes:
        """The costs against the design variable ``x``, by default the first."""
        x = x or next(iter(self.design))
        if x not in self.design:
            raise StudyError(f"{x!r} is not a design variable. {suggestion(x, self.design)}")
        ax, cut = axes(ax), self.table
        for name, value in self.design.items():
            cut = cut if name == x else cut[cut[name] == value]
        scale, label = money(self.total_cost, self._currency)
        # Far from the optimum the risk dwarfs everything, and would flatten the curves.
        shown = np.flatnonzero(cut["total_cost"] <= 3 * abs(self.total_cost))
        cut = cut.iloc[max(shown[0] - 1, 0) : shown[-1] + 2]
        marker = "." if x in self._classes else None
        for i, (column, word) in enumerate(COSTS.items(), 1):
            if column in cut:
                style = ("--", "-.", ":")[i - 1]
                ax.plot(
                    cut[x], cut[column] / scale, marker=marker, ls=style, c=COLOURS[i], label=word
                )
        ax.plot(
            cut[x], cut["total_cost"] / scale, marker=marker, ls="-", c=COLOURS[0], label="total"
        )
        ax.plot(self.design[x], self.total_cost / scale, "ko", label="optimum")
        if not cut["feasible"].all():
            self._shade(ax, cut, x)
        top = min(cut["total_cost"].max() * 1.05, 3 * abs(self.total_cost)) / scale
        ax.set_ylim(min(cut["construction_cost"].min() / scale, 0), top or None)
        ax.set(xlabel=plain(x, self._units[x]), ylabel=label)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
        return ax

    def _shade(self, ax: Axes, cut: pd.DataFrame, x: str) -> None:
        values = cut[x].to_numpy()
        fine = np.linspace(values[0], values[-1], 400)
        over = np.exp(np.interp(fine, values, np.log(cut["pf"] + 1e-300))) > (
            self.annual_pf_max or 1
        )
        ax.fill_between(
            fine,
            0,
            1,
            where=over.tolist(),
            transform=ax.get_xaxis_transform(),
            color="#000000",
            alpha=0.08,
            linewidth=0,
            label=f"yearly pf above {self.annual_pf_max:g}",
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        same = (self.table[list(self.design)] == pd.Series(self.design)).all(axis="columns")
        return {"": self.table[same].drop(columns="feasible").reset_index(drop=True)}

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        return {f"Costs against {name}": partial(self.plot, x=name) for name in self.design}

    def _spelt(self) -> str:
        units = {k: f" {unit}" if unit and unit != "-" else "" for k, unit in self._units.items()}
        return ", ".join(f"{k} = {to_digits(v)}{units[k]}" for k, v in self.design.items())

    def _headline(self) -> str:
        cost = to_error(self.total_cost, self.error) + f" {self._currency}" * bool(self._currency)
        return f"{self._spelt()}: total cost {cost}, pf = {self.pf:.3g} in the worst year"


def to_digits(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 1000 else f"{value:,.0f}"


def money(size: float, currency: str | None) -> tuple[float, str]:
    """A round divisor for costs of this size, and the label of their axis."""
    scale, word = (1e6, "million") if size >= 1e6 else (1e3, "thousand") if size >= 1e4 else (1, "")
    return scale, plain("Cost", f"{word} {currency or ''}".strip())
