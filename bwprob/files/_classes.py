"""The classes of a file: its tables as the body, and one class for each list of modes in it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import bwprob as bw
from bwprob.core import ModelError, StudyError, suggestion
from bwprob.files import _tables
from bwprob.files._library import modes
from bwprob.files._modes import MAX_MODES, combined, declared_by, mode
from bwprob.files._problems import Keys
from bwprob.files._python import Made, call_text, class_name, class_text, module_text
from bwprob.files._quantities import Scope
from bwprob.files._reader import Reader, checked_text
from bwprob.model import MissingInputs

_MAX_CLASSES = 20


@dataclass(frozen=True, eq=False)
class StudyClass:
    kind: type[bw.Study]
    name: str  # in Python source
    scope: Scope


class Classes:
    """Makes the classes, and gathers their Python source."""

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
        self.of_any_modes: set[str] = set()
        self.bases: dict[str, tuple[list[Made], bool]] = {}
        self.made: dict[str, StudyClass] = {}
        self.names: list[str] = [*modes()]
        self.imports: set[str] = set()
        self.source: list[str] = []

    def read_modes(self, keys: Keys, given: object) -> str:
        """Read one list of modes, and give the key for ``study``. All are read before any class."""
        key = repr(given)
        if key in self.bases:
            return key
        before = len(self.reader.problems)
        bases: list[Made] = []
        if len(self.bases) > _MAX_CLASSES:
            self.reader.refuse(keys, f"A file has at most {_MAX_CLASSES} lists of modes. Split it.")
            return next(iter(self.bases))
        if not isinstance(given, list) or len(given) > MAX_MODES:
            text = f'List up to {MAX_MODES} modes, as in modes = ["RockArmour", "Overtopping"].'
            self.reader.refuse(keys, text)
            given = []
        for i, item in enumerate(given):
            with self.reader.at(*keys, i):
                new = mode(item)
                combined("", [*self.mixins, *bases, new], bw.Study)  # refuses a wrong order
                self.of_any_modes |= set(dir(new.value))
                bases.append(new)
                self.imports |= modes().keys() & set(re.findall(r"\w+", new.python))
        self.bases[key] = [*self.mixins, *bases], len(self.reader.problems) == before
        return key

    def study(self, key: str, label: str = "") -> StudyClass:
        """The file's tables as a class with one of its lists of modes."""
        if key not in self.made:
            bases, whole = self.bases[key]
            scope = Scope(self.reader, declared_by(bases)[1], complete=whole)
            scope.written, scope.of_any_modes = self.written, self.of_any_modes
            for heading, table in self.data.items():
                if heading in _tables.TABLES:
                    _tables.TABLES[heading](scope, (heading,), table)
            scope.check()
            made = self.subclass(label, [*bases, Made(bw.Study, "bw.Study")], scope.body)
            self.made[key] = StudyClass(made.value, made.python, scope)
        return self.made[key]

    def subclass(self, label: str, bases: list[Made], body: Mapping[str, Made]) -> Made:
        """A class that carries the file's title, description and title block."""
        body = {**self.shared, **body}
        name = class_name(f"{self.title} {label}", self.names)
        self.names.append(name)
        texts = [base.python for base in bases]
        self.source.append(class_text(name, texts, self.about or self.title, body))
        values = {key: made.value for key, made in body.items()}
        values["_input_files"] = self.reader.input_files
        return Made(combined(self.title, bases, body={"__doc__": self.about, **values}), name)

    def changes(self, own: StudyClass, keys: Keys, table: dict[str, Any]) -> Scope:
        """The overrides of one variant or section."""
        scope = Scope(self.reader, own.scope.modes, own.scope, written=self.written)
        for name, value in table.items():
            if name in _tables.TABLES:
                _tables.TABLES[name](scope, (*keys, name), value)
            else:
                scope.declare((*keys, name), name, value)
        scope.check()
        return scope

    def overrides(self, own: StudyClass) -> dict[str, Any]:
        """Those of the caller that concern a class. One that no class has is new, or misspelt."""
        return {
            name: value
            for name, value in self.reader.overrides.items()
            if "." not in name
            and (
                hasattr(own.kind, name)
                or not any(hasattr(c.kind, name) for c in self.made.values())
            )
        }

    def instance(
        self, own: StudyClass, keys: Keys, changes: Scope | None, of: Made | None, /, **more: Any
    ) -> Made:
        """A study of a class, or a changed copy ``of`` one. Its value is None if it is refused."""
        overrides = changes.body if changes else {}
        places = own.scope.places | (changes.places if changes else {})
        values = {name: made.value for name, made in overrides.items()} | more
        study = None
        try:
            study = of.value.replace(**values) if of else own.kind(**values)
        except MissingInputs as error:
            unknown = [key for key in places if key not in own.scope.modes.stacks]
            for name, meaning in error.inputs.items():
                typo = re.fullmatch(r"Did you mean (.*)\?", suggestion(name, unknown))
                self.reader.refuse(
                    (*keys, name) if keys else ("inputs", name),
                    f"The study lacks {meaning}. Give it a number, a distribution or an "
                    f"expression{f', or rename {typo[1]} if that is meant' if typo else ''}.",
                )
        except (StudyError, ModelError) as error:
            self.reader.refuse(self._place(str(error), places, keys), str(error))
        if of and not overrides:
            return Made(study, of.python)
        return Made(study, call_text(f"{of.python}.replace" if of else own.name, [], overrides))

    def _place(self, error: str, places: Mapping[str, Keys], keys: Keys) -> Keys:
        """The library's errors carry no position, but they begin with the name or quote it."""
        text = error.removeprefix(self.title).partition("Did you mean")[0]
        text = text.partition("The choices")[0]
        marked = [a or b for a, b in re.findall(r"^\.?(\w+)|'(\w+)'", text)]
        names = [*marked, *re.findall(r"\w+(?= ->)", text)]
        names = [{"Costs": "costs"}.get(name, name) for name in names]
        names += [f"{name}_repair" for name in marked] * ("repair" in text.lower())
        found = [places[name] for name in names if name in places]
        found.sort(key=lambda place: "repair" in text.lower() and "repairs" not in place)
        return next((place for place in found if place[: len(keys)] == keys), keys)

    def python(self) -> str:
        return module_text(self.title, self.imports, self.source)


def _every_key(value: object) -> Iterator[str]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield key
            yield from _every_key(item)
