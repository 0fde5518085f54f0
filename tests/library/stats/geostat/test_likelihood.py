import numpy as np
import pytest
from scipy import stats

from depm_qgis.base.errors import FitError, InputError
from depm_qgis.stats.geostat.likelihood import Fitted, back_transformed_mean, fit_likelihood
from depm_qgis.stats.geostat.model import Variogram
from tests.support.data import PUBLISHED, read_csv
from tests.support.surveys import lattice

EXPONENTIAL = Variogram("exponential", 0, 1, 1)
XY = lattice(12, 18, 15, 6)


def drawn(variogram, rng):
    """By the Cholesky factor of the whole matrix, which shares no code with our generator."""
    covariance = variogram.covariance(*(XY[:, None] - XY).transpose(2, 0, 1))
    return np.linalg.cholesky(covariance) @ rng.standard_normal(len(XY))


@pytest.mark.parametrize("row", range(3))
def test_agrees_with_nlme(row):
    stations, fits = (read_csv(PUBLISHED / f"cruise_r/{n}.csv") for n in ("stations", "gls"))
    wanted = {name: fits.numbers(name)[row] for name in fits.fields[1:]}
    xy = np.column_stack([stations.numbers("x"), stations.numbers("y")])
    form = Variogram(fits["model"][row], 0, 1, 1)
    fit = fit_likelihood(xy, stations.numbers("value"), form, wanted["box_cox"])
    ours, variogram = fit.spatial, fit.spatial.variogram
    assert ours.log_likelihood == pytest.approx(wanted["log_likelihood"], abs=1e-4)
    assert fit.independent.log_likelihood == pytest.approx(wanted["independent_log_likelihood"])
    found = [ours.mean, variogram.sill, variogram.scale_km, variogram.nugget / variogram.sill]
    assert found == pytest.approx(
        [wanted[k] for k in ("mean", "sill", "phi", "nugget_share")], 3e-3
    )


def test_recovers_known_parameters():
    rng, truth = np.random.default_rng(1), Variogram("exponential", 0.8, 1.6, 45, 30, 0.5)
    fits = [fit_likelihood(XY, np.exp(2.5 + drawn(truth, rng)), truth, 0) for _ in range(12)]
    found = [[f.spatial.mean, *vars(f.spatial.variogram).values()] for f in fits]
    medians = np.median([[row[0], *row[2:5]] for row in found], axis=0)
    assert medians == pytest.approx([2.5, 0.8, 1.6, 45], rel=0.25)
    assert sum(f.spatial.aic < f.independent.aic for f in fits) >= 11


@pytest.mark.parametrize("box_cox", [0, 0.5])
def test_recovers_lambda_in_any_unit(box_cox):
    y = 6 + drawn(Variogram("exponential", 1, 3, 40), np.random.default_rng(2))
    values = (1 + box_cox * y) ** (1 / box_cox) if box_cox else np.exp(y)
    fit, scaled = (fit_likelihood(XY, values * unit, EXPONENTIAL) for unit in (1, 20))
    assert fit.spatial.box_cox == pytest.approx(box_cox, abs=0.15)
    assert (fit.spatial.parameters, fit.independent.parameters) == (5, 3)
    assert fit.independent.box_cox == pytest.approx(max(stats.boxcox(values)[1], 0), abs=2e-3)
    assert scaled.spatial.expected == pytest.approx(20 * fit.spatial.expected, rel=1e-3)


def test_shuffled_values_have_no_structure():
    fit = fit_likelihood(XY, np.random.default_rng(3).lognormal(size=len(XY)), EXPONENTIAL, 0)
    assert fit.independent.log_likelihood <= fit.spatial.log_likelihood + 1e-4
    assert fit.independent.bic < fit.spatial.bic


@pytest.mark.parametrize(
    ("name", "points"),
    [("18_likelihood_geostatistics_north", 310), ("20_likelihood_geostatistics_centre_south", 193)],
)
def test_published_criteria_follow_from_the_likelihood(name, points):
    """The counts of positive stations are those of Tables 1 and 2, for 2002."""
    table = read_csv(PUBLISHED / f"chile2007/table{name}.csv")
    for prefix in ("", "nonspatial_"):
        names = ("log_likelihood", "n_parameters", "aic", "bic")
        likelihood, parameters, aic, bic = (table.numbers(prefix + n)[0] for n in names)
        fitted = Fitted(0, 0, EXPONENTIAL, likelihood, parameters, points)
        assert (fitted.aic, fitted.bic) == pytest.approx((aic, bic), abs=1)


def test_back_transformed_mean_has_its_closed_forms():
    assert back_transformed_mean(10, 4, 0.5) == pytest.approx((1 + 10 / 2) ** 2 + 4 / 4)
    assert back_transformed_mean(2.536, 3.221, 0) == pytest.approx(33.25 / 0.526, rel=1e-3)
    assert back_transformed_mean(2.536, 3.221, 1e-7) == pytest.approx(33.25 / 0.526, rel=1e-3)


def test_refusals():
    with pytest.raises(FitError, match="20 different positions or more, and there are 5"):
        fit_likelihood(XY[:5], np.arange(1.0, 6), EXPONENTIAL)
    with pytest.raises(FitError, match="same value"):
        fit_likelihood(XY, np.full(len(XY), 20.0), EXPONENTIAL)
    with pytest.raises(InputError, match="from 0"):
        fit_likelihood(XY, np.arange(1.0, 1 + len(XY)), EXPONENTIAL, -0.5)
