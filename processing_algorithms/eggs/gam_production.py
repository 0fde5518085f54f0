from __future__ import annotations

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.ageing.cohorts import cohort_features
from ...depm_qgis.eggs.production.methods import AGEING_OF
from ...depm_qgis.eggs.surface.mapping import SurfaceOptions, production_surface
from ...depm_qgis.estimators.covariates.predictors import flag_labels
from ...depm_qgis.estimators.gam.model import GamOptions
from ...depm_qgis.report.eggs.surface import surface_report
from ...depm_qgis.report.eggs.wording import method_labels
from ...depm_qgis.report.estimators.gam import family_labels
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import covariates
from ..parameters import eggs as egg_form
from ..parameters import survey as survey_form
from . import production_form


class GamProduction(Algorithm):
    def displayName(self) -> str:
        return tr("Map of egg production (GAM)")

    def explanation(self) -> str:
        return tr(
            "Maps the eggs spawned per m² and day, and gives their total with its CV.\n\n"
            "Eggs are aged into daily cohorts. A generalised additive model (GAM) then relates "
            "their numbers to position, temperature, depth, any other covariates, and age. The "
            "map is its prediction at age 0, scaled to hold as many eggs as the tows caught. "
            "Keep the stations without eggs: they show where spawning ends.\n\n"
            "Mortality is the same everywhere unless it is given a covariate. Each stratum has "
            "its own model."
        )

    def declare(self, form: Form) -> None:
        egg_form.declare_staged(form)
        covariates.declare_depth(form)
        covariates.declare_covariates(form)
        production_form.declare_mortality(form)
        survey_form.declare_stratum(form)
        survey_form.declare_cell(form)
        survey_form.declare_boundary(form)
        with form.advanced():
            self._declare_model(form)
            covariates.declare_clamp(form)
            covariates.declare_restrain(form)
            production_form.declare_larvae(form)
            production_form.declare_bootstrap(form)
        self._declare_outputs(form)

    def _declare_model(self, form: Form) -> None:
        help = tr("Only the method's way of ageing is used here, since the GAM is the fit.")
        form.choice("METHOD", tr("Age eggs as in"), help, method_labels())
        help = tr("Without this, temperature only ages the eggs.")
        form.switch("SMOOTH_TEMPERATURE", tr("Use temperature as a covariate"), help, default=True)
        help = tr("A field, such as temperature, that mortality may change with.")
        form.field("Z_COVARIATE", tr("Covariate of mortality"), help, optional=True)
        families = {name: label for name, label in family_labels().items() if name != "presence"}
        help = tr("How counts scatter around the map. The negative binomial suits most.")
        form.choice("FAMILY", tr("Family"), help, families)
        help = tr("REML is the steadier. GCV often gives a rougher map, and suits older reports.")
        form.choice("CRITERION", tr("Choose smoothness by"), help, {"reml": "REML", "gcv": "GCV"})
        help = tr("The most detail that the smooth of position may have. Left out, up to 100.")
        form.number("SPACE_K", tr("Basis size for position"), help, low=4, whole=True)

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
        production_form.declare_table(form, "SUMMARY")
        production_form.declare_cohorts(form, "COHORTS", by_default=False)
        form.report()
        production_form.declare_numbers(form)
        form.number_outputs(TOTAL_TILES=tr("Tile-weighted total"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        options, tows = _read_options(given), egg_form.read_tows(given)
        temperature = tows.fields.temperature if given.switch("SMOOTH_TEMPERATURE") else None
        more = [field for field in (temperature, options.z_covariate) if field]
        chosen = covariates.read_covariates(
            given, tows.stations, given.optional_text("DEPTH"), more
        )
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
        out.report(lambda: surface_report(surface))
        return {**production_form.numbers(surface.whole), "TOTAL_TILES": surface.tile_total}


def _read_options(given: Inputs) -> SurfaceOptions:
    gam = GamOptions(
        family=given.choice("FAMILY"),
        criterion=given.choice("CRITERION"),
        space_k=given.optional_integer("SPACE_K"),
        clamp=given.switch("CLAMP"),
        restrain=given.switch("RESTRAIN"),
    )
    return SurfaceOptions(
        ageing=AGEING_OF[given.choice("METHOD")],
        gam=gam,
        mortality=production_form.read_mortality(given),
        z_covariate=given.optional_text("Z_COVARIATE"),
        cuts=egg_form.read_cuts(given),
        larvae=production_form.read_larvae(given),
        bootstrap=production_form.read_bootstrap(given),
    )
