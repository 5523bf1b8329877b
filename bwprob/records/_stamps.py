"""Dates and times written as text.

Cells are grouped by their shape (every digit replaced by 0). A pattern finds the fields of each
shape once, and the digits are then read for all its cells together. So one column may mix styles,
and ten million cells take seconds.
"""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bwprob.core import BoolArray, RecordError
from bwprob.records._names import fold
from bwprob.records._table import Cells, Log, distinct, text_of
from bwprob.records._zones import hours_of

Times: TypeAlias = NDArray[np.datetime64]
Numbers: TypeAlias = NDArray[Any]
NAT = np.datetime64("NaT", "s")
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrt|maa|mrz",
    "apr|abr|avr",
    "may|mai|mei|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|ago|aou",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dic|dez",
)
_NAME = r"(?P<name>[^\W\d_]{3,12})"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_CLOCK = (
    r"(?P<hour>\d\d?)(?:(?P<mark>[:.h -]?)(?P<minute>\d\d)"
    r"(?:(?P=mark)(?P<second>\d\d)(?:[.,](?P<tenth>\d)\d*)?)?)?h?"
    r" ?(?P<half>[ap]\.?m\.?)? ?(?P<zone>[a-z]{1,4})? ?"
    r"(?:(?P<sign>[+-])(?P<ahead>\d\d?)(?::?(?P<ahead_minutes>\d\d))?)?"
)
_DATES = (
    r"(?P<year>\d{4})(?P<cut>[-/. _])(?P<month>\d\d?)(?P=cut)(?P<day>\d\d?)",
    r"(?P<a>\d\d?)(?P<cut>[-/. ]|\. )(?P<b>\d\d?)(?P=cut)(?P<c>\d{4}|\d\d)",
    rf"{_DAY}(?: de |[-/. ]*){_NAME}(?: de |[-/., ]*)(?P<year>\d{{4}}|\d\d)",
    rf"{_NAME}[-/. ]+{_DAY}[-/, ]+(?P<year>\d{{4}})",
    rf"(?P<year>\d{{4}})[-/. ]{_NAME}[-/. ]{_DAY}",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_PATTERNS = [
    *(re.compile(rf"{_WEEKDAY}{day}(?:(?:[ t_,:-]+| at ){_CLOCK}|z)?") for day in _DATES),
    re.compile(rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)(?:[ t_:-]*{_CLOCK})?"),
    re.compile(rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)\.(?=\d{{6}}$){_CLOCK}"),  # SWAN
    re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d)"),
]
_BLOCK = 200_000


@dataclass(frozen=True)
class Stamps:
    """Times on the file's clock; ``offsets`` are seconds ahead of UTC, NaN where not written."""

    times: Times
    offsets: NDArray[np.float32] | None = None


def _match(text: str) -> re.Match[str] | None:
    for pattern in _PATTERNS:
        found = pattern.fullmatch(text)
        if found and ("name" not in pattern.groupindex or _month(found["name"])):
            return found
    return None


def _month(name: str) -> int:
    return next((i for i, names in enumerate(_MONTHS, 1) if re.match(names, fold(name))), 0)


def is_date(text: str) -> bool:
    """Whether a cell is written as a date, and could not be a number."""
    if not 5 < len(text) < 50 or text.isdigit() or re.fullmatch(r"(?!19|2[01])\d+\.\d+", text):
        return False
    return bool(_match(text.lower().strip("'")))


def is_clock(text: str) -> bool:
    """Whether a cell is written as a time of day."""
    return bool(re.match(r"\d\d?(:\d\d|h|\.\d\d\.\d\d| ?[ap]m)", text.lower())) and bool(
        re.fullmatch(_CLOCK, text.lower())
    )


def full_years(years: Numbers, log: Log) -> Numbers:
    """Years of two digits as the latest such years that are not in the future."""
    short = (years >= 0) & (years < 100)
    if not short.any():
        return years
    now = date.today().year
    years = np.where(short, now - (now - years) % 100, years)
    span = f"{years[short].min():.0f} to {years[short].max():.0f}"
    log.notes.append(f"Years have two digits and were read as {span}.")
    return years


def days_of(year: Numbers, month: Numbers, day: Numbers) -> Times:
    """Dates from their parts, NaT where there is no such date."""
    valid = (year >= 1000) & (year <= 3000) & (month >= 1) & (month <= 12) & (day >= 1) & (day < 32)
    months = np.where(valid, (year.astype(float) - 1970) * 12 + month - 1, 0).astype(np.int64)
    start = months.astype("datetime64[M]")
    days = start.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype("timedelta64[D]")
    valid &= days.astype("datetime64[M]") == start
    return np.where(valid, days.astype("datetime64[s]"), NAT)


def read_stamps(cells: Cells, order: str | None, log: Log) -> Stamps:
    """A column of text as times, NaT where a cell is none."""
    fields = np.full((3, len(cells)), -1, dtype=np.int16)
    seconds = np.zeros(len(cells), dtype=np.int32)
    offsets = np.full(len(cells), np.nan, dtype=np.float32)
    open_order = np.zeros(len(cells), dtype=bool)
    for start in range(0, len(cells), _BLOCK):
        block = np.ascontiguousarray(cells[start : start + _BLOCK])
        codes = block.view(np.uint8).reshape(len(block), -1)
        shapes = np.where((codes >= 48) & (codes <= 57), np.uint8(48), codes)
        which, texts = distinct(shapes.view(block.dtype).ravel())
        groups = np.split(np.argsort(which, kind="stable"), np.cumsum(np.bincount(which))[:-1])
        for text, rows in zip(texts, groups, strict=True):
            if found := _match(re.sub("[\xa0\u202f]", " ", text.lower()).strip("'")):
                at = rows + start
                fields[:, at], seconds[at], offsets[at] = _fields(found, text, codes[rows])
                open_order[at] = "a" in found.re.groupindex
    days = np.full(len(cells), NAT)
    year, month, day = fields[:, ~open_order]
    days[~open_order] = days_of(full_years(year, log), month, day)
    if open_order.any():
        if not np.isnat(days).all():
            log.warn(
                "The dates are written in two styles. A spreadsheet does that when it swaps "
                "day and month in some rows: check them against the source."
            )
        days[open_order] = _ordered(fields[:, open_order], cells, open_order, order, log)
    times = np.where(seconds >= 0, days + seconds.astype("timedelta64[s]"), NAT)
    return Stamps(times, None if np.isnan(offsets).all() else offsets)


def _fields(found: re.Match[str], text: str, codes: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """The date's three numbers, the second of the day (-1 if impossible) and the UTC offset."""
    present = {name: value for name, value in found.groupdict().items() if value}
    lead = len(text) - len(text.lstrip("'"))

    def number(name: str) -> Numbers:
        if name not in present:
            return np.zeros(len(codes), dtype=np.int32)
        start = len(text[: found.start(name) + lead].encode())
        digits = codes[:, start : start + len(present[name])].astype(np.int32) - 48
        return np.asarray(digits @ 10 ** np.arange(digits.shape[1])[::-1])

    if "a" in present:
        parts = [number("a"), number("b"), number("c")]
    else:
        month = number("month") + (_month(present["name"]) if "name" in present else 0)
        parts = [number("year"), month, number("day") + ("day" not in present)]
    hour, minute, second = number("hour"), number("minute"), number("second")
    if "half" in present:
        hour = np.where(hour > 12, hour, hour % 12 + 12 * present["half"].startswith("p"))
    seconds = hour * 3600 + minute * 60 + second + (number("tenth") >= 5)
    seconds[(seconds > 86400) | (minute > 59) | (second > 60)] = -1
    offset = np.full(len(codes), np.nan)
    if "sign" in present:
        offset = (number("ahead") * 3600.0 + number("ahead_minutes") * 60) * int(
            present["sign"] + "1"
        )
    elif "zone" in present:
        hours = hours_of(present["zone"])
        offset[:] = np.inf if hours is None else hours * 3600  # infinite: a clock, but which?
    return np.array(parts), seconds, offset


def _ordered(fields: Numbers, cells: Cells, rows: BoolArray, order: str | None, log: Log) -> Times:
    """Dates such as 01/02/2020, in the one order that fits them all."""
    a, b, c = fields
    parts = {"dmy": (c, b, a), "mdy": (c, a, b)}
    if (c < 100).all():
        parts["ymd"] = (a, b, c)
    readings = {name: days_of(full_years(y, Log()), m, d) for name, (y, m, d) in parts.items()}
    possible = np.any([~np.isnat(days) for days in readings.values()], axis=0)
    misfits = {name: np.isnat(days) & possible for name, days in readings.items()}
    # One mistyped date in a long record does not overturn the order of all the others.
    allowed = min(min(int(misfit.sum()) for misfit in misfits.values()), len(a) // 1000)
    fitting = [name for name in readings if misfits[name].sum() <= allowed]
    if order and order in fitting:
        fitting = [order]
    elif not fitting:
        examples = [text_of(cells[rows][misfits[name].argmax()]) for name in ("mdy", "dmy")]
        raise RecordError(
            f"The dates mix day first ({examples[0]!r}) with month first ({examples[1]!r}). "
            "Export them again in one style, best as 2020-01-31."
        )
    if "ymd" in fitting and len(fitting) > 1:
        # Read the wrong way round, a record leaps a year at each midnight.
        path = {name: _path(readings[name][possible]) for name in fitting}
        others = [name for name in fitting if name != "ymd"]
        if path["ymd"] > 20 * max(path[name] for name in others):
            fitting = others
        elif 20 * path["ymd"] < min(path[name] for name in others):
            fitting = ["ymd"]
    chosen = fitting[0]
    for other in fitting[1:]:
        differs = (readings[other] != readings[chosen]) & possible
        if differs.any():
            choices = " or ".join(f"date_order={name!r} ({ORDERS[name]})" for name in fitting)
            raise RecordError(
                f"Dates such as {text_of(cells[rows][differs.argmax()])!r} can be read in more "
                f"than one way, and none in the file settles it. Pass {choices}."
            )
    if order and order != chosen:
        log.warn(f"The dates cannot be {ORDERS[order]}; they are {ORDERS[chosen]}.")
    else:
        log.notes.append(f"Dates were read {ORDERS[chosen]}.")
    full_years(parts[chosen][0], log)
    return readings[chosen]


def _path(days: Times) -> float:
    return float(np.abs(np.diff(days[~np.isnat(days)]).astype(float)).sum())
