"""Ports, the coast, depths, patterns of transects, and sharing the work."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.planning.chart import Chart
from depm_qgis.cruise.planning.depths import Depths
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.planning.fleet import Fleet
from depm_qgis.cruise.planning.past_lines import past_lines
from depm_qgis.cruise.planning.patterns import Coastwise, RoundLatitudes
from depm_qgis.cruise.planning.plan import plan_transects
from depm_qgis.cruise.planning.router import Hazard, Router
from depm_qgis.cruise.planning.ship import Ship
from depm_qgis.cruise.planning.waters import points_in
from depm_qgis.survey.boundary.world import world_land
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.polygons import land_around, surroundings
from tests.support.notes import noted, warned
from tests.support.surveys import OPEN_SEA

BOX, KM = shapely.box(-40, -60, 40, 60), Design(20, 8, "km")
MOUTH = shapely.box(-600, -600, 0, 0)


def area_of(sea=BOX, land=None, bearing=270, frame=OPEN_SEA, **rules):
    area = PlanningArea.of(frame, sea, land, bearing)
    rules = {name: np.array(x, float) if "port" in name else x for name, x in rules.items()}
    return replace(area, waters=replace(area.waters, **rules))


@pytest.mark.parametrize("port", [(60, 70), (-60, 70), (60, -90), (-45, -20)])
def test_work_begins_at_the_end_nearest_the_port(port):
    plan = plan_transects(area_of(start_port=port, end_port=port), KM)
    first, last = plan.layout.xy[plan.order[[0, -1]]]
    assert first == pytest.approx(np.sign(port) * (36, 50), abs=0.2)
    passages = np.hypot(*(first - port)) + np.hypot(*(last - port))
    assert plan.distance_nmi * 1.852 == pytest.approx(532 + passages, rel=1e-3)
    kinds = plan.legs().table.cells("kind")
    assert kinds == ["passage", *(["transect", "transit"] * 6)[:-1], "passage"]
    back = plan_transects(plan.area, KM, reverse=True)
    assert back.layout.xy[back.order[0]] == pytest.approx(first * (1, -1), abs=0.2)


def test_a_shortened_cruise_still_sails_its_passages():
    plan = plan_transects(area_of(start_port=(36, 90), end_port=(36, -90)), KM)
    inshore = plan.layout.xy[:, 0] > 35
    assert plan.days_making(inshore) == pytest.approx((180 / 18.52 + 6 / 3) / 24, rel=1e-3)


def test_a_station_near_the_beach_moves_out_along_its_transect():
    land = shapely.box(36.006, -200, 300, 200)
    plan, usual = plan_transects(area_of(land=land), KM), plan_transects(area_of(), KM)
    shift = plan.layout.xy - usual.layout.xy
    assert noted(plan)["stations_moved"].values["count"] == shift.any(axis=1).sum() == 6
    assert np.abs(shift[:, 1]).max() < 0.01
    assert 1 <= shapely.LineString(plan.track.xy).distance(land) < 1.25


def test_water_behind_a_narrow_mouth_is_left_out_unless_the_ship_may_go_closer():
    lagoon = shapely.box(20, -19, 60, 19).union(shapely.box(0, -0.7, 21, 0.7))
    land = shapely.box(16, -200, 300, 200).difference(lagoon)
    wide, close = (plan_transects(area_of(land=land, offshore_km=x), KM) for x in (1, 0.4))
    assert warned(wide)["stations_left_out"].values["count"] == 6
    assert len(close.layout) == len(wide.layout) + 6
    assert shapely.LineString(close.track.xy).distance(land) >= 0.4


@pytest.mark.parametrize("seed", range(3))
def test_ways_among_islands_are_nearly_the_shortest(seed):
    """The reference is the full graph of the corners that see each other."""
    rng = np.random.default_rng(seed)
    land = shapely.union_all(
        shapely.buffer(shapely.points(rng.uniform(-35, 35, (14, 2))), 7, quad_segs=2)
    )
    router, ratios = Router([Hazard(land)], BOX), []
    ends = np.column_stack([np.repeat([-48, 48], 6), rng.uniform(-30, 30, 12)])
    nodes = np.vstack([ends, shapely.get_coordinates(land.buffer(1e-3, join_style="mitre"))])
    pairs = shapely.linestrings(np.stack(np.broadcast_arrays(nodes[:, None], nodes), axis=2))
    shortest = shortest_path(cdist(nodes, nodes) * ~shapely.intersects(land, pairs))
    for a, b in zip(range(6), range(6, 12), strict=True):
        way = shapely.LineString([ends[a], *router.turns(ends[a], ends[b]), ends[b]])
        assert not way.intersects(land)
        ratios.append(way.length / shortest[a, b])
    assert min(ratios) > 0.9999 and np.mean(ratios) < 1.02 and max(ratios) < 1.06


def test_in_the_fjords_the_rhumb_lines_keep_their_distance():
    frame = Frame(-73.4, -45.3)
    sea = frame.project(shapely.box(-73.9, -45.6, -73.2, -44.9))
    land = land_around(frame, sea, world_land(surroundings(frame, sea)))
    chacabuco = frame.to_km((-72.82, -45.46))
    plan = plan_transects(area_of(sea, land, 270, frame, start_port=chacabuco), Design(6, 3))
    chart, pilotage = Chart(frame), plan.voyages[0].is_pilotage
    steered = shapely.LineString(chart.from_km(plan.track.xy[pilotage.sum() :])).segmentize(0.5)
    assert shapely.transform(steered, chart.to_km).distance(land) > 0.99
    assert not shapely.LineString(plan.track.xy[1:]).intersects(land)
    assert "pilotage" in warned(plan) and "track_over_land" not in noted(plan)


def test_a_long_passage_is_steered_clear_of_an_island_on_its_rhumb_line():
    frame, port = Frame(0, 60), np.array([500.0, 50])
    chart = Chart(frame)
    island = shapely.Point(chart.to_km(chart.from_km(np.array([port, (36, 50)])).mean(0)[None])[0])
    assert island.distance(shapely.LineString([port, (36, 50)])) > 5
    plan = plan_transects(area_of(BOX, island.buffer(2), 270, frame, start_port=port), KM)
    steered = shapely.LineString(chart.from_km(plan.track.xy)).segmentize(2)
    assert shapely.transform(steered, chart.to_km).distance(island) > 3


@pytest.mark.parametrize("sign", [1, -1])
def test_stations_and_track_keep_their_depth(sign, monkeypatch):
    monkeypatch.setattr("depm_qgis.cruise.planning.depths._MOST_CELLS", 100_000)

    def metres(lonlat):
        """A shelf that shoals to the east, and a bank on the third transect."""
        x, y = OPEN_SEA.to_km(lonlat).T
        return sign * np.minimum(4 * (40 - x), 10 * np.hypot(x, y - 10) - 30)

    depths = Depths.of(OPEN_SEA, metres, 20, points_in(BOX, 100))
    plan = plan_transects(area_of(depths=depths), KM)
    sounded = shapely.get_coordinates(shapely.LineString(plan.track.xy).segmentize(0.05))
    assert 20 <= (sign * metres(OPEN_SEA.to_lonlat(sounded))).min() < 26
    assert len(plan.layout) == 60 and plan.layout.moved.sum() == 8
    assert plan.stations().table["depth_m"].min() >= 20 and not warned(plan)


def test_what_the_bathymetry_hides_is_said(monkeypatch):
    monkeypatch.setattr("depm_qgis.cruise.planning.depths._MOST_CELLS", 100)

    def metres(lonlat):
        x, y = OPEN_SEA.to_km(lonlat).T
        return np.where(y < -40, np.nan, np.where(np.hypot(x, y - 10) < 0.3, 5, 100))

    sea = points_in(BOX, 100)
    plan = plan_transects(area_of(depths=Depths.of(OPEN_SEA, metres, 20, sea)), KM)
    assert {"track_too_shallow", "depth_unknown"} == set(warned(plan))
    with pytest.raises(InputError, match="in metres"):
        Depths.of(OPEN_SEA, lambda x: metres(x) / 1000, 20, sea)


@pytest.mark.parametrize(
    ("nmi", "start", "step"), [(10, None, 10), (7.4, None, 7), (15, (0.5, 0), 1)]
)
def test_round_latitudes(nmi, start, step):
    plan = plan_transects(area_of(), Design(nmi, 4), start=start, pattern=RoundLatitudes())
    minutes = 60 * np.unique(plan.stations().table["latitude"])
    assert minutes / step == pytest.approx(np.round(minutes / step), abs=1e-4)
    assert np.diff(minutes) == pytest.approx(round(nmi), abs=1e-3)
    assert len(minutes) == pytest.approx(120 / 1.852 / round(nmi), abs=1)


@pytest.mark.parametrize("is_cape", [True, False])
def test_transects_follow_a_round_cape_or_bay_along_its_radii(is_cape):
    disc, quadrant = shapely.Point(0, 0).buffer(200, 64), shapely.box(0, 0, 400, 400)
    land = disc if is_cape else disc.buffer(400).difference(disc).difference(MOUTH)
    sea = land.buffer(60, 64).difference(land).intersection(quadrant)
    plan = plan_transects(area_of(sea, land, None), KM, pattern=Coastwise())
    places = plan.layout.xy @ (1, 1j)
    lines = [places[plan.layout.transect == i] for i in range(plan.transect_count)]
    lines = [line for line in lines if len(line) > 5]  # The first and last may graze the edge.
    for line in lines:
        outward = (line[-1] - line[0]) / line.mean() * (1 if is_cape else -1)
        assert abs(np.angle(outward, deg=True)) < 6
    assert np.abs(np.diff([line.mean() for line in lines])) == pytest.approx(20, rel=0.1)
    assert cKDTree(plan.layout.xy).query(points_in(sea, 2000))[0].max() < 20
    with pytest.raises(InputError, match="No coast"):
        plan_transects(area_of(), KM, pattern=Coastwise())


@pytest.mark.parametrize("source", ["stations", "positions", "track"])
def test_past_lines_are_repeated(source):
    past = plan_transects(area_of(bearing=250), KM, start=(0.3, 0.6))
    layer = past.legs() if source == "track" else past.stations()
    table = Table({"n": np.arange(len(layer.table))}) if source == "positions" else layer.table
    pattern, _ = past_lines(table, layer.in_degrees(), OPEN_SEA, "past")
    assert pattern.spacing_km == pytest.approx(20, rel=0.01)
    plan = plan_transects(area_of(bearing=pattern.bearing), KM, pattern=pattern)
    assert cKDTree(past.layout.xy).query(plan.layout.xy)[0].max() < 0.01
    assert len(plan.layout) >= len(past.layout) - 1  # A lone station in a corner is no line.


def test_a_zigzag_is_no_past_transect():
    zigzag = OPEN_SEA.unproject(shapely.LineString(plan_transects(area_of(), KM).track.xy))
    with pytest.raises(InputError, match="No straight transect"):
        past_lines(Table({"n": [1]}), [zigzag], OPEN_SEA, "past")


@pytest.mark.parametrize(("ships", "legs"), [(2, 1), (3, 1), (2, 2)])
def test_ships_and_legs_share_whole_transects_evenly(ships, legs):
    wedge, port = shapely.Polygon([(40, 300), (10, 300), (-80, -300), (40, -300)]), (45, 280)
    area = area_of(wedge, start_port=port, end_port=port)
    ship = Ship(fishing_days=2, departure=dt.datetime(2030, 1, 1, tzinfo=dt.timezone.utc))
    plan = plan_transects(area, Design(10, 8, "km"), ship, fleet=Fleet(ships, legs, 2))
    assert sorted(plan.order) == list(range(len(plan.layout)))
    assert sum(len(set(plan.layout.transect[x.track.order])) for x in plan.voyages) == 60
    assert np.ptp([x.ship_days for x in plan.voyages]) < 0.5  # The longest transect takes 0.47.
    assert sum(x.ship.fishing_days for x in plan.voyages) == pytest.approx(2)
    assert all((x.track.xy[[0, -1]] == port).all() for x in plan.voyages)
    first, second = plan.voyages[:2]
    later = (second.ship.departure - first.ship.departure) / dt.timedelta(days=1)
    assert later == pytest.approx((first.ship_days + 2) * (legs > 1), abs=1e-3)


def test_sharing_that_cannot_be_done_is_refused():
    with pytest.raises(InputError, match="needs a port"):
        plan_transects(area_of(), KM, fleet=Fleet(1, 2))
    with pytest.raises(InputError, match="fewer transects"):
        plan_transects(area_of(), Design(60, 8, "km"), fleet=Fleet(3))


def test_a_ship_that_tows_by_day_is_in_port_when_its_days_are_spent():
    departure = dt.datetime(2030, 3, 21, 9, tzinfo=dt.timezone.utc)
    ship = Ship(weather_share=0.1, fishing_days=0.5, towing="day", departure=departure)
    plan = plan_transects(area_of(start_port=(60, 70), end_port=(60, 70)), KM, ship)
    away = (plan.voyages[0].arrivals[-1] - departure) / dt.timedelta(days=1)
    assert away == pytest.approx(plan.ship_days, abs=1e-3)


def test_distances_do_not_depend_on_those_measured_before():
    hazards = [Hazard(shapely.box(-5, -30, 5, 30))]
    xy = np.random.default_rng(1).uniform((6, -25), (30, 25), (12, 2)) * ([[-1, 1], [1, 1]] * 6)
    used = Router(hazards, BOX)
    for rows in (slice(0, 6), slice(4, 9)):
        used.distances(xy[rows])
    km, is_across = used.distances(xy), xy[:, :1] * xy[:, 0] < 0
    assert km == pytest.approx(Router(hazards, BOX).distances(xy))
    assert km[~is_across] == pytest.approx(cdist(xy, xy)[~is_across])
    assert (km > cdist(xy, xy))[is_across].all()
