import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depm_qgis.base.errors import InputError
from depm_qgis.base.numerals import Marks, read_column
from depm_qgis.base.table import Table

seeded = settings(derandomize=True, deadline=None, max_examples=200, database=None)
amounts = st.builds(
    lambda digits, places: Decimal(digits).scaleb(-places),
    st.integers(-(10**9), 10**9) | st.integers(-99_999, 99_999),
    st.integers(0, 5),
)
STYLES = [(".", ""), (".", ","), (".", " "), (",", ""), (",", "."), (",", "\u00a0")]


def typed(amount, decimal, thousands, minus="-"):
    return f"{amount:,f}".translate(str.maketrans({".": decimal, ",": thousands, "-": minus}))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["14,5", "15,25", "1,234"], [14.5, 15.25, 1.234]),
        (["1.234", "2"], [1.234, 2]),
        (["1.234,5", "1.234", "1,234"], [1234.5, 1234, 1.234]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1 234,5", "12\u202f000"], [1234.5, 12000]),
        (["0,123", "1234,567"], [0.123, 1234.567]),
        (["−3", " +4 ", "１２", "1,5e3", ".5"], [-3, 4, 12, 1500, 0.5]),
        (["14,5", "15.25"], [14.5, 15.25]),
        (["NA", "s/i", "-", "", None, "-999", -9999.0, "-999,0"], [math.nan] * 8),
    ],
)
def test_spellings(cells, expected):
    np.testing.assert_array_equal(Table({"x": cells}).numbers("x"), expected)


@pytest.mark.parametrize(
    "columns",
    [
        {"x": ["1,234", "12"]},
        {"x": ["1,234", "14.5"]},
        {"x": ["1.234", "14,5"]},
        {"x": ["1.234", "12"], "y": ["0,5", "1"]},
        {"x": ["1,234", "12"], "y": ["0.5", "1"]},
    ],
)
def test_ambiguous_mark_is_refused_with_its_row_and_the_fix(columns):
    with pytest.raises(InputError, match=r"“x”.*row 1: “1[.,]234”.*DECIMAL_MARK"):
        Table(columns).numbers("x")


def test_other_columns_and_rows_that_have_gone_show_the_mark():
    table = Table({"x": ["1,234", "2"], "y": ["0,5", "1"], "z": ["1.234", "1.234,5"]})
    first = table.take(np.array([0])).take(np.array([0]))
    assert (first.numbers("x"), first.numbers("z")) == (1.234, 1234)


@pytest.mark.parametrize(
    "text", [">200", "2000+", "1,2,3", "1.23.4", "12 34", "10²", "1_000", "inf", "1e999", "5-"]
)
def test_other_text_is_named(text):
    with pytest.raises(InputError, match="not a number at row 2"):
        Table({"x": ["1", text]}).numbers("x")


@seeded
@given(st.lists(amounts, min_size=1, max_size=5), st.sampled_from(STYLES), st.sampled_from("-−"))
def test_a_column_is_read_rightly_or_refused(values, style, minus):
    cells = [typed(value, *style, minus) for value in values]
    expected = [float(value) for value in values]
    assert read_column(cells, Marks.stated(style[0])) == expected
    # With no comma and no second point, nothing tells 1.234 from a column of decimal points.
    if style != (",", ".") or any("," in cell or cell.count(".") > 1 for cell in cells):
        read = read_column(cells)
        assert None in read or read == expected


@seeded
@given(st.text("0123456789.,+-eE ", max_size=9))
def test_whatever_python_reads_is_read_alike(text):
    (value,) = read_column([text])
    try:
        assert value == float(text)
    except ValueError:
        assert value is None or math.isnan(value) or set(text) & {",", " "} or text.count(".") > 1
