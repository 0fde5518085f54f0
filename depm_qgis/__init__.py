"""The Daily Egg Production Method as a library that takes and returns GeoDataFrames.

>>> import depm_qgis as depm
>>> stations, adults = depm.example()
>>> survey = depm.Survey(stations, count="eggs", effort="effort_m2")
>>> depm.Kriging().fit(survey).total
Estimate(value=..., se=..., low=..., high=...)

Input that cannot be used raises `DepmError`, whose message says what to do:

>>> try:
...     depm.Survey(stations, count="larvae")
... except depm.DepmError as error:
...     print(error)
There is no field called “larvae”. ...

The names in `__all__` are the public ones. All else may change between releases.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .base.errors import DepmError
from .base.version import VERSION as __version__

if TYPE_CHECKING:
    from .api import (
        Coverage,
        DepmWarning,
        Fit,
        Gam,
        GroupFits,
        Kriging,
        ModelFit,
        Outputs,
        Results,
        SeriesResults,
        SpatialModel,
        Survey,
        Tiles,
        Variogram,
        adult_parameters,
        analyse,
        analyse_series,
        annual_production,
        compare_production_gams,
        egg_production,
        example,
        example_series,
        model_production,
        plan_transects,
        read_stations,
        read_table,
        replan_survey,
        simulate_designs,
        spawning_biomass,
        stage_production,
    )

__all__ = [
    "Coverage",
    "DepmError",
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
    "__version__",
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


def __getattr__(name: str) -> object:
    """Import on use, since the plugin must load in a QGIS that has no geopandas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
