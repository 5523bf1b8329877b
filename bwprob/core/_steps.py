"""The channel by which a mode shows the intermediate quantities of one evaluation.

They are no quantities of the study: they take no name, and nothing can override them. Nobody asks
for them during an analysis, so a mode then pays one look-up.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple


class Step(NamedTuple):
    value: Any
    unit: str
    meaning: str


_steps: ContextVar[dict[str, Step] | None] = ContextVar("bwprob_steps", default=None)


@contextmanager
def following() -> Iterator[dict[str, Step]]:
    """Gather the steps that are shown inside the block, by name."""
    steps: dict[str, Step] = {}
    token = _steps.set(steps)
    try:
        yield steps
    finally:
        _steps.reset(token)


def followed() -> bool:
    """Whether it is worth computing a quantity only to show it."""
    return _steps.get() is not None


def step(name: str, value: Any, unit: str, meaning: str) -> None:
    if (steps := _steps.get()) is not None:
        steps[name] = Step(value, unit, meaning)
