import pytest

import bwprob as bw
from tests.bwprob.study.pier import made, margin


class Slab(bw.Mode):
    load = bw.Input(unit="kN", label="load on the slab")
    depth = bw.Input(unit="m", label="depth of the slab", usual=(0.1, 5))
    strength = bw.Input(100, unit="kN/m")
    factor = bw.Normal(1, 0.1)
    spare = bw.Normal(0, 1)

    @bw.limit_state
    def slab(self, x):
        return x.factor * x.strength * x.depth - x.load


class Other(bw.Mode):
    factor = bw.Normal(1, 0.2)
    other = margin(lambda x: x.factor)


GIVEN = {"load": 30, "depth": 0.5}


def test_all_missing_inputs_are_named_at_once():
    with pytest.raises(bw.StudyError, match=r"depth \[m\]: depth of the slab; load \[kN\]: load"):
        made(Slab, bw.Study)


def test_an_unread_default_is_dropped():
    assert {*made(Slab, bw.Study, **GIVEN).sample(1)} == {*GIVEN, "strength", "factor", "slab"}


def test_the_class_and_its_events_beat_a_mixin():
    study = made(Slab, bw.Study, **GIVEN, e=bw.Events(1, factor=bw.Normal(2, 0.1)))
    assert study.evaluate()["slab"] == pytest.approx(70)
    assert study.replace(factor=3).evaluate()["slab"] == pytest.approx(120)


def test_mixins_that_disagree_need_the_study_to_decide():
    with pytest.raises(bw.StudyError, match=r"'Slab' and 'Other' .* disagree on 'factor'"):
        made(Slab, Other, bw.Study, **GIVEN)
    assert made(Slab, Other, bw.Study, **GIVEN, factor=2).evaluate()["other"] == 2


def test_a_prefixed_copy_shares_the_inputs_that_it_is_not_given():
    head = Slab.using(prefix="head_", load="wave")
    study = made(Slab, head, bw.Study, **GIVEN, head_depth=1.0, wave=45, strength=200)
    found = study.evaluate(head_factor=0.5)
    assert (found["slab"], found["head_slab"]) == pytest.approx((70, 55))


@pytest.mark.parametrize(
    ("extra", "message"),
    [({"depth": 500}, "suggests a wrong unit"), ({"strenght": 80}, "strength keeps its default")],
)
def test_a_likely_slip_is_a_warning_on_the_result(extra, message):
    study = made(Slab, bw.Study, **{**GIVEN, **extra})
    with pytest.warns(bw.ResultWarning) as issued:
        result = study.monte_carlo(n=100)
    assert any(message in text for text in result.warnings)
    assert [str(item.message) for item in issued] == list(result.warnings)


def test_events_in_a_mixin_supply_the_input_of_another():
    class Sea(bw.Mode):
        storms = bw.Events(1, Hs=bw.Normal(3, 1))

    class Wall(bw.Mode):
        Hs = bw.Input()
        wall = bw.limit_state(lambda self, x: 5 - x.Hs)

    for bases in ((Sea, Wall), (Wall, Sea)):
        assert type("Both", (*bases, bw.Study), {})().form().beta == pytest.approx(2)
