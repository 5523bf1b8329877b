"""Functions whose Sobol indices are known."""

from itertools import permutations

import numpy as np

import bwprob as bw


class Ishigami(bw.Study):
    """Ishigami and Homma (1990), with a = 7 and b = 0.1."""

    x1 = bw.Uniform(-np.pi, np.pi)
    x2 = bw.Uniform(-np.pi, np.pi)
    x3 = bw.Uniform(-np.pi, np.pi)

    @bw.limit_state
    def y(self, x):
        return np.sin(x.x1) + 7 * np.sin(x.x2) ** 2 + 0.1 * x.x3**4 * np.sin(x.x1)


def study_of(function, **variables):
    return type("Problem", (bw.Study,), {**variables, "y": bw.limit_state(function)})()


def g_function(a):
    """Sobol's g-function, with its first-order and total indices in closed form."""
    names = [f"x{i + 1}" for i in range(len(a))]

    def y(self, x):
        product = 1.0
        for name, ai in zip(names, a, strict=True):
            product = product * (np.abs(4 * getattr(x, name) - 2) + ai) / (1 + ai)
        return product

    parts = 1 / (3 * (1 + np.array(a)) ** 2)
    whole = np.prod(1 + parts)
    study = study_of(y, **{name: bw.Uniform(0, 1) for name in names})
    return study, parts / (whole - 1), parts * whole / (1 + parts) / (whole - 1)


class Linear(bw.Study):
    x1 = bw.Normal(10, 4)
    x2 = bw.Normal(-2, 1)
    x3 = bw.Normal(5, 0.01)
    x4 = bw.Normal(50000, 1000)

    @bw.limit_state
    def y(self, x):
        return x.x1 - 3 * x.x2 + 200 * x.x3 + 0.001 * x.x4


class Flood(bw.Study):
    """After Iooss and Lemaitre (2015), with other laws; indices by tensor Gauss quadrature."""

    Q = bw.Gumbel.from_moments(1335, 716)
    Ks = bw.LogNormal(30, 8)
    Zv = bw.Uniform(49, 51)
    Zm = bw.Uniform(54, 56)
    Hd = bw.Uniform(7, 9)
    Cb = bw.Uniform(55, 56)
    L = bw.Uniform(4990, 5010)
    B = bw.Uniform(295, 305)

    @bw.limit_state
    def y(self, x):
        depth = (np.maximum(x.Q, 0) / (x.B * x.Ks * np.sqrt((x.Zm - x.Zv) / x.L))) ** 0.6
        return x.Zv + depth - x.Hd - x.Cb


KNOWN = {
    "ishigami": (Ishigami(), [0.3139052, 0.4424111, 0], [0.5575889, 0.4424111, 0.2436837]),
    "g-function": g_function([0, 1, 4.5, 9, 99, 99, 99, 99]),
    "linear": (Linear(), np.array([16, 9, 4, 1]) / 30, np.array([16, 9, 4, 1]) / 30),
    "flood": (
        Flood(),
        [0.3965462, 0.0924599, 0.255794, 0.0047098, 0.191213, 0.0478032, 4e-07, 0.0001231],
        [0.4075386, 0.1026569, 0.2565619, 0.0054777, 0.191213, 0.0478032, 5e-07, 0.0001401],
    ),
}


def correlated_linear(slopes, rho):
    """A linear model of correlated standard normals, and its Shapley effects in closed form."""
    slopes, rho = np.array(slopes, dtype=float), np.array(rho, dtype=float)
    names = [f"x{i + 1}" for i in range(len(slopes))]

    def explained(known):
        covariance = (rho @ slopes)[known]
        return covariance @ np.linalg.solve(rho[np.ix_(known, known)], covariance) if known else 0

    orders, effects = list(permutations(range(len(names)))), np.zeros(len(names))
    for order in map(list, orders):
        effects[order] += np.diff([explained(order[:k]) for k in range(len(names) + 1)])
    study = study_of(
        lambda self, x: sum(
            b * getattr(x, name) for b, name in zip(slopes, names, strict=True) if b
        ),
        copula=bw.NormalCopula(*names, rho=rho.tolist()),
        **{name: bw.Normal(0, 1) for name in names},
    )
    return study, effects / len(orders) / (slopes @ rho @ slopes)


CORRELATED = correlated_linear([1, 2, -1.5], [[1, 0.7, -0.2], [0.7, 1, 0.3], [-0.2, 0.3, 1]])
