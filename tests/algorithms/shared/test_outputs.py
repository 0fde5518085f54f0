"""What every algorithm promises about its files, tried on one of them."""

import datetime as dt

import numpy as np
import openpyxl
import pytest
from qgis import core
from qgis.PyQt.QtCore import QDateTime, QMetaType

from tests.support.qgis import Feedback, points_km, run
from tests.support.surveys import lattice


@pytest.fixture
def stations():
    return points_km(lattice(), eggs=np.arange(60), station=["=1+1"] * 60, fid=[7] * 60)


def tessellate(stations, **more):
    return run("tessellate", STATIONS=stations, VALUE="eggs", **more)


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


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
