import sys

import numpy as np
import pytest
import shapely
from qgis.core import QgsProcessingException

from tests.support.data import PUBLISHED, ROOT, read_csv
from tests.support.notes import noted, warned
from tests.support.qgis import TEMPORARY, Feedback, points_km, polygon_km, run
from tests.support.staged import STAGES, staged_columns
from tests.support.surveys import lattice

FIELD = {
    "LOG_MEAN": 2,
    "PARTIAL_SILL": 0.6,
    "NUGGET": 0.2,
    "RANGE_KM": 24,
    "POSITIVE_FRACTION": 0.6,
}
RECTANGLE = {"LENGTH_KM": 120, "WIDTH_KM": 60, **FIELD}
DESIGNS = {"TRANSECT_SPACINGS": "5,10", "STATION_SPACINGS": "2,5; 4", "REPLICATES": 8}
XY = lattice(10, 12, 14, 7)


def past(**columns):
    rng = np.random.default_rng(1)
    eggs = np.exp(4 + np.sin(XY[:, 1] / 20) + 0.5 * rng.normal(size=120)) * (XY[:, 0] > -10)
    return {"STATIONS": points_km(XY, **{"eggs": eggs, **columns}), "VALUE": "eggs"}


def test_minimum_stations_typed_and_from_a_layer(tmp_path):
    typed = run("minimum_stations", MEAN=20.2, SD=52.47, K=0.089, REPORT=str(tmp_path / "n.html"))
    assert (typed["N_NORMAL"], typed["N_NEGBIN"]) == (169, 283)
    assert run("minimum_stations", MEAN=20.2, K=0.089)["N_NORMAL"] is None
    counts = read_csv(PUBLISHED / "cruise_r/stations.csv").numbers("count")
    layer = points_km(XY, n=counts, year=[2001, 2002] * 60)
    done = run("minimum_stations", STATIONS=layer, COUNT="n", RELATIVE_ERROR=0.2)
    assert done["N_NEGBIN"] == np.ceil(100 * (1 / counts.mean() + 1 / 0.1334923))
    years = run("minimum_stations", STATIONS=layer, COUNT="n", GROUP="year", REPORT=TEMPORARY)
    assert years.column("group").tolist() == ["2001", "2002"]
    assert years["N_NEGBIN"] == years.column("n_negbin").max()
    with pytest.raises(QgsProcessingException, match="either"):
        run("minimum_stations", STATIONS=layer, COUNT="n", MEAN=3)


def test_likelihood_fit_reads_text_and_agrees_with_nlme():
    stations, fits = (read_csv(PUBLISHED / f"cruise_r/{n}.csv") for n in ("stations", "gls"))
    xy = np.column_stack([stations.numbers("x") - 30, stations.numbers("y") - 80])
    values = [text.replace(".", ",") for text in stations["value"]]
    layer = points_km([*xy, (50, 0), (60, 0)], v=[*values, "0", None])
    done = run("likelihood_geostatistics", STATIONS=layer, VALUE="v", BOX_COX=0, REPORT=TEMPORARY)
    assert done["RANGE_KM"] == pytest.approx(3 * fits.numbers("phi")[0], rel=3e-3)
    assert done["AIC"] == pytest.approx(8 - 2 * fits.numbers("log_likelihood")[0], abs=1e-3)
    assert done["POSITIVE_FRACTION"] == pytest.approx(120 / 121)
    assert done.column("model").tolist() == ["exponential", "none"]
    assert warned(done)["stations_skipped"].rows == (122,)


@pytest.mark.parametrize("engine", [0, 1])
def test_simulated_stripes_run_along_the_bearing(engine):
    if engine:
        pytest.importorskip("gstools")
    stripes = {
        "BEARING": 30,
        "ANISOTROPY": 0.15,
        "RANGE_KM": 60,
        "NUGGET": 0,
        "POSITIVE_FRACTION": 1,
    }
    done = run("simulate_field", **RECTANGLE | stripes, CELL_KM=1, ENGINE=engine)
    cells, transform = done.raster()
    assert (cells.shape, transform[1], transform[5]) == ((120, 60), 1000, -1000)
    assert done["TRUE_MEAN"] == pytest.approx(cells.mean(), rel=1e-5)
    logs, steps = np.log(cells), {0: (-6, 0), 30: (-5, 3), 60: (-3, 5), 90: (0, 6), 150: (5, 3)}
    roughness = {b: np.var((logs - np.roll(logs, s, (0, 1)))[6:-6, 6:-6]) for b, s in steps.items()}
    assert min(roughness, key=roughness.get) == 30


def test_a_field_tied_to_a_survey_has_its_eggs_in_the_same_water():
    done = run("simulate_field", **past(), ZEROS=1, CONDITIONAL=True, REPORT=TEMPORARY)
    west, east = np.array_split(done.raster()[0], 4, axis=1)[::3]
    assert np.nansum(west) < 0.1 * np.nansum(east)
    assert "zeros_in_patches" in warned(run("simulate_field", **past()))


def test_designs_in_a_rectangle():
    done = run("simulate_designs", **RECTANGLE, **DESIGNS, TARGET_CV=0.5, ADULT_CV=0.2)
    assert done.column("estimator").tolist() == ["mean", "tiles", "kriging"] * 4
    assert set(done.column("station_spacing")) == {2.5, 4}
    area_nmi2 = (
        done.column("transect_spacing") * done.column("station_spacing") * done.column("stations")
    )
    assert area_nmi2 == pytest.approx(7200 / 1.852**2, rel=0.08)
    assert (done["TRANSECT_SPACING"], done["STATION_SPACING"], done["TARGET_MET"]) == (10, 4, 1)
    assert done["BIOMASS_CV"] == pytest.approx(np.hypot(done["CV"], 0.2))
    assert "published_cvs" in noted(done)
    again = run("simulate_designs", **RECTANGLE, **DESIGNS, TARGET_CV=0.5, ADULT_CV=0.2)
    assert again.rows() == done.rows()


def test_designs_from_a_past_survey_with_every_option(tmp_path):
    sea = shapely.box(-40, -70, 40, 70).difference(shapely.Point(10, 0).buffer(9))
    options = {
        "ZEROS": 1,
        "CONDITIONAL": True,
        "EMPTY_STATIONS": 2,
        "NET_AREA_M2": 0.05,
        "ADULT_CV": 0.2,
    }
    outputs = dict.fromkeys(("PLANNED_STATIONS", "TRACK", "WAYPOINTS", "GPX"), TEMPORARY)
    report = tmp_path / "diseños.html"
    given = {"BOUNDARY": polygon_km(sea), "TARGET_CV": 0.001, "REPORT": str(report)}
    done = run("simulate_designs", **past(), **DESIGNS, **options, **outputs, **given)
    assert done["TARGET_MET"] == 0
    missed = warned(done)["target_missed"].values
    assert (missed["target"], missed["design"][:3]) == ("0.1%", "5 ×")
    assert len(done.rows("PLANNED_STATIONS")) == done["STATION_COUNT"]
    assert not done.column("over_land", "TRACK").any()
    assert "No design meets" in report.read_text("utf-8")


def test_cancelling_stops_the_run_and_writes_nothing(tmp_path):
    feedback = Feedback()
    feedback.progressChanged.connect(lambda percent: percent > 11.2 and feedback.cancel())
    many = DESIGNS | {"REPLICATES": 100_000, "OUTPUT": str(tmp_path / "designs.csv")}
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("simulate_designs", feedback, **RECTANGLE, **many)
    assert feedback.progress() < 12
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"TRANSECT_SPACINGS": "5,100"}, "do not fit"),
        ({"CELL_KM": 10}, "finer than the cells"),
        ({"CELL_KM": 0.001}, "Use cells of"),
        ({"CELL_KM": 0}, "above zero"),
        ({"STATION_SPACINGS": "0.02"}, "wider spacings"),
        ({"STATION_SPACINGS": "2,5,5"}, "semicolons"),
        ({"NUGGET": None}, r"\(NUGGET\)"),
        ({"WIDTH_KM": None}, r"\(WIDTH_KM\)"),
        ({"LENGTH_KM": None, "WIDTH_KM": None}, "Give a boundary"),
        ({"PARTIAL_SILL": 3000}, "logarithm"),
        ({"CONDITIONAL": True}, "give that survey"),
        ({"MODEL": 4}, "Choose the GSTools engine"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("simulate_designs", **RECTANGLE | DESIGNS | change)


@pytest.mark.parametrize("positive", [0, 5])
def test_a_survey_with_too_few_eggs_is_refused(positive):
    eggs = [*range(1, positive + 1), *[0] * (120 - positive)]
    with pytest.raises(QgsProcessingException, match=f"there are {positive}. Use a larger"):
        run("simulate_designs", **past(eggs=eggs), **DESIGNS)


def test_a_missing_engine_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "gstools", None)
    with pytest.raises(QgsProcessingException, match="pip install gstools"):
        run("simulate_field", **RECTANGLE, ENGINE=1)


def test_spacings_may_come_as_a_list_of_numbers():
    done = run("simulate_designs", **RECTANGLE, **DESIGNS | {"TRANSECT_SPACINGS": [7.5, 10]})
    assert set(done.column("transect_spacing")) == {7.5, 10}


STAGING = {"SPECIES": 0, "TRUE_Z": 0.6, "COHORT_CV": 0.5, "TOW_AREA_M2": 1, "WATER_TEMPERATURE": 16}


def test_a_design_for_biomass_from_a_staged_series(tmp_path):
    years = [staged_columns(XY, lambda xy, p=p0: np.full(120, p), 1) for p0 in (60, 900)]
    years[0]["hour"][:] = np.nan
    columns = {name: np.concatenate([year[name] for year in years]) for name in years[0]}
    density = sum(columns[stage] for stage in STAGES) / 0.05
    columns["effort_m2"] = np.full(240, 0.05)
    layer = points_km([*XY, *XY], **columns, density=density, when=["poor"] * 120 + ["$rich"] * 120)
    stages = {"STAGES": list(STAGES), "TEMPERATURE": "T", "TIME": "hour", "SPECIES": 0}
    outputs = dict.fromkeys(("SERIES", "REPLICATE_TABLE"), TEMPORARY)
    done = run(
        "simulate_designs",
        **{"STATIONS": layer, "VALUE": "density", "GROUP": ["when"], "BOX_COX": 0, **stages},
        **{"TRANSECT_SPACINGS": "10,20", "STATION_SPACINGS": "5", "REPLICATES": 16, "CELL_KM": 3},
        **{"ADULTS": str(ROOT / "depm_qgis/data/examples/anchoveta/adults.csv"), "MAX_DAYS": 9},
        **outputs,
        REPORT=str(tmp_path / "designs.html"),
    )
    assert done["CV"] < done["PRODUCTION_CV"]
    assert 9 - 0.3 < done["SHIP_DAYS"] <= 9
    assert done["DAYS_FISHING"] == done["HAULS"] / 4 > 0
    assert noted(done)["worst_group"].values["group"] == "poor"
    assert warned(done)["stages_unused"].text.startswith("poor: ")
    assert "count_for_density" not in noted(done)
    assert noted(done)["simulated_spawning"].values["area"] == "0.05"
    assert (len(done.rows("SERIES")), len(done.rows("REPLICATE_TABLE"))) == (2 * 3 * 2, 2 * 2 * 16)
    report = (tmp_path / "designs.html").read_text("utf-8")
    assert all(x in report for x in ("Plankton or fishing", "Poor years", "Biomass / truth"))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"SPECIES": None, "TARGET_OF": 1}, "Choose a species"),
        ({"SPECIES": None, "ADULT_CV": 0.1, "ADULT_HAULS": 30}, "Choose a species"),
        ({"TARGET_OF": 2}, "give the past adults"),
        ({"ADULT_HAULS": 30}, r"\(ADULT_CV\)"),
        ({"ADULT_CV": 0.1, "ADULT_HAULS": 30, "HAULS_PER_DAY": 0}, "above zero"),
        ({"COHORT_CV": None}, r"\(COHORT_CV\)"),
        ({"WATER_TEMPERATURE": None}, r"\(WATER_TEMPERATURE\)"),
        ({"WATER_TEMPERATURE": -2}, "do not develop"),
        ({"TOW_AREA_M2": 0}, "above zero"),
    ],
)
def test_refusals_of_stages_and_adults(change, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("simulate_designs", **RECTANGLE | DESIGNS | STAGING | change)
