"""The ``bwprob`` command, and how it ends."""

from typing import Any

import click

from bwprob._version import __version__
from bwprob.cli._app import app
from bwprob.cli._calibrate import calibrate
from bwprob.cli._climate import climate
from bwprob.cli._design import optimise, solve, sweep
from bwprob.cli._formulas import formulas
from bwprob.cli._new import new
from bwprob.cli._report import report
from bwprob.cli._run import run
from bwprob.cli._terminal import tolerate_code_page
from bwprob.core import ModelError, RecordError, StudyError


class _Commands(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        tolerate_code_page()
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (StudyError, ModelError, RecordError) as error:
            click.echo(f"Error: {error}", err=True)
        except BrokenPipeError:
            raise  # click ends quietly
        except OSError as error:
            where = f": {error.filename}" if error.filename else ""
            click.echo(f"Error: {error.strerror or error}{where}", err=True)
        except KeyboardInterrupt:
            click.echo("\nInterrupted.", err=True)
            raise click.exceptions.Exit(130) from None
        raise click.exceptions.Exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="bwprob", message="%(prog)s %(version)s")
def main() -> None:
    """Probabilistic design of breakwaters and dikes.

    Try 'bwprob run foca', then start a study of your own with 'bwprob new pier.toml'.
    """


@main.command("list")
def list_studies() -> None:
    """List the published studies."""
    from bwprob.studies import names

    width = max(map(len, names()))
    for name, about in names().items():
        click.echo(f"{name:<{width}}  {about}")


for _command in (run, report, solve, sweep, optimise, new, climate, calibrate, formulas):
    main.add_command(_command)
main.add_command(app)
