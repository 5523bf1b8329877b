"""Chandrupatla's method, for many brackets at once."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from bwprob.core import FloatArray, IntArray
from bwprob.methods._settings import SETTINGS, Settings

# For some of the brackets, the function that gives their values at one position each.
Functions: TypeAlias = Callable[[IntArray], Callable[[FloatArray], FloatArray]]


def bracketed_roots(
    functions: Functions,
    ends: tuple[FloatArray, FloatArray],
    values: tuple[FloatArray, FloatArray],
    tolerance: FloatArray | float,
    settings: Settings = SETTINGS,
) -> FloatArray:
    """Where each function passes between ``f <= 0`` and ``f > 0``. NaN counts as above zero.

    Parameters
    ----------
    functions : callable
        ``functions(rows)`` gives the function of the brackets ``rows``, on arrays.
    ends, values : pair of ndarray
        The two ends of each bracket, and the function's values there.
    tolerance : float or ndarray
        The step below which a root counts as found.
    settings : Settings

    Returns
    -------
    ndarray
        One root for each bracket. At a jump it is the place of the jump.

    Notes
    -----
    With the bracket (a, b) and the point c that was last dropped, let xi = (a - b) / (c - b) and
    phi = (fa - fb) / (fc - fb). If phi^2 < xi and (1 - phi)^2 < 1 - xi, the next point comes from
    inverse quadratic interpolation, and otherwise from bisection. SciPy's
    ``elementwise.find_root`` is the same method, but its bookkeeping costs several times what a
    typical limit state does.

    References
    ----------
    Chandrupatla (1997), Advances in Engineering Software 28(3), 145-149.

    Examples
    --------
    >>> two = np.array([2.0])
    >>> found = bracketed_roots(lambda rows: lambda x: x**2 - 2, (0 * two, two), (-two, two), 1e-9)
    >>> round(found.item(), 6)
    1.414214
    """
    (a, b), (fa, fb) = ends, values
    roots, rows = np.empty(len(a)), np.arange(len(a))
    if not len(a):
        return roots
    tolerance = np.broadcast_to(tolerance, len(a))
    running, function = np.ones(len(a), dtype=bool), functions(rows)
    first, later = settings.root_margins
    with np.errstate(all="ignore"):
        t = np.clip(np.nan_to_num(fa / (fa - fb), nan=0.5), first, 1 - first)
        for _ in range(settings.root_iterations):
            x = a + t * (b - a)
            fx = function(x)
            same = (fx <= 0) == (fa <= 0)
            c, fc = np.where(same, a, b), np.where(same, fa, fb)
            b, fb = np.where(same, b, a), np.where(same, fb, fa)
            a, fa = x, fx
            width = b - a
            xi, phi = width / (b - c), (fa - fb) / (fc - fb)
            smooth = (phi * phi < xi) & ((1 - phi) ** 2 < 1 - xi) & (fa != 0)
            t = fa / (fb - fc) * (fc / (fb - fa) - (c - a) / width * fb / (fc - fa))
            t = np.where(smooth, t, 0.5)
            step = t * width
            limit = np.where(smooth, tolerance, tolerance * settings.bisection_tolerance)
            done = running & (np.abs(step) < limit)
            t = np.clip(t, later, 1 - later)
            if done.any():
                roots[rows[done]] = (a + step)[done]
                running &= ~done
                left = np.count_nonzero(running)
                if not left:
                    return roots
                if 2 * left <= len(rows):  # drop the finished brackets from the arrays
                    a, b, fa, fb, t, tolerance = (v[running] for v in (a, b, fa, fb, t, tolerance))
                    rows = rows[running]
                    running, function = np.ones(left, dtype=bool), functions(rows)
    roots[rows[running]] = a[running]
    return roots
