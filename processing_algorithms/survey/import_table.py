from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.io.tables.sheet import read_sheet
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import sheet as sheet_form


class ImportTable(Algorithm):
    def displayName(self) -> str:
        return tr("Import table")

    def explanation(self) -> str:
        return tr(
            "Reads a table of adults, incubated eggs or weekly indices as you keep it.\n\n"
            "Titles above the header, empty rows, totals, decimal commas and any usual way to "
            "write dates or missing values are understood. Each column keeps its name and gets "
            "its proper type. Text among numbers, such as >200, is named in the log and kept in a "
            "column of its own. Where the file could mean two things, the run stops and says "
            "which parameter settles it."
        )

    def declare(self, form: Form) -> None:
        sheet_form.declare_file(form)
        with form.advanced():
            sheet_form.declare_sheet_options(form)
        help = tr("The sheet's columns, with numbers as numbers and dates as dates.")
        form.layer_output("OUTPUT", tr("Table"), help, "table")
        form.number_outputs(ROW_COUNT=tr("Number of rows"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        options = sheet_form.read_sheet_options(given)
        sheet = read_sheet(given.path("FILE"), options, progress=log.progress)
        log.say(*sheet.notes)
        out.layer("OUTPUT", sheet.table)
        return {"ROW_COUNT": len(sheet.table)}
