"""How a GPD fit moves with the threshold, and the choice of one."""

from __future__ import annotations

import numpy as np
import pandas as pd

from bwprob.climate._estimators import Estimator
from bwprob.climate._families import FAMILIES
from bwprob.climate._model import Model
from bwprob.climate._peaks import Observed
from bwprob.climate._sample import FEWEST
from bwprob.core import FloatArray, Notice, RecordError

_MOST_PER_YEAR = 10  # more than this, and ordinary weather shapes the tail
_COLUMNS = ("storms", "per_year", "shape", "shape_error", "level_100", "p_value")


def candidates(seen: Observed, separation: float, least: float) -> FloatArray:
    """Thresholds from about ten storms a year up to about one, each between two values."""
    start, floor = np.quantile(seen.values, [0.75, 0.9], method="lower")
    seen = seen.above(float(start))
    ordered, levels = np.sort(seen.values), np.unique(seen.values)
    if len(levels) < 2:
        return np.zeros(0)
    ranks = np.geomspace(len(ordered), 2, 80).astype(int)
    rows = np.unique(np.minimum(np.searchsorted(levels, ordered[-ranks]), len(levels) - 2))
    grid = (levels[rows] + levels[rows + 1]) / 2
    # Lower than the top tenth of the values, a short record's storms merge into spells of weather.
    grid = grid[grid > floor]
    if not grid.size:
        return np.zeros(0)
    counts = np.zeros(len(grid))
    for i, threshold in enumerate(grid):
        seen = seen.above(threshold)
        counts[i] = len(seen.storms(threshold, separation, least)[0])
    grid, counts = grid[counts.argmax() :], counts[counts.argmax() :]
    if counts[0] <= FEWEST:
        return np.zeros(0)
    most = min(max(_MOST_PER_YEAR * seen.years, 40), counts[0])
    wanted = np.geomspace(most, max(min(max(seen.years, 20), most / 2), FEWEST), 12)
    return np.unique(grid[np.abs(counts - wanted[:, None]).argmin(axis=1)])


def scan(seen: Observed, thresholds: FloatArray, separation: float, least: float) -> pd.DataFrame:
    """A GPD by maximum likelihood at each threshold."""
    rows = []
    for threshold in thresholds:
        x = np.sort(seen.values[seen.storms(threshold, separation, least)[0]])
        row = {"storms": len(x), "per_year": len(x) / seen.years}
        estimator = Estimator(FAMILIES["gpd"], "mle", float(threshold))
        if len(x) >= FEWEST and np.ptp(x) > 0 and (found := estimator(x[None]))[1][0]:
            model = Model(estimator, x, found[0][0])
            p = np.array([min(1 / (100 * row["per_year"]), 1)])
            row |= {
                "shape": model.estimate[2],
                "shape_error": np.sqrt(model.covariance[2, 2]),
                "level_100": model.levels(p)[0],
                "p_value": model.goodness[1][0],
            }
        rows.append(row)
    return pd.DataFrame(rows, index=pd.Index(thresholds, name="threshold"), columns=[*_COLUMNS])


def choose(table: pd.DataFrame, name: str) -> tuple[float, str, list[Notice]]:
    """The threshold, the reason for it, and any doubts."""
    if table.empty:
        raise RecordError(
            f"Too few storms to choose a threshold: {name} has no more than {FEWEST} separate "
            "peaks in the top tenth of its values. Use a longer record or a shorter separation, "
            "or pass threshold= yourself."
        )
    fitted = table.dropna()
    shape, count = fitted["shape"].to_numpy(), fitted["storms"].to_numpy()
    for i, threshold in enumerate(fitted.index):
        # A fit to a few storms is too erratic to speak against a lower threshold, and its own
        # error can be far below the asymptotic (1 + shape) / sqrt(n).
        higher = (fitted.index > threshold) & (count >= 30)
        error = np.maximum(fitted["shape_error"].to_numpy(), (1 + shape[i]) / np.sqrt(count))
        steady = (np.abs(shape - shape[i]) <= 2 * error)[higher].all()
        if steady and fitted["p_value"].iloc[i] >= 0.1:
            reason = (
                f"The threshold {threshold:.4g} is the lowest of {len(table)} tried, from "
                f"{table.index[0]:.4g} to {table.index[-1]:.4g}, at which a GPD fits the peaks "
                f"(Anderson-Darling p = {fitted['p_value'].iloc[i]:.2f}, at least 0.1) and its "
                "shape agrees with that at every higher threshold with 30 storms or more."
            )
            return float(threshold), reason, []
    threshold = table.index[0] if fitted.empty else fitted.index[int(fitted["p_value"].argmax())]
    reason = f"The threshold {threshold:.4g} is the least bad of {len(table)} tried."
    doubt = Notice(
        "No threshold gives a GPD that both fits and has a steady shape. Look at the threshold "
        "plot and pass threshold= yourself, or split the storms by sector.",
        "accuracy",
    )
    return float(threshold), reason, [doubt]
