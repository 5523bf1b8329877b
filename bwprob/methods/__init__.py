"""Numerical methods on plain arrays, one published method in each file. None knows a study."""

from bwprob.methods._sobol_nets import (
    normal_nets as normal_nets,
    sobol_bits as sobol_bits,
    uniform_nets as uniform_nets,
)

# These names are offered to the other folders. None is promised to users.
__all__: list[str] = []
