"""Parameters that are a number or the name of another quantity."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from bwprob.core import StudyError, is_number

Parameter: TypeAlias = float | str
# Gives the value of a named quantity: a scalar, or an array that broadcasts.
Reader: TypeAlias = Callable[[str], Any]


def parameter(value: object, what: str, *, finite: bool = True) -> Parameter:
    """``value`` as a parameter, or an error that begins with ``what``."""
    if isinstance(value, str) and value.isidentifier():
        return value
    if is_number(value) and not math.isnan(value) and (math.isfinite(value) or not finite):
        return float(value)
    raise StudyError(
        f"{what} must be a finite number or the name of another quantity, not {value!r}."
    )


def names_in(parameters: Iterable[object]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(value for value in parameters if isinstance(value, str)))


def resolve(value: Parameter, read: Reader) -> Any:
    return read(value) if isinstance(value, str) else np.float64(value)


def renamed(value: Any, rename: Callable[[str], str]) -> Any:
    return rename(value) if isinstance(value, str) else value


def unknown(name: str) -> float:
    """The reader for checks made before a study supplies the names: NaN breaks no rule."""
    return math.nan
