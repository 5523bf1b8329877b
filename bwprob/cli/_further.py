"""The options of ``climate`` that need a second record, or add a further fit to the report."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import click

from bwprob.cli import _reading
from bwprob.core import RecordError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from bwprob.climate import ChangeFactors, Fit, StormFit
    from bwprob.report import Report, Table

_FILES: dict[str, Any] = {"multiple": True, "metavar": "FILE"}
_OPTIONS: dict[str, dict[str, Any]] = {
    "nearshore": _FILES | {"help": "A record at the site: fit the transfer to it."},
    "lag": {"metavar": "TIME", "help": "By which that record follows.  [default: 0h]"},
    "observed": _FILES | {"help": "Measurements by which to correct the record's bias."},
    "control": _FILES | {"help": "A climate model's run of the past."},
    "projection": _FILES | {"help": "Its run of the future: find the factors of change."},
    "window": {"type": click.IntRange(1), "metavar": "YEARS"}
    | {"help": "Fit in moving windows: the projection, or else the annual maxima."},
    "other_columns": {"metavar": "Hs=NAME", "multiple": True, "callback": _reading._pairs}
    | {"help": "As --columns, for the four records above."},
    "other_timezone": {"metavar": "ZONE", "help": "Their clock.  [default: that of --timezone]"},
    "contour": {"type": float, "multiple": True, "metavar": "YEARS"}
    | {"help": "Draw the environmental contour of this return period."},
    "contour_of": {"metavar": "NAME", "help": "Its other variable.  [default: the first period]"},
}
_RECORDS = ("nearshore", "observed", "control", "projection")
_NEEDS = {"lag": "nearshore", "control": "projection", "projection": "control"}
_NEEDS |= {"contour_of": "contour"}


def further_options(command: _reading.Command) -> _reading.Command:
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option(_flag(name), name, **settings)(command)
    return command


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class Further:
    options: Mapping[str, Any]  # those that were given
    timezone: str | None

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> Further:
        """Remove these options from those of a command."""
        given = _reading.given({name: options.pop(name) for name in _OPTIONS})
        for name, needed in _NEEDS.items():
            if name in given and needed not in given:
                raise RecordError(f"{_flag(name)} goes with {_flag(needed)}. Give both.")
        if given.keys() & {"other_columns", "other_timezone"} and not given.keys() & _RECORDS:
            raise RecordError(
                "--other-columns and --other-timezone are for a second record, such as --nearshore."
            )
        return cls(given, given.get("other_timezone", options.get("timezone")))

    @property
    def words(self) -> list[str]:
        return _reading.words(self.options)

    @property
    def files(self) -> list[str]:
        return [file for name in _RECORDS for file in self.options.get(name, ())]

    @cached_property
    def _observed(self) -> pd.DataFrame:
        return self._read("observed")

    def corrected(self, record: pd.DataFrame, column: str | None) -> pd.DataFrame:
        """The record to fit, which ``--observed`` frees of its bias."""
        from bwprob.climate import bias_correct

        if "observed" not in self.options:
            return record
        column = column or ("Hs" if "Hs" in record else "level")
        corrected: pd.DataFrame = bias_correct(record, self._observed, column)
        return corrected

    def add_to(self, report: Report, record: pd.DataFrame, fit: Fit) -> list[Table]:
        """Add a section for each further fit, and give the tables to print.

        ``record`` is as it was read, before any correction.
        """
        from bwprob.climate import annual_maxima, fit_transfer, fit_windows
        from bwprob.report import Figure, add_fit

        tables, width = [], self.options.get("window")
        if "observed" in self.options:
            draw = partial(_draw_bias, record, self._observed, fit.name)
            report.add("The bias", [Figure("Observed and modelled quantiles", draw)])
            record = self.corrected(record, fit.name)
            report.answer.facts["Bias"] = record.attrs["notes"][-1]
        if "nearshore" in self.options:
            lag = self.options.get("lag", "0")
            transfer = fit_transfer(record, self._read("nearshore"), lag=lag)
            tables += add_fit(report, "The transfer to the site", "transfer", transfer)
        if "projection" in self.options:
            change = self._change(record, _storms(fit, "--projection"))
            tables += add_fit(report, "The factors of change", "factors_of_change", change)
        elif width:
            maxima = annual_maxima(record, fit.name)[fit.name]
            family = fit.family if fit.threshold is None else "gev"
            windows = fit_windows(maxima, family, width=width)
            tables += add_fit(report, "Moving windows", "windows", windows)
        if "contour" in self.options:
            tables += self._contours(report, _storms(fit, "--contour"))
        return tables

    def _change(self, record: pd.DataFrame, fit: StormFit) -> ChangeFactors:
        from bwprob.climate import factors_of_change

        control, threshold = self._read("control"), fit.threshold
        if fit.name in control:  # a biased model has the same storms at the same quantile
            below = (record[fit.name].dropna() <= threshold).mean()
            threshold = float(control[fit.name].quantile(below))
        return factors_of_change(
            fit,
            control,
            self._read("projection"),
            fit.name,
            width=self.options.get("window"),
            threshold=threshold,
            skewness=False,  # that of a few decades of storms is mostly noise
        )

    def _contours(self, report: Report, fit: StormFit) -> list[Table]:
        from bwprob.report import add_contours

        periods = [name for name in ("Tp", "Tm", "Tz", "Tm10") if name in fit.regressions.index]
        other = self.options.get("contour_of", periods[0] if periods else "Tp")
        try:
            contours = [fit.contour(years, other) for years in self.options["contour"]]
        except RecordError as error:
            raise RecordError(str(error).replace("other= as", "--contour-of with")) from None
        return add_contours(report, contours)

    def _read(self, name: str) -> pd.DataFrame:
        from bwprob.records import read_record

        reading = {"timezone": self.timezone, "columns": self.options.get("other_columns")}
        try:
            return read_record(self.options[name], **_reading.given(reading))
        except RecordError as error:
            text = re.sub("--(columns|timezone)", r"--other-\1", _reading.as_options(str(error)))
            raise RecordError(f"In {_flag(name)}: {text}") from None


def _storms(fit: Fit, option: str) -> StormFit:
    from bwprob.climate import StormFit

    if not isinstance(fit, StormFit):
        raise RecordError(f"{option} needs storms, and annual maxima are fitted here.")
    return fit


def _draw_bias(model: pd.DataFrame, observed: pd.DataFrame, column: str, ax: Axes) -> None:
    from bwprob.climate import bias_correct
    from bwprob.core import collecting

    with collecting():  # the report has these warnings already
        bias_correct(model, observed, column, ax=ax)
