"""The errors and the warning that users see, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches


class StudyError(ValueError):
    """A study is declared wrongly, or is asked something that it cannot answer."""


class ModelError(ValueError):
    """A study's own formulas gave NaN or raised; the message names the inputs."""


class RecordError(ValueError):
    """A record cannot be read or fitted."""


def quoted(names: Iterable[str]) -> str:
    """Names as they stand in a message: 'a', 'b' and 'c'."""
    *rest, last = [repr(name) for name in names] or ["none"]
    return f"{', '.join(rest)} and {last}" if rest else last


def suggestion(name: object, known: Iterable[str]) -> str:
    """The sentence that follows an unknown name: the nearest known one, or the choice."""
    choices = list(known)
    folded = {choice.lower(): choice for choice in choices}
    close = get_close_matches(str(name), choices, n=1) or [
        folded[match] for match in get_close_matches(str(name).lower(), folded, n=1)
    ]
    if close:
        return f"Did you mean {close[0]!r}?"
    if len(choices) > 20:
        nearest = get_close_matches(str(name), choices, n=20, cutoff=0)
        return f"The choices include {quoted(nearest)}."
    return f"The choices are {quoted(choices)}." if choices else "There are none to choose from."
