"""The plan of a cruise, from a user's parameters."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

import numpy as np
import shapely

from ..base.arrays import Floats
from ..base.errors import InputError
from ..base.notes import info, warning
from ..base.progress import Progress, silent
from ..base.text import listing, number, tr
from ..cruise.planning.area import PlanningArea
from ..cruise.planning.depths import USUAL_LEAST_DEPTH_M, Depths
from ..cruise.planning.design import KM_PER_UNIT, Design
from ..cruise.planning.fleet import Fleet
from ..cruise.planning.itinerary import Itinerary
from ..cruise.planning.layout import DenseStrata, random_starts
from ..cruise.planning.past_lines import past_lines
from ..cruise.planning.patterns import Coastwise, Parallel, PastLines, Pattern, RoundLatitudes
from ..cruise.planning.plan import Plan, plan_transects
from ..cruise.planning.ship import Ship
from ..cruise.planning.waters import Waters, points_in, with_ports
from ..survey.frame import Frame
from ..survey.stations import MAX_REACH_KM
from .parameters import Parameters, required

PATTERNS: dict[str, type[Pattern]] = {
    "parallel": Parallel,
    "latitudes": RoundLatitudes,
    "coast": Coastwise,
}
SHIP_PARAMETERS = [
    "SPEED_KNOTS",
    "STATION_MINUTES",
    "WORKING_HOURS",
    "WEATHER_SHARE",
    "FISHING_DAYS",
    "TOWING",
]


def read_plan(given: Parameters, progress: Progress = silent) -> Plan:
    frame, boundary = given.area("BOUNDARY", _steady_frame(*given.area("BOUNDARY")))
    pattern = _read_pattern(given, frame)
    design, denser = _read_design(given, pattern), None
    if given.has("DENSE_STRATA"):
        factors = given.plain("DENSE_TRANSECTS"), given.plain("DENSE_STATIONS")
        denser = DenseStrata(given.area("DENSE_STRATA", frame)[1], *factors)
    rng = np.random.default_rng(given.plain("SEED"))
    plan = plan_transects(
        read_planning_area(given, frame, boundary, _read_bearing(given, pattern)),
        design,
        read_ship(given, frame),
        start=random_starts(1, rng)[0] if given.plain("RANDOM_START") else None,
        denser=denser,
        pattern=pattern,
        fleet=Fleet(*map(given.plain, ("SHIPS", "LEGS", "PORT_DAYS"))),
        reverse=given.plain("REVERSE"),
        progress=progress,
    )
    given.log.say(*plan.notes)
    return plan


def read_planning_area(
    given: Parameters, frame: Frame, boundary: shapely.Geometry, bearing: float | None
) -> PlanningArea:
    """With the ship's ports and limits. It returns to its start unless it has another end."""
    start, end = (read_point(given, name, frame) for name in ("START_PORT", "END_PORT"))
    land = given.land(frame, with_ports(boundary, start, end))
    area = PlanningArea.of(
        frame, boundary, land, bearing, cut_land=given.has("LAND") and given.has("BOUNDARY")
    )
    waters = replace(area.waters, start_port=start, end_port=start if end is None else end)
    return replace(area, waters=with_limits(given, waters))


def read_rectangle(
    given: Parameters, length_km: float, width_km: float, bearing: float | None
) -> PlanningArea:
    if placed := [given.label(x) for x in ("START_PORT", "END_PORT", "BATHYMETRY") if given.has(x)]:
        raise InputError(
            tr(
                "A rectangle has no place on the map. Give a boundary, or leave out {parameters}.",
                parameters=listing(placed),
            )
        )
    return PlanningArea.rectangle(length_km, width_km, bearing)


def with_limits(given: Parameters, waters: Waters, least_m: float = USUAL_LEAST_DEPTH_M) -> Waters:
    """With any distance from the coast, bathymetry and least depth that were given."""
    if given.has("OFFSHORE_KM"):
        waters = replace(waters, offshore_km=given.plain("OFFSHORE_KM"))
    asked_m = given.plain("LEAST_DEPTH_M")
    if not given.has("BATHYMETRY"):
        if asked_m not in (None, 0, USUAL_LEAST_DEPTH_M):
            say_ignored_without(given, "LEAST_DEPTH_M", "BATHYMETRY")
        return waters
    least_m = least_m if asked_m is None else asked_m
    sea = points_in(waters.boundary, 2000)
    sea = sea if (ashore := waters.ashore(sea)).all() else sea[~ashore]
    depths = Depths.of(waters.frame, given.raster("BATHYMETRY"), least_m, sea)
    if depths.sign < 0:
        text = tr("The bathymetry was read as elevations, which are negative at sea.")
    else:
        text = tr("The bathymetry was read as depths, which are positive at sea.")
    given.log.say(info("bathymetry_sign", text))
    return replace(waters, depths=depths)


def read_point(given: Parameters, name: str, frame: Frame) -> Floats | None:
    """A port or the ship's position in km, if it was given."""
    if not given.has(name):
        return None
    lonlat = given.point(name)
    if (np.abs(lonlat) <= (360, 90)).all() and np.hypot(
        *(xy := frame.to_km(lonlat))
    ) < MAX_REACH_KM:
        return xy
    raise InputError(
        tr(
            "{parameter} lies more than {reach} km from the survey. Check its coordinates and "
            "their CRS: longitude comes first.",
            parameter=given.label(name),
            reach=number(MAX_REACH_KM),
        )
    )


def read_ship(
    given: Parameters, frame: Frame, usual: Ship | None = None, zone_h: float | None = None
) -> Ship:
    """What was left out is as in the `usual` ship, whose clock may be known."""
    chosen = {name.lower(): given.plain(name) for name in SHIP_PARAMETERS if given.has(name)}
    ship = replace(usual or Ship(), **chosen)
    if given.has("DEPARTURE"):
        return replace(ship, departure=_read_departure(given, frame, ship, zone_h))
    if ship.towing != "any":
        text = tr(
            "Without a date in {parameter}, days and nights are taken to be 12 hours long.",
            parameter=given.label("DEPARTURE"),
        )
        given.log.say(info("equinox_assumed", text))
    return ship


def plan_numbers(plan: Itinerary) -> dict[str, float]:
    return {
        "STATION_COUNT": len(plan.order),
        "DISTANCE_NMI": plan.distance_nmi,
        "SHIP_DAYS": plan.ship_days,
    }


def _steady_frame(frame: Frame, boundary: shapely.Geometry) -> Frame:
    """One that does not depend on where the boundary's rings start, or on their vertices."""
    lon, lat = frame.to_lonlat(boundary.centroid.coords[0], wrap=False).round(1).tolist()
    return Frame(lon if frame.lon > 180 else (lon + 180) % 360 - 180, min(max(lat, -89), 89))


def _read_pattern(given: Parameters, frame: Frame) -> Pattern:
    if not given.has("PAST_TRANSECTS"):
        return PATTERNS[given.plain("PATTERN")]()
    ignored = [x for x in ("TRANSECT_SPACING", "BEARING") if given.has(x)]
    ignored += ["PATTERN"] * (given.plain("PATTERN") != "parallel")
    ignored += ["RANDOM_START"] * given.plain("RANDOM_START")
    ignored += ["DENSE_TRANSECTS"] * (
        given.has("DENSE_STRATA") and given.plain("DENSE_TRANSECTS") > 1
    )
    for name in ignored:
        _say_ignored(given, name, "PAST_TRANSECTS")
    name = "PAST_TRANSECTS"
    pattern, notes = past_lines(*given.features(name), frame, given.label(name))
    given.log.say(*notes)
    return pattern


def _read_design(given: Parameters, pattern: Pattern) -> Design:
    unit = given.plain("SPACING_UNIT")
    if isinstance(pattern, PastLines):
        spacing = float(f"{pattern.spacing_km / KM_PER_UNIT[unit]:.3g}")
        return Design(spacing, required(given, "STATION_SPACING")[0], unit)
    transects, stations = required(given, "TRANSECT_SPACING", "STATION_SPACING")
    return Design(transects, stations, unit)


def _read_bearing(given: Parameters, pattern: Pattern) -> float | None:
    bearing = given.plain("BEARING")
    if isinstance(pattern, Parallel):
        return bearing
    if isinstance(pattern, PastLines):
        return pattern.bearing
    on_parallels = isinstance(pattern, RoundLatitudes)
    if bearing is not None:
        if on_parallels and bearing % 180 == 90:
            return bearing
        _say_ignored(given, "BEARING", "PATTERN")
    return 270.0 if on_parallels else None


def say_ignored_without(given: Parameters, length: str, rule: str) -> None:
    text = tr(
        "{length} has no effect without {rule}.", length=given.label(length), rule=given.label(rule)
    )
    given.log.say(warning("parameter_ignored", text))


def _say_ignored(given: Parameters, name: str, because: str) -> None:
    text = tr(
        "{parameter} has no effect, since {other} sets the transects.",
        parameter=given.label(name),
        other=given.label(because),
    )
    given.log.say(warning("parameter_ignored", text))


def _read_departure(
    given: Parameters, frame: Frame, ship: Ship, zone_h: float | None
) -> dt.datetime:
    """By the ship's clock: `TIME_ZONE`, or else the time's own zone, `zone_h`, or the sea's."""
    try:
        moment = dt.datetime.fromisoformat(
            str(given.plain("DEPARTURE")).strip().replace("Z", "+00:00")
        )
    except ValueError:
        moment = dt.datetime.min
    if not 1900 < moment.year < 2200:
        raise InputError(
            tr(
                "{parameter} must be a date and time such as 2027-03-15 08:00.",
                parameter=given.label("DEPARTURE"),
            )
        )
    hours, offset = given.plain("TIME_ZONE"), moment.utcoffset()
    if hours is None and offset is None and (hours := zone_h) is None:
        hours = round(((frame.lon + 180) % 360 - 180) / 15)
        text = tr(
            "The ship's clock was taken to be UTC{zone}, the zone of this longitude. If it is "
            "not, set {parameter}, or daylight will be reckoned wrongly.",
            zone=f"{hours:+d}",
            parameter=given.label("TIME_ZONE"),
        )
        if ship.towing != "any":
            given.log.say(warning("time_zone_assumed", text))
    if hours is None:
        return moment
    zone = dt.timezone(dt.timedelta(hours=hours))
    return moment.replace(tzinfo=zone) if offset is None else moment.astimezone(zone)
