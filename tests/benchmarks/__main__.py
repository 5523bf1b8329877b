"""Time bwprob beside its peers: python -m tests.benchmarks [JOB...]

Each row is a ratio of times taken in this one run, and every answer is checked first.
"""

import os
import platform
import sys
import warnings
from importlib import import_module
from importlib.metadata import version

JOBS = (
    "sections",
    "structure",
    "cheapest",
    "lifetime",
    "form",
    "draws",
    "automatic",
    "sobol",
    "extremes",
    "tide",
    "ageing",
    "scaling",
    "wave_model",
    "emulate",
)


def main(jobs):
    # Idle BLAS threads spin, and would be billed as CPU time to whoever is being measured.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    if unknown := set(jobs) - set(JOBS):
        sys.exit(f"No job {', '.join(unknown)}. The jobs are {', '.join(JOBS)}.")
    warnings.simplefilter("ignore")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "openturns", "SALib"))
    print(f"{platform.machine()}, {os.cpu_count()} processors, Python {platform.python_version()}")
    print(f"{libraries}\n\n| Job | bwprob | Beside | Result | Goal | |\n" + "| --- " * 6 + "|")
    for job in jobs:
        for row in import_module(f"tests.benchmarks.{job}").rows():
            print(row, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or JOBS)
