"""Finding the table in a text: its separator, its header and its row of units."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from bwprob.core import RecordError
from bwprob.records._names import is_time, recognise, time_part
from bwprob.records._numbers import is_gap, is_number
from bwprob.records._stamps import is_clock, is_date
from bwprob.records._table import NoRecord, NoTimes
from bwprob.records._units import is_unit, unit_in

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_ENOUGH_ROWS = 60
# Between spaces, these still make one field: a quoted text, 5 Jan 2020, 1:00 PM, 13:00 UTC.
_JOINED = (
    r'"[^"]*"|\b\d\d? [A-Z][a-zA-Z]{2,8} \d{4}\b|\b[A-Z][a-z]{2,8} \d\d?,? \d{4}\b'
    r"|\b\d\d?:\d\d(?::\d\d)?(?: (?:[AP]M|UTC|GMT)\b)+"
)
_FIELD = re.compile(rf"{_JOINED}|\S+")
_HEADING = re.compile(r'"[^"]*"|(?:[^\s(\[]|\s*[(\[][^()\[\]]*[)\]])+')
_NARROW = str.maketrans("\uff08\uff09\uff3b\uff3d\xa0", "()[] ")

Span = tuple[int, int]


@dataclass(frozen=True)
class Layout:
    """Where the rows start and how they split. ``spans`` are the places of a full row's fields."""

    separator: str
    split: Callable[[str], list[str]]
    names: list[str]
    units: list[str]
    start: int
    preamble: str
    headed: bool
    spans: list[Span]
    spare_names: int
    needed: int  # the fields that a whole row has; after them come only remarks


def split_line(line: str, separator: str) -> list[str]:
    """The trimmed fields of one line."""
    if separator == " ":
        return [field.strip('"') for field in _FIELD.findall(line)]
    try:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        fields = line.split(separator)
    return [field.strip() for field in fields]


def spans_of(line: str) -> list[Span]:
    """Where the fields of a line stand."""
    return [field.span() for field in _FIELD.finditer(line)]


def by_position(line: str, spans: list[Span]) -> list[str] | None:
    """The fields of a line with blanks in it, each under the one column that it overlaps."""
    fields = [""] * len(spans)
    for start, end in spans_of(line):
        under = [i for i, (left, right) in enumerate(spans) if start < right and left < end]
        # A short number can stand just beside a short name.
        under = under or [
            i for i, (left, right) in enumerate(spans) if start == right or end == left
        ]
        if len(under) != 1 or fields[under[0]]:
            return None
        fields[under[0]] = line[start:end]
    return fields


def _signature(fields: list[str]) -> int | None:
    """For a row of data, where its date stands (-1 without one); None for any other line."""
    filled = [field for field in fields if not is_gap(field)]
    numbers = sum(map(is_number, filled))
    dated = next((i for i, field in enumerate(fields) if is_date(field)), -1)
    if fields and fields[0].startswith("#") and not is_gap(fields[0]):
        return None
    if dated >= 0:
        label = dated > 0 and fields[0].endswith((":", "="))
        return dated if len(fields) > 1 and not label and (numbers or dated == 0) else None
    return -1 if numbers >= 2 and numbers >= len(filled) / 2 else None


def _known(names: list[str]) -> int:
    return sum(bool(recognise(name) or is_time(name) or time_part(name)) for name in names)


def find_layout(lines: list[str], separators: str) -> Layout:
    """The layout of the table in the first lines of a text."""
    found = {}
    for separator in separators:
        rows: dict[int, tuple[int, list[str]]] = {}
        for number, line in enumerate(lines):
            if separator in line or (separator == " " and "\t" in line):
                fields = split_line(line, separator)
                if (signature := _signature(fields)) is not None:
                    rows[number] = signature, fields
            if len(rows) == _ENOUGH_ROWS:
                break
        found[separator] = rows
    if not any(found.values()):  # all the first rows may have a time and no value
        for separator in separators.strip(" "):
            split = {n: split_line(line, separator) for n, line in list(enumerate(lines))[:60]}
            found[separator] = {
                n: (1, row) for n, row in split.items() if any(map(is_date, row[1:]))
            }
    most = max(map(len, found.values()))
    if not most:
        raise _no_rows(lines)
    failure = None
    for separator, rows in found.items():
        if len(rows) >= most / 2:
            try:
                return _layout(lines, separator, rows)
            except RecordError as error:
                failure = failure or error
                if separator != "\t" and any(f"{separator} " in lines[number] for number in rows):
                    break  # split at spaces, its fields would keep the separator
    raise failure or _no_rows(lines)


def _no_rows(lines: list[str]) -> NoRecord:
    filled = [line.strip() for line in lines if line.strip()] or [""]
    if sum(is_number(line.strip('"')) for line in filled) >= len(filled) / 2:
        return no_times()
    last = [line for line in filled[-3:] if "{" not in line]
    if any(_known(re.split(r"[\t;,|]|\s+", line)) > 1 for line in last):
        return NoRecord("The file has a header but no rows of data. It may be truncated.")
    return NoRecord(
        f"No table of times and numbers was found. The text begins {filled[0][:80]!r}. "
        "If that is a server's message, download the data again."
    )


def no_times() -> NoTimes:
    """The refusal of a table without times."""
    return NoTimes(
        "No dates or times were found, and a record needs them. If a column holds them, name it: "
        "columns={'time': ...}. To fit bare values, read them with pandas.read_csv and pass "
        "them to bw.climate.fit."
    )


def _layout(lines: list[str], separator: str, rows: dict[int, tuple[int, list[str]]]) -> Layout:
    rows = _below_the_header(lines, separator, rows)
    # Numbers in a preamble can pass for a row, but they seldom have the date where the rows do.
    places = Counter(signature for signature, _ in reversed(rows.values()))
    usual = places.most_common(1)[0][0]
    body = {number: fields for number, (signature, fields) in rows.items() if signature == usual}
    width = Counter(len(fields) for fields in reversed(body.values())).most_common(1)[0][0]
    first = next(number for number, fields in body.items() if len(fields) == width)
    above = [n for n in range(first) if n not in body and re.search(r"[^\W\d_]", lines[n])]
    headings = {n: _heading(lines[n], separator) for n in above[-8:]}
    options = []
    for number, heading in headings.items():
        # Between spaces, any sentence may have as many words as a row has fields.
        prose = separator == " " and (number not in above[-4:] or any(map(str.isdigit, heading)))
        # "yyyy mm dd hh" under a column of dates is their format.
        pattern = usual >= 0 and separator == " " and {"yyyy", "mm", "dd"} <= set(heading)
        # A first row whose value is a gap has no number, and may well hold known words.
        is_row = _signature(heading) is not None or (
            0 <= usual < len(heading) and is_date(heading[usual])
        )
        if not is_row and len(heading) > 1 and not prose and not pattern:
            names = _fit(lines[number], heading, separator, list(body.values()), width)
            is_units = sum(map(is_unit, heading)) >= max(_known(heading), 1)
            options.append((bool(names), not is_units, min(_known(heading), 3), number, names))
    # The fullest vocabulary wins, and then the nearest line. A title that does not fit is none.
    fitting = [option for option in options if option[0]]
    best = max(fitting, key=lambda option: option[1:4], default=None)
    misfit = max((option for option in options if not option[0] and option[1]), default=None)
    known = best[2] if best and best[1] else 0  # a row of units is no match for a header
    if misfit and misfit[2] >= max(known + 1, 2) and misfit[3] in above[-2:]:
        number = misfit[3]
        raise RecordError(
            f"The header on line {number + 1} has {len(headings[number])} names, but the rows have "
            f"{width} fields, so they cannot be matched. Do names hold spaces, or numbers a "
            "comma? Save the table with semicolons between its fields."
        )
    if best and not best[2] and (best[3] != above[-1] or separator == " ") and len(above) > 2:
        best = None  # a line of prose with the right number of words
    names = list(best[4] or []) if best else [f"column {i + 1}" for i in range(width)]
    header = best[3] if best else min(body)
    full = next((n for n, fields in body.items() if len(fields) == len(names)), header)
    aligned = separator == " " and "  " in lines[full].strip()
    spans = spans_of(lines[full]) if aligned else []
    start, units = header + bool(best), [""] * len(names)
    while best and start < min((n for n in body if n > header), default=0):
        fields = split_line(lines[start], separator)
        numbers = any(map(is_number, fields)) and not any(map(is_unit, fields))
        if numbers or any(map(is_date, fields)):
            break  # a faulty first row, which is reported with the others
        more = _units_row(lines[start], lines[header], separator, names)
        units = [f"{old} {new}".strip() for old, new in zip(units, more, strict=True)]
        start += 1
    if best and separator != " " and header:
        upper = split_line(lines[header - 1], separator)
        if not any(units) and len(upper) == len(names) and _suited(names, upper):
            units = upper
        names = _with_groups(names, upper)
    # After a column without a name, there may be remarks beside the first rows.
    blank = names.index("", 1) if "" in names[1:] else len(names)
    needed = len(names) if any(map(recognise, names[blank:])) else blank
    joined = separator == " " and any(re.search(_JOINED, lines[number]) for number in body)
    return Layout(
        separator=separator,
        split=str.split if separator == " " and not joined else lambda x: split_line(x, separator),
        names=_numbered(names),
        units=units,
        start=start,
        preamble="\n".join(lines[:header]),
        headed=bool(best),
        spans=spans if len(spans) == len(names) else [],
        spare_names=max(needed - max(map(len, body.values())), 0),
        needed=needed,
    )


def _below_the_header(
    lines: list[str], separator: str, rows: dict[int, tuple[int, list[str]]]
) -> dict[int, tuple[int, list[str]]]:
    """Without the rows of small tables in the preamble, such as a station's periods of service."""
    for number in range(max(rows)):
        if number not in rows and separator != " " and separator in lines[number]:
            names = _heading(lines[number], separator)
            if any(map(recognise, names)) and any(map(is_time, names)):
                below = {n: row for n, row in rows.items() if n > number}
                apart = not lines[number - 1].strip(f" {separator}") and min(rows) > 0
                return below if apart and len(below) >= len(rows) / 2 else rows
    return rows


def _uncommented(line: str) -> str:
    return re.sub(r"^\s*(#+|%|//|!)", lambda mark: " " * len(mark[0]), line)


def _heading(line: str, separator: str) -> list[str]:
    line = _uncommented(line).translate(_NARROW)
    if separator == " ":
        return [name.strip('" ') for name in _HEADING.findall(line)]
    names: list[str] = []
    for field in split_line(line, separator):
        # A separator between brackets, as in "Direction (deg, TN)", does not end the name.
        if names and names[-1].count("(") > names[-1].count(")") and ")" in field:
            names[-1] += f"{separator} {field}"
        else:
            names.append(field)
    return names


def _filled(fields: list[str]) -> int:
    return max((i + 1 for i, field in enumerate(fields) if field), default=0)


def _fit(
    line: str, heading: list[str], separator: str, body: list[list[str]], width: int
) -> list[str] | None:
    """The header's names, one for each field of a row, if they can be matched."""
    row = next(fields for fields in body if len(fields) == width)
    if len(heading) == width - 1 and line.startswith('"') and row[0].isdigit() and is_date(row[1]):
        return ["row", *heading]  # R gives its row numbers no name
    if separator != " ":
        used = Counter(map(_filled, body)).most_common(1)[0][0]
        if len(heading) > width:  # "Hs, m" in a file with commas
            merged = heading[:1]
            for name in heading[1:]:
                if is_unit(name) and not _known([name]):
                    merged[-1] += f" ({name})"
                else:
                    merged.append(name)
            heading = merged
        if len(heading) == used - 1 and is_date(row[0]) and not is_time(heading[0]):
            return ["time", *heading]
        if len(heading) < used:
            return None
        return heading[: max(_filled(heading), *map(_filled, body))]
    widths = {len(fields) for fields in body}
    wide = [name for name in re.split(r"\s{2,}|\t", _uncommented(line).strip()) if name]
    clock = next((i for i, f in enumerate(row) if i and is_clock(f) and is_date(row[i - 1])), 0)
    for names in (heading, wide):
        one_name = clock and len(names) > clock and not is_time(names[clock])
        if one_name and not time_part(names[clock]):
            names = [*names[:clock], "time", *names[clock:]]
            if not is_time(names[clock - 1]):
                continue
        if len(names) in widths:
            return names
    # Columns that are blank in all the first rows still have their names above the others.
    apart = all(end < start for (_, end), (start, _) in pairwise(spans_of(line)))
    if len(heading) > width and apart and "  " in line.strip() and _known(heading) > 2:
        return heading if len(spans_of(_uncommented(line))) == len(heading) else None
    return None


def _units_row(line: str, header: str, separator: str, names: list[str]) -> list[str]:
    fields = _heading(line, separator)
    if separator == " " and len(fields) != len(names):
        fields = _uncommented(line).split()
    if separator == " " and len(fields) != len(names):
        spans = spans_of(_uncommented(header))
        placed = [
            " ".join(line[a:b] for a, b in spans_of(line) if a < right and left < b)
            for left, right in (spans if len(spans) == len(names) else [])
        ]
        # Where the units do not stand under their names, it is the time that has none.
        from_right = ([""] * len(names) + fields)[-len(names) :]
        fields = max(placed, from_right, key=lambda units: _suited(names, units))
    return (fields + [""] * len(names))[: len(names)]


def _suited(names: list[str], units: list[str]) -> int:
    """How many of the known columns these units would suit."""
    pairs = zip(map(recognise, names), units, strict=False)
    return sum(bool(meant and is_unit(unit) and unit_in(unit, meant[0])) for meant, unit in pairs)


def _with_groups(names: list[str], groups: list[str]) -> list[str]:
    """Names that repeat under headings such as Total, Sea and Swell take those headings."""
    if not 1 < len(groups) <= len(names) + 1:
        return names
    group, longer = "", []
    for name, above in zip(names, groups + [""] * len(names), strict=False):
        group = above or group
        longer.append(f"{group} {name}".strip() if name and names.count(name) > 1 else name)
    return longer


def _numbered(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    unique = []
    for position, name in enumerate(names, 1):
        seen[name] += 1
        repeat = f"{name} #{seen[name]}" if seen[name] > 1 else name
        unique.append(repeat if name else f"column {position}")
    return unique
