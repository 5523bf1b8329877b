"""The wave period that a formula needs, from whichever period the study gives."""

from __future__ import annotations

import numpy as np

import bwprob as bw
from bwprob.core import remark
from bwprob.models import waves
from bwprob.models._numerics import Real, floored, steepness_of

# Tp over each other period, in a JONSWAP spectrum with a peak enhancement of 3.3.
PEAK_OVER = {"Tm10": 1.1, "Tm": 1.2, "Tz": 1.286}
# The periods from which each is converted, the best first. Tz comes before Tm, since a buoy's
# record may have a Tm that only repeats its Tz.
_SOURCES = {"Tp": ("Tm10", "Tz", "Tm"), "Tm10": ("Tp", "Tz", "Tm"), "Tm": ("Tz", "Tm10", "Tp")}


def _gives_a_period(x: bw.Values) -> bool:
    return "Tp" in x or any(name in x for name in PEAK_OVER)


def _gives_the_sea_a_period(x: bw.Values) -> bool:
    return _gives_a_period(x) or "steepness" in x


def has_toe_period(x: bw.Values) -> bool:
    """Whether the study gives a period at the structure."""
    return any(f"{name}_toe" in x for name in _SOURCES)


def has_period(x: bw.Values) -> bool:
    """Whether ``period`` has anything to go by."""
    return has_toe_period(x) or _gives_the_sea_a_period(x)


def period(x: bw.Values, wanted: str) -> Real:
    """Tm, Tp or Tm10 at the structure. Any period that is given there comes before the sea's."""
    if f"{wanted}_toe" in x:
        return x[f"{wanted}_toe"]
    given = next((name for name in _SOURCES[wanted] if name != "Tz" and f"{name}_toe" in x), None)
    if given is None:
        return sea_period(x, wanted)
    return _ratio(x, given, wanted, "_toe") * x[f"{given}_toe"]


def sea_period(x: bw.Values, wanted: str) -> Real:
    """The same seaward of a link: as given, or converted from another period or the steepness."""
    if wanted in x or not has_period(x):
        return x[wanted]  # if it is absent, reading it has it named among the missing inputs
    if not _gives_the_sea_a_period(x):
        remark(
            "Only the period at the structure is given, so the link takes it for that of the sea. "
            f"Give {wanted} too.",
            "assumption",
        )
        return period(x, wanted)
    given = next((name for name in _SOURCES[wanted] if name in x), None)
    if given is not None:
        return _ratio(x, given, wanted) * x[given]
    Tm = waves.period(x.Hs if "Hs" in x else x.Hs_toe, x.steepness)
    return Tm if wanted == "Tm" else _ratio(x, "Tm", wanted) * Tm


def _ratio(x: bw.Values, given: str, wanted: str, place: str = "") -> Real:
    """The wanted period over the given one, by the study's ratios where it has them."""
    ends = [name for name in (given, wanted) if name != "Tp"]
    peak_over: dict[str, Real] = {"Tp": 1.0, **PEAK_OVER}
    peak_over.update({name: x[f"Tp_over_{name}"] for name in ends if f"Tp_over_{name}" in x})
    ratio = peak_over[given] / peak_over[wanted]
    if assumed := [name for name in ends if f"Tp_over_{name}" not in x]:
        how = f"as {ratio:.3g} {given}{place}" if assumed == ends else f"from {given}{place}"
        ratios = " and ".join(f"Tp_over_{name} = {PEAK_OVER[name]:g}" for name in assumed)
        short = "Tz" in assumed and wanted != "Tm"
        remark(
            f"{wanted}{place} is taken {how}, with {ratios} as in a single-peaked sea. "
            + "In measured storms Tp is often 1.35 to 1.5 Tz, which raises the run-up. " * short
            + f"Give {wanted}{place}, or set the ratio{'s' * (len(assumed) > 1)} for the site.",
            "assumption",
        )
    return ratio


def mean_steepness(x: bw.Values, Hs: Real) -> Real:
    """The steepness of waves that have the structure's mean period and the height Hs."""
    if "steepness" not in x or _gives_a_period(x) or has_toe_period(x):
        return steepness_of(Hs, period(x, "Tm"))
    sea, steepness = x.Hs if "Hs" in x else x.Hs_toe, x.steepness
    return steepness if np.array_equal(Hs, sea) else steepness * floored(Hs) / floored(sea)
