"""The probability of failure in one event, given the value of one quantity."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bwprob.core import (
    COLOURS,
    SEED,
    FloatArray,
    ModelError,
    Notice,
    Result,
    StudyError,
    axes,
    checked_cov,
    checked_seed,
    is_number,
    one_per_topic,
    plain,
    prefixed,
    quoted,
    suggestion,
)
from bwprob.model import Model, Target, given_value, median_pass, one_draw, score_of
from bwprob.reliability._automatic import failure_probability
from bwprob.reliability._influence import values_read

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fragility(Result):
    """The ``curve`` of the probability of failure in one event, by the value of the ``load``.

    ``cov`` has the relative error of each point, and ``ci`` its 95% interval.
    """

    name: str
    load: str
    curve: pd.Series[float]
    cov: pd.Series[float]
    ci: pd.DataFrame
    _unit: str | None = None

    def to_frame(self) -> pd.DataFrame:
        columns = {"pf": self.curve, "cov": self.cov, **dict(self.ci.items())}
        return pd.DataFrame({k: v.to_numpy() for k, v in columns.items()}, self.curve.index)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The curve, within its 95% interval."""
        ax, table = axes(ax), self.to_frame().sort_index()
        ax.plot(table.index, table["pf"], "o-", color=COLOURS[0], markersize=3, clip_on=False)
        ax.fill_between(table.index, table["low"], table["high"], color=COLOURS[0], alpha=0.2, lw=0)
        ax.set(xlabel=plain(self.load, self._unit), ylabel=f"Pf of {plain(self.name)} in one event")
        ax.set_ylim(0, min(ax.get_ylim()[1], 1))
        return ax

    def _headline(self) -> str:
        curve = self.curve.sort_index()
        ends = dict.fromkeys(
            f"{curve.iloc[i]:.3g} at {self.load} = {curve.index[i]:g}" for i in (0, -1)
        )
        return f"{self.name}: pf = {', and '.join(ends)}"


def fragility(
    model: Model,
    load: object,
    values: object,
    name: object = None,
    *,
    cov: float = 0.02,
    seed: int | None = SEED,
    year: float = 1,
) -> Fragility:
    target = one_draw(model, name, year, "fragility").target
    asked, load, levels = (
        str(load),
        _checked_load(model, load, target),
        _checked_values(load, values),
    )
    cov, seed = checked_cov(cov), checked_seed(seed)
    rows, warnings = [], [*_other_paths(model, load, target), *_unreached(model, load, levels)]
    for value in levels.tolist():
        where = f"At {load} = {value:g}: "
        try:
            given = given_value(model, load, value)
            if not given.inputs(target):
                certain = float(
                    np.all(median_pass(given, {"year": np.float64(year)}).checked(target) <= 0)
                )
                rows.append((certain, 0.0, certain, certain))
                continue
            found = failure_probability(given, target, cov=cov, seed=seed, year=year)
        except ModelError as error:
            raise ModelError(f"{where}{error}") from error
        rows.append((found.pf, found.cov, *found.ci))
        # That nothing fails at one end of the curve, and everything at the other, is no doubt.
        for text in found.warnings if 0 < found.pf < 1 else ():
            warnings += prefixed(where, [text]) if text.kind == "accuracy" else [text]
    table = pd.DataFrame(rows, pd.Index(levels, name=asked), ["pf", "cov", "low", "high"])
    return Fragility(
        name=model.name_of(target),
        load=asked,
        curve=table["pf"],
        cov=table["cov"],
        ci=table[["low", "high"]],
        warnings=tuple(one_per_topic([*warnings, *model.warnings(target)])),
        _unit=model.units.get(load),
    )


def _checked_load(model: Model, load: object, target: Target) -> str:
    if not isinstance(load, str) or load not in model.names:
        raise StudyError(f"{model.title} has no quantity {load!r}. {suggestion(load, model.names)}")
    if load in (*model.limit_states, *model.gates):
        raise StudyError(
            f"{load!r} is a limit state or gate, and not a load. Name the load first, as in "
            f"fragility('Hs', [3, 4, 5], {load!r})."
        )
    while load in model.aliases:
        load = model.aliases[load]
    read, copula = values_read(model, target), getattr(model.variables.get(load), "copula", None)
    if read.isdisjoint(copula.variables if copula else [load]):
        raise StudyError(
            f"{model.name_of(target)!r} does not depend on {load!r}, so its curve would be flat. "
            f"It depends on {quoted([name for name in model.variables if name in read])}."
        )
    return load


def _checked_values(load: str, values: object) -> FloatArray:
    listed = [values] if is_number(values) else []
    if isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping):
        listed = list(values)
    if not listed or not all(is_number(value) and np.isfinite(value) for value in listed):
        raise StudyError(
            f"The values of {load} must be a list of finite numbers, such as [3, 4, 5], "
            f"not {values!r:.60}."
        )
    return np.array(listed, dtype=float)


def _other_paths(model: Model, load: str, target: Target) -> list[Notice]:
    """Setting a quantity is the same as knowing it only if its causes act through it alone."""
    variable = model.variables.get(load)
    causes = {name for name in model.inputs(load) if name != load}
    if variable:  # a copula is conditioned, and a life variable tells little about one event
        causes = {n for n in model.inputs(*variable.law._names) if model.variables[n].group}
    elif not causes:
        return []
    rest = given_value(model, load, float(median_pass(model)[load].item())).upstream(target)
    partners = {
        name
        for cause in causes
        for name in getattr(model.variables[cause].copula, "variables", [cause])
    }
    if not (others := [name for name in model.variables if name in partners & rest]):
        return []
    text = (
        f"{load} is set to each value, while {quoted(others)}, which it depends on, is still drawn "
        f"as usual where {model.name_of(target)!r} reads it in other ways. For a curve in which "
        f"they change together, take {others[0]!r} as the load."
    )
    return [Notice(text, "assumption")]


def _unreached(model: Model, load: str, levels: FloatArray) -> list[Notice]:
    """A copula cannot tell what goes with a value that never occurs."""
    variable = model.variables.get(load)
    if variable is None or variable.copula is None:
        return []
    read = median_pass(model).__getitem__
    never = [v for v in levels if not np.isfinite(score_of(variable.law, v, read)).all()]
    if not never:
        return []
    text = (
        f"{load} = {', '.join(f'{value:g}' for value in never)} is at or beyond the end of "
        f"{variable.law!r}. The other variables of its copula are taken as for a value at that end."
    )
    return [Notice(text, "range")]
