"""Variograms and kriging."""

from ..framework.algorithm import Algorithm
from .compare_kriging import CompareKriging
from .distribution_indices import DistributionIndices
from .krige import Krige
from .presence_probability import PresenceProbability
from .variogram import FitVariogram

ALGORITHMS: tuple[type[Algorithm], ...] = (
    FitVariogram,
    Krige,
    CompareKriging,
    PresenceProbability,
    DistributionIndices,
)
