import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gumbel_r

import bwprob as bw
from bwprob.models import RockArmour

SEA = ["Hs", "Tp", "direction", "level"]


def grid(function, **axes):
    runs = pd.DataFrame(itertools.product(*axes.values()), columns=list(axes), dtype=float)
    return runs.assign(y=function(runs)).sample(frac=1, random_state=0)


def turned(a, b):
    return np.abs((a - b + 180) % 360 - 180)


class Quay(bw.Study):
    Hs = bw.Gumbel(3.0, 0.5)
    limit = 4.0
    near = bw.Table(
        pd.DataFrame({"H": [1.0, 3, 5, 6], "toe": [0.8, 2.4, 4.0, 4.8]}),
        inputs={"H": "Hs"},
        outputs={"toe": "Hs_toe"},
    )

    @bw.limit_state
    def flooding(self, x):
        return x.limit - x.Hs_toe


@pytest.mark.parametrize("count", [5, 30])
def test_a_grid_holds_a_cubic_exactly(count):
    def cubic(x):
        return x.a**3 - 2 * x.a * x.b**2 + x.c

    runs = grid(cubic, a=np.geomspace(1, 9, count), b=[0, 1, 2, 5, 6], c=[0, 1])
    new = pd.DataFrame({"a": [1.7, 8.1], "b": [4.2, 0.3], "c": [0.5, 0.1]})
    table = bw.Table(runs, inputs=["a", "b", "c"], outputs=["y"])
    assert table.predict(new).y.tolist() == pytest.approx(cubic(new).tolist())
    assert table.error["y"] < 1e-8


@pytest.mark.parametrize(("used", "other"), [("grid", "scattered"), ("scattered", "grid")])
def test_swan_runs_predict_other_swan_runs(data, used, other):
    table = bw.Table(data(f"swan/{used}.csv"), inputs=SEA, outputs=["Hs_toe"])
    new = pd.read_csv(data(f"swan/{other}.csv"))
    assert np.sqrt(np.mean((table.predict(new).Hs_toe / new.Hs_toe - 1) ** 2)) < 0.015


def test_the_error_of_scattered_runs_is_that_on_new_runs():
    rng = np.random.default_rng(0)
    runs = pd.DataFrame(rng.random((400, 2)), columns=["a", "b"])
    runs["y"] = np.sin(4 * runs.a) * runs.b + rng.normal(0, 0.02, 400)
    table = bw.Table(runs[:80], inputs=["a", "b"], outputs=["y"])
    actual = np.sqrt(np.mean((table.predict(runs[80:]).y - runs.y[80:]) ** 2))
    assert actual < 0.03
    assert table.error["y"] == pytest.approx(actual, rel=0.3)


@pytest.mark.parametrize(
    ("directions", "full"),
    [
        ([300, 320, 340, 0, 20, 40], True),
        ([-60, -40, -20, 0, 20, 40], False),
        (range(0, 361, 30), True),
        (np.random.default_rng(0).uniform(0, 360, 40), True),
    ],
)
def test_directions_wrap(directions, full):
    runs = grid(lambda x: x.a * np.cos(np.radians(x.direction)), a=[1, 2], direction=directions)
    runs["direction_toe"] = (runs.direction + 5) % 360
    table = bw.Table(runs[1 - full :], inputs=["a", "direction"], outputs=["y", "direction_toe"])
    new = pd.DataFrame({"a": 1.5, "direction": [350.0, -10, 710, 357, 10]})
    found = table.predict(new)
    assert found.y.tolist() == pytest.approx(1.5 * np.cos(np.radians(new.direction)), abs=0.01)
    assert turned(found.direction_toe, new.direction + 5).max() < 0.5


def test_a_result_tells_the_share_of_failure_outside_the_runs():
    beyond = gumbel_r(3, 0.5).sf
    result = Quay().failure_probability()
    assert result.pf == pytest.approx(beyond(5), rel=0.05)
    (notice,) = result.warnings
    assert notice.kind == "range"
    assert "(runs: 1 to 6)" in notice
    assert float(notice.partition("%")[0]) / 100 == pytest.approx(beyond(6) / beyond(5), abs=0.05)
    assert not Quay(limit=2.5).failure_probability().warnings


def test_the_share_outside_names_its_limit_state():
    both = Quay(calm=bw.limit_state(lambda self, x: x.Hs_toe - 2))
    (notice,) = both.monte_carlo(n=20_000).warnings
    assert "of the failure of 'flooding' lies outside" in notice


def test_failure_wholly_outside_the_runs_is_found_and_told():
    result = Quay(limit=5.6).failure_probability()
    assert result.pf == pytest.approx(gumbel_r(3, 0.5).sf(7), rel=0.05)
    assert result.warnings[0].startswith("100% of the failure lies outside")


def test_a_corner_without_runs_counts_as_outside():
    a = np.random.default_rng(0).random((2, 40))
    runs = pd.DataFrame({"a": a[0], "b": a[0] + 0.1 * a[1]}).eval("y = sin(3 * a) + cos(4 * b)")

    class Corner(bw.Study):
        a, b = bw.Uniform(0.1, 0.2), bw.Uniform(0.8, 0.9)
        y = bw.Table(runs, inputs=["a", "b"], outputs=["y"])
        z = bw.limit_state(lambda self, x: x.a - 0.15 + 0 * x.y)

    assert any("no run comes near" in text for text in Corner().monte_carlo(n=500).warnings)


def test_scattered_runs_wrap_too():
    runs = pd.DataFrame(np.random.default_rng(0).random((50, 2)) * [1, 360], columns=["a", "dir"])
    table = bw.Table(runs.eval("y = a * sin(dir / 57.29578)"), inputs=["a", "dir"], outputs="y")
    found = table.predict(pd.DataFrame({"a": 0.5, "dir": [-30, 359.9, 390]})).y
    assert found.tolist() == pytest.approx([-0.25, 0, 0.25], abs=0.005)


def test_a_forgotten_input_is_told():
    runs = pd.DataFrame(np.random.default_rng(0).uniform(1, 7, (40, 2)), columns=["Hs", "level"])
    table = bw.Table(runs.eval("Hs_toe = Hs / 3 + level / 2"), inputs="Hs", outputs="Hs_toe")
    assert any("poorly" in text for text in Quay(near=table).monte_carlo(n=500).warnings)


def test_outputs_beat_a_mode_and_yield_to_a_keyword():
    class Near(bw.Mode):
        near = Quay.near

    class Mole(RockArmour, Near, bw.Study):
        Hs, Tm, N, cot_alpha, Dn50, P, S = bw.Normal(5, 0.1), 8, 3000, 2, 1.5, 0.4, 4

    mole = pickle.loads(pickle.dumps(Mole()))
    assert mole.evaluate()["Hs_toe"] == pytest.approx(4)
    assert mole.replace(Hs_toe=3).evaluate()["Hs_toe"] == 3
    assert mole.replace(near=None).evaluate()["Hs_toe"] == pytest.approx(5)


def test_a_height_stays_positive_below_the_runs():
    assert 0 < Quay().evaluate(Hs=-3)["Hs_toe"] < 0.01


@pytest.mark.parametrize(
    "text",
    [
        "Hs,Hs_toe\n1,0.8\n2,1.5\n2,1.5\n3,2.1\n",
        "Runs, mole\r\n\r\nHs (m);note;HS_TOE [m]\r\n1;a, b;0,8\r\n2;;1,5\r\n3;;2,1\r\n;;\r\n",
        "run,Hs,Hs_toe\n#1,1,0.8\n#2,2,1.5\n#3,3,2.1\n",
        "run,Hs,Hs_toe\nmin,1,0.8\n# old,2,9\nmean storm,2,1.5\nmax,3,2.1\nTotal,6,4.4\n",
        "% SWAN\n%  Hs   Hs_toe\n%  [m]  [m]\n  1.0  0.8\n  2.0  1.5\n  3.0  2.1\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_is_read_as_people_save_it(tmp_path, text, encoding):
    (tmp_path / "runs.csv").write_bytes(text.encode(encoding))
    table = bw.Table(tmp_path / "runs.csv", inputs=["Hs"], outputs=["Hs_toe"])
    assert table.runs.to_numpy().tolist() == [[1, 0.8], [2, 1.5], [3, 2.1]]


def test_the_sheet_with_the_runs_is_found(tmp_path):
    with pd.ExcelWriter(tmp_path / "runs.xlsx") as book:
        pd.DataFrame({"about": ["H"]}).to_excel(book, sheet_name="Notes")
        Quay.near.runs.to_excel(book, sheet_name="Runs", startrow=3, startcol=1)
    assert bw.Table(tmp_path / "runs.xlsx", inputs="H", outputs="toe").runs.equals(Quay.near.runs)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2,1.9", "line 3 and line 5 are duplicates"),
        ("4,", r"missing in 1 of 4 runs, first in line 5 \(Hs = 4\)"),
        ("4,-9", "-9, which marks a failed run"),
        ("4,crashed!", "'crashed!' in line 5"),
        ("#REF!,2.6", "'#REF!' in line 5"),
        ("4,2,6", "Line 5 has 3 cells"),
    ],
)
def test_a_faulty_run_is_refused(tmp_path, row, message):
    (tmp_path / "runs.csv").write_text(f"Hs,Hs_toe\n1,0.8\n2,1.5\n3,2.1\n{row}\n")
    with pytest.raises(bw.RecordError, match=message):
        bw.Table(tmp_path / "runs.csv", inputs=["Hs"], outputs=["Hs_toe"])


def test_wrong_names_are_refused():
    with pytest.raises(bw.RecordError, match=r"no column 'to'\. Did you mean 'toe'"):
        bw.Table(Quay.near.runs, inputs="H", outputs="to")
    with pytest.raises(bw.StudyError, match="no quantity 'H'"):
        Quay(near=bw.Table(Quay.near.runs, inputs="H", outputs={"toe": "Hs_toe"}))
