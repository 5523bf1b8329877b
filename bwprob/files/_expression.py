"""A parsed expression, checked and turned into NumPy calls, with the Python that does the same."""

from __future__ import annotations

import dataclasses
import inspect
import math
import operator
import re
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from bwprob.core import StudyError, is_number, quoted, suggestion
from bwprob.files._library import Entry, bind, find
from bwprob.files._python import literal
from bwprob.files._syntax import BINDING, COMPARISONS, SIGN, Node
from bwprob.model import Values

_ATOM = 9  # binds more tightly than any operator
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "**": operator.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_USAGE = {
    "where": "where(condition, this, otherwise)",
    "clip": "clip(value, low, high)",
    "interp": "interp(value, [x1, x2, ...], [y1, y2, ...])",
}


class Step(NamedTuple):
    """A checked part: how to compute it from the quantities by name, and its Python."""

    run: Callable[[Mapping[str, Any]], Any]
    python: str
    binding: int = _ATOM
    condition: bool = False

    def within(self, binding: int) -> str:
        return self.python if self.binding >= binding else f"({self.python})"


class Expression:
    """An expression as the method ``(self, x)`` of a study. It pickles as its tree."""

    def __init__(self, tree: Node, name: str = "expression") -> None:
        self.tree = tree
        self.__name__ = name
        self.is_condition = _step(tree).condition
        self._run, self.python, *_ = _number(tree)
        self.names = names_of(tree)
        self.__doc__ = re.sub(r"\b(x|np|bw\.models|bw)\.", "", self.python)  # what a report shows

    def __call__(self, study: object, x: Values) -> Any:
        # All is read first, so that the depths of a chain of expressions do not add up.
        values = {name: x[name] for name in self.names}
        with np.errstate(all="ignore"):
            return self._run(values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.tree, self.__name__)


def names_of(node: Node) -> tuple[str, ...]:
    """The quantities that a part reads, in the order in which Python would read them."""
    if node.kind == "name":
        return (node.value,)
    if is_lookup(node):
        return ()
    return tuple(dict.fromkeys(name for part in node.parts for name in names_of(part)))


def is_lookup(node: Node) -> bool:
    """Whether it is taken from a table or a code, once, as the file loads."""
    if node.kind == "field":
        return is_lookup(node.parts[0])
    return node.kind == "item" or (node.kind == "call" and find(node.value).kind == "lookup")


def is_fixed(node: Node) -> bool:
    """Whether it reads no quantity and calls no formula, whose range a result must check."""
    calls = (part.value for part in node.walk() if part.kind == "call")
    return not names_of(node) and all(find(name).kind != "formula" for name in calls)


def fixed(node: Node) -> tuple[Any, str]:
    """The value of a part that is known as the file loads, and its Python."""
    if node.kind == "literal":
        return node.value, literal(node.value)
    if node.kind in ("list", "dict"):
        items = [fixed(part)[0] for part in node.parts]
        value: Any = items
        if node.kind == "dict":
            if not all(map(is_number, items)) or len(set(items[::2])) < len(items[::2]):
                raise StudyError("Between { and }, give each number once, as in {1: 0.3, 2: 0.7}.")
            value = dict(zip(items[::2], items[1::2], strict=True))
        return value, literal(value)
    if is_lookup(node):
        return _looked_up(node)
    if not is_fixed(node):
        what = quoted(names_of(node)) if names_of(node) else "a formula"
        raise StudyError(f"A fixed value is needed here, not {what}. Put a word between quotes.")
    with np.errstate(all="ignore"):
        number = float(_number(node).run({}))
    if math.isnan(number):
        raise StudyError("The result is not a number. Check the roots, logarithms and divisions.")
    if math.isinf(number) and not any(part.value == math.inf for part in node.walk()):
        raise StudyError("The result is infinite. Check the powers and divisions.")
    return number, literal(number)


def _looked_up(node: Node) -> tuple[Any, str]:
    if node.kind == "call":
        entry = find(node.value)
        # Codes count their classes and editions in whole numbers.
        values = [_whole(fixed(part)[0]) for part in node.parts]
        args, keywords = node.arguments(values)
        bind(node.value, entry.target, args, keywords)
        return entry.target(*args, **keywords), _call(entry, node, list(map(literal, values)))
    owner, *keys = node.parts
    if node.kind == "field":
        value, python = _looked_up(owner)
        return getattr(value, _field(type(value), node.value)), f"{python}.{node.value}"
    if owner.kind == "name" and (entry := find(owner.value)).kind == "table":
        value, python = entry.target, entry.python
    else:
        value, python = _looked_up(owner) if is_lookup(owner) else (None, "")
    if not isinstance(value, Mapping) or not keys:
        raise StudyError("Square brackets pick from a table of the library. To group, use ( ).")
    words = tuple(_whole(fixed(key)[0]) for key in keys)
    key = words if len(words) > 1 else words[0]
    if not any(key == known for known in value):
        raise StudyError(f"The table has no {key!r}. {suggestion(key, map(str, value))}")
    return value[key], f"{python}[{key!r}]"


def _whole(value: Any) -> Any:
    return int(value) if type(value) is float and value.is_integer() else value


def _fields(kind: Any) -> list[str]:
    """The public data of a result of the library. Methods are never among them."""
    if not (isinstance(kind, type) and kind.__module__.startswith("bwprob.models.")):
        return []
    names = [*getattr(kind, "_fields", ())]
    names += [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    names += [name for name, member in vars(kind).items() if isinstance(member, property)]
    return [name for name in names if not name.startswith("_")]


def _field(kind: Any, name: str) -> str:
    if name not in _fields(kind):
        raise StudyError(f"The result has no part {name!r}. {suggestion(name, _fields(kind))}")
    return name


def _call(entry: Entry, node: Node, arguments: list[str]) -> str:
    args, keywords = node.arguments(arguments)
    return f"{entry.python}({', '.join([*args, *(f'{k}={v}' for k, v in keywords.items())])})"


def _constant(value: Any, python: str) -> Step:
    return Step(lambda values: value, python, SIGN if python.startswith("-") else _ATOM)


def _number(node: Node) -> Step:
    """A part as a number. A condition counts as 1 or 0: NumPy would add two as a logical or."""
    step = _step(node)
    if not step.condition:
        return step
    return Step(lambda values: 1.0 * step.run(values), f"1.0 * {step.within(_ATOM)}", BINDING["*"])


def _condition(node: Node) -> Step:
    step = _step(node)
    if not step.condition:
        raise StudyError("A condition is needed here. Write a comparison, such as Hs > 3.")
    return step


def _step(node: Node) -> Step:
    if node.kind in ("literal", "list", "dict") or is_lookup(node):
        value, python = fixed(node)
        if not is_number(value):
            parts = _fields(type(value))
            hint = f"Pick a part, as in .{parts[0]}" if parts else "Write a name without quotes"
            raise StudyError(f"A number is needed in the place of {python[:60]}. {hint}.")
        return _constant(float(value), python)
    if node.kind == "name":
        if not node.value.isidentifier() or node.value.startswith("_"):
            raise StudyError(
                f"{node.value!r} is not the name of a quantity. Write the bare name, as in Hs, "
                "and a power as Hs^2."
            )
        return Step(operator.itemgetter(node.value), f"x.{node.value}")
    if node.kind == "unary":
        return _unary(node)
    if node.kind == "binary":
        return _binary(node)
    call = node.parts[0] if node.kind == "field" else node
    entry = find(call.value) if call.kind == "call" else None
    if entry and entry.kind == "formula":
        return _formula(entry, call, node.value if node.kind == "field" else None)
    if entry is None or node.kind == "field":
        raise StudyError(f"Only a formula with several results has parts such as .{node.value}.")
    if entry.kind == "function":
        return _function(entry, node)
    if entry.kind == "table":
        raise StudyError(f"{node.value} is a table. Pick from it with square brackets.")
    raise StudyError(
        f"{node.value}(...) is a {entry.kind}, and cannot stand inside an expression. "
        "Give it a name of its own, and use that name here."
    )


def _unary(node: Node) -> Step:
    if node.value == "not":
        inner = _condition(node.parts[0])
        python = f"np.logical_not({inner.python})"
        return Step(lambda values: np.logical_not(inner.run(values)), python, condition=True)
    inner = _number(node.parts[0])
    if node.value == "+":
        return inner
    return Step(lambda values: -inner.run(values), f"-{inner.within(SIGN)}", SIGN)


def _binary(node: Node) -> Step:
    sign = node.value
    if sign in ("and", "or"):
        a, b = map(_condition, node.parts)
        join = np.logical_and if sign == "and" else np.logical_or
        python = f"np.logical_{sign}({a.python}, {b.python})"
        return Step(lambda values: join(a.run(values), b.run(values)), python, condition=True)
    a, b = map(_number, node.parts)
    operation, binding = _OPERATORS[sign], BINDING[sign]

    def run(values: Mapping[str, Any]) -> Any:
        left, right = a.run(values), b.run(values)
        # Python's own floats would raise at a division by zero, and turn complex under a root.
        return operation(np.float64(left) if type(left) is float else left, right)

    left, right = (_ATOM, SIGN) if sign == "**" else (binding, binding + 1)
    return Step(run, f"{a.within(left)} {sign} {b.within(right)}", binding, sign in COMPARISONS)


def _function(entry: Entry, node: Node) -> Step:
    function, parts = entry.target, node.parts
    name = entry.python.removeprefix("np.")
    count = getattr(function, "nin", 3)
    chained = name in ("minimum", "maximum")
    if any(node.keywords) or len(parts) < count or (len(parts) > count and not chained):
        usage = _USAGE.get(name, f"{node.value}({'a, b' if count == 2 else 'value'})")
        raise StudyError(f"{node.value} is called wrongly. Write {usage}, with decimal points.")
    if name == "where":
        steps = [_condition(parts[0]), *map(_number, parts[1:])]
    elif name == "interp":
        steps = [_number(parts[0]), *_points(parts[1], parts[2])]
    else:
        steps = list(map(_number, parts))
    texts = [step.python for step in steps]
    if chained:
        python = reduce(lambda a, b: f"{entry.python}({a}, {b})", texts)
        return Step(lambda values: reduce(function, [s.run(values) for s in steps]), python)
    return Step(lambda values: function(*[s.run(values) for s in steps]), _call(entry, node, texts))


def _points(*lists: Node) -> list[Step]:
    columns: list[list[float]] = [fixed(part)[0] if part.kind == "list" else [] for part in lists]
    xs, ys = columns
    numbers = all(is_number(value) and math.isfinite(value) for value in (*xs, *ys))
    if not (numbers and len(xs) == len(ys) > 1 and all(map(operator.lt, xs, xs[1:]))):
        raise StudyError(
            f"Write {_USAGE['interp']}, with two lists of numbers of one length, and x rising."
        )
    return [_constant(column, literal(column)) for column in columns]


def _formula(entry: Entry, node: Node, field: str | None) -> Step:
    signature = inspect.signature(entry.target)
    places = bind(node.value, entry.target, *node.arguments(list(range(len(node.parts)))))
    steps = []
    for key, i in sorted(places.items(), key=operator.itemgetter(1)):
        part, default = node.parts[i], signature.parameters[key].default
        if isinstance(default, bool | str) or (default is None and part == Node("literal", None)):
            value, python = fixed(part)
            if type(value) is not type(default):
                raise StudyError(f"{key} of {node.value} is an option. Write {key}={default!r}.")
            steps.append(_constant(value, python))
        else:
            steps.append(_number(part))
    result = inspect.signature(entry.target, eval_str=True).return_annotation
    if field is not None:
        _field(result, field)
    elif parts := _fields(result):
        raise StudyError(
            f"{node.value} gives {quoted(parts)}. Pick one, as in {node.value}(...).{parts[0]}."
        )

    def run(values: Mapping[str, Any]) -> Any:
        args, keywords = node.arguments([step.run(values) for step in steps])
        answer = entry.target(*args, **keywords)
        return answer if field is None else getattr(answer, field)

    python = _call(entry, node, [step.python for step in steps])
    return Step(run, python if field is None else f"{python}.{field}")
