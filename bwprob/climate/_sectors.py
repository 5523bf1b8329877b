"""Storms by the sector that they come from, in agreement with the all-round fit.

Each sector has a GPD of its own. Together they make a mixture, which is near the all-round fit but
not equal to it. So every level of the mixture is moved to the all-round level of the same return
period. Each sector keeps its rate and its rank, and the sectors' rates of exceedance add up to the
all-round rate at every height.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from bwprob.climate._compass import Sector, SectorDirection, gaps, members, rose
from bwprob.climate._families import FAMILIES
from bwprob.climate._model import Model
from bwprob.core import FloatArray, IntArray, Notice, RecordError, axes, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GPD = FAMILIES["gpd"]
_FEW = 10  # storms, below which a sector's scale is little more than a guess
_OWN_SHAPE = 50  # storms, from which they can show a shape
# Below this range, a GPD ends just above the largest storm.
_SHAPES = np.linspace(-0.4, 0.6, 101)
_EXPONENTIAL = 40  # the place of the shape 0 among them
_SIGNIFICANT = 1.92  # a gain in log likelihood: the likelihood-ratio test at 5%
_DISAGREEMENT = 0.15  # of the 100-year level, between the mixture and the all-round fit


@dataclass(frozen=True, eq=False)
class SectorFit:
    sectors: Sequence[Sector]
    counts: IntArray  # of the storms with a direction
    scales: FloatArray
    shapes: FloatArray
    threshold: float
    per_year: float
    model: Model  # all round

    @property
    def rates(self) -> FloatArray:
        return np.asarray(self.per_year * self.counts / self.counts.sum())

    def exceedances(self, excess: FloatArray) -> FloatArray:
        """The chance that a storm comes from each sector and exceeds the threshold by so much."""
        survival = _GPD.survival(excess / self.scales[:, None], self.shapes[:, None])
        return np.asarray(survival * (self.counts / self.counts.sum())[:, None])

    def excess(self, p: FloatArray) -> FloatArray:
        """The excess that the mixture exceeds with probability p, by bisection."""
        low = np.zeros_like(p)
        high = (self.scales[:, None] * _GPD.exceeded(p, self.shapes[:, None])).max(axis=0)
        for _ in range(60):
            middle = (low + high) / 2
            above = self.exceedances(middle).sum(axis=0) > p
            low, high = np.where(above, middle, low), np.where(above, high, middle)
        return low

    def levels(self, years: FloatArray) -> pd.DataFrame:
        """Each sector's return levels; NaN where its storms are rarer than that."""
        columns = {}
        for sector, rate, scale, shape in zip(
            self.sectors, self.rates, self.scales, self.shapes, strict=True
        ):
            events = rate * years
            own = scale * _GPD.exceeded(1 / np.maximum(events, 1), shape)
            p = np.minimum(self.exceedances(own).sum(axis=0), 1 - 1e-12)
            columns[sector.name] = np.where(events >= 1, self.model.levels(p), np.nan)
        return pd.DataFrame(columns, index=pd.Index(years, name="years"))

    def table(self) -> pd.DataFrame:
        seen = np.where(self.counts > 0, 1.0, np.nan)
        columns = {
            "from": [sector.start for sector in self.sectors],
            "to": [sector.end for sector in self.sectors],
            "storms": self.counts,
            "per_year": self.rates,
            "loc": seen * self.threshold,
            "scale": seen * self.scales,
            "shape": seen * self.shapes,
        }
        names = pd.Index([sector.name for sector in self.sectors], name="sector")
        return pd.DataFrame(columns, index=names)

    def direction(self, degrees: FloatArray) -> SectorDirection:
        """Within its sector, a storm's direction keeps the observed range and quartiles.

        More detail than that is noise, and would give a limit state many false design points.
        """
        p = np.r_[1.0, special.ndtr(-np.linspace(-4.5, 6.5, 221))]
        # Each sector's share of the storms between two levels.
        shares = -np.diff(self.exceedances(self.excess(p)), axis=1)[self.counts > 0]
        place, quantiles = members(self.sectors, degrees), []
        for k in np.flatnonzero(self.counts).tolist():
            start = self.sectors[k].start
            angles = start + (degrees[place == k] - start) % 360
            quantiles.append(np.quantile(angles, np.linspace(0, 1, 5)))
        peaks = self.model.levels((p[1:] + p[:-1]) / 2)
        return SectorDirection.of(peaks, shares / shares.sum(axis=0), quantiles)

    def plot_levels(self, storms: pd.DataFrame, name: str, label: str, ax: Axes | None) -> Axes:
        ax, years = axes(ax), np.geomspace(1.05 / self.per_year, max(200, 5 / self.per_year), 60)
        ax.plot(years, self.model.levels(1 / (years * self.per_year)), "k-", label="all")
        known = storms.dropna(subset="direction")
        place, levels = members(self.sectors, known["direction"]), self.levels(years)
        for k in np.flatnonzero(self.counts).tolist():
            (line,) = ax.plot(years, levels.iloc[:, k], label=self.sectors[k].name)
            peaks = np.sort(known[name].to_numpy()[place == k])[::-1]
            p = (np.arange(len(peaks)) + 0.56) / (len(peaks) + 0.12)
            ax.plot(1 / (p * self.rates[k]), peaks, "o", markersize=2.5, color=line.get_color())
        ax.set(xscale="log", xlabel="return period (years)", ylabel=label)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.legend(title="sector", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
        return ax


def fit_sectors(
    storms: pd.DataFrame,
    name: str,
    sectors: Sequence[Sector],
    threshold: float,
    per_year: float,
    model: Model,
) -> tuple[SectorFit, list[str], list[Notice]]:
    """The fit, its notes and its warnings."""
    known = storms.dropna(subset="direction") if "direction" in storms else storms[:0]
    if len(known) < _FEW:
        raise RecordError(
            f"Only {len(known)} of the {len(storms)} storms have a direction, and sectors need at "
            f"least {_FEW}. Use a record with directions or a lower threshold, or leave out the "
            "sectors."
        )
    degrees, excess = known["direction"].to_numpy(), known[name].to_numpy() - threshold
    added = [gap for gap in gaps(sectors) if gap.holds(degrees).any()]
    sectors = [*sectors, *added]
    place = members(sectors, degrees)
    counts = np.bincount(place, minlength=len(sectors))
    scales, shapes = _estimates([excess[place == k] for k in range(len(sectors))])
    fit = SectorFit(sectors, counts, scales, shapes, threshold, per_year, model)
    notes = [
        "A storm belongs to the sector of its peak. Each sector has a GPD, and their levels are "
        "moved together so that they agree with the all-round fit."
    ]
    if added:
        notes.append(
            f"Storms also come from outside the given sectors, so {_names(added)} was added. To "
            "leave such waves out, pass sector= as well."
        )
    if empty := [sector for sector, count in zip(sectors, counts, strict=True) if not count]:
        notes.append(f"No storm came from {_names(empty)}, so the events have none from there.")
    return fit, notes, _warnings(fit, name, len(storms))


def _names(sectors: Sequence[Sector]) -> str:
    return " and ".join(sector.name for sector in sectors)


def _profile(excess: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The likeliest scale at each shape, and its log likelihood."""
    shape = _SHAPES[:, None]
    low = np.maximum(-shape * excess.max(), 0.0)
    high = np.full_like(low, 2 * excess.max())
    for _ in range(50):  # the score of the scale falls as it grows
        scale = (low + high) / 2
        small = ((1 + shape) * excess / (scale + shape * excess)).mean(axis=1, keepdims=True) > 1
        low, high = np.where(small, scale, low), np.where(small, high, scale)
    density = _GPD.log_density(excess / high, shape)[0] - np.log(high)
    return high[:, 0], density.sum(axis=1)


def _estimates(groups: Sequence[FloatArray]) -> tuple[FloatArray, FloatArray]:
    """A scale for each sector, and one shape for all but those whose storms speak against it."""
    profiles = {k: _profile(group) for k, group in enumerate(groups) if len(group)}
    pooled, overall = _profile(np.concatenate(groups))
    # The likelihood of one or two storms always prefers the lowest shape.
    voters = [profiles[k][1] for k in profiles if len(groups[k]) >= _FEW]
    # A negative shape ends a sector's waves, and then no higher storm comes from there. So it is
    # taken only on good evidence.
    common = _best(
        np.sum(voters, axis=0) if voters else overall, sum(map(len, groups)), _EXPONENTIAL
    )
    scales, shapes = np.full(len(groups), pooled[common]), np.full(len(groups), _SHAPES[common])
    for k, (scale, likelihood) in profiles.items():
        best = _best(likelihood, len(groups[k]), common)
        shapes[k] = _SHAPES[best]
        scales[k] = scale[best] if len(groups[k]) >= _FEW else max(scale[best], pooled[common])
    return scales, shapes


def _best(likelihood: FloatArray, storms: int, default: int) -> int:
    differs = storms >= _OWN_SHAPE and likelihood.max() - likelihood[default] > _SIGNIFICANT
    return int(likelihood.argmax()) if differs else default


def _warnings(fit: SectorFit, name: str, storms: int) -> list[Notice]:
    found = []
    few = [(s, int(n)) for s, n in zip(fit.sectors, fit.counts, strict=True) if 0 < n < _FEW]
    if few:
        listed = " and ".join(f"{s.name} ({n} storm{'s' * (n > 1)})" for s, n in few)
        found.append(
            Notice(
                f"There are too few storms to fit the sector{'s' * (len(few) > 1)} {listed}, so "
                "the waves from there are taken as no lower than those of all directions together. "
                "Use wider sectors, or a lower threshold.",
                "accuracy",
            )
        )
    if (known := int(fit.counts.sum())) < 0.7 * storms:
        found.append(
            Notice(
                f"Only {known} of the {storms} storms have a direction, and the sectors rest on "
                "those. The all-round heights rest on all. Check the sectors against a longer "
                "record of directions, such as a hindcast.",
                "accuracy",
            )
        )
        return found
    p = np.array([min(1 / (100 * fit.per_year), 0.5)])
    own, whole = fit.threshold + fit.excess(p)[0], fit.model.levels(p)[0]
    if abs(own / whole - 1) > _DISAGREEMENT:
        found.append(
            Notice(
                f"By their own fits the sectors give a 100-year {name} of {own:.3g} together, but "
                f"the all-round fit gives {whole:.3g}, and the events follow it. The sectors "
                "differ too much for one distribution. Raise the threshold, or fit the governing "
                "directions alone with sector=.",
                "accuracy",
            )
        )
    return found


def storm_rose(
    peaks: FloatArray, degrees: FloatArray, per_year: float, label: str, ax: Axes | None
) -> Axes:
    from matplotlib.ticker import MaxNLocator

    sectors = [Sector((22.5 * (k - 0.5)) % 360, 22.5) for k in range(16)]
    edges = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(peaks.min(), peaks.max()))
    counts = np.histogram2d(peaks, members(sectors, degrees), [edges, np.arange(17) - 0.5])[0]
    labels = [f"{low:g} to {high:g}" for low, high in pairwise(edges)]
    title = plain(f"Storms a year\nby {label}")
    return rose(sectors, counts * per_year / len(peaks), labels, title, ax)
