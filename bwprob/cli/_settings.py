"""The values of ``--set``. They are parsed, never run."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable
from typing import Any

import bwprob
from bwprob.core import StudyError, suggestion
from bwprob.distributions import Distribution

_WORDS = {"true": True, "false": False, "none": None, "inf": float("inf")}


def overrides(settings: Iterable[str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not (equals and text and name.rpartition(".")[2].isidentifier()):
            raise StudyError(f"--set takes NAME=VALUE, as in --set Dn50=1.4, not {setting!r}.")
        if name in found:
            raise StudyError(f"--set gives {name} twice. Keep one.")
        try:
            found[name] = _parsed(text)
        except (StudyError, TypeError) as error:
            raise StudyError(f"--set {setting}: {error}") from None
    return found


def _parsed(text: str) -> Any:
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    if re.fullmatch(r"[^\W\d][\w.-]*", text):  # a name, or a setting such as RCP8.5
        return _WORDS.get(text.lower(), text)
    if re.fullmatch(r"[\d.]+-[\d.]+ ?(t|kg)?", text):  # a grading
        return text
    try:
        return _value(ast.parse(text, mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError):
        raise _unreadable() from None


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=int() | float() | str() | None):
            return node.value
        case ast.Name(id=name):
            return _WORDS.get(name.lower(), name)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
            if isinstance(number := _value(node.operand), int | float):
                return -number if isinstance(node.op, ast.USub) else number
        case ast.Dict() if all(node.keys):
            keys = [_value(key) for key in node.keys if key]
            if len(set(keys)) < len(keys):
                raise StudyError("a value is written twice. Add up its probabilities.")
            return dict(zip(keys, map(_value, node.values), strict=True))
        case ast.Call() if all(keyword.arg for keyword in node.keywords):
            laws = _constructors()
            if (name := ast.unparse(node.func).removeprefix("bw.")) not in laws:
                raise StudyError(f"there is no distribution {name!r}. {suggestion(name, laws)}")
            keywords = {str(keyword.arg): _value(keyword.value) for keyword in node.keywords}
            return laws[name](*map(_value, node.args), **keywords)
    raise _unreadable()


def _constructors() -> dict[str, Any]:
    modules = ("climate", "models", "studies")
    public = {name: getattr(bwprob, name) for name in bwprob.__all__ if name not in modules}
    laws: dict[str, Any] = {
        name: law
        for name, law in public.items()
        if isinstance(law, type) and Distribution in law.__mro__[1:] and name[0] != "_"
    }
    return laws | {
        "Gumbel.from_moments": bwprob.Gumbel.from_moments,
        "LogNormal.from_log": bwprob.LogNormal.from_log,
    }


def _unreadable() -> StudyError:
    return StudyError(
        "a value is a number with a decimal point and no unit, true or false, a name, or a "
        "distribution such as Gumbel(3, 0.5)."
    )
