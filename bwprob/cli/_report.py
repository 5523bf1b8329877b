"""The ``report`` command."""

from pathlib import Path

import click

from bwprob.cli._terminal import destination, finish


@click.command("report")
@click.argument("result", metavar="RESULT.json")
@click.option(
    "--out",
    metavar="FILE",
    help="The report: .html, .pdf, .docx, .xlsx or .json.  [default: RESULT.html]",
)
def report(result: str, out: str | None) -> None:
    """Write a stored result again, without computing.

    RESULT.json is what 'bwprob run --out RESULT.json' wrote. The study is not needed.
    """
    from bwprob.report import read_report, save

    document = read_report(result)._report()
    path = destination(out, f"{Path(result).stem}.html", as_json=False)
    assert path is not None
    save(document, path)
    finish(document, path, document.answer.blocks, as_json=False)
