"""The years of a life, and its fault tree cut into one part for each group of events."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from bwprob.core import FloatArray, Notice, StudyError
from bwprob.model import Gate, Model, Target, whole_years

# The index of a part, or a kind of gate and its branches.
Tree: TypeAlias = "int | tuple[str, tuple[Tree, ...]]"


@dataclass(frozen=True)
class Part:
    """What fails within one event. With no group it is looked at once a year."""

    target: Target
    group: str | None


@dataclass(frozen=True)
class Plan:
    parts: tuple[Part, ...]
    tree: Tree

    @property
    def in_series(self) -> bool:
        """Whether any one part fails the whole."""
        return isinstance(self.tree, int) or (
            self.tree[0] == "any" and all(isinstance(branch, int) for branch in self.tree[1])
        )

    @property
    def independent(self) -> bool:
        """Whether the parts are independent in a given life: no group occurs twice."""
        groups = [part.group for part in self.parts if part.group]
        return len(groups) == len(set(groups))

    def combine(self, chances: Sequence[Any], tree: Tree | None = None) -> Any:
        """The chance, or the fact, that the whole has failed, from those of independent parts."""
        tree = self.tree if tree is None else tree
        if isinstance(tree, int):
            return chances[tree]
        branches = [self.combine(chances, branch) for branch in tree[1]]
        if tree[0] == "all":
            return reduce(lambda a, b: a * b, branches)
        return reduce(lambda a, b: a | b if a.dtype == bool else a + b * (1 - a), branches)


def clock_of(model: Model, name: str) -> str | None:
    """The events in which a limit state is tested, or a state advances."""
    read = {group for key in model.reads[name] for group in model.groups_of(key)}
    if name in model.variables:
        read |= set(model.groups_of(name))
    if not read:
        others = (state for state in model.states_of(name) if state != name)
        read = {group for state in others if (group := clock_of(model, state))}
    if not read and name in model.states and len(model.groups) == 1:
        read = set(model.groups)
    return min(read) if len(read) == 1 else None


def alternatives(model: Model, target: Target) -> list[Target]:
    """The branches of which any one fails the target."""
    gate = model.gate(target)
    if gate is None or gate.kind == "all":
        return [target]
    return [branch for part in gate.parts for branch in alternatives(model, part)]


def make_plan(model: Model, target: Target) -> Plan:
    parts: list[Part] = []

    def clocks(item: Target) -> set[str | None]:
        return {clock_of(model, leaf) for leaf in model.leaves(item)}

    def flattened(item: Target, kind: str) -> list[Target]:
        gate = model.gate(item)
        if gate is None or (gate.kind != kind and len(gate.parts) > 1):
            return [item]
        return [branch for part in gate.parts for branch in flattened(part, kind)]

    def add(item: Target, group: str | None) -> int:
        parts.append(Part(item, group))
        return len(parts) - 1

    def split(item: Target) -> Tree:
        gate, found = model.gate(item), clocks(item)
        groups = found - {None}
        # What needs no event can fail in a year without one, so in a series it stands apart.
        if gate is None or len(found) == 1 or (gate.kind == "all" and len(groups) == 1):
            return add(item, next(iter(groups), None))
        together: dict[str | None, list[Target]] = {}
        branches: list[Tree] = []
        for branch in flattened(item, gate.kind):
            if len(own := clocks(branch) - {None}) <= 1:
                together.setdefault(next(iter(own), None), []).append(branch)
            else:
                branches.append(split(branch))
        for group, items in together.items():
            branches.append(add(Gate(gate.kind, (*items,)) if len(items) > 1 else items[0], group))
        return gate.kind, tuple(branches)

    tree = split(target)
    return Plan(tuple(parts), tree)


def rates_of(model: Model, plan: Plan) -> tuple[str, ...]:
    """The quantities that the plan's events name as their rate."""
    rates = (model.groups[part.group].per_year for part in plan.parts if part.group)
    return tuple(rate for rate in rates if isinstance(rate, str))


def life_inputs(model: Model, *targets: Target) -> tuple[str, ...]:
    return tuple(name for name in model.inputs(*targets) if model.variables[name].group is None)


def life_years(model: Model, years: object) -> int:
    """The years that a call asks for, by default the design life."""
    if years is None and "design_life" not in model.folded:
        raise StudyError(
            f"{model.title} has no constant design_life. Give it one, or pass years=, such as 50."
        )
    return whole_years(float(model.folded["design_life"]) if years is None else years)


def calendar(model: Model, years: int) -> FloatArray:
    """The values of x.year: they go on from the years that the structure has stood."""
    return model.age + np.arange(1.0, years + 1)


def needs_simulation(model: Model, target: Target) -> bool:
    """Whether the kernel cannot apply at all."""
    return (
        bool(model.states_of(target))
        or any(item.needs_simulation for item in model.evidence)
        or not make_plan(model, target).independent
    )


def plan_warnings(model: Model, target: Target) -> list[Notice]:
    if make_plan(model, target).in_series:
        return []
    text = (
        "An all_of joins different groups of events, so it counts as failed once each of its "
        "parts has failed at some time. For failure in one event, put them in one Events."
    )
    return [Notice(text, "assumption")]
