"""The unit and meaning of each intermediate quantity that the modes show in ``evaluate``.

What a mode computes only to show it stands under ``if followed()``, and may read only what the
mode reads anyway.
"""

from types import MappingProxyType

from bwprob.core import followed, step
from bwprob.models._numerics import Real
from bwprob.models._symbols import SYMBOLS

_STEPS = MappingProxyType(
    {
        **SYMBOLS,
        "Cr": ("-", "factor on the discharge for the crest"),
        "Dn_effective": (
            "m",
            "size of the armour that counts, as on a plain trunk in head-on waves",
        ),
        "Dn_needed": ("m", "nominal diameter that this sea asks for, before any model factor"),
        "eta_star": ("m", "height above still water that the pressure reaches"),
        "growth": ("-", "damage that this event would do alone"),
        "H0": ("m", "significant wave height in deep water, after refraction"),
        "H01pct": ("m", "height exceeded by 0.1% of the waves"),
        "Hs": ("m", "significant wave height that the formula takes"),
        "Hs_basin": ("m", "significant wave height in the basin"),
        "Kt": ("-", "transmission coefficient, before any model factor"),
        "M_holding": ("N m/m", "moment of the weight about the heel"),
        "mass_ratio": ("-", "mass that the head needs over that on the trunk"),
        "Ns": ("-", "stability number that the formula allows"),
        "p1": ("Pa", "pressure at still water"),
        "p3": ("Pa", "pressure at the base"),
        "p4": ("Pa", "pressure at the crest"),
        "p_heel": ("Pa", "pressure under the heel"),
        "Pov": ("-", "share of the waves that overtop"),
        "pu": ("Pa", "uplift pressure under the seaward edge"),
        "Rc_needed": ("m", "freeboard at which the discharge is q_max"),
        "Ru": ("m", "run-up that the formula takes"),
        "Ru_allowed": ("m", "run-up that the slope bears"),
        "seconds": ("s", "time at the wave height"),
        "shape": ("-", "shape of the Weibull distribution of the volumes"),
        "V_largest": ("m3/m", "largest volume of one wave"),
        "xi_cr": ("-", "surf similarity number at which plunging gives way to surging"),
    }
)


def show(**values: Real | None) -> None:
    if followed():
        for name, value in values.items():
            if value is not None:
                step(name, value, *_STEPS[name])
