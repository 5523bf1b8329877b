"""What a study can be asked about the report."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Unpack

from bwprob.core import SEED, RunOptions
from bwprob.study._base import Declared


class ReportMethods(Declared):
    def report(
        self,
        path: str | os.PathLike[str],
        *,
        years: int | None = None,
        seed: int | None = SEED,
        **run: Unpack[RunOptions],
    ) -> Path:
        """Run the analyses that apply, and write them as ``.html``, ``.xlsx`` or ``.json``.

        ``years`` is by default the design life. An analysis that fails leaves a note in its place,
        and issues a warning.
        """
        from bwprob.report._write import write_report

        return write_report(self, path, years, seed, run)
