"""The result of sizing one constant."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from bwprob.core import COLOURS, GREY, Result, axes, plain, to_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Solution(Result):
    """The ``value`` of a constant that meets the ``target``, and its standard ``error``.

    ``pf`` is the probability reached, over ``years`` or, where that is None, in one event, and
    ``cov`` is its relative error. ``curve`` is a rough scan of the range. ``design_point`` and
    ``partial_factors`` are FORM's for one event at this value, and None where it does not apply.

    For a ``return_period``, ``value`` just stands the storm whose variables are in
    ``design_point``. ``target`` is then the study's ``pf_max`` for comparison, or None.
    """

    name: str
    constant: str
    value: float
    error: float
    pf: float
    cov: float
    target: float | None
    years: int | None
    curve: pd.Series[float]
    design_point: pd.Series[float] | None
    partial_factors: pd.Series[float] | None
    return_period: float | None = None
    _unit: str | None = None
    _shown: tuple[str, ...] = ()  # the variables that the limit state reads

    def to_frame(self) -> pd.DataFrame:
        columns = ["value", "error", "pf", "cov", "target", "return_period"]
        columns = [column for column in columns if getattr(self, column) is not None]
        index = pd.Index([self.constant], name="constant")
        return pd.DataFrame({column: [getattr(self, column)] for column in columns}, index)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The probability over the range, with the target and the solution."""
        ax = axes(ax)
        curve = pd.concat([self.curve, pd.Series({self.value: self.pf})]).sort_index()
        ax.plot(curve.index, curve.where(curve > 0), color=COLOURS[0], linestyle="-")
        marked = self.pf if self.return_period else self.target or self.pf
        levels = [level for level in (marked, self.target) if level] or [1.0]
        if self.target is not None:
            ax.axhline(self.target, color=GREY, linestyle="--", label=f"target, {self.target:g}")
        label = plain(self._size())
        ax.plot(self.value, marked, "o", color=COLOURS[1], linestyle="", label=label)
        ax.set_yscale("log")
        ax.set_ylim(bottom=max(ax.get_ylim()[0], 1e-4 * min(levels)))
        ax.set_ylim(top=min(ax.get_ylim()[1], 2 * max(curve.max(), *levels)))
        ax.set_xlabel(plain(self.constant, self._unit))
        ax.set_ylabel(f"Pf of {plain(self.name)} {self._span()}")
        ax.legend(frameon=False)
        return ax

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"": self.to_frame()}
        if self.partial_factors is not None:
            columns = {"design_point": self.design_point, "partial_factors": self.partial_factors}
            tables["The design point in one event"] = pd.DataFrame(columns).loc[list(self._shown)]
        elif self.return_period and self.design_point is not None:
            tables[f"The {self.return_period:g}-year storm"] = self.design_point.to_frame("value")
        return tables

    def _size(self) -> str:
        unit = f" {self._unit}" if self._unit and self._unit != "-" else ""
        whole = self.value == round(self.value)
        shown = f"{self.value:g}" if whole else to_error(self.value, self.error)
        return f"{self.constant} = {shown}{unit}"

    def _span(self) -> str:
        return f"in {self.years} year{'s' * (self.years != 1)}" if self.years else "in one event"

    def _headline(self) -> str:
        storm = (
            f" just stands the {self.return_period:g}-year storm, and" if self.return_period else ""
        )
        return f"{self._size()}{storm} gives {self.name} pf = {self.pf:.3g} {self._span()}"
