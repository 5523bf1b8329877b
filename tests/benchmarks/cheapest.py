"""The cheapest safe design of an ordinary harbour section, over eight variables.

The independent optimum shares only the limit states and the price with bwprob. It has a nested
sample of its own, and SciPy's COBYLA finds its minimum. All inputs are made up.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri
from scipy.stats import qmc

import bwprob as bw
from bwprob.model import Pass
from bwprob.models import Foreshore, Overtopping, RockArmour, Toe
from tests.benchmarks.timing import check, row, seconds, timed

PF_MAX, RATE, YEARS = 0.05, 6.2, 50
LOSSES = {"armour": 40e3, "toe": 10e3, "overtopping": 5e3}
STONES = np.array([1.3, 1.5, 1.7, 1.9, 2.1, 2.4, 2.8])
RANGES = {
    "toe_Dn50": (0.8, 2.2),
    "toe_depth": (3.0, 6.0),
    "crest_level": (6.0, 12.0),
    "armoured_crest": (4.0, 14.0),
    "cot_alpha": (1.5, 4.0),
    "P": (0.1, 0.6),
    "gamma_f": (0.35, 0.6),
}


class Trunk(RockArmour, Toe, Overtopping, Foreshore, bw.Study):
    design_life, facing, N = YEARS, 270, 3000
    rise_rate = bw.LogNormal(0.008, cov=0.35)
    storms = bw.Events(
        per_year=RATE,
        Hs=bw.GPD(3.0, 0.7, -0.08),
        surge=bw.Gumbel(0.35, 0.16),
        water_level=bw.Uniform(-0.6, 0.9),
        steepness=bw.Normal(0.04, 0.005, low=0.02, high=0.06),
        direction=bw.Normal(265, 18),
        copula=bw.GumbelCopula("Hs", "surge", theta=1.6),
    )
    depth, bed_slope, cot_alpha, crest_level, armoured_crest = 7.0, 0.02, 2.0, 9.5, 6.0
    Dn50, P, S, gamma_f, q_max = 1.9, 0.4, 8, 0.40, 0.01
    toe_Dn50, toe_depth, toe_Nod = 1.05, 4.5, 2
    Dn, f_toe = bw.Normal("Dn50", cov=0.03), bw.Normal(1.0, 0.1)
    costs = bw.Costs("price", LOSSES, rate=0.03)

    @bw.derived(unit="m")
    def sea_level_rise(self, x):
        return x.rise_rate * x.year

    @bw.derived(unit="EUR/m")
    def price(self, x):
        height = x.crest_level + x.depth
        core = (25 + 40 * x.P**2) * height * (height * x.cot_alpha + x.armoured_crest)
        face = height * np.hypot(1, x.cot_alpha) + x.armoured_crest
        armour = (40 + 15 * x.Dn50 + 900 * (0.6 - x.gamma_f) ** 2) * 2 * x.Dn50 * face
        return core + armour + (40 + 15 * x.toe_Dn50) * 9 * x.toe_Dn50 * (x.depth - x.toe_depth)


def assessor(lives=256, events=512):
    """From a design to its total cost and its pf over the life, on one fixed sample."""
    names, rng = ["Dn50", *RANGES], np.random.default_rng(0)
    model = Trunk()._model.varying([*names, "year"])
    lasting = [name for name, variable in model.variables.items() if not variable.group]
    passing = [name for name in model.variables if name not in lasting]
    v = ndtri(qmc.Sobol(len(lasting), rng=rng).random(lives))
    net = qmc.Sobol(len(passing) + 1, rng=rng).random(lives * events).reshape(lives, events, -1)
    scores = {name: v[:, [i]] for i, name in enumerate(lasting)}
    scores |= {name: ndtri(net[..., i]) for i, name in enumerate(passing)}
    # Only high waves fail, so the score of Hs is drawn round 3.
    weights = np.exp(scores["Hs"] ** 2 / 2 - (scores["Hs"] + 3) ** 2 / 2)
    scores["Hs"], year = scores["Hs"] + 3, 1 + np.floor(YEARS * net[..., -1])
    first = Pass(model, scores, year=year, given={name: model.constants[name] for name in names})
    first[model.target()]
    sea = {k: value for k, value in first.values.items() if model.upstream(k).isdisjoint(names)}
    worth = RATE * YEARS * weights * 1.03**-year

    def assess(design):
        at = Pass(model, scores, year=year, given=sea | design)
        failed = {mode: at[mode] <= 0 for mode in LOSSES}
        risk = sum(LOSSES[mode] * np.mean(worth * failed[mode]) for mode in LOSSES)
        halves = (weights * np.any([*failed.values()], axis=0)).reshape(lives, 2, -1).mean(axis=2)
        each, both = (np.mean(-np.expm1(-RATE * YEARS * p)) for p in (halves, halves.mean(axis=1)))
        return float(at["price"]) + risk, 2 * both - each  # the halves cancel the bias

    return assess


def independent(assess):
    """The least cost: first with any size of stone, and then with the classes beside that."""

    def least(bounds, fixed, start, radius):
        low, high = np.transpose([*bounds.values()])
        known = {}

        def at(u):
            if (key := tuple(np.clip(u, 0, 1))) not in known:
                known[key] = assess(
                    fixed | dict(zip(bounds, low + key * (high - low), strict=True))
                )
            return known[key]

        def margin(u):  # it aims a little inside the limit, since the sample moves in jumps
            return np.log(0.998 * PF_MAX / (at(u)[1] + 1e-6))

        for _ in range(4):  # COBYLA stops early in a narrow valley, so it starts again
            start = minimize(
                lambda u: np.log(at(u)[0]),
                start,
                method="COBYLA",
                bounds=[(0, 1)] * len(bounds),
                constraints={"type": "ineq", "fun": lambda u: margin(u) / 20},
                options={"rhobeg": radius, "tol": 3e-3},
            ).x
        return min(cost for cost, pf in known.values() if pf <= PF_MAX), start

    _, u = least({"Dn50": STONES[[0, -1]]} | RANGES, {}, np.full(8, 0.6), 0.2)
    above = np.clip(np.searchsorted(STONES, np.interp(u[0], (0, 1), STONES[[0, -1]])), 1, 6)
    return min(
        least(RANGES, {"Dn50": size}, u[1:], 0.1)[0] for size in STONES[above - 1 : above + 1]
    )


def rows():
    bounds = {"Dn50": STONES} | RANGES
    ours, best = timed(lambda: Trunk().optimise(bounds, pf_max=PF_MAX), 1)
    assess = assessor()
    least, (cost, pf) = independent(assess), assess(best.design)
    check(best.total_cost, cost, 0.005, "the cost of the cheapest design")
    check(PF_MAX, pf, 0.06, "the probability of the cheapest design")
    check(max(cost, least), least, 0.01, "the least cost")
    peer = f"an independent optimum, from which its cost differs by {cost / least - 1:+.1%}"
    job = "The cheapest harbour section, eight variables"
    yield row(job, seconds(ours), peer, ours, 120, unit="s", at_most=True)
