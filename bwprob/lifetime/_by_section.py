"""The failure of sections in series, with each section's own probability."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bwprob.core import COLOURS, GREY, Result, axes, one_per_topic, plain, prefixed
from bwprob.lifetime._lifetime import lifetime
from bwprob.lifetime._result import Lifetime
from bwprob.methods import SETTINGS, TINY
from bwprob.model import Model, Target, median_pass
from bwprob.reliability import Estimate, failure_probability

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BySection(Result):
    """What a structure adds to the result of a study.

    ``sections`` has a row for each section: its own ``pf``, the relative error ``cov`` of that,
    and its ``share`` of their sum. Over a life, ``mode`` is its likeliest limit state.
    """

    sections: pd.DataFrame

    def plot_sections(self, ax: Axes | None = None) -> Axes:
        """Each section's own probability, with its 95% interval."""
        ax, table = axes(ax), self.sections
        rows, pf = np.arange(len(table)), table["pf"].to_numpy()
        errors = 2 * pf * np.minimum(table["cov"].to_numpy(), 0.5)
        colours = [COLOURS[int(value == pf.max() > 0)] for value in pf]
        ax.barh(rows, pf, 0.6, xerr=errors, color=colours, ecolor=GREY)
        modes = table.get("mode", [None] * len(table))
        labels = (
            f"{k} ({m})" if isinstance(m, str) else k
            for k, m in zip(table.index, modes, strict=True)
        )
        ax.set_yticks(rows, [plain(label) for label in labels])
        ax.set(xlabel="probability of failure of the section", ylim=(len(rows) - 0.4, -0.6))
        ax.set_xlim(left=0)
        return ax

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {**super()._tables(), "By section": self.sections}

    def _figures(self) -> dict[str, Callable[[Axes], object]]:
        return {**super()._figures(), "By section": self.plot_sections}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StructureLifetime(BySection, Lifetime):
    """A ``Lifetime`` with ``sections``. Its ``modes`` have names such as "head.armour"."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StructureEstimate(BySection, Estimate):
    """An ``Estimate`` with ``sections``."""


def fields_of(result: Result) -> dict[str, Any]:
    return {item.name: getattr(result, item.name) for item in dataclasses.fields(result)}


def parts_of(model: Model, target: Target) -> dict[str, str]:
    """For each section that the target concerns, the limit state or gate that fails it."""
    gate, parts = model.gate(target), {}
    whole = gate is not None and not any(str(target).startswith(f"{s}.") for s in model.sections)
    for name in map(str, gate.parts if gate and whole else [target]):
        parts[name.rpartition(".")[0]] = name
    return parts


def lifetime_by_section(
    model: Model, years: object = None, name: object = None, **options: Any
) -> StructureLifetime:
    """The whole, its sections and their limit states all come from one sample."""
    target = model.target(name)
    parts, leaves = parts_of(model, target), list(model.leaves(target))
    found = lifetime(model, years, name, parts=tuple(parts.values()), **options)
    table = _table({s: (found.modes[part], found.modes_cov[part]) for s, part in parts.items()})
    table["mode"] = [
        _governing(model, part, found.modes).rpartition(".")[2] if found.modes[part] else None
        for part in parts.values()
    ]
    modes = found.modes[leaves]
    own: dict[str, Any] = {
        "modes": modes,
        "modes_cov": found.modes_cov[leaves],
        "shares": (modes / max(modes.sum(), TINY)).rename("share"),
    }
    return StructureLifetime(**(fields_of(found) | own), sections=table)


def _governing(model: Model, target: Target, pf: pd.Series[float]) -> str:
    """Of parts in series the likeliest governs; of parts in parallel, the last to give way."""
    if (gate := model.gate(target)) is None:
        return str(target)
    pick = max if gate.kind == "any" else min
    return pick((_governing(model, part, pf) for part in gate.parts), key=pf.__getitem__)


def estimate_by_section(
    model: Model, name: object = None, *, cov: float = 0.02, **options: Any
) -> StructureEstimate:
    found = failure_probability(model, name, cov=cov, **options)
    parts, rows, warnings = parts_of(model, model.target(name)), {}, list(found.warnings)
    rough = min(SETTINGS.mode_error * cov, SETTINGS.telling_cov)
    for section, part in parts.items():
        if len(parts) == 1:
            rows[section] = found.pf, found.cov
        elif not model.inputs(part):
            rows[section] = float(np.all(median_pass(model).checked(part) <= 0)), 0.0
        else:
            own = failure_probability(model, part, cov=rough, **options)
            rows[section] = own.pf, own.cov
            doubts = (text for text in own.warnings if own.pf and text.kind == "accuracy")
            warnings += prefixed(f"For the section {section!r} alone: ", doubts)
    fields: dict[str, Any] = {**fields_of(found), "warnings": tuple(one_per_topic(warnings))}
    return StructureEstimate(**fields, sections=_table(rows))


def _table(rows: dict[str, tuple[float, float]]) -> pd.DataFrame:
    index = pd.Index(list(rows), name="section", dtype=object)
    table = pd.DataFrame(list(rows.values()), index, ["pf", "cov"], dtype=float)
    return table.assign(share=table["pf"] / max(table["pf"].sum(), TINY))
