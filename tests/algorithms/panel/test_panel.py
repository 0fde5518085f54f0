"""The dock, worked with the mouse as a user would."""

import csv
import json
import sys

import pytest
import shapely
from qgis import core, gui
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtTest import QTest

from depm.depm_qgis.examples.anchoveta import FOLDER
from depm.processing_algorithms.panel.state import ENTRY, State
from tests.support.data import PUBLISHED
from tests.support.desktop import Desktop, click, drag, drop, open_step, pick, wait_until
from tests.support.qgis import TEMPORARY, polygon_km, run

REASON = "net <b>torn</b> & lost"


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    """Two years of 40 stations. The later has twice the eggs, and a tow without a temperature."""
    with (FOLDER / "stations.csv").open() as stream:
        rows = [x for x in csv.DictReader(stream) if int(x["transect"]) <= 5]
    rows = [x for x in rows if int(x["station"][-2:]) <= 8]
    kept = ("station", "longitude", "latitude", "temperature", "effort_m2")
    path = tmp_path_factory.mktemp("año 1") / "lances #2.csv"
    with path.open("w", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(["year", *kept, "eggs", "sardine"])
        for year, times in ((2023, 1), (2025, 2)):
            for i, x in enumerate(rows):
                x = x | ({"temperature": ""} if (year, i) == (2025, 9) else {})
                writer.writerow([year, *map(x.get, kept), times * int(x["eggs"]), i % 7])
    return path


@pytest.fixture
def dock(plugin, monkeypatch):
    """An empty dock. An error in one of its slots fails the test, and does not end Python."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append(error[1]))
    core.QgsProject.instance().clear()
    with Desktop.holding(plugin) as desktop:
        desktop.window.show()
        desktop.pluginMenu().actions()[0].menu().actions()[0].trigger()
        yield plugin.launcher.dock
    core.QgsProject.instance().clear()
    for error in errors:
        raise error


@pytest.fixture
def filled(dock, sheet):
    drop(dock, sheet)
    return settled(dock)


def settled(dock):
    wait_until(lambda: not dock.panel.is_busy)
    return dock


def total(dock):
    """By tiles, once the panel has caught up."""
    assert settled(dock).panel.message == ""
    return dock.panel.overview.tiles.total.value


def last_run():
    return gui.QgsGui.historyProviderRegistry().queryEntries()[-1].entry


def test_a_dropped_sheet_shows_its_latest_survey_and_any_other(filled):
    panel, stations = filled.panel, filled.panel.stations
    assert filled.survey.currentText() == "2025 (40 stations)"
    assert filled.stations.roles["COUNT"].currentText() == "eggs (recognised)"
    assert [x.name() for x in panel.project.layerTreeRoot().children()] == ["lances #2", "Land"]
    assert panel.canvas.extent().contains(
        panel.canvas.mapSettings().layerExtentToOutputExtent(stations, stations.extent())
    )
    latest = total(filled)
    assert latest == pytest.approx(run("tessellate", STATIONS=stations)["TOTAL"], rel=1e-12)
    pick(filled.survey, "2023")
    assert total(filled) == pytest.approx(latest / 2)
    pick(filled.survey, "All stations")
    open_step(settled(filled), filled.results)
    assert "seem to be 2 surveys" in filled.results.warnings.issues[0].text
    click(filled.results.run_series)
    series = {
        x.group: x.estimate.value for x in settled(filled).results.series.rows if x.label == "Tiles"
    }
    assert series == pytest.approx({"2023": latest / 2, "2025": latest})


def test_a_problem_leads_to_its_station_which_can_be_left_out_and_put_back(filled, sheet):
    step, panel, before, text = filled.stations, filled.panel, total(filled), sheet.read_bytes()
    wide = panel.canvas.extent().width()
    [problem] = (i for i, x in enumerate(step.problems.issues) if "Missing value" in x.text)
    click(step.problems.items[problem])
    assert [x["station"] for x in panel.stations.selectedFeatures()] == ["02-02"]
    assert panel.canvas.extent().width() < wide / 2
    assert not step.leave_out.isEnabled()
    QTest.keyClicks(step.reason, REASON)
    click(step.leave_out)
    others = core.QgsVectorLayer(f"{panel.stations.source()} AND station != '02-02'")
    assert total(filled) == pytest.approx(run("tessellate", STATIONS=others)["TOTAL"])
    pick(step.roles["COUNT"], "sardine")
    assert total(filled) < before / 2
    assert (filled.survey.currentText()[:4], len(panel.overview.survey.stations)) == ("2025", 39)
    pick(step.roles["COUNT"], "Automatic")
    click(settled(filled).stations.left_out.items[0].undo)
    assert total(filled) == before
    assert sheet.read_bytes() == text


def test_a_station_is_not_left_out_in_place_of_another(dock, sheet, tmp_path):
    copy, (header, *rows) = tmp_path / "tows.csv", sheet.read_text().splitlines()
    copy.write_text("\n".join([header, *rows[:40]]))
    drop(dock, copy)
    settled(dock).panel.leave_out([5], REASON)
    copy.write_text("\n".join([header, *rows[1:40]]))
    click(dock.reread)
    assert len(settled(dock).panel.overview.survey.stations) == 39
    assert "no longer left out: 01-05" in dock.stations.problems.issues[0].text


def test_a_sheet_that_cannot_be_read_says_why_and_can_be_corrected(dock, sheet, tmp_path):
    (odd := tmp_path / "odd.csv").write_text(sheet.read_text().replace("longitude,latitude", "p,q"))
    drop(dock, odd)
    assert settled(dock).banner.isVisible() and "Traceback" not in dock.message.text()
    assert not dock.make.isEnabled()
    pick(dock.stations.roles["LONGITUDE"], "p")
    pick(settled(dock).stations.roles["LATITUDE"], "q")
    assert total(dock) > 0 and not dock.banner.isVisible()


def test_an_edited_boundary_updates_the_totals(filled):
    open_step(filled, filled.area)
    panel, whole, shown = filled.panel, total(filled), filled.area.totals.text()
    click(filled.area.edit)
    assert total(filled) == pytest.approx(whole, rel=1e-3)
    layer = panel.boundary
    [drawn], box = layer.getFeatures(), layer.extent()
    box.setYMinimum(box.center().y())
    layer.beginEditCommand("Reshape")
    layer.changeGeometry(drawn.id(), drawn.geometry().clipped(box))
    layer.endEditCommand()
    assert panel.overview is None
    assert total(filled) == run("tessellate", STATIONS=panel.stations, BOUNDARY=layer)["TOTAL"]
    assert total(filled) < 0.9 * whole and filled.area.totals.text() != shown
    filled.runs.krige()
    saved = settled(filled) and last_run()["parameters"]["inputs"]["BOUNDARY"]
    assert next(core.QgsVectorLayer(saved).getFeatures()).geometry().area() == (
        layer.getFeature(drawn.id()).geometry().area()
    )
    layer.rollBack()
    panel.project.removeMapLayer(layer.id())
    assert total(filled) == whole


def test_the_variogram_follows_the_mouse_and_is_kriged_as_shown(filled):
    step = filled.variogram
    open_step(filled, step)
    fitted, curve = step.variogram, step.curve
    for handle, (x, y) in {"sill": (0.5, 0.6), "nugget": (0, 0.3), "range": (0.25, 0)}.items():
        axes = curve.axes(*curve.reach)
        drag(curve, handle, axes.pixel(x * axes.right, y * axes.top))
        now = curve.variogram
        assert not x or now.range_km == pytest.approx(x * axes.right, rel=0.01)
        assert not y or getattr(now, handle) == pytest.approx(y * axes.top, rel=0.01)
    drag(step.compass, "bearing", step.compass.centre + QPointF(30, -30))
    assert (step.boxes["bearing"].value(), step.boxes["anisotropy"].value()) == (45, 0.5)
    wait_until(lambda: step.preview.variogram == step.variogram)
    rough = step.preview.total.value
    wait_until(lambda: not step.preview.is_rough)
    assert rough == pytest.approx(step.preview.total.value, rel=0.02)
    click(step.krige)
    settled(filled)
    entry = last_run()
    assert entry["results"]["TOTAL"] == pytest.approx(step.preview.total.value, rel=1e-9)
    assert entry["results"]["RANGE_KM"] == step.variogram.range_km != fitted.range_km
    again = entry["parameters"]["inputs"] | {"OUTPUT": TEMPORARY, "ERROR": None, "REPORT": None}
    assert run("krige", **again)["TOTAL"] == entry["results"]["TOTAL"]
    assert entry["python_command"].startswith('processing.run("depm:krige"')
    kriged = filled.panel.project.layerTreeRoot().children()[1]
    assert kriged.isVisible()
    click(step.fit)
    assert step.variogram == fitted and filled.runs.outcome("kriging") is None
    pick(filled.survey, "2023")
    assert settled(filled) and not kriged.isVisible()


def test_the_preview_lies_on_the_map_where_its_cells_do(filled):
    open_step(filled, filled.variogram)
    canvas, (surface, classes) = filled.panel.canvas, filled.overlay.preview
    picture, frame = canvas.viewport().grab().toImage(), surface.grid.frame
    layer, cells = filled.panel.stations, slice(None, None, 97)
    places = (core.QgsPointXY(*x) for x in frame.to_lonlat(surface.grid.xy[cells]))
    pixels = (
        canvas.getCoordinateTransform().transform(
            canvas.mapSettings().layerToMapCoordinates(layer, x)
        )
        for x in places
    )
    found = [picture.pixelColor(int(at.x()), int(at.y())) for at in pixels]
    wanted = [QColor(classes.colours[i]) for i in classes.index(surface.values[cells])]
    assert sum(a == b for a, b in zip(found, wanted, strict=True)) > 0.9 * len(wanted)


def test_one_click_makes_the_map_and_the_report_and_the_project_keeps_them(filled, tmp_path):
    panel, runs = filled.panel, filled.runs
    panel.leave_out([50], REASON)
    quick = total(filled)
    click(filled.make)
    click(filled.cancel)
    assert "Cancelled" in settled(filled).message.text() and runs.outcome("analysis") is None
    click(filled.make)
    assert settled(filled).panel.message == "" and filled.report.picture.path.is_file()
    assert runs.file("map", "OUTPUT").read_bytes().startswith(b"%PDF")
    report = runs.file("analysis", "REPORT").read_text(encoding="utf-8")
    assert "“net &lt;b&gt;torn&lt;/b&gt; &amp; lost”: row 50 (02-02)" in report
    assert runs.outcome("analysis").totals[0].estimate.value == pytest.approx(quick)
    open_step(filled, filled.results)
    shown, saved = filled.results.totals.text(), str(tmp_path / "survey.qgz")
    assert "GAM" in shown and panel.project.write(saved)
    panel.project.clear()
    assert filled.browse.isVisible()
    assert panel.project.read(saved)
    assert (total(filled), filled.results.totals.text()) == (quick, shown)
    panel.put_back([50])
    assert "GAM" not in settled(filled).results.totals.text()


def test_at_sea_the_plan_is_cut_to_the_days_left(dock, tmp_path):
    area = polygon_km(shapely.box(0, 0, 60, 100))
    files = {"OUTPUT": str(tmp_path / "plan.gpkg"), "STATION_SHEET": str(tmp_path / "sheet.csv")}
    planned = run("plan_transects", BOUNDARY=area, TRANSECT_SPACING=10, STATION_SPACING=8, **files)
    header, *rows = csv.reader((tmp_path / "sheet.csv").read_text("utf-8-sig").splitlines())
    for i, row in enumerate(rows[:8]):
        row[-3:-1] = 0.05, i % 3
    (tmp_path / "tows.csv").write_text(
        "\n".join(",".join(map(str, x)) for x in (header, *rows)), "utf-8"
    )
    drop(dock, tmp_path / "tows.csv")
    step, panel = settled(dock).at_sea, dock.panel
    panel.leave_out([3], REASON)
    open_step(settled(dock), step)
    panel.project.addMapLayer(core.QgsVectorLayer(files["OUTPUT"], "plan"))
    pick(step.plan, "plan")
    step.days.setValue(0.7)
    assert step.places["POSITION"].currentText() == "At the last station, 8"
    pick(step.places["END_PORT"], "Pick")
    click(panel.canvas.viewport())
    click(step.replan)
    assert settled(dock).panel.message == "" and "Thin stations" in step.choices.text()
    given, results = last_run()["parameters"]["inputs"], last_run()["results"]
    port = [float(x) for x in given["END_PORT"].split()[0].split(",")]
    assert port == pytest.approx([*panel.stations.extent().center()], abs=0.02)
    to_do, dropped = (len(core.QgsVectorLayer(results[x])) for x in ("OUTPUT", "DROPPED"))
    assert dropped and to_do + dropped == planned["STATION_COUNT"] - 7
    assert results["SHIP_DAYS"] <= 0.7 and results["RUNNING_TOTAL"] > 0
    [plan] = panel.project.mapLayersByName("plan")
    plan.startEditing()
    plan.translateFeature(20, 0.01, 0)
    assert dock.runs.outcome("replan") is None
    plan.rollBack()
    step.days.setValue(2)
    assert not step.choices.isVisible()


def test_at_sea_one_ship_of_two_is_at_its_last_tow_though_no_egg_is_counted(dock, tmp_path):
    area, sheet = polygon_km(shapely.box(0, 0, 60, 100)), tmp_path / "sheet.csv"
    given = {"TRANSECT_SPACING": 10, "STATION_SPACING": 8, "SHIPS": 2}
    files = {"OUTPUT": str(tmp_path / "plan.gpkg"), "STATION_SHEET": str(sheet)}
    planned = run("plan_transects", BOUNDARY=area, **given, **files)
    drop(dock, sheet)
    open_step(settled(dock), step := dock.at_sea)
    dock.panel.project.addMapLayer(core.QgsVectorLayer(files["OUTPUT"], "plan"))
    pick(step.plan, "plan")
    pick(step.ship, "1")
    step.days.setValue(9)
    assert "no counts yet" in dock.panel.message and not step.replan.isEnabled()
    sheet.write_text(sheet.read_text("utf-8").replace(",,,\n", ",0.05,,\n", 3), "utf-8")
    click(dock.reread)
    assert settled(dock) and step.places["POSITION"].currentText() == "At the last station, 3"
    assert step.replan.isEnabled() and dock.panel.state.voyage["SHIP"] == 1
    assert set(planned.column("ship")) == {1, 2}


def test_the_first_format_of_the_state_still_opens(dock):
    stored = (PUBLISHED / "panel/version1.json").read_text(encoding="utf-8")
    project = dock.panel.project
    project.writeEntry(*ENTRY, stored)
    state = State.load(project)
    assert state.left_out[0].reason == "net torn" and state.outcomes and state.variograms
    state.save(project)
    assert json.loads(stored).items() <= json.loads(project.readEntry(*ENTRY)[0]).items()


@pytest.mark.parametrize(
    ("stored", "words"), [('{"format_version": 2}', "newer"), ("[1, 2", "cannot be read")]
)
def test_a_state_that_cannot_be_read_is_named_and_kept(dock, stored, words):
    dock.panel.project.writeEntry(*ENTRY, stored)
    dock.panel.reopen()
    assert words in dock.message.text() and dock.browse.isVisible()
    assert dock.panel.project.readEntry(*ENTRY)[0] == stored


def test_the_plugin_unloads_in_the_middle_of_its_work(dock, plugin, sheet):
    canvas = dock.panel.canvas
    drop(dock, sheet)
    wait_until(lambda: "overview" in dock.panel.jobs)
    plugin.unload()
    wait_until(lambda: not core.QgsApplication.taskManager().countActiveTasks())
    assert len(canvas.scene().items()) == 1 and not plugin.iface.window.actions()
