import datetime as dt
import re

import pytest

from depm_qgis.base.errors import Cancelled, InputError, LimitError
from depm_qgis.io.tables.sheet import SheetOptions, read_sheet
from tests.support.notes import warned
from tests.support.sheets import CLEAN, text_file

HEADER, BODY = CLEAN.split("\n", 1)
SPANISH = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": SPANISH,
    "thousands points": SPANISH.replace("1250", "1.250").replace("1000", "1.000"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"').replace("1000", '"1,000"'),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "spaces": CLEAN.replace(",", " , "),
    "title": "Crucero 2019, zona norte\n\n" + CLEAN,
    "padded title": "Crucero,,,,,,,,,,\n" + CLEAN,
    "details": "Vessel:,Abate\nDate,2019-08-03\nTows,4\n" + CLEAN,
    "declared separator": "sep=;\n" + SPANISH,
    "empty rows": CLEAN.replace("\nE2", "\n,,,\n \nE2") + ",,,,,,,,,,\n\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "units row": f"{HEADER}\n,,hh:mm,°,°,m,°C,m²,,,\n{BODY}",
    "row of dashes": f"{HEADER}\n-,-,-,-,,,,,,,\n{BODY}",
    "group row": f",,,Position,,,,,Eggs,,\n{CLEAN}",
    "repeated header": CLEAN.replace("\nE4", f"\n{HEADER}\nE4"),
    "totals and a footnote": CLEAN + "Total,,,,,,,,1003,215,5\nSource: ship's log\n",
    "units in cells": re.sub(r",(1250.5|2300|80|400),", r",\1 m,", CLEAN),
    "day first": re.sub(r"2019-08-(\d\d)", r"\1/08/2019", CLEAN),
    "serials": re.sub(r"2019-08-(\d\d)", lambda day: str(43677 + int(day[1])), CLEAN),
    "separate accents": CLEAN.replace("Ñ", "N\u0303"),
    **{code: CLEAN.replace("80,,", f"80,{code},") for code in ("NA", "s/i", "-", "-999", "-999.0")},
}


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: read_sheet(text_file(tmp_path, text), SheetOptions(**options))


def test_columns_have_their_types_and_rows_their_numbers(read):
    table = read("Title\n\n" + CLEAN).table
    kinds = ["text", "date", "time", *["real"] * 5, *["integer"] * 3]
    assert [table.kind(field) for field in table.fields] == kinds
    assert list(list(table.rows())[2].values()) == [
        *("Ñ3", dt.date(2019, 8, 15), dt.time(23, 55), -19, -71.4, 80, None, 0.05, 3, 4, 5)
    ]
    assert table.row_numbers.tolist() == [4, 5, 6, 7]


@pytest.mark.parametrize("name", SAME)
def test_same_table_as_the_clean_file(read, name):
    assert list(read(SAME[name]).table.rows()) == list(read(CLEAN).table.rows())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, read, encoding):
    table = read_sheet(text_file(tmp_path, CLEAN, encoding, "other.TXT")).table
    assert list(table.rows()) == list(read(CLEAN).table.rows())


def test_text_among_numbers_is_named_and_kept(read):
    sheet = read("haul,depth\n1,>200\n\n2,150\n3,2000+\n")
    assert sheet.table.cells("depth") == [None, 150, None]
    assert sheet.table.cells("depth_text") == [">200", None, "2000+"]
    assert (
        warned(sheet)["text_among_numbers"].values["rows"]
        == "row 2 (1): “>200”, row 5 (3): “2000+”"
    )


def test_names_and_codes_stay_as_typed(read):
    sheet = read('station,square,tag,"a ""b"""\n1.1,48E6,007,=1+1\n1.10,48E5,012,<b>x</b>\n')
    assert [list(row.values()) for row in sheet.table.rows()] == [
        ["1.1", "48E6", "007", "=1+1"],
        ["1.10", "48E5", "012", "<b>x</b>"],
    ]
    assert sheet.table.fields[-1] == 'a "b"'


@pytest.mark.parametrize("rows", [",kg\n1,0.02\n", "1,0.02 kg\n"])
def test_kilograms_stay_in_the_name(read, rows):
    assert list(read("haul,weight\n" + rows).table.rows()) == [{"haul": 1, "weight (kg)": 0.02}]


def test_classes_with_letters_stay_whole(read):
    assert read("haul,maturity\n1,2\n1,3a\n1,4\n").table.cells("maturity") == ["2", "3a", "4"]


def test_a_stratum_called_media_is_no_mean(read):
    assert len(read("zona,peso\nNorte,12.5\nMedia,14\n").table) == 2


def test_the_total_of_one_of_our_own_tables_is_kept(read):
    table = read("format_version,stratum,w\n1,north,12\n1,south,14\n1,total,13\n").table
    assert table.cells("stratum") == ["north", "south", "total"]


def test_repeated_and_absent_names(read):
    assert read("a,A,,b\n1,2,3,\n").table.fields == ("a", "A_2", "column_3", "b")


def test_a_day_without_its_time_is_not_midnight(read):
    cells = read("a,when\n1,2019-08-03 14:00\n2,2019-08-04\n").table.cells("when")
    assert cells == ["2019-08-03 14:00:00", "2019-08-04"]


def test_ambiguous_numbers_and_dates_are_settled_by_their_parameters(read):
    text = "haul;eggs;date\n1;1,234;03/04/2019\n2;7;04/04/2019\n"
    with pytest.raises(InputError, match=r"row 2 \(1\): “1,234”.*DECIMAL_MARK"):
        read(text)
    with pytest.raises(InputError, match=r"“03/04/2019”.*DATE_ORDER"):
        read(text, decimal_mark=".")
    for mark, eggs in ((".", 1234), (",", 1.234)):
        row = next(read(text, decimal_mark=mark, date_order="month_first").table.rows())
        assert (row["eggs"], row["date"]) == (eggs, dt.date(2019, 3, 4))


@pytest.mark.parametrize(
    "text", ["eggs;effort\n1.234;0,05\n12;0,05\n", "haul;eggs\n1;1.234\n2;12\n"]
)
def test_a_point_before_three_digits_is_refused_in_a_spanish_file(read, text):
    with pytest.raises(InputError, match="DECIMAL_MARK"):
        read(text)


def test_positions_show_the_decimal_mark(read):
    assert read("lat;lon;w\n-18,508;-70,850;1,234\n").table.cells("w") == [1.234]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows of data"),
        (BODY, "No row of column names.*HEADER_ROW"),
        ("1,2,3\n4,5,6\n", "No row of column names"),
        (CLEAN.replace("16.85", "16,85"), "rows have more: 3"),
        (CLEAN.replace("E2", '"E2'), "quotation mark in row 3"),
        ("<html><table></table></html>", "web page"),
        ("\x01\x02\x03\x04", "not a table"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_file_that_was_cut_short_is_noticed(read):
    assert warned(read(CLEAN[:-8]))["uneven_rows"].rows == (5,)


def test_header_row_can_be_given(read):
    sheet = read("a,b,c,d\nx,0.5,,\n1,2,,\n", header_row=2)
    assert list(sheet.table.rows()) == [{"x": 1, "0.5": 2}]


def test_absent_and_oversized_files(tmp_path, read):
    with pytest.raises(InputError, match="Cannot read"):
        read_sheet(tmp_path / "absent.csv")
    with (tmp_path / "large.csv").open("wb") as stream:
        stream.truncate(300_000_000)
    with pytest.raises(LimitError, match="300 MB"):
        read_sheet(tmp_path / "large.csv")
    with pytest.raises(LimitError, match="cells"):
        read("a,b\n" + "1,2,3,4,5,6,7\n" * 900_000)


def test_can_be_cancelled(tmp_path):
    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        read_sheet(text_file(tmp_path, CLEAN), progress=cancel)
