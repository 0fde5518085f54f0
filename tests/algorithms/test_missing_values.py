"""A code gives what an empty cell gives, and a unit or a thousands mark what its twin gives."""

import numbers
import re
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsFeatureRequest, QgsProcessingException, QgsVectorLayer

from tests.support.cases import CASES, DENSITY, DEPTH, EGGS, STAGES, XY, Inputs, station_columns
from tests.support.data import PUBLISHED, read_csv, shared_file
from tests.support.notes import warned
from tests.support.qgis import delimited, points_km, run

INPUTS = PUBLISHED / "inputs"
ROW = 8


def outcome(done):
    """The numbers that a run returns, and those of its table."""
    found = [x for x in done.results.values() if isinstance(x, numbers.Real)]
    if str(done.results.get("OUTPUT")).endswith(".json"):
        return [
            float(x) for x in re.findall(r"-?\d+\.\d+", Path(done["OUTPUT"]).read_text("utf-8"))
        ]
    if not found:
        found = [x for row in done.rows() for x in row.values() if isinstance(x, numbers.Real)]
    assert found
    return found


def with_cell(path, field, value):
    layer = QgsVectorLayer(path).materialize(QgsFeatureRequest())
    assert layer.dataProvider().changeAttributeValues({ROW: {layer.fields().indexOf(field): value}})
    return layer


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    quotient = {**CASES["quotient_analysis"], "COVARIATE": "celsius"}
    gam = {**CASES["gam_density"], "COVARIATES": ["celsius"], "DEPTH": DEPTH}
    drift = {**CASES["krige"], "COVARIATES": ["celsius"]}
    cases = {**CASES, "quotient_analysis": quotient, "gam_density": gam, "krige": drift}
    return Inputs(tmp_path_factory.mktemp("inputs"), cases)


@pytest.mark.parametrize(
    ("name", "layer", "field", "code"),
    [
        ("tessellate", "STATIONS", DENSITY, -9),
        ("krige", "STATIONS", DENSITY, -9),
        ("krige", "STATIONS", "celsius", 99.9),
        ("quotient_analysis", "STATIONS", "celsius", 99.9),
        ("quotient_analysis", "STATIONS", "celsius", -1),
        ("gam_density", "STATIONS", "celsius", -9),
        ("gam_density", "STATIONS", DEPTH, -9),
        ("minimum_stations", "STATIONS", EGGS, 9999),
        ("minimum_stations", "STATIONS", "effort", 999),
        ("egg_production", "STATIONS", STAGES[2], -9),
        ("egg_production", "STATIONS", "celsius", 99.9),
        ("spawning_peak", "STATIONS", "celsius", 99.9),
        ("stage_production", "STATIONS", "celsius", -9),
        ("cohort_production", "COHORTS", "cohort_eggs", -9),
        ("cohort_production", "COHORTS", "age_h", -9),
        ("fit_incubation", "EXPERIMENT", "celsius", 99.9),
        ("fit_incubation", "EXPERIMENT", "step", -9),
        ("fit_incubation", "EXPERIMENT", "n", 999),
        ("maturity_ogive", "FISH", "cm", 99),
        ("maturity_ogive", "FISH", "ripe", 99),
        ("weekly_indices", "FISH", "gutted", 99.9),
        ("weekly_indices", "FISH", "gonad", -9),
        ("weekly_indices", "FISH", "ripe", -9),
        ("cumulative_season", "WEEKS", "iad", 999),
        ("closure_dates", "WEEKS", "igs_pct", 99.9),
        ("closure_dates", "WEEKS", "iad_pct", 140),
        ("population_feedback", "SERIES", "biomass_t", -9),
    ],
)
def test_a_code_is_an_empty_cell_and_is_named(name, layer, field, code, inputs):
    given = inputs.of(name)
    coded, empty = (
        run(name, **{**given, layer: with_cell(given[layer], field, cell)}) for cell in (code, None)
    )
    np.testing.assert_allclose(outcome(coded), outcome(empty))
    note = warned(coded)["missing_value_codes"]
    assert (note.values["field"], len(note.rows)) == (field, 1)


def test_minus_nine_is_not_summed_into_the_eggs():
    sheet = read_csv(INPUTS / "minus_nine.csv")
    eggs = np.array([sheet.numbers(stage) for stage in STAGES]).T
    whole = (eggs >= 0).all(axis=1) & (sheet.numbers("effort") > 0)
    tows = {"STAGES": STAGES, "TEMPERATURE": "sst", "TIME": "time", "EFFORT": "effort"}
    layer = delimited(INPUTS / "minus_nine.csv", "lon", "lat")
    aged = run("age_eggs", STATIONS=layer, SPECIES=0, **tows)
    assert aged.column("cohort_eggs").sum() == pytest.approx(eggs[whole].sum())


@pytest.mark.parametrize("field", ["sst_anomaly", "elevation", "latitude"])
def test_minus_nine_is_a_fair_value_of_what_has_a_sign(field):
    values = np.r_[-9, np.linspace(0, 12, len(XY) - 1)]
    layer = points_km(XY, eggs=np.arange(len(XY)), **{field: values})
    done = run("quotient_analysis", STATIONS=layer, VALUE="eggs", COVARIATE=field, CLASS_WIDTH=3)
    assert (done.column("stations").sum(), done.column("class_from")[0]) == (len(XY), -9)


def test_other_tows_stand_for_a_missing_count_of_disintegrated_eggs():
    def totals(first):
        layer = points_km(XY, **station_columns(), broken=[first] + [2] * (len(XY) - 1))
        given = {**CASES["half_day_totals"], "STATIONS": layer, "DISINTEGRATED": "broken"}
        return run("half_day_totals", **given).column("total_eggs")

    np.testing.assert_allclose(totals(-9), totals(2))


def test_check_survey_finds_codes_and_thousands_marks():
    layer = points_km(XY[:6], eggs=[0, 4, 12, 30, 7, 9999], depth=[80, 420, 1.843, 600, 910, 55])
    problems = {(row["field"], row["value"]) for row in run("check_survey", STATIONS=layer).rows()}
    assert problems >= {("eggs", "9999"), ("depth", "1.843")}


@pytest.mark.parametrize(
    ("name", "field"),
    [("counts", "eggs"), ("adults", "batch_fecundity")],
)
def test_thousands_marks_are_imported_as_thousands(name, field):
    done = run("import_table", FILE=str(INPUTS / f"{name}_thousands.csv"))
    clean = read_csv(INPUTS / f"{name}_clean.csv").numbers(field)
    np.testing.assert_array_equal(done.column(field).astype(float), clean)
    assert "thousands_mark" in warned(done)


def test_thousands_marks_in_a_file_that_qgis_opened():
    path = INPUTS / "counts_thousands.csv"
    parsed = delimited(path, "longitude", "latitude")
    copy = parsed.materialize(QgsFeatureRequest())  # It has QGIS's 1.84, and no file to reread.
    with pytest.raises(QgsProcessingException, match="thousands mark"):
        run("tessellate", STATIONS=copy, VALUE="eggs")
    text = QgsVectorLayer(f"{parsed.source()}&detectTypes=no", "text", "delimitedtext")
    clean = delimited(INPUTS / "counts_clean.csv", "longitude", "latitude")
    totals = [run("tessellate", STATIONS=x, VALUE="eggs")["TOTAL"] for x in (parsed, text, clean)]
    assert totals == pytest.approx([totals[-1]] * 3)


@pytest.mark.parametrize(
    ("name", "parameter"),
    [
        ("likelihood_geostatistics", "VALUE"),
        ("minimum_stations", "COUNT"),
        ("stage_production", "COUNT"),
        ("half_day_totals", "STAGES"),
    ],
)
def test_eggs_per_ten_square_metres(name, parameter):
    columns, runs = station_columns(), []
    fields = STAGES if parameter == "STAGES" else [EGGS]
    for ending, area_m2 in (("_10m2", 10), ("_m2", 1)):
        scaled = {x + ending: [n and n * area_m2 for n in columns[x]] for x in fields}
        given = {**CASES[name], "STATIONS": points_km(XY, **columns, **scaled)}
        given.pop("EFFORT", None)
        given[parameter] = list(scaled) if parameter == "STAGES" else next(iter(scaled))
        runs.append(run(name, **given))
    np.testing.assert_allclose(*map(outcome, runs), rtol=1e-6)
    assert warned(runs[0])["area_from_name"].values["area"] == "10"


def test_calcofi_densities_are_per_ten_square_metres():
    layer = delimited(shared_file("calcofi/sardine.csv"), "longitude", "latitude")
    layer.setSubsetString("cruise = 200304")
    per_m2 = np.mean([row["eggs_10m2"] for row in layer.getFeatures()]) / 10
    done = run("minimum_stations", STATIONS=layer, COUNT="eggs_10m2")
    assert done.column("mean")[0] == pytest.approx(per_m2)
