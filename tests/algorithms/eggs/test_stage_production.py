import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.support.data import shared_file
from tests.support.notes import warned
from tests.support.qgis import TEMPORARY, points_km, run
from tests.support.surveys import lattice

MACKEREL = {"COUNT": "eggs", "TEMPERATURE": "T", "DURATION_A": 6.90, "DURATION_B": 1.31}
HOURS_AT_10 = np.exp(6.90) * 10**-1.31


def uniform(temperature=None, **parameters):
    stations = points_km(lattice(), eggs=[30] * 60, T=temperature or [10.0] * 60)
    return run("stage_production", STATIONS=stations, **{**MACKEREL, **parameters})


def test_mackerel_survey_of_2019(tmp_path):
    sheet = run("import_stations", FILE=str(shared_file("megs2019/stations.csv")))
    fields = {"COUNT": "Raised_MacStage1", "EFFORT": "effort_m2", "TEMPERATURE": "Temp20m"}
    more = {"SECOND_TEMPERATURE": "TempSur(5m)", "REPORT": str(tmp_path / "r.html")}
    done = run("stage_production", STATIONS=sheet.layer(), **MACKEREL | fields | more)
    assert done["STATION_MEAN"] == pytest.approx(10.845, abs=5e-4)
    assert done.column("density").mean() == pytest.approx(20.470, abs=5e-4)
    by_tile = done.column("production") @ done.column("area_km2") * 1e6
    assert done["TOTAL"] == pytest.approx(by_tile)
    assert 0.05 < done["CV"] < 0.5


def test_mortality_correction_has_its_closed_form():
    done = uniform(FIXED_Z=0.4, SUMMARY=TEMPORARY)
    lost = 0.4 * HOURS_AT_10 / 24
    production = 30 * 24 / HOURS_AT_10 * lost / (1 - np.exp(-lost))
    assert done["TOTAL"] == pytest.approx(production * done["AREA_KM2"] * 1e6)
    assert done.column("total", "SUMMARY") == pytest.approx([done["TOTAL"]])


def test_second_temperature_fills_only_the_gaps_of_the_first():
    stations = points_km(lattice(), eggs=[30] * 60, T=[None] + [10.0] * 59, top=[12.0] * 60)
    done = run("stage_production", STATIONS=stations, SECOND_TEMPERATURE="top", **MACKEREL)
    assert done.column("duration_h")[:2] == pytest.approx(HOURS_AT_10 * np.array([1.2**-1.31, 1]))


@pytest.mark.parametrize(
    ("preset", "a", "b"), [(0, 6.90, 1.31), (1, 7.76, 1.61), (2, 7.713, 1.608)]
)
def test_presets_have_their_published_numbers(preset, a, b):
    done = uniform(STAGE_DURATION=preset, DURATION_A=None, DURATION_B=None)
    assert done.rows()[0]["duration_h"] == pytest.approx(np.exp(a) * 10**-b)


def test_station_without_temperature_is_named_and_keeps_its_area():
    done = uniform([None] + [283.15] * 59)
    assert warned(done)["no_temperature"].rows == (1,)
    assert done.rows()[0]["production"] is None
    assert done["TOTAL"] == pytest.approx(uniform()["TOTAL"])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"temperature": [0.0] + [3.0] * 59}, "not above 0 °C at row 1"),
        ({"temperature": [None] * 60}, "No station has a temperature"),
        ({"DURATION_B": -1.31}, "over 40 days"),
        ({"STAGE_DURATION": 0}, "Give either"),
        ({"DURATION_A": None, "DURATION_B": None}, "Give either"),
    ],
)
def test_impossible_durations_are_refused(parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        uniform(**parameters)
