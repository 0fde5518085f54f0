"""A series in QGIS: its layers play in time, its atlas has a page for each group."""

import re
from pathlib import Path

import numpy as np
import pytest
from qgis import core
from qgis.PyQt.QtCore import QDateTime, QSize, Qt

from depm.processing_algorithms.layouts import atlas
from tests.support.cases import algorithm
from tests.support.qgis import TEMPORARY, Feedback, points_km
from tests.support.surveys import lattice
from tests.support.tasks import Job, at_once

XY = lattice(4, 6, 14, 7)
MEANS = {2019: 5.0, 2021: 500.0}


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """In a worker thread, as from the dialog."""
    eggs = np.random.default_rng(0).poisson(np.repeat(list(MEANS.values()), len(XY)))
    stations = points_km(np.vstack([XY, XY]), eggs=eggs, year=np.repeat(list(MEANS), len(XY)))
    stations.setName("Gulf")
    given = {
        "STATIONS": stations,
        "GROUP": "year",
        "COUNT": "eggs",
        "ESTIMATORS": [1],
        "CELL_KM": 4,
    }
    outputs = {"OUTPUT": TEMPORARY, "OUTPUT_FOLDER": str(tmp_path_factory.mktemp("series"))}
    done = Job(algorithm("analyse_series"), given | outputs, Feedback())
    at_once([done], core.QgsProject.instance())
    assert done.results is not None, done.feedback.textLog()
    yield done
    core.QgsProject.instance().clear()


def in_year(year):
    moments = (
        QDateTime.fromString(f"{x}-01-01T00:00:00Z", Qt.DateFormat.ISODate)
        for x in (year, year + 1)
    )
    return core.QgsDateTimeRange(*moments, True, False)


def drawn(layer, year):
    """The colour in the middle of the layer, in that year's frame of an animation."""
    settings = core.QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(9, 9))
    settings.setExtent(layer.extent())
    settings.setIsTemporal(True)
    settings.setTemporalRange(in_year(year))
    render = core.QgsMapRendererSequentialJob(settings)
    render.start()
    render.waitForFinished()
    return render.renderedImage().pixelColor(4, 4)


def loaded(title):
    [layer] = core.QgsProject.instance().mapLayersByName(f"{title} · Gulf 2019–2021")
    return layer


def test_the_table_has_a_row_for_each_group(job):
    rows = core.QgsProcessingUtils.mapLayerFromString(
        job.results["OUTPUT"], job.context
    ).getFeatures()
    assert {x["group"]: x["mean"] for x in rows} == pytest.approx(
        {"2019": 5, "2021": 500}, rel=0.15
    )


def test_each_frame_shows_its_own_year_alone(job):
    raster, stations = loaded("Kriged density (eggs/m²)"), loaded("Stations")
    assert drawn(raster, 2021).lightness() < drawn(raster, 2019).lightness() < 255
    assert drawn(raster, 2020).lightness() == 255
    context = core.QgsVectorLayerTemporalContext()
    context.setLayer(stations)
    shown = stations.temporalProperties().createFilterString(context, in_year(2021))
    assert [x["group"] for x in stations.getFeatures(shown)] == ["2021"] * len(XY)


def test_the_saved_atlas_has_a_page_for_each_group_at_its_time(job, monkeypatch):
    folder, project = Path(job.results["OUTPUT_FOLDER"]), core.QgsProject()
    assert len(re.findall(rb"/Type /Page\b", (folder / "map.pdf").read_bytes())) == 2
    assert project.read(str(folder / "survey.qgz"))
    [layout] = project.layoutManager().printLayouts()
    assert layout.atlas().beginRender() and layout.atlas().seekTo(1)
    assert layout.itemById("Title").currentText() == "2021 · Gulf 2019–2021"
    assert in_year(2021).contains(layout.itemById("Map 2").temporalRange())
    layout.atlas().endRender()
    monkeypatch.setattr(atlas, "MOST_PAGES", 1)
    with atlas.first_pages(layout.atlas()) as short:
        assert short.updateFeatures() == 1
    assert layout.atlas().updateFeatures() == 2
    project.clear()
