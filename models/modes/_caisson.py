"""Sliding and overturning of a caisson under Goda's loads, per metre of its length."""

from __future__ import annotations

import numpy as np

import bwprob as bw
from bwprob.core import doubt, listening
from bwprob.models import caisson
from bwprob.models._numerics import G, Real, off_normal
from bwprob.models.modes._depth import check_depth, check_highest_wave
from bwprob.models.modes._described import described
from bwprob.models.modes._periods import period
from bwprob.models.modes._vocabulary import (
    Section,
    density,
    length,
    model_factor,
    scatter,
    toe_angle,
)


def _weight(self: object, x: bw.Values) -> Real:
    height = x.crest_level + x.base_depth
    immersed = np.clip(x.base_depth + x.still_water, 0.0, height)
    return G * x.caisson_width * (x.rho_caisson * height - x.rho_w * immersed)


def _loads(x: bw.Values) -> caisson.Loads:
    water, angle = x.still_water, toe_angle(x)
    h, d = x.depth + water, (x.mound_depth if "mound_depth" in x else x.base_depth) + water
    loads = caisson.goda(
        x.Hmax,
        x.Hs_toe,
        period(x, "Tm10"),  # for the significant period, which is close to it
        h=h,
        d=d,
        h_base=x.base_depth + water,
        Rc=x.crest_level - water,
        B=x.caisson_width,
        m=x.bed_slope,
        # Goda turns the waves up to 15 degrees towards the normal, for their spread.
        angle=0.0 if angle is None else np.maximum(off_normal(angle) - 15.0, 0.0),
        rho_w=x.rho_w,
        Bm=x.mound_width if "mound_width" in x else None,
    )
    check_depth(x)
    check_highest_wave(x)
    if listening() and "mound_width" not in x:
        doubt(
            "The mound is high, with less than 0.6 of the depth over it, so waves may break "
            "against the caisson. That impulsive pressure is not counted, and the probability of "
            "failure may be too low. Give mound_width.",
            "assumption",
            where=d < 0.6 * h,
        )
    return loads


class _Caisson(Section):
    caisson_width: bw.Quantity = length("width of the caisson", 2.0, 80.0)
    base_depth: bw.Quantity = length("depth of the caisson's base, below the datum", -5.0, 60.0)
    mound_depth: bw.Quantity = length("depth of the mound's top, below the datum", -15.0, 60.0)
    mound_width: bw.Quantity = length("width of the mound in front of the caisson", 0.0, 100.0)
    rho_caisson: bw.Quantity = density("mean density of the filled caisson")
    weight: bw.Quantity = bw.Input(
        bw.derived(_weight), unit="N/m", label="weight less buoyancy", usual=(5e4, 1e8)
    )


@described(
    "Hs Tm10 depth bed_slope crest_level base_depth caisson_width rho_caisson",
    "Hmax mound_depth mound_width weight mu f_FH f_FU",
    gives="sliding",
)
class CaissonSliding(_Caisson):
    """Sliding of a caisson on its mound, by Goda (2000).

    Examples
    --------
    >>> import bwprob as bw
    >>> class Example(CaissonSliding, bw.Study):
    ...     Hs, Tm10, water_level = 4.0, 9.0, 1.0
    ...     depth, bed_slope, crest_level, base_depth = 14.0, 0.01, 6.0, 11.0
    ...     caisson_width, rho_caisson = 15.0, 2100
    >>> print(Example().evaluate()["sliding"].round(2))
    1.08
    """

    mu: bw.Quantity = bw.Input(0.6, unit="-", label="friction under the base", usual=(0.3, 1.0))
    f_FH: bw.Quantity = model_factor("the horizontal force")
    f_FU: bw.Quantity = model_factor("the uplift")

    @bw.limit_state(unit="MN/m", label="sliding of the caisson")
    def sliding(self, x: bw.Values) -> Real:
        loads = _loads(x)
        FH = scatter(x, "f_FH", "Goda's horizontal force") * loads.FH
        FU = scatter(x, "f_FU", "Goda's uplift") * loads.FU
        return (x.mu * (x.weight - FU) - FH) / 1e6


@described(
    "Hs Tm10 depth bed_slope crest_level base_depth caisson_width rho_caisson",
    "Hmax mound_depth mound_width weight f_MH f_MU",
    gives="overturning",
)
class CaissonOverturning(_Caisson):
    """Overturning of a caisson about its heel, by Goda (2000).

    Examples
    --------
    >>> import bwprob as bw
    >>> class Example(CaissonOverturning, bw.Study):
    ...     Hs, Tm10, water_level = 4.0, 9.0, 1.0
    ...     depth, bed_slope, crest_level, base_depth = 14.0, 0.01, 6.0, 11.0
    ...     caisson_width, rho_caisson = 15.0, 2100
    >>> print(Example().evaluate()["overturning"].round(2))
    16.05
    """

    f_MH: bw.Quantity = model_factor("the moment of the horizontal force")
    f_MU: bw.Quantity = model_factor("the moment of the uplift")

    @bw.limit_state(unit="MN m/m", label="overturning of the caisson")
    def overturning(self, x: bw.Values) -> Real:
        loads = _loads(x)
        MH = scatter(x, "f_MH", "Goda's horizontal moment") * loads.MH
        MU = scatter(x, "f_MU", "Goda's uplift moment") * loads.MU
        return (x.weight * x.caisson_width / 2 - MU - MH) / 1e6


@described(
    "Hs Tm10 depth bed_slope crest_level base_depth caisson_width rho_caisson",
    "Hmax mound_depth mound_width weight mu f_FH f_FU f_MH f_MU",
    gives="sliding overturning",
)
class Caisson(CaissonSliding, CaissonOverturning):
    """Sliding and overturning of a caisson, by Goda (2000).

    Examples
    --------
    >>> import bwprob as bw
    >>> class Example(Caisson, bw.Study):
    ...     Hs, Tm10, water_level = 4.0, 9.0, 1.0
    ...     depth, bed_slope, crest_level, base_depth = 14.0, 0.01, 6.0, 11.0
    ...     caisson_width, rho_caisson = 15.0, 2100
    >>> print(Example().evaluate()["sliding"].round(2))
    1.08
    """
