"""A report as one HTML page that needs nothing else."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from importlib.resources import files
from itertools import groupby
from typing import Any

import jinja2
from markupsafe import Markup

from bwprob._version import __version__
from bwprob.core import collecting
from bwprob.report._cells import cells
from bwprob.report._document import SIGNATURE, Block, Figure, Report, Table
from bwprob.report._svg import svg


def page(report: Report) -> str:
    """The page. A figure that cannot be drawn is added to the report's failures."""
    count: Counter[str] = Counter()

    def laid_out(block: Block, owner: Report) -> dict[str, Any]:
        if isinstance(block, Table):
            count["table"] += 1
            about = {"kind": "table", "number": count["table"], "caption": block.caption}
            return about | vars(cells(block))
        if isinstance(block, Figure):
            try:
                with collecting() as texts:
                    drawn = Markup(svg(block, f"f{count['figure'] + 1}"))
            except Exception as error:
                name = f"The figure {block.caption!r}" if block.caption else "A figure"
                return vars(owner.failed(name, error))
            owner.warn(texts, block.caption)
            count["figure"] += 1
            number = count["figure"]
            return {"kind": "figure", "number": number, "caption": block.caption, "svg": drawn}
        return vars(block)

    def blocks(given: Iterable[Block], owner: Report) -> list[dict[str, Any]]:
        """Figures that follow each other share a row where there is room."""
        found: list[dict[str, Any]] = []
        parts = (laid_out(block, owner) for block in given)
        for figures, run in groupby(parts, lambda part: part["kind"] == "figure"):
            listed = list(run)
            found += [{"kind": "figures", "figures": listed}] if figures else listed
        return found

    def chapter(part: Report) -> dict[str, Any]:
        return {
            "report": part,
            "opening": blocks(part.answer.blocks, part),
            "sections": [
                (section.title, blocks(section.blocks, part)) for section in part.sections
            ],
        }

    main = chapter(report)
    variants = {name: chapter(part) for name, part in report.variants.items()}
    folder = files("bwprob.report")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string((folder / "page.html.jinja").read_text("utf-8")).render(
        main=main,
        variants=variants,
        style=Markup((folder / "page.css").read_text("utf-8")),
        signature=Markup(SIGNATURE),
        version=__version__,
    )
