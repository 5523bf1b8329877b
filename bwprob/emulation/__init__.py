"""Tables of runs, slow models, and the Gaussian processes that stand in for them."""

from bwprob.emulation._table import Table as Table

# These names are offered to the other folders. Users find theirs in bwprob itself.
__all__: list[str] = []
