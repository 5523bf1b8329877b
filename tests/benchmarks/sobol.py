"""Quenin's Sobol study: 15,360 return periods to 1%.

The peer draws its storms once, keeps all that is constant out of the loop, and stops each dyke at
the 10,000 failures that 1% needs. It does every 32nd dyke, and its time is scaled up. Two more
rows hold the polynomial chaos and the Shapley effects against closed forms.
"""

from functools import partial

import numpy as np
from SALib.analyze import sobol as analyze
from SALib.sample import sobol as sample

from bwprob.studies.quenin import Quenin
from tests.benchmarks.timing import check, row, seconds, sooner, timed
from tests.bwprob.sensitivity.problems import CORRELATED, KNOWN

NAMES = [name for name, v in Quenin()._model.variables.items() if v.group is None]
BLOCK, THINNING = 2**14, 32
POINTS = "percentage points off"


def gumbel_pairs(theta, stable, exponentials):
    """-log of two uniforms under Gumbel's copula, by Marshall and Olkin with Kanter's variate."""
    angle, wait = stable
    a = 1 / theta
    frailty = (
        np.sin(a * angle) / np.sin(angle) ** theta * (np.sin((1 - a) * angle) / wait) ** (theta - 1)
    )
    return (exponentials / frailty) ** a


def return_period(blocks, crest, friction, landward, seaward, gamma_f, gamma_b, c_h, c_v, **rest):
    failed = 0
    for used, (stable, exponentials) in enumerate(blocks, 1):
        first, second = np.log(gumbel_pairs(rest["theta"], stable, exponentials))
        H0, level = np.maximum(2.3 - 0.6 * first, 1e-6), 0.15 - 0.12 * second
        H = rest["b0"] * 0.035**-0.38 * np.exp(0.02) * H0
        H = np.minimum(H + rest["b1"] * np.exp(0.042) * (rest["depth"] + level), 0.92 * H0)
        xi = np.tan(np.radians(seaward)) / np.sqrt(np.maximum(H, 1e-9) * 0.035 / H0)
        excess = np.maximum(gamma_f * (4 - 1.5 / np.sqrt(gamma_b * xi)) * H - crest + level, 0)
        flow = excess * np.sqrt(excess) * np.exp(-1.4 * 3 * 0.035 / H0)
        scale = 2 * 9.81**1.5 * 2 / 3 * c_h * c_v * np.sin(np.radians(landward)) / friction
        failed += np.count_nonzero(flow >= rest["v_crit"] ** 3 / scale)
        draws = used * BLOCK
        if failed >= 1e4 * (1 - failed / draws):
            break
    return draws / (2.4 * max(failed, 1))


def chaos_row():
    study, first, total = KNOWN["ishigami"]
    fits = [timed(partial(study.sobol, method="chaos", n=128, seed=seed), 1) for seed in range(10)]
    worst = max(np.abs(np.r_[fit.first - first, fit.total - total]).max() for _, fit in fits)
    job, took = (
        "Ishigami's indices from 128 runs, worst of 10 seeds",
        np.median([t for t, _ in fits]),
    )
    return row(job, seconds(took), "closed form", 100 * worst, 1, unit=POINTS, at_most=True)


def shapley_row():
    study, exact = CORRELATED
    runs = [timed(partial(study.shapley, seed=seed, workers=1), 1) for seed in range(10)]
    worst = max(np.abs(found.effects - exact).max() for _, found in runs)
    job, took = (
        "Shapley effects of correlated normals, worst of 10 seeds",
        np.median([t for t, _ in runs]),
    )
    return row(job, seconds(took), "closed form", 100 * worst, 1, unit=POINTS, at_most=True)


def rows():
    study = Quenin()
    study.sobol(of="log_return_period", n=16)  # loads the libraries
    ours, indices = timed(lambda: Quenin().sobol(of="log_return_period", n=1024, workers=1))
    check(indices.total["gamma_f"], 0.6655, 0.03, "the index of gamma_f")

    rng = np.random.default_rng(0)
    blocks = [
        (
            (rng.uniform(0, np.pi, BLOCK), rng.exponential(size=BLOCK)),
            rng.exponential(size=(2, BLOCK)),
        )
        for _ in range(256)
    ]
    bounds = [list(getattr(study, name).parameters.values()) for name in NAMES]
    problem = {"num_vars": len(NAMES), "names": NAMES, "bounds": bounds}
    dykes = sample.sample(problem, 1024, calc_second_order=False, seed=0)[::THINNING]
    dykes = [dict(zip(NAMES, dyke, strict=True)) for dyke in dykes]
    theirs, periods = timed(lambda: [return_period(blocks, **dyke) for dyke in dykes], 1)
    for dyke, period in zip(dykes[:10], periods, strict=False):
        check(study.replace(**dyke).return_periods().median, period, 0.04, "a return period")
    values = np.repeat(np.log(periods), THINNING) + rng.normal(0, 0.1, 15_360)
    rest = timed(lambda: analyze.analyze(problem, values, calc_second_order=False), 1)[0]
    peer = "SALib round Monte Carlo"
    yield sooner("Quenin's Sobol study", ours, peer, theirs * THINNING + rest, 100)
    yield chaos_row()
    yield shapley_row()
