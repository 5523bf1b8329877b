"""Variables whose normal score is shared, or is known."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from bwprob.distributions import Copula, Distribution, Reader
from bwprob.methods import mass_between
from bwprob.model._model import Model
from bwprob.model._values import Values


@dataclass(frozen=True)
class FromScore:
    """The function of a quantity that follows a distribution, at a score that others share."""

    law: Distribution
    score: str

    def __call__(self, study: object, x: Values) -> Any:
        return self.law._values(x[self.score], x.__getitem__)


def led_by(model: Model, name: str) -> Model:
    """The same model, with the other variables of its copula conditioned on ``name``."""
    copula = model.variables[name].copula
    if copula is None or copula.variables[0] == name:
        return model
    return _joined_by(model, copula._led_by(name))


def given_value(model: Model, name: str, value: float) -> Model:
    """The model with one quantity fixed. The other variables of its copula are conditioned."""
    variable = model.variables.get(name)
    if variable and variable.copula:
        model = _joined_by(model, _Given(variable.copula._led_by(name), variable.law, value))

    def without(items: Any) -> dict[str, Any]:
        return {key: item for key, item in items.items() if key != name}

    fixed = dataclasses.replace(
        model,
        constants={**model.constants, name: value},
        variables=without(model.variables),
        methods=without(model.methods),
        aliases=without(model.aliases),
    )
    # What a method reads only in later years was found when the study was compiled.
    found = fixed.retrace(fixed, ())
    reads = {k: (*dict.fromkeys(v + model.reads[k]),) for k, v in found.reads.items()}
    kept = {key: reads[key] for key in fixed.methods}
    return dataclasses.replace(found, reads={**found.reads, **kept}, _memo={})


def _joined_by(model: Model, copula: Copula) -> Model:
    variables = {
        name: dataclasses.replace(variable, copula=copula) if name in copula.variables else variable
        for name, variable in model.variables.items()
    }
    reads = dict(model.reads)
    for name in copula.variables:
        variable = variables[name]
        before = variable.conditioned_on(name)[:-1]
        reads[name] = (*before, *variable.law._names, *(copula._names if before else ()))
    return dataclasses.replace(model, variables=variables, reads=reads, _memo={})


def score_of(law: Distribution, value: float, read: Reader) -> Any:
    """The normal score of a value; infinite where the distribution does not reach it."""
    p = law._resolved(read)
    with np.errstate(all="ignore"):
        a, b = (law._score(np.float64(bound), p) for bound in law._limits(read))
        u = np.clip(law._score(np.float64(value), p), a, b)
        below, above, whole = mass_between(a, u), mass_between(u, b), mass_between(a, b)
        return np.where(below < above, ndtri(below / whole), -ndtri(above / whole))


class _Given(Copula):
    """The other variables of a copula, where its first has a known value."""

    _conditional = True

    def __init__(self, whole: Copula, law: Distribution, value: float) -> None:
        self.whole, self.law, self.value = whole, law, value
        self.variables, self.parameters = whole.variables[1:], whole.parameters

    @property
    def _names(self) -> tuple[str, ...]:
        return (*self.whole._names, *self.law._names)

    def _dependent(self, scores: Sequence[Any], read: Reader) -> Any:
        known = np.clip(score_of(self.law, self.value, read), -_FARTHEST_SCORE, _FARTHEST_SCORE)
        return self.whole._dependent([known, *scores], read)

    def _check(self, read: Reader) -> None:
        self.whole._check(read)


# A value at the end of a distribution has an infinite score. Its partners take that of 1e-9.
_FARTHEST_SCORE = 6.0
