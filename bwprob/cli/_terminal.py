"""What the commands print, and where their reports go."""

from __future__ import annotations

import codecs
import io
import os
import shlex
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bwprob.core import StudyError

if TYPE_CHECKING:
    from bwprob.report import Block, Report, Table

_PLAIN = {"\u0131": "i", "\u2013": "-", "\u2212": "-", "\u00b1": "+-", "\u00d7": "x"}


def tolerate_code_page() -> None:
    """Print the nearest plain letter for one that the terminal's code page lacks."""

    def nearest(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        letter = error.object[error.start]
        bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
        return _PLAIN.get(letter, bare or "?"), error.start + 1

    codecs.register_error("bwprob", nearest)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="bwprob")


@contextmanager
def prints_to_stderr() -> Iterator[None]:
    """Keep standard output clear of what a study prints, or a program that it starts."""
    with ExitStack() as stack:
        stream = sys.__stdout__
        if stream is not None and stream is sys.stdout:
            stream.flush()
            saved = os.dup(1)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 1)
            stack.callback(stream.flush)
            os.dup2(2, 1)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


def destination(out: str | None, default: str, *, as_json: bool) -> Path | None:
    """Where the report goes. A name that the user did not choose replaces only a report."""
    from bwprob.report import SIGNATURE, checked_path

    if out is not None:
        return checked_path(out)
    if as_json:
        return None
    path = checked_path(default)
    if path.exists():
        with path.open("rb") as file:
            if SIGNATURE.encode() not in file.read(500):
                raise StudyError(
                    f"{path} is in the way, and is not a report of bwprob. "
                    "Move it, or name the report with --out."
                )
    return path


def command_line(*words: object) -> str:
    """A command as this platform's shell takes it."""
    texts = ["bwprob", *map(str, words)]
    if os.name == "nt":
        return " ".join(f'"{t}"' if set(t) & set(" (),&^<>|;") else t for t in texts)
    return shlex.join(texts)


def say(text: str, *, indent: int = 2) -> None:
    """One paragraph: wrapped on a terminal, and on one line for a program that reads it."""
    if sys.stdout.isatty():
        width = max(min(shutil.get_terminal_size().columns - 1, 110), indent + 20)
        text = textwrap.fill(text, width, subsequent_indent=" " * indent, break_on_hyphens=False)
    click.echo(text)


def say_table(table: Table) -> None:
    from bwprob.report import cells

    shown = cells(table)
    click.echo(f"\n{table.caption}")
    lines = [shown.headings, *shown.rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        aligned = zip(line, widths, shown.styles, strict=True)
        texts = (t.rjust(w) if style == "number" else t.ljust(w) for t, w, style in aligned)
        click.echo("  " + "  ".join(texts).rstrip())


def finish(report: Report, path: Path | None, blocks: Iterable[Block], *, as_json: bool) -> None:
    """Print the verdict or the JSON, and exit with 1 if a part of the report failed."""
    from bwprob.report import as_json as json_text

    if as_json:
        click.echo(json_text(report), nl=False)
    else:
        _verdict(report, blocks)
        if path:
            click.echo(f"\nReport: {path}")
    if report.all_failures:
        click.get_current_context().exit(1)


def _verdict(report: Report, blocks: Iterable[Block]) -> None:
    from bwprob.report import Table

    subtitle = report.description.partition("\n\n")[0]
    say(f"{report.title}: {subtitle}" if subtitle else report.title)
    click.echo()
    say(click.style(report.answer.sentence, bold=True), indent=0)
    width = max(map(len, report.answer.facts), default=0)
    for key, text in report.answer.facts.items():
        say(f"  {key:<{width}}  {text}", indent=width + 4)
    for block in blocks:
        if isinstance(block, Table):
            say_table(block)
    if report.warnings or report.all_failures:
        click.echo()
    for text, source in report.main_warnings.items():
        label = f"Warning ({source}):" if source else "Warning:"
        say(f"{click.style(label, fg='yellow')} {text}")
    if count := len(report.method_warnings):
        notes = f"{count} notes" if count > 1 else "1 note"
        say(f"The report has {notes} on approximations such as FORM. The verdict rests on none.")
    for text in report.all_failures:
        say(f"{click.style('Error:', fg='red')} {text}")
