import numpy as np
import openturns as ot
import pytest
from pytest import approx
from scipy.special import ndtr

import bwprob as bw
from bwprob.design import _level_two
from bwprob.methods import SETTINGS
from tests.bwprob.design.structures import Wall, wall_beta


@pytest.fixture(autouse=True)
def _on_arrays_only(monkeypatch):
    """The search of one design at a time would hide a fault of the shared one."""
    monkeypatch.setattr(_level_two, "SETTINGS", SETTINGS.replace(searched_alone=(0, 3)))


class Plane(bw.Study):
    c = 3.0
    u = bw.Normal(0, 1)
    v = bw.Normal(0, 1)


def betas(margin, values):
    table = Plane(z=bw.limit_state(margin)).sweep({"c": values}, method="form")
    assert table["converged"].all()
    return table["beta"].to_numpy()


def test_the_grid_agrees_with_openturns():
    class Rock(bw.Study):
        Dn50 = 1.3
        S = 6.0
        c_pl = bw.LogNormal(6.2, 0.4)
        Dn = bw.Normal("Dn50", cov=0.04)
        storms = bw.Events(
            1,
            Hs=bw.Weibull(1.98, 1.0, 2),
            N=bw.Gumbel(1400, 300),
            copula=bw.NormalCopula("Hs", "N", rho=0.5),
        )

        @bw.limit_state
        def armour(self, x):
            return 0.85 * x.c_pl * x.S**0.2 * x.Dn - x.Hs * np.abs(x.N) ** 0.1

    grid = {"Dn50": np.linspace(0.6, 2.0, 40), "S": np.linspace(2, 18, 40)}
    table = Rock().sweep(grid, method="form")
    assert table["converged"].all()
    assert table["beta"].min() < 0
    for row in table.iloc[::201].itertuples():
        exported = Rock(Dn50=row.Dn50, S=row.S).to_openturns()
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint(exported.distribution.getMean())
        solver.setMaximumIterationNumber(500)
        algorithm = ot.FORM(solver, exported.event)
        algorithm.run()
        assert row.beta == approx(algorithm.getResult().getGeneralisedReliabilityIndex(), abs=1e-4)


def test_the_shortcut_over_a_life_takes_the_place_of_the_true_value():
    table = Wall().sweep({"size": [1.0, 2.0, 5.0], "count": [2, 2.5]}, years=20, method="form")
    assert table["beta"].to_numpy() == approx(wall_beta(table["size"]), abs=1e-5)
    p = ndtr(-wall_beta(5.0))
    exact = [1 - (1 - p) ** 40, -np.expm1(-50 * p)]
    assert list(table["pf_independent"][-2:]) == approx(exact, rel=1e-4)
    assert "pf_lifetime" not in table


@pytest.mark.parametrize(
    "margin",
    [
        lambda self, x: np.clip(x.c - 0.6 * x.u - 0.8 * x.v, -0.5, 0.5),
        lambda self, x: 1e-3 - 1e-3 * np.exp(6 * (0.6 * x.u + 0.8 * x.v - x.c)),
        lambda self, x: 1e9 * (x.c - 0.6 * x.u - 0.8 * x.v) * np.exp(x.u),
    ],
    ids=["plateaus", "discharge", "units"],
)
def test_the_form_of_z_does_not_matter(margin):
    values = np.linspace(-3, 7, 51)
    assert betas(margin, values) == approx(values, abs=1e-4)


def test_a_strongly_curved_surface_needs_the_damping():
    values, v = np.linspace(1, 5, 9), np.linspace(-3, 3, 60_001)
    exact = np.hypot(values[:, None] + 2 * (v - 1) ** 2, v).min(axis=1)
    assert betas(lambda self, x: x.c + 2 * (x.v - 1) ** 2 - x.u, values) == approx(exact, abs=1e-4)


def test_the_nearer_of_two_regions_counts():
    values = np.linspace(1, 5, 17)
    found = betas(lambda self, x: np.minimum(x.c - x.u, 3.1 + x.v), values)
    assert found == approx(np.minimum(values, 3.1), abs=1e-4)


def test_a_ridge_is_followed_to_its_corner():
    values = np.linspace(1, 4, 13)
    found = betas(lambda self, x: np.maximum(x.c - x.u, 5 * (2 - x.v)), values)
    assert found == approx(np.hypot(values, 2), abs=1e-4)


def test_gates_on_both_sides_of_the_origin():
    class Two(Plane):
        d = 1.0
        either = bw.any_of("first", "second")
        both = bw.all_of("first", "second")

        @bw.limit_state
        def first(self, x):
            return x.c - x.u

        @bw.limit_state
        def second(self, x):
            return 1e-4 * (x.d - x.v)

    grid = {"c": np.linspace(-2.9, 4, 12), "d": np.linspace(-2.1, 4, 12)}
    either, both = (Two().sweep(grid, name, method="form") for name in ("either", "both"))
    c, d = either["c"].to_numpy(), either["d"].to_numpy()
    corner = np.hypot(c, d)
    assert either["converged"].all()
    assert both["converged"].all()
    exact = np.where((c < 0) & (d < 0), -corner, np.minimum(c, d))
    assert either["beta"].to_numpy() == approx(exact, abs=1e-4)
    exact = np.where((c > 0) & (d > 0), corner, np.maximum(c, d))
    assert both["beta"].to_numpy() == approx(exact, abs=1e-4)
    assert any("second design point" in text for text in either.warnings)
    cornered = Two().sweep({"c": [2.0], "d": [2.0]}, "both", method="form")
    assert "level III gives" in cornered.warnings[0]


def test_what_the_shared_search_cannot_do_is_marked_or_searched_alone(monkeypatch):
    study = Plane(z=bw.limit_state(lambda self, x: np.maximum(x.c - 0.6 * x.u - 0.8 * x.v, 0)))
    table = study.sweep({"c": [2.0, 3.0]}, method="form")
    assert not table["converged"].any()
    assert "did not converge" in table.warnings[0]
    monkeypatch.setattr(_level_two, "SETTINGS", SETTINGS)
    table = study.sweep({"c": [2.0, 3.0]}, method="form")
    assert table["beta"].to_numpy() == approx([2, 3], abs=1e-4)
