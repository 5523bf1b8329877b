"""The years between failures, over the structures that may have been built."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bwprob.core import (
    COLOURS,
    SEED,
    FloatArray,
    Notice,
    Result,
    StudyError,
    axes,
    checked_seed,
    checked_size,
    generator,
    one_per_topic,
)
from bwprob.lifetime._checks import ranges_among
from bwprob.lifetime._each_life import life_output
from bwprob.lifetime._evidence import Posterior, evidence_warnings, refuse_simulated
from bwprob.lifetime._lives import Lives
from bwprob.lifetime._plan import rates_of
from bwprob.methods import SETTINGS, normal_nets
from bwprob.model import Model, checked_year

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ReturnPeriods(Result):
    """``values`` has one return period, in years, for each draw of the life variables."""

    name: str
    year: float
    values: FloatArray
    median: float
    mean: float

    @overload
    def quantile(self, q: float) -> float: ...
    @overload
    def quantile(self, q: ArrayLike) -> FloatArray: ...
    def quantile(self, q: Any) -> Any:
        """The return period that a share ``q`` of the structures stay under."""
        return _quantile(self.values, q)

    def _headline(self) -> str:
        if len(self.values) == 1:
            return f"{self.name}: {self.median:.4g} years"
        low, high = self.quantile([0.05, 0.95])
        return f"{self.name}: median {self.median:.3g} years, 90% between {low:.3g} and {high:.3g}"

    def to_frame(self) -> pd.DataFrame:
        index = pd.Index([*(f"{q:.0%}" for q in _LEVELS), "mean"], name="statistic")
        return pd.DataFrame({"return period (years)": [*self.quantile(_LEVELS), self.mean]}, index)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The share of structures whose return period is shorter than each value."""
        ax = axes(ax)
        ordered = np.sort(self.values)
        finite = ordered[np.isfinite(ordered)]
        if finite.size:
            shares = np.arange(len(finite) + 1) / len(ordered)
            ax.step(np.append(finite[0], finite), shares, where="post")
            ax.set_xscale("log")
        if np.isfinite(self.median):
            ax.plot([self.median], [0.5], "o", color=COLOURS[1], label=f"median {self.median:.3g}")
            ax.legend(frameon=False, loc="lower right")
        ax.set(xlabel="return period (years)", ylabel="share of structures below", ylim=(0, 1))
        return ax


def _quantile(values: FloatArray, q: ArrayLike) -> Any:
    levels = np.asarray(q, dtype=float)
    if not np.all((levels >= 0) & (levels <= 1)):
        raise StudyError(f"q is a share between 0 and 1, not {q!r}. Write 0.05 for 5%.")
    # Interpolating between infinite values would give NaN.
    upper = np.quantile(values, levels, method="higher")
    found = np.where(np.isinf(upper), np.inf, np.quantile(np.minimum(values, 1e300), levels))
    return found if found.ndim else float(found)


def return_periods(
    model: Model, name: object = None, *, n: int = 4096, seed: int | None = SEED, year: float = 1
) -> ReturnPeriods:
    target, n, seed = (
        model.target(name),
        checked_size(n, len(model.variables) + 2),
        checked_seed(seed),
    )
    refuse_simulated(model, "return_periods")
    when = np.array([checked_year(year) + model.age])
    output = life_output(model, target, "return_period", when, n, "return_periods")
    size = len(output.names)
    if not size:
        u = np.empty((1, 0))
    elif model.evidence:
        u = Posterior.of(model, output.names).sample(n, seed)[:, :size]
    else:
        net = min(n, SETTINGS.array_size)
        u = normal_nets(generator(seed, 9), -(-n // net), net, size).reshape(-1, size)[:n]
    values = output.evaluate(u)
    values.flags.writeable = False
    few = Lives.of(output.names, u[np.arange(output.each.hazard.settings.checked_lives) % len(u)])
    warnings = [*output.warnings, *ranges_among(output.each.search, few)]
    if (never := np.isinf(values)).any():
        who = "The design never fails" if never.all() else f"{never.mean():.1%} of lives never fail"
        why, other = ": no event is severe enough", ""
        read = (target, *rates_of(model, output.each.hazard.plan))
        if any("year" in model.upstream(item) for item in read):
            why, other = f" in year {year:g}", " another year=,"
        text = (
            f"{who}{why}, so the return period is infinite, and so is the mean. Use the "
            f"quantiles,{other} or lifetime()."
        )
        warnings.append(Notice(text, "accuracy"))
    elif (
        len(values) > 1
        and values.max()
        > max(SETTINGS.dominant_weights[0], SETTINGS.least_hits / len(values)) * values.sum()
    ):
        text = (
            f"One life makes up {values.max() / values.sum():.0%} of the mean return period, so "
            "the mean is unreliable. Use the median and the quantiles."
        )
        warnings.append(Notice(text, "accuracy"))
    return ReturnPeriods(
        name=model.name_of(target),
        year=float(year),
        values=values,
        median=_quantile(values, 0.5),
        mean=float(values.mean()),
        warnings=tuple(one_per_topic([*warnings, *evidence_warnings(model)])),
    )
