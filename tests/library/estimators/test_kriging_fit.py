import numpy as np
import pytest
import shapely

from depm_qgis.base.errors import Cancelled, FitError, InputError
from depm_qgis.base.progress import part, silent
from depm_qgis.estimators.covariates.sources import Covariate
from depm_qgis.estimators.kriging.fit import KrigingEstimator, flooring, weighting_table
from depm_qgis.stats.geostat.choice import KrigingOptions
from depm_qgis.stats.geostat.field import gaussian_fields
from depm_qgis.stats.geostat.fitting import FixedParameters
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.survey.frame import Frame
from depm_qgis.survey.survey import Survey
from tests.support.notes import warned
from tests.support.surveys import OPEN_SEA, lattice, stations_at

XY = lattice(8, 12)
BOX = shapely.box(-48, -80, 48, 80)
PATCHY = np.random.default_rng(0).gamma(
    3, 10 * np.exp(np.sin(XY[:, 0] / 15) + np.cos(XY[:, 1] / 25))
)


def kriged(
    values,
    xy=XY,
    options=None,
    cell_km=4,
    boundary=BOX,
    frame=OPEN_SEA,
    fields=None,
    stratum=None,
    covariates=(),
    progress=silent,
):
    stations = stations_at(xy, frame, **(fields or {}))
    survey = Survey.of(stations, values, boundary=boundary, stratum=stratum)
    estimator = KrigingEstimator(options or KrigingOptions(), covariates)
    return estimator.fit(survey, part(progress, 0, 0.5)).grid(cell_km, part(progress, 0.5, 1))


def given(*fixed, model="exponential", **more):
    return KrigingOptions(model, fixed=FixedParameters(*fixed), **more)


def by_tiles(result):
    return result.fit.weighted_means(result.whole.zone)["tiles"]


def numbers(result):
    return [*vars(result.total).values(), *vars(by_tiles(result).estimate).values()]


def test_row_order_and_longitude_change_nothing():
    order, plain = np.random.default_rng(1).permutation(len(XY)), kriged(PATCHY)
    shuffled = kriged(PATCHY[order], XY[order])
    assert numbers(shuffled) == pytest.approx(numbers(plain), rel=1e-12)
    assert np.array_equal(shuffled.estimate.values, plain.estimate.values)
    moved = kriged(PATCHY, frame=Frame(179.9, -25))
    assert numbers(moved) == pytest.approx(numbers(plain), rel=1e-6)


@pytest.mark.parametrize("factor", [1e-9, 0.37, 1e12])
def test_results_scale_with_the_values(factor):
    plain, scaled = kriged(PATCHY), kriged(factor * PATCHY)
    assert np.divide(numbers(scaled), factor) == pytest.approx(numbers(plain), rel=1e-10)
    assert scaled.error.values / factor == pytest.approx(plain.error.values, rel=1e-10)


def test_own_variogram_gives_the_textbook_variance():
    result = kriged(PATCHY, options=given(400, 0, 30))
    assert result.mean.value == pytest.approx(PATCHY.mean())
    assert weighting_table(result).numbers("cv") == pytest.approx(
        [20 / 96**0.5 / PATCHY.mean()] * 3
    )
    assert "variogram_scale_off" in warned(result)


def test_flooring_touches_only_the_raster_and_is_reported():
    values, square = np.zeros(16), shapely.box(-20, -20, 20, 20)
    values[5] = 1000
    options = given(0, 5e4, 25, model="spherical")
    result = kriged(values, lattice(4, 4, 10, 10), options, 1, square)
    raw = result.fit.model.choice.kriging.predict(result.estimate.grid.xy).estimate
    assert result.estimate.values.min() == 0
    assert flooring(result)[0] == (raw < 0).sum() > 0
    assert result.mean.value == pytest.approx(raw.mean())
    floored_total = result.estimate.values.mean() * 1600e6
    assert result.total.value + flooring(result)[1] == pytest.approx(floored_total)
    assert "cells_floored" in warned(result)
    assert "few_effective_stations" in warned(result)
    assert by_tiles(result).effective_n == pytest.approx(1)


def test_negative_values_are_not_floored():
    result = kriged(XY[:, 0])
    assert result.estimate.values.min() < -40
    assert result.mean.low < 0 < result.mean.high
    assert "negative_values" in warned(result)


@pytest.mark.parametrize("gap_km", [0, 0.001])
def test_tows_at_one_spot_are_averaged_and_named(gap_km):
    xy, values = np.vstack([XY, XY[:1] + np.array([gap_km, 0])]), np.r_[0, PATCHY[1:], 40]
    result = kriged(values, xy, given(0, 900, 20, model="gaussian"))
    assert result.fit.model.sample.values[result.fit.model.sample.location[0]] == 20
    assert np.isfinite(result.estimate.values + result.error.values).all()
    assert warned(result.fit.survey)["repeated_positions"].rows == (1, 97)


def test_wild_overshoot_is_called_out():
    xy, values = np.vstack([XY, XY[40] + 0.03]), np.append(PATCHY, 0)
    result = kriged(values, xy, given(0, 900, 20, model="gaussian"))
    assert result.estimate.values.max() > 5 * values.max()
    assert "kriging_overshoots" in warned(result)


def test_shuffled_values_have_no_structure():
    shuffled = np.random.default_rng(2).permutation(PATCHY)
    assert "no_spatial_structure" in warned(kriged(shuffled))
    assert not warned(kriged(PATCHY))


@pytest.mark.parametrize("options", [None, given(1, 9, 30), given(None, None, 30, max_points=8)])
@pytest.mark.parametrize("level", [0, 0.1])
def test_constant_values_give_a_flat_map(level, options):
    result = kriged(np.full(len(XY), level), options=options)
    assert set(result.estimate.values) == {level}
    assert result.total.value == pytest.approx(level * BOX.area * 1e6)
    assert ("constant_values" if level else "no_eggs") in warned(result)


@pytest.mark.parametrize("count", [2, 3, 4, 6, 9])
def test_a_handful_of_stations_gives_a_wide_interval_and_a_warning(count):
    rng = np.random.default_rng(count)
    result = kriged(np.arange(count) * 5, rng.uniform(-40, 40, (count, 2)))
    assert 0 < result.total.low < result.total.value < result.total.high
    assert result.total.cv > 0.1
    assert warned(result)["few_positions"].values["count"] == count


def test_perfect_cross_validation_of_a_few_twins_is_not_certainty():
    xy = np.array([[-30.0, 0], [-28, 0], [30, 0], [32, 0]])
    assert kriged([0, 0, 8, 8], xy, KrigingOptions(max_points=1)).total.cv > 0.1


def test_too_few_stations_are_refused():
    with pytest.raises(InputError, match="only 1"):
        kriged([3, 4], np.zeros((2, 2)))
    with pytest.raises(FitError, match="too few pairs"):
        kriged([3, 4], XY[:2], given(1))


def test_strata_are_kriged_apart_and_add_up():
    north = XY[:, 1] > 0
    fields = {"zone": np.where(north, "north", "south")}
    result = kriged(PATCHY * north, fields=fields, stratum="zone")
    rich, empty = result.strata
    assert (rich.zone.share, rich.zone.member.sum()) == pytest.approx((1 / 2, 48))
    assert vars(empty.estimate) == {"value": 0, "se": 0, "low": 0, "high": 0}
    assert not result.estimate.values[result.estimate.grid.xy[:, 1] < 0].any()
    assert rich.estimate.value == pytest.approx(result.total.value)
    assert rich.estimate.se == pytest.approx(result.total.se, rel=0.1)
    assert by_tiles(result).estimate.value == pytest.approx(np.mean(PATCHY * north))


def test_one_position_in_two_strata_is_refused():
    xy, zones = np.vstack([XY, XY[:1]]), ["a"] * len(XY) + ["b"]
    with pytest.raises(InputError, match="row 97"):
        kriged(np.r_[PATCHY, 1], xy, fields={"zone": zones}, stratum="zone")


def test_drift_explains_what_position_cannot():
    rng = np.random.default_rng(3)
    warmth = rng.uniform(14, 18, len(XY))
    values, fields = 30 * warmth + rng.normal(0, 1, len(XY)), {"sst": [None, *warmth[1:]]}
    result = kriged(values, fields=fields, covariates=[Covariate("sst")])
    assert result.fit.model.choice.validation.mse == pytest.approx(1, rel=0.4)
    assert (1,) in [note.rows for note in warned(result).values()]
    targets = stations_at(np.array([[3.0, 3], [500, 0]]), sst=[15, 25])
    points, notes = result.fit.at(targets)
    assert points.table.numbers("estimate") == pytest.approx([450, 30 * warmth.max()], abs=2)
    assert warned(notes)["targets_extrapolated"].rows == (2,)


def test_cancelling_stops_the_work_and_progress_only_rises():
    seen = []
    kriged(PATCHY, progress=seen.append)
    assert seen[-1] == 1
    assert np.diff(seen).min() > -1e-9

    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        kriged(PATCHY, progress=cancel)


def test_error_follows_the_rich_water_where_sampling_is_uneven():
    rng, north = np.random.default_rng(4), XY[:, 1] > 0
    kept = north | (np.arange(len(XY)) % 4 == 1)
    noise = rng.gamma(4, 1, len(XY))
    for rich, low, high in ((north, 0.3, 0.8), (~north, 1.3, 3)):
        mean = by_tiles(kriged((noise * np.where(rich, 50, 1))[kept], XY[kept]))
        assert low < mean.estimate.se / mean.stationary_se < high


def test_intervals_cover_the_true_mean_of_simulated_fields():
    fields = gaussian_fields(Variogram("exponential", 0.2, 0.8, 50), (40, 24), 4.0)
    north, east = (np.indices((40, 24))[:, 2::5, ::2].reshape(2, -1) + 0.5) * 4
    rng, covered, errors = np.random.default_rng(5), [], []
    for _ in range(60):
        truth = np.exp(fields.draw(rng))
        xy, options = (
            np.column_stack([east - 48, north - 80]),
            given(None, None, None, 0, 1, estimator="classical"),
        )
        mean = kriged(truth[2::5, ::2].ravel(), xy, options, 8).mean
        covered.append(mean.low < truth.mean() < mean.high)
        errors.append((mean.value - truth.mean()) / mean.se)
    assert np.mean(covered) >= 0.88
    assert 0.7 < np.std(errors) < 1.4
