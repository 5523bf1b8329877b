"""Morris's elementary effects, as a table and a figure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bwprob.core import COLOURS, GREY, Result, axes, plain
from bwprob.sensitivity._output import subject

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 15


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MorrisResult(Result):
    """The effect of each input, in the output's unit, from its 1% to its 99% quantile.

    ``mu_star`` is the mean size of the effect, and ranks the inputs; ``mu_star_ci`` is its 95%
    interval. ``mu`` keeps the sign. A large ``sigma`` means curvature or interaction.
    """

    name: str
    of: str
    mu_star: pd.Series[float]
    mu_star_ci: pd.DataFrame
    mu: pd.Series[float]
    sigma: pd.Series[float]
    n: int
    evaluations: int

    def to_frame(self) -> pd.DataFrame:
        interval = self.mu_star_ci.add_prefix("mu_star_")
        return pd.concat([self.mu_star, interval, self.mu, self.sigma], axis=1)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Bars of ``mu_star`` with its interval, and of ``sigma``, the largest on top."""
        ax = axes(ax)
        shown = self.to_frame().nlargest(_MOST_BARS, "mu_star")
        places, size = np.arange(len(shown)), shown["mu_star"]
        ax.barh(
            places - 0.2,
            size,
            0.4,
            xerr=[size - shown["mu_star_low"], shown["mu_star_high"] - size],
            error_kw={"ecolor": GREY, "elinewidth": 1},
            color=COLOURS[0],
            label="mean size, mu_star",
        )
        ax.barh(places + 0.2, shown["sigma"], 0.4, color=COLOURS[3], label="scatter, sigma")
        ax.set_yticks(places, [plain(label) for label in shown.index])
        ax.set_ylim(len(shown) - 0.4, -0.6)
        ax.grid(axis="y", visible=False)
        ax.set_xlabel(plain(f"Elementary effect on {subject(self.name, self.of)}"))
        if len(shown) < len(self.mu):
            ax.set_ylabel(f"The {len(shown)} largest of {len(self.mu)} inputs")
        ax.legend(loc="lower right", frameon=False)
        return ax

    def _headline(self) -> str:
        top = ", ".join(f"{label} {size:.3g}" for label, size in self.mu_star.nlargest(3).items())
        return f"mu_star of {subject(self.name, self.of)}: {top}"
