"""Sections in series beside one of them: the time and the memory of ``lifetime``."""

import sys

import bwprob as bw
from tests.benchmarks.scaling import python
from tests.benchmarks.sections import compared
from tests.benchmarks.timing import check, row, timed
from tests.bwprob.lifetime.sections import SECTIONS

TRUNK, HEAVY, PF, _ = SECTIONS["heavy trunk"]
PEAK = """
from tests.benchmarks.structure import mole
mole(20).lifetime()
print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) / 1024)
"""


def mole(count):
    """Depths from 6 m to the 7 m of the section whose probability is known."""
    depths = {f"at {i}": 6 + i / (count - 1) for i in range(count)}
    return bw.Structure({name: TRUNK(**HEAVY, depth=depth) for name, depth in depths.items()})


def rows():
    TRUNK().lifetime(cov=0.1)  # loads the libraries
    studies = [TRUNK(**HEAVY) for _ in range(3)]
    one = timed(lambda: studies.pop().lifetime(seed=len(studies), workers=1))[0]
    for count, goal in ((3, 4), (20, 20)):
        whole = mole(count)
        time, life = timed(lambda: whole.lifetime(workers=1), 1)  # noqa: B023
        check(life.sections["pf"].iloc[-1], PF, 0.03, f"the deepest of {count} sections")
        check(1 + life.cov, 1, 0.01, f"the error of {count} sections")
        yield compared(f"{count} sections to 1%", time, "one of them", one, goal)
    if sys.platform == "linux":
        peak = float(python("-c", PEAK))
        yield row("Memory, 20 sections", f"{peak:.0f} MB", "", peak, 500, unit="MB", at_most=True)
