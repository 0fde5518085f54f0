"""Planning a cruise."""

from __future__ import annotations

from typing import Any, Literal

import geopandas as gpd

from ..cruise.planning.plan import Plan, Ship
from ..cruise.planning.waypoints import waypoint_sheet
from ..report.cruise.plan import track_section
from ..workflow.plan import plan_numbers, read_plan
from .arguments import checked
from .display import warn
from .inputs import Arguments
from .outputs import Outputs, first_figure

Unit = Literal["nmi", "km"]


def plan_transects(
    boundary: gpd.GeoDataFrame,
    *,
    transect_spacing: float,
    station_spacing: float,
    spacing_unit: Unit = "nmi",
    bearing: float | None = None,
    speed_knots: float = Ship.speed_knots,
    station_minutes: float = Ship.station_minutes,
    working_hours: float = Ship.working_hours,
    dense_strata: gpd.GeoDataFrame | None = None,
    dense_transects: int = 2,
    dense_stations: int = 1,
    land: gpd.GeoDataFrame | None = None,
    reverse: bool = False,
    random_start: bool = False,
    seed: int = 1,
) -> Outputs:
    """Parallel transects in any polygon, with their ship days, as the plugin's "Plan transects".

    Its layers are `stations`, `track` and `waypoints`, and it plots the track.

    Args:
        boundary: The polygons to survey.
        transect_spacing, station_spacing, spacing_unit: In "nmi" or "km".
        bearing: Of the transects, clockwise from north. Left out, they are square to the coast.
        speed_knots, station_minutes, working_hours: The ship's speed, its time on each station,
            and the hours that it works in a day.
        dense_strata, dense_transects, dense_stations: Polygons to sample more closely, and how
            many times as many transects and stations they get.
        land: Polygons to cut out of the boundary, and to sail round.
        reverse: Whether to begin at the south or east end.
        random_start, seed: Whether to shift the pattern at random, and the seed for that.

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
        plan_layers(plan),
        boundary.crs,
        warn(arguments.log, given),
        lambda: first_figure(track_section(plan, "")),
    )


def plan_layers(plan: Plan) -> dict[str, Any]:
    return {"stations": plan.stations(), "track": plan.legs(), "waypoints": waypoint_sheet(plan)}
