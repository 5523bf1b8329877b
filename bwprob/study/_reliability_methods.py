"""What a study can be asked about the probability in one draw of everything."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Unpack

from bwprob.core import SEED, RunOptions
from bwprob.study._base import Declared

if TYPE_CHECKING:
    from bwprob.model import Target
    from bwprob.reliability._estimate import Estimate
    from bwprob.reliability._export import OpenTurnsModel
    from bwprob.reliability._form_result import FormResult, SormResult
    from bwprob.reliability._tree_result import FaultTree


class ReliabilityMethods(Declared):
    """Each gives the probability in one event of the given ``year``, not over a life."""

    def failure_probability(
        self,
        name: Target | None = None,
        *,
        cov: float = 0.02,
        seed: int | None = SEED,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> Estimate:
        """The probability of failure in one event, by whichever methods suit, cross-checked.

        ``cov`` is the relative standard error to reach. The result's ``method`` says what was
        used, and it carries a warning if the methods disagree.
        """
        from bwprob.reliability._automatic import failure_probability

        return self._ask(
            run, partial(failure_probability, name=name, cov=cov, seed=seed, year=year)
        )

    def form(
        self,
        name: Target | None = None,
        *,
        characteristic: Mapping[str, float] | None = None,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> FormResult:
        """The first-order reliability method: beta, the design point and what drives it.

        The partial factors are the design values over the means, or over the ``characteristic``
        values of the variables named there. A second design point, a kink, or a check by sampling
        that disagrees gives a warning.
        """
        from bwprob.reliability._form import form

        return self._ask(run, partial(form, name=name, characteristic=characteristic, year=year))

    def sorm(
        self,
        name: Target | None = None,
        *,
        characteristic: Mapping[str, float] | None = None,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> SormResult:
        """FORM, with ``pf`` and ``beta`` corrected for the curvature at the design point."""
        from bwprob.reliability._form import sorm

        return self._ask(run, partial(sorm, name=name, characteristic=characteristic, year=year))

    def monte_carlo(
        self,
        name: Target | None = None,
        *,
        n: int | None = None,
        cov: float | None = None,
        seed: int | None = SEED,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> Estimate:
        """The share of failures among random draws. It assumes nothing, and needs many.

        ``n`` alone is the sample size. With ``cov``, sampling stops at that relative standard
        error, and ``n`` is its cap. With neither, it aims at 2%.
        """
        from bwprob.reliability._monte_carlo import monte_carlo

        return self._ask(run, partial(monte_carlo, name=name, n=n, cov=cov, seed=seed, year=year))

    def quasi_monte_carlo(
        self,
        name: Target | None = None,
        *,
        n: int | None = None,
        cov: float | None = None,
        seed: int | None = SEED,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> Estimate:
        """The share of failures in 16 or more scrambled Sobol nets, whose scatter is the error.

        ``n`` alone is the sample size. With ``cov``, sampling stops at that relative standard
        error, and ``n`` is its cap. With neither, it aims at 2%.
        """
        from bwprob.reliability._monte_carlo import quasi_monte_carlo

        return self._ask(
            run, partial(quasi_monte_carlo, name=name, n=n, cov=cov, seed=seed, year=year)
        )

    def importance_sampling(
        self,
        name: Target | None = None,
        *,
        n: int | None = None,
        cov: float | None = None,
        seed: int | None = SEED,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> Estimate:
        """Weighted draws from a mixture over all design points; of survival if pf is above 0.5.

        ``n`` alone is the sample size. With ``cov``, sampling stops at that relative standard
        error, and ``n`` is its cap. With neither, it aims at 2%.
        """
        from bwprob.reliability._samplers import importance_sampling

        return self._ask(
            run, partial(importance_sampling, name=name, n=n, cov=cov, seed=seed, year=year)
        )

    def subset_simulation(
        self,
        name: Target | None = None,
        *,
        n: int | None = None,
        cov: float | None = None,
        seed: int | None = SEED,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> Estimate:
        """Markov chains that close in on failure level by level, in independent runs.

        ``n`` alone is the number of points in a level, over all runs. With ``cov``, runs are added
        until that relative standard error, and ``n`` is the cap. With neither, it aims at 5%.
        """
        from bwprob.reliability._samplers import subset_simulation

        return self._ask(
            run, partial(subset_simulation, name=name, n=n, cov=cov, seed=seed, year=year)
        )

    def fault_tree(
        self,
        name: Target | None = None,
        *,
        cov: float = 0.02,
        seed: int | None = SEED,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> FaultTree:
        """A gate's probability in one event, with each mode's part in it and the classical bounds.

        The result's ``plot()`` draws the tree with its numbers.
        """
        from bwprob.reliability._fault_tree import fault_tree

        return self._ask(run, partial(fault_tree, name=name, cov=cov, seed=seed, year=year))

    def to_openturns(self, name: Target | None = None, *, year: float = 1) -> OpenTurnsModel:
        """The limit state as OpenTURNS's ``function``, ``distribution`` and ``event``.

        The inputs are the variables that the limit state needs, in their own units. One whose
        parameters are themselves random enters as its standard normal score.
        """
        from bwprob.reliability._export import to_openturns

        return to_openturns(self._model, name, year=year)
