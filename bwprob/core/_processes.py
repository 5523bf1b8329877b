"""Worker processes: starting them, ending them, and finding the point at which one died."""

from __future__ import annotations

import atexit
import pickle
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bwprob.core._threads import Threads, awaited

if TYPE_CHECKING:
    from bwprob.core._types import FloatArray

_IDLE = 10  # seconds, after which a process without work exits

# Starting a process takes about a second, so the last pool is kept for the next call.
_spare: dict[int, Any] = {}
_spare_lock = threading.Lock()


@contextmanager
def processes(count: int) -> Iterator[Any]:
    """A pool for this call alone. On an error or an interrupt, its processes are killed."""
    with _spare_lock:
        pool = _spare.pop(count, None)
    try:
        if pool is None or not _started(pool):
            # Unlike the standard pool, loky does not run the user's script again in each process.
            from loky import ProcessPoolExecutor

            pool = ProcessPoolExecutor(count, timeout=_IDLE, initializer=_die_on_interrupt)
            _started(pool)
        yield pool
    except BaseException:
        if pool is not None:
            pool.shutdown(kill_workers=True)
        raise
    end_spare_processes()
    with _spare_lock:
        _spare[count] = pool


@atexit.register  # a pool that outlives loky's own module prints an error
def end_spare_processes() -> None:
    with _spare_lock:
        pools = [_spare.pop(count) for count in list(_spare)]
    for pool in pools:
        pool.shutdown(kill_workers=True)


def _started(pool: Any) -> bool:
    """Start the processes on a thread: Ctrl-C halfway through would leave some unaccounted for."""
    try:
        with Threads(1) as aside:
            awaited(aside.submit(pool.submit, int))
    except BrokenExecutor:
        return False
    return True


def _die_on_interrupt() -> None:
    """Let Ctrl-C end a worker at once and without a traceback, even inside compiled code."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def is_death(error: BaseException) -> bool:
    """Whether this is how a standard pool, loky or Dask says that a worker process is gone."""
    return isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker"


# In a worker of the user's own pool: the runs that Ctrl-C has ended. That pool has already been
# handed some more of their tasks, which cannot be cancelled.
_interrupted: set[str] = set()
_loaded = lru_cache(maxsize=1)(pickle.loads)


def run_pickled(payload: bytes, run: str, task: object) -> Any:
    if run in _interrupted:
        raise KeyboardInterrupt
    try:
        return _loaded(payload)(task)
    except KeyboardInterrupt:
        _interrupted.add(run)
        raise


@contextmanager
def marks(count: int) -> Iterator[Path]:
    """A file with a byte for each row, which is 1 while a worker is busy with that row."""
    with tempfile.TemporaryDirectory(prefix="bwprob-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "marks")
        path.write_bytes(bytes(count))
        yield path


def marked_rows(
    work: Callable[[FloatArray], FloatArray], path: Path, block: tuple[int, FloatArray]
) -> list[float]:
    """The work on a block of rows, one by one, so that a worker that dies leaves its mark."""
    first, rows = block
    with ExitStack() as stack:
        file = None
        with suppress(OSError):  # a worker on another machine does not have the file
            file = stack.enter_context(path.open("r+b", buffering=0))
        if file is None:
            return list(work(rows))
        answers = []
        for i in range(len(rows)):
            file.seek(first + i)
            file.write(b"\1")
            answers.append(float(work(rows[i : i + 1])[0]))
            file.seek(first + i)
            file.write(b"\0")
        return answers
