"""Morris screening: SALib's elementary effects, on a grid of quantiles."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bwprob.core import (
    SEED,
    FloatArray,
    Notice,
    StudyError,
    checked_count,
    checked_seed,
    generator,
    unique,
)
from bwprob.methods import SETTINGS
from bwprob.model import Model
from bwprob.sensitivity._morris_result import MorrisResult
from bwprob.sensitivity._output import Of, Output, constant_warning, is_constant, output_of


def morris(
    model: Model,
    name: object = None,
    *,
    of: Of = "value",
    n: int | None = None,
    levels: int = 4,
    seed: int | None = SEED,
    year: float = 1,
    years: int | None = None,
) -> MorrisResult:
    seed = checked_seed(seed)
    n = checked_count(SETTINGS.morris_sizes[bool(model.pointwise)] if n is None else n, least=4)
    if (levels := checked_count(levels, "levels", least=4)) % 2:
        raise StudyError(f"levels must be even, so that each is as likely; use {levels + 1}.")
    output = output_of(
        model, name, of, "morris", year=year, years=years, lives=n * (len(model.variables) + 1)
    )
    grid = _trajectories(output, n, levels, seed)
    u = ndtri(SETTINGS.morris_tail + (1 - 2 * SETTINGS.morris_tail) * grid)
    if output.problem is None:  # an output of a whole life shares out its own work
        y = output.evaluate(u)
    else:
        chunks = np.split(u, range(SETTINGS.largest_net, len(u), SETTINGS.largest_net))
        y = np.concatenate(list(model.runner.map(output.evaluate, chunks, "Morris screening")))
    y = output.finished(y)

    constant = is_constant(y)
    effects = _effects(output, grid, np.zeros_like(y) if constant else y, levels, seed)
    mu_star, error = effects["mu_star"], effects["mu_star_conf"]
    notes = [constant_warning(output, y)] if constant else []
    if error.max() > SETTINGS.wide_effect * mu_star.max():
        notes.append(
            f"The effects on {output.subject} are uncertain by up to "
            f"{error.max() / mu_star.max():.0%} of the largest at n = {n:,}, so their order is in "
            f"doubt. Sample more, such as n={4 * n}."
        )
    return MorrisResult(
        name=output.name,
        of=of,
        mu_star=mu_star,
        mu_star_ci=pd.DataFrame({"low": (mu_star - error).clip(lower=0), "high": mu_star + error}),
        mu=effects["mu"],
        sigma=effects["sigma"],
        n=n,
        evaluations=len(y),
        warnings=unique(output.notes(), (Notice(text, "accuracy") for text in notes)),
    )


def _unit_cube(names: list[str]) -> dict[str, Any]:
    return {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0]] * len(names)}


def _trajectories(output: Output, n: int, levels: int, seed: int) -> FloatArray:
    """Walks over the unit cube, in which the columns of one input move together."""
    from SALib.sample.morris import sample

    label = {j: key for key, columns in output.columns.items() for j in columns}
    problem = _unit_cube(list(output.names))
    problem["groups"] = [label[j] for j in range(len(output.names))]
    return np.asarray(sample(problem, n, num_levels=levels, seed=generator(seed, 0)))


def _effects(
    output: Output, grid: FloatArray, y: FloatArray, levels: int, seed: int
) -> pd.DataFrame:
    from SALib.analyze.morris import analyze

    # SALib gives a group no sigma, so it sees each group as the first of its columns.
    leading = grid[:, [columns[0] for columns in output.columns.values()]]
    labels, scale = list(output.columns), np.abs(y).max() or 1.0
    found = analyze(
        _unit_cube(labels), leading, y / scale, num_levels=levels, seed=generator(seed, 1)
    )
    keys = ("mu_star", "mu_star_conf", "mu", "sigma")
    table = pd.DataFrame({key: scale * np.asarray(found[key]) for key in keys}, index=labels)
    return table.reindex(pd.Index(output.inputs, name="input"), fill_value=0.0)
