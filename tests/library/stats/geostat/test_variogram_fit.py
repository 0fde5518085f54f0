from dataclasses import astuple, replace

import numpy as np
import pytest

from depm_qgis.base.errors import FitError, InputError
from depm_qgis.stats.geostat.choice import KrigingOptions, choose_kriging
from depm_qgis.stats.geostat.empirical import Lags, PairSums, VariogramMap, even_edges
from depm_qgis.stats.geostat.fitting import FixedParameters, fit_variogram
from depm_qgis.stats.geostat.model import MODELS, Variogram
from depm_qgis.stats.geostat.sample import Sample
from tests.support.surveys import lattice


def exact_lags(variogram, directions=1):
    distance = np.tile(np.linspace(4, 100, 15), directions)
    axis = np.repeat(np.arange(directions) * 180 / directions, 15)
    direction = axis if directions > 1 else axis * np.nan
    lags = Lags("classical", direction, axis, np.full(len(axis), 50), distance, distance)
    return replace(lags, semivariance=variogram.semivariance(*lags.gaps_km.T))


def drawn(variogram, seed=0, count=250):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 150, (count, 2))
    covariance = variogram.covariance(*(xy[:, None] - xy).T)
    return Sample.of(xy, 50 + np.linalg.cholesky(covariance) @ rng.normal(size=count))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("bearing", "ratio"), [(0, 1), (30, 0.3), (172, 0.6)])
def test_fit_recovers_the_model(model, bearing, ratio):
    truth = Variogram(model, 200, 900, 60, bearing, ratio)
    fitted = fit_variogram(exact_lags(truth, 1 if ratio == 1 else 12), model)
    assert astuple(fitted)[1:] == pytest.approx(astuple(truth)[1:], rel=1e-3)


@pytest.mark.parametrize("name", ["nugget", "partial_sill", "range_km", "bearing", "anisotropy"])
def test_any_parameter_can_be_held(name):
    truth = Variogram("spherical", 200, 900, 60, 30, 0.5)
    lags, true_value = exact_lags(truth, 12), getattr(truth, name)
    at_truth = fit_variogram(lags, "spherical", FixedParameters(**{name: true_value}))
    assert astuple(at_truth)[1:] == pytest.approx(astuple(truth)[1:], rel=1e-3)
    elsewhere = fit_variogram(lags, "spherical", FixedParameters(**{name: 0.7 * true_value}))
    assert getattr(elsewhere, name) == 0.7 * true_value


def test_unusable_fits_are_refused():
    with pytest.raises(InputError, match="both be zero"):
        FixedParameters(0, 0)
    with pytest.raises(FitError, match="Too few pairs"):
        fit_variogram(exact_lags(Variogram("gaussian", 0, 0, 9)), "gaussian")


def test_distances_on_the_edge_of_a_lag_stay_in_it():
    xy = lattice(1, 5, spacing_km=10, bearing=37)
    sample = Sample.of(xy, [0, 1, 3, 6, 10])
    lags = PairSums.of(sample, even_edges(sample, 30, 3)).lags("classical")
    assert lags.pairs.tolist() == [4, 3, 2]
    assert lags.semivariance == pytest.approx([30 / 8, 83 / 6, 117 / 4])


def test_variogram_map_is_lowest_along_the_stripes():
    sample = drawn(Variogram("spherical", 0.01, 1, 200, 30, 0.1))
    cells = VariogramMap.of(sample, 70).semivariance
    north, east = np.indices(cells.shape) - len(cells) // 2
    bearing = np.rint(np.degrees(np.arctan2(east, north)) / 30) * 30 % 180
    means = {b: np.nanmean(cells[bearing == b]) for b in range(0, 180, 30)}
    assert min(means, key=means.get) == 30


def test_structure_score_is_standard_under_shuffling_and_high_with_patches():
    rng, xy = np.random.default_rng(0), lattice()
    values = rng.gamma(0.3, size=60) * (rng.random(60) < 0.5)
    sample = Sample.of(xy, values)
    scores = [replace(sample, values=rng.permutation(values)).structure_score() for _ in range(300)]
    assert (np.mean(scores), np.std(scores)) == pytest.approx((0, 1), abs=0.15)
    assert drawn(Variogram("exponential", 1, 2, 50)).structure_score() > 6


def test_choice_is_the_least_mse_and_its_errors_have_variance_one():
    choice = choose_kriging(drawn(Variogram("exponential", 1, 4, 50)))
    sound = [row for row in choice.table().rows() if not row["flaw"]]
    assert [row["loo_mse"] for row in sound] == sorted(row["loo_mse"] for row in sound)
    assert choice.validation.mse == sound[0]["loo_mse"]
    assert choice.kriging.variogram.anisotropy == 1
    again = choice.kriging.leave_one_out()
    errors = (choice.kriging.sample.values - again.estimate) / again.se
    assert np.mean(errors**2) == pytest.approx(1)


def test_clear_anisotropy_is_found_unasked():
    chosen = choose_kriging(drawn(Variogram("spherical", 0.02, 1, 150, 30, 0.15))).kriging.variogram
    assert chosen.bearing == pytest.approx(30, abs=6)
    assert chosen.anisotropy < 0.35


def test_the_users_sill_is_never_rescaled():
    sample = drawn(Variogram("exponential", 1, 4, 50), count=80)
    whole = choose_kriging(sample, KrigingOptions("gaussian", fixed=FixedParameters(30, 70, 20)))
    assert whole.kriging.variogram == Variogram("gaussian", 30, 70, 20)
    assert (
        choose_kriging(
            sample, KrigingOptions(fixed=FixedParameters(nugget=3))
        ).kriging.variogram.nugget
        == 3
    )
    shape_only = choose_kriging(
        sample, KrigingOptions(fixed=FixedParameters(nugget=0, range_km=20))
    )
    assert (shape_only.kriging.variogram.nugget, shape_only.kriging.variogram.range_km) == (0, 20)
    assert shape_only.validation.variance_ratio == pytest.approx(1)


def test_large_samples_use_the_nearest_points():
    rng = np.random.default_rng(0)
    sample = Sample.of(rng.uniform(0, 500, (1501, 2)), rng.random(1501))
    options = KrigingOptions("spherical", fixed=FixedParameters(1, 1, 30))
    assert choose_kriging(sample, options).kriging.neighbourhood.max_points == 24
