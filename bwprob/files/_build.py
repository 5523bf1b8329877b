"""From the values of a file to its classes, and to the Python source of the same classes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import bwprob as bw
from bwprob.core import ModelError, StudyError, suggestion
from bwprob.files import _tables
from bwprob.files._library import modes
from bwprob.files._modes import MAX_MODES, combined, declared_by, mode
from bwprob.files._problems import Keys
from bwprob.files._python import (
    Made,
    call_text,
    class_name,
    class_text,
    indented,
    mapped,
    module_text,
)
from bwprob.files._quantities import Scope
from bwprob.files._reader import Reader, checked_text
from bwprob.model import MissingInputs

FORMAT = 1
BASE = "base"  # the name of the study itself among its variants
MAX_PARTS = 200  # variants, or sections
_HEAD = ("format", "title", "description", "modes")
_KEYS = (*_HEAD, "title_block", "sea_level_rise", *_tables.TABLES, "variants")


@dataclass(frozen=True)
class Built:
    """``study`` is the file without its variants, and ``case`` holds them if it has any."""

    study: Any
    case: bw.Case | None
    python: str


class Variants(bw.Case):
    _given: dict[str, bw.Study]

    def variants(self) -> dict[str, bw.Study]:
        return dict(self._given)


@dataclass(frozen=True, eq=False)
class _Class:
    kind: type[bw.Study]
    name: str  # in Python source
    scope: Scope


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
    built = _Builder(reader, data, title).build()
    return None if reader.problems else built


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
        reader.refuse(("format",), f"Begin the file with the line: format = {FORMAT}")
    return number is not None or any(key in _KEYS for key in data)


def _every_key(value: object) -> Iterator[str]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield key
            yield from _every_key(item)


class _Builder:
    def __init__(self, reader: Reader, data: dict[str, Any], title: str) -> None:
        self.reader, self.data = reader, data
        self.title, self.about = title, ""
        with reader.at("title"):
            self.title = " ".join(checked_text(data.get("title", ""), "The title").split()) or title
        with reader.at("description"):
            self.about = checked_text(data.get("description", ""), "The description").strip()
        self.shared: dict[str, Made] = {}
        if "title_block" in data:
            self.shared["title_block"] = _tables.title_block(reader, data["title_block"])
        self.mixins: list[Made] = []
        if "sea_level_rise" in data:
            self.mixins = _tables.sea_level_rise(reader, data["sea_level_rise"])
        self.written = set(_every_key(data))
        self.classes: dict[str, _Class] = {}
        self.source: list[str] = []
        self.imports: set[str] = set()

    def build(self) -> Built | None:
        base = self._class(("modes",), self.data.get("modes", []), self.title)
        variants = self._parts("variants", base)
        if self.reader.problems:
            return None
        study = self._instance(base, None, ())
        if self.reader.problems:
            return None
        case = self._case(study, variants) if variants else None
        return Built(study.value, case, module_text(self.title, self.imports, self.source))

    def _bases(self, keys: Keys, given: object) -> tuple[list[Made], bool]:
        """The modes, and whether all could be read."""
        before = len(self.reader.problems)
        bases: list[Made] = []
        if not isinstance(given, list) or len(given) > MAX_MODES:
            text = f'List up to {MAX_MODES} modes, as in modes = ["RockArmour", "Overtopping"].'
            self.reader.refuse(keys, text)
            return [], False
        for i, item in enumerate(given):
            with self.reader.at(*keys, i):
                new = mode(item)
                combined("", [*bases, new])
                bases.append(new)
                self.imports |= modes().keys() & set(re.findall(r"\w+", new.python))
        return bases, len(self.reader.problems) == before

    def _class(self, keys: Keys, given: object, title: str) -> _Class:
        """The file's tables as a class with these modes."""
        if repr(given) in self.classes:
            return self.classes[repr(given)]
        bases, whole = self._bases(keys, given)
        bases = [*self.mixins, *bases]
        scope = Scope(self.reader, declared_by(bases)[1], written=self.written, complete=whole)
        for key, table in self.data.items():
            if key in _tables.TABLES:
                _tables.TABLES[key](scope, (key,), table)
        scope.check()
        body = self.shared | scope.body
        values = {key: made.value for key, made in body.items()}
        kind = combined(self.title, bases, bw.Study, body={"__doc__": self.about, **values})
        name = class_name(title, [*modes(), *(other.name for other in self.classes.values())])
        texts = [*(base.python for base in bases), "bw.Study"]
        self.source.append(class_text(name, texts, self.about or self.title, body))
        self.classes[repr(given)] = _Class(kind, name, scope)
        return self.classes[repr(given)]

    def _parts(self, key: str, base: _Class) -> dict[str, tuple[_Class, Scope]]:
        """Each variant or section: its class, and the overrides of that."""
        found = {}
        tables = self.reader.table((key,), self.data.get(key, {}))
        if len(tables) > MAX_PARTS:
            self.reader.refuse((key,), f"A file has at most {MAX_PARTS} {key}. Remove some.")
            return {}
        for label, given in tables.items():
            keys = (key, label)
            table = dict(self.reader.table(keys, given))
            own = base
            if "modes" in table:
                own = self._class((*keys, "modes"), table.pop("modes"), f"{self.title} {label}")
            scope = Scope(self.reader, own.scope.modes, own.scope, written=self.written)
            for name, value in table.items():
                if name in _tables.TABLES:
                    _tables.TABLES[name](scope, (*keys, name), value)
                else:
                    scope.declare((*keys, name), name, value)
            scope.check()
            found[label] = own, scope
        return found

    def _instance(self, own: _Class, changes: Scope | None, keys: Keys) -> Made:
        overrides = changes.body if changes else {}
        places = own.scope.places | (changes.places if changes else {})
        study = None
        values = {name: made.value for name, made in overrides.items()}
        for name, value in self.reader.overrides.items():
            # Variants may differ in their modes. A name that none has is new to all, or misspelt.
            having = [other for other in self.classes.values() if hasattr(other.kind, name)]
            if own in having or not having:
                values[name] = value
        try:
            study = own.kind(**values)
        except MissingInputs as error:
            for name, meaning in error.inputs.items():
                close = suggestion(
                    name, [key for key in places if key not in own.scope.modes.stacks]
                )
                typo = re.fullmatch(r"Did you mean (.*)\?", close)
                self.reader.refuse(
                    (*keys, name) if keys else ("inputs", name),
                    f"The study lacks {meaning}. Give it a number, a distribution or an "
                    f"expression{f', or rename {typo[1]} if that is meant' if typo else ''}.",
                )
        except (StudyError, ModelError) as error:
            text = str(error)
            words = re.findall(r"\w+", text.removeprefix(self.title))
            marked = re.findall(r"^\.?(\w+)|'(\w+)'", text.removeprefix(self.title))
            names = [*(a or b for a, b in marked), *words]
            named = [places[name] for name in names if name in places]
            inside = [place for place in named if place[: len(keys)] == keys]
            self.reader.refuse(inside[0] if inside else keys, text)
        return Made(study, call_text(own.name, [], overrides))

    def _case(self, study: Made, variants: dict[str, tuple[_Class, Scope]]) -> bw.Case | None:
        studies = {
            label: self._instance(own, scope, ("variants", label))
            for label, (own, scope) in variants.items()
        }
        # A variant that changes nothing is the study itself, under a name of the user's choice.
        if all(self.data["variants"].values()):
            if BASE in studies:
                text = f"{BASE!r} is the name of the study without changes. Choose another."
                self.reader.refuse(("variants", BASE), text)
            studies = {BASE: study} | studies
        if self.reader.problems:
            return None
        given = mapped(studies)
        method = Made(None, "", "def variants(self):\n" + indented(f"return {given.python}"))
        name = class_name(f"{self.title} variants", [c.name for c in self.classes.values()])
        body = self.shared | {"variants": method}
        self.source.append(class_text(name, ["bw.Case"], self.about or self.title, body))
        values = {key: made.value for key, made in self.shared.items()}
        values |= {"__doc__": self.about, "_given": given.value}
        case: bw.Case = combined(self.title, [], Variants, body=values)()
        return case
