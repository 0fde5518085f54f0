"""The built-in coast, against the areas that GSHHG states and places that any atlas shows."""

import numpy as np
import pytest
import shapely

from depm_qgis.survey.boundary.world import world_land
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.globe import extent, near_land
from depm_qgis.survey.polygons import land_around, polygons_in, surroundings, union


def land_near(lon, lat, reach_km):
    frame, box = Frame(lon, lat), shapely.box(-reach_km, -reach_km, reach_km, reach_km)
    return land_around(frame, box, world_land(surroundings(frame, box)))


def island_at(lon, lat, reach_km):
    parts = polygons_in(land_near(lon, lat, reach_km))
    (island,) = parts[shapely.contains_xy(parts, 0, 0)]
    return island


@pytest.mark.parametrize(
    ("lon", "lat", "area_km2"), [(46.8, -19.4, 590_729), (172.0, -43.0, 150_244)]
)
def test_madagascar_and_the_south_island_have_the_areas_that_gshhg_states(lon, lat, area_km2):
    assert island_at(lon, lat, 500).area == pytest.approx(area_km2, rel=0.002)


def test_taveuni_is_one_island_across_the_antimeridian():
    east, west = island_at(179.97, -16.88, 30), island_at(-179.93, -16.8, 30)
    assert east.area == pytest.approx(west.area, rel=1e-4)
    assert east.area == pytest.approx(483.4, rel=0.002)


@pytest.mark.parametrize(
    ("lon", "lat", "is_land"),
    [
        pytest.param(-73.52, -41.81, False, id="Chacao Channel"),
        pytest.param(-8.75, 42.245, False, id="Ría de Vigo"),
        pytest.param(-77.215, -12.085, True, id="San Lorenzo Island"),
        pytest.param(282.785, -12.085, True, id="the same, counted to 360°"),
        pytest.param(51.0, 42.0, False, id="Caspian Sea"),
        pytest.param(0.0, 20.0, True, id="Sahara, on the edge of a bin"),
        pytest.param(-140.0, -40.0, False, id="South Pacific"),
    ],
)
def test_straits_are_water_and_islets_land(lon, lat, is_land):
    lonlat = np.array([[lon, lat]])
    assert near_land(lonlat, world_land(extent(lonlat)))[0] == is_land


def test_only_the_box_is_read_and_it_agrees_with_a_larger_one():
    rng = np.random.default_rng(1)
    whole = shapely.multipolygons(world_land(shapely.box(-76, -47, -71, -41)))
    for west, south in rng.uniform((-76, -47), (-72, -42), (4, 2)):
        box = shapely.box(west, south, west + 1, south + 1)
        part = world_land(box)
        assert shapely.covers(box, part).all()
        assert shapely.area(part).sum() == pytest.approx(whole.intersection(box).area)


def test_the_outline_holds_the_worlds_share_of_land():
    equal_area = shapely.transform(
        shapely.segmentize(world_land(), 1), lambda p: np.c_[p[:, 0], np.sin(np.radians(p[:, 1]))]
    )
    assert shapely.area(equal_area).sum() / 720 == pytest.approx(0.292, abs=0.004)


def test_land_that_overlaps_or_touches_is_united_and_the_rest_kept():
    rng, frame = np.random.default_rng(2), Frame(0.0, 0.0)
    corners = rng.integers(-10, 10, (60, 2)) / 50
    squares = shapely.box(*corners.T, *(corners + rng.integers(1, 3, (60, 1)) / 50).T)
    found = land_around(frame, shapely.Point(0, 0), squares)
    assert found.is_valid
    assert found.symmetric_difference(union(frame.project(squares))).area < 1e-4
