from __future__ import annotations

from dataclasses import replace

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.ageing.cohorts import cohort_features
from ...depm_qgis.eggs.surface.mapping import production_surface
from ...depm_qgis.estimators.covariates.predictors import flag_labels
from ...depm_qgis.report.eggs.surface import surface_report
from ...depm_qgis.workflow.production import (
    production_numbers,
    read_bootstrap,
    read_surface_options,
)
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import eggs as egg_form
from ..parameters import raster_folders
from . import production_form, surface_form


class GamProduction(Algorithm):
    def displayName(self) -> str:
        return tr("Map of production from staged eggs (GAM)")

    def explanation(self) -> str:
        return tr(
            "Maps the eggs spawned per m² and day, and gives their total with its CV.\n\n"
            "Eggs are aged into daily cohorts. A generalised additive model (GAM) then relates "
            "their numbers to position, temperature, depth, any other covariates, and age. The "
            "map is its prediction at age 0, scaled to hold as many eggs as the tows caught. "
            "Keep the stations without eggs: they show where spawning ends.\n\n"
            "Mortality is the same everywhere unless it is given a covariate. Each stratum has "
            "its own model.\n\n"
            "To choose among covariates, use “Compare GAMs of egg production”."
        )

    def declare(self, form: Form) -> None:
        surface_form.declare_surface(form)
        with form.advanced():
            production_form.declare_bootstrap(form)
        self._declare_outputs(form)

    def _declare_outputs(self, form: Form) -> None:
        form.raster_output("OUTPUT", tr("Egg production map"), tr("P0, in eggs per m² and day."))
        form.raster_output("ERROR", tr("Error of P0"), tr("The standard error of each cell."))
        help = tr("Z per day in each cell.")
        form.raster_output("MORTALITY", tr("Egg mortality map"), help, by_default=False)
        help = tr(
            "0: within sampled conditions. 1: a covariate is in an unsampled gap. 2: one is beyond "
            "its sampled range. 3: far from any station."
        )
        form.raster_output("EXTRAPOLATION", tr("GAM extrapolation"), help, by_default=False)
        raster_folders.declare_covariate_maps(form)
        production_form.declare_table(form, "SUMMARY")
        production_form.declare_cohorts(form, "COHORTS", by_default=False)
        form.report()
        production_form.declare_numbers(form)
        form.number_outputs(TOTAL_TILES=tr("Tile-weighted total"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        bootstrap = read_bootstrap(given)
        options = replace(read_surface_options(given), bootstrap=bootstrap)
        tows = egg_form.read_tows(given)
        chosen = surface_form.read_covariates(given, tows)
        grid = tows.survey.grid(given.optional_number("CELL_KM"))
        surface = production_surface(tows, grid, chosen, options, part(log.progress, 0, 0.9))
        log.say(*surface.notes)
        units = tr("eggs/m²/day")
        out.raster("OUTPUT", surface.estimate, styles.density(units))
        out.raster("ERROR", surface.error, styles.error(units))
        out.raster("MORTALITY", surface.mortality, styles.continuous(tr("per day")))
        out.raster("EXTRAPOLATION", surface.flags, styles.flags(flag_labels()))
        out.layer("SUMMARY", surface.table)
        out.layer("COHORTS", cohort_features(tows, surface.cohorts), production_form.cohort_style())
        folder = raster_folders.write_covariate_maps(surface.covariates, given, out)
        out.report(lambda: surface_report(surface))
        return {
            **production_numbers(surface.whole),
            "TOTAL_TILES": surface.tile_total,
            **folder,
        }
