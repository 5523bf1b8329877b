"""Transfers, calibrations, windows and contours, in a study's report or in a command's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from bwprob.core import Result, jsonable
from bwprob.model import Model
from bwprob.report._document import Answer, Block, Figure, Report, Table, Text, shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bwprob.calibration import Calibration

_CONTOUR_ROWS = 15  # every so many degrees of a contour are listed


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
            blocks += _blocks(fit)
        yield from blocks


def _blocks(fit: Result) -> list[Block]:
    headline, *rest = shown(fit)
    return [headline, *map(Text, getattr(fit, "notes", ())), *rest]


def add_fit(report: Report, title: str, key: str, fit: Result) -> list[Table]:
    """Add a fit as a section, and under ``key`` in the JSON. Its main table is given back."""
    blocks: list[Block] = []
    with report.attempt(title, blocks):
        report.data[key] = fit.to_dict()
        blocks += _blocks(fit)
        report.answer.facts[title.removeprefix("The ").capitalize()] = fit._headline()
    report.warn(fit.warnings)
    report.add(title, blocks)
    return [block for block in blocks if isinstance(block, Table)][:1]


def add_contours(report: Report, contours: Sequence[pd.DataFrame]) -> list[Table]:
    """Add environmental contours as a section. Their outermost points are given back."""
    by_years = {f"{contour.attrs['years']:g}": contour for contour in contours}
    report.data["contours"] = jsonable(by_years)
    corners = {
        (years, f"highest {name}"): contour.iloc[contour[name].argmax()]
        for years, contour in by_years.items()
        for name in contour
    }
    frame = pd.DataFrame.from_dict(corners, orient="index").rename_axis(["years", "point"])
    outermost = Table("The outermost points of the contours", frame)
    points = [
        Table(f"The {years}-year contour", contour.iloc[:-1:_CONTOUR_ROWS].reset_index(drop=True))
        for years, contour in by_years.items()
    ]
    figure = Figure("Environmental contours by inverse FORM", partial(_draw_contours, contours))
    report.add("Contours", [figure, outermost, *points])
    return [outermost]


def _draw_contours(contours: Sequence[pd.DataFrame], ax: Axes) -> None:
    for contour in contours:
        contour.plot(ax=ax)


def calibration_report(file: str, found: Calibration, command: str) -> tuple[Report, list[Table]]:
    """The report of a table of model tests, and the tables to print."""
    low, high = found.factor.quantile([0.05, 0.95])
    answer = Answer(
        f"Measured over predicted has a mean of {found.bias:.3g} and a coefficient of variation "
        f"of {found.cov:.3g}.",
        facts={"Model factor": f"from {low:.3g} to {high:.3g} in 90% of new cases"},
    )
    report = Report(f"Calibration of {found.formula}", file, answer, command=command)
    tables = add_fit(report, "The calibration", "calibration", found)
    report.add("The tests", [Table("All tests", found.tests)])
    return report, tables
