"""The files that a study file names."""

from __future__ import annotations

import fnmatch
import re
from dataclasses import dataclass, field
from pathlib import Path

from bwprob.core import RecordError, StudyError
from bwprob.files._python import Made, listed, literal


@dataclass(frozen=True)
class Folder:
    """Where paths start. If it is ``confined``, none may lead out of it."""

    path: Path
    confined: bool = False
    seen: list[Path] = field(default_factory=list)  # the files that were named so far

    def files(self, given: object) -> Made:
        """The files that a path, a pattern or a list of them names."""
        texts = given if isinstance(given, list) and given else [given]
        return listed(made for text in texts for made in self._matches(text))

    def file(self, given: object) -> Made:
        first, *others = self._matches(given)
        if others:
            raise StudyError(f"{given!r} names {len(others) + 1} files. Name one.")
        return first

    def _matches(self, given: object) -> list[Made]:
        if not isinstance(given, str) or not given.strip():
            raise StudyError('Give the name of a file between quotes, as in "buoy.csv".')
        if re.search(r"[\x00-\x1f]", given):  # between double quotes, \b and \t are such characters
            raise StudyError('Write the path with forward slashes, as in "data/buoy.csv".')
        text = given.replace("\\", "/")
        # Merely to look at a network path makes Windows send the user's credentials to that host.
        if re.match(r"//|/\?\?/|[a-zA-Z][\w+.-]+:", text):
            raise StudyError(
                f"{given!r} is an address on a network, which a study file may not open. "
                "Put the file beside the study, and give its name."
            )
        written = Path(text)
        if not self._allowed(written).exists() and re.search(r"[*?\[]", written.name):
            parent = self._allowed(written.parent)
            names = sorted(item.name for item in parent.iterdir()) if parent.is_dir() else []
            found = [written.with_name(name) for name in fnmatch.filter(names, written.name)]
        else:
            found = [written] if self._allowed(written).exists() else []
        if not found:
            raise RecordError(
                f"There is no file {given!r}. A path starts at the folder of the study file."
            )
        for path in found:
            if not self._allowed(path).is_file():
                raise RecordError(f"{path.as_posix()!r} is a folder or a device. Name a file.")
        self.seen.extend(self.path / path for path in found if self.path / path not in self.seen)
        return [
            Made(self.path / path, f"Path(__file__).parent / {literal(path.as_posix())}")
            for path in found
        ]

    def _allowed(self, written: Path) -> Path:
        path = self.path / written
        if self.confined and not path.resolve().is_relative_to(self.path.resolve()):
            raise StudyError(
                f"{written.as_posix()!r} lies outside the folder of the study. "
                "Copy the file into that folder, and give its name."
            )
        return path
