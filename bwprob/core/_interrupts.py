"""Keeping Ctrl-C in Python's hands while a compiled library calls back into Python.

OpenTURNS sets a handler of its own for the length of each call. That handler throws a C++
exception, which crashes the process if a limit state is running at that moment. OpenTURNS also
turns a ``KeyboardInterrupt`` into an error that looks like a search that has failed.
"""

from __future__ import annotations

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

# Unlike the signal module, these see a handler that is written in C, and work on any thread.
_get = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
_set: Callable[[int, int | None], object] = ctypes.PYFUNCTYPE(
    ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p
)(("PyOS_setsig", ctypes.pythonapi))

_before: ContextVar[tuple[int | None] | None] = ContextVar("bwprob_sigint", default=None)


@contextmanager
def keeping_interrupts() -> Iterator[None]:
    """Around a call of the library: an interrupt comes out as itself, whatever was made of it."""
    handler = signal.getsignal(signal.SIGINT)
    raised: list[BaseException] = []

    def noted(number: int, frame: FrameType | None) -> None:
        assert callable(handler)
        try:
            handler(number, frame)
        except BaseException as interrupt:
            raised.append(interrupt)
            raise

    heard_here = callable(handler) and threading.current_thread() is threading.main_thread()
    token = _before.set((_get(signal.SIGINT),))
    try:
        if heard_here:
            signal.signal(signal.SIGINT, noted)
        yield
    finally:
        _before.reset(token)
        if heard_here:
            signal.signal(signal.SIGINT, handler)
        if raised:
            raise raised[0] from None


def reclaim_interrupts() -> None:
    """First in a function that the library calls back: put back the handler that it replaced."""
    if before := _before.get():
        _set(signal.SIGINT, *before)
