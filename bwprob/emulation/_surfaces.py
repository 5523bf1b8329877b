"""A smooth function through the runs of a table: splines on a grid, or a Gaussian process."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bwprob.core import BoolArray, FloatArray, IntArray, generator
from bwprob.emulation._coordinates import Coordinates
from bwprob.methods import SETTINGS, GaussianProcess, TensorSpline, likeliest_kernels, uniform_nets

_OVERLAP = 3  # nodes by which a circle of directions is continued on each side


@dataclass(frozen=True)
class Surface:
    """A function in the unit box, which goes on outside it with the slope at the edge."""

    inside: Callable[[FloatArray], FloatArray]
    errors: FloatArray  # of the cross-validation
    far: Callable[[FloatArray], BoolArray] | None = None  # finds holes among the runs

    def __call__(self, x: FloatArray) -> FloatArray:
        edge = np.clip(x, 0, 1)
        found = self.inside(edge)
        if len(beyond := np.flatnonzero((edge != x).any(axis=1))):
            edge, away = edge[beyond], x[beyond] - edge[beyond]
            steps = np.sqrt(np.einsum("ij,ij->i", away, away)) / SETTINGS.edge_step
            found[beyond] += steps * (found[beyond] - self.inside(edge - away / steps[:, None]))
        return found


def nodes_of(x: FloatArray) -> list[FloatArray]:
    """The distinct values of each column."""
    return [np.unique(column) for column in x.T]


def on_grid(x: FloatArray, y: FloatArray, closed: BoolArray, height: FloatArray | None) -> Surface:
    """Cubic or linear splines, whichever predict the runs that are left out better.

    ``height`` holds a and b such that a + x @ b is the incoming wave height. If it is given, the
    output's ratio to it is tried too: that is nearly constant until the waves break.
    """
    nodes, order = nodes_of(x), np.lexsort(x.T[::-1])
    shape, found = [len(axis) for axis in nodes], []
    for line in (None, *([] if height is None else [height])):
        factor = np.ones(len(y)) if line is None else line[0] + x @ line[1:]
        for degree in (3, 1):
            values, weights = (y / factor)[order].reshape(shape), factor[order].reshape(shape)
            errors = [np.empty(0)]
            for i in range(len(nodes)):
                only = [axis_is_closed and j == i for j, axis_is_closed in enumerate(closed)]
                own = _spline(nodes, values, only, degree).left_out(i)
                inner = slice(_OVERLAP - 1, 1 - _OVERLAP) if closed[i] else slice(None)
                weight = np.moveaxis(weights, i, 0)[slice(None) if closed[i] else slice(1, -1)]
                errors.append(np.ravel(own[inner] * weight))
            spline = _spline(nodes, values, list(closed), degree)
            inside = spline if line is None else partial(_times, spline, line)
            found.append(Surface(inside, np.concatenate(errors)))
    # Rounding must not decide among fits that are all exact.
    tie = 1e-18 * float(y @ y)
    return min(found, key=lambda surface: max(float(surface.errors @ surface.errors), tie))


def _times(spline: TensorSpline, line: FloatArray, x: FloatArray) -> FloatArray:
    return spline(x) * (line[0] + x @ line[1:])  # type: ignore[no-any-return]


def _spline(
    nodes: Sequence[FloatArray], values: FloatArray, closed: Sequence[bool], degree: int
) -> TensorSpline:
    nodes = list(nodes)
    for i in np.flatnonzero(closed):
        turns, at = np.divmod(np.arange(-_OVERLAP, len(nodes[i]) + _OVERLAP), len(nodes[i]))
        nodes[i], values = nodes[i][at] + turns, values.take(at, axis=i)
    return TensorSpline(nodes, values, degree)


def scattered(x: FloatArray, y: FloatArray, box: Coordinates) -> Surface:
    """A Gaussian process. Where a small grid can stand for it, that does, for it is faster."""
    points = box.embedded(x)
    process = GaussianProcess(points, y, likeliest_kernels(points, y)[0])
    exact, errors = partial(_mean, process, box), process.left_out[0]
    allowed = SETTINGS.resampling_error * math.sqrt(np.mean(errors**2))
    return Surface(_resampled(exact, x, allowed) or exact, errors, partial(_far, process, box))


def _far(process: GaussianProcess, box: Coordinates, x: FloatArray) -> BoolArray:
    """Where less is known than at any run that is left out."""
    return process.mean_and_sd(box.embedded(x))[1] > process.left_out[1].max()  # type: ignore[no-any-return]


def on_grid_with_gaps(
    x: FloatArray, y: FloatArray, box: Coordinates, height: FloatArray | None
) -> Surface:
    """Splines on a grid whose missing runs come from a Gaussian process."""
    nodes, points = nodes_of(x), box.embedded(x)
    process = GaussianProcess(points, y, likeliest_kernels(points, y)[0])
    grid, known = _grid(nodes), _nearest_node(nodes, x)
    values, missing = _mean(process, box, grid), np.ones(len(grid), dtype=bool)
    values[known], missing[known] = y, False
    surface = on_grid(grid, values, box.closed, height)
    return replace(surface, far=lambda at: missing[_nearest_node(nodes, at)])


def _grid(nodes: Sequence[FloatArray]) -> FloatArray:
    return np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1).reshape(-1, len(nodes))


def _nearest_node(nodes: Sequence[FloatArray], x: FloatArray) -> IntArray:
    places = [np.searchsorted((a[1:] + a[:-1]) / 2, at) for a, at in zip(nodes, x.T, strict=True)]
    return np.asarray(np.ravel_multi_index(places, [len(axis) for axis in nodes]))


def _mean(process: GaussianProcess, box: Coordinates, x: FloatArray) -> FloatArray:
    return process.mean(box.embedded(x))


def _resampled(
    function: Callable[[FloatArray], FloatArray], x: FloatArray, allowed: float
) -> TensorSpline | None:
    """A spline within an RMS error of ``allowed``. Nodes are added where they gain the most."""
    size = x.shape[1]
    if 4**size > SETTINGS.resampled_nodes:
        return None
    trial = np.vstack([x[:256], uniform_nets(generator(0), 1, 256, size)[0]])
    wanted = function(trial)

    def fitted(counts: Sequence[int]) -> tuple[float, TensorSpline]:
        nodes = [np.linspace(0, 1, count) for count in counts]
        spline = TensorSpline(nodes, function(_grid(nodes)).reshape(counts))
        return math.sqrt(np.mean((spline(trial) - wanted) ** 2)), spline

    error, spline = fitted([4] * size)
    while error > allowed:
        shape = np.array(spline.values.shape)
        finer = [shape + row * np.maximum(shape // 4, 1) for row in np.eye(size, dtype=int)]
        tried = [fitted(list(more)) for more in finer if more.prod() <= SETTINGS.resampled_nodes]
        if not tried:
            return None
        error, spline = min(tried, key=lambda pair: pair[0])
    return spline
