from itertools import islice

import numpy as np
import pytest

from depm_qgis.base.errors import EngineError, InputError
from depm_qgis.cruise.simulation.egg_fields import cells_at
from depm_qgis.cruise.simulation.egg_model import EggModel
from depm_qgis.cruise.simulation.past_survey import PastSurvey
from depm_qgis.stats.geostat.model import Variogram
from depm_qgis.stats.geostat.sample import Sample
from tests.support.notes import noted, warned
from tests.support.surveys import lattice, stations_at

LEVEL, PATCHES = Variogram("exponential", 0.1, 0.4, 20), Variogram("exponential", 0.1, 0.9, 50)


def images(fields, count, seed=1):
    stream = fields.stream(np.random.default_rng(seed))
    return np.reshape(list(islice(stream, count)), (-1, *fields.grid.inside.shape))


@pytest.mark.parametrize("patches", [None, PATCHES])
@pytest.mark.parametrize("box_cox", [0, 0.4])
def test_fields_have_the_models_mean_and_variogram(rectangle, patches, box_cox):
    model = EggModel(1, LEVEL, 0.4, patches, box_cox)
    z = images(rectangle(model, 200, 120, 2.0)[1], 200)
    assert np.mean(z > 0) == pytest.approx(0.4, abs=0.02)
    assert z.mean() == pytest.approx(model.expected_density, rel=0.05)
    lags = np.array([2, 5, 20])
    found = [np.mean((z[:, lag:] - z[:, :-lag]) ** 2) / 2 for lag in lags]
    assert found == pytest.approx(model.density_variogram().semivariance(0, 2.0 * lags), rel=0.08)


@pytest.mark.parametrize("patches", [None, PATCHES])
def test_conditioned_fields_keep_the_survey(rectangle, patches):
    xy = lattice(8, 8, 14, 7) + np.array([30.2, 0.3])
    values = np.where(xy[:, 1] > 0, 30 + xy[:, 0], 0)
    model = EggModel(1, LEVEL, 0.5, patches)
    fields = rectangle(model, 120, 60, 2.0, past=Sample.of(xy, values))[1]
    z = images(fields, 40)
    assert z.reshape(40, -1)[:, cells_at(fields.grid, xy)] == pytest.approx(
        np.tile(values, (40, 1))
    )
    north, south = z[:, :25], z[:, 35:]
    assert north[north > 0].mean() > 4 * model.expected_density
    if patches:
        assert np.mean(north > 0) > 0.8 > 0.2 > np.mean(south > 0)
    with pytest.raises(InputError, match="No station of the past survey"):
        rectangle(model, 120, 60, past=Sample.of(xy + 500, values))


def test_a_survey_of_a_field_gives_its_model_back(rectangle):
    fields = rectangle(
        EggModel(3, Variogram("exponential", 0.5, 1, 30), 0.4, PATCHES), 480, 240, 2.0
    )[1]
    xy, found = lattice(30, 22, 16, 8) + 0.5, []
    for z in images(fields, 5):
        past = PastSurvey.of(
            stations_at(xy, v=z.ravel()[cells_at(fields.grid, xy)]), "v", box_cox=0
        )
        model = past.model(patchy=True)
        found.append(
            [model.mean, model.variogram.sill, model.positive_fraction, model.patches.range_km]
        )
        assert past.zero_notes(patchy=False)
    assert np.median(found, axis=0) == pytest.approx([3, 1.5, 0.4, 50], rel=0.25)


def test_repeat_tows_and_missing_values_are_said():
    xy = np.vstack([lattice(6, 5), lattice(6, 5)[:1]])
    values = [0, None, *np.random.default_rng(1).lognormal(size=28), 40]
    past = PastSurvey.of(stations_at(xy, v=values), "v")
    assert warned(past)["stations_skipped"].rows == (2,)
    assert noted(past)["repeat_tows_averaged"].values["count"] == 1
    assert "no_spatial_structure" in warned(past)
    assert 20 in past.sample.values


def test_refusals(rectangle):
    with pytest.raises(InputError, match="logarithm"):
        EggModel(20, Variogram("exponential", 900, 3000, 30))
    with pytest.raises(InputError, match="above 0"):
        EggModel(1, LEVEL, 0)
    xy, smooth = lattice(5, 5, 4, 4) + 10, EggModel(1, Variogram("gaussian", 0, 1, 60))
    with pytest.raises(InputError, match="wild swings"):
        rectangle(smooth, 40, 40, past=Sample.of(xy, np.random.default_rng(1).lognormal(size=25)))
    with pytest.raises(EngineError, match="cubic"):
        rectangle(EggModel(1, Variogram("cubic", 0, 1, 30)), 20, 20)
