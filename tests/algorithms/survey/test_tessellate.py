import numpy as np
import pytest
import shapely
from qgis import core

from depm_qgis.survey.frame import Frame
from tests.support.qgis import TEMPORARY, layer_of, points, points_km, polygon_km, run
from tests.support.surveys import OPEN_SEA, lattice

DENSITY = np.random.default_rng(0).gamma(0.5, 20, 60).round()
TOTAL = DENSITY.sum() * 160e6


def total(stations, **more):
    return run("tessellate", STATIONS=stations, VALUE="eggs", **more)["TOTAL"]


def test_outputs(tmp_path):
    report = tmp_path / "report.html"
    stations = points_km(lattice(), eggs=DENSITY)
    done = run(
        "tessellate", STATIONS=stations, VALUE="eggs", SPAWNING_AREA=TEMPORARY, REPORT=str(report)
    )
    assert (done["TOTAL"], done["MEAN"]) == pytest.approx((TOTAL, DENSITY.mean()), rel=1e-5)
    assert done.column("area_km2") == pytest.approx(160, rel=1e-4)
    assert done.column("area_km2", "SPAWNING_AREA") == pytest.approx([done["SPAWNING_AREA_KM2"]])
    assert "Spawning area" in report.read_text(encoding="utf-8")


def test_no_eggs():
    stations = points_km(lattice(), eggs=0 * DENSITY)
    done = run("tessellate", STATIONS=stations, VALUE="eggs", SPAWNING_AREA=TEMPORARY)
    assert (done["TOTAL"], done["SPAWNING_AREA_KM2"], done.rows("SPAWNING_AREA")) == (0, 0, [])


@pytest.mark.parametrize(
    "crs", ["EPSG:32716", "EPSG:3857", "+proj=utm +zone=16 +south +datum=WGS84 +units=us-ft"]
)
def test_any_crs_gives_the_same_total_and_returns_in_it(crs):
    target = core.QgsCoordinateReferenceSystem(crs if crs.startswith("EPSG") else f"PROJ:{crs}")
    stations = points_km(lattice(), eggs=DENSITY)
    request = core.QgsFeatureRequest().setDestinationCrs(
        target, core.QgsCoordinateTransformContext()
    )
    projected = stations.materialize(request)
    done = run("tessellate", STATIONS=projected, VALUE="eggs")
    assert done["TOTAL"] == pytest.approx(total(stations), rel=1e-7)
    assert done.layer().crs() == target
    for tile, station in zip(done.layer().getFeatures(), projected.getFeatures(), strict=True):
        assert tile.geometry().contains(station.geometry())


@pytest.mark.parametrize("turn", [0, 360])
def test_survey_across_180(turn):
    lonlat = Frame(180, -45).to_lonlat(lattice())
    lonlat[lonlat[:, 0] < 0, 0] += turn
    stations = points(lonlat, eggs=DENSITY)
    drawn = run("survey_boundary", STATIONS=stations)
    (outline,) = drawn.layer().getFeatures()
    assert outline.geometry().constGet().numGeometries() == 1
    assert outline.geometry().boundingBox().width() < 2
    assert total(stations) == pytest.approx(TOTAL, rel=1e-5)
    assert total(stations, BOUNDARY=drawn.layer()) == pytest.approx(TOTAL, rel=1e-5)


def test_boundary_split_at_180_is_one_area():
    halves = [
        shapely.box(179.4, -45.6, 180, -44.4).wkt,
        shapely.box(-180, -45.6, -179.4, -44.4).wkt,
    ]
    across = points(Frame(180, -45).to_lonlat(lattice()), eggs=DENSITY)
    moved = points(Frame(0, -45).to_lonlat(lattice()), eggs=DENSITY)
    whole = layer_of("Polygon", [shapely.box(-0.6, -45.6, 0.6, -44.4).wkt])
    expected = total(moved, BOUNDARY=whole)
    assert total(across, BOUNDARY=layer_of("Polygon", halves)) == pytest.approx(expected, rel=1e-6)


def test_shuffled_stations_in_an_l_with_an_island_keep_their_fields():
    sea = shapely.box(-40, -60, 40, 60) - shapely.box(0, 0, 40, 60) - shapely.box(-10, -25, -6, -15)
    xy = np.random.default_rng(1).permutation(lattice()[shapely.contains_xy(sea, *lattice().T)])
    stations = points_km(xy, eggs=np.arange(len(xy)), fid=["<b>x</b>"] * len(xy))
    done = run("tessellate", STATIONS=stations, VALUE="eggs", BOUNDARY=polygon_km(sea))
    assert done.column("area_km2").sum() == pytest.approx(sea.area, rel=1e-5)
    for tile in done.layer().getFeatures():
        assert tile.geometry().contains(*OPEN_SEA.to_lonlat(xy[tile["eggs"]]))
        assert tile["fid"] == "<b>x</b>"


def test_multipoints_with_z_and_m_and_numbers_as_text():
    wkts = [f"MULTIPOINT ZM(({x:.10f} {y:.10f} 3 4))" for x, y in OPEN_SEA.to_lonlat(lattice())]
    stations = layer_of(
        "MultiPointZM", wkts, eggs=[f"{value + 0.5}".replace(".", ",") for value in DENSITY]
    )
    assert total(stations) == pytest.approx(TOTAL + 30 * 160e6, rel=1e-5)


def test_null_and_missing_geometry_are_named():
    places = [(-90, -25), (-90.1, -25), (-90, -25.1), None, (-90.1, -25.1), (-90.2, -25.2)]
    done = run("tessellate", STATIONS=points(places, eggs=[1, 0, 2, 3, 4, None]), VALUE="eggs")
    assert list(done.column("eggs")) == [1, 0, 2, 4]
    assert {(4,), (6,)} <= {note.rows for note in done.notes if note.is_warning}


def test_invalid_boundary_is_repaired_and_said():
    corners = OPEN_SEA.to_lonlat([(-40, -60), (40, 60), (40, -60), (-40, 60)])
    bow_tie = layer_of("Polygon", [shapely.Polygon(corners).wkt])
    done = run(
        "tessellate", STATIONS=points_km(lattice(), eggs=DENSITY), VALUE="eggs", BOUNDARY=bow_tie
    )
    assert done["AREA_KM2"] == pytest.approx(4800, rel=1e-4)
    assert "repaired" in done.warnings


def test_selections_and_filters_are_respected():
    stations = points_km(lattice(), eggs=DENSITY, line=np.repeat(np.arange(6), 10))
    core.QgsProject.instance().addMapLayer(stations)
    stations.selectByExpression("line < 3")
    selected = core.QgsProcessingFeatureSourceDefinition(stations.id(), True)
    assert total(selected) == pytest.approx(DENSITY[:30].sum() * 160e6, rel=1e-4)
    stations.setSubsetString("line >= 2")
    assert total(stations) == pytest.approx(DENSITY[20:].sum() * 160e6, rel=1e-4)


def test_users_land_cuts_the_boundary():
    land = polygon_km(shapely.box(38, -300, 300, 300))
    done = run("survey_boundary", STATIONS=points_km(lattice()), LAND=land)
    assert done["AREA_KM2"] == pytest.approx(78 * 120, rel=1e-4)
