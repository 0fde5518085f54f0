"""What a script or the command line gives, as the workflow takes it."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.table import Table
from ..base.text import listing, tr
from ..eggs.species import Species
from ..eggs.species_file import PRESETS, preset, read_species
from ..survey.polygons import land_around, merged_area
from ..survey.stations import Stations, centres_of, positions_of
from ..survey.survey import Survey
from ..survey.world import world_land
from ..workflow.request import Request
from .convert import in_degrees, to_table


def stations_of(frame: gpd.GeoDataFrame) -> Stations:
    shapes, table = in_degrees(frame, "stations"), to_table(frame)
    lonlat, notes = positions_of(table, shapes, "stations")
    return Stations.locate(table, lonlat).noting(*notes)


def survey_of(
    stations: Stations,
    request: Request,
    boundary: gpd.GeoDataFrame | None,
    land: gpd.GeoDataFrame | None,
    clip_to_coast: bool,
    transect: str | None,
) -> Survey:
    """Without `land`, the coast is the library's copy of the one that QGIS ships."""
    usable, area = request.usable(stations), None
    if boundary is not None:
        shapes = in_degrees(boundary, "boundary")
        _, area, repairs = merged_area(to_table(boundary), shapes, "boundary", usable.frame)
        usable = usable.noting(*repairs)
    extent = shapely.multipoints(usable.xy) if area is None else area
    coast = world_land() if land is None else in_degrees(land, "land")
    if not (shapely.get_dimensions(coast) == 2).any():
        raise InputError(tr("The land (LAND) must be a layer of polygons."))
    return Survey.of(
        usable,
        boundary=area,
        land=land_around(usable.frame, extent, coast),
        clip_to_coast=clip_to_coast,
        transect=transect,
        stratum=request.stratum,
    )


def adults_of(frame: pd.DataFrame | None) -> tuple[Table | None, Floats | None]:
    """With each row's position, if the frame has shapes."""
    if frame is None:
        return None, None
    is_placed = getattr(frame, "crs", None) is not None
    return to_table(frame), centres_of(in_degrees(frame, "adults")) if is_placed else None


def species_of(
    name: str | None, model: str | PathLike[str] | None, hour: float | None, sd_h: float | None
) -> Species | None:
    if model is not None:
        return read_species(Path(model)).with_peak(hour, sd_h)
    check_choice("species", name, (None, *PRESETS))
    return None if name is None else preset(name).with_peak(hour, sd_h)


def check_choice(name: str, value: object, choices: Sequence[object]) -> None:
    if value not in choices:
        shown = listing(repr(choice) for choice in choices if choice is not None)
        raise InputError(
            tr("{parameter} must be one of: {choices}.", parameter=name, choices=shown)
        )
