import numpy as np
import pytest
import shapely

from depm_qgis.stats.geostat.empirical import PairSums, even_edges
from depm_qgis.stats.geostat.kriging import Kriging
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.stats.geostat.neighbourhood import Neighbourhood
from depm_qgis.stats.geostat.region import Region, estimation_variance
from depm_qgis.stats.geostat.sample import Sample
from tests.support.data import PUBLISHED, read_csv, shared_file

USUAL = Variogram("exponential", 50, 300, 45)
MACKEREL = Variogram("exponential", 2000, 4000, 300)


def assert_equal(ours, theirs):
    np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-5)


def positions(table, x="x", y="y"):
    return np.column_stack([table.numbers(x), table.numbers(y)])


def simulated(drift=False):
    points = read_csv(PUBLISHED / "gstat/points.csv")
    covariate = points.numbers("t") if drift else None
    return points, Sample.of(positions(points), points.numbers("z"), covariate)


@pytest.fixture(scope="module")
def mackerel():
    stations = read_csv(shared_file("mackerel1992/stations.csv"))
    return Sample.of(positions(stations, "x_km", "y_km"), stations.numbers("egg.dens"))


@pytest.mark.parametrize(
    ("estimator", "directions"), [("classical", 1), ("classical", 4), ("robust", 1)]
)
def test_mackerel_variograms(mackerel, estimator, directions):
    table = read_csv(shared_file("mackerel1992/gstat_variogram.csv"))
    named = table["estimator"] == estimator.replace("robust", "cressie")
    wanted = named & (table["directional"] == str(directions > 1))
    theirs = table.take(wanted)
    ours = PairSums.of(mackerel, even_edges(mackerel, 400, 16)).lags(estimator, directions)
    assert ours.pairs.tolist() == theirs.numbers("np").tolist()
    assert_equal(np.nan_to_num(ours.direction), theirs.numbers("dir.hor"))
    assert_equal(ours.distance_km, theirs.numbers("dist"))
    assert_equal(ours.semivariance, theirs.numbers("gamma"))


@pytest.mark.parametrize("copies", [1, 30], ids=["direct", "by series"])
@pytest.mark.parametrize(
    ("name", "variogram"),
    [("exp", MACKEREL), ("sph_aniso", Variogram("spherical", 2000, 4000, 300, 135, 0.5))],
)
def test_mackerel_kriging(mackerel, name, variogram, copies):
    grid = read_csv(shared_file("mackerel1992/gstat_grid.csv"))
    ours = Kriging(mackerel, variogram).predict(
        np.tile(positions(grid, "x_km", "y_km"), (copies, 1))
    )
    assert_equal(ours.estimate[: len(grid)], grid.numbers(f"{name}_pred"))
    assert_equal(ours.se[: len(grid)] ** 2, grid.numbers(f"{name}_var"))


def test_mackerel_leave_one_out(mackerel):
    theirs = read_csv(shared_file("mackerel1992/gstat_loo.csv"))
    theirs = theirs.take(np.lexsort(positions(theirs, "y_km", "x_km").T))
    ours = Kriging(mackerel, MACKEREL).leave_one_out()
    assert_equal(ours.estimate, theirs.numbers("loo_pred"))
    assert_equal(ours.se**2, theirs.numbers("loo_var"))


def matern_with_gstat_range(scale_km):
    unit = Variogram("matern", 50, 300, 1, smoothness=1.2)
    return Variogram("matern", 50, 300, scale_km / unit.scale_km, 30, 0.4, 1.2)


@pytest.mark.parametrize(
    ("case", "variogram", "neighbourhood"),
    [
        ("gaussian", Variogram("gaussian", 50, 300, 20 * 3**0.5), Neighbourhood()),
        ("matern", matern_with_gstat_range(12), Neighbourhood()),
        ("nearest", USUAL, Neighbourhood(9)),
        ("radius", USUAL, Neighbourhood(12, 20)),
        ("sectors", USUAL, Neighbourhood(12, sectors=4)),
        ("drift", USUAL, Neighbourhood()),
        ("nearest_drift", USUAL, Neighbourhood(15)),
    ],
)
def test_models_searches_and_drift(case, variogram, neighbourhood):
    targets, has_drift = read_csv(PUBLISHED / "gstat/targets.csv"), "drift" in case
    kriging = Kriging(simulated(has_drift)[1], variogram, neighbourhood)
    ours = kriging.predict(positions(targets), targets.numbers("t") if has_drift else None)
    assert_equal(ours.estimate, targets.numbers(case))
    assert_equal(ours.se**2, targets.numbers(f"{case}_var"))


def test_leave_one_out_in_a_neighbourhood_with_drift():
    points, sample = simulated(drift=True)
    ours = Kriging(sample, USUAL, Neighbourhood(15)).leave_one_out()
    assert_equal(ours.estimate[sample.location], points.numbers("left_out"))
    assert_equal(ours.se[sample.location] ** 2, points.numbers("left_out_var"))


def test_mean_and_estimation_variance_equal_block_kriging():
    sample, block = simulated()[1], read_csv(PUBLISHED / "gstat/block.csv")
    region = Region.of(shapely.box(0, 0, 100, 60))
    cells = np.indices((100, 60)).reshape(2, -1).T + 0.5
    weights = Kriging(sample, USUAL).mean_weights(cells)
    assert weights @ sample.values == pytest.approx(block.numbers("var1.pred")[0], rel=1e-6)
    variance = estimation_variance(USUAL, sample.xy, weights, region)
    assert variance == pytest.approx(block.numbers("var1.var")[0], rel=0.005)
