"""The report of a planned cruise."""

from __future__ import annotations

from ...base.text import number, tr
from ...cruise.planning.plan import Plan, Ship
from ...cruise.planning.waypoints import transect_sheet
from ..document.parts import Facts, Listing, Plot, Report, Section
from ..maps.survey_maps import track_map


def plan_report(plan: Plan) -> Report:
    method = tr(
        "Transects are rhumb lines on WGS 84. Their spacing holds along the middle of the "
        "boundary, and that of stations along each transect. Each piece of transect is sailed "
        "whole, in a steady advance along the coast unless another order is clearly shorter. "
        "Passages that land blocks take the shortest way round it."
    )
    sections = [track_section(plan, tr("Track")), transects_section(plan)]
    return Report(tr("Cruise plan"), [plan_facts(plan)], sections, [method, ship_method(plan.ship)])


def plan_facts(plan: Plan) -> Facts:
    return {
        tr("Spacing of transects × stations"): plan.design.label,
        tr("True bearing of the transects, going offshore"): f"{number(plan.area.bearing)}°",
        tr("Survey area (km²)"): plan.area.boundary.area,
        tr("Transects"): plan.transect_count,
        tr("Stations"): len(plan.layout),
        tr("Distance sailed (nautical miles)"): plan.distance_nmi,
        tr("Ship days"): number(plan.ship_days, 3),
    }


def track_section(plan: Plan, title: str) -> Section:
    area, track = plan.area, plan.track
    figure = track_map(area.frame, area.boundary, track.xy[plan.at_station], track.xy, area.land)
    return Section(title, [Plot(figure, tr("Not for navigation: check it on a nautical chart."))])


def transects_section(plan: Plan) -> Section:
    headings = {
        "transect": tr("Transect"),
        "stations": tr("Stations"),
        "start": tr("From"),
        "end": tr("To"),
        "ship_days": tr("Ship days at its end"),
    }
    return Section(tr("Transects in sailing order"), [Listing(transect_sheet(plan), headings)])


def ship_method(ship: Ship) -> str:
    return tr(
        "Ship days are the track, transits included, at {speed} knots, plus {minutes} minutes on "
        "each station, in days of {hours} working hours. They leave out the passages from and to "
        "port, fishing for adults, and bad weather.",
        speed=number(ship.speed_knots),
        minutes=number(ship.station_minutes),
        hours=number(ship.working_hours),
    )
