"""How a study or a case adds sections of its own to its report."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar, overload

from bwprob.core import StudyError

if TYPE_CHECKING:
    from bwprob.core import RunOptions

Writer = TypeVar("Writer", bound=Callable[..., Any])
LifetimeMethod: TypeAlias = Literal["auto", "kernel", "simulation"]


@dataclass(frozen=True)
class ReportContext:
    """What a section is told about the report that it is part of.

    A report makes one for its sections. Make one yourself only to try a section on its own.

    Parameters
    ----------
    years : int or None
        The life that the report covers, or None if it has none.
    seed : int
        The seed of the report. Pass it on to long calls, as ``seed=report.seed``.
    run : dict
        The report's ``progress``, ``workers`` and ``executor``. Pass them on as ``**report.run``.
    results : mapping
        What has been computed so far, by its key in the JSON: ``results["lifetime"]`` in a study,
        and ``results[variant]["lifetime"]`` in a case.
    method : {"auto", "kernel", "simulation"}, default "auto"
        The method that the report was given. Pass it on to the calls that compute a lifetime.

    Examples
    --------
    >>> import bwprob as bw
    >>> class Pier(bw.Study):
    ...     @bw.section
    ...     def scope(self, report):
    ...         return f"This report covers {report.years} years."
    >>> Pier().scope(bw.ReportContext(years=50, seed=0, run={}, results={}))
    'This report covers 50 years.'
    """

    years: int | None
    seed: int
    run: RunOptions
    results: Mapping[str, Any]
    method: LifetimeMethod = "auto"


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

    Parameters
    ----------
    title : str
        The heading. With a bare ``@bw.section``, it is made from the name of the method.

    Returns
    -------
    callable
        The decorator; or, where it is used bare, the method itself.

    Examples
    --------
    >>> import json, pathlib, tempfile
    >>> import bwprob as bw
    >>> class Pier(bw.Study):
    ...     Dn50 = 1.4
    ...     @bw.section("The stone")
    ...     def stone(self, report):
    ...         yield f"A stone weighs {2.65 * self.Dn50**3:.1f} t."
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Pier().report(pathlib.Path(folder, "pier.json"))
    ...     json.loads(path.read_text())["stone"]
    {'text': ['A stone weighs 7.3 t.']}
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
