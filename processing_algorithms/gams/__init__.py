"""GAM surfaces of egg density."""

from ..framework.algorithm import Algorithm
from .compare_gams import CompareGams
from .gam_density import GamDensity

ALGORITHMS: tuple[type[Algorithm], ...] = (GamDensity, CompareGams)
