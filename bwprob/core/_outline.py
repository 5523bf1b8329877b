"""A cross-section as plain data, which modes offer and reports draw. Lengths are in metres."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Material = Literal["rock", "units", "underlayer", "filter", "core", "toe", "concrete", "fill"]


@dataclass(frozen=True)
class Shape:
    """A polygon of distances and levels, with the sea on the left. Later ones lie on top."""

    label: str
    material: Material
    corners: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Mark:
    """A level or a slope that is written at a point. A slope has its cotangent, signed."""

    text: str
    at: tuple[float, float]
    cot: float | None = None


@dataclass(frozen=True)
class Outline:
    title: str
    bed: float
    shapes: tuple[Shape, ...]
    marks: tuple[Mark, ...]
    levels: dict[str, float]  # of the water, by name
    dry_behind: bool = False
    sketched: tuple[str, ...] = ()  # what the study does not give
