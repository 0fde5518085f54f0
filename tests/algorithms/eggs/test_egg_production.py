import datetime as dt
from pathlib import Path

import numpy as np
import pytest
import shapely
from osgeo import gdal
from qgis.core import QgsProcessingException

from tests.support.data import PUBLISHED
from tests.support.notes import noted, warned
from tests.support.qgis import TEMPORARY, delimited, points_km, polygon_km, run, table
from tests.support.staged import SEA, STAGES, coastal, grid, staged_columns, true_total
from tests.support.surveys import OPEN_SEA

XY = grid()
COLUMNS = staged_columns(XY, coastal)


def staged(name="egg_production", columns=None, xy=XY, **parameters):
    stations = points_km(xy, **{**COLUMNS, **(columns or {})})
    usual = {"STAGES": list(STAGES), "TEMPERATURE": "T", "TIME": "hour", "EFFORT": "effort"}
    return run(name, **{"STATIONS": stations, "SPECIES": 0, **usual, **parameters})


@pytest.fixture(scope="module")
def plain():
    return staged(COHORTS=TEMPORARY, SPAWNING_AREA=TEMPORARY)


def test_production_is_near_the_truth_and_its_outputs_agree(plain):
    assert plain["LOW"] < true_total(coastal) < plain["HIGH"] < 1.6 * plain["LOW"]
    assert plain["Z"] == pytest.approx(0.6, abs=0.2)
    assert plain["TOTAL"] == pytest.approx(plain["P0"] * plain["SPAWNING_AREA_KM2"] * 1e6)
    assert plain.column("area_km2", "SPAWNING_AREA") == pytest.approx([plain["SPAWNING_AREA_KM2"]])
    assert plain.column("chosen").tolist() == [1, 0, 0, 0, 0, 0]
    assert all(row["low"] < true_total(coastal) < row["high"] for row in plain.rows())
    assert plain.column("cohort_eggs", "COHORTS").sum() == pytest.approx(
        sum(COLUMNS[stage].sum() for stage in STAGES)
    )
    assert "taken_as_local_time" in noted(plain)
    assert list(warned(plain)) == ["open_ends"]  # The field runs on past the stations.


def test_methods_keep_their_places(plain):
    names = ["multinomial_glm", "lo_glm", "gam_glm", "lo_nls", "direct", "within_tows"]
    assert plain.column("method").tolist() == names
    assert staged(METHOD=4)["TOTAL"] == pytest.approx(plain.column("total")[4])


def test_cohorts_chain_to_the_same_production(plain):
    chained = run("cohort_production", COHORTS=plain.layer("COHORTS"))
    for name in ("TOTAL", "Z", "CV", "SPAWNING_AREA_KM2"):
        assert chained[name] == pytest.approx(plain[name], rel=1e-3)
    aged = staged("age_eggs")
    assert run("cohort_production", COHORTS=aged.layer())["TOTAL"] == pytest.approx(
        plain["TOTAL"], rel=1e-3
    )


def test_cohort_densities_are_not_divided_by_the_effort_again(plain):
    done = run("cohort_production", COHORTS=plain.layer("COHORTS"), COUNT="cohort_density")
    assert done["TOTAL"] == pytest.approx(plain["TOTAL"], rel=0.05)


# Once the library's tests have imported pyogrio, it turns GDAL's remarks into Python warnings.
@pytest.mark.filterwarnings("ignore:Normalized/laundered field name")
def test_cohorts_in_a_shapefile_keep_their_age_cuts(plain, tmp_path):
    saved = staged("age_eggs", OUTPUT=str(tmp_path / "cohorts.shp"))["OUTPUT"]
    done = run("cohort_production", COHORTS=saved, COUNT="cohort_egg", AGE="age_h")
    assert done["TOTAL"] == pytest.approx(plain["TOTAL"], rel=1e-3)


def test_empty_tows_put_in_a_given_spawning_area_are_warned_of(plain):
    cohorts, area = plain.layer("COHORTS"), plain["SPAWNING_AREA_KM2"]
    done = run("cohort_production", COHORTS=cohorts, SPAWNING_AREA_KM2=area)
    assert warned(done)["empty_tows_in_spawning_area"].values["total"] == 300


def test_cohorts_from_elsewhere_need_only_a_table_and_an_area():
    fields = {"COUNT": "eggs", "AGE": "age_h", "EFFORT": "effort_m2", "TOW": "tow"}
    cohorts = delimited(PUBLISHED / "eggs/cohorts.csv")
    done = run("cohort_production", COHORTS=cohorts, SPAWNING_AREA_KM2=1000, VARIANCE=2, **fields)
    assert (done["TOTAL"], done["CV"]) == pytest.approx((np.exp(5.746374) * 1e9, 0.247329), 1e-5)
    with pytest.raises(QgsProcessingException, match=r"no positions.*SPAWNING_AREA_KM2"):
        run("cohort_production", COHORTS=cohorts, **fields)


def test_utc_date_times_give_the_same_with_their_offset(plain):
    start = dt.datetime(2020, 9, 1, 4)
    utc = [f"{start + dt.timedelta(hours=hour):%Y-%m-%dT%H:%M:%S}Z" for hour in COLUMNS["hour"]]
    assert staged(columns={"hour": utc}, UTC_OFFSET=-4)["TOTAL"] == pytest.approx(
        plain["TOTAL"], rel=1e-3
    )
    unshifted = warned(staged(columns={"hour": utc}))
    assert "marked_as_utc" in unshifted
    assert unshifted["clock_shift"].values["shift"] == "-4"


def test_strata_report_and_bootstrap(tmp_path):
    zone = np.where(XY[:, 0] < 56, "<b>off</b>", np.where(XY[:, 1] < 200, "$south$", "north"))
    report = tmp_path / "producción.html"
    options = {"STRATUM": "zone", "REPLICATES": 20, "LARVAE": "larvae", "LARVAE_HOURS": 24}
    done = staged(columns={"zone": zone}, REPORT=str(report), **options)
    chosen = {row["stratum"]: row["total"] for row in done.rows() if row["chosen"]}
    assert chosen["<b>off</b>"] == 0
    assert done["TOTAL"] == pytest.approx(sum(chosen.values()))
    assert warned(done)["no_production"].values["name"] == "<b>off</b>"
    html = report.read_text(encoding="utf-8")
    assert "<b>off</b>" not in html
    assert "20 bootstrap samples" in html
    assert html.count("<img") == 2


@pytest.mark.parametrize("name", ["egg_production", "gam_production"])
def test_survey_without_eggs_gives_zero(name, tmp_path):
    zeros = {stage: np.zeros(len(XY), int) for stage in STAGES}
    done = staged(name, zeros, REPORT=str(tmp_path / "report.html"), COHORTS=TEMPORARY)
    assert (done["TOTAL"], done["Z"], done["CV"]) == (0, None, None)
    assert "no_production" in warned(done)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"SPECIES": None}, r"choose a species \(SPECIES\)"),
        ({"STAGES": list(STAGES[:10])}, "11 egg stages, but 10"),
        ({"STAGES": sorted(STAGES)}, "youngest to the oldest"),
        ({"PRIOR_Z": 0.5}, "Z_SD"),
        ({"PRIOR_Z": 0.5, "FIXED_Z": 0}, "not both"),
        ({"LARVAE": "larvae"}, "LARVAE_HOURS"),
        ({"REPLICATES": 10**6}, "limit is"),
        ({"TIME": "larvae", "TIME_FORMAT": 4}, "not a time of day"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        staged(**parameters)


def test_fixed_z_of_zero_is_not_taken_as_left_out():
    assert staged(FIXED_Z=0)["Z"] == 0


def test_gam_map_sums_to_its_total(tmp_path):
    outputs = dict.fromkeys(("ERROR", "MORTALITY", "SUMMARY", "EXTRAPOLATION"), TEMPORARY)
    done = staged(
        "gam_production",
        {"depth": 3000 - 24 * XY[:, 0]},
        BOUNDARY=polygon_km(SEA),
        DEPTH="depth",
        Z_COVARIATE="T",
        CELL_KM=4,
        SPACE_K=30,
        REPORT=str(tmp_path / "report.html"),
        **outputs,
    )
    cells = done.raster()[0]
    assert np.nanmean(cells) * done["AREA_KM2"] * 1e6 == pytest.approx(done["TOTAL"], rel=1e-5)
    assert done["LOW"] < true_total(coastal) < done["HIGH"] < 1.6 * done["LOW"]
    assert warned(done)["covariates_follow_position"].values["names"].startswith("√depth")
    assert np.nanmax(cells[:, :10]) < 0.01 * np.nanmax(cells)
    assert 0.05 < np.median((done.raster("ERROR")[0] / (cells + 1))[cells > 300]) < 0.3
    assert np.nanmean(done.raster("MORTALITY")[0]) == pytest.approx(done["Z"], abs=0.1)
    assert done.column("total", "SUMMARY") == pytest.approx([done["TOTAL"]])
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<img") >= 3


@pytest.mark.parametrize("name", ["egg_production", "gam_production"])
def test_boundary_that_leaves_slivers_of_tiles_does_not_inflate_the_error(name):
    exact, sliver = (
        staged(name, BOUNDARY=polygon_km(shapely.box(0, south, 120, 400))) for south in (201, 199.9)
    )
    assert sliver["CV"] == pytest.approx(exact["CV"], rel=0.2)
    assert "z_not_significant" not in warned(sliver)


def test_gam_map_follows_a_covariate_raster(tmp_path):
    def front(lon, lat):
        return np.sin(14 * lat + 3 * lon)

    def p0(xy):
        return 300 * np.exp(front(*OPEN_SEA.to_lonlat(xy).T))

    path, centres = str(tmp_path / "front.tif"), 0.01 * (np.arange(600) + 0.5)
    raster = gdal.GetDriverByName("GTiff").Create(path, 600, 600, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((-92, 0.01, 0, -20, 0, -0.01))
    raster.SetProjection("EPSG:4326")
    raster.WriteArray(front(centres - 92, -20 - centres[:, None]))
    del raster
    options = {"BOUNDARY": polygon_km(SEA), "CELL_KM": 4, "SPACE_K": 10}
    done = staged("gam_production", staged_columns(XY, p0), COVARIATE_RASTERS=[path], **options)
    assert done["TOTAL"] == pytest.approx(true_total(p0), rel=0.1)
    low, high = np.nanquantile(done.raster()[0], [0.1, 0.9])
    assert (low, high) == pytest.approx(np.quantile(p0(grid(200, 120)), [0.1, 0.9]), rel=0.15)


def test_one_tow_can_be_aged(tmp_path):
    one = {**{stage: [10 * (stage == "E3")] for stage in STAGES}, "T": [16], "hour": ["14:00"]}
    stations, report = points_km(np.zeros((1, 2)), **one), str(tmp_path / "report.html")
    fields = {"STAGES": list(STAGES), "TEMPERATURE": "T", "TIME": "hour"}
    done = run("age_eggs", STATIONS=stations, SPECIES=0, AGEING=1, REPORT=report, **fields)
    assert done.column("age_h") == pytest.approx([13.21, 39], abs=0.01)
    assert done.column("cohort_eggs").tolist() == [10, 0]


def test_own_incubation_model_ages_a_survey(plain, tmp_path):
    fitted = run(
        "fit_incubation",
        EXPERIMENT=delimited(PUBLISHED / "eggs/incubation.csv"),
        STAGE="stage",
        TEMPERATURE="temperature_c",
        AGE="age_h",
        COUNT="eggs",
        OUTPUT=str(tmp_path / "mi modelo.json"),
        COEFFICIENTS=TEMPORARY,
        REPORT=str(tmp_path / "report.html"),
    )
    models = {"lo_combined", "lo_per_stage", "spread", "gam", "multinomial"}
    assert set(fitted.column("model", "COEFFICIENTS")) == models
    assert Path(fitted["REPORT"]).read_text(encoding="utf-8").count("<img") == 2
    own = {"SPECIES": None, "INCUBATION_MODEL": fitted["OUTPUT"]}
    with pytest.raises(QgsProcessingException, match="no spawning peak"):
        staged(**own)
    done = staged(PEAK_HOUR=23, PEAK_SD=1.5, **own)
    assert done["TOTAL"] == pytest.approx(plain["TOTAL"], rel=0.01)


def test_empty_experiment_is_refused():
    empty = table(stage=[], T=[], age=[])
    with pytest.raises(QgsProcessingException, match="at least 2 stages"):
        run("fit_incubation", EXPERIMENT=empty, STAGE="stage", TEMPERATURE="T", AGE="age")


def test_spawning_peak_is_found(tmp_path):
    stations, report = points_km(XY, **staged_columns(XY)), str(tmp_path / "report.html")
    fields = {"COUNT": "E1", "TIME": "hour", "TEMPERATURE": "T"}
    done = run("spawning_peak", STATIONS=stations, SPECIES=0, REPORT=report, **fields)
    assert done["PEAK_HOUR"] == pytest.approx(23, abs=0.4)
    assert done["PEAK_SD"] == pytest.approx(1.5, abs=0.25)
    assert done.column("tows").sum() == len(XY)
