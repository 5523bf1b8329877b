import base64
import io
import json
import runpy
import tomllib

import numpy as np
import pandas as pd
import pytest

import bwprob as bw
from bwprob.app._fields import field_id
from bwprob.app._forms import catalogue
from bwprob.app._typed import joined, split, value_of
from bwprob.files import examples, modes, needs
from tests.bwprob.app.user import BEAM

STRUCTURE = "/study/beam/structure"


def action(*words):
    return json.dumps(words)


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("1,8", 1.8),
        (" -,5e1 ", -5.0),
        ("50", 50),
        ("", None),
        ("0,008 * year", "0.008 * year"),
        ("Normal(1,8; 0,1)", "Normal(1.8, 0.1)"),
        ("Normal(1,8, cov=0,1)", "Normal(1.8, cov=0.1)"),
        ("Normal(5,1)", "Normal(5,1)"),
        ("max(1,2, 0.5)", "max(1,2, 0.5)"),
        ("1e999", "1e999"),
    ],
)
def test_a_comma_is_a_decimal_comma_wherever_it_cannot_part_arguments(typed, value):
    assert value_of(typed) == value


@pytest.mark.parametrize(
    "text",
    [
        "Normal(Dn50, cov=0.03)",
        "GPD(2.5, 0.5, -0.1, high=max(a, b), label='one, two')",
        "Triangular(1, 2, 3)",
        "Gumbel(scale=2)",
        "Discrete({1: 0.5, 2: 0.5})",
        "Normal(1, 2) + Normal(3, 4)",
    ],
)
def test_a_distribution_is_taken_apart_and_put_together_unchanged(text):
    assert joined(*split(text)) == text


def test_an_edit_changes_its_own_value_and_keeps_the_comments(user):
    page = user.get(STRUCTURE).type("inputs", "size", value="5,5").type("inputs", "L", sd="0,7")
    assert user.save(page).box("inputs", "size") == "5.5"
    assert user.read() == BEAM.replace("5.0", "5.5").replace("0.8", "0.7")


@pytest.mark.parametrize("example", examples())
def test_sending_back_an_untouched_form_changes_no_byte(user, example):
    (user.folder / "beam.toml").write_text(text := examples()[example].text, "utf-8")
    for page in ("sea", "structure", "compare", "file"):
        assert user.save(user.get(f"/study/beam/{page}")).status == 200
    assert user.read() == text


def test_a_number_is_made_uncertain_and_certain_again(user):
    page = user.save(user.get(STRUCTURE).type("inputs", "size", kind="Normal"))
    assert "Fill in either sd or cov." in page.text
    page = user.save(page.type("inputs", "size", sd="1"))
    assert "Median 5; 90% from 3.36 to 6.64" in page.text  # 1.645 standard deviations
    user.save(page.type("inputs", "size", kind=""))
    assert user.read() == BEAM


def test_a_mistake_is_shown_at_its_field_and_survives_a_reload(user):
    user.save(user.get(STRUCTURE).type("inputs", "size", value="2 * widht"))
    page = user.get(STRUCTURE)
    assert page.box("inputs", "size") == "2 * widht"
    assert '<p class="wrong">There is no quantity &#39;widht&#39;' in page.html
    assert "cannot be run yet" in user.post("/study/beam/run").text
    assert user.jobs.of("beam") == {}


def test_a_comma_that_may_mark_thousands_is_pointed_out(user):
    page = user.save(user.get(STRUCTURE).type("inputs", "size", value="2,650"))
    assert "2,650 was read as 2.65" in page.text


def test_two_tabs_that_edit_different_fields_keep_both_edits(user):
    one, other = user.get(STRUCTURE), user.get(STRUCTURE)
    user.save(one.type("inputs", "size", value="6.0"))
    user.save(other.type("inputs", "pf_max", value="0.02"))
    assert user.read() == BEAM.replace("5.0", "6.0").replace("0.01", "0.02")


def test_a_value_that_was_changed_elsewhere_is_replaced_only_once_it_has_been_shown(user):
    page = user.get(STRUCTURE)
    (user.folder / "beam.toml").write_text(BEAM.replace("5.0", "6.0"))
    page = user.save(page.type("inputs", "size", value="7.0"))
    assert (page.status, page.box("inputs", "size")) == (409, "7.0")
    assert "changed elsewhere to 6.0" in page.text
    assert "size = 6.0" in user.read()
    assert user.save(page).status == 409
    user.save(page, **{f"{field_id(('inputs', 'size'))}.seen": "6.0"})
    assert "size = 7.0" in user.read()


def test_the_text_and_removals_are_refused_for_a_file_that_has_changed(user):
    page = user.get(STRUCTURE)
    (user.folder / "beam.toml").write_text(newer := BEAM + "# newer\n")
    assert "changed elsewhere" in user.save(page, action=action("remove", "inputs", "L")).text
    refused = user.post("/study/beam/text", {"text": "# mine", "revision": page.form["revision"]})
    assert ("# mine" in refused.text, "# newer" in refused.text) == (True, True)
    assert user.read() == newer


def test_undo_goes_back_edit_by_edit(user):
    page = user.save(user.get(STRUCTURE).type("inputs", "size", value="6"))
    page = user.save(page, action=action("remove", "inputs", "L"))
    for _ in range(2):
        assert user.read() != BEAM
        page = user.post("/study/beam/undo/structure", {"revision": page.form["revision"]})
    assert user.read() == BEAM


@pytest.mark.parametrize(
    "text",
    [
        "format = ",
        "",
        "format = 1\nmodes = 3\ninputs = 4\nevents = 5\nvariants = 6",
        "format = 1\n[events]\na = 1\nb = { record = 2 }\nc = { return_levels = [] }",
        "format = 1\n[inputs]\na = [1]\nb = 2020-01-01\nc = {}\n[variants]\nv = 1",
    ],
)
def test_every_page_opens_a_broken_file_and_leaves_it_alone(user, text):
    (user.folder / "beam.toml").write_text(text)
    for page in ("sea", "structure", "run", "size", "curves", "compare", "file", "drawing"):
        assert user.get(f"/study/beam/{page}").status == 200
    assert "cannot be run yet" in user.get("/study/beam/file").text
    assert "beam.toml" in user.get("/").text
    assert user.read() == text


def test_every_mode_is_offered():
    assert sorted(name for group in catalogue().values() for name in group) == sorted(modes())


def test_a_mode_brings_fields_for_what_it_needs(user):
    user.post("/new", {"title": "Mole"})
    page = user.save(user.get("/study/mole/structure"), action=action("add-mode"), mode="Toe")
    for need in needs(["Toe"]).values():
        assert page.box("inputs", need.name) == ""
        assert (need.label or "") in page.text
    assert "listed twice" in user.save(page, action=action("add-mode"), mode="Toe").text
    user.save(page, action=action("remove-mode", 0))
    assert tomllib.loads(user.read("mole"))["modes"] == []


def test_the_drawing_follows_the_inputs(user):
    user.post("/new", {"example": "rock-breakwater", "title": "Mole"})
    user.save(user.get("/study/mole/structure").type("inputs", "crest_level", value="8,25"))
    picture = user.get("/study/mole/drawing").html.partition("base64,")[2].partition('"')[0]
    assert b"+8.25" in base64.b64decode(picture)


def test_typed_return_levels_are_fitted(user):
    page = user.save(user.get("/study/beam/sea"), action=action("sea", "storms", "return_levels"))
    table = {"years": ["1", "10", "", "100"], "Hs": ["3,1", "4,2", "", "5,1"]}
    user.save(page.type("events", "storms", "return_levels", **table))
    levels = tomllib.loads(user.read())["events"]["storms"]["return_levels"]
    assert levels == {"years": [1, 10, 100], "Hs": [3.1, 4.2, 5.1]}
    assert (
        "100-year Hs from all directions is 5.10" in user.get("/study/beam/fit?group=storms").text
    )


def test_a_record_that_cannot_be_fitted_still_shows_what_was_read(user):
    times = pd.date_range("2020-01-01", periods=48, freq="h", name="time")
    record = pd.DataFrame({"Hs": np.linspace(1, 2.25, 48)}, times).to_csv().encode()
    upload = {"record.storms": (io.BytesIO(record), "buoy.csv")}
    page = user.save(
        user.get("/study/beam/sea"), action=action("sea", "storms", "record"), **upload
    )
    assert 'aria-invalid="true"' in page.html
    fit = user.get("/study/beam/fit?group=storms").text
    assert all(words in fit for words in ("no fit yet", "48", "2.25"))


def test_studies_are_copied_renamed_and_deleted_without_loss(user):
    user.post("/study/beam/copy")
    user.post("/study/beam-copy/rename", {"title": "Foça girder"})
    assert user.read("foça-girder") == BEAM.replace("Beam", "Foça girder")
    assert "beam.toml · changed" not in user.post("/study/beam/delete").text
    assert (user.folder / ".bwprob" / "deleted" / "beam.toml").read_text() == BEAM


def test_the_downloads_are_the_same_study(user, tmp_path):
    assert user.client.get("/study/beam/download.toml").text.replace("\r", "") == BEAM
    (path := tmp_path / "beam.py").write_bytes(user.client.get("/study/beam/download.py").data)
    study = runpy.run_path(str(path))["Beam"]()
    assert isinstance(study, bw.Study)
    assert study.form().beta == pytest.approx(3.0)


def test_a_cleared_value_keeps_its_label_until_it_is_removed(user):
    page = user.save(user.get(STRUCTURE).type("inputs", "L", kind="", mean=""))
    assert tomllib.loads(user.read())["inputs"]["L"] == {"unit": "kN"}
    assert 'aria-label="Remove L"' in page.html


def test_sections_are_edited_side_by_side(user):
    text = BEAM + "\n[sections.root]\nsize = 4.0\n\n[sections.head]\n"
    (user.folder / "beam.toml").write_text(text)
    user.save(user.get(STRUCTURE).type("sections", "head", "size", value="6,5"))
    assert user.read() == text + "size = 6.5\n"
