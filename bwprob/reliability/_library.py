"""OpenTURNS on a function of standard normal scores, made safe to call."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import openturns as ot

from bwprob.core import FloatArray, keeping_interrupts, reclaim_interrupts

# OpenTURNS has one generator and one log for the whole process.
_LOCK = threading.RLock()


@contextmanager
def borrowed(rng: np.random.Generator | None = None) -> Iterator[None]:
    """OpenTURNS to ourselves: silent, seeded from ``rng``, and left as it was found."""
    with _LOCK, keeping_interrupts():
        flags, state = ot.Log.Flags(), ot.RandomGenerator.GetState()
        ot.Log.Show(ot.Log.NONE)
        try:
            if rng is not None:
                ot.RandomGenerator.SetSeed(int(rng.integers(2**31)))
            yield
        finally:
            ot.RandomGenerator.SetState(state)
            ot.Log.Show(flags)


class Bridge:
    """The event ``z <= 0`` for OpenTURNS, which would turn the errors of ``z`` into its own."""

    def __init__(
        self,
        z: Callable[[FloatArray], FloatArray],
        dimension: int,
        **derivatives: Callable[[FloatArray], FloatArray],
    ) -> None:
        self._raised: BaseException | None = None
        function = ot.PythonFunction(
            dimension,
            1,
            func_sample=self._guarded(z),
            **{key: self._guarded(value) for key, value in derivatives.items()},
        )
        scores = ot.RandomVector(ot.Normal(dimension))
        vector = ot.CompositeRandomVector(function, scores)
        self.event = ot.ThresholdEvent(vector, ot.LessOrEqual(), 0.0)

    def _guarded(self, function: Callable[[FloatArray], FloatArray]) -> Callable[[Any], FloatArray]:
        def call(points: Any) -> FloatArray:
            try:
                reclaim_interrupts()
                values = function(np.array(points, dtype=float))
            except BaseException as error:
                self._raised = error
                raise RuntimeError("stopped by the limit state") from None
            return np.ascontiguousarray(values, dtype=float)[..., None]

        return call

    def run(self, action: Callable[[], Any]) -> Any:
        """What the action gives. An error of the study comes out as itself."""
        try:
            return action()
        finally:
            if self._raised is not None:
                raise self._raised

    def attempt(self, action: Callable[[], Any]) -> Any:
        """The same, but None if OpenTURNS gives up."""
        try:
            return self.run(action)
        except (RuntimeError, TypeError, ValueError) as error:
            if "InterruptionException" in str(error):  # Ctrl-C, as OpenTURNS passes it on
                raise KeyboardInterrupt from None
            if self._raised is not None:
                raise
            return None
