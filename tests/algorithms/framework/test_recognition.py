"""An empty field means the column that the import recognised."""

import pytest
from qgis import core, gui
from qgis.PyQt.QtCore import QCoreApplication

from depm.depm_qgis.examples.anchoveta import FOLDER
from tests.support.cases import CASES, algorithm
from tests.support.data import ROOT, shared_file
from tests.support.notes import noted
from tests.support.qgis import TEMPORARY, delimited, run

STAGES = [f"stage_{stage}" for stage in range(1, 12)]


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    """Part of the example, under a count's name that only the import's parameter reveals."""
    path = tmp_path_factory.mktemp("recognition") / "tows.csv"
    lines = (FOLDER / "stations.csv").read_text().splitlines()[:90]
    path.write_text("\n".join(lines).replace(",eggs,density,", ",engraulis,other,"))
    return path


@pytest.fixture(scope="module")
def imported(sheet):
    return run("import_stations", FILE=str(sheet), COUNT="engraulis", OUTPUT=f"{sheet}.gpkg")[
        "OUTPUT"
    ]


def used(done):
    [note] = (note for note in done.notes if note.code == "fields_recognised")
    return note.values["fields"]


def needed(stations, **fields):
    return run("minimum_stations", STATIONS=stations, **fields)


def test_an_empty_value_is_the_density(imported):
    done = run("tessellate", STATIONS=imported)
    assert done["TOTAL"] == run("tessellate", STATIONS=imported, VALUE="eggs_m2")["TOTAL"]
    assert used(done) == "“Egg density” (VALUE) = eggs_m2"


@pytest.mark.parametrize("place", [TEMPORARY, "a.gpkg", "old.gpkg|layername=b", "a.csv", "a.shp"])
def test_the_roles_survive_saving(sheet, imported, place, tmp_path):
    run("import_stations", FILE=str(sheet), OUTPUT=str(tmp_path / "old.gpkg"))
    where = place if place == TEMPORARY else str(tmp_path / place)
    done = run("import_stations", FILE=str(sheet), COUNT="engraulis", OUTPUT=where)
    layer = delimited(tmp_path / place, "lon_dd", "lat_dd") if ".csv" in place else done.layer()
    assert "(COUNT) = engraulis; “Area sampled (m²)” (EFFORT) = effort_m2" in used(needed(layer))
    if place.endswith((".csv", ".shp")):
        return
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    copy, context = str(tmp_path / "copy.gpkg"), core.QgsCoordinateTransformContext()
    core.QgsVectorFileWriter.writeAsVectorFormatV3(layer, copy, context, options)
    comments = {x.name(): x.comment() for x in core.QgsVectorLayer(copy).fields()}
    assert comments["engraulis"] == "DEPM 1: count (eggs)"
    assert comments["eggs_m2"] == "DEPM 1: density (eggs/m²)"


def test_the_first_format_still_opens():
    stored = str(ROOT / "tests/data/roles/version1.gpkg")
    assert "(COUNT) = engraulis" in used(needed(stored))


def test_stages_come_with_their_temperature_time_and_effort(imported):
    fields = {"TEMPERATURE": "temperature", "TIME": "tow_time", "EFFORT": "effort_m2"}
    by_hand = run("age_eggs", STATIONS=imported, SPECIES=0, STAGES=STAGES, **fields)
    assert run("age_eggs", STATIONS=imported, SPECIES=0).rows() == by_hand.rows()
    assert "(COUNT) = stage_1;" in used(run("spawning_peak", STATIONS=imported))


def test_only_the_recognised_count_is_divided_by_the_effort(imported):
    assert used(needed(imported, COUNT="engraulis")).endswith("= effort_m2")
    density, unknown = (needed(imported, COUNT=field).notes for field in ("eggs_m2", "other"))
    assert not {"fields_recognised", "effort_not_applied"} & set(noted(density))
    assert {"fields_recognised", "effort_not_applied"} & set(noted(unknown)) == {
        "effort_not_applied"
    }


def test_a_layer_that_was_not_imported_is_recognised_by_names_and_numbers(sheet):
    example = delimited(FOLDER / "stations.csv", "longitude", "latitude")
    assert used(run("survey_coverage", STATIONS=example)).endswith("= density")
    assert "fields_recognised" not in noted(needed(example, COUNT="eggs"))
    with pytest.raises(core.QgsProcessingException, match=r"Give a value for .*\(VALUE\)"):
        run("tessellate", STATIONS=delimited(sheet, "longitude", "latitude"))


def test_an_id_is_questioned():
    done = run("import_stations", FILE=str(shared_file("megs2019/stations.csv")))
    fields = ["Unique ID", "Haul", "declat", "eggs_m2", "Mac1"]
    doubted = [x for x in fields if "value_like_id" in noted(needed(done.layer(), COUNT=x))]
    assert doubted == fields[:3]


def test_a_file_without_comments_never_takes_another_species_stages(tmp_path):
    path, output = shared_file("megs2019/stations.csv"), str(tmp_path / "a.geojson")
    run(
        "import_stations",
        FILE=str(path),
        STAGES="Raised_HomStage1..Raised_HomStage4",
        OUTPUT=output,
    )
    with pytest.raises(core.QgsProcessingException, match=r"Give a value for .*\(COUNT\)"):
        run("stage_production", STATIONS=output, DURATION_A=6.9, DURATION_B=1.31)


def test_no_dialog_chooses_a_field_for_being_first(imported):
    layer, context = core.QgsVectorLayer(imported), core.QgsProcessingContext()
    for found in map(algorithm, CASES):
        for field in (x for x in found.parameterDefinitions() if x.type() == "field"):
            kind = gui.QgsProcessingGui.WidgetType.Standard
            registry = gui.QgsGui.processingGuiRegistry()
            wrapper = registry.createParameterWidgetWrapper(field, kind)
            widget = wrapper.createWrappedWidget(context)
            if isinstance(widget, gui.QgsFieldComboBox):
                widget.setLayer(layer)
                if field.defaultValueForGui() is not None:  # As QGIS does once it has the layer.
                    wrapper.setParameterValue(field.defaultValueForGui(), context)
                assert widget.currentField() != "fid", f"{found.name()} {field.name()}"


def test_imported_stations_get_one_coast_beneath_them(sheet):
    import processing

    project = core.QgsProject.instance()
    project.clear()
    for _ in range(2):
        processing.runAndLoadResults(
            "depm:import_stations", {"FILE": str(sheet), "OUTPUT": TEMPORARY}
        )
        QCoreApplication.processEvents()
    names = [node.name() for node in project.layerTreeRoot().findLayers()]
    project.clear()
    assert names == ["Stations · tows", "Stations · tows", "Land"]
