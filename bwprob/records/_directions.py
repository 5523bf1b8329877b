"""Which way a column of directions points, and turning it to where the waves come from."""

import re

import numpy as np

from bwprob.core import FloatArray
from bwprob.records._names import fold, key
from bwprob.records._numbers import read_numbers
from bwprob.records._table import Column, Convention, Options, Table

# "Clockwise from north" and "relative to north" give the origin of the angle, and no sense.
_ORIGIN = re.compile(
    r"(?:clockwise|cw|deg(?:rees?)?|measured|relative|respect|referred|referenced|°)\W+"
    r"(?:from|to)\W+(?:the )?(?:true |magnetic |geographic |grid )?(?:north|n)\b"
    r"|(?:from )?-?\d+\W*(?:deg\w* )?to\W+\d+|from variance|from (?:the )?spectr\w+"
    r"|(?:positi\w+|increasing|clockwise|horaire|horario)\W+(?:towards?|vers|hacia)"
    r"|(?:rather than|instead of|not|opposite (?:of|to)) (?:the )?[a-z]+(?: to| from)?"
)
_MOVING = r"(?:go|goes|going|travel\w*|propagat\w*|mov\w+|head\w*|point\w*|run\w*)"
_IS = r"\b(?:dir(?:ections?)?|mwd|dp)\W+(?:is |are )?"
_SAYS: dict[Convention, str] = {
    "from": r"\b(?:com(?:e|es|ing)|arriv\w+|approach\w*|originat\w+|" + _MOVING + r")\W+from\b"
    rf"|\bfrom\W+(?:which|where|dir)|{_IS}from\b(?!\W*\d)|[(,:=] ?from\W*$"
    r"|\b(?:meteorological|nautical)\W+(?:convention|dir)|convention\W+(?:is )?(?:meteo|nautical)"
    r"|proced|provenance|provenienza|\bherkomst|\bvanuit\b",
    "to": rf"\b{_MOVING}\W+to\b|\btowards?\b|\bto\W+(?:which|where|dir)|{_IS}to\b(?!\W*\d)"
    r"|[(,:=] ?to\W*$|\boceanographic\W+(?:convention|dir)|convention\W+(?:is )?ocean"
    r"|dir\w* (?:of|de) (?:wave )?(?:propaga|travel)|propagation dir|\bhacia\b|\bvers\b|\bnaar\b",
    "cartesian": r"cartesian (?:convention|dir)|convention\W+(?:is )?cartesian|\(cartesian\)"
    r"|(?:counter|anti)\W?clockwise from (?:the )?(?:east|(?:positive )?x)",
}
_WAVES = r"\b(?:waves?|oleaje|houle|vagues|golf\w*)\b"
_OTHERS = r"\b(?:wind|current|vient|vents?\b|corrient|courant|stroom)"
_DIRECTION = r"\bdir(?:ections?|ecc\w+)?\b|richt(?:ing|ung)|convention"
_CLAUSES = rf"\n|\. |\b(?:while|whereas|but)\b|[;,] ?(?:and )?(?:the )?(?={_OTHERS}|wave)"
_ADVICE = "units={{'direction': 'deg {}'}}"


def turn(table: Table, column: Column, values: FloatArray, options: Options) -> None:
    """Make the values degrees clockwise from north, of where the waves come from."""
    log, name = table.log, column.name
    negative = (values < 0) & (values >= -180)
    if len(np.unique(values[negative])) > 1 and np.nanmax(values) <= 180:
        values[negative] += 360
        log.notes.append(f"{name!r} runs from -180 to 180; it now runs to 360.")
    convention = options.convention or _stated(table, column) or column.convention
    within = (values >= 0) & (values <= 360)
    if convention in ("to", "probably to"):
        values[within] = (values[within] + 180) % 360
        log.notes.append(f"{name!r} is where waves go to; it was turned by 180°.")
    elif convention == "cartesian":
        values[within] = (270 - values[within]) % 360
        log.notes.append(f"{name!r} is Cartesian; it was converted, with x taken to point east.")
    assumed = f"{name!r} was taken as where the waves come from"
    doubts = {
        "probably to": f"{name!r} was taken as where the waves go to, as this model writes it, and "
        f"was turned by 180°. If it has been turned already, pass {_ADVICE.format('from')}.",
        "nautical or cartesian": f"{assumed} (nautical). If the model ran with Cartesian "
        f"directions, pass {_ADVICE.format('cartesian')}; if not, {_ADVICE.format('from')}.",
        "from or to": f"{assumed}, but the file also speaks of where they go to. "
        f"Pass {_ADVICE.format('from')} or {_ADVICE.format('to')}.",
    }
    if convention in doubts:
        log.warn(doubts[convention], "assumption")
    elif convention is None and (wind := _opposite_wind(table, column, values)):
        log.warn(
            f"{assumed}, but it is mostly opposite to {wind!r}. "
            f"Pass {_ADVICE.format('to')} if it is where they go to, or {_ADVICE.format('from')}.",
            "assumption",
        )


def _said(text: str) -> set[Convention]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)
    text = _ORIGIN.sub(" ", fold(text))
    found = {convention for convention, pattern in _SAYS.items() if re.search(pattern, text)}
    return {"cartesian"} if found == {"cartesian", "to"} else found


def _stated(table: Table, column: Column) -> Convention | None:
    """What the file says: of this column, else of the waves, else of all its directions."""
    standard = re.search(r"wave_(?:mean_)?(to|from)_direction", f"{column.name} {column.about}")
    if standard:
        return "to" if standard[1] == "to" else "from"
    legends = [other.about for other in table.columns if other.about]
    lines = [line for line in table.preamble.splitlines() if not any(a in line for a in legends)]
    clauses = re.split(_CLAUSES, fold("\n".join(lines)).replace("_", " "))
    of_waves = [text for text in clauses if re.search(_WAVES, text)]
    general = [text for text in clauses if not re.search(f"{_WAVES}|{_OTHERS}", text)]
    for texts in (
        [re.sub(r"[ _](to|from)$", r" (\1)", text) for text in (column.name, column.unit)]
        + [column.about],
        [text for text in of_waves if re.search(_DIRECTION, text)],
        [text for text in general if re.search(_DIRECTION, text)],
    ):
        if found := {convention for text in texts for convention in _said(text)}:
            return found.pop() if len(found) == 1 else "from or to"
    return None


def _opposite_wind(table: Table, column: Column, values: FloatArray) -> str | None:
    """The name of a wind that mostly blows against the waves, which a real sea does not keep up."""
    for wind in table.columns:
        if wind is not column and re.fullmatch(r"winddir(ection)?(\d+m?)?|wdir|wd", key(wind.name)):
            degrees = read_numbers(wind.cells).values
            both = (degrees >= 0) & (degrees <= 360) & (values >= 0) & (values <= 360)
            # Over a few days, a swell may well run against the wind.
            if both.sum() >= 500 and np.cos(np.radians(degrees - values)[both]).mean() < -0.4:
                return wind.name
    return None
