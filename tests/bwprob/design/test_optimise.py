import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize, minimize_scalar
from scipy.special import ndtr

import bwprob as bw
from tests.bwprob.design.structures import (
    WORTH,
    YEARS,
    Dike,
    Wall,
    Worn,
    dike_best,
    dike_pf,
    wall_beta,
    worn_costs,
    worn_standing,
)


@pytest.fixture(scope="module")
def free():
    return Dike().optimise({"X": (0, 8)})


@pytest.fixture(scope="module")
def limited():
    return Dike().optimise({"X": (0, 8)}, annual_pf_max=1e-5)


def test_van_dantzig_free(free):
    best = dike_best()
    assert free.design == approx({"X": best}, rel=2e-3)
    assert free.total_cost == approx(4e6 * best + 4e6 / 2, rel=1e-4)
    assert free.total_cost == free.construction_cost + free.risk_cost
    assert free.pf == approx(dike_pf(free.design["X"]), rel=1e-3)
    assert (free.warnings, free.on_bounds, free.on_constraint) == ((), (), False)
    assert free.worst_year == 1
    curve = free.table
    exact = 4e6 * curve["X"] + 2e9 * WORTH.sum() * dike_pf(curve["X"])
    assert curve["total_cost"].to_numpy() == approx(exact, rel=2e-3)
    assert curve["total_cost"].min() == free.total_cost


def test_van_dantzig_under_a_binding_limit(limited):
    assert limited.design["X"] == approx(-np.log(1e-5) / 2 - 1, rel=1e-4)
    assert 0.999e-5 < limited.pf <= 1e-5
    assert limited.on_constraint
    assert "constraint" in limited.warnings[0]


def test_a_very_wide_range_finds_the_same_and_still_draws_it():
    found = Dike().optimise({"X": (0, 2000)})
    assert found.design["X"] == approx(dike_best(), rel=2e-3)
    assert (found.table["total_cost"] < 3 * found.total_cost).sum() >= 12


def test_an_optimum_on_a_bound_says_so():
    found = Dike().optimise({"X": (0, 3)})
    assert (found.design, found.on_bounds) == ({"X": 3}, ("X",))
    assert "upper bound of X" in found.warnings[0]


def test_a_rising_sea_costs_more_and_binds_in_the_last_year():
    rising = Dike(rise=0.01)
    best = dike_best(2e9 * np.exp(0.02 * YEARS))
    assert rising.optimise({"X": (0, 8)}).design["X"] == approx(best, rel=2e-3)
    found = rising.optimise({"X": (0, 8)}, annual_pf_max=1e-5)
    assert found.design["X"] == approx(-np.log(1e-5) / 2 - 1 + 0.8, rel=1e-4)
    assert found.worst_year == 80


def test_random_prices_count_by_their_means_and_a_loss_may_grow():
    def growing(self, x):
        return x.stock * 1.02**x.year

    study = Dike(k=bw.LogNormal(4e6, cov=0.3), V=bw.derived(growing), stock=bw.Gumbel(2e9, 5e8))
    best = dike_best((2e9 + np.euler_gamma * 5e8) * 1.02**YEARS)
    found = study.optimise({"X": (0, 8)})
    assert found.design["X"] == approx(best, rel=2e-3)
    assert found.construction_cost == approx(4e6 * found.design["X"], rel=1e-3)


def test_a_loss_that_shares_a_variable_with_the_failure():
    class Settling(Dike):
        drop = bw.Normal(0, 0.3)

        def flood(self, x):
            return x.X - x.drop - x.level

        @bw.derived
        def V(self, x):
            return 2e9 * np.exp(x.drop)

    found = Settling().optimise({"X": (2, 8)})
    assert found.design["X"] == approx(dike_best(2e9 * np.exp(0.5 * 0.9**2)), rel=3e-3)


def test_a_daily_loss_counts_on_every_day():
    class Harbour(Dike):
        days = bw.Events(365, swell=bw.Exponential(2.0))
        costs = bw.Costs("price", {"flood": "V", "closed": 1e6}, rate=0.04)

        @bw.limit_state
        def closed(self, x):
            return x.X - x.swell

    found = Harbour().optimise({"X": (0, 8)}, name="flood")
    assert found.design["X"] == approx(dike_best(2e9 + 365e6 * np.exp(2)), rel=2e-3)
    assert found.pf == approx(dike_pf(found.design["X"]), rel=1e-3)


@pytest.mark.parametrize(("decay", "tie"), [(0.0, 0.0), (0.2, 0.0), (0.2, 0.5)])
def test_what_meets_no_event_fails_once_beside_floods_that_recur(decay, tie):
    class Sliding(Dike):
        design_life = 6
        push = bw.Normal(0, 1)
        costs = bw.Costs("price", {"failure": "V"}, rate=0.04)

        @bw.derived
        def V(self, x):
            return 2e9 * np.exp(tie * x.push) if tie else 2e9

        @bw.limit_state
        def slide(self, x):
            return x.X - x.push - decay * x.year

    slid = np.diff(ndtr(tie + decay * YEARS[:6] - 2), prepend=0)
    risk = 2e9 * np.exp(tie**2 / 2) * (slid + dike_pf(2)) @ WORTH[:6]
    found = Sliding().optimise({"X": 2})
    assert (found.risk_cost, found.warnings) == (approx(risk, rel=0.02), ())


def test_a_yearly_maximum_outside_the_events_is_pointed_out():
    found = Dike(floods=None, level=bw.Exponential(2.0, -1.0), design_life=3).optimise({"X": 1})
    assert found.risk_cost == approx(2e9 * dike_pf(1) / 1.04, rel=0.03)
    assert "has no Events" in found.warnings[0]


class Ring(Dike):
    """Two dikes, flooded by seas of their own."""

    Y = 1.0
    floods = bw.Events(1, level=bw.Exponential(2.0, -1.0), river=bw.Exponential(3.0, -1.0))
    costs = bw.Costs("price", {"failure": "V"}, rate=0.04)

    def price(self, x):
        return x.k * x.X + 9e6 * x.Y

    @bw.limit_state
    def back(self, x):
        return x.Y - x.river


def ring_pf(X, Y):
    return 1 - (1 - dike_pf(X)) * (1 - np.exp(-3 * (Y + 1)))


def ring_cost(X, Y):
    return (4e6 * X + 9e6 * Y + 2e9 * WORTH.sum() * ring_pf(X, Y)) / 1e7


@pytest.mark.parametrize("limit", [None, 2e-5])
def test_two_continuous_variables(limit):
    rules = [{"type": "ineq", "fun": lambda v: np.log((limit or 1) / ring_pf(*v))}]
    exact = minimize(lambda v: ring_cost(*v), [5, 3], constraints=rules, tol=1e-12)
    found = Ring().optimise({"X": (2, 8), "Y": (0.5, 6)}, annual_pf_max=limit)
    assert list(found.design.values()) == approx(exact.x, rel=5e-3)
    assert found.total_cost == approx(1e7 * exact.fun, rel=1e-3)
    assert found.on_constraint == bool(limit)


def test_a_range_with_classes():
    classes = [1.0, 1.9, 2.4, 2.8, 3.5]
    found = Ring().optimise({"X": (2, 8), "Y": classes}, annual_pf_max=3e-5)
    X = np.linspace(2, 8, 60_001)[:, None]
    costs = np.where(ring_pf(X, np.array(classes)) <= 3e-5, ring_cost(X, np.array(classes)), np.inf)
    i, j = np.unravel_index(costs.argmin(), costs.shape)
    assert found.design == approx({"X": X[i, 0], "Y": classes[j]}, rel=3e-3)


def test_a_list_of_two_is_two_classes_and_says_so():
    found = Dike().optimise({"X": [2, 6]})
    assert found.design == {"X": 6}
    assert "two classes" in found.warnings[0]
    assert "(2, 6)" in found.warnings[0]


def test_the_lower_of_two_minima_is_found():
    def price(self, x):
        return 4e6 * x.X - 9e6 * np.exp(-(((x.X - 6.5) / 0.4) ** 2))

    assert Dike(price=price).optimise({"X": (2, 8)}).design["X"] == approx(6.46, abs=0.01)


def test_life_variables_and_the_target_over_the_life():
    study = Wall(costs=bw.Costs("size", {"strength": 3.0}, rate=0.03))
    worth = np.sum(1.03 ** -np.arange(1, 21))
    exact = minimize_scalar(lambda s: s + 6 * worth * ndtr(-wall_beta(s)), bounds=(3, 8))
    found = study.optimise({"size": (3, 8)})
    assert found.design["size"] == approx(exact.x, rel=3e-3)
    assert abs(found.total_cost - exact.fun) < 4 * found.error
    assert "above pf_max" in found.warnings[0]


def test_the_cheapest_maintenance_counts_repairs_and_one_failure():
    totals = {n: sum(worn_costs(8, n, 2)) for n in range(1, 9)}
    found = Worn(fee=2).optimise({"interval": (1, 8)})
    assert found.design == {"interval": min(totals, key=totals.get)}
    parts = found.construction_cost, found.risk_cost, found.repair_cost
    assert parts == approx(worn_costs(8, int(found.design["interval"]), 2), abs=4 * found.error)
    assert list(found.table["total_cost"]) == approx(list(totals.values()), rel=0.03)


def test_repairs_count_once_whichever_limit_state_is_limited():
    found = Worn(failure=bw.any_of("breach")).optimise({"interval": 4}, name="breach", cov=0.03)
    assert found.repair_cost == approx(worn_costs(8, 4)[2], rel=0.01)


def test_downtime_beside_a_state_counts_on_every_day():
    class Harbour(Worn):
        days = bw.Events(365, swell=bw.Exponential(1.0))
        costs = bw.Costs("price", {"breach": 60.0, "closed": 0.1}, rate=0.05)

        @bw.limit_state
        def closed(self, x):
            return 4 - x.swell

    downtime = 36.5 * np.exp(-4) * np.sum(1.05 ** -np.arange(1, 13))
    found = Harbour(failure=bw.any_of("breach")).optimise({"interval": 4})
    assert found.total_cost == approx(sum(worn_costs(8, 4)) + downtime, abs=4 * found.error)
    old = Harbour(failure=bw.any_of("breach"), capacity=60).survived(years=2)
    assert old.optimise({"interval": 4}, cov=0.1).risk_cost == approx(downtime, rel=1e-3)
    few = Harbour(days=bw.Events(2, swell=bw.Exponential(1.0))).optimise({"interval": 4}, cov=0.05)
    assert "loss of 'closed' counts once" in few.warnings[0]


def test_a_dear_failure_that_is_too_rare_to_simulate_is_within_the_error():
    study = Worn(capacity=22, costs=bw.Costs("price", {"breach": 6e7}, rate=0.05))
    found = study.optimise({"interval": 4})
    assert found.risk_cost == approx(1e6 * worn_costs(22, 4)[1], abs=4 * found.error)
    assert "total cost has an error" in found.warnings[0]


def test_classes_that_cost_the_same_are_said_to():
    assert sum(worn_costs(8, 2)) == approx(sum(worn_costs(8, 3)), rel=2e-3)
    assert "costs the same" in Worn().optimise({"interval": [1, 2, 3, 4]}).warnings[0]


def test_a_simulated_size_keeps_the_limit_in_the_worst_year():
    free = minimize_scalar(lambda capacity: sum(worn_costs(capacity, 4)), bounds=(6, 16)).x
    found = Worn().optimise({"capacity": (6, 16)}, annual_pf_max=0.002, cov=0.02)
    standing = worn_standing(found.design["capacity"], 4)
    assert found.design["capacity"] > free + 0.5
    assert (-np.diff(standing) / standing[:-1]).max() == approx(0.002, rel=0.15)
    assert found.pf_cov < 0.045
    assert found.on_constraint


def test_no_feasible_design_names_the_best_and_where():
    with pytest.raises(bw.StudyError, match=r"best reached is 0.000335, at X = 3\."):
        Dike().optimise({"X": (0, 3)}, annual_pf_max=1e-5)


@pytest.mark.parametrize(
    ("study", "bounds", "options", "words"),
    [
        (Wall(), {"size": (3, 7)}, {}, "no Costs"),
        (Dike(), {"x": (3, 7)}, {}, "Did you mean 'X'"),
        (Dike(), {"X": (7, 3)}, {}, "reversed"),
        (Dike(), {"X": ((1, 2), 3)}, {}, "two finite numbers"),
        (Dike(), (3, 7), {}, "bounds maps"),
        (Dike(), {"X": (3, 7)}, {"annual_pf_max": 5}, "between 0 and 1"),
        (Dike(design_life=None), {"X": (3, 7)}, {}, "no constant design_life"),
        (Dike(pf_max=0.1), {"pf_max": (0.1, 0.2)}, {}, "no value is better"),
        (Dike(V="level"), {"X": (3, 7)}, {}, "only in an event"),
        (Dike(V=-5.0), {"X": (3, 7)}, {}, "at least zero"),
        (Dike(), {"X": range(999), "k": range(999)}, {}, "too large"),
        (Worn(), {"interval": (2.2, 2.8)}, {}, "no whole number"),
    ],
)
def test_bad_input_is_refused_by_name(study, bounds, options, words):
    with pytest.raises(bw.StudyError, match=words):
        study.optimise(bounds, **options)


def test_options_are_ranked_and_drawn(free, limited):
    ranking = bw.rank({"safe": limited, "free": free})
    assert (ranking.best, list(ranking.table.index)) == ("free", ["free", "safe"])
    assert ranking.table.loc["safe", "extra"] == limited.total_cost - free.total_cost
    assert "differ in annual_pf_max" in ranking.warnings[0]
    assert "less than their errors" in bw.rank({"a": free, "b": free}).warnings[0]
    assert len(ranking.plot().patches) == 4
    assert "yearly pf above 1e-05" in limited.plot().get_legend_handles_labels()[1]
    plt.close("all")
    for result in (ranking, limited):
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["table"]
    with pytest.raises(bw.StudyError, match="result of optimise"):
        bw.rank({"a": 3.0})
