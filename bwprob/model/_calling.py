"""Calling a user's method on arrays, however it was written."""

from __future__ import annotations

import dis
import math
from collections.abc import Callable, Iterator, Mapping
from enum import IntEnum
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from bwprob.core import FloatArray, ModelError, StudyError, stop_if_abandoned
from bwprob.model._declarations import Method
from bwprob.model._values import UnknownQuantity, Values


class Calling(IntEnum):
    """The ways of calling a method, from the fastest to the most forgiving."""

    BROADCAST = 0  # read-only arrays of any shapes that broadcast, and scalars
    FLAT = 1  # fresh one-dimensional arrays of one length, and scalars
    FULL = 2  # the same, with the scalars spread out too
    POINTWISE = 3  # floats


# As raised by math.sqrt below zero, a table past its end or a root finder without a bracket.
OUT_OF_DOMAIN = (ArithmeticError, ValueError)


def call(
    name: str, method: Method, owner: Any, read: Callable[[str], Any], has: Callable[[str], bool]
) -> Any:
    """One call of the method, with its answer as floats."""
    stop_if_abandoned()
    if method.renames:
        x = Values(lambda key: read(method.outer(key)), lambda key: has(method.outer(key)))
    else:
        x = Values(read, has)
    value = method.function(owner if method.owner is None else method.owner, x)
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    if value is None:
        raise StudyError(f"{name!r} returns nothing. End the method with a return statement.")
    if isinstance(value, str | dict) or (isinstance(value, tuple) and len(value) > 1):
        raise StudyError(
            f"{name!r} returns a {type(value).__name__}, not one number for each point. "
            "Write a method for each quantity."
        )
    array = np.asarray(np.ma.filled(value, np.nan))
    if array.dtype.kind == "b" and method.kind == "limit_state":
        raise StudyError(
            f"{name!r} returns True or False. A limit state returns a margin, such as resistance "
            "minus load, and the structure fails where that is zero or less."
        )
    if array.dtype.kind == "c":  # Python's own power of a negative number
        array = np.where(array.imag == 0, array.real, np.nan)
    return array.astype(float)


def spread_out(value: Any, shape: tuple[int, ...], way: Calling) -> Any:
    """An argument as the flat ways of calling hand it over."""
    if way is Calling.FLAT and np.ndim(value) == 0:
        return value
    return np.array(np.broadcast_to(value, shape)).reshape(-1)


def reader(name: str, arguments: Mapping[str, Any]) -> Callable[[str], Any]:
    def read(key: str) -> Any:
        if key not in arguments:
            raise unforeseen(key, name)
        return arguments[key]

    return read


def unforeseen(key: str, name: str = "") -> UnknownQuantity:
    who = repr(name) if name else "A method"
    return UnknownQuantity(
        f"{who} reads x.{key} for some inputs only, and it is misspelt or was not foreseen. "
        f"Check the name, and read it on the method's first line: {key} = x.{key}."
    )


def call_point(
    name: str,
    method: Method,
    owner: Any,
    read: Callable[[str], Any],
    has: Callable[[str], bool],
    shown: Mapping[str, Any],
) -> float:
    """One point. Outside the method's domain it is NaN, from which a search can back off."""
    try:
        return float(call(name, method, owner, read, has).item())
    except (StudyError, ModelError):
        raise
    except OUT_OF_DOMAIN:
        return math.nan
    except Exception as error:
        inputs = ", ".join(f"{key} = {np.ravel(value)[0]:.6g}" for key, value in shown.items())
        raise ModelError(
            f"{name!r} raised {type(error).__name__}: {error} (at {inputs or 'its start'}). "
            "Mend the method, or bound its inputs with low= and high=."
        ) from error


def call_points(
    name: str,
    method: Method,
    owner: Any,
    supplied: frozenset[str],
    keys: tuple[str, ...],
    as_arrays: bool,
    rows: FloatArray,
) -> FloatArray:
    """The method at each row of values for ``keys``. This is what travels to a worker."""
    out = np.empty(len(rows))
    with np.errstate(all="ignore"):
        for i, row in enumerate(rows[:, :, None].copy() if as_arrays else rows.tolist()):
            point = dict(zip(keys, row, strict=True))
            out[i] = call_point(
                name, method, owner, reader(name, point), supplied.__contains__, point
            )
    return out


def names_in_source(function: Any, owner: Any) -> Iterator[str]:
    """The names that a function may read, also in branches that no trial has taken.

    These are the attributes of its local variables and its strings, and the same in the helpers
    that it calls, as far as they are the study's methods or functions of its own module.
    """
    pending, seen = [function], set()
    while pending:
        current = pending.pop()
        if not isinstance(current, FunctionType) or current in seen:
            continue
        seen.add(current)
        pending += [getattr(current, "__wrapped__", None)]
        pending += [cell.cell_contents for cell in current.__closure__ or () if _filled(cell)]
        codes = [current.__code__]
        for code in codes:
            codes += [item for item in code.co_consts if isinstance(item, CodeType)]
            yield from (item for item in code.co_consts if isinstance(item, str))
            local = False
            for op in dis.get_instructions(code):
                if op.opname in ("LOAD_ATTR", "LOAD_METHOD") and local:
                    yield op.argval
                if op.opname != "EXTENDED_ARG":
                    local = "LOAD_FAST" in op.opname or op.opname == "LOAD_DEREF"
            for key in code.co_names:
                helper = current.__globals__.get(key)
                if getattr(helper, "__module__", None) == current.__module__:
                    pending.append(helper)
                for base in type(owner).__mro__:
                    member = vars(base).get(key)
                    if isinstance(member, Method) and key == current.__name__:  # super().name(x)
                        pending.append(member.function)
                    elif not base.__module__.startswith("bwprob.study."):
                        pending.append(getattr(member, "__func__", member))


def _filled(cell: Any) -> bool:
    try:
        return cell.cell_contents is not None
    except ValueError:
        return False
