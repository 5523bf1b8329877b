"""Every formula of the library, gathered from its public modules."""

import pkgutil
from importlib import import_module

from bwprob.models._formula import Formula, span


def catalogue() -> dict[str, Formula]:
    """The library's formulas by name.

    Returns
    -------
    dict
        The ``Formula`` of each, under a name such as ``"armour.hudson"``.

    Examples
    --------
    >>> catalogue()["armour.hudson"].valid
    {'cot_alpha': (1.5, 3.0)}
    """
    found: dict[str, Formula] = {}
    for entry in pkgutil.iter_modules(import_module("bwprob.models").__path__):
        if entry.ispkg or entry.name.startswith("_"):
            continue
        module = import_module(f"bwprob.models.{entry.name}")
        for name in module.__all__:
            about = getattr(getattr(module, name), "formula", None)
            if isinstance(about, Formula):
                found[about.name] = about
    return found


def markdown() -> str:
    """The reference page of the docs."""
    lines = [
        "# Formulas",
        "",
        "Each is a NumPy function under `bwprob.models` that broadcasts over arrays of any shape.",
        "It pairs the values of a Series by position, not by index, and returns a plain array.",
        "`bwprob formulas NAME` prints the same facts. This page is generated from the code.",
    ]
    subject = ""
    for name, about in catalogue().items():
        if name.partition(".")[0] != subject:
            subject = name.partition(".")[0]
            summary = (import_module(f"bwprob.models.{subject}").__doc__ or "").strip()
            lines += ["", f"## {subject}", "", summary]
        lines += ["", f"### {name}", "", about.summary, "", "```text", about.equation, "```", ""]
        lines += [about.notes, ""] if about.notes else []
        lines += ["| Argument | Unit | Meaning | Default |", "| --- | --- | --- | --- |"]
        for argument, (unit, meaning) in about.arguments.items():
            default = about.defaults.get(argument, "")
            lines.append(f"| `{argument}` | {unit} | {meaning} | {default} |")
        lines += ["", f"- Unit of the result: `{about.unit}`", f"- Source: {about.source}"]
        if about.valid:
            ranges = (f"`{key}` {span(*ends)}" for key, ends in about.valid.items())
            lines.append(f"- Tested for: {'; '.join(ranges)}")
        lines += [f"- Outside the range of `{key}`: {text}" for key, text in about.advice.items()]
        if about.unconfirmed:
            lines.append(f"- **Unconfirmed:** {about.unconfirmed}")
        lines += ["", "```pycon", about.example, "```"]
    return "\n".join(lines) + "\n"
