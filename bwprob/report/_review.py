"""What a reviewer needs: one calculation to repeat by hand, and the record of the run."""

from __future__ import annotations

import hashlib
import platform
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from bwprob.report._analyses import Analyses
from bwprob.report._answer import governing
from bwprob.report._document import Block, Report, Table, Text
from bwprob.report._subjects import StudyLike

_LIBRARIES = ("numpy", "scipy", "pandas", "openturns", "SALib", "scikit-learn")


def add_worked_calculation(report: Report, study: StudyLike, found: Analyses) -> None:
    """The governing limit state, step by step at its design point, if it has one."""
    mode, _ = governing(found)
    point = found.results.get("form", {}).get(mode)
    if mode is None or point is None or not point.converged:
        return
    blocks: list[Block] = []
    with report.attempt("The worked calculation", blocks):
        steps = study._explain(mode, dict(point.design_point))
        report.data["worked_calculation"] = {"limit_state": mode, "steps": steps}
        year = " in year 1" * ("year" in found.model.upstream(mode))
        text = (
            f"This is {mode} at its design point{year}, which is its most likely way to fail. Each "
            "row follows from those above it, so you can repeat it on a calculator. The last row "
            "is the limit state, which is zero at the design point, apart from the search's error."
        )
        table = steps.loc[:, (steps != "").any()]
        blocks += [Text(text, "help"), Table(f"Calculation of {mode}", table, whole=True)]
    report.add("Worked calculation", blocks)


def add_record(report: Report, subject: object, studies: Iterable[StudyLike]) -> None:
    """The seed, the versions, and the checksum of each input file that is known."""
    versions = {"bwprob": report.version, "Python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    sums = _source_checksums(subject)
    for study in studies:
        sums |= _source_checksums(study)
        for group in study._model.groups.values():
            sums |= getattr(getattr(group.fit, "storms", None), "attrs", {}).get("checksums", {})
    report.data = {"versions": versions, "checksums": sums} | report.data
    told = ", ".join(f"{name} {version}" for name, version in versions.items())
    blocks: list[Block] = [Text(f"The seed is {report.seed}. The versions are {told}.")]
    if sums:
        blocks += [Text("These are the SHA-256 checksums of the input files.")]
        blocks += [Text("\n".join(f"{value}  {name}" for name, value in sums.items()), "code")]
    report.add("Record of the run", blocks, appendix=True)


def _source_checksums(subject: object) -> dict[str, str]:
    """Of a study file and the files that it names, or of the user's modules with the classes."""
    sources: dict[str, bytes | Path] = dict(getattr(subject, "_input_files", {}))
    for kind in type(subject).__mro__:
        file = getattr(sys.modules.get(kind.__module__), "__file__", None)
        if file and kind.__module__.partition(".")[0] not in ("bwprob", *sys.stdlib_module_names):
            sources[Path(file).name] = Path(file)
    found = {}
    for name, source in sources.items():
        with suppress(OSError):  # such as a script that was typed in
            content = source if isinstance(source, bytes) else source.read_bytes()
            found[name] = hashlib.sha256(content).hexdigest()
    return found
