"""Which fields each page has. Those of the structure come from the modes' own declarations."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from bwprob.app._fields import Field, Keys, Widget, current
from bwprob.app._shapes import shape
from bwprob.app._typed import lacking, shown
from bwprob.app._workspace import Opened
from bwprob.core import RecordError, StudyError, is_number
from bwprob.files import Need, Problem, modes, needs

_YES_NO = {"true": "yes", "false": "no"}
_LIFE = {
    "design_life": ("time for which the structure must stand", "years"),
    "pf_max": ("probability of failure that you accept in that time, from 0 to 1", ""),
}
_TITLE_BLOCK = ("project", "client", "author", "checker", "revision", "date")
# The usual keywords of a fit and of the reader: the meaning, the default, and any choices.
_FIT: dict[str, tuple[str, str, dict[str, str]]] = {
    "threshold": ("Hs above which a storm counts, in metres", "from the record", {}),
    "separation": ("calm time between two storms", "48h", {}),
    "family": (
        "distribution of the peaks",
        "gpd",
        {k: k for k in ("gpd", "weibull", "exponential")},
    ),
    "uncertainty": ("count the doubt in the fitted parameters", "no", _YES_NO),
    "source": (
        "count the error of such data",
        "none",
        {k: k for k in ("buoy", "hindcast", "ships")},
    ),
    "timezone": ("clock of the record, such as Europe/Rome", "from the file", {}),
    "date_order": (
        "order of day, month and year",
        "from the file",
        {k: k for k in ("dmy", "mdy", "ymd")},
    ),
}
# A mode is listed under the first heading that its name or its first line matches.
_HEADINGS = {
    "Quantities and costs": "Quantities",
    "Caissons and walls": "Caisson|CrownWall",
    "Overtopping": "Overtopping|WaveVolume|Erosion",
    "Toe": "Toe",
    "Armour": "Armour|Damage|RearSide|Roundhead",
    "The site, and other modes": "",
}


def first_line(kind: type) -> str:
    return (kind.__doc__ or "").strip().partition("\n")[0]


def catalogue() -> dict[str, dict[str, str]]:
    """Every mode with its first line, under headings."""
    found: dict[str, dict[str, str]] = {heading: {} for heading in _HEADINGS}
    for name, kind in modes().items():
        heading = next(key for key, words in _HEADINGS.items() if re.search(words, name))
        found[heading][name] = first_line(kind)
    order = sorted(found, key=lambda heading: (not _HEADINGS[heading], heading))
    return {heading: found[heading] for heading in order if found[heading]}


@dataclass
class Group:
    """A group of events, and the way in which the file describes it."""

    name: str
    way: str
    fields: list[Field] = field(default_factory=list)
    variables: list[Field] = field(default_factory=list)


class Forms:
    """The fields of one page. A problem that no field has taken is left for the top of the page."""

    def __init__(self, opened: Opened) -> None:
        self.opened = opened
        self.untold: list[Problem] = list(opened.checked.problems)
        self.inputs = opened.table("inputs")
        listed = opened.data.get("modes", [])
        self.modes: list[Any] = listed if isinstance(listed, list) else []
        self.of_sea = set(self._names_of_the_sea())
        given = {name: self._value("inputs", name) for name in self.inputs}
        given = {name: value for name, value in given.items() if value is not None}
        sea = dict.fromkeys(self.of_sea)
        sections = [opened.table("sections", label) for label in opened.table("sections")]
        given = {name: None for section in sections for name in section} | given
        read = self._needs(self.modes, sea | given)
        # With Dn = Normal(Dn50, ...), no mode reads Dn50 itself, but it keeps its meaning.
        behind = {k: replace(v, required=False) for k, v in self._needs(self.modes, sea).items()}
        self.needs = {k: v for k, v in (behind | read).items() if k in read or k in self.inputs}
        self.constants = {name: value for name, value in given.items() if is_number(value)}

    @staticmethod
    def _needs(listed: list[Any], given: dict[str, Any]) -> dict[str, Need]:
        with suppress(StudyError):  # the file's problems say what is wrong with its modes
            return needs(listed, given)
        return {}

    def _names_of_the_sea(self) -> Iterator[str]:
        for group in self.opened.table("events"):
            yield from self.opened.table("events", group)
            if self.opened.is_fitted(group):
                yield "Hs"
                with suppress(AttributeError, RecordError):  # it has no fit, or no storms
                    events = self.opened.sea(group).fit.events
                    yield from (*events.variables, *events._given)

    def _value(self, *keys: str) -> Any:
        return current(self.opened.document, keys) if self.opened.is_toml else None

    def field(self, keys: Keys, widget: Widget, **about: Any) -> Field:
        made = Field(keys, widget, self._value(*keys), **about)
        own = self.opened.table(*keys)
        made.in_file = keys[-1] in self.opened.table(*keys[:-1])
        made.label, made.unit = str(own.get("label", made.label)), str(own.get("unit", made.unit))
        mine = [problem for problem in self.untold if problem.keys[: len(keys)] == keys]
        self.untold = [problem for problem in self.untold if problem not in mine]
        if made.value is None and mine:
            made.required = True
        else:
            made.error = " ".join(problem.message for problem in mine)
        if keys in self.opened.refused:
            made.error = (
                f"Not saved: this was changed elsewhere to {made.text or 'nothing'}. "
                "To keep that, load the page again."
            )
            made.seen = made.was
            made.value, made.was = self.opened.refused[keys]
        if widget == "quantity":
            made.shape = shape(made.text, self.constants)
            if keys not in self.opened.refused and (absent := lacking(made.text)):
                made.error, made.note = "", f"Fill in {absent}."
        return made

    def quantity(self, *keys: str) -> Field:
        need = self.needs.get(keys[-1])
        if need is None:
            setting = isinstance(self._value(*keys), bool)
            return self.field(keys, "option" if setting else "quantity", choices=_YES_NO)
        about = {"label": need.label or "", "unit": need.unit or "", "required": need.required}
        about["default"] = "computed" if need.kind == "computed" else shown(need.default)
        if need.kind == "setting":
            about["default"] = _YES_NO.get(shown(need.default), need.default)
            choices = _YES_NO if isinstance(need.default, bool) else {}
            return self.field(keys, "option", choices=choices, **about)
        made = self.field(keys, "quantity", **about)
        if (
            need.usual
            and is_number(made.value)
            and not need.usual[0] <= made.value <= need.usual[1]
        ):
            made.note = f"Usual values are {need.usual[0]:g} to {need.usual[1]:g}. Check the unit."
        return made

    def life(self) -> list[Field]:
        return [
            self.field(("inputs", name), "expression", label=label, unit=unit)
            for name, (label, unit) in _LIFE.items()
        ]

    def structure(self) -> dict[str, list[Field]]:
        """What is needed or given, and then the rest by its kind."""
        found: dict[str, list[Field]] = {
            key: [] for key in ("main", "input", "coefficient", "computed", "setting", "own")
        }
        for name, need in sorted(self.needs.items(), key=lambda item: not item[1].modes):
            if name not in _LIFE and (name not in self.of_sea or name in self.inputs):
                main = need.required or name in self.inputs
                found["main" if main else need.kind].append(self.quantity("inputs", name))
        absent = [str(p.key) for p in self.untold if p.table == ("inputs",)]
        for name in dict.fromkeys([*self.inputs, *absent]):
            if name not in self.needs and name not in _LIFE:
                found["own"].append(self.quantity("inputs", name))
        return found

    def expressions(self, table: str) -> list[Field]:
        return [self.field((table, name), "expression") for name in self.opened.table(table)]

    def chosen(self) -> list[tuple[str, str]]:
        """The name and the first line of each mode of the study."""
        names = (item.get("mode") if isinstance(item, dict) else item for item in self.modes)
        return [(n, first_line(modes()[n]) if n in modes() else "") for n in map(str, names)]

    def groups(self) -> Iterator[Group]:
        for name in self.opened.table("events"):
            table, at = self.opened.table("events", name), ("events", name)
            way = next((key for key in ("record", "return_levels") if key in table), "given")
            group = Group(name, way, list(self._head(at, way, table)))
            rest = [key for key in table if (*at, key) not in {f.keys for f in group.fields}]
            if way == "given":
                rest = list(dict.fromkeys([*["Hs"] * (not rest), *rest]))
            for key in rest:
                if key != "copula":
                    variable = (way == "given" and key != "poisson") or key in self.needs
                    made = self.quantity(*at, key) if variable else self.field((*at, key), "option")
                    (group.variables if variable else group.fields).append(made)
            if len(group.variables) + (way != "given") > 1 or "copula" in table:
                about = "dependence, such as GumbelCopula(Hs, surge, theta=1.6)"
                copula = self.field(
                    (*at, "copula"), "expression", label=about, default="independent"
                )
                group.variables.append(copula)
            yield group

    def _head(self, at: Keys, way: str, table: dict[str, Any]) -> Iterable[Field]:
        rate = {"label": "events in a year, on average"}
        if way == "given":
            yield self.field((*at, "per_year"), "expression", required=True, **rate)
        elif way == "return_levels":
            levels = table[way]
            columns = isinstance(levels, dict) and all(isinstance(v, list) for v in levels.values())
            yield self.field((*at, way), "grid" if columns else "text", title="Return levels")
            yield self.field((*at, "per_year"), "expression", default="1", **rate)
            label, default, choices = _FIT["source"]
            yield self.field(
                (*at, "source"), "option", label=label, default=default, choices=choices
            )
        else:
            files = {name: name for name in self.opened.space.folder.records()}
            yield self.field(
                (*at, way), "text", label="file in the folder", choices=files, required=True
            )
            about = "heading of the wave height in the file"
            yield self.field(
                (*at, "columns", "Hs"),
                "text",
                title="Hs column",
                label=about,
                default="from the file",
            )
            for key, (label, default, choices) in _FIT.items():
                yield self.field(
                    (*at, key), "option", label=label, default=default, choices=choices
                )

    def about(self) -> list[Field]:
        return [
            self.field(("description",), "text", title="Description"),
            *(self.field(("title_block", k), "text", title=k.capitalize()) for k in _TITLE_BLOCK),
        ]

    def changes(self, heading: str) -> list[tuple[str, str, list[Field]]]:
        """For each input that a variant or section changes: its name, base value and fields."""
        labels = list(self.opened.table(heading))
        names = dict.fromkeys(k for label in labels for k in self.opened.table(heading, label))
        return [
            (
                name,
                self._base(name),
                [self.field((heading, label, name), self._widget(name)) for label in labels],
            )
            for name in names
        ]

    def changeable(self) -> list[str]:
        return list(dict.fromkeys([*self.inputs, *(n for n in self.needs if n not in self.of_sea)]))

    def _base(self, name: str) -> str:
        value = self._value("inputs", name)
        return shown(self.needs[name].default if value is None and name in self.needs else value)

    def _widget(self, name: str) -> Widget:
        return (
            "option" if name in self.needs and self.needs[name].kind == "setting" else "expression"
        )
