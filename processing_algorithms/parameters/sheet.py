"""The parameters that say which file to read, and settle what is ambiguous in it."""

from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.io.tables.sheet import SheetOptions
from ..framework.form import Form
from ..framework.inputs import Inputs

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".ods")


def declare_file(form: Form) -> None:
    help = tr("A CSV, TSV, XLSX or ODS file with a row of column names. It is not changed.")
    form.file("FILE", tr("File"), help, sheet_kinds())


def sheet_kinds() -> str:
    return f"{tr('Sheets')} (*{' *'.join(SUFFIXES)});;{tr('All files')} (*.*)"


def declare_sheet_options(form: Form) -> None:
    help = tr("The name or number of a workbook's sheet. Left out, the first with a fitting table.")
    form.text("SHEET", tr("Sheet"), help, optional=True)
    help = tr("The number of the row with the column names. Left out, it is found.")
    form.number("HEADER_ROW", tr("Header row"), help, low=1, whole=True)
    help = tr("Needed only where the file does not show whether 1,234 is about one or a thousand.")
    marks = {"auto": tr("Work it out"), ".": tr("Point (14.5)"), ",": tr("Comma (14,5)")}
    form.choice("DECIMAL_MARK", tr("Decimal mark"), help, marks)
    help = tr("Needed only where the file does not show whether 03/04/2019 is in April or March.")
    orders = {
        "auto": tr("Work it out"),
        "day_first": tr("Day, month, year"),
        "month_first": tr("Month, day, year"),
        "year_first": tr("Year, month, day"),
    }
    form.choice("DATE_ORDER", tr("Order of dates"), help, orders)


def read_sheet_options(given: Inputs) -> SheetOptions:
    mark, order = given.choice("DECIMAL_MARK"), given.choice("DATE_ORDER")
    return SheetOptions(
        sheet=given.optional_text("SHEET"),
        header_row=given.optional_integer("HEADER_ROW"),
        decimal_mark=None if mark == "auto" else mark,
        date_order=None if order == "auto" else order,
    )
