"""What planning, comparing and replanning share: the sea, the ship, and the plan's files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis import core

from ...depm_qgis.base.notes import info, warning
from ...depm_qgis.base.text import listing, tr
from ...depm_qgis.cruise.planning import routes, sheets
from ...depm_qgis.cruise.planning.depths import USUAL_LEAST_DEPTH_M
from ...depm_qgis.cruise.planning.itinerary import Itinerary
from ...depm_qgis.cruise.planning.ship import MOST_WEATHER_SHARE, Ship
from ...depm_qgis.cruise.planning.waters import USUAL_OFFSHORE_KM
from ...depm_qgis.report.cruise.plan import towing_names
from ...depm_qgis.report.cruise.track_chart import track_chart
from .. import styles
from ..framework.form import Form
from ..framework.inputs import Inputs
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


def declare_land(form: Form, *, as_planned: bool = False) -> None:
    """The land and the depths, and how far the ship keeps from them."""
    help = tr(
        "It is cut out of the boundary, and the track goes round it. Left out, the boundary is "
        "used as it is, and the ship keeps off the built-in coast."
    )
    form.layer("LAND", tr("Land"), help, "polygon", optional=True)
    help = tr(
        "Stations and track keep this far from land. A station that is nearer moves along its "
        "transect, or is left out. At 0 the coast moves no station."
    )
    usual = None if as_planned else USUAL_OFFSHORE_KM
    form.number("OFFSHORE_KM", tr("Least distance from the coast (km)"), help, usual, low=0)
    help = tr("Depths or elevations in metres, such as GEBCO's, in any CRS.")
    form.add(
        core.QgsProcessingParameterRasterLayer("BATHYMETRY", tr("Bathymetry"), None, True), help
    )
    help = tr("Stations and track keep to water at least this deep. It needs the bathymetry.")
    usual = None if as_planned else USUAL_LEAST_DEPTH_M
    form.number("LEAST_DEPTH_M", tr("Least depth (m)"), help, usual, low=0)


def declare_ship(form: Form, *, as_planned: bool = False) -> None:
    """With `as_planned` nothing has a default, so that a plan's own values can stand."""
    usual = {} if as_planned else vars(Ship())

    def number(name: str, label: str, help: str, high: float | None = None) -> None:
        form.number(name, label, help, usual.get(name.lower()), low=0, high=high)

    help = tr("The speed between stations, and between transects.")
    number("SPEED_KNOTS", tr("Ship's speed (knots)"), help)
    help = tr("All the time that a station adds: slowing down, the tow, and getting under way.")
    number("STATION_MINUTES", tr("Time on station (minutes)"), help)
    help = tr("The hours in which the ship steams or samples.")
    number("WORKING_HOURS", tr("Working hours in a day"), help, 24)
    help = tr("A fraction of all ship days: at 0.2, one day in five is lost.")
    number("WEATHER_SHARE", tr("Share of days lost to weather"), help, MOST_WEATHER_SHARE)
    help = tr("The days of fishing for adults that the cruise must also hold.")
    number("FISHING_DAYS", tr("Days for fishing"), help)
    help = tr("The ship steams at any hour, and waits at a station for sunrise or sunset.")
    form.choice("TOWING", tr("Stations are made"), help, towing_names(), optional=as_planned)


def declare_ports(form: Form) -> None:
    help = tr("Pick it on the map. The passage from it counts, and work begins at its near end.")
    form.point("START_PORT", tr("Port of departure"), help, optional=True)
    help = tr("Left out, the ship returns to the port of departure.")
    form.point("END_PORT", tr("Port of arrival"), help, optional=True)


def declare_departure(form: Form, label: str, *, as_planned: bool = False) -> None:
    help = tr("By the ship's clock. It gives each station its time of arrival, and its daylight.")
    form.add(core.QgsProcessingParameterDateTime("DEPARTURE", label, optional=True), help)
    with form.advanced():
        help = tr("Such as −3. Left out, it is that of the time given, or else of the longitude.")
        if as_planned:
            help = tr("Such as −3. Left out, it is that of the time given, or else the plan's.")
        form.number("TIME_ZONE", tr("Ship's clock (hours from UTC)"), help, low=-12, high=14)


def declare_plan(form: Form, stations: str, label: str | None = None) -> None:
    """The outputs of a plan, with its stations under this name."""
    help = tr("In sailing order, with the miles, the ship days and the time of arrival at each.")
    form.layer_output(stations, label or tr("Planned stations"), help, "point")
    help = tr("A line for each transect, transit and passage, in sailing order.")
    form.layer_output("TRACK", tr("Track"), help, "line")
    help = tr("The bridge's sheet for scripts, with the same field names in every language.")
    form.layer_output("WAYPOINTS", tr("Table of waypoints"), help, "table", by_default=False)
    help = tr("The stations and the route, for a chart plotter or a GPS.")
    form.file_output("GPX", tr("Waypoints as GPX"), help, "GPX (*.gpx)", by_default=False)
    form.number_outputs(
        STATION_COUNT=tr("Number of stations"),
        DISTANCE_NMI=tr("Distance sailed (nautical miles)"),
        SHIP_DAYS=tr("Ship days"),
    )


def declare_papers(form: Form) -> None:
    """What else goes aboard."""
    with form.advanced():
        help = tr("A longer route is split, in GPX and RTZ. Your plotter's manual gives its limit.")
        label, most = tr("Most waypoints in a route"), routes.MOST_ROUTE_POINTS
        form.number(
            "ROUTE_POINTS", label, help, routes.USUAL_ROUTE_POINTS, low=2, high=most, whole=True
        )
    help = tr(
        "For the ship's chart system (ECDIS). A file holds one route, so further routes are "
        "written beside it, ending in _part2, _part3 and so on."
    )
    form.file_output("RTZ", tr("Route as RTZ"), help, "RTZ (*.rtz)", by_default=False)
    help = tr("A4 pages to print: the whole track, then its parts with every station's number.")
    form.file_output("CHART", tr("Track chart"), help, "PDF (*.pdf)", by_default=False)
    help = tr(
        "Stations and turning points in degrees and decimal minutes, with the true course and "
        "the miles to the next. Save it as XLSX or CSV for the bridge."
    )
    form.layer_output("BRIDGE_SHEET", tr("Waypoint sheet"), help, "table", by_default=False)
    help = tr(
        "The stations, with empty columns for each tow. Save it as XLSX or CSV, fill it in at "
        "sea, and read it back with “Import stations”."
    )
    form.layer_output("STATION_SHEET", tr("Blank station sheet"), help, "table", by_default=False)


def write_plan(
    out: Outputs, plan: Itinerary, stations: str, most_points: int = routes.USUAL_ROUTE_POINTS
) -> None:
    out.layer(stations, plan.stations(), styles.planned_stations("station"))
    out.layer("TRACK", plan.legs(), styles.track())
    out.layer("WAYPOINTS", sheets.waypoint_sheet(plan))
    out.file("GPX", lambda path: path.write_bytes(routes.gpx(routes.routes_of(plan, most_points))))


def write_plan_and_papers(given: Inputs, out: Outputs, plan: Itinerary, title: str) -> None:
    most_points = given.integer("ROUTE_POINTS")
    write_plan(out, plan, "OUTPUT", most_points)
    out.layer("BRIDGE_SHEET", sheets.bridge_sheet(plan))
    out.layer("STATION_SHEET", sheets.station_sheet(plan))
    out.file("CHART", lambda path: path.write_bytes(track_chart(plan, title, given.log.progress)))
    if out.wants("RTZ"):
        _write_rtz(given, out, routes.routes_of(plan, most_points))


def _write_rtz(given: Inputs, out: Outputs, parts: Sequence[routes.Route]) -> None:
    first = Path(given.read("FileOutput", "RTZ"))
    files = routes.rtz_files(parts, first.stem)
    names = [first.name, *list(files)[1:]]
    out.file("RTZ", lambda path: path.write_bytes(next(iter(files.values()))))
    for name in names[1:]:
        out.claim(first.with_name(name)).write_bytes(files[name])
    if len(names) > 1:
        text = tr(
            "The route is split into {count} RTZ files. Take them all to the bridge: {files}.",
            count=len(names),
            files=listing(names),
        )
        given.log.say(info("route_split", text))
    if (stale := first.with_name(f"{routes.part_stem(first.stem, len(names) + 1)}.rtz")).exists():
        text = tr(
            "“{file}” and any later parts are left from an earlier plan. Delete them.",
            file=stale.name,
        )
        given.log.say(warning("stale_routes", text))
