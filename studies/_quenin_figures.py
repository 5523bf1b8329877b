"""The figures of Lutringer et al. that no result draws by itself."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from scipy.special import boxcox

from bwprob.core import COLOURS, GREY, FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bwprob import Study
    from bwprob.climate import Fit

Drawing: TypeAlias = "Callable[[Axes], None]"
_LABELS = {"xlabel": "Still water level (m)", "ylabel": "Offshore wave height H0 (m)"}


def variables(dyke: Study) -> list[str]:
    """The random variables on which erosion depends."""
    return list(dyke.to_openturns("erosion").distribution.getDescription())


def _grid(dyke: Study, size: int) -> tuple[FloatArray, FloatArray]:
    """Levels and wave heights, from ordinary storms to one in some ten thousand."""
    ends = dyke.sample(50_000)[["level", "H0"]].quantile([0.02, 0.9999])
    level, H0 = np.meshgrid(*np.linspace(ends.iloc[0], ends.iloc[1], size).T)
    return level, H0


def joint_return_period(dyke: Any, level: FloatArray, H0: FloatArray) -> FloatArray:
    """Years between storms that exceed both values."""
    joint = dyke.to_openturns("erosion").distribution
    pair = joint.getMarginal([list(joint.getDescription()).index(k) for k in ("level", "H0")])
    both = np.array(pair.computeSurvivalFunction(np.column_stack([level.ravel(), H0.ravel()])))
    rate = dyke.storms.per_year
    per_year = dyke.evaluate()[rate] if isinstance(rate, str) else rate
    periods: FloatArray = 1 / (per_year * np.maximum(both, 1e-12)).reshape(level.shape)
    return periods


def joint_periods(dyke: Study) -> Drawing:
    level, H0 = _grid(dyke, 80)
    periods = joint_return_period(dyke, level, H0)

    def draw(ax: Axes) -> None:
        years = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]
        lines = ax.contour(level, H0, periods, years, colors=COLOURS[0], linewidths=1.2)
        ax.clabel(lines, fmt="%g", fontsize=9)
        ax.set(**_LABELS)

    return draw


def velocity(dyke: Study) -> Drawing:
    level, H0 = _grid(dyke, 300)
    exported = dyke.to_openturns("erosion")
    joint, given = exported.distribution, {"level": level.ravel(), "H0": H0.ravel()}
    columns = [
        given.get(name, joint.getMarginal(i).computeQuantile(0.5)[0])
        for i, name in enumerate(joint.getDescription())
    ]
    points = np.column_stack(np.broadcast_arrays(*columns))
    margin = np.reshape(exported.function(points), level.shape)
    speed = dyke.evaluate()["v_crit"] - margin

    def draw(ax: Axes) -> None:
        if speed.max() > 0:
            filled = ax.contourf(level, H0, speed, 8, cmap="Blues")
            ax.figure.colorbar(filled, ax=ax, label="Terminal velocity (m/s)")
        # The velocity leaves zero steeply, so its line of 0.1 m/s is where overtopping starts.
        for values, text, colour, dashes in (
            (0.1 - speed, "overtopping starts", GREY, "--"),
            (margin, "erosion starts", COLOURS[1], "-"),
        ):
            if values.min() < 0 < values.max():
                ax.contour(level, H0, values, [0], colors=colour, linestyles=dashes)
                ax.plot([], [], color=colour, linestyle=dashes, label=text)
                ax.legend(loc="upper right", framealpha=1)
        ax.grid(visible=False)
        ax.set(**_LABELS)

    return draw


def peak(gev: Fit) -> float:
    """The mode of a fitted GEV."""
    loc, scale, shape = gev.parameters
    if shape <= -1:
        return float(loc - scale / shape)
    return float(loc + scale * boxcox(1 / (1 + shape), shape))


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
