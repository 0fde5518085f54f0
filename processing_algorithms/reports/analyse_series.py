from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterEnum

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators import ESTIMATORS
from ...depm_qgis.report.series import series_report
from ...depm_qgis.workflow.products import REPORT
from ...depm_qgis.workflow.series import products
from ...depm_qgis.workflow.series.analysis import analyse_series
from ...depm_qgis.workflow.series.folder import check_folder, leftovers
from ...depm_qgis.workflow.series.request import SeriesRequest
from ..framework.algorithm import Form, Inputs, Log, Outputs, Results
from ..framework.two_steps import LastStep, TwoStepAlgorithm
from ..parameters import analysis
from ..parameters import survey as survey_form
from .folder import announce, claim_folder, declare_folder, log_results, write_report
from .series_folder import SeriesFolder


class AnalyseSeries(TwoStepAlgorithm):
    def displayName(self) -> str:
        return tr("Analyse series")

    def explanation(self) -> str:
        return tr(
            "Analyses many surveys of the same water in one run, on one boundary.\n\n"
            "Give one layer with all the stations, and the field that tells the surveys apart: "
            "the year, period, cruise or species. Each group gets the totals and maps that "
            "“Analyse survey” would give it. Stages and adults add P0, Z and biomass.\n\n"
            "Give the official survey area if there is one. Left out, the boundary is the water "
            "that half or more of the groups sampled. The report says how much of it each group "
            "left unsampled, and names any group that failed.\n\n"
            "The folder holds a report with the series and small maps, a PDF with a page for each "
            "group, and a QGIS project whose layers play in the Temporal Controller."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        help = tr(
            "The field that tells the surveys apart, or several, such as year and period. A field "
            "with the date of each tow stands for the year."
        )
        form.field("GROUP", tr("One survey for each"), help, several=True)
        analysis.declare_analysis(form)
        titles = {kind.name: kind.titles().alone for kind in ESTIMATORS}
        choice = QgsProcessingParameterEnum(
            "ESTIMATORS", tr("Estimators"), list(titles.values()), True, None, True
        )
        choice.setMetadata({"names": list(titles)})
        form.add(choice, tr("Those to run for each group. Left out, all. Fewer are quicker."))
        declare_folder(form, "TEMPORARY_OUTPUT")  # A script may want only the table.
        help = tr("A row for each group and estimator.")
        form.layer_output("OUTPUT", tr("Totals of the series"), help, "table")
        help = tr(
            "With stages and adults: P0, Z and biomass, as “Index for stock assessment” reads them."
        )
        form.layer_output("BIOMASS", tr("Biomass of the series"), help, "table", by_default=False)
        form.number_outputs(**products.number_labels())

    def first_step(self, given: Inputs, out: Outputs, log: Log) -> LastStep:
        chosen = given.read("Enums", "ESTIMATORS") if given.has("ESTIMATORS") else ()
        request = SeriesRequest.of(
            *given.positions("STATIONS"),
            lambda stations: analysis.read_request(given, stations),
            group=given.fields("GROUP"),
            estimators=[ESTIMATORS[i].name for i in chosen],
            year=given.plain("YEAR"),
        )
        path = claim_folder(given, out)
        check_folder(path, request, with_project=True)
        series = analyse_series(request, part(log.progress, 0, 0.8))
        log.say(*series.notes, *leftovers(series, path))
        log.share(series)
        folder = SeriesFolder.write(series, path, given, out)
        out.layer("OUTPUT", products.totals_table(series))
        out.layer("BIOMASS", products.biomass_table(series))
        log.progress(0.87)
        places = write_report(series_report(series), path, given, out)
        out.fill_sinks()  # While the worker's context lives.
        load = given.switch("LOAD_RESULTS")

        def last_step(project: Any, log: Log) -> Results:
            folder.finish(out, project, log.feedback.pushWarning, load=load)
            log_results(log, products.summary(series))
            if load:
                announce(products.headline(series), path / REPORT, log)
            return {**products.numbers(series), **places, **out.written}

        return last_step
