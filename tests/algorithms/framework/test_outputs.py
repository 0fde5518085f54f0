"""What every algorithm promises about its files, tried on one of them."""

import datetime as dt
import gc
import sqlite3
from contextlib import closing

import numpy as np
import openpyxl
import pytest
from qgis import core
from qgis.PyQt.QtCore import QDateTime, QMetaType

from tests.support.disk import query, size_limit, snapshot
from tests.support.qgis import Feedback, points_km, run
from tests.support.surveys import lattice


@pytest.fixture
def stations():
    return points_km(lattice(), eggs=np.arange(60), station=["=1+1"] * 60, fid=[7] * 60)


def tessellate(stations, **more):
    return run("tessellate", STATIONS=stations, VALUE="eggs", **more)


def test_cancelling_leaves_earlier_results_whole(stations, tmp_path):
    files = {"OUTPUT": str(tmp_path / "teselas ñ.gpkg"), "REPORT": str(tmp_path / "informe.html")}
    tessellate(stations, **files)
    before, feedback = snapshot(tmp_path), Feedback()
    feedback.progressChanged.connect(feedback.cancel)
    with pytest.raises(core.QgsProcessingException, match="Cancelled"):
        tessellate(stations, feedback=feedback, **files)
    assert snapshot(tmp_path) == before


def test_one_unwritable_output_leaves_the_others_whole(stations, tmp_path):
    (tmp_path / "tiles.gpkg").write_text("earlier")
    before = snapshot(tmp_path)
    with pytest.raises(core.QgsProcessingException, match="Cannot write"):
        tessellate(
            stations,
            OUTPUT=str(tmp_path / "tiles.gpkg"),
            REPORT=str(tmp_path / "tiles.gpkg/r.html"),
        )
    assert snapshot(tmp_path) == before


def test_an_input_is_never_overwritten(stations, tmp_path):
    path = str(tmp_path / "survey.gpkg")
    tessellate(stations, OUTPUT=path)
    with pytest.raises(core.QgsProcessingException, match="is an input"):
        tessellate(stations, BOUNDARY=path, OUTPUT=path)
    with pytest.raises(core.QgsProcessingException, match="is an input"):
        tessellate(stations, BOUNDARY=path, OUTPUT=f"ogr:dbname='{path}' table=\"survey\" (geom)")
    beside = tessellate(
        stations, BOUNDARY=path, OUTPUT=f"ogr:dbname='{path}' table=\"more\" (geom)"
    )
    assert (
        len(beside.rows()) == core.QgsVectorLayer(f"{path}|layername=survey").featureCount() == 60
    )


def test_two_outputs_cannot_share_a_file(stations, tmp_path):
    path = str(tmp_path / "both.gpkg")
    with pytest.raises(core.QgsProcessingException, match="Two outputs"):
        tessellate(stations, OUTPUT=path, SPAWNING_AREA=path)


def test_a_formula_stays_text_in_sheets(stations, tmp_path):
    tessellate(stations, OUTPUT=str(tmp_path / "tiles.csv"))
    assert ",'=1+1," in (tmp_path / "tiles.csv").read_text(encoding="utf-8")
    tessellate(stations, OUTPUT=str(tmp_path / "tiles.xlsx"))
    cell = openpyxl.load_workbook(tmp_path / "tiles.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_fields_pass_through_a_geopackage(stations, tmp_path):
    moment = QDateTime(dt.datetime(2025, 8, 12, 23, 30))
    stations.dataProvider().addAttributes([core.QgsField("time", QMetaType.Type.QDateTime)])
    stations.dataProvider().changeAttributeValues({1: {3: moment}})
    stations.updateFields()
    first, second = tessellate(stations, OUTPUT=str(tmp_path / "tiles.gpkg")).rows()[:2]
    assert (first["time"], first["fid"], first["station"], second["time"]) == (
        moment,
        7,
        "=1+1",
        None,
    )


def test_a_layer_added_to_a_geopackage_is_loaded_afterwards(stations, tmp_path):
    sink = f"ogr:dbname='{tmp_path / 'new.gpkg'}' table=\"tiles\" (geom)"
    wanted = core.QgsProcessingOutputLayerDefinition(sink, core.QgsProject.instance())
    done = tessellate(stations, OUTPUT=wanted)
    assert done.context.willLoadLayerOnCompletion(done["OUTPUT"])
    assert len(done.rows()) == 60


def into(path, layer):
    return f"ogr:dbname='{path}' table=\"{layer}\" (geom)"


@pytest.mark.parametrize(
    "ending", ["gpkg", "xlsx", "ods", "csv", "shp", "json", "sqlite", "fgb", "gml", "kml"]
)
def test_a_full_disk_is_an_error_in_every_format(stations, tmp_path, ending):
    path = tmp_path / f"final! tiles.{ending}"
    assert len(tessellate(stations, OUTPUT=str(path)).rows()) == 60
    gc.collect()
    before = snapshot(tmp_path)
    size = max(map(len, before.values()))
    for most in (100, size // 2, size - 20):
        with size_limit(most), pytest.raises(core.QgsProcessingException, match="Cannot write"):
            tessellate(stations, OUTPUT=str(path))
        assert snapshot(tmp_path) == before


# GDAL's binding raises a second time as it drops the unfinished netCDF file.
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(
    ("name", "file"), [("OUTPUT", "map.tif"), ("OUTPUT", "map.nc"), ("REPORT", "report.html")]
)
def test_a_full_disk_is_an_error_for_rasters_and_reports(stations, tmp_path, name, file):
    given = {"STATIONS": stations, "VALUE": "eggs", "OUTPUT": None, name: str(tmp_path / file)}
    run("krige", **given)
    before = snapshot(tmp_path)
    with size_limit(len(before[file]) - 50), pytest.raises(core.QgsProcessingException) as error:
        run("krige", **given)
    assert "Cannot write" in str(error.value) and ".depm" not in str(error.value)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("ending", ["gpkg", "sqlite"])
def test_layers_of_a_database_are_replaced_together_or_not_at_all(stations, tmp_path, ending):
    path = tmp_path / f"cruise.{ending}"
    outputs = {"OUTPUT": into(path, "tiles"), "SPAWNING_AREA": into(path, "area")}
    tessellate(stations, **outputs)
    larger = points_km(lattice(20, 20), eggs=np.ones(400))

    def dump():
        with closing(sqlite3.connect(path)) as database:
            return list(database.iterdump())

    before, failures = dump(), 0
    for most in range(5000, 10**6, 20_000):
        try:
            with size_limit(most):
                done = tessellate(larger, **outputs)
            break
        except core.QgsProcessingException as error:
            assert "Cannot write" in str(error)
            assert dump() == before
            failures += 1
    assert failures > 3
    assert len(list(done.layer().getFeatures(done.layer().extent()))) == 400


def test_a_geopackage_that_is_open_keeps_the_edits_that_follow(stations, tmp_path):
    path = tmp_path / "cruise.gpkg"
    mine = tessellate(stations, OUTPUT=into(path, "mine"))
    assert mine.layer().startEditing() and mine.layer().deleteFeature(1)
    tessellate(stations, OUTPUT=into(path, "tiles"))
    assert mine.layer().commitChanges()
    assert query(path, "SELECT count(*) FROM mine UNION SELECT count(*) FROM tiles") == [
        (59,),
        (60,),
    ]


def test_the_earlier_layer_outlives_a_writer_that_fails_after_deleting_it(
    stations, tmp_path, monkeypatch
):
    """As GDAL does on a full disk, once SQLite has rolled back its transaction."""
    path = tmp_path / "cruise.gpkg"
    tessellate(stations, OUTPUT=into(path, "tiles"))

    def fail(source, database, name):
        database.RollbackTransaction()
        database.DeleteLayer(name)
        raise RuntimeError("database or disk is full")

    monkeypatch.setattr("depm.processing_algorithms.layers.gdal_files._copy_features", fail)
    with pytest.raises(core.QgsProcessingException, match="disk is full"):
        tessellate(stations, OUTPUT=into(path, "tiles"))
    assert query(path, "SELECT count(*) FROM tiles") == [(60,)]


@pytest.mark.parametrize(
    "source", ["{path}", "{path}|layername=st", "{path}|layerid=0", "{link}|layername=ST"]
)
@pytest.mark.parametrize(
    "output",
    [
        "{path}",
        "ogr:{path}",
        "{link}",
        "{path}|layername=st",
        "ogr:dbname='{path}' table=\"ST\" (geom)",
        "ogr:dbname='{link}' table=st",
    ],
)
def test_an_input_layer_is_known_in_every_spelling(stations, tmp_path, source, output):
    names = {"path": tmp_path / "cruise.gpkg", "link": tmp_path / "link.gpkg"}
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.layerName, options.attributes = "st", [0]
    context = core.QgsCoordinateTransformContext()
    core.QgsVectorFileWriter.writeAsVectorFormatV3(stations, str(names["path"]), context, options)
    names["link"].symlink_to(names["path"])
    with pytest.raises(core.QgsProcessingException, match="is an input"):
        tessellate(source.format(**names), OUTPUT=output.format(**names))
    assert query(names["path"], "SELECT geometry_type_name FROM gpkg_geometry_columns") == [
        ("POINT",)
    ]


def test_a_part_of_an_input_shapefile_is_an_input(stations, tmp_path):
    area = tessellate(stations, OUTPUT=str(tmp_path / "area.shp"))["OUTPUT"]
    with pytest.raises(core.QgsProcessingException, match="is an input"):
        tessellate(stations, BOUNDARY=area, OUTPUT=str(tmp_path / "area.dbf"))


def test_a_shapefiles_index_goes_with_it(stations, tmp_path):
    path = str(tmp_path / "tiles.shp")
    assert tessellate(stations, OUTPUT=path).layer().dataProvider().createSpatialIndex()
    done = tessellate(points_km(lattice() + 500, eggs=np.arange(60)), OUTPUT=path)
    assert not (tmp_path / "tiles.qix").exists()
    assert len(list(done.layer().getFeatures(done.layer().extent()))) == 60


@pytest.mark.parametrize(
    "output",
    [
        *(f"{{folder}}/tiles.{x}" for x in ("gpkg", "sqlite", "shp", "csv", "geojson", "fgb")),
        *(f"{{folder}}/tiles.{x}" for x in ("xlsx", "ods", "gml")),
        into("{folder}/old.gpkg", "tiles"),
        into("{folder}/new.sqlite", "tiles"),
        "memory:",
    ],
)
def test_columns_with_the_names_of_a_formats_own_are_kept(tmp_path, output):
    names = ("geom", "Geom_", "geometry", "fid")
    stations = points_km(lattice(), eggs=np.arange(60), **{x: [f"my {x}"] * 60 for x in names})
    tessellate(stations, OUTPUT=str(tmp_path / "old.gpkg"))
    done = tessellate(stations, OUTPUT=output.format(folder=tmp_path))
    row = {name.lower(): cell for name, cell in done.rows()[0].items()}
    assert [row.get(name.lower()) for name in names] == [f"my {name}" for name in names]
