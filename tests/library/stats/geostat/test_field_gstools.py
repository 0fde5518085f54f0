from itertools import islice

import numpy as np
import pytest

from depm_qgis.stats.geostat.field import gaussian_fields
from depm_qgis.stats.geostat.field_gstools import GstoolsFields
from depm_qgis.stats.geostat.model import Variogram

pytest.importorskip("gstools")


def semivariances(fields, lags, count):
    images = np.array(list(islice(fields.stream(np.random.default_rng(1)), count)))
    steps = (images - np.roll(images, (-north, east), (1, 2)) for east, north in lags)
    return [np.mean(step[:, 6:-6, 6:-6] ** 2) / 2 for step in steps]


@pytest.mark.parametrize("model", ["exponential", "gaussian", "matern"])
def test_both_engines_have_the_same_range_and_bearing(model):
    variogram, lags = (
        Variogram(model, 1, 9, 40, 30, 0.3),
        np.array([(1, 2), (2, -1), (3, 5), (5, -3)]),
    )
    wanted = variogram.semivariance(*(3.0 * lags.T))
    for fields in (
        GstoolsFields(variogram, (80, 70), 3.0),
        gaussian_fields(variogram, (80, 70), 3.0),
    ):
        assert semivariances(fields, lags, 4) == pytest.approx(wanted, rel=0.12)


def test_semivariance_at_the_range():
    fields = GstoolsFields(Variogram("exponential", 1, 9, 30), (70, 70), 10.0)
    assert semivariances(fields, [(3, 0), (0, 3)], 4) == pytest.approx([9.55, 9.55], rel=0.05)
