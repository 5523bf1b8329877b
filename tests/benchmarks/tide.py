"""The tide of 19 years of synthetic hourly levels, in a fresh process."""

import subprocess
import sys

from tests.benchmarks.timing import check, row, seconds

JOB = """
import time, psutil, bwprob as bw
from tests.bwprob.climate.seas import gauge
levels, start = gauge(19), time.process_time()
M2 = bw.climate.tide(levels).constituents.loc["M2", "amplitude"]
took = time.process_time() - start
try:
    import resource, sys
    unit = 1 if sys.platform == "darwin" else 1024
    peak = unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
except ImportError:
    peak = psutil.Process().memory_info().peak_wset
print(M2, took, peak / 1e9)
"""


def rows():
    done = subprocess.run([sys.executable, "-c", JOB], capture_output=True, text=True, check=True)
    M2, took, gigabytes = map(float, done.stdout.split())
    check(M2, 1.0, 2e-3, "the amplitude of M2")
    job = "The tide of 19 years of hourly levels"
    yield row(job, seconds(took), "", took, 30, unit="s", at_most=True)
    yield row(
        "The peak memory of that process",
        f"{gigabytes:.2f} GB",
        "",
        gigabytes,
        1,
        unit="GB",
        at_most=True,
    )
