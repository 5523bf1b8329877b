"""Probabilistic design of breakwaters and dikes.

Every public name loads on first use, so that the command line starts at once.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING

from bwprob._version import __version__ as __version__

# In a checkout, models/ and studies/ lie beside the package. os.path loads faster than pathlib.
_root = os.path.dirname(os.path.dirname(__file__))  # noqa: PTH120
if os.path.isfile(os.path.join(_root, "pyproject.toml")):  # noqa: PTH113, PTH118
    __path__.append(_root)

if TYPE_CHECKING:
    from bwprob import climate, files, models, studies, targets
    from bwprob.calibration import Calibration, calibrate
    from bwprob.core import ModelError, Notice, RecordError, ResultWarning, StudyError
    from bwprob.design import rank
    from bwprob.distributions import (
        GEV,
        GPD,
        ClaytonCopula,
        Discrete,
        Exponential,
        FrankCopula,
        Frechet,
        Gumbel,
        GumbelCopula,
        LogNormal,
        Normal,
        NormalCopula,
        Rayleigh,
        StudentCopula,
        Triangular,
        Uniform,
        Weibull,
    )
    from bwprob.emulation import Program, Slow, Table
    from bwprob.files import load
    from bwprob.model import (
        Constant,
        Costs,
        Events,
        Input,
        Mode,
        Quantity,
        Repair,
        Values,
        all_of,
        any_of,
        derived,
        limit_state,
        state,
    )
    from bwprob.records import read_record, read_sea_level_rise
    from bwprob.report import ReportContext, read_report, section
    from bwprob.study._case import Case
    from bwprob.study._climates import ClimateComparison, compare_climates
    from bwprob.study._compare import compare
    from bwprob.study._structure import Structure
    from bwprob.study._study import Study

_HOMES = {
    "calibration": "Calibration calibrate",
    "core": "ModelError Notice RecordError ResultWarning StudyError",
    "design._rank": "rank",
    "distributions._copulas": "ClaytonCopula FrankCopula GumbelCopula NormalCopula StudentCopula",
    "distributions._discrete": "Discrete",
    "distributions._marginals": (
        "GEV GPD Exponential Frechet Gumbel LogNormal Normal Rayleigh Triangular Uniform Weibull"
    ),
    "study._climates": "ClimateComparison compare_climates",
    "files": "load",
    "emulation": "Program Slow Table",
    "study._compare": "compare",
    "records": "read_record read_sea_level_rise",
    "study._case": "Case",
    "report": "ReportContext read_report section",
    "model._declarations": (
        "Constant Costs Input Quantity Repair all_of any_of derived limit_state state"
    ),
    "model._events": "Events",
    "model._mode": "Mode",
    "study._structure": "Structure",
    "study._study": "Study",
    "model._values": "Values",
}

__all__ = [
    "GEV",
    "GPD",
    "Calibration",
    "Case",
    "ClaytonCopula",
    "ClimateComparison",
    "Constant",
    "Costs",
    "Discrete",
    "Events",
    "Exponential",
    "FrankCopula",
    "Frechet",
    "Gumbel",
    "GumbelCopula",
    "Input",
    "LogNormal",
    "Mode",
    "ModelError",
    "Normal",
    "NormalCopula",
    "Notice",
    "Program",
    "Quantity",
    "Rayleigh",
    "RecordError",
    "Repair",
    "ReportContext",
    "ResultWarning",
    "Slow",
    "Structure",
    "StudentCopula",
    "Study",
    "StudyError",
    "Table",
    "Triangular",
    "Uniform",
    "Values",
    "Weibull",
    "all_of",
    "any_of",
    "calibrate",
    "climate",
    "compare",
    "compare_climates",
    "derived",
    "files",
    "limit_state",
    "load",
    "models",
    "rank",
    "read_record",
    "read_report",
    "read_sea_level_rise",
    "section",
    "state",
    "studies",
    "targets",
]

if not TYPE_CHECKING:  # hidden from type checkers, so that they still catch a misspelt name

    def __getattr__(name):
        if name in ("climate", "files", "models", "studies", "targets"):
            return import_module(f"bwprob.{name}")
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"bwprob.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'bwprob' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
