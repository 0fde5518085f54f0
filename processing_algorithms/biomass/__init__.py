"""Adults and spawning biomass."""

from ..framework.algorithm import Algorithm
from .adult_parameters import AdultParameters
from .assessment_index import AssessmentIndex
from .biomass import Biomass
from .biomass_map import BiomassMap
from .compare_fecundity import CompareFecundity

ALGORITHMS: tuple[type[Algorithm], ...] = (
    AdultParameters,
    CompareFecundity,
    Biomass,
    BiomassMap,
    AssessmentIndex,
)
