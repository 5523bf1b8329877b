"""Numerical methods on plain arrays, one published method in each file. None knows a study."""

from bwprob.methods._bracketed_roots import bracketed_roots as bracketed_roots
from bwprob.methods._cross_entropy import (
    AdaptiveDensity as AdaptiveDensity,
    cross_entropy as cross_entropy,
    narrow_components as narrow_components,
    nearest_centre as nearest_centre,
)
from bwprob.methods._design_points import (
    as_margins as as_margins,
    design_points as design_points,
    more_design_points as more_design_points,
    steepest_descent as steepest_descent,
    surface_on_rays as surface_on_rays,
)
from bwprob.methods._estimate import (
    RULE_OF_THREE as RULE_OF_THREE,
    Goal as Goal,
    Probability as Probability,
    binomial as binomial,
    counted_nets as counted_nets,
    effective_size as effective_size,
    interval as interval,
    ratio_of_replicates as ratio_of_replicates,
    student as student,
    thinned as thinned,
)
from bwprob.methods._event import Event as Event, LimitState as LimitState, Log as Log
from bwprob.methods._gaussian_process import (
    GaussianProcess as GaussianProcess,
    Kernel as Kernel,
    likeliest_kernels as likeliest_kernels,
)
from bwprob.methods._hlrf import hlrf as hlrf, hlrf_on_ridge as hlrf_on_ridge
from bwprob.methods._importance_mixture import Component as Component, Mixture as Mixture
from bwprob.methods._importance_sampling import (
    WeightedSample as WeightedSample,
    importance_sampling as importance_sampling,
)
from bwprob.methods._line_sampling import line_frame as line_frame, line_sampling as line_sampling
from bwprob.methods._nested_sampling import (
    between_years as between_years,
    jackknife as jackknife,
    with_mean as with_mean,
    yearly_hazard as yearly_hazard,
)
from bwprob.methods._polynomial_chaos import Chaos as Chaos, polynomial_chaos as polynomial_chaos
from bwprob.methods._random_field import (
    highest_peak as highest_peak,
    moving_average as moving_average,
)
from bwprob.methods._settings import (
    SETTINGS as SETTINGS,
    SLOW_SETTINGS as SLOW_SETTINGS,
    Budget as Budget,
    Settings as Settings,
)
from bwprob.methods._shapley_effects import shapley_effects as shapley_effects
from bwprob.methods._sobol_indices import (
    Indices as Indices,
    SaltelliSample as SaltelliSample,
    heavy_tail_error as heavy_tail_error,
)
from bwprob.methods._sobol_nets import normal_nets as normal_nets, uniform_nets as uniform_nets
from bwprob.methods._standard_normal import (
    FARTHEST as FARTHEST,
    TINY as TINY,
    by_distance as by_distance,
    length as length,
    mass_between as mass_between,
    separated as separated,
    unit as unit,
)
from bwprob.methods._subset_simulation import (
    SUBSET as SUBSET,
    independent_runs as independent_runs,
    subset_simulation as subset_simulation,
    without_ties as without_ties,
)
from bwprob.methods._tail_probe import (
    Tails as Tails,
    mixture_scores as mixture_scores,
    probe_tails as probe_tails,
)
from bwprob.methods._tensor_spline import TensorSpline as TensorSpline

# These names are offered to the other folders. None is promised to users.
__all__: list[str] = []
