"""The ``formulas`` command."""

import json

import click

from bwprob.core import StudyError, quoted, suggestion


@click.command("formulas")
@click.argument("name", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
def formulas(name: str | None, as_json: bool) -> None:
    """List the formulas, or explain one.

    NAME is a formula, such as armour.hudson or just hudson, or a subject, such as overtopping.
    """
    from bwprob.models import catalogue

    known = catalogue()
    names = list(known) if name is None else matches(name, list(known))
    if as_json:
        chosen = [known[key].to_dict() for key in names]
        click.echo(json.dumps({"formulas": chosen}, indent=2, allow_nan=False))
    elif len(names) == 1:
        click.echo(str(known[names[0]]))
    else:
        width = max(map(len, names))
        for key in names:
            click.echo(f"{key:<{width}}  {known[key].summary}")
        click.echo("\nFor the equation, units, ranges and source of one: bwprob formulas NAME")


def matches(name: str, known: list[str]) -> list[str]:
    """The formulas that a full name, a subject or a bare name stands for."""
    wanted = name.strip().lower().replace("-", "_").removeprefix("bwprob.").removeprefix("models.")
    bare = {key: key.partition(".")[2] for key in known}
    found = [key for key in known if wanted in (key, key.partition(".")[0])]
    found = found or [key for key in known if bare[key] == wanted]
    if found:
        return found
    similar = [key for key in known if wanted and wanted in key]
    hint = (
        f"These have it in their name: {quoted(similar[:6])}."
        if similar
        else suggestion(wanted, known if "." in wanted else dict.fromkeys(bare.values()))
    )
    raise StudyError(f"There is no formula {name!r}. {hint} 'bwprob formulas' lists them all.")
