from __future__ import annotations

from ...depm_qgis.adults.parameters import labels
from ...depm_qgis.base.text import tr
from ...depm_qgis.report.biomass.total import biomass_report
from ...depm_qgis.workflow.biomass import read_biomass
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results


class Biomass(Algorithm):
    def displayName(self) -> str:
        return tr("Spawning biomass")

    def explanation(self) -> str:
        return tr(
            "Divides the daily egg production by the eggs that a gram of fish spawns in a day, "
            "to give the spawning biomass in tonnes, by stratum and in all.\n\n"
            "Give the table of any egg production algorithm and the table of “Adult parameters”. "
            "Strata are matched by name; where only the eggs have strata, they share the adults. "
            "Or type the numbers, each with its CV.\n\n"
            "A number that is typed beside a table of adults replaces that parameter in every "
            "stratum: a spawning fraction from other years, say. The report shows which "
            "parameter adds most to the variance."
        )

    def declare(self, form: Form) -> None:
        help = tr("The table that an egg production algorithm wrote. Its chosen rows are used.")
        form.layer("PRODUCTION", tr("Egg production"), help, "table", optional=True)
        help = tr("The table that “Adult parameters” wrote.")
        form.layer("PARAMETERS", tr("Adult parameters"), help, "table", optional=True)
        help = tr("Labels the result for a series, and picks among adults of several years.")
        form.number("YEAR", tr("Year"), help, whole=True)
        help = tr("P0 × the area that it refers to, in place of the table.")
        _declare_number(form, "TOTAL_PRODUCTION", tr("Daily egg production (eggs/day)"), help)
        for name, label in labels().items():
            help = tr("In place of the adults' table, or of its value for this parameter.")
            _declare_number(form, name.upper(), label, help)
        with form.advanced():
            help = tr("Give every stratum the parameters of all hauls together.")
            form.switch("POOL_ADULTS", tr("Pool the hauls of all strata"), help)
            help = tr("Turn this off to repeat older work, which took the covariances as zero.")
            form.switch("COVARIANCES", tr("Use the adults' covariances"), help, default=True)
        help = tr("A row for each stratum, and the row “total” for the whole survey.")
        form.layer_output("OUTPUT", tr("Spawning biomass"), help, "table")
        form.report()
        form.number_outputs(BIOMASS_T=tr("Spawning biomass (t)"), CV=tr("CV of the biomass"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        result = read_biomass(given)
        out.layer("OUTPUT", result.table())
        out.report(lambda: biomass_report(result))
        return {"BIOMASS_T": result.total.tonnes.value, "CV": result.total.tonnes.cv}


def _declare_number(form: Form, name: str, label: str, help: str) -> None:
    form.number(name, label, help, low=0)
    help = tr("A fraction: 0.25 for 25%. Left out, it is unknown, and biomass gets no CV.")
    form.number(f"{name}_CV", tr("{parameter}: CV", parameter=label), help, low=0)
