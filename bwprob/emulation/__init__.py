"""Tables of runs, slow models, and the Gaussian processes that stand in for them."""

from bwprob.emulation._doubt import (
    Bounds as Bounds,
    bounds as bounds,
    simulated_bounds as simulated_bounds,
    widened as widened,
)
from bwprob.emulation._emulator import Emulator as Emulator
from bwprob.emulation._learning import emulate as emulate
from bwprob.emulation._plots import plot_fit as plot_fit
from bwprob.emulation._population import (
    Population as Population,
    Question as Question,
    inputs_of as inputs_of,
)
from bwprob.emulation._program import Program as Program
from bwprob.emulation._result import Emulation as Emulation
from bwprob.emulation._slow import Slow as Slow
from bwprob.emulation._table import Table as Table

# These names are offered to the other folders. Users find theirs in bwprob itself.
__all__: list[str] = []
