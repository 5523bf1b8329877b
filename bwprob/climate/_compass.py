"""Sectors of the compass, and the direction of a storm given its height."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bwprob.climate._record import number, whole
from bwprob.core import GREY, FloatArray, IntArray, RecordError, axes, is_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Sectors: TypeAlias = int | Sequence[tuple[float, float]]
_MOST = 36


@dataclass(frozen=True)
class Sector:
    """It runs clockwise, and holds its start but not its end."""

    start: float
    width: float

    @classmethod
    def between(cls, start: float, end: float) -> Sector:
        if start == end:
            raise RecordError(
                f"The sector ({start:g}, {end:g}) has no width. It runs clockwise, as (300, 60)."
            )
        return cls(start % 360, (end - start) % 360 or 360.0)

    @property
    def end(self) -> float:
        return (self.start + self.width) % 360 or 360.0

    @property
    def name(self) -> str:
        return f"{self.start:.5g}-{self.end:.5g}"

    def holds(self, degrees: Any) -> Any:
        return (degrees - self.start) % 360 < self.width


def sectors_of(given: Sectors) -> list[Sector]:
    """So many equal sectors, the first centred on north; or those of a list."""
    if is_number(given):
        count = whole(given, "sectors", 2)
        if count > _MOST:
            raise RecordError(f"sectors is their number, such as 8, and at most {_MOST}: {given}.")
        return [Sector((360 * (k - 0.5) / count) % 360, 360 / count) for k in range(count)]
    ends = np.asarray(given, dtype=object)
    if ends.ndim != 2 or ends.shape[1] != 2 or not len(ends):
        raise RecordError(
            f"sectors is a number such as 8, or a list such as [(0, 90), (90, 200)], not {given!r}."
            " To keep only the waves from one range of directions, use sector=."
        )
    found = [Sector.between(*(number(a, "Each end of a sector") for a in pair)) for pair in ends]
    check_apart(found)
    return found


def check_apart(sectors: Sequence[Sector]) -> None:
    for a, b in combinations(sectors, 2):
        if a.holds(b.start + 1e-9) or b.holds(a.start + 1e-9):
            raise RecordError(
                f"The sectors {a.name} and {b.name} overlap, so their storms would count twice. "
                "Each runs clockwise from its first direction to its second."
            )


def gaps(sectors: Sequence[Sector]) -> list[Sector]:
    """The parts of the circle that no sector holds."""
    ordered = sorted(sectors, key=lambda sector: sector.start)
    pairs = zip(ordered, [*ordered[1:], ordered[0]], strict=True)
    found = [Sector(a.end % 360, (b.start - a.end) % 360) for a, b in pairs]
    return [gap for gap in found if 1e-6 < gap.width < 360 - 1e-6]


def members(sectors: Sequence[Sector], degrees: Any) -> IntArray:
    """The place of each direction's sector in the list; outside them all, that of the nearest."""
    turned = [(np.asarray(degrees) - sector.start) % 360 for sector in sectors]
    off = [
        np.where(angle < sector.width, -1, np.minimum(angle - sector.width, 360 - angle))
        for angle, sector in zip(turned, sectors, strict=True)
    ]
    return np.asarray(np.argmin(off, axis=0))


@dataclass(frozen=True, eq=False)
class SectorDirection:
    """A storm's direction, from its peak and a standard normal score.

    The score passes the sectors clockwise, and each takes the share that it has at that peak.
    """

    peaks: FloatArray  # rising
    edges: FloatArray  # the probability up to the end of each sector but the last, at each peak
    places: FloatArray  # 0 to 1 in the first sector, 1 to 2 in the second, and so on
    degrees: FloatArray  # at those places, unwrapped

    @classmethod
    def of(
        cls, peaks: FloatArray, shares: FloatArray, directions: Sequence[FloatArray]
    ) -> SectorDirection:
        """``directions`` are each sector's evenly spaced quantiles, rising from the first."""
        # The circle is cut at its widest gap, so that near directions have near scores.
        order = np.argsort([angles[0] % 360 for angles in directions])
        rising = [directions[k] - directions[k][0] // 360 * 360 for k in order]
        empty = [(rising[k][0] - rising[k - 1][-1]) % 360 for k in range(len(rising))]
        # Where the sectors close the circle, the cut comes after the calmest.
        rare = np.roll(shares[order].mean(axis=1), 1)
        cut = int(np.argmax(np.array(empty) - rare))
        rising = [*rising[cut:], *(angles + 360 for angles in rising[:cut])]
        places = [k + np.linspace(1e-9, 1 - 1e-9, len(angles)) for k, angles in enumerate(rising)]
        edges = shares[np.roll(order, -cut)].cumsum(axis=0)[:-1]
        return cls(peaks, edges, np.concatenate(places), np.concatenate(rising))

    def __call__(self, peak: ArrayLike, score: ArrayLike) -> FloatArray:
        below = np.clip(special.ndtr(np.asarray(score, dtype=float)), 1e-9, 1 - 1e-9)
        place: Any = 0.0
        start: Any = 0.0
        for end in (*(np.interp(peak, self.peaks, edge) for edge in self.edges), 1.0):  # type: ignore[arg-type]
            place = place + np.clip((below - start) / np.maximum(end - start, 1e-300), 0, 1)
            start = end
        return np.asarray(np.interp(place, self.places, self.degrees) % 360)


def rose(
    sectors: Sequence[Sector], rates: FloatArray, labels: Sequence[str], title: str, ax: Axes | None
) -> Axes:
    """A wave rose. ``rates`` has a row for each class of height, and a column for each sector."""
    from matplotlib import colormaps
    from matplotlib.patches import Circle, Wedge
    from matplotlib.ticker import MaxNLocator

    ax = axes(ax)
    outer = rates.cumsum(axis=0)
    colours = colormaps["viridis_r"](np.linspace(0.05, 0.95, len(labels)))
    for radii, label, colour in reversed(list(zip(outer, labels, colours, strict=True))):
        for k, (sector, radius) in enumerate(zip(sectors, radii, strict=True)):
            first = 90 - sector.start - 0.96 * sector.width
            wedge = Wedge((0, 0), radius, first, first + 0.92 * sector.width, facecolor=colour)
            ax.add_patch(wedge).set_label("" if k else label)
    rings = [r for r in MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, outer.max()) if r > 0]
    calmest = sectors[int(outer[-1].argmin())]
    free = max(gaps(sectors), key=lambda gap: gap.width, default=calmest)
    bearing = np.radians(free.start + free.width / 2 + 20)
    style: dict[str, Any] = {"ha": "center", "va": "center", "color": GREY}
    for r in rings:
        ax.add_patch(Circle((0, 0), r, fill=False, edgecolor="#bbbbbb", linewidth=0.6))
        ax.text(r * np.sin(bearing), r * np.cos(bearing), f"{r:g}", fontsize=8, **style)
    reach = 1.1 * rings[-1]
    for name, (east, north) in {"N": (0, 1), "E": (1, 0), "S": (0, -1), "W": (-1, 0)}.items():
        ax.text(reach * east, reach * north, name, **style)
    ax.set(xlim=(-1.1 * reach, 1.1 * reach), ylim=(-1.1 * reach, 1.1 * reach), aspect="equal")
    ax.set_axis_off()
    ax.legend(title=title, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
