"""Numbers written as text: decimal marks, words for a gap, and letters after the value."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from bwprob.core import BoolArray, FloatArray, RecordError
from bwprob.records._table import Cells, distinct, text_of

_GAP = re.compile(
    r"(?i)|-+|\.|\?+|\*+|/+|_|\u2013|\u2014|m{1,2}|[+-]?nan|n[./]?[ad]\.?|null|none|nil|nat"
    r"|missing|no ?data|#n/a|<na>"
)
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>\d+(?:[ ']\d{3})*[\d.,]*|[.,]\d+)(?:[eEdD](?P<power>[-+]?\d+))?"
    r"(?P<minus>-?) ?(?P<suffix>[A-Za-z°*?]{0,7})"
)
_PLAIN = np.zeros(256, dtype=bool)
_PLAIN[list(b"\x000123456789.+-eE")] = True


@dataclass(frozen=True)
class Parsed:
    """A column as numbers. ``suffixes`` has the rows that carry each word after the number."""

    values: FloatArray
    unreadable: BoolArray
    suffixes: dict[str, BoolArray]
    comma: bool = False


def is_gap(text: str) -> bool:
    """Whether a cell says that there is no value."""
    return bool(_GAP.fullmatch(text))


def is_number(text: str) -> bool:
    """Whether a cell holds a number, perhaps with a letter after it."""
    return bool(_NUMBER.fullmatch(_tidy(text)))


def _tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°")).strip()
        text = re.sub("[\u2212\u2013]", "-", text).replace("\u2019", "'")
    return re.sub(r"^\(([\d.,]+)\)$", r"-\1", text.lstrip("'"))


def _one(text: str, decimal: str | None) -> tuple[float, str] | None:
    found = _NUMBER.fullmatch(_tidy(text))
    if not found:
        return (np.nan, "") if is_gap(text) else None
    digits = re.sub("[ ']", "", found["digits"])
    if "," in digits and "." in digits:
        decimal = digits[max(digits.rfind(","), digits.rfind("."))]
    if decimal and (group := ",."[decimal == ","]) in digits:
        if not re.fullmatch(rf"[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{decimal}\d*)?", digits):
            return None
        digits = digits.replace(group, "")
    try:
        value = float(f"{digits.replace(',', '.')}e{found['power'] or 0}")
    except ValueError:
        return None
    return -value if "-" in (found["sign"], found["minus"]) else value, found["suffix"]


def read_numbers(cells: Cells, decimal: str | None = None) -> Parsed:
    """A column as numbers. Without ``decimal``, a lone point or comma is the decimal mark."""
    if cells.dtype.kind != "S":
        numeric = cells.dtype.kind in "fiub"
        values = cells.astype(float) if numeric else np.full(len(cells), np.nan)
        unreadable = np.isinf(values) | (not numeric)
        return Parsed(np.where(unreadable, np.nan, values), unreadable, {})
    codes = np.array(cells).view(np.uint8).reshape(len(cells), cells.itemsize)
    commas = codes == ord(",")
    plain = np.ones(len(cells), dtype=bool) if decimal != "," else ~(codes == ord(".")).any(axis=1)
    if decimal != ".":
        plain &= ~(commas.any(axis=1) & (codes == ord(".")).any(axis=1))
        codes[commas] = ord(".")
    plain &= _PLAIN[codes].all(axis=1) & ((codes >= 48) & (codes <= 57)).any(axis=1)
    values = np.full(len(cells), np.nan)
    try:
        with np.errstate(over="ignore"):
            values[plain] = codes.view(cells.dtype).ravel()[plain].astype(float)
    except ValueError:
        plain[:] = False
    which, texts = distinct(cells[~plain])
    others = [_one(text, decimal) for text in texts]
    values[~plain] = np.array([other[0] if other else np.nan for other in others])[which]

    def rows(chosen: list[bool]) -> BoolArray:
        mask = np.zeros(len(cells), dtype=bool)
        mask[~plain] = np.array(chosen, dtype=bool)[which]
        return mask

    # More different endings than an alphabet has are text, not quality letters.
    endings = sorted({other[1] for other in others if other and other[1]})[:30]
    suffixes = {end: rows([bool(o and o[1] == end) for o in others]) for end in endings}
    unreadable = rows([not other or other[1] not in ["", *endings] for other in others])
    unreadable |= np.isinf(values)
    values[unreadable] = np.nan
    return Parsed(values, unreadable, suffixes, comma=decimal != "." and bool(commas.any()))


def refuse_open_grouping(cells: Cells, name: str) -> None:
    """In millimetres, 1,234 may be a thousand times 1.234: ask, unless another cell tells."""
    if cells.dtype.kind != "S":
        return
    for mark, other in (",.", ".,"):
        marked = cells[np.strings.find(cells, mark.encode()) >= 0]
        grouped = re.compile(rf"-?[1-9]\d{{0,2}}\{mark}\d{{3}}")
        texts = map(text_of, marked)
        if len(marked) and all(grouped.fullmatch(text) or other in text for text in texts):
            alone = next((text for text in map(text_of, marked) if other not in text), None)
            if alone:
                raise RecordError(
                    f"In {name!r}, the mark in {alone!r} may be a decimal mark or may group "
                    "thousands. Pass the decimal mark: decimal='.' or decimal=','."
                )
