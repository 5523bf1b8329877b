"""Changing one value in the text of a file, with tomlkit, which keeps comments and order."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.items import Comment, InlineTable, Table, Whitespace

from bwprob.files._toml import key_spans

_OF_TABLES = ("events", "variants", "sections", "runs", "repairs")  # each holds headed tables


def with_value(text: str, keys: tuple[str, ...], value: Any) -> str:
    document = tomlkit.parse(text if text.endswith("\n") or not text else text + "\n")
    _put(document, (), keys, value)
    return tomlkit.dumps(document)


def _put(table: Any, above: tuple[str, ...], keys: tuple[str, ...], value: Any) -> None:
    key, *rest = keys
    here, old = (*above, key), table.get(key)
    if isinstance(old, Mapping) and rest:
        _put(old, here, tuple(rest), value)
    elif rest:
        for inner in reversed(rest):
            value = {inner: value}
        # A bare value becomes the value of a table, as when a number gains a label.
        kept = {"value": old} if old is not None else {}
        _put(table, above, (key,), kept | value)
    elif (
        isinstance(old, Mapping) and isinstance(value, Mapping) and not isinstance(old, InlineTable)
    ):
        for name in [name for name in old if name not in value]:
            del table[key][name]
        for name, item in value.items():
            _put(table[key], here, (name,), item)
    elif old is None:
        _append(table, key, _item(here, value, inline=isinstance(table, InlineTable)))
    elif old != value or isinstance(old, bool) != isinstance(value, bool):
        table[key] = _item(here, value, inline=True)


def _item(keys: tuple[str, ...], value: Any, *, inline: bool) -> Any:
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(_item(keys, item, inline=True) for item in value)
        return array
    if not isinstance(value, Mapping):
        return tomlkit.item(value)
    tail = keys[2:] if keys[0] in ("variants", "sections") and keys[2:3] == ("events",) else keys
    if inline or not (len(tail) == 1 or (len(tail) == 2 and tail[0] in _OF_TABLES)):
        pairs = (
            f"{tomlkit.key(name).as_string()} = {_item(keys, item, inline=True).as_string()}"
            for name, item in value.items()
        )
        return tomlkit.value(f"{{ {', '.join(pairs)} }}" if value else "{}")
    table = tomlkit.table(bool(value) and len(tail) == 1 and tail[0] in _OF_TABLES)
    for name, item in value.items():
        table[name] = _item((*keys, name), item, inline=False)
    return table


def _append(table: Any, key: str, item: Any) -> None:
    """Add a key above the comments that end a table, for those belong to the next heading."""
    body = table.value.body if isinstance(table, Table) and not isinstance(item, Table) else []
    end = len(body)
    while end and isinstance(body[end - 1][1], Comment | Whitespace):
        end -= 1
    end = next((i for i in range(end, len(body)) if isinstance(body[i][1], Whitespace)), len(body))
    trailing = body[end:]
    del body[end:]
    table[key] = item
    body.extend(trailing)


def without(text: str, keys: tuple[str, ...]) -> str:
    document = tomlkit.parse(text)
    table: Any = document
    for key in keys[:-1]:
        table = table[key]
    del table[keys[-1]]
    return tomlkit.dumps(document)


def renamed(text: str, keys: tuple[str, ...], name: str) -> str:
    for start, end in reversed(key_spans(text, keys)):
        text = text[:start] + tomlkit.key(name).as_string() + text[end:]
    return text
