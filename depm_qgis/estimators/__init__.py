"""The ways from a survey's tows to a map of egg density and a total.

To add one, write its class, give it a chapter in `report/estimators`, and list it here.
"""

from .gam.fit import GamEstimator
from .interface import Estimator
from .kriging.fit import KrigingEstimator
from .spatial_model.fit import ModelEstimator
from .tiles import TileEstimator

ESTIMATORS: tuple[type[Estimator], ...] = (
    TileEstimator,
    KrigingEstimator,
    GamEstimator,
    ModelEstimator,
)
"""Those of the whole-survey analysis, in the order of its report."""
