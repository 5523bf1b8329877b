"""Running the sections that a study or a case adds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from bwprob.core import Result, StudyError, jsonable, quoted
from bwprob.report._document import Block, Figure, Report, Table, Text, shown
from bwprob.report._sections import ReportContext, sections_of

_TAKEN = frozenset(
    """format study description version seed command answer warnings warning_kinds failures years
    lifetime_method inputs events settings copulas climate formulas fault_tree limit_states
    variants comparison form sorm sobol lifetime failure_probability monte_carlo importance_sampling
    subset_simulation""".split()  # noqa: SIM905
)


def check_sections(subject: object) -> None:
    if taken := sorted(_TAKEN & sections_of(subject).keys()):
        raise StudyError(
            f"{type(subject).__name__} cannot call a section {quoted(taken)}: the report uses "
            f"that name. Rename the method, for instance to {taken[0]}_notes."
        )


def add_sections(
    report: Report, subject: object, context: ReportContext, results: dict[str, Any]
) -> None:
    """Run each section. ``results`` gains its result, or its results by caption."""
    for key, (title, method) in sections_of(subject).items():
        blocks: list[Block] = []
        own: dict[str, Result] = {}
        data: dict[str, Any] = {}
        with report.attempt(f"The section {title!r}", blocks, title):
            for caption, item in _items(method(context), ""):
                blocks += _blocks(caption, item)
                if isinstance(item, Result):
                    report.warn(item.warnings, title)
                    own[_free(caption or "result", own)] = item
                    _add_to_opening(report, title, item)
                elif isinstance(item, str):
                    data.setdefault("text", []).append(item)
                elif isinstance(item, pd.DataFrame | pd.Series):
                    tables = data.setdefault("tables", {})
                    tables[_free(caption or "table", tables)] = _plain(item)
            if len(own) == 1:
                (results[key],) = own.values()
                data = results[key].to_dict() | data
            elif own:
                results[key] = own
                data["results"] = jsonable(own)
        if data:
            report.data[key] = data
        report.add(title, blocks)


def _items(given: object, caption: str) -> Iterator[tuple[str, object]]:
    """Whatever a section gave, as pairs of a caption and one item."""
    if isinstance(given, Mapping):
        if given and all(isinstance(value, int | float) for value in given.values()):
            yield caption, pd.Series(given)
        else:
            for key, value in given.items():
                yield from _items(value, str(key))
    elif isinstance(given, tuple) and len(given) == 2 and isinstance(given[0], str):
        yield from _items(given[1], given[0])
    elif isinstance(given, list | tuple | Iterator):
        for item in given:
            yield from _items(item, caption)
    elif isinstance(given, pd.DataFrame) and hasattr(type(given), "to_result"):
        yield caption, given.to_result()  # type: ignore[operator]  # a sweep has its own figure
    elif given is not None:
        yield caption, given


def _add_to_opening(report: Report, title: str, result: Result) -> None:
    """Say in the opening what to build, and how often it fails."""
    from bwprob.design import Optimum, Ranking, Solution
    from bwprob.lifetime import ReturnPeriods

    answer = report.answer
    if isinstance(result, Ranking) and report.variants and not answer.ranked:
        # The variants' own probabilities are not those of the sizes that were ranked.
        sentence = f"The option {result._headline()}."
        if rest := answer.sentence:
            sentence += f" At the variants' declared sizes, {rest[0].lower()}{rest[1:]}"
        report.answer = replace(answer, sentence=sentence, ranked=True)
    elif isinstance(result, Solution | Optimum | Ranking):
        answer.facts.setdefault(title, result._headline())
    elif isinstance(result, ReturnPeriods):
        answer.facts.setdefault("Return period", result._headline())


def _blocks(caption: str, item: Any) -> Iterable[Block]:
    if isinstance(item, Result):
        return shown(item, caption)
    if isinstance(item, str):
        paragraphs = [Text(" ".join(part.split())) for part in item.split("\n\n") if part.strip()]
        return [Text(caption, "heading")] * bool(caption) + paragraphs
    if isinstance(item, pd.Series):
        return [Table(caption, item.to_frame("value" if item.name is None else item.name))]
    if isinstance(item, pd.DataFrame):
        return [Table(caption, item)]
    if callable(item):
        return [Figure(caption, item)]
    if hasattr(figure := getattr(item, "figure", None), "savefig"):
        import matplotlib.pyplot as plt

        plt.close(figure)
        return [Figure(caption, figure)]  # type: ignore[arg-type]
    raise StudyError(
        "A section gives results, DataFrames, Series, text, and functions that draw on axes; "
        f"it cannot show {item!r:.60}. Put numbers in a pandas Series or in a sentence."
    )


def _plain(table: pd.DataFrame | pd.Series[Any]) -> Any:
    if isinstance(table, pd.DataFrame) and set(table.index.names) & set(table.columns):
        table = table.reset_index(drop=True)
    return jsonable(table)


def _free(name: str, taken: Mapping[str, object]) -> str:
    numbered = (f"{name} ({count})" for count in range(2, len(taken) + 3))
    return next(key for key in (name, *numbered) if key not in taken)
