"""The rest of a cruise, from a user's parameters."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ..base.arrays import Mask
from ..base.errors import InputError
from ..base.notes import info, warning
from ..base.progress import Progress, silent
from ..base.text import listing, number, percent, tr
from ..cruise.planning.area import without_land
from ..cruise.planning.depths import USUAL_LEAST_DEPTH_M
from ..cruise.planning.ship import Ship
from ..cruise.planning.waters import USUAL_OFFSHORE_KM, Waters, with_ports
from ..cruise.replanning.catch import open_transects
from ..cruise.replanning.done import Done
from ..cruise.replanning.planned import Planned
from ..cruise.replanning.replan import Replan, replan_survey
from ..survey.stations import Stations
from ..survey.survey import Survey
from .parameters import Parameters
from .plan import plan_numbers, read_point, read_ship, with_limits


def read_replan(given: Parameters, progress: Progress = silent) -> Replan:
    given.require("DAYS_LEFT")
    stations, value = given.stations("PLAN"), given.plain("VALUE")
    given.log.say(*stations.notes)
    planned, waters = _read_plan_and_waters(given, stations)
    if len(table := given.table("DONE")):
        tows = given.stations("DONE", stations.frame)
    else:
        tows = Stations(table, stations.frame, np.empty((0, 2)))
    done, ours = Done.of(tows, planned, value), _read_share(given, planned)
    ship = _read_ship(given, planned, left := ours & ~done.mask(planned))
    given.log.say(*planned.leg_notes(ours & ~left, left))
    replan = replan_survey(
        planned,
        done,
        waters,
        ship,
        given.plain("DAYS_LEFT"),
        ours=ours,
        value=value if len(done.tows) else None,
        choice=given.plain("CHOICE"),
        progress=progress,
    )
    given.log.say(*replan.notes)
    return replan


def replan_numbers(replan: Replan) -> dict[str, float]:
    choice, catch = replan.choice, replan.catch
    return {
        **plan_numbers(replan.itinerary),
        "CV": replan.cv(choice),
        "PLANNED_CV": replan.cv(replan.yardsticks["all"]),
        "UNSAMPLED_KM2": choice.unsampled_km2,
        "RUNNING_TOTAL": catch.total if catch else math.nan,
        "OPEN_ENDS": len(open_transects(replan.extension)) if catch else math.nan,
    }


def _read_plan_and_waters(given: Parameters, stations: Stations) -> tuple[Planned, Waters]:
    frame = stations.frame
    position, port = (read_point(given, name, frame) for name in ("POSITION", "END_PORT"))
    boundary = given.area("BOUNDARY", frame)[1] if given.has("BOUNDARY") else None
    extent = shapely.multipoints(stations.xy) if boundary is None else boundary
    land = given.land(frame, with_ports(extent, position, port))
    planned = Planned.of(stations, land)
    if boundary is None:
        boundary = Survey.of(stations, land=land).boundary
        text = tr(
            "The boundary was drawn round the planned stations, and holds {area} km².",
            area=number(boundary.area),
        )
        given.log.say(info("boundary_from_plan", text))
    elif given.has("LAND"):
        boundary = without_land(boundary, land)[0]
    else:
        survey = Survey.of(stations, boundary=boundary, land=land)
        given.log.say(*(note for note in survey.notes if note.code == "land_in_boundary"))
    if shapely.dwithin(boundary, shapely.points(stations.xy), planned.station_km).mean() < 0.5:
        raise InputError(tr("Most planned stations lie outside the boundary. Check both layers."))
    if port is None:
        text = tr(
            "Without {parameter}, no days are kept for the way to port.",
            parameter=given.label("END_PORT"),
        )
        given.log.say(warning("no_end_port", text))
    offshore_km = planned.setting("coast_km")
    offshore_km = USUAL_OFFSHORE_KM if offshore_km is None else offshore_km
    if planned.setting("depth_m") is not None and not given.has("BATHYMETRY"):
        text = tr("The plan kept a least depth. Give its bathymetry, so that the new track does.")
        given.log.say(warning("bathymetry_missing", text))
    waters = Waters(frame, boundary, land, offshore_km, None, position, port)
    least_m = planned.setting("least_m")
    return planned, with_limits(given, waters, USUAL_LEAST_DEPTH_M if least_m is None else least_m)


def _read_share(given: Parameters, planned: Planned) -> Mask:
    """The planned stations that fall to this ship."""
    table = planned.stations.table
    ships = table.labels("ship") if "ship" in table else np.full(len(table), "1")
    if given.has("SHIP"):
        if not (ours := ships == str(given.plain("SHIP"))).any():
            text = tr(
                "The plan has no such ship. Its ships are: {ships}.",
                ships=listing(sorted(set(ships))),
            )
            raise InputError(text)
        return ours
    if len(set(ships)) > 1:
        text = tr(
            "The plan is for {count} ships, and this one was given all that is left. To replan "
            "only its own part, set {parameter}.",
            count=len(set(ships)),
            parameter=given.label("SHIP"),
        )
        given.log.say(warning("several_ships", text))
    return np.ones(len(table), dtype=bool)


def _read_ship(given: Parameters, planned: Planned, left: Mask) -> Ship:
    """As it was planned, but for what is given."""
    as_planned = planned.ship(left)
    ship = read_ship(given, planned.stations.frame, as_planned, planned.setting("zone_h"))
    text = tr(
        "The days left are reckoned at {speed} knots, {minutes} minutes a station and {hours} "
        "working hours a day, with {fishing} days of fishing and {weather} lost to weather.",
        speed=number(ship.speed_knots),
        minutes=number(ship.station_minutes),
        hours=number(ship.working_hours),
        fishing=number(ship.fishing_days, 3),
        weather=percent(ship.weather_share, 0),
    )
    is_guess = as_planned is None and not (
        given.has("SPEED_KNOTS") and given.has("STATION_MINUTES")
    )
    if is_guess:
        text += " " + tr("The plan does not say how fast its ship works, so check these.")
    given.log.say(warning("ship_used", text, only_if=is_guess))
    return ship
