"""The one style of every figure. Matplotlib loads when the first one is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (1, 3)))
GREY = "#666666"
SIZE = (6.4, 3.8)


def axes(ax: Axes | None = None) -> Axes:
    """The given axes, or those of a new pyplot figure, in the house style."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=SIZE, layout="constrained")[1]
    if not ax.has_data():
        ax.set_prop_cycle(color=COLOURS, linestyle=DASHES)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e3e3e3", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def plain(text: object, unit: str | None = None) -> str:
    """A user's text as a label: matplotlib would read a pair of $ as mathematics."""
    label = f"{text} ({unit})" if unit and unit != "-" else str(text)
    return label.replace("$", r"\$")
