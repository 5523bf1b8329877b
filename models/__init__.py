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
from bwprob.models.modes._caisson import (
    Caisson,
    CaissonBerm,
    CaissonHeel,
    CaissonOverturning,
    CaissonSliding,
)
from bwprob.models.modes._crown_wall import CrownWall, ObliqueCrownWall, ShallowCrownWall
from bwprob.models.modes._links import Berm, DepthLimit, Foreshore, Reef, ReefStone
from bwprob.models.modes._mound import BasinWaves, RearSide, Toe
from bwprob.models.modes._overtopping import (
    DikeOvertopping,
    LandwardErosion,
    Overtopping,
    WallOvertopping,
)
from bwprob.models.modes._quantities import CaissonQuantities, DikeQuantities, MoundQuantities
from bwprob.models.modes._setup import WaveSetup
from bwprob.models.modes._strength import Roundhead
from bwprob.models.modes._toes import PowerLawToe, VanDerMeerToe, VanGentToe
from bwprob.models.modes._units import (
    AccropodeIIArmour,
    CoreLocArmour,
    CubipodArmour,
    DolosArmour,
    EldrupAndersenArmour,
    RockArmour2021,
    XblocArmour,
    XblocPlusArmour,
)
from bwprob.models.modes._upgrades import AddedBerm, AddedReef, CrestWall, HarbourLoss, ThirdLayer
from bwprob.models.modes._vocabulary import Section
from bwprob.models.modes._volumes import DikeWaveVolume, MoundWaveVolume

__all__ = [
    "AccropodeArmour",
    "AccropodeIIArmour",
    "AddedBerm",
    "AddedReef",
    "BasinWaves",
    "Berm",
    "Caisson",
    "CaissonBerm",
    "CaissonHeel",
    "CaissonOverturning",
    "CaissonQuantities",
    "CaissonSliding",
    "CoreLocArmour",
    "CrestWall",
    "CrownWall",
    "CubeArmour",
    "CubeDamage",
    "CubipodArmour",
    "DepthLimit",
    "DikeOvertopping",
    "DikeQuantities",
    "DikeWaveVolume",
    "DolosArmour",
    "EldrupAndersenArmour",
    "Foreshore",
    "Formula",
    "HarbourLoss",
    "HudsonArmour",
    "LandwardErosion",
    "LowCrestedArmour",
    "MelbyDamage",
    "MoundQuantities",
    "MoundWaveVolume",
    "ObliqueCrownWall",
    "Overtopping",
    "PowerLawToe",
    "RearSide",
    "Reef",
    "ReefStone",
    "RockArmour",
    "RockArmour2021",
    "RockDamage",
    "Roundhead",
    "Section",
    "ShallowCrownWall",
    "ShallowRockArmour",
    "TetrapodArmour",
    "ThirdLayer",
    "Toe",
    "VanDerMeerToe",
    "VanGentToe",
    "WallOvertopping",
    "WaveSetup",
    "XblocArmour",
    "XblocPlusArmour",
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
