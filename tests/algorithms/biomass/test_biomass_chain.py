"""Adult parameters and biomass in QGIS, each step reading the last one's table."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from depm_qgis.examples.adults import Stock
from tests.support.adults import PERU, changed, columns, simulated, stacked
from tests.support.notes import warned
from tests.support.qgis import TEMPORARY, delimited, points, run, table

TABLE_14 = {
    "TOTAL_PRODUCTION": (6.4963e13, 0.2688),
    "WEIGHT_G": (25.84, 0.0259),
    "SEX_RATIO": (0.5643, 0.0459),
    "FECUNDITY": (15401, 0.0427),
    "SPAWNING_FRACTION": (0.1604, 0.0629),
}
VALUES = {name: value for name, (value, _) in TABLE_14.items()}
NUMBERS = VALUES | {f"{name}_CV": cv for name, (_, cv) in TABLE_14.items()}


def peru_hauls():
    return delimited(PERU / "hauls.csv", "longitude_deg", "latitude_deg")


def production(**totals):
    count = len(totals)
    constant = {"format_version": 1, "method": "lo_glm", "chosen": 1, "cv": 0.2}
    repeated = {name: [value] * count for name, value in constant.items()}
    return table(stratum=list(totals), total=list(totals.values()), **repeated)


@pytest.mark.parametrize("ending", ["gpkg", "csv", "xlsx"])
def test_peru_1981_from_its_tables_to_biomass(tmp_path, ending):
    eggs, adults = (str(tmp_path / f"{name}.{ending}") for name in ("huevos", "parámetros 1"))
    run("interval_production", EGGS=str(PERU / "egg_totals.csv"), OUTPUT=eggs)
    run("adult_parameters", ADULTS=str(PERU / "hauls.csv"), OUTPUT=adults)
    done = run("biomass", PRODUCTION=eggs, PARAMETERS=adults, YEAR=1981)
    assert done["BIOMASS_T"] == pytest.approx(1_206_366, abs=1)
    assert done["CV"] == pytest.approx(0.2773, abs=5e-5)
    (row,) = done.rows()
    assert (row["format_version"], row["year"], row["stratum"]) == (1, 1981, "total")
    assert row["low"] < row["biomass_t"] < row["high"]
    assert not warned(done)


def test_peru_1981_from_counts_by_region_in_temporary_layers(tmp_path):
    counts, report = delimited(PERU / "eggs_by_region.csv"), tmp_path / "report.html"
    eggs = run("interval_production", EGGS=counts, INSHORE_EGGS=9.9956e12)
    adults = run("adult_parameters", ADULTS=peru_hauls())
    done = run("biomass", PRODUCTION=eggs.layer(), PARAMETERS=adults.layer(), REPORT=str(report))
    assert done["BIOMASS_T"] == pytest.approx(1_206_366, rel=5e-4)
    assert "Where the uncertainty comes from" in report.read_text(encoding="utf-8")


def test_published_numbers():
    done = run("biomass", **NUMBERS)
    assert done["BIOMASS_T"] == pytest.approx(1_204_191, abs=1)
    assert done["CV"] == pytest.approx(0.2840, abs=5e-4)


def test_numbers_without_cvs_give_no_cv():
    done = run("biomass", **VALUES)
    assert done["CV"] is None and done.rows()[0]["low"] is None
    assert "biomass_without_cv" in warned(done)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"SPAWNING_FRACTION": 0}, "Spawning fraction.*undefined"),
        ({"SEX_RATIO": 56.43}, "Sex ratio.*Give a fraction"),
        ({"FECUNDITY_CV": 4.27}, "FECUNDITY_CV.*fraction"),
        ({"WEIGHT_G": None}, "Give a value for.*WEIGHT_G"),
        ({"TOTAL_PRODUCTION": None, "TOTAL_PRODUCTION_CV": None}, "Give either"),
    ],
)
def test_bad_numbers_are_named(change, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("biomass", **NUMBERS | change)


def test_swapped_tables_are_refused():
    adults, eggs = run("adult_parameters", ADULTS=peru_hauls(), HAULS=TEMPORARY), production(a=1e12)
    with pytest.raises(QgsProcessingException, match="not a production table"):
        run("biomass", PRODUCTION=adults.layer(), PARAMETERS=eggs)
    for wrong in (eggs, adults.layer("HAULS")):
        with pytest.raises(QgsProcessingException, match="not a table of adult parameters"):
            run("biomass", PRODUCTION=eggs, PARAMETERS=wrong)


def test_a_typed_number_replaces_one_parameter():
    adults = run("adult_parameters", ADULTS=peru_hauls())
    tables = {"PRODUCTION": production(a=1e13), "PARAMETERS": adults.layer()}
    half = adults["SPAWNING_FRACTION"] / 2
    typed = run("biomass", **tables, SPAWNING_FRACTION=half, SPAWNING_FRACTION_CV=0.3)
    assert typed["BIOMASS_T"] == pytest.approx(2 * run("biomass", **tables)["BIOMASS_T"])


def test_haul_means_return_as_points_in_the_input_crs():
    fish = simulated(hauls=8)
    metres = [(300_000 + 5000 * haul, 7_700_000 + 9000 * haul) for haul in fish["haul"]]
    layer = points(metres, "EPSG:32719", **columns(fish))
    done = run("adult_parameters", ADULTS=layer, HAULS=TEMPORARY, TRENDS=TEMPORARY)
    hauls = done.layer("HAULS")
    assert hauls.crs().authid() == "EPSG:32719"
    found = [(p.x(), p.y()) for p in (f.geometry().asPoint() for f in hauls.getFeatures())]
    assert np.array(found) == pytest.approx(np.unique(metres, axis=0), abs=0.01)
    means, sizes = done.column("weight_g", "HAULS"), done.column("n_weighed", "HAULS")
    assert np.average(means, weights=sizes) == pytest.approx(done["WEIGHT_G"])
    assert set(done.column("against", "TRENDS")) == {"north", "east"}


def test_strata_and_years_run_through_to_biomass(tmp_path):
    stocks = {"<b>x</b>": Stock(), "$sur$": Stock(gonad_free_g=15, spawning_fraction=0.08)}
    fish = stacked(
        *(
            simulated(seed + 2 * year, 12, stock, estrato=name, año=2020 + year)
            for seed, (name, stock) in enumerate(stocks.items())
            for year in range(2)
        )
    )
    report = tmp_path / "adults.html"
    adults = run("adult_parameters", ADULTS=table(**columns(fish)), REPORT=str(report))
    assert len(adults.rows()) == 6 and adults["DSF"] is None
    assert "<b>x</b>" not in report.read_text(encoding="utf-8")
    tables = {"PRODUCTION": production(**dict.fromkeys(stocks, 1e13)), "PARAMETERS": adults.layer()}
    with pytest.raises(QgsProcessingException, match="several years: 2020, 2021"):
        run("biomass", **tables)
    done = run("biomass", **tables, YEAR=2021, REPORT=str(tmp_path / "biomass.html"))
    dsf = {row["stratum"]: row["dsf"] for row in adults.rows() if row["year"] == 2021}
    expected = [1e7 / dsf[name] for name in stocks]
    assert done.column("biomass_t") == pytest.approx([*expected, sum(expected)])


def test_chosen_fields_options_and_a_separate_fecundity_sample():
    names = {"haul": 'a "1"', "total_weight_g": "b", "sex": "c", "ovary": "d", "pof_stage": "e"}
    usual = table(**columns(simulated()))
    odd = table(**columns(changed(simulated(), drop=["batch_fecundity"], rename=names)))
    fields = dict(zip(("HAUL", "WEIGHT", "SEX", "OVARY", "FOLLICLES"), names.values(), strict=True))
    shared = {"FECUNDITY_SAMPLE": delimited(PERU / "batch_fecundity.csv"), "REGRESSION": 1}
    plain = run("adult_parameters", ADULTS=usual, **shared)
    done = run("adult_parameters", ADULTS=odd, FORMALIN_PERCENT=4, **fields, **shared)
    assert done["WEIGHT_G"] == pytest.approx(0.96 * plain["WEIGHT_G"])
    assert done["FECUNDITY"] == pytest.approx(plain["FECUNDITY"])
    for number in range(1, 5):
        done = run("adult_parameters", ADULTS=usual, SPAWNING_CRITERION=number)
        assert done.rows()[0]["criterion"] == f"criterion_{number}"


def test_a_single_haul_gives_a_biomass_without_a_cv(tmp_path):
    reports = [str(tmp_path / f"{i}.html") for i in range(2)]
    hauls = peru_hauls()
    hauls.setSubsetString("haul = 1")
    adults = run("adult_parameters", ADULTS=hauls, HAULS=TEMPORARY, REPORT=reports[0])
    assert "single_haul" in warned(adults) and adults["CV"] is None
    done = run(
        "biomass", PRODUCTION=production(a=1e12), PARAMETERS=adults.layer(), REPORT=reports[1]
    )
    assert done["BIOMASS_T"] == pytest.approx(1e6 * 19.75 / (0.5142 * 9511 * 3 / 21))
    assert done["CV"] is None and "biomass_without_cv" in warned(done)


def test_a_table_without_positions_or_follicles_still_reports(tmp_path):
    hauls = table(weight=[20.0, 22, 25], fecundity=[9e3, 1e4, 12e3], sex_ratio=[0.4, 0.5, 0.6])
    outputs = {"HAULS": TEMPORARY, "TRENDS": TEMPORARY, "REPORT": str(tmp_path / "a.html")}
    done = run("adult_parameters", ADULTS=hauls, **outputs)
    assert done["SPAWNING_FRACTION"] is None
    assert "Spawning fraction" in warned(done)["parameters_lacking"].values["parameters"]
    assert len(done.rows("HAULS")) == 3 and done.rows("TRENDS") == []
    with pytest.raises(QgsProcessingException, match=r"no value for “Spawning fraction"):
        run("biomass", PRODUCTION=production(a=1e12), PARAMETERS=done.layer())


def test_yearly_biomass_tables_make_an_index(tmp_path):
    rows = [
        row
        for year, eggs in ((2001, 2e13), (2002, 8e13), (2003, 4e13))
        for row in run("biomass", **NUMBERS | {"TOTAL_PRODUCTION": eggs}, YEAR=year).rows()
    ]
    series = table(**{field: [row[field] for row in rows] for field in rows[0]})
    assessed = [
        2 * row["biomass_t"] * factor for row, factor in zip(rows, (1.25, 1, 0.8), strict=True)
    ]
    model = table(Año=[2001, 2002, 2003], Biomasa=assessed)
    done = run("assessment_index", SERIES=series, ASSESSMENT=model, REPORT=str(tmp_path / "i.html"))
    assert done["Q"] == pytest.approx(0.5)
    assert done.column("residual") == pytest.approx(np.log([0.8, 1, 1.25]))


def test_fecundity_of_two_years_is_compared(tmp_path):
    fish = stacked(simulated(1, year=2004), simulated(2, stock=Stock(eggs_per_g=350), year=2005))
    outputs = {"PAIRS": TEMPORARY, "REPORT": str(tmp_path / "f.html")}
    done = run("compare_fecundity", ADULTS=table(**columns(fish)), **outputs)
    assert list(done.column("group")) == ["2004", "2005"]
    assert done.column("eggs_per_g") == pytest.approx([550, 350], rel=0.08)
    assert done["LEVELS_P"] < 1e-6 and 0.2 < done["HAUL_SHARE"] < 0.8
    assert done.column("p", "PAIRS") == pytest.approx([done["SLOPES_P"]], rel=1e-4)
