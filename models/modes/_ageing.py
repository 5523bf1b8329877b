"""Armour whose damage adds up from event to event: the state ``damage``."""

from __future__ import annotations

from typing import Any

import numpy as np

import bwprob as bw
from bwprob.core import listening, remark
from bwprob.model import resolve
from bwprob.models import damage
from bwprob.models._numerics import Real, floored
from bwprob.models.modes._armour import (
    Armour,
    CubeArmour,
    Rock,
    RockArmour,
    attack,
    known_slope,
    rock_load,
)
from bwprob.models.modes._vocabulary import period, scatter, seconds_at_peak
from bwprob.study._base import Declared

_carried = bw.state("initial_damage", unit="-", label="damage of the armour")
_margin = bw.limit_state(unit="-", label="damage that the armour can still take")


class _Ageing(Armour):
    initial_damage: bw.Quantity = bw.Input(
        0.0, unit="-", label="damage at the start", usual=(0.0, 40.0)
    )


class RockDamage(RockArmour, _Ageing):
    """Rock whose damage level adds up by van der Meer's equivalent waves, until it reaches S."""

    @_carried
    def damage(self, x: bw.Values) -> Real:
        ratio = np.maximum(rock_load(x, 1.0, self.plunging_only), 0.0) / floored(x.Delta * x.Dn)
        square = ratio * ratio  # products are faster than a fifth power
        return damage.accumulate(x.damage, square * square * ratio)

    @_margin
    def armour(self, x: bw.Values) -> Real:
        return x.S - x.damage


def _seconds(x: bw.Values) -> Real:
    timed = "duration" in x or "equivalent_duration" in x
    return seconds_at_peak(x) if timed else x.N * period(x, "Tm")


def _is_repaired(study: Any) -> bool:
    """Whether the study, after its overrides, has a Repair."""
    found = resolve(type(study), Declared, study._layers)
    declared = (stack[-1].value for stack in found.stacks.values() if stack)
    return any(isinstance(item, bw.Repair) for item in declared)


class MelbyDamage(Rock, _Ageing):
    """Rock whose damage level grows by Melby and Kobayashi (1998), until it reaches S.

    Each event goes on from the time in which its own sea would have done the present damage, so a
    repair or a survey counts in full. With ``storm_clock = True`` it goes on from the storm time
    summed since construction, as first published. In a steady sea the two agree.
    """

    storm_clock: bool = False
    initial_storm_time: bw.Quantity = bw.Input(
        0.0, unit="h", label="storm time already stood", usual=(0.0, 50_000.0)
    )

    @bw.state("initial_storm_time", unit="h", label="storm time since construction")
    def storm_time(self, x: bw.Values) -> Real:
        return x.storm_time + _seconds(x) / 3600

    @_carried
    def damage(self, x: bw.Values) -> Real:
        seconds, Dn = _seconds(x), scatter(x, "f_armour", "Melby's formula") * x.Dn
        sea = attack(x), period(x, "Tp"), x.Delta, Dn, seconds
        if not self.storm_clock:
            storm = damage.melby(*sea, cot_alpha=known_slope(x))
            return damage.accumulate(x.damage, storm, power=4.0)
        if listening() and _is_repaired(self):
            remark(
                "A repair does not reset storm_time, so repaired armour ages too slowly. "
                "With a Repair, leave storm_clock = False."
            )
        elapsed = np.maximum(3600 * x.storm_time - seconds, 0.0)
        return np.maximum(x.damage, 0.0) + damage.melby(*sea, elapsed, cot_alpha=known_slope(x))

    @_margin
    def armour(self, x: bw.Values) -> Real:
        return x.S - x.damage


class CubeDamage(CubeArmour, _Ageing):
    """Cubes whose displaced units add up by equivalent waves, until they reach Nod."""

    @_carried
    def damage(self, x: bw.Values) -> Real:
        sea = attack(x), period(x, "Tm"), x.N
        storm = damage.cubes(*sea, x.Delta, x.Dn, fc=x.fc, cot_alpha=known_slope(x))
        return damage.accumulate(x.damage, storm, power=4 / 3)

    @_margin
    def armour(self, x: bw.Values) -> Real:
        return x.Nod - x.damage
