"""The options that settle a reader's questions, shared by ``climate`` and ``new``."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import click

from bwprob.core import RecordError

Command = TypeVar("Command", bound=Callable[..., Any])


def _pairs(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, Any]:
    found: dict[str, list[Any]] = {}
    for text in given:
        key, equals, value = text.partition("=")
        if not (key and equals and value):
            raise click.BadParameter(f"write it as {option.metavar}, not {text!r}.")
        absent = option.name == "columns" and value.lower() == "none"
        found.setdefault(key, []).append(None if absent else value)
    return {key: values if len(values) > 1 else values[0] for key, values in found.items()}


def _missing(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> Any:
    try:
        pairs = [(key, float(code)) for key, _, code in (text.rpartition("=") for text in given)]
    except ValueError:
        raise click.BadParameter("write it as -9.99, or as Hs=0 for one quantity.") from None
    if not any(key for key, _ in pairs):
        return tuple(code for _, code in pairs)
    from bwprob.records import QUANTITIES

    names = dict.fromkeys(name for key, _ in pairs for name in ([key] if key else QUANTITIES))
    return {name: [code for key, code in pairs if key in ("", name)] for name in names}


def _point(ctx: click.Context, option: click.Parameter, given: str | None) -> Any:
    if given is None:
        return None
    try:
        latitude, longitude = map(float, given.split(","))
    except ValueError:
        raise click.BadParameter(f"write it as 52.0,3.5, not {given!r}.") from None
    return latitude, longitude


_PAIRS: dict[str, Any] = {"multiple": True, "callback": _pairs}
_OPTIONS: dict[str, dict[str, Any]] = {
    "columns": {"metavar": "Hs=NAME", "help": "The file's name for a quantity or for time."}
    | _PAIRS,
    "units": {"metavar": "level=UNIT", "help": "The unit of a quantity in the file."} | _PAIRS,
    "timezone": {"metavar": "ZONE", "help": "The clock of files that state none, as UTC+10."},
    "date_order": {"type": click.Choice(["dmy", "mdy", "ymd"]), "help": "How to read 01/02/2020."},
    "decimal": {"type": click.Choice([".", ","]), "help": "The decimal mark."},
    "missing": {"metavar": "[Hs=]X", "help": "A number that stands for a gap."}
    | {"multiple": True, "callback": _missing},
    "bad_flags": {"multiple": True, "metavar": "CODE", "help": "A quality code to drop."},
    "select": {"metavar": "COLUMN=VALUE", "help": "One of several series in a file."} | _PAIRS,
    "point": {"metavar": "LAT,LON", "callback": _point, "help": "The point in a grid."},
    "sheet": {"multiple": True, "metavar": "NAME", "help": "The sheet of a workbook."},
}
_KEYWORDS = "|".join(
    [*_OPTIONS, "threshold", "separation", "family", "column", "sectors", "source", "per_year"]
)


def reading_options(command: Command) -> Command:
    """Add an option for each keyword of ``read_record``."""
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option(_flag(name), name, **settings)(command)
    return command


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value not in (None, (), {})}


def words(options: Mapping[str, Any]) -> list[str]:
    """Keywords as the options that give them."""
    found = []
    for name, value in given(options).items():
        if name == "point":
            values = [",".join(map(str, value))]
        elif isinstance(value, dict):
            values = [f"{key}={item}" for key, items in value.items() for item in _listed(items)]
        else:
            values = list(map(str, _listed(value)))
        found += [word for text in values for word in (_flag(name), text)]
    return found


def as_options(message: str) -> str:
    """A message of the library, with its keywords written as they are on the command line."""

    def option(match: re.Match[str]) -> str:
        name, value = match[1], (match[2] or "").replace("...", "'NAME'")
        if (name, value) == ("point", "(latitude, longitude)"):
            return "--point LAT,LON"
        if (name, value) == ("bad_flags", "[]"):
            return "--bad-flags none"
        try:
            texts = words({name: ast.literal_eval(value)})
        except (ValueError, SyntaxError, TypeError):
            return f"{_flag(name)} {value.strip('{}').replace(': ', '=')}".strip()
        return " ".join(f'"{text}"' if re.search(r"[^\w.,:=+/-]", text) else text for text in texts)

    value = r"""\{[^}]*\}|\[[^\]]*\]|\([^)]*\)|'[^']*'|"[^"]*"|-?\d+(?:\.\d+)?"""
    message = message.replace("tide=True", "--tide").replace("as level=", "as --level")
    return re.sub(rf"\b({_KEYWORDS})=({value})?", option, message)


@contextmanager
def asking_for_options() -> Iterator[None]:
    try:
        yield
    except RecordError as error:
        raise RecordError(as_options(str(error))) from None


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]
