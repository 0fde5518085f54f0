"""The folder of “Analyse survey”: whose files it replaces, and that it replaces all or none."""

import gc

import pytest
from qgis import core

from depm.processing_algorithms.layouts import project as project_files
from depm.processing_algorithms.reports import analyse_survey
from depm.processing_algorithms.reports import folder as folder_files
from tests.algorithms.reports.test_analyse_survey import EGGS, XY, analyse, layer
from tests.support.cases import algorithm
from tests.support.disk import first_release, lock_open_files, query, size_limit, snapshot
from tests.support.qgis import Feedback, points_km, run
from tests.support.tasks import Job, at_once

TOTAL = EGGS.sum() / 0.05 * 160e6
QUICK = {"CELL_KM": 8}

pytestmark = pytest.mark.usefixtures("blank_figures")


@pytest.fixture
def folder(tmp_path):
    return first_release(tmp_path / "final! año")


def total(folder):
    return query(folder / "survey.gpkg", "SELECT total FROM totals")[0][0]


def add_layer(folder, name):
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = name
    options.actionOnExistingFile = type(options.actionOnExistingFile).CreateOrOverwriteLayer
    mine, context = points_km(XY[:3], note=list("abc")), core.QgsCoordinateTransformContext()
    path = str(folder / "survey.gpkg")
    assert not core.QgsVectorFileWriter.writeAsVectorFormatV3(mine, path, context, options)[0]


def in_worker(folder, project):
    stations = points_km(XY, eggs=2 * EGGS, m2=[0.05] * len(XY))
    given = {"STATIONS": stations, "COUNT": "eggs", "EFFORT": "m2", "OUTPUT_FOLDER": str(folder)}
    job = Job(algorithm("analyse_survey"), given | QUICK)
    at_once([job], project)
    return job


def test_the_first_releases_folder_opens_whole(folder, project):
    assert project.read(str(folder / "survey.qgz"))
    assert [x.isValid() for x in project.mapLayers().values()] == [True] * 13
    again = run("tessellate", STATIONS=layer(folder, "stations"), VALUE="eggs_m2")
    assert again["TOTAL"] == pytest.approx(total(folder)) == pytest.approx(TOTAL, rel=1e-4)


def test_earlier_results_are_replaced_and_the_users_layers_kept(folder):
    add_layer(folder, "hauls")  # One of our names, but not of a run without adults.
    names = set(snapshot(folder))
    for times in (2, 3):
        analyse(folder, times * EGGS, **QUICK)
        assert total(folder) == pytest.approx(times * TOTAL, rel=1e-4)
        assert [row["note"] for row in layer(folder, "hauls").getFeatures()] == list("abc")
        assert len(layer(folder, "stations")) == len(XY)
    added = {f"model{x}.{y}" for x in ("", "_error", "_extrapolation") for y in ("tif", "qml")}
    assert set(snapshot(folder)) == names | added


@pytest.mark.parametrize(
    "name", ["survey.gpkg", "map.pdf", "report.html", "survey.qgz", "gam.tif", "layer"]
)
def test_the_users_own_work_is_refused_before_the_analysis(folder, monkeypatch, name):
    if name == "layer":
        add_layer(folder, name := "boundary")
    elif name == "survey.gpkg":
        (folder / name).unlink()
        run("tessellate", STATIONS=points_km(XY, n=EGGS), VALUE="n", OUTPUT=str(folder / name))
    elif name == "survey.qgz":
        assert core.QgsProject().write(str(folder / name))
    elif name == "map.pdf":
        pdf = (folder / name).read_bytes()
        (folder / name).write_bytes(pdf.replace(b"(D:20", b"(D:21"))  # From QGIS, another day.
    else:
        (folder / name).write_text("mine")
    before = snapshot(folder)
    monkeypatch.setattr(analyse_survey, "analyse", pytest.fail)
    with pytest.raises(core.QgsProcessingException, match=f"would replace.*: .*{name}"):
        analyse(folder)
    assert snapshot(folder) == before


def test_cancelling_leaves_the_folder_whole(folder):
    before, feedback = snapshot(folder), Feedback()
    feedback.progressChanged.connect(lambda percent: percent >= 80 and feedback.cancel())
    with pytest.raises(core.QgsProcessingException, match="Cancelled"):
        analyse(folder, feedback=feedback, **QUICK)
    assert snapshot(folder) == before


@pytest.mark.parametrize(
    ("module", "step"),
    [
        (folder_files, "write_project"),
        (project_files, "_store_style"),
        (project_files, "export"),
        (project_files, "_save"),
    ],
)
def test_a_disk_that_fills_after_the_worker_changes_nothing(
    folder, project, monkeypatch, module, step
):
    before, write = snapshot(folder), getattr(module, step)

    def on_full_disk(*arguments, **options):
        with size_limit(5000):
            return write(*arguments, **options)

    monkeypatch.setattr(module, step, on_full_disk)
    job = in_worker(folder, project)
    assert "Cannot write" in job.feedback.textLog()
    assert not job.results and project.count() == 0
    assert snapshot(folder) == before


def test_a_run_whose_last_step_never_comes_leaves_nothing(folder, monkeypatch):
    before = snapshot(folder)
    monkeypatch.setattr(analyse_survey.AnalyseSurvey, "postProcessAlgorithm", lambda *_: {})
    monkeypatch.setattr(
        "depm.processing_algorithms.framework.two_steps.on_main_thread", lambda: False
    )
    analyse(folder, 2 * EGGS, **QUICK)
    gc.collect()
    assert snapshot(folder) == before


def test_loaded_layers_are_released_for_windows(folder, project, monkeypatch):
    lock_open_files(monkeypatch)
    assert project.read(str(folder / "survey.qgz"))
    stations, kriged = (
        project.mapLayersByName(name)[0] for name in ("Stations", "Kriged density (eggs/m²)")
    )
    assert sum(row["eggs"] for row in stations.getFeatures()) == EGGS.sum()
    legend = kriged.renderer().legendSymbologyItems()
    for _ in range(2):
        job = in_worker(folder, project)
        assert job.results, job.feedback.textLog()
    assert sum(row["eggs"] for row in stations.getFeatures()) == 2 * EGGS.sum()
    assert stations.renderer().type() == "RuleRenderer"
    assert kriged.renderer().legendSymbologyItems() == legend
    assert all(x.isValid() for x in project.mapLayers().values())
    for name in ("Total eggs", "Total eggs · input"):  # The project's, and the last run's.
        assert len(project.mapLayersByName(name)) == 1


def test_layers_return_if_another_program_holds_a_file(folder, project, monkeypatch):
    lock_open_files(monkeypatch)
    stations = project.addMapLayer(layer(folder, "stations"))
    before = snapshot(folder)
    with (folder / "map.pdf").open("rb"), pytest.raises(core.QgsProcessingException, match="pdf"):
        analyse(folder, 2 * EGGS, **QUICK)
    assert sum(row["eggs"] for row in stations.getFeatures()) == EGGS.sum()
    assert snapshot(folder) == before


def test_unsaved_edits_are_not_lost(folder, project):
    stations = project.addMapLayer(layer(folder, "stations"))
    assert stations.startEditing() and stations.deleteFeature(1)
    with pytest.raises(core.QgsProcessingException, match="unsaved edits"):
        analyse(folder, **QUICK)
    assert len(stations) == len(XY) - 1
    stations.rollBack()
