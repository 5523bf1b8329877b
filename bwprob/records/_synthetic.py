"""A made-up buoy and tide gauge, so that the tutorial runs without any download."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np
import pandas as pd

from bwprob.core import FloatArray, write_whole

_LABEL = (
    "SYNTHETIC record made by bwprob for its manual. It is no measurement: do not design with it."
)
_TIDES = {12.4206: 0.50, 12.0: 0.12, 12.6583: 0.11, 23.9345: 0.15, 25.8193: 0.10}  # hours: metres
_HOURS_IN_A_YEAR = 8766
_BUOY_STEP = 3  # hours


def write_synthetic_records(folder: str | os.PathLike[str] = ".") -> tuple[Path, Path]:
    """Write 20 years of made-up waves and water levels, to try bwprob without data of your own.

    The files are ``synthetic_buoy.csv`` and ``synthetic_gauge.csv``, and their first line says
    that they are synthetic. They describe no real site. Every call writes the same values, and
    replaces files of those names.

    Parameters
    ----------
    folder : str or path, optional
        Where to write them. It must exist.

    Returns
    -------
    buoy, gauge : pathlib.Path
        The buoy has ``Hs``, ``Tp`` and ``direction`` every three hours. Its waves come from the
        east and the south. The gauge has an hourly ``level``, with a mean of 0.95 m, a tide of
        five constituents, and a surge that rises with the waves.

    Examples
    --------
    >>> import tempfile
    >>> from bwprob.records import write_synthetic_records
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     print(*(path.name for path in write_synthetic_records(folder)))
    synthetic_buoy.csv synthetic_gauge.csv
    """
    from scipy.special import log_ndtr  # here, because reading a record needs no SciPy

    times = pd.date_range("2000", "2020", freq="h", inclusive="left")
    hours = np.arange(len(times))
    # NumPy keeps this generator's stream fixed, so the numbers in the manual stay true.
    rng = np.random.RandomState(0)
    storminess, heading, turn, steep, weather = (_smooth(rng, len(hours)) for _ in range(5))

    east = heading > 0.3
    season = 1 + 0.12 * np.cos(2 * np.pi * hours / _HOURS_IN_A_YEAR)
    weibull = (-log_ndtr(-storminess)) ** (1 / 1.3)
    Hs = 0.5 + season * np.where(east, 1.05, 0.9) * weibull
    Tp = 5.4 * Hs**0.45 * np.exp(0.08 * steep)
    direction = np.where(east, 100, 185) + 12 * turn
    tide = sum(size * np.cos(2 * np.pi * hours / period) for period, size in _TIDES.items())
    level = 0.95 + tide + 0.07 * (Hs - Hs.mean()) + 0.06 * weather

    waves = {"Hs (m)": Hs.round(2), "Tp (s)": Tp.round(1), "direction (deg)": direction.round()}
    index = pd.Index(np.datetime_as_string(times.to_numpy(), unit="m"), name="time (UTC)")
    buoy = pd.DataFrame(waves, index).iloc[::_BUOY_STEP]
    gauge = pd.DataFrame({"level (m)": level.round(3)}, index)
    return (
        _write(Path(folder, "synthetic_buoy.csv"), buoy),
        _write(Path(folder, "synthetic_gauge.csv"), gauge),
    )


def _smooth(rng: np.random.RandomState, hours: int) -> FloatArray:
    """Hourly standard normal values that change over about a day, as the weather does."""
    kernel = np.exp(-((np.arange(-60, 61) / 20) ** 2))
    noise = rng.standard_normal(hours + len(kernel) - 1)
    return np.convolve(noise, kernel / np.linalg.norm(kernel), mode="valid")


def _write(path: Path, table: pd.DataFrame) -> Path:
    return write_whole(path, _LABEL + "\n" + table.to_csv(lineterminator="\n"))
