"""Indices of a whole life, on a structure whose chance of failing in a storm is exp(-(a + b))."""

import numpy as np
import pytest
from scipy.special import roots_legendre

import bwprob as bw
from bwprob.methods import SETTINGS


class Wall(bw.Study):
    design_life = 20
    a = bw.Uniform(2, 4)
    b = bw.Uniform(2, 3)
    unread = bw.Normal(0, 1)
    storms = bw.Events(per_year=2.5, Hs=bw.Exponential(1))

    @bw.limit_state
    def z(self, x):
        return x.a + x.b - x.Hs


def by_quadrature(output):
    """The first-order indices of a and b, for a function of a + b."""
    nodes, weights = roots_legendre(40)
    y = output((3 + nodes)[:, None] + (2.5 + nodes / 2))
    weights = weights / 2
    y = y - weights @ y @ weights
    parts = np.array([weights @ (y @ weights) ** 2, weights @ (weights @ y) ** 2])
    return parts / (weights @ y**2 @ weights)


@pytest.mark.parametrize(
    ("arguments", "output"),
    [
        ({"of": "log_return_period"}, lambda R: R),
        ({"of": "return_period"}, np.exp),
        ({"of": "lifetime"}, lambda R: -np.expm1(-2.5 * 20 * np.exp(-R))),
        ({"of": "lifetime", "years": 400}, lambda R: -np.expm1(-2.5 * 400 * np.exp(-R))),
    ],
)
def test_indices_over_the_life_variables_match_quadrature(arguments, output):
    result = Wall().sobol(**arguments)
    a, b = by_quadrature(output)
    assert result.first.to_dict() == pytest.approx({"a": a, "b": b, "unread": 0}, abs=0.01)
    assert result.total.tolist() == pytest.approx([1 - b, 1 - a, 0], abs=0.01)


def test_a_lognormal_return_period_has_its_closed_form_in_spite_of_its_tail():
    result = Wall(a=bw.Normal(8, 1), b=bw.Normal(4, 0.6)).sobol(of="return_period", n=2048)
    a, b = np.expm1([1, 0.36]) / np.expm1(1.36)
    assert result.first[["a", "b"]].tolist() == pytest.approx([a, b], abs=0.01)
    assert result.total[["a", "b"]].tolist() == pytest.approx([1 - b, 1 - a], abs=0.01)


def test_the_default_sample_shrinks_to_the_limit_on_work_and_says_what_that_costs(monkeypatch):
    monkeypatch.setattr("bwprob.sensitivity._sobol.SETTINGS", SETTINGS.replace(sobol_life_work=1))
    result = Wall().sobol(of="log_return_period")
    assert result.n == 256
    assert "Sample more" in result.warnings[0]
    assert Wall().sobol(of="log_return_period", n=512).n == 512


def test_an_uncertain_climate_is_among_the_inputs():
    study = Wall(loc=bw.Uniform(0, 1), Hs=bw.Exponential(1, loc="loc"))
    total = study.sobol(of="log_return_period", n=1024).total
    assert total[["a", "b", "loc"]].tolist() == pytest.approx([4 / 6, 1 / 6, 1 / 6], abs=0.01)


@pytest.mark.parametrize("of", ["return_period", "log_return_period"])
def test_structures_that_never_fail_are_named_with_the_way_out(of):
    with pytest.raises(bw.StudyError, match=r'never fails.*infinite.*of="lifetime"'):
        Wall(Hs=bw.Uniform(0, 6)).sobol(of=of, n=256)


def test_the_way_out_works():
    result = Wall(Hs=bw.Uniform(0, 6)).sobol(of="lifetime")
    a, b = by_quadrature(lambda R: -np.expm1(-50 * np.maximum(1 - R / 6, 0)))
    assert result.first[["a", "b"]].tolist() == pytest.approx([a, b], abs=0.02)


def test_morris_screens_the_return_period():
    mu = Wall().morris(of="log_return_period", n=16).mu
    assert mu.tolist() == pytest.approx([0.98 * 2, 0.98, 0], abs=0.01)


def test_a_study_without_life_variables_has_nothing_to_rank():
    with pytest.raises(bw.StudyError, match="No life variable enters the return period"):
        Wall(a=3, b=2).sobol(of="return_period")
