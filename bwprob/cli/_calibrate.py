"""The ``calibrate`` command."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bwprob.cli import _reading
from bwprob.cli._formulas import matches
from bwprob.cli._terminal import command_line, destination, finish
from bwprob.core import RecordError, StudyError, collecting, quoted

if TYPE_CHECKING:
    import pandas as pd


@click.command("calibrate")
@click.argument("file")
@click.argument("formula")
@click.option("--measured", required=True, metavar="NAME", help="The column of the results.")
@click.option("--fit", multiple=True, metavar="NAME", help="A coefficient to refit.")
@click.option("--prior", type=float, metavar="COV", help="The published scatter, as 0.18.")
@click.option("--detection", type=float, metavar="X", help="The least result that can be seen.")
@click.option("--out", metavar="FILE", help="The report: .html, .pdf, .docx, .xlsx or .json.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
def calibrate(file: str, formula: str, out: str | None, as_json: bool, **options: Any) -> None:
    """Calibrate a formula with a table of model tests.

    FILE is a CSV or xlsx table with a row for each test, and the formula's arguments as columns.
    FORMULA is one that 'bwprob formulas' lists, such as hudson.
    """
    from bwprob import calibration
    from bwprob.models import catalogue
    from bwprob.report import calibration_report, save

    if len(names := matches(formula, list(catalogue()))) > 1:
        raise StudyError(f"{formula!r} stands for several formulas. Name one of {quoted(names)}.")
    subject, _, name = names[0].partition(".")
    function = getattr(import_module(f"bwprob.models.{subject}"), name)
    path = destination(out, f"{Path(file).stem}-calibration.html", as_json=as_json)
    if path and path.exists() and Path(file).exists() and path.samefile(file):
        raise RecordError(f"{path} is the table of tests itself. Give the report another name.")
    with collecting():  # the result holds its warnings
        found = calibration.calibrate(_table(Path(file)), function, **options)
    command = command_line("calibrate", file, formula, *_reading.words(options))
    report, tables = calibration_report(Path(file).name, found, command)
    if path:
        save(report, path)
    finish(report, path, tables, as_json=as_json)


def _table(path: Path) -> pd.DataFrame:
    import csv
    import zipfile

    import pandas as pd

    try:
        if path.suffix.lower() == ".xlsx":
            table = pd.read_excel(path)
        else:
            with path.open(encoding="utf-8-sig", errors="replace") as text:
                heading = text.readline()
                text.seek(0)
                separator = max(",;\t", key=heading.count)
                commas = separator != "," and "," in text.read()
                text.seek(0)
                table = pd.read_csv(text, sep=separator, decimal="," if commas else ".")
    except (ValueError, KeyError, csv.Error, zipfile.BadZipFile) as error:
        raise RecordError(
            f"{path} cannot be read as a table with one line of headings: {error}"
        ) from None
    return table.rename(columns=lambda name: str(name).strip())
