"""Models of egg density: GAMs, and the spatial model."""

from ..framework.algorithm import Algorithm
from .compare_gams import CompareGams
from .gam_density import GamDensity
from .spatial_model import SpatialModel

ALGORITHMS: tuple[type[Algorithm], ...] = (GamDensity, CompareGams, SpatialModel)
