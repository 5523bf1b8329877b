"""What a table of storms says of each storm besides its peak, as event variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bwprob.climate._compass import SectorDirection
from bwprob.climate._record import WAVE_PERIODS
from bwprob.climate._regressions import (
    Direction,
    Duration,
    Period,
    Regression,
    Surge,
    turn_of_the_highest,
)
from bwprob.climate._sample import FEWEST
from bwprob.climate._source import as_recorded
from bwprob.core import FloatArray, Notice, remark
from bwprob.distributions import Normal, NormalCopula
from bwprob.model import derived

Relation: TypeAlias = Regression | Direction | SectorDirection

_LABELS = {
    "Tp": "peak period",
    "Tm": "mean period",
    "Tz": "zero-crossing period",
    "Tm10": "spectral period",
    "duration": "time above the threshold",
    "equivalent_duration": "time at the peak that does the storm's damage",
    "surge": "water level above its mean",
    "direction": "direction, from north",
}


@dataclass(eq=False)
class Companions:
    peak: str
    relations: dict[str, Relation] = field(default_factory=dict)
    points: dict[str, tuple[FloatArray, FloatArray]] = field(default_factory=dict)
    # The periods that are a fixed multiple of Tm, as when a record's Tm only repeats its Tz.
    ratios: dict[str, float] = field(default_factory=dict)
    periods_copula: NormalCopula | None = None  # joins the scatter of the other periods
    # What is doubtful about one variable: only a study that reads it repeats these.
    remarks: dict[str, list[Notice]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    scaled: bool = False  # whether the peak holds the error of the data

    @property
    def regressions(self) -> dict[str, Regression]:
        return {
            name: relation
            for name, relation in self.relations.items()
            if isinstance(relation, Regression)
        }

    def direct(self, direction: SectorDirection) -> None:
        """Let the direction depend on the peak, and drop what was said of the observed one."""
        said = {_independent(self.peak), *map(str, self.remarks.get("direction", ()))}
        self.notes = [note for note in self.notes if note not in said]
        self.relations["direction"], self.remarks["direction"] = direction, []

    def declarations(
        self, unless_given: Mapping[str, Mapping[str, Notice]]
    ) -> tuple[dict[str, Any], list[Any]]:
        """The event variables, each with its scatter, and the copulas among them.

        ``unless_given`` holds, by variable, the notices that a study ends by giving a quantity.
        """
        variables: dict[str, Any] = {}
        for name, relation in self.relations.items():
            link: Any
            if name == "equivalent_duration":
                link = _Equivalent(self.peak, self.scaled, relation, self.relations["duration"])
            elif name in self.ratios:
                link = _MultipleOfTm(name, self.ratios[name])
            else:
                variables[f"{name}_scatter"] = Normal(0, 1, label=f"scatter of {name}, as a score")
                notices = self.remarks[name], unless_given.get(name, {})
                link = Link(name, self.peak, self.scaled, relation, *notices)
            unit = relation.unit if isinstance(relation, Regression) else "deg"
            variables[name] = derived(link, unit=unit, label=_LABELS[name])
        return variables, [self.periods_copula] if self.periods_copula else []

    def table(self) -> pd.DataFrame:
        rows = {
            name: {
                "median": relation.formula(self.peak),
                "unit": relation.unit,
                "scatter": relation.scatter,
                "scatter is the sd of": name if isinstance(relation, Surge) else f"ln {name}",
                "storms": len(self.points[name][0]),
                "limits": relation.beyond(),
            }
            for name, relation in self.regressions.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("variable")


class Named:
    """A derived quantity as an object, which ``pickle`` takes where it refuses a closure."""

    name: str

    @property
    def __name__(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False)
class Link(Named):
    """A quantity of a storm, from its peak and its own scatter."""

    name: str
    peak: str
    scaled: bool
    relation: Relation
    remarks: Sequence[Notice] = ()
    unless_given: Mapping[str, Notice] = field(default_factory=dict)

    def __call__(self, study: object, x: Any) -> FloatArray:
        absent = (text for key, text in self.unless_given.items() if key not in x)
        for notice in (*self.remarks, *absent):
            remark(notice, notice.kind)
        peak = as_recorded(x, self.peak, scaled=self.scaled)
        return self.relation(peak, x[f"{self.name}_scatter"])


@dataclass(frozen=True, eq=False)
class _MultipleOfTm(Named):
    """One measurement has one scatter, and a Tm that the study sets moves this period too."""

    name: str
    ratio: float

    def __call__(self, study: object, x: Any) -> Any:
        return self.ratio * x.Tm


@dataclass(frozen=True, eq=False)
class _Equivalent(Named):
    """A long storm is long by both measures, so the two share one scatter."""

    peak: str
    scaled: bool
    relation: Relation
    whole: Relation
    name: str = "equivalent_duration"

    def __call__(self, study: object, x: Any) -> FloatArray:
        storm = as_recorded(x, self.peak, scaled=self.scaled), x.duration_scatter
        # A duration that the study sets in place of the fitted one must not be passed over.
        fitted = np.isclose(x.duration, self.whole(*storm), rtol=1e-12, atol=0)
        return np.where(fitted, self.relation(*storm), x.duration)


def _independent(peak: str) -> str:
    return f"Directions are drawn as observed, independently of {peak}."


def is_wave_height(name: str, peaks: FloatArray) -> bool:
    return name not in ("level", "surge", *WAVE_PERIODS) and bool(peaks.min() > 0)


def companions(storms: pd.DataFrame, peak: str, threshold: float, *, surge: bool) -> Companions:
    found = Companions(peak)
    heights = storms[peak].to_numpy()
    # Wave periods say nothing of a peak that is not a wave height.
    waves = is_wave_height(peak, heights)
    names = [*WAVE_PERIODS] * waves + ["duration", "equivalent_duration"]
    names += ["surge"] * surge + ["direction"] * waves
    for name in names:
        if name == peak or name not in storms:
            continue
        values = storms[name].to_numpy()
        valid = values > 0 if name in WAVE_PERIODS else ~np.isnan(values)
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
            found.relations[name] = Direction.fit(y)
            found.notes.append(_independent(peak))
            if len(x) >= 20 and (turn := turn_of_the_highest(x, y)) > 30:
                remarks.append(
                    Notice(
                        f"The highest storms come from {turn:.0f} degrees off the mean direction, "
                        "which the events do not show. If direction matters, pass sectors= to "
                        "fit_storms.",
                        "assumption",
                    )
                )
        elif name.endswith("duration"):
            found.relations[name] = Duration.fit(x, y, threshold if name == "duration" else 0.0)
        else:
            found.relations[name] = (Surge if name == "surge" else Period).fit(x, y)
        found.notes += map(str, remarks)
    found.ratios = _fixed_ratios(storms, found)
    found.periods_copula = _periods_copula(storms, found)
    return found


def _fixed_ratios(storms: pd.DataFrame, found: Companions) -> dict[str, float]:
    ratios = {}
    for name in ("Tz", "Tm10"):
        if {name, "Tm"} <= found.relations.keys():
            ratio = (storms[name] / storms["Tm"])[(storms[name] > 0) | (storms["Tm"] > 0)]
            if np.allclose(ratio, ratio.iloc[0], rtol=1e-9, atol=0):
                ratios[name] = float(ratio.iloc[0])
    return ratios


def _periods_copula(storms: pd.DataFrame, found: Companions) -> NormalCopula | None:
    """The correlation of the periods' scatter, for each pair from the storms that have both."""
    names = [name for name in WAVE_PERIODS if name in found.relations and name not in found.ratios]
    scatter = pd.DataFrame(
        {
            f"{name}_scatter": np.log(
                storms[name].where(storms[name] > 0) / found.relations[name](storms[found.peak], 0)
            )
            for name in names
        }
    )
    scatter = scatter.loc[:, scatter.std() >= 1e-9]
    rho = scatter.corr(min_periods=FEWEST).fillna(0).to_numpy(copy=True)
    np.fill_diagonal(rho, 0)
    if not rho.any():
        return None
    # Pairs from different storms may contradict each other, and two periods may be all but tied.
    # Shrinking towards independence until the least eigenvalue is 0.01 mends both.
    rho = rho * min(1, -0.99 / np.linalg.eigvalsh(rho)[0]) + np.eye(len(rho))
    return NormalCopula(*scatter.columns, rho=float(rho[0, 1]) if len(rho) == 2 else rho)
