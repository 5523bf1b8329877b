"""A table of model tests, bound to the arguments of a formula."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bwprob.core import (
    FloatArray,
    ModelError,
    Notice,
    RecordError,
    is_number,
    quoted,
    suggestion,
)


@dataclass(frozen=True, eq=False)
class BoundTests:
    formula: Callable[..., Any]
    inputs: pd.DataFrame  # the columns that the formula reads
    measured: FloatArray
    start: dict[str, float]  # the coefficients to fit

    @cached_property
    def _columns(self) -> dict[str, Any]:
        return {str(name): column.to_numpy() for name, column in self.inputs.items()}

    def predicted(self, coefficients: Sequence[float] | FloatArray) -> FloatArray:
        given = dict(zip(self.start, map(float, coefficients), strict=True))
        with np.errstate(all="ignore"):
            try:
                values = self.formula(**self._columns, **given)
            except (TypeError, ValueError):  # a formula for one test at a time, with if or math
                rows = self.inputs.to_dict("records")
                values = [self._one(row | given) for row in rows]
        try:
            return np.broadcast_to(np.asarray(values, dtype=float), self.measured.shape)
        except (TypeError, ValueError):
            raise ModelError("The formula must return one number for each test.") from None

    def _one(self, arguments: Mapping[Any, Any]) -> Any:
        try:
            return self.formula(**arguments)
        except (TypeError, ValueError, ArithmeticError) as error:
            raise ModelError(f"The formula fails at {arguments}: {error}") from error


def bound_tests(
    tests: Any, formula: Callable[..., Any], measured: Any, fit: Any
) -> tuple[BoundTests, list[Notice]]:
    table = _table(tests)
    if not callable(formula):
        raise RecordError(f"formula must be a function of the tests' columns, not {formula!r}.")
    arguments = {
        name: argument
        for name, argument in inspect.signature(formula).parameters.items()
        if argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)
    }
    start = _start(fit, arguments)
    for name in start:
        if name in table:
            raise RecordError(f"{name!r} is to be fitted, but is a column of the tests. Drop it.")
    target = measured if isinstance(measured, str) else None
    if target is not None and target not in table:
        known = map(str, table.columns)
        raise RecordError(f"The tests have no column {target!r}. {suggestion(target, known)}")
    names = [name for name in arguments if name in table]
    needed = [k for k, a in arguments.items() if a.default is a.empty and k not in (*names, *start)]
    if needed:
        raise RecordError(
            f"The formula needs {quoted(needed)}, and the tests have {quoted(map(str, table))}. "
            "Rename a column, or add one that is the same in all tests, as in "
            f"tests.assign({needed[0]}=...)."
        )
    if target in names:
        raise RecordError(
            f"{target!r} is both the measured value and an argument of the formula. Name as "
            "measured the column that the formula predicts."
        )
    if target is None and np.shape(measured) != (len(table),):
        raise RecordError("measured is the name of a column, or has one value for each test.")
    values = _numbers(table[target] if target else pd.Series(np.asarray(measured)), target)
    inputs = table[names].copy()
    for name in names:
        # A column of words or switches alone is for the formula to read.
        if inputs[name].dtype != bool and pd.to_numeric(inputs[name], errors="coerce").count():
            inputs[name] = _numbers(inputs[name], name)
    if (values < 0).any():
        raise RecordError(
            f"A measured value is {np.nanmin(values):g}. A model factor is a ratio of positive "
            "values: write 0 where nothing was measured, and NaN for a test that failed."
        )
    whole = np.isfinite(values) & inputs.notna().to_numpy().all(axis=1)
    doubts = []
    if not whole.all():
        text = f"{(~whole).sum()} of {len(whole)} tests lack a value, and were left out."
        doubts.append(Notice(text, "input"))
    return BoundTests(formula, inputs[whole], values[whole], start), doubts


def _table(tests: Any) -> pd.DataFrame:
    if isinstance(tests, Mapping):
        try:
            tests = pd.DataFrame(tests)
        except ValueError as error:
            raise RecordError(f"The columns of the tests make no table: {error}.") from None
    if not isinstance(tests, pd.DataFrame):
        raise RecordError(
            f"tests must be a table with a row for each test, not a {type(tests).__name__}. Read "
            "a file with pandas.read_csv or pandas.read_excel first."
        )
    if not tests.columns.is_unique:
        raise RecordError("Two columns of the tests have one name. Drop one of them.")
    return tests


def _numbers(column: pd.Series[Any], name: str | None) -> FloatArray:
    numbers = pd.to_numeric(column, errors="coerce")
    if (words := column[numbers.isna() & column.notna()]).size:
        raise RecordError(
            f"The column {name or 'measured'!r} holds {words.iloc[0]!r}, which is not a number. "
            "Write 0 where nothing was measured, and leave the cell of a failed test empty."
        )
    return numbers.to_numpy(dtype=float, na_value=np.nan)


def _start(fit: Any, arguments: Mapping[str, inspect.Parameter]) -> dict[str, float]:
    start = {}
    for name in [fit] if isinstance(fit, str) else list(fit):
        if name not in arguments:
            raise RecordError(f"The formula has no {name!r} to fit. {suggestion(name, arguments)}")
        value = fit[name] if isinstance(fit, Mapping) else arguments[name].default
        if value is inspect.Parameter.empty:
            value = 1.0
        if not (is_number(value) and np.isfinite(value)):
            raise RecordError(f"{name} needs a number to start from, as in fit={{{name!r}: 1.0}}.")
        start[name] = float(value)
    return start
