import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.io.values.clock import clock_text, read_clock
from tests.support.notes import noted, warned

CHILE = dt.timezone(dt.timedelta(hours=-4))


def read(cells, *options):
    return read_clock(Table({"t": cells}), "t", *options)


@pytest.mark.parametrize(
    "cells",
    [
        [dt.time(2, 30), dt.time(14, 45), dt.time(0)],
        [dt.datetime(2020, 1, 1, *time) for time in ((2, 30), (14, 45), (0, 0))],
        [dt.datetime(2020, 1, 1, *time, tzinfo=CHILE) for time in ((2, 30), (14, 45), (0, 0))],
        ["02:30", "14:45:00", "24:00"],
        ["2h30", " 14:45 hrs", "0 h"],
        ["2:30 AM", "2:45 p. m.", "12:00 am"],
        ["0230", "1445", "2400"],
        ["2020-01-01T02:30:00", "2020-01-01 14:45:00.000-04:00", "03/04/2019 0:00"],
        ["2,5", "14,75", "24"],
        ["02:30", 1445, "0000"],
        [230, 1445, 0],
        [23000, 144500, 0],
        [2.5, 14.75, 24.0],
        [2.5 / 24, 14.75 / 24, 0.0],
        [43831 + 2.5 / 24, 43832 + 14.75 / 24, 43833],
    ],
)
def test_usual_spellings(cells):
    clock = read([*cells, None, "s/i", -999])
    assert clock.hours == pytest.approx([2.5, 14.75, 0, *[np.nan] * 3], nan_ok=True)
    assert not warned(clock)
    assert "taken_as_local_time" in noted(clock)


@pytest.mark.parametrize(
    "cells",
    [
        ["02:30", "25:00"],
        ["02:30", "14:60"],
        ["02:30", "noon"],
        ["02:30", "13:00 pm"],
        ["02:30", "2020-01-01"],
        [dt.time(1), dt.date(2020, 1, 1)],
        [230, 1475],
        [2.5, -1],
        [2, 25, 14],
        [2, 1430, 14],
        [0.1, 14.5, 0.2, 0.3, 0.9],
    ],
)
def test_what_is_no_time_is_named(cells):
    with pytest.raises(InputError, match="not a time of day at row 2"):
        read(cells)


@pytest.mark.parametrize("cells", [[43831, 43832], [dt.datetime(2020, 1, d) for d in range(1, 7)]])
def test_dates_alone_are_refused(cells):
    with pytest.raises(InputError, match="without a time of day"):
        read(cells)


def test_point_before_minutes_is_warned_of_until_the_format_is_given():
    few, many = [14.30, 2.15], [hour + (5 * hour + 1) / 100 for hour in range(11)]
    assert read(few).hours == pytest.approx(few)
    assert read(many).hours[-1] == pytest.approx(10 + 51 / 60)
    assert "ambiguous_time_format" in warned(read(few))
    assert "ambiguous_time_format" in warned(read(many))
    stated = read(few, None, "hours_minutes")
    assert (stated.hours.tolist(), warned(stated)) == ([14.5, 2.25], {})


def test_times_to_ten_minutes_are_not_taken_for_decimal_hours():
    cells = [hour + tens / 10 for hour in (2, 9, 23) for tens in range(6)]
    assert read(cells).hours[-1] == pytest.approx(23 + 50 / 60)


def test_offset_moves_utc_and_other_zones_to_local_time():
    cells = ["02:30", "2020-01-01T02:30Z", "03:30+01:00", dt.time(22, 30, tzinfo=CHILE), 2.5]
    assert read(cells, -4).hours.tolist() == [22.5] * 5
    assert "marked_as_utc" in warned(read(cells[:2]))


def test_suspect_columns_are_said():
    assert warned(read(["12:00"] * 5))["constant_time"].values["time"] == "12:00"
    assert "twelve_hour_clock" in warned(read([f"{1 + i % 12}:10" for i in range(24)]))


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.integers(0, 1439), max_size=20))
def test_any_column_is_read_right(minutes):
    minutes = np.array([*minutes, *[827] * (1 + len(minutes))])
    hhmm = minutes // 60 * 100 + minutes % 60
    for cells in (minutes / 60, minutes / 1440, hhmm, [clock_text(m / 60) for m in minutes]):
        assert read(cells, 1).hours == pytest.approx((minutes / 60 + 1) % 24)


def test_an_impossible_offset_is_refused_and_a_name_with_utc_is_warned_of():
    table = Table({"hora_utc": ["02:30"]})
    with pytest.raises(InputError, match="−12 to 14"):
        read_clock(table, "hora_utc", 99)
    assert "marked_as_utc" in warned(read_clock(table, "hora_utc"))
