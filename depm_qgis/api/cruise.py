"""Comparing designs for a cruise."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import Literal

import geopandas as gpd
import pandas as pd

from ..cruise.planning.depths import USUAL_LEAST_DEPTH_M
from ..cruise.planning.ship import Ship, Towing
from ..cruise.planning.waters import USUAL_OFFSHORE_KM
from ..cruise.simulation.fishing import USUAL_HAULS_PER_DAY
from ..cruise.simulation.tables import designs_table, replicates_table, series_table
from ..io.values.clock import TimeFormat
from ..report.cruise.designs import precision_section
from ..workflow.designs import compare_designs
from .arguments import File, checked, listed, require
from .convert import WGS84
from .display import warn
from .inputs import Arguments
from .outputs import Outputs, first_figure
from .planning import Place, Unit, plan_layers
from .variogram import AnyModel


def simulate_designs(
    boundary: gpd.GeoDataFrame | None = None,
    *,
    transect_spacings: Sequence[float] | float,
    station_spacings: Sequence[float] | float,
    spacing_unit: Unit = "nmi",
    stations: gpd.GeoDataFrame | None = None,
    value: str | None = None,
    group: Sequence[str] | str | None = None,
    target_cv: float | None = None,
    target_of: Literal["eggs", "production", "biomass"] | None = None,
    max_days: float | None = None,
    adult_cv: float | None = None,
    estimator: Literal["mean", "tiles", "kriging"] = "mean",
    species: str | None = None,
    incubation_model: File | None = None,
    peak_hour: float | None = None,
    peak_sd: float | None = None,
    stages: Sequence[str] | str | None = None,
    temperature: str | None = None,
    time: str | None = None,
    utc_offset: float | None = None,
    time_format: TimeFormat = "auto",
    true_z: float | None = None,
    cohort_cv: float | None = None,
    tow_area_m2: float | None = None,
    water_temperature: float | None = None,
    z_sd: float | None = None,
    adults: pd.DataFrame | None = None,
    adult_hauls: int | None = None,
    hauls_per_day: float = USUAL_HAULS_PER_DAY,
    zeros: Literal["independent", "patchy"] = "independent",
    conditional: bool = False,
    speed_knots: float = Ship.speed_knots,
    station_minutes: float = Ship.station_minutes,
    working_hours: float = Ship.working_hours,
    weather_share: float = Ship.weather_share,
    fishing_days: float = Ship.fishing_days,
    towing: Towing = "any",
    start_port: Place | None = None,
    end_port: Place | None = None,
    departure: dt.date | str | None = None,
    time_zone: float | None = None,
    transect_bearing: float | None = None,
    land: gpd.GeoDataFrame | None = None,
    offshore_km: float = USUAL_OFFSHORE_KM,
    bathymetry: File | None = None,
    bathymetry_variable: str | None = None,
    bathymetry_date: str | None = None,
    least_depth_m: float = USUAL_LEAST_DEPTH_M,
    empty_stations: int | None = None,
    core_length: float | None = None,
    net_area_m2: float | None = None,
    length_km: float | None = None,
    width_km: float | None = None,
    log_mean: float | None = None,
    partial_sill: float | None = None,
    nugget: float | None = None,
    range_km: float | None = None,
    positive_fraction: float | None = None,
    patch_range_km: float | None = None,
    model: AnyModel = "exponential",
    bearing: float = 0,
    anisotropy: float = 1,
    box_cox: float | None = None,
    engine: Literal["built_in", "gstools"] = "built_in",
    cell_km: float | None = None,
    replicates: int = 1000,
    seed: int = 1,
) -> Outputs:
    """Survey simulated egg fields with each pair of spacings, as "Compare survey designs" does.

    Its layers are `designs`, `series`, `replicates` and those of the chosen plan, and it plots CV
    against ship days.

    Args:
        boundary: The polygons to survey. Left out, a rectangle, or else the past survey's water.
        length_km, width_km: That rectangle, along the coast and out from it.
        transect_spacings, station_spacings, spacing_unit: Those to try, in "nmi" or "km".
        stations, value: A past survey and its column of eggs per m², to which the field is fitted.
        group: The columns that part `stations` into a series, whose worst survey then decides.
        log_mean, partial_sill, nugget, range_km, positive_fraction: The field of log density, and
            the share of the area with eggs, in place of a past survey's.
        model, bearing, anisotropy, box_cox: The form of the field's variogram, and its transform.
        zeros, patch_range_km: Water without eggs is "independent", or "patchy" with this range.
        conditional: Whether every field has the past survey's densities at its stations.
        target_cv, max_days, estimator: What the chosen design must meet, and by which estimator.
        target_of: "eggs", "production" or "biomass". Left out, the last that can be simulated.
        species, incubation_model, peak_hour, peak_sd: As for `egg_production`. With a species or
            a model, eggs are staged and aged, which gives the CV of production.
        stages, temperature, time, utc_offset, time_format: The past survey's, as for that too.
        true_z, cohort_cv, tow_area_m2, water_temperature: In place of the past survey's: the
            mortality per day, the CV between nights at a station, the area of a tow, and °C.
        z_sd: The SD of a prior Z that the analysis will use. Left out, each survey estimates Z.
        adults: Past fish or hauls, or their table of parameters. They give the CV of biomass, and
            the split of days between plankton and fishing.
        adult_cv, adult_hauls: In their place: the joint CV of the adult parameters, and the hauls
            that gave it. Without the hauls, that CV costs no ship days.
        hauls_per_day: The usable hauls of a day of fishing.
        speed_knots, station_minutes, working_hours, weather_share, fishing_days, towing,
            start_port, end_port, departure, time_zone, land, offshore_km, bathymetry,
            bathymetry_variable, bathymetry_date, least_depth_m: As for `plan_transects`.
        transect_bearing: Clockwise from north. Left out, transects are square to the coast.
        empty_stations, core_length: A transect ends after so many empty stations in a row, beyond
            this length in the unit of the spacings.
        net_area_m2: The area that a tow samples, which adds the noise of counting eggs.
        engine: "built_in" or "gstools".
        cell_km, replicates, seed: The fields' cells, their number, and their seed.

    >>> field = dict(log_mean=3, partial_sill=1, nugget=0.3, range_km=30, positive_fraction=0.6)
    >>> found = depm.simulate_designs(
    ...     length_km=120, width_km=60, **field,
    ...     transect_spacings=[10, 20], station_spacings=5, replicates=20,
    ... )
    >>> sorted(set(found.layers["designs"]["transect_spacing"]))
    [10.0, 20.0]
    """
    given = checked(simulate_designs, locals())
    require(given, "transect_spacings", "station_spacings")
    spacings = [sorted(set(listed(given[f"{x}_spacings"]))) for x in ("transect", "station")]
    arguments = Arguments(given)
    found = compare_designs(arguments, spacings)
    advice, (each, notes) = found.advice, replicates_table(found.advice)
    arguments.log.say(*notes)
    tables = {"designs": designs_table(advice), "series": series_table(advice), "replicates": each}
    return Outputs(
        "simulate_designs",
        found.numbers(),
        {**tables, **plan_layers(found.plan)},
        next((x.crs for x in (boundary, stations) if x is not None), WGS84),
        warn(arguments.log, given),
        lambda: first_figure(precision_section(advice)),
    )
