"""The design of least cost, under a limit on the probability of failure in the worst year."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from bwprob.core import SEED, StudyError, checked_cov, checked_seed, quoted
from bwprob.design._minimum import Choices, Ledger, polish, starts
from bwprob.design._optimum import Optimum
from bwprob.design._pricing import Pricing
from bwprob.design._space import (
    Design,
    Rebuild,
    Space,
    checked_probability,
    checked_range,
    checked_values,
    columns,
    product,
    require_room,
    row,
    spelt,
    whole_between,
)
from bwprob.model import Model, Target, one_per_formula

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
    seed: int | None = SEED,
) -> Optimum:
    if not isinstance(bounds, Mapping) or not bounds:
        raise StudyError(
            "bounds maps each design variable to a range or a list of classes, as in "
            f"{{'crest': (5, 9), 'Dn50': [1.2, 1.4, 1.7]}}; not {bounds!r:.60}."
        )
    space, target = Space.of(model, rebuild, bounds), model.target(name)
    limit = 1.0 if annual_pf_max is None else checked_probability(annual_pf_max, "annual_pf_max")
    choices, warnings = _choices(space, bounds)
    pricing = Pricing.of(space, target, checked_cov(cov), checked_seed(seed))
    targets = [gauge.question.target for gauge in pricing.gauges]
    spans = ["design_life"] * ("design_life" in model.names)
    if idle := space.idle([*targets, *model.states], *pricing.costs._names, *spans):
        raise StudyError(
            f"Neither the costs nor the failures of {model.title} depend on {quoted(idle)}, so "
            "no value is better than another. Leave it out of the bounds."
        )
    ledger, best, cuts = _search(pricing, choices, limit)
    prices, i = ledger.at(best)
    found = prices.limited
    if found.worst[i] > limit:
        raise StudyError(
            f"No design within the bounds keeps the yearly probability of "
            f"{model.name_of(target)!r} at or below {limit:g}: the best reached is "
            f"{found.worst[i]:.3g}, at {spelt(best)}. Widen the bounds, or vary another constant."
        )
    table = _table(ledger, cuts)
    on_bounds, on_constraint = _on_bounds(choices, best), _on_constraint(ledger, best)
    chosen = space.model_at(best)
    warnings += _notes(ledger, choices, best, on_bounds, on_constraint=on_constraint)
    warnings += [*_ties(ledger, choices, best), *_doubts(ledger, best, chosen, target)]
    for gauge in pricing.gauges:
        warnings += [*gauge.range_warnings(best), *gauge.model_warnings(best)]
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
        warnings=tuple(one_per_formula([*warnings, *prices.warnings])),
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
) -> tuple[Ledger, dict[str, float], list[Design]]:
    dear = pricing.simulates
    steps = choices.steps(dear=dear)
    require_room(choices.size(steps), _MOST_COARSE)
    grid = product(choices.axes(steps))
    pricing.space.check(grid)
    rough = Ledger(pricing, [gauge.rough for gauge in pricing.gauges], limit)
    near = starts(choices, steps, pricing.rough(grid), limit)[
        : 3 if dear and choices.ranges else None
    ]
    goal = pricing.gauges[0].question.cov
    for _ in range(3):
        prices, i = rough.at(near[0])
        running = max(prices.risk[i] + prices.repair[i], 1e-300)
        slack = float(np.clip(min(abs(prices.total[i]), 6 * running) / running / 2, 1, 3))
        meters = pricing.fixed(columns(near), slack=slack, binding=rough.pf(near[0]) > limit / 2)
        ledger = Ledger(pricing, meters, limit)
        for start in near:
            polish(ledger, choices, start, 0.25 / (steps - 1), dear=dear)
        polished = ledger.best()
        cuts = _cuts(ledger, choices, polished, dear=dear)
        best = ledger.best()
        prices, i = ledger.at(best)
        # The lives lean towards the start. If the search went far from it, they must follow.
        served = dear or prices.limited.worst_cov[i] <= 1.5 * goal
        if (best == polished and served) or (near == [best]):
            break
        near = [best]
    if best != polished:
        cuts = _cuts(ledger, choices, best, dear=dear)
    return ledger, ledger.best(), [*cuts, ledger.best()]


def _cuts(ledger: Ledger, choices: Choices, best: Design, *, dear: bool) -> list[Design]:
    """The cost curves: each variable in turn, with the others at their best."""
    steps, designs = 9 if dear else 25, [best]
    if not choices.ranges and choices.size(steps) <= (24 if dear else 256):
        grid = product(choices.axes(steps))
        designs += [row(grid, i) for i in range(choices.size(steps))]
    for name, values in choices.axes(steps).items():
        nearest = np.sort(values[np.argsort(np.abs(values - best[name]))[: 12 if dear else 64]])
        cut: list[Design] = [{**best, name: float(value)} for value in nearest]
        ledger.add(columns(cut))
        for _ in range(3 if name in choices.ranges and not dear else 0):
            cheap = [d[name] for d in cut if ledger.total(d) <= 3 * ledger.total(best)]
            if len(cheap) >= 12:
                break
            # In a wide range, the part where the costs are of interest needs points of its own.
            gap, (low, high) = nearest[1] - nearest[0], choices.ranges[name]
            ends = min([*cheap, best[name]]) - gap, max([*cheap, best[name]]) + gap
            nearest = np.linspace(max(ends[0], low), min(ends[1], high), 17)
            cut += [{**best, name: float(value)} for value in nearest]
            ledger.add(columns(cut))
        designs += cut
    ledger.add(columns(designs))
    return designs


def _table(ledger: Ledger, designs: list[Design]) -> pd.DataFrame:
    rows = []
    for key in sorted(set(map(ledger.key, designs))):
        prices, i = ledger.seen[key]
        costs = prices.construction, prices.risk, prices.repair, prices.total, prices.error
        pf = prices.limited.worst[i]
        rows.append((*key, *(cost[i] for cost in costs), pf, pf <= ledger.limit))
    table = pd.DataFrame(rows, columns=[*ledger.pricing.space.names, *_COLUMNS])
    return table if ledger.pricing.space.model.repairs else table.drop(columns="repair_cost")


def _on_bounds(choices: Choices, best: Design) -> tuple[str, ...]:
    ends = {name: (v[0], v[-1]) for name, v in choices.classes.items() if len(v) > 2}
    ends |= choices.ranges
    return tuple(
        name
        for name in choices.names
        if name in ends
        and np.abs(np.subtract(ends[name], best[name])).min() <= 1e-7 * np.ptp(ends[name])
    )


def _on_constraint(ledger: Ledger, best: Design) -> bool:
    """Whether the limit, and nothing else, rules out a cheaper design."""
    total = ledger.total(best)
    return any(
        prices.total[i] < total and prices.limited.worst[i] > ledger.limit
        for prices, i in ledger.seen.values()
    )


def _notes(
    ledger: Ledger,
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
            f"is above annual_pf_max = {ledger.limit:g}."
        )
    return texts


def _ties(ledger: Ledger, choices: Choices, best: Design) -> list[str]:
    """Another class whose cost the error cannot tell from the least."""
    designs = [dict(zip(choices.names, key, strict=True)) for key in ledger.seen]
    others = [d for d in designs if any(d[name] != best[name] for name in choices.classes)]
    if not others:
        return []
    rival = min(others, key=ledger.merit)
    (missed, total), (prices, i) = ledger.merit(rival), ledger.at(best)
    if missed or total - prices.total[i] > 2 * prices.error[i]:
        return []
    return [
        f"{spelt(rival)} costs the same within the error ({total:.4g} beside "
        f"{prices.total[i]:.4g}). Either will do; a smaller cov may tell them apart."
    ]


def _doubts(ledger: Ledger, best: Design, model: Model, target: Target) -> list[str]:
    prices, i = ledger.at(best)
    found, pricing = prices.limited, ledger.pricing
    goal, name, years = pricing.gauges[0].question.cov, model.name_of(target), pricing.years(model)
    texts = []
    remedy = "A smaller cov plays more lives." if pricing.simulates else "Compare two seeds."
    if prices.error[i] > 1.05 * goal * abs(prices.total[i]) > 0:
        texts.append(
            f"The total cost has an error of {prices.error[i] / abs(prices.total[i]):.2%}, "
            f"not the {goal:.2%} asked for, so the cheapest design is uncertain too: the limit on "
            f"work was reached. {remedy}"
        )
    if found.pf[i] == 0:
        advice = "" if texts else " Check the sign of Z (failure is Z <= 0) and the units."
        if found.floor[i] > ledger.limit:
            advice = f" That does not show that it keeps annual_pf_max. {remedy}"
        texts.append(
            f"No failure of {name!r} was found at the optimum, so its probability is "
            f"{found.unseen(i)}.{advice}"
        )
    error = float(found.worst_cov[i])
    if found.pf[i] and error > 3 * goal and found.worst[i] * (1 + 2 * error) > ledger.limit:
        texts.append(
            f"The probability in the worst year is known to {error:.0%} only, which is more than "
            f"its margin to annual_pf_max. {remedy}"
        )
    pf_max = model.folded.get("pf_max")
    if pf_max and years == model.folded.get("design_life") and found.pf[i] > pf_max:
        texts.append(
            f"The cheapest design fails in {years} years with a probability of {found.pf[i]:.3g}, "
            f"above pf_max = {float(pf_max):g}. Set annual_pf_max, or size it with solve()."
        )
    return [*texts, *pricing.warnings(model)]
