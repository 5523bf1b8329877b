"""The alternatives for the limit state ``armour``.

Z is mostly Delta Dn - Hs / Ns, in metres: it falls as the waves grow, and a calm sea is safe.
"""

from __future__ import annotations

import bwprob as bw
from bwprob.core import remark
from bwprob.models import armour, waves
from bwprob.models._numerics import Real
from bwprob.models.modes._vocabulary import (
    Section,
    armour_buoyancy,
    buoyant,
    density,
    mean_steepness,
    model_factor,
    period,
    scatter,
    stone,
)

margin = bw.limit_state(unit="m", label="stability of the armour")


def attack(x: bw.Values) -> Real:
    return x.Hs_armour if "Hs_armour" in x else x.Hs_toe


def known_slope(x: bw.Values) -> Real | None:
    """For a formula that needs the slope only to check its range."""
    return x.cot_alpha if "cot_alpha" in x else None


def rock_load(x: bw.Values, S: Real, plunging_only: bool) -> Real:
    """Hs / Ns by van der Meer: the Delta Dn50 at which this sea does the damage S."""
    Hs, h = attack(x), None
    if "depth" in x:  # for the range check; without the surge, which would be a variable in vain
        h = x.depth + (x.water_level if "water_level" in x else 0.0)
    rest = x.cot_alpha, x.P, x.N, S
    if plunging_only:
        s = mean_steepness(x, Hs)
        return Hs / armour.van_der_meer_plunging(s, *rest, c_pl=x.c_pl, Hs=Hs, h=h, Delta=x.Delta)
    Tm = period(x, "Tm")
    return Hs / armour.van_der_meer_rock(Hs, Tm, *rest, c_pl=x.c_pl, c_s=x.c_s, h=h, Delta=x.Delta)


class Armour(Section):
    Dn50: bw.Quantity = stone("nominal diameter of the armour")
    Dn: bw.Quantity = stone("nominal diameter of the armour as built", "Dn50")
    f_armour: bw.Quantity = model_factor("the armour's strength")


class Rock(Armour):
    Delta_rock: bw.Quantity = buoyant("the other rock", "Delta")
    P: bw.Quantity = bw.Input(unit="-", label="notional permeability", usual=(0.05, 0.7))
    S: bw.Quantity = bw.Input(unit="-", label="damage level that is failure", usual=(0.5, 40.0))


class Concrete(Armour):
    # Their own labels keep a copy in another material from taking these for its own.
    rho_a: bw.Quantity = density("density of the concrete units", 2400.0)
    Delta: bw.Quantity = armour_buoyancy("the concrete units")


class RockArmour(Rock):
    """Two layers of rock, by van der Meer (1988).

    With ``plunging_only = True`` the plunging branch holds for all waves, and c_s is not read.
    """

    plunging_only: bool = False
    c_pl: bw.Quantity = bw.Normal(6.2, 0.4, label="van der Meer's coefficient, plunging waves")
    c_s: bw.Quantity = bw.Normal(1.0, 0.08, label="van der Meer's coefficient, surging waves")

    @margin
    def armour(self, x: bw.Values) -> Real:
        return x.Delta * x.Dn - rock_load(x, x.S, self.plunging_only)


class ShallowRockArmour(Rock):
    """Two layers of rock on a shallow foreshore, by Van Gent et al. (2003).

    Unless the study gives H2pct, it follows from Battjes and Groenendijk (2000).
    """

    c_pl: bw.Quantity = bw.Normal(8.4, 0.7, label="Van Gent's coefficient, plunging waves")
    c_s: bw.Quantity = bw.Normal(1.3, 0.15, label="Van Gent's coefficient, surging waves")

    @bw.derived(unit="m", label="height exceeded by 2% of the waves")
    def H2pct(self, x: bw.Values) -> Real:
        return waves.battjes_groenendijk(attack(x), x.depth + x.still_water, x.bed_slope, 0.02)

    @margin
    def armour(self, x: bw.Values) -> Real:
        Hs = attack(x)
        Ns = armour.van_der_meer_shallow(
            Hs, x.H2pct, period(x, "Tm10"), x.cot_alpha, x.P, x.N, x.S, c_pl=x.c_pl, c_s=x.c_s
        )
        return x.Delta * x.Dn - Hs / Ns


class HudsonArmour(Armour):
    """Rock or concrete units, by Hudson (1959) with H = Hs. For concrete, give rho_a."""

    KD: bw.Quantity = bw.Input(unit="-", label="Hudson's stability coefficient", usual=(1.0, 35.0))

    @margin
    def armour(self, x: bw.Values) -> Real:
        strength = scatter(x, "f_armour", "Hudson's formula") * x.Delta * x.Dn
        return strength - attack(x) / armour.hudson(x.cot_alpha, x.KD)


class LowCrestedArmour(Rock):
    """The start of damage on a low-crested or submerged mound, by Kramer and Burcharth (2004)."""

    @margin
    def armour(self, x: bw.Values) -> Real:
        # Strength times Ns, and not Hs over it: Ns itself rests on the size of the stone.
        Ns = armour.low_crested(x.crest_level - x.still_water, x.Dn)
        factor = scatter(x, "f_armour", "Kramer and Burcharth's formula")
        return factor * x.Delta * x.Dn * Ns - attack(x)


def _displaced(default: float | None = None) -> bw.Input:
    return bw.Input(default, unit="-", label="displaced units that are failure", usual=(0.0, 10.0))


class CubeArmour(Concrete):
    """Two layers of cubes, by van der Meer (1988)."""

    Nod: bw.Quantity = _displaced(2.0)
    fc: bw.Quantity = bw.Normal(1.0, 0.1, label="model factor of van der Meer's cube formula")

    @margin
    def armour(self, x: bw.Values) -> Real:
        Hs = attack(x)
        Ns = armour.van_der_meer_cubes(Hs, period(x, "Tm"), x.N, x.Nod, cot_alpha=known_slope(x))
        return x.fc * x.Delta * x.Dn - Hs / Ns


class TetrapodArmour(Concrete):
    """Two layers of tetrapods, by van der Meer (1988)."""

    Nod: bw.Quantity = _displaced()

    @margin
    def armour(self, x: bw.Values) -> Real:
        Hs = attack(x)
        strength = scatter(x, "f_armour", "the tetrapod formula") * x.Delta * x.Dn
        return strength - Hs / armour.van_der_meer_tetrapods(Hs, period(x, "Tm"), x.N, x.Nod)


class AccropodeArmour(Concrete):
    """One layer of Accropodes, at the stability number Ns."""

    Ns: bw.Quantity = bw.Input(unit="-", label="stability number at failure", usual=(1.5, 5.0))

    @margin
    def armour(self, x: bw.Values) -> Real:
        if "Ns" in x:
            Ns = armour.accropode(known_slope(x), Ns=x.Ns)
        else:
            Ns = armour.accropode(known_slope(x))
            remark(
                "The Accropodes are taken to fail at their design value Ns = 2.5, which holds a "
                "safety factor of 1.5, so the probability of failure is overstated. Give Ns."
            )
        return x.Delta * x.Dn * Ns - attack(x)
