import configparser
import zipfile

import pytest
from qgis import core
from qgis.PyQt.QtCore import QCoreApplication, QEvent
from qgis.PyQt.QtWidgets import QMenu

from depm.depm_qgis.base.version import VERSION
from depm.processing_algorithms.example import (
    example_parameters,
    load_example,
    load_peru,
    series_parameters,
)
from tests.support.desktop import Desktop
from tests.support.qgis import points_km, run
from tests.support.surveys import lattice
from tools import package


@pytest.fixture
def desktop(plugin, project):
    with Desktop.holding(plugin) as iface:
        yield iface


def test_unloading_leaves_nothing_and_reloading_adds_everything_once(plugin, desktop):
    registry, menu = core.QgsApplication.processingRegistry(), desktop.pluginMenu()
    count = len(registry.providerById("depm").algorithms())
    plugin.unload()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert registry.providerById("depm") is None
    assert (menu.actions(), menu.findChildren(QMenu)) == ([], [])
    plugin.initProcessing()
    plugin.initGui()
    assert len(registry.providerById("depm").algorithms()) == count
    assert len(menu.actions()) == 1


def test_the_menu_loads_the_example_once_and_zooms_to_it(desktop, project):
    for _ in range(2):
        desktop.pluginMenu().actions()[0].menu().actions()[2].trigger()
    assert project.count() == 3
    stations = desktop.activeLayer()
    assert stations.renderer().legendSymbolItems()[-1].label() == "0 eggs/m²"
    assert desktop.mapCanvas().extent().contains(stations.extent())
    assert desktop.mapCanvas().extent().height() < 2 * stations.extent().height()
    assert "Analyse survey" in desktop.messageBar().currentItem().text()


def test_the_menu_loads_the_series_once_and_fills_its_dialog(desktop, project):
    menu = {x.text(): x for x in desktop.pluginMenu().actions()[0].menu().actions()}
    for _ in range(2):
        menu["Load the example series"].trigger()
    tows, given = desktop.activeLayer(), series_parameters(desktop.activeLayer())
    assert (project.count(), tows.featureCount()) == (2, 12 * 100 - 30)
    assert {*given["GROUP"], given["COUNT"]} <= set(tows.fields().names())


def test_reports_are_listed_by_their_survey(desktop, tmp_path):
    from processing.core.ProcessingResults import resultsList

    stations = points_km(lattice(), eggs=range(60), year=[2019] * 60, ship=["<Olaya>"] * 60)
    stations.setName("A & B")
    report = run(
        "survey_coverage", STATIONS=stations, VALUE="eggs", REPORT=str(tmp_path / "r.html")
    )["REPORT"]
    for path in (report, __file__):
        resultsList.addResult(icon=None, name="Report", result=path)
    ours, other = (x.name for x in resultsList.getResults()[-2:])
    assert (ours.partition(" · ")[2], other) == ("A & B 2019", "Report")
    assert (
        "&lt;Olaya&gt;"
        in (tmp_path / "r.html").read_text(encoding="utf-8").partition("</header>")[0]
    )


def test_an_edited_copy_of_the_example_is_kept(tmp_path, project):
    folder = tmp_path / "año 1 #2"
    assert load_example(project, folder).featureCount() > 100
    project.clear()
    lines = (folder / "stations.csv").read_text().splitlines()
    (folder / "stations.csv").write_text("\n".join(lines[:4]))
    assert load_example(project, folder).featureCount() == 3


def test_only_the_example_gets_its_fields_filled_in(tmp_path, project):
    assert example_parameters(project, None) == {}
    stations = load_example(project, tmp_path)
    assert example_parameters(project, core.QgsVectorLayer("Point", "mine", "memory")) == {}
    filled = example_parameters(project, stations)
    fields = [filled[name] for name in ("COUNT", "EFFORT", "TEMPERATURE", "DEPTH", "TIME")]
    assert {*fields, *filled["STAGES"]} <= set(stations.fields().names())


def test_the_peruvian_tables_load_once_and_give_the_published_biomass(tmp_path, project):
    for _ in range(2):
        load_peru(project, tmp_path)
    eggs, hauls = (node.layer() for node in project.layerTreeRoot().findLayers())
    production = run("interval_production", EGGS=eggs, OUTPUT=str(tmp_path / "eggs.gpkg"))
    adults = run("adult_parameters", ADULTS=hauls, OUTPUT=str(tmp_path / "adults.gpkg"))
    done = run("biomass", PRODUCTION=production["OUTPUT"], PARAMETERS=adults["OUTPUT"])
    assert done["BIOMASS_T"] == pytest.approx(1_204_191, rel=0.005)
    assert "Santander" in (tmp_path / "README.md").read_text(encoding="utf-8")


def test_everything_in_the_toolbox_has_the_icon(plugin):
    for entry in (plugin.provider, *plugin.provider.algorithms()):
        assert entry.icon().pixmap(16).toImage().pixelColor(2, 8).name() == "#0065a0"


def test_the_zip_follows_the_plugin_repositorys_rules_for_files(tmp_path):
    path = package.build_zip(tmp_path)
    with zipfile.ZipFile(path) as archive:
        names, metadata = archive.namelist(), configparser.ConfigParser()
        metadata.read_string(archive.read("depm/metadata.txt").decode())
    general = metadata["general"]
    assert {name.split("/")[0] for name in names} == {"depm"}
    assert {"depm/__init__.py", "depm/LICENSE", f"depm/{general['icon']}"} <= set(names)
    assert not [name for name in names if ".pyc" in name or "/." in name or ".." in name]
    assert path.stat().st_size < 25e6
    assert all(general[key] for key in ("name", "description", "about", "qgisMinimumVersion"))
    assert general["version"] == VERSION
    assert "/" not in general["author"]
