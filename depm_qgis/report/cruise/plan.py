"""The report of a planned cruise."""

from __future__ import annotations

import numpy as np
import shapely

from ...base.table import Table
from ...base.text import fixed, number, percent, tr
from ...base.units import KM_PER_NMI
from ...cruise.planning.itinerary import Itinerary, Voyage
from ...cruise.planning.patterns import Parallel, RoundLatitudes
from ...cruise.planning.plan import Plan
from ...cruise.planning.sheets import clock_text, transect_sheet
from ...cruise.planning.ship import Ship
from ..document.parts import Block, Facts, Listing, Plot, Report, Section
from ..maps.survey_maps import track_map


def plan_report(plan: Plan) -> Report:
    method = tr(
        "Transects are rhumb lines on WGS 84. Their spacing holds along the middle of the "
        "boundary, and that of stations along each transect. Each piece of transect is sailed "
        "whole, in a steady advance along the coast unless another order is clearly shorter. "
        "Passages that land or shallows block take a short way round them."
    )
    sections = [days_section(plan), track_section(plan, tr("Track")), transects_section(plan)]
    return Report(tr("Cruise plan"), [plan_facts(plan)], sections, [method, ship_method(plan.ship)])


def plan_facts(plan: Plan) -> Facts:
    bearing = {tr("True bearing of the transects, going offshore"): f"{number(plan.area.bearing)}°"}
    return {
        tr("Spacing of transects × stations"): plan.design.label,
        **(bearing if isinstance(plan.pattern, Parallel | RoundLatitudes) else {}),
        tr("Survey area (km²)"): plan.area.boundary.area,
        tr("Transects"): plan.transect_count,
        tr("Stations"): len(plan.layout),
        tr("Distance sailed (nautical miles)"): plan.distance_nmi,
        tr("Ship days"): number(plan.ship_days, 3),
    }


def towing_names() -> dict[str, str]:
    return {"any": tr("At any time"), "day": tr("By day only"), "night": tr("By night only")}


def days_section(plan: Itinerary) -> Section:
    """Where the ship days go, and how they are shared."""
    uses = [_uses(voyage) for voyage in plan.voyages]
    days = {use: sum(voyage[use] for voyage in uses) for use in uses[0]}
    blocks: list[Block] = [{use: fixed(x, 2) for use, x in days.items()}]
    if len(plan.voyages) > 1 or plan.voyages[0].ship.departure:
        names = plan.labels.labels("station")
        table = Table.from_rows(
            {
                "ship": x.ship_number,
                "leg": x.leg,
                "stations": "–".join(names[x.track.order[[0, -1]]] if len(x.track.order) else []),
                "miles": round(x.distance_nmi),
                "days": round(x.ship_days, 2),
                "departure": clock_text(x.ship.departure),
                "arrival": clock_text(x.arrivals[-1]),
            }
            for x in plan.voyages
        )
        headings = {
            "ship": tr("Ship"),
            "leg": tr("Leg"),
            "stations": tr("Stations"),
            "miles": tr("Miles"),
            "days": tr("Ship days"),
            "departure": tr("Departure"),
            "arrival": tr("Arrival"),
        }
        blocks.append(_listing(table, headings))
    return Section(tr("Where the ship days go"), blocks)


def track_section(plan: Itinerary, title: str) -> Section:
    waters, tracks = plan.waters, [x.track.xy for x in plan.voyages if len(x.track.xy) > 1]
    xy, lines = plan.layout.xy[plan.order], shapely.MultiLineString(tracks)
    figure = track_map(waters.frame, waters.boundary, xy, lines, waters.land)
    return Section(title, [Plot(figure, tr("Not for navigation: check it on a nautical chart."))])


def transects_section(plan: Itinerary) -> Section:
    headings = {
        "ship": tr("Ship"),
        "transect": tr("Transect"),
        "stations": tr("Stations"),
        "start": tr("From"),
        "end": tr("To"),
        "arrival": tr("Arrival"),
        "ship_days": tr("Ship days at its end"),
    }
    return Section(tr("Transects in sailing order"), [_listing(transect_sheet(plan), headings)])


def ship_method(ship: Ship) -> str:
    return tr(
        "Ship days are the track, with its transits and any passages from and to port, at {speed} "
        "knots, plus {minutes} minutes on each station, in days of {hours} working hours. Stations "
        "are made {towing}. Fishing adds {fishing} days, and {weather} of all days are lost to "
        "weather. Times of arrival spread both evenly over the cruise.",
        speed=number(ship.speed_knots),
        minutes=number(ship.station_minutes),
        hours=number(ship.working_hours),
        towing=towing_names()[ship.towing].lower(),
        fishing=number(ship.fishing_days, 3),
        weather=percent(ship.weather_share, 0),
    )


def _uses(voyage: Voyage) -> dict[str, float]:
    ship, track = voyage.ship, voyage.track
    at_stations = track.sailed_km[track.at_station]
    working_km = float(np.ptp(at_stations)) if len(at_stations) else 0.0
    passages_km = voyage.distance_nmi * KM_PER_NMI - working_km
    return {
        tr("Steaming between stations"): float(ship.work_days(working_km, 0)),
        tr("On station"): float(ship.work_days(0, len(at_stations))),
        tr("Passages to and from the stations"): abs(float(ship.work_days(passages_km, 0))),
        tr("Waiting for daylight or dark"): voyage.timetable.waiting_days,
        tr("Fishing"): ship.fishing_days,
        tr("Weather"): ship.weather_share * voyage.ship_days,
    }


def _listing(table: Table, headings: dict[str, str]) -> Listing:
    """Without the columns that are empty, or that number a single ship or leg."""

    def is_idle(field: str) -> bool:
        return set(table.cells(field)) <= {1 if field in ("ship", "leg") else None}

    return Listing(table, {field: title for field, title in headings.items() if not is_idle(field)})
