"""Interpolation on a full grid, by a tensor product of splines."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from bwprob.core import FloatArray
from bwprob.methods._settings import SETTINGS


class TensorSpline:
    """The spline through the values at every node of a grid.

    Parameters
    ----------
    nodes : sequence of ndarray
        For each axis, at least two rising values between about 0 and 1.
    values : ndarray
        With one dimension for each axis.
    degree : {3, 1}
        Cubic with not-a-knot ends, or linear. An axis with too few nodes gets a lower degree.

    Notes
    -----
    f(x) = sum over the nodes (i, j, ...) of values[i, j, ...] c_i(x_1) c_j(x_2) ..., where the
    cardinal spline c_i is 1 at node i and 0 at the others. On a small grid the whole sum is one
    matrix product, which is several times faster than SciPy's search for each point's cell.

    References
    ----------
    de Boor (2001), A Practical Guide to Splines, chapters 4, 8 and 17.

    Examples
    --------
    >>> a = np.linspace(0, 1, 5)
    >>> print(TensorSpline([a, a], np.outer(a**3, a))(np.array([[0.1, 0.9]])).round(6))
    [0.0009]
    """

    def __init__(self, nodes: Sequence[FloatArray], values: FloatArray, degree: int = 3) -> None:
        from scipy.interpolate import NdBSpline, make_interp_spline

        self.nodes, self.values = list(nodes), values
        self.degrees = [min(degree, len(axis) - 1) for axis in nodes]
        self._local = None
        most_nodes, most_values = SETTINGS.dense_spline
        if max(values.shape) > most_nodes or values.size > most_values:
            knots = []
            for i, (axis, k) in enumerate(zip(nodes, self.degrees, strict=True)):
                spline = make_interp_spline(axis, values, k, axis=i)
                values = np.moveaxis(spline.c, 0, i)
                knots.append(spline.t)
            self._local = NdBSpline(tuple(knots), values, tuple(self.degrees))
            return
        self._cardinal = [np.linalg.inv(self._powers(i, axis)) for i, axis in enumerate(nodes)]
        shape = values.shape
        self._split = min(
            range(1, len(shape) + 1), key=lambda i: math.prod(shape[:i]) + 2 * math.prod(shape[i:])
        )
        self._matrix = values.reshape(math.prod(shape[: self._split]), -1).T.copy()

    def _powers(self, i: int, x: FloatArray) -> FloatArray:
        """The truncated power basis of one axis, with a row for each function."""
        axis, k = self.nodes[i], self.degrees[i]
        rows, centred = np.ones((len(axis), len(x))), x - axis.mean()
        for power in range(k):
            np.multiply(rows[power], centred, out=rows[power + 1])
        if len(axis) > k + 1:
            ends = (k + 1) // 2
            beyond = np.maximum(x - axis[ends:-ends, None], 0)
            rows[k + 1 :] = beyond if k == 1 else beyond * beyond * beyond
        return rows

    def __call__(self, x: FloatArray) -> FloatArray:
        """The spline at each row of ``x``."""
        if self._local is not None:
            return self._local(x)
        found = np.empty(len(x))
        for start in range(0, len(x), SETTINGS.spline_block):
            rows = slice(start, start + SETTINGS.spline_block)
            bases = [c @ self._powers(i, x[rows, i]) for i, c in enumerate(self._cardinal)]
            left = self._matrix @ reduce(_outer, bases[: self._split])
            for basis in bases[self._split :]:
                left = np.einsum("ijn,in->jn", left.reshape(len(basis), -1, left.shape[1]), basis)
            found[rows] = left[0]
        return found

    def left_out(self, i: int) -> FloatArray:
        """The errors at each inner node of axis ``i`` if it is left out, with that axis first."""
        from scipy.interpolate import make_interp_spline

        axis, values = self.nodes[i], np.moveaxis(self.values, i, 0)
        errors, k = values[1:-1].copy(), min(self.degrees[i], len(axis) - 2)
        for j in range(1, len(axis) - 1):
            others = np.arange(len(axis)) != j
            errors[j - 1] -= make_interp_spline(axis[others], values[others], k)(axis[j])
        return errors


def _outer(a: FloatArray, b: FloatArray) -> FloatArray:
    return (a[:, None] * b).reshape(-1, a.shape[1])
