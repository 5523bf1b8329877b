"""The opening of a study's report: the answer in plain words."""

from __future__ import annotations

from typing import Any

import pandas as pd

from bwprob.core import to_error
from bwprob.model import Target
from bwprob.report._analyses import Analyses, widest_interval
from bwprob.report._document import Answer


def chance(p: float, error: float = 0.0) -> str:
    """A probability as people say it, to the digits that its standard error supports."""
    if p in (0, 1):
        return f"{p:.0%}"
    if p < 1e-3:
        return to_error(p, max(error, p / 10))
    # Three digits at most; and near certainty, enough of them not to round up to it.
    text = to_error(100 * p, max(100 * error, p))
    return f"{text}%" if float(text) < 100 else "over 99.9%" if p - error > 0.999 else "nearly 100%"


def meets(result: Any, pf_max: float | None) -> bool | None:
    """Whether the target is met; None where there is none, or the interval holds it."""
    low, high = result.ci
    return None if pf_max is None or low <= pf_max < high else bool(high <= pf_max)


def answer(found: Analyses) -> Answer:
    model = found.model
    life, single = found.results.get("lifetime"), found.results.get("failure_probability")
    result = life or (None if found.years else single)
    if result is None:
        return Answer("The probability of failure could not be computed: see the warnings.")
    years = found.years or 1
    span = found.draw(found.target)
    if life:
        span = (
            f"in {'the next ' * bool(model.evidence)}{years} years" if years > 1 else "in one year"
        )
    elif not model.groups_of(found.target):
        span = ""
    error = result.pf * result.cov if result.pf else 0.0
    size = chance(result.pf, error) if result.pf else f"less than {result.ci[1]:.2g}"
    sentence = " ".join(f"The probability of failure {span} is {size}".split())
    facts = {}
    if 0 < error < result.pf < 1 and len({chance(end, error) for end in result.ci}) > 1:
        facts["95% interval"] = " to ".join(chance(end, error) for end in result.ci)

    pf_max, verdict = model.folded.get("pf_max"), None
    if pf_max is not None:
        target = f"{100 * pf_max:g}%" if pf_max >= 1e-3 else f"{pf_max:g}"
        if found.design_life not in (None, years) and life:
            facts["Target"] = f"{target} in {found.design_life} years, not in {years}"
        elif found.years or not model.groups_of(found.target):
            verdict = meets(result, pf_max)
            where = {True: "within", False: "above", None: "too close to call against"}[verdict]
            sentence += f", {where} the target of {target}"
        else:
            facts["Target"] = f"{target} over a life, which the study does not give"
    if life:
        if pf_max is not None and life.target_year and verdict is not True:
            facts["Target exceeded"] = f"in year {life.target_year}"
        if found.method != "auto":
            facts["Method"] = f"{found.method}, as asked"
        if life.survived:
            facts["Has stood"] = " and ".join(life.survived)
        if life.repairs is not None:
            facts["Repairs"] = f"{life.repairs:.2g} in a life, on average"
        if single and 0 < single.pf < 1 and model.groups_of(found.target):
            first = ", in year 1" * ("year" in model.upstream(found.target))
            each = chance(single.pf, single.pf * single.cov)
            facts[found.draw(found.target).capitalize()] = f"{each} (beta {single.beta:.2f}){first}"
    else:
        facts |= {"Reliability index": f"beta {result.beta:.2f}"} if 0 < result.pf < 1 else {}
        if model.groups_of(found.target):
            facts["Over a life"] = "not computed: the study has no design_life"
    mode, share = governing(found)
    if mode:
        label = f" ({model.labels[mode]})" if mode in model.labels else ""
        facts["Governing mode"] = f"{mode}{label}{share}"
        if text := _drivers(found, mode):
            facts["Matters most"] = text
    return Answer(f"{sentence}.", verdict, facts)


def governing(found: Analyses) -> tuple[str | None, str]:
    """The limit state that governs failure, and its weight in words."""
    model = found.model
    leaves = model.leaves(found.target)
    if len(leaves) == 1:
        return leaves[0], ""
    life = found.results.get("lifetime")
    own = {name: one.pf for name in leaves if (one := found.estimate(name))}
    own = life.modes.to_dict() if life else own
    parallel = False

    def under(target: Target) -> str:
        """Of parts in series the likeliest governs; of parts in parallel, the last to give way."""
        nonlocal parallel
        if (gate := model.gate(target)) is None:
            return str(target)
        parallel |= gate.kind == "all"
        pick = max if gate.kind == "any" else min
        return pick(map(under, gate.parts), key=lambda name: own.get(name, 0.0))

    if not own.get(mode := under(found.target)):
        return None, ""
    span = found.draw(mode)
    if life:
        span = "over the life" if life.years == found.design_life else f"in {life.years} years"
        span = "in one year" if life.years == 1 else span
    if life and not parallel:
        return mode, f", with a share of {life.shares[mode]:.0%} {span}"
    return mode, f", {chance(own[mode], own[mode] / 50)} on its own {span}"


def _drivers(found: Analyses, mode: str) -> str:
    form, sobol = (found.results.get(key, {}).get(mode) for key in ("form", "sobol"))
    weights: pd.Series[float]
    if form is not None and form.converged:
        weights, how = form.importance, "importance at the design point"
    elif sobol is not None and widest_interval(sobol) < 0.2:
        weights, how = sobol.total, "total Sobol indices"
    elif (life := found.results.get("lifetime")) is not None and life.cov < 0.1:
        # With a state or a survival there is no design point: see what the failed lives share.
        scores = life.failing_scores[life.failing_scores.abs() >= 0.1]
        top = scores[scores.abs().nlargest(3).index]
        text = ", ".join(f"{name} {score:+.1f}" for name, score in top.items())
        return text and f"{text} (life variables of the failed structures, in standard deviations)"
    else:
        return ""
    top = weights[weights >= 0.005].nlargest(3)
    return ", ".join(f"{k} {v:.0%}" for k, v in top.items()) + f" ({how})" if len(top) else ""
