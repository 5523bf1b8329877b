"""The link that adds wave set-up to the still water level."""

from __future__ import annotations

import bwprob as bw
from bwprob.core import doubt, listening
from bwprob.models import waves
from bwprob.models._numerics import Real
from bwprob.models.modes._described import described
from bwprob.models.modes._periods import sea_period
from bwprob.models.modes._steps import show
from bwprob.models.modes._vocabulary import Section, model_factor, scatter, sea_level


@described("Hs Tp bed_slope", "depth f_setup", gives="setup still_water")
class WaveSetup(Section):
    """Raises the still water level by the set-up at the shoreline, by Stockdon et al. (2006).

    Hs is the height in deep water. The set-up at a toe in the water is less, and there is none
    seaward of the breakers: f_setup scales it. A surge that was measured near the shore may hold
    the set-up already. For another formula, derive setup in the study.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Example(WaveSetup, bw.Study):
    ...     Hs, Tp, water_level, bed_slope = 4.0, 11.0, 1.0, 0.05
    ...
    ...     @bw.derived(unit="m")
    ...     def flood(self, x):
    ...         return x.still_water
    >>> print(Example().evaluate()["flood"].round(2))
    1.48
    """

    f_setup: bw.Quantity = model_factor("the wave set-up")

    @bw.derived(unit="m", label="wave set-up")
    def setup(self, x: bw.Values) -> Real:
        Tp = sea_period(x, "Tp")
        shoreline = waves.setup_stockdon(x.Hs, Tp, x.bed_slope)
        show(Tp=Tp)
        if listening() and "depth" in x and "f_setup" not in x:
            doubt(
                "The toe lies seaward of the breakers, deeper than twice Hs, where there is no "
                "set-up. WaveSetup adds that of the shoreline: leave it out, or give f_setup.",
                "range",
                where=x.depth + sea_level(self, x) > 2 * x.Hs,
            )
        return scatter(x, "f_setup", "the wave set-up") * shoreline

    @bw.derived(unit="m", label="still water level with the set-up, above the datum")
    def still_water(self, x: bw.Values) -> Real:
        return sea_level(self, x) + x.setup
