import sqlite3
import zipfile
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from qgis import core

from depm.depm_qgis.survey.grid import Surface
from depm.depm_qgis.survey.layers import Features
from depm.depm_qgis.survey.survey import Survey
from depm.processing_algorithms import styles
from depm.processing_algorithms.layers.reading import wgs84
from depm.processing_algorithms.layers.writing import VectorData, write_raster
from depm.processing_algorithms.layouts.project import Entry, Panel, load_entries, write_project
from tests.support.qgis import TEMPORARY, Feedback, points_km
from tests.support.surveys import lattice, stations_at

ENTRIES = [
    Entry("survey.gpkg", "totals", "Totals", "Survey"),
    Entry("survey.gpkg", "stations", "Stations", "Survey", styles.stations("n", "eggs/m²")),
    Entry("error.tif", None, "Error", "Maps", styles.error("eggs/m²"), visible=False),
    Entry("density.tif", None, "Density", "Maps", styles.density("eggs/m²")),
]


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    """A folder that was written in one place and now lies in another, and its entries."""
    folder = tmp_path_factory.mktemp("staging")
    stations = stations_at(lattice(), n=np.arange(60.0))
    survey = Survey.of(stations, land=shapely.box(45, -200, 200, 200))
    grid, context = survey.grid(4.0), core.QgsCoordinateTransformContext()
    dots = Features(survey.frame, "point", shapely.points(stations.xy), stations.table)
    VectorData(dots, wgs84(), context).write(folder / "survey.gpkg", "stations")
    VectorData(stations.table, wgs84(), context).write(folder / "survey.gpkg", "totals")
    for name in ("error", "density"):
        write_raster(folder / f"{name}.tif", Surface(grid, np.arange(len(grid.xy))), name)
    entries = write_project(
        folder,
        ENTRIES,
        [Panel("Density", ENTRIES[1::2])],
        title="Cruise",
        frame=survey.frame,
        extent=survey.boundary,
        land=survey.land,
        warn=pytest.fail,
    )
    assert sorted(path.name for path in folder.iterdir()) == [
        *("density.qml", "density.tif", "error.qml", "error.tif"),
        *("map.pdf", "survey.gpkg", "survey.qgz"),
    ]
    return folder.rename(folder.with_name("año 2025")), entries


def tree(group):
    return [
        (node.name(), tree(node) if node.children() else node.itemVisibilityChecked())
        for node in group.children()
    ]


def test_the_project_opens_elsewhere_styled_grouped_and_zoomed(moved, project):
    folder, _ = moved
    assert project.read(str(folder / "survey.qgz"))
    assert tree(project.layerTreeRoot()) == [
        ("Survey", [("Stations", True), ("Totals", True)]),
        (
            "Base map",
            [("Land", True), ("Outside the boundary", False), ("Land in the locator", False)],
        ),
        ("Maps", [("Density (eggs/m²)", True), ("Error", False)]),
    ]
    for layer in project.mapLayers().values():
        assert layer.isValid()
        assert layer.source().startswith(str(folder))
    view = project.viewSettings().defaultViewExtent()
    assert (view.width(), view.height()) == pytest.approx((92_000, 132_000), rel=1e-3)
    main = project.layoutManager().layoutByName("Cruise").itemById("Map 1")
    assert [layer.name() for layer in main.layers()] == [
        "Stations",
        "Land",
        "Outside the boundary",
        "Density (eggs/m²)",
    ]
    assert main.layers()[-1].renderer().type() == "singlebandpseudocolor"


def test_no_source_or_style_names_the_folder_that_it_was_written_in(moved):
    folder, _ = moved
    with zipfile.ZipFile(folder / "survey.qgz") as archive:
        sources = ElementTree.fromstring(archive.read("survey.qgs")).findall(
            ".//maplayer/datasource"
        )
    assert [source.text[:2] for source in sources] == ["./"] * 7
    with closing(sqlite3.connect(folder / "survey.gpkg")) as database:
        assert not any("staging" in line for line in database.iterdump())


def test_layers_bring_their_styles_to_any_project(moved):
    folder, _ = moved
    stations = core.QgsVectorLayer(f"{folder / 'survey.gpkg'}|layername=stations")
    density = core.QgsRasterLayer(str(folder / "density.tif"))
    assert stations.renderer().legendSymbolItems()[-1].label() == "0 eggs/m²"
    assert density.renderer().legendSymbologyItems()[0][0] == "0 eggs/m²"


def test_each_load_gets_its_own_group_on_top(moved, project):
    for _ in range(2):
        load_entries(project, *moved, pytest.fail, "Cruise")
    assert [name for name, _ in tree(project.layerTreeRoot())] == ["Cruise (2)", "Cruise"]
    assert tree(project.layerTreeRoot())[0][1][1] == ("Base map", [("Land", True)])


def test_each_runs_results_load_in_a_group_of_their_own_beneath_the_stations(project):
    from processing import runAndLoadResults

    stations = project.addMapLayer(points_km(lattice(), n=np.arange(60.0)))
    outputs = {"OUTPUT": TEMPORARY, "SPAWNING_AREA": TEMPORARY}
    for _ in range(2):
        parameters = {"STATIONS": stations, "VALUE": "n", **outputs}
        runAndLoadResults("depm:tessellate", parameters, feedback=Feedback())
    algorithm = core.QgsApplication.processingRegistry().algorithmById("depm:tessellate")
    titles = (algorithm.parameterDefinition(x).description() for x in reversed(outputs))
    layers, name = [(f"{x} · input", True) for x in titles], f"{algorithm.displayName()} · input"
    assert tree(project.layerTreeRoot()) == [
        ("input", True),
        (f"{name} (2)", layers),
        (name, layers),
    ]
    assert project.mapLayersByName(layers[1][0])[0].renderer().type() == "RuleRenderer"


def test_stations_that_a_new_surface_would_cover_are_copied_on_top_once(moved, project):
    from processing import runAndLoadResults

    layers = load_entries(project, *moved, pytest.fail, "Cruise")
    parameters = {"STATIONS": layers[ENTRIES[1]], "VALUE": "n", "OUTPUT": TEMPORARY}
    for _ in range(2):
        runAndLoadResults("depm:tessellate", dict(parameters), feedback=Feedback())
    names = [name for name, _ in tree(project.layerTreeRoot())]
    assert (names[0], names[-1], len(names)) == ("Stations (on top)", "Cruise", 4)
