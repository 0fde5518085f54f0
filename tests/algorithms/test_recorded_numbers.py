"""The numbers of the example and of the 1992 survey are those in tests/data/recorded."""

import pytest

from tests.support.cases import CASES, STAGES, Inputs, Made, destinations
from tests.support.data import PUBLISHED, ROOT
from tests.support.qgis import run
from tests.support.recorded import check_recorded

EXAMPLE = ROOT / "depm_qgis/data/examples/anchoveta"
SHEETS = {"example": EXAMPLE / "stations.csv", "mackerel": PUBLISHED / "mackerel1992/stations.csv"}
STATIONS = {"STATIONS": Made("import_stations")}


def of_any_survey(sheet, value, count, effort, temperature, depth):
    values, counts = {**STATIONS, "VALUE": value}, {**STATIONS, "COUNT": count, "EFFORT": effort}
    boundary = {"BOUNDARY": Made("survey_boundary")}
    spacings = {"TRANSECT_SPACINGS": "20,30", "STATION_SPACINGS": "10", "REPLICATES": 5}
    return {
        "import_stations": {"FILE": str(sheet)},
        "check_survey": counts,
        "survey_boundary": STATIONS,
        "tessellate": values,
        "shore_coordinates": STATIONS,
        "quotient_analysis": {**values, "COVARIATE": temperature},
        "variogram": values,
        "krige": values,
        "compare_kriging": {**values, "MODEL": 1},
        "presence_probability": values,
        "distribution_indices": values,
        "gam_density": {**counts, "COVARIATES": [temperature], "DEPTH": depth},
        "compare_gams": {**counts, "COVARIATES": [temperature], "SPACE_K": 30, "FOLDS": 3},
        "stage_production": {
            **counts,
            "TEMPERATURE": temperature,
            "DURATION_A": 7.76,
            "DURATION_B": 1.61,
        },
        "minimum_stations": counts,
        "likelihood_geostatistics": values,
        "plan_transects": {**boundary, "TRANSECT_SPACING": 20, "STATION_SPACING": 10},
        "simulate_field": {**values, "BOX_COX": 0, "CELL_KM": 8},
        "simulate_designs": {**values, **spacings, "BOX_COX": 0, "CELL_KM": 8},
        "analyse_survey": {
            **counts,
            "TEMPERATURE": temperature,
            "DEPTH": depth,
            "LOAD_RESULTS": False,
        },
    }


def of_the_example():
    cases = of_any_survey(SHEETS["example"], "density", "eggs", "effort_m2", "temperature", "depth")
    tows = {**STATIONS, "TEMPERATURE": "temperature", "TIME": "time", "SPECIES": 0}
    staged, adults = {**tows, "STAGES": STAGES, "EFFORT": "effort_m2"}, Made("import_table")
    return cases | {
        "import_table": {"FILE": str(EXAMPLE / "adults.csv")},
        "spawning_peak": {**tows, "COUNT": STAGES[0]},
        "age_eggs": staged,
        "egg_production": staged,
        "cohort_production": {"COHORTS": Made("age_eggs")},
        "gam_production": {**staged, "DEPTH": "depth"},
        "model_production": staged,
        "half_day_totals": staged,
        "interval_production": {"EGGS": Made("half_day_totals")},
        "adult_parameters": {"ADULTS": adults},
        "biomass": CASES["biomass"],
        "biomass_map": CASES["biomass_map"],
        "analyse_survey": {**cases["analyse_survey"], **staged, "ADULTS": adults},
    }


SURVEYS = {
    "example": of_the_example(),
    "mackerel": of_any_survey(
        SHEETS["mackerel"], "egg.dens", "egg.count", "net.area", "temp.surf", "b.depth"
    ),
}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    return {name: Inputs(tmp_path_factory.mktemp(name), cases) for name, cases in SURVEYS.items()}


@pytest.mark.parametrize(("survey", "name"), [(s, name) for s in SURVEYS for name in SURVEYS[s]])
def test_numbers_are_as_recorded(survey, name, inputs, tmp_path, pytestconfig):
    files = {k: v for k, v in destinations(name, tmp_path).items() if k != "REPORT"}
    results = run(name, **inputs[survey].of(name), **files).results
    check_recorded(survey, name, results, files.keys(), pytestconfig)
