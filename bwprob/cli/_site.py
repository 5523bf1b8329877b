"""The options that describe a site, shared by ``climate`` and ``new``."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from bwprob.cli import _reading
from bwprob.core import RecordError

if TYPE_CHECKING:
    import pandas as pd


def _sectors(ctx: click.Context, option: click.Parameter, given: str | None) -> Any:
    if given is None or given.isdecimal():
        return given and int(given)
    number = r"\s*(\d+(?:\.\d+)?)\s*"
    pairs = [re.fullmatch(f"{number}-{number}", text) for text in given.split(",")]
    if not all(pairs):
        raise click.BadParameter(f"write it as 8, or as 300-60,60-150, not {given!r}.")
    return [(float(pair[1]), float(pair[2])) for pair in pairs if pair]


def _source(ctx: click.Context, option: click.Parameter, given: str | None) -> Any:
    return float(given) if given and re.fullmatch(r"\d*\.?\d+", given) else given


_OPTIONS: dict[str, dict[str, Any]] = {
    "level": {"multiple": True, "metavar": "FILE", "help": "A gauge's record of water levels."},
    "level_timezone": {"metavar": "ZONE", "help": "Its clock, if the file states none."},
    "level_unit": {"metavar": "UNIT", "help": "Its unit, if the file states none."},
    "tide": {"is_flag": True, "help": "Split the water levels into tide and surge."},
    "sectors": {"metavar": "N", "callback": _sectors}
    | {"help": "Fit by direction: so many sectors, or a list as 300-60,60-150."},
    "source": {"metavar": "NAME", "callback": _source}
    | {"help": "The error of the data: buoy, hindcast, ships, or a number as 0.1."},
    "return_levels": {"is_flag": True, "help": "The file is a table of return levels."},
    "per_year": {"type": float, "metavar": "X", "help": "The events of that table.  [default: 1]"},
}


def site_options(command: _reading.Command) -> _reading.Command:
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option("--" + name.replace("_", "-"), name, **settings)(command)
    return command


@dataclass(frozen=True)
class Site:
    level: tuple[str, ...]
    level_timezone: str | None
    level_unit: str | None
    tide: bool
    sectors: int | list[tuple[float, float]] | None
    source: str | float | None
    return_levels: bool
    per_year: float | None

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> Site:
        """Remove the site's options from those of a command."""
        site = cls(**{name: options.pop(name) for name in _OPTIONS})
        if not site.level and (site.level_timezone or site.level_unit):
            raise RecordError("--level-timezone and --level-unit go with a gauge: --level FILE.")
        if site.per_year is not None and not site.return_levels:
            raise RecordError("--per-year goes with a table: --return-levels.")
        return site

    @property
    def keywords(self) -> dict[str, Any]:
        """Those of ``fit_storms`` but for the gauge, or those of ``from_return_levels``."""
        chosen = {"tide": self.tide or None, "sectors": self.sectors, "source": self.source}
        return _reading.given(chosen | {"per_year": self.per_year})

    @property
    def words(self) -> list[str]:
        """The options as they were typed."""
        options = {key: value for key, value in vars(self).items() if not isinstance(value, bool)}
        if isinstance(self.sectors, list):
            options["sectors"] = ",".join(f"{start:g}-{end:g}" for start, end in self.sectors)
        flags = ["--tide"] * self.tide + ["--return-levels"] * self.return_levels
        return [*_reading.words(options), *flags]

    @property
    def gauge_reading(self) -> dict[str, Any]:
        """The keywords of ``read_record`` for the gauge."""
        units = {"level": self.level_unit} if self.level_unit else None
        return _reading.given({"timezone": self.level_timezone, "units": units})

    def gauge(self, waves: pd.DataFrame) -> pd.DataFrame | None:
        from bwprob.records import read_record

        if not self.level:
            return None
        try:
            gauge = read_record(self.level, **self.gauge_reading)
        except RecordError as error:
            text = re.sub(
                r"--units( \S*level=(\w+))?", r"--level-unit \2", _reading.as_options(str(error))
            )
            raise RecordError(text.replace("--timezone", "--level-timezone")) from None
        if gauge.attrs.get("timezone_assumed") and not waves.attrs.get("timezone_assumed"):
            raise RecordError(
                "The gauge states no time zone, so it cannot be paired with the waves. Give it, as "
                "in --level-timezone UTC+1."
            )
        return gauge

    def check_table(self, files: tuple[str, ...], others: list[str]) -> None:
        """Refuse what does not go with a table of return levels."""
        allowed = ("--return-levels", "--source", "--per-year")
        if stray := [w for w in (*others, *self.words) if w.startswith("--") and w not in allowed]:
            raise RecordError(f"{stray[0]} is for a record, and not for a table of return levels.")
        if len(files) > 1:
            raise RecordError("A table of return levels is one file. Put all its rows in one.")
