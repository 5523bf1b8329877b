"""What all pages of a study share: their order, their frame, and where a problem is mended."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from flask import render_template, url_for

from bwprob.app._fields import field_id
from bwprob.app._workspace import Opened, workspace
from bwprob.files import Problem

PAGES = {
    "sea": "Sea",
    "structure": "Structure",
    "run": "Results",
    "size": "Sizing",
    "curves": "Design curves",
    "compare": "Variants",
    "file": "File and reports",
}
_HOMES = {"events": "sea", "variants": "compare"}
_HOMES |= dict.fromkeys(("inputs", "modes", "limit_states", "gates", "sections"), "structure")


def address(name: str, page: str) -> str:
    if page in ("sea", "structure", "file"):
        return url_for(f"editing.{page}", name=name)
    return url_for("analyses.show", name=name, task=page)


def home_of(problem: Problem) -> str:
    return _HOMES.get(str(problem.keys[0]), "file") if problem.keys else "file"


def status(name: str) -> dict[str, Any]:
    """The jobs that run, and a text that changes whenever a page of results would."""
    jobs = workspace().jobs.of(name).values()
    return {
        "name": name,
        "pages": PAGES,
        "running": [job for job in jobs if job.state == "running"],
        "stage": " ".join(f"{job.id}:{job.state}:{job.answered}" for job in jobs),
    }


def render(opened: Opened, page: str, untold: Iterable[Problem], **content: Any) -> str:
    """``untold`` are the problems that the page does not show at a field."""
    name, homes = opened.name, [home_of(problem) for problem in opened.checked.problems]
    links = [(p, f"{address(name, home_of(p))}#{field_id(p.keys)}") for p in untold]
    return render_template(
        f"{page}.html.jinja",
        study=opened,
        page=page,
        tabs=[(key, title, address(name, key), homes.count(key)) for key, title in PAGES.items()],
        problems=links,
        **(status(name) | content),
    )
