"""The error of the wave heights themselves, by where they came from."""

from __future__ import annotations

from typing import Any

from bwprob.climate._margins import Scaled
from bwprob.core import RecordError, is_number, suggestion
from bwprob.distributions import LogNormal

# Coefficients of variation of Hs: the middles of the ranges of Burcharth (1992), as Table 3.1 of
# Arikan (2010) gives them. They are 5 to 10%, 10 to 20%, and 20%.
SOURCES = {"buoy": 0.075, "hindcast": 0.15, "ships": 0.2}
_LARGEST = 0.6


def error_of(source: str | float | None, name: str) -> tuple[float, list[str]]:
    """The coefficient of variation, which is 0 with no source, and a note on it."""
    if source is None:
        return 0.0, []
    if isinstance(source, str):
        if source.lower() not in SOURCES:
            raise RecordError(
                f"There is no source {source!r}. {suggestion(source, SOURCES)} A number such as "
                "0.1 is taken as the coefficient of variation."
            )
        if name in ("level", "surge"):
            raise RecordError(
                f"The error of {source!r} is that of wave heights. For {name}, give source a "
                "coefficient of variation of your own, such as 0.02."
            )
        cov, origin = SOURCES[source.lower()], f", as is usual for {source!r} (Burcharth 1992)"
    elif is_number(source) and 0 <= source <= _LARGEST:
        cov, origin = float(source), ""
    else:
        raise RecordError(
            f"source is 'buoy', 'hindcast', 'ships', or a coefficient of variation from 0 to "
            f"{_LARGEST}, not {source!r}. Write 0.1 for 10%."
        )
    note = (
        f"In a study, all {name} of one life are multiplied by {name}_error, with a mean of 1 and "
        f"a coefficient of variation of {100 * cov:g}%{origin}. The return levels leave it out."
    )
    return cov, [note] * bool(cov)


def with_error(
    name: str, cov: float, variables: dict[str, Any], given: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The event variables and the life variables, with a factor on the variable ``name``."""
    if not cov:
        return variables, given
    factor = LogNormal(1.0, cov=cov, unit="-", label=f"true {name} over that of the data")
    scaled = Scaled(variables[name], f"{name}_error")
    return variables | {name: scaled}, given | {f"{name}_error": factor}


def as_recorded(x: Any, name: str, *, scaled: bool) -> Any:
    """A storm's peak as the data would show it, which is what all else was fitted against."""
    return x[name] / x[f"{name}_error"] if scaled else x[name]
