import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import bwprob as bw
from bwprob.report._build import build
from bwprob.report._document import Figure
from bwprob.report._page import page
from tests.bwprob.report.studies import Beam, pf_life, reported


class Notes(bw.Study):
    """With no limit state, only the sections run."""

    size = 2.0

    @bw.section
    def the_size(self, report):
        yield f"Size {self.size:g}, seed {report.seed}, {report.years} years."
        yield "Sizes", pd.Series({"double": 2 * self.size})

    @bw.section("Nothing")
    def silent(self, report):
        return None


def test_a_section_runs_on_the_study_after_its_overrides(tmp_path):
    data = reported(Notes(size=3), tmp_path, years=7, seed=5)
    assert data["the_size"] == {
        "text": ["Size 3, seed 5, 7 years."],
        "tables": {"Sizes": {"double": 6}},
    }
    titles = [section.title for section in build(Notes(), None, 0, {}).sections]
    assert titles == ["The size", "Inputs", "Record of the run"]


def test_a_result_goes_under_the_key_of_its_section_and_its_warnings_join_the_report(tmp_path):
    class Checked(Notes):
        the_size = None

        @bw.section("A small sample")
        def sample_check(self, report):
            return Beam(mean=9).monte_carlo(n=100, seed=report.seed, **report.run)

    with pytest.warns(bw.ResultWarning, match="No failure") as issued:
        data = reported(Checked(), tmp_path)
    assert data["sample_check"]["evaluations"] == 100
    assert data["warnings"] == data["sample_check"]["warnings"]
    assert len(issued) == 1
    assert "the_size" not in data


def test_a_size_goes_in_the_opening_and_a_sweep_brings_its_figure():
    class Sized(Notes):
        @bw.section("Sizing")
        def sizing(self, report):
            yield "Needed", Beam().solve("mean", between=(3, 8), pf=ndtr(-2), per_event=True)
            yield "Sizes", Beam().sweep({"mean": [4, 5]}, method="form")

    report = build(Sized(), None, 0, {})
    found = report.to_dict()["sizing"]["results"]
    assert found["Needed"]["value"] == pytest.approx(4, rel=0.005)
    assert [row["beta"] for row in found["Sizes"]["table"]] == pytest.approx([2, 3], abs=1e-3)
    assert report.answer.facts["Sizing"].startswith("mean = ")
    own = [section for section in report.sections if not section.appendix][-1]
    assert sum(isinstance(block, Figure) for block in own.blocks) == 2


def test_a_section_or_a_figure_that_fails_leaves_the_rest():
    class Broken(Notes):
        def silent(self, report):
            yield "Before."
            yield "Bad figure", lambda ax: ax.plot([1, 2], [1])
            yield 3.5

    report = build(Broken(), None, 0, {})
    html = page(report)
    assert "cannot show 3.5" in report.failures[0]
    assert "'Bad figure' failed" in report.failures[1]
    assert "Before." in html
    assert "Size 2" in html
    assert html.count('class="failed"') == 4  # each in its place, and among the warnings


def test_a_section_cannot_take_a_key_of_the_report(tmp_path):
    class Clash(Notes):
        @bw.section
        def inputs(self, report):
            return "Mine."

    with pytest.raises(bw.StudyError, match="cannot call a section 'inputs'"):
        Clash().report(tmp_path / "clash.json")


class Options(bw.Case):
    """Two beams."""

    def variants(self):
        weak = Beam(mean=4, design_life=10, pf_max=0.05)
        return {"weak": weak, "strong": weak.replace(mean=5)}

    @bw.section
    def betas(self, report):
        return {name: report.results[name]["form"]["bending"].beta for name in self.studies}


def test_a_case_opens_with_its_cheapest_option_and_a_study_with_its_return_period():
    class Priced(Beam):
        design_life, price = 10, 100.0
        costs = bw.Costs("price", {"bending": 1e3}, rate=0.05)

    class Ranked(bw.Case):
        def variants(self):
            return {"dear": Priced(price=200), "cheap": Priced()}

        @bw.section
        def ranking(self, report):
            return bw.rank({k: v.optimise({"mean": [5]}) for k, v in self.studies.items()})

    class Periods(Notes):
        @bw.section
        def periods(self, report):
            return Beam(R=2.0).return_periods()

    assert build(Ranked(), None, 0, {}).answer.sentence.startswith("The option cheap is")
    assert build(Periods(), None, 0, {}).answer.facts["Return period"] == "bending: 2 years"


def test_doubts_about_form_stand_apart_from_those_about_the_answer():
    class Kinked(Beam):
        def bending(self, x):
            return np.maximum(x.R - 4, 3.2 - x.L)

    report = build(Kinked(), None, 0, {})
    data = report.to_dict()
    assert {*data["form"]["bending"]["warnings"], *data["sorm"]["bending"]["warnings"]} == {
        *data["warnings"]
    }
    assert not report.main_warnings
    assert sum("has a kink" in text for text in data["warnings"]) == 2
    assert page(report).count("has a kink") == 1


def test_a_case_reports_each_variant_and_compares_them(tmp_path):
    data = reported(Options(design_life=20), tmp_path)
    for row, R in zip(data["comparison"], (4, 5), strict=True):
        variant = data["variants"][row["variant"]]
        assert row["pf"] == variant["lifetime"]["pf"] == pytest.approx(pf_life(20, R), rel=0.03)
        assert variant["form"]["bending"]["pf"] == pytest.approx(ndtr(2 - R), rel=1e-3)
        assert variant["format"] == 1
    assert "1 of the 2 variants meets its target" in data["answer"]["sentence"]
    assert data["betas"]["tables"]["table"] == pytest.approx({"weak": 2, "strong": 3}, abs=1e-3)


def test_later_variants_list_only_what_differs_and_like_warnings_stand_once():
    class Doubtful(Notes):
        other = 7.0

        def silent(self, report):
            warnings.warn(f"A size of {self.size:g} is odd.", bw.ResultWarning, stacklevel=1)

    class Sizes(bw.Case):
        def variants(self):
            return {"small": Doubtful(), "large": Doubtful(size=3.5)}

    report = build(Sizes(), None, 0, {})
    (inputs,) = (part for part in report.variants["large"].sections if part.title == "Inputs")
    text, table = inputs.blocks
    assert text.text == "As for small, except for these."
    assert table.frame["value"].to_dict() == {"size": 3.5}
    assert report.warnings == {"A size of 2 is odd.": "small, and likewise 1 more"}
    assert "A size of 3.5 is odd." in page(report)


def test_an_override_reaches_the_variants_that_have_it_and_a_misspelt_one_is_refused():
    class Mixed(bw.Case):
        def variants(self):
            return {"beam": Beam(), "notes": Notes()}

    studies = Mixed(size=4).replace(mean=6).studies
    assert (studies["notes"].size, studies["beam"].mean) == (4, 6)
    with pytest.raises(bw.StudyError, match="Did you mean 'size'"):
        Mixed(sise=4)
    with pytest.raises(bw.StudyError, match="needs a method variants"):
        bw.Case()
