import numpy as np
import pytest
import shapely
import shapely.affinity
from hypothesis import given
from hypothesis import strategies as st
from shapely import box

from depm_qgis.base.errors import InputError, LimitError
from depm_qgis.survey.grid import Grid, Surface
from depm_qgis.survey.polygons import dissolve
from depm_qgis.survey.survey import Survey
from tests.support.notes import warned
from tests.support.surveys import OPEN_SEA, lattice, stations_at

L_WITH_ISLAND = box(0, 0, 100, 100) - box(50, 50, 100, 100) - box(20, 20, 30, 30)


@given(st.integers(0, 10_000), st.integers(1, 60))
def test_tiles_part_any_boundary(seed, count):
    xy = np.random.default_rng(seed).uniform(0, 100, (300, 2))
    xy = xy[shapely.contains_xy(L_WITH_ISLAND, *xy.T)][:count]
    tiles = Survey.of(stations_at(xy), boundary=L_WITH_ISLAND).tiles
    assert tiles.area_km2.sum() == pytest.approx(7400)
    assert shapely.contains_xy(tiles.polygons[tiles.location], *xy.T).all()


def test_one_straight_transect_in_a_given_boundary():
    survey = Survey.of(stations_at(lattice(1, 10)), boundary=box(-40, -5, 40, 5))
    assert survey.tiles.area_km2 == pytest.approx(80)


def test_tows_at_one_position_share_their_tile():
    xy = np.vstack([lattice(), lattice()[14] + 0.0007])
    survey = Survey.of(stations_at(xy), np.append(np.zeros(60), 40))
    assert survey.tile_total == pytest.approx(20 * 160e6, rel=1e-4)
    assert survey.spawning_area.area == pytest.approx(160, rel=1e-4)
    assert warned(survey)["repeated_positions"].rows == (15, 61)


def spawning(picture, bearing):
    eggs = np.array([[cell == "x" for cell in row] for row in picture.split()])
    survey = Survey.of(stations_at(lattice(*eggs.shape, bearing=bearing)), eggs.ravel())
    inside = survey.spawning.reshape(eggs.shape)
    return " ".join("".join(".x"[int(cell)] for cell in row) for row in inside)


@pytest.mark.parametrize("bearing", [90, 17])
def test_spawning_area_takes_in_what_it_encloses(bearing):
    assert spawning("...... .x..x. ...x.. ......", bearing) == "...... .xxxx. ...x.. ......"
    assert spawning("xxxx ...x xxxx", bearing) == "xxxx ...x xxxx"
    assert spawning(".... .... ....", bearing) == ".... .... ...."


def test_spawning_area_without_transects_fills_its_holes():
    xy = np.random.default_rng(2).uniform(-50, 50, (600, 2))
    radius = np.hypot(*xy.T)
    survey = Survey.of(stations_at(xy), (radius > 20) & (radius < 35))
    assert np.array_equal(survey.spawning, radius < 35)


def test_a_boundary_elsewhere_is_refused():
    with pytest.raises(InputError, match="No station lies inside"):
        Survey.of(stations_at(lattice()), boundary=box(500, 500, 600, 600))


def test_cells_are_square_and_north_up():
    grid = Grid.over(OPEN_SEA, box(0, 0, 10.5, 7.3), 1.0)
    image = Surface(grid, grid.xy @ (1, 2)).image()
    assert grid.geotransform == (0, 1000, 0, 8000, 0, -1000)
    assert np.isnan(image[0]).all()
    assert image[1, 0] == 0.5 + 2 * 6.5
    assert image[-1, 9] == 9.5 + 2 * 0.5


def test_too_many_cells_are_refused_with_a_size_that_works():
    boundary = box(0.01, 0.01, 299.9, 299.9)
    with pytest.raises(LimitError, match=r"0\.2 km or more"):
        Grid.over(OPEN_SEA, boundary, 0.001)
    assert Grid.over(OPEN_SEA, boundary, 0.2).inside.shape == (1500, 1500)


@pytest.mark.parametrize("bearing", [0, 30, 45, 137])
def test_a_rotated_square_grid_has_equal_tiles(bearing):
    """Every four neighbours lie on one circle, which leaves the triangulation undecided."""
    xy = lattice(6, 6, 10, 10, bearing)
    boundary = shapely.affinity.rotate(box(-30, -30, 30, 30), -bearing)
    assert Survey.of(stations_at(xy), boundary=boundary).tiles.area_km2 == pytest.approx([100] * 36)


@pytest.mark.parametrize(
    ("boxes", "area", "parts"),
    [
        ([(0, 0, 1, 1), (1, 0, 2, 1), (5, 5, 6, 6)], 3, 2),
        ([(0, 0, 1, 1), (1 + 1e-12, 0, 2, 1)], 2, 1),
        ([(0, 0, 2, 2), (2, 0, 3, 1)], 5, 1),
        ([(0, 0, 2, 2), (1, 1, 3, 3)], 7, 1),
        ([(0, 0, 3, 3), (1, 1, 2, 2)], 9, 1),
        ([(0, 0, 1, 1), (0, 0, 1, 1), (5, 5, 6, 6)], 2, 2),
        ([], 0, 0),
    ],
    ids=["neighbours", "seam", "unmatched edge", "overlap", "nested", "repeated", "none"],
)
def test_dissolving_counts_each_place_once(boxes, area, parts):
    merged = dissolve(np.array([shapely.box(*box) for box in boxes], dtype=object))
    assert merged.is_valid
    assert (merged.area, len(merged.geoms)) == (pytest.approx(area), parts)
