"""Foça as an existing structure: damage that adds up, repair, and what survival proves."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

import bwprob as bw
from bwprob.models import RockArmour, RockDamage
from bwprob.studies.turkish_ports import Foca

__all__ = ["FocaAgeing"]

_STORM = {"Hs": 4.2, "N": 1500}


class FocaAgeing(RockDamage, Foca):
    """Foça with 1.26 m stone, whose damage adds up from storm to storm and is repaired.

    The sea and the structure are those of Arikan (2010). The maintenance plan and the survivals
    are assumed, to show the method: the thesis has neither.

    Examples
    --------
    >>> from bwprob.studies import FocaAgeing
    >>> print(FocaAgeing().evaluate(damage=3, Hs=4.2)["damage"].round(1))  # after one more storm
    4.9
    """

    plunging_only = True
    Dn50: bw.Quantity = 1.26
    S: bw.Quantity = 8
    interval: bw.Quantity = bw.Constant(5, "years", "time between inspections (assumed)")
    threshold: bw.Quantity = bw.Constant(4, "-", "damage above which it is repaired (assumed)")
    repair: bw.Repair | None = bw.Repair("damage", above="threshold", every="interval")

    stone_size = None  # type: ignore[assignment]
    rom_tables = None  # type: ignore[assignment]

    def _worst_storm_only(self) -> bw.Study:
        """The same structure and sea, with damage that does not add up."""
        return self.replace(repair=None, damage=None, armour=RockArmour.armour)

    @bw.section("What accumulation and repair change")
    def maintenance(self, report: bw.ReportContext) -> Iterator[object]:
        variants = {
            "worst storm only": self._worst_storm_only(),
            "damage adds up": self.replace(repair=None),
            "damage adds up, with repair": self,
        }
        yield bw.compare(variants, years=report.years, seed=report.seed, **report.run)

    @bw.section("What survival proves")
    def survival(self, report: bw.ReportContext) -> Iterator[object]:
        yield (
            "The next 30 years, counting the worst storm only. The storm that was stood had "
            f"Hs = {_STORM['Hs']} m and {_STORM['N']} waves."
        )
        new = self._worst_storm_only()
        stood = {
            "stood 20 years": new.survived(years=20),
            "stood the storm": new.survived(event=_STORM),
        }
        yield bw.compare({"new": new, **stood}, years=30, seed=report.seed, **report.run)
        updates = {
            label: study.lifetime(30, method=report.method, seed=report.seed, **report.run).update
            for label, study in stood.items()
        }
        yield "The life variables before and after", pd.concat(updates, names=["evidence"])
