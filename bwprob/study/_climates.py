"""One structure in a changing climate and in a stationary one, year by year."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Unpack

import numpy as np
import pandas as pd

from bwprob.core import (
    GREY,
    SEED,
    Notice,
    Result,
    RunOptions,
    StudyError,
    announce,
    axes,
    checked_count,
    collecting,
    plain,
    unique,
)
from bwprob.study._study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BOUNDS = ["independent", "dependent"]
_STATIONARY_YEARS = 5  # for FORM: under a stationary climate only slow things move, such as the sea
_NOISY = 0.1  # the relative error of a year beyond which the worst one cannot be told


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ClimateComparison(Result):
    """A study in a changing and in a stationary climate. ``bw.compare_climates`` makes one.

    Attributes
    ----------
    by_year : DataFrame
        The yearly probability of failure in the changing climate. It has each mode, their totals if
        they are ``independent`` or fully ``dependent``, and, except with FORM, the ``exact`` total.
    stationary : DataFrame
        The same in the stationary climate. With FORM it has at most five of the years.
    worst_year : int
        The year with the highest total in the changing climate.
    underestimate : Series
        The share by which the stationary climate understates each total of the worst year and,
        except with FORM, the probability over the ``life``. Below zero it overstates it.
    pf : Series
        The probability over the life in both climates. With FORM it is empty.

    Examples
    --------
    >>> import bwprob as bw
    >>> from bwprob.studies import Alexandroupolis
    >>> steady = Alexandroupolis(Hs_loc=2.35)
    >>> found = bw.compare_climates(Alexandroupolis(), steady, method="form", step=99)
    >>> found.worst_year, found.underestimate.round(1).to_dict()
    (100, {'independent': 0.3, 'dependent': 0.3})
    """

    by_year: pd.DataFrame
    stationary: pd.DataFrame
    worst_year: int
    underestimate: pd.Series[float]
    pf: pd.Series[float]

    def to_frame(self) -> pd.DataFrame:
        return self.by_year.copy()

    def plot(self, ax: Axes | None = None) -> Axes:
        ax, total = axes(ax), _total(self.by_year)
        ax.plot(self.by_year[total], label="changing climate")
        ax.plot(self.stationary[total], label="stationary climate")
        ax.set(xlabel="year", ylabel="probability of failure in the year", ylim=(0, None))
        ax.legend(frameon=False, loc="best")
        return ax

    def _headline(self) -> str:
        total = _total(self.by_year)
        text = (
            f"worst year {self.worst_year}: {self.by_year[total].max():.3g}, and "
            f"{self.stationary[total].max():.3g} if the climate is stationary"
        )
        if self.pf.empty:
            return text
        return f"{text}; over the life {self.pf['changing']:.3g} and {self.pf['stationary']:.3g}"


def compare_climates(
    changing: Study,
    stationary: Study,
    *,
    years: int | None = None,
    start: int = 1,
    step: int = 1,
    method: Literal["lifetime", "form"] = "lifetime",
    cov: float = 0.01,
    seed: int | None = SEED,
    **run: Unpack[RunOptions],
) -> ClimateComparison:
    """Show by how much a stationary climate misjudges a structure in a changing one.

    Parameters
    ----------
    changing, stationary : Study
        One structure, with events that follow a trend or moving windows, and with events that are
        the same in all years.
    years : int, optional
        The years to cover. By default they are the design life.
    start : int, default 1
        What the tables call the first year, such as 2030. It changes no probability.
    step : int, default 1
        The years from one row of the tables to the next.
    method : {"lifetime", "form"}, default "lifetime"
        With "lifetime", a year's probability is that of failing in it, having stood until then.
        "form" runs FORM for each mode and year, and needs exactly one event a year.
    cov : float, default 0.01
        The relative standard error to reach over the life.
    seed : int, default 0
        The same seed gives the same digits.
    **run
        ``progress``, ``workers`` and ``executor``, none of which changes a digit.

    Returns
    -------
    ClimateComparison
        The probabilities by year, the worst year, and the ``underestimate``.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Quay(bw.Study):
    ...     storms = bw.Events(1, Hs=bw.Gumbel("typical", 0.3))
    ...     typical = bw.derived(lambda self, x: 3 + 0.01 * x.year)
    ...     @bw.limit_state
    ...     def waves(self, x):
    ...         return 5.5 - x.Hs
    >>> found = bw.compare_climates(Quay(), Quay(typical=3.0), years=50)
    >>> found.pf.round(2).to_dict()
    {'changing': 0.03, 'stationary': 0.01}
    """
    studies = {"changing": changing, "stationary": stationary}
    span = _checked(studies, years, method)
    shown = range(1, span + 1, checked_count(step, "step"))
    offset, pf = checked_count(start, "start") - 1, {}
    with collecting():  # each warning is given once, below
        if method == "form":
            rows = np.linspace(0, len(shown) - 1, _STATIONARY_YEARS).round().astype(int)
            table, doubts = form_by_year(changing, shown, **run)
            flat, more = form_by_year(stationary, sorted({shown[row] for row in rows}), **run)
        else:
            table, pf["changing"], doubts = _rates(changing, span, cov, seed, run)
            flat, pf["stationary"], more = _rates(stationary, span, cov, seed, run)
    totals = [name for name in (*_BOUNDS, "exact") if name in table]
    underestimate = 1 - flat[totals].max() / table[totals].max()
    if pf:
        underestimate["life"] = 1 - pf["stationary"] / (pf["changing"] or np.nan)
    worst = int(table.index[int(table[_total(table)].argmax())])
    table, flat = (t[t.index.isin(shown)].rename(index=lambda y: y + offset) for t in (table, flat))
    announce(warnings := unique(doubts, more))
    return ClimateComparison(
        by_year=table,
        stationary=flat,
        worst_year=worst + offset,
        underestimate=underestimate,
        pf=pd.Series(pf, dtype=float),
        warnings=warnings,
    )


def _checked(studies: dict[str, Study], years: int | None, method: str) -> int:
    """Refuse what cannot be compared, and give the number of years."""
    if method not in ("lifetime", "form"):
        raise StudyError(f"method is 'lifetime' or 'form', not {method!r}.")
    for label, study in studies.items():
        if not isinstance(study, Study):
            raise StudyError(
                f"{label} must be a study, such as pier.replace(storms=events), not a "
                f"{type(study).__name__}."
            )
        groups = list(study._model.groups.values())
        if method == "form" and [(g.per_year, g.poisson) for g in groups] != [(1, False)]:
            raise StudyError(
                f"FORM gives the probability in one event, and the {label} study does not have "
                "exactly one a year. Leave out method='form', or give annual maxima "
                "events.replace(poisson=False)."
            )
    first, second = (study._model for study in studies.values())
    if set(first.limit_states) != set(second.limit_states):
        raise StudyError("The two studies have different limit states. Change only the climate.")
    lives = {model.folded.get("design_life") for model in (first, second)}
    if years is None and (len(lives) > 1 or None in lives):
        raise StudyError("The two studies do not give one design_life. Pass years=.")
    return checked_count(int(lives.pop()) if years is None else years, "years")  # type: ignore[arg-type]


def _total(table: pd.DataFrame) -> str:
    return "exact" if "exact" in table else "independent"


def _with_bounds(modes: pd.DataFrame) -> pd.DataFrame:
    with np.errstate(divide="ignore"):
        independent = -np.expm1(np.log1p(-modes.to_numpy()).sum(axis=1))
    return modes.assign(independent=independent, dependent=modes.max(axis=1)).rename_axis("year")


def _rates(
    study: Study, years: int, cov: float, seed: int | None, run: RunOptions
) -> tuple[pd.DataFrame, float, tuple[Notice, ...]]:
    whole = study.lifetime(years, cov=cov, seed=seed, **run)
    modes = dict.fromkeys(whole.modes.index, whole)
    if len(modes) > 1:
        modes = {name: study.lifetime(years, name, cov=cov, seed=seed, **run) for name in modes}
    table = _with_bounds(pd.DataFrame({name: found.yearly_rate for name, found in modes.items()}))
    doubts = list(unique(whole.warnings, *(found.warnings for found in modes.values())))
    if (error := whole.yearly_rate_cov.iloc[whole.yearly_rate.argmax()]) > _NOISY:
        doubts.append(
            Notice(
                f"The probability of the worst year has a relative error of {error:.0%}, so that "
                "year may stand out by chance. Go by the life, or pass a smaller cov.",
                "accuracy",
            )
        )
    return table.assign(exact=whole.yearly_rate), whole.pf, tuple(doubts)


def form_by_year(
    study: Study, years: Iterable[int], **run: Unpack[RunOptions]
) -> tuple[pd.DataFrame, tuple[Notice, ...]]:
    """FORM for each mode and year, the two bounds of their total, and each warning once."""
    modes = list(study._model.limit_states)
    results = {year: [study.form(mode, year=year, **run) for mode in modes] for year in years}
    rows = {year: [result.pf for result in row] for year, row in results.items()}
    alike: dict[str, dict[int, Notice]] = {}  # warnings that differ only in their numbers
    for year, row in results.items():
        for text in unique(*(result.warnings for result in row)):
            alike.setdefault(re.sub(r"[-+.e\d]*\d", "", text), {}).setdefault(year, text)
    return _with_bounds(pd.DataFrame.from_dict(rows, orient="index", columns=modes)), tuple(
        text
        if len(texts) == len(results)
        else Notice(f"In {len(texts)} of {len(results)} years: {text}", text.kind)
        for texts in alike.values()
        for text in [texts[max(texts)]]
    )


def draw_by_year(table: pd.DataFrame, ax: Axes | None) -> Axes:
    """Draw each mode of such a table, and the totals."""
    ax = axes(ax)
    shown = table.drop(columns=["dependent", "exact"], errors="ignore")
    for name, values in shown.rename(columns={"independent": "all, if independent"}).items():
        ax.plot(values.where(values > 0), label=plain(name))
    if "exact" in table:
        ax.plot(table["exact"], "o", color=GREY, markersize=4, label="all, exact")
    ax.set(xlabel="year", ylabel="probability of failure in the year", yscale="log")
    ax.set_ylim(bottom=max(ax.get_ylim()[0], 1e-6 * shown.to_numpy().max()))
    ax.legend(frameon=False, loc="best", ncols=2)
    return ax
