"""Sobol indices, as tables and figures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bwprob.core import COLOURS, DASHES, GREY, Notice, Result, axes, jsonable, plain, unique
from bwprob.methods import Indices
from bwprob.sensitivity._output import Output, subject

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 15


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SobolResult(Result):
    """The shares of an output's variance, by input.

    ``first`` is the share that an input causes alone, and ``total`` includes its interactions.
    ``first_ci`` and ``total_ci`` are 95% intervals, in the columns ``low`` and ``high``. Where
    the second order was asked for, ``second`` is a symmetric table and ``second_ci`` has a row
    for each pair. ``convergence`` has the indices from the first half of the sample, the first
    quarter and so on, each with half the width of its interval. For a polynomial chaos,
    ``error`` is the share of the variance that it misses in cross-validation, and else None.
    """

    name: str
    of: str
    first: pd.Series[float]
    total: pd.Series[float]
    first_ci: pd.DataFrame
    total_ci: pd.DataFrame
    second: pd.DataFrame | None
    second_ci: pd.DataFrame | None
    convergence: pd.DataFrame
    n: int
    evaluations: int
    error: float | None = None

    def to_frame(self) -> pd.DataFrame:
        first, total = self.first_ci.add_prefix("first_"), self.total_ci.add_prefix("total_")
        return pd.concat([self.first, first, self.total, total], axis=1)

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        if self.second is not None:  # not as rows: an input may itself be called "input"
            data["second"] = jsonable(self.second.to_dict())
        return data

    def plot(self, ax: Axes | None = None) -> Axes:
        """Bars of the total and first-order indices with their intervals, the largest on top."""
        ax = axes(ax)
        shown = self._ranked()[:_MOST_BARS]
        places = np.arange(len(shown))
        for shift, value, ci, label, colour in (
            (-0.2, self.total, self.total_ci, "total", COLOURS[0]),
            (0.2, self.first, self.first_ci, "first order", COLOURS[3]),
        ):
            error = (ci["high"] - value)[shown]
            style = {"ecolor": GREY, "elinewidth": 1}
            ax.barh(
                places + shift,
                value[shown],
                0.4,
                xerr=error,
                error_kw=style,
                color=colour,
                label=label,
            )
        ax.set_yticks(places, [plain(label) for label in shown])
        ax.set_ylim(len(shown) - 0.4, -0.6)
        ax.grid(axis="y", visible=False)
        ax.set_xlabel(plain(f"Share of the variance of {subject(self.name, self.of)}"))
        if len(shown) < len(self.total):
            ax.set_ylabel(f"The {len(shown)} largest of {len(self.total)} inputs")
        ax.legend(loc="lower right", frameon=False)
        return ax

    def plot_convergence(self, ax: Axes | None = None, *, first: bool = False) -> Axes:
        """The largest total indices, or the ``first``-order ones, against the sample's size."""
        ax, order = axes(ax), "first" if first else "total"
        read = [label for label in self._ranked() if label in set(self.convergence["input"])]
        for label, colour, dashes in zip(read, COLOURS, DASHES, strict=False):
            steps = self.convergence[self.convergence["input"] == label]
            n, index, error = steps["n"], steps[order], steps[f"{order}_error"]
            ax.plot(n, index, marker=".", color=colour, linestyle=dashes, label=plain(label))
            ax.fill_between(n, index - error, index + error, color=colour, alpha=0.12, linewidth=0)
        ax.set_xscale("log", base=2)
        ax.xaxis.set_major_formatter("{x:,.0f}")
        ax.set_ylim(0, min(ax.get_ylim()[1], 1.2 * max(1.0, self.total.max())))
        ax.set(xlabel="Base sample n", ylabel="First-order index" if first else "Total index")
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        return ax

    def _ranked(self) -> list[str]:
        return list(self.total.sort_values(ascending=False, kind="stable").index)

    def _headline(self) -> str:
        top = ", ".join(f"{label} {self.total[label]:.2f}" for label in self._ranked()[:3])
        fit = "" if self.error is None else f"; cross-validated error {self.error:.2g}"
        return f"total indices of {subject(self.name, self.of)}: {top}{fit}"

    def _tables(self) -> dict[str, pd.DataFrame]:
        # Adding zero turns -0.0 into 0.0.
        tables = {"Sobol indices, with 95% intervals": self.to_frame().loc[self._ranked()]}
        if self.second is not None:
            tables["Second-order indices"] = self.second
        return {caption: table.round(3) + 0.0 for caption, table in tables.items()}

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        bars = {"Sobol indices, with 95% intervals": self.plot}
        if self.error is not None:  # a chaos has one size only
            return {**bars}
        return {**bars, "Convergence of the total indices": self.plot_convergence}


def sobol_result(
    output: Output,
    steps: dict[int, tuple[Indices, Indices]],
    second: Indices | None,
    evaluations: int,
    notes: list[Notice],
    error: float | None = None,
) -> SobolResult:
    """From the first-order and total indices at each size of the sample."""
    inputs = pd.Index(output.inputs, name="input")
    first, total = (
        pd.DataFrame(vars(each), index=list(output.columns)).reindex(inputs, fill_value=0.0)
        for each in steps[max(steps)]
    )
    matrix, second_ci = (None, None) if second is None else _pairs(output, second)
    return SobolResult(
        name=output.name,
        of=output.of,
        first=first["value"].rename("first"),
        total=total["value"].rename("total"),
        first_ci=_interval(first),
        total_ci=_interval(total),
        second=matrix,
        second_ci=second_ci,
        convergence=_convergence(output, steps),
        n=max(steps),
        evaluations=evaluations,
        error=error,
        warnings=unique(output.notes(), notes),
    )


def _interval(table: pd.DataFrame) -> pd.DataFrame:
    value, error = table["value"], table["error"]
    return pd.DataFrame({"low": value - error, "high": value + error})


def _pairs(output: Output, second: Indices) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The symmetric matrix of the second order, and the interval of each pair."""
    found = dict(
        zip(combinations(output.columns, 2), np.c_[second.value, second.error], strict=True)
    )
    pairs = list(combinations(output.inputs, 2))
    table = pd.DataFrame(
        np.reshape([found.get(pair, np.zeros(2)) for pair in pairs], (-1, 2)),
        index=pd.MultiIndex.from_tuples(pairs, names=["input", "other"]),
        columns=["value", "error"],
    )
    upper = np.zeros((len(output.inputs),) * 2)
    upper[np.triu_indices_from(upper, 1)] = table["value"]
    labels = pd.Index(output.inputs, name="input")
    matrix = pd.DataFrame(upper + upper.T, index=labels, columns=list(output.inputs))
    return matrix, _interval(table)


def _convergence(output: Output, steps: dict[int, tuple[Indices, Indices]]) -> pd.DataFrame:
    rows = [
        (size, label, first.value[j], total.value[j], first.error[j], total.error[j])
        for size, (first, total) in steps.items()
        for j, label in enumerate(output.columns)
    ]
    columns = ["n", "input", "first", "total", "first_error", "total_error"]
    return pd.DataFrame(rows, columns=columns)
