"""Gaussian processes that stand in for a slow model."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bwprob.core import FloatArray, Runner, StudyError, listening, remark
from bwprob.emulation._coordinates import Coordinates, Scale
from bwprob.emulation._slow import Slow
from bwprob.methods import SETTINGS, GaussianProcess, Kernel, likeliest_kernels
from bwprob.model import External

if TYPE_CHECKING:
    from bwprob.emulation._result import Emulation


class Fitted:
    """The processes of one output. One that spans several decades is fitted in logarithms."""

    def __init__(
        self, x: FloatArray, y: FloatArray, names: tuple[str, str], earlier: Fitted | None
    ) -> None:
        self.scale = Scale(y, *names)
        # The first runs decide. Later ones crowd where a margin is near 0, and would mislead.
        low, high = np.quantile(y, [0.25, 0.75])
        wide = earlier.log if earlier else high > SETTINGS.decades * low
        self.log: bool = bool(wide and y.min() > 0 and not self.scale.axis.direction)
        parts = [np.log(y)] if self.log else self.scale.components(y)
        self.surprises: list[float] = earlier.surprises if earlier else []
        if earlier and (len(earlier.processes), earlier.log) != (len(parts), self.log):
            earlier = None
        afresh, tuned = earlier.sizes if earlier else (0, 0)
        self.kernels: list[list[Kernel]] = earlier.kernels if earlier else []
        if len(y) >= SETTINGS.refit_growth[0] * afresh:
            afresh = tuned = len(y)
            self.kernels = [likeliest_kernels(x, part) for part in parts]
        elif len(y) >= SETTINGS.refit_growth[1] * tuned:
            tuned = len(y)
            pairs = zip(parts, self.kernels, strict=True)
            self.kernels = [likeliest_kernels(x, part, starts) for part, starts in pairs]
        self.sizes: tuple[int, int] = afresh, tuned  # the runs at the last fit of each kind
        self.processes: list[GaussianProcess] = [
            GaussianProcess(x, part, kernels[0])
            for part, kernels in zip(parts, self.kernels, strict=True)
        ]

    def _values(self, parts: list[FloatArray]) -> FloatArray:
        return np.exp(parts[0]) if self.log else self.scale.values(parts)

    def mean(self, x: FloatArray) -> FloatArray:
        return self._values([process.mean(x) for process in self.processes])

    def band(self, x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The mean, and the lower and upper end of its 95% interval."""
        means, sds = zip(*(process.mean_and_sd(x) for process in self.processes), strict=True)
        half = SETTINGS.emulator_band * self.inflation * self.scale.size(list(sds))
        mean = self._values(list(means))
        if self.scale.axis.direction:
            return mean, mean - half, mean + half
        return mean, self._values([means[0] - half]), self._values([means[0] + half])

    @property
    def inflation(self) -> float:
        """By how much the last runs were further from their predictions than the process said."""
        last = np.minimum(np.abs(self.surprises[-SETTINGS.recent_runs :]), SETTINGS.most_surprise)
        return max(math.sqrt(np.mean(last**2)), 1.0) if len(last) else 1.0

    def compare(self, x: FloatArray, y: FloatArray) -> None:
        """Note how far new runs are from their prediction, in its standard deviations."""
        if self.log and y.min() <= 0:
            return
        parts, process = [np.log(y)] if self.log else self.scale.components(y), self.processes[0]
        mean, sd = process.mean_and_sd(x)
        sd = np.hypot(sd, process.scale * math.sqrt(process.kernel.noise))
        self.surprises += list((parts[0] - mean) / np.maximum(sd, 1e-300))

    @property
    def error(self) -> float:
        """The RMS error on runs that are left out one at a time."""
        errors = self.scale.size([process.left_out[0] for process in self.processes])
        if self.log:
            errors = np.exp(self.processes[0].y) * -np.expm1(-errors)
        return math.sqrt(np.mean(errors**2))


class Emulator(External):
    """What takes the place of a ``Slow`` in an emulated study.

    ``sample`` are inputs as the study may give them, which set the scale of each.
    """

    _doubtful = True
    emulation: Emulation | None = None  # set when the training ends

    def __init__(self, slow: Slow, outputs: Collection[str], sample: FloatArray) -> None:
        super().__init__(slow._inputs, {k: v for k, v in slow._outputs.items() if v in outputs})
        self.slow, self.box = slow, Coordinates(sample, slow._inputs)
        self.rows, self.answers = sample[:0], np.empty((0, len(slow._outputs)))
        self._fits: dict[str, Fitted] = {}
        self._shifted: tuple[str, int] | None = None  # an output, and an end of its interval

    def points(self, rows: FloatArray) -> FloatArray:
        """Rows of inputs as the processes take them."""
        if not self.box.varying:
            return np.zeros((len(rows), 1))
        return self.box.embedded(self.box.scaled(rows))

    def add(self, rows: FloatArray, answers: FloatArray, *, chosen: bool = False) -> None:
        """Learn from more runs. Those ``chosen`` for their doubt also test the stated doubt."""
        for key, fit in self._fits.items() if chosen else ():
            if len(fit.processes[0].y) == len(self.rows):
                fit.compare(self.points(rows), answers[:, [*self.slow._outputs].index(key)])
        self.rows, self.answers = np.vstack([self.rows, rows]), np.vstack([self.answers, answers])

    def fit(self, key: str) -> Fitted:
        old = self._fits.get(key)
        if old is None or len(old.processes[0].y) < len(self.rows):
            y = self.answers[:, [*self.slow._outputs].index(key)]
            self._fits[key] = Fitted(self.points(self.rows), y, (key, self._outputs[key]), old)
        return self._fits[key]

    def shifted(self, key: str, end: int) -> Emulator:
        """This emulator with one output at the lower (1) or upper (2) end of its interval."""
        other = copy.copy(self)
        other._shifted = key, end
        return other

    def _values(self, output: str, rows: FloatArray, runner: Runner) -> FloatArray:
        for i, (name, axis) in enumerate(zip(self._inputs.values(), self.box.axes, strict=True)):
            if not axis.width and np.abs(axis.scaled(rows[:, i])).max(initial=0) > 1e-9:
                raise StudyError(
                    f"The emulator has runs only at {name} = {axis.low:g}, so it cannot tell what "
                    f"another {name} does. Emulate the study with the new value. To vary it, "
                    f"emulate with {name}=bw.Uniform(low, high), and then replace that by a number."
                )
        for notice in self.emulation.warnings if self.emulation and listening() else ():
            remark(notice, notice.kind)
        if self._shifted and self._shifted[0] == output:
            return self.fit(output).band(self.points(rows))[self._shifted[1]]
        return self.fit(output).mean(self.points(rows))

    @property
    def runs(self) -> pd.DataFrame:
        """The runs, under the study's names."""
        names = [*self._inputs.values(), *self.slow._outputs.values()]
        return pd.DataFrame(np.hstack([self.rows, self.answers]), columns=names)

    def __repr__(self) -> str:
        return f"<emulator of {self.slow!r}, from {len(self.rows)} runs>"
