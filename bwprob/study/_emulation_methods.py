"""What a study can do about its slow models."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Self, Unpack

from bwprob.core import SEED, RunOptions, StudyError, announce, checked_count, checked_seed, running
from bwprob.model import External
from bwprob.study._base import Declared

if TYPE_CHECKING:
    from bwprob.emulation import Emulation


class EmulationMethods(Declared):
    def emulate(
        self,
        name: str | None = None,
        *,
        calls: int = 200,
        seed: int | None = SEED,
        batch: int = 1,
        **run: Unpack[RunOptions],
    ) -> Self:
        """This study with a Gaussian process in the place of each ``Slow``.

        The slow model is run where it decides the probability of failure: over the design life if
        the study has one, and else in one draw. The runs end when the emulator leaves little doubt
        on that probability. Later results count the doubt in their interval.

        Parameters
        ----------
        name : str, optional
            The limit state or gate to train for. By default it is the study's failure.
        calls : int, default 200
            The most runs to make. If they do not suffice, every result says so.
        seed : int, default 0
            The same seed asks for the same runs, which a cache then has.
        batch : int, default 1
            The runs that are chosen at once. Set it to ``workers`` to keep them all busy, at the
            price of some more runs.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        Study
            A study of the same class. Its ``emulation`` tells how the training went.

        Examples
        --------
        >>> import bwprob as bw
        >>> class Quay(bw.Study):
        ...     Hs = bw.Normal(3.0, 0.5)
        ...     nearshore = bw.Slow(lambda Hs: 0.8 * Hs, inputs=["Hs"], outputs=["Hs_toe"])
        ...     @bw.limit_state
        ...     def flooding(self, x):
        ...         return 3.2 - x.Hs_toe
        >>> fast = Quay().emulate()
        >>> fast.emulation.converged, round(fast.form().beta, 2)
        (True, 2.0)
        """
        from bwprob.emulation import Emulator, Slow, emulate
        from bwprob.lifetime import question_of

        sources = self._model.externals.items()
        if earlier := {key: each.slow for key, each in sources if isinstance(each, Emulator)}:
            return self._in_place(earlier).emulate(name, calls=calls, seed=seed, batch=batch, **run)
        model = self._model
        slow: dict[str, Slow] = {}
        for key in sorted(model.slow, key=lambda key: len(model.upstream(key))):
            slow |= {k: s for k, s in sources if s is model.source_of(key) and isinstance(s, Slow)}
        if not slow:
            raise StudyError(
                f"{model.title} has no bw.Slow to emulate. A bw.Table and formulas are fast as "
                "they are."
            )
        target, seed = model.target(name), checked_seed(seed)
        calls, batch = checked_count(calls, "calls", 4 * len(slow)), checked_count(batch, "batch")
        model.require_random(target)
        with running(run) as runner:
            emulators = emulate(
                question_of(model.on(runner), target),
                slow,
                lambda emulators: self._in_place(emulators)._model,
                calls=calls,
                batch=batch,
                seed=seed,
            )
        study = self._in_place(emulators)
        emulation = next(iter(emulators.values())).emulation
        announce(emulation.warnings if emulation else ())
        return study

    def _in_place(self, sources: Mapping[str, External]) -> Self:
        """This study with other external models. An output that was overridden stays so."""
        model, found = self._model, self._declarations()
        overridden = {
            key: entry.value
            for name in sources
            for key in model.externals[name]._outputs.values()
            if (entry := found.top(key)) and entry.owner != name
        }
        kept = {
            k: v
            for k, v in overridden.items()
            if any(k in s._outputs.values() for s in sources.values())
        }
        return self.replace(**sources, **kept)

    @property
    def emulation(self) -> Emulation | None:
        """How ``emulate`` went: ``calls``, ``converged``, ``runs`` and more. Else it is None."""
        found = (getattr(source, "emulation", None) for source in self._model.externals.values())
        return next(filter(None, found), None)
