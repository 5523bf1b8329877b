"""What a result says about its own doubts."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, Self, TypeAlias, get_args

from bwprob.core._errors import StudyError, suggestion

Kind: TypeAlias = Literal["accuracy", "range", "input", "assumption", "method"]
KINDS: tuple[Kind, ...] = get_args(Kind)


class Notice(str):
    """One entry of a result's ``warnings``: a text with a ``kind``.

    Parameters
    ----------
    text : str
        What is doubtful, and what to do about it.
    kind : {"accuracy", "range", "input", "assumption", "method"}
        ``"accuracy"``: the number may be off by more than its stated error. ``"range"``: a
        formula, table or fit is used outside what it was made from. ``"input"``: an input looks
        wrong or is not read. ``"assumption"``: something was not given, and was assumed.
        ``"method"``: it bears only on an approximation shown beside the answer, such as FORM.

    Examples
    --------
    >>> import bwprob as bw
    >>> notice = bw.Notice("The density is assumed.", "assumption")
    >>> notice.kind, notice.startswith("The density")
    ('assumption', True)
    """

    kind: Kind
    _topic: str  # notices with one topic repeat each other, whatever their numbers

    def __new__(cls, text: str, kind: Kind) -> Self:
        if kind not in KINDS:
            raise StudyError(f"A notice has no kind {kind!r}. {suggestion(kind, KINDS)}")
        notice = super().__new__(cls, text)
        notice.kind, notice._topic = kind, str(text)
        return notice

    def __reduce__(self) -> tuple[type[Self], tuple[str, Kind], dict[str, str]]:
        return type(self), (str(self), self.kind), {"_topic": self._topic}


def as_notice(text: object) -> Notice:
    """A notice as it is. A plain text, such as a user's own warning, is a doubt on the number."""
    if isinstance(text, Notice):
        return text
    return Notice(str(text), "accuracy")


def by_kind(notices: Iterable[Notice]) -> list[Notice]:
    """The notices in the order of ``KINDS``, which puts doubts on the number first."""
    return sorted(notices, key=lambda notice: KINDS.index(notice.kind))


def prefixed(prefix: str, notices: Iterable[Notice]) -> list[Notice]:
    """The notices, each of its own kind still, with ``prefix`` before the text."""
    return [Notice(f"{prefix}{notice}", notice.kind) for notice in notices]


def unique(*groups: Iterable[Notice]) -> tuple[Notice, ...]:
    """Several lists of notices as one, with each text once."""
    return tuple(dict.fromkeys(notice for group in groups for notice in group))


_collected: ContextVar[list[Notice] | None] = ContextVar("bwprob_notices", default=None)


def on_topic(notice: Notice, topic: str) -> Notice:
    """The notice, marked as a repeat of every other one on this topic."""
    notice._topic = topic
    return notice


def topic(notice: Notice) -> str:
    return notice._topic


def suffixed(notice: Notice, suffix: str) -> Notice:
    """The notice with a few more words, on the same topic."""
    return on_topic(Notice(f"{notice} {suffix}", notice.kind), notice._topic)


def one_per_topic(notices: Iterable[Notice]) -> list[Notice]:
    """The first notice on each topic, such as the range of one formula."""
    first: dict[str, Notice] = {}
    for notice in notices:
        first.setdefault(notice._topic, notice)
    return list(first.values())


class ResultWarning(UserWarning):
    """A result is doubtful. The same text is in the result's ``warnings``."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        # warnings.warn makes the instance before it applies any filter. So a report hears a
        # section's own warning here, and need not touch the filters that all threads share.
        if args and (collected := _collected.get()) is not None:
            collected.append(as_notice(args[0]))


def is_collecting() -> bool:
    return _collected.get() is not None


@contextmanager
def collecting() -> Iterator[list[Notice]]:
    """Gather what is announced in this thread or task and by its workers, and do not issue it."""
    notices: list[Notice] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)


def announce(notices: Iterable[Notice], stacklevel: int = 3) -> None:
    """Issue a result's notices, so that a script that reads only ``.pf`` still shows them."""
    if (collected := _collected.get()) is not None:
        collected.extend(map(as_notice, notices))
        return
    for notice in notices:
        warnings.warn(ResultWarning(notice), stacklevel=stacklevel)
