import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.io.values.spacings import read_spacings


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("5,8,10", [5, 8, 10]),
        (" 10, 8, 5 ", [5, 8, 10]),
        ("4,5,8", [4, 5, 8]),
        ("5 8 10", [5, 8, 10]),
        ("2.5,5", [2.5, 5]),
        ("2,5;5;7,5", [2.5, 5, 7.5]),
        ("2,5 5 7,5", [2.5, 5, 7.5]),
        ("7,5;", [7.5]),
        ("10", [10]),
    ],
)
def test_lists_are_read(text, wanted):
    assert read_spacings(text, "X") == (wanted, ())


@pytest.mark.parametrize(
    "text",
    ["", ",", "five", "5,-8", "0,5", "2,5,5", "2,5, 4", "5,8 10,12,15", "1e3", "5-10", "nan"],
)
def test_doubtful_lists_are_refused(text):
    with pytest.raises(InputError, match="semicolons"):
        read_spacings(text, "X")


@pytest.mark.parametrize("text", ["7,5", "2,5", "7,5,10"])
def test_a_comma_that_may_be_a_decimal_mark_is_pointed_out(text):
    spacings, (note,) = read_spacings(text, "X")
    assert 5 in spacings
    assert (note.code, note.is_warning) == ("spacings_ambiguous", True)
