"""Surveys as ships really sail them, each with an area that is known by construction."""

import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.survey.survey import Survey
from tests.support.notes import warned
from tests.support.surveys import OPEN_SEA, lattice, stations_at

LONG, SHORT = 6.0 * np.arange(16), 6.0 * np.arange(5)
SHELF = np.r_[0:24:3, 51:150:30]
GAPPED = np.delete(LONG, range(3, 13))


def eastward(transects, northings):
    """Stations with their transect's number, from the eastings of each transect."""
    xy = [(x, y) for xs, y in zip(transects, northings, strict=True) for x in xs]
    line = np.repeat(np.arange(len(transects)), list(map(len, transects)))
    return stations_at(np.array(xy, dtype=float), line=line)


LAYOUTS = {
    "wider steps beyond the shelf": ([SHELF] * 8, range(0, 160, 20), 157.5 * 160),
    "a long gap in one transect": ([LONG, LONG, GAPPED, LONG, LONG], range(0, 100, 20), 9600),
    "ends that do not overlap": ([SHORT + 40 * i for i in range(8)], range(0, 160, 20), 4800),
    "an extra station": ([LONG] * 5 + [[40]], [0, 20, 40, 60, 80, 51], 9600),
    "an extra station near the edge": ([LONG] * 5 + [[40]], [0, 20, 40, 60, 80, 75], 9600),
    "stations between transects": ([LONG, [90], LONG, [0]] * 2 + [LONG], range(0, 90, 10), 9600),
    "added short transects": (
        [LONG, LONG, LONG, SHORT, LONG, SHORT, LONG, LONG, LONG],
        [0, 20, 40, 50, 60, 70, 80, 100, 120],
        96 * 140,
    ),
    "a tail": ([LONG[:n] for n in (6, 5, 4, 2, 2, 1, 1, 2, 1, 1)], range(0, 200, 20), 3000),
    "hexagons": ([LONG + 3 * (i % 2) for i in range(10)], 5.2 * np.arange(10), 96 * 52),
    "four stations": ([LONG[:2]] * 2, [0, 20], 480),
    "a far station in line": ([LONG] * 4 + [np.r_[LONG, 300]], range(0, 100, 20), 9720),
}


@pytest.mark.parametrize("field", [None, "line"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_layout_has_its_area(name, field):
    transects, northings, area_km2 = LAYOUTS[name]
    survey = Survey.of(eastward(transects, northings), transect=field)
    assert survey.area_km2 == pytest.approx(area_km2, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("apart", "spacing"), [(20, 8), (10, 8), (40, 4)])
def test_drift_of_a_fifth_of_the_spacing(apart, spacing, seed):
    xy = lattice(10, 12, apart, spacing, bearing=70)
    xy += np.random.default_rng(seed).normal(0, 0.2 * spacing, xy.shape)
    assert Survey.of(stations_at(xy)).area_km2 == pytest.approx(120 * apart * spacing, rel=0.04)


def test_positions_rounded_to_whole_minutes():
    lonlat = np.round(OPEN_SEA.to_lonlat(lattice(10, 12, 18.5, 3.7, bearing=62)) * 60) / 60
    survey = Survey.of(stations_at(OPEN_SEA.to_km(lonlat)))
    assert survey.area_km2 == pytest.approx(120 * 18.5 * 3.7, rel=0.01)


def test_repeat_tows_where_stations_are_far_apart():
    dense, sparse = 6.0 * np.arange(26), 15 + 30.0 * np.arange(5)
    once = eastward([dense] * 4 + [sparse] * 2, range(0, 240, 40))
    twice = stations_at(np.vstack([once.xy, once.xy[-5:] + np.array([0.5, 1.5])]))
    assert Survey.of(twice).area_km2 == pytest.approx(Survey.of(once).area_km2, rel=0.01)


@pytest.mark.parametrize("field", [None, "line"])
@pytest.mark.parametrize("advance_km", [2, 4])
def test_zigzag_stands_for_the_band_that_it_crosses(advance_km, field):
    i = np.arange(81)
    xy = np.column_stack([8.0 * np.abs(i % 20 - 10), advance_km * i])
    survey = Survey.of(stations_at(xy, line=np.minimum(i // 10, 7)), transect=field)
    assert survey.area_km2 == pytest.approx(88 * (80 * advance_km + 8), rel=0.12)


def test_sea_that_is_left_out_is_said():
    interlaced = Survey.of(eastward([LONG, SHORT] * 5 + [LONG], range(0, 165, 15)))
    assert warned(interlaced)["notches"].values["area"] == "4950"
    blocks = Survey.of(eastward([LONG] * 6, [0, 20, 40, 300, 320, 340]))
    assert warned(blocks)["separate_blocks"].values["count"] == 2
    assert not warned(Survey.of(stations_at(lattice(8, [5, 9, 12, 4, 7, 7, 14, 3]))))


def test_transect_field_with_empty_values_is_set_aside():
    line = [None if i == 7 else i // 10 for i in range(60)]
    survey = Survey.of(stations_at(lattice(), line=line), transect="line")
    assert survey.area_km2 == pytest.approx(9600)
    assert warned(survey)["transect_field_empty"].rows == (8,)


def test_one_transect_with_drift_has_no_width():
    xy = lattice(1, 12) + np.random.default_rng(1).normal(0, 1, (12, 2))
    with pytest.raises(InputError, match="Give a boundary"):
        Survey.of(stations_at(xy))
