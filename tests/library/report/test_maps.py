import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb

from depm_qgis.base.errors import InputError
from depm_qgis.base.units import KM_PER_NMI
from depm_qgis.report.maps import isobaths
from depm_qgis.report.maps import survey_maps as maps
from depm_qgis.report.maps.chart import Window, latitude_label, longitude_label
from depm_qgis.report.maps.classes import LAND, classify
from depm_qgis.report.maps.locator import coarse_land, region_around
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.grid import Surface
from depm_qgis.survey.survey import Survey
from tests.support.surveys import OPEN_SEA, lattice, stations_at

DATE_LINE = Frame(180.0, -43.0)


def survey_of(xy, frame=OPEN_SEA, **options):
    return Survey.of(stations_at(xy, frame, id=np.arange(len(xy))), **options)


def colour_at(figure, xy):
    figure.canvas.draw()
    x, y = figure.axes[0].transData.transform(xy).astype(int)
    return np.asarray(figure.canvas.buffer_rgba())[-1 - y, x, :3] / 255


def legend_of(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_degrees_and_minutes():
    assert [longitude_label(x) for x in (-70.5, 0, 180, 180.25, 3.99999)] == [
        "70°30′W",
        "0°00′",
        "180°00′",
        "179°45′W",
        "4°00′E",
    ]
    assert latitude_label(-18, minutes=False) == "18°S"
    assert latitude_label(-1 / 6, minutes=False) == "0°10′S"


@pytest.mark.parametrize("frame", [OPEN_SEA, DATE_LINE, Frame(5.0, 72.0)])
@pytest.mark.parametrize("size_km", [8, 150, 2000])
def test_ticks_stand_where_their_degrees_are(frame, size_km):
    window = Window.around(frame, shapely.box(-size_km / 2, -size_km / 2, size_km / 2, size_km / 2))
    meridians, parallels = window.ticks(120)
    assert 2 <= len(meridians) <= 9
    assert 2 <= len(parallels) <= 9
    below = frame.to_lonlat([(x, window.south) for x in meridians.values()], wrap=False)
    left = frame.to_lonlat([(window.west, y) for y in parallels.values()])
    assert below[:, 0] == pytest.approx(list(meridians), abs=1e-5 * size_km)
    assert left[:, 1] == pytest.approx(list(parallels), abs=1e-5 * size_km)


def test_a_surface_is_drawn_north_up_beside_its_land():
    survey = survey_of(lattice(), land=shapely.box(41, -200, 200, 200))
    grid = survey.grid(2.0)
    values = np.where(grid.xy[:, 1] > 0, 900.0, np.where(grid.xy[:, 0] > 0, 30.0, 0.0))
    figure = maps.surface_map(Surface(grid, values), "$1 or $2", survey)
    classes = classify(values, "density")
    for xy, value in (((-17, 21), 900), ((17, -21), 30), ((-17, -21), 0)):
        expected = to_rgb(classes.colours[classes.index(value)])
        assert colour_at(figure, xy) == pytest.approx(expected, abs=0.01)
    assert colour_at(figure, (44, 21)) == pytest.approx(to_rgb(LAND), abs=0.01)


def test_the_scale_bar_is_as_long_as_it_says():
    axes = maps.stations_and_tiles(survey_of(lattice()), np.zeros(60), shapely.Polygon()).axes[0]
    assert axes.texts[0].get_text() == "10 nmi"
    assert np.ptp(axes.lines[0].get_xdata()) == pytest.approx(10 * KM_PER_NMI)
    assert legend_of(axes) == ["0"]


@pytest.mark.parametrize("xy", [lattice(40, 5), lattice(3, 90)], ids=["coast", "shelf"])
@pytest.mark.parametrize("count", [1, 3])
def test_panels_keep_their_shape_and_everything_is_on_the_page(xy, count):
    survey = survey_of(xy, DATE_LINE)
    grid = survey.grid(5.0)
    surface = Surface(grid, np.exp(np.linspace(0, 11, len(grid.xy))))
    title = "A title that is rather long, with units (eggs/m²/day)"
    kinds = ("density", "error", "flags")[:count]
    figure = maps.surface_maps([(surface, title, kind) for kind in kinds], survey)
    figure.canvas.draw()
    assert (figure.get_size_inches() <= (7.501, 9.001)).all()
    for axes in figure.axes:
        origin, step = axes.transData.transform([(0, 0), (1, 1)])
        assert step[0] - origin[0] == pytest.approx(step[1] - origin[1])
        used = axes.get_tightbbox()
        assert figure.bbox.contains(*used.min)
        assert figure.bbox.contains(*used.max)


def test_shared_panels_have_one_legend():
    grid = survey_of(lattice()).grid(4.0)
    values = np.geomspace(1, 1000, len(grid.xy))
    panels = [(Surface(grid, values * k), "", "density") for k in (1, 0.1)]
    assert len({tuple(legend_of(axes)) for axes in maps.surface_maps(panels).axes}) == 2
    assert (
        len({tuple(legend_of(axes)) for axes in maps.surface_maps(panels, shared=True).axes}) == 1
    )


def test_tows_at_one_place_colour_their_tile_by_their_mean():
    xy = np.vstack([lattice(3, 3, 20, 20), [(0, 0)]])
    survey, values = survey_of(xy), np.array([1, 5, 20, 50, 0, 90, 300, 700, 2000, 400.0])
    figure = maps.tiles_map(survey, values, "", survey.boundary)
    classes = classify([*values[:4], 200, *values[5:9]], "density")
    expected = to_rgb(classes.colours[classes.index(200)])
    assert colour_at(figure, (4, 4)) == pytest.approx(expected, abs=0.01)
    assert legend_of(figure.axes[0])[-1] == "Spawning area"


def test_a_track_to_port_stays_on_its_map():
    xy = lattice()
    track = shapely.MultiLineString([[(300, 0), xy[0]], xy])
    axes = maps.track_map(OPEN_SEA, shapely.box(-40, -60, 40, 60), xy, track).axes[0]
    assert axes.get_xlim()[1] > 300


@pytest.mark.parametrize("sign", [1, -1], ids=["depth", "elevation"])
def test_isobaths_of_a_cone_are_circles(sign):
    def cone(lonlat):
        return sign * 10 * np.hypot(*DATE_LINE.to_km(lonlat).T)

    window = Window(DATE_LINE, -80, -80, 80, 80)
    lines, notes = isobaths.contoured(window, cone, [200, 500, 4000], shapely.Polygon())
    assert lines.table.cells("label") == ["200 m", "500 m"]
    assert shapely.length(lines.geometries) == pytest.approx([40 * np.pi, 100 * np.pi], rel=1e-3)
    assert [(x.code, x.values["depths"]) for x in notes] == [("depths_without_contour", "4000")]


def test_depths_are_read_or_refused():
    assert isobaths.read_depths("1000; -200,50,") == [50, 200, 1000]
    for text in ("1,000", "1.000", "1 000", "deep", "0", ""):
        with pytest.raises(InputError, match="whole numbers of metres"):
            isobaths.read_depths(text)


def test_lines_and_locator_land_come_from_both_sides_of_180():
    window = Window(DATE_LINE, -100, -100, 100, 100)
    lines = [shapely.LineString([(x, -44), (x, -42)]) for x in (179.5, -179.5, 20)]
    kept, _ = isobaths.clipped(window, [*lines, None], ["west", "east", "far", "none"])
    sides = dict(zip(kept.table.cells("label"), kept.geometries, strict=True))
    assert sides.keys() == {"west", "east"}
    assert sides["west"].centroid.x == pytest.approx(-sides["east"].centroid.x)
    islands = [shapely.box(x, -44, x + 2, -42) for x in (175, -177, 0)]
    assert len(coarse_land(region_around(window), islands)) == 2
