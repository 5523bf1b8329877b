"""The page of the API, from ``__all__``, signatures, docstrings and the comments on fields."""

import ast
import inspect
import pkgutil
import re
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import bwprob as bw
from bwprob.core._result import Result
from bwprob.distributions._base import Distribution
from docs.generate._markdown import page, table
from docs.generate._numpydoc import described, markdown, sections

_INTRODUCTION = """\
Everything that is public. This page is generated from the code. `bw` is `import bwprob as bw`.

`**run` stands for `progress`, `workers` and `executor`: see [running on a cluster](cluster.md).
The `**options` of a distribution are `low`, `high`, `unit` and `label`."""
_ALIASES = {"Quantity": "The type of an attribute that subclasses may make random, fix or compute."}


def modules() -> Iterator[ModuleType]:
    """Every module of the package, under the name by which it is installed."""
    root = Path(bw.__file__).parents[1]
    yield bw
    for folder, package in (
        ("bwprob", "bwprob"),
        ("models", "bwprob.models"),
        ("studies", "bwprob.studies"),
    ):
        if package != "bwprob":
            yield import_module(package)
        for found in pkgutil.walk_packages([str(root / folder)], f"{package}."):
            if not found.name.endswith("__main__"):
                yield import_module(found.name)


def api() -> str:
    everything = list(modules())
    public = [m for m in everything if "._" not in m.__name__ and m.__name__ != "bwprob.cli"]
    shown: list[object] = [bw.Study]
    blocks = ["## Study", *_describe("bw.Study", bw.Study)]
    for name, member in members(bw.Study):
        blocks += [f"### Study.{name}", *_describe(f"study.{name}", member)]
    for module in public:
        prefix = module.__name__.replace("bwprob", "bw", 1)
        entries: list[str] = []
        for name in getattr(module, "__all__", ()):
            value = getattr(module, name)
            seen = any(value is other for other in shown)
            if seen or inspect.ismodule(value) or _is_result(value) or hasattr(value, "formula"):
                continue
            shown.append(value)
            entries += [f"### {name}", *_entry(f"{prefix}.{name}", value)]
        blocks += [f"## {module.__name__}", markdown(module).split("\n\n")[0], *entries] * bool(
            entries
        )
    blocks += ["## Every distribution", _methods(Distribution)]
    results = _results(everything, page(*blocks), public)
    blocks += [
        "## Results",
        "A result is a frozen dataclass. Each has `warnings`, a tuple of [notices](#notice), "
        "and these methods.",
        _methods(Result),
    ]
    for result in results:
        parents = [
            f"[{b.__name__}](#{b.__name__.lower()})" for b in result.__bases__ if b in results
        ]
        blocks += [f"### {result.__name__}", markdown(result)]
        blocks += [f"It also has all of {parent}." for parent in parents]
        blocks += [_fields(result), _methods(result)]
    formulas = (
        "The formulas, such as `bw.models.armour.hudson`, have [their own page](formulas.md)."
    )
    return page("# API", f"{_INTRODUCTION}\n{formulas}", *blocks)


def _is_result(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Result)


def _results(everything: list[ModuleType], text: str, public: list[ModuleType]) -> list[type]:
    """The classes that are exported as results, or that a signature in ``text`` returns."""
    exported = {name for module in public for name in getattr(module, "__all__", ())}
    returned = set(re.findall(r"\) -> (\w+)", text)) - exported - {"Gate"}
    found = {
        name: value
        for module in everything
        for name, value in vars(module).items()
        if isinstance(value, type)
        and value.__module__ == module.__name__
        and (name in returned or (name in exported and _is_result(value)))
    }
    return [found[name] for name in sorted(found)]


def _entry(name: str, value: Any) -> list[str]:
    if not isinstance(value, type):
        if inspect.isfunction(value):
            return _describe(name, value)
        short = name.rpartition(".")[2]
        if short in _ALIASES:
            return [_ALIASES[short]]
        if hasattr(value, "items"):
            return [table(["Key", "Value"], ((f"`{k!r}`", v) for k, v in value.items()))]
        return [f"`{value!r}`"]
    if issubclass(value, bw.Mode | bw.Study | BaseException | bw.Values):
        return [markdown(value), _methods(value)]
    made = markdown(value.__init__) if inspect.isfunction(vars(value).get("__init__")) else ""
    return [*_describe(name, value), made, _methods(value)]


def _describe(name: str, value: Any) -> list[str]:
    if isinstance(value, property):
        return [f"```text\n{name}\n```", markdown(value)]
    return [f"```text\n{_signature(name, value, width=90)}\n```", markdown(value)]


def _signature(name: str, value: Any, width: int = 1000) -> str:
    signature = inspect.signature(value)
    parameters = [
        p.replace(annotation=p.empty)
        for p in signature.parameters.values()
        if p.name != "self" and not p.name.startswith("_")
    ]
    lines = [""]
    for part in f"{name}{inspect.Signature(parameters)}".split(", "):
        if len(lines[-1]) + len(part) > width:
            lines.append("    ")
        lines[-1] += f"{part}, "
    text = "\n".join(line.rstrip() for line in lines).rstrip(",")
    returned = None if isinstance(value, type) else _returns(value)
    return f"{text} -> {returned}" if returned else text


def _returns(function: Any) -> str | None:
    """The annotation as it is written, which does not change with the version of Python."""
    # Inside a block, the source of a method may keep its indentation.
    source = inspect.getsource(function)
    tree = ast.parse(f"if 1:\n{source}" if source[0] == " " else source)
    returns = next(node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)).returns
    text = ast.unparse(returns).strip("'") if returns else "Any"
    return None if text == "Any" else text


def members(cls: type, *, inherited: bool = True) -> Iterator[tuple[str, Any]]:
    for base in cls.__mro__[:-1] if inherited else (cls,):
        for name, member in vars(base).items():
            if isinstance(member, classmethod):
                member = getattr(cls, name)
            callable_ = inspect.isfunction(member) or inspect.ismethod(member)
            wanted = callable_ or isinstance(member, property | cached_property)
            if wanted and not name.startswith("_"):
                yield name, member


def _methods(cls: type) -> str:
    """The class's properties as a list, then its methods; less plain overrides and sections."""
    lines, blocks = [], []
    for name, member in members(cls, inherited=False):
        about = markdown(member)
        if not about and any(hasattr(base, name) for base in cls.__bases__):
            continue
        if not callable(member):
            summary = " ".join(sections(member.__doc__)[""].split(">>>")[0].split())
            lines.append(f"- `{name}`" + f": {summary}" * bool(summary))
        elif "(report)" not in _signature(name, member):
            blocks += [f"#### {cls.__name__}.{name}", *_describe(name, member)]
    return page("\n".join(lines), *blocks).strip("\n")


def _fields(cls: type) -> str:
    """The fields that the docstring does not describe."""
    told = described(cls.__doc__, "Attributes", "Parameters")
    source = inspect.getsource(cls)
    lines = source.splitlines()
    definition: Any = ast.parse(source).body[0]
    rows = [
        (f"`{name}`", ast.unparse(node.annotation), lines[node.lineno - 1].partition("  # ")[2])
        for node in definition.body
        if isinstance(node, ast.AnnAssign) and (name := ast.unparse(node.target))[0] != "_"
        if name not in told
    ]
    if not any(note for *_, note in rows):
        return table(["Field", "Type"], (row[:2] for row in rows)) if rows else ""
    return table(["Field", "Type", "Meaning"], rows)
