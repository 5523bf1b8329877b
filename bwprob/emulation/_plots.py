"""The picture of a table or an emulator: its runs, its fit, and where failure lies."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from bwprob.core import COLOURS, GREY, FloatArray, Runner, axes, plain
from bwprob.emulation._coordinates import Coordinates
from bwprob.model import External

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_fit(
    source: External,
    box: Coordinates,
    rows: FloatArray,
    answers: FloatArray,
    key: str,
    failures: FloatArray | None,
    ax: Axes | None,
) -> Axes:
    """One output against the input that moves it most, with the others at a central run."""
    scaled = box.scaled(rows)
    centre = rows[np.square(scaled - np.median(scaled, axis=0)).sum(axis=1).argmin()]

    def along(i: int) -> tuple[FloatArray, FloatArray]:
        line = np.tile(centre, (100, 1))
        shares = box.axes[i].scaled(rows[:, i])
        low, high = (0, 1) if box.axes[i].closed else (shares.min(), shares.max())
        line[:, i] = box.axes[i].low + box.axes[i].width * np.linspace(low, high, len(line))
        return line[:, i], source._values(key, line, Runner())

    i = max(box.varying or [0], key=lambda i: np.ptp(along(i)[1]))
    axis, ax = box.axes[i], axes(ax)

    def place(points: FloatArray) -> FloatArray:
        return axis.low + axis.width * axis.scaled(points[:, i])

    ax.plot(place(rows), answers, "o", color=GREY, markersize=3, label="runs")
    others = ", other inputs at a central run" * (len(box.varying) > 1)
    ax.plot(*along(i), "-", color=COLOURS[0], label=f"fit{others}")
    if failures is not None and len(failures):
        values = source._values(key, failures, Runner())
        ax.plot(place(failures), values, "x", color=COLOURS[1], ms=4, alpha=0.6, label="failures")
    ax.set(xlabel=plain([*source._inputs.values()][i]), ylabel=plain(source._outputs[key]))
    ax.legend(frameon=False, ncols=3, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.1)
    return ax
