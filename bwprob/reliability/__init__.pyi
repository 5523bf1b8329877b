from ._automatic import Answers as Answers, failure_probability as failure_probability
from ._estimate import Estimate as Estimate, percent as percent
from ._event import cut_sets as cut_sets, event_of as event_of, settings_for as settings_for
from ._export import OpenTurnsModel as OpenTurnsModel, to_openturns as to_openturns
from ._fault_tree import fault_tree as fault_tree
from ._form import (
    Planes as Planes,
    form as form,
    form_of as form_of,
    linearise as linearise,
    sorm as sorm,
)
from ._form_result import FormResult as FormResult, SormResult as SormResult
from ._form_solver import all_points as all_points
from ._fragility import Fragility as Fragility, fragility as fragility
from ._influence import (
    checked_characteristic as checked_characteristic,
    influences as influences,
    values_read as values_read,
)
from ._monte_carlo import monte_carlo as monte_carlo
from ._samplers import (
    importance_sampling as importance_sampling,
    quasi_monte_carlo as quasi_monte_carlo,
    subset_simulation as subset_simulation,
)
from ._tree_result import FaultTree as FaultTree
from ._undefined import may_matter as may_matter
