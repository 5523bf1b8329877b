"""Rock armour at Giresun, Foça and Sinop, after the thesis of Arikan (2010), chapters 4 to 6."""

from __future__ import annotations

from collections.abc import Iterator

import bwprob as bw
from bwprob.models import RockArmour
from bwprob.studies import _port_sections

__all__ = ["Foca", "Giresun", "Sinop"]


def _waves(mean: float, sd: float) -> bw.Normal:
    return bw.Normal(mean, sd, low=100, unit="-", label="number of waves in that storm")


def _slope(mean: float) -> bw.Normal:
    return bw.Normal(mean, 0.24, unit="-", label="cotangent of the seaward slope")


_WAVE = "highest significant wave of the year"


class _Port(RockArmour, bw.Study):
    design_life: bw.Quantity = bw.Constant(50, "years", "design life (ROM 0.2-90)")
    pf_max: bw.Quantity = bw.Constant(0.2, "-", "accepted probability of failure (ROM 0.2-90)")
    plunging_only = True  # the thesis finds all three sites in this branch

    Dn: bw.Quantity = bw.Normal("Dn50", cov=0.04, unit="m", label="stone size as built")
    Delta: bw.Quantity = bw.Normal(1.62, 0.05, unit="-", label="relative buoyant density")

    @bw.section("Stone size")
    def stone_size(self, report: bw.ReportContext) -> Iterator[object]:
        return _port_sections.stone_size(self, report)

    @bw.section("Design life and target by ROM 0.2-90")
    def rom_tables(self, report: bw.ReportContext) -> Iterator[object]:
        return _port_sections.rom_tables()


class Giresun(_Port):
    """Rock armour on the main breakwater of Giresun Port (Arikan 2010, Table 4.3).

    The thesis prints 20% in 50 years for this design. Its table of inputs, used here, gives far
    more.

    Examples
    --------
    >>> from bwprob.studies import Giresun
    >>> print(Giresun().evaluate(Hs=5.73)["armour"] < 0)  # the design wave breaks it
    True
    """

    Dn50: bw.Quantity = 1.39
    S: bw.Quantity = 10
    P: bw.Quantity = 0.40
    steepness: bw.Quantity = 0.038
    cot_alpha: bw.Quantity = _slope(2.0)
    Hs_design: bw.Quantity = bw.Constant(5.73, "m", "wave of the deterministic design")
    storms = bw.Events(1, Hs=bw.LogNormal(3.825, 1.137, unit="m", label=_WAVE), N=_waves(2930, 879))


class Foca(_Port):
    """Rock armour on the main breakwater of Foça Leventler Port (Arikan 2010, Table 5.2).

    The waves are the Weibull distribution of the thesis's Figure A.9, whose mean is 2.87 m, where
    Table 5.2 has 2.911 m. The thesis prints 20% in 50 years for this design, and either gives far
    more.

    Examples
    --------
    >>> from bwprob.studies import Foca
    >>> round(Foca().form().beta, 2)
    1.76
    """

    Dn50: bw.Quantity = 1.10
    S: bw.Quantity = 6
    P: bw.Quantity = 0.42
    steepness: bw.Quantity = 0.036
    cot_alpha: bw.Quantity = _slope(2.0)
    Hs_design: bw.Quantity = bw.Constant(3.69, "m", "wave of the deterministic design")
    storms = bw.Events(
        1, Hs=bw.Weibull(1.982, 0.998, 2, unit="m", label=_WAVE), N=_waves(1516, 454)
    )


class Sinop(_Port):
    """Rock armour of the Demirciköy fishery harbour, Sinop (Arikan 2010, Table 6.2).

    The thesis prints 20% in 50 years for this design. Its table of inputs, used here, gives far
    more. Its waves are those in deep water, while its deterministic design takes the toe's.

    Examples
    --------
    >>> from bwprob.studies import Sinop
    >>> round(Sinop().form().beta, 2)
    2.14
    """

    Dn50: bw.Quantity = 1.75
    S: bw.Quantity = 18
    P: bw.Quantity = 0.42
    steepness: bw.Quantity = 0.039
    cot_alpha: bw.Quantity = _slope(2.5)
    Hs_design: bw.Quantity = bw.Constant(5.62, "m", "wave of the deterministic design, at the toe")
    storms = bw.Events(
        1, Hs=bw.Gumbel.from_moments(5.822, 1.119, unit="m", label=_WAVE), N=_waves(1158, 348)
    )
