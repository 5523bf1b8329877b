"""The dimensions that loads, quantities and drawings share, and the checks that they fit."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

import bwprob as bw
from bwprob.core import StudyError
from bwprob.models._numerics import Real, floored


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


def _under(width: Real, taper: Real, height: Real) -> Real:
    """The area of a strip that narrows by ``taper`` for each metre up, until it closes."""
    height = np.clip(np.minimum(height, width / floored(taper)), 0.0, None)
    return height * (width - taper * height / 2)


@dataclass(frozen=True)
class Profile:
    """The outer face of a mound, or the face of what lies some way under it.

    Distances count landwards from the seaward edge of the crest. The seaward slope meets the level
    ``crest`` at ``front``, and the landward slope meets the level ``shoulder`` at ``back``. Without
    a crown wall that is the crest too. With one it is the wall's base, above which the mound ends
    at the wall's ``face``.
    """

    bed: Real
    crest: Real
    shoulder: Real
    top: Real
    front: Real
    face: Real
    back: Real
    cot_alpha: Real
    cot_rear: Real

    def inside(self, sea: Real, crest: Real, rear: Real) -> Profile:
        """What lies under a layer of these thicknesses, at right angles to each face."""
        front = self.front + sea * np.hypot(1, self.cot_alpha)
        back = self.back - rear * np.hypot(1, self.cot_rear)
        return replace(self, top=self.top - crest, front=front, back=back)

    def seaward(self, level: Real) -> Real:
        return self.front - self.cot_alpha * (self.crest - level)

    def landward(self, level: Real) -> Real:
        return self.back + self.cot_rear * (self.shoulder - level)

    @property
    def base_width(self) -> Real:
        return self.landward(self.bed) - self.seaward(self.bed)

    @property
    def area(self) -> Real:
        lower = np.minimum(self.shoulder, self.top) - self.bed
        below = _under(self.base_width, self.cot_alpha + self.cot_rear, lower)
        reach = np.minimum(self.face, self.back) - self.seaward(self.shoulder)
        return below + _under(reach, self.cot_alpha, self.top - self.shoulder)

    def corners(self) -> list[tuple[Real, Real]]:
        """The polygon of one design, clockwise from the foot of the seaward slope."""
        apex = self.bed + self.base_width / floored(self.cot_alpha + self.cot_rear)
        low, face = min(self.shoulder, self.top, apex), min(self.face, self.back)
        high = min(self.top, self.crest + (face - self.front) / floored(self.cot_alpha))
        upper = [(self.seaward(low), low)]
        if high > self.shoulder:
            upper = [(self.seaward(high), high), (face, high), (face, low)]
        rear = [(self.landward(level), level) for level in (low, self.bed)]
        return [(self.seaward(self.bed), self.bed), *upper, *rear]


def has_wall(x: bw.Values) -> bool:
    return all(name in x for name in ("wall_width", "wall_base_level", "wall_height"))


def wall_face(x: bw.Values, width: Real) -> Real:
    """The distance of the crown wall from the seaward edge of a crest of this width."""
    face = x.armoured_crest if "armoured_crest" in x else np.maximum(width - x.wall_width, 0.0)
    require_fit(
        x,
        "crest_width wall_width",
        width - face - x.wall_width + 1e-9,
        "A crown wall of {wall} behind {armour} of armour does not fit a crest of {crest}. Widen "
        "crest_width, or make wall_width or armoured_crest smaller.",
        wall=x.wall_width,
        armour=face,
        crest=width,
    )
    return face


def outer_face(x: bw.Values, depth: Real, width: Real, cot_rear: Real, wall: bool) -> Profile:
    crest = x.crest_level
    shoulder = np.minimum(x.wall_base_level, crest) if wall else crest
    require_fit(
        x,
        "crest_level depth",
        shoulder + depth - 1e-6,
        f"The {'base of the crown wall' if wall else 'crest'} at {{top}} does not lie above the "
        "seabed at {bed}. Levels count upwards from the datum, and depth downwards.",
        top=shoulder,
        bed=-depth,
    )
    for name, size in (("crest_width", width), ("cot_alpha", x.cot_alpha), ("cot_rear", cot_rear)):
        require_fit(x, name, size, f"{name} cannot be negative.")
    face = wall_face(x, width) if wall else width
    return Profile(-depth, crest, shoulder, crest, 0.0, face, width, x.cot_alpha, cot_rear)


def require_core(x: bw.Values, outer: Profile, core: Profile) -> None:
    require_fit(
        x,
        "crest_level depth Dn50 cot_alpha",
        np.minimum(core.top - core.bed, core.base_width) - 1e-6,
        "The layers do not fit the mound: armour and underlayers are {layers} thick, and leave no "
        "core in a mound that is {height} high and {width} wide at the bed. Take smaller stone or "
        "fewer layers, or raise crest_level.",
        layers=outer.top - core.top,
        height=outer.top - outer.bed,
        width=outer.base_width,
    )


def toe_thickness(x: bw.Values) -> Real:
    require_fit(
        x,
        "depth toe_depth",
        x.depth - x.toe_depth - 1e-6,
        "The top of the toe, at a depth of {toe}, does not lie above the seabed at {bed}. "
        "toe_depth must be less than depth.",
        toe=x.toe_depth,
        bed=x.depth,
    )
    return x.depth - x.toe_depth


def require_below_crest(x: bw.Values, part: str, needs: str, level: Real) -> None:
    if "crest_level" in x:
        require_fit(
            x,
            needs,
            x.crest_level - level,
            f"The {part} at {{level}} lies above the crest at {{crest}}. Check {needs}.",
            level=level,
            crest=x.crest_level,
        )


def caisson_height(x: bw.Values) -> Real:
    top = x.mound_depth if "mound_depth" in x else x.base_depth
    require_fit(
        x,
        "crest_level base_depth depth",
        np.minimum(np.minimum(x.depth - x.base_depth, x.base_depth - top), x.crest_level + top),
        "The caisson does not fit its mound. Downwards there must follow the crest ({crest}), the "
        "top of the mound ({top}), the base ({base}) and the seabed ({bed}): check crest_level, "
        "mound_depth, base_depth and depth.",
        crest=x.crest_level,
        top=-top,
        base=-x.base_depth,
        bed=-x.depth,
    )
    return x.crest_level + x.base_depth
