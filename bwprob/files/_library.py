"""All that a file may name. Each list is read from the library's own ``__all__``.

A name in a file is only ever a key of one of these dicts, so it can reach nothing else.
"""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np

import bwprob as bw
from bwprob import models, targets
from bwprob.core import StudyError, quoted, suggestion
from bwprob.distributions import Copula, Distribution

Kind = Literal["function", "formula", "lookup", "table", "distribution", "copula", "gate"]

_NUMPY = "sqrt cbrt exp expm1 log log10 log2 log1p abs sign floor ceil sin cos tan sinh cosh tanh"
_NUMPY += " arcsin arccos arctan arctan2 hypot radians degrees minimum maximum clip where interp"
_SPELLINGS = {"ln": "log", "min": "minimum", "max": "maximum", "atan2": "arctan2"}
_SPELLINGS |= {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}


class Entry(NamedTuple):
    """A function or table, and how Python spells it.

    A lookup takes fixed arguments and is called once, as the file loads.
    """

    kind: Kind
    target: Any
    python: str


@cache
def entries() -> dict[str, Entry]:
    """Every function and table, by its full name."""
    spellings = {name: name for name in _NUMPY.split()} | _SPELLINGS
    found = {key: Entry("function", getattr(np, n), f"np.{n}") for key, n in spellings.items()}
    found |= {name: Entry("gate", getattr(bw, name), f"bw.{name}") for name in ("any_of", "all_of")}
    for name, value in _public(bw).items():
        if isinstance(value, type) and issubclass(value, Distribution | Copula):
            kind: Kind = "copula" if issubclass(value, Copula) else "distribution"
            made = [key for key in dir(value) if key.startswith("from_")]
            found[name] = Entry(kind, value, f"bw.{name}")
            for key in filter(lambda key: inspect.ismethod(getattr(value, key)), made):
                found[f"{name}.{key}"] = Entry(kind, getattr(value, key), f"bw.{name}.{key}")
    subjects = {f"models.{k}": v for k, v in _public(models).items() if inspect.ismodule(v)}
    for home, module in (subjects | {"targets": targets}).items():
        for name, value in _public(module).items():
            if inspect.isfunction(value):
                kind = "formula" if hasattr(value, "formula") else "lookup"
            elif isinstance(value, Mapping):
                kind = "table"
            else:
                continue
            found[f"{home.removeprefix('models.')}.{name}"] = Entry(
                kind, value, f"bw.{home}.{name}"
            )
    return found


def _public(module: Any) -> dict[str, Any]:
    return {name: getattr(module, name) for name in module.__all__ if name != "studies"}


@cache
def _by_last_name() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for name, entry in entries().items():
        if entry.kind in ("formula", "lookup", "table"):
            found.setdefault(name.partition(".")[2], []).append(name)
    return found


def find(name: str) -> Entry:
    """The function of that name. A formula needs no subject if no other shares its name."""
    name = name.removeprefix("np.").removeprefix("bw.").removeprefix("models.")
    if name in entries():
        return entries()[name]
    full = _by_last_name().get(name, [])
    if len(full) == 1:
        return entries()[full[0]]
    if full:
        raise StudyError(f"Several formulas are called {name!r}. Write one of {quoted(full)}.")
    if name in ("Slow", "Program"):
        raise StudyError(
            f"A study file runs no program, so it cannot use {name}. Give the results of the "
            "model as a table under [runs], or write the study in Python."
        )
    hint = suggestion(name, [*entries(), *_by_last_name()])
    if "mean" not in hint.partition("'")[0]:
        hint = "A file may call the usual functions, distributions, and 'bwprob formulas'."
    raise StudyError(f"There is no function or distribution {name!r}. {hint}")


def modes() -> dict[str, type[bw.Mode]]:
    """The failure modes and links that a file may list under ``modes``.

    Returns
    -------
    dict
        Each class by its name. The first line of its docstring says what it is.

    Examples
    --------
    >>> modes()["RockArmour"].__doc__.splitlines()[0]
    'Two layers of rock, by van der Meer (1988).'
    """
    public = _public(models).items()
    return {k: v for k, v in public if isinstance(v, type) and issubclass(v, bw.Mode)}


def distributions() -> dict[str, inspect.Signature]:
    """The distributions that a file may use.

    Returns
    -------
    dict
        The signature of each by its name, which gives the parameters in their order.

    Examples
    --------
    >>> list(distributions()["GPD"].parameters)[:3]
    ['loc', 'scale', 'shape']
    """
    chosen = {k: entry for k, entry in entries().items() if entry.kind == "distribution"}
    return {name: inspect.signature(entry.target) for name, entry in chosen.items()}


def bind(name: str, target: Any, args: list[Any], keywords: dict[str, Any]) -> dict[str, Any]:
    """The arguments by the names of the parameters, or an error that shows what it takes."""
    signature = inspect.signature(target)
    try:
        return dict(signature.bind(*args, **keywords).arguments)
    except TypeError as error:
        known = {k: p for k, p in signature.parameters.items() if p.kind is not p.VAR_KEYWORD}
        shown = (k if p.default is p.empty else f"{k}={p.default}" for k, p in known.items())
        strange = [key for key in keywords if key not in known]
        if strange and len(known) == len(signature.parameters):
            cause = f"{name} takes no {strange[0]!r}. {suggestion(strange[0], known)}"
        else:
            comma = ", and decimals need a point" * ("too many" in str(error))
            cause = f"{name} is called wrongly: {error}{comma}."
        raise StudyError(f"{cause} Write {name}({', '.join(shown)}).") from None
