"""The ``x`` that a study's methods receive."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from bwprob.core import FloatArray, StudyError


class UnknownQuantity(StudyError, AttributeError):
    """Also an AttributeError, so that ``getattr(x, name, default)`` works."""


class Values:
    """The ``x`` from which a study's methods read its quantities.

    ``x.Hs`` is an array that broadcasts against all the others, and ``x["Hs"]`` is the same. ``"Tp"
    in x`` tells whether the study supplies a quantity. bwprob makes this object; you only name it
    in annotations.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Quay(bw.Study):
    ...     tide = bw.Normal(2.0, 0.3)
    ...     @bw.limit_state
    ...     def flooding(self, x: bw.Values):
    ...         return 3.0 - x.tide - (x.surge if "surge" in x else 0)
    >>> print(Quay().evaluate()["flooding"])
    1.0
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
