"""The event of a return period, with everything else at its median given that event."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from bwprob.core import StudyError
from bwprob.distributions import resolve
from bwprob.model import Model, Pass, Target, led_by, worst_scores
from bwprob.reliability import values_read


@dataclass(frozen=True)
class DesignStorm:
    """The event variable ``load`` is at the normal score ``score``; None if no event is read."""

    load: str | None
    score: float
    year: float

    def at(self, model: Model, given: Mapping[str, Any] | None = None) -> Pass:
        """Every quantity in this storm. A local variable is at its median all along."""
        scores = dict.fromkeys(model.variables, np.zeros(1))
        if self.load is not None:
            model, scores[self.load] = led_by(model, self.load), np.full(1, self.score)
        medians = dict.fromkeys(worst_scores(model), np.zeros(1))
        return Pass(model, scores, year=self.year, given={**medians, **(given or {})})


def events_a_year(model: Model, group: str, year: float) -> float:
    """The rate of a group of events, in the median life."""
    at = DesignStorm(None, 0.0, year).at(model)
    return float(np.ravel(resolve(model.groups[group].per_year, at.checked))[0])


def design_storm(model: Model, target: Target, return_period: float, year: float) -> DesignStorm:
    """The storm whose load is exceeded once in the return period, on average.

    The load is the wave height ``Hs`` if the target reads it. Otherwise it is the event variable
    that, at this return period, leaves the least margin.
    """
    read = values_read(model, target)
    loads = [name for name, v in model.variables.items() if v.group and name in read]
    measure, sign = target, 1
    for waves in sorted(name for name in read if name.rpartition(".")[2] == "Hs"):
        if behind := [name for name in loads if name in values_read(model, waves)]:
            loads, measure, sign = behind, waves, -1
    storms = []
    for load in loads:
        group = str(model.variables[load].group)
        number = return_period * events_a_year(model, group, year)
        if not number > 1:
            raise StudyError(
                f"{return_period:g} years hold only {number:.3g} events of {group!r}, so no "
                f"value of {load} is exceeded that often. Take a longer return period."
            )
        score = -float(ndtri(1 / number))
        storms += [DesignStorm(load, score, year)]
        storms += [DesignStorm(load, -score, year)] * (measure == target and score > 0)

    def mildness(storm: DesignStorm) -> float:
        return float(np.nan_to_num(sign * np.ravel(storm.at(model)[measure])[0], nan=np.inf))

    return min(storms, key=mildness, default=DesignStorm(None, 0.0, year))
