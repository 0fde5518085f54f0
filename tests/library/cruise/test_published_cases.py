"""The two experiments of Claramunt et al. (2007), against 1,000 fields of another generator."""

from itertools import islice

import numpy as np
import pytest
from scipy.stats import variation

from depm_qgis.cruise.simulation.egg_model import EggModel
from depm_qgis.stats.geostat.model import Variogram
from tests.support.data import PUBLISHED, read_csv

REFERENCE_FIELDS = 1000
STARTS = range(0, 14, 2)
CASES = {
    "north": {
        "model": EggModel(2.536, Variogram("exponential", 1.581, 1.640, 3 * 28.08), 0.526),
        "shape": (850, 195),
        "layout": (47, 18, 21, 9),
        "printed": "table19_monte_carlo_north",
        "fields": 300,
        "expected": 33.25,
        "reference": (33.5, 0.23, 31.4, 0.32, 20.4, 1.24, -0.01, 0.19, 0.108),
    },
    "centre_south": {
        "model": EggModel(1.478, Variogram("exponential", 0, 2.537, 3 * 5.194), 0.2428),
        "shape": (800, 100),
        "layout": (42, 14, 8, 7),
        "printed": "table21_monte_carlo_centre_south",
        "fields": 400,
        "expected": 3.78,
        "reference": (3.77, 0.09, 3.42, 0.40, 2.78, 1.06, -0.02, 0.37, 0.204),
    },
}


def surveyed(case, fields, count):
    """Each field's own mean, that of the published layout, and that of as many adjacent cells.

    The layout is laid from several starts, so that most of the chance left is the reference's.
    """
    transects, apart, stations, spacing = case["layout"]

    def means(z, start):
        survey = z[start::apart, ::spacing][:transects, :stations]
        return z.mean(), survey.mean(), z[50 * start :][:transects, :stations].mean()

    images = (f.reshape(case["shape"]) for f in fields.stream(np.random.default_rng(1)))
    return np.transpose([[means(z, start) for start in STARTS] for z in islice(images, count)])


def figures(means):
    """In the order of a case's reference."""
    truth, survey, block = means.reshape(3, -1)
    error = survey / truth - 1
    return np.array(
        [
            *(truth.mean(), variation(truth)),
            *(np.median(survey), variation(survey)),
            *(np.median(block), variation(block)),
            *(error.mean(), np.sqrt(np.mean(error**2)), np.median(np.abs(error))),
        ]
    )


@pytest.mark.parametrize("name", CASES)
def test_published_layouts(name, rectangle):
    case = CASES[name]
    count = case["fields"]
    means = surveyed(case, rectangle(case["model"], *case["shape"])[1], count)
    assert case["model"].expected_density == pytest.approx(case["expected"], abs=0.005)

    again = np.random.default_rng(0).integers(count, size=(300, count))
    our_se = np.std([figures(means[..., fields]) for fields in again], axis=0)
    from_one_start = np.std([figures(means[:, f % len(STARTS), f]) for f in again], axis=0)
    se_of_gap = np.hypot(our_se, from_one_start * np.sqrt(count / REFERENCE_FIELDS))
    np.testing.assert_array_less(np.abs(figures(means) - case["reference"]) / se_of_gap, 3)

    printed_cv = read_csv(PUBLISHED / f"chile2007/{case['printed']}.csv").numbers("cv")[1]
    assert variation(means[1], axis=None) < printed_cv / 1.8
    assert variation(means[2], axis=None) == pytest.approx(printed_cv, rel=0.35)
