from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import Qgis, QgsProcessingParameterFolderDestination
from qgis.PyQt.QtCore import QUrl

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.report.eggs.wording import method_labels
from ...depm_qgis.report.whole_survey import survey_report
from ...depm_qgis.workflow import products
from ...depm_qgis.workflow.analysis import analyse
from ...depm_qgis.workflow.folder import check_folder
from ...depm_qgis.workflow.request import Request
from ..eggs import production_form
from ..framework.algorithm import Form, Inputs, Log, Outputs, Results
from ..framework.two_steps import LastStep, TwoStepAlgorithm
from ..layers.sources import Source
from ..parameters import adults as adult_form
from ..parameters import covariates
from ..parameters import eggs as egg_form
from ..parameters import survey as survey_form
from .survey_folder import SurveyFolder

_ANNOUNCED_S = 60


class AnalyseSurvey(TwoStepAlgorithm):
    def displayName(self) -> str:
        return tr("Analyse survey")

    def explanation(self) -> str:
        return tr(
            "Goes from a survey's stations to its maps and totals in one run.\n\n"
            "Give the stations, their egg count and the area that each tow sampled. You get the "
            "boundary, tiles, a kriged map, a GAM map, and the total by each method with its "
            "uncertainty. Temperature and depth improve the GAM.\n\n"
            "Add the stages, temperature, time and species to get daily egg production, mortality "
            "and a map of production. Add the adults too, to get spawning biomass.\n\n"
            "The folder holds a report, a QGIS project, a map as PDF, a GeoPackage and GeoTIFFs. "
            "Read the report's warnings before you use a number. The other algorithms give control "
            "over each step."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        help = tr(
            "Eggs of all stages in each tow. With stages it may be left out; if it is given, they "
            "are scaled to it."
        )
        form.field("COUNT", tr("Egg count"), help, optional=True, role="count")
        survey_form.declare_effort(form)
        egg_form.declare_temperature(form, optional=True)
        covariates.declare_depth(form, "depth")
        egg_form.declare_stages(form, optional=True)
        egg_form.declare_time(form, optional=True)
        egg_form.declare_species(form)
        help = tr(
            "A row for each fish or for each haul. Its fields are recognised by their usual "
            "English or Spanish names. For other names or methods, use “Adult parameters”."
        )
        form.layer("ADULTS", tr("Adults"), help, "table", optional=True)
        survey_form.declare_boundary(form)
        with form.advanced():
            self._declare_rare(form)
        folder = QgsProcessingParameterFolderDestination("OUTPUT_FOLDER", tr("Folder for results"))
        help = tr(
            "The results of an earlier run in this folder are replaced. Your own files never are."
        )
        form.add(folder, help)
        help = tr("The report is always written to the folder. Give a file for a further copy.")
        form.file_output("REPORT", tr("Report"), help, "HTML (*.html)", by_default=False)
        form.number_outputs(**products.number_labels())

    def _declare_rare(self, form: Form) -> None:
        survey_form.declare_stratum(form)
        survey_form.declare_cell(form)
        covariates.declare_rasters(form)
        egg_form.declare_time_format(form)
        egg_form.declare_peak(form)
        help = tr("How eggs are aged and the mortality curve is fitted. The report compares all.")
        form.choice("METHOD", tr("Method of egg production"), help, method_labels())
        production_form.declare_mortality(form)
        adult_form.declare_codes(form)
        adult_form.declare_follicle_scale(form)
        adult_form.declare_selection(form)
        help = tr(
            "Where the stations or the adults are of several years, only this year's are used. It "
            "also labels the result for a series."
        )
        form.number("YEAR", tr("Year"), help, whole=True)
        help = tr("Add the maps and tables to the open project, in a group of their own.")
        form.switch("LOAD_RESULTS", tr("Load the results"), help, default=True)

    def first_step(self, given: Inputs, out: Outputs, log: Log) -> LastStep:
        request = Request.of(
            given.plain,
            stations=given.stations(),  # First, since the results take its CRS.
            area=survey_form.read_area(given),
            adults=adult_form.read_adults(given) if given.has("ADULTS") else None,
            covariate_rasters=covariates.read_rasters(given),
        )
        path = Path(given.read("FileOutput", "OUTPUT_FOLDER"))
        # Before the long work, all that could refuse it.
        out.refuse_input(Source(path / products.GEOPACKAGE))
        check_folder(path, request, with_project=True)
        report, *_ = (
            out.claim(path / x) for x in (products.REPORT, products.PROJECT, products.MAP)
        )
        analysis = analyse(request, part(log.progress, 0, 0.75))
        log.say(*analysis.notes, *products.leftovers(analysis, path))
        folder = SurveyFolder.write(analysis, path, given, out)
        log.progress(0.8)
        html = out.html(survey_report(analysis))
        report.write_text(html, encoding="utf-8")
        copy = Path(given.read("FileOutput", "REPORT")) if out.wants("REPORT") else None
        if copy is not None and copy.resolve() != (path / products.REPORT).resolve():
            out.claim(copy).write_text(html, encoding="utf-8")
        summary, warned = products.summary(analysis), any(x.is_warning for x in log.notes)
        places = {"OUTPUT_FOLDER": str(path), "REPORT": str(copy or path / products.REPORT)}
        results: Results = {**products.numbers(analysis), **places}
        load = given.switch("LOAD_RESULTS")

        def last_step(project: Any, log: Log) -> Results:
            folder.finish(out, project, log.feedback.pushWarning, load=load)
            _log_results(log, summary)
            if load:
                _announce(products.headline(analysis), path / products.REPORT, warned=warned)
            return results

        return last_step


def _log_results(log: Log, lines: list[str]) -> None:
    log.show_notes()
    html = "<br>".join(map(escape, lines))
    log.feedback.pushFormattedMessage(f"<br><b>{html}</b><br>", "\n".join(lines))


def _announce(headline: str, report: Path, *, warned: bool) -> None:
    """In the desktop's message bar, since QGIS ends the log with its own list of raw numbers."""
    if utils.iface is None:
        return
    label = tr("Read the report's warnings") if warned else tr("Open the report")
    address = QUrl.fromLocalFile(str(report)).toString()
    html = f'{escape(headline)} &nbsp; <a href="{escape(address)}">{escape(label)}</a>'
    level = Qgis.MessageLevel.Warning if warned else Qgis.MessageLevel.Success
    utils.iface.messageBar().pushMessage("DEPM", html, level, _ANNOUNCED_S)
