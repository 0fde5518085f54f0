from __future__ import annotations

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.ageing.cohorts import cohort_features
from ...depm_qgis.eggs.production.from_stages import egg_production
from ...depm_qgis.report.eggs.ageing import ageing_section
from ...depm_qgis.report.eggs.production import production_report
from ...depm_qgis.report.eggs.wording import method_labels
from ...depm_qgis.workflow.production import production_numbers, read_production_options
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import eggs as egg_form
from ..parameters import survey as survey_form
from . import production_form


class EggProduction(Algorithm):
    def displayName(self) -> str:
        return tr("P0 and Z from staged eggs (usual method)")

    def explanation(self) -> str:
        return tr(
            "Estimates daily egg production and egg mortality from staged eggs.\n\n"
            "Each tow's eggs are aged from their stage, the temperature and the time of day, and "
            "grouped by the night on which they were spawned. A mortality curve through these "
            "cohorts gives P0, the eggs spawned per m² and day in the spawning area, and Z. Total "
            "production is P0 times the spawning area. Each stratum is fitted on its own.\n\n"
            "The table compares all the methods, and marks the chosen one for “Spawning "
            "biomass”. If Z comes out negative or unsure, give a fixed or a prior Z.\n\n"
            "For cohorts that were aged elsewhere, use “P0 and Z from eggs already aged”."
        )

    def declare(self, form: Form) -> None:
        egg_form.declare_staged(form)
        help = tr(
            "The first four are the published ones. The direct fit needs no cohorts. “Within "
            "tows” is not misled when eggs are denser in cold or in warm water."
        )
        form.choice("METHOD", tr("Method"), help, method_labels())
        production_form.declare_mortality(form)
        survey_form.declare_stratum(form)
        survey_form.declare_boundary(form)
        with form.advanced():
            production_form.declare_larvae(form)
            help = tr("Stages that are badly sampled, such as the first or the last.")
            label = tr("Stages to leave out of the direct fit")
            form.field("LEFT_OUT_STAGES", label, help, optional=True, several=True)
            production_form.declare_fit(form)
        production_form.declare_table(form, "OUTPUT")
        production_form.declare_cohorts(form, "COHORTS")
        help = tr("The tiles with eggs, and the empty ones that they enclose.")
        form.layer_output("SPAWNING_AREA", tr("Spawning area"), help, "polygon", by_default=False)
        form.report()
        production_form.declare_numbers(form)

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        options, tows = read_production_options(given), egg_form.read_tows(given)
        result = egg_production(tows, options, part(log.progress, 0, 0.9))
        log.say(*result.notes)
        out.layer("OUTPUT", result.table)
        out.layer("COHORTS", cohort_features(tows, result.cohorts), production_form.cohort_style())
        area = tows.survey.area_features(tows.survey.tiles.merged(result.spawning))
        out.layer("SPAWNING_AREA", area, styles.spawning_area())
        out.report(lambda: production_report(result, ageing_section(tows, result.cohorts)))
        return production_numbers(result.whole)
