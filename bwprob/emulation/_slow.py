"""A model that takes long, and is run only where an analysis needs it."""

from __future__ import annotations

import inspect
import math
import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from bwprob.core import FloatArray, ModelError, Runner, StudyError, is_number, quoted
from bwprob.emulation._cache import Cache, Run, key_of
from bwprob.emulation._coordinates import is_height
from bwprob.emulation._fingerprint import fingerprint
from bwprob.emulation._program import Program
from bwprob.emulation._runs import described
from bwprob.methods import SETTINGS
from bwprob.model import External, Names, too_slow

_spent: WeakKeyDictionary[Runner, int] = WeakKeyDictionary()  # the runs of each analysis under way


class Slow(External):
    """A model that takes seconds or hours for each run, such as a wave model.

    It is never called to declare, copy or inspect a study, and never twice for the same inputs. An
    analysis that would need thousands of runs refuses: use ``study.emulate()``. With ``workers=``,
    several runs are made at once.

    Parameters
    ----------
    function : callable
        Takes each input as a keyword, one number each. It returns a number, or a dict of the
        outputs. A ``Program`` is such a function.
    inputs : list of str, or dict
        The function's arguments. A dict maps each to the study's name for it.
    outputs : list of str, or dict
        What the function returns. They become derived quantities of the study.
    cache : str or path, optional
        A CSV file to which each run is added as it ends, so that a study that was stopped goes on
        where it was. A file that another model made is refused.

    Examples
    --------
    >>> import bwprob as bw
    >>> def wave_model(Hs, depth):
    ...     return min(Hs, 0.55 * depth)
    >>> class Mole(bw.Study):
    ...     Hs, depth = bw.Gumbel(3.0, 0.5), 8.0
    ...     nearshore = bw.Slow(wave_model, inputs=["Hs", "depth"], outputs=["Hs_toe"])
    >>> print(Mole().evaluate(Hs=6)["Hs_toe"])
    4.4
    >>> Mole.nearshore.runs
        Hs  depth  Hs_toe
    0  6.0    8.0     4.4
    """

    _slow = True

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        inputs: Names,
        outputs: Names,
        cache: str | os.PathLike[str] | None = None,
    ) -> None:
        super().__init__(inputs, outputs)
        if not callable(function):
            raise StudyError(
                f"Slow takes a function or a bw.Program, not {function!r}. For runs that exist, "
                "use bw.Table."
            )
        if not isinstance(cache, str | os.PathLike | None):
            raise StudyError(f"cache is the path of a CSV file, not {cache!r}.")
        _check_arguments(function, self._inputs)
        self._function = function
        path = None if cache is None else Path(cache).expanduser().absolute()
        model = fingerprint(function) if path else ""
        self._cache = Cache(path, [*self._inputs], [*self._outputs], model)

    @property
    def runs(self) -> pd.DataFrame:
        """Every run that is known, with those in the cache, under the study's names."""
        if self._cache.path and self._cache.path.exists():
            self._cache.refresh()
        rows = [(*inputs, *outputs) for inputs, outputs in self._cache.runs.items()]
        return pd.DataFrame(rows, columns=[*self._inputs.values(), *self._outputs.values()])

    def _missing(self, rows: FloatArray) -> list[Run]:
        self._cache.refresh()
        return [key for key in dict.fromkeys(map(key_of, rows)) if key not in self._cache.runs]

    def _values(self, output: str, rows: FloatArray, runner: Runner) -> FloatArray:
        enough = len(self._cache.runs) + 2 * SETTINGS.most_runs_at_once
        count = len(self._missing(rows[:enough]))
        count = count if count > SETTINGS.most_runs_at_once else len(self._missing(rows))
        if runner.pointwise:  # it serves one analysis
            _spent[runner] = _spent.get(runner, 0) + count
        if count > SETTINGS.most_runs_at_once or _spent.get(runner, 0) > SETTINGS.most_slow_runs:
            raise too_slow("This analysis", self._outputs.values())
        return self._run(rows, runner)[:, [*self._outputs].index(output)]

    def _run(self, rows: FloatArray, runner: Runner) -> FloatArray:
        """The outputs for each row. After a failure, the runs under way still end and are kept."""
        missing = self._missing(rows)
        failures: list[Exception] = []
        work = partial(_one_run, self._function, tuple(self._inputs), tuple(self._outputs))
        for inputs, answer in runner.as_they_end(
            work,
            missing,
            f"runs for {quoted(self._outputs.values())}",
            threads=isinstance(self._function, Program),
            stop=lambda: bool(failures),
        ):
            if isinstance(answer, Exception):
                failures.append(answer)
            else:
                self._cache.add(inputs, answer)
        if failures:
            raise failures[0]
        found = [self._cache.runs[key_of(row)] for row in rows]
        return np.reshape(found, (len(rows), len(self._outputs)))

    def __repr__(self) -> str:
        name = getattr(self._function, "__name__", type(self._function).__name__)
        name = repr(self._function) if isinstance(self._function, Program) else name
        return f"Slow({name}, inputs={self._inputs}, outputs={self._outputs})"


def _check_arguments(function: Callable[..., Any], inputs: Mapping[str, str]) -> None:
    try:
        inspect.signature(function).bind(**inputs)
    except ValueError:  # a compiled function may not tell
        return
    except TypeError as error:
        raise StudyError(
            f"The slow model cannot be called with the inputs {quoted(inputs)}: {error}. Give "
            "inputs as a dict from each of its arguments to the study's name for it."
        ) from None


def _one_run(
    function: Callable[..., Any], inputs: tuple[str, ...], outputs: tuple[str, ...], row: Run
) -> Run | Exception:
    """The outputs of one run, or its error. This is what travels to a worker."""
    given = dict(zip(inputs, row, strict=True))
    try:
        answer = function(**given)
    except Exception as error:
        if isinstance(function, Program) and isinstance(error, StudyError | ModelError):
            return error
        failure = ModelError(
            f"The slow model raised {type(error).__name__}: {error} (at {described(given)}). Mend "
            "the model, or bound its inputs with low= and high=."
        )
        failure.__cause__ = error
        return failure
    if not isinstance(answer, Mapping | pd.Series):
        answer = {outputs[0]: answer} if len(outputs) == 1 else {}
    values = []
    for name in outputs:
        if name not in answer:
            return ModelError(
                f"The slow model gave no {name!r} at {described(given)}. It must return a dict "
                f"with {quoted(outputs)}."
            )
        value = answer[name]
        value = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
        # Wave models write -9 or -99 for a point that they could not compute.
        if not is_number(value) or not math.isfinite(value) or (is_height(name) and value <= -9):
            return ModelError(
                f"The slow model gave {name} = {value!r} at {described(given)}, so that run "
                "failed. Mend the model, or bound its inputs with low= and high=."
            )
        values.append(float(value))
    return tuple(values)
