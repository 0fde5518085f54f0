from __future__ import annotations

from dataclasses import replace

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.surface.comparison import ProductionComparison, compare_surfaces
from ...depm_qgis.report.eggs.surface_comparison import model_title, surface_comparison_report
from ...depm_qgis.workflow.production import production_numbers, read_surface_options
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..gams import gam_form
from ..layers.loading import Level
from ..parameters import eggs as egg_form
from ..parameters import raster_folders
from ..parameters.raster_folders import NamedRaster
from . import production_form, surface_form


class CompareProductionGams(Algorithm):
    def displayName(self) -> str:
        return tr("Compare GAMs of egg production")

    def explanation(self) -> str:
        return tr(
            "Finds whether temperature, depth or other covariates improve the map of daily egg "
            "production, and shows each model's map and total.\n\n"
            "Position is fitted alone, with each covariate, with all but each, and with all. Given "
            "a covariate of mortality, the models that have it are also tried with a varying Z. "
            "They are ranked by how well they predict whole transects or blocks of tows that were "
            "held out. Deviance explained, GCV and AIC are given too, but they flatter "
            "covariates, since neighbouring stations are alike.\n\n"
            "The chosen model is the simplest that predicts about as well as the best. Give its "
            "covariates to “Map of production from staged eggs (GAM)”."
        )

    def declare(self, form: Form) -> None:
        surface_form.declare_surface(form)
        with form.advanced():
            gam_form.declare_folds(form)
        form.layer_output("OUTPUT", tr("Candidate GAMs"), tr("A row each, best first."), "table")
        help = tr("A folder with a raster of P0 by each model, in eggs per m² and day.")
        raster_folders.declare_folder(form, "MAPS", tr("Egg production maps"), help)
        raster_folders.declare_covariate_maps(form)
        help = tr("The stations, with the fold in which each was held out.")
        form.layer_output("STATION_FOLDS", tr("Station folds"), help, "point", by_default=False)
        form.report()
        form.text_outputs(MODEL=tr("Chosen model"))
        production_form.declare_numbers(form)

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        options, tows = read_surface_options(given), egg_form.read_tows(given)
        covariates, folds = surface_form.read_covariates(given, tows), given.integer("FOLDS")
        grid = tows.survey.grid(given.optional_number("CELL_KM"))
        progress = part(log.progress, 0, 0.9)
        comparison = compare_surfaces(tows, grid, covariates, options, folds, progress)
        log.say(*comparison.notes)
        out.layer("OUTPUT", comparison.table)
        stations = comparison.stations.features(fold=comparison.folds + 1)
        out.layer("STATION_FOLDS", stations, styles.categories("fold"))
        folders = {
            **raster_folders.write_folder("MAPS", "p0", _maps(comparison), given, out),
            **raster_folders.write_covariate_maps(comparison.covariates, given, out),
        }
        out.report(lambda: surface_comparison_report(comparison))
        numbers = production_numbers(comparison.surfaces[comparison.chosen].whole)
        return {"MODEL": comparison.chosen, **numbers, **folders}


def _maps(comparison: ProductionComparison) -> list[NamedRaster]:
    """In the same colours, with the chosen model's on top."""
    on_top = styles.density(tr("eggs/m²/day"), comparison.mapped_p0)
    beneath = replace(on_top, level=Level.ERROR)
    return [
        NamedRaster(
            model,
            f"P0: {model_title(comparison, model)}",
            surface.estimate,
            on_top if model == comparison.chosen else beneath,
        )
        for model, surface in comparison.surfaces.items()
    ]
