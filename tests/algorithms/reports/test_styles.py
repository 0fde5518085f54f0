import numpy as np
import pytest
import shapely
from qgis import core
from qgis.PyQt.QtCore import QSize

from depm.depm_qgis.report.maps.classes import NOTHING, classify
from depm.depm_qgis.survey.grid import Grid, Surface
from depm.processing_algorithms import styles
from depm.processing_algorithms.layers.loading import apply_style
from depm.processing_algorithms.layers.writing import write_raster
from tests.support.qgis import layer_of, points, points_km
from tests.support.surveys import OPEN_SEA, lattice

AWKWARD = 'it\'s "eggs" [%1%]'
SKEWED = [0.0, 0.0, 1.0, 3.0, 8.0, 25.0, 90.0, 400.0, 1600.0]


def row_of(values, field=AWKWARD):
    return points([(i, 0) for i in range(len(values))], **{field: values})


def squares(values):
    boxes = [shapely.box(i, 0, i + 1, 1).wkt for i in range(len(values))]
    return layer_of("Polygon", boxes, **{AWKWARD: values})


def legend_of_each(layer):
    """The labels of the legend entries that draw each feature."""
    renderer, context = layer.renderer().clone(), core.QgsRenderContext()
    labels = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        keys = renderer.legendKeysForFeature(feature, context)
        found.append([labels[key] for key in keys if key in labels])
    renderer.stopRender(context)
    return found


def drawn(layer, extent, size):
    settings = core.QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(extent)
    settings.setOutputSize(QSize(*size))
    settings.setOutputDpi(254)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def raster_of(path, values):
    grid = Grid.over(OPEN_SEA, shapely.box(0, 0, len(values), 1), 1.0)
    write_raster(path / "row.tif", Surface(grid, np.array(values)), "row")
    return core.QgsRasterLayer(str(path / "row.tif"))


def raster_legend(layer):
    return [label for label, _ in layer.renderer().legendSymbologyItems()]


def cell_colours(layer):
    image = drawn(layer, layer.extent(), (11 * layer.width(), 11))
    return [image.pixelColor(11 * i + 5, 5).name() for i in range(layer.width())]


def test_circle_areas_are_proportional_on_the_drawn_map():
    layer = row_of([1000.0, 250.0, 40.0, 0.0, 1.0, 1.0, 1.0])
    styles.stations(AWKWARD)(layer)
    image = drawn(layer, core.QgsRectangle(-0.5, -0.5, 2.5, 0.5), (300, 100))
    inked = np.array([image.pixelColor(x, 50).name() != "#ffffff" for x in range(300)])
    assert inked.reshape(3, 100).sum(axis=1) - 2 == pytest.approx([70, 35, 14], abs=1.5)


def test_zeros_gaps_and_text_numbers_each_have_their_entry():
    layer = row_of(["0", None, "14,5", "100", "-3", ">200"])
    styles.stations(AWKWARD, "eggs/m²")(layer)
    assert [label for (label,) in legend_of_each(layer)] == [
        "0 eggs/m²",
        "No value",
        "20 eggs/m²",
        "100 eggs/m²",
        "< 0",
        "No value",
    ]


@pytest.mark.parametrize(
    "values", [SKEWED, [0.0] * 3, [7.0] * 3, [None, 2.0], [None, None], [-2.0, 5.0], [1e-9, 3e12]]
)
@pytest.mark.parametrize(
    ("style", "layer_for"),
    [
        (styles.stations, row_of),
        (styles.graduated_points, row_of),
        (styles.residuals, row_of),
        (styles.categories, row_of),
        (styles.tiles, squares),
        (styles.categories, squares),
    ],
)
def test_every_feature_is_drawn_once(style, layer_for, values):
    layer = layer_for(values)
    style(AWKWARD)(layer)
    assert [len(labels) for labels in legend_of_each(layer)] == [1] * len(values)


def test_a_raster_has_the_colours_of_the_reports_figures(tmp_path):
    layer = raster_of(tmp_path, [*SKEWED, np.nan, np.nan])
    styles.density("eggs/m²")(layer)
    classes = classify(SKEWED, "density")
    *colours, _, beyond = cell_colours(layer)  # The last value reaches the next cell's centre.
    assert (colours, beyond) == ([classes.colours[i] for i in classes.index(SKEWED)], "#ffffff")
    assert raster_legend(layer) == [f"{label} eggs/m²" for label in classes.labels]


@pytest.mark.parametrize("style", [styles.density, styles.error, styles.continuous])
def test_flat_rasters_say_their_value(tmp_path, style):
    for value, label in ((0.0, "0 m"), (12.5, "12.5 m")):
        layer = raster_of(tmp_path, [value] * 3)
        style("m")(layer)
        assert raster_legend(layer) == [label]
        assert (cell_colours(layer) == [NOTHING] * 3) == (value == 0)
        del layer


def test_only_raised_flags_hide_the_map(tmp_path):
    layer = raster_of(tmp_path, [0.0, 1.0, 2.0])
    styles.flags({0: "fine", 1: "gap", 2: "beyond"})(layer)
    colours = cell_colours(layer)
    assert colours[0] == "#ffffff"
    assert len(set(colours)) == 3


def test_planned_stations_are_labelled_by_any_field():
    layer = points_km(lattice(1, 2), **{AWKWARD: ["A", "B"]})
    styles.planned_stations(AWKWARD)(layer)
    label = core.QgsExpression(layer.labeling().settings().fieldName)
    assert label.referencedColumns() == {AWKWARD}


def test_a_missing_field_is_a_warning():
    warnings = []
    apply_style(styles.tiles("absent"), squares([1.0]), warnings.append)
    assert "absent" in warnings[0]
