from dataclasses import replace

import numpy as np
import pytest

from depm_qgis.base.errors import FitError, InputError
from depm_qgis.base.estimate import Estimate
from depm_qgis.base.table import Table
from depm_qgis.eggs.ageing.cohorts import Cohorts
from depm_qgis.eggs.production.bootstrap import Bootstrap
from depm_qgis.eggs.production.decay import Mortality
from depm_qgis.eggs.production.fit_errors import area_ratio_growth
from depm_qgis.eggs.production.from_cohorts import production_in_area
from depm_qgis.eggs.production.methods import CohortFit
from depm_qgis.eggs.production.stratum_fit import FitOptions
from depm_qgis.eggs.production.summary import (
    UNKNOWN,
    Production,
    read_chosen,
    to_table,
    whole_survey,
)
from depm_qgis.io.eggs.cohort_table import CohortFields, CohortTable
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import warned
from tests.support.staged import r_values

TABLE = read_csv(PUBLISHED / "eggs/cohorts.csv")
FIELDS = CohortFields("eggs", "age_h", "effort_m2", "tow")


def fitted(curve="glm", table=TABLE, **options):
    return production_in_area(table, FIELDS, 100, curve, FitOptions(**options))


def published(number):
    return read_csv(next((PUBLISHED / "chile2007").glob(f"table{number}_*")))


def glm_rows(fits, results):
    """Each row of a table of GLM fits, joined with its row in the table of results."""

    def key(row):
        return row["year"], row.get("stratum"), row["ageing_method"]

    others = {key(row): row for row in published(results).rows()}
    return [{**row, **others[key(row)]} for row in published(fits).rows()]


def production_of(row, spawning_area, area, growth=1.0):
    total = 0.05 * np.exp(float(row["log_p0_per_m2_day"])) * spawning_area * 1e6
    se = total * float(row["log_p0_se"]) * np.sqrt(growth)
    return Production("", "glm", Estimate(total, se), UNKNOWN, spawning_area, area)


@pytest.mark.parametrize("curve", ["glm", "nls"])
def test_curves_match_r(curve):
    whole = fitted(curve, variance="model").whole
    ours = np.log(whole.p0.value), whole.z.value, whole.total.cv
    assert ours == pytest.approx(r_values(curve), rel=1e-6)


def test_weights_and_the_fit_within_tows_match_r():
    rows = CohortTable.read(TABLE, FIELDS, None)
    cohorts = Cohorts(rows.tow, rows.age_h, rows.age_h, rows.eggs, rows.effort_m2, rows.used)
    weight = np.bincount(cohorts.tow, TABLE.numbers("area"))
    glm, within = (
        CohortFit(lambda z: cohorts, c).fit(weight, Mortality()) for c in ("glm", "within_tows")
    )
    ours = np.log(glm.p0), glm.z, np.sqrt(glm.covariance[0, 0])
    assert ours == pytest.approx(r_values("weighted"), rel=1e-6)
    assert [within.z] == pytest.approx(r_values("within"), rel=1e-6)


def test_fixed_z_matches_r_and_its_sd_adds_the_slope_of_p0():
    whole = fitted(mortality=Mortality(0.5), variance="model").whole
    assert (np.log(whole.p0.value), whole.total.cv) == pytest.approx(r_values("fixed"), rel=1e-6)
    slope = np.log(fitted(mortality=Mortality(0.51)).whole.p0.value / whole.p0.value) / 0.01
    unsure = fitted(mortality=Mortality(0.5, 0.2), variance="model").whole
    assert unsure.total.cv == pytest.approx(np.hypot(whole.total.cv, slope * 0.2), rel=0.03)


@pytest.mark.parametrize(("curve", "variance"), [("glm", "model"), ("within_tows", "stations")])
def test_prior_weighs_as_a_second_estimate(curve, variance):
    free = fitted(curve, variance=variance).whole.z
    both = fitted(curve, mortality=Mortality(0.2, free.se, True), variance=variance).whole.z
    assert both.value == pytest.approx((free.value + 0.2) / 2, abs=0.02)
    assert both.se == pytest.approx(free.se / np.sqrt(2), rel=0.03)


@pytest.mark.parametrize("curve", ["glm", "nls", "within_tows"])
def test_bootstrap_agrees_with_the_sandwich(curve):
    drawn, plain = fitted(curve, bootstrap=Bootstrap(200)).whole, fitted(curve).whole
    assert (drawn.total.cv, drawn.z.se) == pytest.approx((plain.total.cv, plain.z.se), rel=0.15)


def test_negative_and_unsure_z_are_shown_and_said():
    older_first = fitted(table=TABLE.plus(age_h=52 - TABLE.numbers("age_h")))
    assert older_first.whole.z.value == pytest.approx(-r_values("glm")[1])
    assert "z_negative" in warned(older_first)
    assert "z_not_significant" in warned(fitted(table=TABLE.take(np.arange(16))))


@pytest.mark.parametrize("curve", ["glm", "nls", "within_tows"])
@pytest.mark.parametrize(
    "change",
    [
        {"age_h": [20] * 120},
        {"eggs": [5] + [0] * 119},
        {"age_h": [5, 29] * 60, "eggs": [5, 0] * 60},
    ],
)
def test_unsupported_z_is_refused_but_a_fixed_one_works(curve, change):
    with pytest.raises(FitError, match="FIXED_Z"):
        fitted(curve, TABLE.plus(**change))
    total = fitted(curve, TABLE.plus(**change), mortality=Mortality(0)).whole.total
    assert 0 < total.low <= total.value <= total.high < np.inf


def test_cohort_tables_are_checked():
    with pytest.raises(InputError, match="AGE_UNIT"):
        fitted(table=TABLE.plus(age_h=TABLE.numbers("age_h") / 24))
    assert "no_empty_cohorts" in warned(fitted(table=TABLE.take(TABLE.numbers("eggs") > 0)))
    zoned = TABLE.plus(zone=["a"] * 60 + ["b"] * 60, km2=[10] * 60 + [30] * 60)
    result = production_in_area(zoned, replace(FIELDS, stratum="zone"), "km2")
    assert result.table.numbers("spawning_area_km2") == pytest.approx([10, 30])
    assert result.table.numbers("p0")[0] == pytest.approx(
        fitted(table=TABLE.take(np.arange(60))).whole.p0.value
    )


def test_table_34_follows_from_equations_14_and_15():
    rows = glm_rows(33, 34)
    assert len(rows) == 36
    for row in rows:
        spawning, area = float(row["spawning_area_nmi2"]), float(row["survey_area_nmi2"])
        growth = area_ratio_growth(int(row["n_observations"]), spawning / area)
        mean = production_of(row, spawning, area, growth).survey_mean
        assert mean.value == pytest.approx(float(row["weighted_p0_eggs_per_005m2_day"]), abs=0.01)
        assert mean.se**2 == pytest.approx(float(row["weighted_p0_variance"]), rel=2e-4, abs=5e-4)


@pytest.mark.parametrize(("fits", "results", "corrected"), [(35, 36, 5.98), (37, 38, 7985)])
def test_tables_36_and_38_follow_but_for_their_misprint(fits, results, corrected):
    for row in glm_rows(fits, results):
        p0 = production_of(row, float(row["spawning_area_km2"]), float(row["survey_area_km2"])).p0
        variance = corrected if row["p0_variance"] == "25.198" else float(row["p0_variance"])
        assert p0.value == pytest.approx(float(row["p0_eggs_per_005m2_day"]), abs=0.01)
        assert p0.se**2 == pytest.approx(variance, rel=0.005)


def test_total_of_1992_applies_the_area_ratio_once():
    row = glm_rows(33, 34)[0]
    result = production_of(row, 10332 * 1.852**2, 17055 * 1.852**2)
    assert result.total.value / 0.05 == pytest.approx(171.4e11, rel=5e-4)
    assert result.total.value / 0.05 * 10332 / 17055 == pytest.approx(103.84e11, rel=5e-4)


def test_version_1_tables_open():
    rows = read_chosen(read_csv(PUBLISHED / "eggs/production_v1.csv"))
    assert [(row.stratum, row.total.value) for row in rows] == [("a", 3e12), ("b", 4e12), ("c", 0)]
    assert (whole_survey(rows).total.se, whole_survey(rows).z.value) == pytest.approx((5e11, 0.6))
    assert to_table(read_chosen(to_table(rows))).cells("high") == [row.total.high for row in rows]
    cohorts = read_csv(PUBLISHED / "eggs/cohorts_v1.csv")
    assert production_in_area(cohorts, CohortFields(), 1).whole.z.value == pytest.approx(np.log(2))
    with pytest.raises(InputError, match="Update the plugin"):
        production_in_area(cohorts.plus(format_version=[2] * len(cohorts)), CohortFields(), 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": [2] * 4}, "Update the plugin"),
        ({"chosen": [1] * 4}, "not so for: a"),
        ({"cv": [None] * 4}, "of zero or more at row 1"),
    ],
)
def test_bad_production_tables_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        read_chosen(read_csv(PUBLISHED / "eggs/production_v1.csv").plus(**change))
    with pytest.raises(InputError, match="not a production table"):
        read_chosen(Table({"total": [1]}))
