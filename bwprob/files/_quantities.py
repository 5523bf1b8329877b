"""The value of one key as a declaration: a number, a distribution, an expression or a gate."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import bwprob as bw
from bwprob.core import StudyError, is_number, suggestion
from bwprob.distributions import Copula, Distribution
from bwprob.files._expression import Expression, fixed, is_fixed, is_lookup
from bwprob.files._library import bind, find
from bwprob.files._modes import other_ways
from bwprob.files._problems import Keys
from bwprob.files._python import Made, called, plain
from bwprob.files._reader import Reader, checked_name, checked_text
from bwprob.files._syntax import Node, parse
from bwprob.model import Declarations, Gate, Method

MAX_QUANTITIES = 1000
MAX_CHAIN = 40  # quantities that rest on one another; each costs a dozen frames of Python's stack
_SHOWN = ("unit", "label")
_MARGIN = "Write a margin, such as strength - load: the structure fails where it is zero or less."


@dataclass
class Scope:
    """The names of one class, or of one set of overrides, as they are read."""

    reader: Reader
    modes: Declarations
    parent: Scope | None = None
    body: dict[str, Made] = field(default_factory=dict)
    places: dict[str, Keys] = field(default_factory=dict)  # also of the variables of events
    reads: dict[str, tuple[str, ...]] = field(default_factory=dict)
    uses: list[tuple[Keys, Node]] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    # Keys beside a fit that are taken as new variables, each with the keywords it may stand for.
    added: dict[Keys, list[str]] = field(default_factory=dict)
    written: set[str] = field(default_factory=set)  # every key of the file, for a helper to avoid
    of_any_modes: set[str] = field(default_factory=set)  # also of other sections and variants
    complete: bool = True  # False if a record could not be read, so that its names are unknown

    def claim(self, keys: Keys, name: str) -> None:
        if name in self.places:
            other = ".".join(map(str, self.places[name]))
            raise StudyError(f"{name} is also given as {other}. Keep one, or rename one.")
        if len(self.places) == MAX_QUANTITIES:
            raise StudyError(f"A file has at most {MAX_QUANTITIES} quantities. Remove some.")
        self.places[checked_name(name)] = keys

    def inherited(self, name: str) -> Any:
        """What a value of this name would replace."""
        if self.parent and name in self.parent.body:
            return self.parent.body[name].value
        return entry.value if (entry := self.modes.top(name)) else None

    def known(self, *, own: bool = True) -> list[str]:
        inherited = self.parent.known() if self.parent else [*self.modes.stacks, "year"]
        return [*self.places, *inherited] if own else inherited

    def declare(self, keys: Keys, name: str, given: object, kind: str = "derived") -> None:
        """Read one key of ``[inputs]``, ``[limit_states]``, ``[gates]`` or ``[states]``."""
        with self.reader.at(*keys):
            if name in self.modes.options and kind == "derived":
                self.body[name] = self._setting(name, given)
                self.places[name] = keys
                return
            if name in ("format", "title", "description", "modes"):
                raise StudyError(f"Move {name} to the top of the file, above the first table.")
            if name in ("per_year", "poisson"):
                raise StudyError(
                    f"{name} belongs to a group of events. Move it under [events.storms]."
                )
            ours = name in self.modes.stacks or name in self.modes.options
            if (
                name in self.of_any_modes
                and not ours
                and (isinstance(given, bool) or given == "none")
            ):
                return  # it is meant for the modes of another section or variant
            self.claim(keys, name)
            if text := self._stone(name, given):
                self.body[name] = plain(text)
                return
            old = self.inherited(name)
            was = "limit_state" if isinstance(old, Gate) else getattr(old, "kind", "derived")
            if self.parent and kind == "derived":
                kind = was
            made = self._grading(name, given) or self.quantity(keys, name, given, kind)
            if made.value is None and name not in (self.parent or self).known(
                own=bool(self.parent)
            ):
                raise StudyError(
                    f"There is no {name!r} to remove. {suggestion(name, self.known())}"
                )
            fails = isinstance(made.value, Gate) or kind == "limit_state"
            if made.value is not None and name in self.modes.stacks:
                if was == "limit_state" and not fails:
                    raise StudyError(
                        f"{name} is a limit state of the modes. Choose another name, or replace "
                        "it under [limit_states]."
                    )
                if fails and was != "limit_state":
                    raise StudyError(f"{name} is a quantity of the modes. Choose another name.")
            self.body[name] = made

    def _stone(self, name: str, given: object) -> str | None:
        """The name of a grading, such as "3000-6000", which is no subtraction."""
        text = given.get("value") if isinstance(given, dict) else given
        if not (name.endswith("grading") and isinstance(text, str)):
            return None
        for stack in self.modes.stacks.values():
            for own in (entry.expected for entry in stack if entry.expected):
                if own._from_text and name in dict(own._instead) and not text.isidentifier():
                    own._from_text(text)  # refuses all but a standard grading
                    return text
        return None

    def _grading(self, name: str, given: object) -> Made | None:
        """A text that the modes read themselves. As an expression, 3000-6000 would be -3000."""
        text = given.get("value") if isinstance(given, dict) else given
        own = other_ways(self.modes).get(name)
        if own and own._from_text and isinstance(text, str):
            try:
                own._from_text(text)
            except StudyError:
                if re.fullmatch(r"[\d., ]+[-\u2013][\d., ]+(t|kg)?", text):
                    raise
            else:
                return plain(text)
        return None

    def _setting(self, name: str, given: object) -> Made:
        default = self.modes.options[name]
        given = given.get("value") if isinstance(given, dict) else given
        if isinstance(default, bool):
            if not isinstance(given, bool):
                raise StudyError(f"{name} is a setting. Write true or false, without quotes.")
            return plain(given)
        if not (default is None or isinstance(default, str)):
            raise StudyError(f"bwprob uses the name {name!r}. Choose another.")
        return plain(checked_text(given, f"The setting {name}"))

    def quantity(
        self, keys: Keys, name: str, given: object, kind: str = "derived", *, event: bool = False
    ) -> Made:
        """A value, or a table with ``value``, ``unit`` and ``label``."""
        options: dict[str, Made] = {}
        if isinstance(given, dict):
            known = ["value", *_SHOWN, *["initial"] * (kind == "state")]
            table = self.reader.table(keys, given, known)
            options = {k: plain(checked_text(table[k], f"The {k}")) for k in _SHOWN if k in table}
            if "unit" in table:
                self.units[name] = table["unit"]
            if "value" not in table:
                raise StudyError(f'Give it a value, as in {name} = {{ value = 1.8, unit = "m" }}.')
            if "initial" in table:
                start = self.parameter(keys, f"{name}_initial", table["initial"], drawn=True)
                options["initial"] = start
            given = table["value"]
        if isinstance(given, bool):
            settings = [key for key, value in self.modes.options.items() if isinstance(value, bool)]
            raise StudyError(
                f"True and false are for settings, and the modes have none called {name!r}. "
                f"{suggestion(name, settings)}"
            )
        tree = self._tree(given)
        if tree == Node("literal", None):
            return plain(None)
        maker = find(tree.value).kind if tree.kind == "call" else None
        if maker == "gate":
            if kind == "state" or event:
                raise StudyError("A gate joins limit states. Put it under [gates].")
            return self._made(keys, name, tree, {})
        if kind == "gate":
            raise StudyError("Write a gate as any_of(armour, toe) or all_of(armour, toe).")
        if kind != "derived":
            if maker in ("distribution", "copula") or is_fixed(tree):
                hint = _MARGIN if kind == "limit_state" else "Write its value after an event."
                raise StudyError(f"This reads no quantity of the study. {hint}")
            return self._method(keys, name, tree, kind, options)
        if maker in ("distribution", "copula"):
            return self._made(keys, name, tree, options if maker == "distribution" else {})
        if is_fixed(tree):
            value = self._fixed(tree, given)
            if options and is_number(value.value):
                return called(bw.Constant, "bw.Constant", value, **options)
            return value
        # In a class, a bare name is an alias only where it replaces something.
        if tree.kind == "name" and not options and (event or name in self.modes.stacks):
            self._note(keys, name, tree)
            return plain(Expression(tree).names[0])
        return self._method(keys, name, tree, kind, options)

    def parameter(self, keys: Keys, helper: str, given: object, *, drawn: bool = False) -> Made:
        """A number or a name. An expression becomes a quantity of its own, called ``helper``."""
        tree = self._tree(given)
        if drawn and tree.kind == "call" and find(tree.value).kind == "distribution":
            return self._made(keys, helper, tree, {})
        if is_fixed(tree):
            return self._fixed(tree, given)
        return plain(self._named(keys, helper, tree))

    def copula(self, keys: Keys, given: object) -> Made:
        tree = parse(given) if isinstance(given, str) else None
        if tree is None or tree.kind != "call" or find(tree.value).kind != "copula":
            raise StudyError('Write a copula as "GumbelCopula(Hs, surge, theta=1.6)".')
        made = self._made(keys, "copula", tree, {})
        joined = [(keys, Node("name", name)) for name in made.value.variables]
        self.uses = [use for use in self.uses if use not in joined]  # their events check these
        return made

    def _tree(self, given: object) -> Node:
        if isinstance(given, str):
            return parse(given)
        if not is_number(given) or math.isnan(given):
            several = " To try several values, use 'bwprob sweep'." * isinstance(given, list)
            raise StudyError(
                f"Give a number, or a distribution or an expression between quotes.{several}"
            )
        return Node("literal", float(given))

    def _fixed(self, tree: Node, given: object) -> Made:
        if is_number(given):
            return plain(given)
        value, python = fixed(tree)
        if not (is_lookup(tree) and isinstance(value, Distribution)):
            Expression(tree)  # refuses all but a number
        return Made(value, python)

    def _named(self, keys: Keys, helper: str, tree: Node) -> str:
        if tree.kind == "name":
            (name,) = Expression(tree).names
            self.uses.append((keys, tree))
            return name
        while helper in self.written or helper in self.known():
            helper += "_"
        self.claim(keys, helper)
        self.body[helper] = self._method(keys, helper, tree, "derived", {})
        return helper

    def _note(self, keys: Keys, name: str, tree: Node) -> None:
        self.reads[name] = Expression(tree).names
        self.uses.append((keys, tree))

    def _method(
        self, keys: Keys, name: str, tree: Node, kind: str, options: dict[str, Made]
    ) -> Made:
        function = Expression(tree, name)
        if kind == "limit_state" and function.is_condition:
            raise StudyError(f"A limit state is not a comparison. {_MARGIN}")
        self._note(keys, name, tree)
        if kind == "state":  # it reads its own value before the event
            self.reads[name] = tuple(key for key in function.names if key != name)
        decorator = called(getattr(bw, kind), f"bw.{kind}", **options)
        head = decorator.python if options or kind == "state" else f"bw.{kind}"
        method: Method = decorator.value(function)
        return Made(
            method,
            f"{head}(lambda self, x: {function.python})",
            f"@{head}\ndef {name}(self, x):\n    return {function.python}",
        )

    def _made(self, keys: Keys, name: str, tree: Node, options: dict[str, Made]) -> Made:
        """A distribution, copula or gate. A name among its arguments is handed on as a string."""
        entry = find(tree.value)
        places = bind(tree.value, entry.target, *tree.arguments(list(range(len(tree.parts)))))
        called_as = {i: key for key, i in places.items() if isinstance(i, int)}
        arguments = []
        for i, part in enumerate(tree.parts):
            key = tree.keywords[i] or called_as.get(i, "parameter")
            if part.kind == "literal" and isinstance(part.value, str) and key not in _SHOWN:
                part = Node("name", part.value)
            if entry.kind == "gate" and part.kind == "call" and find(part.value).kind == "gate":
                arguments.append(self._made(keys, name, part, {}))
            elif entry.kind == "gate" and part.kind != "name":
                raise StudyError("A gate takes the names of limit states, or other gates.")
            elif key in _SHOWN:
                arguments.append(plain(checked_text(fixed(part)[0], f"The {key}")))
            elif is_fixed(part) or part.kind in ("list", "dict"):
                arguments.append(Made(*fixed(part)))
            else:
                arguments.append(plain(self._named(keys, f"{name}_{key}", part)))
        args, keywords = tree.arguments(arguments)
        made = called(entry.target, entry.python, *args, **(keywords | options))
        if not isinstance(made.value, Copula):
            self.reads[name] = made.value._names
        if unit := getattr(made.value, "unit", None):
            self.units[name] = unit
        return made

    def check(self) -> None:
        """Tell every name that is read but not declared, and chains that are too long."""
        known = [*self.known(), *self.reader.overrides]
        read = set()
        for keys, tree in self.uses:
            for name in Expression(tree).names:
                read.add(name)
                if (
                    name not in known
                    and self.complete
                    and (not self.parent or self.parent.complete)
                ):
                    hint = suggestion(name, known)
                    hint = (
                        f"{hint} If not, give" if hint.startswith("Did") else "Give"
                    ) + " it under [inputs]."
                    self.reader.refuse(keys, f"There is no quantity {name!r}. {hint}")
            for name in self._degrees_as_radians(tree):
                self.reader.refuse(
                    keys,
                    f"{name} is in degrees, but sin, cos and tan take radians. "
                    f"Write radians({name}) in its place.",
                )
        inherited = self.known(own=False)
        for keys, keywords in self.added.items():
            name = str(keys[-1])
            if name not in read and name not in inherited:
                self.reader.refuse(
                    keys,
                    f"{name!r} is no keyword of the fit, and no quantity that the study reads. "
                    f"{suggestion(name, keywords)}",
                )
        self._check_chains()

    def _unit(self, name: str) -> str:
        inherited = name in self.modes.stacks and self.modes.described(name, "unit")
        return self.units.get(name) or (self.parent._unit(name) if self.parent else inherited or "")

    def _degrees_as_radians(self, tree: Node) -> Iterator[str]:
        for node in tree.walk():
            if node.kind == "call" and find(node.value).python in ("np.sin", "np.cos", "np.tan"):
                inside = list(node.parts[0].walk())
                if all(part.kind == "name" or part.value in ("+", "-") for part in inside):
                    names = (part.value for part in inside if part.kind == "name")
                    yield from (n for n in names if self._unit(n).startswith(("deg", "\u00b0")))

    def _check_chains(self) -> None:
        reads = (self.parent.reads if self.parent else {}) | self.reads
        reads = {k: v for k, v in reads.items() if k in self.reads or k not in self.places}
        for _ in range(MAX_CHAIN):  # take away what rests on nothing that is left
            left = {k: v for k, v in reads.items() if any(name in reads for name in v)}
            reads, stuck = left, len(left) == len(reads)
            if stuck:
                break
        own = [name for name in reads if name in self.places]
        if not own:
            return
        path = [own[0]]
        while path[-1] not in path[:-1] and (rest := [n for n in reads[path[-1]] if n in reads]):
            path.append(rest[0])
        if path[-1] in path[:-1]:
            loop = path[path.index(path[-1]) :]
            self.reader.refuse(
                self.places[next((name for name in loop if name in self.places), own[0])],
                f"The definition is circular: {' -> '.join(loop[:20])}. Give one of these a value "
                "of its own. What carries over from the last event goes under [states].",
            )
        else:
            self.reader.refuse(
                self.places[own[0]],
                f"It ends a chain of more than {MAX_CHAIN} quantities that rest on one another. "
                "Join some of them into one expression.",
            )
