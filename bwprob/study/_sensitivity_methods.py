"""What a study can be asked about the inputs that matter."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Unpack

from bwprob.core import SEED, RunOptions
from bwprob.study._base import Declared

if TYPE_CHECKING:
    from bwprob.sensitivity._morris_result import MorrisResult
    from bwprob.sensitivity._output import Of
    from bwprob.sensitivity._sobol_result import SobolResult


class SensitivityMethods(Declared):
    def sobol(
        self,
        name: str | None = None,
        *,
        of: Of = "value",
        n: int | None = None,
        seed: int | None = SEED,
        year: float = 1,
        years: int | None = None,
        second_order: bool = False,
        **run: Unpack[RunOptions],
    ) -> SobolResult:
        """The share of an output's variance that each input causes, alone and in all.

        With ``of="value"`` the output is the limit state, gate or derived quantity ``name``, in
        one draw of everything; ``"rank"`` takes its rank among the draws, which no heavy tail can
        upset. With ``"return_period"``, ``"log_return_period"`` or ``"lifetime"`` (the
        probability of failure within ``years``) it belongs to one structure, and the inputs are
        the life variables. Variables joined by a copula are one input, such as ``"Hs+surge"``.

        ``n`` is the base sample, rounded up to a power of two. With d inputs it costs n (d + 2)
        evaluations, or n (2 d + 2) with ``second_order``.
        """
        from bwprob.sensitivity._sobol import sobol

        analysis = partial(sobol, name=name, of=of, n=n, seed=seed, second_order=second_order)
        return self._ask(run, partial(analysis, year=year, years=years))

    def morris(
        self,
        name: str | None = None,
        *,
        of: Of = "value",
        n: int | None = None,
        levels: int = 4,
        seed: int | None = SEED,
        year: float = 1,
        years: int | None = None,
        **run: Unpack[RunOptions],
    ) -> MorrisResult:
        """Screen the inputs by their elementary effects, for far fewer evaluations than ``sobol``.

        The outputs and inputs are those of ``sobol``. Each of ``n`` trajectories moves every
        input once, on an even number of ``levels`` between its 1% and 99% quantiles. With d
        inputs that costs n (d + 1) evaluations.
        """
        from bwprob.sensitivity._morris import morris

        analysis = partial(morris, name=name, of=of, n=n, levels=levels, seed=seed)
        return self._ask(run, partial(analysis, year=year, years=years))
