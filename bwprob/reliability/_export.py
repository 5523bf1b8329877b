"""A study as OpenTURNS's own objects, in the variables' own units."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import openturns as ot

from bwprob.core import FloatArray
from bwprob.distributions import (
    GEV,
    GPD,
    Discrete,
    Distribution,
    Exponential,
    Foreign,
    Frechet,
    Gumbel,
    LogNormal,
    Normal,
    NormalCopula,
    Rayleigh,
    Reader,
    StudentCopula,
    Triangular,
    Uniform,
    Weibull,
    resolve,
)
from bwprob.model import Model, Pass, Problem, one_draw


@dataclass(frozen=True)
class OpenTurnsModel:
    """Z as a ``PythonFunction``, the ``JointDistribution`` of its inputs, and the event Z <= 0.

    For a quantity that is no limit state, such as the wave height at the toe, ``event`` is None.
    """

    function: Any
    distribution: Any
    event: Any


def to_openturns(model: Model, name: object = None, *, year: float = 1) -> OpenTurnsModel:
    problem = one_draw(model, name, year, "to_openturns", derived=True)
    fixed = Pass(model, year=problem.year).__getitem__
    marginals, labels = [], []
    roles: dict[str, str] = {}
    for key in problem.names:
        variable = model.variables[key]
        marginal = None
        if variable.copula is not None and model.inputs(*variable.copula._names):
            roles[key] = "scores"  # a random copula stays inside the function
        else:
            if not model.inputs(*variable.law._names):
                marginal = _marginal(variable.law, fixed)
            roles[key] = "marginal_scores" if marginal is None else "values"
        marginals.append(ot.Normal() if marginal is None else marginal)
        labels.append(f"{key}_score" if marginal is None else key)

    def z(sample: Any) -> FloatArray:
        columns = np.array(sample, dtype=float).T
        points = Pass(model, year=problem.year)
        for key, column in zip(problem.names, columns, strict=True):
            getattr(points, roles[key])[key] = column
        return np.array(np.broadcast_to(points.checked(problem.target), columns.shape[1]))[:, None]

    function = ot.PythonFunction(problem.dimension, 1, func_sample=z)
    function.setInputDescription(labels)
    function.setOutputDescription([problem.name])
    joined = [key for key in problem.names if roles[key] != "scores"]
    distribution = ot.JointDistribution(marginals, _joint_copula(problem, joined, fixed))
    distribution.setDescription(labels)
    vector = ot.CompositeRandomVector(function, ot.RandomVector(distribution))
    fails = set(model.leaves(problem.target)) <= {*model.limit_states, "failure"}
    event = ot.ThresholdEvent(vector, ot.LessOrEqual(), 0.0) if fails else None
    return OpenTurnsModel(function, distribution, event)


def _marginal(law: Distribution, read: Reader) -> Any:
    """OpenTURNS's form of a distribution, or None if it has none."""
    if isinstance(law, Foreign):
        if law.from_openturns:
            return law.law
        frozen = hasattr(law.law, "dist") and hasattr(law.law, "pdf")
        return ot.Distribution(ot.SciPyDistribution(law.law)) if frozen else None
    if isinstance(law, Discrete):
        # OpenTURNS renamed this class in version 1.27.
        finite_discrete = getattr(ot, "FiniteDiscreteDistribution", None) or ot.UserDefined
        return finite_discrete(ot.Sample(law._outcomes[:, None]), law._weights)
    if (make := _MARGINALS.get(type(law))) is None:
        return None
    marginal = make({key: float(value) for key, value in law._resolved(read).items()})
    low, high = map(float, law._limits(read))
    if math.isinf(low) and math.isinf(high):
        return marginal
    finite = [math.isfinite(low)], [math.isfinite(high)]
    return ot.TruncatedDistribution(marginal, ot.Interval([low], [high], *finite))


def _sd(p: Mapping[str, float]) -> float:
    return float(Normal._sd(p))


_MARGINALS: dict[type, Callable[[Mapping[str, float]], Any]] = {
    Normal: lambda p: ot.Normal(p["mean"], _sd(p)),
    LogNormal: lambda p: ot.LogNormal(*map(float, LogNormal._of_logarithm(p))),
    Uniform: lambda p: ot.Uniform(*p.values()),
    Triangular: lambda p: ot.Triangular(*p.values()),
    Exponential: lambda p: ot.Exponential(p["rate"], p["loc"]),
    Rayleigh: lambda p: ot.Rayleigh(p["scale"], p["loc"]),
    Gumbel: lambda p: ot.Gumbel(*reversed(Gumbel._loc_scale(p))),
    Weibull: lambda p: ot.WeibullMin(p["scale"], p["shape"], p["loc"]),
    Frechet: lambda p: ot.Frechet(p["scale"], p["shape"], p["loc"]),
    GEV: lambda p: ot.GeneralizedExtremeValue(p["loc"], p["scale"], p["shape"]),
    GPD: lambda p: ot.GeneralizedPareto(p["scale"], p["shape"], p["loc"]),
}


def _joint_copula(problem: Problem, joined: list[str], read: Reader) -> Any:
    """The copulas of the ``joined`` variables as one, in the order of the problem's inputs."""
    blocks, order = [], []
    for name in problem.names:
        if name in order:
            continue
        copula = problem.model.variables[name].copula if name in joined else None
        members = [key for key in copula.variables if key in joined] if copula else [name]
        dependent = copula is not None and len(members) > 1
        blocks.append(_copula(copula, len(members), read) if dependent else ot.IndependentCopula(1))
        order += members
    if all(block.hasIndependentCopula() for block in blocks):
        return ot.IndependentCopula(problem.dimension)
    places = [order.index(name) for name in problem.names]
    if all(block.hasIndependentCopula() or isinstance(block, ot.NormalCopula) for block in blocks):
        # One normal copula keeps OpenTURNS on its exact Nataf transformation.
        matrix, at = np.eye(len(order)), 0
        for block in blocks:
            end = at + block.getDimension()
            if isinstance(block, ot.NormalCopula):
                matrix[at:end, at:end] = np.array(block.getShapeMatrix())
            at = end
        return ot.NormalCopula(ot.CorrelationMatrix(matrix[np.ix_(places, places)].copy()))
    whole = blocks[0] if len(blocks) == 1 else ot.BlockIndependentCopula(blocks)
    return whole if places == sorted(places) else whole.getMarginal(places)


def _copula(copula: Any, size: int, read: Reader) -> Any:
    """The copula of its first ``size`` variables, which are those that a problem can need."""
    if isinstance(copula, NormalCopula | StudentCopula):
        matrix = ot.CorrelationMatrix(np.ascontiguousarray(copula._matrix(read, size)))
        if isinstance(copula, NormalCopula):
            return ot.NormalCopula(matrix)
        return ot.StudentCopula(float(resolve(copula.parameters["df"], read)), matrix)
    theta = float(resolve(copula.parameters["theta"], read))
    return getattr(ot, type(copula).__name__)(theta) if theta else ot.IndependentCopula(2)
