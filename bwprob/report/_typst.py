"""Running Typst, with fonts that every installation has and with no network."""

from __future__ import annotations

import tempfile
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Literal

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

_OWN_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_PICTURE_PPI = 200


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(font_paths=[str(_OWN_FONTS)])


def compiled(source: str, files: Mapping[str, bytes], to: Literal["pdf", "png"]) -> list[bytes]:
    """The PDF, or a PNG of each page. Typst can read nothing but ``files``."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {**files, "main.typ": source.encode()}.items():
            Path(folder, name).write_bytes(content)
        compiler = typst.Compiler(str(Path(folder, "main.typ")), folder, _fonts())
        made: Any = compiler.compile(format=to, ppi=_PICTURE_PPI)
    return made if isinstance(made, list) else [made]


def as_png(drawings: Sequence[bytes]) -> list[bytes]:
    """Each SVG as a picture 16 cm wide."""
    files = {f"{number}.svg": drawing for number, drawing in enumerate(drawings)}
    source = "#set page(width: auto, height: auto, margin: 0pt)\n"
    source += "#pagebreak()\n".join(f'#image("{name}", width: 16cm)\n' for name in files)
    return compiled(source, files, "png") if files else []


def without_font(text: str) -> str:
    """The letters of a text that no font on this computer has."""
    lacking = {c for c in text if not c.isascii() and unicodedata.category(c)[0] in "LNPS"}
    paths = [str(_OWN_FONTS / "DejaVuSans.ttf"), *(font.path for font in _fonts().fonts())]
    for path in dict.fromkeys(filter(None, paths)):
        if lacking and "LastResort" not in path:  # which has a box for every letter
            with suppress(OSError, RuntimeError):
                font = FT2Font(path)
                lacking = {c for c in lacking if not font.get_char_index(ord(c))}
    return "".join(sorted(lacking))
