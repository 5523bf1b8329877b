"""Harbour sections beside the simulation of 5,000 of their lives; sizing; the whole report."""

import sys
import tempfile
from pathlib import Path

from tests.benchmarks.scaling import python
from tests.benchmarks.timing import check, row, seconds, timed
from tests.bwprob.lifetime.sections import SECTIONS

SIZES = {  # the constant, its range and the target
    "trunk": ("toe_Dn50", (0.8, 3), 0.1),
    "heavy trunk": ("crest_level", (7, 14), 0.01),
    "dike": ("crest_level", (6, 16), 0.001),
    "wall": ("caisson_width", (10, 30), 0.02),
}
PEAK = """
from tests.bwprob.lifetime.sections import Wall
Wall().lifetime()
print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) / 1024)
"""


def compared(job, ours, peer, theirs, goal):
    times = seconds(ours), f"{peer}: {seconds(theirs)}"
    return row(job, *times, ours / theirs, goal, unit="of its time", at_most=True)


def of_section(name, folder):
    cls, overrides, pf, modes = SECTIONS[name]
    study, seeds = cls(**overrides), iter(range(3))
    plain = timed(lambda: study.lifetime(method="simulation", n=5000, workers=1), 1)[0]
    one, life = timed(lambda: study.lifetime(seed=next(seeds), workers=1))
    check(life.pf, pf, 0.03, name)
    check(1 + life.cov, 1, 0.01, f"the error of {name}")
    for mode, known in modes.items():
        check(life.modes[mode], known, 0.1, f"{mode} of {name}")
    yield compared(f"The {name} to 1%, with its modes", one, "5,000 simulated lives", plain, 1)
    constant, between, target = SIZES[name]
    time, size = timed(lambda: study.solve(constant, between=between, pf=target, workers=1), 1)
    check(study.replace(**{constant: size.value}).lifetime().pf, target, 0.04, f"{name}'s size")
    yield compared(f"`solve` for the {name}", time, "its `lifetime`", one, 8)
    time = timed(lambda: study.report(Path(folder, "report.html"), workers=1), 1)[0]
    yield compared(f"The report on the {name}", time, "its `lifetime`", one, 20)


def rows():
    with tempfile.TemporaryDirectory() as folder:
        SECTIONS["dike"][0]().form("erosion")  # loads the libraries
        for name in SECTIONS:
            yield from of_section(name, folder)
    if sys.platform == "linux":
        peak = float(python("-c", PEAK))
        yield row(
            "Memory, the wall's life", f"{peak:.0f} MB", "", peak, 500, unit="MB", at_most=True
        )
