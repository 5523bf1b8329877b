"""The report of a record and of the extremes fitted to it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from bwprob.climate import UNITS, Fit, StormFit
from bwprob.core import Result, axes, plain, to_error
from bwprob.report._document import Answer, Block, Figure, Report, Table, Text, shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def by_file(notes: Iterable[str]) -> list[str]:
    """A reader's notes, with those that are about the same files in one paragraph."""
    grouped: dict[str, list[str]] = {}
    for note in notes:
        files = match[0] if (match := re.match(r"[^:]*\.\w+( and \d+ more)?: ", note)) else ""
        grouped.setdefault(files, []).append(note.removeprefix(files))
    return [files + " ".join(texts) for files, texts in grouped.items()]


def fit_blocks(fit: Result, told: Collection[str] = ()) -> Iterator[Block]:
    headline, *rest = shown(fit)
    yield headline
    yield from map(Text, by_file(note for note in getattr(fit, "notes", ()) if note not in told))
    yield from rest


def record_table(record: pd.DataFrame) -> Table:
    rows = {
        name: {
            "unit": UNITS.get(str(name)),
            "values": int(column.count()),
            "first": column.first_valid_index(),
            "last": column.last_valid_index(),
            "mean": None if name == "direction" else column.mean(),
            "largest": None if name == "direction" else column.max(),
        }
        for name, column in record.items()
    }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("quantity")
    return Table("What was read (times in UTC)", frame)


def climate_report(record: pd.DataFrame, fit: Fit, command: str) -> Report:
    files, notes = record.attrs["files"], record.attrs["notes"]
    named = ", ".join(files) if len(files) <= 3 else f"{files[0]} and {len(files) - 1} more files"
    report = Report(f"Extremes of {fit.name}", named, _answer(fit), command=command)
    report.warn([*record.attrs["warnings"], *fit.warnings])
    table = record_table(record)
    series = Figure(f"The highest {fit.name} of each day", partial(_series, record, fit))
    report.add("The record", [table, *map(Text, by_file(notes)), series])
    blocks: list[Block] = []
    about: dict[str, Any] = {"files": files, "columns": table.frame.T.to_dict(), "notes": notes}
    report.data["record"] = about
    with report.attempt("The diagnostics", blocks):
        report.data |= {
            key: value
            for key, value in fit.to_dict().items()
            if key not in ("warnings", "warning_kinds")
        }
        blocks += fit_blocks(fit, notes)
    report.add("The fit", blocks)
    if isinstance(fit, StormFit):
        report.add("The storms", [Table(f"All storms ({fit._storm_units})", fit.storms)])
    return report


def _answer(fit: Fit) -> Answer:
    levels = fit.return_levels()
    level, low, high = levels.iloc[-1][["level", "low", "high"]]
    unit = f" {fit.unit}" if fit.unit else ""
    error = min((high - low) / 4, 0.1)
    level, low, high = (to_error(value, error) for value in (level, low, high))
    facts = {}
    if fit.threshold is None:
        facts["Sample"] = f"{fit.n} annual maxima"
    else:
        facts["Storms"] = (
            f"{fit.n} over {fit.threshold:.4g}{unit} in {fit.observed_years:.3g} observed years, "
            f"{fit.per_year:.3g} a year"
        )
    facts["Fit"] = Fit._headline(fit)
    return Answer(
        f"The {levels.index[-1]:.4g}-year {fit.name} is {level}{unit} "
        f"(95% interval {low} to {high}{unit}).",
        facts=facts,
    )


def _series(record: pd.DataFrame, fit: Fit, ax: Axes) -> None:
    highest = record[fit.name].dropna().resample("D").max()
    sparse = highest.count() < len(highest) / 5  # a line would show nothing between gaps
    shown = highest.dropna() if sparse else highest
    times = pd.DatetimeIndex(shown.index).tz_localize(None)
    axes(ax).plot(times, shown, "." if sparse else "-", linewidth=0.4)
    if fit.threshold is not None:
        ax.axhline(fit.threshold, color="black", linestyle="--", linewidth=1, label="threshold")
        ax.legend(loc="upper left", frameon=False)
    ax.locator_params(axis="y", nbins=6)
    ax.set(xlabel="Time (UTC)", ylabel=plain(fit.name, fit.unit))
