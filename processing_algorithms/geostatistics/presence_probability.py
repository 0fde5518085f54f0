from __future__ import annotations

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.kriging.presence import PresenceEstimator
from ...depm_qgis.report.estimators.kriging import presence_report
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import covariates
from ..parameters import estimators as estimator_form
from ..parameters import survey as survey_form
from . import kriging_form


class PresenceProbability(Algorithm):
    def displayName(self) -> str:
        return tr("Probability of eggs (indicator kriging)")

    def explanation(self) -> str:
        return tr(
            "Maps the probability that a tow would find eggs, and gives the area expected to "
            "hold them.\n\n"
            "Stations with eggs count as 1 and the others as 0, so one huge count does not sway "
            "the map. With a threshold above zero, it maps the probability of a density above "
            "that, which outlines the main spawning grounds."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_value(form)
        help = tr("A station counts as having eggs when its density is above this.")
        form.number("THRESHOLD", tr("Threshold (eggs/m²)"), help, 0.0, low=0)
        survey_form.declare_boundary(form)
        survey_form.declare_cell(form)
        kriging_form.declare_targets(form)
        kriging_form.declare_kriging(form)
        form.raster_output("OUTPUT", tr("Probability of eggs"), tr("From 0 to 1."))
        help = tr("The target points with their probability.")
        form.layer_output("PREDICTIONS", tr("Values at the target points"), help, "point")
        form.report()
        form.number_outputs(
            POSITIVE_AREA_KM2=tr("Expected area with eggs (km²)"),
            AREA_KM2=tr("Survey area (km²)"),
            BRIER_SCORE=tr("Brier score in cross-validation (0 is perfect)"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        options, threshold = kriging_form.read_options(given), given.number("THRESHOLD")
        survey = survey_form.read_survey(given)
        drift = covariates.read_covariates(given, survey.stations)
        fit = PresenceEstimator(options, drift, threshold).fit(survey, part(log.progress, 0, 0.4))
        mapped = estimator_form.write_map(fit, given, out)
        out.report(lambda: presence_report(mapped, threshold))
        return {
            "POSITIVE_AREA_KM2": mapped.total.value,
            "AREA_KM2": survey.area_km2,
            "BRIER_SCORE": fit.brier_score,
        }
