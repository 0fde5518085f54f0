"""The annual method: from the youngest eggs to daily production, and from that to the season's."""

from __future__ import annotations

import datetime as dt
from typing import Literal

import geopandas as gpd
import pandas as pd

from ..eggs.production.stage_duration import stage_production as from_stage_duration
from ..report.eggs.annual import annual_sections
from ..report.eggs.stage_duration import stage_report
from ..workflow.annual import annual_numbers, read_annual, read_stage_duration
from ..workflow.production import production_numbers
from .arguments import checked
from .display import warn
from .inputs import Arguments, area_of, stations_of
from .outputs import Outputs, first_figure


def stage_production(
    stations: gpd.GeoDataFrame,
    *,
    count: str,
    temperature: str,
    effort: str | None = None,
    second_temperature: str | None = None,
    stage_duration: Literal["mackerel_mendiola", "mackerel_lockwood", "horse_mackerel"]
    | None = None,
    duration_a: float | None = None,
    duration_b: float | None = None,
    fixed_z: float = 0,
    stratum: str | None = None,
    boundary: gpd.GeoDataFrame | None = None,
    transect: str | None = None,
    land: gpd.GeoDataFrame | None = None,
    clip_to_coast: bool = True,
) -> Outputs:
    """Daily egg production, as the plugin's "Production from the youngest eggs (mackerel)".

    Its layers are `stations`, with their `production` in eggs per m² and day, and `production`.

    Args:
        stations, effort, stratum, boundary, transect, land, clip_to_coast: As for `Survey`.
        count: The column of first-stage eggs in each tow.
        temperature, second_temperature: Columns in °C. The second fills the gaps of the first.
        stage_duration: "mackerel_mendiola", "mackerel_lockwood" or "horse_mackerel".
        duration_a, duration_b: In its place, those of hours = exp(A − B ln temperature).
        fixed_z: The mortality per day during the stage.

    >>> daily = depm.stage_production(
    ...     depm.example()[0].head(80), count="stage_1", effort="effort_m2",
    ...     temperature="temperature", duration_a=5.1, duration_b=1.3,
    ... )
    >>> "production" in daily.layers["stations"]
    True
    """
    given = checked(stage_production, locals())
    duration = read_stage_duration(Arguments(given))
    survey = area_of(given).counted(stations_of(stations), count, effort)
    found = from_stage_duration(survey, duration)
    return Outputs(
        "stage_production",
        {**production_numbers(found.whole), "STATION_MEAN": found.station_mean},
        {"stations": found.features(), "production": found.table},
        stations.crs,
        warn([*survey.notes, *found.notes], given),
        lambda: first_figure(*stage_report(found).sections),
    )


def annual_production(
    stations: gpd.GeoDataFrame,
    *,
    value: str,
    period: str | None = None,
    periods: pd.DataFrame | None = None,
    season_start: str | dt.date | None = None,
    season_end: str | dt.date | None = None,
    season_share: float | None = None,
    season_share_cv: float | None = None,
    seasons: pd.DataFrame | None = None,
    raising: Literal["rectangles", "tiles", "kriging", "model", "gam"] = "rectangles",
    realised_fecundity: float | None = None,
    realised_fecundity_cv: float | None = None,
    female_share: float = 0.5,
    weight_factor: float = 1.0,
    boundary: gpd.GeoDataFrame | None = None,
    transect: str | None = None,
    land: gpd.GeoDataFrame | None = None,
    clip_to_coast: bool = True,
) -> Outputs:
    """A season's eggs and the spawning biomass, as the plugin's "Annual egg production".

    Its layers are `periods` and any `rectangles`, and it plots the production curve.

    Args:
        stations, transect, land, clip_to_coast: As for `Survey`.
        value: The column of eggs per m² and day.
        period: The column of each tow's period. One cruise needs none.
        periods: A frame with `period`, `start` and `end`. Left out, the tows' dates give them.
        season_start, season_end: The first and the last day of spawning.
        season_share, season_share_cv: For one cruise, in place of those dates: the fraction of the
            season's eggs that are spawned on its median day, and its CV.
        seasons: In place of that fraction, the table that the plugin's "Spawning season" wrote.
        raising: "rectangles", or the name of an estimator, which runs with its defaults.
        realised_fecundity, realised_fecundity_cv: The season's eggs per gram of female, and its CV.
        female_share: The females' share of the spawning stock's weight.
        weight_factor: Multiplies the biomass, to convert it to the weight at spawning.
        boundary: Rectangles are cut to it, and the estimators fill it in every period.

    >>> stations = depm.example()[0].head(80).assign(production=lambda x: x["density"] / 2)
    >>> annual = depm.annual_production(stations, value="production", season_share=0.02)
    >>> round(annual.numbers["TOTAL"] / annual.layers["periods"]["daily_production"].item())
    50
    """
    given = checked(annual_production, locals())
    arguments, area = Arguments(given), area_of({**given, "stratum": None})
    found = read_annual(arguments, stations_of(stations), area)
    rectangles = {"rectangles": features} if (features := found.rectangles) else {}
    return Outputs(
        "annual_production",
        annual_numbers(found),
        {"periods": found.table, **rectangles},
        stations.crs,
        warn(arguments.log, given),
        lambda: first_figure(*annual_sections(found)),
    )
