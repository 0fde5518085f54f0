from __future__ import annotations

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.kriging.fit import KrigingEstimator, weighting_table
from ...depm_qgis.report.estimators.kriging import kriging_report
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import covariates
from ..parameters import estimators as estimator_form
from ..parameters import survey as survey_form
from . import kriging_form


class Krige(Algorithm):
    def displayName(self) -> str:
        return tr("Kriged map and total")

    def explanation(self) -> str:
        return tr(
            "Maps egg density and its error by kriging, and gives the survey's mean and total "
            "with their CV.\n\n"
            "Several variograms are fitted, and the one that best predicts each station from the "
            "others is used. You may fix any of its parameters instead. If you give a nugget or a "
            "sill, errors and the CV follow from your variogram exactly as in the textbooks.\n\n"
            "Negative cells are set to zero in the raster only. With a stratum field, each "
            "stratum is kriged from its own stations and gets its own total. With covariates, the "
            "map follows them between the stations."
        )

    def declare(self, form: Form) -> None:
        survey_form.declare_stations(form)
        survey_form.declare_value(form)
        survey_form.declare_boundary(form)
        survey_form.declare_stratum(form)
        survey_form.declare_cell(form)
        kriging_form.declare_targets(form)
        kriging_form.declare_kriging(form)
        with form.advanced():
            help = tr("Also try the nearest 8, 16 and 32 stations, sectors and a search radius.")
            form.switch("CHOOSE_SEARCH", tr("Choose the search by cross-validation"), help)
            survey_form.declare_left_out(form)
        form.raster_output("OUTPUT", tr("Kriged density"), tr("Eggs per m², floored at zero."))
        form.raster_output("ERROR", tr("Kriging error"), tr("The standard error of each cell."))
        help = tr("The target points with their estimate, which is not floored, and its se.")
        form.layer_output("PREDICTIONS", tr("Values at the target points"), help, "point")
        help = tr("The mean and total of each stratum by kriging, tile and equal weights.")
        form.layer_output("SUMMARY", tr("Kriged totals"), help, "table", by_default=False)
        kriging_form.declare_residuals(form, by_default=False)
        form.report()
        estimator_form.declare_numbers(form, tr("Kriged mean (eggs/m²)"))
        form.number_outputs(LOO_MSE=tr("Mean squared error of cross-validation"))
        kriging_form.declare_variogram_outputs(form)

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        search = given.switch("CHOOSE_SEARCH")
        options = kriging_form.read_options(given, compare_neighbourhoods=search)
        stations, values = given.stations().valued(given.text("VALUE"))
        survey = survey_form.read_area(given).survey(stations, values)
        log.say(*survey.notes)
        estimator = KrigingEstimator(options, covariates.read_covariates(given, stations))
        fit = estimator.fit(survey, part(log.progress, 0, 0.4))
        mapped = estimator_form.write_map(fit, given, out)
        out.layer("SUMMARY", weighting_table(mapped))
        kriging_form.write_residuals(out, fit.model)
        out.report(lambda: kriging_report(mapped))
        return {
            **estimator_form.numbers(mapped),
            "LOO_MSE": fit.model.choice.validation.mse,
            **kriging_form.variogram_results(fit.model.variogram),
        }
