"""Two years in one layer are never pooled in silence."""

import re

import numpy as np
import pytest
from qgis import core

from tests.support.cases import CASES, XY, station_columns
from tests.support.notes import warned
from tests.support.qgis import points_km, run

TOTALS = [
    *("tessellate", "krige", "presence_probability", "gam_density", "distribution_indices"),
    *("egg_production", "gam_production", "stage_production", "half_day_totals", "analyse_survey"),
]
COUNTS = {"COUNT": "eggs", "EFFORT": "effort", "CELL_KM": 4, "LOAD_RESULTS": False}

pytestmark = pytest.mark.usefixtures("blank_figures")


def two_years():
    """The cases' survey in 2023, and a shorter one with a fifth of its eggs in 2024."""
    columns = {name: [*cells, *cells[:60]] for name, cells in station_columns().items()}
    eggs = np.random.default_rng(0).poisson(np.repeat([50, 10], [80, 60]))
    year = np.repeat([2023, 2024], [80, 60])
    return points_km(np.vstack([XY, XY[:60] + 0.2]), **columns, eggs=eggs, year=year)


def plain(name):
    return {
        k: v for k, v in CASES[name].items() if not callable(v) and k not in ("YEAR", "STRATUM")
    }


@pytest.mark.parametrize("name", TOTALS)
def test_every_total_names_the_years_first(name, tmp_path):
    files = {"OUTPUT_FOLDER": str(tmp_path)} if name == "analyse_survey" else {}
    files |= {} if name == "half_day_totals" else {"REPORT": str(tmp_path / "out.html")}
    result = run(name, STATIONS=two_years(), **plain(name), **files)
    first = result.notes[0]
    assert (first.code, result.feedback.warnings[0]) == ("several_surveys", first.text)
    assert re.findall(r"20\d\d", first.text) == ["2023", "2024"]
    assert ("(YEAR)" in first.text) == (name in ("analyse_survey", "distribution_indices"))
    if "REPORT" in files:
        html = (tmp_path / "out.html").read_text(encoding="utf-8")
        assert html.index(first.values["groups"]) < html.index("<table")


def test_cohorts_of_two_years_are_named_with_or_without_their_positions():
    aged = run("age_eggs", STATIONS=two_years(), **plain("age_eggs"))
    for area in ({}, {"SPAWNING_AREA_KM2": 5000}):
        assert "several_surveys" in warned(run("cohort_production", COHORTS=aged.layer(), **area))


def test_year_gives_the_results_of_that_year_alone(tmp_path):
    both, alone = two_years(), two_years()
    alone.setSubsetString("year = 2024")
    chosen = run("analyse_survey", STATIONS=both, YEAR=2024, OUTPUT_FOLDER=str(tmp_path), **COUNTS)
    expected = run("analyse_survey", STATIONS=alone, OUTPUT_FOLDER=str(tmp_path), **COUNTS)
    assert chosen.results == pytest.approx(expected.results, rel=1e-6)
    assert chosen["TOTAL_TILES"] == pytest.approx(10 / 0.05 * 84 * 70e6, rel=0.1)
    assert "several_surveys" not in warned(chosen)


@pytest.mark.parametrize("name", ["tessellate", "krige", "egg_production", "stage_production"])
def test_years_as_strata_are_refused(name):
    with pytest.raises(
        core.QgsProcessingException, match="“2023” and “2024” of field “year” overl"
    ):
        run(name, STATIONS=two_years(), STRATUM="year", **plain(name))
