"""The ``x`` that a study's methods receive."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from bwprob.core import FloatArray, StudyError


class UnknownQuantity(StudyError, AttributeError):
    """Also an AttributeError, so that ``getattr(x, name, default)`` works."""


class Values:
    """The quantities of a study: ``x.Hs`` is an array that broadcasts against all the others.

    ``x["Hs"]`` is the same, and ``"Tp" in x`` tells whether the study supplies a quantity.
    """

    __slots__ = ("__has", "__read")

    def __init__(self, read: Callable[[str], Any], has: Callable[[str], bool]) -> None:
        self.__read = read
        self.__has = has

    def __getattr__(self, name: str) -> FloatArray:
        if name.startswith("__"):
            raise AttributeError(name)
        return self.__read(name)  # type: ignore[no-any-return]

    def __getitem__(self, name: str) -> FloatArray:
        return self.__read(name)  # type: ignore[no-any-return]

    def __contains__(self, name: str) -> bool:
        return self.__has(name)
