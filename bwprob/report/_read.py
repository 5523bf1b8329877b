"""Opening a stored result, to write it again without computing."""

from __future__ import annotations

import json
import os
import zlib
from pathlib import Path
from typing import Any

from bwprob.core import Notice, StudyError, announce
from bwprob.report._document import FORMAT, Report
from bwprob.report._stored import DOCUMENT, restored
from bwprob.report._write import checked_path, save

_REMEDY = "Give the .json file that 'bwprob run --out result.json' or study.report() wrote."


class StoredReport:
    """A result that ``bw.read_report`` has opened.

    Attributes
    ----------
    data : dict
        The results, by their keys in the JSON.
    warnings : list of Notice
        The warnings of the run that made it.
    """

    def __init__(self, content: dict[str, Any], path: Path) -> None:
        self._content, self._path = content, path
        self.data = {key: value for key, value in content.items() if key != DOCUMENT}
        self.warnings = list(self._report().warnings)

    def __repr__(self) -> str:
        return f"{self.data['study']}: {self.data['answer']['sentence']}"

    def _report(self) -> Report:
        try:
            report = restored(self._content)
        except (LookupError, TypeError, ValueError, AttributeError, OSError, zlib.error) as error:
            what = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
            raise StudyError(
                f"The result in '{self._path}' is damaged: {what}. {_REMEDY}"
            ) from error
        report.stored = self._content
        return report

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write the report in any format. Nothing is computed, and the study is not needed.

        Parameters
        ----------
        path : str or path
            The file to write: ``.html``, ``.pdf``, ``.docx``, ``.xlsx`` or ``.json``.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Examples
        --------
        See ``bw.read_report``.
        """
        target, report = checked_path(path), self._report()
        save(report, target)
        failures = (Notice(text, "accuracy") for text in report.all_failures)
        announce([*report.warnings, *failures], stacklevel=3)
        return target


def read_report(path: str | os.PathLike[str]) -> StoredReport:
    """Open a result that was stored as JSON, by this version or by an earlier one.

    Parameters
    ----------
    path : str or path
        The ``.json`` file that ``study.report`` or a command wrote.

    Returns
    -------
    StoredReport
        Its ``write(path)`` writes the report in any format without computing. Its ``data`` holds
        the results by their keys in the JSON, and ``warnings`` the warnings of the run.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import bwprob as bw
    >>> class Pier(bw.Study):
    ...     Dn50 = 1.4
    ...     @bw.section
    ...     def stone(self, report):
    ...         return f"A stone weighs {2.65 * self.Dn50**3:.1f} t."
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = bw.read_report(Pier().report(pathlib.Path(folder, "pier.json")))
    ...     "7.3 t" in result.write(pathlib.Path(folder, "pier.html")).read_text("utf-8")
    True
    """
    if not isinstance(path, str | os.PathLike):
        raise StudyError(f"read_report takes the path of a file, not {path!r:.60}. {_REMEDY}")
    source = Path(path).expanduser()
    try:
        # From bytes, JSON finds the encoding: PowerShell redirects output as UTF-16.
        content = json.loads(source.read_bytes())
    except OSError as error:
        raise StudyError(f"'{source}' cannot be read: {error.strerror}. {_REMEDY}") from None
    except ValueError:
        raise StudyError(f"'{source}' is not JSON, or is cut short. {_REMEDY}") from None
    if not isinstance(content, dict) or not {"format", "study"} <= content.keys():
        raise StudyError(f"'{source}' is not a result of bwprob. {_REMEDY}")
    if content["format"] != FORMAT:
        raise StudyError(
            f"'{source}' has format {content['format']!r}, and this version reads format "
            f"{FORMAT}. Install a newer bwprob."
        )
    return StoredReport(content, source)
