"""Upgrades of the Catania harbour breakwater, after Stagnitti et al. (2022).

The inputs are those of the paper's Table 1 and equations 13 to 19. Those that it shows only in a
figure, or not at all, are labelled "assumed".
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

import bwprob as bw
from bwprob.core import COLOURS, GREY, Notice, announce, suggestion
from bwprob.models import G, Real, armour, overtopping, waves

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bwprob.climate import ChangeFactors

__all__ = ["Catania", "CataniaArmour", "CataniaOvertopping", "scenario"]


class _Site(bw.Study):
    design_life: bw.Quantity = 50
    pf_max: bw.Quantity = 0.1
    scatter = False  # scatter H0, Tm, duration and surge round their fits
    breaking = False  # cap Hs by the criteria of Kamphuis and Goda

    storms = bw.Events(
        per_year=13,
        H0=bw.Weibull(1.56, 1.14, 1.30, unit="m", label="offshore significant wave height"),
        h=bw.Normal(19.0, 0.10, unit="m", label="mean depth at the toe"),
        f_H0=bw.Normal(1, 0.05, low=0.5, label="scatter of H0, if scatter=True (assumed)"),
        f_Tm=bw.Normal(1, 0.05, low=0.5, label="scatter of Tm, if scatter=True (assumed)"),
        f_hours=bw.Normal(1, 0.1, low=0.5, label="scatter of hours, if scatter=True (assumed)"),
        f_surge=bw.Normal(1, 0.1, low=0.5, label="scatter of surge, if scatter=True (assumed)"),
    )
    sea_level_rise: bw.Quantity = bw.Constant(0.0, "m", "rise of the mean sea level")
    c_Hs: bw.Quantity = bw.Constant(0.70, "-", "Hs over H0")
    b_T: bw.Quantity = bw.Constant(8.5, "-", "coefficient of the period (assumed)")
    b_d: bw.Quantity = bw.Constant(10.0, "h/m", "duration over H0 (assumed)")
    b_s: bw.Quantity = bw.Constant(
        0.03, "-", "surge over H0 (assumed: chosen to give the paper's r for E, site formula)"
    )
    bed_slope: bw.Quantity = bw.Constant(0.01, "-", "bed slope, if breaking=True (assumed)")
    Tp_ratio: bw.Quantity = bw.Constant(1.2, "-", "Tp over Tm, if breaking=True (assumed)")

    @bw.derived(unit="m", label="offshore wave height, after any scatter")
    def H0_storm(self, x: bw.Values) -> Real:
        return x.H0 * x.f_H0 if self.scatter else x.H0

    @bw.derived(unit="s", label="mean period")
    def Tm(self, x: bw.Values) -> Real:
        Tm: Real = x.b_T * np.pi / np.sqrt(4 * G) * np.sqrt(x.H0_storm)
        Tm = Tm * x.Tm_change if "Tm_change" in x else Tm  # in a window of a projection
        return Tm * x.f_Tm if self.scatter else Tm

    @bw.derived(unit="h", label="duration of the storm")
    def hours(self, x: bw.Values) -> Real:
        hours = x.b_d * x.H0_storm * (x.duration_change if "duration_change" in x else 1.0)
        return hours * x.f_hours if self.scatter else hours

    @bw.derived(unit="m", label="storm surge")
    def surge(self, x: bw.Values) -> Real:
        surge = x.b_s * x.H0_storm + (x.surge_change if "surge_change" in x else 0.0)
        return surge * x.f_surge if self.scatter else surge

    @bw.derived(unit="-", label="number of waves")
    def N(self, x: bw.Values) -> Real:
        return 3600 * x.hours / x.Tm

    @bw.derived(unit="m", label="depth at the toe in the storm")
    def depth(self, x: bw.Values) -> Real:
        return x.h + x.sea_level_rise + x.surge

    @bw.derived(unit="m", label="significant wave height at the breakwater")
    def Hs(self, x: bw.Values) -> Real:
        Hs = x.c_Hs * x.H0_storm
        if not self.breaking:
            return Hs
        kamphuis = waves.kamphuis_breaker(x.Tp_ratio * x.Tm, x.depth, x.bed_slope)
        return np.minimum(Hs, np.minimum(kamphuis, waves.goda_breaker(x.Tm, x.depth, x.bed_slope)))


class CataniaArmour(_Site):
    """Collapse of the added armour layer at Catania (Stagnitti et al. 2022).

    By default 30 t Antifer units, with van der Meer's formula for cubes. The coefficients b_T, b_d
    and b_s are assumed: the paper shows them only in a figure.

    Examples
    --------
    >>> from bwprob.studies.catania import CataniaArmour
    >>> print(CataniaArmour(Dn50=3.0).evaluate(H0=8)["armour"].round(2))
    1.41
    """

    Dn50: bw.Quantity = bw.Constant(2.35, "m", "nominal size: 2.35 for Antifer, 3.00 for cubes")
    Nod: bw.Quantity = bw.Constant(2.0, "-", "damage at collapse")
    Dn: bw.Quantity = bw.Normal(
        "Dn50", 0.03, low="Dn_low", high="Dn_high", unit="m", label="size as built"
    )
    Delta: bw.Quantity = bw.Normal(1.23, 0.05, low=1.03, high=1.43, label="relative density")
    fc: bw.Quantity = bw.Normal(1.0, 0.1, label="factor on the stability formula")

    @bw.derived(unit="m", label="three standard deviations below Dn50")
    def Dn_low(self, x: bw.Values) -> Real:
        return x.Dn50 - 3 * 0.03

    @bw.derived(unit="m", label="three standard deviations above Dn50")
    def Dn_high(self, x: bw.Values) -> Real:
        return x.Dn50 + 3 * 0.03

    @bw.limit_state(unit="m", label="collapse of the armour layer")
    def armour(self, x: bw.Values) -> Real:
        Ns = armour.van_der_meer_cubes(x.Hs, x.Tm, x.N, x.Nod)
        # The paper writes the steepness on the side of the load.
        return (x.fc * x.Delta * x.Dn * Ns - x.Hs) * waves.steepness(x.Hs, x.Tm) ** 0.1


class CataniaOvertopping(_Site):
    """Overtopping of the wave wall at Catania (Stagnitti et al. 2022).

    By default the existing section E, with EurOtop's coefficients. The coefficients b_T, b_d and
    b_s are assumed: the paper shows them only in a figure.

    Examples
    --------
    >>> from bwprob.studies.catania import CataniaOvertopping
    >>> print(CataniaOvertopping(wall=28.5).evaluate(H0=8)["Rc"].round(2))
    9.26
    """

    wall: bw.Quantity = bw.Constant(27.5, "m", "wall over the toe: 27.5 for E, 28.5 for CS")
    gamma_f: bw.Quantity = bw.Constant(0.47, "-", "roughness factor")
    q_max: bw.Quantity = bw.Constant(0.005, "m3/s/m", "tolerable mean discharge")
    wall_top: bw.Quantity = bw.Normal(
        "wall", 0.03, low="wall_low", high="wall_high", unit="m", label="wall as built"
    )
    a: bw.Quantity = bw.Normal(0.09, 0.0135, label="factor on the discharge")
    b: bw.Quantity = bw.Normal(1.5, 0.15, label="factor on the freeboard")

    @bw.derived(unit="m", label="four standard deviations below wall")
    def wall_low(self, x: bw.Values) -> Real:
        return x.wall - 4 * 0.03

    @bw.derived(unit="m", label="four standard deviations above wall")
    def wall_high(self, x: bw.Values) -> Real:
        return x.wall + 4 * 0.03

    @bw.derived(unit="m", label="freeboard")
    def Rc(self, x: bw.Values) -> Real:
        return x.wall_top - x.depth

    @bw.derived(unit="m3/s/m", label="mean discharge")
    def q(self, x: bw.Values) -> Real:
        return overtopping.eurotop_rubble(x.Hs, x.Rc, x.gamma_f, a=x.a, b=x.b)

    @bw.limit_state(unit="m3/s/m", label="excessive overtopping")
    def overtopping(self, x: bw.Values) -> Real:
        return x.q_max - x.q


_UNITS = {"Antifer": 2.35, "cubes": 3.0}
_STABILITY = {
    "van der Meer": bw.Normal(1.0, 0.1),
    "NSS": bw.Normal(1.35, 0.2),
    "SS": bw.Normal(1.72, 0.29),
}
_SECTIONS = {
    "E, EurOtop": (27.5, bw.Normal(0.09, 0.0135), bw.Normal(1.5, 0.15)),
    "E, site": (27.5, bw.Normal(0.3, 0.14), bw.Normal(1.5, 0.1)),
    "CS, EurOtop": (28.5, bw.Normal(0.09, 0.0135), bw.Normal(1.5, 0.15)),
    "CS, site": (28.5, bw.Normal(0.06, 0.05), bw.Normal(1.5, 0.15)),
}
# The years of each scenario, and the least and the most rise of the sea among its windows.
_SCENARIOS = {"RCP4.5": (2071, 2100, (0.36, 0.42)), "RCP8.5": (2041, 2070, (0.24, 0.33))}
_WINDOW = 17  # years, as many as the paper's control period

S = TypeVar("S", bound=_Site)


def scenario(study: S, name: str, factors: ChangeFactors | None = None) -> dict[str, S]:
    """A Catania study in each moving window of one of the paper's scenarios.

    The sea is assumed to rise evenly, from the paper's least rise in the first window to its most
    in the last.

    Parameters
    ----------
    study : CataniaArmour or CataniaOvertopping
        The study in today's climate.
    name : {"RCP4.5", "RCP8.5"}
        The scenario.
    factors : ChangeFactors, optional
        The future storms, from ``bw.climate.factors_of_change(study.storms, ..., name="H0")``. The
        windows are then those of the factors that lie within the scenario's years, and each has
        its own period, duration and surge, as far as the projection shows them. The paper prints
        no future storms, so by default they stay today's, and only the sea rises.

    Returns
    -------
    dict
        The study in each window, by the window's years, as ``bw.compare`` takes it.

    Examples
    --------
    >>> from bwprob.studies.catania import CataniaOvertopping, scenario
    >>> scenario(CataniaOvertopping(), "RCP4.5")["2084-2100"]
    CataniaOvertopping(sea_level_rise=0.42)
    """
    if name not in _SCENARIOS:
        raise bw.StudyError(f"Catania has no scenario {name!r}. {suggestion(name, _SCENARIOS)}")
    first, last, rises = _SCENARIOS[name]
    width = _WINDOW if factors is None else factors.width
    changed = {} if factors is None else factors.events
    if factors is not None and factors.name != "H0":
        raise bw.StudyError(
            f"These factors change {factors.name!r}, and Catania's storms have H0. Make them "
            "with factors_of_change(study.storms, ..., name='H0')."
        )
    windows = {}
    for start in range(first, last - width + 2):
        label, middle = f"{start}-{start + width - 1}", start + (width - _WINDOW) / 2
        rise = round(float(np.interp(middle, (first, last - _WINDOW + 1), rises)), 4)
        if factors is None:
            windows[label] = study.replace(sea_level_rise=rise)
        elif label in changed:
            windows[label] = study.replace(sea_level_rise=rise, storms=changed[label])
    if not windows:
        raise bw.StudyError(
            f"No window of the factors lies within {name}, {first} to {last}. Use a projection "
            f"that covers those years, with width={_WINDOW}."
        )
    return windows


class Catania(bw.Case):
    """Upgrades of the Catania harbour breakwater (Stagnitti et al. 2022).

    The armour is 30 t Antifer units or 62 t cubes, by van der Meer's formula and by the paper's
    two experimental ones, NSS and SS. Overtopping is that of the existing section E and of CS,
    whose wall is 1 m higher, by EurOtop and by the site's own formula.

    The coefficients b_T, b_d and b_s are assumed, because the paper shows them only in a figure.
    b_s was chosen to give the paper's r = 0.94 for E with the site formula, so that agreement is
    no check.

    Examples
    --------
    >>> from bwprob.studies import Catania
    >>> list(Catania().variants())[:2]
    ['Antifer, van der Meer', 'cubes, van der Meer']
    """

    def __init__(self, *, factors: Mapping[str, ChangeFactors] | None = None, **overrides: Any):
        """Set up the case.

        Parameters
        ----------
        factors : dict, optional
            The factors of change of the storms, by scenario: "RCP4.5" or "RCP8.5". A scenario that
            has none keeps today's storms.
        **overrides
            Quantities to override in every variant that has them.
        """
        if factors is not None and not isinstance(factors, Mapping):
            raise bw.StudyError("factors names its scenario, as in factors={'RCP4.5': ...}.")
        super().__init__(**overrides)
        self._factors = dict(factors or {})
        for name, given in self._factors.items():
            scenario(CataniaOvertopping(), name, given)  # refuses a misfit before any work

    def variants(self) -> dict[str, bw.Study]:
        """The paper's ten variants.

        Returns
        -------
        dict
            Six studies of the armour and four of overtopping, by name.
        """
        armours = {
            f"{unit}, {formula}": CataniaArmour(Dn50=Dn50, fc=fc)
            for formula, fc in _STABILITY.items()
            for unit, Dn50 in _UNITS.items()
        }
        walls = {k: CataniaOvertopping(wall=w, a=a, b=b) for k, (w, a, b) in _SECTIONS.items()}
        return {**armours, **walls}

    @bw.section("The indexes of the upgrades")
    def upgrades(self, report: bw.ReportContext) -> Iterator[object]:
        yield (
            "r is the probability of failure over pf_max, and s the slope of its growth with the "
            "years. The change is from the first row."
        )
        for caption, kind in (("Armour", CataniaArmour), ("Overtopping", CataniaOvertopping)):
            if alike := {k: study for k, study in self.studies.items() if isinstance(study, kind)}:
                found = bw.compare(alike, years=report.years, seed=report.seed, **report.run)
                yield caption, found.to_frame()

    @bw.section("Climate scenarios")
    def scenarios(self, report: bw.ReportContext) -> Iterator[object]:
        unchanged = " and ".join(name for name in _SCENARIOS if name not in self._factors)
        yield (
            "The sea rises by 0.36 to 0.42 m over the windows of RCP4.5 (2071 to 2100), and by "
            "0.24 to 0.33 m over those of RCP8.5 (2041 to 2070); that it does so evenly is "
            "assumed. A row is the mean over the windows, and v is sd / mean of their "
            "probabilities. A variant that no scenario changes is left out."
        )
        if unchanged:
            yield (
                f"The storms of {unchanged} are assumed to stay today's, because the paper does "
                "not print its future ones. It finds that they weaken, which outweighs the rise of "
                "the sea: its future r is 6 to 72% below today's. A rise of the sea alone gives "
                "the opposite, and a far smaller v than the paper's 0.38 to 2.36. Give a "
                "projection as Catania(factors=...)."
            )
        tables = {}
        for label, study in self.studies.items():
            if isinstance(study, _Site) and (futures := self._futures(study)):
                climates = {"today": study, **futures}
                found = bw.compare(climates, years=report.years, seed=report.seed, **report.run)
                worst = found.worst.rename(columns={"window": "worst window", "pf": "its pf"})
                tables[label] = found.to_frame().join(worst).rename_axis("climate")
        if tables:
            table = pd.concat(tables, names=["variant"])
            yield "The index r in each climate", partial(_plot_climates, table["r"])
            yield "The indexes in each climate, and the change from today", table
            missed = [
                f"{k} in {when}" for k, when in table.index[table["r"] > 1] if when != "today"
            ]
            if missed:
                announce(
                    [
                        Notice(
                            "The verdict is for today's climate. Over the target are: "
                            f"{'; '.join(missed)}. See the scenarios and what they assume.",
                            "assumption",
                        )
                    ]
                )

    def _futures(self, study: _Site) -> dict[str, Any]:
        model = study._model
        feels_the_sea = "sea_level_rise" in model.upstream(model.target())
        names = [name for name in _SCENARIOS if feels_the_sea or name in self._factors]
        return {name: scenario(study, name, self._factors.get(name)) for name in names}


def _plot_climates(r: pd.Series[float], ax: Axes) -> None:
    variants, climates = (r.index.unique(level) for level in (0, 1))
    table = r.unstack().reindex(index=variants, columns=climates)
    table.plot.barh(ax=ax, width=0.8, color=list(COLOURS), grid=True)
    ax.axvline(1, color=GREY, linestyle="--", label="target")
    ax.set(xlabel="r, the probability of failure over pf_max", ylabel="")
    ax.invert_yaxis()
    ax.grid(axis="y", visible=False)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
