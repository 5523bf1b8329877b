import copy
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import psutil
import pytest

import bwprob as bw
from bwprob.models import Overtopping, RockArmour

CALLS = []


def waves(H):
    CALLS.append(H)
    return {"Hs_toe": 0.8 * H, "other": 1.0}


@pytest.fixture(autouse=True)
def _fresh(tmp_path, monkeypatch):
    CALLS.clear()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))


def quay(function=waves, cache=None):
    class Quay(bw.Study):
        Hs, limit = bw.Normal(3, 0.5), 3.2
        near = bw.Slow(function, inputs={"H": "Hs"}, outputs=["Hs_toe"], cache=cache)
        flooding = bw.limit_state(lambda self, x: x.limit - x.Hs_toe)

    return Quay()


def program(folder, script, **options):
    (folder / "template").write_text(script)
    return bw.Program(
        [sys.executable, "-S", "model.py"],
        files={"model.py": folder / "template"},
        read=lambda run: float((run / "out").read_text()),
        **options,
    )


def test_nothing_runs_until_an_analysis_can_afford_it(tmp_path):
    class Mole(RockArmour, Overtopping, bw.Study):
        storms = bw.Events(3, Hs=bw.Gumbel(3, 0.5))
        design_life, Tm, N, cot_alpha, Dn50, P, S = 50, 8, 3000, 2, 1.5, 0.4, 4
        water_level, crest_level, gamma_f, q_max = 1, 7, 0.4, 0.01
        near = bw.Slow(waves, inputs={"H": "Hs"}, outputs=["Hs_toe"], cache=tmp_path / "runs.csv")

    mole = pickle.loads(pickle.dumps(copy.deepcopy(Mole()).replace(Dn50=2)))
    assert "waves" in repr(mole.near)
    for analysis in (
        *(mole.lifetime, mole.failure_probability, mole.monte_carlo, mole.quasi_monte_carlo),
        *(mole.form, mole.sorm, mole.subset_simulation, mole.importance_sampling),
        *(mole.return_periods, mole.fault_tree),
        lambda: mole.sobol("armour"),
        lambda: mole.shapley("armour"),
        lambda: mole.sample(5000),
        lambda: mole.survived(years=10),
        lambda: mole.lifetime(method="simulation"),
        lambda: mole.solve("Dn50", between=(1, 3), pf=0.1),
        lambda: mole.sweep({"Dn50": [1, 2]}, method="form"),
        lambda: mole.report(tmp_path / "report.json"),
    ):
        with pytest.raises(bw.StudyError, match=r"thousands of runs.*emulate"):
            analysis()
        assert not CALLS, analysis


def test_short_analyses_run_each_point_once():
    study = quay()
    result = study.form(check=False)
    assert result.beta == pytest.approx(2, abs=1e-3)
    assert not [notice for notice in result.warnings if notice.kind == "input"]
    assert study.replace(limit=3).evaluate()["flooding"] == pytest.approx(0.6)
    assert len(set(CALLS)) == len(CALLS) == len(study.near.runs) < 50


def test_the_cache_is_a_plain_table_that_outlives_a_cut(tmp_path):
    cache = tmp_path / "runs.csv"
    first = quay(cache=cache).sample(5)
    assert list(pd.read_csv(cache)) == ["H", "Hs_toe", "model", "format"]
    cache.write_bytes(cache.read_bytes()[:-20])
    assert quay(cache=cache).sample(5).equals(first)
    assert len(CALLS) == 6
    assert pd.read_csv(cache).Hs_toe.tolist() == pytest.approx(first.Hs_toe.tolist())


@pytest.mark.parametrize(
    ("old", "new", "message"), [(",1\n", ",2\n", "format 2"), ("3.0,", "x,", "Line 2 .* damaged")]
)
def test_a_cache_that_cannot_be_read_is_refused(tmp_path, old, new, message):
    cache = tmp_path / "runs.csv"
    quay(cache=cache).evaluate()
    cache.write_text(cache.read_text().replace(old, new))
    with pytest.raises(bw.RecordError, match=message):
        quay(cache=cache).evaluate()


def scaled(factor):
    count = 0

    def model(H):
        nonlocal count
        count += 1
        return factor * H

    model(1)
    return model


def test_the_cache_of_another_model_is_refused(tmp_path):
    pairs = [
        (lambda: scaled(0.8), scaled(0.7)),
        (lambda: lambda H: 0.8 * H, lambda H: 0.7 * H),
        (lambda: same, program(tmp_path, "open('out', 'w').write(str(0.7 * {H}))")),
    ]
    same = program(tmp_path, "open('out', 'w').write(str(0.8 * {H}))")
    for i, (make, other) in enumerate(pairs):
        cache = tmp_path / f"{i}.csv"
        for _ in range(2):
            assert quay(make(), cache).evaluate()["Hs_toe"] == pytest.approx(2.4)
        with pytest.raises(bw.StudyError, match="another model or template"):
            quay(other, cache).evaluate()
        assert len(pd.read_csv(cache)) == 1


@pytest.mark.parametrize("answer", [float("nan"), None, {"Hs": 1}, -99.0, "3"])
def test_a_failed_run_is_an_error_and_is_not_kept(answer):
    study = quay(lambda H: answer)
    with pytest.raises(bw.ModelError, match="at H = "):
        study.monte_carlo(n=10)
    assert study.near.runs.empty


def test_runs_go_side_by_side_and_survive_the_failure_of_another(tmp_path):
    together = threading.Barrier(3, timeout=60)

    def model(H):
        if together.wait() == 0:
            raise ValueError("no convergence")
        return H

    study = quay(model, tmp_path / "runs.csv")
    with ThreadPoolExecutor(3) as pool, pytest.raises(bw.ModelError, match="no convergence"):
        study.monte_carlo(n=3, executor=pool)
    assert len(pd.read_csv(tmp_path / "runs.csv")) == 2


def test_workers_change_no_digit(tmp_path):
    model, steps = program(tmp_path, "open('out', 'w').write(str(0.8 * {H}))"), []
    studies = quay(model), quay(lambda H: 0.8 * H), quay()
    for study, workers in zip(studies, (2, 2, 1), strict=True):
        study.monte_carlo(n=6, workers=workers, progress=lambda *step: steps.append(step))
    one, *others = (study.near.runs.sort_values("Hs").to_numpy().tolist() for study in studies)
    assert others == [one, one]
    assert ("runs for 'Hs_toe'", 6, 6) in steps
    assert not list(tmp_path.glob("bwprob-run-*"))


def test_only_fields_are_filled(tmp_path):
    script = "a = {'b': {'c': {H:.1f}}}  # ${HOME}\nopen('out', 'w').write(str(a['b']['c']))"
    assert program(tmp_path, script)(H=1.26) == 1.3
    assert program(tmp_path, "y = {H}; open('out', 'w').write(f'{{y}}')")(H=2) == 2
    with pytest.raises(bw.StudyError, match="No file has a field for 'T'"):
        program(tmp_path, "{H}")(H=1, T=2)
    with pytest.raises(bw.StudyError, match=r"has the field \{Tp\}"):
        program(tmp_path, "{H} {Tp}")(H=1)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("print('diverged', {H}); raise SystemExit(3)", "exit code 3 at H = 3.*diverged 3.0"),
        ("open('PRINT', 'w').write('dry {H}')", "no result.*H = 3.*end of PRINT.*dry 3.0"),
    ],
)
def test_a_failed_program_shows_its_inputs_and_its_log(tmp_path, script, message):
    with pytest.raises(bw.ModelError, match=f"(?s){message}"):
        quay(program(tmp_path, script)).evaluate()


def test_a_program_that_hangs_is_ended(tmp_path):
    with pytest.raises(bw.ModelError, match=r"timed out after 0\.3 s at H = 3"):
        quay(program(tmp_path, "import time; time.sleep(100 * {H})", timeout=0.3)).evaluate()
    running = (p for p in psutil.Process().children() if p.status() != psutil.STATUS_ZOMBIE)
    assert not [p for p in running if "model.py" in p.cmdline()]
