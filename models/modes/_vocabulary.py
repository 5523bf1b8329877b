"""The names that all modes share, and the conversions between them.

Each is declared once, here, so that any modes combine and a link can override it for all of them.
"""

from __future__ import annotations

import numpy as np

import bwprob as bw
from bwprob.core import remark
from bwprob.models import armour, waves
from bwprob.models._numerics import Real, floored, positive, steepness_of

_PEAK_OVER = {"Tm10": 1.1, "Tp": 1.0, "Tm": 1.2}  # Tp over each period, for a single-peaked sea
_PERIOD = (1.0, 30.0)
_LEVEL = (-30.0, 40.0)


def length(label: str, low: float, high: float, default: bw.Quantity | None = None) -> bw.Input:
    return bw.Input(default, unit="m", label=label, usual=(low, high))


def level(label: str) -> bw.Input:
    return length(f"{label}, above the datum", *_LEVEL)


def stone(label: str, default: str | None = None) -> bw.Input:
    return length(label, 0.02, 5.0, default)


def slope(label: str) -> bw.Input:
    return bw.Input(unit="-", label=f"cotangent of {label}", usual=(1.0, 12.0))


def density(label: str, default: bw.Quantity | None = None) -> bw.Input:
    return bw.Input(default, unit="kg/m3", label=label, usual=(1400.0, 5000.0))


def model_factor(label: str) -> bw.Input:
    return bw.Input(unit="-", label=f"model factor on {label}", usual=(0.3, 3.0))


def scatter(x: bw.Values, name: str, formula: str) -> Real:
    """The model factor of a formula for which no scatter is confirmed."""
    if name in x:
        return x[name]
    remark(
        f"No scatter of {formula} is confirmed, so none is counted and the probability of failure "
        f"may be too low. Give the model factor {name} a distribution, or set {name} = 1."
    )
    return 1.0


def period(x: bw.Values, wanted: str) -> Real:
    """Tm, Tp or Tm10: as given, or converted from another of them or from the steepness."""
    if wanted in x:
        return x[wanted]
    given = next((name for name in _PEAK_OVER if name in x), None)
    if given is not None:
        value: Real = x[given]
    elif "steepness" in x:
        given, value = "Tm", waves.period(x.Hs if "Hs" in x else x.Hs_toe, x.steepness)
    else:
        return x[wanted]  # reading it is what has it named among the missing inputs
    if given == wanted:
        return value
    ratio = _PEAK_OVER[given] / _PEAK_OVER[wanted]
    remark(
        f"{wanted} is taken as {ratio:.3g} {given}, as in a single-peaked sea. "
        f"Give {wanted} if you know it."
    )
    return ratio * value


def mean_steepness(x: bw.Values, Hs: Real) -> Real:
    """The steepness of waves that have the sea's mean period and the height Hs."""
    if "steepness" not in x or any(name in x for name in _PEAK_OVER):
        return steepness_of(Hs, period(x, "Tm"))
    sea, steepness = x.Hs if "Hs" in x else x.Hs_toe, x.steepness
    return steepness if np.array_equal(Hs, sea) else steepness * floored(Hs) / floored(sea)


def sea_angle(x: bw.Values) -> Real | None:
    """The direction of the sea from the structure's normal; None stands for head-on."""
    if "wave_angle" in x:
        return x.wave_angle
    return x.direction - x.facing if "facing" in x else None


def toe_angle(x: bw.Values) -> Real | None:
    return x.angle_toe if "angle_toe" in x else sea_angle(x)


def _still_water(self: object, x: bw.Values) -> Real:
    stray = next((name for name in ("tide", "level") if name in x), None)
    if stray and "water_level" not in x:
        remark(
            f"The modes read water_level and surge, so {stray} does not raise the water. "
            f"Write water_level = {stray!r}, or water_level = 0 if it is counted otherwise."
        )
    elif "water_level" not in x and "surge" not in x:
        remark(
            "Neither water_level nor surge is given, so the water stands at the datum in every "
            "event. Give them, or set water_level = 0."
        )
    base = x.sea_level_rise + (x.water_level if "water_level" in x else 0.0)
    return base + x.surge if "surge" in x else base


def seconds_at_peak(x: bw.Values) -> Real:
    """How long the waves of an event are taken to stand at the height Hs."""
    return 3600 * (x.equivalent_duration if "equivalent_duration" in x else x.duration)


def _waves_in_event(self: object, x: bw.Values) -> Real:
    return seconds_at_peak(x) / positive(period(x, "Tm"))


def _highest(self: object, x: bw.Values) -> Real:
    return 1.8 * x.Hs_toe


def _relative_density(self: object, x: bw.Values) -> Real:
    return armour.relative_density(x.rho_a, x.rho_w)


def _relative_density_of_rock(self: object, x: bw.Values) -> Real:
    return armour.relative_density(x.rho_rock, x.rho_w)


def buoyant(label: str, default: bw.Quantity) -> bw.Input:
    return bw.Input(
        default, unit="-", label=f"relative buoyant density of {label}", usual=(0.4, 2.5)
    )


def armour_buoyancy(label: str) -> bw.Input:
    return buoyant(label, bw.derived(_relative_density))


def _period(label: str, others: str) -> bw.Input:
    return bw.Input(unit="s", label=f"{label} (or give {others} or steepness)", usual=_PERIOD)


class Section(bw.Mode):
    """The sea, the water and the cross-section. A study keeps only what its modes read."""

    Hs: bw.Quantity = length("significant wave height", 0.0, 25.0)
    Hs_toe: bw.Quantity = length("significant wave height at the structure", 0.0, 25.0, "Hs")
    Hs_armour: bw.Quantity = length("significant wave height on the armour", 0.0, 25.0)
    Hmax: bw.Quantity = length("height of the design wave", 0.0, 45.0, bw.derived(_highest))
    Tm: bw.Quantity = _period("mean wave period", "Tp, Tm10")
    Tp: bw.Quantity = _period("peak wave period", "Tm, Tm10")
    Tm10: bw.Quantity = _period("spectral wave period", "Tp, Tm")
    steepness: bw.Quantity = bw.Input(
        unit="-", label="Hs over the deep-water length of the mean period", usual=(0.001, 0.1)
    )
    duration: bw.Quantity = bw.Input(
        unit="h", label="duration of the event (or give N)", usual=(0.1, 500.0)
    )
    equivalent_duration: bw.Quantity = bw.Input(
        unit="h", label="time at the peak that does the event's damage", usual=(0.1, 500.0)
    )
    N: bw.Quantity = bw.Input(
        bw.derived(_waves_in_event), unit="-", label="number of waves", usual=(50.0, 500_000.0)
    )
    direction: bw.Quantity = bw.Input(
        unit="degrees", label="direction that the waves come from, from north", usual=(-360, 720)
    )
    facing: bw.Quantity = bw.Input(
        unit="degrees", label="bearing of the seaward normal, from north", usual=(-360, 360)
    )
    wave_angle: bw.Quantity = bw.Input(
        unit="degrees", label="direction of the sea from the normal", usual=(-180, 180)
    )
    angle_toe: bw.Quantity = bw.Input(
        unit="degrees", label="direction of the waves at the structure", usual=(-180, 180)
    )

    water_level: bw.Quantity = length("mean or tidal water level, above the datum", -15.0, 15.0)
    surge: bw.Quantity = length("storm surge", -3.0, 10.0)
    sea_level_rise: bw.Quantity = length("rise of the mean sea level", -2.0, 3.0, 0.0)
    still_water: bw.Quantity = bw.Input(
        bw.derived(_still_water), unit="m", label="still water level, above the datum"
    )
    depth: bw.Quantity = length("depth of the seabed at the toe, below the datum", -15.0, 100.0)
    bed_slope: bw.Quantity = bw.Input(
        unit="-", label="tangent of the seabed's slope", usual=(0.0, 0.2)
    )

    crest_level: bw.Quantity = level("crest level")
    crest_width: bw.Quantity = length("crest width", 0.0, 100.0)
    cot_alpha: bw.Quantity = slope("the seaward slope")
    cot_rear: bw.Quantity = slope("the landward slope")
    gamma_f: bw.Quantity = bw.Input(
        unit="-", label="roughness factor of the seaward slope", usual=(0.3, 1.0)
    )
    gamma_b: bw.Quantity = bw.Input(1.0, unit="-", label="influence of a berm", usual=(0.6, 1.0))
    gamma_beta: bw.Quantity = bw.Input(
        unit="-", label="influence of oblique waves", usual=(0.4, 1.0)
    )

    rho_w: bw.Quantity = bw.Input(1025.0, unit="kg/m3", label="water density", usual=(990, 1250))
    rho_rock: bw.Quantity = density("density of rock", 2650.0)
    rho_a: bw.Quantity = density("density of the armour", "rho_rock")
    Delta: bw.Quantity = armour_buoyancy("the armour")
    Delta_rock: bw.Quantity = buoyant("the other rock", bw.derived(_relative_density_of_rock))
