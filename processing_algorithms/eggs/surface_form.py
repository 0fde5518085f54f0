"""The parameters of the GAM of egg production, shared by its map and by its comparison."""

from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.eggs.ageing.tows import StagedTows
from ...depm_qgis.estimators.covariates.sources import Covariate
from ...depm_qgis.report.eggs.wording import method_labels
from ...depm_qgis.report.estimators.gam import family_labels
from ..framework.algorithm import Form, Inputs
from ..gams import gam_form
from ..parameters import covariates
from ..parameters import eggs as egg_form
from ..parameters import survey as survey_form
from . import production_form


def declare_surface(form: Form) -> None:
    egg_form.declare_staged(form)
    covariates.declare_depth(form)
    covariates.declare_covariates(form)
    production_form.declare_mortality(form)
    survey_form.declare_stratum(form)
    survey_form.declare_cell(form)
    survey_form.declare_boundary(form)
    with form.advanced():
        _declare_model(form)
        covariates.declare_clamp(form)
        covariates.declare_restrain(form)
        production_form.declare_larvae(form)


def read_covariates(given: Inputs, tows: StagedTows) -> tuple[Covariate, ...]:
    temperature = tows.fields.temperature if given.switch("SMOOTH_TEMPERATURE") else None
    more = [field for field in (temperature, given.optional_text("Z_COVARIATE")) if field]
    return covariates.read_covariates(given, tows.stations, given.optional_text("DEPTH"), more)


def _declare_model(form: Form) -> None:
    help = tr("Only the method's way of ageing is used here, since the GAM is the fit.")
    form.choice("METHOD", tr("Age eggs as in"), help, method_labels())
    help = tr("Without this, temperature only ages the eggs.")
    form.switch("SMOOTH_TEMPERATURE", tr("Use temperature as a covariate"), help, default=True)
    help = tr("A field, such as temperature, that mortality may change with.")
    form.field("Z_COVARIATE", tr("Covariate of mortality"), help, optional=True)
    families = {name: label for name, label in family_labels().items() if name != "presence"}
    help = tr("How counts scatter around the map. The negative binomial suits most.")
    form.choice("FAMILY", tr("Family"), help, families)
    gam_form.declare_criterion(form)
    help = tr("The most detail that the smooth of position may have. Left out, up to 100.")
    form.number("SPACE_K", tr("Basis size for position"), help, low=4, whole=True)
    gam_form.declare_covariate_k(form)
