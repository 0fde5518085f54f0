"""What a script or the command line gives, as the workflow takes it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.table import Table
from ..base.text import tr
from ..survey.boundary.world import world_land
from ..survey.stations import Stations, centres_of, positions_of
from ..survey.survey import SurveyArea
from ..workflow.request import Request
from .convert import in_degrees, to_table


def stations_of(frame: gpd.GeoDataFrame) -> Stations:
    shapes, table = in_degrees(frame, "stations"), to_table(frame)
    lonlat, notes = positions_of(table, shapes, "stations")
    return Stations.locate(table, lonlat).noting(*notes)


def request_of(stations: Stations, parameter: Callable[[str], Any]) -> Request:
    """`parameter` gives the value of each name or None, with layers and tables as frames."""
    adults = parameter("adults")
    adults = adults_of(adults) if isinstance(adults, pd.DataFrame) else adults
    return Request.of(parameter, stations=stations, area=area_of(parameter), adults=adults)


def area_of(parameter: Callable[[str], Any]) -> SurveyArea:
    """Without `land`, the coast is the library's copy of the one that QGIS ships."""
    boundary, land = parameter("boundary"), parameter("land")
    coast = world_land() if land is None else in_degrees(land, "land")
    if not (shapely.get_dimensions(coast) == 2).any():
        raise InputError(tr("The land (LAND) must be a layer of polygons."))
    if boundary is not None:
        boundary = to_table(boundary), in_degrees(boundary, "boundary"), "boundary"
    choices = map(parameter, ("clip_to_coast", "transect", "stratum"))
    return SurveyArea(lambda box: coast, boundary, *choices)


def adults_of(frame: pd.DataFrame) -> tuple[Table, Floats | None]:
    """With each row's position, if the frame has shapes."""
    is_placed = getattr(frame, "crs", None) is not None
    return to_table(frame), centres_of(in_degrees(frame, "adults")) if is_placed else None
