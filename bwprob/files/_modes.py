"""The key ``modes``: the base classes of a study."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import bwprob as bw
from bwprob.core import StudyError, suggestion
from bwprob.files._library import modes
from bwprob.files._python import Made, called, literal, plain
from bwprob.files._reader import checked_name, checked_text
from bwprob.model import Declarations, Input, resolve

MAX_MODES = 100


def mode(given: object) -> Made:
    """A mode by its name, or a copy of modes as ``{mode = "Toe", prefix = "head_"}``."""
    if isinstance(given, str):
        if given not in modes():
            raise StudyError(f"There is no mode {given!r}. {suggestion(given, modes())}")
        return Made(modes()[given], given)
    if not isinstance(given, dict) or not given.get("mode"):
        raise StudyError('Write a mode as "Toe", or a copy as { mode = "Toe", prefix = "head_" }.')
    names = given["mode"] if isinstance(given["mode"], list) else [given["mode"]]
    parts = [mode(checked_text(name, "A mode")) for name in names]
    whole = parts[0]
    if len(parts) > 1:
        name, bases = "".join(names), ", ".join(names)
        whole = Made(combined(name, parts), f"type({literal(name)}, ({bases}), {{}})")
    options = {k: checked_text(v, k) for k, v in given.items() if k != "mode"}
    for key, value in options.items():
        checked_name(key)
        checked_name(value or "a")
    keywords = {key: plain(value) for key, value in options.items()}
    return called(whole.value.using, f"{whole.python}.using", **keywords)


def combined(
    name: str, bases: Iterable[Made], *more: type, body: Mapping[str, object] | None = None
) -> Any:
    """A class of these modes, in their order."""
    kinds = [base.value for base in bases]
    for i, kind in enumerate(kinds):
        for later in kinds[i + 1 :]:
            if later is kind:
                raise StudyError(f"{kind.__name__} is listed twice. Keep one.")
            if issubclass(later, kind):
                raise StudyError(f"{later.__name__} includes {kind.__name__}. Leave that one out.")
    return type(name, (*kinds, *more), {"__module__": "bwprob.files", **(body or {})})


def other_ways(found: Declarations) -> dict[str, Input]:
    """The names by which an input may also be given, such as M50 for Dn50, each with that input."""
    inputs = (
        entry.expected for stack in found.stacks.values() for entry in stack if entry.expected
    )
    return {name: own for own in inputs for name, _ in own._instead}


def declared_by(bases: Iterable[Made]) -> tuple[type, Declarations]:
    """A study of these modes alone, and what they declare."""
    kind = combined("The study", bases, bw.Study)
    return kind, resolve(kind, bw.Study, ())
