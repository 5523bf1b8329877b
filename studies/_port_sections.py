"""What the program of Arikan (2010) drew and tabulated for each port."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

import bwprob as bw
from bwprob.core import GREY
from bwprob.models import armour, rom

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DAMAGE_LEVELS = (2, 6, 10, 16, 18)
LIVES = (1, 25, 30, 50, 100)
KD = 4.0  # rough angular rock on the trunk, in waves that do not break
RHO_ROCK = 2700.0


def deterministic_sizes(port: bw.Study) -> dict[str, float]:
    """Dn50 for the start of damage under the design wave, with every variable at its median."""
    x = port.evaluate()
    numbers = {
        "Hudson": armour.hudson(x["cot_alpha"], KD),
        "van der Meer": armour.van_der_meer_plunging(
            x["steepness"], x["cot_alpha"], x["P"], x["N"], 2.0, c_pl=x["c_pl"]
        ),
    }
    return {
        name: float(armour.size(x["Hs_design"], Ns, x["Delta"])) for name, Ns in numbers.items()
    }


def stone_size(port: bw.Study, report: bw.ReportContext) -> Iterator[object]:
    x, years = port.evaluate(), report.years
    sizes = deterministic_sizes(port)
    port = port.replace(Dn50=x["Dn50"], S=x["S"])  # constants, even where they were made random
    span = 0.3 * sizes["van der Meer"], 3 * sizes["van der Meer"]
    needed = port.solve(
        "Dn50", between=span, years=years, method=report.method, seed=report.seed, **report.run
    )
    rows = {f"{name}, deterministic, S = 2": size for name, size in sizes.items()}
    rows["this design"] = x["Dn50"]
    rows[f"meets the target of {x['pf_max']:g}"] = needed.value
    sweep = partial(port.sweep, seed=report.seed, **report.run)
    pf = sweep({"Dn50": list(rows.values())}, years=years)["pf_lifetime"].to_numpy()
    table = pd.DataFrame({"Dn50 (m)": rows}).rename_axis("size")
    table["mass (t)"] = armour.mass(table["Dn50 (m)"].to_numpy(), RHO_ROCK) / 1000
    table[f"pf in {years} years at S = {x['S']:g}"] = pf
    yield (
        f"Stone of {needed.value:.2f} m meets the target. The deterministic sizes take the design "
        f"wave of {x['Hs_design']:g} m and the tabulated steepness; Hudson's has KD = {KD:g}, "
        "which is assumed for Foça and Sinop."
    )
    yield "Deterministic and probabilistic sizes", table
    yield "The size that meets the target", needed

    step = 0.05 if max(rows.values()) < 1.5 else 0.1
    ends = 0.65 * min(rows.values()) / step, 1.4 * max(rows.values()) / step
    grid = (step * np.arange(np.floor(ends[0]), np.ceil(ends[1]) + 1)).round(2).tolist()
    by_damage = sweep({"S": DAMAGE_LEVELS, "Dn50": grid}, years=years, cov=0.03).pivot(
        index="Dn50", columns="S", values="pf_lifetime"
    )
    by_life = sweep({"Dn50": grid}, years=LIVES, cov=0.03).pivot(
        index="Dn50", columns="years", values="pf_lifetime"
    )
    by_life = by_life.rename(columns=lambda life: f"{life} year{'s' * (life > 1)}")
    for caption, curves in (
        (f"by damage level, in {years} years", by_damage.rename(columns="S = {:g}".format)),
        (f"by life, at S = {x['S']:g}", by_life),
    ):
        yield f"Failure against stone size {caption}", partial(_plot, curves, sizes, x["pf_max"])
        yield f"Probability of failure {caption}", pd.DataFrame(curves).rename_axis(columns=None)


def _plot(curves: pd.DataFrame, sizes: dict[str, float], target: float, ax: Axes) -> None:
    for label in curves:
        ax.plot(curves.index, curves[label], label=label)
    ax.axhline(target, color=GREY, linewidth=1, label="target")
    for marker, (name, size) in zip("^s", sizes.items(), strict=True):
        ax.plot([size], [0], marker, color="black", clip_on=False, label=f"{name}'s size")
    ax.set(xlabel="Dn50 (m)", ylabel="probability of failure", ylim=(0, 1.02))
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def rom_tables() -> Iterator[object]:
    yield (
        "Risk levels 1, 2 and 3 stand for a small, moderate and high risk to life or to the "
        "environment. The economic ratio is low below 5 and high above 20."
    )
    levels = [f"level {level}" for level in (1, 2, 3)]
    lives = pd.DataFrame.from_dict(dict(rom.DESIGN_LIFE), orient="index", columns=levels)
    yield "Least design life (years)", lives.rename_axis("use")
    targets = {f"{kind}, level {level}": row for (kind, level), row in rom.PF_MAX.items()}
    ratios = ["low ratio", "average ratio", "high ratio"]
    table = pd.DataFrame.from_dict(targets, orient="index", columns=ratios)
    yield "Largest probability of failure over the life", table.rename_axis("structure")
