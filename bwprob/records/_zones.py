"""Time zones, as users and files name them."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from numbers import Real
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from bwprob.core import RecordError
from bwprob.records._names import is_time

# In a file, an abbreviation is a fixed clock: CET is UTC+1 in summer too.
_HOURS = {
    **dict.fromkeys(["utc", "gmt", "ut", "tu", "z", "wet"], 0.0),
    **dict.fromkeys(["cet", "met", "mez"], 1.0),
    **dict.fromkeys(["cest", "mest", "mesz", "eet"], 2.0),
    **{"eest": 3.0, "awst": 8.0, "jst": 9.0, "kst": 9.0, "acst": 9.5, "aest": 10.0},
    **{"aedt": 11.0, "nzst": 12.0, "nzdt": 13.0, "nst": -3.5, "edt": -4.0, "pdt": -7.0},
    **{"hnt": -3.5, "hna": -4.0, "hne": -5.0, "hnc": -6.0, "hnr": -7.0, "hnp": -8.0},  # Canada
    **{"pst": -8.0, "akst": -9.0, "hst": -10.0, "akdt": -8.0, "mdt": -6.0, "adt": -3.0},
    **{"wib": 7.0, "wita": 8.0, "hkt": 8.0, "sgt": 8.0, "myt": 8.0, "pht": 8.0, "pkt": 5.0},
    **{"acdt": 10.5, "chst": 10.0, "fjt": 12.0, "msk": 3.0, "trt": 3.0, "irst": 3.5, "sast": 2.0},
    **{"brt": -3.0, "brst": -2.0, "clt": -4.0, "clst": -3.0, "uyt": -3.0, "ndt": -2.5},
    **{"npt": 5.75, "mmt": 6.5},
}
# These are words too, so they count only where a zone is expected.
_ALSO_WORDS = {"wit": 9.0, "ict": 7.0, "west": 1.0, "wat": 1.0, "cat": 2.0, "eat": 3.0}
_ALSO_WORDS |= {"art": -3.0, "pet": -5.0, "cot": -5.0, "vet": -4.0}
_HOURS |= _ALSO_WORDS
# Each of these stands for different clocks in different countries.
_UNCLEAR = "ast|est|cst|mst|ist|bst|cdt|gst|lst|ldt|lt|local|locale|lokale?|legale|ortszeit"
_SPELT = {
    "coordinated universal|greenwich mean": "UTC",
    "australian eastern standard": "AEST",
    "australian western standard": "AWST",
    "central european(?! summer)": "CET",
    "eastern standard": "EST",
    "japan standard|日本時間|日本標準時": "JST",
    "korean? standard|한국표준시": "KST",
    "western indonesian?(?= time)": "WIB",
    "beijing(?= time)|北京时间": "UTC+8",
}
_OF_TIMES = "times?|dates?|timestamps?|horas?|fechas?|heures?|waktu|zeit|tijd(en)?"
_AREAS = ("Africa", "America", "Asia", "Atlantic", "Australia", "Europe", "Indian", "Pacific")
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
    text = re.sub(r" ?plus ?(?=\d)", "+", re.sub(r" ?minus ?(?=\d)|\N{MINUS SIGN}", "-", text))
    found = re.search(rf"(?:\b(?:utc|gmt|tu|ut) ?|(?<![\w:/-])){_OFFSET}(?![\d/-])", text)
    if found and (hours := hours_of(found[0])) is not None:
        return fixed(hours)
    tokens = re.findall("[a-z]+", text)
    offsets = {_HOURS[token] for token in tokens if token in _HOURS}
    if len(offsets) == 1:
        return fixed(offsets.pop())
    unclear = [token for token in tokens if token in _HOURS or re.fullmatch(_UNCLEAR, token)]
    return "/".join(unclear).upper() or None


def zone_in_heading(heading: str) -> tzinfo | str | None:
    """As ``zone_in``, for the heading of the times: there, any unknown clock is a doubt."""
    if zone := zone_in(_abbreviated(heading)):
        return zone
    # Abbreviations of zones end in T, and parts of a format, such as DDTHH, do not.
    for word in re.findall(r"(?<=[(\[_ ])[A-Z]{1,4}T\b", heading):
        if word not in ("START", "LAST", "FIRST", "EVENT", "AT", "DT", "DDT"):
            return str(word)
    if found := re.search(r"(?i)(\w+ )?\b(standard|daylight|summer|winter)[ _]time", heading):
        return found[0]
    places = [word.title() for word in re.findall(r"[A-Za-z]{4,}", heading) if not is_time(word)]
    return next((p for p in places[:6] if any(_named(f"{area}/{p}") for area in _AREAS)), None)


def zone_in_values(names: list[str]) -> tzinfo | None:
    """The zone in the names of the values, as in "Level (m) WIB", if it can be nothing else."""
    found = re.findall(rf"(?<![A-Za-z])([A-Z]{{3,4}}(?![A-Za-z])(?:{_OFFSET})?)", " ".join(names))
    words = {match[0].lower() for match in found} - {"met", "wet", *_ALSO_WORDS}
    offsets = {hours for word in words if (hours := hours_of(word)) is not None}
    return fixed(offsets.pop()) if len(offsets) == 1 else None


def _abbreviated(text: str) -> str:
    for spelt, short in _SPELT.items():
        text = re.sub(rf"(?i)({spelt})( time)?", f" {short} time", text)
    return text


def zone_in_preamble(preamble: str) -> tzinfo | str | None:
    """The zone that the text above a table gives to its times."""
    label = r"(?i)(?:time[ _]?zone|fuseau[ _]horaire|zona horaria|huso horario|tijdzone|zeitzone)"
    lines = [line for line in _abbreviated(preamble).splitlines() if len(line) < 300]
    for line in lines:
        if found := re.search(rf"{label}(?: hours)?[\s:=,;\"]+(.*[^\s,;\"])", line):
            if re.fullmatch(r"\d{1,2}(\.\d+)?", found[1]):
                return zone_in(f"+{found[1]}")
            return zone_in(found[1]) or found[1]
    for line in lines:
        about_times = re.search(rf"(?i)\b({_OF_TIMES})\b", line)
        # The hour of the download says nothing about the clock of the data.
        about_file = re.search(r"(?i)\d:\d\d:|\d{4}|creat|generat|export|download|print", line)
        # Only capitals count, since "met", "est" and "tu" are words as well.
        clocks = re.finditer(rf"\b[A-Z]{{2,4}}\b(?: ?{_OFFSET})?|[Ll]ocal (?=time)", line)
        zone = zone_in(" ".join(c[0] for c in clocks if c[0].lower() not in _ALSO_WORDS))
        if zone and about_times and not about_file:
            return zone
    return None
