import datetime as dt

import pytest

from depm_qgis.base.errors import InputError, LimitError
from depm_qgis.io.stations.reading import ImportOptions
from depm_qgis.io.tables.sheet import SheetOptions, read_sheet
from depm_qgis.survey.importing import import_stations
from tests.support.data import PUBLISHED
from tests.support.notes import noted, warned
from tests.support.sheets import CLEAN, text_file, zip_file

openpyxl = pytest.importorskip("openpyxl")


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def read(book, folder, **options):
    book.save(folder / "libro.xlsx")
    return read_sheet(folder / "libro.xlsx", SheetOptions(**options))


def ods(folder, *tables, styles=""):
    spaces = " ".join(f'xmlns:{x}="urn:{x}"' for x in ("office", "table", "text", "style", "calc"))
    content = f"<office:document {spaces}>{styles}{''.join(tables)}</office:document>"
    return zip_file(folder / "libro.ods", {"content.xml": content})


def table(*rows, name="Hoja1", more=""):
    return f'<table:table table:name="{name}" {more}>{"".join(rows)}</table:table>'


def row(*cells, times=1):
    start = f'<table:table-row table:number-rows-repeated="{times}">'
    return f"{start}{''.join(cells)}</table:table-row>"


def cell(value=None, kind="float", *, times=1, more="", shown=""):
    if value is not None and kind == "string":
        more, shown = f'{more} office:value-type="string"', value
    elif value is not None:
        name = f"{kind}-value" if kind in ("date", "time") else "value"
        more += f' office:value-type="{kind}" office:{name}="{value}"'
    start = f'<table:table-cell table:number-columns-repeated="{times}" {more}>'
    return f"{start}<text:p>{shown}</text:p></table:table-cell>"


def names(*texts):
    return row(*(cell(text, "string") for text in texts))


@pytest.mark.parametrize("epoch", ["CALENDAR_WINDOWS_1900", "CALENDAR_MAC_1904"])
def test_xlsx_gives_the_same_table_as_csv(tmp_path, epoch):
    clean = read_sheet(text_file(tmp_path, CLEAN)).table
    book = workbook([["Crucero"], [], clean.fields, *(list(x.values()) for x in clean.rows())])
    book.epoch = getattr(openpyxl.utils.datetime, epoch)
    book.active.merge_cells("A1:K1")
    found = read(book, tmp_path).table
    assert list(found.rows()) == list(clean.rows())
    assert found.row_numbers.tolist() == [4, 5, 6, 7]


@pytest.mark.parametrize(
    ("value", "style", "expected"),
    [
        (43578.5, "[$-340A]dd/mm/yyyy hh:mm", dt.datetime(2019, 4, 23, 12)),
        (43578, 'd "de" mmmm', dt.date(2019, 4, 23)),
        (43578, '0.0 "days";[Red]0', 43578),
        (1250, r"#,##0\ \m", 1250),
        (1.0, "h:mm", "24:00:00"),
        (1.5, "[h]:mm", "36:00:00"),
        (0.05125, "0.0%", 5.125),
    ],
)
def test_xlsx_number_formats(tmp_path, value, style, expected):
    book = workbook([["a", "b"], [1, value]])
    book.active["B2"].number_format = style
    assert read(book, tmp_path).table.cells("b") == [expected]


def test_xlsx_errors_and_formulas_without_a_value_are_named(tmp_path):
    sheet = read(workbook([["a", "b"], [1, 2.5], [2, "#DIV/0!"], [3, "=A2*2"]]), tmp_path)
    assert sheet.table.cells("b") == [2.5, None, None]
    assert warned(sheet)["text_among_numbers"].values["rows"] == "row 3: “#DIV/0!”, row 4: “=A2*2”"


def test_xlsx_merged_header_and_merged_stations(tmp_path):
    book = workbook(
        [
            ["Estación", "Latitud", None, "Estadio", None, None],
            [None, "grados", "min", 1, 2, 3],
            ["E1", 18, 30.5, 0, 4, 5],
            [None, 18, 31.5, 1, 2, 3],
        ]
    )
    for cells in ("A1:A2", "B1:C1", "D1:F1", "A3:A4"):
        book.active.merge_cells(cells)
    sheet = read(book, tmp_path)
    assert sheet.table.fields == (
        *("Estación", "Latitud grados", "Latitud min", "Estadio 1", "Estadio 2", "Estadio 3"),
    )
    assert sheet.table.cells("Estación") == ["E1", "E1"]
    assert "merged_cells" in noted(sheet)


def test_xlsx_sheets(tmp_path):
    book = workbook([["Read me first"]])
    for year in (2017, 2018, 2019):
        page = book.create_sheet(f"Año {year}")
        page.append(["year", "week"])
        page.append([year, 1])
    book["Año 2017"].sheet_state = "hidden"
    first = read(book, tmp_path)
    assert first.table.cells("year") == [2018]
    assert "Año 2019" in warned(first)["other_sheets"].values["others"]
    for name in ("ano 2019", "4"):
        assert read(book, tmp_path, sheet=name).table.cells("year") == [2019]
    with pytest.raises(InputError, match="The sheets are: Sheet, Año 2017"):
        read(book, tmp_path, sheet="2020")


def test_ods_repeats_merges_and_types(tmp_path):
    error = cell(0, more='table:formula="of:=1/0" calc:value-type="error"', shown="#DIV/0!")
    sheet = read_sheet(
        ods(
            tmp_path,
            table(
                names("a", "b", "c", "date", "time", "my<text:s/><text:span>share</text:span>"),
                row(cell(times=1024), times=5),
                row(cell(0.5, times=3), cell("2019-04-23", "date"), cell(times=1020), times=2),
                row(
                    cell(7, more='table:number-rows-spanned="2"'),
                    cell(times=3),
                    cell("PT02H30M00S", "time"),
                    cell(0.054, "percentage"),
                ),
                row("<table:covered-table-cell/>", cell(8), error),
                row(cell(times=16384), times=1_048_000),
            ),
        )
    )
    assert sheet.table.row_numbers.tolist() == [7, 8, 9, 10]
    day = dt.date(2019, 4, 23)
    assert {field: sheet.table.cells(field) for field in sheet.table.fields} == {
        "a": [0.5, 0.5, 7, 7],
        "b": [0.5, 0.5, None, 8],
        "c": [0.5, 0.5, None, None],
        "c_text": [None, None, None, "#DIV/0!"],
        "date": [day, day, None, None],
        "time": [None, None, dt.time(2, 30), None],
        "my share": [None, None, 5.4, None],
    }


def test_ods_hidden_sheet_is_passed_over(tmp_path):
    style = '<style:style style:name="h"><style:p table:display="false"/></style:style>'
    hidden = table(names("a", "b"), row(cell(1, times=2)), name="Old", more='table:style-name="h"')
    path = ods(tmp_path, hidden, table(names("a", "b"), row(cell(2, times=2))), styles=style)
    assert read_sheet(path).table.cells("a") == [2]


@pytest.mark.parametrize(
    "filled", [row(cell(1, times=100), times=1_000_000), row(cell(1, times=16_384))]
)
def test_ods_filled_to_its_edge_is_refused_at_once(tmp_path, filled):
    with pytest.raises(LimitError):
        read_sheet(ods(tmp_path, table(names("a"), filled)))


def test_damaged_and_foreign_files(tmp_path):
    read(workbook([["a", "b"], [1, 2]]), tmp_path)
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "libro.xlsx").read_bytes()[:2000])
    foreign = zip_file(tmp_path / "photos.xlsx", {"a.txt": "a"})
    for path in (tmp_path / "cut.xlsx", foreign, ods(tmp_path, "<unclosed>")):
        with pytest.raises(InputError, match="is damaged"):
            read_sheet(path)
    (tmp_path / "old.xls").write_bytes(bytes.fromhex("D0CF11E0A1B11AE1"))
    with pytest.raises(InputError, match="save it as XLSX"):
        read_sheet(tmp_path / "old.xls")


@pytest.mark.parametrize("ending", ["xlsx", "ods", "csv"])
def test_files_saved_by_libreoffice_in_spanish(ending):
    options = SheetOptions(decimal_mark=",", date_order="day_first") if ending == "csv" else None
    path = PUBLISHED / "libreoffice" / f"book.{ending}"
    found = import_stations(path, ImportOptions(options or SheetOptions()))
    assert found.table.cells("Estación") == ["1.8", "1.9", "1.10", "1.11"]
    assert found.lonlat[0] == pytest.approx([-71 - 15.25 / 60, -18 - 30.5 / 60])
    assert str(found.table.cells("tow_time")[1]) == "2019-08-04 23:59:00"
    raised = [1234, 2 * 1235, 4 * 1236, 1237]
    assert found.table.numbers("eggs_m2") == pytest.approx([eggs / 0.05 for eggs in raised])
