"""Writing Python source. Text from a file enters it only through ``literal`` and ``docstring``."""

from __future__ import annotations

import json
import keyword
import math
import re
import textwrap
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

WIDTH = 92  # leaves room for the indent of a class and the name before a call


class Made(NamedTuple):
    """A declaration, with the Python expression that makes the same one.

    A method also has ``definition``: its decorated ``def``, for the body of a class.
    """

    value: Any
    python: str
    definition: str | None = None


def plain(value: Any) -> Made:
    return Made(value, literal(value))


def literal(value: Any) -> str:
    """A value of TOML's kinds as Python."""
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False) if value.isprintable() else ascii(value)
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else f'float("{value}")'
    if isinstance(value, Mapping):
        return group("{", [f"{literal(k)}: {literal(v)}" for k, v in value.items()], "}")
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))}{',' * (len(value) == 1)})"
    if isinstance(value, list):
        return group("[", map(literal, value), "]")
    return repr(value)


def group(start: str, items: Iterable[str], end: str) -> str:
    """Items between brackets: on one line if they fit, and else on a line each."""
    items = list(items)
    line = f"{start}{', '.join(items)}{end}"
    if len(line) <= WIDTH - 16 and "\n" not in line:
        return line
    return "\n".join([start, *(indented(f"{item},") for item in items), end])


def indented(text: str) -> str:
    return textwrap.indent(text, "    ")


def called(function: Any, python: str, /, *args: Made, **keywords: Made) -> Made:
    """Call a function, and write the same call."""
    value = function(*(arg.value for arg in args), **{k: v.value for k, v in keywords.items()})
    return Made(value, call_text(python, args, keywords))


def call_text(python: str, args: Iterable[Made], keywords: Mapping[str, Made]) -> str:
    texts = [*(arg.python for arg in args), *(f"{k}={v.python}" for k, v in keywords.items())]
    return group(f"{python}(", texts, ")")


def listed(items: Iterable[Made]) -> Made:
    items = list(items)
    return Made([item.value for item in items], group("[", (i.python for i in items), "]"))


def mapped(items: Mapping[str, Made]) -> Made:
    texts = (f"{literal(key)}: {item.python}" for key, item in items.items())
    return Made({key: item.value for key, item in items.items()}, group("{", texts, "}"))


def docstring(text: str) -> str:
    kept = "".join(c if c.isprintable() or c == "\n" else " " for c in text.strip())
    kept = kept.replace("\\", "\\\\").replace('"', '\\"')
    return f'"""{kept}\n"""' if "\n" in kept else f'"""{kept}"""'


def class_name(title: str, taken: Collection[str]) -> str:
    """A title as the name of a class that hides none of ``taken``."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", title))
    name = unicodedata.normalize("NFKC", "".join(w[0].upper() + w[1:] for w in words))[:60]
    if not name.isidentifier() or keyword.iskeyword(name):
        name = "Breakwater"
    while name in taken or name == "Path":
        name += "Study"
    return name


def class_text(name: str, bases: Iterable[str], about: str, body: Mapping[str, Made]) -> str:
    lines = [docstring(about), ""]
    for key, made in body.items():
        gap = [""] * bool(lines[-1])
        lines += [*gap, made.definition, ""] if made.definition else [f"{key} = {made.python}"]
    return f"class {name}({', '.join(bases)}):\n" + indented("\n".join(lines).rstrip())


def module_text(title: str, modes: Iterable[str], parts: Iterable[str]) -> str:
    code = "\n\n\n".join(parts)
    names = sorted(set(modes))
    imports = ["from pathlib import Path\n"] * ("Path(__file__)" in code)
    imports += ["import numpy as np\n"] * ("np." in code)
    imports += ["import bwprob as bw"]
    imports += [f"from bwprob.models import {', '.join(names)}"] * bool(names)
    return "\n".join([docstring(title), "", *imports, "", "", code, ""])
