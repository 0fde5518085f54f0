"""Surveys as ships really sail them, each with an area that is known by construction."""

import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.survey.sites import sites
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey
from tests.support.data import read_csv, shared_file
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
    "a transit station on a skipped transect": (
        [LONG] * 4 + [[90]] + [LONG] * 4,
        range(0, 180, 20),
        96 * 180,
    ),
    "alternate transects half as long": ([LONG, LONG[:8]] * 3 + [LONG], range(0, 140, 20), 13440),
    "a finer stratum beside one end": (
        [LONG] * 4 + [SHORT] * 2,
        [0, 20, 40, 60, 65, 70],
        96 * 80 + 30 * 2.5,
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


@pytest.mark.parametrize(("apart", "spacing"), [(20, 8), (15, 7.4), (10, 8)])
def test_drift_never_inflates_uneven_transects_unwarned(apart, spacing):
    counts = [6, 8, 11, 13, 7, 5, 5, 9]
    xy = lattice(8, counts, apart, spacing, bearing=25)
    drifts = np.random.default_rng(0).normal(0, 0.2 * spacing, (20, *xy.shape))
    surveys = [Survey.of(stations_at(xy + drift)) for drift in drifts]
    areas = [survey.area_km2 for survey in surveys if not warned(survey)]
    assert len(areas) >= 19
    assert areas == pytest.approx([sum(counts) * apart * spacing] * len(areas), rel=0.08)


def test_rows_that_cannot_be_traced_are_said_and_a_scatter_is_not():
    rng = np.random.default_rng(0)
    rows = eastward(rng.uniform(0, 100, (6, 12)), [0, 23, 57, 75, 118, 140])
    rows = stations_at(rows.xy + rng.normal(0, 2, rows.xy.shape))
    assert "transects_not_traced" in warned(Survey.of(rows))
    scatter = Survey.of(stations_at(rng.uniform(0, 100, (72, 2))))
    assert (scatter.transects == -1).all()
    assert "transects_not_traced" not in warned(scatter)


@pytest.mark.parametrize(("visits", "drift_km"), [(2, 0.5), (3, 0.5), (12, 0.4)])
def test_revisited_stations_give_the_area_of_one_visit(visits, drift_km):
    xy = np.tile(lattice(), (visits, 1))
    xy += np.random.default_rng(0).normal(0, drift_km, xy.shape)
    survey = Survey.of(stations_at(xy))
    assert survey.area_km2 == pytest.approx(9600, rel=0.02)
    assert list(np.bincount(survey.transects)) == [10 * visits] * 6


def test_short_transects_along_a_bay_are_not_revisited_stations():
    turns, radii = np.arange(12) * 0.2, 100 + 2 * np.arange(3)
    xy = np.array([(r * np.cos(turn), r * np.sin(turn)) for turn in turns for r in radii])
    assert len(sites(xy)[0]) == 36


def test_water_between_alternate_transects_is_said():
    survey = Survey.of(eastward([LONG, SHORT] * 5 + [LONG], range(0, 165, 15)))
    assert survey.area_km2 == pytest.approx(96 * 165)
    assert warned(survey)["alternate_transects"].values["area"] == "4950"


def real(name, lon, lat):
    table = read_csv(shared_file(name))
    return Stations.locate(table, np.column_stack([table.numbers(lon), table.numbers(lat)]))


def test_pooled_calcofi_years_have_the_area_of_a_full_cruise():
    pooled = real("calcofi/sardine.csv", "longitude", "latitude")
    one = pooled.take(pooled.groups("cruise")["200304"])
    assert Survey.of(pooled).area_km2 == pytest.approx(Survey.of(one).area_km2, rel=0.05)
    assert (np.bincount(Survey.of(one).transects) > 2).sum() == 6  # Lines 76.7 to 93.3.


@pytest.mark.parametrize(("period", "by_rectangles"), [("3", 1.135e13), ("4", 1.763e13)])
def test_mackerel_production_is_near_that_of_the_ices_rectangles(period, by_rectangles):
    western = real("megs2019/western.csv", "declon", "declat")
    stations = western.take(western.groups("Period")[period])
    column = stations.table.numbers
    celsius = np.where(np.isnan(column("Temp20m")), column("TempSur(5m)"), column("Temp20m"))
    density = column("Raised_MacStage1") * column("Sdepth") / column("VolFilt")
    production = 24 * density / np.exp(6.90 - 1.31 * np.log(celsius))
    assert Survey.of(stations, production).tile_total == pytest.approx(by_rectangles, rel=0.12)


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
    interlaced = Survey.of(eastward([LONG, SHORT, SHORT] * 3 + [LONG], range(0, 150, 15)))
    assert warned(interlaced)["notches"].values["area"] == "5940"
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
