import io
import os
import shutil
import zipfile

import openpyxl
import pandas as pd
import pytest

import bwprob as bw
from bwprob.report._build import build
from bwprob.report._cells import cells
from bwprob.report._document import Table
from bwprob.report._page import page
from bwprob.report._workbook import workbook
from bwprob.report._write import as_json
from tests.bwprob.report.studies import AWKWARD, Beam, strict


class Drawn(bw.Study):
    size = 1.0

    @bw.section
    def drawing(self, report):
        return {"Line": lambda ax: ax.plot([0, 1], "o-"), "Table": pd.DataFrame({"a": [1.5]})}


@pytest.fixture(scope="module")
def html(rich):
    return page(rich)


def test_json_is_strict_and_keeps_text(rich):
    data = strict(as_json(rich))
    assert data["inputs"]["cot_alpha"]["label"] == AWKWARD
    first, second = data["extra"]["tables"][AWKWARD]
    assert (first["gap"], second[AWKWARD]) == (None, "inf")


def test_a_workbook_has_a_sheet_per_table_with_real_numbers_and_no_formula(rich):
    book = openpyxl.load_workbook(io.BytesIO(workbook(rich)))
    tables = [b for section in rich.sections for b in section.blocks if isinstance(b, Table)]
    assert len(book.sheetnames) == 1 + len(tables)
    every = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in every} <= {"s", "n", "b", "inlineStr"}
    assert {"=SUM(A1)", "#N/A", AWKWARD.replace("\x07", "")} <= {cell.value for cell in every}
    design = pd.read_excel(io.BytesIO(workbook(rich)), "Design point of bending", index_col=0)
    assert design["alpha"].to_dict() == pytest.approx({"L": -0.8, "R": 0.6}, abs=1e-4)


@pytest.mark.parametrize("suffix", [".html", ".xlsx", ".json"])
def test_the_same_call_gives_the_same_bytes(tmp_path, suffix):
    one, other = (Drawn().report(tmp_path / f"{name}{suffix}") for name in "ab")
    assert one.read_bytes() == other.read_bytes()
    if suffix == ".xlsx":
        assert {part.date_time[0] for part in zipfile.ZipFile(one).infolist()} == {1980}


@pytest.mark.parametrize(
    ("name", "message"), [("a.odt", "ends in .html"), ("none/a.html", "no folder")]
)
def test_a_bad_path_is_refused_before_any_work(tmp_path, monkeypatch, name, message):
    monkeypatch.delattr("bwprob.report._build.Analyses")
    with pytest.raises(bw.StudyError, match=message):
        Beam().report(tmp_path / name)


def test_an_interrupt_leaves_the_old_report_as_it_was(tmp_path):
    def interrupt(ax):
        raise KeyboardInterrupt

    class Stopped(Drawn):
        def drawing(self, report):
            return interrupt

    (path := tmp_path / "old.html").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        Stopped().report(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("old.html", "old")]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such permissions")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_rewritten_report_keeps_its_permissions(tmp_path, mode):
    (path := tmp_path / "old.json").write_text("old")
    usual = path.stat().st_mode
    path.chmod(mode)
    assert Drawn().report(path).stat().st_mode & 0o777 == mode
    assert Drawn().report(tmp_path / "new.json").stat().st_mode == usual


def test_a_table_shows_the_digits_that_its_errors_support():
    frame = pd.DataFrame({"pf": [0.123456] * 2, "cov": [0.2, 0.002], "n": [1e6, 20.0]})
    assert cells(Table("", frame)).rows == [
        ["0.12", "20.0%", "1,000,000"],
        ["0.1235", "0.2%", "20"],
    ]


def test_a_long_table_is_thinned_on_the_page_and_says_so():
    shown = cells(Table("", pd.DataFrame({"x": range(101)}).rename_axis("year")))
    assert (shown.rows[0][0], shown.rows[-1][0]) == ("0", "100")
    assert shown.note.startswith(f"{len(shown.rows)} of 101 rows")


def test_the_page_in_a_browser(html, tmp_path):
    api = pytest.importorskip("playwright.sync_api")
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not on PATH")
    (path := tmp_path / "report.html").write_text(html, encoding="utf-8")
    trouble, requests = [], []
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        tab = browser.new_page(viewport={"width": 400, "height": 800})
        for event in ("console", "pageerror", "dialog"):
            tab.on(event, lambda what: trouble.append(what))
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto(path.as_uri())
        assert tab.evaluate("document.documentElement.scrollWidth") <= 400
        assert tab.locator("script").count() == 0
        assert "=1+1 <b>Foça</b> $5 and $6" in tab.locator(".subtitle").inner_text()
        assert tab.locator("figure svg").count() >= 6
        ids = tab.evaluate("[...document.querySelectorAll('[id]')].map(node => node.id)")
        assert len(ids) == len(set(ids))
        tab.emulate_media(media="print")
        tab.set_viewport_size({"width": 672, "height": 800})  # A4 within its margins
        assert tab.evaluate("document.documentElement.scrollWidth") <= 672
        browser.close()
    assert trouble == []
    assert requests == [path.as_uri()]
    assert "http" not in html


def test_a_study_without_limit_states_or_sections_is_refused():
    with pytest.raises(bw.StudyError, match="no limit state"):
        build(type("Empty", (bw.Study,), {"size": 1.0})(), None, 0, {})
