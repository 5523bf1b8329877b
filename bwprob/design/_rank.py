"""Several options, optimised or fixed, in one table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from bwprob.core import (
    COLOURS,
    SEED,
    Notice,
    Result,
    Runner,
    RunOptions,
    StudyError,
    announce,
    axes,
    checked_cov,
    checked_seed,
    plain,
    quoted,
    running,
    to_error,
)
from bwprob.design._optimum import COSTS, Optimum, money
from bwprob.design._pricing import Limits
from bwprob.design._stages import FIXED, Fixed, Option, checked_stages, in_stages

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NUMBERS = (*COSTS, "error", "pf", "pf_lifetime")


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
        design = f", with {first['design']}" * (first["design"] != FIXED)
        return f"{self.best} is the cheapest of {len(self.table)}, at {cost}{design}"


def rank(
    options: Mapping[str, Optimum | Fixed | Mapping[int, Fixed]],
    *,
    cov: float = 0.01,
    seed: int | None = SEED,
    **run: Unpack[RunOptions],
) -> Ranking:
    """Options in the order of their total cost.

    Parameters
    ----------
    options : dict
        Each option by its name: a result of ``optimise``, or a study that has ``Costs``, which is
        priced as it is. For an upgrade in a later year, give the study from each year on, as in
        ``{0: old, 10: upgraded}``. Each of those pays its construction cost in its year.
    cov : float, default 0.01
        The relative standard error of the total cost of a study.
    seed : int, default 0
        The same seed gives the same digits.
    **run
        ``progress``, ``workers`` and ``executor``, none of which changes a digit.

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
    >>> low, high = Dike(), Dike(height=4.0)
    >>> bw.rank({"3 m": low, "4 m": high, "4 m later": {0: low, 10: high}}).best
    '4 m'
    """
    if not isinstance(options, Mapping) or not options:
        raise StudyError(
            "rank takes a dict of names and options, as in {'berm': berm.optimise(...)}."
        )
    cov, seed, found = checked_cov(cov), checked_seed(seed), {}
    with running(run) as runner:
        for name, option in options.items():
            try:
                found[str(name)] = _option(option, cov, seed, runner)
            except StudyError as error:
                raise StudyError(f"Option {name!r}: {error}") from None
    return _ranking(found)


def _option(given: object, cov: float, seed: int, runner: Runner) -> Option:
    if isinstance(given, Optimum):
        return Option(
            given._spelt(),
            given.years,
            given._currency,
            **{key: getattr(given, key) for key in _NUMBERS},
            limits=Limits(given.annual_pf_max, given.pf_max),
            warnings=list(given.warnings),
        )
    if not isinstance(given, Fixed | Mapping):
        raise StudyError(
            "It must be a result of optimise(), a study with Costs, or studies by the year in "
            f"which they are built, as in {{0: old, 10: upgraded}}; not {given!r:.60}."
        )
    stages = checked_stages(given if isinstance(given, Mapping) else {0: given})
    return in_stages({year: model.on(runner) for year, model in stages.items()}, cov, seed)


def _ranking(options: Mapping[str, Option]) -> Ranking:
    currencies = {option.currency for option in options.values()} - {None}
    if len(currencies) > 1:
        units = quoted(sorted(map(str, currencies)))
        raise StudyError(f"The options are priced in {units}. Convert them to one unit.")
    numbers = ["total_cost", *_NUMBERS]
    rows = {
        name: {"design": option.design, **{key: getattr(option, key) for key in numbers}}
        for name, option in options.items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("option")
    table = table.sort_values("total_cost", kind="stable")
    table.insert(2, "extra", table["total_cost"] - table["total_cost"].iloc[0])
    if not table["repair_cost"].any():
        table = table.drop(columns="repair_cost")
    warnings = _doubts(table, options)
    own = list(warnings)
    shared: dict[Notice, list[str]] = {}
    for name, option in options.items():
        for text in option.warnings:
            shared.setdefault(text, []).append(str(name))
    warnings += [Notice(f"{', '.join(names)}: {text}", text.kind) for text, names in shared.items()]
    # Those of an optimum were issued when it was found.
    fixed = {text for option in options.values() if not option.limits for text in option.warnings}
    own += [told for told, text in zip(warnings[len(own) :], shared, strict=True) if text in fixed]
    announce(own, stacklevel=4)
    return Ranking(
        best=str(table.index[0]),
        table=table,
        warnings=tuple(warnings),
        _currency=next(iter(currencies), None),
    )


def _doubts(table: pd.DataFrame, options: Mapping[str, Option]) -> list[Notice]:
    texts, limits = [], [option.limits for option in options.values() if option.limits]
    terms: dict[str, list[float | None]] = {
        "years": [option.years for option in options.values()],
        "annual_pf_max": [each.annual for each in limits],
        "pf_max": [each.life for each in limits],
    }
    for field, given in terms.items():
        if len(values := dict.fromkeys(given)) > 1:
            text = (
                f"The options differ in {field} ({', '.join(map(str, values))}), so they are not "
                "ranked on equal terms."
            )
            texts.append(Notice(text, "input"))
    for field, column in ("annual_pf_max", "pf"), ("pf_max", "pf_lifetime"):
        most = min(filter(None, terms[field]), default=1.0)
        if over := [k for k, v in options.items() if not v.limits and getattr(v, column) > most]:
            text = (
                f"The optimised options keep {field} = {most:g}, and the fixed ones "
                f"{quoted(over)} do not, so they are not ranked on equal terms."
            )
            texts.append(Notice(text, "input"))
    for name, option in options.items():
        if option.pf_max and option.pf_lifetime > option.pf_max and name == table.index[0]:
            text = (
                f"The cheapest option, {name!r}, fails in {option.years} years with a probability "
                f"of {option.pf_lifetime:.3g}, above its pf_max = {option.pf_max:g}. Choose among "
                "those whose pf_lifetime is low enough."
            )
            texts.append(Notice(text, "input"))
    if len(table) > 1 and table["extra"].iloc[1] < 2 * np.linalg.norm(table["error"].iloc[:2]):
        text = (
            f"The costs of {quoted(table.index[:2])} differ by less than their errors allow to "
            "tell. Price them again with a smaller cov."
        )
        texts.append(Notice(text, "accuracy"))
    return texts
