"""Reading sheets, and the whole analysis in one call."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import geopandas as gpd
import pandas as pd

from ..base.progress import Progress, silent
from ..base.text import listing, tr
from ..eggs.production.methods import Method
from ..examples import mackerel
from ..examples.anchoveta import FOLDER
from ..io.fish.follicles import Scale
from ..io.stations.positions import PositionOptions
from ..io.stations.reading import ImportOptions
from ..io.tables.sheet import SheetOptions, read_sheet
from ..io.values.clock import TimeFormat
from ..survey.boundary.world import world_land
from ..survey.identity import Identity
from ..survey.importing import import_stations
from ..workflow import analysis
from .arguments import File, Given, checked
from .convert import to_frame
from .display import warn
from .inputs import request_of, stations_of
from .results import Results

DecimalMark = Literal[".", ","]
DateOrder = Literal["day_first", "month_first", "year_first"]


def analyse(
    stations: gpd.GeoDataFrame,
    *,
    count: str | None = None,
    stages: Sequence[str] | str = (),
    effort: str | None = None,
    temperature: str | None = None,
    depth: str | None = None,
    time: str | None = None,
    utc_offset: float | None = None,
    time_format: TimeFormat = "auto",
    species: str | None = None,
    incubation_model: File | None = None,
    peak_hour: float | None = None,
    peak_sd: float | None = None,
    method: Method = "multinomial_glm",
    fixed_z: float | None = None,
    prior_z: float | None = None,
    z_sd: float | None = None,
    adults: pd.DataFrame | None = None,
    sex_codes: str | None = None,
    ovary_codes: str | None = None,
    follicle_codes: str | None = None,
    follicle_scale: Scale | None = None,
    sampling_codes: str | None = None,
    min_fish: int | None = None,
    year: int | None = None,
    boundary: gpd.GeoDataFrame | None = None,
    land: gpd.GeoDataFrame | None = None,
    clip_to_coast: bool = True,
    transect: str | None = None,
    stratum: str | None = None,
    cell_km: float | None = None,
    covariate_rasters: Sequence[File] | File = (),
    covariate_rasters_variable: Sequence[str] | str = (),
    covariate_rasters_date: str | None = None,
    survey_name: str | None = None,
    left_out: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Go from stations to maps and totals, P0 and biomass, as the plugin's "Analyse survey" does.

    Args:
        stations, count, effort, boundary, land, clip_to_coast, transect, stratum: As for `Survey`.
        year: Picks that year's stations and adults, and labels the result.
        temperature, depth: Columns that improve the GAM and the spatial model.
        covariate_rasters, covariate_rasters_variable, covariate_rasters_date: As for `Gam`.
        stages, time, utc_offset, time_format, species, incubation_model, peak_hour, peak_sd,
            method, fixed_z, prior_z, z_sd: As for `egg_production`. They give P0 and Z.
        adults, sex_codes, ovary_codes, follicle_codes, follicle_scale, sampling_codes, min_fish:
            As for `adult_parameters`. With stages, they give biomass.
        cell_km: The side of the rasters' cells. Left out, it suits the survey.
        left_out: Rows as messages number them, and the reason that the report prints, as in
            "12, 13: net torn; 40: sample lost".
        survey_name: For the report. Left out, it is the cruise and the year.
        progress: Is called with the fraction of the work that is done.

    >>> stations, _ = depm.example()
    >>> depm.analyse(stations.head(80), count="eggs", effort="effort_m2")
    Outputs of analyse
      AREA_KM2 ...
      TOTAL_KRIGING ...
    """
    given = checked(analyse, locals())
    request = request_of(stations_of(stations, left_out=left_out), given)
    found = analysis.analyse(request, given.pop("progress"))
    survey = Identity.of(request.stations.table, name=survey_name, year=request.year)
    found = replace(found, notes=warn(found.notes, given))
    return Results(found, stations.crs, settings_of(given), survey)


def read_stations(
    path: File,
    *,
    longitude: str | None = None,
    latitude: str | None = None,
    east_west: Literal["E", "W"] | None = None,
    north_south: Literal["N", "S"] | None = None,
    sheet: str | int | None = None,
    decimal_mark: DecimalMark | None = None,
    date_order: DateOrder | None = None,
) -> gpd.GeoDataFrame:
    """A station sheet as points, as the plugin's "Import stations" reads it.

    The index is the rows' numbers in the file.

    Args:
        path, sheet, decimal_mark, date_order: As for `read_table`.
        longitude, latitude: Their columns, if the names are not the usual ones.
        east_west, north_south: The hemisphere of positions that have no sign.

    >>> with open("tows.csv", "w") as file:
    ...     print("lat;lon;huevos", "23 30 S;71 15 W;12", sep="\\n", file=file)
    >>> depm.read_stations("tows.csv").geometry.y.round(6).tolist()
    [-23.5]
    """
    given = checked(read_stations, locals())
    positions = PositionOptions(longitude, latitude, east_west, north_south)
    options = ImportOptions(_sheet_options(given), positions)
    imported = import_stations(Path(path), options, world_land)
    warn(imported.notes, given)
    return to_frame(imported.features()).set_axis(imported.table.row_numbers)


def read_table(
    path: File,
    *,
    sheet: str | int | None = None,
    decimal_mark: DecimalMark | None = None,
    date_order: DateOrder | None = None,
) -> pd.DataFrame:
    """Any sheet as a frame, as the plugin's "Import table" reads it.

    The index is the rows' numbers in the file.

    Args:
        path: A CSV, XLSX or ODS file.
        sheet: The name or number of a workbook's sheet.
        decimal_mark: "." or ",", where the numbers do not show it.
        date_order: "day_first", "month_first" or "year_first", where the dates do not show it.

    >>> with open("fish.csv", "w") as file:
    ...     print("lance;peso", "1;21,5", "1;18,25", sep="\\n", file=file)
    >>> depm.read_table("fish.csv")["peso"].tolist()
    [21.5, 18.25]
    """
    given = checked(read_table, locals())
    read = read_sheet(Path(path), _sheet_options(given))
    warn(read.notes, given)
    return to_frame(read.table).set_axis(read.table.row_numbers)


def example() -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """The stations and the adult fish of the simulated anchoveta survey.

    >>> stations, adults = depm.example()
    >>> "stage_11" in stations
    True
    """
    return read_stations(FOLDER / "stations.csv"), read_table(FOLDER / "adults.csv")


def example_series() -> gpd.GeoDataFrame:
    """The tows of the simulated mackerel surveys: three years, with four periods in each.

    >>> depm.example_series().groupby(["year", "period"]).ngroups
    12
    """
    return read_stations(mackerel.FOLDER / "stations.csv")


def _sheet_options(given: Given) -> SheetOptions:
    sheet = None if given["sheet"] is None else str(given["sheet"])
    return SheetOptions(sheet, None, given["decimal_mark"], given["date_order"])


def settings_of(given: Given) -> dict[str, str]:
    """What repeats a call, for its report."""
    return {name: text for name, x in given.items() if x is not None and (text := _shown(x))}


def _shown(value: object) -> str:
    if isinstance(value, pd.DataFrame | pd.Series):
        return tr("{count} {count:row|rows}", count=len(value))
    return listing(value, most=50) if isinstance(value, tuple) else str(value)
