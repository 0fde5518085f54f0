import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from tests.support.data import PUBLISHED, shared_file
from tests.support.notes import warned
from tests.support.qgis import run
from tests.support.sheets import CLEAN, CLEAN_LONLAT, text_file


def lonlat(done):
    points = (feature.geometry().asPoint() for feature in done.layer().getFeatures())
    return np.array([(point.x(), point.y()) for point in points])


@pytest.mark.parametrize("ending", ["csv", "xlsx", "ods"])
def test_each_format_gives_the_same_typed_points(tmp_path, ending):
    path = text_file(tmp_path, CLEAN)
    if ending != "csv":
        source = gdal.OpenEx(str(path), open_options=["AUTODETECT_TYPE=YES"])
        path = path.with_suffix(f".{ending}")
        gdal.VectorTranslate(str(path), source, format=ending.upper())
    done = run("import_stations", FILE=str(path), OUTPUT=str(tmp_path / "año 1.gpkg"))
    assert done.layer().crs().authid() == "EPSG:4326"
    assert lonlat(done) == pytest.approx(np.array(CLEAN_LONLAT), abs=1e-9)
    row = done.rows()[2]
    assert (row["station"], row["III"], row["temperature"], row["eggs_m2"]) == ("Ñ3", 5, None, 240)
    assert row["tow_time"] == QDateTime(QDate(2019, 8, 15), QTime(23, 55))
    assert (done["STATION_COUNT"], done.warnings) == (4, "")


@pytest.mark.parametrize(
    ("lon", "lat", "advice", "fix"),
    [
        (77.4, 12.1, "NORTH_SOUTH to south. If the lon", {"NORTH_SOUTH": 1, "EAST_WEST": 1}),
        (3.0, 43.6, "EAST_WEST to west", {"EAST_WEST": 1}),
        (43.6, -3.0, "swapped", {"LONGITUDE": "lat", "LATITUDE": "lon"}),
    ],
)
def test_the_world_map_shows_lost_signs_and_swaps(tmp_path, lon, lat, advice, fix):
    rows = [(lon + i / 10, lat + j / 10) for i in range(3) for j in range(3)]
    path = str(text_file(tmp_path, "lon,lat\n" + "".join(f"{x:.2f},{y:.2f}\n" for x, y in rows)))
    done = run("import_stations", FILE=path)
    assert any(advice in x.values["advice"] for x in done.notes if x.code == "unlikely_place")
    assert lonlat(done) == pytest.approx(np.array(rows))
    assert run("import_stations", FILE=path, **fix).warnings == ""


def test_a_row_without_a_position_is_kept_and_its_text_stays_text(tmp_path):
    text = CLEAN.replace("E1", "=1+1").replace("-18.5,", ",")
    done = run("import_stations", FILE=str(text_file(tmp_path, text)))
    first = next(done.layer().getFeatures())
    assert (first["station"], first.hasGeometry()) == ("=1+1", False)
    assert "row 2 (=1+1)" in done.warnings


def test_the_sheet_is_never_overwritten(tmp_path):
    path = text_file(tmp_path, CLEAN)
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("import_stations", FILE=str(path), OUTPUT=str(path))
    assert path.read_text(encoding="utf-8") == CLEAN


@pytest.mark.parametrize(("survey", "stations"), [("megs2019", 383), ("mackerel1992", 634)])
def test_real_sheets_need_only_the_file(tmp_path, survey, stations):
    path = shared_file(f"{survey}/stations.csv")
    done = run("import_stations", FILE=str(path), OUTPUT=str(tmp_path / "stations.gpkg"))
    assert len(lonlat(done)) == stations
    assert "unlikely_place" not in warned(done)
    checked = run("check_survey", STATIONS=done["OUTPUT"])
    assert "unreadable_value" not in checked.column("problem")
    assert 0 < checked["PROBLEM_COUNT"] < stations / 10


def test_import_table_and_what_settles_it(tmp_path):
    path = str(text_file(tmp_path, "Adultos\nlance;fecha;fecundidad\n1;03/04/2019;14.372\n"))
    with pytest.raises(QgsProcessingException, match="DATE_ORDER"):
        run("import_table", FILE=path)
    with pytest.raises(QgsProcessingException, match="DECIMAL_MARK"):
        run("import_table", FILE=path, DATE_ORDER=1)
    done = run("import_table", FILE=path, DATE_ORDER=1, DECIMAL_MARK=2)
    assert done.rows() == [{"lance": 1, "fecha": QDate(2019, 4, 3), "fecundidad": 14372}]
    assert (done["ROW_COUNT"], done.layer().isSpatial()) == (1, False)


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
@pytest.mark.parametrize("field", ["tow_time", "Time"])
def test_the_standard_tables_utc_is_not_aged_as_local_time_in_silence(tmp_path, ending, field):
    sheet, layer = str(PUBLISHED / "inputs/standard_eggs.csv"), str(tmp_path / f"a.{ending}")
    run("import_stations", FILE=sheet, OUTPUT=layer)
    stages = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI"]
    given = {"STAGES": stages, "COUNT": "Toteggs", "EFFORT": "Efarea", "TEMPERATURE": "Temp"}
    done = run("egg_production", STATIONS=layer, TIME=field, SPECIES=1, **given)
    assert "marked_as_utc" in warned(done)


def test_utc_dates_keep_their_zone_in_a_geopackage(tmp_path):
    path = text_file(tmp_path, "lat,lon,date,time\n,,,UTC\n-18.7,-71.7,2019-04-23,02:30\n")
    (row,) = run("import_stations", FILE=str(path), OUTPUT=str(tmp_path / "a.gpkg")).rows()
    assert row["tow_time"].toString(Qt.DateFormat.ISODate) == "2019-04-23T02:30:00Z"
