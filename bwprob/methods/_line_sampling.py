"""Line sampling: the probability of failure along many parallel lines."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from bwprob.core import FloatArray, IntArray
from bwprob.methods._bracketed_roots import Functions, bracketed_roots
from bwprob.methods._settings import SETTINGS, Settings
from bwprob.methods._standard_normal import mass_between, unit


def line_frame(direction: FloatArray) -> FloatArray:
    """An orthonormal basis in columns: the direction of the lines, and then those across them."""
    frame = np.linalg.qr(np.column_stack([direction, np.eye(len(direction))]))[0]
    frame[:, 0] = unit(direction)
    return frame


def line_sampling(
    scan: FloatArray, grid: FloatArray, lines: Functions, settings: Settings = SETTINGS
) -> FloatArray:
    """The standard normal probability of Z <= 0 on each line.

    Parameters
    ----------
    scan : ndarray of shape (lines, positions)
        Z on each line at the positions ``grid``. NaN counts as safe.
    grid : ndarray of shape (positions,)
        Rising positions along the lines, in standard deviations.
    lines : callable
        ``lines(rows)`` gives the function that evaluates Z at one position on each of those lines.
    settings : Settings

    Returns
    -------
    ndarray of shape (lines,)

    Notes
    -----
    A point is written u = w + c a, with a unit vector a and a foot w at right angles to it. Then
    P(Z <= 0) = E_w[p(w)], where p(w) is the sum of Phi(c2) - Phi(c1) over the stretches (c1, c2) on
    which the line through w fails. The scan brackets the ends of the stretches, so a line may fail
    on both sides or in several bands. Where Z turns back just short of zero, the
    scan is repeated more finely. A band between two positions that shows no such sign is missed.

    References
    ----------
    Koutsourelakis, Pradlwarter and Schueller (2004), Probabilistic Engineering Mechanics 19(4).

    Examples
    --------
    >>> grid = np.linspace(-8, 8, 9)
    >>> p = line_sampling(3 - np.abs(grid[None]), grid, lambda rows: lambda c: 3 - np.abs(c))
    >>> round(p.item(), 5)
    0.0027
    """
    p = _between_roots(scan, grid, lines, settings)
    line, i = _turns(scan, settings)
    for node in np.unique(i):
        rows, fine = (
            line[i == node],
            np.linspace(grid[node - 1], grid[node + 1], settings.turn_points),
        )
        z = lines(np.repeat(rows, len(fine)))(np.tile(fine, len(rows))).reshape(len(rows), -1)
        # What the finer scan adds or takes away; beyond its ends nothing changes.
        p[rows] += _between_roots(z, fine, _among(lines, rows), settings) - (scan[rows, node] <= 0)
    return np.clip(p, 0, 1)


def _among(lines: Functions, rows: IntArray) -> Functions:
    return lambda some: lines(rows[some])


def _turns(scan: FloatArray, settings: Settings) -> tuple[IntArray, IntArray]:
    """The lines and positions at which Z comes near to zero, and turns back."""
    with np.errstate(all="ignore"):
        rising = scan[:, 1:] > scan[:, :-1]
        line, i = np.divmod(np.flatnonzero(rising[:, 1:] != rising[:, :-1]), scan.shape[1] - 2)
        side = np.where(scan[line, i + 1] <= 0, -1.0, 1.0)
        before, here, after = (side * scan[line, i + k] for k in range(3))
        rise = np.maximum(before, after) - here
        near = (here < before) & (here < after) & (here < settings.turn_depth * rise)
    return line[near], i[near] + 1


def _between_roots(
    scan: FloatArray, grid: FloatArray, lines: Functions, settings: Settings
) -> FloatArray:
    failed = scan <= 0
    p: FloatArray = (failed[:, :-1] & failed[:, 1:]) @ mass_between(grid[:-1], grid[1:])
    p += failed[:, 0] * ndtr(grid[0]) + failed[:, -1] * ndtr(-grid[-1])
    line, i = np.divmod(np.flatnonzero(failed[:, :-1] != failed[:, 1:]), len(grid) - 1)
    ends, values = (grid[i], grid[i + 1]), (scan[line, i], scan[line, i + 1])
    # Between two roots the band may be narrow, so that its probability needs finer roots.
    banded = np.bincount(line, minlength=len(scan))[line] > 1
    tolerance = np.where(banded, settings.band_tolerance, settings.line_tolerance)
    roots = bracketed_roots(_among(lines, line), ends, values, tolerance, settings)
    inside = np.abs(mass_between(roots, np.where(values[0] <= 0, *ends)))
    return p + np.bincount(line, inside, len(scan))
