"""Reading TOML: its bytes as editors save them, its values, and the line of each key."""

from __future__ import annotations

import codecs
import locale
import re
import sys
import tomllib
from collections.abc import Iterator
from typing import Any, NamedTuple

from bwprob.files._problems import Keys, Problem, UnreadableFile

MAX_BYTES = 1_000_000
_MAX_NESTING = 12  # of keys, tables and lists; a study needs 7 at most
_ODD_SPACE = r"[^\S \t\n]"

# Each alternative also matches when it is left open, so that the scan takes linear time.
_TOKEN = re.compile(
    r'''"""(?:[^"\\]|\\.?|"(?!""))*+"{0,5}|'{3}(?:[^']|'(?!''))*+'{0,5}'''
    r"""|"(?:[^"\\\n]|\\[^\n]?)*+"?|'[^'\n]*+'?|\#[^\n]*+|[^\s"'\#=.,\[\]{}]++|\S|\n""",
    re.DOTALL,
)


def decoded(data: bytes) -> str:
    """The text of a file in any of the encodings that Notepad offers."""
    marks = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)}
    marks["utf-16"] = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    tried = [name for name, starts in marks.items() if data.startswith(starts)]
    if b"\0" in data[:2]:
        tried.append("utf-16-le" if data[0] else "utf-16-be")
    ansi = [locale.getencoding()] if sys.platform == "win32" else []
    for encoding in (*tried, "utf-8", *ansi, "cp1252"):
        try:
            return data.decode(encoding).lstrip("\ufeff")
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")


def read(text: str, name: str) -> tuple[dict[str, Any], dict[Keys, int]]:
    """The values of a text with Unix line ends, and the line at which each key is first met."""
    if len(text) > MAX_BYTES:
        raise too_large(name)
    lines: dict[Keys, int] = {}
    for keys, line, _ in _scan(text, name):
        lines.setdefault(keys, line)
    try:
        return tomllib.loads(text), lines
    except ValueError as error:
        raise UnreadableFile([_explained(str(error), text, lines)], name) from None


def too_large(name: str) -> UnreadableFile:
    text = (
        f"A study file has at most {MAX_BYTES:,} bytes. Keep a record in a file of its own, and "
        'name it with record = "buoy.csv".'
    )
    return UnreadableFile([Problem(text)], name)


class Statement(NamedTuple):
    """A heading or a ``name = value``: its whole lines, and the span of its value if it has one."""

    keys: Keys
    table: Keys  # the heading that it is, or that it stands under
    start: int
    end: int
    value: tuple[int, int] | None


def statements(text: str) -> list[Statement]:
    """Those of a valid text. The keys of an [[array of tables]] end in 0."""
    found = []
    table: Keys = ()
    tokens: list[re.Match[str]] = []
    start = depth = 0
    for match in _TOKEN.finditer(text + "\n"):
        if match[0] != "\n" or depth:
            depth += (match[0] in ("[", "{")) - (match[0] in ("]", "}"))
            tokens += [match] * (match[0][0] != "#")
            continue
        words, end = [token[0] for token in tokens], min(match.end(), len(text))
        if words and words[0] == "[":
            table = tuple(_key(word) for word in words if word not in ("[", "]", "."))
            table += (0,) * (words[1] == "[")
            found.append(Statement(table, table, start, end, None))
        elif words:
            at = words.index("=")
            keys = (*table, *(_key(word) for word in words[:at] if word != "."))
            value = tokens[at + 1].start(), tokens[-1].end()
            found.append(Statement(keys, table, start, end, value))
        tokens, start = [], end
    return found


def with_plain_spaces(text: str) -> str:
    """Text that was pasted from a document has other spaces. Those in texts and comments stay."""
    if len(text) > MAX_BYTES or not re.search(_ODD_SPACE, text):
        return text
    return re.sub(f"({_TOKEN.pattern})|{_ODD_SPACE}", lambda m: m[1] or " ", text, flags=re.DOTALL)


def key_spans(text: str, keys: Keys) -> list[tuple[int, int]]:
    """Every place in the text at which the last of these keys is written."""
    return [span for found, _, span in _scan(text, "") if found == keys and span]


def _scan(text: str, name: str) -> Iterator[tuple[Keys, int, tuple[int, int] | None]]:
    """Each key with its line and span, and each item of a list with its line.

    tomllib keeps no positions, so the keys are found again here. Bad text does no harm.
    """
    arrays: dict[Keys, int] = {}  # the last index of each [[array of tables]]
    table: Keys = ()
    keys: Keys = ()
    opened: list[tuple[str, Keys]] = []  # each open bracket of a value, with its keys
    line, state, brackets = 1, "key", 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            if not opened:
                keys, state, brackets = table, "key", 0
        elif token[0] == "#" or token == ".":
            pass
        elif token in "]}" and opened:
            keys, state = opened.pop()[1], "value"
        elif token == "," and opened:
            bracket, parent = opened[-1]
            index = keys[len(parent)] if len(keys) > len(parent) else 0
            following = index + 1 if isinstance(index, int) else 0
            keys, state = (parent, "key") if bracket == "{" else ((*parent, following), "value")
        elif state == "value":
            yield keys, line, None
            if token in "[{":
                opened.append((token, keys))
                keys, state = (keys, "key") if token == "{" else ((*keys, 0), "value")
        elif token == "[":
            keys, brackets = (), brackets + 1
        elif token == "]":
            if brackets == 2:
                arrays[keys] = arrays.get(keys, -1) + 1
                keys = (*keys, arrays[keys])
                yield keys, line, None
            table, brackets = keys, 0
        elif token == "=":
            state = "value"
        else:
            keys = (*keys, _key(token))
            yield keys, line, match.span()
        if max(len(keys), len(opened)) > _MAX_NESTING and (opened or token == "."):
            message = f"Keys and brackets are nested more than {_MAX_NESTING} deep. Remove some."
            raise UnreadableFile([Problem(message, (), line)], name)
        keys = keys[: _MAX_NESTING + 1]
        line += token.count("\n")


def _key(token: str) -> str:
    try:
        return str(tomllib.loads(f"k = {token}")["k"]) if token[0] in "\"'" else token
    except ValueError:
        return token


def _explained(error: str, text: str, lines: dict[Keys, int]) -> Problem:
    """An error of tomllib with the remedy for what people usually type."""
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", error)
    if place is None:
        return Problem("A number has too many digits. Write it as in 1.5e6.")
    rows = text.rstrip("\n").split("\n")
    number = min(int(place[1] or len(rows)), len(rows))
    row, cause = rows[number - 1].strip(), error[: place.start()]
    name, equals, value = (part.strip() for part in row.partition("="))
    bare = value.partition("#")[0].strip()
    if re.search("overwrite|twice|redefine", cause):
        remedy = "This name is given twice. Keep one"
    elif re.search("[\u201c\u201d\u201e\u2018\u2019]", row.partition("#")[0]):
        remedy = 'Use straight quotes ("), as a plain text editor types them'
    elif "\\" in value and re.search("scape|hex", cause):
        remedy = 'Write a path with forward slashes, as in "data/buoy.csv"'
    elif re.search(r"(^|=)\s*[-+]?\d+,\d+\s*($|[,}])", bare):
        remedy = "Write decimals with a point, as in 1.8"
    elif re.search(r"(^|[=\[,])\s*[-+]?(\.\d+|\d+\.|0\d[\d.]*)\s*($|[,}\]])", bare):
        remedy = "Write a number as in 0.5 or 5.0, with no other zero in front"
    elif re.fullmatch(r"[-+]?\d[\d.]*\s*([a-zA-Z%][\w/]*|( \d{3})+)", bare):
        remedy = "Write the number without a unit or spaces, in SI units"
    elif bare.lower() in ("true", "false") and not bare.islower():
        remedy = f"Write {bare.lower()} in lower case"
    elif equals and not re.fullmatch(r"""[A-Za-z0-9_.-]+|["'].*""", name):
        remedy = "A name holds letters from a to z, digits and _; put any other between quotes"
    elif equals and bare and bare[0] not in "\"'[{":
        remedy = f'Put a text or an expression between quotes: {name} = "{bare[:60]}"'
    elif row.startswith("["):
        remedy = 'Write a heading as [events.storms], or with spaces as [variants."heavy rock"]'
    elif equals and not bare:
        remedy = "Give it a value, or remove the line"
    else:
        remedy = "Write name = value, close all quotes and brackets, and begin a comment with #"
    # A name that is given twice was first met on an earlier line.
    here = [keys for keys, line in reversed(lines.items()) if line <= number] if equals else []
    here = here if "twice" in remedy else [keys for keys in here[::-1] if lines[keys] == number]
    keys = next((keys for keys in here if keys[-1:] == (name,)), ())
    return Problem(f"{row[:60]!r} cannot be read ({cause[:80]}). {remedy}.", keys, number)
