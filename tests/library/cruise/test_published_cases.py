"""The two experiments of Claramunt et al. (2007), against 1,000 fields of another generator."""

from itertools import islice

import numpy as np
import pytest

from depm_qgis.cruise.egg_model import EggModel
from depm_qgis.geostat.model import Variogram
from tests.support.data import PUBLISHED, read_csv

CASES = {
    "north": {
        "model": EggModel(2.536, Variogram("exponential", 1.581, 1.640, 3 * 28.08), 0.526),
        "shape": (850, 195),
        "layout": (47, 18, 21, 9),
        "printed": "table19_monte_carlo_north",
        "fields": 400,
        "truth": (33.25, 0.23),
        "survey": (31.4, 0.19, 0.108),
    },
    "centre_south": {
        "model": EggModel(1.478, Variogram("exponential", 0, 2.537, 3 * 5.194), 0.2428),
        "shape": (800, 100),
        "layout": (42, 14, 8, 7),
        "printed": "table21_monte_carlo_centre_south",
        "fields": 800,
        "truth": (3.78, 0.09),
        "survey": (3.42, 0.37, 0.204),
    },
}


def surveyed(case, fields, count):
    """Each field's own mean, that of the published layout, and that of as many adjacent cells."""
    transects, apart, stations, spacing = case["layout"]
    images = (f.reshape(case["shape"]) for f in fields.stream(np.random.default_rng(1)))
    return np.transpose(
        [
            (
                z.mean(),
                z[::apart, ::spacing][:transects, :stations].mean(),
                z[:transects, :stations].mean(),
            )
            for z in islice(images, count)
        ]
    )


@pytest.mark.parametrize("name", CASES)
def test_published_layouts(name, rectangle):
    case = CASES[name]
    truth, survey, block = surveyed(
        case, rectangle(case["model"], *case["shape"])[1], case["fields"]
    )
    (mean, cv), (median, rmse, median_error) = case["truth"], case["survey"]
    error = survey / truth - 1
    assert case["model"].expected_density == pytest.approx(mean, abs=0.005)
    assert truth.mean() == pytest.approx(mean, abs=3 * truth.std() / np.sqrt(len(truth)))
    assert truth.std() / truth.mean() == pytest.approx(cv, rel=0.15)
    assert np.median(survey) == pytest.approx(median, rel=0.06)
    assert abs(error.mean()) < 3 * error.std() / np.sqrt(len(error))
    assert np.median(np.abs(error)) == pytest.approx(median_error, rel=0.17)
    assert np.sqrt(np.mean(error**2)) == pytest.approx(rmse, rel=0.25)

    printed = read_csv(PUBLISHED / f"chile2007_design/{case['printed']}.csv")
    printed_cv = printed.numbers("cv")[1]
    assert survey.std() / survey.mean() < printed_cv / 1.8
    assert block.std() / block.mean() == pytest.approx(printed_cv, rel=0.35)
    assert np.median(block) == pytest.approx(printed.numbers("median_eggs_per_005m2")[1], rel=0.25)
