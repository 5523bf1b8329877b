"""Several studies in one report."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal, Self, Unpack

from bwprob.core import SEED, Portable, RunOptions, StudyError, suggestion
from bwprob.study._study import Study


class Case(Portable):
    """Variants of a study, such as upgrades or scenarios, that are reported side by side.

    A subclass gives ``variants``, and may add sections.

    Parameters
    ----------
    **overrides
        Each overrides a quantity in every variant that has it. ``studies`` holds the variants
        after that.

    Examples
    --------
    >>> import json, pathlib, tempfile
    >>> import bwprob as bw
    >>> class Beam(bw.Study):
    ...     R, L = 4.0, bw.Normal(2, 1)
    ...     @bw.limit_state
    ...     def bending(self, x):
    ...         return x.R - x.L
    >>> class Upgrades(bw.Case):
    ...     def variants(self):
    ...         return {"today": Beam(), "stronger": Beam(R=5.0)}
    >>> list(Upgrades().variants())
    ['today', 'stronger']
    >>> rougher = Upgrades().replace(L=bw.Normal(2, 2))
    >>> rougher.studies["stronger"].L.sd
    2.0
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = rougher.report(pathlib.Path(folder, "upgrades.json"))
    ...     json.loads(path.read_text())["answer"]["facts"]["Lowest"]
    'stronger'
    """

    def __init__(self, **overrides: Any) -> None:
        given = self.variants()
        if not isinstance(given, Mapping) or not given:
            raise StudyError(
                f"{type(self).__name__}.variants() must return a dict of names and studies, "
                "such as {'today': Pier(), 'heavier': Pier(Dn50=1.6)}."
            )
        self._studies = {str(name): _study(name, study) for name, study in given.items()}
        self._layers: tuple[Mapping[str, Any], ...] = ()
        self._override(overrides)

    def _override(self, overrides: Mapping[str, Any]) -> None:
        studies = dict(self._studies)
        # A name that no variant has goes to all of them: it is either new to them, or misspelt.
        known = {key for key in overrides if any(_has(s, key) for s in studies.values())}
        names = dict.fromkeys(name for study in studies.values() for name in study._model.names)
        for name, study in studies.items():
            own = {k: v for k, v in overrides.items() if k not in known or _has(study, k)}
            try:
                studies[name] = study.replace(**own) if own else study
            except StudyError as error:
                for key in own.keys() - known:
                    if f"has no quantity {key!r}" in str(error):
                        raise StudyError(
                            f"No variant of {type(self).__name__} has a quantity {key!r}. "
                            f"{suggestion(key, names)}"
                        ) from None
                raise StudyError(f"In the variant {name!r}: {error}") from error
        self._studies, self._layers = studies, (*self._layers, overrides)

    def replace(self, **overrides: Any) -> Self:
        """This case with some quantities overridden, in every variant that has them.

        Parameters
        ----------
        **overrides
            The new values by name, as in ``Study.replace``.

        Returns
        -------
        Case
            A new case of the same class. This one does not change.
        """
        other = copy.copy(self)
        other._override(overrides)
        return other

    def variants(self) -> Mapping[str, Study]:
        """The studies to compare, which a subclass must give.

        Returns
        -------
        mapping of str to Study
            The studies by name, before any override. The first is the baseline.
        """
        raise StudyError(
            f"{type(self).__name__} needs a method variants(self) that returns its studies by name."
        )

    @property
    def studies(self) -> Mapping[str, Study]:
        """The variants after the overrides."""
        return MappingProxyType(self._studies)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        years: int | None = None,
        seed: int | None = SEED,
        method: Literal["auto", "kernel", "simulation"] = "auto",
        **run: Unpack[RunOptions],
    ) -> Path:
        """Write one report that compares the variants, with a chapter for each.

        Parameters
        ----------
        path : str or path
            The file to write: ``.html``, ``.pdf``, ``.docx``, ``.xlsx`` or ``.json``.
        years : int, optional
            The years to cover. By default they are the design life.
        seed : int, default 0
            The seed of every analysis. The same call writes the same bytes.
        method : {"auto", "kernel", "simulation"}, default "auto"
            The method of the lifetime analysis, as in ``lifetime``.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        from bwprob.report import write_report

        return write_report(self, path, years, seed, method, run)

    def __repr__(self) -> str:
        overrides = {key: value for layer in self._layers for key, value in layer.items()}
        shown = (f"{key}={value!r}" for key, value in overrides.items())
        return f"{type(self).__name__}({', '.join(shown)})"


def _study(name: object, given: object) -> Study:
    if isinstance(given, type) and issubclass(given, Study):
        return given()
    if not isinstance(given, Study):
        raise StudyError(f"The variant {name!r} must be a study, not {given!r}.")
    return given


def _has(study: Study, name: str) -> bool:
    return name in vars(study)["_declared"] or hasattr(type(study), name)
