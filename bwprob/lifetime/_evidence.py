"""What a structure is known to have stood, as a likelihood of its life variables."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from bwprob.core import FloatArray, IntArray, StudyError, generator
from bwprob.distributions import names_in
from bwprob.lifetime._hazard import Hazard
from bwprob.lifetime._kernel import Lives
from bwprob.lifetime._plan import life_inputs
from bwprob.lifetime._rules import density_ratio
from bwprob.methods import normal_nets
from bwprob.model import Model, Pass, Target


@dataclass(frozen=True)
class Evidence:
    """The structure, as ``model`` was then, stood ``years`` from ``start``, or stood ``event``."""

    model: Model
    target: Target
    start: int
    years: int = 0
    event: Mapping[str, float] | None = None
    group: str | None = None  # of the event
    hazard: Hazard | None = None  # None for an event, and where only a simulation can tell
    probability: float = 1.0  # of this and all earlier evidence
    centre: Mapping[str, float] = field(default_factory=dict)  # the mean scores given all that

    @property
    def names(self) -> tuple[str, ...]:
        return self.hazard.names if self.hazard else life_inputs(self.model, self.target)

    @property
    def tested(self) -> set[str]:
        """Every life variable on which the survival may rest, also by a rate or a repair."""
        model = self.model
        read = [*names_in(group.per_year for group in model.groups.values())]
        read += [name for repair in model.repairs for name in repair._names]
        read += names_in(model.methods[state].initial for state in model.states)
        return set(life_inputs(model, self.target, *read))

    @property
    def needs_simulation(self) -> bool:
        return bool(self.model.states_of(self.target)) or (self.years > 0 and self.hazard is None)

    def event_values(self, count: int) -> dict[str, FloatArray]:
        return {name: np.full(count, value) for name, value in (self.event or {}).items()}

    def likelihood(self, scores: Mapping[str, FloatArray], count: int) -> FloatArray:
        if self.hazard is not None:
            exposures = self.hazard.exposures(Lives(count, scores))
            return 1 - self.hazard.plan.combine([e.failed(self.years) for e in exposures])  # type: ignore[no-any-return]
        at = Pass(self.model, scores, year=max(self.start, 1), given=self.event_values(count))
        return np.broadcast_to(at[self.target] > 0, count).astype(float)

    def __str__(self) -> str:
        if self.event is None:
            return f"{self.years} years"
        return "an event with " + ", ".join(f"{k} = {v:g}" for k, v in self.event.items())


@dataclass(frozen=True)
class Posterior:
    """The life variables of a model and of its evidence, as the columns of one set of scores.

    A variable that is declared now as it was then is one and the same, and shares a column.
    """

    evidence: tuple[Evidence, ...]
    columns: tuple[str, ...]
    own: tuple[str, ...]  # the columns that are variables of the present model
    past: tuple[Mapping[str, int], ...]  # for each piece of evidence, the column of each name

    @classmethod
    def of(
        cls, model: Model, names: tuple[str, ...], *others: str, everything: bool = False
    ) -> Posterior:
        """``names`` come first. ``everything`` takes all life variables, as a simulation does."""
        columns = list(dict.fromkeys([*names, *life_inputs(model, *others)]))
        models = [model, *(item.model for item in model.evidence)]
        past = []
        for item in model.evidence:
            keys = {}
            every = (k for k, v in item.model.variables.items() if v.group is None)
            for name in every if everything else item.names:
                first = next(i for i, m in enumerate(models) if _same(name, m, item.model))
                keys[name] = f"{name}@{first}" if first else name
                columns += [] if keys[name] in columns else [keys[name]]
            past.append({name: columns.index(key) for name, key in keys.items()})
        own = tuple(name for name in columns if name in model.variables)
        return cls(model.evidence, tuple(columns), own, tuple(past))

    def scores(self, u: FloatArray) -> dict[str, FloatArray]:
        return {name: u[:, self.columns.index(name)] for name in self.own}

    def past_scores(self, index: int, u: FloatArray) -> dict[str, FloatArray]:
        return {name: u[:, column] for name, column in self.past[index].items()}

    def likelihood(self, u: FloatArray) -> FloatArray:
        chance = np.ones(len(u))
        for index, item in enumerate(self.evidence):
            chance = chance * item.likelihood(self.past_scores(index, u), len(u))
        return chance

    @property
    def centre(self) -> FloatArray:
        centre = np.zeros(len(self.columns))
        for item, columns in zip(self.evidence, self.past, strict=True):
            for name in columns.keys() & item.centre.keys():
                centre[columns[name]] = item.centre[name]
        return centre

    def weighted(
        self, n: int, seed: int, centre: FloatArray | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """About ``n`` scores, with weights whose mean is the probability of the evidence."""
        centre = self.centre if centre is None else centre
        size = min(2 ** max((n // 2 - 1).bit_length(), 4), 2**14)
        nets = normal_nets(generator(seed, 4), 2 * -(-n // (2 * size)), size, len(self.columns))
        nets[1::2] += centre
        u = nets.reshape(len(nets) * size, len(self.columns))
        ratio = density_ratio(u, np.stack([0 * centre, centre]), np.ones(2))
        return u, ratio * self.likelihood(u)

    def sample(self, n: int, seed: int) -> FloatArray:
        """``n`` equally likely scores, by systematic resampling."""
        u, weights = self.weighted(min(max(4 * n, 2**14), max(n, 2**18)), seed)
        rng = generator(seed, 5)
        order = np.argsort(u @ self.centre, kind="stable")  # which stratifies the picks
        u, cumulative = u[order], np.cumsum(weights[order])
        picks: IntArray = np.searchsorted(
            cumulative, (np.arange(n) + rng.random()) / n * cumulative[-1]
        )
        return u.take(rng.permutation(picks), axis=0)


def _same(name: str, one: Model, other: Model) -> bool:
    if name not in one.variables:
        return False
    a, b = one.variables[name], other.variables[name]
    return dataclasses.replace(a, copula=None) == dataclasses.replace(b, copula=None) and (
        repr(a.copula) == repr(b.copula)
    )


def inherited_starts(model: Model) -> dict[str, frozenset[str]]:
    """The states that go on from the past, each with what its initial value rests on."""
    past = model.evidence[-1].model.states if model.evidence else ()
    starts = {name: model.methods[name].initial for name in model.states if name in past}
    return {k: model.upstream(v) if isinstance(v, str) else frozenset() for k, v in starts.items()}


def carried_on(state: str) -> str:
    return (
        f"After survived(), {state!r} goes on from where the past left it, whatever its initial "
        "value is now. To start from a survey, leave out survived(). For an upgrade, add a "
        "constant of its own to the limit state."
    )


def changed_since(model: Model) -> list[str]:
    """A warning for each override after the evidence that does not do what it seems to."""
    then = model.evidence[-1].model if model.evidence else model
    restarted = {
        state: sources
        for state, sources in inherited_starts(model).items()
        if model.methods[state].initial != then.methods[state].initial
        or any(model.constants.get(name) != then.constants.get(name) for name in sources)
        or any(not _same(name, model, then) for name in sources & model.variables.keys())
    }
    names = {
        name: None
        for item in model.evidence
        for name in item.names
        if name in model.variables and not _same(name, model, item.model)
        if not any(name in sources for sources in restarted.values())
    }
    return [f"The new initial value has no effect. {carried_on(state)}" for state in restarted] + [
        f"The law of {name} was replaced after survived(), so the survival says nothing about it. "
        "If the new law held all along, override it before calling survived()."
        for name in names
    ]


def refuse_simulated(model: Model, analysis: str) -> None:
    if any(item.needs_simulation for item in model.evidence):
        raise StudyError(
            f"{analysis} cannot honour a survival that only whole lives can reproduce, as with a "
            "state. Use lifetime()."
        )


def posterior_scores(model: Model, n: int, seed: int) -> dict[str, FloatArray]:
    """Scores of ``n`` lives that agree with the evidence."""
    refuse_simulated(model, "sample")
    posterior = Posterior.of(model, life_inputs(model, *model.variables))
    return posterior.scores(posterior.sample(n, seed))
