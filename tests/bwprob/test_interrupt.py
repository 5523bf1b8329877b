"""One Ctrl-C ends a run whose limit state hangs, and leaves no process behind."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import pytest

import bwprob as bw
from bwprob.core import Runner
from tests.bwprob.study.pier import made, margin

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(os.name == "nt", reason="signals go to a process group")

# The limit state hangs once the study is compiled, so a run that ends at all was ended by force.
STUDY = """
import math, os, pathlib, time
import bwprob as bw

class Hangs(bw.Study):
    H = bw.Gumbel(3, 0.5)

    @bw.limit_state
    def g(self, x):
        value = 2.2 - {root}
        if {hangs}:
            pathlib.Path("hanging").touch()
            time.sleep(3600)
        return value
"""
SCALAR = STUDY.format(root="math.sqrt(x.H)", hangs="os.getpid() != os.getpgrp()")
ARRAYS = STUDY.format(root="x.H**0.5", hangs="x.H.size > 1000")
RUNS = {
    "threads": (ARRAYS + "Hangs().monte_carlo(n=1e8, workers=2)", [], "killpg"),
    "processes": (SCALAR + "Hangs().monte_carlo(n=2000, workers=2)", [], "kill"),
    "command": (SCALAR, ["-m", "bwprob", "run", "--workers", "2"], "killpg"),
}


def until(condition):
    """The limit only keeps a failing test from hanging."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize(("text", "words", "send"), RUNS.values(), ids=RUNS)
def test_one_interrupt_ends_the_run_and_its_processes(tmp_path, pytestconfig, text, words, send):
    # A shell starts its background jobs with Ctrl-C switched off, and children inherit that.
    heed = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    (tmp_path / "study.py").write_text(heed + text)
    environment = os.environ | {"PYTHONPATH": str(pytestconfig.rootpath)}
    with subprocess.Popen(
        [sys.executable, *words, "study.py"],
        cwd=tmp_path,
        env=environment,
        start_new_session=True,
        stderr=subprocess.PIPE,
        text=True,
    ) as run:
        try:
            until(lambda: (tmp_path / "hanging").exists() or run.poll() is not None)
            children = psutil.Process(run.pid).children(recursive=True)
            getattr(os, send)(run.pid, signal.SIGINT)
            said = run.communicate(timeout=120)[1]
            until(lambda: not any(map(alive, children)))
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(run.pid, signal.SIGKILL)
    assert said.split()[-1] == ("Interrupted." if words else "KeyboardInterrupt")
    assert said.count("Traceback") == (0 if words else 1)
    assert run.returncode == (130 if words else -signal.SIGINT)


def test_an_interrupt_inside_openturns_comes_out_as_itself(pytestconfig):
    script = """
import contextlib, signal, openturns as ot
from bwprob.core import keeping_interrupts, reclaim_interrupts
signal.signal(signal.SIGINT, signal.default_int_handler)

def limit_state(x):
    reclaim_interrupts()
    signal.raise_signal(signal.SIGINT)

try:
    with keeping_interrupts(), contextlib.suppress(RuntimeError):
        ot.PythonFunction(1, 1, limit_state)([0.0])
except KeyboardInterrupt:
    print(signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=pytestconfig.rootpath, capture_output=True, text=True
    )
    assert (run.returncode, run.stdout) == (0, "True\n")


def test_a_thread_calls_the_study_no_more_after_an_interrupt():
    study = made(a=bw.Normal(0, 1), z=margin(lambda x: 2 - x.a))
    stuck, release, threads, late = threading.Event(), threading.Event(), [], []

    def work(task):
        if task == "interrupt":
            stuck.wait()
            raise KeyboardInterrupt
        threads.append(threading.current_thread())
        stuck.set()
        release.wait()
        late.append(study.evaluate())

    with pytest.raises(KeyboardInterrupt):
        list(Runner(workers=2).map(work, ["interrupt", "hang"], "work"))
    release.set()
    threads[0].join()
    assert late == []
