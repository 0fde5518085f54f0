import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.survey.quotient import quotients


def test_quotient_is_share_of_eggs_over_share_of_stations():
    table = quotients(np.array([1.0, 3, 0, 12]), np.array([0.3, 0.35, 0.39, 0.5]), 0.1).table
    assert table.cells("class_from") == [0.3, 0.5]
    assert table.numbers("quotient") == pytest.approx([(4 / 16) / (3 / 4), (12 / 16) / (1 / 4)])


def test_a_preference_is_found_whatever_the_order():
    random = np.random.default_rng(0)
    temperature = random.uniform(12, 20, 800)
    density = random.poisson(np.where(np.floor(temperature) == 15, 20, 2)).astype(float)
    table = quotients(density, temperature, 1).table
    assert table.cells("verdict") == ["avoided"] * 3 + ["preferred"] + ["avoided"] * 4
    backwards = quotients(density[::-1], temperature[::-1], 1).table
    assert backwards.cells("low") == pytest.approx(table.cells("low"))


def test_chance_passes_the_limits_one_time_in_twenty():
    random = np.random.default_rng(1)
    results = [
        quotients(random.gamma(1, size=200), random.random(200), 0.1, 399) for _ in range(60)
    ]
    passed = [result.table["verdict"] != "tolerated" for result in results]
    assert np.mean(passed) == pytest.approx(0.05, abs=0.025)


def test_no_eggs_is_said():
    with pytest.raises(InputError, match="No station has eggs"):
        quotients(np.zeros(5), np.arange(5.0))
