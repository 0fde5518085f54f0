"""How results look when they load. Each function returns a `Style`."""

from .points import dropped_stations, graduated_points, planned_stations, residuals, stations, towns
from .rasters import continuous, density, error, flags, probability
from .shapes import (
    boundary,
    categories,
    isobaths,
    isotherms,
    land,
    mask,
    spawning_area,
    tiles,
    track,
)

__all__ = [
    "boundary",
    "categories",
    "continuous",
    "density",
    "dropped_stations",
    "error",
    "flags",
    "graduated_points",
    "isobaths",
    "isotherms",
    "land",
    "mask",
    "planned_stations",
    "probability",
    "residuals",
    "spawning_area",
    "stations",
    "tiles",
    "towns",
    "track",
]
