"""The rules that a compiled model must keep."""

from __future__ import annotations

import math

from bwprob.core import StudyError, is_number, quoted, suggestion
from bwprob.model._model import Model


def check(model: Model) -> None:
    _check_parameters(model)
    _check_clocks(model)
    _check_references(model)
    if "design_life" in model.constants:
        whole_years(model.constants["design_life"], "design_life")
    if not 0 < model.constants.get("pf_max", 0.5) <= 1:
        raise StudyError(
            f"pf_max is a probability above 0 and at most 1, not {model.constants['pf_max']:g}. "
            "Write 0.1 for 10%."
        )


def whole_years(years: object, what: str = "years") -> int:
    if isinstance(years, str):
        raise StudyError(
            f"{what} must be a number of years, not {years!r}. "
            f"To choose a limit state, write name={years!r}."
        )
    if not is_number(years) or not 1 <= years <= 100_000 or years != int(years):
        raise StudyError(
            f"{what} must be a whole number of years from 1 to 100,000, such as 50, not {years!r}."
        )
    return int(years)


def _check_parameters(model: Model) -> None:
    """Parameters that name constants can be checked now."""
    for name, variable in model.variables.items():
        for law in (variable.law, variable.copula):
            if law is not None and law._names:
                try:
                    law._check(lambda key: model.folded.get(key, math.nan))
                except StudyError as error:
                    raise StudyError(f"{model.title}.{name}: {error}") from None


def _check_clocks(model: Model) -> None:
    for name, variable in model.variables.items():
        for key in model.reads[name]:
            if variable.group is None and model.states_of(key):
                raise StudyError(
                    f"{name!r} is drawn once in a life, but rests on the state {key!r}. "
                    "Move it into the Events, or compute it with @bw.derived."
                )
            for group in set(model.groups_of(key)) - {variable.group}:
                clock = f"in {variable.group!r}" if variable.group else "once in a life"
                raise StudyError(
                    f"{name!r} is drawn {clock}, but its parameter {key!r} changes with every "
                    f"event of {group!r}. Move {name} into {group!r}, or write it as a "
                    f"@bw.derived of {key} and a scatter of its own."
                )
    for name, events in model.groups.items():
        if isinstance(rate := events.per_year, str) and (
            model.groups_of(rate) or model.states_of(rate)
        ):
            raise StudyError(
                f"The rate of {name!r} is {rate!r}, which changes from event to event. "
                "A rate may rest on constants, life variables and the year."
            )
    for name in (*model.limit_states, *model.states):
        own = (model.groups_of(key) for key in model.reads[name])
        if len(groups := sorted({group for found in own for group in found})) > 1:
            raise StudyError(
                f"{name!r} reads variables of {quoted(groups)}, which never occur in one event. "
                "Put the variables in one Events, or write a method for each group."
            )


def _check_references(model: Model) -> None:
    modes = (*model.limit_states, *model.gates)
    users = {name: gate._names for name, gate in model.gates.items()}
    users["Costs"] = tuple(model.costs.failure.keys() - {"failure"}) if model.costs else ()
    for user, names in users.items():
        for name in names:
            if name not in modes:
                raise StudyError(
                    f"{user!r} names {name!r}, which is not a limit state or gate. "
                    f"{suggestion(name, modes)}"
                )
    for repair in model.repairs:
        if repair.name not in model.states:
            raise StudyError(
                f"{repair.name!r} is not a state, so it cannot be repaired. Mark the method that "
                f"carries the damage with @bw.state. {suggestion(repair.name, model.states)}"
            )
        for key in repair._names:
            if key != repair.name and model.groups_of(key):
                raise StudyError(f"{repair!r} names {key!r}, which has a value only in an event.")
        if isinstance(every := repair.every, str) and every not in model.folded:
            raise StudyError(f"The interval of {repair!r} must be a number or name a constant.")
        interval = model.folded[every] if isinstance(every, str) else every
        whole_years(float(interval), f"The interval of the repair of {repair.name!r}")
    for name in model.states:
        initial = model.methods[name].initial
        if isinstance(initial, str) and (model.groups_of(initial) or model.states_of(initial)):
            raise StudyError(
                f"The state {name!r} starts from {initial!r}, which has a value only in an event. "
                "Start from a number, a constant or a life variable."
            )
