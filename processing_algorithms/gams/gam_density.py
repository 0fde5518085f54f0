from __future__ import annotations

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.gam.checks import terms_table
from ...depm_qgis.estimators.gam.fit import GamFit
from ...depm_qgis.report.estimators.gam import gam_report
from ...depm_qgis.report.series.joint import joint_report
from ...depm_qgis.workflow.series.joint import by_group
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import covariates, groups, raster_folders
from ..parameters import estimators as estimator_form
from ..parameters import survey as survey_form
from . import gam_form


class GamDensity(Algorithm):
    def displayName(self) -> str:
        return tr("GAM map and total")

    def explanation(self) -> str:
        return tr(
            "Maps egg density with a generalised additive model (GAM) of position and any "
            "covariates, and gives the survey's total with its CV.\n\n"
            "The data choose how smooth the map is. The report shows each covariate's effect, "
            "checks the residuals, and sets the total beside the tile-weighted one. The "
            "extrapolation raster marks the cells whose conditions were never sampled.\n\n"
            "With the presence family, the map is the chance that a typical tow has eggs, and the "
            "total is the area with eggs, in km².\n\n"
            "For several years or periods in one layer, give the field that tells them apart. Each "
            "gets a map and a total, and borrows the covariates' curves from all.\n\n"
            "To choose among covariates, use “Compare GAMs”."
        )

    def declare(self, form: Form) -> None:
        gam_form.declare_gam(form)
        survey_form.declare_cell(form)
        with form.advanced():
            help = tr(
                "Points to predict at, for an effort of 1 m². If they have fields named as the "
                "covariates, those values are used."
            )
            form.layer("TARGETS", tr("Target points"), help, "point", optional=True)
            covariates.declare_clamp(form)
            covariates.declare_restrain(form)
        self._declare_outputs(form)

    def _declare_outputs(self, form: Form) -> None:
        form.raster_output("OUTPUT", tr("GAM map"), tr("Eggs per m², or their probability."))
        form.raster_output("ERROR", tr("GAM error"), tr("The standard error of each cell."))
        help = tr(
            "0: within sampled conditions. 1: a covariate is in an unsampled gap. 2: one is beyond "
            "its sampled range. 3: far from any station."
        )
        form.raster_output("EXTRAPOLATION", tr("GAM extrapolation"), help)
        estimator_form.declare_summary(form)
        raster_folders.declare_covariate_maps(form)
        help = tr("The target points with their estimate, its se, and the extrapolation flag.")
        form.layer_output("PREDICTIONS", tr("Values at the target points"), help, "point")
        help = tr("The stations with their fitted count and deviance residual.")
        form.layer_output("RESIDUALS", tr("GAM residuals"), help, "point", by_default=False)
        help = tr("Each term's degrees of freedom, its test, and the check of its basis size.")
        form.layer_output("TERMS", tr("GAM terms"), help, "table", by_default=False)
        form.report()
        estimator_form.declare_numbers(form, tr("GAM mean (eggs/m²)"))
        form.number_outputs(
            TOTAL_TILES=tr("Total eggs, by tiles"),
            EXTRAPOLATED_SHARE=tr("Share of the total from extrapolated cells"),
            DEVIANCE_EXPLAINED=tr("Deviance explained, as a fraction"),
            EDF=tr("Effective degrees of freedom"),
        )

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        limits = {"clamp": given.switch("CLAMP"), "restrain": given.switch("RESTRAIN")}
        if given.has("GROUP"):
            return _of_groups(given, out, limits)
        survey = survey_form.read_survey(given)
        gam = gam_form.read_gam(given, survey.stations, survey.land, **limits)
        fit = gam.fit(survey, part(log.progress, 0, 0.4))
        mapped = estimator_form.write_map(fit, given, out)
        out.layer("SUMMARY", estimator_form.summary(mapped))
        out.layer("RESIDUALS", fit.residuals(), styles.residuals("residual"))
        folder = raster_folders.write_covariate_maps(mapped.covariates, given, out)
        out.report(lambda: gam_report(mapped))
        return {
            **estimator_form.numbers(mapped),
            **folder,
            **_model_results(fit, out),
            "TOTAL_TILES": fit.tile_total,
            "EXTRAPOLATED_SHARE": mapped.extrapolation.total_share,
        }


def _of_groups(given: Inputs, out: Outputs, limits: dict[str, bool]) -> Results:
    """No one total stands for several surveys, so those outputs are empty."""
    surveys = groups.read_surveys(given)
    gam = gam_form.read_gam(given, surveys.stations, surveys.water.land, **limits)
    joint = groups.write_maps(surveys, gam, given, out)
    residuals = by_group({name: mapped.fit.residuals() for name, mapped in joint.maps.items()})
    out.layer("RESIDUALS", residuals, styles.residuals("residual"))
    folder = raster_folders.write_covariate_maps(
        joint.covariates, given, out, joint.series.timeline
    )
    out.report(lambda: joint_report(joint, tr("GAM of a series of surveys")))
    return {
        **dict.fromkeys(
            ("MEAN", "TOTAL", "CV", "LOW", "HIGH", "TOTAL_TILES", "EXTRAPOLATED_SHARE")
        ),
        **folder,
        **_model_results(joint.shared.fit if joint.shared else None, out),
        "AREA_KM2": surveys.water.boundary.area,
    }


def _model_results(fit: GamFit | None, out: Outputs) -> Results:
    gam, checks = (fit.gam, fit.checks) if fit else (None, None)
    out.layer("TERMS", terms_table(checks.terms if checks else ()))
    return {
        "DEVIANCE_EXPLAINED": gam.deviance_explained if gam else None,
        "EDF": gam.edf if gam else None,
    }
