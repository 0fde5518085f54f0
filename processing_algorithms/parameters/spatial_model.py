"""The settings of the spatial model, shared by its maps of density and of production."""

from __future__ import annotations

from ...depm_qgis.base.text import tr
from ...depm_qgis.estimators.spatial_model.joint import ModelOptions
from ..framework.form import Form
from ..framework.inputs import Inputs


def declare_model(form: Form) -> None:
    help = tr("Eggs on one side of a peninsula or an island then say nothing of the other side.")
    form.switch("BARRIER", tr("Land is a barrier"), help, default=True)
    with form.advanced():
        families = {
            "auto": tr("Automatic"),
            "negative_binomial": tr("Negative binomial"),
            "tweedie": tr("Tweedie"),
        }
        help = tr("By default, the negative binomial for counts and Tweedie for densities.")
        form.choice("FAMILY", tr("Family"), help, families)
        help = tr("It does so only if that predicts held-out tows clearly better.")
        label = tr("Let the range differ along and across the coast")
        form.switch("ALLOW_ANISOTROPY", label, help, default=True)
        help = tr(
            "The cells of the random field, which are not the raster's. Left out, under half of "
            "the spacing of the stations."
        )
        form.number("MESH_KM", tr("Cells of the model (km)"), help, low=0)
        form.seed()


def read_options(given: Inputs) -> ModelOptions:
    names = ("FAMILY", "BARRIER", "ALLOW_ANISOTROPY", "MESH_KM", "SEED")
    return ModelOptions(*map(given.plain, names))
