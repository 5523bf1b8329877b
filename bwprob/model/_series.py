"""Sections in series under the same events, compiled into one model.

A section's quantity has the name "section.quantity". The random variables keep their plain names,
for all sections share them.
"""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from bwprob.core import Notice, StudyError, prefixed
from bwprob.distributions import Normal, Parameter, renamed, resolve
from bwprob.model._declarations import Costs, Gate, Method, Repair
from bwprob.model._length_effect import Fields, at_stations, parallel_notices
from bwprob.model._model import Model, Variable
from bwprob.model._same_site import check_same_site
from bwprob.model._scores import FromScore
from bwprob.model._trace import Trace, retrace
from bwprob.model._values import Values

_STANDARD = Normal(0, 1)


def qualified(section: str, name: str) -> str:
    return name if name == "year" else f"{section}.{name}"


def in_series(
    title: str,
    sections: Mapping[str, Model],
    lengths: Mapping[str, float],
    local: Mapping[str, float],
    tied: Collection[str] = (),
) -> Model:
    """The model of a structure. Each of the ``tied`` constants is one for all its sections."""
    check_same_site(sections, local)
    whole = _Assembly(sections, Fields(local), {*tied, "design_life"})
    whole.share_variables()
    for section, model in sections.items():
        whole.add(section, model, lengths.get(section, 0.0))
    whole.add_gates()
    whole.add_targets()
    costs = whole.add_costs(lengths)
    variables = whole.variables | dict.fromkeys(whole.fields.variables, Variable(_STANDARD, None))
    names = (*whole.constants, *variables, *whole.aliases, *whole.methods, *whole.gates)
    groups = {}
    for section, model in reversed(list(sections.items())):
        for name, group in model.groups.items():
            rate = renamed(group.per_year, partial(qualified, section))
            groups[name] = dataclasses.replace(group, per_year=rate)

    def gathered(what: str) -> dict[str, Any]:
        return {
            key: value
            for section, model in sections.items()
            for name, value in getattr(model, what).items()
            for key in (name, qualified(section, name))
        }

    supplied = (qualified(s, name) for s, model in sections.items() for name in model.supplied)
    trace = Trace(
        Model(
            title=title,
            owner=None,
            constants=whole.constants,
            variables=variables,
            methods=whole.methods,
            gates=whole.gates,
            aliases=whole.aliases,
            groups=groups,
            names=names,
            supplied=frozenset((*names, *supplied)),
            units=gathered("units"),
            labels=gathered("labels"),
            retrace=retrace,
            costs=costs,
            repairs=tuple(whole.repairs),
            scales={key: size for key, size in gathered("scales").items() if key in whole.methods},
            notes=_notes(sections, local),
            sections=tuple(sections),
        )
    )
    for name in names:
        trace[name]
    trace.add_other_years()
    return trace.model_found()


@dataclass
class _Assembly:
    sections: Mapping[str, Model]
    fields: Fields
    tied: Collection[str]
    constants: dict[str, float] = field(default_factory=dict)
    variables: dict[str, Variable] = field(default_factory=dict)
    methods: dict[str, Method] = field(default_factory=dict)
    gates: dict[str, Gate] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    repairs: list[Repair] = field(default_factory=list)
    shared: dict[str, str] = field(default_factory=dict)  # each variable's name in the structure

    def share_variables(self) -> None:
        """A variable that is the same everywhere is computed once. Others share their score."""
        uses: dict[str, dict[str, Variable]] = {}
        for section, model in self.sections.items():
            for name, variable in model.variables.items():
                if name not in self.fields.local:
                    uses.setdefault(name, {})[section] = variable
        for name, own in uses.items():
            law, *others = (variable.law for variable in own.values())
            same = not law._names and all(other == law for other in others)
            self.shared[name] = name if same else f"{name} (score)"
        for name, own in uses.items():
            section = max(own, key=lambda s: len(getattr(own[s].copula, "variables", ())))
            variable, copula = own[section], own[section].copula
            if copula:
                copula = copula._renamed(partial(qualified, section))
                copula.variables = tuple(map(self.shared.__getitem__, variable.copula.variables))  # type: ignore[union-attr]
            law = variable.law if self.shared[name] == name else _STANDARD
            self.variables[self.shared[name]] = Variable(law, variable.group, copula)

    def add(self, section: str, model: Model, length: float) -> None:
        own = partial(qualified, section)
        worst, fields = self.fields.add(section, model, length)
        scores = self.shared | {name: own(f"{name} (score)") for name in worst}
        self.methods |= {scores[name]: method for name, method in worst.items()}
        for name, value in model.constants.items():
            if name in self.tied:
                self.constants[name], self.aliases[own(name)] = value, name
            else:
                self.constants[own(name)] = value
        for name, variable in model.variables.items():
            if scores[name] == name:
                self.aliases[own(name)] = name
            else:
                function = FromScore(variable.law._renamed(own), scores[name])
                self.methods[own(name)] = Method(function, "derived")
        for name, method in model.methods.items():
            if method.kind == "limit_state" and model.upstream(name) & fields.keys():
                self.methods[own(name)] = at_stations(model, name, fields, own(""), scores)
            else:
                self.methods[own(name)] = dataclasses.replace(
                    method._renamed(own), owner=model.owner
                )
        self.gates |= {own(name): gate._renamed(own) for name, gate in model.gates.items()}
        self.aliases |= {own(name): own(other) for name, other in model.aliases.items()}
        if "failure" not in model.names:
            self.gates[own("failure")] = Gate("any", tuple(map(own, model.limit_states)))
        for repair in map(copy.copy, model.repairs):
            vars(repair).update({key: renamed(value, own) for key, value in vars(repair).items()})
            self.repairs.append(repair)

    def add_gates(self) -> None:
        """A plain name, such as "armour" or "failure", is that failure in any section."""
        parts: dict[str, list[str]] = {}
        for section, model in self.sections.items():
            target = model.target()
            own = {name: name for name in (*model.limit_states, *model.gates)}
            for name, meant in (own | {"failure": model.name_of(target)}).items():
                parts.setdefault(name, []).append(qualified(section, meant))
        taken = self.variables.keys() | self.constants.keys()
        self.gates |= {
            name: Gate("any", (*own,)) for name, own in parts.items() if name not in taken
        }

    def add_targets(self) -> None:
        """The life and the accepted probability hold for the whole, if all sections agree."""
        for name in ("design_life", "pf_max"):
            first, *others = {model.folded.get(name) for model in self.sections.values()}
            if first is not None and not others:
                self.constants.setdefault(name, float(first))

    def add_costs(self, lengths: Mapping[str, float]) -> Costs | None:
        """Construction is priced by the metre where there are lengths, and each loss as it is."""
        priced = {section: model.costs for section, model in self.sections.items() if model.costs}
        if len(priced) < len(self.sections):
            return None
        prices = []
        losses: dict[str, Parameter] = {}
        for section, costs in priced.items():
            own = partial(qualified, section)
            prices.append(
                (
                    renamed(costs.construction, own),
                    self._metres(section, costs, lengths.get(section)),
                )
            )
            losses |= {own(name): renamed(loss, own) for name, loss in costs.failure.items()}
        self.methods["construction cost"] = Method(_WeightedSum(tuple(prices)), "derived")
        whole = copy.copy(costs)
        whole.construction, whole.failure = "construction cost", losses
        whole.rate, whole.years = renamed(costs.rate, own), renamed(costs.years, own)
        return whole

    def _metres(self, section: str, costs: Costs, length: float | None) -> float:
        """What a construction cost is multiplied by: nothing, if it already counts the length."""
        model, cost = self.sections[section], costs.construction
        if length is None or not (isinstance(cost, str) and "length" in model.upstream(cost)):
            return length or 1.0
        if model.folded.get("length") != length:
            raise StudyError(
                f"The construction cost of the section {section!r} reads its own 'length', which "
                f"is not the {length:g} m in lengths. Make the two the same, or rename that one."
            )
        return 1.0


@dataclass(frozen=True)
class _WeightedSum:
    terms: tuple[tuple[Parameter, float], ...]

    def __call__(self, study: object, x: Values) -> Any:
        return sum(resolve(value, x.__getitem__) * weight for value, weight in self.terms)


def _notes(
    sections: Mapping[str, Model], local: Collection[str]
) -> tuple[tuple[str | None, Notice], ...]:
    """The notices of the sections. One that holds for only some of them says for which."""
    given: dict[Notice, dict[str, None]] = {}
    for section, model in sections.items():
        for _, text in model.notes:
            given.setdefault(text, {})[section] = None
    notes: list[tuple[str | None, Notice]] = []
    for section, model in sections.items():
        for name, text in model.notes:
            where = "" if len(given[text]) == len(sections) else f"In {', '.join(given[text])}: "
            own = prefixed(where, [text])[0] if where else text
            notes.append((name and qualified(section, name), own))
        notes += [(None, text) for text in parallel_notices(section, model, local)]
    return tuple(notes)
