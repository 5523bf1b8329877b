"""What a table of storms says of each storm besides its peak, as event variables."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bwprob.climate._regressions import (
    Direction,
    Duration,
    Period,
    Regression,
    Surge,
    turn_of_the_highest,
)
from bwprob.climate._sample import FEWEST
from bwprob.core import FloatArray, Notice, remark
from bwprob.distributions import Normal, NormalCopula
from bwprob.model import derived

_LABELS = {
    "Tp": "peak period",
    "Tm": "mean period",
    "duration": "time above the threshold",
    "equivalent_duration": "time at the peak that does the storm's damage",
    "surge": "water level above its mean",
    "direction": "direction, from north",
}


@dataclass(eq=False)
class Companions:
    peak: str
    laws: dict[str, Regression | Direction] = field(default_factory=dict)
    points: dict[str, tuple[FloatArray, FloatArray]] = field(default_factory=dict)
    periods_rho: float | None = None  # the correlation of the scatter of Tp with that of Tm
    # What is doubtful about one variable: only a study that reads it repeats these.
    remarks: dict[str, list[Notice]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def regressions(self) -> dict[str, Regression]:
        return {name: law for name, law in self.laws.items() if isinstance(law, Regression)}

    def declarations(self) -> tuple[dict[str, Any], list[Any]]:
        """The event variables, each with its scatter, and the copulas among them."""
        variables: dict[str, Any] = {}
        for name, law in self.laws.items():
            if name == "equivalent_duration":
                variables[name] = _equivalent_link(self.peak, law, self.laws["duration"])
                continue
            variables[f"{name}_scatter"] = Normal(0, 1, label=f"scatter of {name}, as a score")
            variables[name] = _link(self.peak, name, law, self.remarks[name])
        if self.periods_rho is None:
            return variables, []
        return variables, [NormalCopula("Tp_scatter", "Tm_scatter", rho=self.periods_rho)]

    def table(self) -> pd.DataFrame:
        rows = {
            name: {
                "median": law.formula(self.peak),
                "unit": law.unit,
                "scatter": law.scatter,
                "scatter is the sd of": name if isinstance(law, Surge) else f"ln {name}",
                "storms": len(self.points[name][0]),
                "limits": law.beyond(),
            }
            for name, law in self.regressions.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("variable")


def _link(peak: str, name: str, law: Regression | Direction, remarks: list[Notice]) -> Any:
    def link(self: Any, x: Any) -> FloatArray:
        for notice in remarks:
            remark(notice, notice.kind)
        return law(getattr(x, peak), getattr(x, f"{name}_scatter"))

    link.__name__ = name
    unit = law.unit if isinstance(law, Regression) else "deg"
    return derived(link, unit=unit, label=_LABELS[name])


def _equivalent_link(peak: str, law: Regression | Direction, whole: Regression | Direction) -> Any:
    """A long storm is long by both measures, so the two share one scatter."""

    def equivalent_duration(self: Any, x: Any) -> FloatArray:
        storm = getattr(x, peak), x.duration_scatter
        # A duration that the study sets in place of the fitted one must not be passed over.
        fitted = np.isclose(x.duration, whole(*storm), rtol=1e-12, atol=0)
        return np.where(fitted, law(*storm), x.duration)

    return derived(equivalent_duration, unit="h", label=_LABELS["equivalent_duration"])


def is_wave_height(name: str, peaks: FloatArray) -> bool:
    return name not in ("level", "surge", "Tp", "Tm") and bool(peaks.min() > 0)


def companions(storms: pd.DataFrame, peak: str, threshold: float, *, surge: bool) -> Companions:
    found = Companions(peak)
    heights = storms[peak].to_numpy()
    # Wave periods say nothing of a peak that is not a wave height.
    waves = is_wave_height(peak, heights)
    names = ["Tp", "Tm"] * waves + ["duration", "equivalent_duration"]
    names += ["surge"] * surge + ["direction"] * waves
    for name in names:
        if name == peak or name not in storms:
            continue
        values = storms[name].to_numpy()
        valid = values > 0 if name in ("Tp", "Tm") else ~np.isnan(values)
        x, y = heights[valid], values[valid]
        if len(x) < FEWEST:
            found.notes.append(
                f"Only {len(x)} of the {len(heights)} storms have a {name}, so the events carry "
                f"none. Add one with events.replace({name}=...) if the study needs it."
            )
            continue
        remarks = found.remarks[name] = []
        if len(x) < len(heights):
            text = Notice(
                f"The {name} rests on the {len(x)} of {len(heights)} storms that have one.",
                "accuracy",
            )
            if len(x) < min(20, 0.7 * len(heights)):
                remarks.append(text)
            else:
                found.notes.append(str(text))
        found.points[name] = x, y
        if name == "direction":
            found.laws[name] = Direction.fit(y)
            found.notes.append(f"Directions are drawn as observed, independently of {peak}.")
            if len(x) >= 20 and (turn := turn_of_the_highest(x, y)) > 30:
                remarks.append(
                    Notice(
                        f"The highest storms come from {turn:.0f} degrees off the mean direction, "
                        "which the events do not show. If direction matters, fit each sector= "
                        "apart.",
                        "assumption",
                    )
                )
        elif name.endswith("duration"):
            found.laws[name] = Duration.fit(x, y, threshold if name == "duration" else 0.0)
        else:
            found.laws[name] = (Surge if name == "surge" else Period).fit(x, y)
        found.notes += map(str, remarks)
    found.periods_rho = _periods_rho(storms, found)
    return found


def _periods_rho(storms: pd.DataFrame, found: Companions) -> float | None:
    if not {"Tp", "Tm"} <= found.laws.keys():
        return None
    both = storms[(storms["Tp"] > 0) & (storms["Tm"] > 0)]
    if len(both) < FEWEST:
        return None
    a, b = (np.log(both[name] / found.laws[name](both[found.peak], 0)) for name in ("Tp", "Tm"))
    if min(a.std(), b.std()) < 1e-9:
        return None
    return float(np.clip(np.corrcoef(a, b)[0, 1], -0.99, 0.99))
