"""How the training of an emulator went."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from bwprob.core import COLOURS, Result, axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Emulation(Result):
    """The training of the emulators of a study, as ``study.emulation`` gives it."""

    calls: int  # the runs that the training asked for, from the cache or anew
    converged: bool  # whether the doubt became small, and a search found no other failure
    runs: pd.DataFrame  # the inputs and outputs of every run that it rests on
    error: pd.Series[float]  # the cross-validated RMS error of each output, over all the runs
    # By the number of calls: a rough "pf" (none for a state), its bounds, and the relative "doubt".
    history: pd.DataFrame

    def _headline(self) -> str:
        state = "converged" if self.converged else "not converged"
        return f"{state} after {self.calls} calls, doubt {self.history['doubt'].iloc[-1]:.1%}"

    def to_frame(self) -> pd.DataFrame:
        return self.history

    def plot(self, ax: Axes | None = None) -> Axes:
        """How the probability settled as runs were added."""
        ax, steps = axes(ax), self.history
        ax.set_xlabel("runs of the slow model")
        if not (steps["pf"] > 0).any():
            ax.plot(steps.index, steps["doubt"], ".-")
            ax.set_ylabel("relative doubt")
            return ax
        last = steps["pf"][steps["pf"] > 0].iloc[-1]
        band = {"color": COLOURS[0], "alpha": 0.2, "linewidth": 0}
        ax.fill_between(steps.index, steps["low"], steps["high"], label="doubt", **band)  # type: ignore[arg-type]
        ax.plot(steps.index, steps["pf"], ".-", label="estimate")
        ax.set(ylabel="probability of failure", ylim=(0, min(2.5 * last, 1)))
        ax.legend(frameon=False, loc="upper right")
        return ax
