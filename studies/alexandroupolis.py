"""The southern breakwater of Alexandroupolis in a changing climate.

After Galiatsatou, Makris, Kokkinos and Prinos, "Assessing failure probabilities of rubble mound
breakwaters for extreme conditions under climate change". ``Alexandroupolis`` is the structure
under a stand-in climate; ``assess`` runs the paper's whole method on any projection.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import bwprob as bw
from bwprob import climate
from bwprob.core import Notice, Result, unique
from bwprob.models import armour, influence, overtopping, toe
from bwprob.study import draw_by_year, form_by_year

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["Alexandroupolis", "Assessment", "assess"]

_MODES = ("armour", "overtopping", "toe")


def _rising_waves(self: bw.Study, x: bw.Values) -> Any:
    return 2.2 + 0.003 * x.year


class Alexandroupolis(bw.Study):
    """Armour, overtopping and toe of a breakwater at Alexandroupolis, under a stand-in climate.

    The paper's 150-year series is not published, so the waves and surge here are a stand-in. Its
    return periods (overtopping 81, toe 104, armour 140 years) cannot be matched, only their order.
    The densities and the roughness are assumed. The paper prints the crest's reduction Cr without
    EurOtop's factor 1.5, which is restored here. With c_Cr=1, as printed, overtopping comes three
    times as often.

    Examples
    --------
    >>> from bwprob.studies import Alexandroupolis
    >>> round(Alexandroupolis().form("overtopping", year=100).beta, 1)
    2.2
    """

    design_life = 100

    volume: bw.Quantity = bw.Constant(5.0, unit="m3", label="volume of an Accropode")
    toe_mass: bw.Quantity = bw.Constant(6000.0, unit="kg", label="mass of a toe stone")
    Nod: bw.Quantity = bw.Constant(0.5, label="accepted damage of the toe")
    crest: bw.Quantity = bw.Constant(5.10, unit="m", label="crest level")
    Gc: bw.Quantity = bw.Constant(7.7, unit="m", label="crest width")
    c_Cr: bw.Quantity = bw.Constant(1.5, label="factor on Gc / Hs in Cr; the paper prints 1")
    depth: bw.Quantity = bw.Constant(5.0, unit="m", label="depth at the toe")
    q_max: bw.Quantity = bw.Constant(0.005, unit="m3/s/m", label="accepted discharge")
    tide_max: bw.Quantity = bw.Constant(0.66, unit="m", label="greatest tidal range")
    tide_mean: bw.Quantity = bw.Constant(0.24, unit="m", label="mean tidal range")
    rho_concrete: bw.Quantity = bw.Constant(2400.0, unit="kg/m3", label="concrete (assumed)")
    rho_rock: bw.Quantity = bw.Constant(2650.0, unit="kg/m3", label="rock (assumed)")
    rho_w: bw.Quantity = bw.Constant(1025.0, unit="kg/m3", label="sea water (assumed)")
    gamma_f: bw.Quantity = bw.Constant(0.46, label="roughness (assumed)")

    sea = bw.Events(
        per_year=1,
        Hs=bw.GEV("Hs_loc", 0.3, 0.05, unit="m", label="annual maximum at the toe (stand-in)"),
        surge=bw.Gumbel(0.25, 0.07, unit="m", label="surge with it (stand-in)"),
    ).given(Hs_loc=bw.derived(_rising_waves, unit="m", label="location of Hs (stand-in)"))

    @bw.derived(unit="m", label="rise of the mean sea level")
    def rise(self, x: bw.Values) -> Any:
        return 0.0025 * x.year

    @bw.limit_state(unit="m")
    def armour(self, x: bw.Values) -> Any:
        Delta = armour.relative_density(x.rho_concrete, x.rho_w)
        return armour.accropode() * Delta * np.cbrt(x.volume) - x.Hs

    @bw.limit_state(unit="m3/s/m")
    def overtopping(self, x: bw.Values) -> Any:
        Rc = np.maximum(x.crest - x.rise - x.tide_max - x.surge, 0)
        q = overtopping.eurotop2007_rubble(x.Hs, Rc, x.gamma_f, b=2.3)
        return x.q_max - influence.crest_width(x.Hs, x.Gc * (x.c_Cr / 1.5)) * q

    @bw.limit_state(unit="m")
    def toe(self, x: bw.Values) -> Any:
        ht = x.depth + x.rise + x.tide_mean + x.surge
        Dn50 = armour.diameter(x.toe_mass, x.rho_rock)
        Delta = armour.relative_density(x.rho_rock, x.rho_w)
        return toe.gerding(ht, Dn50, x.Nod) * Delta * Dn50 - x.Hs

    failure = bw.any_of(*_MODES)

    @bw.section("The modes and their total, year by year")
    def totals(self, report: bw.ReportContext) -> Iterator[object]:
        years = np.unique(np.linspace(1, report.years or 100, 5).round().astype(int)).tolist()
        table, warnings = form_by_year(self, years)
        exact = [self.failure_probability(year=year, seed=report.seed) for year in years]
        table["exact"] = [result.pf for result in exact]
        yield (
            "The paper bounds the total by taking the three modes, each by FORM, as independent or "
            "as fully dependent. The exact total needs neither assumption. Where one wave drives "
            "all the modes, it lies at the dependent bound."
        )
        yield "Probability of failure in one year", table
        yield "The same, through the life", lambda ax: draw_by_year(table, ax)
        for text in unique(warnings, *(result.warnings for result in exact)):
            yield f"Warning: {text}"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Assessment(Result):
    """The paper's results for one projection. ``assess`` makes them.

    Attributes
    ----------
    waves : WindowFits
        The offshore waves in moving windows.
    surge : WindowFits or None
        The same for the surge, if levels were given.
    by_year : DataFrame
        Each mode's yearly probability of failure, and the totals for independent and for fully
        dependent modes, by calendar year.
    stationary : DataFrame
        The same in the first and the last year, with one GEV through all the years.
    underestimate : Series
        The share by which the two totals of the worst year fall with that stationary fit.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from bwprob.studies.alexandroupolis import assess
    >>> days = pd.date_range("2020-01-01", "2059-12-31", tz="UTC")
    >>> waves = np.random.default_rng(0).lognormal(0, 0.45, len(days))  # synthetic
    >>> result = assess(pd.DataFrame({"Hs": waves}, index=days), width=40)
    >>> list(result.underestimate.index)
    ['independent', 'dependent']
    """

    waves: climate.WindowFits
    surge: climate.WindowFits | None
    by_year: pd.DataFrame
    stationary: pd.DataFrame
    underestimate: pd.Series[float]
    _study: Alexandroupolis

    @property
    def study(self) -> Alexandroupolis:
        """The structure under this climate; its year 1 is the first of ``by_year``."""
        return self._study

    def to_frame(self) -> pd.DataFrame:
        return self.by_year.copy()

    def plot(self, ax: Axes | None = None) -> Axes:
        return draw_by_year(self.by_year, ax)

    def _headline(self) -> str:
        total = self.by_year["independent"]
        return (
            f"worst year {total.idxmax()}: {total.max():.3g} if the modes are independent, "
            f"{self.by_year['dependent'].max():.3g} if dependent; a stationary fit gives "
            f"{self.stationary['independent'].max():.3g} and "
            f"{self.stationary['dependent'].max():.3g}"
        )

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        figures = self.waves._figures() | (self.surge._figures() if self.surge else {})
        return figures | {"Probability of failure in each year": self.plot}


def assess(
    waves: pd.DataFrame,
    levels: pd.DataFrame | None = None,
    *,
    study: Alexandroupolis | None = None,
    offshore: float = 5.25,
    toe: float = 4.0,
    threshold: float = 1.5,
    sector: tuple[float, float] | None = None,
    width: int = 50,
    step: int = 1,
) -> Assessment:
    """Run the paper's whole method on a projection of waves and surge.

    It takes each year's highest storm of over six hours, with the highest level within 2.5 days. It
    fits a GEV by L-moments in every window, brings the waves to the toe, and runs FORM for each
    mode and year. The years, and the rise of the sea, count from the end of the first window.

    Parameters
    ----------
    waves : DataFrame
        The projection of the offshore ``Hs``, indexed by time.
    levels : DataFrame, optional
        The projection of the surge alone, without tide or rise. Without it the study's own surge
        stays, with a warning.
    study : Alexandroupolis, optional
        The structure, if it is not the paper's.
    offshore, toe : float, default 5.25 and 4.0
        The design wave offshore and at the toe, in metres. All waves shrink in that ratio.
    threshold : float, default 1.5
        The wave height that a storm exceeds, in metres.
    sector : tuple of float, optional
        Only waves from these directions count. It runs clockwise, in degrees from north, such as
        ``(300, 60)``.
    width : int, default 50
        The length of a window in years.
    step : int, default 1
        The years from one run of FORM to the next.

    Returns
    -------
    Assessment
        The probabilities by year, beside those of a stationary climate.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from bwprob.studies.alexandroupolis import assess
    >>> days = pd.date_range("2020-01-01", "2059-12-31", tz="UTC")
    >>> waves = np.random.default_rng(0).lognormal(0, 0.45, len(days))  # synthetic
    >>> result = assess(pd.DataFrame({"Hs": waves}, index=days), width=40)
    >>> result.by_year.index.tolist(), result.by_year.iloc[0, :3].idxmax()
    ([2059], 'overtopping')
    """
    study = Alexandroupolis() if study is None else study
    if not isinstance(step, int) or step < 1:
        raise bw.StudyError(f"step is a whole number of years, at least 1, not {step!r}.")
    maxima, doubts = _annual_storms(waves, threshold, sector)
    moving = climate.fit_windows(maxima["Hs"], width=width)
    start, end = int(moving.parameters.index[0]), int(moving.parameters.index[-1])
    changing = moving.to_events("H0", start=start)
    steady = climate.fit(maxima["Hs"], method="lmoments").to_events("H0")
    surge = None
    if levels is None:
        changing, steady = (events.replace(surge=study.surge) for events in (changing, steady))
        doubts.append(
            Notice(
                "No water levels were given, so the surge is the study's own stand-in.",
                "assumption",
            )
        )
    else:
        name = "surge" if "surge" in levels else "level"
        surges = climate.highest_near(maxima, levels, name, within="2.5 days").rename("surge")
        surge = climate.fit_windows(surges, width=width)
        changing = surge.to_events(start=start, add_to=changing)
        steady = steady.replace(surge=climate.fit(surges, method="lmoments").distribution)

    def under(events: bw.Events) -> Alexandroupolis:
        at_toe = climate.transfer(events, offshore=offshore, toe=toe, name="H0")
        return study.replace(sea=at_toe.rename(Hs_toe="Hs").replace(poisson=False))

    found = bw.compare_climates(
        under(changing), under(steady), years=end - start + 1, start=start, step=step, method="form"
    )
    return Assessment(
        waves=moving,
        surge=surge,
        by_year=found.by_year,
        # Under a steady climate only the sea's rise moves, so the first and the last year tell all.
        stationary=found.stationary.iloc[sorted({0, len(found.stationary) - 1})],
        underestimate=found.underestimate,
        warnings=unique(doubts, moving.warnings, found.warnings),
        _study=under(changing),
    )


def _annual_storms(
    waves: pd.DataFrame, threshold: float, sector: tuple[float, float] | None
) -> tuple[pd.DataFrame, list[Notice]]:
    """The highest storm of each year that the projection covers."""
    covered = climate.annual_maxima(waves, sector=sector)
    storms = climate.storms(waves, threshold=threshold, separation=12, sector=sector)
    storms = storms[storms["duration"] > 6].reset_index()
    storms["year"] = storms["time"].dt.year
    highest = storms.sort_values("Hs").drop_duplicates("year", keep="last").set_index("year")
    maxima = highest.loc[covered.index.intersection(highest.index), ["Hs", "time"]]
    maxima.attrs = covered.attrs
    if not (calm := len(covered) - len(maxima)):
        return maxima, []
    return maxima, [
        Notice(
            f"{calm} years have no storm over {threshold:g} m and are left out, which overstates "
            "the waves. Lower the threshold.",
            "input",
        )
    ]
