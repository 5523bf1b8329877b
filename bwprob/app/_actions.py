"""What the buttons of the forms do to a study file. A button's value is a list in JSON."""

from __future__ import annotations

import json
from typing import Any

from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.exceptions import BadRequest

from bwprob.app._typed import value_of
from bwprob.app._workspace import Opened
from bwprob.core import StudyError
from bwprob.files import needs

_NEW_SEAS: dict[str, dict[str, Any]] = {
    "given": {"Hs": "GPD()"},
    "return_levels": {"return_levels": {"years": [], "Hs": []}},
}


def act(opened: Opened, form: MultiDict[str, str], uploads: MultiDict[str, FileStorage]) -> None:
    """Raises ``StudyError``, with the document as it was, if the action cannot be done."""
    if "action" not in form:
        return
    try:
        verb, *keys = map(str, json.loads(form["action"]))
    except (ValueError, TypeError):
        raise BadRequest("The form is incomplete. Load the page again.") from None
    if verb in ("remove", "remove-mode", "sea") and form.get("revision") != _saved_revision(opened):
        raise StudyError("The study was changed elsewhere. Look at it as it is now, and try again.")
    if verb == "add-mode":
        _add_mode(opened, form.get("mode", ""))
    elif verb == "remove-mode" and keys:
        kept = [m for i, m in enumerate(_modes(opened)) if str(i) != keys[0]]
        opened.document.set(["modes"], kept)
    elif verb == "remove" and keys:
        opened.document.remove(keys)
    elif verb == "add" and keys:
        box = ".".join(keys)
        _add(opened, keys, form.get(f"name.{box}", ""), form.get(f"value.{box}", ""))
    elif verb == "add-change" and keys:
        label, name = " ".join(form.get("label", "").split()), form.get("input", "")
        if not label:
            raise StudyError("Give the variant or section a name, such as 'wider'.")
        _add(opened, [keys[0], label], name, form.get("value", ""))
    elif verb == "sea" and len(keys) == 2:
        _replace_sea(opened, keys[0], keys[1], uploads.get(f"record.{keys[0]}"))
    else:
        raise BadRequest("There is no such action. Load the page again.")


def _saved_revision(opened: Opened) -> str:
    """The revision of the file before this request's own edits."""
    return opened.space.open(opened.name).revision


def _modes(opened: Opened) -> list[Any]:
    listed = opened.document.get(["modes"], [])
    return listed if isinstance(listed, list) else [listed]


def _add_mode(opened: Opened, mode: str) -> None:
    if not mode:
        raise StudyError("Choose a mode from the list first.")
    needs([*_modes(opened), mode])  # it refuses modes that do not go together
    opened.document.set(["modes"], [*_modes(opened), mode])


def _add(opened: Opened, table: list[str], name: str, text: str) -> None:
    name, value = name.strip(), value_of(text)
    if not name.isidentifier():
        raise StudyError(
            "Give a name that begins with a letter, and has only letters, digits or _."
        )
    if opened.document.get([*table, name]) is not None:
        raise StudyError(f"{name} is there already. Change it in its own field.")
    if value is None:
        raise StudyError(f"Give {name} a value too. You can make it uncertain afterwards.")
    opened.document.set([*table, name], value)


def _replace_sea(opened: Opened, group: str, way: str, upload: FileStorage | None) -> None:
    if way in _NEW_SEAS:
        table = _NEW_SEAS[way]
    elif upload is not None and upload.filename:
        table = {"record": opened.space.folder.add_record(upload.filename, upload.read())}
    else:
        raise StudyError("Choose the file of the record first.")
    opened.document.set(["events", group], table)
