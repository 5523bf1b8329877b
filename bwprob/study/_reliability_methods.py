"""What a study can be asked about the probability in one draw of everything."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Unpack

from bwprob.core import SEED, RunOptions
from bwprob.study._base import Declared

if TYPE_CHECKING:
    from bwprob.model import Target
    from bwprob.reliability import (
        Estimate,
        FaultTree,
        FormResult,
        Fragility,
        OpenTurnsModel,
        SormResult,
    )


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
        """The probability of failure in one event, by the methods that suit, cross-checked.

        The result's ``method`` says what was used. It carries a warning if the methods disagree.

        Parameters
        ----------
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        cov : float, default 0.02
            The relative standard error to reach.
        seed : int, default 0
            The same seed gives the same digits.
        year : float, default 1
            The year of the life in which the event falls.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        Estimate
            ``pf``, ``beta``, the error ``cov``, the 95% interval ``ci`` and the ``warnings``.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> round(Beam().failure_probability().beta, 1)
        3.0
        """
        from bwprob.reliability import failure_probability

        return self._ask(
            run, partial(failure_probability, name=name, cov=cov, seed=seed, year=year)
        )

    def form(
        self,
        name: Target | None = None,
        *,
        years: float | None = None,
        characteristic: Mapping[str, float] | None = None,
        year: float = 1,
        check: bool = True,
        **run: Unpack[RunOptions],
    ) -> FormResult:
        """The first-order reliability method (FORM), by OpenTURNS.

        A second design point, a kink, or a check by sampling that disagrees gives a warning.

        Parameters
        ----------
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        years : int, optional
            Gives the design point of the worst event in so many years, and the probability over
            them. Without it, the result is that of one event.
        characteristic : dict, optional
            Characteristic values by variable. The partial factors are the design values over these,
            or else over the means. With ``years``, those of an event variable are by default over
            its value in the storm of that return period.
        year : float, default 1
            The year of the life in which the event falls.
        check : bool, default True
            Whether to search for every design point and to check the result by sampling. Without
            it, OpenTURNS starts once from the mean, and may miss the nearest point.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        FormResult
            ``beta``, ``pf``, the ``design_point``, ``alpha``, the ``partial_factors``, and the
            library's own result in ``openturns``.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> Beam().form().alpha.round(2).to_dict()
        {'R': 0.6, 'L': -0.8}
        """
        from bwprob.reliability import form

        analysis: Callable[..., FormResult] = partial(form, name=name)
        if years is not None:
            from bwprob.lifetime import form_over_life

            analysis = partial(form_over_life, name=name, years=years)
        return self._ask(
            run, partial(analysis, characteristic=characteristic, year=year, check=check)
        )

    def fragility(
        self,
        load: str,
        values: Iterable[float] | float,
        name: Target | None = None,
        *,
        cov: float = 0.02,
        seed: int | None = SEED,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> Fragility:
        """The probability of failure in one event, given the value of a load.

        Variables that depend on the load, through a copula or a parameter, follow it.

        Parameters
        ----------
        load : str
            Any quantity, such as ``"Hs"`` or ``"still_water"``.
        values : list of float
            The values of the load.
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        cov : float, default 0.02
            The relative standard error of each point.
        seed : int, default 0
            The same seed gives the same digits.
        year : float, default 1
            The year of the life in which the event falls.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        Fragility
            The ``curve`` as a Series by the value of the load, with its ``cov`` and ``ci``.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> Beam().fragility("L", [4.4, 5.0], cov=0.002).curve.round(2).to_dict()
        {4.4: 0.16, 5.0: 0.5}
        """
        from bwprob.reliability import fragility

        return self._ask(
            run, lambda model: fragility(model, load, values, name, cov=cov, seed=seed, year=year)
        )

    def sorm(
        self,
        name: Target | None = None,
        *,
        characteristic: Mapping[str, float] | None = None,
        year: float = 1,
        check: bool = True,
        **run: Unpack[RunOptions],
    ) -> SormResult:
        """The second-order reliability method (SORM), by OpenTURNS.

        Parameters
        ----------
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        characteristic : dict, optional
            Characteristic values by variable. The partial factors are the design values over these,
            or else over the means.
        year : float, default 1
            The year of the life in which the event falls.
        check : bool, default True
            Whether to search for every design point and to check the result by sampling. Without
            it, OpenTURNS starts once from the mean, and may miss the nearest point.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        SormResult
            FORM's result, with ``pf`` and ``beta`` corrected for the ``curvatures``.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> round(Beam().sorm().beta, 3)
        3.0
        """
        from bwprob.reliability import sorm

        return self._ask(
            run, partial(sorm, name=name, characteristic=characteristic, year=year, check=check)
        )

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
        """The share of failures among random draws. It assumes nothing, and needs many draws.

        Parameters
        ----------
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        n : int, optional
            The sample size. With ``cov`` it is the limit on the size.
        cov : float, optional
            The relative standard error at which to stop. With neither ``n`` nor ``cov`` it is 2%.
            If you pass ``cov`` without ``n``, the sample may grow to ten times the default limit.
        seed : int, default 0
            The same seed gives the same digits.
        year : float, default 1
            The year of the life in which the event falls.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        Estimate
            ``pf``, ``beta``, the error ``cov``, the 95% interval ``ci`` and the ``warnings``.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> round(Beam().monte_carlo(n=10**6).beta, 1)
        3.0
        """
        from bwprob.reliability import monte_carlo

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
        """The share of failures among Sobol points, by OpenTURNS.

        The points form 16 or more randomly shifted nets, whose scatter gives the error.

        Parameters
        ----------
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        n : int, optional
            The sample size. With ``cov`` it is the limit on the size.
        cov : float, optional
            The relative standard error at which to stop. With neither ``n`` nor ``cov`` it is 2%.
            If you pass ``cov`` without ``n``, the sample may grow to ten times the default limit.
        seed : int, default 0
            The same seed gives the same digits.
        year : float, default 1
            The year of the life in which the event falls.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        Estimate
            ``pf``, ``beta``, ``cov`` and ``ci``, with the library's own result in ``openturns``.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> round(Beam(R=4).quasi_monte_carlo(n=2**14).beta, 1)
        2.5
        """
        from bwprob.reliability import quasi_monte_carlo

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
        """Importance sampling by OpenTURNS, from a mixture over all design points.

        If failure is more likely than not, it is survival that is sampled.

        Parameters
        ----------
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        n : int, optional
            The sample size. With ``cov`` it is the limit on the size.
        cov : float, optional
            The relative standard error at which to stop. With neither ``n`` nor ``cov`` it is 2%.
            If you pass ``cov`` without ``n``, the sample may grow to ten times the default limit.
        seed : int, default 0
            The same seed gives the same digits.
        year : float, default 1
            The year of the life in which the event falls.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        Estimate
            ``pf``, ``beta``, ``cov`` and ``ci``, with the library's own result in ``openturns``.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> round(Beam().importance_sampling().beta, 1)
        3.0
        """
        from bwprob.reliability import importance_sampling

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
        """Subset simulation by OpenTURNS: Markov chains that close in on failure level by level.

        Parameters
        ----------
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        n : int, optional
            The number of points in a level, over all the independent runs. With ``cov`` it is the
            limit on that number.
        cov : float, optional
            The relative standard error at which to stop. With neither ``n`` nor ``cov`` it is 5%.
        seed : int, default 0
            The same seed gives the same digits.
        year : float, default 1
            The year of the life in which the event falls.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        Estimate
            ``pf``, ``beta``, ``cov`` and ``ci``, with the library's last run in ``openturns``.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> round(Beam().subset_simulation(n=4000).beta)
        3
        """
        from bwprob.reliability import subset_simulation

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
        """A gate's probability in one event, with the part of each mode and the classical bounds.

        Parameters
        ----------
        name : str, optional
            A limit state or gate. By default it is the failure of the whole.
        cov : float, default 0.02
            The relative standard error to reach.
        seed : int, default 0
            The same seed gives the same digits.
        year : float, default 1
            The year of the life in which the event falls.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        FaultTree
            An estimate with a table of ``modes``. Its ``plot()`` draws the tree with its numbers.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> tree = Beam(shear=bw.limit_state(lambda self, x: 9 - x.L)).fault_tree()
        >>> tree.modes["share"].idxmax()
        'bending'
        """
        from bwprob.reliability import fault_tree

        return self._ask(run, partial(fault_tree, name=name, cov=cov, seed=seed, year=year))

    def to_openturns(self, name: Target | None = None, *, year: float = 1) -> OpenTurnsModel:
        """A limit state, or any link of the hydraulic chain, as OpenTURNS's own objects.

        The inputs are the variables that it needs, in their own units. A variable whose parameters
        are themselves random enters as its standard normal score.

        Parameters
        ----------
        name : str, optional
            A limit state, a gate or a derived quantity. By default it is the failure of the whole.
        year : float, default 1
            The year of the life in which the event falls.

        Returns
        -------
        OpenTurnsModel
            The ``function``, the joint ``distribution`` of its inputs, and the ``event`` Z <= 0,
            which is None for a derived quantity.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> Beam().to_openturns().function([5.0, 2.0])[0]
        3.0
        """
        from bwprob.reliability import to_openturns

        return to_openturns(self._model, name, year=year)
