"""The library's functions have the algorithms' parameters, and give their numbers and notes."""

import inspect
import math
from typing import Literal, get_args, get_origin, get_type_hints

import geopandas as gpd
import numpy as np
import pytest
import rasterio
from osgeo import gdal

import depm_qgis as depm
from depm_qgis.api.arguments import LIMITS
from depm_qgis.cli.main import main
from tests.support.cases import CASES, DENSITY, DEPTH, STAGES, XY, Inputs, algorithm
from tests.support.notes import noted
from tests.support.qgis import TEMPORARY, run
from tests.support.surveys import OPEN_SEA

pytestmark = pytest.mark.filterwarnings("ignore::depm_qgis.DepmWarning")
FUNCTIONS = {
    "egg_production": depm.egg_production,
    "compare_production_gams": depm.compare_production_gams,
    "stage_production": depm.stage_production,
    "annual_production": depm.annual_production,
    "adult_parameters": depm.adult_parameters,
    "biomass": depm.spawning_biomass,
    "plan_transects": depm.plan_transects,
    "replan_survey": depm.replan_survey,
    "simulate_designs": depm.simulate_designs,
    "analyse_survey": depm.analyse,
    "analyse_series": depm.analyse_series,
}
CLASSES = {"krige": depm.Kriging, "gam_density": depm.Gam, "variogram": depm.Variogram.fit}
SURVEY = set(inspect.signature(depm.Survey).parameters)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    return Inputs(tmp_path_factory.mktemp("library"))


def as_arguments(name, parameters):
    def argument(key, value):
        definition = algorithm(name).parameterDefinition(key)
        if definition.type() == "source":
            return gpd.read_file(value)
        if definition.type() == "point":
            return [float(x) for x in value.split()[0].split(",")]
        if definition.type() == "enum" and isinstance(value, int):
            return definition.metadata()["names"][value]
        return [float(x) for x in value.split(",")] if key.endswith("SPACINGS") else value

    return {key.lower(): argument(key, value) for key, value in parameters.items()}


def choices(hint):
    if get_origin(hint) is Literal:
        return list(get_args(hint))
    return [choice for part in get_args(hint) for choice in choices(part)]


@pytest.mark.parametrize("name", FUNCTIONS | CLASSES)
def test_arguments_are_the_algorithms_parameters_with_their_defaults_and_limits(name):
    call = (FUNCTIONS | CLASSES)[name]
    arguments = inspect.signature(call).parameters
    hints = get_type_hints(call.__init__ if inspect.isclass(call) else call)
    definitions = algorithm(name).parameterDefinitions()
    parameters = {x.name().lower(): x for x in definitions if not x.isDestination()}
    assert set(arguments) - set(parameters) <= {"progress", "survey", "variogram"}
    if name in FUNCTIONS:
        assert set(parameters) - set(arguments) <= {"load_results"}
    for key in set(arguments) & set(parameters):
        definition, default = parameters[key], parameters[key].defaultValue()
        if definition.type() == "enum":
            names = definition.metadata()["names"]
            assert key in ("species", "estimators") or set(choices(hints[key])) == set(names), key
            default = None if default is None else names[default]
        if definition.type() == "number" and "bearing" not in key and key != "replicates":
            limits = [
                x if abs(x) < 1e9 else x * math.inf
                for x in (definition.minimum(), definition.maximum())
            ]
            assert key == "year" or list(LIMITS.get(key, (0, math.inf))) == limits, key
        if arguments[key].default not in (None, (), inspect.Parameter.empty):
            assert arguments[key].default == default, key


_FIT = {"PRIOR_Z": 0.5, "Z_SD": 0.2, "MIN_AGE": 2, "HATCHING_SHARE": 0.9, "AREA_WEIGHTS": False}
_LARVAE = {"LARVAE": STAGES[-1], "LARVAE_HOURS": 30, "LARVAE_RETENTION": 0.8}
_FIELD = dict.fromkeys(("LOG_MEAN", "PARTIAL_SILL", "NUGGET", "POSITIVE_FRACTION"))
_PAST = {**_FIELD, **{x: CASES["krige"][x] for x in ("STATIONS", "VALUE")}, "BOX_COX": 0}


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("egg_production", {}),
        ("egg_production", {**_FIT, **_LARVAE, "METHOD": "lo_glm", "VARIANCE": "stations"}),
        ("egg_production", {"METHOD": "direct", "LEFT_OUT_STAGES": STAGES[:1], "REPLICATES": 20}),
        ("compare_production_gams", {}),
        (
            "compare_production_gams",
            {"COVARIATES": None, "DEPTH": DEPTH, "Z_COVARIATE": "celsius", "COVARIATE_K": 4}
            | {"FAMILY": "quasipoisson", "RESTRAIN": False, "MIN_AGE": 2, "FOLDS": 2},
        ),
        ("stage_production", {"DURATION_A": None, "DURATION_B": None, "STAGE_DURATION": 2}),
        ("annual_production", {"FEMALE_SHARE": 0.4, "WEIGHT_FACTOR": 1.08}),
        ("adult_parameters", {}),
        (
            "adult_parameters",
            {"SPAWNING_CRITERION": "day_1", "REGRESSION": "origin", "FORMALIN_PERCENT": 4}
            | {"SUBSAMPLE_G": 400, "REGRESSION_ERROR": True, "MIN_FISH": 5},
        ),
        ("biomass", {}),
        ("biomass", {"SEX_RATIO": 0.4, "SEX_RATIO_CV": 0.1, "POOL_ADULTS": True, "YEAR": 2020}),
        ("plan_transects", {}),
        (
            "plan_transects",
            {"DENSE_STRATA": CASES["tessellate"]["BOUNDARY"], "DENSE_STATIONS": 2, "BEARING": 70}
            | {"SPACING_UNIT": "km", "RANDOM_START": True, "SEED": 4, "SPEED_KNOTS": 8},
        ),
        ("replan_survey", {"CHOICE": "thin", "DEPARTURE": "2030-03-01T08:00", "TOWING": "day"}),
        ("simulate_designs", {"ZEROS": "patchy", "PATCH_RANGE_KM": 40, "ADULT_CV": 0.2}),
        (
            "simulate_designs",
            {"SPECIES": 0, "TRUE_Z": 0.5, "COHORT_CV": 0.4, "TOW_AREA_M2": 1, "Z_SD": 0.2}
            | {"WATER_TEMPERATURE": 16, "ADULT_CV": 0.1, "ADULT_HAULS": 30},
        ),
        ("simulate_designs", {"BOUNDARY": None, "LENGTH_KM": 90, "WIDTH_KM": 50, "BEARING": 20}),
        ("simulate_designs", {**_PAST, "CONDITIONAL": True, "EMPTY_STATIONS": 2, "CORE_LENGTH": 9}),
        ("simulate_designs", {**_PAST, "BOUNDARY": None, "NET_AREA_M2": 0.05, "MAX_DAYS": 2}),
    ],
)
def test_a_function_gives_its_algorithms_numbers(name, more, inputs):
    given = {k: inputs._value(x) for k, x in (CASES[name] | more).items() if x is not None}
    done, found = run(name, **given), FUNCTIONS[name](**as_arguments(name, given))
    outputs = [x.name() for x in algorithm(name).outputDefinitions() if x.type() == "outputNumber"]
    expected = {key: math.nan if done[key] is None else done[key] for key in outputs}
    assert found.numbers == pytest.approx(expected, rel=1e-6, nan_ok=True)
    assert set(noted(found)) == set(noted(done))
    first = next(iter(found.layers.values()))
    fields = [x for x in done.layer().fields().names() if x != "fid"]  # The input file's key.
    assert [x for x in first if x != "geometry"] == fields
    assert found.plot().axes


def test_a_bearing_may_be_negative(inputs):
    given = as_arguments("plan_transects", inputs.of("plan_transects"))
    one, other = (depm.plan_transects(**given, bearing=x).layers["waypoints"] for x in (-70, 290))
    assert one.equals(other)


def fitted(name, given):
    arguments = as_arguments(name, given)
    survey = depm.Survey(**{key: arguments.pop(key) for key in SURVEY & set(arguments)})
    if name == "variogram":
        return depm.Variogram.fit(survey, **arguments)
    cell_km = arguments.pop("cell_km", None)
    return CLASSES.get(name, depm.Tiles)(**arguments).fit(survey, cell_km=cell_km)


def assert_same_total(name, given):
    given = {key: value for key, value in given.items() if key != "TARGETS"}
    done, fit = run(name, **given), fitted(name, given)
    found = fit.mean.value, fit.total.value, fit.total.cv, fit.total.low, fit.total.high
    assert found == pytest.approx([done[x] for x in ("MEAN", "TOTAL", "CV", "LOW", "HIGH")], 1e-5)
    assert set(noted(fit)) == set(noted(done))
    return fit


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("tessellate", {}),
        ("krige", {}),
        ("krige", {"MODEL": "spherical", "RANGE_KM": 40, "MAX_POINTS": 12, "COVARIATES": [DEPTH]}),
        ("gam_density", {}),
        ("gam_density", {"FAMILY": "presence", "DEPTH": DEPTH, "CRITERION": "gcv"}),
    ],
)
def test_an_estimator_gives_its_algorithms_total(name, more, inputs):
    fit = assert_same_total(name, inputs.of(name) | more)
    assert fit.totals["total"].iloc[-1] == fit.total.value


def test_a_fitted_variogram_is_the_algorithms(inputs):
    given = inputs.of("variogram") | {"ANISOTROPIC": True, "VALUE": DENSITY}
    done, variogram = run("variogram", **given), fitted("variogram", given)
    for name in ("model", "nugget", "partial_sill", "range_km", "bearing", "anisotropy"):
        assert getattr(variogram, name) == pytest.approx(done[name.upper()], rel=1e-5)
    assert list(variogram.lags["semivariance"]) == pytest.approx(done.column("semivariance"))


@pytest.fixture(scope="module")
def netcdf(tmp_path_factory):
    """Two variables on two dates, all unlike, and packed as satellite products are."""
    path = tmp_path_factory.mktemp("rasters") / "satellite.nc"
    root = gdal.GetDriverByName("netCDF").CreateMultiDimensional(str(path)).GetRootGroup()
    west, south = OPEN_SEA.to_lonlat(XY).min(axis=0) - 0.5
    lat, lon = south + np.arange(40) / 20, west + np.arange(40) / 20
    axes = {"time": ([0, 1], "days since 2030-07-01"), "lat": (lat, "degrees_north")}
    axes["lon"] = lon, "degrees_east"
    kind, dimensions = gdal.ExtendedDataType.Create(gdal.GDT_Float64), []
    for name, (values, unit) in axes.items():
        dimensions.append(root.CreateDimension(name, None, None, len(values)))
        axis = root.CreateMDArray(name, dimensions[-1:], kind)
        axis.SetUnit(unit)
        axis.Write(np.array(values, dtype=float))
    for i, name in enumerate(("chl", "sst"), 1):
        variable = root.CreateMDArray(name, dimensions, kind)
        variable.SetScale(0.01)
        variable.SetOffset(289.0)
        variable.Write(np.array([100 * np.sin(3 * i * lat[:, None] + k * lon) for k in (2, 7)]))
    return str(path)


@pytest.mark.parametrize("name", ["gam_density", "krige"])
def test_estimators_read_netcdf_as_qgis_does(name, netcdf, inputs):
    given = inputs.of(name) | {"COVARIATE_RASTERS": [netcdf], "COVARIATES": []}
    for more, message in (
        ({}, "several variables: chl, sst"),
        ({"COVARIATE_RASTERS_VARIABLE": "sst"}, "holds 2 dates"),
        ({"COVARIATE_RASTERS_VARIABLE": "sst,sss", "COVARIATE_RASTERS_DATE": "2030-07-01"}, "sss"),
    ):
        with pytest.raises(depm.DepmError, match=message):
            fitted(name, {k: x for k, x in (given | more).items() if k != "TARGETS"})
    chosen = {"COVARIATE_RASTERS_VARIABLE": "sst", "COVARIATE_RASTERS_DATE": "2030-07-02"}
    assert_same_total(name, given | chosen)


def test_compared_gams_have_the_algorithms_table_and_maps(netcdf, inputs, tmp_path):
    name = "compare_production_gams"
    given = inputs.of(name) | {"COVARIATE_RASTERS": [netcdf], "COVARIATES": []}
    given |= {"COVARIATE_RASTERS_VARIABLE": "sst", "COVARIATE_RASTERS_DATE": "2030-07-02"}
    done = run(name, **given, MAPS=str(tmp_path), COVARIATE_MAPS=str(tmp_path))
    found = depm.compare_production_gams(**as_arguments(name, given))
    models = found.layers["models"].set_index("model")
    assert list(models.index) == list(done.column("model"))
    assert list(models["total"]) == pytest.approx(done.column("total"), rel=1e-5)
    assert models["chosen"].idxmax() == done["MODEL"]
    assert set(noted(found)) == set(noted(done))
    assert list(found.rasters) == ["position", "position + sst", "covariate_sst"]
    files = ("p0_position", "p0_position_sst", "covariate_sst")
    for file, (cells, transform, _) in zip(files, found.rasters.values(), strict=True):
        with rasterio.open(tmp_path / f"{file}.tif") as written:
            expected = written.read(1, masked=True).filled(np.nan)
            assert transform.almost_equals(written.transform, 1e-3)
        assert cells == pytest.approx(expected, rel=1e-4, nan_ok=True)
    assert len(found.plot().axes) == len(models)


@pytest.mark.usefixtures("blank_figures")
def test_the_whole_analysis_reads_netcdf_alike_in_all_three(netcdf, inputs, tmp_path):
    given = {key: inputs.of("gam_density")[key] for key in ("STATIONS", "COUNT", "EFFORT")}
    given |= {"COVARIATE_RASTERS_VARIABLE": "sst", "COVARIATE_RASTERS_DATE": "2030-07-02"}
    flags = [f"--{k.lower().replace('_', '-')}={x}" for k, x in given.items() if k != "STATIONS"]
    given |= {"COVARIATE_RASTERS": [netcdf], "CELL_KM": 4}
    done = run("analyse_survey", **given, OUTPUT_FOLDER=TEMPORARY, LOAD_RESULTS=False)
    results = depm.analyse(**as_arguments("analyse_survey", given))
    assert "gam_extrapolation" in results.rasters
    assert results.numbers["TOTAL_GAM"] == pytest.approx(done["TOTAL_GAM"], rel=1e-6)
    flags += ["--covariate-rasters", netcdf, "--cell-km=4", "-o", str(tmp_path)]
    assert main(["analyse", given["STATIONS"], *flags]) == 0
    totals = gpd.read_file(tmp_path / "survey.gpkg", layer="totals").set_index("estimator")
    assert totals["total"]["gam"] == pytest.approx(done["TOTAL_GAM"], rel=1e-6)
