"""The defaults, on stations that crowd where the eggs are and on tows that dwarf the rest."""

import numpy as np
import pytest
import shapely

from depm_qgis.estimators import ESTIMATORS
from depm_qgis.estimators.kriging.fit import KrigingEstimator
from depm_qgis.estimators.kriging.variography import VariogramOptions, study_variogram
from depm_qgis.stats.geostat.choice import MOST_RESCALING
from depm_qgis.survey.boundary.world import world_land
from depm_qgis.survey.importing import import_stations
from depm_qgis.survey.survey import Survey, SurveyArea
from tests.support.data import ROOT, shared_file
from tests.support.notes import warned
from tests.support.surveys import lattice, stations_at

AT_SEA = SurveyArea(world_land)
BOX = shapely.box(-150, -150, 150, 150)


def patch(xy):
    return 0.2 + 500 * np.exp(-np.sum((xy - (20, -10)) ** 2, axis=1) / (2 * 14**2))


def crowded(seed):
    """Stations 25 km apart, and five times closer in the patch."""
    rng = np.random.default_rng(seed)
    index = np.indices((60, 60)).reshape(2, -1).T
    xy = 5 * (index + rng.uniform(0.1, 0.9, 2)) - 150
    xy = xy[(index % 5 == 2).all(axis=1) | (np.hypot(*(xy - (20, -10)).T) < 32)]
    eggs = rng.negative_binomial(2, 2 / (2 + patch(xy))) * 1.0
    return Survey.of(stations_at(xy), eggs, boundary=BOX)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_crowded_patch_does_not_flood_the_sparse_water(estimator):
    maps = [estimator().fit(crowded(seed)).grid(3) for seed in range(4)]
    ratios = np.array([x.mean.value / patch(x.grid.xy).mean() for x in maps])
    assert ratios == pytest.approx(1, abs=0.3)
    assert ratios.mean() == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_one_rich_tow_is_not_taken_for_certain(estimator):
    xy = lattice(8, 12)
    eggs = np.random.default_rng(0).poisson(20 * np.exp(np.sin(xy[:, 1] / 30))) * 1.0
    eggs[40] = eggs.sum()
    assert estimator().fit(Survey.of(stations_at(xy), eggs)).grid(4).total.cv > 0.24


def test_noise_is_said_to_have_no_structure():
    eggs = np.random.default_rng(1).geometric(0.05, 96) * 1.0
    mapped = KrigingEstimator().fit(Survey.of(stations_at(lattice(8, 12)), eggs)).grid(4)
    assert "no_spatial_structure" in warned(mapped)
    assert mapped.mean.value == pytest.approx(eggs.mean(), rel=0.03)


def test_pollock_in_shelikof_strait():
    stations = import_stations(shared_file("pollock1987/stations.csv")).stations()
    survey = AT_SEA.counted(stations, "catch", None)
    tiles, kriged, smoothed, modelled = (kind().fit(survey).grid() for kind in ESTIMATORS)
    for mapped in (kriged, smoothed, modelled):
        assert 1 / 1.2 < mapped.total.value / tiles.total.value < 1.2


def test_a_model_that_needs_repairs_loses_on_the_sardine_of_april_2003():
    stations = import_stations(shared_file("calcofi/sardine.csv")).stations()
    cruise = stations.take(stations.table.numbers("cruise") == 200304)
    survey = AT_SEA.counted(cruise, "eggs_10m2", None)
    mapped = KrigingEstimator().fit(survey).grid()
    choice = mapped.fit.model.choice
    assert choice.best.flaw not in ("sill_rescaled", "below_zero", "unbalanced")
    assert 1 / MOST_RESCALING < choice.rescaled_by < MOST_RESCALING
    assert 0.18 < mapped.total.cv < 0.35


def test_the_examples_directional_range_is_near_its_plain_one():
    stations = import_stations(ROOT / "depm_qgis/data/examples/anchoveta/stations.csv").stations()
    plain, directional = (
        study_variogram(stations, stations.counts("density"), VariogramOptions(anisotropic=x))
        for x in (False, True)
    )
    assert 0.5 < directional.variogram.range_km / plain.variogram.range_km < 2.5
