from __future__ import annotations

from typing import Any

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.report.whole_survey import survey_report
from ...depm_qgis.workflow import products
from ...depm_qgis.workflow.analysis import analyse
from ...depm_qgis.workflow.folder import check_folder
from ..framework.algorithm import Form, Inputs, Log, Outputs, Results
from ..framework.two_steps import LastStep, TwoStepAlgorithm
from ..parameters import analysis as analysis_form
from ..parameters import survey as survey_form
from .folder import announce, claim_folder, declare_folder, log_results, write_report
from .survey_folder import SurveyFolder


class AnalyseSurvey(TwoStepAlgorithm):
    def displayName(self) -> str:
        return tr("Analyse survey")

    def explanation(self) -> str:
        return tr(
            "Goes from a survey's stations to its maps and totals in one run.\n\n"
            "Give the stations, their egg count and the area that each tow sampled. You get the "
            "boundary, tiles, maps by three methods, and the total by each with its "
            "uncertainty. Temperature and depth improve the models.\n\n"
            "Add the stages, temperature, time and species to get daily egg production, mortality "
            "and a map of production. Add the adults too, to get spawning biomass.\n\n"
            "The folder holds a report, a QGIS project, a map as PDF, a GeoPackage and GeoTIFFs. "
            "Read the report's warnings before you use a number. The other algorithms give control "
            "over each step."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        analysis_form.declare_analysis(form)
        declare_folder(form)
        form.number_outputs(**products.number_labels())

    def first_step(self, given: Inputs, out: Outputs, log: Log) -> LastStep:
        request = analysis_form.read_request(given, given.stations())
        path = claim_folder(given, out)
        check_folder(path, request, with_project=True)
        analysis = analyse(request, part(log.progress, 0, 0.75))
        log.say(*analysis.notes, *products.leftovers(analysis, path))
        log.share(analysis)
        folder = SurveyFolder.write(analysis, path, given, out)
        log.progress(0.8)
        places = write_report(survey_report(analysis), path, given, out)
        load = given.switch("LOAD_RESULTS")

        def last_step(project: Any, log: Log) -> Results:
            folder.finish(out, project, log.feedback.pushWarning, load=load)
            log_results(log, products.summary(analysis))
            if load:
                announce(products.headline(analysis), path / products.REPORT, log)
            return {**products.numbers(analysis), **places}

        return last_step
