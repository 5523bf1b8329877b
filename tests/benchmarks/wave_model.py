"""Tables of SWAN runs, and a life through SWAN itself."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import bwprob as bw
from bwprob.models import Foreshore
from tests.benchmarks import swan
from tests.benchmarks.timing import check, row, seconds, timed

CASE = Path(os.environ.get("BWPROB_DATA", Path(__file__).parents[3] / "shared" / "data")) / "swan"


class ByFormula(Foreshore, swan.Mole):
    depth, bed_slope = 7.0, 0.01


def rows():
    if not CASE.is_dir():
        print("The SWAN case is not at hand; see docs/contributing.md.")
        return
    ByFormula().lifetime()  # loads the libraries
    theirs = timed(lambda: ByFormula().lifetime())[0]
    dense = swan.Mole(nearshore=swan.dense_table(CASE)).lifetime().pf
    for name, other in (("grid", "scattered"), ("scattered", "grid")):
        table = bw.Table(CASE / f"{name}.csv", inputs=swan.INPUTS, outputs=["Hs_toe"])
        new = pd.read_csv(CASE / f"{other}.csv")
        error = 100 * np.sqrt(np.mean((table.predict(new).Hs_toe / new.Hs_toe - 1) ** 2))
        job, runs = f"Table, {name}", f"{len(table.runs)} runs"
        beside = f"{len(new)} other runs"
        yield row(f"{job}: RMS error", runs, beside, error, 1.5, unit="%", at_most=True)
        ours, life = timed(lambda: swan.Mole(nearshore=table).lifetime())  # noqa: B023
        check(life.pf, dense, 0.15, job)
        times, unit = (seconds(ours), f"Foreshore: {seconds(theirs)}"), "of its time"
        yield row(f"{job}: a life", *times, ours / theirs, 2, unit=unit, at_most=True)
    if not swan.executable():
        print("SWAN is not installed; see docs/contributing.md.")
        return
    os.environ.update(swan.ENVIRONMENT)
    slow = bw.Slow(swan.program(CASE), inputs=swan.INPUTS, outputs=["Hs_toe"])
    fast = swan.Mole(nearshore=slow).emulate(calls=150)
    pf = fast.lifetime().pf
    check(pf, dense, 0.1, "the life through SWAN")
    both = f"pf = {pf:.4f}", f"table of 420 runs: {dense:.4f}"
    yield row("A life through SWAN", *both, fast.emulation.calls, 150, unit="runs", at_most=True)
