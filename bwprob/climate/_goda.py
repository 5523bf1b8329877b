"""Goda's comparison of ten candidate distributions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bwprob.climate._fit import Fit
from bwprob.climate._fitting import fields_of, fit_warnings
from bwprob.climate._least_squares import CANDIDATES, candidate
from bwprob.climate._model import Model
from bwprob.climate._record import number, whole
from bwprob.climate._sample import Extremes, check_fittable, sample_of
from bwprob.core import Notice, RecordError, Result, announce, jsonable, suggestion, unique

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GodaFits(Result):
    """Goda's candidate distributions, fitted and ranked. ``bw.climate.fit_goda`` makes them.

    Attributes
    ----------
    chosen : str
        The name of the best candidate.
    ranking : DataFrame
        Each candidate's parameters and criteria, with the best first. ``REC`` and ``DOL`` are true
        where the candidate passes that test.

    Examples
    --------
    >>> import bwprob as bw
    >>> peaks = [9.32, 8.11, 7.19, 7.06, 6.37, 6.15, 6.03, 5.72]
    >>> peaks += [4.92, 4.9, 4.78, 4.67, 4.64, 4.19, 3.06]
    >>> goda = bw.climate.fit_goda(peaks, years=20, total=20)
    >>> goda.chosen, len(goda.fits)
    ('weibull_2.0', 10)
    """

    chosen: str
    ranking: pd.DataFrame
    _fits: Mapping[str, Fit]

    @property
    def fits(self) -> dict[str, Fit]:
        """Every candidate's fit, by a name such as "gumbel" or "weibull_1.4"."""
        return dict(self._fits)

    @property
    def best(self) -> Fit:
        """The fit of the chosen candidate."""
        return self._fits[self.chosen]

    def to_frame(self) -> pd.DataFrame:
        return self.ranking.copy()

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "best": jsonable(self.best)}

    def plot(self, ax: Axes | None = None) -> Axes:
        return self.best.plot(ax)

    def _headline(self) -> str:
        return f"{self.chosen} is the best of {len(self.ranking)} candidates"

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"Goda's candidates": self.ranking, **self.best._tables()}

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        return self.best._figures()


def fit_goda(
    values: Extremes, *, years: float, total: int | None = None, criterion: str = "MIR"
) -> GodaFits:
    """Fit Goda's ten candidate distributions by least squares, and choose among them.

    Parameters
    ----------
    values : array_like, Series or DataFrame
        The extremes, or a table from ``storms`` or ``annual_maxima``. NaN is left out, with a
        warning.
    years : float
        The length of the record in years.
    total : int, optional
        The number of storms in those years, of which ``values`` are the largest. By default they
        are all.
    criterion : {"MIR", "correlation"}, default "MIR"
        Of the candidates that neither REC nor DOL rejects, the best has the least MIR ratio or, as
        in ACES, the highest correlation.

    Returns
    -------
    GodaFits
        The ranking, and the fit of each candidate.

    Examples
    --------
    >>> import bwprob as bw
    >>> peaks = [9.32, 8.11, 7.19, 7.06, 6.37, 6.15, 6.03, 5.72]
    >>> peaks += [4.92, 4.9, 4.78, 4.67, 4.64, 4.19, 3.06]
    >>> goda = bw.climate.fit_goda(peaks, years=20, total=20)
    >>> round(goda.best.return_level(100), 2)
    10.49
    """
    sample = sample_of(values)
    x = np.sort(sample.values)
    check_fittable(x)
    total = len(x) if total is None else whole(total, "total", len(x))
    rate = total / number(years, "years", positive=True)
    if criterion not in (known := ("MIR", "correlation")):
        raise RecordError(f"There is no criterion {criterion!r}. {suggestion(criterion, known)}")
    fits, rows = {}, {}
    for name in CANDIDATES:
        if name == "lognormal" and x[0] <= 0:
            continue
        line = candidate(name, total)
        model = Model(line, x, line(x[None])[0][0])
        scores = line.criteria(x)
        doubts = fit_warnings(model, test=False)
        if rejected := " and ".join(test for test in ("REC", "DOL") if not scores[test]):
            doubts.append(
                Notice(
                    f"The candidate {name} is rejected by {rejected}. Check the largest value, and "
                    "whether the storms are of one kind.",
                    "accuracy",
                )
            )
        warnings = unique(sample.inherited, sample.warnings, doubts)
        fits[name] = Fit(**fields_of(model, sample, rate, None), warnings=warnings)
        rows[name] = {**dict(zip(("loc", "scale", "shape"), model.estimate, strict=True)), **scores}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("candidate")
    score = table["MIR"] if criterion == "MIR" else -table["correlation"]
    table = table.iloc[np.lexsort((score, ~(table["REC"] & table["DOL"])))]
    chosen = str(table.index[0])
    announce(text for text in fits[chosen].warnings if text not in sample.inherited)
    return GodaFits(chosen=chosen, ranking=table, _fits=fits, warnings=fits[chosen].warnings)
