from __future__ import annotations

from ...depm_qgis.base.progress import part
from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.gam.comparison import Comparison, compare_group_models, compare_models
from ...depm_qgis.report.estimators.gam import comparison_report
from .. import styles
from ..framework.algorithm import Algorithm, Form, Inputs, Log, Outputs, Results
from ..parameters import groups
from ..parameters import survey as survey_form
from . import gam_form


class CompareGams(Algorithm):
    def displayName(self) -> str:
        return tr("Compare GAMs")

    def explanation(self) -> str:
        return tr(
            "Finds which covariates improve a GAM of egg density.\n\n"
            "Position is fitted alone, with each covariate, with all but each, and with all. The "
            "models are ranked by how well they predict whole transects or blocks of stations "
            "that were held out. Deviance explained, GCV and AIC are given too, but they flatter "
            "covariates, since neighbouring stations are alike.\n\n"
            "The chosen model is the simplest that predicts about as well as the best. Give its "
            "covariates to “GAM map and total”."
        )

    def declare(self, form: Form) -> None:
        gam_form.declare_gam(form)
        with form.advanced():
            gam_form.declare_folds(form)
        form.layer_output("OUTPUT", tr("Candidate GAMs"), tr("A row each, best first."), "table")
        help = tr("The stations, with the fold in which each was held out.")
        form.layer_output("STATION_FOLDS", tr("Station folds"), help, "point", by_default=False)
        form.report()
        form.text_outputs(MODEL=tr("Chosen model"))

    def compute(self, given: Inputs, out: Outputs, log: Log) -> Results:
        comparison = (_of_groups if given.has("GROUP") else _of_one)(given, given.integer("FOLDS"))
        log.say(*comparison.notes)
        out.layer("OUTPUT", comparison.table)
        stations = comparison.stations.features(fold=comparison.folds + 1)
        out.layer("STATION_FOLDS", stations, styles.categories("fold"))
        out.report(lambda: comparison_report(comparison))
        return {"MODEL": comparison.chosen}


def _of_one(given: Inputs, folds: int) -> Comparison:
    survey, progress = survey_form.read_survey(given), part(given.log.progress, 0, 0.95)
    gam = gam_form.read_gam(given, survey.stations, survey.land)
    return compare_models(survey, gam.covariates, gam.options, folds, progress)


def _of_groups(given: Inputs, folds: int) -> Comparison:
    surveys, progress = groups.read_surveys(given), part(given.log.progress, 0.1, 0.95)
    given.log.say(*surveys.notes)
    gam = gam_form.read_gam(given, surveys.stations, surveys.water.land)
    return compare_group_models(surveys.by_name, gam.covariates, gam.options, folds, progress)
