import numpy as np
import pytest
import shapely

from depm_qgis.base.errors import FitError
from depm_qgis.estimators.covariates.sources import Covariate
from depm_qgis.estimators.gam.comparison import compare_models
from depm_qgis.estimators.gam.fit import GamEstimator
from depm_qgis.estimators.gam.model import GamOptions
from depm_qgis.survey.survey import Survey
from tests.support.notes import warned
from tests.support.surveys import lattice, stations_at

XY = lattice(8, 12)
RNG = np.random.default_rng(0)
SST = 15 + XY[:, 0] / 60 + RNG.normal(0, 0.4, len(XY))
EFFORT = RNG.uniform(0.04, 0.06, len(XY))


def truth(xy):
    return 400 * np.exp(np.sin(xy[:, 1] / 30) - (xy[:, 0] / 40) ** 2)


def caught(seed):
    return np.random.default_rng(seed).negative_binomial(3, 3 / (3 + EFFORT * truth(XY))) * 1.0


def smooth(eggs, xy=XY, effort=1.0, family="negative_binomial", boundary=None, **fields):
    survey = Survey.of(stations_at(xy, **fields), eggs, effort, boundary=boundary)
    return GamEstimator(GamOptions(family), list(map(Covariate, fields))).fit(survey).grid(4)


def test_intervals_cover_a_known_mean_without_being_wide():
    results = [smooth(caught(seed), effort=EFFORT) for seed in range(40)]
    mean = truth(results[0].estimate.grid.xy).mean()
    assert sum(r.mean.low < mean < r.mean.high for r in results) >= 35
    errors = np.array([r.mean.value / mean - 1 for r in results])
    assert abs(errors.mean()) < 0.04
    assert np.mean([r.mean.cv for r in results]) == pytest.approx(errors.std(), rel=0.3)


@pytest.mark.parametrize("family", ["negative_binomial", "quasipoisson", "tweedie", "presence"])
def test_row_order_changes_nothing_and_effort_scales_density(family):
    eggs, order = np.maximum(caught(1) - 6, 0), np.random.default_rng(1).permutation(len(XY))
    plain = smooth(eggs, XY, EFFORT, family, sst=SST)
    other = smooth(eggs[order], XY[order], 1000 * EFFORT[order], family, sst=SST[order])
    factor = 1 if family == "presence" else 1000
    assert factor * other.estimate.values == pytest.approx(plain.estimate.values, rel=1e-6)
    assert factor * other.total.high == pytest.approx(plain.total.high, rel=1e-6)
    assert other.fit.checks.terms[1].k_p_value == plain.fit.checks.terms[1].k_p_value


def test_one_huge_count_among_zeros_is_a_flat_mean():
    eggs = np.zeros(16)
    eggs[5] = 1000
    result = smooth(eggs, lattice(4, 4))
    assert result.estimate.values == pytest.approx(1000 / 16)
    assert "gam_flat" in warned(result)


@pytest.mark.parametrize("family", ["negative_binomial", "quasipoisson", "tweedie"])
@pytest.mark.parametrize("shape", [(2, 5), (3, 4), (5, 6), (8, 12)])
def test_an_empty_offshore_half_does_not_explode(shape, family):
    xy = lattice(*shape)
    for seed in range(3):
        eggs = np.random.default_rng(seed).geometric(1 / 50, len(xy)) * (xy[:, 0] > 0) * 1.0
        result = smooth(eggs, xy, family=family)
        assert 1 / 1.5 < result.total.value / result.fit.tile_total < 1.5
        assert result.total.high < 20 * result.fit.tile_total


def test_a_spike_that_the_smooth_shaves_is_warned_of():
    eggs = np.random.default_rng(0).poisson(1, len(XY)) * 1.0
    eggs[40] = 1e5
    result = smooth(eggs)
    assert result.total.value > 0.25 * result.fit.tile_total
    assert {"few_effective_stations", "gam_calibrated", "far_from_tiles"} <= set(warned(result))
    assert result.fit.restraint.factor > 1


def test_constant_few_valued_and_planar_covariates_do_no_harm():
    plain = smooth(caught(2))
    fields = {"flat": np.full(len(XY), 3), "ship": XY[:, 1] > 0, "plane": np.round(XY[:, 0] / 7, 2)}
    result = smooth(caught(2), **fields)
    assert result.total.value == pytest.approx(plain.total.value, rel=0.02)
    assert result.total.cv == pytest.approx(plain.total.cv, rel=0.2)
    assert warned(result)["constant_covariate"].values["name"] == "flat"
    assert warned(result)["term_redundant"].values["term"] == "s(plane)"


@pytest.mark.parametrize("count", [2, 3, 12])
def test_one_transect_in_a_given_boundary(count):
    eggs = np.resize([10.0, 14.0, 12.0], count)
    result = smooth(eggs, lattice(1, count), boundary=shapely.box(-48, -10, 48, 10))
    areas = result.fit.survey.tiles.area_km2
    assert result.mean.value == pytest.approx(np.average(eggs, weights=areas), rel=0.01)
    assert result.mean.low < result.mean.value < result.mean.high


def test_covariates_that_few_stations_cannot_inform_are_dropped_with_their_flags():
    result = smooth(np.arange(12.0), lattice(3, 4), a=np.arange(12) % 2, b=np.arange(12) % 3)
    assert "gam_position_only" in warned(result)
    assert (len(result.fit.checks.terms), result.extrapolation.area_share) == (1, 0)


def test_a_fit_through_every_count_is_warned_of():
    eggs = np.random.default_rng(0).geometric(0.05, len(XY)) * (XY[:, 0] > 0) * 1.0
    survey, options = Survey.of(stations_at(XY), eggs), GamOptions("quasipoisson", "gcv", 96)
    result = GamEstimator(options).fit(survey).grid(4)
    assert "gam_interpolates" in warned(result)


def test_one_station_is_refused():
    with pytest.raises(FitError, match="at least 2 observations"):
        smooth(np.array([5.0]), lattice(1, 1), boundary=shapely.box(-48, -10, 48, 10))


def test_a_field_of_zeros_is_not_taken_for_missed_patches():
    xy = lattice(20, 20)
    eggs = np.random.default_rng(5).poisson(np.exp(xy[:, 1] / 50 - 1)) * 1.0
    assert abs(smooth(eggs, xy).fit.checks.clustering) < 3


def test_missed_patches_show_in_the_residuals():
    eggs = np.random.default_rng(3).poisson(
        np.exp(3 + np.sin(XY[:, 0] / 9) * np.cos(XY[:, 1] / 25))
    )
    coarse, fine = (
        GamEstimator(GamOptions(space_k=k)).fit(Survey.of(stations_at(XY), eggs)).grid(8)
        for k in (6, 50)
    )
    assert "gam_misses_patches" in warned(coarse)
    assert coarse.fit.checks.variogram.semivariance[0] < 0.6 * coarse.fit.checks.residual_variance
    assert "gam_misses_patches" not in warned(fine)


def test_scattered_stations_are_held_out_in_blocks_whatever_their_order():
    rng = np.random.default_rng(4)
    xy, sst = rng.uniform(-80, 80, (150, 2)), rng.normal(size=150)
    eggs, tables = rng.poisson(np.exp(2 + xy[:, 0] / 80 + 0.5 * sst)) * 1.0, []
    for order in (np.arange(150), rng.permutation(150)):
        survey = Survey.of(stations_at(xy[order], sst=sst[order]), eggs[order])
        found = compare_models(survey, [Covariate("sst")])
        assert (found.by_transect, found.chosen) == (False, "position + sst")
        assert np.bincount(found.folds).min() > 15
        tables.append(found.table)
    assert tables[0].numbers("held_out_deviance") == pytest.approx(
        tables[1].numbers("held_out_deviance")
    )
    assert tables[0].numbers("held_out_deviance")[0] == pytest.approx(
        1.1, abs=0.3
    )  # Poisson noise.
    with pytest.raises(FitError, match="to compare models"):
        compare_models(Survey.of(survey.stations, 0 * eggs), [Covariate("sst")])


def peak(xy, north):
    return 60 * np.exp(-np.hypot(xy[:, 0], xy[:, 1] - north) / 25)


def test_interval_holds_the_true_mean_of_a_sharp_peak():
    xy, rng, covered = lattice(12, 12), np.random.default_rng(0), 0
    for north in rng.uniform(30, 90, 20):
        result = smooth(rng.poisson(peak(xy, north)), xy)
        covered += result.mean.low < peak(result.grid.xy, north).mean() < result.mean.high
    assert covered >= 17


def test_a_peak_between_far_transects_is_warned_of():
    xy = lattice(12, 12)
    xy = xy[(xy[:, 1] < 0) | (xy[:, 1] // 20 % 3 == 1)]
    result = smooth(np.random.default_rng(0).poisson(peak(xy, 60)), xy)
    assert "few_effective_stations" in warned(result)
