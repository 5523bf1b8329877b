"""Coastal formulas and the failure modes built on them."""

from bwprob.models import (
    armour,
    caisson,
    crown_wall,
    damage,
    flow,
    fragility,
    influence,
    layers,
    overtopping,
    rear,
    rom,
    runup,
    scour,
    stretch,
    toe,
    transmission,
    waves,
)
from bwprob.models._catalogue import catalogue
from bwprob.models._formula import Formula, formula, out_of_range
from bwprob.models._numerics import G as G, Real as Real
from bwprob.models.modes._ageing import CubeDamage, MelbyDamage, RockDamage
from bwprob.models.modes._armour import (
    AccropodeArmour,
    CubeArmour,
    HudsonArmour,
    LowCrestedArmour,
    RockArmour,
    ShallowRockArmour,
    TetrapodArmour,
)
from bwprob.models.modes._caisson import Caisson, CaissonOverturning, CaissonSliding
from bwprob.models.modes._links import Berm, DepthLimit, Foreshore, Reef, ReefStone
from bwprob.models.modes._mound import BasinWaves, RearSide, Toe
from bwprob.models.modes._overtopping import (
    DikeOvertopping,
    LandwardErosion,
    Overtopping,
    WallOvertopping,
)
from bwprob.models.modes._vocabulary import Section

__all__ = [
    "AccropodeArmour",
    "BasinWaves",
    "Berm",
    "Caisson",
    "CaissonOverturning",
    "CaissonSliding",
    "CubeArmour",
    "CubeDamage",
    "DepthLimit",
    "DikeOvertopping",
    "Foreshore",
    "Formula",
    "HudsonArmour",
    "LandwardErosion",
    "LowCrestedArmour",
    "MelbyDamage",
    "Overtopping",
    "RearSide",
    "Reef",
    "ReefStone",
    "RockArmour",
    "RockDamage",
    "Section",
    "ShallowRockArmour",
    "TetrapodArmour",
    "Toe",
    "WallOvertopping",
    "armour",
    "caisson",
    "catalogue",
    "crown_wall",
    "damage",
    "flow",
    "formula",
    "fragility",
    "influence",
    "layers",
    "out_of_range",
    "overtopping",
    "rear",
    "rom",
    "runup",
    "scour",
    "stretch",
    "toe",
    "transmission",
    "waves",
]
