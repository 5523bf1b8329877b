"""What the sections of one structure must have in common: their events, life and interest rate."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from bwprob.core import StudyError, generator, quoted, suggestion
from bwprob.distributions import Parameter, resolve
from bwprob.methods import SETTINGS
from bwprob.model._model import Model
from bwprob.model._pass import Pass

_ONE_SEA = (
    "All sections meet the same events. Declare them once, in a class from which every section "
    "derives, and compute what differs along the structure, such as Hs_toe, with @bw.derived."
)


def check_same_site(sections: Mapping[str, Model], local: Collection[str]) -> None:
    for section, model in sections.items():
        if not model.limit_states:
            raise StudyError(
                f"The section {section!r} has no limit state. Add a mode to it, or leave it out."
            )
        if model.evidence:
            raise StudyError(
                f"A structure cannot honour what its section {section!r} has survived. Give it "
                "the study from before survived()."
            )
    _check_local(sections, local)
    lives = {section: model.folded.get("design_life") for section, model in sections.items()}
    _check_equal(lives, "lives", "design_life")
    priced = {section: (m.costs, m) for section, m in sections.items() if m.costs}
    for key in ("rate", "years"):
        values = {s: _constant(getattr(costs, key), m) for s, (costs, m) in priced.items()}
        _check_equal(values, "terms in their Costs", key)
    with_events = {section: model for section, model in sections.items() if model.groups}
    if with_events and not set.intersection(*(set(m.groups) for m in with_events.values())):
        told = "; ".join(f"{s!r} has {quoted(m.groups)}" for s, m in with_events.items())
        raise StudyError(f"The sections have different storms: {told}. {_ONE_SEA}")
    _check_variables(sections)


def _constant(value: Any, model: Model) -> Any:
    return model.folded.get(value, value) if isinstance(value, str) else value


def _check_equal(values: Mapping[str, Any], what: str, name: str) -> None:
    distinct = {value: section for section, value in reversed(list(values.items()))}
    if len(distinct) > 1:
        told = ", ".join(
            f"{'not given' if value is None else value if isinstance(value, str) else f'{value:g}'}"
            f" in {section!r}"
            for section, value in values.items()
            if distinct[value] == section
        )
        raise StudyError(
            f"The sections have different {what}: {name} is {told}. They fail as one structure, "
            f"so give them all the same {name}."
        )


def _check_local(sections: Mapping[str, Model], local: Collection[str]) -> None:
    every = [(name, v) for model in sections.values() for name, v in model.variables.items()]
    lasting = dict.fromkeys(name for name, variable in every if variable.group is None)
    for name in local:
        if name not in lasting:
            known = any(name in model.names for model in sections.values())
            what = "is not a life variable" if known else "no section has"
            raise StudyError(
                f"local names {name!r}, which {what}. Only a distribution that is drawn once in "
                f"a life can vary along the structure. {suggestion(name, lasting)}"
            )
        if copulas := [v.copula for key, v in every if key == name and v.copula]:
            raise StudyError(
                f"{name!r} is local, so it cannot be in {copulas[0]!r}. Take it out of the "
                "copula, and let a parameter of one distribution name the other variable."
            )


def _check_variables(sections: Mapping[str, Model]) -> None:
    """Compare each variable and each rate with that of the first section that has it."""
    names = dict.fromkeys(name for model in sections.values() for name in model.variables)
    rng = generator(0, 13)
    scores = {name: rng.standard_normal(SETTINGS.compared_points) for name in names}
    passes = {
        section: [Pass(m, scores, year=year) for year in (1, m.folded.get("design_life", 1))]
        for section, m in sections.items()
    }

    def same(one: str, other: str, mine: Parameter, theirs: Parameter) -> bool:
        return all(
            np.allclose(
                resolve(mine, a.__getitem__),
                resolve(theirs, b.__getitem__),
                rtol=SETTINGS.same_value,
                atol=0,
                equal_nan=True,
            )
            for a, b in zip(passes[one], passes[other], strict=True)
        )

    def refuse(one: str, other: str, detail: str) -> StudyError:
        return StudyError(
            f"The sections {one!r} and {other!r} have different storms: {detail}. {_ONE_SEA}"
        )

    def same_copula(one: str, other: str, name: str) -> bool:
        """The second may lack some variables of the first."""
        mine, theirs = (sections[key].variables[name].copula for key in (one, other))
        mine = mine and mine._only(sections[other].variables)
        if mine is None or theirs is None:
            return mine is theirs
        declared = [(type(c), c.variables, c.parameters) for c in (mine, theirs)]
        return declared[0] == declared[1] and all(same(one, other, k, k) for k in mine._names)

    for group in dict.fromkeys(group for model in sections.values() for group in model.groups):
        (one, mine), *rest = (
            (s, m.groups[group]) for s, m in sections.items() if group in m.groups
        )
        for other, theirs in rest:
            if mine.poisson != theirs.poisson or not same(
                one, other, mine.per_year, theirs.per_year
            ):
                raise refuse(one, other, f"the number of {group!r} in a year differs")
    for name in names:
        own = {s: m.variables[name] for s, m in sections.items() if name in m.variables}
        one = max(own, key=lambda s: len(getattr(own[s].copula, "variables", ())))
        first, model = own[one], sections[one]
        for other, its in sections.items():
            if other not in own:
                if first.group and name in its.names:
                    raise refuse(one, other, f"{name} is drawn in every event only in {one!r}")
            elif own[other].group != first.group:
                raise refuse(one, other, f"{name} is not drawn in the same events")
            elif not same_copula(one, other, name):
                if first.group:
                    raise refuse(one, other, f"the copula of {name} differs")
                raise StudyError(
                    f"The sections {one!r} and {other!r} share the life variable {name}, but not "
                    "its copula. Give them the same copula, or give one variable another name."
                )
            elif first.group and other != one:
                law = own[other].law
                if law == first.law and any(map(model.groups_of, law._names)):
                    continue  # scatter round a quantity of the event, which may differ by section
                if not (law == first.law and not law._names) and not same(one, other, name, name):
                    told = f"{first.law!r} in one and {law!r} in the other"
                    told = told if repr(law) != repr(first.law) else f"{law!r}, with other values"
                    raise refuse(one, other, f"{name} is {told}")
