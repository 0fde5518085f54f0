import csv

import numpy as np
import pytest
import shapely
from osgeo import ogr
from qgis.core import QgsDistanceArea, QgsProcessingException, QgsProject

from tests.support.notes import noted, warned
from tests.support.qgis import TEMPORARY, layer_of, polygon_km, run

BOX = shapely.box(-40, -60, 40, 60)
KM = {"TRANSECT_SPACING": 20, "STATION_SPACING": 8, "SPACING_UNIT": 1}


def test_every_output_tells_the_same_plan(tmp_path):
    files = {"GPX": "ruta ñ.gpx", "WAYPOINTS": "hoja.csv", "REPORT": "plan.html"}
    paths = {name: str(tmp_path / file) for name, file in files.items()}
    done = run("plan_transects", BOUNDARY=polygon_km(BOX), TRACK=TEMPORARY, **KM, **paths)
    assert done["STATION_COUNT"] == 60
    assert done.column("station").tolist() == list(range(1, 61))
    assert done["SHIP_DAYS"] == pytest.approx((532 / 18.52 + 20) / 24, rel=1e-3)
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(done.layer("TRACK").crs(), QgsProject.instance().transformContext())
    ruler.setEllipsoid("WGS84")
    metres = sum(ruler.measureLength(leg.geometry()) for leg in done.layer("TRACK").getFeatures())
    assert done["DISTANCE_NMI"] == pytest.approx(metres / 1852, rel=1e-4)

    plotter = ogr.Open(paths["GPX"])
    waypoints = [f.GetGeometryRef().GetPoint_2D() for f in plotter.GetLayerByName("waypoints")]
    places = np.column_stack([done.column("longitude"), done.column("latitude")])
    assert np.array(waypoints) == pytest.approx(places, abs=1e-6)
    assert plotter.GetLayerByName("route_points").GetFeatureCount() == 60
    sheet = list(csv.DictReader((tmp_path / "hoja.csv").read_text("utf-8-sig").splitlines()))
    assert sheet[0]["latitude"] == f"24°{(-places[0, 1] - 24) * 60:06.3f}'S"
    assert "Transects in sailing order" in (tmp_path / "plan.html").read_text("utf-8")


def test_spacings_are_nautical_miles_and_the_crs_is_kept():
    utm = layer_of("Polygon", [shapely.box(4e5, 7e6, 4e5 + 74080, 7e6 + 111120).wkt], "EPSG:32716")
    done = run("plan_transects", BOUNDARY=utm, TRANSECT_SPACING=10, STATION_SPACING=4)
    assert done["STATION_COUNT"] == 60
    assert done.layer().crs().authid() == "EPSG:32716"


def test_the_world_map_gives_the_bearing_and_names_stations_on_land():
    peru = layer_of(
        "Polygon", ["POLYGON((-79.5 -7.5, -77.2 -11.6, -78.3 -12.2, -80.6 -8.1, -79.5 -7.5))"]
    )
    done = run("plan_transects", BOUNDARY=peru, TRANSECT_SPACING=15, STATION_SPACING=3)
    assert 240 <= int(noted(done)["bearing"].values["bearing"]) < 250
    assert ("stations_on_land" in warned(done)) == done.column("on_land").any()


def test_land_is_cut_out_and_denser_strata_are_added():
    given = {"BOUNDARY": polygon_km(BOX), "BEARING": 90, "TRACK": TEMPORARY, **KM}
    done = run("plan_transects", LAND=polygon_km(shapely.box(-8, -15, 8, 15)), **given)
    assert done["STATION_COUNT"] == 56
    assert not done.column("over_land", "TRACK").any()
    dense = run("plan_transects", DENSE_STRATA=polygon_km(shapely.box(-50, 5, 50, 45)), **given)
    assert dense["STATION_COUNT"] == 80
    assert (dense.column("stratum") == "dense").sum() == 40


def test_a_random_start_follows_the_seed():
    given = {"BOUNDARY": polygon_km(BOX), "RANDOM_START": True, **KM}
    first, again, other = (run("plan_transects", SEED=s, **given).rows() for s in (1, 1, 2))
    assert first == again != other


def test_a_boundary_across_180_degrees():
    across = layer_of(
        "Polygon", ["POLYGON((179.5 -45, -179.5 -45, -179.5 -44, 179.5 -44, 179.5 -45))"]
    )
    greenwich = layer_of("Polygon", [shapely.box(-0.5, -45, 0.5, -44).wkt])
    there, here = (run("plan_transects", BOUNDARY=b, BEARING=90, **KM) for b in (across, greenwich))
    assert there["SHIP_DAYS"] == pytest.approx(here["SHIP_DAYS"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"TRANSECT_SPACING": 500}, "do not fit"),
        ({"STATION_SPACING": 0}, "above zero"),
        ({"STATION_SPACING": 0.001}, "the limit is"),
        ({"SPEED_KNOTS": 0}, "speed"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("plan_transects", BOUNDARY=polygon_km(BOX), **KM | change)


def test_an_empty_boundary_and_one_without_a_crs_are_refused():
    with pytest.raises(QgsProcessingException, match="no polygon"):
        run("plan_transects", BOUNDARY=layer_of("Polygon", []), **KM)
    with pytest.raises(QgsProcessingException, match="no coordinate reference system"):
        run("plan_transects", BOUNDARY=layer_of("Polygon", [BOX.wkt], ""), **KM)
