"""Checks of the arguments that many analyses share."""

import math
import os
from numbers import Real
from typing import TypeGuard

import numpy as np

from bwprob.core._errors import StudyError

SEED = 0
# In bytes. Windows does not tell, but refuses an array at once, which `running` reports.
_UNKNOWN_MEMORY = 2**42


def is_number(value: object) -> TypeGuard[float]:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    return isinstance(value, Real) and not isinstance(value, bool)


def checked_seed(seed: object) -> int:
    if seed is None:
        return SEED
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise StudyError(f"seed must be a whole number from 0, not {seed!r}.")
    return int(seed)


def generator(seed: int, *key: int) -> np.random.Generator:
    """The stream of one chunk: the child that ``SeedSequence(seed).spawn`` gives at ``key``."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def checked_count(n: object, what: str = "n", least: int = 1) -> int:
    if not is_number(n) or not least <= n < math.inf or n != int(n):
        raise StudyError(f"{what} must be a whole number from {least}, not {n!r}.")
    return int(n)


def checked_size(n: object, columns: int, what: str = "n", least: int = 1) -> int:
    """A count of rows, such that a table with ``columns`` floats in each fits in the memory."""
    count, row = checked_count(n, what, least), 8 * max(columns, 1)
    if count * row > (memory := _memory()):
        raise StudyError(
            f"{what} = {count:,} needs {count * row / 1e9:,.0f} GB of memory, and this machine has "
            f"{'less' if memory == _UNKNOWN_MEMORY else f'{memory / 1e9:,.0f} GB'}. "
            f"Choose a smaller {what}."
        )
    return count


def _memory() -> int:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return _UNKNOWN_MEMORY


def checked_cov(cov: object) -> float:
    if not is_number(cov) or not 0 < cov < 1:
        raise StudyError(
            f"cov is the relative standard error to reach, between 0 and 1, not {cov!r}. "
            "Write 0.02 for 2%."
        )
    return float(cov)
