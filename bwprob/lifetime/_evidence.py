"""What a structure is known to have stood, as a likelihood of its life variables."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bwprob.core import FloatArray, IntArray, Notice, StudyError, generator, quoted
from bwprob.lifetime._plan import life_inputs
from bwprob.methods import SETTINGS, Component, Mixture
from bwprob.model import Evidence, Model, Pass


@dataclass(frozen=True)
class Posterior:
    """The life variables of a model and of its evidence, as the columns of one set of scores.

    A variable that is declared now as it was then is one and the same, and shares a column, unless
    it was renewed in between.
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
        for index, item in enumerate(model.evidence):
            keys = {}
            # What was renewed between this piece of evidence and the time of each model.
            spans = [model.evidence[index:], *(model.evidence[i:index] for i in range(index + 1))]
            renewed = [frozenset().union(*(each.renewed for each in span)) for span in spans]
            every = (k for k, v in item.model.variables.items() if v.group is None)
            for name in every if everything else item.names:
                first = next(
                    i
                    for i, new in enumerate(renewed)
                    if name not in new and _same(name, models[i], item.model)
                )
                keys[name] = f"{name}@{first}" if first else name
                columns += [] if keys[name] in columns else [keys[name]]
            past.append({name: columns.index(key) for name, key in keys.items()})
        own = tuple(name for name in columns if name in model.variables)
        return cls(model.evidence, tuple(columns), own, tuple(past))

    def scores(self, u: FloatArray) -> dict[str, FloatArray]:
        return {name: u[:, self.columns.index(name)] for name in self.own}

    def past_scores(self, index: int, u: FloatArray) -> dict[str, FloatArray]:
        return {name: u[:, column] for name, column in self.past[index].items()}

    def likelihood(self, u: FloatArray, rng: np.random.Generator) -> FloatArray:
        """The probability of all the evidence, for each row of scores."""
        chance = np.ones(len(u))
        for item, columns in zip(self.evidence, self.past, strict=True):
            own = u[:, [columns[name] for name in item.names]]
            if item.standing is not None:
                chance = chance * item.standing(own, rng)
            else:
                scores, given = dict(zip(item.names, own.T, strict=True)), item.event_values(len(u))
                at = Pass(item.model, scores, year=max(item.start, 1), given=given)
                chance = chance * (at[item.target] > 0)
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
        size, rng = min(1 << (n - 1).bit_length(), SETTINGS.largest_nets[0]), generator(seed, 4)
        density = Mixture([Component(0 * centre), Component(centre)])
        u = np.concatenate(density.nets(rng, -(-n // size), size)[0])
        return u, density.weights(u) * self.likelihood(u, rng)

    def sample(self, n: int, seed: int) -> FloatArray:
        """``n`` equally likely scores, by systematic resampling."""
        u, weights = self.weighted(
            4 * max(min(n, SETTINGS.array_size), SETTINGS.posterior_points), seed
        )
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
    past = {k for item in model.evidence[-1:] for k in item.model.states if k not in item.renewed}
    starts = {name: model.methods[name].initial for name in model.states if name in past}
    return {k: model.upstream(v) if isinstance(v, str) else frozenset() for k, v in starts.items()}


def carried_on(state: str) -> str:
    return (
        f"After survived(), {state!r} goes on from where the past left it, whatever its initial "
        "value is now. Give a survey as survived(observed=), and a part that is built anew as "
        f"renewed({state!r})."
    )


def _rebuilt_under(model: Model, state: str) -> list[str]:
    """The constants of the structure that drive a state, and were changed after the evidence."""
    then = model.evidence[-1].model
    sea = (name for name, variable in model.variables.items() if variable.group)
    apart = frozenset().union(*map(model.upstream, sea), inherited_starts(model)[state])
    read = (model.upstream(state) | then.upstream(state)) - apart
    names = read & (model.constants.keys() | then.constants.keys())
    return sorted(name for name in names if model.constants.get(name) != then.constants.get(name))


def _changed_since(model: Model) -> list[Notice]:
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
        if not any(name in each.renewed for each in model.evidence)
    }
    texts = [f"The new initial value has no effect. {carried_on(state)}" for state in restarted] + [
        f"The distribution of {name} was replaced after survived(), so the survival says nothing "
        "about it. If the new one held all along, override it before calling survived()."
        for name in names
    ]
    inherited = [
        f"{quoted(changed)} changed after survived(), but {state!r} goes on from where the old "
        f"structure left it. If that part is built anew, add .renewed({state!r})."
        for state in inherited_starts(model)
        if (changed := _rebuilt_under(model, state))
    ]
    return [
        *(Notice(text, "input") for text in texts),
        *(Notice(text, "assumption") for text in inherited),
    ]


def evidence_warnings(model: Model) -> list[Notice]:
    """What is doubtful in a survival, or in the overrides that followed it."""
    notices = _changed_since(model)
    # A narrow range is never likely, so a survey is judged by how far out it lies.
    chance, what, before = 1.0, "survival", 1.0
    for item in model.evidence:
        chance *= (item.probability if item.tail is None else item.tail) / before
        what, before = "survey" if item.survey else what, item.probability
    if chance < SETTINGS.unlikely_survival[1]:
        text = (
            f"The model gave the observed {what} a chance of only {chance:.1g}, so the model and "
            "the observation may disagree, and the update rests on the tails of the inputs. "
            "Check them."
        )
        notices.insert(0, Notice(text, "input"))
    return notices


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
