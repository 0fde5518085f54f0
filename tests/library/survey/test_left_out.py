import numpy as np
import pytest

from depm_qgis.base.errors import InputError
from depm_qgis.base.table import Table
from depm_qgis.survey.left_out import as_text, leave_out, read_reasons

TABLE = Table({"station": ["A", "B", "C", "D"]}, [2, 3, 5, 8])
LONLAT = np.arange(8.0).reshape(4, 2)


def test_each_reason_names_its_stations():
    table, lonlat, notes = leave_out(TABLE, LONLAT, "2, 8: net torn; at 12:30 too; 3: lost")
    assert (table.cells("station"), lonlat.tolist()) == (["C"], [[4, 5]])
    assert [(x.values["reason"], x.rows) for x in notes] == [
        ("net torn; at 12:30 too", (2, 8)),
        ("lost", (3,)),
    ]


@pytest.mark.parametrize("reason", ["torn", "two nets; 5: the worse", "5: first", "a\nb", "red, ñ"])
def test_no_reason_leaves_out_a_further_station(reason):
    assert list(read_reasons(as_text({2: reason}))) == [2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2, 3", "and why"),
        ("A: torn", "and why"),
        ("4: torn", "does not have"),
        ("2,3,5,8: x", "All"),
    ],
)
def test_what_cannot_be_left_out_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        leave_out(TABLE, LONLAT, text)
