"""A study file: opening it, editing it in place, and making its study."""

from __future__ import annotations

import copy
import dataclasses
import os
from collections.abc import Mapping, MutableMapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any, Self

from bwprob.core import StudyError, suggestion, write_whole
from bwprob.files import _editing, _toml
from bwprob.files._build import FORMAT, Built, build
from bwprob.files._paths import Folder
from bwprob.files._problems import FileError, Keys, Problem, UnreadableFile
from bwprob.files._reader import Reader

PathLike = str | os.PathLike[str]


class Document:
    """The text of a study file. Editing it keeps the comments and the order of all else.

    A document may hold any text, also one with mistakes: ``problems`` lists them. Values are
    addressed by their keys, such as ``("events", "storms", "Hs")``.

    Parameters
    ----------
    text : str, optional
        The content. By default it is an empty study.
    path : path, optional
        Where the file is or will be. The paths inside it start at that folder.
    confined : bool, default False
        With True, the file may name only files inside its own folder.
    cache : dict, optional
        Keeps the records that were read and fitted. Hand the same dict to several documents, and
        a record is fitted again only if its file or its keywords change. It may be cleared.

    Examples
    --------
    >>> document = Document('format = 1\\n\\n[inputs]\\nR = 4.0  # from the drawings\\n')
    >>> document.set(("inputs", "R"), 5.0)
    >>> document.set(("limit_states", "bending"), "R - L")
    >>> print(*document.problems())
    line 7, limit_states.bending: There is no quantity 'L'. Give it under [inputs].
    >>> document.set(("inputs", "load"), {"value": "Normal(2, 1)", "unit": "kN"})
    >>> document.rename(("inputs", "load"), "L")
    >>> document.remove(("inputs", "L", "unit"))
    >>> document.get(("inputs", "L")), document.line(("inputs", "L"))
    ({'value': 'Normal(2, 1)'}, 5)
    >>> round(document.study().form().beta, 2), document.case()
    (3.0, None)
    >>> print(Document.open(document.save("beam.toml")).text.splitlines()[3])
    R = 5.0  # from the drawings
    >>> document.python().splitlines()[-1].strip()
    'return x.R - x.L'
    """

    def __init__(
        self,
        text: str = f"format = {FORMAT}\n",
        path: PathLike | None = None,
        *,
        confined: bool = False,
        cache: MutableMapping[str, Any] | None = None,
    ) -> None:
        self._newline = "\r\n" if "\r\n" in text else "\n"
        self._path = None if path is None else Path(path).expanduser()
        self._folder = (self._path.parent if self._path else Path()).absolute()
        self._confined = confined
        self._cache = {} if cache is None else cache
        self._parsed: tuple[dict[str, Any], dict[Keys, int]] | None = None
        text = text.lstrip("\ufeff").rstrip("\x1a")  # the marks of old editors at either end
        self._text = _toml.with_plain_spaces(text.replace("\r\n", "\n").replace("\r", "\n"))

    @classmethod
    def open(
        cls,
        path: PathLike,
        *,
        confined: bool = False,
        cache: MutableMapping[str, Any] | None = None,
    ) -> Self:
        """Read a file, in any encoding and with any line ends that Notepad offers.

        Parameters
        ----------
        path : path
            The file.
        confined, cache : optional
            As for the class.

        Returns
        -------
        Document
            Its text, which is not yet checked.
        """
        file = Path(path).expanduser()
        if not file.is_file():
            text = "There is no such file. Check the path, or start one with 'bwprob new'."
            raise UnreadableFile([Problem(text)], str(path))
        with file.open("rb") as stream:
            data = stream.read(_toml.MAX_BYTES + 1)
        if len(data) > _toml.MAX_BYTES:
            raise _toml.too_large(str(path))
        return cls(_toml.decoded(data), path, confined=confined, cache=cache)

    @property
    def text(self) -> str:
        """The content, with the line ends that it came with."""
        return self._text.replace("\n", self._newline)

    @property
    def data(self) -> dict[str, Any]:
        """A copy of the values, as plain dicts and lists. Text that is not TOML raises."""
        return copy.deepcopy(self._read()[0])

    def get(self, keys: Sequence[str | int], default: Any = None) -> Any:
        """One value or table.

        Parameters
        ----------
        keys : sequence
            The way to it.
        default : optional
            What to return if the file does not have it.

        Returns
        -------
        object
            A copy, as plain data.
        """
        value: Any = self._read()[0]
        for key in _keys(keys):
            try:
                value = value[key] if isinstance(value, dict | list) else {}[key]
            except (LookupError, TypeError):
                return default
        return copy.deepcopy(value)

    def line(self, keys: Sequence[str | int]) -> int | None:
        """Where a value stands.

        Parameters
        ----------
        keys : sequence
            The way to it.

        Returns
        -------
        int or None
            Its line, counted from 1; or that of the nearest table around it that the file has.
        """
        lines, way = self._read()[1], _keys(keys)
        return next((lines[way[:n]] for n in range(len(way), 0, -1) if way[:n] in lines), None)

    def set(self, keys: Sequence[str], value: Any) -> None:
        """Change a value, which keeps its place and its comment, or add it to the end of its table.

        Parameters
        ----------
        keys : sequence of str
            The way to it. Tables that are missing are made.
        value : number, str, bool, list or dict
            The new value. It is not checked. A dict replaces a table key by key.
        """
        self._read()
        self._edit(_editing.with_value(self._text, _keys(keys), value))

    def remove(self, keys: Sequence[str]) -> None:
        """Remove a value or a table, if the file has it.

        Parameters
        ----------
        keys : sequence of str
            The way to it.
        """
        if self.get(keys) is not None:
            self._edit(_editing.without(self._text, _keys(keys)))

    def rename(self, keys: Sequence[str], name: str) -> None:
        """Give a value or a table another name. Expressions that read it are not changed.

        Parameters
        ----------
        keys : sequence of str
            The way to it.
        name : str
            Its new last key.
        """
        *table, old = _keys(keys)
        if self.get(keys) is None:
            raise StudyError(f"The file has no {old!r} to rename.")
        if name != old:
            if self.get((*table, name)) is not None:
                raise StudyError(f"The name {name!r} is taken. Choose another.")
            self._edit(_editing.renamed(self._text, _keys(keys), name))

    def save(self, path: PathLike | None = None) -> Path:
        """Write the text as UTF-8, whole or not at all.

        Parameters
        ----------
        path : path, optional
            The file, which is replaced. By default it is the document's own.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        target = self._path if path is None else Path(path).expanduser()
        if target is None:
            raise StudyError("This document has no file yet. Give save a path.")
        return write_whole(target, self.text)

    def problems(self) -> list[Problem]:
        """The mistakes in the file, in its order.

        Inputs that are missing are known only when all else can be read.

        Returns
        -------
        list of Problem
            It is empty if the study can be made.
        """
        try:
            self._built()
        except FileError as error:
            return list(error.problems)
        return []

    def study(self) -> Any:
        """The study that the file declares, without its variants. Mistakes raise ``FileError``.

        Returns
        -------
        Study or Structure
            A structure if the file has sections.
        """
        return self._built().study

    def case(self) -> Any:
        """The study and its variants side by side. Mistakes raise ``FileError``.

        Returns
        -------
        Case or None
            None if the file has no variants.
        """
        return self._built().case

    def python(self) -> str:
        """The same study as a Python file, which gives the same digits.

        Returns
        -------
        str
            The source. Save it beside the study file, so that its paths hold.
        """
        return self._built().python

    @property
    def _name(self) -> str:
        return str(self._path or "The study file")

    def _read(self) -> tuple[dict[str, Any], dict[Keys, int]]:
        if self._parsed is None:
            self._parsed = _toml.read(self._text, self._name)
        return self._parsed

    def _edit(self, text: str) -> None:
        self._text, self._parsed = text, _toml.read(text, self._name)

    def _built(self, overrides: Mapping[str, Any] | None = None) -> Built:
        reader = Reader(Folder(self._folder, self._confined), self._cache, overrides or {})
        built = build(reader, self.data, self._path.stem if self._path else "Study")
        if built is not None:
            here = f"{self._folder.as_posix()}/"
            named = {path.as_posix().removeprefix(here): path for path in reader.folder.seen}
            text = self._text.replace("\n", self._newline).encode(errors="replace")
            reader.input_files.update({Path(self._name).name: text} | named)
            return built
        found = [
            dataclasses.replace(problem, line=self.line(problem.keys))
            for problem in dict.fromkeys(reader.problems)
        ]
        found.sort(key=lambda problem: problem.line or 0)
        raise (UnreadableFile if reader.unreadable else FileError)(found, self._name)


def _keys(keys: Sequence[Any]) -> tuple[Any, ...]:
    return (keys,) if isinstance(keys, str) else tuple(keys)


def load(
    path: PathLike, /, variant: str | None = None, *, confined: bool = False, **overrides: Any
) -> Any:
    """Read a study from a TOML file. Nothing in the file is run as code.

    Parameters
    ----------
    path : path
        The file. The paths inside it start at its folder.
    variant : str, optional
        Of a file with variants, the one to take. The study without changes is called ``"base"``.
    confined : bool, default False
        With True, the file may name only files inside its own folder.
    **overrides
        Values that replace those of the file or complete it, as the keywords of a study do.

    Returns
    -------
    Study, Structure or Case
        A study; a structure if the file has sections; a case if it has variants and none is chosen.

    Raises
    ------
    StudyError
        With the line, the name and the remedy of each mistake.

    Examples
    --------
    >>> from pathlib import Path
    >>> import bwprob as bw
    >>> _ = Path("beam.toml").write_text('''
    ... format = 1
    ... inputs = { R = "Normal(5, 0.6)", L = "Normal(2, 0.8)" }
    ... limit_states = { bending = "R - L" }
    ... ''')
    >>> round(bw.load("beam.toml").form().beta, 2)
    3.0
    """
    return subject_of(Document.open(path, confined=confined), variant, overrides)


def subject_of(document: Document, variant: str | None, overrides: Mapping[str, Any]) -> Any:
    """As ``load``, for overrides of any name."""
    built, path = document._built(overrides), document._name
    if variant is None:
        return built.study if built.case is None else built.case
    studies: Mapping[str, Any] = {} if built.case is None else built.case.studies
    if variant not in studies:
        raise StudyError(f"{path} has no variant {variant!r}. {suggestion(variant, studies)}")
    return studies[variant]


def examples() -> dict[str, Document]:
    """The worked examples that come with bwprob. All their numbers are made up.

    Returns
    -------
    dict
        A new document for each, by a short name. Each has a ``title`` and a ``description``, and
        needs no other file.

    Examples
    --------
    >>> examples()["rock-breakwater"].get(["title"])
    'Rock breakwater'
    """
    found = sorted((files("bwprob.files") / "examples").iterdir(), key=lambda item: item.name)
    return {
        item.name.removesuffix(".toml"): Document(item.read_text("utf-8"))
        for item in found
        if item.name.endswith(".toml")
    }
