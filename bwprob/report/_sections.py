"""How a study or a case adds sections of its own to its report."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar, overload

from bwprob.core import StudyError

if TYPE_CHECKING:
    from bwprob.core import RunOptions

Writer = TypeVar("Writer", bound=Callable[..., Any])


@dataclass(frozen=True)
class ReportContext:
    """What a section is told about the report that it is part of.

    ``years`` is the life that the report covers, or None if it has none. Pass ``seed=`` and
    ``**run`` on to long calls. ``results`` holds what has been computed so far, by its key in the
    JSON: ``results["lifetime"]`` in a study, ``results[variant]["lifetime"]`` in a case.
    """

    years: int | None
    seed: int
    run: RunOptions
    results: Mapping[str, Any]


@overload
def section(title: str, /) -> Callable[[Writer], Writer]: ...
@overload
def section(title: Writer, /) -> Writer: ...
def section(title: Any, /) -> Any:
    """Mark a method ``(self, report)`` of a study or a case as a section of its report.

    ``report`` is a ``ReportContext``. The method returns or yields results, tables (DataFrame or
    Series), paragraphs (str) and figures (a function that draws on the axes that it is given).
    A pair ``(caption, item)`` or a dict gives captions. A section with nothing to say is left out.
    The method's name is the section's key in the JSON.
    """
    if callable(title):
        words = title.__name__.replace("_", " ").strip()
        return section(words[:1].upper() + words[1:])(title)
    if not isinstance(title, str):
        raise StudyError(f"@section takes a title, as in @bw.section('Sizing'), not {title!r}.")

    def mark(function: Writer) -> Writer:
        vars(function)["_section_title"] = title
        return function

    return mark


def sections_of(subject: object) -> dict[str, tuple[str, Callable[[ReportContext], object]]]:
    """The title and the bound method of each section, those of base classes first.

    An override needs no decorator again, and None removes a section.
    """
    titles = {
        name: vars(value)["_section_title"]
        for base in reversed(type(subject).__mro__)
        for name, value in vars(base).items()
        if "_section_title" in getattr(value, "__dict__", ())
    }
    bound = {name: getattr(subject, name) for name in titles}
    return {name: (titles[name], method) for name, method in bound.items() if callable(method)}
