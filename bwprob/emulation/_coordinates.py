"""How inputs and outputs are scaled for a fit. Their names tell which are directions."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bwprob.core import FloatArray
from bwprob.methods import SETTINGS

_DIRECTIONS = re.compile(r"[a-z]?dir[a-z]?|(wave|wind|mean|peak)?(dir|direction|angle)|theta|mwd")


def is_direction(values: FloatArray, *names: str) -> bool:
    """Whether these are degrees on a circle."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", " ".join(names))
    named = any(_DIRECTIONS.fullmatch(word.lower()) for word in words)
    return named and bool(np.ptp(values) <= 360)


def is_height(*names: str) -> bool:
    return any(re.match(r"H(s|sig|m0|max|rms)(?![a-z])", name) for name in names)


def is_period(*names: str) -> bool:
    return any(re.match(r"T[pmz](?![a-z])", name) for name in names)


def arc(degrees: FloatArray) -> tuple[float, float]:
    """The start and the width of the shortest arc that holds the directions; 360 if they close."""
    turned = np.unique(np.round(degrees % 360, 9) % 360)
    gaps = np.diff(turned, append=turned[0] + 360)
    widest = int(gaps.argmax())
    if len(gaps) > 2:
        # The widest of n random gaps is about log(n) times their mean.
        usual = np.sort(gaps)[-2]
        if len(turned) > len(degrees) / 2:
            usual = max(usual, 360 * math.log(len(gaps)) / len(gaps))
        if gaps[widest] <= min(SETTINGS.full_circle * usual, 90):
            return float(turned[0]), 360.0
    start = turned[(widest + 1) % len(turned)]
    own = degrees[np.argmin(np.abs((degrees - start + 180) % 360 - 180))]
    return float(own), float(360 - gaps[widest])


@dataclass(frozen=True)
class Axis:
    """One quantity, as a share of the range of its runs."""

    low: float
    width: float
    direction: bool = False

    @classmethod
    def of(cls, values: FloatArray, *names: str) -> Axis:
        if is_direction(values, *names):
            return cls(*arc(values), direction=True)
        return cls(float(values.min()), float(np.ptp(values)))

    @property
    def closed(self) -> bool:
        return self.direction and self.width == 360

    def scaled(self, values: FloatArray) -> FloatArray:
        """From 0 to 1 among the runs. A direction is turned to the side on which it is nearest."""
        beyond = values - self.low
        if self.direction:
            beyond -= 360 * np.floor((beyond + (360 - self.width) / 2) / 360)
        return beyond / (self.width or max(abs(self.low), 1))

    def __str__(self) -> str:
        if self.closed:
            return "all directions"
        high = self.low + self.width
        high -= 360 * (self.direction and high > 360)
        return f"{self.low:.4g} to {high:.4g}" if self.width else f"only {self.low:.4g}"


class Coordinates:
    """The box that some rows of inputs fill. An input that never varies is left out of it."""

    def __init__(self, rows: FloatArray, names: Mapping[str, str]) -> None:
        self.axes = [Axis.of(rows[:, i], *pair) for i, pair in enumerate(names.items())]
        self.varying = [i for i, axis in enumerate(self.axes) if axis.width]
        self.closed = np.array([self.axes[i].closed for i in self.varying], dtype=bool)

    def scaled(self, rows: FloatArray) -> FloatArray:
        columns = np.empty((len(self.varying), len(rows)))
        for j, i in enumerate(self.varying):
            columns[j] = self.axes[i].scaled(rows[:, i])
        return columns.T

    def embedded(self, scaled: FloatArray) -> FloatArray:
        """For a Gaussian process: a direction that closes becomes a point on a circle."""
        if not self.closed.any():
            return scaled
        turn = 2 * np.pi * scaled[:, self.closed]
        return np.hstack([scaled[:, ~self.closed], np.cos(turn) / 2, np.sin(turn) / 2])

    def outside(self, rows: FloatArray) -> np.ndarray:
        """Which inputs of each row lie outside the box."""
        scaled = np.column_stack([axis.scaled(rows[:, i]) for i, axis in enumerate(self.axes)])
        ends = np.array([bool(axis.width) for axis in self.axes])
        return (scaled < -1e-9) | (scaled > ends + 1e-9)  # type: ignore[no-any-return]


class Scale:
    """One output, as the one or two smooth components that are fitted."""

    def __init__(self, values: FloatArray, *names: str) -> None:
        self.axis = Axis.of(values, *names)
        self.start = -180.0 if values.min() < 0 else max(float(values.max()) - 360, 0.0)
        if self.axis.direction and self.axis.low + self.axis.width <= values.max() + 1e-6:
            self.start = self.axis.low + self.axis.width / 2 - 180  # the runs do not cross north
        self.circular = self.axis.direction and self.axis.width > 270
        if self.circular:
            self.start = -180.0 if values.min() < 0 else 0.0
        positive = (is_height(*names) or is_period(*names)) and values.min() >= 0
        self.floor = -np.inf
        if positive:
            self.floor = min(SETTINGS.least_height * values.max(), values.min())

    def components(self, values: FloatArray) -> list[FloatArray]:
        if self.circular:
            return [np.cos(np.radians(values)), np.sin(np.radians(values))]
        if self.axis.direction:
            return [self.axis.low + self.axis.width * self.axis.scaled(values)]
        return [values]

    def values(self, components: list[FloatArray]) -> FloatArray:
        if not self.axis.direction:
            return np.maximum(components[0], self.floor)
        turn = np.degrees(np.arctan2(*components[::-1])) if self.circular else components[0]
        return (turn - self.start) % 360 + self.start

    def size(self, errors: list[FloatArray]) -> FloatArray:
        """The error of the output, from those of its components."""
        return np.degrees(np.hypot(*errors)) if self.circular else errors[0]
