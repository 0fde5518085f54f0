import datetime as dt

import numpy as np
import pytest
import shapely

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.io.stations.roles import Roles
from depm_qgis.survey.checks import check_survey
from tests.support.notes import noted, warned

START = dt.datetime(2019, 8, 3)


def survey():
    """Four transects of five stations 6′ apart, sailed at about six knots."""
    lonlat = [
        (-71 - 0.1 * (i if j % 2 else 4 - i), -18 - 0.2 * j) for j in range(4) for i in range(5)
    ]
    return np.array(lonlat), {
        "station": [f"E{i}" for i in range(20)],
        "eggs": [10] * 20,
        "E1": [4] * 20,
        "E2": [6] * 20,
        "effort": [0.05] * 20,
        "sst": [16 + i / 10 for i in range(20)],
        "depth": [500] * 20,
        "time": [START + dt.timedelta(hours=i) for i in range(20)],
    }


def found(lonlat, columns, *roles, **options):
    problems = check_survey(Table(columns), lonlat, *roles, **options).problems
    return list(zip(problems.cells("row"), problems.cells("problem"), strict=True))


def test_a_sound_survey_has_no_problem():
    lonlat, columns = survey()
    assert found(lonlat, columns) == []
    assert found(lonlat, {**columns, "depth": [-500] * 20}) == []
    assert found((lonlat + np.array([251.2 + 180, 180])) % 360 - 180, columns) == []


@pytest.mark.parametrize(
    ("field", "value", "kind"),
    [
        ("eggs", None, "missing_value"),
        ("eggs", 5, "impossible_count"),
        ("eggs", 1e7, "impossible_count"),
        ("E1", -1, "impossible_count"),
        ("effort", 0, "impossible_effort"),
        ("effort", 500, "unusual_effort"),
        ("sst", 162, "impossible_temperature"),
        ("sst", 1.62, "unusual_temperature"),
        ("sst", -999, "missing_value"),
        ("depth", -500, "impossible_depth"),
        ("depth", 50_000, "impossible_depth"),
        ("depth", ">200", "unreadable_value"),
        ("station", "E2", "repeated_name"),
        ("time", None, "missing_value"),
        ("time", "2019-08-03 25:00", "unreadable_value"),
        ("time", START + dt.timedelta(hours=6, minutes=5), "impossible_speed"),
    ],
)
def test_each_bad_value_is_found_at_its_row(field, value, kind):
    lonlat, columns = survey()
    columns[field][7] = value
    assert found(lonlat, columns) == [(8, kind)]


@pytest.mark.parametrize(
    ("position", "kind"),
    [
        ((np.nan, np.nan), "no_position"),
        ((350_000, 7_900_000), "impossible_position"),
        ((71.2, 18.2), "far_from_rest"),
        ((-73.0, -18.2), "far_from_rest"),
        ((-70.85, -18.2), "on_land"),
        ((-71.4, -18.00001), "repeated_position"),
    ],
)
def test_each_bad_position_is_found_at_its_row(position, kind):
    lonlat, _ = survey()
    lonlat[7] = position
    land = [shapely.box(-70.9, -30, -60, 0)]
    assert found(lonlat, {"a": range(20)}, land=land) == [(8, kind)]


def test_a_group_with_a_lost_sign_is_far():
    lonlat, _ = survey()
    lonlat[:4, 1] *= -1
    assert found(lonlat, {"a": range(20)}) == [(row, "far_from_rest") for row in (1, 2, 3, 4)]


def test_speed_is_by_the_great_circle_and_by_vessel():
    lonlat = np.array([[0.0, 60.0], [0.0, 61.0]])
    columns = {"fecha": ["23/04/2019"] * 2, "hora": ["10:00", "13:00"], "b": ["A", "B"]}
    (problem,) = check_survey(Table(columns), lonlat).problems.rows()
    assert "60 nautical miles and 180 minutes after row 1" in problem["message"]
    assert found(lonlat, columns, max_speed_knots=20) == []
    assert found(lonlat, columns, Roles(vessel="b")) == []


def test_what_was_not_checked_is_said():
    lonlat = np.array([[0.0, 60.0]])
    review = check_survey(Table({"date": ["03/04/2019"], "time": ["10:00"]}), lonlat)
    assert "times_unchecked" in warned(review)
    unchecked = noted(review)["fields_unchecked"].values["parameters"]
    assert unchecked == "COUNT, EFFORT, TEMPERATURE, DEPTH"
    assert found(lonlat * np.nan, {"eggs": [1]}) == [(1, "no_position")]
    with pytest.raises(InputError, match="no stations"):
        check_survey(Table({"eggs": []}), np.empty((0, 2)))
