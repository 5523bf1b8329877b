"""A figure as SVG that can stand inside a page."""

from __future__ import annotations

import io
import re
import warnings

import matplotlib.figure
import matplotlib.style

from bwprob.core import SIZE, axes
from bwprob.report._document import Figure

# Text stays text. The layout is made for DejaVu Sans, which is wider than the page's own font.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "bwprob", "font.size": 10.5}


def svg(figure: Figure, prefix: str) -> str:
    """``prefix`` keeps this figure's ids apart from those of the others on the page."""
    buffer = io.StringIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser has its own fonts
        if isinstance(figure.drawing, matplotlib.figure.Figure):
            canvas = figure.drawing
        else:
            size = SIZE[0], figure.height or SIZE[1]
            canvas = matplotlib.figure.Figure(figsize=size, layout="constrained")
            figure.drawing(axes(canvas.add_subplot()))
        metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        canvas.savefig(buffer, format="svg", metadata=metadata)
    text = buffer.getvalue()
    text = re.sub(r"<style.*?</style>", "", text[text.index("<svg") :], count=1, flags=re.S)

    def inline(tag: re.Match[str]) -> str:
        kept = re.sub(r' xmlns(:\w+)?="[^"]*"', "", tag[0])
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", kept)

    return re.sub(r"<[^>]+>", inline, text)
