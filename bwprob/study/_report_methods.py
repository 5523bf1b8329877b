"""What a study can be asked about the report."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Literal, Unpack

from bwprob.core import SEED, RunOptions
from bwprob.study._base import Declared


class ReportMethods(Declared):
    def report(
        self,
        path: str | os.PathLike[str],
        *,
        years: int | None = None,
        seed: int | None = SEED,
        method: Literal["auto", "kernel", "simulation"] = "auto",
        **run: Unpack[RunOptions],
    ) -> Path:
        """Run the analyses that apply, and write them as a report.

        An analysis that fails leaves a note in its place, and issues a warning.

        Parameters
        ----------
        path : str or path
            The file to write: ``.html``, ``.pdf``, ``.docx``, ``.xlsx`` or ``.json``.
        years : int, optional
            The years to cover. By default they are the design life.
        seed : int, default 0
            The seed of every analysis. The same call writes the same bytes.
        method : {"auto", "kernel", "simulation"}, default "auto"
            The method of the lifetime analysis, as in ``lifetime``.
        **run
            ``progress``, ``workers`` and ``executor``, none of which changes a digit.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Examples
        --------
        >>> import json, pathlib, tempfile
        >>> import bwprob as bw
        >>> class Beam(bw.Study):
        ...     R, L = bw.Normal(5, 0.6), bw.Normal(2, 0.8)
        ...     @bw.limit_state
        ...     def bending(self, x):
        ...         return x.R - x.L
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = Beam().report(pathlib.Path(folder, "beam.json"))
        ...     round(json.loads(path.read_text())["form"]["bending"]["beta"], 2)
        3.0
        """
        from bwprob.report import write_report

        return write_report(self, path, years, seed, method, run)
