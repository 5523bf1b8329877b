"""What the modes for quantities and for upgrades share: parts, their prices, and the table."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import bwprob as bw
from bwprob.core import StudyError
from bwprob.model import Method
from bwprob.models import layers
from bwprob.models._numerics import Real

Condition = Callable[[Any, bw.Values], bool]
_Mode = TypeVar("_Mode", bound=type)

# By the last word of a price's name: the quantity that it is paid for, and that one's unit.
MEASURES = {"t": ("tonnes", "t"), "m3": ("volume", "m3"), "m2": ("area", "m2")}
MEASURES |= {"unit": ("units", "unit")}
PARTS = {
    "armour": "armour",
    "rear": "rear armour",
    "underlayer": "underlayer",
    "filter": "second underlayer",
    "core": "core",
    "toe": "toe",
    "berm": "berm",
    "reef": "reef",
    "wall": "crown wall",
    "caisson": "caisson",
    "mound": "mound",
    "fill": "fill",
    "revetment": "revetment",
}
_COLUMNS = {
    "Dn50": "Dn50 (m)",
    "M50": "M50 (kg)",
    "grading": "grading (kg)",
    "thickness": "thickness (m)",
    "area": "area (m2/m)",
    "volume": "volume (m3/m)",
    "tonnes": "mass (t/m)",
    "units": "units (1/m)",
    "cost": "cost (per m)",
}
LENGTH = bw.Input(unit="m", label="length of the structure", usual=(1.0, 1e5))


def always(mode: object, x: bw.Values) -> bool:
    return True


def given(*names: str) -> Condition:
    def condition(mode: object, x: bw.Values) -> bool:
        return all(name in x for name in names)

    return condition


def listed(unit: str | None, label: str, when: Condition = always) -> Callable[[Any], Method]:
    """A derived quantity that stays in the study even if nothing reads it."""

    def declare(function: Any) -> Method:
        return dataclasses.replace(bw.derived(function, unit=unit, label=label), kept=when)

    return declare


def priced(**parts: tuple[str, Condition]) -> Callable[[_Mode], _Mode]:
    """Give a mode the prices and the cost of each part, and their sums.

    A part has the measures in which it may be priced, and the condition under which it exists.
    """
    prices = [f"{part}_price_per_{m}" for part, (units, _) in parts.items() for m in units.split()]

    def has_prices(mode: object, x: bw.Values) -> bool:
        return any(name in x for name in prices)

    def cost_per_metre(self: object, x: bw.Values) -> Real:
        return sum(x[f"{part}_cost"] for part, (_, exists) in parts.items() if exists(self, x))

    def construction_cost(self: object, x: bw.Values) -> Real:
        return x.length * x.cost_per_metre

    def is_whole(mode: object, x: bw.Values) -> bool:
        return has_prices(mode, x) and "length" in x

    def decorate(mode: _Mode) -> _Mode:
        body: dict[str, Any] = {"length": LENGTH}
        for part, (units, _) in parts.items():
            for measure in units.split():
                label = f"price of the {PARTS[part]}, per {MEASURES[measure][1]}"
                body[f"{part}_price_per_{measure}"] = bw.Input(label=label)
            cost = _cost(part, units.split())
            body[f"{part}_cost"] = bw.derived(cost, label=f"cost of a metre of {PARTS[part]}")
        body["cost_per_metre"] = listed(None, "cost of a metre", has_prices)(cost_per_metre)
        body["construction_cost"] = listed(None, "cost of building", is_whole)(construction_cost)
        for name, declaration in body.items():
            setattr(mode, name, declaration)
        return mode

    return decorate


def _cost(part: str, measures: list[str]) -> Callable[[Any, bw.Values], Real]:
    def cost(self: object, x: bw.Values) -> Real:
        # Without any price, reading the first has it named among the missing inputs.
        paid = [m for m in measures if f"{part}_price_per_{m}" in x] or measures[:1]
        return sum(x[f"{part}_price_per_{m}"] * x[f"{part}_{MEASURES[m][0]}"] for m in paid)

    return cost


def bill(mode: object, x: bw.Values) -> Iterator[tuple[str, dict[str, Any]]]:
    """A row of the table of quantities for each part that the study has."""
    for part, title in PARTS.items():
        if f"{part}_volume" not in x and f"{part}_area" not in x:
            continue
        row: dict[str, Any] = {key: x[f"{part}_{key}"] for key in _COLUMNS if f"{part}_{key}" in x}
        if part == "armour":
            row["Dn50"] = x.Dn50
        if "Dn50" in row:
            rho = x.rho_a if part == "armour" else x.rho_rock
            row["M50"] = rho * row["Dn50"] ** 3
            rock = part != "armour" or not is_concrete(mode)
            row["grading"] = grading_of(row["M50"]) if rock else None
        yield title, {name: row.get(key) for key, name in _COLUMNS.items()}


def is_concrete(mode: object) -> bool:
    """Whether the armour without a prefix is of concrete units."""
    bodies = map(vars, type(mode).__mro__)
    return any("_concrete" in body and not body.get("_prefix") for body in bodies)


def grading_of(M50: float) -> str | None:
    """The grading that has this median mass, or else the lightest that is sure to reach it."""
    for row in layers.GRADINGS.values():
        if abs(M50 / row.M50 - 1) < 1e-6:
            return row.name
    try:
        return layers.grading(M50).name
    except StudyError:
        return None
