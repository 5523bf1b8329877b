"""Four upgrades of a mound and the loss at a failure, after Galiatsatou, Makris and Prinos (2018).

The upgrades combine. ``price`` is what a metre of all of them costs, and ``upgrade`` the whole.
"""

from __future__ import annotations

import bwprob as bw
from bwprob.models import influence
from bwprob.models._numerics import Real
from bwprob.models.modes._crown_wall import Wall
from bwprob.models.modes._described import described, including
from bwprob.models.modes._geometry import require_fit
from bwprob.models.modes._links import Berm, ReefStone
from bwprob.models.modes._overtopping import MoundCurve
from bwprob.models.modes._prices import LENGTH, listed
from bwprob.models.modes._quantities import BermStone, Measured
from bwprob.models.modes._strength import brought
from bwprob.models.modes._vocabulary import Section, assumed, length

_PRICES = {
    "K_wall": "wall_price",
    "layer_factor": "layer_price",
    "berm_volume": "rock_price",
    "reef_volume": "rock_price",
}
_ROCK_PRICE = bw.Input(label="price of rock, per m3 of bulk")


def _has_price(mode: object, x: bw.Values) -> bool:
    return any(brought(mode, x, part) and price in x for part, price in _PRICES.items())


def _is_whole(mode: object, x: bw.Values) -> bool:
    return _has_price(mode, x) and "length" in x


class _Upgrade(bw.Mode):
    length: bw.Quantity = LENGTH

    @listed(None, "cost of a metre of the upgrade", _has_price)
    def price(self, x: bw.Values) -> Real:
        total: Real = x.layer_price if brought(self, x, "layer_factor") else 0.0
        if brought(self, x, "K_wall"):
            total = total + x.wall_price * x.wall_height
        for volume in ("berm_volume", "reef_volume"):
            if brought(self, x, volume):
                total = total + x.rock_price * x[volume]
        return total

    @listed(None, "cost of the upgrade", _is_whole)
    def upgrade(self, x: bw.Values) -> Real:
        return x.length * x.price


@described(
    "Hs wall_height armoured_crest", "wall_nose wall_price length", gives="K_wall price upgrade"
)
class CrestWall(_Upgrade):
    """A wall on the crest of a mound, which lowers overtopping by Coeveld et al. (2006).

    Overtopping and MoundWaveVolume multiply their discharge by K_wall, or by the factor of the
    armoured crest alone where that is smaller. Add CrownWall to check that the wall itself stands.

    Examples
    --------
    >>> import bwprob as bw
    >>> from bwprob.models import Overtopping
    >>> class Example(CrestWall, Overtopping, bw.Study):
    ...     Hs, water_level, crest_level, gamma_f, q_max = 3.0, 1.0, 4.0, 0.4, 0.005
    ...     wall_height, armoured_crest = 1.4, 3.0
    >>> print(Example().evaluate()["K_wall"].round(3))
    0.161
    """

    _brings_K_wall = True
    Hs: bw.Quantity = Section.Hs
    Hs_toe: bw.Quantity = Section.Hs_toe
    wall_height: bw.Quantity = Wall.wall_height
    armoured_crest: bw.Quantity = MoundCurve.armoured_crest
    wall_nose: bw.Quantity = length("length of the wall's nose", 0.0, 3.0, 0.0)
    wall_price: bw.Quantity = bw.Input(label="price of the wall, per m2 of its face")

    @bw.derived(unit="-", label="factor on the discharge for the wall on the crest")
    def K_wall(self, x: bw.Values) -> Real:
        return influence.crest_element(x.Hs_toe, x.wall_height, x.armoured_crest, x.wall_nose)


@described("", "layer_factor layer_price length", gives="price upgrade")
class ThirdLayer(_Upgrade):
    """A third layer of the same stone, which makes any armour layer_factor times as strong.

    Examples
    --------
    >>> import bwprob as bw
    >>> from bwprob.models import RockArmour
    >>> class Example(ThirdLayer, RockArmour, bw.Study):
    ...     Hs, Tm, N = 4.0, 8.0, 3000
    ...     Dn50, cot_alpha, P, S = 1.4, 2.0, 0.4, 4
    >>> print(Example().evaluate()["armour.Dn_effective"].round(2))
    1.54
    """

    _brings_layer_factor = True
    layer_factor: bw.Quantity = bw.Input(
        assumed(
            1.1,
            "The third layer is taken to make the armour 10% stronger, which Galiatsatou et al. "
            "(2018) expect and which has no known scatter. Give layer_factor.",
        ),
        unit="-",
        label="factor on the strength of the armour",
        usual=(1.0, 1.3),
    )
    layer_price: bw.Quantity = bw.Input(label="price of a metre of the third layer")


@described(
    "Hs Tp cot_alpha berm_level berm_width depth",
    "gamma_f f_Kt berm_height rock_price length",
    gives="gamma_b Hs_armour berm_volume price upgrade",
)
@including(_Upgrade, Measured, BermStone)
class AddedBerm(Berm):
    """The link Berm, with the volume and the cost of the rock that is laid against the slope.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Example(AddedBerm, bw.Study):
    ...     depth, berm_level, berm_width, rock_price = 5.0, -1.0, 8.0, 200
    >>> print(Example().evaluate()["price"])
    6400.0
    """

    _brings_berm_volume = True
    rock_price: bw.Quantity = _ROCK_PRICE


def _reef_height(self: object, x: bw.Values) -> Real:
    height = x.depth + x.reef_level
    text = "The crest of the reef at {reef} lies below the seabed at {bed}. Raise reef_level."
    require_fit(x, "depth reef_level", height, text, reef=x.reef_level, bed=-x.depth)
    return height


@described(
    "Hs Tp reef_level reef_width reef_cot_alpha reef_Dn50 depth",
    "f_Kt f_reef reef_height rock_price length",
    gives="Kt_reef Hs_toe reef_stone reef_volume price upgrade",
)
@including(_Upgrade, Measured)
class AddedReef(ReefStone):
    """The link ReefStone, with the volume and the cost of a reef whose two slopes are equal.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Example(AddedReef, bw.Study):
    ...     Hs, Tp, water_level, depth = 3.0, 8.0, 1.0, 4.0
    ...     reef_level, reef_width, reef_cot_alpha, reef_Dn50 = 0.0, 10.0, 2.0, 1.4
    >>> print(Example().evaluate()["reef_volume"])
    72.0
    """

    _brings_reef_volume = True
    rock_price: bw.Quantity = _ROCK_PRICE
    reef_height: bw.Quantity = length(
        "height of the reef over the seabed", 0.0, 60.0, bw.derived(_reef_height)
    )

    @listed("m3/m", "bulk volume of the reef")
    def reef_volume(self, x: bw.Values) -> Real:
        return x.reef_height * (x.reef_width + x.reef_cot_alpha * x.reef_height)


def _share(paper: float, name: str, label: str) -> bw.Input:
    text = f"{name} is taken as {paper:g}, as for the marina of Deauville. Give it for this port."
    return bw.Input(assumed(paper, text), unit="-", label=label, usual=(0.0, 2.0))


def _harbour_loss(self: object, x: bw.Values) -> Real:
    direct = x.yearly_income * x.capacity_lost * x.outage_years + x.diversion_cost
    return x.other_damage + (1 + x.indirect_share) * direct


def _daily_loss(self: object, x: bw.Values) -> Real:
    return (1 + x.indirect_share) * x.yearly_income / 365


@described(
    "yearly_income",
    "capacity_lost outage_years diversion_cost indirect_share other_damage repair_share "
    "harbour_loss daily_loss",
    gives="loss",
)
class HarbourLoss(bw.Mode):
    """The loss at a failure and on a day of downtime, built up from its parts, for Costs.

    loss is the repair and harbour_loss together. The repair is a share of the upgrade, or of
    construction_cost where there is no upgrade. harbour_loss is other_damage, and the income that
    is lost and the cost of diverting traffic, both raised by indirect_share. The shares that are
    not given are those of Deauville, and results say so.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Example(HarbourLoss, bw.Study):
    ...     yearly_income, construction_cost = 8e6, 20e6
    >>> print(Example().evaluate()["loss"])
    7000000.0
    """

    yearly_income: bw.Quantity = bw.Input(label="income of the harbour in a year")
    capacity_lost: bw.Quantity = _share(0.5, "capacity_lost", "share of the harbour that closes")
    outage_years: bw.Quantity = bw.Input(
        assumed(0.5, "outage_years is taken as 0.5, as for the marina of Deauville. Give it."),
        unit="years",
        label="time for which it closes",
        usual=(0.0, 10.0),
    )
    diversion_cost: bw.Quantity = bw.Input(0.0, label="cost of other transport in that time")
    indirect_share: bw.Quantity = _share(0.5, "indirect_share", "indirect over direct loss")
    other_damage: bw.Quantity = bw.Input(0.0, label="damage to other structures and to boats")
    repair_share: bw.Quantity = _share(0.2, "repair_share", "repair over the cost of building")
    harbour_loss: bw.Quantity = bw.Input(
        bw.derived(_harbour_loss), label="loss at a failure, beside the repair"
    )
    daily_loss: bw.Quantity = bw.Input(bw.derived(_daily_loss), label="loss on a day of downtime")
    construction_cost: bw.Quantity = bw.Input(label="cost of building")

    @listed(None, "loss at an ultimate failure")
    def loss(self, x: bw.Values) -> Real:
        # An upgrade without a price of its own is a part of a new structure.
        new = "cost_per_metre" in x and not _has_price(self, x)
        built = x.upgrade if "upgrade" in x and not new else x.construction_cost
        return x.harbour_loss + x.repair_share * built
