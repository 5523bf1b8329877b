"""What a study can be asked about the design."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal, Unpack

from bwprob.core import SEED, RunOptions, running
from bwprob.model import Model
from bwprob.study._base import Declared

if TYPE_CHECKING:
    from bwprob.design._optimum import Optimum
    from bwprob.design._solution import Solution
    from bwprob.design._sweep_table import Sweep


class DesignMethods(Declared):
    def sweep(
        self,
        grid: Mapping[str, Iterable[float] | float],
        name: str | None = None,
        *,
        years: float | None = None,
        method: Literal["auto", "form"] = "auto",
        cov: float = 0.01,
        seed: int | None = SEED,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> Sweep:
        """A DataFrame with a row for each combination of the constants' values in ``grid``.

        ``beta`` and ``pf`` are for one event in ``year``, and ``years`` adds ``pf_lifetime``.
        ``method="form"`` is level II, and gives ``pf_independent`` in its place. A row that missed
        the relative error ``cov``, or whose search failed, has ``converged`` False.
        """
        from bwprob.core import announce
        from bwprob.design._sweep import sweep

        with running(run) as runner:
            table = sweep(
                self._model.on(runner),
                self._rebuilt,
                grid,
                name,
                years=years,
                method=method,
                cov=cov,
                seed=seed,
                year=year,
            )
        announce(table.warnings)
        return table

    def solve(
        self,
        constant: str,
        *,
        between: tuple[float, float],
        pf: float | None = None,
        years: float | None = None,
        per_event: bool = False,
        name: str | None = None,
        cov: float = 0.01,
        seed: int | None = SEED,
        year: float = 1,
        characteristic: Mapping[str, float] | None = None,
        **run: Unpack[RunOptions],
    ) -> Solution:
        """The value of ``constant`` at which the probability of failure is ``pf``.

        By default that is ``pf_max`` over the design life; ``per_event`` sets it for one event in
        ``year``. The partial factors are over the means, or the ``characteristic`` values.
        """
        from bwprob.design._solve import solve

        return self._ask(
            run,
            lambda model: solve(
                model,
                self._rebuilt,
                constant,
                between=between,
                pf=pf,
                years=years,
                per_event=per_event,
                name=name,
                cov=cov,
                seed=seed,
                year=year,
                characteristic=characteristic,
            ),
        )

    def optimise(
        self,
        bounds: Mapping[str, Iterable[float] | float],
        *,
        annual_pf_max: float | None = None,
        name: str | None = None,
        cov: float = 0.01,
        seed: int | None = SEED,
        **run: Unpack[RunOptions],
    ) -> Optimum:
        """The design with the least sum of the study's ``Costs`` and repairs.

        ``bounds`` gives each design variable a tuple ``(low, high)``, or a list of classes.
        ``annual_pf_max`` limits the probability that ``name`` fails in the worst year, and ``cov``
        is the relative error of the total cost.
        """
        from bwprob.design._optimise import optimise

        return self._ask(
            run,
            lambda model: optimise(
                model,
                self._rebuilt,
                bounds,
                annual_pf_max=annual_pf_max,
                name=name,
                cov=cov,
                seed=seed,
            ),
        )

    def _rebuilt(self, design: Mapping[str, float]) -> Model:
        return self.replace(**design)._model
