from dataclasses import replace

import numpy as np
import pytest
import shapely

from depm_qgis.base.errors import Cancelled, FitError, InputError
from depm_qgis.estimators.covariates.sources import Covariate
from depm_qgis.estimators.spatial_model.fit import ModelEstimator
from depm_qgis.estimators.spatial_model.joint import ModelOptions, are_counts
from depm_qgis.stats.spde import search
from depm_qgis.survey.survey import Survey
from tests.support.notes import noted, warned
from tests.support.surveys import lattice, peninsula, stations_at

XY = lattice(8, 14, 14, 8)
SEA = shapely.box(-56, -56, 56, 56)


def patches(xy):
    """Eggs per m², with true zeros between."""
    return 400 * np.maximum(np.sin(xy[:, 0] / 14) * np.cos(xy[:, 1] / 17), 0)


def survey_of(density, seed=0, xy=XY, **columns):
    eggs = np.random.default_rng(seed).negative_binomial(6, 6 / (6 + 0.05 * density))
    return Survey.of(stations_at(xy, **columns), eggs, 0.05, boundary=SEA)


def model(*covariates, **options):
    return ModelEstimator(ModelOptions(**options), covariates)


@pytest.fixture(scope="module")
def fit():
    return model().fit(survey_of(patches(XY)))


def test_the_map_finds_the_patches_and_sums_to_a_total_whose_interval_holds_the_truth(fit):
    mapped = fit.grid(2)
    truth = patches(mapped.grid.xy)
    assert np.corrcoef(truth, mapped.estimate.values)[0, 1] > 0.93
    assert mapped.estimate.values.sum() * 4e6 == pytest.approx(mapped.total.value)
    assert mapped.mean.low < truth.mean() < mapped.mean.high < 1.6 * mapped.mean.low
    assert set(warned(mapped)) <= {"few_effective_stations"}


def test_the_seed_moves_the_limits_a_little_and_the_total_not_at_all(fit):
    same, other = (model(seed=seed).fit(fit.survey).grid(4).total for seed in (1, 2))
    assert same == fit.grid(4).total != other
    assert (other.value, other.high) == (same.value, pytest.approx(same.high, rel=0.04))


def test_halves_add_up_and_are_less_sure_than_the_whole(fit):
    halves = [fit.mean_within(shapely.box(x, -56, x + 56, 56)) for x in (-56, 0)]
    assert (halves[0].value + halves[1].value) / 2 == pytest.approx(
        fit.grid(2).mean.value, rel=0.01
    )
    assert min(x.cv for x in halves) > fit.grid(2).mean.cv


def test_the_probabilities_are_those_of_the_true_field(fit):
    mapped = fit.grid(4)
    truth = patches(mapped.grid.xy)
    of_eggs, of_many = (fit.probability(mapped, above).values for above in (None, 150))
    assert of_eggs.mean() == pytest.approx(np.mean(1 - (6 / (6 + 0.05 * truth)) ** 6), abs=0.06)
    assert (truth[of_many > 0.8] > 150).mean() > 0.9 > 0.05 > (truth[of_many < 0.2] > 150).mean()


def test_residuals_are_about_normal_and_single_out_a_mistyped_count(fit):
    residuals = fit.joint.residuals
    assert (residuals.quantile.mean(), residuals.quantile.std()) == pytest.approx(
        (0, 0.9), abs=0.25
    )
    assert residuals.empty.sum() == pytest.approx(np.sum(fit.survey.eggs == 0), rel=0.15)
    eggs, row = (
        fit.survey.eggs.copy(),
        int(np.argmin(patches(XY) + patches(XY + 12) + patches(XY - 12))),
    )
    eggs[row] = 300
    assert model().fit(replace(fit.survey, eggs=eggs)).joint.residuals.quantile[row] > 2.3


def test_densities_get_tweedie_and_a_total_in_proportion_to_their_unit(fit):
    density = fit.survey.density * np.random.default_rng(1).uniform(0.9, 1.1, len(XY))
    fits = [
        model().fit(Survey.of(fit.survey.stations, density * x, boundary=SEA)) for x in (1, 1e-4)
    ]
    assert "tweedie_chosen" in noted(fits[0])
    assert fits[1].grid(4).total.value * 1e4 == pytest.approx(fits[0].grid(4).total.value, rel=1e-3)
    assert fits[0].grid(4).total.value == pytest.approx(fit.grid(4).total.value, rel=0.06)


@pytest.mark.parametrize(
    ("eggs", "expected"),
    [
        ([0, 1, 2, 7, 30] * 4, True),
        ([0, 1, 2, 7, 30, 4, 61.5] * 4, True),  # A few were raised from subsamples.
        ([30, 44, 51, 90] * 4, True),
        ([0, 20, 40, 380] * 4, False),
        ([0, 0.3, 2.5, 7] * 4, False),
    ],
)
def test_counts_are_told_from_densities(eggs, expected):
    assert are_counts(np.array(eggs, dtype=float)) is expected


@pytest.mark.parametrize("width_km", [12, 0.5])
def test_eggs_do_not_cross_a_peninsula(width_km):
    survey, lee, truth = peninsula(np.random.default_rng(0), width_km)
    leaked = [
        model(barrier=barrier).fit(survey).mean_within(lee).value * lee.area * 1e6 / truth
        for barrier in (True, False)
    ]
    assert leaked[0] < 0.005 < 0.02 < leaked[1]


def test_a_coast_that_covers_the_stations_is_not_a_barrier(fit):
    covered = model().fit(replace(fit.survey, land=shapely.box(-99, -99, 10, 99)))
    assert "barrier_unused" in warned(covered)
    assert covered.grid(4).total == fit.grid(4).total


def test_the_range_differs_by_direction_only_where_the_eggs_do(fit):
    bands = survey_of(400 * np.maximum(np.sin(XY[:, 0] / 6 + XY[:, 1] / 150), 0))
    stretched = model().fit(bands).joint
    assert stretched.layout.mesh.axes.bearing % 180 == pytest.approx(0, abs=0.1)
    assert stretched.posterior.laplace.hyper["stretch"] > 1
    assert "stretch" not in fit.joint.posterior.laplace.hyper
    assert "stretch" not in model(allow_anisotropy=False).fit(bands).joint.posterior.laplace.hyper


def test_a_curve_finds_the_best_temperature():
    sst = np.random.default_rng(2).uniform(12, 20, len(XY))
    found = model(Covariate("sst")).fit(survey_of(500 * np.exp(-((sst - 17) ** 2) / 4), sst=sst))
    [effect] = found.joint.effects.fitted(found.joint.posterior.laplace, found.predictors.data)
    assert effect.at[effect.value.argmax()] == pytest.approx(17, abs=0.4)
    assert effect.low.max() > effect.high[0]


def test_a_rough_covariate_that_is_interpolated_does_not_inflate_the_total():
    sst = np.random.default_rng(3).uniform(12, 20, len(XY))
    survey = survey_of(500 * np.exp(-((sst - 16) ** 2) / 4), sst=sst)
    mean = model(Covariate("sst")).fit(survey).grid(4).mean
    assert mean.value == pytest.approx(500 * np.sqrt(4 * np.pi) / 8, rel=0.15)


def test_groups_get_their_own_levels_and_fields_and_an_empty_one_nothing():
    truths = {"a": patches(XY), "b": 4 * patches(-XY), "c": 0 * XY[:, 0]}
    found = model().fit_groups({x: survey_of(y, i) for i, (x, y) in enumerate(truths.items())})
    assert (list(found.joint), found.fits["c"].total.value) == (["a", "b"], 0)
    for name, sign, level in (("a", 1, 1), ("b", -1, 4)):
        mapped = found.fits[name].grid(4)
        truth = level * patches(sign * mapped.grid.xy)
        assert mapped.mean.low < truth.mean() < mapped.mean.high
        assert np.corrcoef(truth, mapped.estimate.values)[0, 1] > 0.9


@pytest.mark.parametrize("eggs", [[0] * 11 + [3], [5] * 12, [0] * 11 + [90_000]])
def test_odd_catches_give_a_finite_total_and_a_warning(eggs):
    found = model().fit(Survey.of(stations_at(lattice(3, 4, 30, 25)), eggs, boundary=SEA)).grid(4)
    assert 0 < found.total.low <= found.total.value <= found.total.high < np.inf
    assert "model_few_positive" in warned(found)


def test_a_search_that_is_cut_short_gives_no_total(fit, monkeypatch):
    monkeypatch.setattr(search.Search, "descend", lambda *_: None)
    with pytest.raises(FitError, match="did not converge"):
        model().fit(fit.survey)


def test_it_can_be_cancelled_and_refuses_absurd_cells(fit):
    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        model().fit(fit.survey, cancel)
    assert "coarse_mesh" in warned(model(mesh_km=12).fit(fit.survey))
    for mesh_km in (0, 0.01, 500):
        with pytest.raises(InputError, match="MESH_KM"):
            model(mesh_km=mesh_km).fit(fit.survey)
