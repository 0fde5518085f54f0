from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.cruise.simulation.past_survey import PastSurvey
from ...depm_qgis.report.cruise.field import likelihood_report
from ...depm_qgis.workflow.egg_field import read_form
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import egg_field as field_form
from ..parameters import survey as survey_form


class LikelihoodGeostatistics(Algorithm):
    def displayName(self) -> str:
        return tr("Likelihood geostatistics")

    def explanation(self) -> str:
        return tr(
            "Describes a survey's egg field by a few numbers, fitted by maximum likelihood to the "
            "stations with eggs.\n\n"
            "Densities are first made roughly normal by a Box-Cox transform. AIC and BIC compare "
            "the fit with a model that has no spatial structure: the lower is the better.\n\n"
            "The simulators make this fit themselves when they are given a survey. To get numbers "
            "that can be typed into them, set the Box-Cox λ to 0."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_value(form)
        field_form.declare_form(form)
        help = tr("One row for the spatial model, and one for the model without structure.")
        form.layer_output("OUTPUT", tr("Likelihood fit"), help, "table")
        form.report()
        form.number_outputs(
            BOX_COX=tr("Box-Cox λ"),
            LOG_MEAN=tr("Mean of log density (only if λ is 0)"),
            PARTIAL_SILL=tr("Partial sill"),
            NUGGET=tr("Nugget"),
            RANGE_KM=tr("Practical range (km)"),
            POSITIVE_FRACTION=tr("Fraction with eggs"),
            MEAN=tr("Mean density of the model (eggs/m²)"),
            AIC="AIC",
            BIC="BIC",
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        form, box_cox = read_form(given), given.optional_number("BOX_COX")
        past = PastSurvey.of(given.stations(), given.text("VALUE"), form, box_cox, log.progress)
        log.say(*past.notes)
        out.layer("OUTPUT", past.table())
        out.report(lambda: likelihood_report(past))
        fit = past.fit.spatial
        return {
            "BOX_COX": fit.box_cox,
            "LOG_MEAN": None if fit.box_cox else fit.mean,
            "PARTIAL_SILL": fit.variogram.partial_sill,
            "NUGGET": fit.variogram.nugget,
            "RANGE_KM": fit.variogram.range_km,
            "POSITIVE_FRACTION": past.positive_fraction,
            "MEAN": past.expected_density,
            "AIC": fit.aic,
            "BIC": fit.bic,
        }
