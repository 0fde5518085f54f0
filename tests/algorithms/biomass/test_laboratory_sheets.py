"""Laboratories' own sheets of adults, through the toolbox."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.support.adults import changed, columns
from tests.support.data import PUBLISHED, read_csv, shared_file
from tests.support.qgis import TEMPORARY, delimited, run, table

INPUTS = PUBLISHED / "inputs"
NUMBERS = ("WEIGHT_G", "SEX_RATIO", "FECUNDITY", "SPAWNING_FRACTION", "CV")
WALSH = {
    "SEX_CODES": "1 = male; 2 = female",
    "OVARY_CODES": "1 = immature; 2+ = mature; 4 = hydrated",
    "FOLLICLE_CODES": "0 = day 0; 1 = day 1; 2 = day 2; -9 = none; empty = not read",
    "MIN_FISH": 20,
}


@pytest.fixture(params=["path", "layer", "imported"])
def opened(request):
    """Gives a file to an algorithm in each of the ways that users do."""
    runs = []

    def imported(path):
        runs.append(run("import_table", FILE=str(path)))
        return runs[-1].layer()

    return {"path": str, "layer": delimited, "imported": imported}[request.param]


def numbers(adults, **parameters):
    result = run("adult_parameters", ADULTS=adults, **parameters)
    return [result[name] for name in NUMBERS]


def test_horse_mackerel_of_2022_run_as_they_are(opened):
    path = shared_file("horse_mackerel2022/adults.csv")
    with pytest.raises(QgsProcessingException, match="FOLLICLE_CODES"):
        numbers(opened(path))
    for scale in ("stage", "day", "hours"):
        with pytest.raises(QgsProcessingException, match="FOLLICLE_CODES"):
            numbers(opened(path), **WALSH | {"FOLLICLE_CODES": None, "FOLLICLE_SCALE": scale})
    weight, ratio, _, fraction, _ = numbers(opened(path), **WALSH, SPAWNING_CRITERION=4)
    assert weight == pytest.approx(259.98, rel=0.02)

    random = [row for row in read_csv(path).rows() if row["Sampling"] == "R"]
    hauls = [row["Haul"] for row in random]
    fish = [row for row in random if hauls.count(row["Haul"]) >= 20]
    grams = {sex: sum(float(row["Wt"]) for row in fish if row["Sex"] == sex) for sex in "12"}
    assert ratio == pytest.approx(grams["2"] / sum(grams.values()), rel=0.005)
    read = [x["POFageS"] for x in fish if x["Sex"] == "2" and x["Mat"] not in ("1", "4")]
    daily = (read.count("1.0") + read.count("2.0")) / 2
    assert fraction == pytest.approx(daily / (3 * daily + read.count("-9.0")))


def test_each_parameter_of_standard_hauls_has_its_own_sample_size(opened):
    hauls = read_csv(INPUTS / "standard_hauls.csv")
    sizes = {"W": "Nmatfem", "R": "Ntot", "Fexp": "Nmatfem", "S": "Nhist"}
    wanted = [np.average(hauls.numbers(x), weights=hauls.numbers(n)) for x, n in sizes.items()]
    assert numbers(opened(INPUTS / "standard_hauls.csv"))[:4] == pytest.approx(wanted)


@pytest.mark.parametrize("name", ["adults_minus9.csv", "adults_thousands.csv"])
def test_marks_and_codes_among_the_batches_change_nothing(opened, name):
    clean = numbers(str(INPUTS / "adults_clean.csv"))
    assert numbers(opened(INPUTS / name)) == pytest.approx(clean)


def test_minus_nine_is_named_by_every_algorithm_that_reads_it():
    def halves(name):
        fish = read_csv(INPUTS / name)
        return table(**columns(changed(fish, zone=lambda row: int(row["haul"]) % 2)))

    for algorithm, output in {"adult_parameters": "DSF", "compare_fecundity": "SLOPES_P"}.items():
        coded = run(algorithm, ADULTS=halves("adults_minus9.csv"))
        assert "batch_fecundity" in {
            x.values["field"] for x in coded.notes if x.code == "missing_value_codes"
        }
        clean = run(algorithm, ADULTS=halves("adults_clean.csv"))
        assert coded[output] == pytest.approx(clean[output])


def test_the_outputs_can_be_given_as_adults_again():
    first = run("adult_parameters", ADULTS=str(INPUTS / "adults_clean.csv"), HAULS=TEMPORARY)
    wanted = [first[name] for name in NUMBERS]
    assert numbers(first.layer("HAULS")) == pytest.approx(wanted)
    assert numbers(first.layer())[:4] == pytest.approx(wanted[:4])


def test_the_report_gives_the_log_link_model(tmp_path):
    adults, report = str(INPUTS / "adults_clean.csv"), tmp_path / "adults.html"
    logged = numbers(adults, REGRESSION=3, REPORT=str(report))
    assert logged[2] == pytest.approx(numbers(adults)[2], rel=0.03)
    assert "gamma GLM" in report.read_text(encoding="utf-8")


def test_a_survey_without_eggs_has_no_biomass(tmp_path):
    eggs = {
        "STATIONS": delimited(INPUTS / "all_zeros.csv", "longitude", "latitude"),
        "STAGES": [f"stage_{i}" for i in range(1, 12)],
        "EFFORT": "effort_m2",
        "TEMPERATURE": "temperature",
        "TIME": "time",
        "SPECIES": 0,
    }
    adults = str(INPUTS / "adults_clean.csv")
    whole = run(
        "analyse_survey", **eggs, ADULTS=adults, OUTPUT_FOLDER=str(tmp_path), LOAD_RESULTS=False
    )
    assert "No eggs were found" in Path(whole["REPORT"]).read_text(encoding="utf-8")
    production, parameters = run("egg_production", **eggs), run("adult_parameters", ADULTS=adults)
    apart = run("biomass", PRODUCTION=production.layer(), PARAMETERS=parameters.layer())
    assert whole["BIOMASS_T"] == apart["BIOMASS_T"] == 0
