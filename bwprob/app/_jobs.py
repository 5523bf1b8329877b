"""Starting, following and cancelling the processes that run analyses."""

from __future__ import annotations

import multiprocessing
import secrets
import shutil
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from bwprob.app._folder import Folder
from bwprob.app._tasks import Order, work
from bwprob.core import StudyError

MOST_AT_ONCE = 4  # each process takes some hundreds of megabytes


@dataclass
class Job:
    id: str
    task: str
    fingerprint: str
    process: Any
    state: Literal["running", "done", "failed", "cancelled"] = "running"
    progress: tuple[str, int, int] = ("starting", 0, 0)
    answered: bool = False  # it may still be writing its reports
    error: str = ""
    started: float = field(default_factory=time.monotonic)
    ended: threading.Event = field(default_factory=threading.Event)

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self.started)


class Jobs:
    """The last job of each task of each study. A result replaces another only once it is whole."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._jobs: dict[tuple[str, str], Job] = {}
        self._lock = threading.Lock()

    def of(self, name: str) -> dict[str, Job]:
        return {task: job for (study, task), job in list(self._jobs.items()) if study == name}

    def start(
        self, name: str, task: str, text: str, fingerprint: str, options: Mapping[str, Any]
    ) -> None:
        with self._lock:
            self.cancel(name, task)
            if sum(job.state == "running" for job in list(self._jobs.values())) >= MOST_AT_ONCE:
                raise StudyError(
                    f"{MOST_AT_ONCE} analyses are running. Wait for one, or cancel one."
                )
            id_ = f"{task}-{secrets.token_hex(6)}"
            order = Order(
                task, text, self._folder.path(name), options, self._folder.results(name, id_)
            )
            context = multiprocessing.get_context("spawn")  # a fork would copy the server's locks
            ours, theirs = context.Pipe(duplex=False)
            process = context.Process(target=work, args=(order, theirs), daemon=True)
            process.start()
            theirs.close()
            job = self._jobs[name, task] = Job(id_, task, fingerprint, process)
            threading.Thread(target=self._follow, args=(name, job, ours), daemon=True).start()

    def _follow(self, name: str, job: Job, pipe: Any) -> None:
        try:
            with pipe:
                while (message := pipe.recv())[0] in ("progress", "result"):
                    if message[0] == "progress":
                        job.progress = message[1]
                    elif job.state == "running":
                        self._keep(name, job, message[1])
        except EOFError:
            message = "failed", "The analysis ended with no answer. It may have run out of memory."
        except (OSError, StudyError) as error:
            message = "failed", f"The result could not be stored: {error}"
        if job.state == "running":
            job.error, job.state = message[1] or "", message[0]
        job.process.kill()
        job.process.join()
        job.ended.set()

    def _keep(self, name: str, job: Job, view: Mapping[str, Any]) -> None:
        about = {
            "id": job.id,
            "fingerprint": job.fingerprint,
            "time": time.strftime("%Y-%m-%d %H:%M"),
        }
        self._folder.store(name, job.task, {**view, **about})
        job.answered = True
        for old in self._folder.results(name).glob(f"{job.task}-*/"):
            if old.name != job.id:
                shutil.rmtree(old, ignore_errors=True)

    def cancel(self, name: str, task: str) -> None:
        job = self._jobs.get((name, task))
        if job and job.state == "running":
            job.state = "cancelled"
            job.process.kill()
            job.ended.wait(5)

    def forget(self, name: str) -> None:
        for task in self.of(name):
            self.cancel(name, task)
            self._jobs.pop((name, task), None)

    def cancel_all(self) -> None:
        for name, task in list(self._jobs):
            self.cancel(name, task)
