"""The report of a record and of the extremes fitted to it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from bwprob.climate import UNITS, Fit, ReturnLevelFit, StormFit, Tide, surge_extremes
from bwprob.core import RecordError, Result, axes, plain, to_error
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
    """A fit, and under headings of their own the parts of the site that it describes."""
    yield from _result_blocks(fit, told)
    for title, blocks in _site(fit).items():
        yield Text(title, "heading")
        yield from blocks


def _site(fit: Result) -> dict[str, Iterator[Block]]:
    if not isinstance(fit, StormFit):
        return {}
    parts = {"Directions": _directions(fit)} if fit._sector_figures() else {}
    if fit.tide is not None and fit.surge is not None:
        parts |= {"The tide": _result_blocks(fit.tide), "The skew surge": _result_blocks(fit.surge)}
    return parts


def _directions(fit: StormFit) -> Iterator[Block]:
    yield from (Table(*item) for item in fit._sector_tables().items())
    yield from (Figure(*item) for item in fit._sector_figures().items())


def _result_blocks(fit: Result, told: Collection[str] = ()) -> Iterator[Block]:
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


def climate_report(
    record: pd.DataFrame, fit: Fit, command: str, gauge: pd.DataFrame | None = None
) -> Report:
    report = Report(f"Extremes of {fit.name}", _named(record), _answer(fit), command=command)
    series = Figure(f"The highest {fit.name} of each day", partial(_series, record, fit))
    _add_record(report, "record", record, series)
    if gauge is not None:
        _add_record(report, "gauge", gauge)
    _add_fit(report, "The fit", fit, record.attrs["notes"])
    for title, part in _site(fit).items():
        blocks: list[Block] = []
        with report.attempt(title, blocks):
            blocks += part
        report.add(title, blocks)
    if isinstance(fit, StormFit):
        report.add("The storms", [Table(f"All storms ({fit._storm_units})", fit.storms)])
    return report


def tide_report(record: pd.DataFrame, tide: Tide, command: str) -> Report:
    headline = (
        f"Mean high water is {tide.high_waters['tide'].mean():.2f} m above the gauge's datum, and "
        f"the largest skew surge is {tide.high_waters['skew_surge'].max():.2f} m."
    )
    answer = Answer(headline, facts={"Tide": tide._headline()})
    report = Report("Tide and surge", _named(record), answer, command=command)
    _add_record(report, "record", record)
    _add_fit(report, "The tide", tide)
    try:
        surges = surge_extremes(tide)
    except RecordError as error:
        report.add("The skew surge", [Text(str(error))])
    else:
        report.warn(surges.warnings)
        report.data["surge"] = surges.to_dict()
        report.add("The skew surge", list(_result_blocks(surges)))
    report.add("The constituents", [Table("All constituents", tide.constituents)])
    return report


def levels_report(file: str, fit: ReturnLevelFit, command: str) -> Report:
    levels = fit._all_round()["level"]
    headline = f"The {levels.index[-1]:g}-year Hs from all directions is {levels.iloc[-1]:.2f} m."
    miss = (fit.table["fitted"] - fit.table["Hs"]).abs().max()
    facts = {"Fit": f"{len(fit.table)} return levels, met within {max(miss, 0.01):.2f} m"}
    report = Report("Return levels of Hs", file, Answer(headline, facts=facts), command=command)
    _add_fit(report, "The fit", fit)
    return report


def _named(record: pd.DataFrame) -> str:
    files = record.attrs["files"]
    return ", ".join(files) if len(files) <= 3 else f"{files[0]} and {len(files) - 1} more files"


def _add_record(report: Report, what: str, record: pd.DataFrame, *more: Block) -> None:
    files, notes, table = record.attrs["files"], record.attrs["notes"], record_table(record)
    report.warn(record.attrs["warnings"])
    report.add(f"The {what}", [table, *map(Text, by_file(notes)), *more])
    about: dict[str, Any] = {"files": files, "columns": table.frame.T.to_dict(), "notes": notes}
    report.data[what] = about


def _add_fit(report: Report, title: str, fit: Result, told: Collection[str] = ()) -> None:
    report.warn(fit.warnings)
    blocks: list[Block] = []
    with report.attempt("The diagnostics", blocks):
        report.data |= {
            key: value
            for key, value in fit.to_dict().items()
            if key not in ("warnings", "warning_kinds")
        }
        blocks += _result_blocks(fit, told)
    report.add(title, blocks)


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
    if isinstance(fit, StormFit) and fit.tide is not None and fit.surge is not None:
        facts["Tide"] = fit.tide._headline()
        surges = fit.surge.return_levels()["level"]
        facts["Skew surge"] = f"{surges.iloc[-1]:.2f} m once in {surges.index[-1]:g} years"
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
