import json

import numpy as np
import pytest

from depm_qgis.eggs.incubation.species_file import preset
from depm_qgis.examples.anchoveta import FOLDER, SEED, simulate_survey
from depm_qgis.examples.eggs import Spawning
from tests.support.data import read_csv


def test_the_shipped_example_is_what_the_simulator_makes():
    survey, shipped = (
        simulate_survey(np.random.default_rng(SEED)),
        read_csv(FOLDER / "stations.csv"),
    )
    assert survey.truth == pytest.approx(json.loads((FOLDER / "truth.json").read_text()), rel=1e-4)
    assert survey.stations.numbers("eggs") == pytest.approx(shipped.numbers("eggs"))


def test_tows_catch_the_eggs_that_the_closed_form_expects():
    species, z, hours = preset("anchoveta_north"), 0.6, np.arange(4800) / 200
    spawning, temperature = Spawning(species, z, evenness=5), np.full(len(hours), 16.0)
    counts = spawning.tow(np.random.default_rng(0), np.full(len(hours), 100.0), temperature, hours)
    days = (1 - np.exp(-z * 49.05 / 24)) / z  # Eggs hatch at 49.05 h.
    assert counts.sum(axis=1).mean() == pytest.approx(100 * days, rel=0.015)
    assert spawning.days_in_the_water(temperature[:1]) == pytest.approx(days, rel=0.005)
