"""From deep water to the toe at a constant coefficient of variation (Suh et al. 2013)."""

from __future__ import annotations

from typing import Any, overload

from bwprob.climate._declare import distribution_of, parameters_of
from bwprob.climate._record import number
from bwprob.core import RecordError, suggestion
from bwprob.distributions import Distribution
from bwprob.model import Events, derived


@overload
def transfer(climate: Events, *, offshore: float, toe: float, name: str = ...) -> Events: ...
@overload
def transfer(climate: Distribution, *, offshore: float, toe: float) -> Distribution: ...
def transfer(
    climate: Events | Distribution, *, offshore: float, toe: float, name: str = "Hs"
) -> Events | Distribution:
    """Bring waves from deep water to the toe, at a constant coefficient of variation.

    The mean and the standard deviation shrink in one ratio and the shape stays (Suh et al. 2013).
    Nothing limits the waves by depth.

    Parameters
    ----------
    climate : Events or distribution
        The waves offshore.
    offshore, toe : float
        The heights of one known wave, such as the design wave, offshore and at the toe.
    name : str, default "Hs"
        The variable of the events that is the offshore wave height.

    Returns
    -------
    Events or distribution
        The events with one more variable, ``Hs_toe``; or the scaled distribution.

    Examples
    --------
    >>> import bwprob as bw
    >>> bw.climate.transfer(bw.GEV(3.0, 0.5, 0.1), offshore=5.0, toe=4.0)
    GEV(loc=2.4, scale=0.4, shape=0.1)
    """
    ratio = number(toe, "toe", positive=True) / number(offshore, "offshore", positive=True)
    if isinstance(climate, Distribution):
        family, loc, scale, shape = parameters_of(climate)
        return distribution_of(family, ratio * loc, ratio * scale, shape, unit=climate.unit)
    if not isinstance(climate, Events):
        raise RecordError(
            f"transfer takes events or a distribution, not a {type(climate).__name__}. From a "
            "fit, pass its .events, .to_events() or .distribution."
        )
    if name not in climate.variables:
        hint = suggestion(name, climate.variables)
        raise RecordError(f"The events have no {name!r}; pass the wave's name as name=. {hint}")

    def Hs_toe(self: Any, x: Any) -> Any:
        return ratio * getattr(x, name)

    return climate.replace(Hs_toe=derived(Hs_toe, unit="m", label="wave height at the toe"))
