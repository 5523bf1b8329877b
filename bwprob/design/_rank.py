"""Several optimised options in one table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bwprob.core import COLOURS, Notice, Result, StudyError, announce, axes, plain, quoted, to_error
from bwprob.design._optimum import COSTS, Optimum, money

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Ranking(Result):
    """``table`` has a row for each option, the ``best`` first; ``extra`` is the cost above it."""

    best: str
    table: pd.DataFrame
    _currency: str | None

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()

    def plot(self, ax: Axes | None = None) -> Axes:
        """The total cost of each option, in its parts."""
        ax, table = axes(ax), self.table
        scale, label = money(table["total_cost"].max(), self._currency)
        rows, left = np.arange(len(table)), np.zeros(len(table))
        for i, (column, word) in enumerate(COSTS.items(), 1):
            if column in table:
                widths = table[column].to_numpy() / scale
                bars = ax.barh(rows, widths, 0.6, left=left, color=COLOURS[i], label=word)
                left = left + widths
        ax.bar_label(bars, [f"{total:.3g}" for total in left], padding=3)
        ax.set_yticks(rows, [plain(name) for name in table.index])
        ax.set(xlabel=label, ylim=(len(table) - 0.5, -0.5))
        ax.set_xlim(right=1.1 * left.max() or None)
        ax.grid(axis="y", visible=False)
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        return ax

    def _headline(self) -> str:
        first = self.table.iloc[0]
        cost = to_error(first["total_cost"], first["error"])
        cost += f" {self._currency}" * bool(self._currency)
        return (
            f"{self.best} is the cheapest of {len(self.table)}, at {cost}, with {first['design']}"
        )


def rank(options: Mapping[str, Optimum]) -> Ranking:
    """Optimised options in the order of their total cost.

    Parameters
    ----------
    options : dict
        The result of ``optimise`` for each option, by its name.

    Returns
    -------
    Ranking
        The ``best`` option, and a ``table`` with the costs of each.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Dike(bw.Study):
    ...     design_life, height = 50, 3.0
    ...     floods = bw.Events(1, level=bw.Exponential(2.0))
    ...     costs = bw.Costs("height", {"flood": 100.0}, rate=0.04)
    ...     @bw.limit_state
    ...     def flood(self, x):
    ...         return x.height - x.level
    >>> bw.rank({f"{h} m": Dike().optimise({"height": h}) for h in (3, 4)}).best
    '4 m'
    """
    if not isinstance(options, Mapping) or not options:
        raise StudyError(
            "rank takes a dict of names and optima, as in {'berm': berm.optimise(...)}."
        )
    for name, option in options.items():
        if not isinstance(option, Optimum):
            raise StudyError(f"{name!r} must be a result of optimise(), not {option!r:.60}.")
    currencies = {option._currency for option in options.values()} - {None}
    if len(currencies) > 1:
        units = quoted(sorted(map(str, currencies)))
        raise StudyError(f"The options are priced in {units}. Convert them to one unit.")
    numbers = ["total_cost", *COSTS, "error", "pf"]
    rows = {
        str(name): {"design": option._spelt(), **{key: getattr(option, key) for key in numbers}}
        for name, option in options.items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("option")
    table = table.sort_values("total_cost", kind="stable")
    table.insert(2, "extra", table["total_cost"] - table["total_cost"].iloc[0])
    if not table["repair_cost"].any():
        table = table.drop(columns="repair_cost")
    warnings = _doubts(table, options)
    announce(warnings)  # those of the options were issued when they were optimised
    shared: dict[Notice, list[str]] = {}
    for name, option in options.items():
        for text in option.warnings:
            shared.setdefault(text, []).append(str(name))
    warnings += [Notice(f"{', '.join(names)}: {text}", text.kind) for text, names in shared.items()]
    return Ranking(
        best=str(table.index[0]),
        table=table,
        warnings=tuple(warnings),
        _currency=next(iter(currencies), None),
    )


def _doubts(table: pd.DataFrame, options: Mapping[str, Optimum]) -> list[Notice]:
    texts = []
    for field in ("years", "annual_pf_max"):
        if len(values := dict.fromkeys(getattr(option, field) for option in options.values())) > 1:
            text = (
                f"The options differ in {field} ({', '.join(map(str, values))}), so they are not "
                "ranked on equal terms."
            )
            texts.append(Notice(text, "input"))
    if len(table) > 1 and table["extra"].iloc[1] < 2 * np.linalg.norm(table["error"].iloc[:2]):
        text = (
            f"The costs of {quoted(table.index[:2])} differ by less than their errors allow to "
            "tell. Optimise them again with a smaller cov."
        )
        texts.append(Notice(text, "accuracy"))
    return texts
