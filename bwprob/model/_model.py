"""A compiled study: its quantities, and what each of them rests on."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from bwprob.core import FloatArray, Notice, Runner, StudyError, quoted, suggestion
from bwprob.distributions import Copula, Distribution, Parameter, names_in
from bwprob.methods import SETTINGS
from bwprob.model._calling import Calling
from bwprob.model._declarations import Costs, Gate, Method, Repair
from bwprob.model._external import External, Output, slow_output, too_slow

# What an analysis is about: the name of a quantity or gate, or a gate without a name.
Target: TypeAlias = str | Gate


@dataclass(frozen=True)
class Variable:
    law: Distribution
    group: str | None  # None for a life variable
    copula: Copula | None = None

    def conditioned_on(self, name: str) -> tuple[str, ...]:
        """The variables whose independent scores make this one's, itself last."""
        members = self.copula.variables if self.copula else (name,)
        return members[: members.index(name) + 1]


@dataclass(frozen=True)
class Group:
    per_year: Parameter
    poisson: bool
    fit: Any = None  # the climate fit from which the events came


@dataclass(frozen=True)
class Evidence:
    """The structure, as ``model`` was then, stood ``years`` from ``start``, or stood ``event``."""

    model: Model
    target: Target
    names: tuple[str, ...]  # the life variables on which that rests
    start: int
    years: int = 0
    event: Mapping[str, float] | None = None
    group: str | None = None  # of the event
    # From rows of scores to the probability of standing the years; None if only a simulation tells.
    standing: Callable[[FloatArray, np.random.Generator], FloatArray] | None = None
    probability: float = 1.0  # of this and all earlier evidence
    centre: Mapping[str, float] = field(default_factory=dict)  # the mean scores given all that
    survey: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # the states at its end
    tail: float | None = None  # the probability of that survey, or of a more extreme one
    renewed: frozenset[str] = frozenset()  # the states and life variables that begin anew after it

    @property
    def needs_simulation(self) -> bool:
        carries = self.survey or self.model.states_of(self.target)
        return bool(carries) or (self.years > 0 and not self.standing)

    def event_values(self, count: int) -> dict[str, FloatArray]:
        return {name: np.full(count, value) for name, value in (self.event or {}).items()}

    def __str__(self) -> str:
        text = f"{self.years} years"
        if self.event is not None:
            text = "an event with " + ", ".join(f"{k} = {v:g}" for k, v in self.event.items())
        found = ", ".join(f"{k} from {low:g} to {high:g}" for k, (low, high) in self.survey.items())
        text += f", ending with {found}" * bool(found)
        return text + f" (then new: {', '.join(sorted(self.renewed))})" * bool(self.renewed)


@dataclass(frozen=True, eq=False)
class Model:
    title: str
    owner: Any  # the ``self`` of the methods
    constants: Mapping[str, float]
    variables: Mapping[str, Variable]
    methods: Mapping[str, Method]
    gates: Mapping[str, Gate]
    aliases: Mapping[str, str]
    groups: Mapping[str, Group]
    names: tuple[str, ...]  # every quantity, in the order of declaration
    supplied: frozenset[str]  # those, and the defaults that were dropped
    units: Mapping[str, str]
    labels: Mapping[str, str]
    retrace: Callable[[Model, Collection[str]], Model]  # given by the compiler, for `varying`
    costs: Costs | None = None
    repairs: tuple[Repair, ...] = ()
    evidence: tuple[Evidence, ...] = ()
    sections: tuple[str, ...] = ()  # of a structure
    externals: Mapping[str, External] = field(default_factory=dict)  # tables and slow models
    # Found by running the methods on a few points.
    reads: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    calling: Mapping[str, Calling] = field(default_factory=dict)
    folded: Mapping[str, Any] = field(default_factory=dict)  # quantities that never vary
    scales: Mapping[str, float] = field(default_factory=dict)  # typical |Z|, to level gates
    audited: bool = False  # whether it calls a formula that has a tested range
    notes: tuple[tuple[str | None, Notice], ...] = ()  # each after the quantity that it is about
    runner: Runner = field(default_factory=Runner)
    _memo: dict[Any, Any] = field(default_factory=dict, repr=False)

    def on(self, runner: Runner) -> Model:
        """This model, with its work handed to ``runner``."""
        return dataclasses.replace(self, runner=runner.for_model(pointwise=bool(self.pointwise)))

    def remember(self, key: Any, compute: Callable[[], Any]) -> Any:
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "runner": Runner(workers=1), "_memo": {}}

    @property
    def limit_states(self) -> tuple[str, ...]:
        return self._of_kind("limit_state")

    @property
    def states(self) -> tuple[str, ...]:
        return self._of_kind("state")

    def _of_kind(self, kind: str) -> tuple[str, ...]:
        return tuple(name for name, method in self.methods.items() if method.kind == kind)

    @property
    def pointwise(self) -> tuple[str, ...]:
        """The methods that take one point at a time."""
        return tuple(name for name, way in self.calling.items() if way is Calling.POINTWISE)

    @property
    def slow(self) -> tuple[str, ...]:
        """The quantities that take a run of a slow model."""
        return tuple(name for name, method in self.methods.items() if slow_output(method))

    def source_of(self, name: str) -> External | None:
        """The table, slow model or emulator that gives a quantity."""
        function = self.methods[name].function if name in self.methods else None
        return function.source if isinstance(function, Output) else None

    def emulated(self, target: Target) -> bool:
        return any(getattr(self.source_of(k), "_doubtful", False) for k in self.upstream(target))

    def refuse_slow(
        self, analysis: str, *targets: Target, runs: float = math.inf, other: str = ""
    ) -> None:
        """Stop an analysis before it starts on more ``runs`` than a slow model can make."""
        if runs <= SETTINGS.most_runs_at_once:
            return
        if slow := [k for k in self.slow if any(k in self.upstream(each) for each in targets)]:
            raise too_slow(analysis, slow, other)

    @property
    def age(self) -> int:
        """The years that the structure is known to have stood."""
        return sum(item.years for item in self.evidence)

    def has(self, name: str) -> bool:
        while name in self.aliases:
            name = self.aliases[name]
        return name == "year" or name in self.supplied

    def target(self, name: object = None, *, derived: bool = False) -> Target:
        """What ``name`` stands for in a call; ``derived`` admits any quantity that varies."""
        if name is None or (name == "failure" and name not in self.names):
            if "failure" in self.gates or "failure" in self.methods:
                return "failure"
            if not self.limit_states:
                raise StudyError(
                    f"{self.title} has no limit state. Mark a method with @bw.limit_state, "
                    "or add a mode from bwprob.models."
                )
            first, *others = self.limit_states
            return Gate("any", self.limit_states) if others else first
        choices = self.names if derived else (*self.limit_states, *self.gates)
        if isinstance(name, Gate):
            for part in name._names:
                self.target(part)
            return name
        if not isinstance(name, str) or name not in choices:
            kind = "quantity" if derived else "limit state or gate"
            keyword = "" if isinstance(name, str) else " Other arguments go by keyword, as in n=."
            raise StudyError(
                f"{self.title} has no {kind} {name!r}. {suggestion(name, choices)}{keyword}"
            )
        return name

    @staticmethod
    def name_of(target: Target) -> str:
        return target if isinstance(target, str) else "failure"

    def gate(self, target: Target) -> Gate | None:
        return target if isinstance(target, Gate) else self.gates.get(target)

    def leaves(self, target: Target) -> tuple[str, ...]:
        """The limit states under a gate, or the target itself."""
        gate = self.gate(target)
        if gate is None:
            return (str(target),)
        return tuple(dict.fromkeys(leaf for part in gate.parts for leaf in self.leaves(part)))

    def upstream(self, target: Target, *, through_states: bool = True) -> frozenset[str]:
        """The target and all that it rests on; "year" is among them where it matters."""

        def walk() -> frozenset[str]:
            seen: set[str] = set()
            pending = list(target._names) if isinstance(target, Gate) else [target]
            while pending:
                if (name := pending.pop()) not in seen:
                    seen.add(name)
                    method = self.methods.get(name)
                    if through_states or method is None or method.kind != "state":
                        pending += self.reads.get(name, ())
            return frozenset(seen)

        return self.remember(("upstream", target, through_states), walk)  # type: ignore[no-any-return]

    def inputs(self, *targets: Target) -> tuple[str, ...]:
        """The variables whose scores the targets need, in the order of declaration."""
        needed = frozenset().union(*map(self.upstream, targets))
        return tuple(name for name in self.variables if name in needed)

    def groups_of(self, target: Target) -> tuple[str, ...]:
        """The groups of events whose variables the target reads, other than through a state."""
        needed = self.upstream(target, through_states=False)
        found = {v.group for name, v in self.variables.items() if name in needed}
        return tuple(group for group in self.groups if group in found)

    def steady_inputs(self, target: Target, changing: tuple[str, ...]) -> list[str]:
        """What the target needs that rests on none of ``changing``, and is read by what does."""

        def find() -> list[str]:
            moving = {k for k in self.upstream(target) if not self.upstream(k).isdisjoint(changing)}
            read = {key for name in moving for key in self.reads.get(name, ())}
            return sorted((read | set(self.leaves(target))) - moving)

        return self.remember(("steady", target, changing), find)  # type: ignore[no-any-return]

    @property
    def rates(self) -> tuple[str, ...]:
        """The quantities that the groups name as their number of events."""
        return names_in(group.per_year for group in self.groups.values())

    @property
    def upkeep(self) -> tuple[str, ...]:
        """The quantities that the repairs and the initial values of the states name."""
        initial = names_in(self.methods[state].initial for state in self.states)
        return *(name for repair in self.repairs for name in repair._names), *initial

    def states_of(self, target: Target) -> tuple[str, ...]:
        return tuple(name for name in self.states if name in self.upstream(target))

    def warnings(self, *targets: Target) -> tuple[Notice, ...]:
        """What compiling found doubtful in the quantities that the targets rest on."""
        needed = frozenset().union(*map(self.upstream, targets))
        about = (text for name, text in self.notes if name is None or name in needed)
        return tuple(dict.fromkeys(about))

    def varying(self, names: Collection[str]) -> Model:
        """This model, ready to take arrays for these constants, or for "year"."""
        for name in names:
            if name != "year" and name not in self.constants:
                what = f"{name!r} is not a constant" if name in self.names else f"no {name!r}"
                raise StudyError(
                    f"{self.title}: {what}, and only a constant can be a design variable. "
                    f"{suggestion(name, self.constants)}"
                )
        if not names:
            return self
        key = frozenset(names)
        model: Model = self.remember(("varying", key), lambda: self.retrace(self, key))
        return dataclasses.replace(model, runner=self.runner)

    def require_random(self, target: Target) -> None:
        if not self.inputs(target):
            raise StudyError(
                f"{self.name_of(target)!r} of {self.title} depends on no random variable, so it "
                "has no probability to compute. Read one as x.name (the study has "
                f"{quoted(self.variables)}), or use evaluate() for a deterministic pass."
            )
