"""The ``run`` command."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from bwprob.cli._terminal import command_line, destination, finish, prints_to_stderr
from bwprob.core import StudyError, collecting

if TYPE_CHECKING:
    from bwprob.report import LifetimeMethod


@click.command("run")
@click.argument("study", metavar="NAME|FILE.py[:Class]")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    help='Override a quantity: Dn50=1.4, or "Hs=Gumbel(3, 0.5)". May be repeated.',
)
@click.option("--years", type=int, metavar="N", help="Years to cover.  [default: the design life]")
@click.option("--seed", type=int, default=0, metavar="N", help="Random seed.  [default: 0]")
@click.option(
    "--method",
    type=click.Choice(["auto", "kernel", "simulation"]),
    default="auto",
    help="Of the lifetime analysis.  [default: auto]",
)
@click.option(
    "--out", metavar="FILE", help="The report: .html, .xlsx or .json.  [default: NAME.html]"
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
@click.option("--workers", type=int, metavar="N", help="Threads, or processes for scalar code.")
@click.option("--scheduler", metavar="ADDRESS", help="Send the work to this Dask scheduler.")
def run(
    study: str,
    settings: tuple[str, ...],
    years: int | None,
    seed: int,
    method: LifetimeMethod,
    out: str | None,
    as_json: bool,
    workers: int | None,
    scheduler: str | None,
) -> None:
    """Analyse a study, print the verdict and write its report.

    NAME is one of the published studies that 'bwprob list' shows. FILE.py holds a study of your
    own; add :Class where it holds several.
    """
    from bwprob.cli._settings import overrides
    from bwprob.cli._source import Source
    from bwprob.report import build, save

    source, changes = Source.named(study), overrides(settings)
    path = destination(out, f"{source.stem}.html", as_json=as_json)
    words = [word for text in settings for word in ("--set", text)]
    words += [] if years is None else ["--years", str(years)]
    words += [] if method == "auto" else ["--method", method]
    command = command_line("run", study, *words, "--seed", seed)
    with prints_to_stderr():
        with collecting() as early:
            subject = source.load(changes)
        with _cluster(scheduler) as executor:
            options = {"progress": not as_json, "workers": workers, "executor": executor}
            report = build(subject, years, seed, options, command, method=method)  # type: ignore[arg-type]
        report.warn(early)
        if path:
            save(report, path)
    finish(report, path, report.answer.blocks, as_json=as_json)


@contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise StudyError("--scheduler needs Dask: pip install 'bwprob[dask]'.") from None
    connect: Any = Client
    try:
        client = connect(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise StudyError(
            f"No Dask scheduler answers at {address!r} ({error}). "
            "Give the address that 'dask scheduler' prints."
        ) from None
    with client:
        if not client.nthreads():
            click.echo(f"Waiting for a worker to join {address}.", err=True)
        yield client
