"""The ``climate`` command."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bwprob.cli import _reading
from bwprob.cli._terminal import command_line, destination, finish, say, say_table
from bwprob.core import Notice, RecordError, collecting, quoted

if TYPE_CHECKING:
    import pandas as pd

    from bwprob.climate import Fit


@click.command("climate")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--column", metavar="NAME", help="The quantity to fit.  [default: Hs, or level]")
@click.option("--threshold", type=float, metavar="X", help="Of storms.  [default: chosen]")
@click.option("--separation", metavar="TIME", help="Calm between two storms.  [default: 48h]")
@click.option("--annual-maxima", is_flag=True, help="Fit the maximum of each year, not storms.")
@click.option("--family", metavar="NAME", help="The law.  [default: gpd, or gev for maxima]")
@click.option("--out", metavar="FILE", help="The report: .html, .xlsx or .json.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
@_reading.reading_options
def climate(
    files: tuple[str, ...],
    column: str | None,
    threshold: float | None,
    separation: str | None,
    annual_maxima: bool,
    family: str | None,
    out: str | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Fit the extremes of a record of waves or water levels.

    Prints what was read, the storms and the return levels, and writes a report with the
    diagnostics. Most files need no option; where one is ambiguous, the error names the option.
    """
    from bwprob.climate import StormFit
    from bwprob.records import read_record
    from bwprob.report import Table, by_file, climate_report, record_table, save

    stem = re.sub(r"[^\w-]+", "", Path(files[0]).name.partition(".")[0]) or "record"
    path = destination(out, f"{stem}-climate.html", as_json=as_json)
    if path and path.exists() and any(Path(f).exists() and path.samefile(f) for f in files):
        raise RecordError(f"{path} is the record itself. Give the report another name.")
    if separation and re.fullmatch(r"[\d.]+", separation):
        separation += "h"
    choices = _reading.given({"threshold": threshold, "separation": separation, "family": family})
    options = _reading.words({"column": column, **choices, **reading})
    command = command_line("climate", *files, *options, *["--annual-maxima"] * annual_maxima)
    with collecting() as doubts, _reading.asking_for_options():
        record = read_record(files, **_reading.given(reading))
        if not as_json:
            for note in by_file(record.attrs["notes"]):
                say(_reading.as_options(note))
            say_table(record_table(record))
            click.echo()
        fit = _fit(record, column, annual_maxima, choices)
        report = climate_report(record, fit, command)
    report.warn(doubts)
    report.sources = {Notice(_reading.as_options(text), text.kind): "" for text in report.sources}
    if path:
        save(report, path)
    unit = f" ({fit.unit})" if fit.unit else ""
    tables = [Table(f"Return levels{unit}, with 95% intervals", fit.return_levels())]
    if isinstance(fit, StormFit):
        tables.insert(0, Table(*fit._largest(5)))
    finish(report, path, tables, as_json=as_json)


def _fit(record: pd.DataFrame, column: str | None, maxima: bool, choices: dict[str, Any]) -> Fit:
    from bwprob.climate import annual_maxima, fit, fit_storms

    column = column or next((name for name in ("Hs", "level") if name in record), None)
    if column not in record:
        wanted = repr(column) if column else "wave height or water level"
        raise RecordError(
            f"The record has no {wanted}; it has {quoted(record.columns)}. "
            "Choose one with --column, or name the file's column with --columns."
        )
    values = record[column].dropna()
    yearly = len(values) > 1 and values.index.to_series().diff().median().days > 200
    if not (maxima or yearly):
        return fit_storms(record, str(column), **choices)
    if unused := sorted(choices.keys() - {"family"}):
        raise RecordError(f"--{unused[0]} picks storms, and annual maxima are fitted here.")
    return fit(values if yearly else annual_maxima(record, str(column))[column], **choices)
