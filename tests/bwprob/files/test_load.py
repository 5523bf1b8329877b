import codecs
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bwprob as bw
from bwprob.models import DepthLimit, Overtopping, RockArmour
from tests.bwprob.cli.test_records import storms
from tests.bwprob.files.texts import BEAM, DIKE, MOLE, as_python, load, problems, same_draws


class Mole(RockArmour, Overtopping, DepthLimit, bw.Study):
    design_life = 50
    Dn50 = bw.Constant(1.8, label="from the drawings")
    Dn = bw.Normal("Dn50", cov=0.04)

    @bw.derived
    def sea_level_rise(self, x):
        return 0.008 * x.year

    depth, crest_level, quay_level, cot_alpha, P, S = 9, 7.5, 3.2, 2, 0.4, 8
    gamma_f, q_max, steepness, duration = 0.4, 0.01, 0.04, 6
    storms = bw.Events(
        per_year=4.2,
        Hs=bw.GPD(3.0, 0.5, -0.1),
        surge=bw.Gumbel(0.3, 0.1),
        copula=bw.GumbelCopula("Hs", "surge", theta=1.6),
    )

    @bw.limit_state
    def quay(self, x):
        return x.quay_level - x.still_water - 0.3 * x.Hs_toe


def test_a_file_gives_the_digits_of_its_class():
    mole = load(MOLE)
    same_draws(mole, Mole())
    same_draws(mole, as_python(MOLE)["NorthMole"]())
    assert mole.lifetime(cov=0.05).to_dict() == Mole().lifetime(cov=0.05).to_dict()
    assert mole.monte_carlo(n=20_000).pf == Mole().monte_carlo(n=20_000).pf > 0


def test_a_study_pickles_for_a_process_that_has_not_seen_the_file():
    Path("mole.pickle").write_bytes(pickle.dumps(load(MOLE).replace(quay_level=4)))
    Path("study.toml").unlink()
    script = "import pickle; print(pickle.load(open('mole.pickle', 'rb')).evaluate()['quay'])"
    root = f"import sys; sys.path.insert(0, {str(Path(bw.__file__).parents[1])!r}); "
    done = subprocess.run([sys.executable, "-c", root + script], capture_output=True, text=True)
    assert float(done.stdout) == Mole(quay_level=4).evaluate()["quay"]


def test_overrides_replace_or_complete_a_file():
    same_draws(load(MOLE, Dn50=2.0), Mole(Dn50=2.0))
    lacking = MOLE.replace("quay_level = 3.2\n", "").replace("S = 8\n", "")
    assert load(lacking, S=8, quay_level=3.2).evaluate().to_dict() == Mole().evaluate().to_dict()
    with pytest.raises(bw.StudyError, match="Did you mean 'Dn50'"):
        load(MOLE, Dn_50=2)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").rstrip().encode("cp1252"),
        lambda text: text.replace(" = ", "\u00a0= ").encode(),
    ],
)
def test_a_file_opens_as_notepad_saves_it(saved):
    Path("a.toml").write_bytes(saved(BEAM.replace("[inputs]", 'title = "M\u00f4le"\n[inputs]')))
    study = bw.load("a.toml")
    assert (type(study).__name__, study.evaluate()["bending"]) == ("M\u00f4le", 3)


def test_every_distribution_and_copula_of_the_library_can_be_named():
    kinds = [getattr(bw, name) for name in bw.__all__]
    wanted = {k.__name__ for k in kinds if isinstance(k, type) and hasattr(k, "quantile")}
    assert wanted | {"Gumbel.from_moments"} <= bw.files.distributions().keys()
    study = load(
        """format = 1
        [inputs]
        a = "Discrete({-1: 0.25, 2: 0.75})"
        b = "LogNormal.from_log(0, 0.5)"
        c = "Normal(2 * b, sd=1 / 4, low='b')"
        d = "bw.Uniform(0, 1, unit='m')"
        e = "Uniform(0, 1)"
        joint = "NormalCopula(b, d, e, rho=[[1, 0, 0], [0, 1, -0.9], [0, -0.9, 1]])"
        """
    )
    drawn = study.sample(4000)
    assert drawn["a"].mean() == pytest.approx(1.25, abs=0.08)
    assert (drawn["c"] >= drawn["b"]).all() and (drawn["c_mean"] == 2 * drawn["b"]).all()
    assert drawn["d"].corr(drawn["e"]) == pytest.approx(6 / np.pi * np.arcsin(-0.45), abs=0.02)


def test_a_target_and_a_fraction_are_constants():
    study = load(DIKE.replace("0.1", "\"en1990('CC1', years=50)\"").replace("3.0", '"6 / 2"'))
    assert (study.pf_max, study.height) == (bw.targets.en1990("CC1", 50), 3)


def test_copies_of_modes_settings_and_removed_modes():
    text = MOLE.replace('"DepthLimit"', '"DepthLimit", { mode = "RockArmour", prefix = "head_" }')
    text = text.replace(
        "S = 8", 'S = 8\nhead_Dn50 = 2.2\nplunging_only = true\novertopping = "none"'
    )

    class Whole(Mole, RockArmour.using("head_")):
        head_Dn50, plunging_only, overtopping = 2.2, True, None

    assert load(text).evaluate().to_dict() == Whole().evaluate().to_dict()
    same_draws(load(text), as_python(text)["NorthMole"]())


def test_stone_may_be_given_by_its_grading_or_mass():
    text = MOLE.replace(
        'Dn50 = { value = 1.8, label = "from the drawings" }', 'grading = "3000-6000"'
    )
    M50 = bw.models.layers.GRADINGS["3000-6000"].M50
    text += (
        '[variants.weighed]\ngrading = "none"\nM50 = "2 * 2650"\n[variants.b]\ngrading = "1-3 t"'
    )
    sizes = [study.evaluate()["Dn50"] for study in load(text).studies.values()]
    assert sizes[:2] == pytest.approx([(M50 / 2650) ** (1 / 3), 2 ** (1 / 3)]) and sizes[2] < 1
    assert "no standard grading" in problems(text.replace("3000-6000", "3000-5000"))[0].message


def test_a_table_of_runs_gives_its_outputs():
    Path("runs.csv").write_text(
        "Hs,level,H\n" + "".join(f"{a},{b},{a / 2 + b}\n" for a in range(9) for b in range(3))
    )
    text = MOLE.replace(', "DepthLimit"', "") + (
        '[runs.swan]\nfile = "runs.csv"\ninputs = { Hs = "Hs", level = "still_water" }\n'
        'outputs = { H = "Hs_toe" }\n'
    )
    for study in (
        load(text),
        pickle.loads(pickle.dumps(load(text))),
        as_python(text)["NorthMole"](),
    ):
        assert study.evaluate(Hs=5, still_water=0.5)["Hs_toe"] == pytest.approx(3)
    (problem,) = problems(text.replace('"still_water" }', '"stil_water" }'))
    assert problem.keys == ("runs", "swan", "inputs")


AGEING = """
[states]
wear = { value = "wear + 0.1 * level", initial = "Uniform(0, 0.2)", unit = "m" }
[gates]
failure = "any_of(flood, all_of(worn, 'flood'))"
[repairs.wear]
above = 0.4
every = 5
cost = "height / 3"
[costs]
construction = "height^2"
rate = 0.04
failure = { flood = 100 }
"""


def test_states_gates_repairs_and_costs():
    class Dike(bw.Study):
        design_life, height = 20, 3.0
        floods = bw.Events(1, level=bw.Exponential(2.0))
        flood = bw.limit_state(lambda self, x: x.height - x.level)
        worn = bw.limit_state(lambda self, x: 0.6 - x.wear)
        wear = bw.state(bw.Uniform(0, 0.2))(lambda self, x: x.wear + 0.1 * x.level)
        failure = bw.any_of("flood", bw.all_of("worn", "flood"))
        repair = bw.Repair("wear", above=0.4, every=5, cost=1)

    text = DIKE + 'worn = "0.6 - wear"' + AGEING
    studies = load(text), as_python(text)["Study"](), Dike()
    assert len({study.lifetime(name="worn", cov=0.05).pf for study in studies}) == 1
    assert repr(studies[0].failure) == repr(Dike.failure)
    assert studies[0].evaluate()[studies[0].costs.construction] == 9


def test_variants_are_a_case_whose_first_is_the_study_itself():
    text = BEAM + '[variants.strong]\nsize = 6\n[variants."other load"]\nL = "Normal(size / 5, 1)"'
    text += '\nbending = "R - 2 * L"\n'
    for case in (
        load(text),
        pickle.loads(pickle.dumps(load(text))),
        as_python(text)["StudyVariants"](),
    ):
        margins = {name: study.evaluate()["bending"] for name, study in case.studies.items()}
        assert margins == {"base": 3, "strong": 4, "other load": 3}
        assert case.studies["other load"].form().beta == pytest.approx(3 / np.hypot(0.6, 2), 1e-4)
    assert load(text, variant="strong").size == 6
    assert list(load(text + "[variants.today]").studies) == ["today", "strong", "other load"]


def test_a_variant_may_have_other_modes_and_another_sea():
    text = MOLE.replace("S = 8", "S = 8\nplunging_only = true") + (
        '[variants.cubes]\nmodes = ["CubeArmour", "DepthLimit"]\n'
        '[variants.calm.events.storms]\nper_year = 2\nHs = "Gumbel(1, 0.1)"\n'
    )
    studies = load(text).studies
    assert isinstance(studies["cubes"], bw.models.CubeArmour)
    assert "overtopping" not in studies["cubes"].evaluate()
    assert (studies["calm"].storms.per_year, list(studies["calm"].storms.variables)) == (2, ["Hs"])


def test_sections_are_a_structure():
    text = DIKE.replace("height = 3.0", 'built = "Normal(height, 0.1)"\nheight = 3.0')
    text = text.replace('"height - level"', '"built - level"')
    text += "[sections.north]\nlength = 100\n[sections.south]\nlength = 50\nheight = 3.5\n"
    text += "[structure]\nlocal = { built = 80 }\n"
    one = load(text.partition("[sections")[0])
    sections = {"north": one, "south": one.replace(height=3.5)}
    by_hand = bw.Structure(sections, lengths={"north": 100, "south": 50}, local={"built": 80})
    found = [pickle.loads(pickle.dumps(load(text))), as_python(text)["structure"], by_hand]
    assert len({structure.failure_probability(cov=0.1).pf for structure in found}) == 1
    assert load(text, **{"south.height": 4}).sections["south"].height == 4


def test_each_section_may_have_its_own_modes_and_complete_the_inputs():
    text = MOLE.replace("depth = 9\n", "") + (
        "[sections.root]\ndepth = 4\n"
        '[sections.head]\nmodes = ["CubeArmour", "Overtopping"]\ndepth = 9\n'
    )
    sections = load(text).sections
    same_draws(sections["root"], Mole(depth=4))
    assert isinstance(sections["head"], bw.models.CubeArmour)
    (problem,) = problems(text.replace("depth = 4", ""))
    assert problem.keys == ("sections", "root", "depth")


def test_what_was_survived_stays_tied_to_the_numbers_of_the_file():
    plain = DIKE.replace("height = 3.0", 'built = "Normal(height, 1)"\nheight = 2.0')
    plain = plain.replace('"height - level"', '"built - level"')
    text = plain + "[survived]\nyears = 30\n"
    expected = load(plain).survived(years=30).replace(height=2.2).lifetime(cov=0.05).pf
    assert load(text, height=2.2).lifetime(cov=0.05).pf == expected
    assert as_python(text)["study"].replace(height=2.2).lifetime(cov=0.05).pf == expected


def test_storms_are_fitted_to_a_record_beside_the_file(monkeypatch):
    Path("site").mkdir()
    storms("site/buoy.csv", "wave", count=60)
    text = """format = 1
        [events.storms]
        record = 'b*.csv'
        columns = { Hs = "wave" }
        threshold = 2.98
        family = "exponential"
        surge = "Gumbel(0.3, 0.1)"
        [limit_states]
        crest = "6 - Hs - surge"
        """
    record = bw.read_record("site/buoy.csv", columns={"Hs": "wave"})
    fit = bw.climate.fit_storms(record, threshold=2.98, family="exponential")

    class Site(bw.Study):
        storms = fit.events.replace(surge=bw.Gumbel(0.3, 0.1))
        crest = bw.limit_state(lambda self, x: 6 - x.Hs - x.surge)

    same_draws(load(text, "site/study.toml"), Site())
    monkeypatch.chdir("site")
    same_draws(as_python(text)["Study"](), Site())
    (problem,) = problems(text.replace("family", "seperation = 72\nfamily"))
    assert problem.key == "seperation" and "'separation'?" in problem.message


def test_annual_maxima_and_return_levels():
    record = bw.read_record(storms("gauge.csv", "water level (m)"))
    fit = bw.climate.fit(bw.climate.annual_maxima(record, "level")["level"], "gumbel")
    study = load(
        """format = 1
        [events.floods]
        record = "gauge.csv"
        annual_maxima = true
        column = "level"
        family = "gumbel"
        rename = { level = "water_level" }
        [events.storms]
        return_levels = { years = [1, 10, 100], Hs = [4.1, 5.6, 6.9] }
        """
    )
    assert repr(study.floods) == repr(fit.to_events("water_level"))
    table = pd.DataFrame({"Hs": [4.1, 5.6, 6.9]}, index=[1, 10, 100])
    assert repr(study.storms) == repr(bw.climate.from_return_levels(table).events)


def test_a_projection_of_the_sea_level_and_the_title_block():
    Path("rise.csv").write_text("scenario,quantile,2050,2100\nssp245,50,.2,.6\nssp245,95,.3,.9")
    Path("logo.png").write_bytes(b"")
    text = BEAM.replace('L"\n', 'L - sea_level_rise"\n') + (
        '[sea_level_rise]\nfile = "rise.csv"\nscenario = "ssp245"\nstart = 2050\n'
        '[title_block]\nclient = "Port"\nrevision = 2\nlogo = "logo.png"\n'
    )
    for study in (load(text), as_python(text)["Study"]()):
        assert study.evaluate(year=51)["bending"] == pytest.approx(2.4)
        logo = str(Path("logo.png").absolute())
        assert study.title_block == {"client": "Port", "revision": "2", "logo": logo}


def test_texts_stay_texts_in_the_exported_python():
    nasty = '"""\\\nimport os\r\u2028{x}\'\\'
    document = bw.files.Document(BEAM)
    for keys in (
        ["title"],
        ["description"],
        ["inputs", "size", "label"],
        ["title_block", "client"],
    ):
        document.set(keys, nasty)
    document.set(["variants", nasty, "size"], 6)
    names = as_python(document.text)
    (case,) = (v() for v in names.values() if isinstance(v, type) and issubclass(v, bw.Case))
    assert "os" not in names and list(case.studies) == ["base", nasty]
    assert case.studies["base"].size.label == case.title_block["client"] == nasty


@pytest.mark.parametrize("name", bw.files.examples())
def test_an_example_says_that_it_is_made_up_and_equals_its_python(name):
    document = bw.files.examples()[name]
    assert "made up" in document.get(["description"])
    kinds = [v for v in as_python(document.text).values() if isinstance(v, type)]
    (kind,) = (kind for kind in kinds if issubclass(kind, bw.Study))
    same_draws(document.study(), kind())


def test_the_files_of_the_manual_load():
    page = (Path(bw.__file__).parents[1] / "docs" / "files.md").read_text("utf-8")
    first, *others = re.findall(r"^```toml\n(.*?)^```$", page, re.M | re.S)
    parts = [part for part in others if "record" not in part]
    assert len(parts) == 3
    assert [problems(first + part) for part in ("", *parts)] == [[]] * 4
