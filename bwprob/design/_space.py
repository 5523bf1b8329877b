"""The constants that an analysis varies, and the models that stand for their values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from bwprob.core import FloatArray, IntArray, StudyError, is_number, suggestion
from bwprob.distributions import names_in
from bwprob.lifetime import Design, Designs, carried_on, count, inherited_starts, row
from bwprob.model import Model, Target, median_pass

Rebuild: TypeAlias = Callable[[Design], Model]  # compiles the study with other constants

MOST_DESIGNS = 2_000_000


@dataclass(frozen=True)
class Space:
    """Most constants pass through the model as arrays. ``shaping`` ones need a model each."""

    model: Model
    rebuild: Rebuild
    names: tuple[str, ...]
    shaping: tuple[str, ...]
    whole: tuple[str, ...]  # those that count years

    @classmethod
    def of(cls, model: Model, rebuild: Rebuild, names: Iterable[Any]) -> Space:
        names = tuple(names)
        for name in names:
            _require_constant(model, name)
            for state, sources in inherited_starts(model).items():
                if name in sources:
                    raise StudyError(f"{name!r} cannot be varied. {carried_on(state)}")
        spans = [
            "design_life" if "design_life" in model.names else None,
            model.costs.years if model.costs else None,
            *(repair.every for repair in model.repairs),
        ]
        whole = under(model, names_in(spans))
        # Whether a rate is whole decides whether its events are Poisson.
        rates = under(model, model.rates)
        shaping = [name for name in names if name in whole | rates]
        if branches(model, rest := [name for name in names if name not in shaping]):
            shaping += [name for name in rest if branches(model, [name])] or rest
        return cls(model, rebuild, names, tuple(shaping), tuple(n for n in names if n in whole))

    def model_at(self, design: Design) -> Model:
        try:
            return self.rebuild(design).on(self.model.runner)
        except StudyError as error:
            raise StudyError(f"At {spelt(design)}: {error}") from None

    def classes(self, name: str, values: object) -> tuple[FloatArray, dict[float, str]]:
        """The values listed for a constant, and the names of any that were given as text."""
        listed = [values] if isinstance(values, str) else values
        if not isinstance(listed, list | tuple) or not any(isinstance(v, str) for v in listed):
            return checked_values(name, values), {}
        numbers, labels = [], {}
        for value in listed:
            if isinstance(value, str):
                try:
                    number = self.rebuild({name: value}).constants.get(name)  # type: ignore[dict-item]
                except StudyError as error:
                    raise StudyError(f"{_not_numbers(name, values)} {error}") from None
                if number is None:  # the text names another quantity
                    raise StudyError(_not_numbers(name, values))
                labels[float(number)] = value
            numbers.append(number if isinstance(value, str) else value)
        return checked_values(name, numbers), labels

    def parts(self, designs: Designs) -> Iterator[tuple[IntArray, Model, Designs]]:
        """The rows that share a model, that model, and their columns that it takes as arrays."""
        if not self.shaping:
            yield np.arange(count(designs)), self.model, designs
            return
        table = np.column_stack([designs[name] for name in self.shaping])
        which = np.unique(table, axis=0, return_inverse=True)[1].ravel()
        for part in range(which.max() + 1):
            rows = np.flatnonzero(which == part)
            free = {k: v[rows] for k, v in designs.items() if k not in self.shaping}
            yield rows, self.model_at(row(designs, rows[0])), free

    def check(self, designs: Designs) -> None:
        """Refuse values that the study would refuse as overrides, such as a negative spread."""
        ends = {int(pick(v)) for v in designs.values() for pick in (np.argmin, np.argmax)}
        for index in sorted(ends):
            self.model_at(row(designs, index))
        for rows, model, free in self.parts(designs):
            middle = median_pass(model.varying(list(free)), free)
            for name in model.variables:
                if model.upstream(name) & free.keys() and (bad := np.isnan(middle[name])).any():
                    self.model_at(row(designs, rows[bad.argmax()]))

    def idle(self, targets: Sequence[Target], *others: str, rates: bool = True) -> list[str]:
        """The constants on which neither the targets nor the ``others`` can depend.

        The ``rates`` of events bear on a life, but not on one event.
        """
        model = self.model
        read = under(model, [*targets, *others])
        if any(map(model.states_of, targets)):
            read |= under(model, model.upkeep)
        if rates:
            read |= under(model, model.rates)
        if any(name not in read and branches(model, [name]) for name in self.names):
            return []
        if any(name in read and branches(model, [name]) for name in self.shaping):
            return []  # the other branch may read any of them
        return [name for name in self.names if name not in read]

    def inside(self, name: str, ends: tuple[float, float], others: Design) -> tuple[float, float]:
        """A range without an end that is itself impossible, as a size of zero is under ``cov=``."""
        low, high = ends
        found = []
        for end, inwards in ((low, high - low), (high, low - high)):
            try:
                self.rebuild({**others, name: end})
                found.append(end)
            except StudyError:
                found.append(end + 1e-6 * inwards)
        return found[0], found[1]


def under(model: Model, targets: Iterable[Target]) -> frozenset[str]:
    return frozenset().union(*map(model.upstream, targets))


def branches(model: Model, names: Sequence[str]) -> bool:
    """Whether a method needs one of these as a single number, as for an ``if``."""
    try:
        return bool(set(model.varying(names).pointwise) - set(model.pointwise))
    except StudyError:  # the other branch reads what this model has dropped
        return True


def _require_constant(model: Model, name: object) -> None:
    if isinstance(name, str) and name in model.constants:
        return
    if isinstance(name, str) and name in model.names:
        kind = "random" if name in model.variables else "computed"
        behind = [key for key in model.constants if key in model.upstream(name)]
        remedy = (
            f"Vary a constant that it rests on, such as {behind[0]!r}."
            if behind
            else f"Let it name a constant, or fix it first: study.replace({name}=1.0)."
        )
        raise StudyError(f"{name!r} is {kind}, and only a constant can be varied. {remedy}")
    raise StudyError(f"{model.title} has no constant {name!r}. {suggestion(name, model.constants)}")


def checked_values(name: str, values: Any) -> FloatArray:
    """The values that a user lists for a constant; one number is a list of one."""
    if is_number(values):
        values = [values]
    if isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping):
        if isinstance(values, Sized):
            require_room(len(values))
        items = sorted(values) if isinstance(values, set | frozenset) else values
        array = np.asarray(items if isinstance(items, Sized) else list(items), dtype=object)
        if array.ndim == 1 and len(array) and all(map(is_number, array)):
            numbers = array.astype(float)
            if np.isfinite(numbers).all():
                return numbers
    raise StudyError(_not_numbers(name, values))


def _not_numbers(name: str, values: object) -> str:
    return (
        f"The values of {name} must be a list of finite numbers, such as [1.2, 1.4, 1.6], "
        f"not {values!r:.60}."
    )


def checked_range(name: str, ends: Any) -> tuple[float, float]:
    ends = ends.tolist() if isinstance(ends, np.ndarray) else ends
    pair = ends if isinstance(ends, tuple | list) else ()
    if len(pair) != 2 or not all(is_number(end) and np.isfinite(end) for end in pair):
        raise StudyError(f"The range of {name} must be two finite numbers, not {ends!r:.60}.")
    low, high = map(float, pair)
    if low >= high:
        remedy = f"Write ({high:g}, {low:g})." if low > high else "Give it some width."
        state = "reversed" if low > high else "equal"
        raise StudyError(f"The bounds of {name}, ({low:g}, {high:g}), are {state}. {remedy}")
    return low, high


def whole_between(name: str, low: float, high: float) -> tuple[int, int]:
    first, last = max(int(np.ceil(low)), 1), int(np.floor(high))
    if first > last:
        raise StudyError(f"{name} counts years, and ({low:g}, {high:g}) holds no whole number.")
    return first, last


def checked_probability(value: object, what: str) -> float:
    if not is_number(value) or not 0 < value < 1:
        raise StudyError(
            f"{what} is a probability between 0 and 1, not {value!r}. Write 0.01 for 1%."
        )
    return float(value)


def require_room(size: int, most: int = MOST_DESIGNS) -> None:
    if size > most:
        raise StudyError(
            f"A grid of {size:,} points is too large: the limit is {most:,}. Use fewer values, "
            "or take the grid in pieces."
        )


def product(axes: Designs) -> dict[str, FloatArray]:
    """Every combination; the last constant varies fastest."""
    columns = np.meshgrid(*axes.values(), indexing="ij")
    return {name: column.ravel() for name, column in zip(axes, columns, strict=True)}


def columns(designs: Sequence[Design]) -> dict[str, FloatArray]:
    return {name: np.array([design[name] for design in designs], float) for name in designs[0]}


def spelt(design: Design) -> str:
    return ", ".join(f"{name} = {value:.5g}" for name, value in design.items())


def scaled(designs: Designs) -> FloatArray:
    """The designs as points of the unit cube."""
    table = np.reshape([*designs.values()], (len(designs), count(designs))).T
    return (table - table.min(axis=0)) / np.maximum(np.ptp(table, axis=0), 1e-300)  # type: ignore[no-any-return]


def typical(designs: Designs, most: int) -> IntArray:
    """Rows that stand for all: the middle one, then each time the farthest from those taken."""
    points = scaled(designs)
    picked = [int(((points - 0.5) ** 2).sum(axis=1).argmin())]
    gaps = np.full(len(points), np.inf)
    while len(picked) < most:
        gaps = np.minimum(gaps, ((points - points[picked[-1]]) ** 2).sum(axis=1))
        if not gaps.any():
            break
        picked.append(int(gaps.argmax()))
    return np.array(picked)
