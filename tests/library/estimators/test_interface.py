"""What every estimator inherits."""

from dataclasses import dataclass

import numpy as np
import pytest
import shapely

from depm_qgis.base.estimate import Estimate
from depm_qgis.base.progress import silent
from depm_qgis.estimators import ESTIMATORS
from depm_qgis.estimators.interface import Estimator, Fit, Sweep, Titles
from depm_qgis.estimators.tiles import TileEstimator
from depm_qgis.report.document.html import render
from depm_qgis.report.whole_survey import survey_report
from depm_qgis.survey.survey import Survey, SurveyArea
from depm_qgis.workflow import analysis, products
from depm_qgis.workflow.request import Request
from tests.support.notes import warned
from tests.support.surveys import lattice, stations_at

XY = lattice(8, 12)
BOX = shapely.box(-48, -80, 48, 80)


def truth(xy):
    return 200 * np.exp(np.sin(xy[:, 1] / 40) + xy[:, 0] / 60)


EGGS = np.random.default_rng(0).poisson(truth(XY) * 0.5)
STATIONS = stations_at(XY, eggs=EGGS, zone=np.where(XY[:, 1] > 0, "north", "south"))
SURVEY = Survey.of(STATIONS, EGGS, 0.5, boundary=BOX, stratum="zone")


@pytest.fixture(scope="module", params=ESTIMATORS, ids=lambda kind: kind.name)
def fit(request):
    return request.param().fit(SURVEY)


def test_the_total_and_its_strata_are_near_the_truth_and_add_up(fit):
    mapped = fit.grid()
    true_total = truth(mapped.grid.xy).mean() * BOX.area * 1e6
    assert abs(fit.total.value - true_total) < 3 * fit.total.se < 0.06 * true_total
    north, south = mapped.strata
    assert north.mean.value == pytest.approx(
        truth(mapped.grid.xy * (1, 0.5) + (0, 40)).mean(), 0.04
    )
    assert north.estimate.value + south.estimate.value == pytest.approx(fit.total.value)
    assert mapped.estimate.values.mean() == pytest.approx(mapped.mean.value, rel=0.005)


def test_a_fit_is_gridded_again_without_a_new_fit(fit, monkeypatch):
    monkeypatch.delattr(type(fit.estimator), "fit")
    fine, coarse = fit.grid(2), fit.grid(4)
    assert len(fine.grid.xy) == 4 * len(coarse.grid.xy)
    assert fine.total.value == pytest.approx(coarse.total.value, rel=0.002)
    assert fit.predict(coarse.grid.xy).estimate == pytest.approx(coarse.cells.estimate)


def test_cross_validation_holds_out_whole_transects(fit):
    validation, folds = fit.cross_validate(4)
    assert folds.reshape(8, 12).std(axis=1).max() == 0
    assert validation.observed == pytest.approx(2 * EGGS)
    assert 400 < validation.mse < 0.5 * np.var(2 * EGGS)  # Counting alone gives 2 × the mean.


def test_tiles_have_the_error_of_a_plain_mean_where_stations_are_independent():
    values = np.random.default_rng(1).normal(100, 10, 400)
    total = TileEstimator().fit(Survey.of(stations_at(lattice(20, 20)), values)).total
    assert total.cv == pytest.approx(0.1 / 20, rel=0.2)


def test_one_station_has_a_tile_total_without_a_cv():
    mapped = TileEstimator().fit(Survey.of(stations_at(XY[:1]), 3, boundary=BOX)).grid()
    assert mapped.total.value == pytest.approx(3e6 * BOX.area)
    assert np.isnan(mapped.total.cv)
    assert "no_tile_cv" in warned(mapped)


@dataclass(frozen=True, eq=False)
class PlainFit(Fit):
    def sweep(self, stratum, xy, data, progress):
        return Sweep(np.full(len(xy), self.survey.density.mean()), np.ones(len(xy)), np.empty(0))

    def mean_of(self, zone, progress):
        return Estimate.normal(zone.cell_mean(), 1)


class Plain(Estimator):
    name = "plain"

    @staticmethod
    def titles():
        return Titles("Plain", "the plain mean", "Plain density", "Plain error")

    def fit(self, survey, progress=silent):
        return PlainFit(self, survey, None, ())


def test_a_new_estimator_needs_only_its_place_in_the_list(monkeypatch):
    for module in (analysis, products):
        monkeypatch.setattr(module, "ESTIMATORS", (TileEstimator, Plain))
    found = analysis.analyse(Request(STATIONS, SurveyArea(lambda box: ()), count="eggs", cell_km=8))
    assert products.numbers(found)["TOTAL_PLAIN"] == pytest.approx(EGGS.mean() * BOX.area * 1e6)
    assert list(products.rasters(found)) == ["plain", "plain_error"]
    assert "<h2>Plain</h2>" in render(survey_report(found))
