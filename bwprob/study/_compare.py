"""Several upgrades or scenarios of a study, side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np
import pandas as pd

from bwprob.core import (
    COLOURS,
    GREY,
    SEED,
    Notice,
    Result,
    Runner,
    RunOptions,
    StudyError,
    announce,
    axes,
    plain,
    running,
    suffixed,
    suggestion,
    topic,
)
from bwprob.lifetime import Lifetime, lifetime
from bwprob.study._study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Variant = Study | Sequence[Study] | Mapping[object, Study]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Comparison(Result):
    """``table`` has a row for each variant; that of a scenario is the mean over its windows."""

    table: pd.DataFrame  # pf, cov, r, s, change (from the baseline), and v where there are windows
    baseline: str
    years: int
    windows: Mapping[str, pd.Series[float]]  # pf in each window of each scenario
    _lifetimes: Mapping[str, tuple[Lifetime, ...]]

    @property
    def worst(self) -> pd.DataFrame:
        """For each scenario, the ``window`` with the highest probability, and that ``pf``."""
        rows = {label: (pf.idxmax(), pf.max()) for label, pf in self.windows.items()}
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["window", "pf"])
        return table.rename_axis("variant")

    def _tables(self) -> dict[str, pd.DataFrame]:
        worst = {"The worst window of each scenario": self.worst} if self.windows else {}
        return super()._tables() | worst

    def _headline(self) -> str:
        pf = self.table["pf"]
        return f"{len(pf)} variants: pf from {pf.min():.3g} ({pf.idxmin()}) to {pf.max():.3g}"

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()

    def plot(self, ax: Axes | None = None) -> Axes:
        """Pf of each variant, with its interval or the range of its windows, and the target."""
        ax = axes(ax)
        for row, results in enumerate(self._lifetimes.values()):
            ends = min(r.ci[0] for r in results), max(r.ci[1] for r in results)
            ax.plot(ends, [row, row], "-", color=GREY, linewidth=1.2)
        pf = self.table["pf"].to_numpy()
        ax.plot(pf, range(len(pf)), "o", color=COLOURS[0])
        targets = {r.pf_max for results in self._lifetimes.values() for r in results if r.pf_max}
        for i, target in enumerate(sorted(targets)):
            ax.axvline(target, color=COLOURS[1], linestyle="--", label="_" * i + "target")
        if targets:
            ax.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 1))
        if pf.min() > 0 and max([pf.max(), *targets]) > 20 * pf.min():
            ax.set_xscale("log")
        else:
            ax.set_xlim(left=0)
        ax.set_yticks(range(len(pf)), [plain(label) for label in self.table.index])
        ax.set(ylim=(len(pf) - 0.5, -0.5), xlabel=f"probability of failure in {self.years} years")
        return ax


def compare(
    variants: Mapping[str, Variant],
    *,
    baseline: str | None = None,
    years: int | None = None,
    name: str | None = None,
    cov: float = 0.01,
    seed: int | None = SEED,
    **run: Unpack[RunOptions],
) -> Comparison:
    """The lifetime results of named variants in one table.

    Parameters
    ----------
    variants : dict
        By name: a study, or a scenario, which is a list or dict with a study for each climate
        window.
    baseline : str, optional
        The variant that the others are compared with. By default it is the first.
    years : int, optional
        The years to cover. By default they are the design life.
    name : str, optional
        A limit state or gate. By default it is the failure of the whole.
    cov : float, default 0.01
        The relative standard error to reach.
    seed : int, default 0
        The same seed gives the same digits.
    **run
        ``progress``, ``workers`` and ``executor``, none of which changes a digit.

    Returns
    -------
    Comparison
        Its ``table`` has ``pf``, ``cov``, ``r``, ``s`` and ``change``, which is pf over that of the
        baseline, minus 1. For scenarios, ``v`` is sd / mean of pf over the windows, and the
        result's ``worst`` has the window with the highest pf.

    Examples
    --------
    >>> import bwprob as bw
    >>> from bwprob.studies import Foca
    >>> found = bw.compare({"today": Foca(), "heavier": Foca(Dn50=1.4)})
    >>> found.table["pf"].idxmin()
    'heavier'
    """
    with running(run) as runner:
        result = comparison(variants, runner, baseline, years, name, cov, seed)
    announce(result.warnings)
    return result


def comparison(
    variants: Mapping[str, Variant],
    runner: Runner,
    baseline: str | None = None,
    years: int | None = None,
    name: str | None = None,
    cov: float = 0.01,
    seed: int | None = SEED,
) -> Comparison:
    if not isinstance(variants, Mapping) or not variants:
        raise StudyError("compare takes a dict of studies, as in {'today': pier, 'raised': other}.")
    baseline = next(iter(variants)) if baseline is None else baseline
    if baseline not in variants:
        raise StudyError(f"There is no variant {baseline!r}. {suggestion(baseline, variants)}")
    windows = {label: _windows(label, variant) for label, variant in variants.items()}
    found = {
        label: tuple(
            lifetime(study._model.on(runner), years, name, cov=cov, seed=seed)
            for study in studies.values()
        )
        for label, studies in windows.items()
    }
    spans = {result.years for results in found.values() for result in results}
    if len(spans) > 1:
        raise StudyError(f"The variants have design lives of {sorted(spans)} years. Pass years=.")

    def mean(field: str) -> list[float]:
        values = (np.array([getattr(r, field) for r in rs], dtype=float) for rs in found.values())
        return [float(array.mean()) for array in values]

    index = pd.Index(list(found), name="variant")
    table = pd.DataFrame({field: mean(field) for field in ("pf", "cov", "r", "s")}, index)
    table["change"] = table["pf"] / table["pf"][baseline] - 1
    series = {
        label: pd.Series([r.pf for r in results], list(windows[label]), name="pf")
        for label, results in found.items()
        if len(results) > 1
    }
    if series:
        table["v"] = pd.Series({k: pf.std() / (pf.mean() or np.nan) for k, pf in series.items()})
    return Comparison(
        table=table,
        baseline=baseline,
        years=spans.pop(),
        windows=series,
        _lifetimes=found,
        warnings=_merged(found),
    )


def _windows(label: str, variant: Variant) -> dict[object, Study]:
    studies: dict[object, Study] = {}
    if isinstance(variant, Mapping):
        studies = dict(variant)
    elif isinstance(variant, Study | list | tuple):
        studies = dict(enumerate([variant] if isinstance(variant, Study) else variant))
    if not studies or not all(isinstance(study, Study) for study in studies.values()):
        raise StudyError(
            f"The variant {label!r} must be a study, such as Pier(Dn50=1.6), or a list of studies."
        )
    return studies


def _merged(found: Mapping[str, tuple[Lifetime, ...]]) -> tuple[Notice, ...]:
    """Each warning once, with the variants that have it."""
    kinds: dict[str, tuple[Notice, dict[str, None]]] = {}
    for label, results in found.items():
        for text in (text for result in results for text in result.warnings):
            kinds.setdefault(topic(text), (text, {}))[1][label] = None
    return tuple(
        text
        if len(labels) == len(found)
        else suffixed(text, f"(In {', '.join(map(str, labels))}.)")
        for text, labels in kinds.values()
    )
