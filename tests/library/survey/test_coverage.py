"""Whether a survey reached the edge of the eggs, on fields whose edge is known."""

import numpy as np
import pytest
import shapely

from depm_qgis.base.notes import Severity
from depm_qgis.report.survey.design import histogram, spacing_section
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.survey.survey import Survey
from tests.support.notes import noted, warned
from tests.support.surveys import lattice, stations_at

XY = lattice(8, 10).round()
X, Y = XY.T
INNER = np.abs(Y) < 60


def coverage(eggs, xy=XY, **options):
    return Survey.of(stations_at(xy), eggs, **options).coverage


def test_a_patch_within_zeros_is_covered():
    found = coverage(INNER & (np.abs(X) < 30))
    assert (found.open_ends, found.share, list(noted(found))) == (0, 0, ["edge_reached"])
    assert len(found.edge_features().table) == len(found.extension_features().table) == 0


@pytest.mark.parametrize("coast_km", [33, 38, 50])
@pytest.mark.parametrize("turn", [0, 90, 180, 235])
def test_only_the_seaward_ends_are_open(turn, coast_km):
    land = shapely.affinity.rotate(shapely.box(coast_km, -300, 300, 300), turn, (0, 0))
    xy = shapely.get_coordinates(shapely.affinity.rotate(shapely.multipoints(XY), turn, (0, 0)))
    found = coverage(INNER, xy, land=land, clip_to_coast=False)
    assert (found.open == INNER & (X == -36)).all()
    assert (found.open_ends, found.share) == (6, pytest.approx(0.1))
    assert warned(found)["open_ends"].severity == Severity.SERIOUS
    assert not coverage(INNER & (X > -36), xy, land=land).open.any()


def test_suggested_stations_continue_the_transect_short_of_an_islet():
    eggs = (Y == 10) & (X > 0)
    further = coverage(eggs).extension_features()
    assert shapely.get_coordinates(further.geometries) == pytest.approx(
        np.array([(44, 10), (52, 10)])
    )
    assert list(further.table["from_row"]) == [50, 50]
    islet = coverage(eggs, land=shapely.box(50, 9, 53, 11))
    assert (islet.open_ends, len(islet.extension_features().table)) == (1, 1)


def test_a_stray_egg_weighs_less_than_a_rich_station():
    patch, end = 100.0 * (INNER & (np.abs(X) < 20.1)), (Y == 10) & (X == 36)
    stray, rich = coverage(patch + end), coverage(patch + 900 * end)
    assert (stray.open_ends, stray.share, warned(stray)) == (1, pytest.approx(1 / 3601), {})
    assert (rich.open_ends, rich.share) == (1, pytest.approx(0.2))
    assert warned(rich)["open_ends"].rows == (50,)


def test_long_transects_that_end_in_full_density_are_serious():
    xy = lattice(6, 60, 20, 4)
    assert warned(coverage(xy[:, 0] > -100, xy))["open_ends"].severity == Severity.SERIOUS


def test_a_patch_cut_by_the_outermost_transect():
    found = coverage((Y > 40) & (np.abs(X) < 15))
    assert (found.open_ends, found.share) == (0, pytest.approx(0.5))
    assert warned(found)["open_sides"].severity == Severity.SERIOUS
    further = shapely.get_coordinates(found.extension_features().geometries)
    assert further[:, 1] == pytest.approx([90] * 4)
    band = coverage(np.abs(X) < 15)
    assert (list(noted(band)), warned(band)) == (["open_sides"], {})


def test_a_survey_without_transects_has_a_rim():
    xy = np.random.default_rng(0).uniform(-100, 100, (300, 2))
    assert not coverage(np.hypot(*xy.T) < 60, xy).open.any()
    cut = coverage(np.hypot(*(xy - (100, 0)).T) < 60, xy)
    assert "open_ends" in warned(cut)
    assert xy[cut.open, 0].min() > 85


def test_one_line_in_a_given_boundary_has_two_ends():
    found = coverage(np.arange(10), lattice(1, 10), boundary=shapely.box(-40, -5, 40, 5))
    assert (found.open_ends, list(np.flatnonzero(found.open))) == (1, [9])


@pytest.mark.parametrize(
    ("range_km", "words"),
    [(5, "hardly related"), (15, "below 8.1 nmi"), (30, "at its limit"), (60, "can be kept")],
)
def test_advice_follows_the_range(range_km, words):
    section = spacing_section(coverage(INNER).outline, Variogram("spherical", 0, 1, range_km), ())
    assert section.blocks[0]["Transect spacing"] == "20 km (10.8 nmi)"
    assert words in section.blocks[1]


@pytest.mark.parametrize("eggs", [0 * X, INNER * 10.0, INNER * np.exp(X / 3)])
def test_histogram_counts_every_station(eggs):
    bars = histogram(Survey.of(stations_at(XY), eggs)).figure.axes[0].patches
    assert bars[0].get_height() == (eggs == 0).sum()
    assert sum(bar.get_height() for bar in bars) == 80
