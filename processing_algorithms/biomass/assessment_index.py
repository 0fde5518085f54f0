from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.biomass.index import assessment_index
from ...depm_qgis.report.biomass.index import index_report
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results


class AssessmentIndex(Algorithm):
    def displayName(self) -> str:
        return tr("Index for stock assessment")

    def explanation(self) -> str:
        return tr(
            "Compares a series of survey biomasses with those of a stock assessment, and gives "
            "the surveys' catchability and likelihood.\n\n"
            "Merge the yearly tables of “Spawning biomass” into one, or type a table of year, "
            "biomass and CV. The assessed biomass may be a field of that table or a table of its "
            "own. Fields with usual names are found by themselves.\n\n"
            "A catchability below 1 means that the surveys see only part of the stock. Fix it at "
            "1 to take them as absolute."
        )

    def declare(self, form: Form) -> None:
        help = tr("A row for each year. Where there are strata, the rows “total” are used.")
        form.layer("SERIES", tr("Survey biomasses"), help, "table")
        help = tr("A row for each year. Left out, the assessed biomass is a field of the series.")
        form.layer("ASSESSMENT", tr("Assessed biomasses"), help, "table", optional=True)
        help = tr("1 for an absolute index. Left out, it is estimated.")
        form.number("FIXED_Q", tr("Fixed catchability"), help, low=0)
        help = tr("A fraction, in place of each year's own CV.")
        form.number("FIXED_CV", tr("One CV for all years"), help, low=0, high=3)
        with form.advanced():
            for name, label in {
                "YEAR": tr("Year"),
                "BIOMASS": tr("Survey biomass (t)"),
                "CV": tr("CV of the biomass"),
            }.items():
                help = tr("Left out, it is recognised by its name.")
                form.field(name, label, help, of="SERIES", optional=True)
            help = tr("The name of its field, in either table. Left out, it is recognised.")
            form.text("ASSESSED", tr("Assessed biomass (t)"), help, optional=True)
        help = tr("Each year's survey, what the assessment expects of it, and the residual.")
        form.layer_output("OUTPUT", tr("Index and residuals"), help, "table")
        form.report()
        form.number_outputs(
            Q=tr("Catchability q"),
            OBJECTIVE=tr("Objective to minimise"),
            LOG_LIKELIHOOD=tr("Log-likelihood"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        index = assessment_index(
            given.table("SERIES"),
            given.table("ASSESSMENT") if given.has("ASSESSMENT") else None,
            {name: given.optional_text(name) for name in ("YEAR", "BIOMASS", "CV", "ASSESSED")},
            fixed_q=given.optional_number("FIXED_Q"),
            fixed_cv=given.optional_number("FIXED_CV"),
        )
        log.say(*index.notes)
        out.layer("OUTPUT", index.table())
        out.report(lambda: index_report(index))
        return {
            "Q": index.q.value,
            "OBJECTIVE": index.objective,
            "LOG_LIKELIHOOD": index.log_likelihood,
        }
