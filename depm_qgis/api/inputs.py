"""What a script or the command line gives, as the workflow takes it."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.table import Table
from ..base.text import tr
from ..io.stations.stages import listed_stage_fields
from ..survey.boundary.world import world_land
from ..survey.frame import Frame
from ..survey.stations import Stations, centres_of, positions_of
from ..survey.survey import SurveyArea
from ..workflow.request import Request
from .arguments import Given
from .convert import in_degrees, to_table
from .rasters import rasters_of


def stations_of(
    points: gpd.GeoDataFrame, name: str = "stations", frame: Frame | None = None
) -> Stations:
    """In a frame of their own, or in that of a survey."""
    shapes, table = in_degrees(points, name), to_table(points)
    lonlat, notes = positions_of(table, shapes, name)
    return Stations.locate(table, lonlat, frame).noting(*notes)


def request_of(stations: Stations, given: Given) -> Request:
    """Layers and tables are given as frames, and rasters as paths."""
    adults, (rasters, notes) = given.get("adults"), rasters_of(given)
    if isinstance(stages := given["stages"], str):
        given = {**given, "stages": listed_stage_fields(stations.table.fields, stages)}
    return Request.of(
        given.get,
        stations=stations.noting(*notes),
        area=area_of(given),
        adults=adults_of(adults) if isinstance(adults, pd.DataFrame | pd.Series) else adults,
        covariate_rasters=rasters,
    )


def area_of(given: Given) -> SurveyArea:
    boundary, coast = given["boundary"], land_of(given)
    if boundary is not None:
        boundary = to_table(boundary), in_degrees(boundary, "boundary"), "boundary"
    choices = {name: given[name] for name in ("clip_to_coast", "transect", "stratum")}
    return SurveyArea(lambda box: coast, boundary, **choices)


def land_of(given: Given) -> Any:
    """In degrees. Without `land`, it is the library's copy of the world map that QGIS ships."""
    coast = world_land() if given["land"] is None else in_degrees(given["land"], "land")
    if not (shapely.get_dimensions(coast) == 2).any():
        raise InputError(tr("The land (LAND) must be a layer of polygons."))
    return coast


def adults_of(frame: pd.DataFrame) -> tuple[Table, Floats | None]:
    """With each row's position, if the frame has shapes."""
    is_placed = getattr(frame, "crs", None) is not None
    return to_table(frame), centres_of(in_degrees(frame, "adults")) if is_placed else None
