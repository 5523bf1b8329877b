"""The designs of a structure, with each section's own probability."""

from __future__ import annotations

from dataclasses import dataclass

from bwprob.design._optimum import Optimum
from bwprob.design._solution import Solution
from bwprob.lifetime import BySection


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StructureSolution(BySection, Solution):
    """A ``Solution`` with ``sections``."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StructureOptimum(BySection, Optimum):
    """An ``Optimum`` with ``sections``."""
