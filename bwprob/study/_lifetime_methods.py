"""What a study can be asked about the life of the structure."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, Self, Unpack

from bwprob.core import SEED, RunOptions
from bwprob.study._base import Declared

if TYPE_CHECKING:
    from bwprob.lifetime._periods import ReturnPeriods
    from bwprob.lifetime._result import Lifetime


class LifetimeMethods(Declared):
    def lifetime(
        self,
        years: float | None = None,
        name: str | None = None,
        *,
        cov: float = 0.01,
        method: Literal["auto", "kernel", "simulation"] = "auto",
        seed: int | None = SEED,
        n: int | None = None,
        **run: Unpack[RunOptions],
    ) -> Lifetime:
        """The probability of failure within ``years``, by default the design life.

        Life variables are drawn once and event variables in every event. ``cov`` is the relative
        error to reach. ``method="simulation"`` plays whole lives, at most ``n`` of them; "auto"
        does so for a state, and where the much faster kernel finds that it does not apply.
        """
        from bwprob.lifetime._lifetime import lifetime

        return self._ask(
            run, lambda model: lifetime(model, years, name, cov=cov, method=method, seed=seed, n=n)
        )

    def return_periods(
        self,
        name: str | None = None,
        *,
        n: int = 4096,
        seed: int | None = SEED,
        year: float = 1,
        **run: Unpack[RunOptions],
    ) -> ReturnPeriods:
        """The years between failing events, for ``n`` draws of the life variables."""
        from bwprob.lifetime._periods import return_periods

        return self._ask(run, lambda model: return_periods(model, name, n=n, seed=seed, year=year))

    def survived(
        self,
        *,
        years: float | None = None,
        event: Mapping[str, float] | None = None,
        name: str | None = None,
    ) -> Self:
        """A study that knows the structure stood ``years``, or stood ``event``, or both.

        ``event`` gives the values of its variables. ``x.year`` goes on from the years stood. The
        evidence stays tied to the constants as they are now, whatever is overridden later.
        """
        from bwprob.lifetime._survival import observed

        return self._with(evidence=observed(self._model, years, event, name))
