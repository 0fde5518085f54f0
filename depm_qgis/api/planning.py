"""Planning a cruise, and replanning it at sea."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from functools import partial
from typing import Any, Literal, TypeAlias

import geopandas as gpd
import shapely

from ..base.text import tr
from ..cruise.planning import routes, sheets
from ..cruise.planning.depths import USUAL_LEAST_DEPTH_M
from ..cruise.planning.fleet import Fleet
from ..cruise.planning.itinerary import Itinerary
from ..cruise.planning.ship import Ship, Towing
from ..cruise.planning.waters import USUAL_OFFSHORE_KM
from ..report.cruise.plan import track_section
from ..report.cruise.replan import choices_section
from ..report.cruise.track_chart import track_chart
from ..workflow.plan import plan_numbers, read_plan
from ..workflow.replan import read_replan, replan_numbers
from .arguments import File, checked
from .display import warn
from .inputs import Arguments
from .outputs import Outputs, first_figure

Unit = Literal["nmi", "km"]
Place: TypeAlias = gpd.GeoDataFrame | shapely.Point | Sequence[float]


def plan_transects(
    boundary: gpd.GeoDataFrame,
    *,
    transect_spacing: float | None = None,
    station_spacing: float,
    spacing_unit: Unit = "nmi",
    pattern: Literal["parallel", "latitudes", "coast"] = "parallel",
    bearing: float | None = None,
    past_transects: gpd.GeoDataFrame | None = None,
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
    ships: int = Fleet.ships,
    legs: int = Fleet.legs,
    port_days: float = Fleet.port_days,
    dense_strata: gpd.GeoDataFrame | None = None,
    dense_transects: int = 2,
    dense_stations: int = 1,
    land: gpd.GeoDataFrame | None = None,
    offshore_km: float = USUAL_OFFSHORE_KM,
    bathymetry: File | None = None,
    bathymetry_variable: str | None = None,
    bathymetry_date: str | None = None,
    least_depth_m: float = USUAL_LEAST_DEPTH_M,
    reverse: bool = False,
    random_start: bool = False,
    seed: int = 1,
    route_points: int = routes.USUAL_ROUTE_POINTS,
) -> Outputs:
    """Transects in any polygon, with their ship days, as the plugin's "Plan transects".

    Its layers are `stations`, `track`, `waypoints`, `bridge_sheet` and `station_sheet`. Its `files`
    are the GPX, the RTZ routes and the track chart, and it plots the track.

    Args:
        boundary: The polygons to survey.
        transect_spacing, station_spacing, spacing_unit: In "nmi" or "km".
        pattern: "parallel", on round "latitudes", or following the "coast".
        bearing: Of parallel transects, clockwise from north. Left out, square to the coast.
        past_transects: Stations or lines to repeat, in place of a pattern and its spacing.
        speed_knots, station_minutes, working_hours: The ship's speed, its time on each station,
            and the hours that it works in a day.
        weather_share, fishing_days: The fraction of all days that is lost, and the days of fishing.
        towing: Whether stations are made at "any" time, by "day" or by "night".
        start_port, end_port: Each a longitude and latitude, or a frame of one point. Without the
            second, the ship returns to the first.
        departure, time_zone: A date and time by the ship's clock, and that clock's hours from UTC.
        ships, legs, port_days: Ships that share the work, the legs of each, and the days between.
        dense_strata, dense_transects, dense_stations: Polygons to sample more closely, and how
            many times as many transects and stations they get.
        land: Polygons to cut out of the boundary, and to sail round.
        offshore_km: The least distance of stations and track from the coast.
        bathymetry, bathymetry_variable, bathymetry_date, least_depth_m: The path of a raster of
            depths or elevations, what to read of it, and the depth that the ship keeps.
        reverse: Whether to begin at the other end.
        random_start, seed: Whether to shift the pattern at random, and the seed for that.
        route_points: The most waypoints in one route of the GPX and RTZ.

    >>> survey = depm.Survey(depm.example()[0], count="eggs", effort="effort_m2")
    >>> plan = depm.plan_transects(survey.boundary, transect_spacing=20, station_spacing=5)
    >>> len(plan.layers["stations"]) == plan.numbers["STATION_COUNT"]
    True
    """
    given = checked(plan_transects, locals())
    arguments = Arguments(given)
    plan = read_plan(arguments)
    return Outputs(
        "plan_transects",
        plan_numbers(plan),
        plan_layers(plan) | _sheets(plan),
        boundary.crs,
        warn(arguments.log, given),
        lambda: first_figure(track_section(plan, "")),
        files=partial(_files, plan, given["route_points"], "plan", tr("Cruise plan")),
    )


def replan_survey(
    plan: gpd.GeoDataFrame,
    done: gpd.GeoDataFrame,
    *,
    position: Place,
    days_left: float,
    value: str | None = None,
    end_port: Place | None = None,
    boundary: gpd.GeoDataFrame | None = None,
    choice: Literal["best", "skip", "thin", "shorten"] = "best",
    departure: dt.date | str | None = None,
    time_zone: float | None = None,
    speed_knots: float | None = None,
    station_minutes: float | None = None,
    working_hours: float | None = None,
    weather_share: float | None = None,
    fishing_days: float | None = None,
    towing: Towing | None = None,
    land: gpd.GeoDataFrame | None = None,
    offshore_km: float | None = None,
    bathymetry: File | None = None,
    bathymetry_variable: str | None = None,
    bathymetry_date: str | None = None,
    least_depth_m: float | None = None,
    ship: int | None = None,
    route_points: int = routes.USUAL_ROUTE_POINTS,
) -> Outputs:
    """The planned stations that fit in the days left, as the plugin's "Replan at sea".

    It has the layers and files of `plan_transects`, and `dropped`, `extension` and `choices`. It
    plots the chosen one.

    Args:
        plan, done: All the planned stations, and the tows so far.
        position, days_left, end_port: Where the ship is, and when and where it must be in port.
        value: The column of `done` with eggs per m². It never decides which stations stay.
        boundary: The area of the plan. Left out, it is drawn round the planned stations.
        choice: To "skip" transects, "thin" stations or "shorten" transects, or the "best" of them.
        departure, time_zone: The date and time now, and the hours from UTC of the ship's clock,
            which are the plan's if left out.
        speed_knots, station_minutes, working_hours, weather_share, fishing_days, towing,
            offshore_km, least_depth_m: Left out, they are the plan's, with the fishing of the
            stations left.
        land, bathymetry, bathymetry_variable, bathymetry_date, route_points: As for
            `plan_transects`.
        ship: In a plan for several ships, the number of this one.

    >>> boundary = depm.Survey(depm.example()[0], count="eggs", effort="effort_m2").boundary
    >>> plan = depm.plan_transects(boundary, transect_spacing=20, station_spacing=8)
    >>> stations = plan.layers["stations"]
    >>> new = depm.replan_survey(stations, stations[:40], position=stations[39:40], days_left=2.5)
    >>> new.numbers["SHIP_DAYS"] <= 2.5, list(new.layers["choices"]["choice"])
    (True, ['skip', 'thin', 'shorten'])
    """
    given = checked(replan_survey, locals())
    arguments = Arguments(given)
    replan = read_replan(arguments)
    itinerary = replan.itinerary
    more = {"dropped": replan.dropped(), "extension": replan.extension, "choices": replan.table()}
    return Outputs(
        "replan_survey",
        replan_numbers(replan),
        plan_layers(itinerary) | _sheets(itinerary) | more,
        plan.crs,
        warn(arguments.log, given),
        lambda: first_figure(choices_section(replan)),
        files=partial(_files, itinerary, given["route_points"], "replan", tr("Replan at sea")),
    )


def plan_layers(plan: Itinerary) -> dict[str, Any]:
    waypoints = sheets.waypoint_sheet(plan)
    return {"stations": plan.stations(), "track": plan.legs(), "waypoints": waypoints}


def _sheets(plan: Itinerary) -> dict[str, Any]:
    return {"bridge_sheet": sheets.bridge_sheet(plan), "station_sheet": sheets.station_sheet(plan)}


def _files(plan: Itinerary, most_points: int, stem: str, title: str) -> dict[str, bytes]:
    parts = routes.routes_of(plan, most_points)
    files = {f"{stem}.gpx": routes.gpx(parts), f"{stem}.pdf": track_chart(plan, title)}
    return files | routes.rtz_files(parts, stem)
