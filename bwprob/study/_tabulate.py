"""Every quantity of a study: at random points, or at one chosen point."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bwprob.core import (
    Step,
    StudyError,
    checked_size,
    following,
    generator,
    is_number,
    running,
    suggestion,
)
from bwprob.model import Model, Pass, checked_year


def sample(model: Model, n: int, seed: int, year: float) -> pd.DataFrame:
    # What varies is held twice: in the pass and in the table.
    checked_size(n, 2 * len(model.names) - len(model.folded))
    with running({}):
        return _sample(model, n, seed, year)


def _sample(model: Model, n: int, seed: int, year: float) -> pd.DataFrame:
    rng = generator(seed)
    scores = {}
    if model.evidence:
        from bwprob.lifetime import posterior_scores

        scores = posterior_scores(model, n, seed)
    points = Pass(model, scores, year=year + model.age, rng=rng, shape=(n,))
    for name in model.variables:  # first, so that their draws do not depend on the methods
        points[name]
    return pd.DataFrame({name: np.broadcast_to(points.checked(name), n) for name in model.names})


def evaluate(model: Model, values: Mapping[str, object]) -> pd.Series[float]:
    found = _one_pass(model, values)
    names = dict.fromkeys([*model.names, *found])
    return pd.Series({name: found[name].value for name in names}, dtype=float)


def explain(model: Model, name: str | None, values: Mapping[str, object]) -> pd.DataFrame:
    found = _one_pass(model, values)
    if name is not None:
        needed = model.upstream(model.target(name, derived=True))
        found = {key: row for key, row in found.items() if key.partition(".")[0] in needed}
    return pd.DataFrame(list(found.values()), pd.Index(list(found), name="name"))


def _one_pass(model: Model, values: Mapping[str, object]) -> dict[str, Step]:
    """Each quantity after those that it reads, and after the steps that its method shows."""
    points, seen = _chosen_point(model, values), {"year"}
    found: dict[str, Step] = {}

    def visit(name: str) -> None:
        seen.add(name)
        for key in model.reads.get(name, ()):
            if key not in seen:
                visit(key)
        with following() as steps:
            points[name]
        for key, step in steps.items():
            found[f"{name}.{key}"] = step._replace(value=float(np.ravel(step.value)[0]))
        unit, label = model.units.get(name, ""), model.labels.get(name, "")
        found[name] = Step(points.checked(name).item(), unit, label)

    for name in model.names:
        if name not in seen:
            visit(name)
    return found


def _chosen_point(model: Model, values: Mapping[str, object]) -> Pass:
    given = {}
    year = checked_year(values.get("year", 1))
    for name, value in values.items():
        if "." in name and name.partition(".")[0] in values:
            continue  # a step of an earlier evaluation, whose outcome is given too
        if name not in (*model.names, "year"):
            raise StudyError(
                f"{model.title} has no quantity {name!r}. {suggestion(name, model.names)}"
            )
        if not is_number(value) or np.isnan(value):
            raise StudyError(
                f"evaluate takes one number for {name}, not {value!r}. "
                "For many points use sample() or sweep(); for a distribution, replace()."
            )
        if name != "year":
            given[name] = np.float64(value) if name in model.folded else np.full(1, float(value))
    before = {name: given.pop(name) for name in model.states if name in given}
    points = Pass(dataclasses.replace(model, folded={}), year=year, given=given, before=before)
    points.marginal_scores.update(dict.fromkeys(model.variables, np.zeros(1)))
    return points
