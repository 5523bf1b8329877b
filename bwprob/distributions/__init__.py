"""Probability distributions and copulas, as maps from standard normal scores."""

from bwprob.distributions._base import Display as Display, Distribution as Distribution
from bwprob.distributions._copulas import (
    ClaytonCopula as ClaytonCopula,
    Copula as Copula,
    FrankCopula as FrankCopula,
    GumbelCopula as GumbelCopula,
    NormalCopula as NormalCopula,
    StudentCopula as StudentCopula,
)
from bwprob.distributions._discrete import Discrete as Discrete
from bwprob.distributions._foreign import Foreign as Foreign
from bwprob.distributions._marginals import (
    GEV as GEV,
    GPD as GPD,
    Exponential as Exponential,
    Frechet as Frechet,
    Gumbel as Gumbel,
    LogNormal as LogNormal,
    Normal as Normal,
    Rayleigh as Rayleigh,
    Triangular as Triangular,
    Uniform as Uniform,
    Weibull as Weibull,
    WithShape as WithShape,
)
from bwprob.distributions._parameters import (
    Parameter as Parameter,
    Reader as Reader,
    names_in as names_in,
    parameter as parameter,
    renamed as renamed,
    resolve as resolve,
)
from bwprob.distributions._student import LogStudent as LogStudent, Student as Student

# These names are offered to the other folders. None is promised to users.
__all__: list[str] = []
