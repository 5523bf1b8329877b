"""Checking the arguments of ``read_record``."""

import glob
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from bwprob.core import RecordError, quoted, suggestion
from bwprob.records._names import MEAN_PERIODS, QUANTITIES
from bwprob.records._quality import code
from bwprob.records._stamps import ORDERS
from bwprob.records._table import Convention, Options
from bwprob.records._units import UNITS, unit_in

_KEYS = (*QUANTITIES, "time")
_CONVENTIONS: tuple[Convention, ...] = ("from", "to", "cartesian")


def paths_of(given: object) -> list[Path]:
    """The files that a path, a pattern or a list of them names."""
    single = isinstance(given, str | bytes | os.PathLike) or hasattr(given, "read")
    several = isinstance(given, Iterable) and not single and not hasattr(given, "columns")
    paths: list[Path] = []
    for item in given if several else [given]:  # type: ignore[attr-defined]
        if not isinstance(item, str | os.PathLike):
            raise RecordError(f"A record is read from paths, not from a {type(item).__name__}.")
        text = os.path.expanduser(os.fspath(item))  # noqa: PTH111
        if re.match(r"[a-z]{3,5}://", text):
            raise RecordError(f"{text} is an address. Download the file, and give its path.")
        # os.path, unlike Path, answers False to a name that the system cannot hold.
        exists = os.path.exists(text)  # noqa: PTH110
        found = [text] if exists else sorted(glob.glob(text))  # noqa: PTH207
        if not found:
            raise RecordError(f"There is no file {text[:300]!r}.")
        paths += map(Path, found)
    if not paths:
        raise RecordError("No file was given.")
    return list(dict.fromkeys(paths))


def options_of(**given: Any) -> Options:
    """The keyword arguments, checked and in one form."""
    for name in ("columns", "units", "select"):
        if given[name] is not None and not isinstance(given[name], Mapping):
            example = {"columns": "{'Hs': 'swh'}", "units": "{'level': 'cm'}"}
            raise RecordError(
                f"{name}= takes a dict, such as {example.get(name, {'station': 'M2'})}."
            )
    for name, choices in (("date_order", list(ORDERS)), ("decimal", [".", ","])):
        if given[name] is not None and given[name] not in choices:
            raise RecordError(f"{name}={given[name]!r} is not one of {quoted(choices)}.")
    columns = _columns(given["columns"] or {})
    time = tuple(_listed(columns.pop("time", None)))
    flags = given["bad_flags"]
    units = {q: _unit(q, unit) for q, unit in (given["units"] or {}).items()}
    sense = re.findall("[a-z]+", str((given["units"] or {}).get("direction")).lower())
    return Options(
        columns=_for_mean_periods(columns) if columns.get("Tm", "") is None else columns,
        time=time,
        units=_for_mean_periods(units),
        date_order=given["date_order"],
        decimal=given["decimal"],
        missing=_for_mean_periods(_missing(given["missing"])),
        bad_flags=None if flags is None else tuple(code(str(flag)) for flag in _listed(flags)),
        select={str(name): value for name, value in (given["select"] or {}).items()},
        point=_point(given["point"]),
        convention=next((name for name in _CONVENTIONS if name in sense), None),
        sheets=tuple(map(str, _listed(given["sheet"]))),
    )


def _for_mean_periods(given: dict[str, Any]) -> dict[str, Any]:
    """What is said of Tm holds for Tz and Tm10 too, unless they are named themselves."""
    return dict.fromkeys(MEAN_PERIODS, given["Tm"]) | given if "Tm" in given else given


def _listed(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _columns(given: Mapping[Any, Any]) -> dict[str, Any]:
    if not all(name in _KEYS for name in given):
        ours = list(given.values())
        if not all(name in _KEYS for name in ours) or len(set(ours)) < len(ours):
            unknown = next(name for name in given if name not in _KEYS)
            raise RecordError(
                f"columns= maps a quantity to the file's name for it, and {unknown!r} is no "
                f"quantity. {suggestion(unknown, _KEYS)}"
            )
        given = {name: theirs for theirs, name in given.items()}
    for name, theirs in given.items():
        names = _listed(theirs) if name == "time" or theirs is None else [theirs]
        if not all(isinstance(text, str) for text in names):
            raise RecordError(
                f"columns= takes names, not {theirs!r}. In a file without a header, "
                "they are 'column 1', 'column 2' and so on."
            )
    return dict(given)


def _missing(given: Any) -> dict[str, tuple[float, ...]]:
    codes = given if isinstance(given, Mapping) else dict.fromkeys(QUANTITIES, given)
    for name in codes.keys() - set(QUANTITIES):
        raise RecordError(f"missing= has {name!r}. {suggestion(name, QUANTITIES)}")
    try:
        return {name: tuple(map(float, _listed(listed))) for name, listed in codes.items()}
    except (TypeError, ValueError):
        raise RecordError("missing= takes numbers, such as [-9.99] or {'Hs': 0}.") from None


def _unit(quantity: str, unit: object) -> str:
    if quantity not in UNITS:
        raise RecordError(f"units= has {quantity!r}. {suggestion(quantity, QUANTITIES)}")
    if "/" in str(unit) or not (known := unit_in(str(unit), quantity)):
        senses = [f"deg {name}" for name in _CONVENTIONS if quantity == "direction"]
        choices = quoted([*UNITS[quantity], *senses])
        raise RecordError(f"{unit!r} is no unit of {quantity}. Use {choices}.")
    return known


def _point(point: Any) -> tuple[float, float] | None:
    if point is None:
        return None
    try:
        latitude, longitude = map(float, _listed(point))
    except (TypeError, ValueError):
        latitude = longitude = float("nan")
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise RecordError(f"point={point!r} is not (latitude, longitude) in degrees.")
    return latitude, longitude
