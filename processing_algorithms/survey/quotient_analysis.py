from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.report.survey.quotient import quotient_report
from ...depm_qgis.survey.quotient import quotients
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import survey as survey_form


class QuotientAnalysis(Algorithm):
    def displayName(self) -> str:
        return tr("Quotient analysis")

    def explanation(self) -> str:
        return tr(
            "Shows at which temperatures, depths or other conditions eggs are more common than "
            "the sampling alone would make them.\n\n"
            "In each class of the covariate, the share of the eggs is divided by the share of the "
            "stations. A quotient above what shuffled densities reach marks a preferred class, "
            "and one below it an avoided class."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_value(form)
        help = tr("The condition to study, such as temperature or depth.")
        form.field("COVARIATE", tr("Covariate"), help)
        help = tr("In the covariate's units. Left out, there are about a dozen classes.")
        form.number("CLASS_WIDTH", tr("Class width"), help, low=0)
        with form.advanced():
            help = tr("How often the densities are shuffled to find the limits of chance.")
            form.number("REPLICATES", tr("Replicates"), help, 999, low=99, whole=True)
            form.seed()
        help = tr("A row for each class: its quotient, the limits of chance and a verdict.")
        form.layer_output("OUTPUT", tr("Quotients"), help, "table")
        form.report()

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        value, covariate = given.text("VALUE"), given.text("COVARIATE")
        stations = given.stations().counted(value).having(covariate)
        result = quotients(
            stations.density(value),
            stations.table.numbers(covariate),
            given.optional_number("CLASS_WIDTH"),
            given.integer("REPLICATES"),
            given.integer("SEED"),
            log.progress,
        )
        log.say(*stations.notes, *result.notes)
        out.layer("OUTPUT", result.table)
        out.report(lambda: quotient_report(result, covariate))
        return {}
