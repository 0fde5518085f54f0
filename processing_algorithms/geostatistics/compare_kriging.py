from __future__ import annotations

import shapely

from ...depm_qgis.base.errors import InputError
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.kriging.model import KrigingModel
from ...depm_qgis.report.estimators.kriging import comparison_report
from ...depm_qgis.survey.survey import Survey
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import covariates
from ..parameters import survey as survey_form
from . import kriging_form


class CompareKriging(Algorithm):
    def displayName(self) -> str:
        return tr("Compare kriging models")

    def explanation(self) -> str:
        return tr(
            "Ranks variogram estimators, models and searches by how well they predict each "
            "station from the others.\n\n"
            "The best has the least mean squared error among those that neither exaggerate nor "
            "flatten high values (conditional bias) and that follow the observations well. "
            "Whatever you fix is the same in every candidate.\n\n"
            "The residuals show where the best one fails. To map with it, run “Kriged map and "
            "total” and let it choose the search by cross-validation."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_value(form)
        kriging_form.declare_kriging(form)
        help = tr(
            "Each candidate as it was fitted, with its mse, conditional_bias and correlation."
        )
        form.layer_output("OUTPUT", tr("Ranked kriging models"), help, "table")
        kriging_form.declare_residuals(form, by_default=True)
        form.report()
        form.number_outputs(
            LOO_MSE=tr("Mean squared error of cross-validation"),
            MAX_POINTS=tr("Nearest stations to use"),
            RADIUS_KM=tr("Search radius (km)"),
            SECTORS=tr("Search sectors"),
        )
        kriging_form.declare_variogram_outputs(form)

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        value = given.text("VALUE")
        options = kriging_form.read_options(given, compare_neighbourhoods=True)
        stations, values = given.stations().valued(value)
        try:
            survey = survey_form.read_area(given).survey(stations, values)
        except InputError:  # On one line, each station stands for its stretch of it.
            survey = Survey.of(
                stations, values, boundary=shapely.multipoints(stations.xy).convex_hull.buffer(1)
            )
        log.say(*survey.notes)
        drift = covariates.read_covariates(given, stations)
        model = KrigingModel.fit(survey, values, options, drift, log.progress)
        log.say(*model.notes)
        out.layer("OUTPUT", model.choice.table())
        kriging_form.write_residuals(out, model)
        out.report(lambda: comparison_report(model))
        search = model.choice.kriging.neighbourhood
        return {
            "LOO_MSE": model.choice.validation.mse,
            "MAX_POINTS": search.max_points,
            "RADIUS_KM": search.radius_km,
            "SECTORS": search.sectors,
            **kriging_form.variogram_results(model.variogram),
        }
