"""The figures of Lutringer et al. that no result draws by itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from bwprob.core import COLOURS, GREY, FloatArray
from bwprob.model import Pass

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bwprob import Study
    from bwprob.climate import Fit

Drawing: TypeAlias = "Callable[[Axes], None]"
_LABELS = {"xlabel": "Still water level (m)", "ylabel": "Offshore wave height H0 (m)"}


def _grid(dyke: Study) -> tuple[FloatArray, FloatArray]:
    """Levels and wave heights, from ordinary storms to one in some ten thousand."""
    ends = Pass(dyke._model, dict.fromkeys(dyke._model.variables, np.zeros(2)))
    ends.marginal_scores.update(dict.fromkeys(("level", "H0"), np.array([-2.0, 3.8])))
    level, H0 = np.meshgrid(*(np.linspace(ends[k][0], ends[k][1], 80) for k in ("level", "H0")))
    return level, H0


def joint_return_period(dyke: Study, level: FloatArray, H0: FloatArray) -> FloatArray:
    """Years between storms that exceed both values."""
    law = dyke.to_openturns("erosion").distribution
    pair = law.getMarginal([list(law.getDescription()).index(name) for name in ("level", "H0")])
    both = np.array(pair.computeSurvivalFunction(np.column_stack([level.ravel(), H0.ravel()])))
    rate = dyke._model.groups["storms"].per_year
    per_year = dyke.evaluate()[rate] if isinstance(rate, str) else rate
    periods: FloatArray = 1 / (per_year * np.maximum(both, 1e-12)).reshape(level.shape)
    return periods


def joint_periods(dyke: Study) -> Drawing:
    level, H0 = _grid(dyke)
    periods = joint_return_period(dyke, level, H0)

    def draw(ax: Axes) -> None:
        years = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
        lines = ax.contour(level, H0, periods, years, colors=COLOURS[0], linewidths=1.2)
        ax.clabel(lines, fmt="%g", fontsize=9)
        ax.set(**_LABELS)

    return draw


def velocity(dyke: Study) -> Drawing:
    level, H0 = _grid(dyke)
    medians = dict.fromkeys(dyke._model.variables, np.zeros(1))
    at = Pass(dyke._model, medians, given={"level": level, "H0": H0})
    speed, margin = at.checked("velocity"), at.checked("erosion")

    def draw(ax: Axes) -> None:
        if speed.max() > 0:
            filled = ax.contourf(level, H0, speed, 8, cmap="Blues")
            ax.figure.colorbar(filled, ax=ax, label="Terminal velocity (m/s)")
        for values, text, colour, dashes in (
            (at["Rc"] - at["Ru2pct"], "overtopping starts", GREY, "--"),
            (margin, "erosion starts", COLOURS[1], "-"),
        ):
            if values.min() < 0 < values.max():
                ax.contour(level, H0, values, [0], colors=colour, linestyles=dashes)
                ax.plot([], [], color=colour, linestyle=dashes, label=text)
                ax.legend(loc="upper right", framealpha=1)
        ax.grid(visible=False)
        ax.set(**_LABELS)

    return draw


def histogram(periods: FloatArray, gev: Fit) -> Drawing:
    def draw(ax: Axes) -> None:
        edges = np.linspace(0, np.quantile(periods, 0.96), 51)
        # Not density=True, which would leave the tail beyond the last bar out of the total.
        weights = np.full(len(periods), 1 / (len(periods) * edges[1]))
        ax.hist(periods, edges.tolist(), weights=weights, color=COLOURS[5], label="dykes drawn")
        years = np.linspace(0, edges[-1], 600)
        density = np.gradient(gev.distribution.cdf(years), years)
        ax.plot(years, density, color=COLOURS[1], linestyle="-", label="GEV")
        ax.set(xlabel="Return period (years)", ylabel="Density (per year)", xlim=(0, edges[-1]))
        ax.legend(frameon=False)

    return draw
