"""Checking where a report goes, and writing it there."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING

from bwprob.core import Notice, StudyError, announce, write_whole

if TYPE_CHECKING:
    from bwprob.core import RunOptions
    from bwprob.report._document import Report
    from bwprob.report._sections import LifetimeMethod
    from bwprob.report._subjects import Subject

FORMATS = (".html", ".xlsx", ".json")


def checked_path(path: str | os.PathLike[str]) -> Path:
    """Refuse, before any work, a path to which no report could be written."""
    if not isinstance(path, str | os.PathLike):
        raise StudyError(f"A report needs the path of a file, such as 'pier.html', not {path!r}.")
    target = Path(path).expanduser()
    if target.suffix.lower() not in (*FORMATS, ".htm"):
        pdf = " For a PDF, print the page from a browser." * (target.suffix.lower() == ".pdf")
        raise StudyError(
            f"The name of a report ends in .html, .xlsx or .json, unlike '{path}'.{pdf}"
        )
    if not target.parent.is_dir():
        raise StudyError(f"There is no folder '{target.parent}' for the report. Make it first.")
    if target.is_dir():
        raise StudyError(f"'{target}' is a folder. Give the report the name of a file.")
    if not all(os.access(part, os.W_OK) for part in (target.parent, target) if part.exists()):
        raise StudyError(f"'{target}' may not be written. Choose another name or folder.")
    return target


def as_json(report: Report) -> str:
    """Strict JSON in ASCII, which any code page carries."""
    return json.dumps(report.to_dict(), indent=2, allow_nan=False) + "\n"


def save(report: Report, path: Path) -> Path:
    content: str | bytes
    if path.suffix.lower() == ".json":
        content = as_json(report)
    elif path.suffix.lower() == ".xlsx":
        from bwprob.report._workbook import workbook

        content = workbook(report)
    else:
        from bwprob.report._page import page

        content = page(report).encode("utf-8", errors="replace")
    return write_whole(path, content)


def write_report(
    subject: Subject,
    path: str | os.PathLike[str],
    years: int | None,
    seed: int | None,
    method: LifetimeMethod,
    run: RunOptions,
) -> Path:
    from bwprob.report._build import build

    target = checked_path(path)
    report = build(subject, years, seed, run, method=method)
    save(report, target)
    failures = (Notice(text, "accuracy") for text in report.all_failures)
    announce([*report.warnings, *failures], stacklevel=4)
    return target
