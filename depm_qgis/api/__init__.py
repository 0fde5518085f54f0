"""The public library: GeoDataFrames in and out, without QGIS."""

from .annual import annual_production, stage_production
from .calls import analyse, example, example_series, read_stations, read_table
from .coverage import Coverage
from .cruise import simulate_designs
from .display import DepmWarning
from .estimators import Gam, Kriging, Tiles
from .fit import Fit
from .groups import GroupFits
from .outputs import Outputs
from .planning import plan_transects, replan_survey
from .production_gams import compare_production_gams
from .results import Results
from .series import SeriesResults, analyse_series
from .spatial_model import ModelFit, SpatialModel, model_production
from .spawning import adult_parameters, egg_production, spawning_biomass
from .survey import Survey
from .variogram import Variogram

__all__ = [
    "Coverage",
    "DepmWarning",
    "Fit",
    "Gam",
    "GroupFits",
    "Kriging",
    "ModelFit",
    "Outputs",
    "Results",
    "SeriesResults",
    "SpatialModel",
    "Survey",
    "Tiles",
    "Variogram",
    "adult_parameters",
    "analyse",
    "analyse_series",
    "annual_production",
    "compare_production_gams",
    "egg_production",
    "example",
    "example_series",
    "model_production",
    "plan_transects",
    "read_stations",
    "read_table",
    "replan_survey",
    "simulate_designs",
    "spawning_biomass",
    "stage_production",
]
