"""Where chunks of work run: in this thread, on a pool, or on the user's executor.

An analysis splits its work into tasks whose sizes and seeds do not depend on the number of
workers, and takes the results in order. That is why every way gives the same digits.
"""

from __future__ import annotations

import copy
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any, TypeAlias, TypedDict, TypeVar

import numpy as np

from bwprob.core._errors import StudyError, suggestion
from bwprob.core._types import FloatArray

Task = TypeVar("Task")
Answer = TypeVar("Answer")
# Called with what is being done, the tasks that are finished, and their total.
Progress: TypeAlias = Callable[[str, int, int], object]


class RunOptions(TypedDict, total=False):
    """The keywords of every long call."""

    progress: bool | Progress | None
    workers: int | None
    executor: Any


class Runner:
    def __init__(
        self, *, progress: Progress | None = None, workers: int | None = None, executor: Any = None
    ) -> None:
        if workers is not None and (not isinstance(workers, int | np.integer) or workers < 1):
            raise StudyError(f"workers must be a whole number from 1, not {workers!r}.")
        if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
            raise StudyError(
                "executor must be a concurrent.futures executor or a Dask client, such as "
                f"ProcessPoolExecutor(), not {executor!r}."
            )
        self.progress, self.workers, self.executor = progress, workers, executor
        self.pointwise = False

    def for_model(self, *, pointwise: bool) -> Runner:
        """For a model that takes one point at a time, the points are shared out, not the tasks."""
        runner = copy.copy(self)
        runner.pointwise = pointwise
        return runner

    def map(
        self,
        work: Callable[[Task], Answer],
        tasks: Sequence[Task],
        label: str,
        *,
        light: bool = False,
    ) -> Iterator[Answer]:
        """The answers in order. ``light`` tasks are too short to be worth a thread."""
        threads = min(self.workers or _processors(), len(tasks))
        if self.pointwise or (self.executor is None and (light or threads < 2)):
            yield from self._counted(map(work, tasks), len(tasks), label)
        elif self.executor is not None:
            yield from self._counted(_submit(self.executor, work, tasks), len(tasks), label)
        else:
            with ThreadPoolExecutor(threads) as pool:
                answers = _submit(pool, work, tasks, ahead=2 * threads)
                yield from self._counted(answers, len(tasks), label)

    def spread(
        self, work: Callable[[FloatArray], FloatArray], rows: FloatArray, label: str
    ) -> FloatArray:
        """Slow work on each row, over processes if the user asked for workers."""
        executor = self.executor
        if not self.pointwise or len(rows) < 2 or (executor is None and (self.workers or 1) < 2):
            return work(rows)
        if executor is None:
            # Unlike the standard pool, loky does not run the user's script again in each process.
            from loky import get_reusable_executor

            executor = get_reusable_executor(self.workers)
        blocks = np.array_split(rows, min(len(rows), 4 * (self.workers or 16)))
        answers = self._counted(_submit(executor, work, blocks), len(blocks), label)
        return np.concatenate(list(answers))

    def _counted(self, answers: Iterable[Answer], total: int, label: str) -> Iterator[Answer]:
        for done, answer in enumerate(answers, 1):
            if self.progress:
                self.progress(label, done, total)
            yield answer


@contextmanager
def running(options: RunOptions) -> Iterator[Runner]:
    """The runner for one call, with a bar on the terminal if ``progress`` is True."""
    for key in options.keys() - RunOptions.__optional_keys__:
        choices = ["n", "cov", "seed", "year", "years", *sorted(RunOptions.__optional_keys__)]
        close = suggestion(key, [choice for choice in choices if choice != key])
        raise TypeError(f"unexpected keyword argument {key!r}. {close * ('mean' in close)}".strip())
    # glibc returns freed memory to the system, so that every chunk would fault its pages in again,
    # which takes a third of a Monte Carlo run. Freeing one large block raises that threshold.
    np.empty(3_000_000)
    make = partial(Runner, workers=options.get("workers"), executor=options.get("executor"))
    progress = options.get("progress")
    if callable(progress) or not progress:
        yield make(progress=progress if callable(progress) else None)
    else:
        from bwprob.core._progress import bars

        with bars() as show:
            yield make(progress=show)


def _processors() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _submit(
    executor: Any, work: Callable[[Task], Answer], tasks: Iterable[Task], ahead: int = 256
) -> Iterator[Answer]:
    """Keep ``ahead`` tasks in flight, and cancel them on an error or an interrupt."""
    submit = partial(executor.submit, work)
    if not isinstance(executor, ThreadPoolExecutor):
        import cloudpickle

        try:
            payload = cloudpickle.dumps(work)
        except Exception as error:
            raise StudyError(
                f"The study cannot be sent to the workers: {error}. Open files, locks and "
                "connections inside its methods, or use threads."
            ) from error
        options = {"pure": False} if hasattr(executor, "scheduler_info") else {}
        submit = partial(executor.submit, _run, payload, **options)
    pending: deque[Any] = deque()
    try:
        for task in tasks:
            pending.append(submit(task))
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


@lru_cache(maxsize=1)
def _unpacked(payload: bytes) -> Any:
    import cloudpickle

    return cloudpickle.loads(payload)


def _run(payload: bytes, task: object) -> Any:
    return _unpacked(payload)(task)
