"""Which inputs matter: Sobol indices, Shapley effects and Morris screening."""

from bwprob.sensitivity._morris import morris as morris
from bwprob.sensitivity._morris_result import MorrisResult as MorrisResult
from bwprob.sensitivity._output import Of as Of
from bwprob.sensitivity._shapley import shapley as shapley
from bwprob.sensitivity._shapley_result import ShapleyResult as ShapleyResult
from bwprob.sensitivity._sobol import sobol as sobol
from bwprob.sensitivity._sobol_result import SobolResult as SobolResult

# These names are offered to the other folders. None is promised to users.
__all__: list[str] = []
