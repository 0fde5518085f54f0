"""What planning one cruise and comparing many share: the sea, the ship, and the plan's files."""

from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.cruise.planning.plan import Plan, Ship
from ...depm_qgis.cruise.planning.waypoints import gpx, waypoint_sheet
from .. import styles
from ..framework.form import Form
from ..framework.outputs import Outputs


def declare_unit(form: Form) -> None:
    help = tr("The unit of the spacings. A nautical mile is 1852 m.")
    units = {"nmi": tr("Nautical miles"), "km": tr("Kilometres")}
    form.choice("SPACING_UNIT", tr("Unit of the spacings"), help, units)


def declare_bearing(form: Form, name: str) -> None:
    help = tr(
        "Degrees clockwise from true north: 270 runs west along a parallel. Left out, transects "
        "are square to the coast."
    )
    form.number(name, tr("Bearing of the transects"), help, low=0, high=360)


def declare_land(form: Form) -> None:
    help = tr(
        "It is cut out of the boundary, and the track goes round it. Left out, the boundary is "
        "used as it is, and the track goes round the coarse world map of QGIS."
    )
    form.layer("LAND", tr("Land"), help, "polygon", optional=True)


def declare_ship(form: Form) -> None:
    usual = Ship()
    help = tr("The speed between stations, and between transects.")
    form.number("SPEED_KNOTS", tr("Ship's speed (knots)"), help, usual.speed_knots, low=0)
    help = tr("All the time that a station adds: slowing down, the tow, and getting under way.")
    form.number(
        "STATION_MINUTES", tr("Time on station (minutes)"), help, usual.station_minutes, low=0
    )
    help = tr("The hours in which the ship steams or samples. Lower it to allow for lost time.")
    form.number(
        "WORKING_HOURS", tr("Working hours in a day"), help, usual.working_hours, low=0, high=24
    )


def declare_plan(form: Form, stations: str) -> None:
    """The outputs of a plan, with its stations under this name."""
    help = tr("Numbered in sailing order, with the miles and ship days spent up to each.")
    form.layer_output(stations, tr("Planned stations"), help, "point")
    help = tr("A line for each transect and each transit, in sailing order.")
    form.layer_output("TRACK", tr("Track"), help, "line")
    help = tr(
        "Stations and turning points in degrees and decimal minutes, with the true course and "
        "the miles to the next. Save it as XLSX or CSV for the bridge."
    )
    form.layer_output("WAYPOINTS", tr("Waypoint sheet"), help, "table", by_default=False)
    help = tr("The stations and the route, for a chart plotter or a GPS.")
    form.file_output("GPX", tr("Waypoints as GPX"), help, "GPX (*.gpx)", by_default=False)
    form.number_outputs(
        STATION_COUNT=tr("Number of stations"),
        DISTANCE_NMI=tr("Distance sailed (nautical miles)"),
        SHIP_DAYS=tr("Ship days"),
    )


def write_plan(out: Outputs, plan: Plan, stations: str) -> None:
    out.layer(stations, plan.stations(), styles.planned_stations("station"))
    out.layer("TRACK", plan.legs(), styles.track())
    out.layer("WAYPOINTS", waypoint_sheet(plan))
    out.file("GPX", lambda path: path.write_bytes(gpx(plan)))
