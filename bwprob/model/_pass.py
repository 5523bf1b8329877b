"""One pass through a model: scores, then values, then Z, on arrays and only as far as asked."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np

from bwprob.core import BoolArray, FloatArray, ModelError, StudyError
from bwprob.distributions import resolve
from bwprob.methods import SETTINGS
from bwprob.model._calling import (
    OUT_OF_DOMAIN,
    Calling,
    call,
    call_points,
    reader,
    spread_out,
    unforeseen,
)
from bwprob.model._declarations import Gate, Method
from bwprob.model._domain import Domain
from bwprob.model._external import slow_output
from bwprob.model._model import Model, Target

_PIECES = 8  # into which arrays are cut, again and again, when a method raises at some points


class Pass:
    """The quantities of a model at some points, each computed when it is first asked for.

    ``scores`` are the independent standard normal scores of the variables, in shapes that
    broadcast. Variables without one are drawn by ``rng`` in ``shape``. ``given`` are values that
    replace any quantity; constants may be among them only in a model made by ``Model.varying``.
    ``before`` are the states before the event, by default their initial values.
    """

    def __init__(
        self,
        model: Model,
        scores: Mapping[str, Any] | None = None,
        *,
        year: Any = 1,
        given: Mapping[str, Any] | None = None,
        before: Mapping[str, Any] | None = None,
        rng: np.random.Generator | None = None,
        shape: tuple[int, ...] = (),
    ) -> None:
        self.model = model
        self.scores = dict(scores or {})
        # The scores after the copulas; a caller may supply some.
        self.marginal_scores: dict[str, Any] = {}
        self.values: dict[str, Any] = {**model.folded, "year": np.float64(year), **(given or {})}
        self.given, self.before = given or {}, before or {}
        self.rng, self.shape = rng, shape

    def __getitem__(self, target: Target) -> Any:
        """A quantity, or the levelled margin of a gate. NaN passes through: see ``checked``."""
        with np.errstate(all="ignore"):
            return self._gate(target) if isinstance(target, Gate) else self.read(target)

    def checked(self, target: Target) -> Any:
        """The same, but NaN is an error that says where it began."""
        value = self[target]
        if np.isnan(np.min(value, initial=np.inf)):
            raise self.nan_error(target)
        return value

    def point(self, index: int) -> Pass:
        """One of the points of a one-dimensional pass."""

        def picked(values: Mapping[str, Any]) -> dict[str, Any]:
            return {k: v[index : index + 1] if np.size(v) > 1 else v for k, v in values.items()}

        one = Pass(
            self.model, picked(self.scores), given=picked(self.given), before=picked(self.before)
        )
        one.values.update(picked(self.values))
        return one

    def read(self, name: str) -> Any:
        value = self.values.get(name)
        if value is None:
            value = self.values[name] = self._compute(name)
        return value

    def marginal_score(self, name: str) -> Any:
        if name not in self.marginal_scores:
            variable = self.model.variables[name]
            scores = [self._score(member) for member in variable.conditioned_on(name)]
            joined = variable.copula and (len(scores) > 1 or variable.copula._conditional)
            self.marginal_scores[name] = (
                variable.copula._dependent(scores, self.read)
                if variable.copula and joined
                else scores[0]
            )
        return self.marginal_scores[name]

    def _score(self, name: str) -> Any:
        if name not in self.scores:
            if self.rng is None:
                raise unforeseen(name)
            self.scores[name] = self.rng.standard_normal(self.shape)
        return self.scores[name]

    def _compute(self, name: str) -> Any:
        model = self.model
        if (method := model.methods.get(name)) is not None:
            return self._method(name, method)
        if (variable := model.variables.get(name)) is not None:
            if self.rng is not None and variable.copula is None and name not in self.scores:
                return variable.law._draw(self.rng, self.shape, self.read)
            return variable.law._values(self.marginal_score(name), self.read)
        if name in model.constants:
            return np.float64(model.constants[name])
        if name in model.aliases:
            return self.read(model.aliases[name])
        if name in model.gates:
            if model.sections and "." not in name:
                self._section_by_section(model.gates[name])
            return self._gate(model.gates[name])
        raise unforeseen(name)

    def _section_by_section(self, gate: Gate) -> None:
        """Drop each section's large arrays when its margin is known, so that memory stays flat."""
        model = self.model
        for part in gate._names:
            margin = self.read(part)
            if np.size(margin) < SETTINGS.chunk_points[1] or np.isnan(margin.min()):
                continue  # the error for a NaN needs to see where it began
            for name in model.upstream(part) & model.methods.keys() - self.given.keys():
                large = np.size(self.values.get(name, 0.0)) == margin.size
                if large and model.methods[name].kind == "derived":
                    del self.values[name]

    def _gate(self, gate: Gate) -> Any:
        # Each Z over its typical size, so that metres and discharges weigh alike.
        parts = [
            self._gate(part) if isinstance(part, Gate) else self.read(part) / self._scale(part)
            for part in gate.parts
        ]
        return reduce(np.minimum if gate.kind == "any" else np.maximum, parts)

    def _scale(self, name: str) -> float:
        return self.model.scales.get(name, 1.0)

    def _argument(self, name: str, method: Method, key: str) -> Any:
        """What the method ``name`` gets for ``x.key``."""
        if key == name and method.kind == "state":
            if name in self.before:
                return self.before[name]
            assert isinstance(method.initial, float | str)
            return resolve(method.initial, self.read)
        return self.read(key)

    def _method(self, name: str, method: Method) -> Any:
        model = self.model
        if output := slow_output(method):
            inputs = [self.read(method.outer(key)) for key in output.source._inputs.values()]
            return output.at(inputs, model.runner)
        if method.kind == "state":
            arguments = {key: self._argument(name, method, key) for key in model.reads[name]}
        else:
            arguments = {key: self.read(key) for key in model.reads[name]}
        return self._called(name, method, arguments)

    def _called(
        self, name: str, method: Method, arguments: Mapping[str, Any], whole: bool = True
    ) -> Any:
        model = self.model
        shapes = {value.shape for value in arguments.values() if isinstance(value, np.ndarray)}
        shapes.discard(())
        shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else next(iter(shapes), ())
        for way in _FALLBACKS[model.calling[name]]:
            if way is Calling.BROADCAST:
                handed = {key: read_only(value) for key, value in arguments.items()}
            else:
                handed = {key: spread_out(value, shape, way) for key, value in arguments.items()}
            try:
                value = call(name, method, model.owner, reader(name, handed), model.has)
                if way is not Calling.BROADCAST:
                    value = value.reshape(shape if value.size > 1 else ())
                return value if value.shape == shape else np.broadcast_to(value, shape)
            except (StudyError, ModelError):
                raise
            except Exception:  # the slower ways find the points at fault
                continue
        if model.calling[name] is Calling.POINTWISE or (size := math.prod(shape)) <= _PIECES:
            return self._points(name, method, arguments, shape)
        flat = {key: spread_out(value, shape, Calling.FLAT) for key, value in arguments.items()}
        if whole and (outside := self._outside(name, method, flat)).any():
            values, inside = np.full(size, np.nan), ~outside
            if inside.any():
                rest = {key: v[inside] if np.ndim(v) else v for key, v in flat.items()}
                values[inside] = self._called(name, method, rest, whole=False)
            return values.reshape(shape)
        step = math.ceil(size / _PIECES)
        pieces = (
            {key: value[at : at + step] if np.ndim(value) else value for key, value in flat.items()}
            for at in range(0, size, step)
        )
        found = [self._called(name, method, one, whole=False) for one in pieces]
        return np.concatenate(found).reshape(shape)

    def _outside(self, name: str, method: Method, flat: Mapping[str, Any]) -> BoolArray:
        """The points past the ends of the method's range."""

        def at_points(rows: FloatArray) -> FloatArray:
            return self._points(name, method, dict(zip(flat, rows.T, strict=True)), (len(rows),))

        rows = np.column_stack(np.broadcast_arrays(*flat.values()))
        domain: Domain = self.model.remember(("domain", name), Domain)
        return domain.excludes(at_points, rows)

    def _points(
        self, name: str, method: Method, arguments: Mapping[str, Any], shape: tuple[int, ...]
    ) -> FloatArray:
        model = self.model
        rows = np.empty((math.prod(shape), len(arguments)))
        for j, value in enumerate(arguments.values()):
            rows[:, j] = np.broadcast_to(value, shape).ravel()
        supplied = frozenset(filter(model.has, (*model.supplied, "year")))
        as_arrays = model.calling[name] is not Calling.POINTWISE
        work = partial(call_points, name, method, model.owner, supplied, (*arguments,), as_arrays)
        # Comparisons with NaN are false, so scalar code would take a branch and hide it.
        valid = ~np.isnan(rows).any(axis=1)
        out = np.full(len(rows), np.nan)
        out[valid] = model.runner.spread(work, rows[valid], name, (*arguments,))
        return out.reshape(shape)

    def nan_error(self, target: Target, *, counted: bool = True) -> ModelError:
        """The error for the first NaN of the target: where it began, and what to do."""
        model = self.model
        bad = np.isnan(self[target])
        first = np.unravel_index(np.argmax(bad), bad.shape)

        def there(value: Any) -> float:
            return float(
                np.broadcast_to(value, np.broadcast_shapes(np.shape(value), bad.shape))[first]
            )

        def at(name: str) -> float:
            return there(self.values.get(name, 0.0))

        origin = next(name for name in model.leaves(target) if math.isnan(at(name)))
        while deeper := [k for k in model.reads[origin] if k != origin and math.isnan(at(k))]:
            origin = deeper[0]
        upstream = model.upstream(origin) - {origin}
        random = [name for name in model.variables if name in upstream and name in self.values]
        typical = median_pass(model)
        suspects = [name for name in random if at(name) <= 0 < typical[name].item()]
        read = [key for key in model.reads[origin] if key != origin and key in self.values]
        shown = list(dict.fromkeys([*suspects, *read, *random]))[:12]
        name = model.name_of(target)
        count = f" in {bad.sum():,} of {bad.size:,} draws" if counted and bad.size > 1 else ""
        began = f" It begins in {origin!r}." if origin != name else ""
        cause = self._raised(origin, there)
        if cause is not None:
            said = f"{type(cause).__name__}: {str(cause).rstrip('.')}"
            began = f" It begins in {origin!r}, which raised {said}."
        if suspects:
            remedy = (
                f"Give {suspects[0]} a lower bound (low=), or a distribution that stays positive."
            )
        elif origin in model.variables:
            remedy = f"Keep the parameters of {model.variables[origin].law!r} possible."
        else:
            remedy = "Bound the inputs (low=, high=), or guard the formula, as with np.maximum."
        inputs = ", ".join(f"{key} = {at(key):.4g}" for key in shown) or "every point"
        error = ModelError(f"{name!r} is NaN{count}, first at {inputs}.{began} {remedy}")
        error.__cause__ = cause
        return error

    def _raised(self, name: str, there: Callable[[Any], float]) -> Exception | None:
        """The exception that a NaN stands for, from one more call of the method at that point."""
        model = self.model
        if (method := model.methods.get(name)) is None:
            return None
        point: dict[str, Any] = {}
        with np.errstate(all="ignore"):
            for key in model.reads[name]:
                value = there(self._argument(name, method, key))
                point[key] = value if name in model.pointwise else np.array([value])
            try:
                call(name, method, model.owner, reader(name, point), model.has).item()
            except OUT_OF_DOMAIN as error:
                return error
        return None


def median_pass(model: Model, given: Mapping[str, Any] | None = None) -> Pass:
    """One point, with every score at zero."""
    return Pass(model, dict.fromkeys(model.variables, np.zeros(1)), given=given)


_FALLBACKS = {way: tuple(Calling)[way:-1] for way in Calling}


def read_only(value: Any) -> Any:
    """A view that a method cannot change: ``x.Hs *= 2`` would reach every other reader."""
    if isinstance(value, np.ndarray):
        value = value.view()
        value.setflags(write=False)
    return value
