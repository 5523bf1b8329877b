"""The list of studies: starting, renaming, copying and deleting them."""

from __future__ import annotations

import time
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from bwprob.app._pages import address
from bwprob.app._workspace import workspace
from bwprob.core import StudyError
from bwprob.files import Document, FileError, examples

routes = Blueprint("studies", __name__)


@routes.get("/")
def home() -> str:
    space = workspace()
    rows = [_row(name) for name in space.folder.studies()]
    rows.sort(key=lambda row: row["changed"], reverse=True)
    return render_template(
        "home.html.jinja",
        studies=rows,
        examples={key: document.data for key, document in examples().items()},
        folder=space.folder.root.name,
    )


def _row(name: str) -> dict[str, Any]:
    space = workspace()
    changed = time.localtime(space.folder.path(name).stat().st_mtime)
    row = {"name": name, "title": name, "changed": time.strftime("%Y-%m-%d %H:%M", changed)}
    try:
        opened = space.open(name)
    except (FileError, OSError):  # opening it says why
        return row | {"answer": None, "stale": False}
    result = space.folder.stored(name, "run")
    stale = bool(result) and result["fingerprint"] != opened.fingerprint("run")
    return row | {"title": opened.title, "answer": result.get("answer"), "stale": stale}


def _title(otherwise: str) -> str:
    return " ".join(request.form.get("title", "").split()) or otherwise


@routes.post("/new")
def new() -> Response:
    space, example = workspace(), request.form.get("example")
    if example and example not in examples():
        abort(404, f"There is no example {example!r}.")
    document = examples()[example] if example else Document()
    title = _title(document.get(["title"], "New study"))
    document.set(["title"], title)
    with space.lock:
        name = space.folder.create(title, document.text)
    return redirect(address(name, "structure" if example else "sea"), 303)


@routes.post("/study/<name>/copy")
def copy(name: str) -> Response:
    space = workspace()
    with space.lock:
        opened = space.open(name)
        title = f"{opened.title} (copy)"
        if opened.is_toml:
            opened.document.set(["title"], title)
        flash(f"The copy is {space.folder.create(title, opened.document.text)}.toml.")
    return redirect(url_for(".home"), 303)


@routes.post("/study/<name>/rename")
def rename(name: str) -> Response:
    space = workspace()
    if any(job.state == "running" for job in space.jobs.of(name).values()):
        raise StudyError("An analysis of this study is running. Wait for it or cancel it first.")
    with space.lock:
        with space.editing(name) as opened:
            title = _title(opened.title)
            if opened.is_toml:
                opened.document.set(["title"], title)
        space.jobs.forget(name)
        flash(f"The study is now {space.folder.rename(name, title)}.toml.")
    return redirect(url_for(".home"), 303)


@routes.post("/study/<name>/delete")
def delete(name: str) -> Response:
    space = workspace()
    with space.lock:
        space.jobs.forget(name)
        flash(f"The study was deleted. A copy lies in {space.folder.delete(name)}.")
    return redirect(url_for(".home"), 303)
