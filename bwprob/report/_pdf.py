"""A report as a PDF. All text reaches Typst as JSON data, so none of it is read as markup."""

from __future__ import annotations

import json
from importlib.resources import files

from bwprob.core import Notice
from bwprob.report._document import Report
from bwprob.report._paper import paper
from bwprob.report._typst import compiled, without_font


def pdf(report: Report) -> bytes:
    """The file. Letters that it cannot show are added to the report's warnings."""
    content = paper(report)
    given = {f"{number}.svg": svg for number, svg in enumerate(content.pop("figures"), 1)}
    content["logo"] = report.title_block.logo is not None
    given["report.json"] = json.dumps(content, ensure_ascii=False).encode()
    if lacking := without_font(b"".join(given.values()).decode()):
        text = (
            f"No font on this computer has the letters {lacking[:12]!r}, so the PDF shows boxes in "
            "their place. Install a font for that script, such as Noto Sans, or write a .docx."
        )
        report.warn([Notice(text, "input")])
    if logo := report.title_block.logo:
        given["logo.png"] = logo
    template = (files("bwprob.report") / "paper.typ").read_text("utf-8")
    return compiled(template, given, "pdf")[0]
