"""Environmental contours by inverse FORM (Winterstein et al. 1993)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bwprob.climate._plots import dots
from bwprob.climate._record import number
from bwprob.climate._sample import UNITS
from bwprob.core import COLOURS, FloatArray, RecordError, announce, axes, plain, suggestion
from bwprob.distributions import Copula, Distribution, Foreign

_UNITS = {**UNITS, "duration": "h", "equivalent_duration": "h"}
_ANGLES = np.radians(np.arange(361) % 360)  # the last point is the first, which closes the curve


class _ContourPlot(pd.plotting.PlotAccessor):
    def __call__(self, *args: Any, **options: Any) -> Any:
        if args or options.keys() - {"ax"}:
            return super().__call__(*args, **options)
        contour: Contour = self._parent  # type: ignore[attr-defined]
        ax, (first, second) = axes(options.get("ax")), contour.columns
        if not ax.has_data():
            dots(ax, *contour._observed.T[::-1])
        colours = [COLOURS[0], *COLOURS[2:]]
        colour = colours[sum(line.get_marker() == "None" for line in ax.lines) % len(colours)]
        label = f"{contour.attrs['years']:g}-year contour"
        ax.plot(contour[second], contour[first], color=colour, label=label)
        ax.set(xlabel=plain(second, _UNITS.get(second)), ylabel=plain(first, _UNITS.get(first)))
        ax.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
        return ax


class Contour(pd.DataFrame):
    """A closed curve of two variables. A bare ``plot()`` draws it over the observations."""

    _metadata = ["_observed"]  # noqa: RUF012
    _observed: FloatArray

    @property
    def plot(self) -> _ContourPlot:
        return _ContourPlot(self)


def contour(
    years: float,
    per_year: float,
    names: tuple[str, str],
    first: Any,
    second: Callable[[FloatArray, FloatArray, FloatArray], Any],
    observed: FloatArray,
) -> Contour:
    """Map a circle of two standard normal variables to the ``first`` distribution, and to the
    ``second`` variable as a function of the first one's value and of both normal variables."""
    if (events := number(years, "years", positive=True) * per_year) <= 2:
        raise RecordError(
            f"There is no contour for {years:g} years: it needs more than two events in that time, "
            f"and one comes in {1 / per_year:.3g} years. Ask for a longer return period."
        )
    beta = -special.ndtri(1 / events)
    u, v = beta * np.cos(_ANGLES), beta * np.sin(_ANGLES)
    leading = _values(first, u)
    found = Contour({names[0]: leading, names[1]: second(leading, u, v)})
    found._observed = observed
    found.attrs["years"] = float(years)
    return found


def _values(margin: Any, u: FloatArray) -> FloatArray:
    margin = margin if isinstance(margin, Distribution) else Foreign(margin)
    return np.asarray(margin._values(u, margin._alone))


def conditional(
    margin: Any, copula: Copula | None
) -> Callable[[FloatArray, FloatArray, FloatArray], FloatArray]:
    """The second variable of a contour, from its own distribution and a copula with the first."""

    def second(_: FloatArray, u: FloatArray, v: FloatArray) -> FloatArray:
        return _values(margin, v if copula is None else copula._dependent([u, v], float))

    return second


class StormContours:
    """The contours of a storm climate."""

    def contour(self: Any, years: float, other: str = "Tp") -> pd.DataFrame:
        """The environmental contour of the storm's peak and one more variable.

        It is found by inverse FORM. A structure that stands every point of it has about that return
        period, if its own strength is certain and its safe region has no hollow.

        Parameters
        ----------
        years : float
            The return period. The contour's highest peak is the return level.
        other : str, default "Tp"
            A period, a duration or the surge.

        Returns
        -------
        DataFrame
            The two variables at 361 points, of which the last repeats the first. Its ``plot()``
            draws the curve over the storms, and ``plot(ax=ax)`` adds it to another.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> import bwprob as bw
        >>> rng, days = np.random.default_rng(0), pd.date_range("1990", "2020", tz="UTC")
        >>> record = pd.DataFrame({"Hs": rng.weibull(1.3, len(days))}, index=days)  # synthetic
        >>> record["Tp"] = 5 * record["Hs"] ** 0.5 * rng.lognormal(0, 0.1, len(days))
        >>> sea = bw.climate.fit_storms(record, threshold=3)
        >>> print(sea.contour(100)["Hs"].max().round(1), round(sea.return_level(100), 1))
        5.7 5.7
        """
        events, relations = self.to_events(), self._companions.regressions
        margins = {
            name: variable
            for name, variable in events.variables.items()
            if isinstance(variable, Distribution) and name == "surge"
        }
        if other not in (known := [*relations, *margins]):
            raise RecordError(
                f"These storms have no {other!r} for a contour. Pass other= as one of "
                f"{', '.join(known)}. {suggestion(other, known)}"
            )
        second: Callable[[FloatArray, FloatArray, FloatArray], Any]
        if other in margins:
            second = conditional(margins[other], self.copula._joining(self.name, other))
        else:
            announce(self._companions.remarks.get(other, ()))

            def second(peak: FloatArray, _: FloatArray, v: FloatArray) -> Any:
                return relations[other](peak, v)

        observed = self.storms.reindex(columns=[self.name, other]).dropna().to_numpy()
        found = contour(
            years, self.per_year, (self.name, other), self.distribution, second, observed
        )
        self.return_level(years)  # warns if that is far beyond the record
        return found
