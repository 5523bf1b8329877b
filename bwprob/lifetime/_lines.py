"""The standard normal probability of Z <= 0 along many lines at once.

A scan brackets every change of sign, a zoom looks into each dip of Z between two nodes, and the
probability is read from the tails at the roots. So a line may fail on both sides or in bands.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.special import ndtr

from bwprob.core import FloatArray, IntArray
from bwprob.distributions import mass_between

# For some of the lines, the function that gives Z at positions of shape (lines, points).
Lines: TypeAlias = Callable[[IntArray], Callable[[FloatArray], FloatArray]]

# The relative error that the roots leave in a probability.
ROOT_ERROR = 1e-4
# The step at which a root is taken as found. Between two roots the band may be narrow.
_PLAIN, _FINE = 5e-4, 1e-6


def along_lines(
    z: FloatArray, grid: FloatArray, lines: Lines, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """For each line, the probability of failure and that of NaN.

    ``z`` holds the scan, one row a line, at the positions ``grid``: one row, or one for each line.
    ``weights`` has a row for each set of lines whose weighted sum is wanted.
    """
    count = len(z)
    failed, void = z <= 0, np.isnan(z)
    masses = mass_between(grid[..., :-1], grid[..., 1:])
    ends = ndtr(grid[..., 0]), ndtr(-grid[..., -1])
    grid = np.broadcast_to(grid, z.shape)

    def whole(flags: np.ndarray) -> FloatArray:
        both = flags[:, :-1] & flags[:, 1:]
        inner = both @ masses if masses.ndim == 1 else (both * masses).sum(axis=1)
        return inner + flags[:, 0] * ends[0] + flags[:, -1] * ends[1]  # type: ignore[no-any-return]

    def total(line: IntArray, a: FloatArray, b: FloatArray, sign: object = 1) -> FloatArray:
        return np.bincount(line, np.abs(mass_between(a, b)) * sign, count)  # type: ignore[return-value]

    def segments(where: np.ndarray) -> list[np.ndarray]:
        line, i = np.divmod(np.flatnonzero(where), z.shape[1] - 1)
        return [line, grid[line, i], grid[line, i + 1], z[line, i], z[line, i + 1]]

    p, lost = whole(failed), np.zeros(count)
    changes = failed[:, :-1] != failed[:, 1:]
    if void.any():
        lost += whole(void)
        line, a, b, za, zb = segments(void[:, :-1] != void[:, 1:])
        flip = np.isnan(za)
        a, b, za = np.where(flip, b, a), np.where(flip, a, b), np.where(flip, zb, za)
        edge, z_edge = _edge(lines, line, a, b, za)
        lost += total(line, edge, b)
        p += total(line, a, edge, (za <= 0) & (z_edge <= 0))
        cut = (za <= 0) != (z_edge <= 0)
        inner = segments(changes & ~void[:, :-1] & ~void[:, 1:])
        outer = (line[cut], a[cut], edge[cut], za[cut], z_edge[cut])
        line, a, b, za, zb = (np.concatenate(pair) for pair in zip(inner, outer, strict=True))
    else:
        line, a, b, za, zb = segments(changes)
    last_step = np.where(np.bincount(line, minlength=count)[line] > 1, _FINE, _PLAIN)
    if weights.shape[1] > 4:  # a line that adds little to its sum needs only a rough root
        most = np.abs(mass_between(a, b)) * weights.ravel()[line]
        least = (p.reshape(weights.shape) * weights).sum(axis=1)[line // weights.shape[1]]
        with np.errstate(all="ignore"):
            last_step *= np.clip(np.nan_to_num(0.3 * least / most / weights.shape[1]), 1, 1e5)
    root, doubt = _roots(lines, line, a, b, za, zb, last_step)
    p += total(line, root, np.where(za <= 0, a, b))
    if doubt.any():
        lost += np.bincount(line, doubt, count)

    line, i, middle, z_middle = _dips(z, grid, lines)
    if line.size:
        left, right = (
            _roots(
                lines, line, middle, grid[line, j], z_middle, z[line, j], np.full(len(line), _FINE)
            )[0]
            for j in (i - 1, i + 1)
        )
        p += total(line, left, right, np.where(z_middle <= 0, 1, -1))
    return np.clip(p, 0, 1), lost


def plain(z: FloatArray) -> bool:
    """Whether a scan shows at most one change of sign on each line, no dip and no NaN between."""
    failed, valid = z <= 0, ~np.isnan(z)
    pairs = valid[:, :-1] & valid[:, 1:]
    crossings = ((failed[:, :-1] != failed[:, 1:]) & pairs).sum(axis=1)
    stretches = valid.sum(axis=1) - pairs.sum(axis=1)
    return bool(crossings.max() <= 1 and stretches.max() <= 1 and not _turns(z)[0].size)


def _roots(
    lines: Lines,
    line: IntArray,
    a: FloatArray,
    b: FloatArray,
    za: FloatArray,
    zb: FloatArray,
    last_step: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """A root in each bracket by Chandrupatla's method (1997), and the probability of NaN met.

    SciPy's elementwise.find_root is the same method, but its bookkeeping costs several times what
    a typical limit state does.
    """
    root, lost = np.empty(len(line)), np.zeros(len(line))
    if not line.size:
        return root, lost
    slot, open_, z_at = np.arange(len(line)), np.ones(len(line), dtype=bool), lines(line)
    with np.errstate(all="ignore"):
        t = np.clip(np.nan_to_num(za / (za - zb), nan=0.5), 0.2, 0.8)
        for _ in range(60):
            x = a + t * (b - a)
            zx = z_at(x[:, None])[:, 0]
            if (void := np.isnan(zx)).any():
                lost[slot[void & open_]] = np.abs(mass_between(a, b))[void & open_]
            same = (zx <= 0) == (za <= 0)
            c, zc = np.where(same, a, b), np.where(same, za, zb)
            b, zb = np.where(same, b, a), np.where(same, zb, za)
            a, za = x, zx
            width = b - a
            xi, phi = width / (b - c), (za - zb) / (zc - zb)
            smooth = (phi * phi < xi) & ((1 - phi) ** 2 < 1 - xi) & (za != 0)
            t = za / (zb - zc) * (zc / (zb - za) - (c - a) / width * zb / (zc - za))
            t = np.where(smooth, t, 0.5)
            step = t * width
            done = open_ & (np.abs(step) < np.where(smooth, last_step, last_step / 25))
            t = np.clip(t, 1e-4, 1 - 1e-4)
            if done.any():
                root[slot[done]] = (a + step)[done]
                open_ &= ~done
                left = np.count_nonzero(open_)
                if not left:
                    break
                if left < 0.6 * len(slot):
                    a, b, za, zb, t, last_step = (v[open_] for v in (a, b, za, zb, t, last_step))
                    slot = slot[open_]
                    open_, z_at = np.ones(left, dtype=bool), lines(line[slot])
        else:
            root[slot[open_]] = a[open_]
    return root, lost


def _edge(
    lines: Lines, line: IntArray, good: FloatArray, bad: FloatArray, z: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The last position before NaN begins, and Z there."""
    if line.size:
        z_at = lines(line)
        for _ in range(13):
            middle = (good + bad) / 2
            value = z_at(middle[:, None])[:, 0]
            void = np.isnan(value)
            good, bad = np.where(void, good, middle), np.where(void, middle, bad)
            z = np.where(void, z, value)
    return good, z


def _turns(z: FloatArray) -> tuple[IntArray, IntArray, FloatArray]:
    """The nodes at which Z turns back just short of zero, and its sign there."""
    with np.errstate(all="ignore"):
        rising = z[:, 1:] > z[:, :-1]
        line, i = np.divmod(np.flatnonzero(rising[:, 1:] != rising[:, :-1]), z.shape[1] - 2)
        if not line.size:
            return line, i, np.zeros(0)
        i += 1
        side = np.where(z[line, i] <= 0, -1.0, 1.0)
        here, before, after = (side * z[line, i + k] for k in (0, -1, 1))
        # Even a sharp V cannot fall much further than its sides rise.
        near = (here < before) & (here < after) & (here < 6 * (np.maximum(before, after) - here))
    return line[near], i[near], side[near]


def _dips(
    z: FloatArray, grid: FloatArray, lines: Lines
) -> tuple[IntArray, IntArray, FloatArray, FloatArray]:
    """Those turns at which Z does cross zero between the neighbouring nodes, and where."""
    line, i, side = _turns(z)
    if not line.size:
        return line, i, side, side
    low, high = grid[line, i - 1], grid[line, i + 1]
    rows, z_at, steps = np.arange(len(line)), lines(line), np.arange(1, 8) / 8
    for _ in range(7):
        points = low[:, None] + (high - low)[:, None] * steps
        values = z_at(points)
        best = np.where(np.isnan(values), np.inf, side[:, None] * values).argmin(axis=1)
        middle, z_middle, reach = points[rows, best], values[rows, best], (high - low) / 8
        crossed = np.where(side > 0, z_middle <= 0, z_middle > 0)
        if crossed.all():
            break
        low, high = middle - reach, middle + reach
    return line[crossed], i[crossed], middle[crossed], z_middle[crossed]
