"""The options that every command on a study takes, and where its work runs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from bwprob.cli._reading import Command
from bwprob.core import StudyError

_OPTIONS = (
    click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="NAME=VALUE",
        help='Override a quantity: Dn50=1.4, or "Hs=Gumbel(3, 0.5)". May be repeated.',
    ),
    click.option("--seed", type=int, default=0, metavar="N", help="Random seed.  [default: 0]"),
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else."),
    click.option("--workers", type=int, metavar="N", help="Threads, or processes for scalar code."),
    click.option("--scheduler", metavar="ADDRESS", help="Send the work to this Dask scheduler."),
)
lifetime_method = click.option(
    "--method",
    type=click.Choice(["auto", "kernel", "simulation"]),
    default="auto",
    help="Of the lifetime analysis.  [default: auto]",
)


def study_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


@contextmanager
def cluster(address: str | None) -> Iterator[Any]:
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
