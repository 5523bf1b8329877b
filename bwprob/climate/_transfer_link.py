"""A fitted transfer as quantities of a study."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bwprob.climate._ratio import Ratio
from bwprob.core import BoolArray, Result, doubt, listening, remark, used

# A design storm is nearly always above a record's highest. This far above, it is worth a warning.
REACH = 1.5

# For each set of predictors beside the height, the most first: the ratio that reads just those.
Ratios = Mapping[tuple[str, ...], Ratio]


def ratio_at(ratio: Ratio, height: Any, others: Mapping[str, Any]) -> Any:
    period = next((value for key, value in others.items() if key != "direction"), None)
    return ratio(height, period, others.get("direction"))


@dataclass(frozen=True, eq=False)
class Coverage:
    """The offshore seas from which a transfer was fitted."""

    highest: float
    directions: BoolArray  # for each whole degree, whether enough high waves came from near it

    def too_high(self, height: Any) -> Any:
        return height > REACH * self.highest

    def unseen(self, direction: Any) -> Any:
        return ~self.directions[np.nan_to_num(direction).astype(np.intp) % 360]


@dataclass(frozen=True)
class PeriodAlike:
    """A period that the site's record lacks: it changes in the same ratio as one that it has."""

    period: str
    fitted: str

    @property
    def __name__(self) -> str:
        return f"{self.period}_toe"

    def __call__(self, study: Any, x: Any) -> Any:
        return x[self.period] * (x[f"{self.fitted}_toe"] / x[self.fitted])


@dataclass(frozen=True, eq=False)
class TransferLink:
    """The function of a derived quantity: one offshore value, brought to the site."""

    _fit: Result  # a report shows it
    ratios: Ratios
    coverage: Coverage
    height: str  # the study's name for the offshore wave height
    source: str
    target: str

    @property
    def __name__(self) -> str:
        return self.target

    def __call__(self, study: Any, x: Any) -> Any:
        names = next(names for names in self.ratios if all(name in x for name in names))
        ratio, others = self.ratios[names], {name: x[name] for name in names}
        if listening() and self.source == self.height:
            self._audit(x, names)
        scatter = ratio.scattered(x[f"{self.target}_scatter"])
        return x[self.source] * ratio_at(ratio, x[self.height], others) * scatter

    def _audit(self, x: Any, names: tuple[str, ...]) -> None:
        for notice in self._fit.warnings:
            remark(notice, notice.kind)
        if lacking := " or ".join(name for name in next(iter(self.ratios)) if name not in names):
            remark(
                f"The study has no {lacking}, so the transfer to the site takes the mix that its "
                "records had, with a wider scatter. Give the events what is missing.",
                "assumption",
            )
        if self.target == "Hs_toe" and "Hs_incident" in x:
            remark(
                "The fitted transfer gives Hs_toe, so a Foreshore, DepthLimit or Reef does not "
                "act on it. To put such a link after the transfer, use "
                "apply(events.rename(Hs='H0'), offshore='H0', name='Hs').",
                "input",
            )
        used("fit_transfer", "two records that overlap", {})
        doubt(
            f"The offshore waves that cause failure are over {REACH:g} times the highest of the "
            f"records from which the transfer was fitted, {self.coverage.highest:.3g} m. The ratio "
            "of the heights is held constant there, and knows no breaking. Use a longer overlap, "
            "or a wave model.",
            "range",
            where=self.coverage.too_high(x[self.height]),
        )
        if "direction" in names:
            doubt(
                "The waves that cause failure come from directions from which the records of the "
                "transfer have hardly any high waves, so its ratio there is a guess. Use a longer "
                "overlap, or a wave model.",
                "range",
                where=self.coverage.unseen(x.direction),
            )
