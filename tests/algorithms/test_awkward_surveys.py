"""Surveys that break other tools, through every algorithm that takes stations."""

import math

import numpy as np
import pytest
from qgis import core

from depm_qgis.survey.frame import Frame
from tests.support.cases import (
    CASES,
    DENSITY,
    DEPTH,
    EGGS,
    NAMES,
    STAGES,
    XY,
    algorithm,
    station_columns,
)
from tests.support.qgis import TEMPORARY, layer_of, points_km, run
from tests.support.surveys import OPEN_SEA

COUNTS = (*STAGES, EGGS, DENSITY)
# The two that are left out are slow, and have tests of their own.
TAKE_STATIONS = [
    name
    for name in CASES
    if "STATIONS" in CASES[name] and name not in ("analyse_survey", "report_map")
]
US_FEET = "+proj=tmerc +lon_0=-90 +lat_0=-25 +ellps=WGS84 +units=us-ft"
_USUAL = {}


@pytest.fixture(params=TAKE_STATIONS)
def name(request):
    return request.param


@pytest.fixture
def on(name, inputs):
    """Runs the case on other stations."""
    given = {k: v for k, v in inputs.of(name).items() if k not in ("BOUNDARY", "TARGETS")}
    if name == "analyse_series":  # These stations are of one cruise.
        given |= {"GROUP": ["zone"], "STRATUM": None, "ESTIMATORS": ["tiles"]}
    return lambda stations, **more: run(name, **given | {"STATIONS": stations} | more)


@pytest.fixture
def usual(name, on):
    """The numbers of the ordinary stations, from one run for all tests."""
    if name not in _USUAL:
        _USUAL[name] = numbers(on(points_km(XY, **station_columns())))
    return _USUAL[name]


def only(suits):
    return pytest.mark.parametrize(
        "name", [x for x in TAKE_STATIONS if suits(CASES[x])], indirect=True
    )


def numbers(done):
    found = {name: x for name, x in done.results.items() if not isinstance(x, str)}
    assert all(x is None or math.isfinite(x) for x in found.values())
    return found


def without_eggs(rows):
    columns = station_columns()
    return columns | {name: np.where(rows, 0, columns[name]) for name in COUNTS}


def test_a_layer_without_a_crs_is_refused(on):
    stations = points_km(XY, **station_columns())
    stations.setCrs(core.QgsCoordinateReferenceSystem())
    with pytest.raises(core.QgsProcessingException, match="no coordinate reference system"):
        on(stations)


def test_multipoints_in_feet_with_decimal_commas_give_the_same(on, usual):
    crs = core.QgsCoordinateReferenceSystem.fromProj(US_FEET)
    to_feet = core.QgsCoordinateTransform(
        core.QgsCoordinateReferenceSystem("EPSG:4326"), crs, core.QgsProject.instance()
    )
    places = (to_feet.transform(*lonlat) for lonlat in OPEN_SEA.to_lonlat(XY).tolist())
    texts = {
        name: [None if cell is None else str(cell).replace(".", ",") for cell in cells]
        for name, cells in station_columns().items()
    }
    wkts = [f"MULTIPOINT ZM (({place.x()} {place.y()} -5 1))" for place in places]
    stations = layer_of("MultiPointZM", wkts, f"PROJ:{US_FEET}", **texts)
    assert numbers(on(stations)) == pytest.approx(usual, rel=1e-3)


@only(lambda case: "SHORE" not in case)
def test_shuffled_rows_across_180_degrees_give_the_same(on, usual):
    order = np.random.default_rng(1).permutation(len(XY))
    columns = {field: [cells[i] for i in order] for field, cells in station_columns().items()}
    stations = points_km(XY[order], Frame(180.0, -25.0), **columns)
    assert numbers(on(stations)) == pytest.approx(usual, rel=1e-3)


def test_a_survey_without_eggs_gives_zero_or_says_so(on):
    try:
        done = on(points_km(XY, **without_eggs(True)))
    except core.QgsProcessingException as error:
        assert "Traceback" not in str(error)
    else:
        assert numbers(done).get("TOTAL", 0) == 0


@pytest.mark.parametrize("apart_km", [0, 0.001])
def test_two_tows_at_one_spot_change_little(on, usual, apart_km):
    columns = {name: [*cells, cells[34]] for name, cells in station_columns().items()}
    for name in COUNTS:
        columns[name][-1] = 0
    found = numbers(on(points_km([*XY, XY[34] + (apart_km, 0)], **columns)))
    assert found.get("TOTAL") == pytest.approx(usual.get("TOTAL"), rel=0.1)


def test_a_row_without_a_position_is_named(on):
    stations = layer_of(
        "Point",
        [None if i == 3 else f"POINT({x} {y})" for i, (x, y) in enumerate(OPEN_SEA.to_lonlat(XY))],
        **station_columns(),
    )
    done = on(stations)
    assert any(4 in note.rows for note in done.notes) or 4 in done.column("row")


@pytest.mark.parametrize(
    "name",
    ["tessellate", "krige", "egg_production", "gam_production", "stage_production"],
    indirect=True,
)
def test_a_stratum_without_eggs_adds_nothing(name, on):
    columns, strata = station_columns(), {"STRATUM": "zone", "TRANSECT": "line"}
    if algorithm(name).parameterDefinition("FIXED_Z"):
        strata["FIXED_Z"] = 0.6  # Else the strata share an estimate of it.
    lines = np.tile(np.repeat([1, 2, 3, 4], 10), 2)  # Both strata number their transects from 1.
    whole = on(points_km(XY, line=lines, **columns), **strata)
    halves = [
        on(points_km(XY, line=lines, **without_eggs(columns["zone"] == zone)), **strata)
        for zone in NAMES
    ]
    assert [half["AREA_KM2"] for half in halves] == pytest.approx([8 * 14 * 10 * 7] * 2, rel=1e-3)
    assert sum(half["TOTAL"] for half in halves) == pytest.approx(whole["TOTAL"], rel=0.05)


@only(lambda case: DEPTH in str(case))
def test_a_depth_beyond_the_sounder_is_named(name, on):
    columns = station_columns()
    columns[DEPTH] = [
        {4: ">200", 7: "2000+"}.get(i, f"{x:.1f}") for i, x in enumerate(columns[DEPTH])
    ]
    try:
        done = on(points_km(XY, **columns))
        said = done.log + str(done.rows() if name == "check_survey" else "")
    except core.QgsProcessingException as error:
        said = str(error)
    assert f"{NAMES[0]} 4" in said and f"{NAMES[0]} 7" in said


@only(lambda case: "CELL_KM" in case)
def test_cells_of_one_metre_are_refused_with_a_size_that_works(on):
    with pytest.raises(core.QgsProcessingException, match=r"Use cells of 0\.\d+ km or more"):
        on(points_km(XY, **station_columns()), CELL_KM=0.001, OUTPUT=TEMPORARY)
