"""Independently scrambled Sobol nets.

SciPy supplies the net. Its own scrambling takes about a millisecond for each replicate, which is
more than a whole replicate of a lifetime integral, so the net is scrambled here with a hash that
stands in for Owen's nested permutations (Burley 2020, with the constants of Vegdahl 2021).
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from bwprob.core import FloatArray

_REVERSED = np.packbits(
    np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1), axis=1, bitorder="little"
).ravel()


def _reverse_bits(x: NDArray[np.uint32]) -> NDArray[np.uint32]:
    return _REVERSED.take(np.ascontiguousarray(x).view(np.uint8)).view(np.uint32).byteswap()


@lru_cache(maxsize=32)
def _net(n: int, dimension: int) -> NDArray[np.uint32]:
    """The first points of Sobol's sequence as fractions of 2^32, with their bits reversed."""
    from scipy.stats.qmc import Sobol

    points = Sobol(dimension, scramble=False, bits=32).random_base2((n - 1).bit_length())[:n]
    return _reverse_bits((points.T * 2.0**32).astype(np.uint32))


def uniform_nets(rng: np.random.Generator, replicates: int, n: int, dimension: int) -> FloatArray:
    """Independently scrambled copies of the first points of Sobol's sequence.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of the scrambles.
    replicates, n, dimension : int
        The number of nets, the points in each (best a power of two), and their coordinates.

    Returns
    -------
    ndarray of shape (replicates, n, dimension)
        Points strictly inside the unit cube.

    Notes
    -----
    Each point is uniform, so a mean over one net is unbiased, and the scatter between the nets
    gives its standard error. Each coordinate has one point in every interval of width 1 / n.

    References
    ----------
    Owen (1995), Randomly permuted (t, m, s)-nets and (t, s)-sequences.
    Burley (2020), Practical hash-based Owen scrambling, J. Computer Graphics Techniques 9(4).
    """
    if dimension == 0:
        return np.empty((replicates, n, 0))
    add, times = rng.integers(2**32, size=(2, dimension, replicates, 1), dtype=np.uint32)
    x = _net(n, dimension)[:, None, :]
    x = ((x ^ (x * np.uint32(0x3D20ADEA))) + add) * (times | np.uint32(1))
    x ^= x * np.uint32(0x05526C56)
    x ^= x * np.uint32(0x53A22864)
    return np.moveaxis((_reverse_bits(x) + 0.5) * 2.0**-32, 0, -1)


def normal_nets(rng: np.random.Generator, replicates: int, n: int, dimension: int) -> FloatArray:
    """The same as standard normal scores. Each column is contiguous in memory."""
    return ndtri(uniform_nets(rng, replicates, n, dimension))
