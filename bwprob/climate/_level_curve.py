"""The distribution whose return levels are those of a table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from bwprob.climate._families import FAMILIES, Family
from bwprob.core import FloatArray, Notice, RecordError

# The shapes to try, with the preferred family first.
_SHAPES = {
    "gpd": np.linspace(-0.8, 0.6, 1401),
    "weibull": np.geomspace(0.5, 5, 1001),
    "gev": np.linspace(-0.6, 0.6, 1201),
}
_CLOSE = 0.001  # of the level: a family that comes this close leaves nothing to gain
_ROUNDING = 0.051  # m: tables give tenths of a metre
_DOUBTFUL, _IMPOSSIBLE = 0.02, 0.10  # of the level


@dataclass(frozen=True, eq=False)
class LevelCurve:
    family: Family
    loc: float
    scale: float
    shape: float
    per_year: float

    def levels(self, years: FloatArray) -> FloatArray:
        z = self.family.exceeded(1 / (years * self.per_year), np.asarray(self.shape))
        return self.loc + self.scale * z

    def rates(self, levels: FloatArray) -> FloatArray:
        """How often in a year each level is exceeded."""
        z = (levels - self.loc) / self.scale
        return self.per_year * self.family.survival(z, np.asarray(self.shape))


def level_curve(
    years: FloatArray, levels: FloatArray, per_year: float, what: str
) -> tuple[LevelCurve, list[Notice]]:
    """Least squares through rising levels. Two of them get an exponential distribution."""
    _check(years, levels, per_year, what)
    p = np.minimum(1 / (years * per_year), 1)
    tried = []
    for name, shapes in (_SHAPES if len(years) > 2 else {"exponential": np.zeros(1)}).items():
        family = FAMILIES[name]
        if not family.bounded_below and p.max() == 1:
            continue
        z = family.exceeded(p, shapes[:, None])
        centred = z - z.mean(axis=1, keepdims=True)
        scales = centred @ levels / (centred**2).sum(axis=1)
        k = int(((levels.mean() + scales[:, None] * centred - levels) ** 2).sum(axis=1).argmin())
        loc, shape = levels.mean() - scales[k] * z[k].mean(), round(float(shapes[k]), 4) + 0
        curve = LevelCurve(family, float(loc), float(scales[k]), shape, per_year)
        tried.append((max(np.abs(curve.levels(years) / levels - 1).max(), _CLOSE), curve))
    miss, curve = min(tried, key=lambda pair: pair[0])
    fitted = curve.levels(years)
    k = int(np.abs(fitted / levels - 1).argmax())
    text = (
        f"No distribution meets the return levels of {what}: the nearest gives {fitted[k]:.3g} m "
        f"for {years[k]:g} years, where the table has {levels[k]:g} m. Check the table for a slip. "
        "If the depth limits these waves, use offshore levels and the link DepthLimit."
    )
    if abs(fitted[k] - levels[k]) > _ROUNDING and miss > _IMPOSSIBLE:
        raise RecordError(text)
    doubtful = abs(fitted[k] - levels[k]) > _ROUNDING and miss > _DOUBTFUL
    return curve, [Notice(text, "accuracy")] if doubtful else _tail_warnings(curve, years, what)


def _check(years: FloatArray, levels: FloatArray, per_year: float, what: str) -> None:
    if len(years) < 2:
        raise RecordError(
            f"The table has one return level of {what}, and a distribution needs at least two. "
            "Add another, such as that of 1 or 10 years."
        )
    if (twice := np.diff(years) == 0).any():
        raise RecordError(
            f"The table has two levels of {what} for {years[1:][twice][0]:g} years. Keep one, or "
            "tell the rows apart with a column 'sector'."
        )
    if (falls := np.flatnonzero(np.diff(levels) < 0)).size or levels[0] == levels[-1]:
        a, b = (falls[0], falls[0] + 1) if falls.size else (0, -1)
        raise RecordError(
            f"The return levels of {what} {'fall' if falls.size else 'do not rise'} from "
            f"{levels[a]:g} m in {years[a]:g} years to {levels[b]:g} m in {years[b]:g} years. A "
            "rarer storm must be higher: check the table and the order of its rows."
        )
    if years[0] * per_year < 1 - 1e-9:
        raise RecordError(
            f"With per_year={per_year:g} there is no level for {years[0]:g} years. Pass "
            f"per_year={1 / years[0]:.10g} or more, or leave that row out."
        )


def _tail_warnings(curve: LevelCurve, years: FloatArray, what: str) -> list[Notice]:
    last, far = curve.levels(years[-1] * np.array([1.0, 10.0]))
    if curve.family.positive_shape:
        heavy, bounded = curve.shape < 0.6, False
    else:
        heavy, bounded = curve.shape > 0.4, curve.shape < -0.3
    if heavy:
        text = (
            f"The return levels of {what} rise faster than seas usually do, to {far:.3g} m in "
            f"{10 * years[-1]:g} years. Check the table for a slip."
        )
        return [Notice(text, "input")]
    if bounded:
        text = (
            f"The return levels of {what} flatten so much that their distribution allows nothing "
            f"above {curve.loc - curve.scale / curve.shape:.3g} m, close to the {last:.3g} m of "
            f"{years[-1]:g} years. A design that resists that much will seem unable to fail. Pass "
            "source=, or ask for the levels of longer return periods."
        )
        return [Notice(text, "accuracy")]
    return []
