"""The sections Parameters and Returns of a mode, from the units and labels that it declares.

Also the way in which a mode takes over the declarations of another class.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import bwprob as bw
from bwprob.model import Method
from bwprob.models._numpydoc import entry, section

_Mode = TypeVar("_Mode", bound=type)


def described(
    needs: str, optional: str = "", *, gives: str, **options: str
) -> Callable[[_Mode], _Mode]:
    """Complete a mode's docstring, before its examples.

    ``needs``, ``optional`` and ``gives`` list names, with spaces between them. Each keyword is an
    option of the mode, with its meaning.
    """

    def decorate(mode: _Mode) -> _Mode:
        parameters = [_quantity(mode, name, "quantity") for name in needs.split()]
        parameters += [_quantity(mode, name, _default(mode, name)) for name in optional.split()]
        parameters += [
            entry(name, f"bool, default {getattr(mode, name)}", meaning)
            for name, meaning in options.items()
        ]
        returns = [_quantity(mode, name, _kind(mode, name)) for name in gives.split()]
        prose, title, examples = inspect.cleandoc(mode.__doc__ or "").partition("Examples\n---")
        sections = section("Parameters", parameters), section("Returns", returns)
        mode.__doc__ = "\n\n".join([prose.strip(), *filter(None, sections), title + examples])
        return mode

    return decorate


def including(*parts: type) -> Callable[[_Mode], _Mode]:
    """Give a mode the declarations in the bodies of other classes, without deriving from them.

    A second base would fix an order of the two, and Python refuses to add such a mode to a study
    that happens to list them the other way round.
    """

    def decorate(mode: _Mode) -> _Mode:
        for part in parts:
            for name, value in vars(part).items():
                if not name.startswith("__") and name not in vars(mode):
                    setattr(mode, name, value)
        return mode

    return decorate


def _quantity(mode: type, name: str, kind: str) -> str:
    declared: Any = getattr(mode, name)
    return entry(name, kind, declared.label, declared.unit)


def _kind(mode: type, name: str) -> str:
    return {"limit_state": "limit state", "state": "state"}.get(
        getattr(mode, name).kind, "quantity"
    )


def _default(mode: type, name: str) -> str:
    declared = getattr(mode, name)
    default = declared.default if isinstance(declared, bw.Input) else declared
    if default is None or isinstance(default, Method):
        return "quantity, optional"
    return f"quantity, default {default if isinstance(default, str) else repr(default)}"
