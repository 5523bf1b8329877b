"""What a study can be asked about the design."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal, Unpack

from bwprob.core import SEED, RunOptions, running
from bwprob.model import Model
from bwprob.study._base import Declared

if TYPE_CHECKING:
    from bwprob.design import Optimum, Solution, Sweep


class DesignMethods(Declared):
    def sweep(
        self,
        grid: Mapping[str, Iterable[float | str] | float],
        name: str | None = None,
        *,
        years: Iterable[float] | float | None = None,
        method: Literal["auto", "form"] = "auto",
        cov: float = 0.01,
        seed: int | None = SEED,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> Sweep:
        """The probability of failure for every combination of some constants.

        Parameters
        ----------
        grid : dict
            The values of each constant.
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        years : int or list of int, optional
            Adds the probability over so many years, as ``pf_lifetime``. With a list of lives, each
            combination has a row for each, and the life is in the column ``years``.
        method : {"auto", "form"}, default "auto"
            "form" is level II. It gives the shortcut ``pf_independent`` in place of
            ``pf_lifetime``.
        cov : float, default 0.01
            The relative standard error to reach.
        seed : int, default 0
            The same seed gives the same digits.
        year : float, default 1
            The year of the life in which the event falls.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        pandas.DataFrame
            A row for each combination, with ``beta`` and ``pf`` in one event. A row that missed
            ``cov``, or whose search failed, has ``converged`` False.

        Examples
        --------
        >>> from bwprob.studies import Foca
        >>> Foca().sweep({"Dn50": [1.2, 1.4]})["beta"].is_monotonic_increasing
        True
        """
        from bwprob.core import announce
        from bwprob.design import sweep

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
        return_period: float | None = None,
        years: float | None = None,
        per_event: bool = False,
        name: str | None = None,
        cov: float = 0.01,
        method: Literal["auto", "kernel", "simulation"] = "auto",
        seed: int | None = SEED,
        year: float = 1,
        characteristic: Mapping[str, float] | None = None,
        **run: Unpack[RunOptions],
    ) -> Solution:
        """The value of a constant at which the probability of failure meets a target.

        Parameters
        ----------
        constant : str
            The constant to find, such as a stone size or a crest level.
        between : (float, float)
            The range to search.
        pf : float, optional
            The target. By default it is the study's ``pf_max``.
        return_period : float, optional
            Gives the deterministic design in place of a target: the value that just stands the
            storm of this return period in ``year``, with everything else at its median given that
            storm. The result's ``pf`` is the probability that this value really has.
        years : int, optional
            The years to cover. By default they are the design life.
        per_event : bool, default False
            Whether the target holds in one event, and not over the years.
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        cov : float, default 0.01
            The relative standard error to reach.
        method : {"auto", "kernel", "simulation"}, default "auto"
            "kernel" is the lifetime integral. "simulation" simulates whole lives event by event,
            which assumes nothing and is far slower. "auto" takes the kernel wherever it applies.
        seed : int, default 0
            The same seed gives the same digits.
        year : float, default 1
            The year of the life in which the event falls.
        characteristic : dict, optional
            Characteristic values by variable. The partial factors are the design values over these,
            or else over the means.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        Solution
            The ``value`` with its standard ``error``, the ``pf`` reached, and FORM's
            ``partial_factors`` there.

        Examples
        --------
        >>> from bwprob.studies import Foca
        >>> 0.099 < Foca().solve("Dn50", between=(1, 2), pf=0.1).pf <= 0.1
        True
        """
        from bwprob.design import solve

        return self._ask(
            run,
            lambda model: solve(
                model,
                self._rebuilt,
                constant,
                between=between,
                pf=pf,
                return_period=return_period,
                years=years,
                per_event=per_event,
                name=name,
                cov=cov,
                method=method,
                seed=seed,
                year=year,
                characteristic=characteristic,
            ),
        )

    def optimise(
        self,
        bounds: Mapping[str, Iterable[float | str] | float],
        *,
        pf_max: float | None = None,
        annual_pf_max: float | None = None,
        name: str | None = None,
        cov: float = 0.01,
        method: Literal["auto", "kernel", "simulation"] = "auto",
        seed: int | None = SEED,
        **run: Unpack[RunOptions],
    ) -> Optimum:
        """The design with the least sum of the study's ``Costs`` and repairs.

        Parameters
        ----------
        bounds : dict
            For each design variable, a tuple ``(low, high)`` or a list of classes. A class is a
            number, or the name of a grading.
        pf_max : float, optional
            A limit on the probability that ``name`` fails in the design life. By default that is
            all the modes together. The study's own ``pf_max`` binds only if it is passed here.
        annual_pf_max : float, optional
            A limit on the probability that ``name`` fails in the worst year.
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        cov : float, default 0.01
            The relative standard error of the total cost.
        method : {"auto", "kernel", "simulation"}, default "auto"
            "kernel" is the lifetime integral. "simulation" simulates whole lives event by event,
            which assumes nothing and is far slower. "auto" takes the kernel wherever it applies.
        seed : int, default 0
            The same seed gives the same digits.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        Optimum
            The ``design``, its ``total_cost`` and the parts of that, and the cost curves in
            ``table``.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Dike(bw.Study):
        ...     design_life, height = 50, 3.0
        ...     floods = bw.Events(1, level=bw.Exponential(2.0))
        ...     costs = bw.Costs("height", {"flood": 100.0}, rate=0.04)
        ...     @bw.limit_state
        ...     def flood(self, x):
        ...         return x.height - x.level
        >>> round(Dike().optimise({"height": (2, 8)}).design["height"], 1)
        4.2
        """
        from bwprob.design import optimise

        return self._ask(
            run,
            lambda model: optimise(
                model,
                self._rebuilt,
                bounds,
                pf_max=pf_max,
                annual_pf_max=annual_pf_max,
                name=name,
                cov=cov,
                method=method,
                seed=seed,
            ),
        )

    def _rebuilt(self, design: Mapping[str, float]) -> Model:
        return self.replace(**design)._model
