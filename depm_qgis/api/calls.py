"""The library's public functions."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ..base.errors import InputError
from ..base.limits import check_choice
from ..base.notes import Notes
from ..base.progress import Progress, silent
from ..base.text import listing, tr
from ..examples.anchoveta import FOLDER
from ..io.stations.positions import PositionOptions
from ..io.stations.reading import ImportOptions
from ..io.stations.stages import listed_stage_fields
from ..io.tables.sheet import SheetOptions, read_sheet
from ..survey.boundary.world import world_land
from ..survey.importing import import_stations
from ..workflow import analysis
from .convert import to_frame
from .inputs import request_of, stations_of
from .results import Results


def analyse(
    stations: gpd.GeoDataFrame,
    *,
    count: str | None = None,
    stages: Sequence[str] = (),
    effort: str | None = None,
    temperature: str | None = None,
    depth: str | None = None,
    time: str | None = None,
    utc_offset: float | None = None,
    time_format: Any = "auto",
    species: str | None = None,
    incubation_model: str | PathLike[str] | None = None,
    peak_hour: float | None = None,
    peak_sd: float | None = None,
    method: Any = "multinomial_glm",
    fixed_z: float | None = None,
    prior_z: float | None = None,
    z_sd: float | None = None,
    adults: pd.DataFrame | None = None,
    sex_codes: str | None = None,
    ovary_codes: str | None = None,
    follicle_codes: str | None = None,
    follicle_scale: str | None = None,
    sampling_codes: str | None = None,
    min_fish: int | None = None,
    year: int | None = None,
    boundary: gpd.GeoDataFrame | None = None,
    land: gpd.GeoDataFrame | None = None,
    clip_to_coast: bool = True,
    transect: str | None = None,
    stratum: str | None = None,
    cell_km: float | None = None,
    progress: Progress = silent,
) -> Results:
    """Do what the plugin's "Analyse survey" does; the arguments are its parameters.

    Raises `DepmError`, with a message for the user, where the input cannot be used.
    """
    given = dict(locals())
    settings = {k: _shown(v) for k, v in given.items() if v is not None and k != "progress"}
    _check_frames(stations=stations, adults=adults, boundary=boundary, land=land)
    located = stations_of(stations)
    if isinstance(stages, str):
        stages = listed_stage_fields(located.table.fields, stages)
    request = request_of(located, {**given, "stages": tuple(stages)}.get)
    return Results(analysis.analyse(request, progress), stations.crs, settings)


def read_stations(
    path: str | PathLike[str],
    *,
    longitude: str | None = None,
    latitude: str | None = None,
    east_west: Any = None,
    north_south: Any = None,
    sheet: str | None = None,
    decimal_mark: Any = None,
    date_order: Any = None,
) -> gpd.GeoDataFrame:
    """Do what the plugin's "Import stations" does. The index is the rows' numbers in the file."""
    check_choice("east_west", east_west, (None, "E", "W"))
    check_choice("north_south", north_south, (None, "N", "S"))
    options = ImportOptions(
        _sheet_options(sheet, decimal_mark, date_order),
        PositionOptions(longitude, latitude, east_west, north_south),
    )
    imported = import_stations(Path(path), options, world_land())
    _warn(imported.notes)
    return to_frame(imported.features()).set_axis(imported.table.row_numbers)


def read_table(
    path: str | PathLike[str],
    *,
    sheet: str | None = None,
    decimal_mark: Any = None,
    date_order: Any = None,
) -> pd.DataFrame:
    """Do what the plugin's "Import table" does. The index is the rows' numbers in the file."""
    read = read_sheet(Path(path), _sheet_options(sheet, decimal_mark, date_order))
    _warn(read.notes)
    return to_frame(read.table).set_axis(read.table.row_numbers)


def example() -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """The stations and the adult fish of the simulated anchoveta survey."""
    return read_stations(FOLDER / "stations.csv"), read_table(FOLDER / "adults.csv")


def _check_frames(**frames: object) -> None:
    for name, frame in frames.items():
        if not isinstance(frame, pd.DataFrame | gpd.GeoSeries | None):
            raise InputError(
                tr(
                    "{parameter} must be a frame. Read a sheet with read_stations or read_table, "
                    "and a layer with geopandas.read_file.",
                    parameter=name,
                )
            )


def _sheet_options(sheet: str | None, decimal_mark: Any, date_order: Any) -> SheetOptions:
    check_choice("decimal_mark", decimal_mark, (None, ".", ","))
    check_choice("date_order", date_order, (None, "day_first", "month_first", "year_first"))
    return SheetOptions(sheet, None, decimal_mark, date_order)


def _warn(notes: Notes) -> None:
    for note in notes:
        if note.is_warning:
            warnings.warn(note.text, stacklevel=3)


def _shown(value: object) -> str:
    if isinstance(value, pd.DataFrame | pd.Series):
        return tr("{count} {count:row|rows}", count=len(value))
    return listing(value, most=50) if isinstance(value, list | tuple) else str(value)
