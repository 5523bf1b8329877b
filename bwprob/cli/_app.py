"""The ``app`` command."""

from __future__ import annotations

import threading
from pathlib import Path

import click


@click.command("app")
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="The port on 127.0.0.1.  [default: 8642, or else a free one]",
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def app(folder: Path, port: int | None, no_browser: bool) -> None:
    """Edit and run studies in your browser.

    The studies are the TOML files in FOLDER, which is by default the current one, and is made if
    it is not there. The app can be reached only from this machine, at the address that it prints.
    """
    import webbrowser

    from bwprob.app import Server

    folder = folder.expanduser()
    folder.mkdir(parents=True, exist_ok=True)
    server = Server(folder, port)
    click.echo(f"The studies in {folder.resolve()} are at\n\n    {server.address}\n")
    click.echo("Press Ctrl+C to stop.")
    if not no_browser:  # some browsers return only when they are closed
        threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
    server.serve()
