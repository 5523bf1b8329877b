"""The other alternatives for the limit state ``toe``."""

from __future__ import annotations

from collections.abc import Callable

import bwprob as bw
from bwprob.models import toe
from bwprob.models._numerics import Real
from bwprob.models.modes._armour import known_slope
from bwprob.models.modes._described import described
from bwprob.models.modes._geometry import toe_thickness
from bwprob.models.modes._mound import ToeStone, at_worse_tide
from bwprob.models.modes._periods import period
from bwprob.models.modes._steps import show
from bwprob.models.modes._vocabulary import length, scatter

_margin = bw.limit_state(unit="m", label="stability of the toe")


def _bears(x: bw.Values, stability: Callable[[Real, Real], Real], formula: str) -> Real:
    weight = scatter(x, "f_toe", formula) * x.Delta_rock * x.toe_Dn50

    def margin(Hs: Real, water: Real) -> Real:
        ht, h = x.toe_depth + water, x.depth + water
        Ns = stability(ht, h)
        show(ht=ht, h=h, Ns=Ns)
        return weight * Ns - Hs

    return at_worse_tide(x, margin)


@described("Hs depth toe_Dn50 toe_depth toe_Nod", "Delta_rock f_toe low_water", gives="toe")
class VanDerMeerToe(ToeStone):
    """Stone in the toe, from its relative depth, by van der Meer (1998).

    Examples
    --------
    >>> import bwprob as bw
    >>> class Example(VanDerMeerToe, bw.Study):
    ...     Hs, water_level, depth = 4.0, 0.0, 8.0
    ...     toe_Dn50, toe_depth, toe_Nod = 0.9, 5.0, 0.5
    >>> print(Example().evaluate()["toe"].round(2))
    0.81
    """

    @_margin
    def toe(self, x: bw.Values) -> Real:
        def stability(ht: Real, h: Real) -> Real:
            return toe.van_der_meer(ht, h, x.toe_Nod, Dn50=x.toe_Dn50)

        return _bears(x, stability, "van der Meer's toe formula")


@described("Hs depth toe_Dn50 toe_depth c_toe", "Delta_rock f_toe low_water", gives="toe")
class PowerLawToe(ToeStone):
    """Stone in a toe berm, by the failure function of Arikan (2010).

    The thesis prints no coefficient, so c_toe has no default; 8.7 is often quoted.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Example(PowerLawToe, bw.Study):
    ...     Hs, water_level, depth = 4.0, 0.0, 8.0
    ...     toe_Dn50, toe_depth, c_toe = 0.7, 5.0, 8.7
    >>> print(Example().evaluate()["toe"].round(2))
    0.93
    """

    c_toe: bw.Quantity = bw.Input(unit="-", label="coefficient of the toe", usual=(3.0, 15.0))

    @_margin
    def toe(self, x: bw.Values) -> Real:
        return _bears(x, lambda ht, h: toe.power_law(ht, h, x.c_toe), "the toe's power law")


@described(
    "Hs Tm10 depth toe_Dn50 toe_depth toe_width toe_Nod",
    "Delta_rock cot_alpha f_toe low_water",
    gives="toe",
)
class VanGentToe(ToeStone):
    """Stone in a toe of given width and thickness, by Van Gent and van der Werf (2014).

    The toe reaches from toe_depth to the seabed. Z is Delta Dn50 less what the sea asks for.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Example(VanGentToe, bw.Study):
    ...     Hs, Tm10, water_level, depth, Delta_rock = 4.0, 9.0, 0.0, 7.5, 1.6
    ...     toe_Dn50, toe_depth, toe_width, toe_Nod = 0.7, 6.0, 3.0, 0.5
    >>> print(Example().evaluate()["toe.Dn_needed"].round(3))
    0.633
    """

    toe_width: bw.Quantity = length("width of the top of the toe", 0.3, 50.0)

    @_margin
    def toe(self, x: bw.Values) -> Real:
        Tm10, tt = period(x, "Tm10"), toe_thickness(x)
        factor = scatter(x, "f_toe", "Van Gent and van der Werf's toe formula")

        def margin(Hs: Real, water: Real) -> Real:
            ht = x.toe_depth + water
            sea = Hs, Tm10, ht, x.toe_width, tt, x.Delta_rock
            Nod = toe.van_gent_damage(*sea, x.toe_Dn50, cot_alpha=known_slope(x))
            needed = x.toe_Dn50 * (Nod / x.toe_Nod) ** (1 / 3)
            show(Tm10=Tm10, ht=ht, tt=tt, Nod=Nod, Dn_needed=needed)
            return x.Delta_rock * (factor * x.toe_Dn50 - needed)

        return at_worse_tide(x, margin)
