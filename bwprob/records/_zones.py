"""Time zones, as users and files name them."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from numbers import Real
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from bwprob.core import RecordError

# In a file, an abbreviation is a fixed clock: CET is UTC+1 in summer too.
_HOURS = {
    **dict.fromkeys(["utc", "gmt", "ut", "tu", "z", "wet"], 0.0),
    **dict.fromkeys(["cet", "met", "mez"], 1.0),
    **dict.fromkeys(["cest", "mest", "mesz", "eet"], 2.0),
    **{"eest": 3.0, "awst": 8.0, "jst": 9.0, "kst": 9.0, "acst": 9.5, "aest": 10.0},
    **{"aedt": 11.0, "nzst": 12.0, "nzdt": 13.0, "nst": -3.5, "edt": -4.0, "pdt": -7.0},
    **{"hnt": -3.5, "hna": -4.0, "hne": -5.0, "hnc": -6.0, "hnr": -7.0, "hnp": -8.0},  # Canada
    **{"pst": -8.0, "akst": -9.0, "hst": -10.0},
}
# Each of these stands for different clocks in different countries.
_UNCLEAR = "ast|est|cst|mst|ist|bst|lst|ldt|local|locale|lokale?"
_SPELT = {
    "coordinated universal|greenwich mean": "UTC",
    "australian eastern standard": "AEST",
    "australian western standard": "AWST",
    "central european(?! summer)": "CET",
    "eastern standard": "EST",
}
_OFFSET = r"([+-]) ?(\d{1,2})(?::?(\d\d)|(\.\d+))?"


def fixed(hours: float) -> tzinfo:
    """A clock at a fixed offset from UTC."""
    return timezone(timedelta(hours=hours)) if hours else UTC


def hours_of(text: str) -> float | None:
    """The offset that 'UTC+10', '-03:30' or 'AEST' names."""
    text = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    if found := re.fullmatch(rf"(?:utc|gmt|ut|tu)? ?{_OFFSET} ?(?:h|hrs?|hours?)?", text):
        sign, hours, minutes, fraction = found.groups()
        size = int(hours) + int(minutes or 0) / 60 + float(fraction or 0)
        return None if size > 14 else -size if sign == "-" else size
    return _HOURS.get(text)


def _named(text: str) -> tzinfo | None:
    try:
        return ZoneInfo(text)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def given_zone(zone: object) -> tzinfo | None:
    """The ``timezone`` argument as a zone."""
    if zone is None or isinstance(zone, tzinfo):
        return zone
    if isinstance(zone, Real) and not isinstance(zone, bool) and abs(float(zone)) <= 14:
        return fixed(float(zone))
    if isinstance(zone, str):
        # Offsets come first, because the tz database has GMT+10 west of Greenwich.
        if (hours := hours_of(zone)) is not None:
            return fixed(hours)
        if not re.fullmatch(_UNCLEAR, zone.lower()) and (named := _named(zone)):
            return named
    raise RecordError(
        f"timezone={zone!r} names no single clock. Give a fixed offset such as 'UTC+10', "
        "or a place that keeps summer time, such as 'Europe/Madrid'."
    )


def zone_in(text: str) -> tzinfo | str | None:
    """The zone that a heading names; its word for it, if that names no single clock."""
    for place in re.findall(r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_]+)+", text):
        if named := _named(place):
            return named
    text = re.sub(r"(?<=[a-z])(?=[A-Z]{3})", " ", text).lower().replace("_", " ")
    found = re.search(rf"(?:\b(?:utc|gmt|tu|ut) ?|(?<![\w:/-])){_OFFSET}(?![\d/-])", text)
    if found and (hours := hours_of(found[0])) is not None:
        return fixed(hours)
    tokens = re.findall("[a-z]+", text)
    offsets = {_HOURS[token] for token in tokens if token in _HOURS}
    if len(offsets) == 1:
        return fixed(offsets.pop())
    unclear = [token for token in tokens if token in _HOURS or re.fullmatch(_UNCLEAR, token)]
    return "/".join(unclear).upper() or None


def zone_in_preamble(preamble: str) -> tzinfo | str | None:
    """The zone that the text above a table gives to its times."""
    label = r"(?i)(?:time[ _]?zone|fuseau[ _]horaire|zona horaria|huso horario|tijdzone|zeitzone)"
    for spelt, short in _SPELT.items():
        preamble = re.sub(rf"(?i)({spelt})( time)?", f"{short} time", preamble)
    lines = [line for line in preamble.splitlines() if len(line) < 300]
    for line in lines:
        if found := re.search(rf"{label}(?: hours)?[\s:=,;\"]+(.*[^\s,;\"])", line):
            if re.fullmatch(r"\d{1,2}(\.\d+)?", found[1]):
                return zone_in(f"+{found[1]}")
            return zone_in(found[1]) or found[1]
    for line in lines:
        about_times = re.search(r"(?i)\b(times?|dates?|timestamps?|horas?|fechas?|heures?)\b", line)
        # The hour of the download says nothing about the clock of the data.
        about_file = re.search(r"(?i)\d:\d\d:|\d{4}|creat|generat|export|download|print", line)
        # Only capitals count, since "met", "est" and "tu" are words as well.
        clocks = re.finditer(rf"\b[A-Z]{{2,4}}\b(?: ?{_OFFSET})?|[Ll]ocal (?=time)", line)
        zone = zone_in(" ".join(clock[0] for clock in clocks))
        if zone and about_times and not about_file:
            return zone
    return None
