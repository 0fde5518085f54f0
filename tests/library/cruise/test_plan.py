import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from depm_qgis.base.errors import InputError, LimitError
from depm_qgis.cruise.planning.area import PlanningArea
from depm_qgis.cruise.planning.design import Design
from depm_qgis.cruise.planning.layout import DenseStrata, lay_out, random_starts
from depm_qgis.cruise.planning.plan import plan_transects
from depm_qgis.cruise.planning.routes import gpx, routes_of
from depm_qgis.cruise.planning.sheets import degrees_minutes, waypoint_sheet
from depm_qgis.cruise.planning.ship import Ship
from depm_qgis.survey.boundary.world import world_land
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.polygons import land_around, surroundings
from tests.support.notes import noted, warned
from tests.support.surveys import OPEN_SEA

BOX = shapely.box(-40, -60, 40, 60)
KM = Design(20, 8, "km")


def test_rectangle_by_hand():
    plan = plan_transects(PlanningArea.rectangle(120, 80), KM, Ship(10, 30, 12))
    nmi = (6 * 72 + 5 * 20) / 1.852
    assert (plan.transect_count, len(plan.layout)) == (6, 60)
    assert plan.distance_nmi == pytest.approx(nmi, rel=1e-3)
    assert plan.ship_days == pytest.approx((nmi / 10 + 30) / 12, rel=1e-3)
    assert plan.stations().table.cells("transect") == np.repeat(range(1, 7), 10).tolist()
    assert plan.legs().table.cells("kind") == (["transect", "transit"] * 6)[:-1]
    assert plan.legs().table["length_nmi"].sum() == pytest.approx(plan.distance_nmi)
    latitudes = plan.stations().table["latitude"]
    assert latitudes[0] > latitudes[-1]
    back = plan_transects(plan.area, KM, reverse=True)
    assert back.stations().table["latitude"].tolist() == latitudes[::-1].tolist()


@pytest.mark.parametrize("bearing", [0, 35, 90, 240])
def test_bearing_and_spacing_are_true_far_from_the_frames_centre(bearing):
    geod = pytest.importorskip("pyproj").Geod(ellps="WGS84")
    area = PlanningArea.of(Frame(-12, 55), shapely.box(300, 100, 500, 300), bearing=bearing)
    layout = lay_out(area, Design(10, 4))
    lon, lat = area.frame.to_lonlat(layout.xy).T
    ahead, astern, metres = geod.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])
    same = np.diff(layout.run) == 0
    halfway = np.exp(1j * np.radians(ahead)) - np.exp(1j * np.radians(astern))
    assert np.abs(np.angle(halfway[same] / np.exp(1j * np.radians(bearing)), deg=True)).max() < 0.01
    assert metres[same] == pytest.approx(4 * 1852, rel=1e-3)
    assert len(layout) == pytest.approx(200**2 / (10 * 4 * 1.852**2), rel=0.06)


def test_east_west_transects_are_parallels_the_spacing_apart():
    area = PlanningArea.of(Frame(-75, -45), shapely.box(-150, -400, 150, 400), bearing=270)
    latitudes = np.unique(plan_transects(area, Design(20, 5)).stations().table["latitude"])
    assert np.diff(latitudes) * 60 == pytest.approx(20, rel=1.5e-3)  # At 45° a minute is a mile.


@pytest.mark.parametrize("turn", [0, 30, 110, 200])
def test_square_to_the_coast_leads_offshore(turn):
    land = shapely.box(40, -300, 300, 300).union(shapely.Point(-20, 0).buffer(4))
    land, sea = (shapely.affinity.rotate(s, -turn, origin=(0, 0)) for s in (land, BOX))
    assert PlanningArea.of(OPEN_SEA, sea, land).bearing == (270 + turn) % 360
    assert PlanningArea.of(OPEN_SEA, sea, land, 90 + turn).bearing == (270 + turn) % 360


def test_without_a_coast_transects_cross_the_width():
    area = PlanningArea.of(OPEN_SEA, shapely.affinity.rotate(BOX, -20))
    assert area.bearing == 290
    assert "no_coast" in noted(area)


@pytest.mark.parametrize("seed", range(6))
def test_any_polygon_is_covered_once_and_its_islands_rounded(seed):
    rng = np.random.default_rng(seed)
    blobs = shapely.buffer(shapely.points(rng.uniform(-80, 80, (6, 2))), rng.uniform(25, 50, 6))
    islands = shapely.union_all(shapely.buffer(shapely.centroid(blobs[:3]), 9))
    sea = shapely.union_all(blobs).difference(islands)
    plan = plan_transects(
        PlanningArea.of(OPEN_SEA, sea, bearing=360 * rng.random()), Design(9, 4, "km")
    )
    assert sorted(plan.track.order) == list(range(len(plan.layout)))
    assert shapely.contains_xy(sea, *plan.layout.xy.T).all()
    assert len(plan.layout) == pytest.approx(sea.area / 36, rel=0.05)
    assert not shapely.LineString(plan.track.xy).intersects(islands.buffer(-0.01))


def test_random_starts_sample_every_place_alike():
    sea = BOX.difference(shapely.box(-10, -20, 50, 25))
    area, rng = PlanningArea.of(OPEN_SEA, sea, bearing=70), np.random.default_rng(1)
    xy = np.vstack([lay_out(area, KM, start).xy for start in random_starts(300, rng)])
    for part in (sea, shapely.box(-40, -60, -36, 60), shapely.box(-40, 50, 40, 60)):
        assert shapely.contains_xy(part, *xy.T).sum() / 300 == pytest.approx(part.area / 160, 0.07)


def test_parts_side_by_side_are_sailed_one_after_the_other():
    sea = BOX.union(shapely.affinity.translate(BOX, 200))
    plan = plan_transects(PlanningArea.of(OPEN_SEA, sea, bearing=90), KM)
    assert np.count_nonzero(np.diff(plan.track.xy[:, 0] > 100)) == 1


def test_the_track_rounds_a_peninsula_by_the_shortest_way():
    land = shapely.box(-60, -2, 400, 2)
    sea = shapely.box(-8, -20, 8, 20)
    plan = plan_transects(PlanningArea.of(OPEN_SEA, sea, land, 90, cut_land=True), KM)
    # The tangents to circles of 1 km round the two corners, the arcs, and the side between them.
    reach = np.hypot(56, 8)
    arc = np.pi / 2 - np.arctan(8 / 56) + np.arcsin(1 / reach)
    shortest = 2 * 8 + 2 * (np.sqrt(reach**2 - 1) + arc) + 4
    assert shortest < plan.distance_nmi * 1.852 < shortest + 1.2
    assert not plan.legs().table["over_land"].any()
    assert waypoint_sheet(plan).cells("waypoint") == [
        "S001",
        "S002",
        "W001",
        *(f"W00{i}" for i in range(2, len(plan.track.xy) - 3)),
        "S003",
        "S004",
    ]


def test_the_real_coast_of_chiloe_is_never_crossed():
    frame = Frame(-73.7, -42.6)
    box = frame.project(shapely.box(-75.2, -44, -72.3, -41.2))
    land = land_around(frame, box, world_land(surroundings(frame, box)))
    plan = plan_transects(PlanningArea.of(frame, box, land, 270, cut_land=True), Design(8, 4))
    assert not shapely.LineString(plan.track.xy).intersects(land)


def test_what_cannot_be_helped_is_said():
    wall = shapely.box(-900, 5, 900, 15)
    area = PlanningArea.of(OPEN_SEA, BOX, wall, 90)
    assert warned(plan_transects(area, KM))["stations_ashore"].values["count"] == 10
    plan = plan_transects(replace(area, waters=replace(area.waters, offshore_km=0)), KM)
    ashore = warned(plan)["stations_on_land"].values
    assert (ashore["count"], ashore["total"]) == (10, 60)
    assert "track_over_land" in warned(plan)
    assert plan.stations().table["on_land"].sum() == 10
    cut = plan_transects(PlanningArea.of(OPEN_SEA, BOX, wall, 90, cut_land=True), KM)
    assert (len(cut.layout), cut.legs().table["over_land"].sum()) == (50, 1)
    speck = BOX.union(shapely.box(60, 0, 63, 5))
    missed = warned(plan_transects(PlanningArea.of(OPEN_SEA, speck, None, 90), KM))[
        "parts_unsampled"
    ]
    assert (missed.values["count"], missed.values["total"]) == (1, 2)


def test_denser_strata_add_to_the_usual_stations():
    area, north = PlanningArea.of(OPEN_SEA, BOX, bearing=90), shapely.box(-50, 5, 50, 45)
    usual, dense = lay_out(area, KM), lay_out(area, KM, denser=DenseStrata(north, 2, 2))
    assert {tuple(p) for p in usual.xy.round(6)} < {tuple(p) for p in dense.xy.round(6)}
    assert (dense.dense.sum(), (~dense.dense).sum()) == (4 * 19, 40)
    with pytest.raises(InputError, match="outside the boundary"):
        plan_transects(area, KM, denser=DenseStrata(shapely.box(100, 0, 110, 10)))


def test_refusals_say_what_would_work():
    area = PlanningArea.rectangle(120, 80)
    with pytest.raises(InputError, match=r"Transects 200 km apart .* Use 60 km"):
        plan_transects(area, Design(200, 5, "km"))
    with pytest.raises(InputError, match=r"Stations 50 nmi apart .* Use 21.6 nmi"):
        plan_transects(area, Design(5, 50))
    with pytest.raises(LimitError, match="such as") as refusal:
        plan_transects(area, Design(1, 0.01, "km"))
    advised = map(float, re.findall(r"([\d.]+) km", str(refusal.value)))
    assert len(lay_out(area, Design(*advised, "km"))) <= 50_000


@pytest.mark.parametrize(
    ("degrees", "sides", "wanted"),
    [
        (-18.508333, "NS", "18°30.500'S"),
        (-70.25, "EW", "070°15.000'W"),
        (18 + 59.9995 / 60, "NS", "19°00.000'N"),
        (-(69 + 59.9996 / 60), "EW", "070°00.000'W"),
        (18 + 59.9994 / 60, "NS", "18°59.999'N"),
        (-0.5, "NS", "00°30.000'S"),
        (-1e-9, "EW", "000°00.000'E"),
    ],
)
def test_degrees_and_minutes(degrees, sides, wanted):
    assert degrees_minutes(degrees, sides) == wanted


@settings(derandomize=True, max_examples=200)
@given(st.floats(-180, 180))
def test_degrees_and_minutes_read_back(degrees):
    whole, minutes, side = re.split("[°']", degrees_minutes(degrees, "EW"))
    assert float(minutes) < 60
    read = (int(whole) + float(minutes) / 60) * (-1 if side == "W" else 1)
    assert read == pytest.approx(degrees, abs=0.000501 / 60)


@pytest.mark.parametrize("lon", [180, -179.9, 290])
def test_a_plan_is_the_same_at_any_longitude(lon):
    there, here = (
        plan_transects(PlanningArea.of(Frame(x, -25), BOX, bearing=270), KM) for x in (lon, 0)
    )
    assert there.ship_days == pytest.approx(here.ship_days)
    root = ElementTree.fromstring(gpx(routes_of(there)))
    written = np.array([float(point.get("lon")) for point in root.findall("{*}wpt")])
    assert ((written >= -180) & (written < 180)).all()
    gap = written - lon - here.stations().table["longitude"]
    assert (gap + 180) % 360 == pytest.approx(180, abs=1e-5)
    assert set(waypoint_sheet(there).cells("course")[:9]) <= {90, 270}
