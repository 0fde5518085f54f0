"""What goes aboard, and what comes back."""

import csv
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from osgeo import gdal, ogr, osr
from qgis import core
from qgis.PyQt.QtCore import QDateTime

from depm.depm_qgis.base.text import set_language
from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.planning.plan import plan_transects
from depm_qgis.report.cruise.track_chart import chart_pages
from tests.support.data import PUBLISHED
from tests.support.notes import noted, warned
from tests.support.qgis import TEMPORARY, layer_of, polygon_km, run
from tests.support.surveys import OPEN_SEA

BOX = shapely.box(-40, -60, 40, 60)
KM = {"TRANSECT_SPACING": 20, "STATION_SPACING": 8, "SPACING_UNIT": 1}
RTZ = "{http://www.cirm.org/RTZ/1/0}"


def place(x_km, y_km):
    return "{},{} [EPSG:4326]".format(*OPEN_SEA.to_lonlat((x_km, y_km)))


def planned(**more):
    return run("plan_transects", **{"BOUNDARY": polygon_km(BOX), **KM, **more})


def waypoints_of(path):
    """Those of an RTZ file, checked against the rules of its schema 1.0 and of IEC 61174."""
    root = ElementTree.parse(path).getroot()
    assert (root.tag, root.attrib) == (f"{RTZ}route", {"version": "1.0"})
    info, waypoints = root
    assert (info.tag, waypoints.tag) == (f"{RTZ}routeInfo", f"{RTZ}waypoints")
    assert info.get("routeName") == path.stem and path.stat().st_size < 400_000
    assert len({int(x.get("id")) for x in waypoints}) == len(waypoints) >= 2
    found = []
    for i, waypoint in enumerate(waypoints):
        assert waypoint.tag == f"{RTZ}waypoint" and set(waypoint.attrib) == {"id", "name"}
        position, *legs = waypoint
        lon, lat = float(position.get("lon")), float(position.get("lat"))
        assert position.tag == f"{RTZ}position" and -180 <= lon < 180 and abs(lat) <= 90
        leg = f"{RTZ}leg", {"geometryType": "Loxodrome"}
        assert [(x.tag, x.attrib) for x in legs] == [leg] * (i > 0)
        found.append((waypoint.get("name"), lon, lat))
    return found


def test_routes_are_split_and_join_up(tmp_path):
    files = {"RTZ": str(tmp_path / "año & 1.rtz"), "GPX": str(tmp_path / "plan.gpx")}
    done = planned(START_PORT=place(60, 70), ROUTE_POINTS=25, **files)
    routes = list(map(waypoints_of, sorted(tmp_path.glob("*.rtz"))))
    assert [len(x) for x in routes] == [21, 21, 22]
    assert [x[-1] for x in routes[:-1]] == [x[0] for x in routes[1:]]
    whole = list(dict.fromkeys(point for route in routes for point in route))
    assert [x[0] for x in whole] == ["W001", *(f"S{i:03d}" for i in range(1, 61)), "W002"]
    assert [x[2] for x in whole[1:-1]] == pytest.approx(done.column("latitude"), abs=1e-6)
    plotter = ogr.Open(files["GPX"])
    lines = [f.GetGeometryRef().GetPoints() for f in plotter.GetLayerByName("routes")]
    assert lines == [[x[1:] for x in route] for route in routes]
    assert plotter.GetLayerByName("waypoints").GetFeatureCount() == 60
    assert "stale_routes" in warned(planned(RTZ=files["RTZ"]))


@pytest.mark.parametrize(
    ("given", "hour"),
    [
        ({"DEPARTURE": "2030-03-01 08:00"}, 8),
        ({"DEPARTURE": QDateTime(2030, 3, 1, 8, 0)}, 8),
        ({"DEPARTURE": "2030-03-01"}, 0),
        ({"DEPARTURE": "2030-03-01T08:00:00-03:00"}, 8),
        ({"DEPARTURE": "2030-03-01T14:00:00Z", "TIME_ZONE": -6}, 8),
    ],
)
def test_arrivals_are_by_the_ships_clock(given, hour, tmp_path):
    done = planned(START_PORT=place(36, 68.52), OUTPUT=str(tmp_path / "plan.gpkg"), **given)
    assert done.rows()[0]["arrival"].toString("yyyy-MM-dd H:mm") == f"2030-03-01 {hour + 1}:00"


def test_a_port_in_any_crs_and_one_with_swapped_coordinates():
    lon, lat = OPEN_SEA.to_lonlat((60, 70))
    mercator = 6378137 * np.array([np.radians(lon), np.arcsinh(np.tan(np.radians(lat)))])
    ports = place(60, 70), "{},{} [EPSG:3857]".format(*mercator)
    assert np.ptp([planned(START_PORT=x)["SHIP_DAYS"] for x in ports]) < 1e-6
    with pytest.raises(core.QgsProcessingException, match="longitude comes first"):
        planned(START_PORT=f"{lat},{lon} [EPSG:4326]")


def test_a_plan_does_not_depend_on_where_rings_start():
    def polygon(corners, start):
        ring = np.roll(corners, start, axis=0)[:: 1 - 2 * (start % 2)]
        return layer_of("Polygon", [shapely.Polygon(ring).wkt])

    sea = [(-90.5, -25.6), (-89.6, -25.5), (-89.5, -25.1), (-89.8, -24.5), (-90.4, -24.4)]
    coast = [(-89.7 + np.sin(40 * y) / 25 - (y + 25) / 5, y) for y in np.linspace(-26, -24, 150)]
    land = [*coast, (-88, -24), (-88, -26)]
    first, *others = (
        planned(BOUNDARY=polygon(sea, i), LAND=polygon(land, 37 * i)).rows() for i in range(4)
    )
    assert all(other == first for other in others)


def test_a_bathymetry_in_a_file_keeps_the_ship_off_a_bank(tmp_path, monkeypatch):
    monkeypatch.setattr("depm.depm_qgis.cruise.planning.depths._MOST_CELLS", 50_000)
    path, crs = str(tmp_path / "elevation.tif"), osr.SpatialReference()
    crs.ImportFromProj4(OPEN_SEA.proj)
    raster = gdal.GetDriverByName("GTiff").Create(path, 60, 60, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((-30e3, 1e3, 0, 30e3, 0, -1e3))
    raster.SetProjection(crs.ExportToWkt())
    cells = np.full((60, 60), -200, dtype=np.float32)
    cells[24:36, 28:32] = -35
    raster.GetRasterBand(1).WriteRaster(0, 0, 60, 60, cells.tobytes())
    raster = None
    given = {"TRANSECT_SPACING": 8, "BEARING": 90, "BATHYMETRY": path, "TRACK": TEMPORARY}
    given |= {"LEAST_DEPTH_M": 50, "OUTPUT": str(tmp_path / "plan.gpkg")}
    done = planned(BOUNDARY=polygon_km(shapely.box(-16, -12, 16, 12)), **given)
    ship = {"DONE": layer_of("Point", []), "POSITION": place(-12, 0), "DAYS_LEFT": 9}
    new = run("replan_survey", PLAN=done["OUTPUT"], BATHYMETRY=path, TRACK=TEMPORARY, **ship)
    legs = (leg for x in (done, new) for leg in x.layer("TRACK").getFeatures())
    lines = [shapely.from_wkt(x.geometry().asWkt()) for x in legs]
    assert not shapely.intersects(OPEN_SEA.project(lines), shapely.box(-1.5, -5.5, 1.5, 5.5)).any()
    assert set(done.column("depth_m")) == {200} and not warned(done)


def test_a_least_depth_without_a_bathymetry_is_not_taken_for_kept():
    assert "parameter_ignored" in warned(planned(LEAST_DEPTH_M=50))


def test_a_replan_keeps_the_plans_clock(tmp_path):
    """At 90°W and the equinox the sun rises at 12:05 UTC, which is 09:05 by this clock."""
    night = {"DEPARTURE": "2030-03-21 03:00", "OUTPUT": str(tmp_path / "plan.gpkg")}
    assert "time_zone_assumed" in warned(planned(TOWING=1, **night))
    plan = planned(TOWING=1, TIME_ZONE=-3, **night)["OUTPUT"]
    given = {"PLAN": plan, "DONE": layer_of("Point", []), "POSITION": place(36, 50)}
    new = run("replan_survey", **given, DAYS_LEFT=9, DEPARTURE=night["DEPARTURE"])
    assert new.rows()[0]["arrival"].time().hour() == 9 and "time_zone_assumed" not in noted(new)


def test_a_replan_warns_of_a_call_at_port_that_it_drops(tmp_path):
    plan = planned(LEGS=2, START_PORT=place(60, 0), OUTPUT=str(tmp_path / "plan.gpkg"))["OUTPUT"]
    given = {"PLAN": plan, "POSITION": place(0, 0), "DAYS_LEFT": 9}
    for done, is_dropped in (("station < 9", True), ("station BETWEEN 2 AND 40", False)):
        new = run("replan_survey", **given, DONE=f"{plan}|subset={done}")
        assert ("several_legs" in warned(new)) is is_dropped


def test_a_replan_warns_of_land_in_its_boundary(tmp_path):
    coast = layer_of("Polygon", [shapely.box(-71, -20, -69.8, -19.4).wkt])
    plan = planned(BOUNDARY=coast, OUTPUT=str(tmp_path / "plan.gpkg"))["OUTPUT"]
    given = {"PLAN": plan, "DONE": plan, "POSITION": "-70.8,-19.7 [EPSG:4326]", "DAYS_LEFT": 9}
    assert "land_in_boundary" in warned(run("replan_survey", **given, BOUNDARY=coast))


def test_every_station_is_numbered_on_the_chart_and_no_number_covers_another():
    plan = plan_transects(PlanningArea.rectangle(60, 100), Design(12, 2.5, "km"))
    numbered = set()
    for page in chart_pages(plan, "Plan"):
        labels = [text for text in page.axes[0].texts if text.get_gid() == "station"]
        boxes = [label.get_window_extent() for label in labels]
        assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
        numbered |= {int(label.get_text()) for label in labels}
    assert numbered == set(range(1, 201))


@pytest.mark.parametrize(("language", "eggs"), [("en", "Eggs"), ("es", "Huevos")])
def test_the_station_sheet_comes_back_half_filled_and_is_replanned(language, eggs, tmp_path):
    sheet, plan = tmp_path / "sheet.csv", str(tmp_path / "plan.gpkg")
    try:
        set_language(language)
        done = planned(OUTPUT=plan, STATION_SHEET=str(sheet), WAYPOINTS=TEMPORARY, SPEED_KNOTS=7)
    finally:
        set_language("en")
    assert done.layer("WAYPOINTS").fields().names()[:3] == ["waypoint", "kind", "transect"]
    header, *rows = csv.reader(sheet.read_text("utf-8-sig").splitlines())
    assert header[-2] == eggs
    for i, row in enumerate(rows[:20]):
        row[4:12] = "2030-03-21", f"{i + 1:02d}:30", 300, 16.5, 70, 3.5, "", 1 + i % 3
    with sheet.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    tows = run("import_stations", FILE=str(sheet), OUTPUT=str(tmp_path / "tows.gpkg"))
    points = [f.geometry().asPoint() for f in tows.layer().getFeatures()]
    assert [p.x() for p in points] == pytest.approx(done.column("longitude"), abs=1e-5)
    assert [p.y() for p in points] == pytest.approx(done.column("latitude"), abs=1e-5)
    given = {"PLAN": plan, "DONE": tows["OUTPUT"], "VALUE": "eggs_m2"}
    new = run("replan_survey", **given, POSITION=points[19], DAYS_LEFT=1, DROPPED=TEMPORARY)
    assert sorted([*new.column("station"), *new.column("station", "DROPPED")]) == [*range(21, 61)]
    assert new["RUNNING_TOTAL"] == pytest.approx(39 / 0.05 * 160e6, rel=0.02)
    assert new["SHIP_DAYS"] == pytest.approx((new["DISTANCE_NMI"] / 7 + len(new.rows()) / 3) / 24)
    assert 0.9 < new["SHIP_DAYS"] <= 1 and new["CV"] > new["PLANNED_CV"]


def test_a_blank_workbook_is_read_back(tmp_path):
    done = planned(STATION_SHEET=str(tmp_path / "sheet.xlsx"), SHIPS=2)
    assert len(run("import_stations", FILE=done["STATION_SHEET"]).rows()) == 60


@pytest.mark.parametrize("file", ["release_0_1", "v1"])
def test_a_stored_plan_gives_its_own_ship(file):
    path = str(PUBLISHED / f"plans/{file}.geojson")
    rows, done = list(core.QgsVectorLayer(path).getFeatures()), core.QgsVectorLayer(path)
    done.setSubsetString("station <= 1")
    given = {"PLAN": path, "DONE": done, "POSITION": rows[0].geometry().asPoint()}
    new = run("replan_survey", **given, DAYS_LEFT=30)
    assert new["SHIP_DAYS"] == pytest.approx(rows[-1]["ship_days"] - rows[0]["ship_days"], abs=0.04)
    assert new["RUNNING_TOTAL"] is None and {"cv_typical", "no_end_port"} == set(warned(new))


def test_one_ship_of_two_replans_its_own_part_before_any_tow(tmp_path):
    done = planned(SHIPS=2, OUTPUT=str(tmp_path / "plan.gpkg"))
    given = {"PLAN": done["OUTPUT"], "DONE": layer_of("Point", []), "POSITION": place(0, 0)}
    own, both = (run("replan_survey", **given, DAYS_LEFT=9, SHIP=x) for x in (2, None))
    assert sorted(own.column("station")) == [*range(31, 61)] and own["UNSAMPLED_KM2"] == 0
    assert both["STATION_COUNT"] == 60 and "several_ships" in warned(both)


def test_a_replan_without_any_station_still_writes_every_output(tmp_path):
    plan = planned(OUTPUT=str(tmp_path / "plan.gpkg"))["OUTPUT"]
    endings = {"RTZ": "rtz", "GPX": "gpx", "CHART": "pdf", "REPORT": "html", "TRACK": "gpkg"}
    files = {name: str(tmp_path / f"new.{ending}") for name, ending in endings.items()}
    new = run("replan_survey", PLAN=plan, DONE=plan, POSITION=place(0, 0), DAYS_LEFT=1, **files)
    assert (new["STATION_COUNT"], new["SHIP_DAYS"]) == (0, 0) and "plan_done" in noted(new)
    assert len(waypoints_of(tmp_path / "new.rtz")) == 2


def test_a_design_costs_the_days_of_its_plan():
    ship = {"START_PORT": place(60, 70), "WEATHER_SHARE": 0.2, "FISHING_DAYS": 3, "TOWING": 1}
    field = {
        "LOG_MEAN": 2,
        "PARTIAL_SILL": 1,
        "NUGGET": 0.2,
        "RANGE_KM": 24,
        "POSITIVE_FRACTION": 1,
    }
    given = {"TRANSECT_SPACINGS": "20", "STATION_SPACINGS": "8", "SPACING_UNIT": 1, "CELL_KM": 4}
    found = run(
        "simulate_designs", BOUNDARY=polygon_km(BOX), REPLICATES=4, **given, **field, **ship
    )
    assert found.column("ship_days") == pytest.approx(planned(**ship)["SHIP_DAYS"], abs=0.4)
    assert found["SHIP_DAYS"] > (2 * 2.03 + 3) / 0.8 - 0.5
