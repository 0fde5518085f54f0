"""What finishes a report map: towns, the north arrow, isotherms, classes, units and the page."""

import numpy as np
import pytest
import shapely
from qgis import core

from depm.depm_qgis.survey.grid import Grid, Surface
from depm.processing_algorithms.layers.writing import raster_meaning, write_raster
from tests.support.maps import (
    DENSITY,
    class_colour,
    colour_at,
    in_degrees,
    layout_of,
    raster,
    words,
)
from tests.support.notes import warned
from tests.support.qgis import points, points_km, polygon_km, run
from tests.support.surveys import OPEN_SEA, lattice

pytestmark = pytest.mark.usefixtures("project")
OFF_CHILE = [(-71.2, -23.8), (-70.8, -20.0), (-71.5, -18.3)]


def texts_of(tmp_path, **parameters):
    """Those of the page, and the maps' labels, which an SVG holds as outlines."""
    exporter = core.QgsLayoutExporter(layout_of(run("report_map", OUTPUT=None, **parameters)))
    settings = exporter.SvgExportSettings()
    settings.forceVectorOutput, settings.textRenderFormat = (
        True,
        core.Qgis.TextRenderFormat.PreferText,
    )
    exporter.exportToSvg(str(tmp_path / "m.svg"), settings)
    labels = (x for results in exporter.labelingResults().values() for x in results.allLabels())
    return [*words(tmp_path / "m.svg"), *(x.labelText for x in labels if not x.isUnplaced)]


def box_of(item):
    return shapely.box(*item.mapRectToScene(item.rect()).getCoords())


def test_towns_are_named_with_their_credit_or_are_the_users_own(tmp_path):
    given = {"STATIONS": points(OFF_CHILE), "EXTENT": "-72,-69,-24,-18 [EPSG:4326]"}
    texts = texts_of(tmp_path, **given)
    assert {"Arica", "Iquique", "Tocopilla", "Antofagasta"} <= set(texts)
    assert "GeoNames" in " ".join(texts)
    ports = points([(-70.21, -19.6), None, (-70.1, -21.4)], name=["Pisagua [% 1 %]", "Lost", None])
    texts = texts_of(tmp_path, **given, TOWNS=ports, TOWN_NAME="name")
    assert "Pisagua [% 1 %]" in texts
    assert not any(word in " ".join(texts) for word in ("Arica", "GeoNames", "Lost"))
    layout = layout_of(run("report_map", **given, NAME_TOWNS=False, OUTPUT=None))
    assert len(layout.itemById("Map 1").layers()) == 2


def test_the_arrow_points_along_the_meridian_and_the_bar_lies_under_the_map():
    layout = layout_of(run("report_map", STATIONS=points([(-40, 52), (-20, 60)]), OUTPUT=None))
    main, arrow = layout.itemById("Map 1"), layout.itemById("North arrow")
    x, y = box_of(arrow).centroid.coords[0]
    west, top, east, bottom = box_of(main).bounds
    extent = main.extent()
    place = core.QgsPointXY(
        extent.xMinimum() + (x - west) / (east - west) * extent.width(),
        extent.yMaximum() - (y - top) / (bottom - top) * extent.height(),
    )
    context = core.QgsCoordinateTransformContext()
    north = core.QgsBearingUtils.bearingTrueNorth(main.crs(), context, place)
    assert abs(north) > 5
    assert arrow.pictureRotation() == pytest.approx(north, abs=0.5)
    bar = box_of(layout.itemById("Scale bar")).bounds
    assert (bar[0], bar[1] - bottom) == pytest.approx((west, 6), abs=1)


def test_panels_are_named_and_each_has_its_longitudes_and_isotherms(tmp_path):
    xy = np.vstack([lattice()] * 4)
    period = np.repeat([1, 2, 3, 4], len(xy) // 4)
    stations = points_km(xy, period=period, sst=10 + 2 * period + xy[:, 1] / 50)
    given = {"STATIONS": stations, "GROUP": "period", "TEMPERATURE": "sst"}
    texts = texts_of(tmp_path, **given, ISOTHERMS="12, 14, 16, 18", PAGE_WIDTH_MM=150)
    assert {"Period 1", "Period 4", "12 °C", "14 °C", "16 °C", "18 °C"} <= set(texts)
    assert texts.count("90°00′W") == 4


def test_an_isotherm_of_a_raster_in_kelvin_lies_where_it_should(tmp_path):
    cells = 273.15 + np.tile(15 + (np.arange(20) - 9.5) / 10, (20, 1))  # 15 °C at 90°W.
    given = {"TEMPERATURE_RASTER": in_degrees(tmp_path / "t.tif", cells, -91, -24, 0.1)}
    done = run("report_map", STATIONS=points_km(lattice()), **given, ISOTHERMS="15", OUTPUT=None)
    (line,) = layout_of(done).itemById("Map 1").layers()[1].getFeatures()
    box = line.geometry().boundingBox()
    assert (line["label"], box.xMinimum(), box.xMaximum()) == (
        "15 °C",
        *[pytest.approx(0, abs=200)] * 2,
    )
    done = run("report_map", STATIONS=points_km(lattice()), **given, ISOTHERMS="25", OUTPUT=None)
    assert "no_isotherms" in warned(done)


@pytest.mark.parametrize(
    ("page", "size"),
    [
        ({"PAGE": 1}, (210, 297)),
        ({"PAGE": 4}, (279.4, 215.9)),
        ({"PAGE_WIDTH_MM": 90}, (90, None)),
        ({"PAGE_WIDTH_MM": 170, "PAGE_HEIGHT_MM": 110}, (170, 110)),
    ],
)
def test_the_users_breaks_and_page_hold_everything(tmp_path, page, size):
    given = {"RASTERS": [raster(tmp_path / "a.tif")] * 2, "BREAKS": "2,5; 10; 300", "TITLE": "Eggs"}
    layout = layout_of(run("report_map", **given, **page, OUTPUT=None))
    classes = layout.itemById("Map 1").layers()[-1].renderer().legendSymbologyItems()
    assert [label for label, _ in classes] == ["≤ 2.5", "2.5 – 10", "10 – 300", "> 300"]
    sheet = layout.pageCollection().page(0).pageSize()
    assert (sheet.width(), size[1] and sheet.height()) == size
    names = ("Title", "Map 1", "Map 2", "Legend", "Scale bar", "Locator", "Credit")
    boxes = [box_of(layout.itemById(name)) for name in names]
    assert (
        shapely.box(0, 0, sheet.width(), sheet.height())
        .buffer(0.01)
        .contains(shapely.union_all(boxes))
    )
    assert shapely.union_all(boxes).area == pytest.approx(shapely.area(boxes).sum())


def test_a_coarse_raster_ends_exactly_at_its_boundary(tmp_path):
    disc = shapely.Point(0, 0).buffer(50)
    grid = Grid.over(OPEN_SEA, disc, 10.0)
    write_raster(tmp_path / "a.tif", Surface(grid, 100 + grid.xy[:, 0] / 1e6), "density", DENSITY)
    given = {"RASTERS": [str(tmp_path / "a.tif")], "BOUNDARY": polygon_km(disc), "BREAKS": "1, 500"}
    done = run("report_map", **given, OUTPUT=None, PNG=str(tmp_path / "m.png"))
    angles = np.radians(np.arange(7, 360, 20))
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    inside, outside = ([colour_at(done, x) for x in OPEN_SEA.to_lonlat(r * ring)] for r in (49, 51))
    colour = class_colour(layout_of(done).itemById("Map 1").layers()[-1], 100)
    # The graticule may cross a point or two.
    assert inside.count(colour) >= 16
    assert outside.count("#ffffff") >= 16


@pytest.mark.parametrize(
    ("field", "heading"),
    [
        ("eggs", "Stations (eggs/tow)"),
        ("density", "Stations (eggs/m²)"),
        ("eggs_10m2", "Stations (eggs/10 m²)"),
        ("salinity", "salinity"),
    ],
)
def test_circles_are_labelled_with_what_the_field_holds(field, heading):
    eggs = np.arange(60) % 7
    columns = {
        field: 34 + eggs / 9 if field == "salinity" else 20.0 * eggs,
        "eggs": eggs,
        "effort_m2": np.full(60, 0.05),
    }
    done = run("report_map", STATIONS=points_km(lattice(), **columns), VALUE=field, OUTPUT=None)
    (node,) = layout_of(done).itemById("Legend").model().rootGroup().children()
    assert node.customProperty("legend/title-label").replace("\n", " ") == heading


def test_a_count_given_for_a_density_is_labelled_and_warned_of():
    stations = points_km(lattice(), eggs=np.arange(60) % 7, effort_m2=np.full(60, 0.05))
    done = run("krige", STATIONS=stations, VALUE="eggs", CELL_KM=10)
    assert "count_for_density" in warned(done)
    assert raster_meaning(done["OUTPUT"]) == ("density", "eggs/tow")
