from itertools import islice

import numpy as np
import pytest

from depm_qgis.stats.geostat.field import gaussian_fields
from depm_qgis.stats.geostat.field_conditioning import Conditioning
from depm_qgis.stats.geostat.model import Variogram

VARIOGRAM, SHAPE = Variogram("exponential", 0.2, 0.8, 30, 30, 0.5), (10, 14)
CELLS = np.array([3, 40, 41, 131])
ROW, COLUMN = (index.ravel() for index in np.indices(SHAPE))
COVARIANCE = VARIOGRAM.covariance(2 * (COLUMN[:, None] - COLUMN), 2 * (ROW - ROW[:, None]))


def test_conditioned_fields_have_the_kriging_mean_and_variance():
    values, known = np.array([2.0, -1, 0.5, 1]), Conditioning.on(VARIOGRAM, SHAPE, 2.0, CELLS)
    stream = gaussian_fields(VARIOGRAM, SHAPE, 2.0).stream(np.random.default_rng(1))
    fields = np.array([known.applied(field, values).ravel() for field in islice(stream, 2000)])
    weights = np.linalg.solve(COVARIANCE[np.ix_(CELLS, CELLS)], COVARIANCE[CELLS])
    assert np.abs(fields[:, CELLS] - values).max() < 1e-6
    assert known.applied(np.zeros(SHAPE), values).ravel() == pytest.approx(
        values @ weights, abs=1e-4
    )
    assert fields.var(axis=0) == pytest.approx(1 - (weights * COVARIANCE[CELLS]).sum(0), abs=0.11)


def test_gibbs_sampler_agrees_with_rejection():
    rng, above = np.random.default_rng(2), np.array([True, True, False, False])
    known = Conditioning.on(VARIOGRAM, SHAPE, 2.0, CELLS)
    ours = np.vstack([known.values_beside(0.4, above, rng) for _ in range(30)])
    free = rng.multivariate_normal(np.zeros(4), COVARIANCE[np.ix_(CELLS, CELLS)], 300_000)
    kept = free[((free > 0.4) == above).all(axis=1)]
    assert ((ours > 0.4) == above).all()
    assert ours.mean(axis=0) == pytest.approx(kept.mean(axis=0), abs=0.06)
    assert ours.std(axis=0) == pytest.approx(kept.std(axis=0), abs=0.05)
