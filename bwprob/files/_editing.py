"""Changing one value in the text of a file, and not a byte besides.

tomlkit writes and edits the values. Their lines are placed here, for tomlkit takes the comment
above a heading to belong to the table before it, and would move or remove it with that table.
"""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from typing import Any

import tomlkit

from bwprob.files._problems import Keys
from bwprob.files._toml import Statement, key_spans, statements

_OF_TABLES = ("events", "variants", "sections", "runs", "repairs")  # each holds headed tables


def with_value(text: str, keys: tuple[str, ...], value: Any) -> str:
    old: Any = tomllib.loads(text)
    for depth, key in enumerate(keys, 1):
        old = old.get(key)
        if depth < len(keys) and not isinstance(old, dict):
            for inner in reversed(keys[depth:]):
                value = {inner: value}
            # A bare value becomes the value of a table, as when a number gains a label.
            keys, value = keys[:depth], value if old is None else {"value": old} | value
            break
    if old is not None and _written(old) == _written(value):
        return text
    if holder := _holder(text, keys):
        return _changed(text, holder, keys, value)
    if isinstance(old, dict) and isinstance(value, Mapping) and value:
        for name, item in value.items():
            text = with_value(text, (*keys, name), item)
        for name in old.keys() - value.keys():
            text = without(text, (*keys, name))
        return text
    return _added(without(text, keys), keys, value)


def without(text: str, keys: tuple[str, ...]) -> str:
    if (holder := _holder(text, keys)) and holder.keys != keys:
        return _changed(text, holder, keys, None)
    spans: list[tuple[int, int]] = []
    for item in statements(text):
        if item.keys[: len(keys)] == keys:
            inside = item.value and item.table[: len(keys)] == keys  # its comments go too
            spans.append((spans.pop()[0] if inside else item.start, item.end))
    for start, end in reversed(spans):
        gap = text[:start].endswith("\n\n") and text[end : end + 1] in ("\n", "")
        text = text[: start - gap] + text[end:]
    return text


def renamed(text: str, keys: tuple[str, ...], name: str) -> str:
    for start, end in reversed(key_spans(text, keys)):
        text = text[:start] + _dotted((name,)) + text[end:]
    return text


def _holder(text: str, keys: tuple[str, ...]) -> Statement | None:
    """The line ``name = value`` that has these keys, or has them inside its value."""
    return next((s for s in statements(text) if s.value and keys[: len(s.keys)] == s.keys), None)


def _changed(text: str, holder: Statement, keys: tuple[str, ...], value: Any) -> str:
    assert holder.value
    start, end = holder.value
    whole = table = {"": tomllib.loads(f"a = {text[start:end]}")["a"]}
    *way, last = ("", *keys[len(holder.keys) :])
    for key in way:
        table = table[key]
    if not way and isinstance(table[last], list) and isinstance(value, list | tuple):
        return text[:start] + _list(text[start:end], table[last], list(value)) + text[end:]
    if value is None:
        del table[last]
    else:
        table[last] = value
    return text[:start] + _written(whole[""]) + text[end:]


def _list(text: str, old: list[Any], new: list[Any]) -> str:
    """A list over several lines may have a comment at each item, which stays with the item."""
    if "\n" not in text:
        return _written(new)
    array, wanted = tomlkit.array(text), list(map(_written, new))
    have = list(map(_written, old))
    for i, item in enumerate(wanted):
        while i < len(have) and have[i] != item and (item in have[i:] or have[i] not in wanted):
            del have[i], array[i]
        if have[i : i + 1] != [item]:
            have.insert(i, item)
            array.insert(i, tomlkit.value(item))
    for i in reversed(range(len(wanted), len(have))):
        del array[i]
    return array.as_string()


def _added(text: str, keys: tuple[str, ...], value: Any) -> str:
    text += "\n" * (not text.endswith("\n") and bool(text))
    found = statements(text)
    parent = keys[:-1]
    # The lines that are written in the parent, under its heading or with dotted keys.
    own = [s for s in found if s.keys[: len(parent)] == parent and len(s.table) <= len(parent)]
    if _is_headed(keys, value) and all(s.table == parent for s in own):
        return _inserted(text, _after(text, found, keys), _table(keys, value))
    if own or not parent:
        line = f"{_dotted(keys[len(own[-1].table) if own else 0 :])} = {_written(value)}\n"
        at = own[-1].end if own else 0
        return text[:at] + line + text[at:]
    return _added_table(text, found, parent, {keys[-1]: value})


def _added_table(text: str, found: list[Statement], keys: tuple[str, ...], table: Any) -> str:
    """A table that so far has no heading of its own, or has just lost its last value."""
    above = [s for s in found if s.keys[: len(keys)] == keys]
    if not above:
        return with_value(text, keys, table)
    lines = (f"{_dotted((name,))} = {_written(item)}\n" for name, item in table.items())
    return _inserted(text, _after(text, found, keys), f"[{_dotted(keys)}]\n{''.join(lines)}")


def _after(text: str, found: list[Statement], keys: tuple[str, ...]) -> int:
    """A new table goes behind the last one of its family, or else to the end."""
    for size in range(len(keys), 0, -1):
        if family := [s for s in found if s.table[:size] == keys[:size]]:
            return family[-1].end
    return len(text)


def _inserted(text: str, at: int, table: str) -> str:
    before, after = text[:at], text[at:]
    gap = "\n" * (bool(before) and not before.endswith("\n\n"))
    return before + gap + table + "\n" * (after[:1] not in ("", "\n")) + after


def _is_headed(keys: tuple[str, ...], value: Any) -> bool:
    """Whether a table is written under a heading, and not between braces."""
    if keys[0] in ("variants", "sections") and keys[2:3] in (("events",), ("runs",), ("repairs",)):
        keys = keys[2:]
    return isinstance(value, Mapping) and len(keys) <= 1 + (keys[0] in _OF_TABLES)


def _table(keys: tuple[str, ...], table: Mapping[str, Any]) -> str:
    inner = {name: item for name, item in table.items() if _is_headed((*keys, name), item)}
    lines = [f"{_dotted((k,))} = {_written(v)}\n" for k, v in table.items() if k not in inner]
    parts = [f"[{_dotted(keys)}]\n{''.join(lines)}"] if lines or not inner else []
    return "\n".join([*parts, *(_table((*keys, name), item) for name, item in inner.items())])


def _dotted(keys: Keys) -> str:
    return ".".join(
        str(key)
        if str(key).replace("_", "a").replace("-", "a").encode().isalnum()
        else _written(key)
        for key in keys
    )


def _written(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_dotted((key,))} = {_written(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, str):  # tomlkit writes \e for an escape, which tomllib does not read
        parts = (tomlkit.string(part).as_string()[1:-1] for part in value.split("\x1b"))
        return '"' + "\\u001b".join(parts) + '"'
    return str(tomlkit.item(value.item() if hasattr(value, "item") else value).as_string())
