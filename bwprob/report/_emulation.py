"""The tables of runs and the emulators on which a study rests."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bwprob.core import FloatArray, quoted
from bwprob.emulation import Emulator, Population, Table as RunTable, inputs_of, plot_fit
from bwprob.lifetime import question_of
from bwprob.model import Model
from bwprob.report._document import Block, Figure, Report, Table, Text

_FAILURES = 150  # in a figure


def emulation_blocks(report: Report, model: Model) -> list[Block]:
    """For each: its runs, its error, a figure, and how an emulator's probability settled."""
    blocks: list[Block] = []
    users: dict[RunTable | Emulator, str] = {}
    for name in model.methods:
        if isinstance(source := model.source_of(name), RunTable | Emulator):
            users.setdefault(source, name)
    if not users:
        return blocks
    with report.attempt("The tables and emulators", blocks):
        failures = _failures(model, report.data.get("years"), list(users.values()))
        for source, name in users.items():
            about = report.data.setdefault("models", {}).setdefault(name, {})
            blocks += _of_source(source, failures.get(name), about)
        trained = (source.emulation for source in users if isinstance(source, Emulator))
        for emulation in dict.fromkeys(filter(None, trained)):
            report.data["emulation"] = emulation.to_dict()
            blocks.append(Text(f"The training: {emulation._headline()}.", "result"))
            blocks.append(Figure("How the probability settled as runs were added", emulation.plot))
    return blocks


def _failures(model: Model, years: int | None, names: list[str]) -> dict[str, FloatArray]:
    """The inputs of each model in events that fail the study."""
    if not model.limit_states or model.slow or model.states_of(target := model.target()):
        return {}
    question = question_of(model, target, years)
    u = Population.of(question, 0, 0).failures(_FAILURES)
    return {name: inputs_of(question.at(u), name, len(u)) for name in names if len(u)}


def _of_source(
    source: RunTable | Emulator, failures: FloatArray | None, about: dict[str, Any]
) -> Iterator[Block]:
    if isinstance(source, RunTable):
        what, basis, box, error = "Table", source._summary, source._box, source.error
        runs = source.runs
        rows, answers = runs[[*source._inputs]].to_numpy(), runs[[*source._outputs]].to_numpy()
    else:
        what, basis, box = "Emulator", f"{len(source.rows)} runs", source.box
        error = pd.Series({name: source.fit(key).error for key, name in source._outputs.items()})
        rows, answers = source.rows, source.runs[[*source._outputs.values()]].to_numpy()
    inputs, outputs = [*source._inputs.values()], [*source._outputs.values()]
    about |= {"kind": what.lower(), "runs": len(rows), "inputs": inputs, "error": error}
    yield Text(f"{what} of {quoted(outputs)}", "heading")
    yield Text(f"It takes {quoted(inputs)}, and rests on {basis}.")
    frame = pd.DataFrame(np.hstack([rows, answers]), columns=[*inputs, *outputs])
    ranges = pd.DataFrame({"lowest": frame.min(), "highest": frame.max()}).rename_axis("quantity")
    if failures is not None and what == "Table":
        shares = dict(zip(inputs, box.outside(failures).mean(axis=0), strict=False))
        ranges["share of failure outside"] = about["outside"] = pd.Series(shares)
    ranges["cross-validated RMS error"] = error
    yield Table("The range of the runs, and the error of the fit", ranges)
    for i, (key, name) in enumerate(source._outputs.items()):
        drawing = partial(plot_fit, source, box, rows, answers[:, i], key, failures)
        yield Figure(f"{name}: the runs, the fit, and where failure lies", drawing)
    yield Table(f"The runs of {quoted(outputs)}", frame)
