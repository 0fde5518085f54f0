import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from depm_qgis.base.errors import InputError
from depm_qgis.base.notes import Severity
from depm_qgis.base.table import Table
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey
from tests.support.notes import noted, warned
from tests.support.surveys import lattice, stations_at


@given(
    transects=st.integers(2, 9),
    stations=st.integers(3, 12),
    apart=st.floats(5, 40),
    ratio=st.floats(0.1, 1.5),
    bearing=st.floats(0, 360),
    lon=st.floats(-180, 180),
    lat=st.floats(-65, 65),
)
def test_regular_survey_has_its_exact_area(transects, stations, apart, ratio, bearing, lon, lat):
    lonlat = Frame(lon, lat).to_lonlat(lattice(transects, stations, apart, apart * ratio, bearing))
    survey = Survey.of(Stations.locate(Table({}, range(len(lonlat))), lonlat))
    assert survey.area_km2 == pytest.approx(transects * stations * apart**2 * ratio, rel=1e-3)
    assert shapely.get_num_geometries(survey.boundary) == 1
    assert survey.tiles.area_km2 == pytest.approx(apart**2 * ratio, rel=1e-2)


@pytest.mark.parametrize("drift_km", [0, 0.7])
def test_uneven_transects_make_it_concave(drift_km):
    counts = [5, 9, 12, 4, 7, 7, 14, 3]
    xy = lattice(8, counts, bearing=40)
    survey = Survey.of(stations_at(xy + np.random.default_rng(0).normal(0, drift_km, xy.shape)))
    assert survey.area_km2 == pytest.approx(sum(counts) * 20 * 8, rel=0.01)
    assert survey.area_km2 < 0.8 * survey.boundary.convex_hull.area
    assert sorted(np.bincount(survey.transects)) == sorted(counts)


@pytest.mark.parametrize("bearing", [0, 30, 90, 140])
def test_transects_of_a_square_grid_cross_its_length(bearing):
    survey = Survey.of(stations_at(lattice(12, 5, 7, 7, bearing)))
    assert list(np.bincount(survey.transects)) == [5] * 12


def test_transects_along_parallels_have_the_area_of_their_band():
    lonlat = [(-30 + 0.25 * i, 50 + 0.5 * j) for i in range(40) for j in range(10)]
    survey = Survey.of(Stations.locate(Table({}, range(400)), lonlat))
    band = survey.frame.project(shapely.box(-30.125, 49.75, -20.125, 54.75))
    assert survey.area_km2 == pytest.approx(band.area, rel=0.002)


def test_transects_that_fan_out():
    turns, radii = np.arange(12) * 0.13, 150 + 8 * np.arange(10)
    xy = np.array([(r * np.cos(turn), r * np.sin(turn)) for turn in turns for r in radii])
    sector = 12 * 0.13 * (226**2 - 146**2) / 2
    assert Survey.of(stations_at(xy)).area_km2 == pytest.approx(sector, rel=0.01)


def test_missed_stations_and_repeat_tows_change_nothing():
    xy = lattice()
    changed = np.vstack([np.delete(xy, [4, 25, 26], axis=0), xy[7], xy[33] + 0.3])
    assert Survey.of(stations_at(changed)).area_km2 == pytest.approx(9600, rel=0.003)


def test_blocks_far_apart_stay_separate():
    xy = np.vstack([lattice(4, 6), lattice(3, 5) + np.array([0, 200])])
    survey = Survey.of(stations_at(xy))
    assert sorted(shapely.area(shapely.get_parts(survey.boundary))) == pytest.approx([2400, 3840])


def test_strata_with_different_spacings_join():
    xy = np.array([(8.0 * i, y) for y in (0, 10, 20, 30, 60, 90, 120) for i in range(10)])
    assert Survey.of(stations_at(xy)).area_km2 == pytest.approx(80 * (5 + 120 + 15))


@pytest.mark.parametrize("stratum", ["zone", None])
def test_strata_that_reuse_transect_numbers(stratum):
    stations = stations_at(
        lattice(), line=np.repeat([1, 2, 3] * 2, 10), zone=["N"] * 30 + ["S"] * 30
    )
    survey = Survey.of(stations, transect="line", stratum=stratum)
    assert survey.area_km2 == pytest.approx(9600)
    assert len(set(survey.transects)) == 6
    assert ("transects_split" in warned(survey)) == (stratum is None)


def test_a_field_that_names_no_transects_is_set_aside():
    survey = Survey.of(stations_at(lattice(), line=np.arange(60)), transect="line")
    assert survey.area_km2 == pytest.approx(9600)
    assert "transect_field_unused" in warned(survey)


def test_survey_without_transects_gets_a_concave_outline():
    xy = np.random.default_rng(1).uniform(0, 200, (900, 2))
    survey = Survey.of(stations_at(xy[(xy < 100).any(axis=1)]))
    assert survey.area_km2 == pytest.approx(30_000, rel=0.1)
    assert not survey.boundary.contains(shapely.Point(150, 150))


@pytest.mark.parametrize("count", [1, 2, 12])
def test_one_line_has_no_width(count):
    with pytest.raises(InputError, match="Give a boundary"):
        Survey.of(stations_at(lattice(1, count, bearing=33)))


def test_coast_is_cut_and_a_station_ashore_keeps_a_tile():
    stations = stations_at(lattice())
    coast, cape = shapely.box(38, -200, 200, 200), shapely.box(34, 8, 40, 12)
    assert Survey.of(stations, land=coast).area_km2 == pytest.approx(78 * 120)
    survey = Survey.of(stations, land=coast | cape)
    assert warned(survey)["stations_on_land"].values["count"] == 1
    assert (survey.tiles.area_km2 > 100).all()


def test_water_behind_a_peninsula_is_left_out():
    survey = Survey.of(stations_at(lattice()), land=shapely.box(37, -200, 38, 200))
    assert survey.area_km2 == pytest.approx(77 * 120)
    assert noted(survey)["cut_at_coast"].values["water"] == "240"


def test_survey_on_land_is_not_cut_away():
    survey = Survey.of(stations_at(lattice()), land=shapely.box(-99, -99, 99, 99))
    assert survey.area_km2 == pytest.approx(9600)
    assert warned(survey)["most_stations_on_land"].values["count"] == 60


def test_land_in_a_given_boundary_is_kept_and_said():
    boundary, land = shapely.box(-40, -60, 60, 60), shapely.box(40, -200, 200, 200)
    survey = Survey.of(stations_at(lattice()), boundary=boundary, land=land)
    assert survey.area_km2 == 12_000
    assert warned(survey)["land_in_boundary"].values["share"] == "20.0%"


def test_small_island_in_a_given_boundary_matters_among_the_eggs():
    xy, boundary, island = lattice(), shapely.box(-40, -60, 40, 60), shapely.box(1, 1, 7, 8)

    def said(eggs, land):
        survey = Survey.of(stations_at(xy), eggs, boundary=boundary, land=land)
        return warned(survey).get("land_in_boundary")

    around_it = np.hypot(*(xy - (4, 10)).T) < 9
    assert said(around_it, island).severity == Severity.SERIOUS
    assert said(~around_it, island).severity == Severity.WARNING
    assert said(xy[:, 0] > 30, shapely.box(39, -200, 200, 200)) is None
