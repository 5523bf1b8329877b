"""The probabilities of failure that codes accept, for a study's ``pf_max``.

Each holds for a reference period. The structural codes are far stricter than harbour practice,
which accepts 0.1 to 0.2 in a life, so none is a default. A value that was recalled, and seen in no
source, comes with a warning.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import TypeVar

from bwprob.core import Notice, StudyError, announce, is_number, quoted

__all__ = ["dutch", "en1990", "iso2394", "jcss", "rom"]

_T = TypeVar("_T")
_JCSS_CLASSES = ("minor", "moderate", "large")
_ISO_CLASSES = ("small", "some", "moderate", "great")


def _rows(classes: tuple[str, ...], **rows: tuple[float, ...]) -> Mapping[str, Mapping[str, float]]:
    return MappingProxyType({k: dict(zip(classes, row, strict=True)) for k, row in rows.items()})


# The reliability index beta by class and reference period in years: Tables B2 and C2.
EN1990 = MappingProxyType(
    {"CC1": {1: 4.2, 50: 3.3}, "CC2": {1: 4.7, 50: 3.8}, "CC3": {1: 5.2, 50: 4.3}}
)
EN1990_SERVICE = MappingProxyType({"CC2": {1: 2.9, 50: 1.5}})
# beta for one year, by the cost of safety and the consequences.
JCSS = _rows(_JCSS_CLASSES, high=(3.1, 3.3, 3.7), normal=(3.7, 4.2, 4.4), low=(4.2, 4.4, 4.7))
JCSS_SERVICE = MappingProxyType({"high": 1.3, "normal": 1.7, "low": 2.3})
# beta for the life, in the edition of 1998.
ISO2394 = _rows(
    _ISO_CLASSES, high=(0.0, 1.5, 2.3, 3.1), moderate=(1.3, 2.3, 3.1, 3.8), low=(2.3, 3.1, 3.8, 4.3)
)
# The share of a Dutch flood norm that each failure mode may take.
DUTCH_SHARES = MappingProxyType(
    {
        "overtopping": 0.24,
        "piping": 0.24,
        "slope stability": 0.04,
        "revetments": 0.10,
        "structures": 0.08,
        "other": 0.30,
    }
)


def _chosen(table: Mapping[str, _T], key: object, what: str) -> _T:
    for name, value in table.items():
        if isinstance(key, str) and name.lower() == key.strip().lower():
            return value
    raise StudyError(f"{what} must be one of {quoted(table)}, not {key!r}.")


def _positive(value: object, what: str) -> float:
    if not is_number(value) or not 0 < value < math.inf:
        raise StudyError(f"{what} must be a positive number, not {value!r}.")
    return float(value)


def _probability(beta: float) -> float:
    return 0.5 * math.erfc(beta / math.sqrt(2))


def _over(pf: float, period: float, years: float) -> float:
    """The same yearly probability over another span, with the years taken as independent."""
    times = _positive(years, "years") / period
    return pf if times == 1 else -math.expm1(times * math.log1p(-pf))


def _recalled(what: str) -> None:
    text = f"{what} is recalled, and was seen in no source. Check it against the code."
    announce([Notice(text, "assumption")], stacklevel=4)


def en1990(consequence_class: str, years: float = 50, *, service: bool = False) -> float:
    """The target of Eurocode EN 1990, Tables B2 and C2.

    beta is 3.3, 3.8 and 4.3 in 50 years. The values for one year (4.2, 4.7 and 5.2) and for service
    (2.9 in one year, 1.5 in 50) are unconfirmed.

    Parameters
    ----------
    consequence_class : {"CC1", "CC2", "CC3"}
        The class. "RC1" to "RC3" mean the same.
    years : float, default 50
        The reference period. One other than 1 or 50 is converted from 50, with the years taken as
        independent. For a longer life that is lenient where model factors weigh much.
    service : bool, default False
        Whether it is an irreversible serviceability limit state, which the code gives for CC2.

    Returns
    -------
    float
        The accepted probability of failure in those years.

    Examples
    --------
    >>> print(f"{en1990('CC2', years=50):.2e}")
    7.23e-05
    """
    table = EN1990_SERVICE if service else EN1990
    names = {**table, **{name.replace("CC", "RC"): row for name, row in table.items()}}
    betas = _chosen(names, consequence_class, "The class" + " for service" * service)
    period = 1 if _positive(years, "years") == 1 else 50
    if service or period == 1:
        _recalled(f"The target beta = {betas[period]} of EN 1990")
    return _over(_probability(betas[period]), period, years)


def jcss(
    consequences: str = "moderate", cost: str = "normal", years: float = 1, *, service: bool = False
) -> float:
    """The target of the JCSS Probabilistic Model Code, which it states for one year.

    Parameters
    ----------
    consequences : {"minor", "moderate", "large"}, default "moderate"
        The cost of construction and failure together is below 2, from 2 to 5, or from 5 to 10
        times that of construction. Above 10 the code asks for a study of costs, as by ``optimise``.
    cost : {"high", "normal", "low"}, default "normal"
        The relative cost of more safety.
    years : float, default 1
        The span. For ``pf_max``, give the design life. The years are taken as independent, which
        is lenient where model factors weigh much; ``annual_pf_max`` needs no conversion.
    service : bool, default False
        Whether it is an irreversible serviceability limit state, for which only the cost counts.

    Returns
    -------
    float
        The accepted probability of failure in those years.

    Examples
    --------
    >>> print(f"{jcss('minor', 'high'):.2e}, {jcss('minor', 'high', years=50):.3f}")
    9.68e-04, 0.047
    """
    beta = _chosen(_chosen(JCSS, cost, "The cost of safety"), consequences, "The consequences")
    return _over(_probability(_chosen(JCSS_SERVICE, cost, "") if service else beta), 1, years)


def iso2394(
    consequences: str, cost: str, years: float | None = None, *, edition: int = 2015
) -> float:
    """The target of ISO 2394. Both editions are unconfirmed.

    Parameters
    ----------
    consequences : str
        As in ``jcss`` for 2015. For 1998 it is "small", "some", "moderate" or "great".
    cost : str
        The relative cost of more safety: as in ``jcss`` for 2015, and "high", "moderate" or "low"
        for 1998.
    years : float, optional
        For 2015 the span, as in ``jcss``; by default one year. The targets of 1998 hold for the
        life, however long it is.
    edition : {2015, 1998}, default 2015
        The year of the standard.

    Returns
    -------
    float
        The accepted probability of failure.

    Examples
    --------
    >>> print(f"{iso2394('some', 'high', edition=1998):.3f}")
    0.067
    """
    if edition == 2015:
        pf = jcss(consequences, cost, 1 if years is None else years)
    elif edition == 1998:
        row = _chosen(ISO2394, cost, "The cost of safety")
        pf = _probability(_chosen(row, consequences, "The consequences"))
    else:
        raise StudyError(f"The edition of ISO 2394 is 2015 or 1998, not {edition!r}.")
    _recalled(f"The table of ISO 2394:{edition}")
    return pf


def rom(level: int, ratio: float, *, rigid: bool = False) -> float:
    """The target of the Spanish recommendations for harbours, ROM 0.2-90.

    ``models.rom`` has the design life that goes with it, and the unconfirmed tables of ROM 0.0.

    Parameters
    ----------
    level : {1, 2}
        The risk level: a small or a moderate risk to life or to the environment.
    ratio : float
        The economic ratio: low below 5, average from 5 to 20, and high above.
    rigid : bool, default False
        Whether it is a wall, and not a rubble mound.

    Returns
    -------
    float
        The accepted probability of failure over the life.

    Examples
    --------
    >>> rom(level=2, ratio=10)
    0.2
    """
    from bwprob.models.rom import pf_max

    if level not in (1, 2):
        raise StudyError(f"The table of ROM 0.2-90 has the risk levels 1 and 2, not {level!r}.")
    return float(pf_max(level, _positive(ratio, "The economic ratio"), rigid=rigid))


def dutch(
    norm: float, mode: str | None = None, years: float = 1, *, length_factor: float = 1
) -> float:
    """The target that a Dutch flood norm sets for a stretch of dike, or for one cross-section.

    The norms and the shares were seen in one source, the TU Delft lecture notes Flood Defences.

    Parameters
    ----------
    norm : float
        The yearly probability of flooding of the whole stretch: 1/1000, 1/3000, 1/10,000, 1/30,000
        or 1/100,000.
    mode : str, optional
        "overtopping", "piping", "slope stability", "revetments", "structures" or "other", each of
        which takes its share of the norm. By default all modes count together.
    years : float, default 1
        The span, as in ``jcss``.
    length_factor : float, default 1
        The number of independent sections in the stretch: see ``models.stretch.length_factor``.
        For overtopping it is 1 to 3.

    Returns
    -------
    float
        The accepted probability of failure in those years.

    Examples
    --------
    >>> print(f"{dutch(1 / 10_000, 'overtopping', length_factor=3):.1e}")
    8.0e-06
    """
    if _positive(norm, "The norm") >= 1:
        raise StudyError(f"The norm is a yearly probability: write 1 / {norm:g}, not {norm:g}.")
    if _positive(length_factor, "length_factor") < 1:
        raise StudyError(f"length_factor is at least 1, not {length_factor:g}.")
    share = 1.0 if mode is None else _chosen(DUTCH_SHARES, mode, "The mode")
    return _over(norm * share / length_factor, 1, years)
