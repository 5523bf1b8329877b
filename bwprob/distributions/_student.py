"""Student's t distribution, which predicts the next of a few normal values."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any, ClassVar, Unpack

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from bwprob.core import FloatArray
from bwprob.distributions._base import Display, Distribution
from bwprob.distributions._table import Table

_REACH = 12.0  # the standard normal value beyond which the variable is held


def _t_of(df: float, u: FloatArray) -> FloatArray:
    return np.asarray(np.copysign(stdtrit(df, ndtr(-np.abs(u))), u))


@lru_cache(maxsize=32)
def _table(df: float) -> Table:
    return Table(partial(_t_of, df), _REACH)


class Student(Distribution):
    """loc + scale t, held between ``least`` and ``most``. The parameters are numbers.

    The tails of t are so heavy that without the two ends a formula would meet impossible values.
    The probability beyond an end lies on it, so every quantile between the ends is exact.
    """

    _positive: ClassVar[tuple[str, ...]] = ("scale", "df")

    def __init__(
        self,
        loc: float,
        scale: float,
        df: float,
        least: float,
        most: float,
        **options: Unpack[Display],
    ) -> None:
        parameters = {"loc": loc, "scale": scale, "df": df, "least": least, "most": most}
        super().__init__(parameters, options)

    def _to_linear(self, x: Any) -> Any:
        return x

    def _from_linear(self, y: Any) -> Any:
        return y

    def _forward(self, t: Any, p: Mapping[str, Any]) -> Any:
        student = _table(float(p["df"]))(np.clip(np.asarray(t, dtype=float), -_REACH, _REACH))
        ends = self._to_linear(p["least"]), self._to_linear(p["most"])
        return self._from_linear(np.clip(p["loc"] + p["scale"] * student, *ends))

    def _backward(self, x: Any, p: Mapping[str, Any]) -> Any:
        t = (self._to_linear(x) - p["loc"]) / p["scale"]
        u = np.copysign(ndtri(stdtr(p["df"], -np.abs(t))), t)
        return np.where(x < p["least"], -np.inf, np.where(x >= p["most"], np.inf, u))


class LogStudent(Student):
    """The same for the logarithm: exp(loc + scale t), held between ``least`` and ``most``."""

    _positive = ("scale", "df", "least")

    def _to_linear(self, x: Any) -> Any:
        return np.log(x)

    def _from_linear(self, y: Any) -> Any:
        return np.exp(y)
