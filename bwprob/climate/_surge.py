"""The surge in storms as the highest level above the mean, and its dependence on the waves."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from bwprob.climate._copula_fit import CopulaFit, copula_fit
from bwprob.climate._fit import Fit
from bwprob.climate._fitting import fields_of, fit_model, fit_warnings
from bwprob.climate._peaks import near
from bwprob.climate._record import HOUR, Record, column_of, coverage, has
from bwprob.climate._sample import Sample
from bwprob.core import Notice, RecordError, prefixed, unique


def surges(
    table: pd.DataFrame, level: Record, reach: float, notes: list[str], doubts: list[Notice]
) -> tuple[pd.Series[float], float | None]:
    """Each storm's surge, and the mean level that was taken out of it, if any."""
    name = "surge" if has(level, "surge") else "level"
    highest, unsure = near(table, level, name, reach)
    if highest.isna().all():
        raise RecordError(
            "The water levels cover none of the storms. Check that the two records overlap in "
            "time, or leave the levels out."
        )
    doubts += unsure
    text = f"The surge is the highest {name} within {reach / HOUR:g} h of each peak"
    if name == "surge":
        notes.append(f"{text}.")
        return highest, None
    levels = column_of(level, name)
    mean = float(np.average(levels.values, weights=coverage(levels.times)[0]))
    notes.append(
        f"{text}, less the mean level of {mean:.3f} m. It includes any tide in the record, so a "
        "study's water_level is the mean level on the datum of its drawings, and not a high "
        "water."
    )
    return highest - mean, mean


def datum_notice(mean_level: float | None) -> Notice:
    """What a result that reads the surge says if its study has no ``water_level``."""
    if mean_level is None:
        text = (
            "The surge comes from a column of surges, which holds neither the mean level nor the "
            "tide. Give water_level, the level without surge on the datum of the structure."
        )
    else:
        mean = f"{round(mean_level, 2) + 0:.2f}"
        text = (
            f"The gauge's mean level of {mean} m was taken out of the surge, and the study gives "
            "no water_level, so its mean water stands at 0 m. If the structure's levels are on "
            f"the gauge's datum, set water_level = {mean}. If they are above mean sea level, set "
            "water_level = 0."
        )
    return Notice(text, "assumption")


def dependence(
    table: pd.DataFrame, column: str, rate: float, *, joined: bool
) -> tuple[CopulaFit | None, Fit | None]:
    """The copula of peak and surge and, if it is to join them, the surge's own distribution."""
    pairs = table[[column, "surge"]].dropna()
    if not joined and (len(pairs) < 10 or pairs.nunique().min() < 3):
        return None, None
    copula = copula_fit(pairs[column], pairs["surge"], None, "mle", rate, None)
    if not joined:
        return copula, None
    surges = pairs["surge"].to_numpy()
    model, _ = fit_model(surges, "gev", "lmoments", rate, None)
    sample = Sample("surge", surges, pairs.index, (), (), {})
    doubts = prefixed("Surge: ", fit_warnings(model))
    copula = replace(copula, warnings=unique(copula.warnings, doubts))
    return copula, Fit(**fields_of(model, sample, rate, None))
