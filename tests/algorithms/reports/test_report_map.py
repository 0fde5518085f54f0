import json
import os
import shutil
import subprocess

import numpy as np
import pytest
import shapely
from qgis import core
from qgis.PyQt.QtCore import QThread
from qgis.PyQt.QtGui import QImage

from depm.depm_qgis.report.maps.classes import LAND, classify
from depm.depm_qgis.survey.frame import Frame
from depm.processing_algorithms import styles
from depm.processing_algorithms.framework.threads import on_main_thread
from depm.processing_algorithms.layouts.export import export
from depm.processing_algorithms.layouts.items import lettering
from depm.processing_algorithms.layouts.page import Page
from depm.processing_algorithms.reports import report_map
from depm.processing_algorithms.styles.rasters import draw_classes
from tests.support.disk import size_limit, snapshot
from tests.support.maps import AREA, class_colour, colour_at, in_degrees, layout_of, raster, words
from tests.support.notes import warned
from tests.support.qgis import layer_of, points, points_km, polygon_km, run
from tests.support.surveys import OPEN_SEA, lattice
from tests.support.tasks import in_background
from tools import package

pytestmark = pytest.mark.usefixtures("project")


def test_a_map_has_all_its_parts_in_three_formats(tmp_path):
    folder, coast = tmp_path / "año 2025", Frame(-70.7, -21.0)
    done = run(
        "report_map",
        RASTERS=[raster(tmp_path / "a.tif", frame=coast)],
        STATIONS=points_km(lattice(), coast, **{'it\'s "n"': np.arange(60.0)}),
        VALUE='it\'s "n"',
        BOUNDARY=polygon_km(AREA, coast),
        TITLE="<b>x</b> [% 1 + 1 %]",
        OUTPUT=str(folder / "map.pdf"),
        SVG=str(folder / "map.svg"),
        PNG=str(folder / "map.png"),
        LAYERS=str(folder / "map.gpkg"),
    )
    assert not warned(done)
    assert (folder / "map.pdf").read_bytes().startswith(b"%PDF")
    assert QImage(done["PNG"]).dotsPerMeterX() * 0.0254 == pytest.approx(300, abs=0.1)
    texts = words(done["SVG"])
    expected = ["<b>x</b> [% 1 + 1 %]", "Density (eggs/m²)", 'it\'s "n"', "100 – 200"]
    assert {*expected, "Survey boundary", "21°00′S", "70°30′W", "20 nmi"} <= set(texts)
    layout = layout_of(done)
    assert colour_at(done, (-70.23, -20.7)) == "#ffffff"
    assert layout.itemById("Locator").overview().linkedMap() is layout.itemById("Map 1")
    sources = {layer.source().split("|")[0] for layer in layout.itemById("Map 1").layers()}
    assert sources == {str(folder / "map_raster_1.tif"), done["LAYERS"]}


@pytest.mark.parametrize("text", ["[% 1 %]", "%] 'a\\"])
def test_the_users_texts_print_as_typed(tmp_path, text):
    done = run(
        "report_map",
        RASTERS=[raster(tmp_path / "a.tif")],
        STATIONS=points_km(lattice(), n=np.arange(60.0)),
        VALUE="n",
        ISOBATHS=layer_of("LineString", ["LINESTRING(-90 -30, -90 -20)"], z=[f"z {text}"]),
        ISOBATH_LABEL="z",
        **{name: f"{name[0]} {text}" for name in ("TITLE", "CAPTIONS", "UNITS", "VALUE_UNITS")},
        LEGEND=text,
        OUTPUT=None,
        SVG=str(tmp_path / "map.svg"),
    )
    texts = words(done["SVG"])
    typed = {f"{x} {text}" for x in "TCz"} | {f"{text} (U {text})", f"Stations (V {text})"}
    assert {*typed, "50", "0"} <= set(texts)


@pytest.mark.parametrize("name", ["OUTPUT", "SVG", "PNG"])
def test_an_export_that_a_full_disk_cuts_short_is_an_error(tmp_path, monkeypatch, name):
    path = tmp_path / f"map.{report_map._FORMATS[name]}"
    given = {"STATIONS": points_km(lattice()), "OUTPUT": None, name: str(path)}
    run("report_map", **given)
    before = snapshot(tmp_path)

    def on_full_disk(*arguments):
        with size_limit(path.stat().st_size - 200):
            export(*arguments)

    monkeypatch.setattr(report_map, "export", on_full_disk)
    with pytest.raises(core.QgsProcessingException, match="Cannot write"):
        run("report_map", **given)
    assert snapshot(tmp_path) == before


def test_the_scale_bar_measures_nautical_miles(project):
    done = run("report_map", STATIONS=points([(-90, -25), (-90, -24)]), OUTPUT=None)
    main, bar = (layout_of(done).itemById(name) for name in ("Map 1", "Scale bar"))
    sixty_miles_mm = main.rect().height() / 1.1  # A degree of latitude, and the margins.
    miles = bar.unitsPerSegment() * bar.numberOfSegments()
    bar.setUnitLabel("")
    bar.setTextFormat(lettering(0.1))
    bar.resizeToMinimumWidth()
    assert bar.rect().width() == pytest.approx(sixty_miles_mm * miles / 60, abs=0.7)


def test_rasters_side_by_side_share_one_scale(tmp_path):
    rasters = [raster(tmp_path / f"eggs {y}.tif", most) for y, most in ((2020, 1000), (2019, 50))]
    stations = points_km(lattice(2, 2, 100, 60), year=[2019, 2019, 2019, 2020])
    done = run(
        "report_map", RASTERS=rasters, STATIONS=stations, GROUP="year", PNG=str(tmp_path / "m.png")
    )
    layout = layout_of(done)
    (dots, _, first), (more_dots, _, _) = (layout.itemById(f"Map {i}").layers() for i in (1, 2))
    assert [layout.itemById(f"Caption {i}").text() for i in (1, 2)] == ["eggs 2020", "eggs 2019"]
    assert (dots.featureCount(), more_dots.featureCount()) == (1, 3)
    north = OPEN_SEA.to_lonlat([7, 54])
    assert colour_at(done, north, "Map 1") == class_colour(first, 790)
    assert colour_at(done, north, "Map 2") == class_colour(first, 39) != class_colour(first, 790)


def test_the_legend_follows_when_the_user_changes_the_classes(tmp_path):
    stations = points_km(lattice(), n=np.arange(60.0))
    given = {"RASTERS": [raster(tmp_path / "a.tif")], "STATIONS": stations, "VALUE": "n"}
    layout = layout_of(run("report_map", **given, VALUE_UNITS="eggs/m²", OUTPUT=None))
    circles, _, surface = layout.itemById("Map 1").layers()
    draw_classes(surface, classify(np.geomspace(1e4, 1e7, 99), "density"), "")
    styles.stations("value", "eggs/m²", among=np.array([1.0, 7000.0]))(circles)
    export(layout, tmp_path / "map.svg", "svg")
    texts = set(words(tmp_path / "map.svg"))
    assert {"5000", "0", "100\u202f000 – 200\u202f000"} <= texts
    assert not {"50", "100 – 200"} & texts


def test_a_survey_across_180_is_one_map(tmp_path):
    frame = Frame(180.0, -16.6)
    bowl = np.hypot(*np.mgrid[-40:40, -40:40] + 0.5) * -100
    done = run(
        "report_map",
        RASTERS=[raster(tmp_path / "a.tif", frame=Frame(180.0, -18.0))],
        STATIONS=points([(179.2, -16.0), (-179.3, -18.4)]),
        DEPTH_RASTER=in_degrees(tmp_path / "depth.tif", bowl, 178, frame.lat + 2, 0.05),
        DEPTHS="1000, 9000",
        SVG=str(tmp_path / "map.svg"),
        PNG=str(tmp_path / "map.png"),
    )
    assert {"179°30′E", "180°00′", "179°30′W", "1000 m"} <= set(words(done["SVG"]))
    assert warned(done)["depths_without_contour"].values["depths"] == "9000"
    assert colour_at(done, (179.3, -16.6)) == LAND  # Vanua Levu
    layer = layout_of(done).itemById("Map 1").layers()[-1]
    for lon in (179.8, -179.8):
        assert colour_at(done, (lon, -17.51)) == class_colour(layer, 800)


@pytest.mark.parametrize("west", [-91, 269], ids=["±180", "0 to 360"])
def test_another_programs_raster_keeps_the_users_no_data(tmp_path, west):
    cells = np.tile(np.linspace(14, 18, 20), (20, 1))
    cells[:10] = -999
    layer = core.QgsRasterLayer(in_degrees(tmp_path / "sst.tif", cells, west, -24, 0.1), "SST")
    layer.dataProvider().setUserNoDataValue(1, [core.QgsRasterRange(-999, -999)])
    done = run(
        "report_map",
        RASTERS=[layer],
        KIND=3,
        PNG=str(tmp_path / "map.png"),
        LAYERS=str(tmp_path / "map.gpkg"),
    )
    drawn = layout_of(done).itemById("Map 1").layers()[-1]
    assert drawn.source() == str(tmp_path / "map_raster_1.tif")
    assert "legend_without_units" in warned(done)
    assert drawn.renderer().legendSymbologyItems()[0][0] == "≤ 15"
    assert colour_at(done, (-90.87, -24.4)) == "#ffffff"
    assert colour_at(done, (-90.87, -25.4)) == class_colour(drawn, 14.2)
    assert layer.renderer().type() == "singlebandgray"


def test_own_isobaths_land_and_extent(tmp_path):
    lines = [f"LINESTRING({x} -30, {x} -20)" for x in (-90.2, -90.4, 10)]
    done = run(
        "report_map",
        STATIONS=points_km(lattice()),
        ISOBATHS=layer_of("LineString", lines, z=[200, 1000, 50]),
        ISOBATH_LABEL="z",
        LAND=polygon_km(shapely.box(50, -500, 500, 500)),
        EXTENT="-91,-89,-26,-24 [EPSG:4326]",
        SVG=str(tmp_path / "map.svg"),
        PNG=str(tmp_path / "map.png"),
    )
    texts = words(done["SVG"])
    assert {"Isobaths", "200", "1000"} <= set(texts)
    assert "50" not in texts
    assert colour_at(done, (-89.1, -24.4)) == LAND
    assert not any("GSHHG" in text for text in texts)


@pytest.mark.parametrize("count", [1, 2, 3, 5, 12])
@pytest.mark.parametrize("aspect", [0.34, 0.7, 1, 1.6, 2.9])
def test_maps_keep_their_shape_and_never_overlap(count, aspect):
    page = Page.fitting(count, aspect, 8, 6)
    parts = [shapely.box(b.x, b.y, b.right, b.bottom) for b in (*page.maps, *page.key(38, 45))]
    assert shapely.union_all(parts).area == pytest.approx(shapely.area(parts).sum())
    assert page.maps[0].width / page.maps[0].height == pytest.approx(aspect)
    assert page.maps[0].width > 20
    assert (np.sort(shapely.total_bounds(parts)[2:]) < (185, 265)).all()


def test_what_cannot_be_mapped_is_refused(tmp_path):
    density = raster(tmp_path / "a.tif")
    error = raster(tmp_path / "b.tif", style=styles.error("eggs/m²"))
    stations = points_km(lattice(2, 2), year=[1, 1, 2, 2], n=["1", "2", "many", "3"])
    world = in_degrees(tmp_path / "world.tif", np.ones((18, 36)), -180, 90, 10)
    for message, parameters in {
        "nothing to map": {},
        "different quantities": {"RASTERS": [density, error]},
        "limit is 12": {"RASTERS": [density] * 13},
        "2 captions for 1": {"RASTERS": [density], "CAPTIONS": "a; b"},
        "Which stations": {"RASTERS": [density], "STATIONS": stations, "GROUP": "year"},
        "many": {"STATIONS": stations, "VALUE": "n"},
        "EXTENT": {"RASTERS": [world]},
        "rising numbers": {"RASTERS": [density], "BREAKS": "10, 5"},
        "RASTERS": {"STATIONS": stations, "BREAKS": "5, 10"},
        "TOWN_NAME": {"STATIONS": stations, "TOWNS": stations},
        "do not fit": {"RASTERS": [density] * 6, "PAGE_WIDTH_MM": 60, "PAGE_HEIGHT_MM": 60},
        "no values within": {"RASTERS": [density], "EXTENT": "0,1,0,1 [EPSG:4326]"},
        "has no points": {"STATIONS": points([])},
        "is an input": {"RASTERS": [density], "PNG": density},
        "raster_1.tif” is an input": {
            "RASTERS": [density, raster(tmp_path / "m_raster_1.tif")],
            "LAYERS": str(tmp_path / "m.gpkg"),
        },
    }.items():
        with pytest.raises(core.QgsProcessingException, match=message):
            run("report_map", **parameters)


def test_a_failure_leaves_earlier_files_and_the_project_as_they_were(tmp_path, project):
    (tmp_path / "map.pdf").write_text("earlier")
    (tmp_path / "map.gpkg").mkdir()
    with pytest.raises(core.QgsProcessingException, match="Cannot write"):
        run(
            "report_map",
            STATIONS=points_km(lattice()),
            OUTPUT=str(tmp_path / "map.pdf"),
            LAYERS=str(tmp_path / "map.gpkg"),
        )
    assert (tmp_path / "map.pdf").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["map.gpkg", "map.pdf"]
    assert (project.count(), project.layoutManager().layouts()) == (0, [])


def test_a_second_run_replaces_the_files_and_keeps_the_first_layout(tmp_path):
    same = {"STATIONS": points_km(lattice()), "TITLE": "Eggs", "OUTPUT": str(tmp_path / "map.pdf")}
    assert [run("report_map", **same)["LAYOUT"] for _ in range(2)] == ["Eggs", "Eggs (2)"]


@pytest.fixture
def threads(monkeypatch):
    """Whether planning and exporting ran on the main thread."""
    seen = {}

    def watched(function):
        def call(*arguments):
            seen[function.__name__] = on_main_thread()
            return function(*arguments)

        return call

    for function in (report_map.plan_map, report_map.export):
        monkeypatch.setattr(report_map, function.__name__, watched(function))
    return seen


def test_from_the_dialog_only_the_export_is_on_the_main_thread(tmp_path, project, threads):
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById("depm:report_map")
    parameters = {"RASTERS": [raster(tmp_path / "a.tif")], "OUTPUT": str(tmp_path / "map.pdf")}
    results = in_background(algorithm, parameters, project)
    assert threads == {"plan_map": False, "export": True}
    assert results == {"OUTPUT": str(tmp_path / "map.pdf"), "LAYOUT": "Report map"}
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")


def test_the_layout_stays_in_place_once_the_worker_thread_has_ended(tmp_path, project):
    frame = Frame(-91.3, -26.7)  # One that QGIS has not met on the main thread.
    stations = points_km([(100, 100)], frame)
    parameters = {"RASTERS": [raster(tmp_path / "a.tif", frame=frame)], "STATIONS": stations}
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById("depm:report_map")
    main = layout_of(in_background(algorithm, parameters, project)).itemById("Map 1")
    core.QgsApplication.taskManager().threadPool().waitForDone()
    QThread.msleep(500)  # A thread frees its own objects just after it is reported done.
    centre = core.QgsCoordinateTransform(main.layers()[-1].crs(), main.crs(), project).transform(
        0, 0
    )
    assert (centre.x(), centre.y()) == pytest.approx((-30_000, -20_000), abs=500)


def test_from_qgis_process_with_the_installed_zip(tmp_path):
    program = shutil.which("qgis_process") or pytest.skip("qgis_process is not on the PATH")
    profile = package.install(package.build_zip(tmp_path), tmp_path / "config")
    arguments = [f"RASTERS={raster(tmp_path / 'a.tif')}", f"SVG={tmp_path / 'map.svg'}"]
    command = [program, "run", "depm:report_map", "--json", "--", *arguments]
    done = subprocess.run(command, env=os.environ | profile, capture_output=True, check=True)
    assert "Density (eggs/m²)" in words(json.loads(done.stdout)["results"]["SVG"])
