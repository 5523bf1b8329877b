"""Units: where a file states them, and their size in SI."""

import math
import re

from bwprob.records._names import BRACKETS, PERIODS, fold, words

_DATUM = r"(a?od|odn|a?cd|nap|ahd|msl|lat|taw|navd|ngvd|igld|mllw|mlw|mhhw|mhw|nhn|pnp|ngf)\d*"
_LENGTHS = {
    "m": (1.0, rf"m({_DATUM})?|mts?|met(er|re|ro)s?|metern?"),
    "cm": (0.01, rf"cm({_DATUM})?|cms|(centi|zenti)met(er|re|ro)s?"),
    "mm": (0.001, rf"mm({_DATUM})?|mill?imet(er|re|ro)s?"),
    "dm": (0.1, r"dm|decimet(er|re)s?"),
    "km": (1000.0, r"km|kilomet(er|re)s?"),
    "ft": (0.3048, rf"(ft|feet)({_DATUM})?|foot|pieds|pies"),
    "in": (0.0254, r"inch|inches"),
}
_PERIODS = {"s": (1.0, r"s|secs?|seconde?s?|segs?|segundos"), "ds": (0.1, r"ds")}
_ANGLES = {
    "deg": (1.0, r"deg[tnr]?|degs|degrees?|degres?|grados|graad|graden|grader|grad"),
    "rad": (180 / math.pi, r"rad|radians?"),
}
UNITS = {"Hs": _LENGTHS, "level": _LENGTHS, "direction": _ANGLES} | dict.fromkeys(PERIODS, _PERIODS)
SI = {"Hs": "m", "level": "m", "direction": "deg"} | dict.fromkeys(PERIODS, "s")


def unit_in(text: str, quantity: str) -> str | None:
    """The unit of this quantity that a label such as 'cm above NAP' names."""
    text = fold(text.replace("°", " deg ").replace("º", " deg ")).strip()
    if (short := {"in": "in", "'": "ft"}.get(text)) in UNITS[quantity]:
        return short
    for word in re.findall(r"[a-z]+\d*", text):
        for unit, (_, spellings) in UNITS[quantity].items():
            if re.fullmatch(spellings, word):
                return unit
    return None


def is_unit(text: str) -> bool:
    """Whether a cell is no more than a unit."""
    first = re.split(r"[\s_(\[]", text.strip("([ "))[0]
    short = len(text.split()) <= 3 and len(text) < 20
    return short and any(unit_in(first, quantity) for quantity in ("Hs", "Tp", "direction"))


def labels(name: str, unit: str) -> list[str]:
    """The places in a column's heading where its unit may stand, the surest first."""
    return [unit, *reversed(BRACKETS.findall(name)), " ".join(words(name).split()[1:])]


def foreign(label: str, quantity: str) -> bool:
    """Whether a unit is a multiple, a speed, a frequency or the like, which is not converted."""
    if len(label.split()) == 1 and is_unit(label) and not unit_in(label, quantity):
        return True
    others = r"\b(yards?|fathoms?|c?m/s|m s-1|hz|hpa|mbar|dbar|kn|knots|degc|m2|m3)\b|°c"
    multiples = r"\b(0[.,]0*1|1/10+|[x*] ?10+|tenths?|hundredths?)\b"
    return bool(re.search(f"{others}|{multiples}", fold(label)))


def of_the_weather(name: str, unit: str) -> bool:
    """Whether a heading has a unit of pressure or of temperature, whatever its name."""
    units = r"[hk]?pa|(hecto|kilo)?pascals?|mb|(m|d|milli|deci)?bars?|(in|mm) ?hg|psi"
    units += r"|(°|deg(rees?)?[ _]?)[cf]|(degrees?[ _])?celsius|kelvin"
    return any(re.fullmatch(units, fold(label).strip("()[] ")) for label in labels(name, unit))


def unit_in_preamble(preamble: str, name: str, quantity: str) -> tuple[str, str] | None:
    """A unit that the text above the table gives to this column, and the line that gives it."""
    lines = [line.strip("#%*/ \t") for line in preamble.splitlines() if len(line) < 300]
    legend = rf"{re.escape(fold(name))}\s*[:=].*(?:[(\[]([^()\[\]]+)[)\]]|\b(?:in|en) (\w+))"
    patterns = [legend]
    if SI[quantity] == "m":
        patterns += [
            r"(?:\w+ )?(?:units?|unites?|unidad(?:es)?|eenheid|einheit|enhet)\b[\s:=,;\"]+(.+)",
            r"(?!.*(?:sensor|anemom|depth|antenna|station h))"
            r".*\b(?:heights?|levels?|values|data|elevations?|niveles|alturas|hauteurs|hs)\b"
            r"(?:[a-z ]{0,20} (?:in|en) (\w+)| ?[(\[](\w+)[)\]])",
        ]
    for pattern in patterns:
        for line in lines:
            found = re.match(pattern, fold(line))
            if found and (unit := unit_in(found[found.lastindex or 0], quantity)):
                return unit, line
    return None
