"""NOOS text, as MATROOS gives it: blocks of a header and then a time and a value to a line."""

import re
from collections.abc import Iterator

import numpy as np

from bwprob.records._table import Column, Log, NoRecord, Table, to_cells
from bwprob.records._text import read_text

_BLOCK = re.compile(rb"(?m)((?:^#.*\n\s*)+)((?:^[^#\n].*\n?|\n)*)")


def is_noos(data: bytes) -> bool:
    """Whether a text has the header and the times of such a file."""
    patterns = (rb"(?mi)^#\s*unit\s*:", rb"(?m)^\d{12}(\d\d)?[ \t]+\S+\s*$")
    return all(re.search(pattern, data[:20_000]) for pattern in patterns)


def read_noos(data: bytes, log: Log) -> Iterator[Table]:
    """A table for each block that has values."""
    lines = done = 0
    for block in _BLOCK.finditer(data):
        lines, done = lines + data.count(b"\n", done, block.start()), block.start()
        # A block without values leaves its header above that of the next.
        facts = {
            name.decode().lower(): text.decode("utf-8", "replace").strip()
            for name, text in re.findall(rb"(?m)^#\s*(\w+)\s*:(.*)", block[1])
        }
        if not block[2].strip():
            continue
        above = block[1].count(b"\n")
        try:
            table = read_text(block[2], log, " ")
        except NoRecord:
            log.notes.append(f"The block from line {lines + 1} has no values.")
            continue
        table.lines = None if table.lines is None else table.lines + lines + above
        table.preamble = "\n".join(f"# {name}: {text}" for name, text in facts.items())
        for name, fact in (("station", "location"), ("source", "source")):
            if facts.get(fact):
                table.columns.append(
                    Column(name, np.repeat(to_cells([facts[fact]]), len(table)), meaning=name)
                )
        yield table
