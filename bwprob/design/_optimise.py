"""The design of least cost, under a limit on the probability of failure in the worst year."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bwprob.core import SEED, Notice, StudyError, checked_cov, checked_seed, one_per_topic, quoted
from bwprob.design._level_three import CommonSample
from bwprob.design._minimum import Choices, PricedDesigns, polish, starts
from bwprob.design._optimum import Optimum
from bwprob.design._pricing import Pricing
from bwprob.design._space import (
    Rebuild,
    Space,
    checked_probability,
    checked_range,
    checked_values,
    columns,
    product,
    require_room,
    spelt,
    whole_between,
)
from bwprob.lifetime import Design, row
from bwprob.methods import SETTINGS, TINY
from bwprob.model import Model, Target
from bwprob.reliability import percent

_MOST_COARSE = 100_000
_COLUMNS = "construction_cost risk_cost repair_cost total_cost error pf feasible".split()  # noqa: SIM905


def optimise(
    model: Model,
    rebuild: Rebuild,
    bounds: object,
    *,
    annual_pf_max: object = None,
    name: object = None,
    cov: float = 0.01,
    method: str = "auto",
    seed: int | None = SEED,
) -> Optimum:
    if not isinstance(bounds, Mapping) or not bounds:
        raise StudyError(
            "bounds maps each design variable to a range or a list of classes, as in "
            f"{{'crest': (5, 9), 'Dn50': [1.2, 1.4, 1.7]}}; not {bounds!r:.60}."
        )
    space, target = Space.of(model, rebuild, bounds), model.target(name)
    limit = 1.0 if annual_pf_max is None else checked_probability(annual_pf_max, "annual_pf_max")
    choices, texts = _choices(space, bounds)
    pricing = Pricing.of(space, target, checked_cov(cov), checked_seed(seed), method)
    targets = [analysis.question.target for analysis in pricing.analyses]
    spans = ["design_life"] * ("design_life" in model.names)
    if idle := space.idle([*targets, *model.states], *pricing.costs._names, *spans):
        raise StudyError(
            f"Neither the costs nor the failures of {model.title} depend on {quoted(idle)}, so "
            "no value is better than another. Leave it out of the bounds."
        )
    priced, samples, best, cuts = _search(pricing, choices, limit)
    prices, i = priced.at(best)
    found = prices.limited
    if found.worst[i] > limit:
        raise StudyError(
            f"No design within the bounds keeps the yearly probability of "
            f"{model.name_of(target)!r} at or below {limit:g}: the best reached is "
            f"{found.worst[i]:.3g}, at {spelt(best)}. Widen the bounds, or vary another constant."
        )
    table = _table(priced, cuts)
    on_bounds, on_constraint = _on_bounds(choices, best), _on_constraint(priced, best)
    chosen = space.model_at(best)
    texts += _notes(priced, choices, best, on_bounds, on_constraint=on_constraint)
    warnings = [Notice(text, "input") for text in texts]
    warnings += [Notice(text, "accuracy") for text in _ties(priced, choices, best)]
    warnings += _doubts(priced, best, chosen, target)
    warnings += [Notice(text, "assumption") for text in pricing.warnings(chosen)]
    for analysis, sample in zip(pricing.analyses, samples, strict=True):
        warnings += [*analysis.checks(best, sample), *analysis.model_warnings(best)]
    return Optimum(
        name=model.name_of(target),
        design=best,
        total_cost=float(prices.total[i]),
        construction_cost=float(prices.construction[i]),
        risk_cost=float(prices.risk[i]),
        repair_cost=float(prices.repair[i]),
        error=float(prices.error[i]),
        pf=float(found.worst[i]),
        pf_cov=float(found.worst_cov[i]),
        worst_year=int(found.worst_year[i]),
        pf_lifetime=float(found.pf[i]),
        years=pricing.years(chosen),
        annual_pf_max=None if annual_pf_max is None else limit,
        on_bounds=on_bounds,
        on_constraint=on_constraint,
        table=table,
        warnings=tuple(one_per_topic(warnings)),
        _units={key: model.units.get(key) for key in best},
        _currency=model.units.get(str(pricing.costs.construction)),
        _classes=tuple(choices.classes),
    )


def _choices(space: Space, bounds: Mapping[str, object]) -> tuple[Choices, list[str]]:
    ranges, classes, warnings = {}, {}, []
    for name, given in bounds.items():
        if name in _COLUMNS:
            raise StudyError(f"{name!r} is a column of the result. Give the constant another name.")
        if not isinstance(given, tuple) or len(given) != 2:
            classes[name] = np.unique(checked_values(name, given))
            if isinstance(given, list | np.ndarray) and len(given) == 2:
                low, high = classes[name][[0, -1]]
                warnings.append(
                    f"The list for {name} was read as two classes, so only {low:g} and {high:g} "
                    f"were tried. For every value between them, write a tuple: ({low:g}, {high:g})."
                )
        elif name in space.whole:
            first, last = whole_between(name, *checked_range(name, given))
            require_room(last - first + 1, _MOST_COARSE)
            classes[name] = np.arange(first, last + 1.0)
        else:
            ranges[name] = checked_range(name, given)
    middle = {name: sum(ends) / 2 for name, ends in ranges.items()}
    middle |= {name: float(values[len(values) // 2]) for name, values in classes.items()}
    ranges = {name: space.inside(name, ends, middle) for name, ends in ranges.items()}
    return Choices(ranges, classes, space.names), warnings


def _search(
    pricing: Pricing, choices: Choices, limit: float
) -> tuple[PricedDesigns, list[CommonSample], dict[str, float], list[Design]]:
    noisy = pricing.simulates
    steps = choices.steps(noisy=noisy)
    require_room(choices.size(steps), _MOST_COARSE)
    grid = product(choices.axes(steps))
    pricing.space.check(grid)
    rough = PricedDesigns(pricing, [analysis.rough for analysis in pricing.analyses], limit)
    near = starts(choices, steps, pricing.rough(grid), limit)
    near = near[: SETTINGS.search_rounds if noisy and choices.ranges else None]
    goal = pricing.analyses[0].question.cov
    for _ in range(SETTINGS.search_rounds):
        prices, i = rough.at(near[0])
        running = max(prices.risk[i] + prices.repair[i], TINY)
        slack = float(np.clip(abs(prices.total[i]) / running / 2, 1, SETTINGS.mode_error))
        readers = pricing.common(columns(near), slack=slack, binding=rough.pf(near[0]) > limit / 2)
        priced = PricedDesigns(pricing, readers, limit)
        priced.add(columns(near))
        noisy = pricing.simulates or any(sample.costly and not sample.smooth for sample in readers)
        for start in near:
            polish(priced, choices, start, 1 / 4 / (steps - 1), noisy=noisy)
        polished = priced.best()
        cuts = _cuts(priced, choices, polished, noisy=noisy)
        best = priced.best()
        prices, i = priced.at(best)
        # The lives lean towards the start. If the search went far from it, they must follow.
        served = pricing.simulates or prices.limited.cov[i] <= SETTINGS.year_error * slack * goal
        if (best == polished and served) or (near == [best]):
            break
        near = [best]
    if best != polished:
        cuts = _cuts(priced, choices, best, noisy=noisy)
    return priced, readers, priced.best(), [*cuts, priced.best()]


def _cuts(priced: PricedDesigns, choices: Choices, best: Design, *, noisy: bool) -> list[Design]:
    """The cost curves: each variable in turn, with the others at their best."""
    steps, designs = SETTINGS.scan_sizes[noisy], [best]
    whole, shown = SETTINGS.tabled_designs[noisy]
    if not choices.ranges and choices.size(steps) <= whole:
        grid = product(choices.axes(steps))
        designs += [row(grid, i) for i in range(choices.size(steps))]
    for name, values in choices.axes(steps).items():
        nearest = np.sort(values[np.argsort(np.abs(values - best[name]))[:shown]])
        cut: list[Design] = [{**best, name: float(value)} for value in nearest]
        priced.add(columns(cut))
        for _ in range(SETTINGS.search_rounds if name in choices.ranges and not noisy else 0):
            cheap = [d[name] for d in cut if priced.total(d) <= 3 * priced.total(best)]
            if len(cheap) >= steps // 2:
                break
            # In a wide range, the part where the costs are of interest needs points of its own.
            gap, (low, high) = nearest[1] - nearest[0], choices.ranges[name]
            ends = min([*cheap, best[name]]) - gap, max([*cheap, best[name]]) + gap
            nearest = np.linspace(max(ends[0], low), min(ends[1], high), 2 * steps // 3 + 1)
            cut += [{**best, name: float(value)} for value in nearest]
            priced.add(columns(cut))
        designs += cut
    priced.add(columns(designs))
    return designs


def _table(priced: PricedDesigns, designs: list[Design]) -> pd.DataFrame:
    rows = []
    for key in sorted(set(map(priced.key, designs))):
        prices, i = priced.seen[key]
        costs = prices.construction, prices.risk, prices.repair, prices.total, prices.error
        pf = prices.limited.worst[i]
        rows.append((*key, *(cost[i] for cost in costs), pf, pf <= priced.limit))
    table = pd.DataFrame(rows, columns=[*priced.pricing.space.names, *_COLUMNS])
    return table if priced.pricing.space.model.repairs else table.drop(columns="repair_cost")


def _on_bounds(choices: Choices, best: Design) -> tuple[str, ...]:
    ends = {name: (v[0], v[-1]) for name, v in choices.classes.items() if len(v) > 2}
    ends |= choices.ranges
    return tuple(
        name
        for name in choices.names
        if name in ends
        and np.abs(np.subtract(ends[name], best[name])).min()
        <= SETTINGS.polish[0].least_step * np.ptp(ends[name])
    )


def _on_constraint(priced: PricedDesigns, best: Design) -> bool:
    """Whether the limit, and nothing else, rules out a cheaper design."""
    total = priced.total(best)
    return any(
        prices.total[i] < total and prices.limited.worst[i] > priced.limit
        for prices, i in priced.seen.values()
    )


def _notes(
    priced: PricedDesigns,
    choices: Choices,
    best: Design,
    on_bounds: tuple[str, ...],
    *,
    on_constraint: bool,
) -> list[str]:
    texts = []
    for name in on_bounds:
        values = choices.axes(2)[name]
        side = "lower" if best[name] < (values[0] + values[-1]) / 2 else "upper"
        texts.append(
            f"The optimum lies on the {side} bound of {name}, {best[name]:.5g}, so a cheaper "
            "design may lie beyond it. Widen the bounds if that can be built."
        )
    if on_constraint:
        texts.append(
            f"The constraint sets the optimum: cheaper designs exist, but their yearly probability "
            f"is above annual_pf_max = {priced.limit:g}."
        )
    return texts


def _ties(priced: PricedDesigns, choices: Choices, best: Design) -> list[str]:
    """Another class whose cost the error cannot tell from the least."""
    designs = [dict(zip(choices.names, key, strict=True)) for key in priced.seen]
    others = [d for d in designs if any(d[name] != best[name] for name in choices.classes)]
    if not others:
        return []
    rival = min(others, key=priced.merit)
    (missed, total), (prices, i) = priced.merit(rival), priced.at(best)
    if missed or total - prices.total[i] > 2 * prices.error[i]:
        return []
    return [
        f"{spelt(rival)} costs the same within the error ({total:.4g} beside "
        f"{prices.total[i]:.4g}). Either will do; a smaller cov may tell them apart."
    ]


def _doubts(priced: PricedDesigns, best: Design, model: Model, target: Target) -> list[Notice]:
    prices, i = priced.at(best)
    found, pricing = prices.limited, priced.pricing
    goal, name, years = (
        pricing.analyses[0].question.cov,
        model.name_of(target),
        pricing.years(model),
    )
    texts = []
    total = abs(prices.total[i])
    remedy = "A smaller cov simulates more lives." if pricing.simulates else "Compare two seeds."
    if prices.error[i] > SETTINGS.missed_goal * goal * total > 0:
        texts.append(
            f"The total cost has an error of {percent(prices.error[i] / total)}, "
            f"not the {percent(goal)} asked for, so the cheapest design is uncertain too: the "
            f"limit on work was reached. {remedy}"
        )
    if found.pf[i] == 0:
        advice = "" if texts else " Check the sign of Z (failure is Z <= 0) and the units."
        if found.floor[i] > priced.limit:
            advice = f" That does not show that it keeps annual_pf_max. {remedy}"
        texts.append(
            f"No failure of {name!r} was found at the optimum, so its probability is "
            f"{found.unseen(i)}.{advice}"
        )
    error = float(found.worst_cov[i])
    if (
        found.pf[i]
        and error > SETTINGS.mode_error * goal
        and found.worst[i] * (1 + 2 * error) > priced.limit
    ):
        texts.append(
            f"The probability in the worst year is known to {error:.0%} only, which is more than "
            f"its margin to annual_pf_max. {remedy}"
        )
    notices, pf_max = [Notice(text, "accuracy") for text in texts], model.folded.get("pf_max")
    if pf_max and years == model.folded.get("design_life") and found.pf[i] > pf_max:
        text = (
            f"The cheapest design fails in {years} years with a probability of {found.pf[i]:.3g}, "
            f"above pf_max = {float(pf_max):g}. Set annual_pf_max, or size it with solve()."
        )
        notices.append(Notice(text, "input"))
    return notices
