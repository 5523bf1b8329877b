"""Writing a file whole or not at all."""

import os
import stat
from contextlib import suppress
from functools import partial
from pathlib import Path
from uuid import uuid4


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> Path:
    """Replace ``path`` in one step, so that an interruption leaves the old file as it was.

    The new file has the permissions of the old one, and its group and owner where that is allowed.
    """
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid4().hex}.part")
    try:
        old = target.stat() if target.exists() else None
        # Nobody else may open the draft of a file that may be private.
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if old else 0o666)) as file:
            file.write(content.encode("utf-8") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if old:
            _inherit(draft, old)
        draft.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)
    return Path(path)


def _inherit(draft: Path, old: os.stat_result) -> None:
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(draft, -1, old.st_gid)
            os.chown(draft, old.st_uid, -1)
    with suppress(OSError):  # some network and FAT drives have no permissions
        draft.chmod(stat.S_IMODE(old.st_mode))
