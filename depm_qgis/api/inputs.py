"""What a script or the command line gives, as the workflow takes it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.notes import Note
from ..base.table import Table
from ..base.text import tr
from ..eggs.ageing.tows import StagedTows
from ..estimators.covariates.sources import Raster
from ..io.stations.stages import listed_stage_fields
from ..survey.boundary.world import world_land
from ..survey.frame import Frame
from ..survey.left_out import leave_out
from ..survey.polygons import Land, land_around, merged_area, surroundings
from ..survey.stations import Stations, centres_of, positions_of
from ..survey.survey import SurveyArea
from ..workflow.request import Request
from .arguments import Given, require
from .convert import in_degrees, to_table
from .rasters import rasters_of


class Log(list[Note]):
    def say(self, *notes: Note) -> None:
        self.extend(notes)


class Arguments:
    """A call's checked arguments, as the workflow's `Parameters`."""

    def __init__(self, given: Given) -> None:
        self._given, self.log = given, Log()

    def has(self, name: str) -> bool:
        return self.plain(name) is not None

    def require(self, *names: str) -> None:
        require(self._given, *map(self.label, names))

    def label(self, name: str) -> str:
        return name.lower()

    def plain(self, name: str) -> Any:
        return self._given[name.lower()]

    def table(self, name: str) -> Table:
        return to_table(self.plain(name))

    def features(self, name: str) -> tuple[Table, Sequence[shapely.Geometry | None]]:
        return self.table(name), in_degrees(self.plain(name), self.label(name))

    def point(self, name: str) -> Floats:
        place = self.plain(name)
        if isinstance(place, pd.DataFrame | pd.Series):
            place = in_degrees(place, self.label(name))
        lonlat = np.array(place) if isinstance(place, tuple) else shapely.get_coordinates(place)
        if lonlat.size != 2:
            text = tr(
                "{parameter} must be one point, or a longitude and a latitude.",
                parameter=self.label(name),
            )
            raise InputError(text)
        return lonlat.ravel()

    def raster(self, name: str) -> Raster:
        rasters, notes = rasters_of(self._given, name)
        if len(rasters) > 1:
            raise InputError(
                tr("Name only one variable in {parameter}.", parameter=f"{name}_VARIABLE")
            )
        self.log.say(*notes)
        return rasters[0]

    def stations(self, name: str = "STATIONS", frame: Frame | None = None) -> Stations:
        return stations_of(self.plain(name), self.label(name), frame)

    def area(self, name: str, frame: Frame | None = None) -> tuple[Frame, shapely.Geometry]:
        shapes = in_degrees(self.plain(name), self.label(name))
        frame, area, notes = merged_area(self.table(name), shapes, self.label(name), frame)
        self.log.say(*notes)
        return frame, area

    def land(self, frame: Frame, around: shapely.Geometry) -> shapely.Geometry:
        return land_around(frame, around, land_of(self._given)(surroundings(frame, around)))


def stations_of(
    points: gpd.GeoDataFrame,
    name: str = "stations",
    frame: Frame | None = None,
    left_out: str | None = None,
) -> Stations:
    """In a frame of their own, or in that of a survey."""
    shapes, table = in_degrees(points, name), to_table(points)
    lonlat, notes = positions_of(table, shapes, name)
    table, lonlat, reasons = leave_out(table, lonlat, left_out)
    return Stations.locate(table, lonlat, frame).noting(*notes, *reasons)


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


def tows_of(stations: gpd.GeoDataFrame, given: Given) -> tuple[StagedTows, Sequence[Raster]]:
    """The staged stations, and any rasters of their covariates."""
    request = request_of(stations_of(stations), given)
    if (tows := request.survey()[1]) is None:
        raise InputError(tr("Give a value for {parameters}.", parameters="stages"))
    return tows, request.covariate_rasters


def area_of(given: Given) -> SurveyArea:
    boundary, coast = given["boundary"], land_of(given)
    if boundary is not None:
        boundary = to_table(boundary), in_degrees(boundary, "boundary"), "boundary"
    choices = {name: given[name] for name in ("clip_to_coast", "transect", "stratum")}
    return SurveyArea(coast, boundary, **choices)


def land_of(given: Given) -> Land:
    """The user's `land`, or else the built-in coast."""
    if given["land"] is None:
        return world_land
    coast = in_degrees(given["land"], "land")
    if not (shapely.get_dimensions(coast) == 2).any():
        raise InputError(tr("The land (LAND) must be a layer of polygons."))
    return lambda box: coast


def adults_of(frame: pd.DataFrame) -> tuple[Table, Floats | None]:
    """With each row's position, if the frame has shapes."""
    is_placed = getattr(frame, "crs", None) is not None
    return to_table(frame), centres_of(in_degrees(frame, "adults")) if is_placed else None
