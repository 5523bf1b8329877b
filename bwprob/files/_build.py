"""From the values of a file to its study, with its sections, its past and its variants."""

from __future__ import annotations

import inspect
from dataclasses import dataclass
from typing import Any

import bwprob as bw
from bwprob.core import StudyError, is_number, suggestion
from bwprob.files._classes import Classes, StudyClass
from bwprob.files._problems import Keys
from bwprob.files._python import Made, called, indented, mapped, plain
from bwprob.files._quantities import Scope
from bwprob.files._reader import Reader
from bwprob.files._tables import TABLES

FORMAT = 1
BASE = "base"  # the name of the study itself among its variants
MAX_PARTS = 200  # variants, or sections
_KEYS: tuple[str, ...] = (
    "format",
    "title",
    "description",
    "modes",
    "title_block",
    "sea_level_rise",
    *TABLES,
)
_KEYS += ("survived", "sections", "structure", "variants")


@dataclass(frozen=True)
class Built:
    """``study`` is the file without its variants, and ``case`` holds them if it has any."""

    study: Any
    case: bw.Case | None
    python: str


@dataclass(frozen=True)
class _Part:
    """A variant or a section: where it stands, its class, and its overrides of that."""

    keys: Keys
    own: StudyClass
    changes: Scope


class _Variants(bw.Case):
    _given: dict[str, bw.Study]

    def variants(self) -> dict[str, bw.Study]:
        return dict(self._given)


def build(reader: Reader, data: dict[str, Any], title: str) -> Built | None:
    """What the file declares; or None, and the reasons are the reader's problems."""
    if not _format_is_known(reader, data):
        return None
    for key, value in data.items():
        if key not in _KEYS:
            hint = suggestion(key, _KEYS)
            if not isinstance(value, dict) and not hint.startswith("Did"):
                hint = "A quantity goes under [inputs]."
            reader.refuse((key,), f"A study file has no key or table {key!r}. {hint}")
    classes = Classes(reader, data, title)
    study, case = _structure(classes) if data.get("sections") else _study(classes)
    return None if reader.problems else Built(study, case, classes.python())


def _format_is_known(reader: Reader, data: dict[str, Any]) -> bool:
    number = data.get("format")
    if type(number) is int and number > FORMAT:
        reader.refuse(
            ("format",),
            f"The file has format {min(number, 10**9)}, and bwprob {bw.__version__} reads format "
            f"{FORMAT}. Install a newer bwprob: pip install --upgrade bwprob.",
        )
        return False
    if type(number) is not int or number < 1:
        reader.refuse(("format",), f"Begin the file with format = {FORMAT}, without quotes.")
    return number is not None or any(key in _KEYS for key in data)


def _tables(reader: Reader, data: dict[str, Any], heading: str) -> dict[str, dict[str, Any]]:
    tables = reader.table((heading,), data.get(heading, {}))
    if len(tables) > MAX_PARTS:
        reader.refuse((heading,), f"A file has at most {MAX_PARTS} {heading}. Remove some.")
        return {}
    return {label: reader.table((heading, label), table) for label, table in tables.items()}


def _parts(
    classes: Classes, heading: str, tables: dict[str, dict[str, Any]], *, with_base: bool
) -> dict[str, _Part]:
    usual = classes.read_modes(("modes",), classes.data.get("modes", []))
    lists = {
        label: classes.read_modes((heading, label, "modes"), table.pop("modes"))
        for label, table in tables.items()
        if "modes" in table
    }
    if with_base:
        classes.study(usual)
    parts = {}
    for label, table in tables.items():
        own = classes.study(lists.get(label, usual), label if label in lists else "")
        parts[label] = _Part((heading, label), own, classes.changes(own, (heading, label), table))
    return parts


def _study(classes: Classes) -> tuple[Any, bw.Case | None]:
    reader, data = classes.reader, classes.data
    if "structure" in data or not isinstance(data.get("sections", {}), dict):
        keys = ("structure",) if "structure" in data else ("sections",)
        reader.refuse(keys, "A structure needs a table for each section, such as [sections.trunk].")
    parts = _parts(classes, "variants", _tables(reader, data, "variants"), with_base=True)
    own = next(iter(classes.made.values()))
    if reader.problems:
        return None, None
    for name in (name for name in reader.overrides if "." in name):
        reader.refuse((), f"The study has no sections, so it has no {name!r}. Use the bare name.")
    stood = None
    if "survived" in data:
        # What was survived stays tied to the file's own numbers: all overrides come after it.
        stood = _survived(classes, classes.instance(own, (), None, None))
        if stood:
            classes.source[-1] += (
                f"\ndel {own.name}  # so that the commands take the study with its past"
            )
    if reader.problems:
        return None, None
    study = classes.instance(own, (), None, stood, **classes.overrides(own))
    if reader.problems or not parts:
        return study.value, None
    studies = {}
    for label, part in parts.items():
        if stood and part.own is not own:
            text = "A structure that has survived keeps its modes. Remove modes, or [survived]."
            reader.refuse((*part.keys, "modes"), text)
        more = classes.overrides(part.own)
        studies[label] = classes.instance(part.own, part.keys, part.changes, stood, **more)
    # A variant that changes nothing is the study itself, under a name of the user's choice.
    unchanged = [label for label in parts if not data["variants"][label]]
    if not unchanged and BASE in studies:
        text = f"{BASE!r} is the name of the study without changes. Choose another."
        reader.refuse(("variants", BASE), text)
    first = unchanged[0] if unchanged else BASE
    return study.value, None if reader.problems else _case(classes, {first: study} | studies)


def _case(classes: Classes, studies: dict[str, Made]) -> bw.Case:
    given = mapped(studies)
    source = "def variants(self):\n" + indented(f"return {given.python}")
    method = {"variants": Made(_Variants.variants, "", source)}
    kind = classes.subclass("variants", [Made(_Variants, "bw.Case")], method).value
    kind._given = given.value
    case: bw.Case = kind()
    return case


def _survived(classes: Classes, study: Made) -> Made | None:
    """The study after ``[survived]``, or after each ``[[survived]]`` in turn."""
    reader, given = classes.reader, classes.data["survived"]
    several = isinstance(given, list)
    known = [*list(inspect.signature(bw.Study.survived).parameters)[1:], "renewed"]
    for i, item in enumerate(given[:MAX_PARTS] if several else [given]):
        keys: Keys = ("survived", i) if several else ("survived",)
        table = reader.table(keys, item, known)
        if reader.problems:
            return None
        with reader.at(*keys):
            if i == MAX_PARTS - 1:
                raise StudyError(f"A file has fewer than {MAX_PARTS} of these tables. Remove some.")
            renewed = table.pop("renewed", [])
            if "observed" in table:
                ranges = reader.table((*keys, "observed"), table["observed"]).items()
                table["observed"] = {k: tuple(v) if isinstance(v, list) else v for k, v in ranges}
            options = {key: plain(value) for key, value in table.items()}
            study = called(study.value.survived, f"{study.python}.survived", **options)
            if names := [renewed] if isinstance(renewed, str) else renewed:
                study = called(study.value.renewed, f"{study.python}.renewed", *map(plain, names))
    classes.source.append(f"study = {study.python}")
    return Made(study.value, "study")


def _structure(classes: Classes) -> tuple[Any, None]:
    reader, data = classes.reader, classes.data
    for heading, each in (("variants", "variant"), ("survived", "section")):
        if data.get(heading):
            text = f"A file with sections cannot have [{heading}]. Make a file for each {each}."
            reader.refuse((heading,), text)
    tables = _tables(reader, data, "sections")
    lengths = {label: table.pop("length") for label, table in tables.items() if "length" in table}
    whole = reader.table(("structure",), data.get("structure", {}), ["local"])
    local = reader.table(("structure", "local"), whole.get("local", {}))
    distances: dict[Keys, Any] = {("structure", "local", key): d for key, d in local.items()}
    for label in tables if lengths or local else ():
        distances["sections", label, "length"] = lengths.get(label)
    for keys, metres in distances.items():
        if not (is_number(metres) and metres > 0):
            reader.refuse(keys, "Give a length in metres, as a number above zero.")
    parts = _parts(classes, "sections", tables, with_base=False)
    if reader.problems:
        return None, None
    sections = {
        label: classes.instance(
            part.own, part.keys, part.changes, None, **classes.overrides(part.own)
        )
        for label, part in parts.items()
    }
    if reader.problems:
        return None, None
    kind = classes.subclass("structure", [Made(bw.Structure, "bw.Structure")], {})
    options = {
        key: plain(value) for key, value in (("lengths", lengths), ("local", local)) if value
    }
    with reader.at("sections"):
        made = called(kind.value, kind.python, mapped(sections), **options)
        classes.source.append(f"structure = {made.python}")
        single = {name: value for name, value in reader.overrides.items() if "." in name}
        return made.value.replace(**single) if single else made.value, None
    return None, None
