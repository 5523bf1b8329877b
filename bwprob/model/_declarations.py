"""What a study's class body may hold, besides distributions and events."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from types import FunctionType, MethodType
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, overload

from bwprob.core import StudyError, is_number
from bwprob.distributions import Distribution, Parameter, names_in, parameter, renamed

if TYPE_CHECKING:
    from bwprob.model._values import Values

Formula: TypeAlias = "Callable[[Any, Values], Any]"
Rename: TypeAlias = Callable[[str], str]


@dataclass(frozen=True)
class Constant:
    """A number with a unit and a label.

    A plain number in a study is a constant too. This class adds what a report shows beside it.

    Parameters
    ----------
    value : float
        The number.
    unit : str, optional
        The unit, which reports show. Nothing is converted.
    label : str, optional
        A few words on what the quantity is.

    Examples
    --------
    >>> import bwprob as bw
    >>> crest = bw.Constant(7.5, "m", "crest level, from the drawings")
    >>> float(crest), crest.unit
    (7.5, 'm')
    """

    value: float
    unit: str | None = field(default=None, compare=False)
    label: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not is_number(self.value):
            raise StudyError(f"A Constant holds a number, not {self.value!r}.")

    def __float__(self) -> float:
        return float(self.value)


@dataclass(frozen=True)
class Input:
    """A quantity that a mode expects from the study.

    Parameters
    ----------
    default : float, str, distribution or derived quantity, optional
        What holds if the study gives nothing. A string is the name of another quantity. With no
        default, the study must give the quantity.
    unit : str, optional
        The unit, which reports show. Nothing is converted.
    label : str, optional
        A few words on what the quantity is.
    usual : tuple of float, optional
        The lowest and highest usual value. A value outside them gives a warning that its unit may
        be wrong.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Flooding(bw.Mode):
    ...     quay_level = bw.Input(3.0, unit="m", label="level of the quay", usual=(0, 20))
    ...     @bw.limit_state
    ...     def flooding(self, x):
    ...         return x.quay_level - x.tide
    >>> class Quay(Flooding, bw.Study):
    ...     tide = bw.Normal(2.0, 0.3)
    >>> print(Quay().evaluate()["flooding"], Quay(quay_level=4).evaluate()["flooding"])
    1.0 2.0
    """

    default: Quantity | None = None
    _: KW_ONLY
    unit: str | None = field(default=None, compare=False)
    label: str | None = field(default=None, compare=False)
    usual: tuple[float, float] | None = field(default=None, compare=False)
    # In a prefixed copy of a mode: the plain name, which comes before the default.
    _shared: str | None = field(default=None, repr=False)
    # Other names by which the study may give it, each with the method that converts; and what a
    # text under such a name means.
    _instead: tuple[tuple[str, Method], ...] = field(default=(), repr=False, compare=False)
    _from_text: Callable[[str], Constant] | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Method:
    """A quantity that a method of the study computes."""

    function: Formula
    kind: Literal["derived", "limit_state", "state"]
    unit: str | None = field(default=None, compare=False)
    label: str | None = field(default=None, compare=False)
    initial: Parameter | Distribution = 0.0
    # Applied in turn to each name that the function reads: see Mode.using and Events.rename.
    renames: tuple[Rename, ...] = ()
    owner: Any = field(default=None, compare=False)  # in a structure, the section that is its self
    # Whether a mode's quantity stays in the study though nothing reads it. It may only ask `in x`.
    kept: Callable[[Any, Values], bool] | None = field(default=None, compare=False)

    def __set_name__(self, owner: type, name: str) -> None:
        """Tell pickle where the function is, now that this object has taken its place."""
        function = self.function
        home = getattr(function, "__qualname__", "").rpartition(".")[0]
        if isinstance(function, FunctionType) and home == owner.__qualname__:
            function.__qualname__ = f"{home}.{name}.function"

    def __get__(self, study: object, owner: type | None = None) -> Any:
        """Bind like a plain method, so that ``super().armour(x)`` works."""
        return self if study is None else MethodType(self.function, study)

    def __call__(self, study: object, x: Values) -> Any:
        return self.function(study, x)

    def outer(self, name: str) -> str:
        """The study's name for what the function reads as ``name``."""
        for rename in self.renames:
            name = rename(name)
        return name

    def _renamed(self, rename: Rename) -> Method:
        initial = self.initial
        start = initial._renamed(rename) if isinstance(initial, Distribution) else initial
        return dataclasses.replace(
            self, renames=(*self.renames, rename), initial=renamed(start, rename)
        )

    def __repr__(self) -> str:
        return f"<{self.kind} {getattr(self.function, '__name__', 'function')}>"


def _declare(function: Formula | None, **fields: Any) -> Any:
    if function is None:
        return lambda function: _declare(function, **fields)
    if not callable(function):
        raise StudyError(f"@{fields['kind']} takes its options by keyword, as in unit='m'.")
    return Method(function, **fields)


@overload
def derived(function: Formula, *, unit: str | None = ..., label: str | None = ...) -> Method: ...
@overload
def derived(*, unit: str | None = ..., label: str | None = ...) -> Callable[[Formula], Method]: ...
def derived(
    function: Formula | None = None, *, unit: str | None = None, label: str | None = None
) -> Any:
    """Mark a method ``(self, x)`` as a quantity that others read as ``x.name``.

    Write ``@bw.derived``, or ``@bw.derived(unit="m")`` to give options.

    Parameters
    ----------
    function : callable, optional
        The method. It reads the study's quantities from ``x``, as arrays, and returns its own.
    unit : str, optional
        The unit, which reports show. Nothing is converted.
    label : str, optional
        A few words on what the quantity is.

    Returns
    -------
    declaration or decorator
        The declared quantity or, if no method is passed, the decorator that makes it.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Site(bw.Study):
    ...     Hs = bw.Normal(4.0, 0.5)
    ...     @bw.derived(unit="m")
    ...     def Hmax(self, x):
    ...         return 1.8 * x.Hs
    >>> print(Site().evaluate()["Hmax"])
    7.2
    """
    return _declare(function, kind="derived", unit=unit, label=label)


@overload
def limit_state(
    function: Formula, *, unit: str | None = ..., label: str | None = ...
) -> Method: ...
@overload
def limit_state(
    *, unit: str | None = ..., label: str | None = ...
) -> Callable[[Formula], Method]: ...
def limit_state(
    function: Formula | None = None, *, unit: str | None = None, label: str | None = None
) -> Any:
    """Mark a method ``(self, x)`` as a margin Z: the structure fails where Z <= 0.

    Write ``@bw.limit_state``, or ``@bw.limit_state(unit="m")`` to give options.

    Parameters
    ----------
    function : callable, optional
        The method. It reads the study's quantities from ``x``, as arrays, and returns the
        resistance less the load.
    unit : str, optional
        The unit, which reports show. Nothing is converted.
    label : str, optional
        A few words on what the quantity is.

    Returns
    -------
    declaration or decorator
        The declared quantity or, if no method is passed, the decorator that makes it.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Bar(bw.Study):
    ...     R, S = bw.Normal(10, 0.6), bw.Normal(7, 0.8)
    ...     @bw.limit_state(unit="kN")
    ...     def breaks(self, x):
    ...         return x.R - x.S
    >>> print(Bar().evaluate(S=11)["breaks"])
    -1.0
    """
    return _declare(function, kind="limit_state", unit=unit, label=label)


@overload
def state(
    initial: Parameter | Distribution = ..., *, unit: str | None = ..., label: str | None = ...
) -> Callable[[Formula], Method]: ...
@overload
def state(initial: Formula, *, unit: str | None = ..., label: str | None = ...) -> Method: ...
def state(initial: Any = 0.0, *, unit: str | None = None, label: str | None = None) -> Any:
    """Mark a method ``(self, x)`` as a quantity that is carried from event to event.

    In its own method ``x.name`` is the value before the event. Everywhere else it is the value
    after the event.

    Parameters
    ----------
    initial : float, str or distribution, default 0
        The value at the start of the life: a number, the name of a quantity, or a distribution that
        is drawn once in a life. In a bare ``@bw.state`` this is the method itself.
    unit : str, optional
        The unit, which reports show. Nothing is converted.
    label : str, optional
        A few words on what the quantity is.

    Returns
    -------
    declaration or decorator
        The declared quantity or, if no method is passed, the decorator that makes it.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Mound(bw.Study):
    ...     storms = bw.Events(3, Hs=bw.Gumbel(3, 0.5))
    ...     @bw.state(initial=0.0)
    ...     def damage(self, x):
    ...         return x.damage + (x.Hs / 4) ** 5
    ...     @bw.limit_state
    ...     def armour(self, x):
    ...         return 8 - x.damage
    >>> print(Mound().evaluate(damage=2, Hs=4)["damage"])
    3.0
    """
    from bwprob.distributions import Foreign

    function = None
    if Foreign.accepts(initial):
        initial = Foreign(initial)
    elif callable(initial):
        function, initial = initial, 0.0
    elif not isinstance(initial, Distribution):
        initial = parameter(initial, "The initial value of a state")
    return _declare(function, kind="state", unit=unit, label=label, initial=initial)


@dataclass(frozen=True)
class Gate:
    """A gate of a fault tree."""

    kind: Literal["any", "all"]
    parts: tuple[str | Gate, ...]

    @property
    def _names(self) -> tuple[str, ...]:
        nested = (part._names if isinstance(part, Gate) else (part,) for part in self.parts)
        return tuple(dict.fromkeys(name for names in nested for name in names))

    def _renamed(self, rename: Rename) -> Gate:
        parts = (p._renamed(rename) if isinstance(p, Gate) else rename(p) for p in self.parts)
        return Gate(self.kind, tuple(parts))

    def __repr__(self) -> str:
        return f"{self.kind}_of({', '.join(map(repr, self.parts))})"


def _gate(kind: Literal["any", "all"], parts: tuple[object, ...]) -> Gate:
    named: list[Any] = [p.function.__name__ if isinstance(p, Method) else p for p in parts]
    if not named or not all(isinstance(part, str | Gate) for part in named):
        raise StudyError(
            f"{kind}_of takes names of limit states, or other gates, as in "
            f"{kind}_of('armour', 'toe'); it was given {parts!r}."
        )
    return Gate(kind, tuple(dict.fromkeys(named)))


def any_of(*parts: str | Gate | Method) -> Gate:
    """A gate that fails when any of its parts fails: a series system.

    Parameters
    ----------
    *parts : str, limit state or gate
        The names of limit states or gates, or other gates.

    Returns
    -------
    Gate
        Give it a name in the study. A gate called ``failure`` is what analyses take by default.

    Examples
    --------
    >>> import bwprob as bw
    >>> bw.any_of("armour", "toe")
    any_of('armour', 'toe')
    """
    return _gate("any", parts)


def all_of(*parts: str | Gate | Method) -> Gate:
    """A gate that fails when all its parts fail in the same event: a parallel system.

    Parameters
    ----------
    *parts : str, limit state or gate
        The names of limit states or gates, or other gates.

    Returns
    -------
    Gate
        Give it a name in the study. A gate called ``failure`` is what analyses take by default.

    Examples
    --------
    >>> import bwprob as bw
    >>> bw.any_of("armour", bw.all_of("scour", "toe"))
    any_of('armour', all_of('scour', 'toe'))
    """
    return _gate("all", parts)


def _at_least(value: object, least: float, what: str) -> Parameter:
    checked = parameter(value, what)
    if not isinstance(checked, str) and checked < least:
        raise StudyError(f"{what} must be at least {least:g}, not {checked:g}.")
    return checked


class Costs:
    """The price of building, and the loss at each failure, which ``optimise`` weighs.

    Each value may be a number or the name of a quantity of the study.

    Parameters
    ----------
    construction : float or str
        The cost of building, which is paid at the start.
    failure : dict
        The loss at one failure, by the name of the limit state or gate.
    rate : float or str
        The discount rate a year, as a fraction. A loss is discounted from the end of its year.
    years : float or str, optional
        The years over which losses count. By default that is the design life.

    Examples
    --------
    >>> import bwprob as bw
    >>> bw.Costs("price", {"armour": 2e6}, rate=0.03)
    Costs('price', {'armour': 2000000.0}, rate=0.03)
    """

    def __init__(
        self,
        construction: Parameter,
        failure: Mapping[str, Parameter],
        *,
        rate: Parameter,
        years: Parameter | None = None,
    ) -> None:
        if not isinstance(failure, Mapping):
            raise StudyError(
                "The failure of Costs maps each limit state or gate to its loss, as in "
                "{'armour': 2e6}."
            )
        self.construction = _at_least(construction, 0, "The construction cost")
        self.failure = {k: _at_least(v, 0, f"The loss of {k!r}") for k, v in failure.items()}
        self.rate = _at_least(rate, 0, "The discount rate")
        if is_number(years) and years == float("inf"):
            raise StudyError(
                "The years of Costs must be finite. For an endless horizon, take so many that the "
                "discount leaves nothing, such as years=500 at a rate of 2%."
            )
        self.years = None if years is None else _at_least(years, 1, "The years of Costs")
        if not isinstance(self.rate, str) and self.rate >= 1:
            raise StudyError(f"The discount rate is a fraction: write 0.05 for 5%, not {rate}.")

    @property
    def _names(self) -> tuple[str, ...]:
        losses = self.failure
        return names_in([self.construction, *losses, *losses.values(), self.rate, self.years])

    def __repr__(self) -> str:
        years = "" if self.years is None else f", years={self.years!r}"
        return f"Costs({self.construction!r}, {self.failure!r}, rate={self.rate!r}{years})"


class Repair:
    """A plan to inspect a state at fixed intervals, and to restore it where it is too high.

    Each value may be a number or the name of a quantity of the study.

    Parameters
    ----------
    name : str
        The name of the state, such as ``"damage"``.
    above : float or str
        The state is repaired if an inspection finds it above this value.
    every : float or str
        The years between inspections, which take place at the end of a year.
    to : float or str, default 0
        The value of the state after a repair.
    cost : float or str, default 0
        The cost of one repair.

    Examples
    --------
    >>> import bwprob as bw
    >>> bw.Repair("damage", above=4, every=5, cost=3e5)
    Repair('damage', above=4.0, every=5.0, to=0.0, cost=300000.0)
    """

    def __init__(
        self,
        name: str,
        *,
        above: Parameter,
        every: Parameter,
        to: Parameter = 0.0,
        cost: Parameter = 0.0,
    ) -> None:
        self.name = name.function.__name__ if isinstance(name, Method) else name
        self.above = parameter(above, "The threshold of a repair", finite=False)
        self.every = _at_least(every, 1, "The years between inspections")
        self.to = parameter(to, "The value after a repair")
        self.cost = _at_least(cost, 0, "The cost of a repair")

    @property
    def _names(self) -> tuple[str, ...]:
        return names_in([self.name, self.above, self.every, self.to, self.cost])

    def _renamed(self, rename: Rename) -> Repair:
        values = {key: renamed(value, rename) for key, value in vars(self).items()}
        return Repair(**values)

    def __repr__(self) -> str:
        options = ", ".join(f"{k}={v!r}" for k, v in vars(self).items() if k != "name")
        return f"Repair({self.name!r}, {options})"


class _SciPyLaw(Protocol):
    def cdf(self, x: Any, /) -> Any: ...


class _OpenTurnsLaw(Protocol):
    def computeQuantile(self, *args: Any) -> Any: ...


# The type of an attribute that subclasses may make random, fix or compute.
Quantity: TypeAlias = (
    float | str | Constant | Input | Method | Distribution | _SciPyLaw | _OpenTurnsLaw
)


def rename_in(declaration: Any, rename: Rename) -> Any:
    """A declaration whose references to other quantities go through ``rename``."""
    if isinstance(declaration, Input):
        instead = tuple((rename(key), way._renamed(rename)) for key, way in declaration._instead)
        default = rename_in(declaration.default, rename)
        return dataclasses.replace(declaration, default=default, _instead=instead)
    if hasattr(declaration, "_renamed"):
        return declaration._renamed(rename)
    return renamed(declaration, rename)
