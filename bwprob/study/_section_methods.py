"""What a study can be asked about its cross-section, with no probability."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bwprob.study._base import Declared

if TYPE_CHECKING:
    import pandas as pd


class SectionMethods(Declared):
    def explain(self, name: str | None = None, /, **values: float) -> pd.DataFrame:
        """One deterministic pass, step by step, so that it can be checked by hand.

        Parameters
        ----------
        name : str, optional
            A limit state or any other quantity. Only what it rests on is then shown.
        **values
            As in ``evaluate``. With ``**result.design_point`` it explains the design point.

        Returns
        -------
        pandas.DataFrame
            The ``value``, ``unit`` and ``meaning`` of each quantity, in the order of computation.
            The steps of a mode have names such as ``"armour.Ns"``.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Pier(bw.models.RockArmour, bw.Study):
        ...     Hs, Tm, N = 3.0, 7.0, 3000
        ...     Dn50, cot_alpha, P, S = 1.4, 2.0, 0.4, 2
        >>> print(Pier().explain("armour").loc["armour.Ns", "value"].round(3))
        1.707
        """
        from bwprob.study._tabulate import explain

        return explain(self._model, name, values)
