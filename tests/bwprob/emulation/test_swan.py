import pandas as pd
import pytest

import bwprob as bw
from tests.benchmarks import swan

pytestmark = pytest.mark.swan


@pytest.fixture
def case(data, monkeypatch):
    if not swan.executable():
        pytest.skip("SWAN is not installed; see docs/contributing.md")
    for name, value in swan.ENVIRONMENT.items():
        monkeypatch.setenv(name, value)
    return data("swan/INPUT.template").parent


def test_a_run_gives_what_it_gave_elsewhere(case):
    run = pd.read_csv(case / "scattered.csv").iloc[0]
    found = swan.program(case)(**run[list(swan.INPUTS)])
    assert found == pytest.approx(run[list(found)].to_dict(), rel=0.005)


def test_a_life_through_swan_is_that_of_a_dense_table(case, tmp_path):
    cache = tmp_path / "runs.csv"
    slow = bw.Slow(swan.program(case), inputs=swan.INPUTS, outputs=["Hs_toe"], cache=cache)
    fast = swan.Mole(nearshore=slow).emulate(calls=150, workers=2)
    assert fast.emulation.converged
    assert len(pd.read_csv(cache)) == fast.emulation.calls
    dense = swan.Mole(nearshore=swan.dense_table(case)).lifetime()
    assert fast.lifetime().pf == pytest.approx(dense.pf, rel=0.1)
