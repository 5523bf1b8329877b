"""What is wrong with a file, and where."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from bwprob.core import RecordError, StudyError

Keys: TypeAlias = tuple[str | int, ...]
_SHOWN = 20


@dataclass(frozen=True)
class Problem:
    """One mistake in a study file.

    Parameters
    ----------
    message : str
        The cause and the remedy.
    keys : tuple
        The way to the value, such as ``("events", "storms", "Hs")``. For an input that is missing
        it is where that input would stand. It is empty if the mistake belongs to no one value.
    line : int or None
        The line of the value, or of the table that lacks it.

    Examples
    --------
    >>> problem = Problem("Give a number.", ("events", "storms", "Hs"), 7)
    >>> problem.table, problem.key
    (('events', 'storms'), 'Hs')
    >>> print(problem)
    line 7, events.storms.Hs: Give a number.
    """

    message: str
    keys: Keys = ()
    line: int | None = None

    @property
    def table(self) -> Keys:
        """The keys of the table that holds the value."""
        return self.keys[:-1]

    @property
    def key(self) -> str | int | None:
        """The name of the value in its table."""
        return self.keys[-1] if self.keys else None

    def __str__(self) -> str:
        place = ", ".join(filter(None, [f"line {self.line}" * bool(self.line), dotted(self.keys)]))
        return f"{place}: {self.message}" if place else self.message


def dotted(keys: Keys) -> str:
    """Keys as TOML writes them."""
    names = (key[:60] for key in keys if isinstance(key, str))
    return ".".join(k if re.fullmatch(r"[\w-]+", k) else json.dumps(k) for k in names)


class FileError(StudyError):
    """A study file has mistakes. ``problems`` holds each as a ``Problem``, in the file's order."""

    def __init__(self, problems: Sequence[Problem], name: str = "The study file") -> None:
        self.problems, self.name = tuple(problems), name
        if len(problems) == 1:
            text = f"{name}{',' if problems[0].line or problems[0].keys else ':'} {problems[0]}"
        else:
            lines = [f"{name} has {len(problems)} mistakes:", *map(str, problems[:_SHOWN])]
            text = "\n  ".join(
                lines + [f"and {len(problems) - _SHOWN} more."] * (len(problems) > _SHOWN)
            )
        super().__init__(text)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems, self.name)


class UnreadableFile(FileError, RecordError):
    """The study file, or a file that it names, cannot be read at all."""
