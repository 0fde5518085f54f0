import datetime as dt

import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.base.estimate import Estimate
from depm_qgis.base.table import Table
from depm_qgis.base.text import number
from depm_qgis.io.storage.spreadsheets import without_formulas


def test_rows_keep_their_numbers():
    table = Table({"x": ["1", "oops", "3", None]}).take(np.array([3, 1]))
    with pytest.raises(InputError, match="row 2: “oops”"):
        table.numbers("x")


def test_a_users_field_is_never_overwritten():
    table = Table({"Area": [1], "Area_1": [2]}).plus(area=[3])
    assert list(table.rows()) == [{"Area_2": 1, "Area_1": 2, "area": 3}]


def test_kinds():
    table = Table({"a": [1, None], "b": [1, 2.5], "c": [1, "x"], "d": [dt.date.max, None]})
    assert [table.kind(field) for field in table.fields] == ["integer", "real", "text", "date"]


def test_formulas_become_text_and_numbers_stay():
    table, changed = without_formulas(Table({"name": ["=1+1", "-5.5", "@x", "E1", -3]}))
    assert (table.cells("name"), changed) == (["'=1+1", "-5.5", "'@x", "E1", -3], 2)


def test_lognormal_interval():
    estimate = Estimate.lognormal(100, 50)
    assert (estimate.low, estimate.high) == pytest.approx((39.62, 252.40), abs=0.01)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.012345, "0.01235"),
        (1981, "1981"),
        (1206366.2, "1\u202f206\u202f366"),
        (6.50681e13, "6.51 × 10¹³"),
    ],
)
def test_numbers_for_reading(value, text):
    assert number(value) == text


def test_rows_that_have_gone_still_show_the_decimal_mark_after_columns_are_added():
    part = Table({"eggs": ["1,234", "0,5"]}).take(np.array([0])).plus(more=["2.345"])
    assert part.numbers("eggs")[0] == 1.234
    with pytest.raises(InputError, match="DECIMAL_MARK"):
        Table({"eggs": ["1,234"]}).plus(more=[1]).numbers("eggs")
    assert part.numbers("more")[0] == 2.345
