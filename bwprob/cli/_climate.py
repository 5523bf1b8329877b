"""The ``climate`` command."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bwprob.cli import _reading
from bwprob.cli._further import Further, further_options
from bwprob.cli._site import Site, site_options
from bwprob.cli._terminal import command_line, destination, finish, say, say_table
from bwprob.core import Notice, RecordError, collecting, quoted

if TYPE_CHECKING:
    import pandas as pd

    from bwprob.climate import Fit
    from bwprob.report import Report, Table


@click.command("climate")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--column", metavar="NAME", help="The quantity to fit.  [default: Hs, or level]")
@click.option("--threshold", type=float, metavar="X", help="Of storms.  [default: chosen]")
@click.option("--separation", metavar="TIME", help="Calm between two storms.  [default: 48h]")
@click.option("--annual-maxima", is_flag=True, help="Fit the maximum of each year, not storms.")
@click.option(
    "--family", metavar="NAME", help="The distribution.  [default: gpd, or gev for maxima]"
)
@click.option("--out", metavar="FILE", help="The report: .html, .pdf, .docx, .xlsx or .json.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
@site_options
@further_options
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
    With --tide, a gauge alone is split into tide and surge. For a table of model tests, see
    'bwprob calibrate'.
    """
    from bwprob.report import save

    site, further = Site.taken_from(reading), Further.taken_from(reading)
    stem = re.sub(r"[^\w-]+", "", Path(files[0]).name.partition(".")[0]) or "record"
    path = destination(out, f"{stem}-climate.html", as_json=as_json)
    inputs = [Path(file) for file in (*files, *site.level, *further.files)]
    if path and path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
        raise RecordError(f"{path} is the record itself. Give the report another name.")
    if separation and re.fullmatch(r"[\d.]+", separation):
        separation += "h"
    choices = _reading.given({"threshold": threshold, "separation": separation, "family": family})
    options = _reading.words({"column": column, **choices, **reading})
    options += ["--annual-maxima"] * annual_maxima + further.words
    command = command_line("climate", *files, *options, *site.words)
    with collecting() as doubts, _reading.asking_for_options():
        if site.return_levels:
            site.check_table(files, options)
            report, tables = _of_table(files[0], site, command)
        else:
            record, gauge = _read(files, site, reading, quiet=as_json)
            if site.tide and gauge is None and "Hs" not in record:
                others = [*_reading.words(choices), *["--annual-maxima"] * annual_maxima]
                report, tables = _of_gauge(record, [*others, *further.words, *site.words], command)
            else:
                choices |= site.keywords | ({} if gauge is None else {"level": gauge})
                fit = _fit(
                    fitted := further.corrected(record, column), column, annual_maxima, choices
                )
                report, tables = _of_fit(fitted, gauge, fit, command)
                tables += further.add_to(report, record, fit)
    report.warn(doubts)
    report.sources = {Notice(_reading.as_options(text), text.kind): "" for text in report.sources}
    if path:
        save(report, path)
    finish(report, path, tables, as_json=as_json)


def _read(
    files: tuple[str, ...], site: Site, reading: dict[str, Any], *, quiet: bool
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    from bwprob.records import read_record
    from bwprob.report import by_file, record_table

    record = read_record(files, **_reading.given(reading))
    gauge = site.gauge(record)
    for table in (record, gauge):
        if table is not None and not quiet:
            for note in by_file(table.attrs["notes"]):
                say(_reading.as_options(note))
            say_table(record_table(table))
            click.echo()
    return record, gauge


def _of_fit(
    record: pd.DataFrame, gauge: pd.DataFrame | None, fit: Fit, command: str
) -> tuple[Report, list[Table]]:
    from bwprob.climate import StormFit
    from bwprob.report import Table, climate_report

    unit = f" ({fit.unit})" if fit.unit else ""
    tables = [Table(f"Return levels{unit}, with 95% intervals", fit.return_levels())]
    if isinstance(fit, StormFit):
        by_sector = [Table(*item) for item in fit._sector_tables().items()]
        tables = [Table(*fit._largest(5)), *tables, *by_sector[:1]]
    return climate_report(record, fit, command, gauge), tables


def _of_gauge(record: pd.DataFrame, words: list[str], command: str) -> tuple[Report, list[Table]]:
    from bwprob.climate import tide
    from bwprob.report import Table, tide_report

    if stray := [word for word in words if word.startswith("--") and word != "--tide"]:
        raise RecordError(f"{stray[0]} does not go with --tide on a gauge alone. Leave one out.")
    found = tide(record)
    return tide_report(record, found, command), [Table(*item) for item in found._tables().items()]


def _of_table(file: str, site: Site, command: str) -> tuple[Report, list[Table]]:
    from bwprob.climate import from_return_levels
    from bwprob.report import Table, levels_report

    fit = from_return_levels(file, **site.keywords)
    report = levels_report(Path(file).name, fit, command)
    return report, [Table(*item) for item in fit._tables().items()]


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
        raise RecordError(f"--{unused[0]} is for storms, and annual maxima are fitted here.")
    return fit(values if yearly else annual_maxima(record, str(column))[column], **choices)
