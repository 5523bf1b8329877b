"""What is to be built, as a section of a report: the drawing and the quantities."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

import pandas as pd

from bwprob.core import StudyError
from bwprob.report._cross_section import outline, quantities
from bwprob.report._document import Block, Figure, Report, Table, Text
from bwprob.report._drawing import draw_outline, figure_size
from bwprob.report._subjects import StructureLike, StudyLike

TITLE = "Cross-section and quantities"
_MEDIANS = Text("A random input is at its median here.", "help")


def add_design(report: Report, study: StudyLike) -> None:
    blocks, table = _described(report, study, "")
    if table is not None:
        report.data["quantities"] = table
    report.add(TITLE, blocks + [_MEDIANS] * bool(blocks))


def add_designs(report: Report, structure: StructureLike) -> None:
    """Those of each section, after the totals of the whole where all lengths are known."""
    blocks: list[Block] = []
    tables = {}
    for name, study in structure.sections.items():
        own, table = _described(report, study, f" of {name}")
        blocks += own
        if table is not None:
            tables[name] = table
    if tables:
        report.data["quantities"] = tables
    if tables.keys() == structure.sections.keys() <= structure.lengths.keys():
        blocks.insert(0, Table("Quantities of the whole", _totals(tables, structure.lengths), True))
    report.add(TITLE, blocks + [_MEDIANS] * bool(blocks))


def _described(
    report: Report, study: StudyLike, whose: str
) -> tuple[list[Block], pd.DataFrame | None]:
    """A study that describes no cross-section, or has no quantities, goes without."""
    blocks: list[Block] = []
    table = None
    with report.attempt(f"The cross-section{whose}", blocks), suppress(StudyError):
        shape = outline(study)
        width, height = figure_size(shape)
        caption = f"Cross-section{whose}, to scale"
        blocks.append(Figure(caption, partial(draw_outline, shape), height, width))
    with report.attempt(f"The table of quantities{whose}", blocks), suppress(StudyError):
        table = quantities(study)
        blocks.append(Table(f"Quantities for a metre{whose}", table, whole=True))
    return blocks, table


def _totals(tables: Mapping[str, pd.DataFrame], lengths: Mapping[str, float]) -> pd.DataFrame:
    each = pd.DataFrame({name: table.iloc[-1] for name, table in tables.items()}).T
    each = each.dropna(axis="columns").astype(float)
    metres = pd.Series({name: lengths[name] for name in tables}, dtype=float)
    whole = each.mul(metres, axis="index")
    whole = whole.rename(columns=lambda name: name.replace("/m)", ")").removesuffix(" (per m)"))
    whole.insert(0, "length (m)", metres)
    return pd.concat([whole, whole.sum().to_frame("total").T]).rename_axis("section")
