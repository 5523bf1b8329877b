"""The study: a thin front to the analyses, each of which is a function of the compiled model.

The analyses are imported where they are called, so that declaring a study loads none of them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from bwprob.core import SEED, checked_count, checked_seed
from bwprob.model import checked_year, refuse_states
from bwprob.study._design_methods import DesignMethods
from bwprob.study._emulation_methods import EmulationMethods
from bwprob.study._lifetime_methods import LifetimeMethods
from bwprob.study._reliability_methods import ReliabilityMethods
from bwprob.study._report_methods import ReportMethods
from bwprob.study._section_methods import SectionMethods
from bwprob.study._sensitivity_methods import SensitivityMethods

if TYPE_CHECKING:
    import pandas as pd


class Study(
    ReliabilityMethods,
    LifetimeMethods,
    SensitivityMethods,
    DesignMethods,
    ReportMethods,
    EmulationMethods,
    SectionMethods,
):
    """A structure and its sea, declared once.

    Where a call takes a ``name``, it is a limit state or gate. Without one, it is the quantity
    called ``failure`` if there is one, and else any of the limit states.

    Parameters
    ----------
    **overrides
        Numbers, distributions or other declarations that replace those of the class.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Beam(bw.Study):
    ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
    ...     @bw.limit_state
    ...     def bending(self, x):
    ...         return x.R - x.L
    >>> round(Beam(R=6).form().beta, 2)
    5.0
    """

    def sample(self, n: int, seed: int | None = SEED, *, year: float = 1) -> pd.DataFrame:
        """Random draws of everything.

        Parameters
        ----------
        n : int
            The number of draws.
        seed : int, default 0
            The same seed gives the same digits.
        year : float, default 1
            The year of the life in which the event falls.

        Returns
        -------
        pandas.DataFrame
            A row for each draw, and a column for every quantity.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> list(Beam().sample(3))
        ['R', 'L', 'bending']
        """
        from bwprob.study._tabulate import sample

        for name in self._model.states:
            refuse_states(self._model, name, "sample")
        return sample(self._model, checked_count(n), checked_seed(seed), checked_year(year))

    def evaluate(self, **values: float) -> pd.Series[float]:
        """Every quantity in one deterministic pass.

        Parameters
        ----------
        **values : float
            Values of any quantities, and of ``year``. A variable that is not given is at its
            median. The value given for a state is that before the event.

        Returns
        -------
        pandas.Series
            The value of each quantity, and then the steps of each mode, such as ``"armour.Ns"``.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> float(Beam().evaluate(L=4)["bending"])
        1.0
        """
        from bwprob.study._tabulate import evaluate

        return evaluate(self._model, values)
