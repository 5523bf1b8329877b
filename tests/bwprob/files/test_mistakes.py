import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import bwprob as bw
from bwprob.files import Document, FileError
from tests.bwprob.files.test_load import AGEING
from tests.bwprob.files.texts import BEAM, DIKE, MOLE, load, problems


@pytest.mark.parametrize(
    ("old", "new", "key", "remedy"),
    [
        ("P = 0.4", "P = 0,4", "P", "with a point"),
        ("P = 0.4", 'P = "0,4"', "P", "with a point"),
        ("P = 0.4", "P = .4", "P", "as in 0.5"),
        ("depth = 9", "depth = 9 m", "depth", "without a unit"),
        ("P = 0.4", "P = Normal(0.4, 0.1)", "P", "between quotes"),
        ("P = 0.4", "P = \u201cS\u201d", "P", "straight quotes"),
        ("P = 0.4", "P = nan", "P", "Give a number"),
        ("P = 0.4", "P = [0.4, 0.5]", "P", "sweep"),
        ("P = 0.4", "P = 1979-05-27", "P", "Give a number"),
        ("P = 0.4", 'P = "Normal(0.4, -1)"', "P", "above zero"),
        ("P = 0.4", 'P = "Normal(0,4, 0,1)"', "P", "decimals need a point"),
        ("P = 0.4", 'P = "Normal(0.4, -S)"', "P", "above zero"),
        ("P = 0.4", 'P = "Normal(Hs, 1)"', "P", "Move P into 'storms'"),
        ("P = 0.4", 'P = "Nromal(0.4, 1)"', "P", "Did you mean 'Normal'?"),
        ("P = 0.4", 'P = "P + 1"', "P", "circular: P -> P"),
        ("P = 0.4", 'P = "armour"', "P", "circular"),
        ("P = 0.4", 'P = "sqrt(-1)"', "P", "not a number"),
        ("P = 0.4", 'P = "cos(wave_angle)"', "P", "radians(wave_angle)"),
        ("P = 0.4", 'P = { value = 0.4, lable = "a" }', "lable", "'label'?"),
        ("P = 0.4", "limit_wave = false\nP = 0.4", "limit_wave", "'limit_waves'?"),
        ("P = 0.4", 'limit_waves = "no"\nP = 0.4', "limit_waves", "true or false"),
        ("P = 0.4", "armour = 2\nP = 0.4", "armour", "is a limit state"),
        ("P = 0.4", "__init__ = 2\nP = 0.4", "__init__", "Begin with a letter"),
        ("P = 0.4", "lifetime = 2\nP = 0.4", "lifetime", "uses that name"),
        ("P = 0.4", 'P = "40%"', "P", "as a fraction"),
        ("S = 8", "P = 0.3", "P", "given twice"),
        ("P = 0.4", 'title = "My pier"\nP = 0.4', "title", "top of the file"),
        ("P = 0.4", "per_year = 3\nP = 0.4", "per_year", "under [events.storms]"),
        ("[events.storms]", "[events]", "events", "a name"),
        ("design_life = 50", "design_life = 0.5", "design_life", "whole number"),
        ('"Overtopping"', '"Overtoping"', 1, "Did you mean 'Overtopping'?"),
        ('"Overtopping"', '"RockArmour"', 1, "listed twice"),
        ("[limit_states]", "[limit_state]", "limit_state", "'limit_states'?"),
        ("per_year = 4.2", "per_year = 0", "per_year", "above zero"),
        ("per_year = 4.2", "depth = 4\nper_year = 4.2", "depth", "also given as inputs.depth"),
        ("(Hs, surge,", "(Hs, surg,", "copula", "'surge'?"),
        ("(Hs, surge,", "(Hs, depth,", "copula", "not a variable of these events"),
        ("- still_water", "- stillwater", "quay", "'still_water'?"),
        ("- still_water", "> still_water", "quay", "Write a margin"),
        ("format = 1", "format = 2", "format", "has format 2"),
        ("format = 1", "format = true", "format", "format = 1"),
    ],
)
def test_a_mistake_is_told_with_its_line_its_name_and_a_remedy(old, new, key, remedy):
    line = MOLE[: MOLE.index(old)].count("\n") + 1
    with pytest.raises(FileError) as caught:
        load(MOLE.replace(old, new))
    (problem,) = caught.value.problems
    assert (problem.line, problem.key) == (line, key)
    assert remedy in problem.message
    assert str(caught.value).startswith(f"study.toml, line {line}, ")


def test_all_mistakes_are_told_at_once_in_the_order_of_the_file():
    text = MOLE.replace("0.3 * Hs_toe", "Hstoe").replace("S = 8", 'S = "8 +"').replace("GPD", "GDP")
    with pytest.raises(bw.StudyError, match="has 3 mistakes") as caught:
        load(text)
    found = [(p.table, p.key) for p in pickle.loads(pickle.dumps(caught.value)).problems]
    assert found == [(("inputs",), "S"), (("events", "storms"), "Hs"), (("limit_states",), "quay")]


def test_each_missing_input_has_its_own_key_unit_and_meaning():
    found = problems(MOLE.replace("cot_alpha", "cot_alfa").replace("depth = 9\n", ""))
    messages = {problem.keys: problem.message for problem in found}
    assert messages.keys() == {("inputs", "cot_alpha"), ("inputs", "depth")}
    assert "rename 'cot_alfa'" in messages["inputs", "cot_alpha"]
    assert "depth [m]: depth of the seabed" in messages["inputs", "depth"]


def test_a_newer_format_is_refused_before_anything_in_it():
    (problem,) = problems("format = 7\n[future]\nx = 1")
    assert "format 7" in problem.message and "upgrade" in problem.message


def test_a_chain_of_quantities_has_a_limit_and_works_up_to_it():
    def chain(length):
        deep = "(1 * " * 23 + "{}" + ")" * 23
        lines = (f'a{i} = "{deep.format(f"a{i + 1}")} + 1"' for i in range(length - 1))
        return "\n".join(["format = 1\n[inputs]", *lines, f'a{length - 1} = "year"'])

    assert load(chain(40)).evaluate()["a0"] == 40
    assert "chain of more than 40" in problems(chain(41))[0].message


@pytest.mark.parametrize(
    "text",
    ["a" + ".a" * 50_000 + " = 1", "a = " + "[" * 50_000, "a = " + "9" * 5000, "#" * 1_000_001],
    ids=["keys", "brackets", "digits", "size"],
)
def test_a_text_that_would_exhaust_the_reader_is_refused(text):
    with pytest.raises(bw.StudyError, match=r"nested|too many digits|at most 1,000,000"):
        load(text)


def with_record(path):
    document = Document()
    document.set(["events", "storms", "record"], path)
    return document.text


@pytest.mark.parametrize(
    ("path", "remedy"),
    [
        ("absent.csv", "There is no file"),
        (".", "a folder or a device"),
        ("https://host.invalid/buoy.csv", "on a network"),
        ("\\\\host.invalid\\share\\buoy.csv", "on a network"),
        ("data\buoy.csv", "forward slashes"),
        (3, "between quotes"),
    ],
)
def test_a_path_must_name_a_local_file(path, remedy):
    (problem,) = problems(with_record(path))
    assert problem.keys == ("events", "storms", "record") and remedy in problem.message


def test_a_file_that_cannot_be_read_is_a_record_error_too():
    with pytest.raises(bw.RecordError, match="no such file"):
        bw.load("absent.toml")
    Path("buoy.csv").write_text("no record")
    with pytest.raises(bw.RecordError, match=r"line \d, events.storms.record: "):
        load(with_record("buoy.csv"))


def test_a_confined_file_names_nothing_outside_its_folder():
    Path("inner").mkdir()
    outside = Path("outside.png").absolute()
    outside.write_text("private")
    paths = ["../outside.png", "../out*", "../absent", str(outside)]
    try:
        Path("inner/link.png").symlink_to(outside)
        paths += ["link.png", "l*"]
    except OSError:  # Windows asks for a privilege
        pass
    for path in paths:
        for text in (with_record(path), f"format = 1\ntitle_block.logo = '{path}'"):
            (problem,) = problems(text, path="inner/study.toml", confined=True)
            assert "outside the folder" in problem.message
    assert not problems("format = 1\ntitle_block.logo = '../outside.png'", path="inner/study.toml")


SEEDS = [
    BEAM + '[variants.a]\nsize = 6\n[title_block]\nclient = "Port"\n',
    DIKE + 'worn = "0.6 - wear"' + AGEING,
    DIKE + "[sections.a]\nlength = 9\nheight = 4\n[structure]\nlocal = {}\n",
    DIKE
    + '[survived]\nyears = 3\n[runs.swan]\nfile = "a.csv"\ninputs = ["level"]\noutputs = ["h"]',
    'format = 1\nmodes = ["Toe", { mode = "Toe", prefix = "b_" }]\n[inputs]\nHs = 3\n',
]
ODD = [
    "0",
    "-1",
    "1e308",
    "inf",
    "0x" + "f" * 300,
    "true",
    '""',
    '"none"',
    '"year"',
    '"size"',
    "[]",
]
ODD += ["{}", "[1]", "[[1], {}]", "{ value = [] }", "{ a = 1 }", "12:00:00", '"any_of(flood)"']
ODD += ['"Normal(1, 1)"', '"FrankCopula(R, L, 2)"', '"[1]"', '"height"', '"\\u0000"', "\"'a'\""]


def mutated(text, rng):
    """One slip: a character, a line, a name or a value."""
    lines, kind = text.split("\n"), rng.integers(6)
    i, j = rng.integers(len(lines), size=2)
    if kind == 0:
        at = rng.integers(len(text))
        return text[:at] + rng.choice([*"\"'[]{}=,.#\\\n", ""]) + text[at + rng.integers(2) :]
    if kind == 1:
        lines.insert(j, lines.pop(i))
    elif kind == 2:
        words = re.findall(r"[a-zA-Z_]+", "".join(SEEDS))
        lines[i] = re.sub(r"[a-zA-Z_]+", rng.choice(words), lines[i], count=1)
    else:
        lines[i] = f"{lines[i].partition('=')[0].strip('[] ') or 'a'} = {rng.choice(ODD)}"
    return "\n".join(lines)


def check_mutants(count, seed=0):
    rng, loaded = np.random.default_rng(seed), 0
    for i in range(count):
        text = SEEDS[i % len(SEEDS)]
        for _ in range(rng.integers(1, 3)):
            text = mutated(text, rng)
        try:
            compile(Document(text).python(), "exported", "exec")
            loaded += 1
        except FileError as error:
            assert all(0 < (p.line or 1) <= text.count("\n") + 1 for p in error.problems), text
    return loaded


def test_a_damaged_file_loads_or_is_refused_but_never_crashes():
    assert 10 < check_mutants(250) < 200
