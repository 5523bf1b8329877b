"""The report of one result, such as a size or a sweep."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bwprob.report._document import Answer, Block, Report, Table, shown

if TYPE_CHECKING:
    from bwprob.core import Result


def result_report(
    title: str, about: str, heading: str, result: Result
) -> tuple[Report, list[Table]]:
    """The report, with the result's own fields at the top of its JSON, and the tables to print."""
    report = Report(title, about, Answer(f"{heading}: {result._headline()}."))
    report.data |= {k: v for k, v in result.to_dict().items() if not k.startswith("warning")}
    blocks: list[Block] = []
    with report.attempt(heading, blocks):
        blocks += shown(result)[1:]
    report.warn(result.warnings)
    report.add(heading, blocks)
    return report, [block for block in report.sections[0].blocks if isinstance(block, Table)]
