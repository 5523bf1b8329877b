"""Results that hand on the result of the library that computed them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from bwprob.core import Result


@dataclass(frozen=True)
class LibraryResult:
    """It holds a Python function and so cannot be pickled; a copy of it is empty."""

    value: Any = None

    def __reduce__(self) -> tuple[type[LibraryResult], tuple[()]]:
        return LibraryResult, ()


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FromLibrary(Result):
    _library: LibraryResult = field(default_factory=LibraryResult)

    @property
    def openturns(self) -> Any:
        """OpenTURNS's own result, in standard normal space; that of the last run, if several.

        It is None where the method is bwprob's own, where OpenTURNS gave up, and after pickling.
        Where a sampler's ``method`` says "of survival", it is the probability of survival.
        """
        return self._library.value
