import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

ROWS = [(1.5, 4, 2.0), (2, 4, 2.3), (2, 4, 2.1), (3, 4, 2.4), (3, 4, 2.7)]
CSV = "cot_alpha, KD,Ns\n" + "".join(f"{a},{b},{c}\n" for a, b, c in ROWS)


@pytest.mark.parametrize("text", [CSV, CSV.replace(",", ";").replace(".", ",")], ids=[",", ";"])
def test_a_table_of_tests_gives_the_bias(bwprob, text):
    Path("tests.csv").write_text(text)
    found = json.loads(
        bwprob("calibrate", "tests.csv", "hudson", "--measured", "Ns", "--json").stdout
    )
    ratios = [Ns / np.cbrt(KD * slope) for slope, KD, Ns in ROWS]
    assert found["calibration"]["bias"] == approx(np.mean(ratios))


@pytest.mark.parametrize(
    ("text", "formula", "message"),
    [
        (CSV, "armour", "several formulas"),
        ("", "hudson", "cannot be read"),
        ("Ns\n2", "hudson", "needs"),
    ],
    ids=["subject", "empty", "columns"],
)
def test_bad_input_is_an_error(bwprob, text, formula, message):
    Path("tests.csv").write_text(text)
    result = bwprob("calibrate", "tests.csv", formula, "--measured", "Ns")
    assert (result.exit_code, message in result.stderr) == (2, True)
