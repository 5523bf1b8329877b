"""The results of FORM and SORM."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bwprob.core import COLOURS, FloatArray, axes, plain
from bwprob.reliability._result import FromLibrary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 15


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FormResult(FromLibrary):
    """The design point, and the probability beyond the plane that touches Z = 0 there.

    Each Series has a row for every variable of the study, and ``to_frame`` for those that the limit
    state reads. ``alpha`` is positive for a variable
    that resists and negative for a load, and ``importance`` is its square. ``relative_change`` is
    beta with that variable fixed, over beta, to first order. ``partial_factors`` are the design
    values over the means, or over the characteristic values. ``pf_sampled`` is the rough estimate
    by which ``pf`` was checked, and NaN with ``check=False``.
    """

    name: str
    beta: float
    pf: float
    converged: bool
    design_point: pd.Series[float]
    alpha: pd.Series[float]
    importance: pd.Series[float]
    relative_change: pd.Series[float]
    partial_factors: pd.Series[float]
    pf_sampled: float
    evaluations: int
    # Over the independent scores of the limit state's inputs: the unit vector towards failure.
    _normal: FloatArray
    _shown: tuple[str, ...] | None = None  # the variables that the limit state reads

    def to_frame(self) -> pd.DataFrame:
        columns = ("design_point", "alpha", "importance", "relative_change", "partial_factors")
        frame = pd.DataFrame({key: getattr(self, key) for key in columns}, self.alpha.index)
        return frame if self._shown is None else frame.loc[list(self._shown)]

    def plot(self, ax: Axes | None = None) -> Axes:
        """The alphas that matter most, as bars."""
        ax = axes(ax)
        order = self.importance[self.importance > 0].sort_values(ascending=False, kind="stable")
        alpha = self.alpha[order.index[:_MOST_BARS]].to_numpy()
        rows = np.arange(len(alpha))
        bars = ax.barh(rows, alpha, 0.6, color=[COLOURS[int(value < 0)] for value in alpha])
        ax.bar_label(bars, fmt="%.2f", padding=3)
        ax.set_yticks(rows, [plain(name) for name in order.index[:_MOST_BARS]])
        ax.set(xlim=(-1.2, 1.2), ylim=(max(len(rows), 1) - 0.4, -0.6))
        ax.axvline(0, color="black", linewidth=0.8, linestyle="-")
        rest = f"; the largest {len(rows)} of {len(order)}" if len(order) > len(rows) else ""
        ax.set_xlabel(f"Alpha of {plain(self.name)} (loads left, resistances right{rest})")
        if not len(rows):
            ax.text(0.5, 0.5, "No design point", ha="center", transform=ax.transAxes)
        return ax

    def _headline(self) -> str:
        state = "" if self.converged else ", not converged"
        return f"{self.name}: beta = {self.beta:.3f}, pf = {self.pf:.3g}{state}"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SormResult(FormResult):
    """FORM's result, with ``pf`` and ``beta`` corrected for the curvature of Z = 0.

    ``beta_form`` is the distance to the design point. ``approximations`` holds pf by each of the
    formulas of Tvedt, Hohenbichler and Breitung; ``pf`` is the first of them that applies.
    ``curvatures`` are positive where the surface bends away from the origin.
    """

    beta_form: float
    curvatures: tuple[float, ...]
    approximations: pd.Series[float]
