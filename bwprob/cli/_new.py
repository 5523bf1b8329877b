"""The ``new`` command."""

from __future__ import annotations

import json
import keyword
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bwprob.cli import _reading
from bwprob.cli._site import Site, site_options
from bwprob.cli._terminal import command_line, say
from bwprob.core import RecordError, StudyError, collecting, quoted

if TYPE_CHECKING:
    from bwprob.climate import ReturnLevelFit, StormFit

# The name of the class must not hide what the file imports.
_IMPORTED = ("RockArmour", "Overtopping", "Path")


@click.command("new")
@click.argument("file", metavar="FILE.toml|FILE.py")
@click.argument("more", nargs=-1, metavar="")
@click.option(
    "--record",
    "records",
    multiple=True,
    metavar="FILE...",
    help="Take the storms from this record of waves. The options below go with it.",
)
@site_options
@_reading.reading_options
def new(file: str, more: tuple[str, ...], records: tuple[str, ...], **reading: Any) -> None:
    """Write a commented study that runs as it is.

    A .toml file needs no Python, and runs no code. A .py file holds the same study as a class.
    """
    from importlib.resources import files

    import jinja2

    path = Path(file).expanduser()
    if (kind := path.suffix.lower()) not in (".toml", ".py"):
        stem = path.stem or "pier"
        raise StudyError(f"Call the study {stem}.toml, or {stem}.py to write it in Python.")
    if path.exists():
        raise StudyError(f"{path} exists, and is left as it is. Choose another name.")
    if not path.parent.is_dir():
        raise StudyError(f"There is no folder '{path.parent}' for the study. Make it first.")
    site = Site.taken_from(reading)
    reading = _reading.given(reading)
    if not records and (stray := [*more, *_reading.words(reading), *site.words]):
        raise StudyError(f"{stray[0]} goes with a record: write --record FILE.")
    read = _reported if site.return_levels else _recorded
    sea = read((*records, *more), reading, site, path) if records else None
    template = jinja2.Template(
        (files("bwprob.cli") / f"study{kind}.jinja").read_text("utf-8"),
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    name = "".join(w[0].upper() + w[1:] for w in re.findall(r"[^\W_]+", path.stem))
    if not name.isidentifier() or keyword.iskeyword(name) or name in _IMPORTED:
        name = "Breakwater"
    shown = re.sub(r"[^\w.-]", "_", path.name)
    text = template.render(name=name, file=shown, sea=sea)
    if kind == ".toml":
        text = _filled_in(text, path.stem, sea["events"] if sea else {})
    with path.open("x", encoding="utf-8") as stream:
        stream.write(text)
    say(f"Wrote {path}. Put in your own cross-section, then run: {command_line('run', file)}")


def _filled_in(text: str, stem: str, events: dict[str, Any]) -> str:
    from bwprob.files import Document

    document, title = Document(text), " ".join(re.findall(r"[^\W_]+", stem))
    if title:
        document.set(["title"], title[0].upper() + title[1:])
    for key, value in events.items():
        if key == "columns":  # TOML has no None
            value = {name: "none" if column is None else column for name, column in value.items()}
        document.set(["events", "storms", key], value)
    return document.text


def _recorded(
    records: tuple[str, ...], reading: dict[str, Any], site: Site, study: Path
) -> dict[str, Any]:
    """What the template needs to know of a record. It is fitted now, so that the study runs."""
    from bwprob.climate import fit_storms
    from bwprob.records import paths_of, read_record

    with collecting(), _reading.asking_for_options():
        record = read_record(records, **reading)
        if "Hs" not in record:
            raise RecordError(
                f"The record has {quoted(record.columns)}, but no wave height. "
                "Give a record of waves, or name the column: columns={'Hs': 'NAME'}."
            )
        fit = fit_storms(record, level=site.gauge(record), **site.keywords)
        Hs = fit.return_level(max(100, 2 / fit.per_year))
        water = fit.mean_level or 0
        if fit.tide is not None:
            water = fit.tide.high_waters["level"].max() - 1
    events = {"record": _named(study, paths_of(records)), **reading}
    events |= {"threshold": float(fit.threshold or 0), "separation": "48h"}
    if site.level:
        gauge = _named(study, paths_of(site.level))
        events["level"] = {"record": gauge, **site.gauge_reading} if site.gauge_reading else gauge
    return _sea(fit, Hs, water) | {
        "events": events | site.keywords,
        "files": _paths(study, paths_of(records)),
        "keywords": _keywords(reading),
        "gauge": _paths(study, paths_of(site.level)) if site.level else [],
        "gauge_keywords": _keywords(site.gauge_reading),
        "threshold": fit.threshold,
        "options": _keywords(site.keywords),
        "mean_level": fit.mean_level,
    }


def _reported(
    files: tuple[str, ...], reading: dict[str, Any], site: Site, study: Path
) -> dict[str, Any]:
    """The same of a table of return levels."""
    from bwprob.climate import from_return_levels

    site.check_table(files, _reading.words(reading))
    with collecting(), _reading.asking_for_options():
        fit = from_return_levels(files[0], **site.keywords)
        Hs = fit.return_level(100)
    water = fit.table.filter(["surge", "water_level"]).max().sum()
    (table,) = _paths(study, [Path(files[0])])
    return _sea(fit, Hs, water) | {
        "events": {"return_levels": _named(study, [Path(files[0])]), **site.keywords},
        "table": table,
        "options": _keywords(site.keywords),
        "mean_level": None,
    }


def _sea(fit: StormFit | ReturnLevelFit, Hs: float, water: float) -> dict[str, Any]:
    click.echo(f"{fit._headline()}.")
    variables = fit.events.variables
    return {
        "period": bool({"Tm", "Tp", "Tz", "Tm10"} & variables.keys()),
        "duration": "duration" in variables,
        "tide": "water_level" in variables,
        "surge": "surge" in variables,
        "direction": "direction" in variables,
        # A first guess at the cross-section, in proportion to the 100-year wave.
        "Dn50": max(round(0.34 * Hs, 1), 0.1),
        "crest": round(float(1.6 * Hs + 1 + water), 1),
    }


def _keywords(options: dict[str, Any]) -> str:
    return "".join(f", {key}={value!r}" for key, value in options.items())


def _named(study: Path, records: Iterable[Path]) -> str | list[str]:
    names = [_from(study, path) for path in records]
    return names if len(names) > 1 else names[0]


def _paths(study: Path, records: Iterable[Path]) -> list[str]:
    return [json.dumps(_from(study, path), ensure_ascii=False) for path in records]


def _from(study: Path, record: Path) -> str:
    """The way from the study's folder to a record in it or beside it; else the whole path."""
    folder, record = study.resolve().parent, record.resolve()
    near = record.is_relative_to(folder.parent)
    return (Path(os.path.relpath(record, folder)) if near else record).as_posix()
