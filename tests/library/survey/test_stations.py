import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.survey.stations import Stations
from tests.support.notes import warned
from tests.support.surveys import lattice, stations_at


def test_null_is_never_zero():
    table = Table({"station": list("ABCDEF"), "eggs": [3, None, 0, 5, 2, 1]})
    lonlat = [(0, 0), (0, 1), (1, 0), (np.nan, np.nan), (1, 1), (2, 2)]
    stations = Stations.locate(table, lonlat).counted("eggs")
    assert stations.table.cells("eggs") == [3, 0, 2, 1]
    assert [note.values["rows"] for note in stations.notes] == ["row 4 (D)", "row 2 (B)"]


def test_a_tow_without_effort_is_named_and_left_out():
    stations = stations_at(lattice(1, 3), eggs=[10, 20, 5], m2=[1, 2, 0]).counted(
        "eggs", effort="m2"
    )
    assert list(stations.table.numbers("eggs") / stations.effort_m2("m2")) == [10, 10]
    assert warned(stations)["stations_skipped"].rows == (3,)


def test_text_among_counts_is_refused():
    with pytest.raises(InputError, match="“eggs” is not a number at row 2"):
        stations_at(lattice(1, 3), eggs=[1, ">200", 3]).counted("eggs")


def test_a_negative_count_is_named_and_left_out():
    stations = stations_at(lattice(1, 3), eggs=[1, -1, 3]).counted("eggs")
    assert stations.counts("eggs").tolist() == [1, 3]
    assert warned(stations)["missing_value_codes"].values["rows"] == "row 2: “-1”"


@pytest.mark.parametrize(
    ("last", "message"),
    [((500_000, 7e6), "not a longitude"), ((70, 20), "from the survey's centre")],
)
def test_impossible_positions_are_refused(last, message):
    with pytest.raises(InputError, match=f"{message}.*row 31"):
        Stations.locate(Table({}, range(1, 32)), [(-70, -20)] * 30 + [last])


@pytest.mark.parametrize(
    ("field", "area_m2"),
    [
        ("eggs_10m2", 10),
        ("Huevos/0,05 m²", 0.05),
        ("eggs_km2", 1e6),
        ("eggs_2020_10m2", 10),
        ("eggs_m2", 1),
        ("day2_m2", 1),
    ],
)
def test_a_density_is_per_m2_whatever_area_its_name_shows(field, area_m2):
    table = Table({field: [0, 30, -9]})
    stations = Stations.locate(table, [(-71, -20), (-71, -21), (-72, -20)]).counted(field)
    assert stations.density(field).tolist() == [0, 30 / area_m2]
    assert (stations.counts(field) / stations.effort_m2(None)).tolist() == [0, 30 / area_m2]
    assert ("area_from_name" in warned(stations)) == (area_m2 != 1)
