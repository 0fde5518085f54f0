import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.survey.stations import Stations
from tests.support.surveys import lattice, stations_at


def test_null_is_never_zero():
    table = Table({"station": list("ABCDEF"), "eggs": [3, None, 0, 5, 2, 1]})
    lonlat = [(0, 0), (0, 1), (1, 0), (np.nan, np.nan), (1, 1), (2, 2)]
    stations = Stations.locate(table, lonlat).counted("eggs")
    assert stations.table.cells("eggs") == [3, 0, 2, 1]
    assert "row 4 (D)" in stations.notes[0].text
    assert "row 2 (B)" in stations.notes[1].text


def test_a_tow_without_effort_is_named_and_left_out():
    stations = stations_at(lattice(1, 3), eggs=[10, 20, 5], m2=[1, 2, 0]).counted(
        "eggs", effort="m2"
    )
    assert list(stations.table.numbers("eggs") / stations.effort_m2("m2")) == [10, 10]
    assert "row 3" in stations.notes[0].text


@pytest.mark.parametrize(("cell", "fault"), [(-1, "is negative"), (">200", "is not a number")])
def test_impossible_counts_are_refused(cell, fault):
    with pytest.raises(InputError, match=f"“eggs” {fault} at row 2"):
        stations_at(lattice(1, 3), eggs=[1, cell, 3]).counted("eggs")


@pytest.mark.parametrize(
    ("last", "message"),
    [((500_000, 7e6), "not a longitude"), ((70, 20), "from the survey's centre")],
)
def test_impossible_positions_are_refused(last, message):
    with pytest.raises(InputError, match=f"{message}.*row 31"):
        Stations.locate(Table({}, range(1, 32)), [(-70, -20)] * 30 + [last])
