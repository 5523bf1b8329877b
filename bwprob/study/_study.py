"""The study: a thin front to the analyses, each of which is a function of the compiled model.

The analyses are imported where they are called, so that declaring a study loads none of them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from bwprob.core import SEED, checked_count, checked_seed
from bwprob.model import checked_year, refuse_states
from bwprob.study._design_methods import DesignMethods
from bwprob.study._lifetime_methods import LifetimeMethods
from bwprob.study._reliability_methods import ReliabilityMethods
from bwprob.study._report_methods import ReportMethods
from bwprob.study._sensitivity_methods import SensitivityMethods

if TYPE_CHECKING:
    import pandas as pd


class Study(ReliabilityMethods, LifetimeMethods, SensitivityMethods, DesignMethods, ReportMethods):
    """A structure and its sea, declared once. Keywords override any quantity of the class.

    Where a call takes a ``name``, it is a limit state or gate; without one, it is the quantity
    called ``failure`` if there is one, and else any of the limit states. Long calls take
    ``progress`` (True for a bar), ``workers`` and ``executor``, none of which changes a digit.
    """

    def sample(self, n: int, seed: int | None = SEED, *, year: float = 1) -> pd.DataFrame:
        """``n`` draws of everything, with a column for every quantity."""
        from bwprob.study._tabulate import sample

        for name in self._model.states:
            refuse_states(self._model, name, "sample")
        return sample(self._model, checked_count(n), checked_seed(seed), checked_year(year))

    def evaluate(self, **values: float) -> pd.Series[float]:
        """Every quantity in one deterministic pass. A variable that is not given is at its median.

        ``year`` may be given too. The value given for a state is that before the event.
        """
        from bwprob.study._tabulate import evaluate

        return evaluate(self._model, values)
