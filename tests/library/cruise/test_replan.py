from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.planning.plan import plan_transects
from depm_qgis.cruise.planning.sheets import transect_sheet
from depm_qgis.cruise.planning.ship import Ship
from depm_qgis.cruise.planning.waters import Waters, points_in
from depm_qgis.cruise.replanning.catch import open_transects
from depm_qgis.cruise.replanning.choices import Search
from depm_qgis.cruise.replanning.done import UNPLANNED, Done
from depm_qgis.cruise.replanning.planned import Planned
from depm_qgis.cruise.replanning.replan import replan_survey
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.tiles import Tiles
from tests.support.notes import noted, warned

AREA = PlanningArea.rectangle(200, 64)
PLAN = plan_transects(AREA, Design(20, 8, "km"))
XY = PLAN.layout.xy[PLAN.order]
PLANNED = Planned.of(Stations(PLAN.stations().table, AREA.frame, XY), AREA.land)
FIRST_THREE = range(24)
PORT = XY[-1] + (20, -30)


def tows(xy, **columns):
    return Stations(Table(columns, 1 + np.arange(len(xy))), AREA.frame, xy)


def replanned(days, rows=FIRST_THREE, ship=None, port=None, eggs=None, **options):
    rows = np.array(rows)
    done = Done.of(tows(XY[rows], eggs=np.ones(len(rows)) if eggs is None else eggs), PLANNED)
    waters = Waters(AREA.frame, AREA.boundary, AREA.land, 1, None, XY[rows[-1]], port)
    return replan_survey(PLANNED, done, waters, ship or Ship(), days, value="eggs", **options)


@pytest.fixture(scope="module")
def short():
    return replanned(1.3)


@pytest.mark.parametrize("seed", range(5))
def test_every_choice_fits_and_keeps_its_planned_numbers(seed):
    rng = np.random.default_rng(seed)
    rows = np.flatnonzero(rng.random(rng.integers(5, 50)) < 0.9)
    ship = Ship(8, 30, 20, 0.1, 0.2, ("any", "night")[seed % 2])
    replan = replanned(days := rng.uniform(1.2, 2.2), rows, ship, PORT)
    for choice in replan.choices.values():
        stations, track = choice.itinerary.stations().table, choice.itinerary.voyages[0].track
        hours = np.hypot(*np.diff(track.xy, axis=0).T).sum() / 1.852 / 8 + len(stations) / 2
        assert (hours / 20 + 0.2) / 0.9 - 1e-9 <= choice.itinerary.ship_days <= days
        assert track.xy[1:-1] == pytest.approx(XY[stations["station"] - 1])
        assert (track.xy[[0, -1]] == [XY[rows[-1]], PORT]).all()
    made = [*rows + 1, *replan.itinerary.stations().table["station"]]
    assert sorted([*made, *replan.dropped().table["station"]]) == list(range(1, 81))
    assert replan.choice.variance <= replan.yardsticks["sail_on"].variance


def test_the_choices_are_what_they_are_called(short):
    layout = PLANNED.layout
    skip, thin, shorten = (np.bincount(layout.transect, x.kept)[3:] for x in short.choices.values())
    assert 0 < np.count_nonzero(skip) < 6 and skip[skip > 0].min() >= 6
    assert np.count_nonzero(thin) > np.count_nonzero(skip) and thin.max() <= 5
    assert shorten.all() and layout.offshore_km[short.choices["shorten"].kept].max() < 40
    assert short.choice.variance == min(x.variance for x in short.choices.values())
    assert short.yardsticks["all"].unsampled_km2 == 0
    # Sailing on leaves whole transects of 1,280 km², less a strip beside the last one made.
    missed = 10 - len(set(layout.transect[short.yardsticks["sail_on"].kept])) - 3
    assert 1280 * (missed - 0.2) < short.yardsticks["sail_on"].unsampled_km2 < 1280 * (missed + 1)


def test_no_set_of_whole_transects_does_much_better(short):
    waters, layout = short.itinerary.waters, PLANNED.layout
    search = Search(waters, layout, Ship(), short.left, 1.3, short.precision.variance)
    sets = (np.isin(layout.transect, x) for n in (4, 5) for x in combinations(range(3, 10), n))
    best = min(short.precision.variance(x) for x in sets if search.voyage(x).ship_days <= 1.3)
    assert short.choice.variance < 1.05 * best


def test_the_variance_is_that_of_the_full_covariance_matrix(short):
    xy, nodes = (
        np.vstack([XY[:24], PLANNED.layout.xy[short.choice.kept]]),
        points_in(AREA.boundary, 1500),
    )
    tiles = Tiles.of(xy, AREA.boundary).area_km2 / AREA.boundary.area
    weights, places = np.append(tiles, np.full(len(nodes), -1 / len(nodes))), np.vstack([xy, nodes])
    exact = 0.7 * weights @ np.exp(-3 * cdist(places, places) / 100) @ weights + 0.3 * tiles @ tiles
    assert short.choice.variance == pytest.approx(exact, rel=0.03)


def test_the_sill_is_recovered_from_neighbours(short):
    covariance = 0.7 * np.exp(-3 * cdist(XY, XY) / 100) + 0.3 * np.eye(80)
    fields = 10 + 3 * np.random.default_rng(1).multivariate_normal(np.zeros(80), covariance, 200)
    squares = [short.precision.station_cv(XY, z, np.ones(80)) ** 2 * z.mean() ** 2 for z in fields]
    assert np.mean(squares) == pytest.approx(3**2, rel=0.04)


def test_the_catch_changes_the_cv_and_never_the_stations(short):
    other = replanned(1.3, eggs=np.random.default_rng(1).lognormal(3, 1.5, 24))
    assert other.itinerary.order.tolist() == short.itinerary.order.tolist()
    assert other.cv(other.choice) > short.cv(short.choice)


def test_with_time_enough_nothing_is_dropped_and_with_none_nothing_is_kept():
    ample = replanned(PLAN.ship_days - PLAN.voyages[0].timetable.ship_days[23] + 1e-6)
    assert ample.itinerary.stations().table.cells("station") == list(range(25, 81))
    assert "plan_fits" in noted(ample)
    assert "nothing_fits" in warned(replanned(0.01))
    with pytest.raises(InputError, match="passage to port"):
        replanned(0.2, port=PORT)


def test_a_station_missed_far_astern_is_not_worth_the_way():
    replan = replanned(1.2, [row for row in range(48) if row != 2])
    assert 3 in replan.dropped().table["station"] and replan.choice.kept.sum() >= 28


def test_the_running_total_and_the_open_ends_by_hand():
    eggs = np.where((XY[:21, 0] < XY[:, 0].min() + 1) & (np.arange(21) // 8 == 1), 0.0, 5.0)
    eggs[XY[:21, 0] > XY[:, 0].max() - 1], eggs[3] = 0, np.nan
    replan = replanned(9, range(21), eggs=eggs)
    assert replan.catch.total == pytest.approx(np.nansum(eggs) * 160e6, rel=0.01)
    # The second transect ends empty, and the third is still being sailed.
    begun_offshore = XY[16, 0] < XY[20, 0]
    assert open_transects(replan.extension) == ["1", "3"][: 1 + begun_offshore]
    assert "open_ends" in warned(replan)


def test_tows_are_matched_by_position_and_then_by_name():
    step = XY[1] - XY[0]
    xy = np.array([XY[0] + 0.4 * step, XY[1], XY[2] - 0.7 * step, XY[3] + (0, 7), XY[4] + (0, 7)])
    done = Done.of(tows(xy, station=["9", "S002", "003", "4", "extra"]), PLANNED)
    assert PLANNED.labels["station"][done.station[:4]].tolist() == [1, 2, 3, 4]
    assert done.station[4] == UNPLANNED and warned(done)["tows_unplanned"].rows == (5,)


def test_a_plan_needs_only_positions_and_they_must_be_on_transects():
    rng = np.random.default_rng(1)
    bare = Planned.of(tows(XY[rng.permutation(80)]), AREA.land)
    assert (bare.transect_km, bare.station_km) == pytest.approx((20, 8), rel=0.01)
    assert np.bincount(bare.layout.transect).tolist() == [8] * 10 and bare.ship(None) is None
    with pytest.raises(InputError, match="do not lie on transects"):
        Planned.of(tows(rng.uniform(0, 99, (80, 2))), AREA.land)
    with pytest.raises(InputError, match="repeated or empty"):
        Planned.of(tows(XY, station=np.arange(80) % 79), AREA.land)


def test_a_plan_whose_fields_are_in_capitals_still_gives_its_ship():
    ship = Ship(7, 35, 18, 0.2, towing="night")
    table = plan_transects(AREA, PLAN.design, ship).stations().table
    shouted = tows(XY, **{name.upper(): table[name] for name in table.fields})
    assert Planned.of(shouted, AREA.land).ship(np.ones(80, dtype=bool)) == ship


def test_the_list_of_transects_names_no_dropped_station(short):
    thinned = short.choices["thin"].itinerary
    listed = ", ".join(transect_sheet(thinned)["stations"]).split(", ")
    assert listed == thinned.stations().table.labels("station").tolist()
    assert transect_sheet(PLAN)["stations"][1] == "9–16"
