"""Sobol indices: the share of an output's variance that each input causes."""

from __future__ import annotations

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from bwprob.core import (
    SEED,
    FloatArray,
    Notice,
    StudyError,
    checked_count,
    checked_seed,
    generator,
    unique,
)
from bwprob.methods import normal_nets
from bwprob.model import Model
from bwprob.sensitivity._estimators import BLOCKS, Indices, Sample
from bwprob.sensitivity._leaning import Leaning, leaning_for
from bwprob.sensitivity._output import Of, Output, constant_warning, is_constant, output_of
from bwprob.sensitivity._sobol_result import SobolResult

_ONE_NET = 8192  # a larger sample can spare some accuracy, and is made of independent nets
_WIDE = 0.05  # the half-width from which an interval draws a warning
_MOST_OUTPUTS = 2**27  # a gigabyte
_LIGHTER = {
    "value": 'Use of="rank", study its logarithm as a derived quantity',
    "rank": "It seldom changes: use form()",
    "return_period": 'Use of="log_return_period"',
    "log_return_period": 'Use of="lifetime"',
    "lifetime": 'Use of="log_return_period"',
}


def sobol(
    model: Model,
    name: object = None,
    *,
    of: Of = "value",
    n: int | None = None,
    seed: int | None = SEED,
    year: float = 1,
    years: int | None = None,
    second_order: bool = False,
) -> SobolResult:
    seed = checked_seed(seed)
    asked = None if n is None else checked_count(n)
    output = output_of(
        model,
        name,
        of,
        "sobol",
        year=year,
        years=years,
        lives=(asked or 4096) * (len(model.variables) + 2),
    )
    inputs = len(output.columns)
    rows = 2 + inputs * (2 if second_order else 1)
    n = _default_size(model, output) if asked is None else _rounded_up(asked)
    if n * rows > _MOST_OUTPUTS:
        raise StudyError(
            f"n = {n:,} with {inputs} inputs takes {n * rows:,} evaluations, too many to keep. "
            f"Use n = {_rounded_up(_MOST_OUTPUTS // rows + 1) // 2:,} or less."
        )
    net = n if n <= _ONE_NET else min(n // BLOCKS, _ONE_NET)
    leaning = leaning_for(output, n)
    work, nets = partial(_outputs, output, leaning, seed, net, second_order), range(n // net)
    # An output of a whole life shares out its own work.
    parts = model.runner.map(work, nets, "Sobol indices") if output.problem else map(work, nets)
    outputs, ratios = zip(*parts, strict=True)
    y = output.finished(np.hstack(outputs))
    weights = np.concatenate(ratios, axis=2) if leaning else None

    constant = is_constant(y)
    sizes = [n >> k for k in range(n.bit_length()) if k == 0 or n >> k >= 2 * BLOCKS][::-1]
    steps = {}
    for size in sizes:
        part = None if weights is None else weights[..., :size]
        sample = Sample.standardised(y[:, :size], inputs, net, part)
        known = sample.varies and not constant
        steps[size] = (sample.first(), sample.total()) if known else (_unknown(inputs),) * 2
    first, total = steps[n]
    second = None
    if second_order:
        second = sample.second() if known else _unknown(inputs * (inputs - 1) // 2)
    notes = (
        [constant_warning(output, y)] if constant else _doubts(output, sample, *steps[n], second)
    )

    def table(indices: Indices) -> pd.DataFrame:
        read = pd.DataFrame(vars(indices), index=list(output.columns))
        return read.reindex(pd.Index(output.inputs, name="input"), fill_value=0.0)

    matrix, second_ci = (None, None) if second is None else _pairs(output, second)
    return SobolResult(
        name=output.name,
        of=of,
        first=table(first)["value"].rename("first"),
        total=table(total)["value"].rename("total"),
        first_ci=_interval(table(first)),
        total_ci=_interval(table(total)),
        second=matrix,
        second_ci=second_ci,
        convergence=_convergence(output, steps),
        n=n,
        evaluations=y.size,
        warnings=unique(output.notes(), (Notice(text, "accuracy") for text in notes)),
    )


def _rounded_up(n: int) -> int:
    return max(1 << (n - 1).bit_length(), BLOCKS)


def _default_size(model: Model, output: Output) -> int:
    if output.problem is None:
        return 256 if model.pointwise else 4096
    if model.pointwise:
        return 2048
    return 65536 if len(output.columns) <= 20 else 16384


def _outputs(
    output: Output, leaning: Leaning | None, seed: int, size: int, second_order: bool, index: int
) -> tuple[FloatArray, FloatArray]:
    """The outputs of Saltelli's design on one net, in rows A, AB, B and, if asked for, BA.

    They come with the weights of a leaning design.
    """
    u = normal_nets(generator(seed, index), 1, size, 2 * len(output.names))[0]
    A, B = u[:, ::2], u[:, 1::2]  # as neighbours, an input's two columns are spread more evenly
    weights = np.empty(0)
    if leaning:
        (A, of_A), (B, of_B) = leaning.moved(A), leaning.moved(B)
        weights = np.stack([of_A, of_B])
    at_B = output.crossed(B, A) if second_order else output.evaluate(B)
    return np.vstack([output.crossed(A, B), at_B]), weights


def _unknown(count: int) -> Indices:
    return Indices(np.zeros(count), np.ones(count))


def _doubts(
    output: Output, sample: Sample, first: Indices, total: Indices, second: Indices | None
) -> list[str]:
    n = len(sample.A)
    widest = np.concatenate([first.error, total.error, *([second.error] if second else [])]).max()
    # The variance itself has a relative error of about sqrt(kurtosis / 2n).
    if sample.kurtosis > max(12, 2 * n * 0.05**2):
        # Total indices add up to 1 or more, unless a stray value has swollen the variance.
        noise = widest > 0.5 or total.value.sum() < 0.7
        state = "mostly noise" if noise else f"uncertain by ±{widest:.2g} or more"
        return [
            f"A few extreme values rule the variance of {output.subject} (a heavy tail), so at "
            f"n = {n:,} its Sobol indices are {state}. {_LIGHTER[output.of]}, or sample far more."
        ]
    if widest > _WIDE:
        needed = _rounded_up(int(n * min(max(widest / _WIDE, 1.5) ** 2, 64)))
        return [
            f"The Sobol indices of {output.subject} are uncertain by up to ±{widest:.2g} at "
            f"n = {n:,}: smaller differences, and negative indices, may be noise. Sample more, "
            f"such as n={needed}."
        ]
    return []


def _interval(table: pd.DataFrame) -> pd.DataFrame:
    value, error = table["value"], table["error"]
    return pd.DataFrame({"low": value - error, "high": value + error})


def _pairs(output: Output, second: Indices) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The symmetric matrix of the second order, and the interval of each pair."""
    found = dict(
        zip(combinations(output.columns, 2), np.c_[second.value, second.error], strict=True)
    )
    pairs = list(combinations(output.inputs, 2))
    table = pd.DataFrame(
        np.reshape([found.get(pair, np.zeros(2)) for pair in pairs], (-1, 2)),
        index=pd.MultiIndex.from_tuples(pairs, names=["input", "other"]),
        columns=["value", "error"],
    )
    upper = np.zeros((len(output.inputs),) * 2)
    upper[np.triu_indices_from(upper, 1)] = table["value"]
    labels = pd.Index(output.inputs, name="input")
    matrix = pd.DataFrame(upper + upper.T, index=labels, columns=list(output.inputs))
    return matrix, _interval(table)


def _convergence(output: Output, steps: dict[int, tuple[Indices, Indices]]) -> pd.DataFrame:
    rows = [
        (size, label, first.value[j], total.value[j], first.error[j], total.error[j])
        for size, (first, total) in steps.items()
        for j, label in enumerate(output.columns)
    ]
    columns = ["n", "input", "first", "total", "first_error", "total_error"]
    return pd.DataFrame(rows, columns=columns)
