"""Shapley effects, as a table and a figure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bwprob.core import COLOURS, GREY, Result, axes, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 15


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ShapleyResult(Result):
    """The share of an output's variance that falls to each variable.

    The ``effects`` add up to 1. ``ci`` has their 95% intervals, in the columns ``low`` and
    ``high``. ``n`` is the size of the sample, which took ``evaluations`` of the model.
    """

    name: str
    effects: pd.Series[float]
    ci: pd.DataFrame
    n: int
    evaluations: int

    def to_frame(self) -> pd.DataFrame:
        return pd.concat([self.effects, self.ci], axis=1)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Bars of the effects with their intervals, the largest on top."""
        ax = axes(ax)
        shown = self.to_frame().nlargest(_MOST_BARS, "effect")
        places, error = np.arange(len(shown)), shown["high"] - shown["effect"]
        style = {"ecolor": GREY, "elinewidth": 1}
        ax.barh(places, shown["effect"], 0.6, xerr=error, error_kw=style, color=COLOURS[0])
        ax.set_yticks(places, [plain(label) for label in shown.index])
        ax.set_ylim(len(shown) - 0.4, -0.6)
        ax.grid(axis="y", visible=False)
        ax.set_xlabel(plain(f"Shapley effect: share of the variance of {self.name!r}"))
        if len(shown) < len(self.effects):
            ax.set_ylabel(f"The {len(shown)} largest of {len(self.effects)} inputs")
        return ax

    def _headline(self) -> str:
        top = ", ".join(f"{label} {share:.2f}" for label, share in self.effects.nlargest(3).items())
        return f"effects on {self.name!r}: {top}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        table = self.to_frame().sort_values("effect", ascending=False, kind="stable")
        return {"Shapley effects, with 95% intervals": table.round(3) + 0.0}  # no -0.0
