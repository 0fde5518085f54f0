"""One GAM of several surveys, and covariates that are factors or days."""

import datetime as dt

import numpy as np
import pytest
import shapely

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.estimators.covariates.groups import GroupPredictors
from depm_qgis.estimators.covariates.kinds import covariates_of
from depm_qgis.estimators.covariates.predictors import Predictors
from depm_qgis.estimators.covariates.sources import Covariate
from depm_qgis.estimators.gam.comparison import compare_group_models
from depm_qgis.estimators.gam.fit import GamEstimator
from depm_qgis.estimators.gam.model import GamOptions
from depm_qgis.survey.stations import Stations
from depm_qgis.survey.survey import Survey
from tests.support.data import PUBLISHED, read_csv
from tests.support.notes import noted, warned
from tests.support.surveys import OPEN_SEA, lattice

XY = lattice(10, 8, 10, 10)
BOX = shapely.box(*XY.min(axis=0) - 5, *XY.max(axis=0) + 5)
AREA_M2 = BOX.area * 1e6
SMALL = GamOptions(space_k=10)


def survey_of(eggs, xy=XY, effort=1.0, boundary=BOX, **columns):
    stations = Stations(Table({"eggs": eggs, **columns}), OPEN_SEA, xy)
    return Survey.of(stations, eggs, effort, boundary=boundary)


def dates(days, year=2023):
    return [dt.date(year, 1, 1) + dt.timedelta(int(day) - 1) for day in days]


def fitted(survey, fields=(), options=SMALL, **more):
    return GamEstimator(options, covariates_of(survey.stations.table, fields, **more)).fit(survey)


@pytest.mark.parametrize("model", ["own", "common"])
def test_against_mgcv(model):
    tows, surveys = read_csv(PUBLISHED / "mgcv/groups.csv"), {}
    for year in "1234":
        own = tows.take(tows["year"] == year)
        x, y, eggs, effort, day = map(own.numbers, ("x", "y", "eggs", "effort", "day"))
        columns = {"t": own.numbers("t"), "ship": own["ship"], "date": dates(day)}
        box = shapely.box(0, 0, 100, 60)
        surveys[year] = survey_of(eggs, np.column_stack([x, y]), effort, box, **columns)
    covariates = covariates_of(tows, ["t"], gear=["ship"], reference_day=120)
    options = GamOptions(space_k=12, restrain=False, common_surface=model == "common")
    fits = GamEstimator(options, covariates).fit_groups(surveys).fits
    found = [fits[year].predict(x.stations.xy) for year, x in surveys.items()]
    estimate, se = np.hstack([(x.estimate, x.se) for x in found])
    assert np.log(estimate) == pytest.approx(tows.numbers(f"{model}_link"), abs=0.005)
    assert se / estimate == pytest.approx(tows.numbers(f"{model}_se"), rel=0.005)
    assert fits["1"].gam.edf == pytest.approx(tows.numbers(f"{model}_edf")[0], rel=0.002)


@pytest.fixture(scope="module")
def series():
    """The eggs are richest in the north, where the last year never went."""
    rng, usual = np.random.default_rng(1), 5 + 100 * np.exp(-(((XY[:, 1] - 35) / 15) ** 2))
    surveys = {
        name: survey_of(rng.poisson(level * usual[rows]), XY[rows])
        for name, level, rows in (
            ("a", 1, slice(None)),
            ("b", 3, slice(None)),
            ("none", 0, slice(None)),
            ("short", 2, XY[:, 1] < 10),
        )
    }
    return surveys, usual.mean()


def test_a_short_year_takes_the_shape_of_the_others_and_an_empty_one_is_zero(series):
    surveys, usual = series
    found = GamEstimator().fit_groups(surveys)
    means = {name: fit.grid(4).mean.value / usual for name, fit in found.fits.items()}
    assert means == pytest.approx({"a": 1, "b": 3, "none": 0, "short": 2}, rel=0.15)
    assert GamEstimator().fit(surveys["short"]).grid(4).mean.value / usual < 1.4
    assert found.joint == ["a", "b", "short"]


def test_the_map_does_not_sag_between_fixed_stations():
    rng = np.random.default_rng(7)
    usual = rng.lognormal(3, 1, 80) * np.exp(2 * np.sin(XY[:, 0] / 12) * np.cos(XY[:, 1] / 9))
    surveys = {x: survey_of(rng.poisson(usual * rng.lognormal(0, 0.5, 80))) for x in "abcd"}
    fits = GamEstimator().fit_groups(surveys).fits.values()
    ratios = [fit.grid(2.5).total.value / fit.tile_total for fit in fits]
    assert np.mean(ratios) == pytest.approx(1, abs=0.04)


def test_the_order_of_the_groups_does_not_matter(series):
    forth, back = (
        GamEstimator(SMALL).fit_groups(dict(list(series[0].items())[::step])).fits["short"].grid(5)
        for step in (1, -1)
    )
    assert (forth.mean.value, forth.mean.se) == pytest.approx((back.mean.value, back.mean.se), 1e-3)


def test_a_group_without_the_covariate_fails_alone():
    rng = np.random.default_rng(2)
    surveys = {name: survey_of(rng.poisson(9, 80), t=rng.normal(15, 1, 80)) for name in "ab"}
    surveys["c"] = survey_of(rng.poisson(9, 80), t=np.full(80, np.nan))
    found = GamEstimator(SMALL, [Covariate("t")]).fit_groups(surveys)
    assert (list(found.fits), list(found.failures)) == (["a", "b"], ["c"])


def test_missed_water_has_the_others_pattern_and_the_groups_own_level():
    warmth, south = 15 + XY[:, 1] / 20, XY[:, 1] < 0
    parts = {"whole": survey_of(XY[:, 0] ** 2, t=warmth)}
    parts["short"] = survey_of(XY[south, 0] ** 2, XY[south], t=warmth[south] - 1)
    groups = GroupPredictors.of({k: x.stations for k, x in parts.items()}, [Covariate("t")])
    assert groups.own["short"].at(XY).data["t"] == pytest.approx(warmth - 1, abs=0.01)


def test_groups_are_compared_with_and_without_each_covariate():
    rng, surveys = np.random.default_rng(3), {}
    for name in "ab":
        t, noise = rng.normal(0, 1, (2, 80))
        surveys[name] = survey_of(rng.poisson(9 * np.exp(t / 2)), t=t, noise=noise)
    found = compare_group_models(surveys, [Covariate("t"), Covariate("noise")], SMALL, 3)
    assert found.chosen == "position + t"


def test_a_ship_is_corrected_for_and_a_habitat_is_mapped():
    rng = np.random.default_rng(4)
    kind = np.where(rng.random(80) < 0.6, "keen", "poor")
    survey = survey_of(rng.poisson(np.where(kind == "keen", 200, 50)), kind=kind)
    gear, habitat = fitted(survey, gear=["kind"]), fitted(survey, ["kind"])
    assert gear.total.value / AREA_M2 == pytest.approx(200, rel=0.03)
    assert gear.total.cv < 0.05 and "far_from_tiles" not in noted(gear.grid())
    assert habitat.total.value == pytest.approx(survey.tile_total, rel=0.01)
    assert habitat.checks.effects[0].levels == ["keen", "poor"]
    asked = gear.predict(XY[:2], Table({"kind": ["poor", "unheard of"]}))
    assert asked.estimate == pytest.approx([50, 200], rel=0.08)
    assert noted(asked)["target_lacks_covariate"].rows == (2,)


def test_a_ship_that_changes_with_the_year_cannot_be_corrected_for():
    rng = np.random.default_rng(5)
    surveys = {x: survey_of(rng.poisson(n, 80), ship=[x] * 80) for x, n in (("a", 20), ("b", 60))}
    found = GamEstimator(SMALL, [Covariate("ship", kind="gear")]).fit_groups(surveys)
    assert "factor_confounded" in warned(found)
    assert found.fits["b"].grid(5).mean.value == pytest.approx(60, rel=0.05)


def test_the_day_is_a_smooth_across_new_year_and_the_map_is_of_one_day():
    rng = np.random.default_rng(6)
    days = rng.integers(340, 390, 80)
    survey = survey_of(rng.poisson(300 * np.exp(-(((days - 370) / 20) ** 2))), when=dates(days))
    at_peak = fitted(survey, ["when"], reference_day=5)
    assert at_peak.total.value / AREA_M2 == pytest.approx(300, rel=0.05)
    assert noted(at_peak)["day_held"].values["day"] == 5
    with pytest.raises(InputError, match="must be among those of the tows"):
        fitted(survey, day_of_year=True, reference_day=100)


def test_each_field_is_taken_as_what_it_holds():
    table = Table({"depth": ["10", "20", ">200"], "zone": ["A", "1", "B"], "day": dates([1, 2, 3])})
    kinds = [covariate.kind for covariate in covariates_of(table, table.fields)]
    assert kinds == ["number", "habitat", "day"]


def test_numbers_with_units_are_no_factor_of_eighty_levels():
    stations = survey_of(np.ones(80), t=[f"{i} grados" for i in range(80)]).stations
    with pytest.raises(InputError, match="factor of 80 levels"):
        Predictors.of(stations, covariates_of(stations.table, ["t"]))
