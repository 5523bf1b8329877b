"""A model from outside the study, such as a wave model, whose outputs become derived quantities."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, ClassVar, TypeAlias

import numpy as np

from bwprob.core import FloatArray, Portable, Runner, StudyError, quoted
from bwprob.model._declarations import Method
from bwprob.model._values import Values

Names: TypeAlias = str | Sequence[str] | Mapping[str, str]


class External(Portable, ABC):
    """The base of tables, slow models and emulators."""

    _slow: ClassVar[bool] = False  # if so, only an analysis may ask for its values
    _doubtful: ClassVar[bool] = False  # if so, results count its doubt in their intervals

    def __init__(self, inputs: Names, outputs: Names) -> None:
        self._inputs, self._outputs = _names(inputs, "inputs"), _names(outputs, "outputs")
        for name in self._outputs.values():
            if name in self._inputs.values() or [*self._outputs.values()].count(name) > 1:
                raise StudyError(
                    f"{name!r} stands twice among the inputs and outputs. Give the output a name "
                    f"of its own in the study, as in outputs={{{name!r}: '{name}_toe'}}."
                )

    @property
    def inputs(self) -> Mapping[str, str]:
        """The study's name for each input."""
        return MappingProxyType(self._inputs)

    @property
    def outputs(self) -> Mapping[str, str]:
        """The study's name for each output."""
        return MappingProxyType(self._outputs)

    @abstractmethod
    def _values(self, output: str, rows: FloatArray, runner: Runner) -> FloatArray:
        """One output, by the model's own name for it, at each row of finite inputs."""

    def _methods(self) -> dict[str, Method]:
        return {name: Method(Output(self, own), "derived") for own, name in self._outputs.items()}


@dataclass(frozen=True)
class Output:
    """The method of one output."""

    source: External
    key: str

    def __post_init__(self) -> None:  # a report shows this as the meaning of the quantity
        vars(self)["__doc__"] = f"{self.key} of a {type(self.source).__name__}"

    def __call__(self, study: object, x: Values) -> FloatArray:
        return self.at([x[name] for name in self.source._inputs.values()], Runner())

    def at(self, inputs: Sequence[Any], runner: Runner) -> FloatArray:
        """The output for arrays that broadcast. It is NaN where an input is not finite."""
        shape = np.broadcast_shapes(*map(np.shape, inputs))
        columns = np.empty((len(inputs), *shape))
        for i, values in enumerate(inputs):
            columns[i] = values
        rows = columns.reshape(len(inputs), -1).T
        if np.isfinite(columns).all():
            return self.source._values(self.key, rows, runner).reshape(shape)
        found, valid = np.full(len(rows), np.nan), np.isfinite(rows).all(axis=1)
        found[valid] = self.source._values(self.key, rows[valid], runner)
        return found.reshape(shape)


def slow_output(method: Method) -> Output | None:
    """The method's function, if it runs a slow model."""
    function = method.function
    return function if isinstance(function, Output) and function.source._slow else None


def too_slow(analysis: str, outputs: Iterable[str], other: str = "") -> StudyError:
    return StudyError(
        f"{analysis} would need thousands of runs of the slow model of {quoted(outputs)}. Call "
        f"fast = study.emulate() first, and ask that study{other}. For a Structure, emulate each "
        "section before you join them."
    )


def _names(names: Any, what: str) -> dict[str, str]:
    names = [names] if isinstance(names, str) else names
    try:
        found = dict(names) if isinstance(names, Mapping) else {name: name for name in names}
    except TypeError:
        found = {}
    if not found or not all(isinstance(name, str) for name in (*found, *found.values())):
        raise StudyError(
            f"{what} is a list of names, or a dict from the model's names to the study's, such as "
            f"{{'level': 'still_water'}}; it cannot be {names!r}."
        )
    for name in found.values():
        if not name.isidentifier():
            raise StudyError(
                f"{name!r} cannot be the name of a quantity. Give {what} as a dict, from each "
                f"column to the study's name for it, as in {{{name!r}: 'Hs'}}."
            )
    return found
