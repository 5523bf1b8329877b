"""Shapley effects: shares of a variance that add up to 1, also for dependent variables."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bwprob.core import (
    SEED,
    FloatArray,
    IntArray,
    Notice,
    checked_count,
    checked_seed,
    generator,
    unique,
)
from bwprob.distributions import Copula
from bwprob.methods import SETTINGS, Indices, heavy_tail_error, shapley_effects, uniform_nets
from bwprob.model import Model, Pass, Problem
from bwprob.sensitivity._output import (
    Output,
    constant_warning,
    is_constant,
    output_of,
    unprobed_warning,
)
from bwprob.sensitivity._shapley_result import ShapleyResult
from bwprob.sensitivity._sobol import advised_size, default_size, net_size, require_room, rounded_up


def shapley(
    model: Model,
    name: object = None,
    *,
    n: int | None = None,
    seed: int | None = SEED,
    year: float = 1,
) -> ShapleyResult:
    seed = checked_seed(seed)
    output = output_of(model, name, "value", "shapley", year=year, years=None, lives=0)
    n = default_size(model, output) if n is None else rounded_up(checked_count(n))
    assert output.problem is not None
    # A variable that is not read still tells about those that a copula joins it with.
    joined = (copula for key in output.names if (copula := model.variables[key].copula))
    copulas = {copula.variables: copula for copula in joined}
    names = model.inputs(*output.names, *(key for members in copulas for key in members))
    require_room(n, len(names) + 1, len(names))
    model.refuse_slow("shapley", output.problem.target, runs=n * (len(names) + 1))
    net = net_size(n)
    work = partial(_one_net, output.problem, names, list(copulas.values()), seed, net)
    outputs, places = zip(*model.runner.map(work, range(n // net), "Shapley effects"), strict=True)
    y = np.hstack(outputs)
    output.require_finite(y)

    if is_constant(y):
        found, doubts = Indices.unknown(len(names)), [constant_warning(output, y)]
    else:
        found, doubts = _judged(output, y, shapley_effects(y, np.hstack(places), n / net), seed)
    table = pd.DataFrame(vars(found), index=list(names))
    table = table.reindex(pd.Index(model.variables, name="input"), fill_value=0.0)
    effects, error = table["value"].rename("effect"), table["error"]
    return ShapleyResult(
        name=output.name,
        effects=effects,
        ci=pd.DataFrame({"low": effects - error, "high": effects + error}),
        n=n,
        evaluations=y.size,
        warnings=unique(output.notes(), (Notice(text, "accuracy") for text in doubts)),
    )


def _one_net(
    problem: Problem,
    names: tuple[str, ...],
    copulas: list[Copula],
    seed: int,
    size: int,
    index: int,
) -> tuple[FloatArray, IntArray]:
    """The outputs with ever more inputs kept, and the place of each input in each point's order."""
    net = uniform_nets(generator(seed, index), 1, size, 3 * len(names))[0].T
    own, other, keys = ndtri(net[::3]), ndtri(net[1::3]), net[2::3]
    for copula in copulas:
        if len(copula.variables) > SETTINGS.shapley_orders[0]:
            rows, count = [names.index(key) for key in copula.variables], SETTINGS.shapley_orders[1]
            keys[rows] = keys[rows][:, np.arange(size) * min(count, size) // size]
    places = keys.argsort(axis=0).argsort(axis=0)
    kept = places[:, None] < np.arange(len(names) + 1)[:, None]  # (input, how many are kept, point)
    y = np.empty(kept.shape[1:])
    step = max(SETTINGS.array_size // size, 1)
    for start in range(0, len(y), step):
        u = np.where(kept[:, start : start + step], own[:, None], other[:, None])
        scores = dict(zip(names, u.reshape(len(names), -1), strict=True))
        points = Pass(problem.model, scores, year=problem.year)
        for copula in copulas:
            rows = [names.index(key) for key in copula.variables]
            points.marginal_scores |= _joined(points, copula, np.tile(places[rows], u.shape[1]))
        y[start : start + step].flat[:] = points.checked(problem.target)
    return y, places


def _joined(points: Pass, copula: Copula, places: IntArray) -> dict[str, FloatArray]:
    """The dependent scores, with each variable drawn given those before it in the point's order."""
    orders = places.argsort(axis=0)
    by_order = np.lexsort(orders)
    starts = np.flatnonzero(np.diff(orders[:, by_order]).any(axis=0)) + 1
    found = {name: np.empty(len(by_order)) for name in copula.variables}
    for rows in np.split(by_order, starts):
        ordered = copula._reordered(orders[:, rows[0]].tolist())
        scores = [points.scores[name][rows] for name in ordered.variables]

        def read(name: str, rows: IntArray = rows) -> object:
            return value[rows] if np.size(value := points[name]) > 1 else value

        for k, name in enumerate(ordered.variables):
            with np.errstate(all="ignore"):
                found[name][rows] = ordered._dependent(scores[: k + 1], read) if k else scores[0]
    return found


def _judged(output: Output, y: FloatArray, found: Indices, seed: int) -> tuple[Indices, list[str]]:
    """The effects, with wider intervals if rare values rule the variance, and the doubts."""
    n, scaled = y.shape[1], y / np.abs(y).max()
    kurtosis = float(np.mean(((scaled - scaled.mean()) / scaled.std()) ** 4))
    tails = output.tails(n, seed)
    unseen = float(tails.unseen(n).sum()) if tails else 0.0
    least = heavy_tail_error(kurtosis, unseen, n)
    found = Indices(found.value, np.maximum(found.error + min(unseen, 1), least))
    widest, doubts = found.error.max(), [] if tails else [unprobed_warning(output)]
    if least:
        doubts.append(
            f"A few extreme values rule the variance of {output.subject} (a heavy tail), so at "
            f"n = {n:,} its Shapley effects are uncertain by ±{widest:.2g} or more. Study its "
            "logarithm as a derived quantity, or use sobol(), which samples rare values."
        )
    elif widest > SETTINGS.wide_index:
        doubts.append(
            f"The Shapley effects on {output.subject} are uncertain by up to ±{widest:.2g} at "
            f"n = {n:,}. Sample more, such as n={advised_size(n, widest)}."
        )
    return found, doubts
