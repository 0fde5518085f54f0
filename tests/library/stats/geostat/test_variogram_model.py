import math

import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.stats.geostat.model import MODELS, Variogram


@pytest.mark.parametrize("model", MODELS)
def test_range_is_the_practical_range(model):
    expected = 10 if model == "spherical" else 10 - 9 * math.exp(-3)  # 9.55
    assert Variogram(model, 1, 9, 30).semivariance(18, 24) == pytest.approx(expected)


def test_nugget_is_a_jump_at_zero():
    assert Variogram("spherical", 1, 9, 30).semivariance([0, 1e-4], 0) == pytest.approx(
        [0, 1], 1e-3
    )


def test_bearing_is_the_long_axis_clockwise_from_north():
    model, angle = Variogram("exponential", 1, 9, 30, 30, 0.2), np.radians([30, 120])
    reach = np.array([30, 6])
    at_range = model.semivariance(reach * np.sin(angle), reach * np.cos(angle))
    assert at_range == pytest.approx([9.55, 9.55], abs=0.005)


@pytest.mark.parametrize("smoothness", [0.5, 1.5, 2.5])
def test_closed_matern_forms_equal_the_bessel_form(smoothness):
    h = np.linspace(0, 90, 10)
    closed, general = (Variogram("matern", 0, 1, 30, smoothness=smoothness + d) for d in (0, 1e-9))
    assert closed.covariance(h, 0) == pytest.approx(general.covariance(h, 0), abs=1e-8)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("linear", 1, 1, 1), "linear"),
        (("gaussian", -1, 1, 1), "nugget"),
        (("gaussian", 1, math.nan, 1), "partial sill"),
        (("gaussian", 1, 1, 0), "range"),
        (("gaussian", 1, 1, 1, 0, 2), "anisotropy"),
        (("matern", 1, 1, 1, 0, 1, 0), "smoothness"),
    ],
)
def test_impossible_models_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Variogram(*arguments)
