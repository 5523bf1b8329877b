"""Every quantity of a study: at random points, or at one chosen point."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

import numpy as np
import pandas as pd

from bwprob.core import StudyError, checked_size, generator, is_number, running, suggestion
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
    given = {}
    year = checked_year(values.get("year", 1))
    for name, value in values.items():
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
    return pd.Series({name: points.checked(name).item() for name in model.names}, dtype=float)
