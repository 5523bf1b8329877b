"""What a set of modes needs from a study, found by running their methods on one point."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from bwprob.core import is_number, listen
from bwprob.distributions import Distribution
from bwprob.files._modes import declared_by, mode
from bwprob.files._python import Made
from bwprob.model import Constant, Declarations, Method, Values


@dataclass(frozen=True)
class Need:
    """One quantity or setting that the modes read.

    Parameters
    ----------
    name : str
        Its name in a study.
    required : bool
        Whether the study must still give it. The label names any others that may stand in for it.
    kind : {"input", "coefficient", "computed", "setting"}
        An input describes the sea or the structure. A coefficient has a published distribution as
        its default. A computed quantity follows from others, unless the study gives it. A setting
        is true or false, or a word.
    unit, label : str or None
        Its unit and its meaning.
    default : float, bool, str or None
        What holds if the study gives nothing, as a study file would write it: a number, the name
        of another quantity, or a distribution. It is None if there is none, or if it is computed.
    usual : (float, float) or None
        The range outside which a value suggests a wrong unit.
    modes : tuple of str
        The modes that declare it. It is empty for the names that all modes share.
    instead : tuple of str
        Other names by which the study may give it, such as ``M50`` or ``grading`` for ``Dn50``.

    Examples
    --------
    >>> need = needs(["RockArmour"])["Dn50"]
    >>> need.required, need.unit, need.usual
    (True, 'm', (0.02, 5.0))
    """

    name: str
    required: bool
    kind: Literal["input", "coefficient", "computed", "setting"]
    unit: str | None
    label: str | None
    default: float | bool | str | None
    usual: tuple[float, float] | None
    modes: tuple[str, ...]
    instead: tuple[str, ...] = ()


def needs(
    modes: Iterable[str | Mapping[str, Any] | type], given: Iterable[str] = ()
) -> dict[str, Need]:
    """What these modes read together: inputs, units, meanings, defaults and usual ranges.

    Parameters
    ----------
    modes : list
        The modes as a study file lists them, or as classes.
    given : list of str, or dict, optional
        The names that the study has so far. They change what else is read: with ``Tp``, ``Tm`` is
        no longer required. In a dict of names and values, the settings count too.

    Returns
    -------
    dict
        A ``Need`` by name, in the order in which the modes declare them.

    Examples
    --------
    >>> [name for name, need in needs(["RockArmour"], ["Hs", "Tp"]).items() if need.required]
    ['duration', 'cot_alpha', 'Dn50', 'P', 'S']
    >>> needs(["RockArmour"])["c_pl"].default
    'Normal(mean=6.2, sd=0.4)'
    """
    bases = [Made(item, "") if isinstance(item, type) else mode(item) for item in modes]
    kind, found = declared_by(bases)
    values = dict(given) if isinstance(given, Mapping) else dict.fromkeys(given)
    owner: Any = object.__new__(kind)
    vars(owner).update({k: v for k, v in values.items() if k in found.options and v is not None})
    trial = _Trial(found, owner, set(values))
    for name, stack in found.stacks.items():
        if isinstance(method := stack[-1].value, Method) and trial.is_root(method):
            trial.read(name)
    shared = vars(mode("Section").value)
    for name, stack in found.stacks.items() if not trial.asked else ():  # links alone
        if isinstance(stack[-1].value, Method) and getattr(kind, name) is not shared.get(name):
            trial.read(name)

    def declaring(name: str) -> tuple[str, ...]:
        kinds = (base.value for base in bases if hasattr(base.value, name))
        return tuple(k.__name__ for k in kinds if getattr(k, name) is not shared.get(name))

    result = {}
    for name, stack in found.stacks.items():
        value = stack[-1].value
        if name in trial.asked and getattr(value, "kind", None) not in ("limit_state", "state"):
            result[name] = Need(
                name,
                name in trial.required,
                _kind(value),
                found.described(name, "unit"),
                found.described(name, "label"),
                _written(value),
                found.described(name, "usual"),
                declaring(name),
                tuple(key for key, _ in trial.ways(name)),
            )
    for name, value in found.options.items():
        if isinstance(value, bool | str):
            label = _meaning(kind, name)
            result[name] = Need(name, False, "setting", None, label, value, None, declaring(name))
    return result


def _kind(value: object) -> Literal["input", "coefficient", "computed"]:
    if isinstance(value, Distribution):
        return "coefficient"
    return "computed" if isinstance(value, Method) else "input"


def _written(value: Any) -> float | str | None:
    if is_number(value) or isinstance(value, Constant):
        return float(value)
    if isinstance(value, Distribution):
        return repr(value)
    return value if isinstance(value, str) else None


def _meaning(kind: type, setting: str) -> str | None:
    """A setting has no label, so its meaning is taken from the Parameters of its mode."""
    for base in kind.__mro__:
        lines = (base.__doc__ or "").splitlines()
        for i, line in enumerate(lines):
            if line.strip().startswith(f"{setting} : "):
                depth = len(line) - len(line.lstrip())
                words = []
                for following in lines[i + 1 :]:
                    if len(following) - len(following.lstrip()) <= depth:
                        break
                    words += following.split()
                return " ".join(words)
    return None


class _Trial:
    """Reads quantities as a study would, with a usual value in the place of each that is absent."""

    def __init__(self, found: Declarations, owner: Any, given: set[str]) -> None:
        self.found, self.owner, self.given = found, owner, given
        self.asked: set[str] = set()
        self.required: set[str] = set()
        self.values: dict[str, Any] = {}

    def is_root(self, method: Method) -> bool:
        """Whether a study keeps it though nothing reads it."""
        return method.kind != "derived" or bool(
            method.kept and method.kept(self.owner, self._values(method))
        )

    def ways(self, name: str) -> tuple[tuple[str, Method], ...]:
        inputs = (e.expected for e in reversed(self.found.stacks.get(name, ())) if e.expected)
        return next((own._instead for own in inputs), ())

    def _values(self, method: Method) -> Values:
        return Values(lambda k: self.read(method.outer(k)), lambda k: self.has(method.outer(k)))

    def _default(self, name: str) -> Any:
        for key, way in self.ways(name):
            if key in self.given:
                return way
        entry = self.found.top(name)
        if entry and entry.expected and entry.expected._shared in self.given:
            return entry.expected._shared
        value = entry.value if entry else None
        usable = isinstance(value, str | Method | Distribution | Constant) or is_number(value)
        return value if usable else None  # modes that disagree leave it to the study

    def has(self, name: str) -> bool:
        self.asked.add(name)
        return name in self.given or name == "year" or self._default(name) is not None

    def read(self, name: str) -> Any:
        if not self.has(name):
            self.required.add(name)
            self.given.add(name)  # so that one period does for all
        if name not in self.values:
            usual = self.found.described(name, "usual") if name in self.found.stacks else None
            self.values[name] = np.mean(np.clip(usual or 1.0, -1e3, 1e3))
            if name not in self.given:
                self._follow(name, self._default(name))
        return self.values[name]

    def _follow(self, name: str, value: Any) -> None:
        if isinstance(value, str):
            self.values[name] = self.read(value)
        elif isinstance(value, Distribution):
            for key in value._names:
                self.read(key)
        elif isinstance(value, Method):
            if isinstance(value.initial, str):
                self.read(value.initial)
            # The usual values need not fit together; what was read until then still counts.
            with listen(), np.errstate(all="ignore"), suppress(ValueError, ArithmeticError):
                self.values[name] = np.float64(value.function(self.owner, self._values(value)))
        elif value is not None:
            self.values[name] = np.float64(float(value))
