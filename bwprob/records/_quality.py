"""Quality codes: which column judges which, and which codes condemn a value."""

import re

import numpy as np

from bwprob.core import BoolArray, quoted
from bwprob.records._names import flag_subject, fold, key, recognise, words
from bwprob.records._numbers import is_gap
from bwprob.records._table import Column, Flag, Options, Scale, Table, counted, distinct, sample

# The scale of the IOC, SeaDataNet, Copernicus, QARTOD and MEDS: 3 doubtful, 4 bad, 9 missing.
# The letters are those of the BODC: M improbable, N null, T interpolated.
_BAD = re.compile(
    r"[349mnbx]|.*\b(bad|null|improbable|missing|suspect|doubtful|dubious|erroneous|error"
    r"|fail(ed)?|poor|questionable|reject(ed)?|wrong|spike|hiaat\w*|afgekeurde?|implausible|onbetrouwbaar"
    r"|malo|dudoso|erroneo|mauvaise?|douteu\w+|invalid\w*|incorrect\w*|ongeldig|ungultig|fehlerhaft"
    r"|(?:no[nt]?|niet|nicht)[ -](plausi\w+|good|ok|valid[aeo]?|correct[aeo]?|accept(ed|able)))\b.*"
)
_FAIR = re.compile(
    r"[0125678tgvpe]|.*\b(good|fair|ok|pass(ed)?|valid\w*|verified|preliminary|provisional|checked"
    r"|unchecked|estimated|interpolated|geinterpoleerde?|normale?|accept\w*|correct\w*|changed"
    r"|nominal|unknown|not evaluated|no qc|bueno|bonne?|goed)\b.*"
)


def code(text: str) -> str:
    """A quality code in one spelling: '04' and '4.0' are '4'."""
    text = fold(text).replace("_", " ").strip()
    return str(int(float(text))) if re.fullmatch(r"-?\d+(\.0*)?", text) else text


def is_bad(text: str, options: Options, scale: Scale | None = None) -> bool | None:
    """Whether a code condemns its value; None if the code is not known."""
    text = code(text)
    if options.bad_flags is not None:
        return text in options.bad_flags
    if re.fullmatch(scale.bad if scale else _BAD, text):
        return True
    return False if re.fullmatch(scale.fair if scale else _FAIR, text) or is_gap(text) else None


def find_flags(table: Table) -> list[Flag]:
    """The agency's flags, or else those that the column names show."""
    if table.flags:
        return table.flags
    subjects = {column: flag_subject(column.name) for column in table.columns}
    for column in table.columns:  # a status in numbers has no common scale, but words are plain
        if key(column.name) in ("status", "datastatus", "stateofvalue", "validity") and any(
            text.isalpha() for text in sample(column.cells)
        ):
            subjects[column] = ""
    general = [column for column, subject in subjects.items() if subject == ""]
    values = [column for column, subject in subjects.items() if subject is None]
    # Flags of one name that stand apart each follow their own value.
    places = [table.columns.index(column) for column in general]
    scattered = len(places) > 1 and places[-1] - places[0] >= len(places)
    flags = []
    for column, subject in subjects.items():
        if subject == "":
            before = [c for c in table.columns[: table.columns.index(column)] if c in values]
            flags.append(Flag(column, tuple(before[-1:]) if scattered else ()))
        elif subject:
            judged = [c for c in values if subject in (key(c.name), words(c.name).split(" ")[0])]
            if not judged and (meant := recognise(subject)):
                judged = [c for c in values if (recognise(c.name) or [None])[0] == meant[0]]
            if judged:
                flags.append(Flag(column, tuple(judged)))
    return flags


def condemned(
    table: Table, flags: list[Flag], column: Column, present: BoolArray, options: Options
) -> BoolArray:
    """The values of a column that a flag marks as null, bad or improbable."""
    dropped = np.zeros(len(table), dtype=bool)
    for flag in flags:
        if flag.judges and column not in flag.judges:
            continue
        which, texts = distinct(flag.column.cells)
        verdicts = [is_bad(text, options, flag.scale) for text in texts]
        seen = {code(texts[i]): verdicts[i] for i in np.flatnonzero(np.bincount(which[present]))}
        rows = np.array([bool(verdict) for verdict in verdicts])[which] & present & ~dropped
        dropped |= rows
        if rows.any():
            report = (
                f"Dropped {counted(rows.sum(), 'value')} of {column.name!r} flagged "
                f"{quoted(sorted(text for text, bad in seen.items() if bad))} "
                f"in {flag.column.name!r}."
            )
            if flag.scale and flag.scale.caution and options.bad_flags is None:
                table.log.warn(f"{report} {flag.scale.caution}")
            else:
                table.log.notes.append(report)
        unclear = sorted(text for text, bad in seen.items() if bad is None)
        if flag.scale is None and options.bad_flags is None and set(seen) == {"0", "1"}:
            unclear = ["0", "1"]  # either may mean "bad" on a scale of two
        if unclear:
            table.log.warn(
                f"The meaning of {quoted(unclear[:8])} in {flag.column.name!r} is not known, and "
                "their values were kept. List the codes to drop: bad_flags=[...]."
            )
    return dropped
