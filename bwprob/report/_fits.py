"""The transfers and calibrations that a study's quantities come from."""

from __future__ import annotations

from collections.abc import Iterator

from bwprob.core import Result
from bwprob.model import Model
from bwprob.report._document import Block, Report, Text, shown


def fits_behind(model: Model) -> dict[Result, list[str]]:
    """Each fit that a variable or a derived quantity remembers, with their names."""
    sources = {name: variable.law._fit for name, variable in model.variables.items()}
    sources |= {name: getattr(m.function, "_fit", None) for name, m in model.methods.items()}
    found: dict[Result, list[str]] = {}
    for name in model.names:
        if isinstance(fit := sources.get(name), Result):
            found.setdefault(fit, []).append(name)
    return found


def fits_blocks(report: Report, model: Model) -> Iterator[Block]:
    for fit, names in fits_behind(model).items():
        title = ", ".join(names)
        blocks: list[Block] = [Text(title, "heading")]
        with report.attempt(f"The fit of {title}", blocks):
            report.data.setdefault("fits", {})[title] = fit.to_dict()
            headline, *rest = shown(fit)
            blocks += [headline, *map(Text, getattr(fit, "notes", ())), *rest]
        yield from blocks
