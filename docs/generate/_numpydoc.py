"""A numpydoc docstring as its sections, and as Markdown."""

import inspect
import re
import textwrap
from typing import Any, NamedTuple

from docs.generate._markdown import table

_HEADING = re.compile(r"^([A-Z][A-Za-z ]+)\n-{3,}$", re.M)
# The sections that list entries, with the headings of their tables.
_TABLES = {
    "Parameters": "Parameter",
    "Other Parameters": "Parameter",
    "Attributes": "Attribute",
}
_LISTS = ("Returns", "Yields", "Raises", "Warns", "See Also")


class Entry(NamedTuple):
    names: tuple[str, ...]
    type: str
    text: str


def sections(docstring: str | None) -> dict[str, str]:
    """The text under each heading; that before the first is under ""."""
    first, *rest = _HEADING.split(inspect.cleandoc(docstring or ""))
    pairs = [("", first), *zip(rest[::2], rest[1::2], strict=True)]
    return {heading: text.strip("\n") for heading, text in pairs}


def entries(section: str) -> list[Entry]:
    """Each ``name, name : type`` with the indented text below it."""
    found = []
    for block in filter(str.strip, re.split(r"^(?=\S)", section, flags=re.M)):
        line, _, text = block.partition("\n")
        names, _, kind = line.partition(" :")
        split = tuple(name.strip().replace("\\", "") for name in names.split(","))
        found.append(Entry(split, kind.strip(), " ".join(text.split())))
    return found


def described(docstring: str | None, *headings: str) -> set[str]:
    """The names that have a description under these headings, without any stars."""
    parts = sections(docstring)
    listed = (entry for heading in headings for entry in entries(parts.get(heading, "")))
    return {name.lstrip("*") for entry in listed if entry.text for name in entry.names}


def markdown(value: Any) -> str:
    """The docstring of ``value``."""
    text = value.__doc__ or ""
    if text.startswith(f"{getattr(value, '__name__', '')}("):  # made up by @dataclass
        return ""
    return "\n\n".join(filter(None, (_section(*item) for item in sections(text).items())))


def _section(heading: str, text: str) -> str:
    if heading in _TABLES:
        rows = [
            (", ".join(f"`{name}`" for name in entry.names), _escaped(entry.type), entry.text)
            for entry in entries(text)
        ]
        return table([_TABLES[heading], "Type", "Meaning"], rows)
    if heading in _LISTS:
        items = [_item(entry) for entry in entries(text)]
        if len(items) == 1:
            return f"**{heading}** {items[0]}"
        return f"**{heading}**\n\n" + "\n".join(f"- {item}" for item in items)
    return _prose(text) if heading in ("", "Examples") else f"**{heading}**\n\n{_prose(text)}"


def _escaped(kind: str) -> str:
    """A type such as ``dict[str](x)`` or ``<name>`` must not turn into a link or a tag."""
    return kind if "`" in kind else kind.replace("<", "&lt;").replace("](", "]\\(")


def _item(entry: Entry) -> str:
    kind = f" ({_escaped(entry.type)})" if entry.type else ""
    return f"`{', '.join(entry.names)}`{kind}" + f": {entry.text}" * bool(entry.text)


def _prose(text: str) -> str:
    text = re.sub(r"::$", ":", text, flags=re.M)
    text = re.sub(r"^\.\. \[(\w+)\] ", r"\1. ", text, flags=re.M)
    text = re.sub(r"\[(\w+)\]_", r"[\1]", text)
    return (
        re.sub(
            r"^ *>>> .*(?:\n.+)*",
            lambda example: f"\n```pycon\n{textwrap.dedent(example[0])}\n```",
            text,
            flags=re.M,
        )
        .replace("\n\n\n", "\n\n")
        .strip("\n")
    )
