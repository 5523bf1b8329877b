"""The manual: its code runs, its generated pages are current, and its site builds."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from docs.generate.reference import PAGES

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
BLOCK = re.compile(r"^```python\n(.*?)^```$", re.M | re.S)
# The real records that a page may name. Any other file it has to write itself.
RECORD = re.compile(
    r"""["']((?:baltic|cmems|coles|coops|crowdy|era5|ipcc|ndbc|qld|refmar|rws)_[\w.-]+)["']"""
)


def text_of(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def marked(page):
    slow = page.stem.startswith("example-") or page.stem == "deauville"
    return pytest.param(page, id=name_of(page), marks=[pytest.mark.slow] * slow)


@pytest.mark.parametrize(
    "page", [marked(page) for page in (README, *MANUAL) if BLOCK.search(text_of(page))]
)
def test_the_code_of_a_page_runs(page, data, tmp_path, monkeypatch):
    import matplotlib.pyplot as plt

    text = text_of(page)
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    try:
        for block in BLOCK.finditer(text):
            for record in RECORD.findall(block[1]):
                shutil.copyfile(data(record), record)
            # The blank lines make a traceback point into the page.
            code = "\n" * text.count("\n", 0, block.start(1)) + block[1]
            exec(compile(code, str(page), "exec"), namespace)
    finally:
        plt.close("all")


# tests/models/test_catalogue.py checks the formulas.
@pytest.mark.parametrize("name", sorted(PAGES.keys() - {"formulas.md"}))
def test_a_reference_page_is_that_of_the_code(name):
    current = text_of(ROOT / "docs" / name) == PAGES[name]()
    assert current, "Run: python -m docs.generate.reference"


def test_the_site_builds_with_no_warning(tmp_path):
    pytest.importorskip("mkdocs")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    assert built.returncode == 0, built.stderr
    assert (tmp_path / "index.html").is_file()
    assert not (tmp_path / "generate").exists()


def test_the_readme_links_every_page_and_nothing_that_is_missing():
    links = set(re.findall(r"\]\((docs/[^)#]+)", text_of(README)))
    assert {name_of(page) for page in MANUAL} - links == {"docs/index.md"}
    assert [link for link in links if not (ROOT / link).is_file()] == []


def test_the_readme_has_the_test_command_that_the_checks_run():
    (command,) = re.findall(r"^python3 .*pytest.*$", text_of(README), re.M)
    assert f"\n{command} " in text_of(ROOT / ".ci" / "run")
