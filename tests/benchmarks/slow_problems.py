"""Published problems for active learning, each with its limit state as a slow model.

They are from Echard, Gayton and Lemaire (2011), Echard et al. (2013), and Marelli and Sudret
(2018). The probabilities are from quadrature or large samples.
"""

import numpy as np

import bwprob as bw


def four_branch(x1, x2):
    bent = 3 + 0.1 * (x1 - x2) ** 2 - abs(x1 + x2) / np.sqrt(2)
    return min(bent, 6 / np.sqrt(2) - abs(x1 - x2))


def oscillator(m, c1, c2, r, F1, t1):
    return 3 * r - abs(2 * F1 / (c1 + c2) * np.sin(np.sqrt((c1 + c2) / m) * t1 / 2))


def truss(E1, E2, A1, A2, P1, P2, P3, P4, P5, P6):
    chords = (36 * (P1 + P6) + 100 * (P2 + P5) + 140 * (P3 + P4)) / (E1 * A1)
    return 0.12 - chords - 2 * np.sqrt(2) * (P1 + P6 + 3 * (P2 + P5) + 5 * (P3 + P4)) / (E2 * A2)


def rastrigin(x1, x2):
    return 10 - sum(x**2 - 5 * np.cos(2 * np.pi * x) for x in (x1, x2))


def study_of(function, variables, cache=None):
    """A study whose margin is the function."""
    model = bw.Slow(function, inputs=list(variables), outputs=["margin"], cache=cache)
    failure = bw.limit_state(lambda self, x: x.margin)
    return type("Problem", (bw.Study,), {**variables, "model": model, "failure": failure})()


def _oscillator(load):
    means = {"m": 1, "c1": 1, "c2": 0.1, "r": 0.5, "F1": load, "t1": 1}
    sds = 0.05, 0.1, 0.01, 0.05, 0.2 if load == 1 else load / 6, 0.2
    return {name: bw.Normal(mean, sd) for (name, mean), sd in zip(means.items(), sds, strict=True)}


PLANE = {"x1": bw.Normal(0, 1), "x2": bw.Normal(0, 1)}
_SIZES = {"E1": 2.1e11, "E2": 2.1e11, "A1": 0.002, "A2": 0.001}
_TRUSS = {name: bw.LogNormal(mean, cov=0.1) for name, mean in _SIZES.items()}
_SCALE = 7500 * np.sqrt(6) / np.pi
_TRUSS |= {f"P{i}": bw.Gumbel(50_000 - np.euler_gamma * _SCALE, _SCALE) for i in range(1, 7)}

# The function, its variables, its probability, and the calls of the published method.
PROBLEMS = {
    "four branches": (four_branch, PLANE, 4.4573e-3, 126),
    "oscillator": (oscillator, _oscillator(1), 2.8595e-2, 58),
    "truss": (truss, _TRUSS, 1.5177e-3, 300),
    "oscillator, rare": (oscillator, _oscillator(0.6), 9.1309e-6, 67),
    "oscillator, very rare": (oscillator, _oscillator(0.45), 1.5144e-8, 67),
    "Rastrigin": (rastrigin, PLANE, 7.2979e-2, 416),
}
