import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.io.values.dates import parse_dates


def dates(*cells, order=None):
    table = Table({"d": cells})
    parsed = parse_dates(table, "d", order)
    table.refuse(parsed.unreadable, "d", "is not a date")
    return parsed.days


@pytest.mark.parametrize(
    "cell",
    [
        *("2019-04-23", "2019/4/23", "23/04/2019", "4/23/2019", "23.04.2019", "20190423", 20190423),
        *("23 de abril de 2019", "23-ABR-19", "23Apr2019", "April 23rd, 2019", "2019 Apr 23"),
        *("martes, 23 de abril del 2019", "2019-04-23T02:30:00Z", "23/04/2019 2:30 PM"),
        *(43578, 43578.6, "43578,6", dt.datetime(2019, 4, 23, 5), dt.date(2019, 4, 23)),
    ],
)
def test_spellings(cell):
    assert dates(cell, "s/i", -999, "-999") == [dt.date(2019, 4, 23), None, None, None]


def test_one_date_settles_the_column():
    assert dates("03/04/2019", "13/04/2019")[0] == dt.date(2019, 4, 3)
    assert dates("03/04/2019", "04/13/2019")[0] == dt.date(2019, 3, 4)
    assert dates("25/08/81", "02/09/81")[1] == dt.date(1981, 9, 2)


@pytest.mark.parametrize("cells", [("03/04/2019", "04/04/2019"), ("19/08/15", "19/08/30")])
def test_an_open_order_is_refused_and_the_parameter_named(cells):
    with pytest.raises(InputError, match=r"row 1.*DATE_ORDER"):
        dates(*cells)
    assert dates(*cells, order="day_first")[0].day == int(cells[0][:2])


def test_mixed_orders_are_refused():
    with pytest.raises(InputError, match=r"row 1: “13/04/2019”, row 2: “04/13/2019”"):
        dates("13/04/2019", "04/13/2019")


@pytest.mark.parametrize("cell", ["2019-02-30", "31/31/2019", "030419", 2019, "soon", True])
def test_what_is_no_date_is_named(cell):
    with pytest.raises(InputError, match="not a date at row 2"):
        dates("2019-04-23", cell)


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.dates(dt.date(1960, 1, 1), dt.date(2040, 1, 1)), min_size=1, max_size=4),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%Y.%m.%d", "%d-%m-%y", "%m/%d/%y", "%Y%m%d"]),
)
def test_a_column_is_read_rightly_or_refused(days, form):
    try:
        assert dates(*(day.strftime(form) for day in days)) == days
    except InputError as error:
        assert "DATE_ORDER" in str(error)
