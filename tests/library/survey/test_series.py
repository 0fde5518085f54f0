"""Splitting a layer into groups, their common boundary, and the name of a survey."""

import datetime as dt
from itertools import pairwise

import numpy as np
import pytest
import shapely

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.survey.boundary.common import common_outline, reach_km, unsampled
from depm_qgis.survey.boundary.drawing import own_outline
from depm_qgis.survey.grid import Grid
from depm_qgis.survey.identity import Identity
from depm_qgis.survey.series import Timeline, split_series
from tests.support.notes import noted
from tests.support.surveys import OPEN_SEA, lattice, stations_at

XY = lattice(6, 10, 20, 8)


def outline(xy):
    return own_outline(stations_at(xy), None, None)


def names(table, *fields, year=None):
    return [group.name for group in split_series(Table(table), fields, year)[0]]


def test_groups_are_in_order_of_time_or_else_of_name():
    assert names({"leg": ["T10", "T2", "t10"]}, "leg") == ["T2", "T10"]
    seasons = {"season": ["autumn", "spring"], "date": ["2020-10-01", "2020-04-01"]}
    assert names(seasons, "season") == ["spring", "autumn"]
    table = {"year": [2021.0, 2020.0, 2021.0], "period": [1, 2, 2]}
    assert names(table, "year", "period") == ["2020 2", "2021 1", "2021 2"]
    assert names(table, "period", "year", year=2021) == ["1 2021", "2 2021"]


def test_the_tows_dates_stand_for_years_but_a_cruises_date_names_it():
    tows = ["2019-12-29", "2019-12-30", "2019-12-31", "2020-01-01", "2020-12-30", "2020-12-31"]
    groups, notes = split_series(Table({"date": tows}), ["date"])
    assert [(x.name, len(x.rows)) for x in groups] == [("2019", 4), ("2020", 2)]
    assert "dates_as_years" in noted(notes)
    assert names({"start": ["2020-03-01", "2020-05-01"] * 3}, "start") == [
        "2020-03-01",
        "2020-05-01",
    ]


def test_rows_without_a_group_are_named_and_many_are_refused():
    groups, notes = split_series(Table({"year": [2020, None, 2021, " "]}), ["year"])
    assert (len(groups), noted(notes)["rows_without_group"].rows) == (2, (2, 4))
    with pytest.raises(InputError, match="“year” is empty at row 2, row 3"):
        names({"year": [2020, None, None]}, "year")
    with pytest.raises(InputError, match="one name"):
        names({"a": ["x y", "x"], "b": ["z", "y z"]}, "a", "b")


@pytest.mark.parametrize(("days", "step"), [(400, "year"), (40, "month"), (3, "day"), (0, "day")])
def test_no_two_groups_are_on_show_at_once(days, step):
    dates = [dt.date(2020, 3, 1) + dt.timedelta(days * i) for i in range(5)]
    groups = split_series(Table({"leg": list("edcba"), "date": dates}), ["leg"])[0]
    timeline = Timeline.of(groups)
    assert timeline.step == step
    assert all(a[0] < a[1] <= b[0] < b[1] for a, b in pairwise(timeline.spans))
    assert not days or all(a <= x < b for x, (a, b) in zip(dates, timeline.spans, strict=True))


@pytest.mark.parametrize("count", [2, 5, 45])
def test_the_common_boundary_is_the_water_within_half_of_the_outlines(count):
    rng, whole = np.random.default_rng(count), outline(XY)
    boxes = shapely.box(*rng.uniform(-60, -10, (2, count)), *rng.uniform(10, 60, (2, count)))
    found = common_outline([type(whole)(box, whole.edge, 8) for box in boxes]).polygon
    points = rng.uniform(-60, 60, (2, 4000))
    votes = np.mean([shapely.contains_xy(box, *points) for box in boxes], axis=0)
    wrong = shapely.contains_xy(found, *points) != (votes >= 0.5)
    assert wrong.mean() <= (0.04 if count > 41 else 0.001)  # Batches vote apart.


def test_repeat_visits_a_short_year_and_a_long_one_leave_the_boundary_as_planned():
    rng = np.random.default_rng(0)
    years = [XY, XY, XY, XY[:30], np.vstack([XY, XY[-10:] + np.array([0, 20])])]
    outlines = [outline(xy + rng.normal(0, 0.3, xy.shape)) for xy in years]
    assert common_outline(outlines).polygon.area == pytest.approx(60 * 20 * 8, rel=0.01)


def test_groups_in_different_water_are_refused():
    with pytest.raises(InputError, match="as strata"):
        common_outline([outline(XY + np.array([0, north])) for north in (0, 200, 400)])


@pytest.mark.parametrize(("transects", "share"), [(6, 0), (4, 1 / 3), (3, 1 / 2)])
def test_the_unsampled_share_is_that_of_the_missed_transects(transects, share):
    whole, xy = outline(XY), XY[: 10 * transects]
    grid = Grid.over(OPEN_SEA, whole.polygon, 1)
    missed = unsampled(grid.xy, xy, outline(xy), reach_km([whole]))
    assert missed.mean() == pytest.approx(share, abs=0.01)
    assert grid.shape_of(missed).area == pytest.approx(missed.sum())


@pytest.mark.parametrize(
    ("columns", "source", "name"),
    [
        ({"year": [2019, 2019]}, "gulf", "gulf 2019"),
        ({"year": [2019, 2019]}, "gulf_2019", "gulf_2019"),
        ({"Año": [1991, 2019]}, "Stations · gulf", "gulf 1991–2019"),
        ({"cruise": ["MPH08"] * 2, "fecha": ["2008-08-30"] * 2}, "", "MPH08 2008"),
        ({"Year": [2019] * 2, "Period": [5, 5]}, "west", "west 2019 Period 5"),
        ({"year": ["1,234", "x"]}, "odd", "odd"),
    ],
)
def test_a_survey_is_named_by_its_source_cruise_year_and_period(columns, source, name):
    assert Identity.of(Table(columns), source).name == name


def test_only_the_chosen_years_dates_and_ships_are_given():
    dates = ["2019-05-02", "2019-05-09", "2022-05-01"]
    table = Table({"date": dates, "Buque": ["Olaya", "Humboldt", "Flores"]})
    facts = Identity.of(table, "tows", "Spring", 2019).facts
    assert list(facts.values()) == ["Spring", "2019-05-02 – 2019-05-09", "Humboldt, Olaya"]
