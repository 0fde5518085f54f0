from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely.affinity import rotate

from depm_qgis.base.errors import FitError, InputError, LimitError
from depm_qgis.stats.geostat.kriging import Kriging
from depm_qgis.stats.geostat.model import MODELS, Variogram
from depm_qgis.stats.geostat.neighbourhood import Neighbourhood
from depm_qgis.stats.geostat.region import Region, estimation_variance
from depm_qgis.stats.geostat.sample import Sample
from tests.support.surveys import lattice

MODEL = Variogram("exponential", 1, 9, 30)
SEARCHES = [Neighbourhood(), Neighbourhood(8), Neighbourhood(8, 15, 4), Neighbourhood(0, 25)]


def scatter(count=50, covariates=0):
    rng = np.random.default_rng(count)
    drift = rng.normal(size=(count, covariates))
    return Sample.of(rng.uniform(0, 100, (count, 2)), rng.gamma(2, size=count), drift)


def cells(side):
    return (np.indices((side, side)).reshape(2, -1).T + 0.5) * 100 / side


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("covariates", [0, 2])
def test_leave_one_out_equals_leaving_each_out(search, covariates):
    sample = scatter(30, covariates)
    fast = Kriging(sample, MODEL, search).leave_one_out()
    for i in range(len(sample)):
        rest = Kriging(sample.take(np.delete(np.arange(len(sample)), i)), MODEL, search)
        slow = rest.predict(sample.xy[[i]], sample.drift[[i]])
        assert (slow.estimate[0], slow.se[0]) == pytest.approx((fast.estimate[i], fast.se[i]))


@pytest.mark.parametrize("search", SEARCHES)
def test_weights_give_the_mean_of_the_cells(search):
    kriging = Kriging(scatter(), MODEL, search)
    prediction, weights = kriging.predict_with_weights(cells(20))
    assert weights.sum() == pytest.approx(1)
    assert weights @ kriging.sample.values == pytest.approx(prediction.estimate.mean())
    assert kriging.mean_weights(cells(20)) == pytest.approx(weights)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("model", MODELS)
def test_exact_at_the_points(search, model):
    sample = scatter()
    prediction = Kriging(sample, Variogram(model, 0, 9, 30), search).predict(sample.xy + 1e-9)
    assert np.array_equal(prediction.estimate, sample.values)
    assert not prediction.se.any()


@pytest.mark.parametrize("range_km", [0.8, 25, 400])
@pytest.mark.parametrize("model", MODELS)
def test_series_on_a_fine_grid_equal_the_direct_sums(model, range_km):
    kriging = Kriging(scatter(260), Variogram(model, 1, 9, range_km, 70, 0.5))
    fine, direct = kriging.predict(cells(175)), kriging.predict(cells(175)[::7])
    np.testing.assert_allclose(fine.estimate[::7], direct.estimate, atol=1e-6)
    np.testing.assert_allclose(fine.se[::7], direct.se, atol=1e-7)


@pytest.mark.parametrize("search", [Neighbourhood(), Neighbourhood(16)])
def test_gaussian_model_without_nugget_is_solved(search):
    xy = np.vstack([lattice(), lattice()[:1] + 0.02])
    kriging = Kriging(Sample.of(xy, xy @ (1, 2)), Variogram("gaussian", 0, 9, 300), search)
    prediction = kriging.predict(lattice() / 2)
    assert kriging.is_stabilised
    assert prediction.estimate == pytest.approx(lattice() / 2 @ (1, 2), abs=3)
    assert np.isfinite(prediction.se).all()


def test_beyond_the_radius_the_nearest_point_is_used():
    sample = Sample.of([(0, 0), (10, 0), (20, 0)], [1, 2, 7])
    far = Kriging(sample, MODEL, Neighbourhood(radius_km=5)).predict(np.array([[60.0, 0]]))
    assert far.estimate == pytest.approx([7])
    assert far.se**2 == pytest.approx(2 * MODEL.semivariance(40, 0))


def test_covariate_that_is_flat_in_a_neighbourhood_is_ignored_there():
    sample = scatter()
    stepped = replace(sample, drift=(sample.xy[:, :1] > 80).astype(float))
    target, search = np.array([[5.0, 50.0]]), Neighbourhood(6)
    with_drift = Kriging(stepped, MODEL, search).predict(target, [0.4])
    assert with_drift.estimate == pytest.approx(
        Kriging(sample, MODEL, search).predict(target).estimate
    )


def test_rounding_does_not_choose_among_equally_near_points():
    xy, rng = lattice(apart_km=8), np.random.default_rng(1)
    values, estimates = rng.gamma(2, size=len(xy)), []
    for noise in rng.normal(0, 1e-9, (2, *xy.shape)):
        sample = Sample.of(xy + noise, values)
        estimates.append(
            Kriging(sample, MODEL, Neighbourhood(6)).leave_one_out().estimate[sample.location]
        )
    assert estimates[0] == pytest.approx(estimates[1])


def test_what_cannot_be_kriged_is_refused():
    with pytest.raises(FitError, match="covariate"):
        Kriging(replace(scatter(), drift=np.ones((50, 1))), MODEL)
    with pytest.raises(InputError, match="4 sectors"):
        Neighbourhood(0, sectors=4)
    with pytest.raises(LimitError, match="MAX_POINTS"):
        Kriging(scatter(400), MODEL, Neighbourhood(300)).predict(cells(2))
    with pytest.raises(LimitError, match="MAX_POINTS"):
        Kriging(scatter(8001), MODEL).predict(cells(2))


def test_estimation_variance_of_a_pure_nugget_is_that_of_independent_values():
    weights, sample = np.random.default_rng(0).dirichlet(np.ones(50), 2), scatter()
    region = Region.of(shapely.box(0, 0, 100, 100))
    variance = estimation_variance(Variogram("spherical", 7, 0, 1), sample.xy, weights, region)
    assert variance == pytest.approx(7 * np.sum(weights**2, axis=1))


def test_extension_variance_of_the_centre_of_a_square():
    # For γ(h) = h: twice the mean distance to the centre, less that between two points.
    root = np.sqrt(2)
    expected = (root + np.arcsinh(1)) / 3 - (2 + root + 5 * np.arcsinh(1)) / 15
    linear = Variogram("spherical", 0, 1000 / 1.5, 1000)
    diamond = rotate(shapely.box(-0.5, -0.5, 0.5, 0.5), 30)
    variance = estimation_variance(linear, np.zeros((1, 2)), np.ones(1), Region.of(diamond))
    assert variance == pytest.approx(expected, rel=1e-3)


def test_kriging_weights_have_the_least_estimation_variance():
    sample, region = scatter(), Region.of(shapely.box(0, 0, 100, 100))
    best = Kriging(sample, MODEL).mean_weights(cells(100))
    others = 0.8 * best + 0.2 * np.random.default_rng(0).dirichlet(np.ones(50), 5)
    variances = estimation_variance(MODEL, sample.xy, np.vstack([best, others]), region)
    assert variances.argmin() == 0
