from __future__ import annotations

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.surface.spatial_model import model_production
from ...depm_qgis.estimators.spatial_model.fit import ModelEstimator
from ...depm_qgis.report.eggs.model_production import model_production_report
from ...depm_qgis.report.eggs.wording import method_labels
from ...depm_qgis.workflow.production import production_numbers, read_curve_options
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import covariates
from ..parameters import eggs as egg_form
from ..parameters import spatial_model as model_form
from ..parameters import survey as survey_form
from . import production_form


class ModelProduction(Algorithm):
    def displayName(self) -> str:
        return tr("Map of production from staged eggs (spatial model)")

    def explanation(self) -> str:
        return tr(
            "Maps the eggs spawned per m² and day with the spatial model, and gives their total "
            "with its interval.\n\n"
            "Eggs are aged into daily cohorts, and each stratum's mortality Z is found. The model "
            "then maps the production that would leave those cohorts. The error of Z is carried "
            "into the map's error and into the total. Keep the stations without eggs: they show "
            "where spawning ends."
        )

    def declare(self, form: Form) -> None:
        egg_form.declare_staged(form)
        covariates.declare_covariates(form)
        production_form.declare_mortality(form)
        survey_form.declare_stratum(form)
        survey_form.declare_cell(form)
        survey_form.declare_boundary(form)
        model_form.declare_model(form)
        with form.advanced():
            covariates.declare_depth(form)
            labels = method_labels()
            methods = {x: labels[x] for x in ("within_tows", "multinomial_glm", "lo_glm")}
            help = tr(
                "Comparing the cohorts within each tow keeps a gradient of temperature from "
                "passing for mortality."
            )
            form.choice("METHOD", tr("Age eggs and find Z as in"), help, methods)
        form.raster_output("OUTPUT", tr("Egg production map"), tr("P0, in eggs per m² and day."))
        form.raster_output("ERROR", tr("Error of P0"), tr("The standard error of each cell."))
        production_form.declare_table(form, "SUMMARY")
        form.report()
        production_form.declare_numbers(form)

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        options, tows = read_curve_options(given), egg_form.read_tows(given)
        chosen = covariates.read_covariates(given, tows.stations, given.optional_text("DEPTH"))
        estimator = ModelEstimator(model_form.read_options(given), chosen)
        cell_km, progress = given.optional_number("CELL_KM"), part(log.progress, 0, 0.9)
        found = model_production(tows, estimator, options, cell_km, progress)
        log.say(*found.notes)
        units = tr("eggs/m²/day")
        out.raster("OUTPUT", found.estimate, styles.density(units))
        out.raster("ERROR", found.error, styles.error(units))
        out.layer("SUMMARY", found.table)
        out.report(lambda: model_production_report(found))
        return {**production_numbers(found.whole)}
