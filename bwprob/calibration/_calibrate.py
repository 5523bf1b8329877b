"""A formula against model tests, after EN 1990, Annex D."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bwprob.calibration._regression import Prior, Regression, regress
from bwprob.calibration._result import Calibration
from bwprob.calibration._tests import BoundTests, bound_tests
from bwprob.core import (
    BoolArray,
    FloatArray,
    ModelError,
    Notice,
    RecordError,
    announce,
    is_number,
    quoted,
    suggestion,
)
from bwprob.distributions import Distribution

_KNOWN = 1e6  # the weight of a prior that is taken as certain
_SIGNIFICANT = 0.01
_FEWEST_TO_CHECK = 8  # tests, for a trend or for the shape of the scatter
_NO_SCATTER = 1e-6


def calibrate(
    tests: pd.DataFrame | Mapping[str, ArrayLike],
    formula: Callable[..., Any],
    *,
    measured: str | ArrayLike,
    fit: str | Sequence[str] | Mapping[str, float] = (),
    names: Mapping[str, str] | None = None,
    prior: float | Distribution | None = None,
    prior_tests: float = 10,
    detection: float | None = None,
) -> Calibration:
    """Find a formula's model factor, or refit its coefficients, from a table of model tests.

    As in EN 1990, Annex D, the logarithm of measured over predicted is taken as normal. Its mean
    and spread are only estimated, so the next case follows Student's t, which is wider for few
    tests.

    Parameters
    ----------
    tests : DataFrame or dict
        A row for each test, with the formula's arguments as columns.
    formula : callable
        A function of those columns, such as one from ``bw.models``. Its value must be positive.
    measured : str or array_like
        The column of the results. A result of 0 means that nothing overtopped or moved: it counts
        as a value below ``detection``.
    fit : sequence of str or dict, optional
        The keywords of the formula to refit. They start from their defaults, or from the values of
        a dict.
    names : dict, optional
        The study's name for each of those keywords, or for ``"factor"``, where it differs.
    prior : float or distribution, optional
        The published scatter: the coefficient of variation of measured over predicted, or a model
        factor that has it. It bears on the scatter, and not on the bias.
    prior_tests : float, default 10
        The number of tests that the prior is worth. With infinity the scatter is known.
    detection : float, optional
        The least result that a test could show. By default it is the least that one did show, with
        a warning if any is 0.

    Returns
    -------
    Calibration
        The ``bias`` and ``cov``, the ``factor``, and the ``variables`` for a study.

    Raises
    ------
    RecordError
        If there are no more tests than coefficients, or the tests cannot tell two of them apart.

    Examples
    --------
    >>> import bwprob as bw
    >>> tests = {"cot_alpha": [1.5, 2, 2, 3, 3], "KD": 4.0, "Ns": [2.0, 2.3, 2.1, 2.4, 2.7]}
    >>> found = bw.calibrate(tests, bw.models.armour.hudson, measured="Ns")  # synthetic
    >>> round(found.bias, 2), round(found.cov, 3)
    (1.11, 0.053)
    """
    bound, doubts = bound_tests(tests, formula, measured, fit)
    belief, below = _prior(prior, prior_tests), bound.measured == 0
    _check_count(len(below), int(below.sum()), len(bound.start), belief)
    renamed = _names(names, [*bound.start, "factor"])
    limit = _detection(bound.measured, detection, doubts)
    below = bound.measured < limit if detection is not None else below
    _check_count(len(below), int(below.sum()), len(bound.start), belief)
    logs = np.log(np.where(below, limit, bound.measured))
    start = np.array(list(bound.start.values()))
    _check_predictions(bound, bound.predicted(start), below)

    refit, logarithmic = None, np.zeros(0, dtype=bool)
    if bound.start:
        refit, logarithmic = _refit(bound, logs, below, belief)
        start = np.where(logarithmic, np.exp(refit.estimate * logarithmic), refit.estimate)
    predicted = bound.predicted(start)
    _check_predictions(bound, predicted, below)
    with np.errstate(divide="ignore"):
        residuals = logs - np.log(predicted)
    spent = max(len(bound.start), 1)
    mean = regress(lambda mu: residuals - mu, np.zeros(1), below, belief, spent=spent)
    if below.any() or belief.weight:
        bias = math.exp(mean.estimate[0] + mean.sd**2 / 2)
        cov = math.sqrt(math.expm1(mean.sd**2))
    else:
        ratios = np.exp(residuals)
        bias, cov = float(ratios.mean()), float(ratios.std(ddof=spent) / ratios.mean())
    doubts += _warnings(mean, int((~below).sum()), int(below.sum()))
    # Results near a detection limit are a biased choice, and would show a trend that is not there.
    clear = ~below & (predicted * math.exp(mean.estimate[0] - 2 * mean.sd) > limit * below.any())
    if clear.sum() >= _FEWEST_TO_CHECK and mean.sd >= _NO_SCATTER:
        doubts += _residual_warnings(bound.inputs[clear], residuals[clear])
    doubts += _prior_warnings(residuals[~below], spent, belief)
    announce(doubts)
    table = bound.inputs.assign(measured=bound.measured, predicted=predicted)
    return Calibration(
        formula=getattr(getattr(formula, "func", formula), "__name__", "formula").strip("<>"),
        parameters=pd.Series(start, index=list(bound.start), dtype=float),
        bias=bias,
        cov=cov,
        n=len(below),
        undetected=int(below.sum()),
        df=mean.df,
        tests=table.assign(ratio=np.where(below, np.nan, np.exp(residuals))),
        warnings=tuple(doubts),
        _mean=mean,
        _refit=refit,
        _logarithmic=logarithmic,
        _limit=limit,
        _names=renamed,
    )


def _prior(prior: Any, weight: Any) -> Prior:
    if prior is None:
        return Prior()
    cov = prior.sd / abs(prior.mean or math.nan) if isinstance(prior, Distribution) else prior
    if not (is_number(cov) and 0 < cov < math.inf):
        raise RecordError(
            f"prior is the published coefficient of variation, such as 0.065, not {prior!r}."
        )
    if not (is_number(weight) and weight >= 1):
        raise RecordError(f"prior_tests is a number of tests, at least 1, not {weight!r}.")
    return Prior(math.sqrt(math.log1p(cov**2)), min(float(weight), _KNOWN))


def _names(names: Mapping[str, str] | None, known: list[str]) -> dict[str, str]:
    for key in names or ():
        if key not in known:
            raise RecordError(f"names has {key!r}, which is not fitted. {suggestion(key, known)}")
    return {key: (names or {}).get(key, key) for key in known}


def _check_count(n: int, undetected: int, coefficients: int, prior: Prior) -> None:
    least = max(coefficients, 1) + (not prior.weight)
    if n - undetected < least:
        what = f"{coefficients} coefficients" if coefficients > 1 else "one coefficient"
        remedy = ["Add tests", *["fit fewer coefficients"] * (coefficients > 1)]
        remedy += ["give the published scatter as prior="] * (not prior.weight)
        raise RecordError(
            f"Too few tests: {n - undetected}{f' of {n} have a result above 0' * bool(undetected)}"
            f", and {what if coefficients else 'a bias'}{' with the scatter' * (not prior.weight)} "
            f"cannot be found from fewer than {least}. {', or '.join(remedy)}."
        )


def _detection(measured: FloatArray, detection: Any, doubts: list[Notice]) -> float:
    if detection is not None:
        if not (is_number(detection) and 0 < detection < math.inf):
            raise RecordError(f"detection must be a number above 0, not {detection!r}.")
        return float(detection)
    least = float(measured[measured > 0].min())
    if count := int((measured == 0).sum()):
        doubts.append(
            Notice(
                f"{count} tests have a result of 0. They count as below {least:.3g}, the least "
                "that was measured. Give the least that could be measured as detection=.",
                "assumption",
            )
        )
    return least


def _check_predictions(bound: BoundTests, predicted: FloatArray, below: BoolArray) -> None:
    # A prediction of nothing agrees with a test in which nothing happened.
    if (bad := ~(np.isfinite(predicted) & ((predicted > 0) | below & (predicted == 0)))).any():
        row = int(bad.argmax())
        at = ", ".join(f"{key} = {value}" for key, value in bound.inputs.iloc[row].items())
        raise ModelError(
            f"The formula gives {predicted[row]:g} in {bad.sum()} of the tests, first at {at}, so "
            "there is no ratio of measured to predicted. Check those rows and their units"
            f"{', or start from other values, as in fit={name: value}' * bool(bound.start)}."
        )


def _refit(
    bound: BoundTests, logs: FloatArray, below: BoolArray, prior: Prior
) -> tuple[Regression, BoolArray]:
    """The coefficients, and which of them were fitted as logarithms."""
    start = np.array(list(bound.start.values()))

    def log_predicted(coefficients: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.log(bound.predicted(coefficients))

    # A coefficient that multiplies the result is linear as a logarithm, and stays positive.
    logarithmic = np.zeros(len(start), dtype=bool)
    for i, step in enumerate(np.eye(len(start))):
        change = log_predicted(start * 1.01**step)[~below] - log_predicted(start)[~below]
        logarithmic[i] = start[i] > 0 and np.ptp(change) < 1e-6 * abs(change[0])

    # The search takes its differences in absolute steps, so each number must be near 1.
    units = np.where(logarithmic | (start == 0), 1.0, np.abs(start))

    def residuals(free: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            return logs - log_predicted(np.where(logarithmic, np.exp(free), free * units))

    found = regress(residuals, np.log(start, start / units, where=logarithmic), below, prior)
    if not np.isfinite(found.covariance).all():
        sizes = np.abs(found.slopes[~below]).max(axis=0)
        idle = [name for name, size in zip(bound.start, sizes, strict=True) if size == 0]
        raise RecordError(
            f"{quoted(idle)} changes the formula in none of the tests. Leave it out of fit."
            if idle
            else f"The tests cannot tell {quoted(bound.start)} apart: one can make up for another. "
            "Fit fewer coefficients, or add tests under other conditions."
        )
    if not found.converged:
        raise ModelError(
            f"The fit of {quoted(bound.start)} did not settle. Start from better values, as in "
            "fit={name: value}, or fit fewer coefficients."
        )
    scaled = replace(
        found,
        estimate=found.estimate * units,
        covariance=found.covariance * np.outer(units, units),
        slopes=found.slopes[~below] / units,
    )
    return scaled, logarithmic


def _warnings(mean: Regression, n: int, undetected: int) -> list[Notice]:
    found = []
    if mean.df < 4:
        found.append(
            Notice(
                f"The scatter rests on only {n} tests, so the calibrated distribution has very "
                "wide tails, which will rule a small probability of failure. Add tests, or give "
                "the published scatter as prior=.",
                "accuracy",
            )
        )
    if undetected > n:
        found.append(
            Notice(
                f"Nothing was measured in {undetected} of {n + undetected} tests, so the result "
                "leans on the lognormal shape of the scatter. Add tests with higher loads.",
                "accuracy",
            )
        )
    if mean.sd < _NO_SCATTER:
        text = "The tests have no scatter about the formula. Check that they are measurements."
        found.append(Notice(text, "input"))
    if not 0.01 < (median := math.exp(mean.estimate[0])) < 100:
        text = (
            f"The measured values are {median:.3g} times the predicted ones. Check their unit, and "
            "that the tests and the results are at the same scale."
        )
        found.append(Notice(text, "input"))
    return found


def _residual_warnings(inputs: pd.DataFrame, residuals: FloatArray) -> list[Notice]:
    from scipy import stats

    found = []
    varied = inputs.loc[:, inputs.nunique() > 1].select_dtypes("number")
    trends = {str(name): stats.linregress(column, residuals) for name, column in varied.items()}
    name = min(trends, key=lambda key: trends[key].pvalue, default="")
    if name and trends[name].pvalue * len(trends) < _SIGNIFICANT:
        found.append(
            Notice(
                f"Measured over predicted {'rises' if trends[name].slope > 0 else 'falls'} with "
                f"{name}, so one factor does not hold for all conditions. Refit a coefficient "
                "with fit=, or keep the tests that are near the design.",
                "range",
            )
        )
    if stats.shapiro(residuals[:5000]).pvalue < _SIGNIFICANT:
        worst = inputs.index[int(np.abs(residuals - np.median(residuals)).argmax())]
        found.append(
            Notice(
                "Measured over predicted is not lognormal (Shapiro-Wilk p < 0.01), so the tails of "
                f"the calibration are doubtful. Look for mixed series, or a wrong value: the test "
                f"in row {worst} lies farthest out.",
                "accuracy",
            )
        )
    return found


def _prior_warnings(residuals: FloatArray, spent: int, prior: Prior) -> list[Notice]:
    from scipy import stats

    if not prior.weight or (df := len(residuals) - spent) < 1:
        return []
    own = float(residuals.std(ddof=spent))
    if stats.f.sf((own / prior.sd) ** 2, df, prior.weight) >= _SIGNIFICANT:
        return []
    return [
        Notice(
            f"The tests scatter {own / prior.sd:.2g} times as much as the prior says, so the prior "
            "makes the result too narrow. Leave it out, or check that it is the coefficient of "
            "variation of the same quantity.",
            "input",
        )
    ]
