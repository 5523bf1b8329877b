"""Which declaration holds for each name: keywords beat the class, which beats its mixins."""

from __future__ import annotations

import dataclasses
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from types import FunctionType
from typing import Any

from bwprob.core import StudyError, is_number, quoted
from bwprob.distributions import Copula, Distribution, Foreign
from bwprob.model._declarations import Constant, Costs, Gate, Input, Method, Repair
from bwprob.model._events import Events, is_quantity
from bwprob.model._external import External

# Fixed for good: a method that is added later yields to a user's quantity of its name.
RESERVED = frozenset(
    """year name label unit per_year poisson copula form sorm monte_carlo quasi_monte_carlo
    importance_sampling subset_simulation failure_probability lifetime return_periods sobol morris
    sweep solve optimise survived sample evaluate to_openturns report replace""".split()  # noqa: SIM905
)
STRUCTURES = (Events, Copula, Costs, Repair, External)


class Rank(IntEnum):
    DEFAULT = 0  # of a mixin or a fitted climate: dropped if nothing reads it
    CLASS = 1
    KEYWORD = 2


@dataclass(frozen=True)
class Conflict:
    """Mixins that disagree; an error only if the name is needed and nothing overrides it."""

    mixins: tuple[str, ...]
    needed: bool


@dataclass(frozen=True)
class Entry:
    """One declaration of a name. A string is an alias, and None a quantity that is absent."""

    value: Any
    rank: Rank
    group: str | None = None  # the clock: the events in which a distribution is drawn
    owner: str | None = None  # the Events or the External that brought it, with which it goes
    expected: Input | None = None


@dataclass
class Declarations:
    title: str
    stacks: dict[str, list[Entry]] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    options_set: dict[str, Any] = field(default_factory=dict)  # those given by keyword
    # Keywords that the class does not know: fine if something reads them, else misspelt.
    strangers: list[str] = field(default_factory=list)
    # Names that would give an input in another way, if it were not given itself: M50 for Dn50.
    passed_over: dict[str, str] = field(default_factory=dict)

    def top(self, name: str) -> Entry | None:
        return stack[-1] if (stack := self.stacks.get(name)) else None

    def described(self, name: str, what: str) -> Any:
        """The unit, label or usual range of a name; an override keeps that of what it replaces."""
        for entry in reversed(self.stacks[name]):
            for source in (entry.value, entry.expected):
                if not isinstance(source, Events) and (found := getattr(source, what, None)):
                    return found
        return None

    def add_layer(self, layer: Mapping[str, Any], rank: Rank) -> None:
        layer = {_own_name(name, value): value for name, value in layer.items()}
        # Replaced events and tables go first, and with them all that they brought.
        for name in layer:
            if (old := self.top(name)) and isinstance(old.value, Events | External):
                for stack in self.stacks.values():
                    stack[:] = [entry for entry in stack if entry.owner != name]
        brought = {}
        for name, value in layer.items():
            if isinstance(value, Events):
                brought.update(dict.fromkeys([*value.variables, *value._given], name))
            elif isinstance(value, External):
                for key in value._outputs.values():
                    if (other := brought.setdefault(key, name)) != name:
                        raise StudyError(f"{key!r} comes from both {other!r} and {name!r}.")
        for name in brought.keys() & layer.keys() if rank is Rank.CLASS else ():
            raise StudyError(
                f"{self.title} declares {name!r} twice: in {brought[name]!r} and beside it. "
                "Keep one"
                + "; to change a variable of the events, use events.replace(...)"
                * isinstance(layer[brought[name]], Events)
                + "."
            )
        # Within a layer, a keyword beats the variable that its events bring.
        for name in sorted(layer, key=brought.__contains__):
            self._add(name, layer[name], rank)

    def _add(self, name: str, value: Any, rank: Rank) -> None:
        old = self.top(name)
        if old and isinstance(value, FunctionType):  # an override needs no decorator again
            was = old.value if isinstance(old.value, Method) else Method(value, "derived")
            value = dataclasses.replace(was, function=value, renames=())
        if isinstance(value, Input):
            self._push(name, Entry(value.default, rank, expected=value))
        elif rank is Rank.KEYWORD and isinstance(self.options.get(name), bool):
            if value not in (True, False):
                raise StudyError(f"{self.title}.{name} is True or False, not {value!r}.")
            self.options_set[name] = bool(value)
        elif is_declaration(value) or (old and (value is None or isinstance(value, str))):
            if old is None and rank is Rank.KEYWORD:
                self._meet(name, value)
            elif old and value is not None and old.value is not None:
                self._same_kind(name, old.value, value)
            self._push(name, Entry(value, rank, old.group if old else None))
        elif old:
            raise StudyError(
                f"{self.title}.{name} must be a number, a distribution or a derived quantity, "
                f"not {value!r}. To try several values, use sweep."
            )
        elif rank is Rank.KEYWORD and name not in self.options:
            if name in ("design_life", "pf_max") and value is not None:
                raise StudyError(f"{name} must be a number, not {value!r}.")
            self._meet(name, value)
        else:
            if rank is Rank.KEYWORD:
                self.options_set[name] = value
            self.options[name] = value

    def _meet(self, name: str, value: Any) -> None:
        inputs = (e.expected for stack in self.stacks.values() for e in stack if e.expected)
        # A text such as a grading stands for a number, which may therefore replace it.
        numeric = any(key == name for own in inputs for key, _ in own._instead)
        if self.options.get(name) is not None and not numeric:
            raise StudyError(f"{self.title}.{name} is a setting, not a quantity such as {value!r}.")
        adds = isinstance(value, (*STRUCTURES, Gate)) or getattr(value, "kind", "") == "limit_state"
        if not adds and name not in ("design_life", "pf_max", *self.options):
            self.strangers.append(name)

    def _same_kind(self, name: str, old: Any, new: Any) -> None:
        for kind in STRUCTURES:
            if isinstance(old, kind) != isinstance(new, kind) and not isinstance(old, Conflict):
                raise StudyError(f"{self.title}.{name} is {old!r}, which {new!r} cannot replace.")

    def _push(self, name: str, entry: Entry) -> None:
        value = entry.value
        if name in ("per_year", "poisson"):
            raise StudyError(
                f"{name} belongs to the events, not to {self.title} itself. Write "
                f"bw.Events({name}=...), or override the events with events.replace({name}=...)."
            )
        if name in RESERVED and not (name == "copula" and isinstance(value, Copula | None)):
            raise StudyError(
                f"{self.title} cannot call a quantity {name!r}: bwprob uses that name. "
                f"Choose another, such as {name + '_'!r}."
            )
        if (is_number(value) or isinstance(value, Constant)) and math.isnan(value):
            raise StudyError(f"{self.title}.{name} is NaN. Give it a number.")
        if not isinstance(value, Distribution) and Foreign.accepts(value):
            entry = dataclasses.replace(entry, value=Foreign(value))
        self.options.pop(name, None)
        self.stacks.setdefault(name, []).append(entry)
        if isinstance(value, External):
            for key, method in value._methods().items():
                self._push(key, Entry(method, entry.rank, owner=name))
        if isinstance(value, Events):
            rank = Rank.CLASS if value._fit is None else Rank.DEFAULT
            for key, item in (*value._given.items(), *value.variables.items()):
                other = next((e.owner for e in self.stacks.get(key, ()) if e.owner), name)
                if other != name:
                    raise StudyError(
                        f"{key!r} is a variable of both {other!r} and {name!r}, and a name belongs "
                        f"to one group. Rename one: events.rename({key}='{key}_{name}')."
                    )
                self._push(key, Entry(item, rank, name if key in value.variables else None, name))


def _own_name(name: str, value: object) -> str:
    """A table that is named for its output leaves that name to the output."""
    taken = isinstance(value, External) and name in value._outputs.values()
    return f"{name}_model" if taken else name


def is_declaration(value: object) -> bool:
    return is_quantity(value) or isinstance(value, (*STRUCTURES, Gate, Input, Conflict))


def resolve(cls: type, root: type, keywords: Sequence[Mapping[str, Any]]) -> Declarations:
    """Gather the declarations of the study class ``cls``, whose base is ``root``."""
    found = Declarations(cls.__name__)
    bases = [base for base in reversed(cls.__mro__) if base is not object and not _ours(base)]
    mixins = [base for base in bases if not issubclass(base, root)]
    _add_mixins(found, mixins)
    for base in bases:
        if issubclass(base, root):
            found.add_layer(_body(base), Rank.CLASS)
    for layer in keywords:
        found.add_layer(layer, Rank.KEYWORD)
    _convert_inputs(found, keywords)
    _share_inputs(found)
    _refuse_prefixed_options(found, mixins)
    return found


def _ours(cls: type) -> bool:
    """Whether it is a part of ``Study``. A class in a docstring has only the module's name."""
    home = sys.modules.get(cls.__module__)
    return cls.__module__.startswith("bwprob.study.") and getattr(home, cls.__name__, None) is cls


def _body(cls: type) -> dict[str, Any]:
    body = {name: value for name, value in vars(cls).items() if not name.startswith("_")}
    for name, value in list(body.items()):
        if isinstance(value, list | tuple) and value:
            if all(isinstance(item, Copula | Repair) for item in value):
                body.update({f"{name}[{i}]": item for i, item in enumerate(body.pop(name))})
            elif len(value) == 1 and isinstance(value[0], Distribution):
                raise StudyError(f"{cls.__name__}.{name} is a tuple: remove the trailing comma.")
    return body


def _add_mixins(found: Declarations, mixins: list[type]) -> None:
    offers: dict[str, dict[type, Any]] = {}
    for mixin in mixins:
        for name, value in _body(mixin).items():
            offers.setdefault(_own_name(name, value), {})[mixin] = value
    # Events and tables come last, so that what they bring beats the defaults of every mode.
    last = {
        k for k, of in offers.items() if any(isinstance(v, Events | External) for v in of.values())
    }
    for name in sorted(offers, key=last.__contains__):
        offered = offers[name]
        if not any(map(is_declaration, offered.values())):
            found.options[name] = list(offered.values())[-1]
            continue
        outdated = [m for m in offered if any(o is not m and issubclass(o, m) for o in offered)]
        current = {mixin: value for mixin, value in offered.items() if mixin not in outdated}
        firm = {mixin: value for mixin, value in current.items() if not isinstance(value, Input)}
        # An input yields to a real declaration, and a default to a mode that insists on a value.
        rivals = firm or {m: v for m, v in current.items() if v.default is None} or current
        for mixin, value in offered.items():
            if mixin not in rivals and (is_declaration(value) or found.top(name)):
                found._add(name, value, Rank.DEFAULT)
        first, *others = rivals.values()
        found._add(name, first, Rank.DEFAULT)
        if any(other is not first and other != first for other in others):
            needed = isinstance(first, (*STRUCTURES, Gate)) or (
                isinstance(first, Method) and first.kind == "limit_state"
            )
            conflict = Conflict(tuple(mixin.__name__ for mixin in reversed(rivals)), needed)
            found._push(name, Entry(conflict, Rank.DEFAULT))


def _convert_inputs(found: Declarations, keywords: Sequence[Mapping[str, Any]]) -> None:
    """Derive each input that the study gives in another way, such as a stone by its mass."""
    texts = {**found.options, **{key: value for layer in keywords for key, value in layer.items()}}
    for name, stack in list(found.stacks.items()):
        own = next((entry.expected for entry in reversed(stack) if entry.expected), None)
        if own is None or not own._instead:
            continue
        values = {key: top.value if (top := found.top(key)) else None for key, _ in own._instead}
        values |= {k: texts[k] for k in values if isinstance(texts.get(k), str)}
        ways = [(key, way) for key, way in own._instead if values[key] is not None]
        if stack[-1].expected is None and stack[-1].value is not None:
            # The input itself is given, so the other names are the study's own.
            found.passed_over |= {key: name for key, _ in ways}
            continue
        if len(ways) > 1:
            raise StudyError(
                f"{found.title} gives {name} twice, by {quoted(key for key, _ in ways)}. Keep one; "
                "None removes the other."
            )
        for key, way in ways:
            if isinstance(text := values[key], str) and own._from_text:
                rank = Rank.KEYWORD if any(key in layer for layer in keywords) else Rank.CLASS
                found._push(key, Entry(text if found.top(text) else own._from_text(text), rank))
            stack.append(Entry(way, Rank.DEFAULT))


def _share_inputs(found: Declarations) -> None:
    """Point each input of a prefixed mode at the plain name, where the study has a value for it."""
    for stack in found.stacks.values():
        own = stack[-1].expected if stack else None
        plain = found.top(own._shared) if own and own._shared else None
        if not (own and own._shared and plain) or plain.value is None:
            continue
        meanings = [entry.expected.label for entry in found.stacks[own._shared] if entry.expected]
        if own.default is not None and meanings and meanings[-1] != own.label:
            # Another material, say: neither the plain value nor the default can be taken on trust.
            if plain.expected is None:
                stack[-1] = dataclasses.replace(stack[-1], value=None)
        elif own.default is None or not _has_twin(found, plain, own):
            stack[-1] = dataclasses.replace(stack[-1], value=own._shared)


def _has_twin(found: Declarations, plain: Entry, own: Input) -> bool:
    """Whether a default follows from other names, whose prefixed twins may be set apart."""
    if plain.expected is None or not isinstance(plain.value, str | Method):
        return False
    if isinstance(plain.value, str) and isinstance(own.default, Method):
        source = found.top(plain.value)  # the copy does not follow this alias, so it would miss it
        return source is None or source.expected is not None
    return True


def _refuse_prefixed_options(found: Declarations, mixins: list[type]) -> None:
    for mixin in mixins:
        prefix = vars(mixin).get("_prefix")
        for option in _body(mixin).keys() & found.options.keys() if prefix else ():
            if f"{prefix}{option}" in found.options:
                raise StudyError(
                    f"{found.title}.{prefix}{option} would do nothing: a setting takes no prefix. "
                    f"Set {option}, which holds for all sections."
                )


def conflict_error(title: str, name: str, conflict: Conflict) -> StudyError:
    return StudyError(
        f"The mixins {quoted(conflict.mixins)} of {title} disagree on {name!r}. Set {name} in the "
        "study, keep one of them, or give one its own names with .using(prefix='head_'). Modes "
        "that share a prefix are combined in one class first, and that class is copied."
    )
