"""The pieces of a numpydoc docstring, for those that are built from units and labels."""

from collections.abc import Iterable
from textwrap import fill


def entry(name: str, kind: str, meaning: str | None, unit: str | None = None) -> str:
    """One parameter or result. Without a name, the kind stands alone."""
    head = f"{name} : {kind}" if name else kind
    if not meaning:
        return head
    first = meaning.split()[0]
    # A symbol such as gamma_f or Dn50 keeps its case.
    text = meaning[0].upper() + meaning[1:] if first.isalpha() else meaning
    text = text.rstrip(".") + (f" [{unit}]." if unit else ".")
    return f"{head}\n{fill(text, 96, initial_indent='    ', subsequent_indent='    ')}"


def section(title: str, entries: Iterable[str]) -> str:
    """A section with its underlined title, or nothing if it has no entries."""
    body = "\n".join(item for item in entries if item)
    return f"{title}\n{'-' * len(title)}\n{body}" if body else ""
