"""Pickling objects that hold lambdas, local classes and other things without a name."""

from __future__ import annotations

import copy
import io
import pickle
import sys
from collections.abc import Sequence
from functools import reduce
from types import FunctionType
from typing import Any, Self, SupportsIndex

import cloudpickle

from bwprob.core._errors import StudyError


class Portable:
    """A base whose instances the standard ``pickle`` takes, whatever functions they hold.

    What can be imported goes by its name, and all else by value, through cloudpickle. The classes
    and functions of the running script are left to the pickler that asked: ``pickle`` names them,
    as it always does, and cloudpickle copies them for a worker that does not have the script.
    """

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        packer = _Packer()
        payload = packer.dumps(self, f"{type(self).__name__} cannot be pickled")
        return _unpack, (packer.of_script, payload)

    # Without these two, the copy module would go through __reduce_ex__.
    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        other = memo[id(self)] = object.__new__(type(self))
        vars(other).update(copy.deepcopy(vars(self), memo))
        return other


def for_workers(work: object) -> bytes:
    """A pickle that a process can load without the script or notebook that made it."""
    return _ByValue().dumps(work, "The study cannot be sent to the workers")


class _ByValue(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        super().__init__(self._buffer)

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, Portable):  # it needs no second wrapping
            return object.__reduce_ex__(value, pickle.HIGHEST_PROTOCOL)
        return super().reducer_override(value)

    def dumps(self, value: object, refusal: str) -> bytes:
        try:
            self.dump(value)
        except Exception as error:
            raise StudyError(
                f"{refusal}: {error}. Open files, locks and connections inside its methods, "
                "or use threads."
            ) from error
        return self._buffer.getvalue()


class _Packer(_ByValue):
    def __init__(self) -> None:
        super().__init__()
        self.of_script: list[object] = []

    def persistent_id(self, value: object) -> int | None:
        if isinstance(value, type | FunctionType) and value.__module__ == "__main__":
            path = value.__qualname__.split(".")
            named = reduce(lambda at, key: getattr(at, key, None), path, _script())
            if named is value:
                self.of_script.append(value)
                return len(self.of_script) - 1
        return None


def _script() -> object:
    return sys.modules.get("__main__")


def _unpack(of_script: Sequence[object], payload: bytes) -> Any:
    """Stored pickles call this function by its name, so it must not move."""

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, index: int) -> object:
            return of_script[index]

    return Unpacker(io.BytesIO(payload)).load()
