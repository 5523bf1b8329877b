"""The result of a fault tree, and its drawing."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from bwprob.core import COLOURS, GREY, SIZE, axes, jsonable, plain, to_error
from bwprob.reliability._estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Node:
    name: str  # empty for a gate without one
    kind: str | None  # "any", "all", or None for a mode
    pf: float
    cov: float
    share: float
    parts: tuple[Node, ...]

    def walk(self, depth: int = 0) -> Iterator[tuple[int, Node]]:
        yield depth, self
        for part in self.parts:
            yield from part.walk(depth + 1)

    @property
    def title(self) -> str:
        return self.name or f"{self.kind}_of({', '.join(part.title for part in self.parts)})"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FaultTree(Estimate):
    """A gate's probability ``pf`` in one event, sampled with the variables that its modes share.

    ``modes`` has each mode's own ``pf`` with its ``cov``, its ``beta_form`` and ``pf_form``, and
    its ``share``: the chance that it has failed when the gate has. Modes can fail together, so the
    shares may add up to more than 1. ``pf_independent`` and ``pf_dependent`` are what the gate
    would give if its modes were independent, or fully dependent. ``ditlevsen`` are the bounds from
    the cut sets and their pairs. ``pf_first_order`` replaces each mode by the plane at its design
    point, and ``correlation`` is that between those planes.
    """

    modes: pd.DataFrame
    pf_independent: float
    pf_dependent: float
    ditlevsen: tuple[float, float]
    pf_first_order: float
    correlation: pd.DataFrame
    _root: Node

    def to_frame(self) -> pd.DataFrame:
        """A row for each gate and mode, from the top down."""
        rows = {
            node.title: (f"{node.kind}_of" if node.kind else "mode", node.pf, node.cov, node.share)
            for _, node in self._root.walk()
        }
        index = pd.Index(list(rows), name="event")
        return pd.DataFrame(list(rows.values()), index, ["kind", "pf", "cov", "share"])

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "tree": jsonable(self.to_frame())}

    def plot(self, ax: Axes | None = None) -> Axes:
        """The tree from left to right, with each probability and its share in the top's."""
        nodes = list(self._root.walk())
        rows = sum(not node.parts for _, node in nodes)
        columns = max(depth for depth, _ in nodes) + 1
        fresh = ax is None
        ax = axes(ax)
        figure = ax.get_figure(root=True)
        assert figure is not None
        if fresh:
            figure.set_size_inches(max(SIZE[0], 1.9 * columns), max(2.0, 0.65 * rows + 0.5))
        width, height = ax.get_position().size * figure.get_size_inches()
        size = min(9.0, 18 * height / rows, 6.2 * width / columns)
        ax.set_axis_off()
        _draw(ax, self._root, 0, iter(range(rows)), size)
        ax.set(xlim=(-0.45, columns - 0.55), ylim=(rows - 0.5, -0.5))
        ax.set_title(f"Probability in one event, and share in {plain(self.name)}", fontsize=9)
        return ax

    def _tables(self) -> dict[str, pd.DataFrame]:
        estimates = {
            "Sampled, with shared variables": self.pf,
            "First order": self.pf_first_order,
            "Ditlevsen, lower": self.ditlevsen[0],
            "Ditlevsen, upper": self.ditlevsen[1],
            "Independent modes": self.pf_independent,
            "Fully dependent modes": self.pf_dependent,
        }
        return {"Modes": self.modes, "The whole tree": pd.Series(estimates).to_frame("pf")}

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        return {"Fault tree": self.plot}

    def _headline(self) -> str:
        shares = self.modes["share"].dropna()
        if len(shares) < 2:
            return super()._headline()
        return f"{self._with_error()}; {shares.idxmax()} has a share of {shares.max():.0%}"


def _draw(ax: Axes, node: Node, depth: int, rows: Iterator[int], size: float) -> float:
    """Draw a node and all under it, and give its row."""
    below = [_draw(ax, part, depth + 1, rows, size) for part in node.parts]
    row = (below[0] + below[-1]) / 2 if below else next(rows)
    line: dict[str, Any] = {"color": GREY, "linewidth": 1, "linestyle": "-", "zorder": 1}
    centred: dict[str, Any] = {"ha": "center", "va": "center"}
    if below:
        ax.plot([depth, depth + 0.5], [row, row], **line)
        for y in below:
            ax.plot([depth + 0.5, depth + 0.5, depth + 1], [row, y, y], **line)
        box = {"boxstyle": "round,pad=0.25", "facecolor": GREY, "edgecolor": "none"}
        word = "OR" if node.kind == "any" else "AND"
        ax.text(depth + 0.5, row, word, color="white", size=0.8 * size, bbox=box, **centred)
    numbers = to_error(node.pf, node.pf * node.cov) if node.pf else "none seen"
    if depth and not math.isnan(node.share):
        numbers += f" ({node.share:.0%})" if not 0 < node.share < 0.005 else " (<1%)"
    name = textwrap.wrap(textwrap.shorten(node.name, 200)[:36], 18)
    colour = "black" if below else COLOURS[int(node.share >= 0.5)]
    box = {"boxstyle": "round,pad=0.4", "facecolor": "white", "edgecolor": colour}
    ax.text(depth, row, plain("\n".join([*name, numbers])), size=size, bbox=box, **centred)
    return row
