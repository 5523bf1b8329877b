"""The dimensions that loads, quantities and drawings share, and the checks that they fit."""

from __future__ import annotations

import numpy as np

import bwprob as bw
from bwprob.core import StudyError
from bwprob.models._numerics import Real


def require_fit(x: bw.Values, needs: str, room: Real, text: str, **sizes: Real) -> None:
    """Refuse a geometry with a negative ``room``. ``text`` has a field for each of the ``sizes``.

    Until the study has all of ``needs`` they are stand-ins, and it is their absence that is told.
    """
    if np.any(room < 0) and all(name in x for name in needs.split()):
        left, *values = np.broadcast_arrays(room, *sizes.values())
        worst = np.nanargmin(left)
        told = {key: f"{value.flat[worst]:.3g} m" for key, value in zip(sizes, values, strict=True)}
        among = " This is so for some of the designs or draws: narrow their bounds."
        raise StudyError(text.format(**told) + among * bool(np.any(room >= 0)))


def wall_blocks(x: bw.Values) -> list[tuple[Real, Real, Real]]:
    """The width, bottom and top of each block of the wall. All begin at its seaward face."""
    base, top = x.wall_base_level, x.crest_level + x.wall_height
    needs = "wall_base_level crest_level wall_height wall_width"
    require_fit(
        x,
        needs,
        np.minimum(top - base, x.wall_width) - 1e-6,
        "The crown wall has no body: its base is at {base}, its top at {top}, and it is {width} "
        "wide. The top is crest_level + wall_height, and wall_base_level must lie below it.",
        base=base,
        top=top,
        width=x.wall_width,
    )
    if "wall_stem" not in x and "wall_slab" not in x:
        return [(x.wall_width, base, top)]
    require_fit(
        x,
        f"{needs} wall_stem wall_slab",
        np.minimum(x.wall_width - x.wall_stem, top - base - x.wall_slab),
        "A stem of {stem} and a slab of {slab} do not fit a crown wall that is {width} wide and "
        "{height} high. Make wall_stem or wall_slab thinner.",
        stem=x.wall_stem,
        slab=x.wall_slab,
        width=x.wall_width,
        height=top - base,
    )
    return [(x.wall_width, base, base + x.wall_slab), (x.wall_stem, base + x.wall_slab, top)]
