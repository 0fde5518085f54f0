import numpy as np
import pytest
import shapely
from matplotlib.text import Annotation

from depm_qgis.base.errors import InputError
from depm_qgis.report.maps import isotherms
from depm_qgis.report.maps.chart import Window
from depm_qgis.report.maps.classes import Circles, with_breaks
from depm_qgis.report.maps.levels import read_levels
from depm_qgis.report.maps.panels import map_panels
from depm_qgis.report.maps.towns import coastal_towns
from depm_qgis.survey.frame import Frame
from tests.support.surveys import OPEN_SEA, lattice

NOTHING = shapely.Polygon()


@pytest.mark.parametrize(
    ("lon", "lat", "largest"), [(-77.5, -12, "Lima"), (-8.8, 42.6, "Vigo"), (179.9, -17.5, "Suva")]
)
def test_drawn_names_touch_neither_each_other_nor_the_frame(lon, lat, largest):
    window = Window(Frame(lon, lat), -200, -140, 200, 140)
    figure, (axes,) = map_panels(window, [""], NOTHING, shapely.box(-190, -60, -120, 60))
    figure.canvas.draw()
    names = [x for x in axes.texts if isinstance(x, Annotation)]
    boxes = [shapely.box(*x.get_window_extent().extents) for x in names]
    assert {largest, "Nasinu"} & {x.get_text() for x in names}
    assert shapely.union_all(boxes).area == pytest.approx(shapely.area(boxes).sum())
    assert shapely.box(*axes.bbox.extents).contains(shapely.union_all(boxes))


def test_a_name_turns_away_from_the_data():
    window, towns = Window(Frame(-70.152, -20.213), -80, -80, 80, 80), coastal_towns()
    sides = [
        towns.placed(window, 100, shapely.box(west, -80, west + 80, 80))[0] for west in (-80, 0)
    ]
    assert [(x.text, x.side) for x in sides] == [("Iquique", (1, 0)), ("Iquique", (-1, 0))]


def test_crowded_circles_shrink_until_they_clear_their_neighbours():
    values, xy = np.random.default_rng(1).uniform(50, 100, 60), lattice()
    roomy, crowded = (Circles.of(values, [(values, xy * mm)]) for mm in (2, 0.3))
    gap_mm = 0.3 * np.linalg.norm(xy - xy[0], axis=1)[1:].min()
    assert roomy.diameter_mm(values.max()) == pytest.approx(7)
    assert crowded.diameter_mm(np.median(values)) < 1.5 * gap_mm < 7


def test_isotherms_of_a_plane_are_where_it_says_and_stay_near_the_stations():
    xy, window = lattice(), Window(OPEN_SEA, -200, -200, 200, 200)
    field = isotherms.from_stations(window, xy, 15.2 + xy[:, 1] / 20)
    lines, notes = isotherms.contoured(window, field, [15.0], NOTHING)
    x, y = shapely.get_coordinates(lines.geometries).T
    assert y == pytest.approx(-4, abs=0.5)
    assert np.abs(x).max() <= np.abs(xy[:, 0]).max()
    assert not notes


@pytest.mark.parametrize("count", [0, 3, 9])
def test_too_few_stations_or_a_row_of_them_give_no_isotherm(count):
    window, xy = Window(OPEN_SEA, -20, -20, 20, 20), np.c_[np.arange(count), np.zeros(count)]
    field = isotherms.from_stations(window, xy, 10.0 + np.arange(count))
    assert isotherms.round_levels([field]) == []


@pytest.mark.parametrize("text", ["0.5, 10, 1e3", "0.5,10,1000", "0,5; 10; 1000;"])
def test_levels_are_read_with_either_decimal_mark(text):
    assert read_levels(text, "BREAKS") == [0.5, 10, 1000]


@pytest.mark.parametrize("text", ["", "a", "1, 1", "5, 1", "0,5, 10", "1,000", "1 000", "nan"])
def test_doubtful_levels_are_refused(text):
    with pytest.raises(InputError, match="BREAKS"):
        read_levels(text, "BREAKS")


def test_zeros_keep_their_class_among_the_users_own():
    assert with_breaks([0, 3], "density", [1, 5]).labels == ("0", "≤ 1", "1 – 5", "> 5")
    assert with_breaks([0, 3], "continuous", [1, 5]).labels == ("≤ 1", "1 – 5", "> 5")
